"""Which streets a drive took: a hidden Markov model, after Newson and Krumm.

A state is a place on a directed edge near a fix. A step costs in proportion to its length on the streets, so that one
search from all the states of a fix finds the best way to each state of the next.
"""

from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import helper, occasional_kernel
from lmd_gis.learning.drives import TOP_SPEED, Drives, plane_scale
from lmd_gis.progress import Progress
from lmd_gis.streets.geometry import ranges, starts_of
from lmd_gis.streets.network.edges import FERRY, Network

STAGE = "Matching the traces to streets"
# A fix further than this from every street is in a yard, or beyond the file.
_REACH_METERS = 50.0
# Segments are filed in a grid by points along them, so that the nine cells around a fix hold all within reach.
_CELL_METERS, _FILING_STEP_METERS = 64.0, 24.0
_ROW_CELLS = 2**24
_MOST_EDGES = 6
# The usual error of a fix among houses, and the detour that is as unlikely as 1.4 such errors.
_NOISE_METERS, _DETOUR_METERS = 10.0, 25.0
# A step may be twice as long as the straight line, and a block more.
_MOST_WINDING, _BLOCK_METERS = 2.0, 200.0
# Drivers prefer faster streets: a metre counts by this power of the time that it takes, beside 30 km/h.
_PREFERENCE, _USUAL_SPEED = 0.25, 30 / 3.6
_FIXES_PER_REPORT = 20_000
_NONE = -1

# A place on the streets: a directed edge, and the metres along it.
SPOT = np.dtype([("directed", "i4"), ("offset", "f4")])


class Passes(NamedTuple):
    """A row for each edge on the way from a fix to the next, in the order of the fixes."""

    fix: np.ndarray
    directed: np.ndarray
    meters: np.ndarray  # negative where a fix falls behind the last, so that noise cancels out


class _Graph(NamedTuple):
    starts: np.ndarray  # node n is left by leaving[starts[n]:starts[n + 1]]
    leaving: np.ndarray
    # By directed edge.
    tail: np.ndarray
    is_open: np.ndarray
    length: np.ndarray
    rate: np.ndarray  # the cost of a metre


class _Search(NamedTuple):
    # By node. They hold only where `visit` is the present search's number.
    visit: np.ndarray
    cost: np.ndarray
    meters: np.ndarray
    source: np.ndarray  # the state that its best way comes from
    entered_by: np.ndarray
    heap_costs: np.ndarray
    heap_nodes: np.ndarray


def match(drives: Drives, network: Network, progress: Progress) -> tuple[Passes, np.ndarray, np.ndarray]:
    """Also the SPOT at which the step from each fix begins, and that at which it ends."""
    progress.report(STAGE, 0.0)
    plane = network.plane * plane_scale(network)
    edge_of = np.repeat(np.arange(len(network.ends)), np.diff(network.starts))
    along = network.along - network.along[network.starts[edge_of]]
    keys, segments = _grid(plane, edge_of, network)
    graph = _graph(network, (_USUAL_SPEED / network.speed) ** _PREFERENCE / _DETOUR_METERS)
    found, (origins, targets) = [], np.zeros((2, len(drives.time)), SPOT)
    for first in range(0, len(drives.time), _FIXES_PER_REPORT):
        progress.report(STAGE, first / len(drives.time))
        part = slice(first, first + _FIXES_PER_REPORT + 1)
        points, count = drives.points[part], len(drives.time[part])
        edges, (offsets, gaps) = np.full((count, _MOST_EDGES), _NONE), np.full((2, count, _MOST_EDGES), _REACH_METERS)
        _nearest_edges(points, *_cells_around(points, keys), segments, plane, along, edge_of, edges, offsets, gaps)
        straight = np.hypot(*np.diff(points, axis=0).T)
        longest = np.minimum(_MOST_WINDING * straight, TOP_SPEED * np.diff(drives.time[part])) + _BLOCK_METERS
        longest = np.append(longest * drives.goes_on[part][:-1], 0)
        directed, offsets, costs = _states(graph, edges, offsets, gaps)
        before, chosen = np.full(costs.shape, _NONE), np.full(count, _NONE)
        _choose(graph, _new_search(graph), directed, offsets, costs, longest, before, chosen)
        rows, spots = np.arange(count), np.zeros(count, SPOT)
        spots["directed"], spots["offset"] = directed[rows, chosen], offsets[rows, chosen]
        origins[part][:-1], targets[part][:-1] = spots[:-1], spots[1:]
        is_joined = (chosen >= 0) & (before[rows, chosen] >= 0)
        passes = _ways(graph, spots, longest * np.roll(is_joined, -1))
        found.append(passes._replace(fix=passes.fix + first))
    return Passes(*map(np.concatenate, zip(*found, strict=True))), origins, targets


def best_ways(network: Network, origins: np.ndarray, targets: np.ndarray, longest: np.ndarray) -> Passes:
    """The quickest from each SPOT to its target, within so many metres. `fix` counts the pairs."""
    spots, reach = (np.column_stack(pair).ravel() for pair in ((origins, targets), (longest, 0.0 * longest)))
    passes = _ways(_graph(network, network.weights / network.speed), spots, reach)
    return passes._replace(fix=passes.fix // 2)


def _ways(graph: _Graph, spots: np.ndarray, longest: np.ndarray) -> Passes:
    """From each SPOT to the next, but for those whose `longest` is 0."""
    room = len(graph.starts) + 10 * _FIXES_PER_REPORT
    buffer = Passes(*(np.zeros(room, kind) for kind in (np.int32, np.int32, np.float32)))
    directed, offsets = spots["directed"].astype(np.int64).reshape(-1, 1), spots["offset"].astype(float).reshape(-1, 1)
    costs = np.zeros_like(offsets)
    found, search, done = [Passes(*(column[:0] for column in buffer))], _new_search(graph), 0
    while done < len(spots):
        done, filled = _trace(graph, search, directed, offsets, costs, longest, done, buffer)
        found.append(Passes(*(column[:filled].copy() for column in buffer)))
    return Passes(*map(np.concatenate, zip(*found, strict=True)))


def _graph(network: Network, rates: np.ndarray) -> _Graph:
    tail = network.ends.ravel()
    is_open = (network.open & (network.traits & FERRY == 0)[:, None]).ravel()
    directed = np.flatnonzero(is_open)
    leaving = directed[np.argsort(tail[directed], kind="stable")]
    starts = starts_of(tail[directed], len(network.degree))
    return _Graph(starts, leaving, tail, is_open, network.length.repeat(2), rates.ravel())


def _new_search(graph: _Graph) -> _Search:
    nodes, room = len(graph.starts) - 1, len(graph.leaving) + 2 * _MOST_EDGES
    by_node = (np.full(nodes, _NONE, kind) for kind in (np.int64, float, float, np.int64, np.int64))
    return _Search._make((*by_node, np.zeros(room), np.zeros(room, np.int64)))


def _cell_keys(points: np.ndarray) -> np.ndarray:
    return np.floor(points / _CELL_METERS).astype(np.int64) @ [1, _ROW_CELLS]


def _grid(plane: np.ndarray, edge_of: np.ndarray, network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Sorted keys of cells, and for each a segment that runs through it, named after its first vertex."""
    vectors = np.diff(plane, axis=0)
    is_street = (edge_of[:-1] == edge_of[1:]) & (network.traits[edge_of[:-1]] & FERRY == 0)
    counts = np.ceil(np.hypot(*vectors.T) / _FILING_STEP_METERS).astype(np.int64) * is_street
    steps, segments = ranges(np.zeros_like(counts), counts)
    keys = _cell_keys(plane[segments] + ((steps + 0.5) / counts[segments])[:, None] * vectors[segments])
    order = np.argsort(keys, kind="stable")
    return keys[order], segments[order]


def _cells_around(points: np.ndarray, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[point, one of three rows of cells]: where its entries in the grid begin and end."""
    middles = _cell_keys(points)[:, None] + np.array([-_ROW_CELLS, 0, _ROW_CELLS])
    return np.searchsorted(keys, middles - 1), np.searchsorted(keys, middles + 1, "right")


def _states(graph: _Graph, edges: np.ndarray, offsets: np.ndarray, gaps: np.ndarray) -> tuple[np.ndarray, ...]:
    """[fix, state]: the directed edge, the metres along it, and the cost, which is infinite for no state."""
    directed = np.maximum(np.hstack([2 * edges, 2 * edges + 1]), 0)
    offsets = np.hstack([offsets, graph.length[directed[:, _MOST_EDGES:]] - offsets])
    costs = np.tile(np.where(edges >= 0, (gaps / _NOISE_METERS) ** 2 / 2, np.inf), 2)
    return directed, offsets, np.where(graph.is_open[directed], costs, np.inf)


@occasional_kernel
def _nearest_edges(
    points: np.ndarray,
    begins: np.ndarray,
    ends: np.ndarray,
    segments: np.ndarray,
    plane: np.ndarray,
    along: np.ndarray,
    edge_of: np.ndarray,
    edges: np.ndarray,
    offsets: np.ndarray,
    gaps: np.ndarray,
) -> None:
    for fix in range(len(points)):
        for row in range(3):
            for entry in range(begins[fix, row], ends[fix, row]):
                at = segments[entry]
                east, north = plane[at + 1, 0] - plane[at, 0], plane[at + 1, 1] - plane[at, 1]
                x, y = points[fix, 0] - plane[at, 0], points[fix, 1] - plane[at, 1]
                share = min(1.0, max(0.0, (x * east + y * north) / (east * east + north * north)))
                gap = np.sqrt((x - share * east) ** 2 + (y - share * north) ** 2)
                # The slot of its edge, or else that of the furthest.
                slot = 0
                for other in range(_MOST_EDGES):
                    if edges[fix, other] == edge_of[at]:
                        slot = other
                        break
                    if gaps[fix, other] > gaps[fix, slot]:
                        slot = other
                if gap < gaps[fix, slot]:
                    edges[fix, slot], gaps[fix, slot] = edge_of[at], gap
                    offsets[fix, slot] = along[at] + share * (along[at + 1] - along[at])


@helper
def _reach(search: _Search, size: int, visit: int, node: int, cost: float, meters: float, source: int, by: int) -> int:
    """Note a way to a node if it is the best so far. Returns the size of the heap."""
    if (search.visit[node] == visit and search.cost[node] <= cost) or size == len(search.heap_nodes):
        return size
    search.visit[node], search.cost[node], search.meters[node] = visit, cost, meters
    search.source[node], search.entered_by[node] = source, by
    at = size
    while at > 0 and search.heap_costs[(at - 1) // 2] > cost:
        above = (at - 1) // 2
        search.heap_costs[at], search.heap_nodes[at] = search.heap_costs[above], search.heap_nodes[above]
        at = above
    search.heap_costs[at], search.heap_nodes[at] = cost, node
    return size + 1


@helper
def _drop_cheapest(search: _Search, size: int) -> int:
    size -= 1
    at, below = 0, 1
    while below < size:
        if below + 1 < size and search.heap_costs[below + 1] < search.heap_costs[below]:
            below += 1
        if search.heap_costs[below] >= search.heap_costs[size]:
            break
        search.heap_costs[at], search.heap_nodes[at] = search.heap_costs[below], search.heap_nodes[below]
        at, below = below, 2 * below + 1
    search.heap_costs[at], search.heap_nodes[at] = search.heap_costs[size], search.heap_nodes[size]
    return size


@helper
def _spread(
    graph: _Graph,
    search: _Search,
    directed: np.ndarray,
    offsets: np.ndarray,
    costs: np.ndarray,
    fix: int,
    longest: float,
    goal: int,
) -> None:
    """Dijkstra's search from the states of a fix, for so many metres or until it comes to the node `goal`."""
    size = 0
    for state in range(directed.shape[1]):
        edge = directed[fix, state]
        rest = graph.length[edge] - offsets[fix, state]
        if costs[fix, state] < np.inf and rest <= longest:
            cost = costs[fix, state] + rest * graph.rate[edge]
            size = _reach(search, size, fix, graph.tail[edge ^ 1], cost, rest, state, _NONE)
    while size and search.heap_nodes[0] != goal:
        node, cost = search.heap_nodes[0], search.heap_costs[0]
        size = _drop_cheapest(search, size)
        if cost > search.cost[node]:
            continue
        for slot in range(graph.starts[node], graph.starts[node + 1]):
            edge = graph.leaving[slot]
            meters = search.meters[node] + graph.length[edge]
            if meters <= longest:
                onward = cost + graph.length[edge] * graph.rate[edge]
                size = _reach(search, size, fix, graph.tail[edge ^ 1], onward, meters, search.source[node], edge)


@occasional_kernel
def _choose(
    graph: _Graph,
    search: _Search,
    directed: np.ndarray,
    offsets: np.ndarray,
    costs: np.ndarray,
    longest: np.ndarray,
    before: np.ndarray,
    chosen: np.ndarray,
) -> None:
    """Viterbi's algorithm. `costs` become those of the best way to each state, and `before` its state a fix earlier."""
    count, width = directed.shape
    for fix in range(count - 1):
        if longest[fix] == 0:
            continue
        _spread(graph, search, directed, offsets, costs, fix, longest[fix], _NONE)
        is_reached = False
        for state in range(width):
            edge, offset, best = directed[fix + 1, state], offsets[fix + 1, state], np.inf
            node = graph.tail[edge]
            if costs[fix + 1, state] == np.inf:
                continue
            if search.visit[node] == fix and search.meters[node] + offset <= longest[fix]:
                best, before[fix + 1, state] = search.cost[node] + offset * graph.rate[edge], search.source[node]
            for last in range(width):
                ahead = offset - offsets[fix, last]
                if directed[fix, last] == edge and -_REACH_METERS <= ahead <= longest[fix]:
                    # Falling behind is noise, and less likely than driving as far the other way.
                    cost = costs[fix, last] + max(ahead, -2 * ahead) * graph.rate[edge]
                    if cost < best:
                        best, before[fix + 1, state] = cost, last
            if best < np.inf:
                costs[fix + 1, state] += best
                is_reached = True
        for state in range(width):
            if is_reached and before[fix + 1, state] == _NONE:
                costs[fix + 1, state] = np.inf
    for fix in range(count - 1, -1, -1):
        if fix + 1 < count and chosen[fix + 1] != _NONE:
            chosen[fix] = before[fix + 1, chosen[fix + 1]]
        if chosen[fix] == _NONE:
            best = np.inf
            for state in range(width):
                if costs[fix, state] < best:
                    best, chosen[fix] = costs[fix, state], state


@helper
def _note(passes: Passes, row: int, fix: int, edge: int, meters: float) -> int:
    passes.fix[row], passes.directed[row], passes.meters[row] = fix, edge, meters
    return row + 1


@occasional_kernel
def _trace(
    graph: _Graph,
    search: _Search,
    directed: np.ndarray,
    offsets: np.ndarray,
    costs: np.ndarray,
    longest: np.ndarray,
    first: int,
    passes: Passes,
) -> tuple[int, int]:
    """The ways between the one state of each fix, while `passes` has room. Returns the next fix and the rows filled."""
    row = 0
    for fix in range(first, len(longest)):
        if row + len(search.visit) + 2 > len(passes.fix):
            return fix, row
        if longest[fix] == 0:
            continue
        start, end = directed[fix, 0], directed[fix + 1, 0]
        if start == end and offsets[fix + 1, 0] - offsets[fix, 0] >= -_REACH_METERS:
            row = _note(passes, row, fix, start, offsets[fix + 1, 0] - offsets[fix, 0])
            continue
        node = graph.tail[end]
        _spread(graph, search, directed, offsets, costs, fix, longest[fix], node)
        if search.visit[node] == fix:
            row = _note(passes, row, fix, end, offsets[fix + 1, 0])
            while search.entered_by[node] != _NONE:
                edge = search.entered_by[node]
                row, node = _note(passes, row, fix, edge, graph.length[edge]), graph.tail[edge]
            row = _note(passes, row, fix, start, graph.length[start] - offsets[fix, 0])
    return len(longest), row
