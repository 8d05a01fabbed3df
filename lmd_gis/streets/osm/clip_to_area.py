"""Cutting a large street file to the area of the orders."""

import hashlib
import math
from pathlib import Path

import numpy as np
import osmium

from lmd_gis.progress import Progress
from lmd_gis.streets.cache import cached_bytes, code_version
from lmd_gis.streets.geometry import Bounds, widened
from lmd_gis.streets.osm.write_pbf import temporary_file

_WAY_KEYS = ("highway", "route", "building", "natural", "waterway", "leisure", "landuse", "railway", "addr:housenumber")
# About 300 km from the median, which is beyond a day's deliveries. One wrong point must not pull in a continent.
_STRAY_DEGREES = 3.0
# Of the area's height. Detours grow with the length of the legs.
_MARGIN_SHARE = 0.2
# About 500 m: coarse enough that moving an order seldom needs another cut.
_GRID_LINES_PER_DEGREE = 200
# A way that starts this far outside, in units of 1e-7 degrees, is not looked at further. Few span 30 km.
_LONGEST_WAY = 3_000_000


def area_around(points: np.ndarray, least_margin: float) -> Bounds | None:
    """The points' bounds with room for detours, on a grid so that a similar day gets the same area."""
    points = points[~np.isnan(points).any(axis=1)]
    if not len(points):
        return None
    points = points[(np.abs(points - np.quantile(points, 0.5, axis=0, method="lower")) < _STRAY_DEGREES).all(axis=1)]
    if not len(points):
        return None
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    margin = max(least_margin, _MARGIN_SHARE * 111_000 * (north - south))
    west, south, east, north = widened((west, south, east, north), margin)
    step = _GRID_LINES_PER_DEGREE
    return (
        math.floor(west * step) / step,
        math.floor(south * step) / step,
        math.ceil(east * step) / step,
        math.ceil(north * step) / step,
    )


def cut_file(path: Path, bounds: Bounds, progress: Progress) -> bytes:
    """The ways that reach into the bounds, whole, with their nodes and relations, and the addresses inside."""
    path = path.resolve()
    facts = (str(path), path.stat().st_size, path.stat().st_mtime_ns, bounds, code_version())
    key = hashlib.sha256(repr(facts).encode()).hexdigest()
    return cached_bytes("cuts", key[:32], lambda: _cut(path, bounds, progress))


def _cut(path: Path, bounds: Bounds, progress: Progress) -> bytes:
    west, south, east, north = (round(degrees * 1e7) for degrees in bounds)

    def is_inside(place: osmium.osm.Location, margin: int = 0) -> bool:
        return west - margin <= place.x <= east + margin and south - margin <= place.y <= north + margin

    kept_ways: set[int] = set()
    with temporary_file() as target:
        reader = osmium.FileProcessor(path).with_locations()
        reader.with_filter(osmium.filter.KeyFilter("addr:housenumber").enable_for(osmium.osm.NODE))
        reader.with_filter(osmium.filter.KeyFilter(*_WAY_KEYS).enable_for(osmium.osm.WAY))
        reader.with_filter(osmium.filter.KeyFilter("type").enable_for(osmium.osm.RELATION))
        with osmium.BackReferenceWriter(target, path, remove_tags=False) as writer:
            for count, item in enumerate(reader):
                if count % 5000 == 0:
                    progress.report("Cutting the street file to the area")
                if isinstance(item, osmium.osm.Way) and len(item.nodes):
                    first = item.nodes[0].location
                    may_reach = not first.valid() or is_inside(first, _LONGEST_WAY)
                    if may_reach and any(is_inside(node.location) for node in item.nodes):
                        kept_ways.add(item.id)
                        writer.add_way(item)
                elif isinstance(item, osmium.osm.Node) and is_inside(item.location):
                    writer.add_node(item)
                elif isinstance(item, osmium.osm.Relation):
                    is_wanted = item.tags["type"].startswith(("restriction", "multipolygon"))
                    if is_wanted and any(member.type == "w" and member.ref in kept_ways for member in item.members):
                        writer.add_relation(item)
        return target.read_bytes()
