"""A route as GPX and as KML."""

import html
import re
from datetime import UTC
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from lmd_gis.formats.writers.itinerary import Itinerary, Stop
from lmd_gis.safe_writing import write_draft
from lmd_gis.streets.source import CREDIT

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _add(parent: Element, tag: str, **children: str) -> Element:
    element = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(element, name).text = _NOT_IN_XML.sub(" ", text)
    return element


def _title(stop: Stop) -> str:
    if stop.order:
        return f"{stop.number}. {stop.order.title}"
    return f"Reload at {stop.name}" if stop.is_reload else stop.name


def _description(stop: Stop) -> str:
    contact = (stop.order.phone and f"Tel. {stop.order.phone}", stop.order.note) if stop.order else ()
    return ", ".join(filter(None, (f"{stop.arrive:%H:%M}", stop.errand, stop.address, *contact)))


def _write(root: Element, path: Path) -> None:
    indent(root)
    write_draft(path, tostring(root, "utf-8", xml_declaration=True))


def write_gpx(itinerary: Itinerary, path: Path) -> None:
    """The stops as waypoints and as a route, and the streets driven as a track."""
    root = Element("gpx", version="1.1", creator="lmd-gis", xmlns="http://www.topografix.com/GPX/1/1")
    _add(root, "metadata", name=itinerary.name, desc=CREDIT)

    def add_stops(parent: Element, tag: str) -> None:
        for stop in itinerary.stops:
            time = f"{stop.arrive.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
            point = _add(parent, tag, time=time, name=_title(stop), desc=_description(stop))
            point.attrib = {"lat": f"{stop.place[1]:.7f}", "lon": f"{stop.place[0]:.7f}"}

    add_stops(root, "wpt")
    add_stops(_add(root, "rte", name=itinerary.name), "rtept")
    segment = _add(_add(root, "trk", name=itinerary.name), "trkseg")
    for x, y in itinerary.line.coords:
        SubElement(segment, "trkpt", lat=f"{y:.7f}", lon=f"{x:.7f}")
    _write(root, path)


def write_kml(itinerary: Itinerary, path: Path) -> None:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = _add(root, "Document", name=itinerary.name, description=CREDIT)
    if points := " ".join(f"{x:.7f},{y:.7f}" for x, y in itinerary.line.coords):
        line = _add(document, "Placemark", name=itinerary.name)
        _add(_add(line, "Style"), "LineStyle", color="ffb27200", width="4")
        _add(line, "LineString", tessellate="1", coordinates=points)
    for stop in itinerary.stops:
        # Viewers show a description as HTML.
        mark = _add(document, "Placemark", name=_title(stop), description=html.escape(_description(stop)))
        _add(mark, "Point", coordinates=f"{stop.place[0]:.7f},{stop.place[1]:.7f}")
    _write(root, path)
