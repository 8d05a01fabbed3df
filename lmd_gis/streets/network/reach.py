"""Which streets a vehicle can drive to from one set of places, and leave again for another."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lmd_gis.streets.network.edges import Network
from lmd_gis.streets.network.turn_graph import TurnGraph

# The edges or pieces where a drive may begin, and those where it may end. None is anywhere, as for a virtual depot.
Drive = tuple[np.ndarray | None, np.ndarray | None]


class _Arcs:
    """A directed graph, searched once for each strongly connected part that is asked about."""

    def __init__(self, tails: np.ndarray, heads: np.ndarray, count: int) -> None:
        from scipy.sparse import coo_array, csgraph

        def matrix(rows: np.ndarray, columns: np.ndarray, size: int) -> Any:
            return coo_array((np.ones(len(rows), bool), (rows, columns)), shape=(size, size)).tocsr()

        size, self._part = csgraph.connected_components(matrix(tails, heads, count), connection="strong")
        leaving = self._part[tails] != self._part[heads]
        self._between_parts = matrix(self._part[tails[leaving]], self._part[heads[leaving]], size)
        self._found: dict[tuple[bool, bytes], np.ndarray] = {}

    def reached(self, vertices: np.ndarray, backwards: bool = False) -> np.ndarray:
        from scipy.sparse import csgraph

        parts = np.unique(self._part[vertices])
        key = backwards, parts.tobytes()
        if key not in self._found:
            graph = self._between_parts.T if backwards else self._between_parts
            steps = csgraph.dijkstra(graph, indices=parts, unweighted=True, min_only=True)
            self._found[key] = np.isfinite(steps)
        return self._found[key][self._part]


def joined_edges(network: Network, drives: Sequence[Drive]) -> np.ndarray:
    """[edge]: whether it lies on one of the drives, by access, one-way, size and bollard rules alone."""
    # Each edge at a bollard gets an end of its own, so that nothing leads through it.
    closed = network.node_closed[network.ends]
    tails = np.where(closed, len(network.degree) + np.cumsum(closed).reshape(-1, 2) - 1, network.ends)
    heads, is_open = tails[:, ::-1], network.open
    arcs = _Arcs(tails[is_open], heads[is_open], tails.max() + 1)

    def passed(edges: np.ndarray | None, near: np.ndarray, far: np.ndarray, backwards: bool) -> np.ndarray:
        if edges is None:
            return np.ones(len(is_open), bool)
        found = (arcs.reached(far[edges][is_open[edges]], backwards)[near] & is_open).any(axis=1)
        found[edges] = True
        return found

    joined = np.zeros(len(is_open), bool)
    for origins, targets in drives:
        joined |= passed(origins, tails, heads, False) & passed(targets, heads, tails, True)
    return joined


def drivable_pieces(turns: TurnGraph, drives: Sequence[Drive]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each drive, [piece, direction]: whether it can be entered, and whether it can be left, by every rule."""
    is_open = turns.roadway.open
    arcs = _Arcs(turns.tail, turns.head, len(turns.piece))
    for origins, targets in drives:
        entered = left = is_open
        if origins is not None:
            starts = (2 * origins[:, None] + [0, 1])[is_open[origins]]
            entered = np.bincount(turns.piece[arcs.reached(starts)], minlength=is_open.size).reshape(-1, 2) > 0
        if targets is not None:
            ends = np.flatnonzero(np.isin(turns.piece // 2, targets))
            left = arcs.reached(ends, backwards=True)[: is_open.size].reshape(-1, 2)
        yield entered & is_open, left & is_open
