"""Which limited hours lie on the way from a depot to each street, and back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.streets.network.barriers import Roadway
from lmd_gis.streets.network.hours.timetable import NEVER_TOLL
from lmd_gis.streets.network.turn_graph import IMPEDANCE_TICKS, TurnGraph, hours_met

_NONE = -1


class Passage(NamedTuple):
    """Through a way or a node with limited hours."""

    hours: int
    edge: int
    is_node: bool
    seconds: float  # of driving between it and the stop


def reopened(roadway: Roadway) -> Roadway:
    """With what the day's hours have closed open again, at a toll, to tell which streets they cut off."""
    network = roadway.network
    shut = (network.hours > 0) & ~network.open
    shut_nodes = np.flatnonzero((network.node_hours > 0) & network.node_closed)
    if not (shut.any() or len(shut_nodes)):
        return roadway
    node_closed = roadway.node_closed.copy()
    node_closed[shut_nodes] = False
    return replace(roadway, open=roadway.open | shut[roadway.edge], node_closed=node_closed)


class Tree:
    """The best paths from one depot, or `homeward` to it. A vertex's parent is the next one towards the depot."""

    def __init__(self, turns: TurnGraph, directed: np.ndarray, homeward: bool) -> None:
        from scipy.sparse import csgraph, csr_array

        self.turns, self.homeward = turns, homeward
        count, roadway = len(turns.piece), turns.roadway
        near, far = (turns.head, turns.tail) if homeward else (turns.tail, turns.head)
        graph = csr_array((turns.weight[:, 0] + 1.0, (near, far)), shape=(count, count))
        roots = np.flatnonzero(np.isin(turns.piece, directed))
        self.cost, parent, _ = csgraph.dijkstra(graph, indices=roots, min_only=True, return_predecessors=True)
        self.parent = np.where(parent < 0, np.arange(count), parent)
        arcs = np.flatnonzero(parent[far] == near)
        self.hours = roadway.network.hours[roadway.edge].ravel()[turns.piece]
        self.node_hours, self.seconds = np.zeros(count, np.int64), np.zeros(count)
        self.node_hours[far[arcs]] = hours_met(roadway, turns.piece[turns.tail[arcs]], turns.piece[turns.head[arcs]])[1]
        self.seconds[far[arcs]] = (turns.weight[arcs, 1] >> 32) / TICKS_PER_SECOND
        # The hours of the depot's own street would bind every order, and are a warning of their own.
        self.passing_hours = np.where(np.isin(self.hours, self.hours[roots]), 0, self.hours)
        # By doubling: the seconds from the depot, and the nearest vertex on the way to it that has hours.
        self.marked = np.where(self.passing_hours + self.node_hours > 0, np.arange(count), _NONE)
        above = self.parent
        while True:
            self.seconds += self.seconds[above]
            self.marked = np.where(self.marked == _NONE, self.marked[above], self.marked)
            if np.array_equal(above, above := above[above]):
                break
        # [directed piece]: its best vertex. A stop ends a turn restriction, so homeward that is the first.
        self.vertex = np.arange(roadway.open.size)
        for copy in range(roadway.open.size, 0 if homeward else count):
            if self.cost[copy] < self.cost[self.vertex[turns.piece[copy]]]:
                self.vertex[turns.piece[copy]] = copy

    def is_reached(self) -> np.ndarray:
        """[piece, direction]: whether it is reached by ways that open at some time of the day."""
        return (self.cost[self.vertex] < NEVER_TOLL * IMPEDANCE_TICKS).reshape(-1, 2)

    def is_free(self) -> np.ndarray:
        """[piece, direction]: whether it is reached, and by no way with limited hours."""
        is_free = np.isfinite(self.cost) & (self.marked == _NONE) & (self.hours == 0)
        return is_free[self.vertex].reshape(-1, 2)

    def passages(self, directed: np.ndarray, offset: float) -> list[Passage] | None:
        """For a stop that may have these directed pieces. None if it is not reached."""
        vertices = self.vertex[directed]
        impedance, leg = self.turns.cost_to(directed, np.full(len(directed), offset)).T
        sign = -1 if self.homeward else 1
        best = int((self.cost[vertices] + sign * impedance).argmin())
        if not np.isfinite(self.cost[vertices[best]]):
            return None
        seconds = self.seconds[vertices[best]] + sign * (leg[best] >> 32) / TICKS_PER_SECOND
        return list(self._passages(int(vertices[best]), seconds))

    def _passages(self, stop: int, seconds: float) -> Iterator[Passage]:
        def passage(hours: int, vertex: int, is_node: bool) -> Passage:
            edge = self.turns.roadway.edge[self.turns.piece[vertex] // 2]
            border = self.parent[vertex] if self.homeward else vertex
            return Passage(int(hours), int(edge), is_node, max(0.0, seconds - self.seconds[border]))

        if self.hours[stop] and not self.passing_hours[stop]:
            yield passage(self.hours[stop], stop, False)
        vertex = self.marked[stop]
        while vertex != _NONE:
            for hours, is_node in ((self.passing_hours[vertex], False), (self.node_hours[vertex], True)):
                if hours:
                    yield passage(hours, vertex, is_node)
            vertex = self.marked[self.parent[vertex]]


def trees_of(turns: TurnGraph, roadway: Roadway, starts: Sequence[int], ends: Sequence[int]) -> list[Tree]:
    """For the depots on these pieces. Those between which no limited hours lie share a tree."""
    from scipy.sparse import csgraph, csr_array

    is_free = ~np.any(hours_met(turns.roadway, turns.piece[turns.tail], turns.piece[turns.head]), axis=0)
    arcs = (np.ones(is_free.sum(), bool), (turns.tail[is_free], turns.head[is_free]))
    part = csgraph.connected_components(csr_array(arcs, shape=(len(turns.piece),) * 2), connection="strong")[1]
    # Where routes have no depots, the largest part stands for them.
    anywhere = [] if starts or ends else [int(turns.piece[np.argmax(part == np.bincount(part).argmax())]) // 2]
    trees = []
    for pieces, homeward in (([*starts, *anywhere], False), ([*ends, *anywhere], True)):
        roots = [2 * piece + np.flatnonzero(roadway.open[piece]) for piece in pieces]
        by_part = {frozenset(part[directed].tolist()): directed for directed in roots if len(directed)}
        trees += [Tree(turns, directed, homeward) for directed in by_part.values()]
    return trees
