"""The streets that one travel mode may use, as edges between nodes.

Directed edge 2e runs along edge e in its way's node order, and 2e + 1 against it.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import shapely

from lmd_gis.streets.geometry import Bounds, azimuth_of, ranges, starts_of, to_plane

ROUNDABOUT, RAMP, MOTORWAY, MINOR, FERRY = 1, 2, 4, 8, 16
# Keeps the end of one edge and the start of the next apart on the `along` axis.
EDGE_SPACING = 1.0
# A heading is taken over this length, so that a kink at the very junction does not decide a turn.
_HEADING_METERS = 10.0


def ban_arrays(bans: list[tuple[int, ...]]) -> dict[str, np.ndarray]:
    edges = np.array([edge for ban in bans for edge in ban], np.int64)
    return {"ban_starts": np.cumsum([0, *map(len, bans)]), "ban_edges": edges}


@dataclass(frozen=True, eq=False)
class Network:
    """As built, it has open whatever is open on some day. `hours/timetable.py` makes one for a working day."""

    # By vertex. Edge e has the vertices starts[e] to starts[e + 1].
    coordinates: np.ndarray  # longitude and latitude
    along: np.ndarray  # metres on one axis on which all edges lie end to end

    # By edge.
    starts: np.ndarray
    ends: np.ndarray  # [edge]: the nodes at its start and its end
    open: np.ndarray  # [edge, direction]
    # Both [edge, direction], in metres a second. `speed` is the lesser.
    tagged_speed: np.ndarray  # by the tags alone: where speeds are measured it is the limit, and may be infinite
    driven_speed: np.ndarray  # measured or learned, and infinite where the tags decide
    street_class: np.ndarray  # an index into `measured_speeds.STREET_CLASSES`
    weights: np.ndarray  # [edge, direction]: multiplies the impedance
    hours: np.ndarray  # [edge, direction]: which of the day's limited hours it keeps, or 0
    stoppable: np.ndarray  # an order or depot may be located on it
    stretch: np.ndarray  # edges between the same junctions or way ends, split only at a signal or the like, share it
    way_id: np.ndarray
    way_offset: np.ndarray  # metres from the way's first node to the edge's
    way_length: np.ndarray
    name: np.ndarray  # an index into `names`
    traits: np.ndarray  # ROUNDABOUT, RAMP, MOTORWAY, MINOR and FERRY bits
    rank: np.ndarray  # its place in a nested dissection order

    # By node.
    node_id: np.ndarray
    degree: np.ndarray
    node_closed: np.ndarray
    node_guarded: np.ndarray  # a private or locked gate
    node_hours: np.ndarray  # as `hours`
    node_seconds: np.ndarray
    node_exits: np.ndarray  # the streets that a driver sees leaving a roundabout here

    names: np.ndarray
    # Ban b forbids driving the directed edges ban_edges[ban_starts[b]:ban_starts[b + 1]] in a row.
    ban_starts: np.ndarray
    ban_edges: np.ndarray
    hours_tolls: np.ndarray  # [hours]: the impedance of entering what keeps them
    conditional: np.ndarray  # the packed `ConditionalRules`

    def arrays(self) -> dict[str, np.ndarray]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def with_rules(self, **arrays: np.ndarray) -> "Network":
        """The same edges under other rules. What was worked out from their shapes is shared."""
        changed = replace(self, **arrays)
        vars(changed).update({name: getattr(self, name) for name in ("length", "plane", "lines", "tree")})
        return changed

    @cached_property
    def speed(self) -> np.ndarray:
        """[edge, direction], in metres a second."""
        return np.minimum(self.tagged_speed, self.driven_speed)

    @cached_property
    def weight(self) -> np.ndarray:
        """[edge]: the lesser weight of its open directions."""
        return np.where(self.open, self.weights, self.weights.max(axis=1, keepdims=True)).min(axis=1)

    @cached_property
    def length(self) -> np.ndarray:
        return self.along[self.starts[1:] - 1] - self.along[self.starts[:-1]]

    @cached_property
    def bounds(self) -> Bounds:
        return (*self.coordinates.min(axis=0).tolist(), *self.coordinates.max(axis=0).tolist())

    @cached_property
    def plane(self) -> np.ndarray:
        return to_plane(self.coordinates)

    @cached_property
    def plane_along(self) -> np.ndarray:
        """As `along`, in the plane's units."""
        steps = np.hypot(*np.diff(self.plane, axis=0).T)
        steps[self.starts[1:-1] - 1] = EDGE_SPACING
        return np.concatenate([[0], np.cumsum(steps)])

    @cached_property
    def lines(self) -> np.ndarray:
        """The edges in the plane."""
        return shapely.linestrings(self.plane, indices=np.repeat(np.arange(len(self.ends)), np.diff(self.starts)))

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.lines)

    @cached_property
    def azimuths(self) -> np.ndarray:
        """[directed edge]: the heading on entering it and on leaving it."""
        edges = np.arange(len(self.ends))
        reach = np.minimum(self.length, _HEADING_METERS)
        first = self.azimuth(edges, 0, reach)
        last = self.azimuth(edges, self.length - reach, self.length)
        return np.column_stack([first, last, last + 180, first + 180]).reshape(-1, 2) % 360

    @cached_property
    def _exits(self) -> tuple[np.ndarray, np.ndarray]:
        directed = np.flatnonzero(self.open.ravel())
        tails = self.ends.ravel()[directed]
        return starts_of(tails, len(self.degree)), directed[np.argsort(tails, kind="stable")]

    @cached_property
    def bans(self) -> list[tuple[int, ...]]:
        return [tuple(ban.tolist()) for ban in np.split(self.ban_edges, self.ban_starts[1:])[:-1]]

    def exits(self, directed: int) -> list[int]:
        """The open directed edges that leave the node at the end of one, its own reverse included."""
        starts, leaving = self._exits
        node = self.ends.ravel()[directed ^ 1]
        return leaving[starts[node] : starts[node + 1]].tolist()

    def _interpolate(self, values: np.ndarray, edges: np.ndarray, offsets: np.ndarray | float) -> np.ndarray:
        places = self.along[self.starts[edges]] + np.clip(offsets, 0, self.length[edges])
        before = np.clip(
            np.searchsorted(self.along, places, "right") - 1, self.starts[edges], self.starts[edges + 1] - 2
        )
        share = (places - self.along[before]) / np.maximum(self.along[before + 1] - self.along[before], 1e-9)
        return values[before] + share[:, None] * (values[before + 1] - values[before])

    def position(self, edges: np.ndarray, offsets: np.ndarray | float) -> np.ndarray:
        """Longitude and latitude at a number of metres along each edge."""
        return self._interpolate(self.coordinates, edges, offsets)

    def plane_position(self, edges: np.ndarray, offsets: np.ndarray | float) -> np.ndarray:
        return self._interpolate(self.plane, edges, offsets)

    def azimuth(self, edges: np.ndarray, begin: np.ndarray | float, end: np.ndarray | float) -> np.ndarray:
        return azimuth_of(self.plane_position(edges, end) - self.plane_position(edges, begin))

    def offset_nearest(self, edges: np.ndarray, points: np.ndarray) -> np.ndarray:
        """Metres along each edge to where it comes nearest a point in the plane."""
        first = self.starts[edges]
        places = self.plane_along[first] + shapely.line_locate_point(self.lines[edges], points)
        return np.clip(np.interp(places, self.plane_along, self.along) - self.along[first], 0, self.length[edges])

    def trace(self, edges: np.ndarray, begin: np.ndarray, end: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The coordinates of stretches of edges, backwards where `end` is the less, and each point's stretch."""
        origin = self.along[self.starts[edges]]
        low = np.searchsorted(self.along, origin + np.minimum(begin, end) + 1e-6, "right")
        inner = np.maximum(np.searchsorted(self.along, origin + np.maximum(begin, end) - 1e-6, "left") - low, 0)
        steps, owners = ranges(np.zeros(len(edges), np.int64), inner + 2)
        vertices = np.where((end < begin)[owners], (low + inner)[owners] - steps, low[owners] + steps - 1)
        points = self.coordinates[np.clip(vertices, 0, len(self.along) - 1)]
        points[steps == 0] = self.position(edges, begin)
        points[steps == inner[owners] + 1] = self.position(edges, end)
        return points, owners

    def share_of_way(self, edges: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        return np.clip((self.way_offset[edges] + offsets) / np.maximum(self.way_length[edges], 1e-9), 0, 1)
