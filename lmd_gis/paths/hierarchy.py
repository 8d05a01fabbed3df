"""A customizable contraction hierarchy (Dibbelt, Strasser and Wagner, arXiv 1402.0402).

Vertices are numbered by rank. The costly order comes with the network and survives every barrier; the shortcuts and
their weights take a fraction of a second, and are made here.
"""

from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import inlined, kernel
from lmd_gis.kernels.legs import NO_PATH, is_shorter, joined
from lmd_gis.streets.geometry import starts_of
from lmd_gis.streets.network.turn_graph import TurnGraph

UP, DOWN = 0, 1
NO_VERTEX = -1


class Upward(NamedTuple):
    """Arcs between each vertex v and higher ones: starts[v] to starts[v + 1]. All lead up, or all come down."""

    starts: np.ndarray
    upper: np.ndarray
    weight: np.ndarray  # [arc]: impedance and packed leg
    middle: np.ndarray  # the lower vertex that a shortcut skips, or NO_VERTEX
    parent: np.ndarray  # [vertex]: in the elimination tree, where every arc leads to an ancestor


class Hierarchy(NamedTuple):
    rank: np.ndarray  # [vertex of the turn graph]
    forward: Upward
    backward: Upward


@kernel
def _elimination_tree(starts: np.ndarray, lower: np.ndarray, parent: np.ndarray, root: np.ndarray) -> None:
    """Liu's algorithm, from each vertex's lower neighbours."""
    for vertex in range(len(parent)):
        for arc in range(starts[vertex], starts[vertex + 1]):
            walker = lower[arc]
            while walker != NO_VERTEX and walker != vertex:
                above, root[walker] = root[walker], vertex
                if above == NO_VERTEX:
                    parent[walker] = vertex
                walker = above


@kernel
def _list_shortcuts(
    starts: np.ndarray, lower: np.ndarray, parent: np.ndarray, seen: np.ndarray, cursor: np.ndarray, upper: np.ndarray
) -> None:
    """A vertex joins all on the tree's way up from its lower neighbours. With an empty `upper`, only count them."""
    for vertex in range(len(parent)):
        seen[vertex] = vertex
        for arc in range(starts[vertex], starts[vertex + 1]):
            walker = lower[arc]
            while seen[walker] != vertex:
                if len(upper):
                    upper[cursor[walker]] = vertex
                cursor[walker] += 1
                seen[walker], walker = vertex, parent[walker]


@inlined
def _relax(weight: np.ndarray, arc: int, side: int, first: int, first_side: int, second: int, second_side: int) -> bool:
    impedance = weight[first, first_side, 0] + weight[second, second_side, 0]
    if impedance > weight[arc, side, 0]:
        return False
    leg = joined(weight[first, first_side, 1], weight[second, second_side, 1])
    if impedance < NO_PATH and is_shorter(impedance, leg, weight[arc, side, 0], weight[arc, side, 1]):
        weight[arc, side, 0], weight[arc, side, 1] = impedance, leg
        return True
    return False


@kernel
def _set_turns(
    starts: np.ndarray, upper: np.ndarray, tail: np.ndarray, head: np.ndarray, given: np.ndarray, weight: np.ndarray
) -> None:
    """Give the arcs that are turns their own weights, and the others none."""
    for arc in range(len(upper)):
        for side in (UP, DOWN):
            weight[arc, side, 0], weight[arc, side, 1] = NO_PATH, 0
    for turn in range(len(tail)):
        arc, side = starts[min(tail[turn], head[turn])], DOWN if tail[turn] > head[turn] else UP
        while upper[arc] != max(tail[turn], head[turn]):
            arc += 1
        weight[arc, side, 0], weight[arc, side, 1] = given[turn, 0], given[turn, 1]


@kernel
def _customize(starts: np.ndarray, upper: np.ndarray, weight: np.ndarray, middle: np.ndarray) -> None:
    """Give each arc the shortest way through lower vertices: one pass over all triangles."""
    for vertex in range(len(starts) - 1):
        for low in range(starts[vertex], starts[vertex + 1]):
            if weight[low, UP, 0] == NO_PATH and weight[low, DOWN, 0] == NO_PATH:
                continue
            top = starts[upper[low]]
            for high in range(low + 1, starts[vertex + 1]):
                while upper[top] != upper[high]:
                    top += 1
                if _relax(weight, top, UP, low, DOWN, high, UP):
                    middle[top, UP] = vertex
                if _relax(weight, top, DOWN, high, DOWN, low, UP):
                    middle[top, DOWN] = vertex


def build_hierarchy(graph: TurnGraph) -> Hierarchy:
    count = len(graph.piece)
    rank = np.argsort(np.argsort(graph.roadway.network.rank[graph.roadway.edge[graph.piece // 2]], kind="stable"))
    kept = graph.tail != graph.head
    tail, head = rank[graph.tail[kept]], rank[graph.head[kept]]
    low, high = np.minimum(tail, head), np.maximum(tail, head)
    lower_starts = starts_of(high, count)
    lower = low[np.argsort(high, kind="stable")]

    def per_vertex(value: int) -> np.ndarray:
        return np.full(count, value, np.int64)

    parent, degrees = per_vertex(NO_VERTEX), per_vertex(0)
    _elimination_tree(lower_starts, lower, parent, per_vertex(NO_VERTEX))
    _list_shortcuts(lower_starts, lower, parent, per_vertex(NO_VERTEX), degrees, np.empty(0, np.int64))
    starts = np.concatenate([[0], np.cumsum(degrees)])
    upper = np.empty(starts[-1], np.int64)
    _list_shortcuts(lower_starts, lower, parent, per_vertex(NO_VERTEX), starts[:-1].copy(), upper)

    weight = np.empty((len(upper), 2, 2), np.int64)
    middle = np.full((len(upper), 2), NO_VERTEX, np.int32)
    _set_turns(starts, upper, tail, head, graph.weight[kept], weight)
    _customize(starts, upper, weight, middle)

    def side(direction: int) -> Upward:
        real = np.flatnonzero(weight[:, direction, 0] < NO_PATH)
        arcs = (
            upper[real].astype(np.uint32),
            weight.reshape(-1, 2).take(2 * real + direction, axis=0),
            middle[real, direction],
        )
        return Upward(np.searchsorted(real, starts), *arcs, parent)

    return Hierarchy(rank, side(UP), side(DOWN))
