"""Which stretches of street a line or a polygon covers, and where a line crosses one."""

from typing import NamedTuple

import numpy as np
import shapely

from lmd_gis.streets.geometry import azimuth_of, meters_per_unit, ranges, shapes_to_plane, to_plane, turn_angle
from lmd_gis.streets.network.edges import Network

# A line drawn by hand along a street strays by about a lane. At a wider angle it is meant to cross the street.
BESIDE_METERS, _ALONG_DEGREES = 5.0, 30.0
# How far another map, or another datum shift, may put a street. A shorter line is meant to cross one.
_STRAY_METERS, _LEAST_MISSED_METERS = 25.0, 40.0
# Coordinates are rounded to about a centimetre, so a line that ends on a street may stop just short of it.
_TOUCHING_METERS = 0.05
# Shorter overlaps and gaps are the noise of floating-point intersections.
_SHORTEST_METERS = 1e-3


class Span(NamedTuple):
    """A stretch of one edge in metres from its start. A spot has `begin` equal to `end`."""

    edge: int
    begin: float
    end: float


def inside_polygon(network: Network, polygon: shapely.Geometry) -> list[Span]:
    area = shapely.make_valid(shapes_to_plane(polygon))
    shapely.prepare(area)
    edges = network.tree.query(area, "intersects")
    whole = shapely.covers(area, network.lines[edges])
    spans = [Span(edge, 0.0, float(network.length[edge])) for edge in edges[whole].tolist()]
    vertices, owners, segments = _segments(network, edges[~whole])
    return _merged(spans + _spans(network, vertices, owners, shapely.intersection(segments, area)))


def along_line(
    network: Network, line: shapely.Geometry, with_crossings: bool, meters: float = BESIDE_METERS
) -> list[Span]:
    unit = 1 / float(meters_per_unit(line.centroid.y if line.length else line.bounds[1]))
    parts = shapely.get_parts(shapes_to_plane(line))
    points, part_of = shapely.get_coordinates(parts, return_index=True)
    steps = np.flatnonzero((part_of[1:] == part_of[:-1]) & (points[1:] != points[:-1]).any(axis=1))
    own = shapely.linestrings(np.stack([points[steps], points[steps + 1]], axis=1))
    # Round at the line's bends, and flat at its two ends.
    strips = shapely.buffer(parts, meters * unit, cap_style="flat")[part_of[steps]]
    strips = shapely.intersection(strips, shapely.buffer(own, meters * unit))
    vertices, owners, segments = _segments(network, np.unique(network.tree.query(own, "dwithin", meters * unit)[1]))
    mine, theirs = shapely.STRtree(segments).query(own, "dwithin", meters * unit)
    vertices, owners, segments = vertices[theirs], owners[theirs], segments[theirs]
    directions = azimuth_of(network.plane[vertices + 1] - network.plane[vertices])
    angles = np.abs(turn_angle(azimuth_of(points[steps + 1] - points[steps])[mine], directions))
    beside = np.minimum(angles, 180 - angles) <= _ALONG_DEGREES
    spans = _spans(
        network, vertices[beside], owners[beside], shapely.intersection(segments[beside], strips[mine[beside]])
    )
    if with_crossings:
        touches = shapely.dwithin(segments, own[mine], _TOUCHING_METERS * unit)
        spots = shapely.get_point(shapely.shortest_line(segments[touches], own[mine[touches]]), 0)
        offsets = _offsets(network, vertices[touches], owners[touches], shapely.get_coordinates(spots))
        spans += [Span(edge, at, at) for edge, at in zip(owners[touches].tolist(), offsets.tolist(), strict=True)]
    return _merged(spans)


def narrowly_missed(network: Network, line: shapely.Geometry) -> int | None:
    """The edge along which much of a line runs, but too far from it or any other to cover it."""
    unit = 1 / float(meters_per_unit(line.bounds[1]))
    covered = shapely.buffer(_lines_of(network, along_line(network, line, False)), (BESIDE_METERS + 1) * unit)
    rest = shapely.difference(shapes_to_plane(line), shapely.union_all(covered))
    if rest.length < _LEAST_MISSED_METERS * unit or not (near := along_line(network, line, False, _STRAY_METERS)):
        return None
    beside = shapely.intersection(
        rest, shapely.buffer(_lines_of(network, near), _STRAY_METERS * unit, cap_style="flat")
    )
    if shapely.union_all(beside).length < max(_LEAST_MISSED_METERS * unit, shapely.length(shapes_to_plane(line)) / 4):
        return None
    return near[int(shapely.length(beside).argmax())].edge


def _lines_of(network: Network, spans: list[Span]) -> np.ndarray:
    if not spans:
        return np.empty(0, object)
    coordinates, index = network.trace(*(np.array(column) for column in zip(*spans, strict=True)))
    return np.asarray(shapely.linestrings(to_plane(coordinates), indices=index))


def junctions_touched(network: Network, line: shapely.Geometry, meters: float) -> np.ndarray:
    reach = meters / float(meters_per_unit(line.bounds[1]))
    path = shapes_to_plane(line)
    edges = network.tree.query(path, "dwithin", reach)
    ends = shapely.points(
        network.plane[np.column_stack([network.starts[edges], network.starts[edges + 1] - 1]).ravel()]
    )
    nodes = network.ends[edges].ravel()[shapely.dwithin(ends, path, reach)]
    return np.unique(nodes[network.degree[nodes] >= 3])


def _segments(network: Network, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The straight segments of some edges: each one's first vertex, its edge and its line."""
    vertices, owners = ranges(network.starts[edges], network.starts[edges + 1] - network.starts[edges] - 1)
    lines = shapely.linestrings(np.stack([network.plane[vertices], network.plane[vertices + 1]], axis=1))
    return vertices, edges[owners], lines


def _offsets(network: Network, vertices: np.ndarray, edges: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Metres along the edges to points that lie on the given segments."""
    whole = np.hypot(*(network.plane[vertices + 1] - network.plane[vertices]).T)
    share = np.hypot(*(points - network.plane[vertices]).T) / np.maximum(whole, 1e-9)
    places = network.along[vertices] + share * (network.along[vertices + 1] - network.along[vertices])
    return np.clip(places - network.along[network.starts[edges]], 0, network.length[edges])


def _spans(network: Network, vertices: np.ndarray, edges: np.ndarray, overlaps: np.ndarray) -> list[Span]:
    parts, index = shapely.get_parts(overlaps, return_index=True)
    is_line = shapely.length(parts) > _SHORTEST_METERS
    parts, vertices, edges = parts[is_line], vertices[index[is_line]], edges[index[is_line]]
    ends = [_offsets(network, vertices, edges, shapely.get_coordinates(shapely.get_point(parts, n))) for n in (0, -1)]
    return list(map(Span, edges.tolist(), np.minimum(*ends).tolist(), np.maximum(*ends).tolist()))


def _merged(spans: list[Span]) -> list[Span]:
    merged: list[Span] = []
    for span in sorted(spans):
        if merged and merged[-1].edge == span.edge and span.begin <= merged[-1].end + _SHORTEST_METERS:
            merged[-1] = merged[-1]._replace(end=max(merged[-1].end, span.end))
        else:
            merged.append(span)
    return merged
