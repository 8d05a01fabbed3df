"""What a base map draws: streets by class with their names, water, green, buildings and railways."""

import contextlib
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import osmium
import shapely

from lmd_gis.progress import Progress
from lmd_gis.streets.cache import cached_bytes, code_version, pack_arrays, unpack_arrays
from lmd_gis.streets.geometry import starts_of
from lmd_gis.streets.osm.errors import reading
from lmd_gis.streets.osm.tags import one_way
from lmd_gis.streets.source import Streets

AREAS = ("green", "water", "building")
LINES = ("stream", "rail", "path", "service", "minor", "secondary", "primary", "motorway")

_STREET_CLASSES = {
    "motorway": "motorway motorway_link trunk trunk_link",
    "primary": "primary primary_link",
    "secondary": "secondary secondary_link tertiary tertiary_link",
    "minor": "residential unclassified living_street road",
    "service": "service busway pedestrian",
    "path": "footway cycleway path steps track bridleway",
}
_CLASS_OF = {value: kind for kind, values in _STREET_CLASSES.items() for value in values.split()}
_GREEN = {"park", "garden", "pitch", "wood", "scrub", "forest", "grass", "cemetery", "meadow", "allotments"}
_KEYS = ("highway", "building", "natural", "waterway", "leisure", "landuse", "railway")


class Shapes(NamedTuple):
    """Lines, or the rings of areas with holes wound the other way. Part i is points[starts[i]:starts[i + 1]]."""

    points: np.ndarray
    starts: np.ndarray
    names: np.ndarray
    one_way: np.ndarray  # 1 along the line, -1 against it, else 0


def _line_class(tags: osmium.osm.TagList) -> str | None:
    if "highway" in tags:
        return None if tags.get("area") == "yes" else _CLASS_OF.get(tags["highway"])
    if tags.get("tunnel", "no") != "no":
        return None
    if tags.get("waterway") in ("river", "stream", "canal") or tags.get("natural") == "coastline":
        return "stream"
    return "rail" if tags.get("railway") in ("rail", "light_rail") else None


def _area_class(tags: osmium.osm.TagList) -> str | None:
    if tags.get("building", "no") != "no":
        return (
            "building" if tags.get("location") != "underground" and not tags.get("layer", "").startswith("-") else None
        )
    if (
        tags.get("natural") == "water"
        or tags.get("waterway") == "riverbank"
        or tags.get("landuse") in ("basin", "reservoir")
    ):
        return "water"
    return "green" if {tags.get("leisure"), tags.get("natural"), tags.get("landuse")} & _GREEN else None


def _read(streets: Streets, progress: Progress) -> bytes:
    factory, found = osmium.geom.WKBFactory(), defaultdict(list)
    reader = osmium.FileProcessor(osmium.io.FileBuffer(streets.pbf, "pbf")).with_areas()
    reader.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY | osmium.osm.AREA)).with_filter(
        osmium.filter.KeyFilter(*_KEYS)
    )
    for count, item in enumerate(reader):
        if count % 2000 == 0:
            progress.report("Drawing the base map")
        if isinstance(item, osmium.osm.Area) and (kind := _area_class(item.tags)):
            with contextlib.suppress(RuntimeError):
                found[kind].append((factory.create_multipolygon(item), "", 0))
        elif isinstance(item, osmium.osm.Way) and (kind := _line_class(item.tags)):
            tags = {key: value for key in ("oneway", "junction", "highway") if (value := item.tags.get(key))}
            try:
                line = factory.create_linestring(item)
            except (RuntimeError, osmium.InvalidLocationError):
                known = [(node.lon, node.lat) for node in item.nodes if node.location.valid()]
                line = shapely.LineString(known).wkb_hex if len(known) > 1 else ""
            if line:
                found[kind].append((line, item.tags.get("name", "")[:60] * ("highway" in tags), one_way(tags)))
    arrays: dict[str, np.ndarray] = {}
    for kind in (*AREAS, *LINES):
        hexes, names, directions = zip(*found[kind], strict=True) if found[kind] else ((), (), ())
        parts = shapely.from_wkb(np.array(hexes, object))
        if kind in AREAS:
            parts = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(parts)))
        points, owners = shapely.get_coordinates(parts, return_index=True)
        shapes = Shapes(points, starts_of(owners, len(parts)), np.array(names, str), np.array(directions, np.int8))
        arrays |= {f"{kind} {name}": values for name, values in shapes._asdict().items()}
    return pack_arrays(arrays)


def scenery_key(streets: Streets) -> str:
    return f"{streets.fingerprint}-{code_version()}"


def packed_scenery(streets: Streets, progress: Progress | None = None) -> bytes:
    with reading(streets.name):
        return cached_bytes("scenery", scenery_key(streets), lambda: _read(streets, progress or Progress()))


def unpack_scenery(packed: bytes) -> dict[str, Shapes]:
    arrays = unpack_arrays(packed)
    return {kind: Shapes(*(arrays[f"{kind} {name}"] for name in Shapes._fields)) for kind in (*AREAS, *LINES)}
