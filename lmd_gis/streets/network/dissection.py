"""Nested dissection: an order of the edges in which small sets of them, ranked last, cut the network apart."""

from importlib.util import find_spec

import numpy as np
from scipy.sparse import csgraph, csr_array

from lmd_gis.streets.geometry import ranges, starts_of
from lmd_gis.streets.network.edges import Network

# The axes and the diagonals. Each further direction would cost another maximum flow in every round.
_DIRECTIONS = ((1, 0), (0, 1), (1, 1), (1, -1))
# The share of a part's nodes, at each end of a direction, that its cut must keep apart.
_END_SHARE = 0.3
_SOURCE, _SINK = 0, 1


def dissection_ranks(network: Network) -> np.ndarray:
    """METIS is quicker, but has no package for Windows. Either order gives the same legs."""
    return _by_metis(network) if find_spec("pymetis") else _by_inertial_flow(network)


def _by_metis(network: Network) -> np.ndarray:
    import pymetis

    count, nodes = len(network.ends), network.ends.ravel()
    starts = starts_of(nodes, len(network.degree))
    by_node = np.argsort(nodes, kind="stable")
    others, own = ranges(starts[nodes], np.diff(starts)[nodes])
    pairs = np.sort(own // 2 * count + by_node[others] // 2)
    pairs = pairs[(pairs // count != pairs % count) & (np.diff(pairs, prepend=-1) > 0)]
    if not len(pairs):
        return np.arange(count)
    adjacency = pymetis.CSRAdjacency(starts_of(pairs // count, count), pairs % count)
    return np.array(pymetis.nested_dissection(adjacency)[1], np.int64)


def _by_inertial_flow(network: Network) -> np.ndarray:
    """Schild and Sommer's method. Each round cuts every part in two, along whichever direction cuts fewest edges."""
    ends, places = network.ends, np.zeros((len(network.degree), 2))
    places[ends[:, 0]], places[ends[:, 1]] = network.plane[network.starts[:-1]], network.plane[network.starts[1:] - 1]
    lines = [np.argsort(places @ direction, kind="stable") for direction in _DIRECTIONS]
    part, rounds_uncut = np.zeros(len(places), np.int64), np.zeros(len(ends), np.int64)
    is_loop = ends[:, 0] == ends[:, 1]
    while len(inner := np.flatnonzero((part[ends[:, 0]] == part[ends[:, 1]]) & ~is_loop)):
        rounds_uncut[inner] += 1
        tails, heads = ends[inner].T
        sides = np.array([_least_cut(tails, heads, part, line) for line in lines])
        sizes = [np.bincount(part[tails], side[tails] != side[heads], part.max() + 1) for side in sides]
        side = sides[np.argmin(sizes, axis=0)[part], np.arange(len(part))]
        part = np.unique(2 * part + side, return_inverse=True)[1]
    return np.argsort(np.lexsort((part[ends[:, 0]], -rounds_uncut, ~is_loop)))


def _least_cut(tails: np.ndarray, heads: np.ndarray, part: np.ndarray, line: np.ndarray) -> np.ndarray:
    """[node]: its side of the least cut between the two ends of its part. `line` has all nodes along a direction."""
    in_parts = line[np.argsort(part[line], kind="stable")]
    starts = starts_of(part, int(part.max()) + 1)
    from_first = np.argsort(in_parts) - starts[part]
    size = np.diff(starts)[part]
    at_an_end = np.maximum(1, size * _END_SHARE // 1)
    vertex = np.select(
        [from_first < at_an_end, from_first >= size - at_an_end], [_SOURCE, _SINK], np.arange(len(part)) + 2
    )
    pairs = np.column_stack([vertex[tails], vertex[heads]]).astype(np.int32)
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    capacity = csr_array(
        (np.ones(pairs.size, np.int32), (pairs.ravel(), pairs[:, ::-1].ravel())), shape=(len(part) + 2,) * 2
    )
    residual = capacity - csgraph.maximum_flow(capacity, _SOURCE, _SINK).flow
    return np.isin(vertex, csgraph.breadth_first_order(residual > 0, _SOURCE, return_predecessors=False))
