"""What a street file says about addresses: houses, named streets, and the names and postcodes of places."""

import re
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean
from typing import Any, NamedTuple

import osmium
import shapely

from lmd_gis.progress import Progress
from lmd_gis.streets.addresses.houses import House
from lmd_gis.streets.source import Streets

Point = tuple[float, float]

_OTHER_NAMES = re.compile(r"(?:alt|short|official|loc|int)_name|name:[a-z]{2}|name_1")
_POSTCODE_KEYS = ("postal_code", "addr:postcode", "tiger:zip_left", "tiger:zip_right", "zip_left", "zip_right")
_AREA_KEYS = ("is_in", "is_in:city", "is_in:town", "tiger:county", "addr:state", "addr:county", "addr:province")
_DISTRICT_KEYS = ("addr:suburb", "addr:district", "addr:hamlet", "addr:quarter", "addr:neighbourhood")
_KIND_OF_PLACE = {kind: kind for kind in ("city", "town", "village", "hamlet")} | dict.fromkeys(
    ("borough", "suburb", "quarter", "neighbourhood", "locality"), "district"
)
# Levels 5 to 7 are left out: a cut file has the border of the next county too, and not which side is whose.
_KIND_OF_BORDER = {"3": "region", "4": "region", "8": "border", "9": "district", "10": "district"}
# More numbers than this between two nodes is a mistake in the map.
_MOST_INTERPOLATED = 500


class Line(NamedTuple):
    """A named way. Its first name is the usual one."""

    names: list[str]
    points: list[Point]


class Mark(NamedTuple):
    """A place's names, or a postcode, at a point that has them."""

    kind: str  # city, town, village, hamlet, district, border, area, region, post office or postcode
    names: list[str]
    x: float
    y: float


class Addresses(NamedTuple):
    houses: list[House]
    lines: list[Line]
    marks: list[Mark]
    # The numbers that `addr:interpolation` ways stand for.
    interpolated: list[House]

    @classmethod
    def from_lists(cls, lists: list[list[list[Any]]]) -> "Addresses":
        """From what JSON makes of one."""
        houses, lines, marks, interpolated = lists
        return cls(
            [House(*row) for row in houses],
            [Line(*row) for row in lines],
            [Mark(*row) for row in marks],
            [House(*row) for row in interpolated],
        )


def read_addresses(streets: Streets, progress: Progress) -> Addresses:
    found = Addresses([], [], [], [])
    relations, street_of = _read_relations(streets)
    numbered_nodes: dict[int, House] = {}
    keys = osmium.filter.KeyFilter("addr:housenumber", "addr:interpolation", "highway", "place", "amenity")
    for count, item in enumerate(_ways_and_nodes(streets).with_filter(keys)):
        if count % 2000 == 0:
            progress.report("Reading addresses")
        is_way, tags = item.is_way(), item.tags
        if not ("addr:housenumber" in tags or "name" in tags or "addr:interpolation" in tags):
            continue
        if not (points := _points(item)):
            continue
        tags = dict(tags)
        if "addr:housenumber" in tags:
            house = _add_house(found, tags, points, street_of.get((item.type_str(), item.id), ""))
            if not is_way:
                numbered_nodes[item.id] = house
        elif is_way and "addr:interpolation" in tags:
            stations = [numbered_nodes.get(node.ref) for node in item.nodes if node.location.valid()]
            found.interpolated.extend(_interpolated(tags, points, stations))
        elif is_way and "highway" in tags:
            found.lines.append(Line(_names(tags), points))
            found.marks.extend(_marks(tags, points[len(points) // 2], _POSTCODE_KEYS))
        if "name" in tags and tags.get("place") in _KIND_OF_PLACE:
            found.marks.append(Mark(_KIND_OF_PLACE[tags["place"]], _names(tags), *_middle(points)))
            found.marks.extend(_marks(tags, _middle(points), ()))
        elif "name" in tags and tags.get("amenity") == "post_office":
            found.marks.append(Mark("post office", [tags["name"]], *_middle(points)))
    _add_relations(found, streets, relations)
    return found


def _ways_and_nodes(streets: Streets) -> osmium.FileProcessor:
    buffer = osmium.io.FileBuffer(streets.pbf, "pbf")
    return osmium.FileProcessor(buffer, osmium.osm.NODE | osmium.osm.WAY).with_locations()


def _points(item: Any) -> list[Point]:
    places = (node.location for node in item.nodes) if item.is_way() else (item.location,)
    return [(place.lon, place.lat) for place in places if place.valid()]


def _middle(points: list[Point]) -> Point:
    points = points[1:] if len(points) > 1 and points[0] == points[-1] else points
    return round(fmean(x for x, _ in points), 7), round(fmean(y for _, y in points), 7)


def _names(tags: dict[str, str]) -> list[str]:
    others = (name for key, value in tags.items() if _OTHER_NAMES.fullmatch(key) for name in value.split(";"))
    return list(dict.fromkeys((tags["name"], *others)))


def _marks(tags: dict[str, str], point: Point, postcode_keys: tuple[str, ...]) -> Iterator[Mark]:
    for kind, keys in (("postcode", postcode_keys), ("area", _AREA_KEYS), ("district", _DISTRICT_KEYS)):
        if values := [tags[key] for key in keys if key in tags]:
            yield Mark(kind, list(dict.fromkeys(re.split(r" *[,;:] *", ",".join(values)))), *point)


def _add_house(found: Addresses, tags: dict[str, str], points: list[Point], street: str) -> House:
    street = tags.get("addr:street") or street or tags.get("addr:place", "")
    town = tags.get("addr:city") or tags.get("addr:town") or tags.get("addr:village", "")
    house = House(street, tags["addr:housenumber"], tags.get("addr:postcode", ""), town, *_middle(points))
    if street:
        found.houses.append(house)
    found.marks.extend(_marks(tags, (house.x, house.y), ()))
    return house


def _interpolated(tags: dict[str, str], points: list[Point], stations: list[House | None]) -> Iterator[House]:
    """The numbers between the numbered nodes of an interpolation way, evenly along it."""
    rule = tags["addr:interpolation"]
    step = int(rule) if rule.isdecimal() else {"odd": 2, "even": 2, "all": 1}.get(rule, 0)
    known = [(at, house) for at, house in enumerate(stations) if house and house.number.isdecimal()]
    for (start, one), (end, other) in pairwise(known):
        first, last, street = int(one.number), int(other.number), one.street or tags.get("addr:street", "")
        if step and street and abs(last - first) <= _MOST_INTERPOLATED:
            line = shapely.LineString(points[start : end + 1])
            for number in range(min(first, last) + step, max(first, last), step):
                place = line.interpolate((number - first) / (last - first), normalized=True)
                yield one._replace(street=street, number=str(number), x=round(place.x, 7), y=round(place.y, 7))


def _read_relations(streets: Streets) -> tuple[list[tuple[dict[str, str], list[int]]], dict[tuple[str, int], str]]:
    """The tags and ways of buildings and borders, and the street of each house in an `associatedStreet`."""
    relations = []
    street_of: dict[tuple[str, int], str] = {}
    reader = osmium.FileProcessor(osmium.io.FileBuffer(streets.pbf, "pbf"), osmium.osm.RELATION)
    for item in reader.with_filter(osmium.filter.KeyFilter("addr:housenumber", "name")):
        tags = dict(item.tags)
        if tags.get("type") == "associatedStreet":
            street_of |= {(member.type, member.ref): tags.get("name", "") for member in item.members}
        elif "addr:housenumber" in tags or tags.get("admin_level") in _KIND_OF_BORDER:
            relations.append((tags, [m.ref for m in item.members if m.type == "w" and m.role != "inner"]))
    return relations, street_of


def _add_relations(found: Addresses, streets: Streets, relations: list[tuple[dict[str, str], list[int]]]) -> None:
    wanted = {way for _, ways in relations for way in ways}
    if not wanted:
        return
    reader = _ways_and_nodes(streets).with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    outlines = {way.id: _points(way) for way in reader.with_filter(osmium.filter.IdFilter(wanted))}
    for tags, ways in relations:
        present = [outlines[way] for way in ways if outlines.get(way)]
        if present and "addr:housenumber" in tags:
            _add_house(found, tags, [point for outline in present for point in outline], "")
        elif present:
            kind, names = _KIND_OF_BORDER[tags["admin_level"]], _names(tags)
            found.marks.extend(Mark(kind, names, *_middle(outline)) for outline in present)
