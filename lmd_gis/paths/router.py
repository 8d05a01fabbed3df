"""Legs and paths between poses: places on the streets, with the headings that a vehicle may have there.

Where turning round has a price, a place has a pose for each heading of arrival, and a leg that leaves one may begin by
turning. No leg leads to such a pose if arriving the other way and turning round has less impedance. The solver sees no
impedance, and would else come in through a private gate, or drive round the block while it waits.
"""

import queue
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from lmd_gis.kernels.legs import (
    CACHE_WIDTH,
    HUB_WIDTH,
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
from lmd_gis.paths.searches import LANES, Climb, Query, Seeds, Sweep, new_climb
from lmd_gis.progress import Progress
from lmd_gis.streets.geometry import ranges, starts_of
from lmd_gis.streets.network.turn_graph import TurnGraph

Scratch = TypeVar("Scratch")
Result = TypeVar("Result")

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
        self._query = self._new_query()
        self._stack = np.empty(4 * len(rank) + 2, np.int64)
        self._vertices = np.empty(2 * len(self._stack), np.int64)

    def _new_query(self) -> Query:
        rank, forward, backward = self.router.hierarchy
        seeds = self._leaving, self._entering
        return Query(forward, backward, *seeds, self.spots, *(new_climb(len(rank), each) for each in seeds))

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

    def labels(self, progress: Progress, threads: int = 1) -> Legs:
        """Legs that are found on demand, in memory that grows with the poses and not with their square."""
        sizes, room = np.empty((len(self.poses), 2), np.int64), 4 * len(self.router.hierarchy.rank)

        def write(first: int, scratch: tuple[Query, np.ndarray]) -> np.ndarray:
            (query, buffer), end, parts = scratch, min(first + _POSES_PER_REPORT, len(sizes)), []
            while first < end:
                done = searches.write_labels(query, first, sizes[first:end], buffer)
                parts.append(buffer[: sizes[first : first + done].sum()].copy())
                first += done
            return np.concatenate(parts)

        scratches = [(self._new_query(), np.empty((room, HUB_WIDTH), np.int64)) for _ in range(threads)]
        hubs = np.concatenate(_on_threads(write, range(0, len(sizes), _POSES_PER_REPORT), scratches, progress))
        return Legs(np.zeros((len(sizes), CACHE_WIDTH), np.int64), self.spots, np.append(0, sizes.cumsum()), hubs)

    def path(self, origin: int, target: int) -> Path:
        return self.paths([(origin, target)])[0]

    def paths(self, pairs: Sequence[tuple[int, int]]) -> list[Path]:
        """For each origin and target. NOT_DRIVEN if there is no way, or either pose is virtual."""
        with self._lock:
            new = np.array([pair for pair in dict.fromkeys(pairs) if pair not in self._paths], np.int64).reshape(-1, 2)
            while len(new):
                new = new[self._find_some(new) :]
            return [self._paths[pair] for pair in pairs]

    def _find_some(self, pairs: np.ndarray) -> int:
        """Returns how many."""
        found = np.empty_like(pairs)
        done = searches.find_paths(self._query, pairs, self._stack, self._vertices, found)
        pairs, (counts, left_by) = pairs[:done], found[:done].T
        ends = self.poses[pairs]
        is_driven, sizes = (counts >= 0) & (ends["piece"] >= 0).all(axis=1), np.maximum(counts, 0)
        starts = 2 * ends["piece"][:, 0] + left_by
        starts[counts > 0] = self._left_by[left_by[counts > 0]]
        before = sizes.cumsum() - sizes
        pieces = np.insert(self.router.piece_by_rank[self._vertices[: sizes.sum()]], before, starts)
        turning = self.spots[pairs[:, 0], starts % 2, TURN_LEG] >> 32
        columns = (pairs, is_driven, before + np.arange(done), sizes, ends["offset"], turning)
        for pair, is_real, first, size, offsets, ticks in zip(*(each.tolist() for each in columns), strict=True):
            path = Path(pieces[first : first + size + 1], offsets[0], offsets[1], ticks)
            self._paths[pair[0], pair[1]] = path if is_real else NOT_DRIVEN
        return done

    def _fill(
        self, table: np.ndarray, near: np.ndarray, far: np.ndarray, outward: bool, threads: int, progress: Progress
    ) -> None:
        _, forward, backward = self.router.hierarchy
        near_graph, near_seeds = (forward, self._leaving) if outward else (backward, self._entering)
        far_graph, far_seeds = (backward, self._entering) if outward else (forward, self._leaving)
        slot, part = _part_above(far_graph, far_seeds.rows[:, PLACE])
        rows = np.column_stack([slot[far_seeds.rows[:, PLACE]], far_seeds.rows[:, 1:]])
        size = len(part.starts) - 1

        def new_scratch() -> tuple[Sweep, Climb]:
            lanes, seeded = np.empty((size, 2, LANES), np.int64), np.zeros(size, bool)
            sweep = Sweep(slot, part, Seeds(far_seeds.starts, rows), far, lanes, seeded)
            return sweep, new_climb(len(slot), near_seeds)

        def fill(first: int, scratch: tuple[Sweep, Climb]) -> None:
            poses = near[first : first + LANES]
            searches.fill_table(near_graph, near_seeds, poses, *scratch, self.spots, table, outward)

        _on_threads(fill, range(0, len(near), LANES), [new_scratch() for _ in range(threads)], progress)


def _on_threads(
    work: Callable[[int, Scratch], Result], firsts: range, scratches: list[Scratch], progress: Progress
) -> list[Result]:
    """Do some work from each first pose, on a thread for each scratch space."""
    free: queue.SimpleQueue[Scratch] = queue.SimpleQueue()
    for scratch in scratches:
        free.put(scratch)

    def with_scratch(first: int) -> Result:
        scratch = free.get()
        try:
            return work(first, scratch)
        finally:
            free.put(scratch)

    pool, results = ThreadPoolExecutor(len(scratches)), []
    try:
        for first, result in zip(firsts, pool.map(with_scratch, firsts), strict=True):
            progress.report(STAGE, first / firsts.stop)
            results.append(result)
    finally:
        pool.shutdown(cancel_futures=True)
    return results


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
