"""The network with its barriers applied.

Edges are cut into pieces at every barrier, so that each piece is the same all along. A point barrier is a piece of
no length. Directed piece 2p runs along its edge, and 2p + 1 against it.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from lmd_gis.kernels.legs import TICKS_PER_METER, TICKS_PER_SECOND
from lmd_gis.model.catalogue import LINE_BARRIERS, POINT_BARRIERS, POLYGON_BARRIERS, RESTRICTION, Curb
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Kind, Table
from lmd_gis.model.settings import si_factor
from lmd_gis.streets.geometry import ranges, starts_of, to_plane
from lmd_gis.streets.network.barrier_overlap import Span, along_line, inside_polygon, junctions_touched
from lmd_gis.streets.network.edges import Network
from lmd_gis.streets.network.locating import Locator

# A barrier this near a junction is on it: nobody clicks or digitises more exactly.
JUNCTION_METERS = 1.0
# The columns of `factors` and `added`.
TIME, DISTANCE, COST = 0, 1, 2
# Offsets closer than this are one place. OpenStreetMap's coordinates are no finer.
_ROUNDING_METERS = 0.01
# A piece or a junction that takes this long (three days) or is this long (2,700 km) is closed. It is an eighth of what
# a leg can hold, so that no single step of a path overflows.
_MOST_SECONDS, _MOST_METERS = 2**28 / TICKS_PER_SECOND, 2**28 / TICKS_PER_METER
# Overlapping factors stop here: far past closing a street, yet finite, for infinity times no length is NaN.
_LARGEST_FACTOR = 1e30


class _Effect(NamedTuple):
    span: Span
    closes: tuple[bool, bool] = (False, False)  # by direction
    factors: np.ndarray = np.ones(3)
    added: np.ndarray = np.zeros((2, 3))


@dataclass(frozen=True, eq=False)
class Roadway:
    network: Network
    # By piece, in the order of their edges and along each.
    edge: np.ndarray
    span: np.ndarray  # [piece]: where it begins and ends, in metres along the edge
    ends: np.ndarray  # [piece]: its two nodes
    open: np.ndarray  # [piece, direction]
    factors: np.ndarray  # [piece]: on time, distance and impedance
    added: np.ndarray  # [piece, direction]: seconds, metres and impedance
    is_spot: np.ndarray
    # By node: the network's, then those between pieces.
    node_closed: np.ndarray
    node_added: np.ndarray

    barrier_places: np.ndarray  # a PLACE for each point barrier
    covered: dict[Table, list[list[Span]]]  # for each barrier, the stretches and spots that it affects

    @cached_property
    def piece_starts(self) -> np.ndarray:
        return starts_of(self.edge, len(self.network.ends))

    def _nearest_pieces(self, edges: np.ndarray, offsets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each edge's open piece nearest an offset, and the metres to it, which are infinite if there is none."""
        pieces, owners = ranges(self.piece_starts[edges], np.diff(self.piece_starts)[edges])
        gaps = np.abs(np.clip(offsets[owners], *self.span[pieces].T) - offsets[owners])
        gaps[~self.open[pieces].any(axis=1) | self.is_spot[pieces]] = np.inf
        ranked = np.lexsort((gaps, owners))
        best = ranked[starts_of(owners, len(edges))[:-1]]
        return pieces[best], gaps[best]

    def piece_at(self, edges: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The open piece at each place, or -1."""
        pieces, gaps = self._nearest_pieces(np.maximum(edges, 0), offsets)
        return np.where((gaps <= _ROUNDING_METERS) & (edges >= 0), pieces, -1)

    def nearest_open(self, edges: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A `locating.Nearest` for stops. On a bent edge the nearest open place need not be next to the closed one."""
        pieces, owners = ranges(self.piece_starts[edges], np.diff(self.piece_starts)[edges])
        coordinates, index = self.network.trace(self.edge[pieces], *self.span[pieces].T)
        lines = shapely.linestrings(to_plane(coordinates), indices=index)
        usable = self.open[pieces] & (self.network.stoppable[self.edge[pieces]] & ~self.is_spot[pieces])[:, None]
        gaps = np.where(usable.any(axis=1), shapely.distance(lines, points[owners]), np.inf)
        best = np.lexsort((gaps, owners))[starts_of(owners, len(edges))[:-1]]
        spots = shapely.get_point(shapely.shortest_line(lines[best], points), 0)
        return np.clip(self.network.offset_nearest(edges, spots), *self.span[pieces[best]].T), usable[best]


def apply_barriers(network: Network, day: Day, locator: Locator) -> Roadway:
    closed = network.node_closed.copy()
    added = np.zeros((len(network.degree), 3))
    places = locator.locate(day[POINT_BARRIERS], for_stopping=False)
    effects, spans = _point_effects(network, day, places, closed, added)
    covered = {POINT_BARRIERS: spans}
    for table in (LINE_BARRIERS, POLYGON_BARRIERS):
        covered[table] = []
        for row in day[table].itertuples():
            restricts, found = row.BarrierType == RESTRICTION, []
            if row.shape is not None and row.fault is None and row.active:
                is_line = table is LINE_BARRIERS
                found = along_line(network, row.shape, restricts) if is_line else inside_polygon(network, row.shape)
                if is_line and restricts:
                    junctions = junctions_touched(network, row.shape, JUNCTION_METERS)
                    closed[junctions] = True
                    found += [] if found else [_spot_at(network, node) for node in junctions.tolist()]
            factors = np.array([row.ScaledTimeFactor, row.ScaledDistanceFactor, row.ScaledCostFactor])
            effects += [_Effect(span, (True, True)) if restricts else _Effect(span, factors=factors) for span in found]
            covered[table].append(found)
    return _cut(network, effects, closed, added, places, covered)


def _spot_at(network: Network, node: int) -> Span:
    edge, end = np.argwhere(network.ends == node)[0].tolist()
    return Span(edge, end * float(network.length[edge]), end * float(network.length[edge]))


def _point_effects(
    network: Network, day: Day, places: np.ndarray, node_closed: np.ndarray, node_added: np.ndarray
) -> tuple[list[_Effect], list[list[Span]]]:
    """The effects inside edges, and what each barrier covers. Those on junctions go into the two arrays."""
    rows: pd.DataFrame = day[POINT_BARRIERS]
    cost_unit = si_factor(Kind.DURATION if day.settings.impedance == "time" else Kind.DISTANCE, day.settings)
    effects: list[_Effect] = []
    covered: list[list[Span]] = []
    for row, (edge, offset, side, *_) in zip(rows.itertuples(), places.tolist(), strict=True):
        if edge < 0 or row.fault is not None or not row.active:
            covered.append([])
            continue
        restricts = row.BarrierType == RESTRICTION
        spans = [Span(edge, offset, offset)]
        charge = np.array([row.Additional_Time, row.Additional_Distance, row.AdditionalCost * cost_unit])
        affects = (
            (True, True) if row.CurbApproach == Curb.EITHER else (side == row.CurbApproach, side != row.CurbApproach)
        )
        gaps = np.where(network.degree[network.ends[edge]] >= 3, [offset, network.length[edge] - offset], np.inf)
        if on_junction := gaps.min() <= JUNCTION_METERS:
            junction = network.ends[edge, gaps.argmin()]
            node_closed[junction] |= restricts
            node_added[junction] += 0 if restricts else charge
        if restricts and row.FullEdge:
            edges = np.flatnonzero(network.stretch == network.stretch[edge]).tolist()
            spans = [Span(part, 0.0, float(network.length[part])) for part in edges]
            effects += [_Effect(span, affects) for span in spans]
        elif not on_junction:
            effects.append(
                _Effect(spans[0], affects) if restricts else _Effect(spans[0], added=np.outer(affects, charge))
            )
        covered.append(spans)
    return effects, covered


def _cut(
    network: Network,
    effects: list[_Effect],
    node_closed: np.ndarray,
    node_added: np.ndarray,
    places: np.ndarray,
    covered: dict[Table, list[list[Span]]],
) -> Roadway:
    by_edge: dict[int, list[_Effect]] = defaultdict(list)
    for effect in effects:
        by_edge[effect.span.edge].append(effect)
    parts = {edge: _parts_of(float(network.length[edge]), found) for edge, found in by_edge.items()}
    counts = np.ones(len(network.ends), np.int64)
    counts[list(parts)] = [len(pieces) for pieces in parts.values()]
    edge_of = np.repeat(np.arange(len(counts)), counts)
    firsts = np.cumsum(counts) - counts
    span = np.column_stack([np.zeros(len(edge_of)), network.length[edge_of]])
    is_open = network.open[edge_of]
    ends = network.ends[edge_of]
    is_spot = np.zeros(len(edge_of), bool)
    factors = np.ones((len(edge_of), 3))
    added = np.zeros((len(edge_of), 2, 3))
    for edge, pieces in parts.items():
        for piece, (begin, end, acting) in enumerate(pieces, int(firsts[edge])):
            span[piece] = (begin, end)
            is_spot[piece] = begin == end and len(pieces) > 1
            for effect in acting:
                is_open[piece] &= ~np.array(effect.closes)
                with np.errstate(over="ignore"):
                    factors[piece] *= effect.factors
                added[piece] += effect.added
    factors = np.minimum(factors, _LARGEST_FACTOR)
    meters = np.diff(span)
    seconds = meters * factors[:, [TIME]] / network.speed[edge_of] + added[:, :, TIME]
    is_open &= ~_is_endless(seconds, meters * factors[:, [DISTANCE]] + added[:, :, DISTANCE])
    node_closed = node_closed | _is_endless(node_added[:, TIME], node_added[:, DISTANCE])
    inner = np.flatnonzero(edge_of[1:] == edge_of[:-1])
    ends[inner, 1] = ends[inner + 1, 0] = len(node_closed) + np.arange(len(inner))
    node_closed = np.pad(node_closed, (0, len(inner)))
    node_added = np.pad(node_added, ((0, len(inner)), (0, 0)))
    return Roadway(
        network, edge_of, span, ends, is_open, factors, added, is_spot, node_closed, node_added, places, covered
    )


def _is_endless(seconds: np.ndarray, meters: np.ndarray) -> np.ndarray:
    return (seconds >= _MOST_SECONDS) | (meters >= _MOST_METERS)


def _parts_of(length: float, effects: list[_Effect]) -> list[tuple[float, float, list[_Effect]]]:
    """An edge's pieces in order, each with the effects on it."""

    def snapped(offset: float) -> float:
        return 0.0 if offset < _ROUNDING_METERS else length if offset > length - _ROUNDING_METERS else offset

    spans = [(snapped(effect.span.begin), snapped(effect.span.end)) for effect in effects]
    cuts = sorted({0.0, length, *(offset for span in spans for offset in span)})
    pieces = sorted({*pairwise(cuts), *(span for span in spans if span[0] == span[1])})
    return [
        (
            begin,
            end,
            [effect for effect, (low, high) in zip(effects, spans, strict=True) if low <= begin and end <= high],
        )
        for begin, end in pieces or [(0.0, 0.0)]
    ]
