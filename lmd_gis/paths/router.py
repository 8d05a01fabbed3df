"""Legs and paths between poses: places on the streets, with the headings that a vehicle may have there.

Where turning round has a price, a place has a pose for each heading of arrival, and a leg that leaves one may begin by
turning. No leg leads to such a pose if arriving the other way and turning round has less impedance. The solver sees no
impedance, and would else come in through a private gate, or drive round the block while it waits.
"""

import queue
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.legs import (
    CACHE_WIDTH,
    NO_HEADING,
    NOWHERE,
    PLACE,
    SPOT_WIDTH,
    TURN_LEG,
    UNREACHABLE,
    Legs,
    full_legs,
)
from lmd_gis.paths import searches
from lmd_gis.paths.hierarchy import NO_VERTEX, Upward, build_hierarchy
from lmd_gis.paths.searches import LANES, Seeds, Sweep, new_climb
from lmd_gis.progress import Progress
from lmd_gis.streets.geometry import ranges, starts_of
from lmd_gis.streets.network.turn_graph import TurnGraph

STAGE = "Measuring legs"
# A new pose costs a row and a column, so from about half of them on it is quicker to measure all again.
_MOST_NEW_SHARE = 0.4
# Some hundredths of a second of labels, so that Cancel acts at once.
_POSES_PER_REPORT = 256
EITHER_HEADING = 2
# Piece -1 is a virtual depot. `heading` is 0 along the edge, 1 against it, or EITHER_HEADING.
# With a `turn_leg`, a vehicle may leave against the heading, for that leg and impedance.
POSE = np.dtype([("piece", "i8"), ("offset", "f8"), ("heading", "i8"), ("turn_impedance", "i8"), ("turn_leg", "i8")])
# With no heading at all, so that no leg leads to it or from it.
NOT_ON_THESE_STREETS = np.array([(0, 0.0, EITHER_HEADING + 1, 0, 0)], POSE)
# To turn round this near an order, as at the tip of a dead end, is to turn round at the order.
_SAME_POSITION_METERS = 1.0


class Path(NamedTuple):
    """The directed pieces driven, from an offset on the first one's edge to an offset on the last one's."""

    pieces: np.ndarray
    begin: float
    end: float
    turning: int = 0  # the ticks that it takes to turn round before setting off


NOT_DRIVEN = Path(np.empty(0, np.int64), 0.0, 0.0)


class Router:
    def __init__(self, graph: TurnGraph) -> None:
        self.graph = graph
        self.hierarchy = build_hierarchy(graph)
        self.piece_by_rank = graph.piece[np.argsort(self.hierarchy.rank)]


class PoseSet:
    """Answers for one list of poses."""

    def __init__(self, router: Router, poses: np.ndarray) -> None:
        self.router, self.poses = router, poses
        graph, rank = router.graph, router.hierarchy.rank
        is_own = (poses["heading"][:, None] == [0, 1]) | (poses["heading"] == EITHER_HEADING)[:, None]
        wanted = is_own | (poses["turn_leg"] > 0)[:, None]
        owners, headings = np.nonzero(wanted & graph.roadway.open[poses["piece"]] & (poses["piece"] >= 0)[:, None])
        directed = 2 * poses["piece"][owners] + headings
        passed = graph.cost_to(directed, poses["offset"][owners])
        is_turned = ~is_own[owners, headings]
        turn = np.column_stack([poses["turn_impedance"], poses["turn_leg"]])[owners] * is_turned[:, None]
        self.spots = np.zeros((len(poses), 2, SPOT_WIDTH), np.int64)
        self.spots[:, :, PLACE] = np.where(poses["piece"] < 0, NOWHERE, NO_HEADING)[:, None]
        self.spots[owners, headings] = np.column_stack([directed, passed, turn])
        at_start, at_end = _pays_at_piece_ends(graph, poses[owners], directed)

        arcs, spot = ranges(graph.arc_starts[directed], np.diff(graph.arc_starts)[directed])
        kept = ~(at_end[spot] & (graph.piece[graph.head[arcs]] == directed[spot] ^ 1))
        arcs, spot = arcs[kept], spot[kept]
        rows = np.column_stack([rank[graph.head[arcs]], graph.weight[arcs] - passed[spot] + turn[spot]])
        self._leaving = Seeds(starts_of(owners[spot], len(poses)), rows)
        self._left_by = directed[spot]
        copy_starts = starts_of(graph.piece, 2 * len(graph.roadway.edge))
        copies, spot = ranges(copy_starts[directed], np.diff(copy_starts)[directed])
        if at_start.any():
            kept = ~(at_start & _leads_out_of_dead_end(graph)[directed])[spot]
            copies, spot = copies[kept], spot[kept]
        arriving = np.column_stack([passed[:, 0] + turn[:, 0], np.where(is_turned, UNREACHABLE, passed[:, 1])])
        rows = np.column_stack([rank[np.argsort(graph.piece, kind="stable")[copies]], arriving[spot]])
        self._entering = Seeds(starts_of(owners[spot], len(poses)), rows)

        self._paths: dict[tuple[int, int], Path] = {}
        self._lock = threading.Lock()
        self._climbs = (new_climb(len(rank), self._leaving), new_climb(len(rank), self._entering))
        self._buffers = np.empty((2, 4 * len(rank) + 2), np.int64)

    def full_table(
        self,
        threads: int,
        progress: Progress,
        known: tuple[np.ndarray, np.ndarray] | None = None,
        out: np.ndarray | None = None,
    ) -> Legs:
        """Every leg. `known` holds other poses on the same router and their table, whose legs are reused."""
        table = np.empty((len(self.poses),) * 2, np.int64) if out is None else out
        everyone = np.arange(len(self.poses))
        new = everyone
        if known is not None:
            index_of = {pose: index for index, pose in enumerate(known[0].tolist())}
            former = np.array([index_of.get(pose, -1) for pose in self.poses.tolist()])
            if (former < 0).mean() < _MOST_NEW_SHARE:
                new = np.flatnonzero(former < 0)
                for row in np.flatnonzero(former >= 0).tolist():
                    table[row] = known[1][former[row]][former]
                self._fill(table, new, everyone, False, threads, progress)
        self._fill(table, new, everyone, True, threads, progress)
        return full_legs(table)

    def labels(self, progress: Progress) -> Legs:
        """Legs that are found on demand, in memory that grows with the poses and not with their square."""
        _, forward, backward = self.router.hierarchy
        buffer, found = np.empty((len(forward.parent), 3), np.int64), []
        sides = ((forward, backward, self._leaving), (backward, forward, self._entering))
        for pose in range(len(self.poses)):
            if pose % _POSES_PER_REPORT == 0:
                progress.report(STAGE, pose / len(self.poses))
            for side, climb in zip(sides, self._climbs, strict=True):
                found.append(buffer[: searches.write_label(*side, pose, climb, buffer)].copy())
        starts = np.cumsum([0, *map(len, found)])
        return Legs(np.zeros((len(self.poses), CACHE_WIDTH), np.int64), self.spots, starts, np.concatenate(found))

    def path(self, origin: int, target: int) -> Path:
        """NOT_DRIVEN if there is no way, or either pose is virtual."""
        with self._lock:
            if (origin, target) not in self._paths:
                self._paths[origin, target] = self._find_path(origin, target)
            return self._paths[origin, target]

    def _find_path(self, origin: int, target: int) -> Path:
        first, begin, *_ = self.poses[origin].item()
        last, end, *_ = self.poses[target].item()
        if first < 0 or last < 0:
            return NOT_DRIVEN
        _, forward, backward = self.router.hierarchy
        stack, vertices = self._buffers
        count, left_by = searches.find_path(
            forward, backward, self._leaving, self._entering, self.spots, origin, target, *self._climbs, stack, vertices
        )
        if count < 0:
            return NOT_DRIVEN
        start = self._left_by[left_by] if count else 2 * first + left_by
        turning = int(self.spots[origin, start % 2, TURN_LEG]) >> 32
        return Path(np.concatenate([[start], self.router.piece_by_rank[vertices[:count]]]), begin, end, turning)

    def _fill(
        self, table: np.ndarray, near: np.ndarray, far: np.ndarray, outward: bool, threads: int, progress: Progress
    ) -> None:
        _, forward, backward = self.router.hierarchy
        near_graph, near_seeds = (forward, self._leaving) if outward else (backward, self._entering)
        far_graph, far_seeds = (backward, self._entering) if outward else (forward, self._leaving)
        slot, part = _part_above(far_graph, far_seeds.rows[:, PLACE])
        rows = np.column_stack([slot[far_seeds.rows[:, PLACE]], far_seeds.rows[:, 1:]])
        size = len(part.starts) - 1
        scratch: queue.SimpleQueue = queue.SimpleQueue()
        for _ in range(threads):
            sweep = Sweep(
                slot,
                part,
                Seeds(far_seeds.starts, rows),
                far,
                np.empty((size, 2, LANES), np.int64),
                np.zeros(size, bool),
            )
            scratch.put((sweep, new_climb(len(slot), near_seeds)))

        def fill(first: int) -> int:
            sweep, climb = scratch.get()
            try:
                searches.fill_table(
                    near_graph, near_seeds, near[first : first + LANES], sweep, climb, self.spots, table, outward
                )
            finally:
                scratch.put((sweep, climb))
            return first

        pool = ThreadPoolExecutor(threads)
        try:
            for first in pool.map(fill, range(0, len(near), LANES)):
                progress.report(STAGE, first / len(near))
        finally:
            pool.shutdown(cancel_futures=True)


def _pays_at_piece_ends(graph: TurnGraph, poses: np.ndarray, directed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which poses pay for turning round and lie where their directed piece starts, and which where it ends."""
    span, pieces = graph.roadway.span, directed // 2
    start, end = (
        (np.abs(span[pieces, side] - poses["offset"]) <= _SAME_POSITION_METERS) & (poses["turn_leg"] > 0)
        for side in (directed % 2, 1 - directed % 2)
    )
    return start, end


def _leads_out_of_dead_end(graph: TurnGraph) -> np.ndarray:
    """[directed piece]: whether it is entered only by turning round."""
    before, after = graph.piece[graph.tail], graph.piece[graph.head]
    return np.bincount(after[after != before ^ 1], minlength=2 * len(graph.roadway.edge)) == 0


def _part_above(graph: Upward, vertices: np.ndarray) -> tuple[np.ndarray, Upward]:
    marked = np.zeros(len(graph.parent), bool)
    marked[vertices] = True
    searches.mark_above(graph, marked)
    kept = np.flatnonzero(marked)
    slot = np.where(marked, np.cumsum(marked) - 1, NO_VERTEX)
    arcs, owners = ranges(graph.starts[kept], np.diff(graph.starts)[kept])
    upper = slot[graph.upper[arcs]].astype(np.uint32)
    return slot, graph._replace(starts=starts_of(owners, len(kept)), upper=upper, weight=graph.weight[arcs])
