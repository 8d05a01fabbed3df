"""Queries on the hierarchy: labels, the table of legs, and single paths."""

from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import helper, inlined, kernel, occasional_kernel
from lmd_gis.kernels.legs import (
    IMPEDANCE,
    LEAST_ONWARD,
    LEG,
    NO_PATH,
    PLACE,
    UNREACHABLE,
    along_one_piece,
    is_shorter,
    joined,
)
from lmd_gis.paths.hierarchy import NO_VERTEX, Upward

# Poses that share one sweep. They fill several vector registers, and a vertex's lanes still take only 512 bytes.
LANES = 32


class Seeds(NamedTuple):
    """Where a search from or to pose p begins: rows[starts[p]:starts[p + 1]], each a vertex, impedance and leg."""

    starts: np.ndarray
    rows: np.ndarray


class Climb(NamedTuple):
    """The scratch space of one upward search."""

    weight: np.ndarray  # [vertex]: impedance and leg; NO_PATH between searches
    came_from: np.ndarray  # [vertex]: the vertex below, or -1 - the row of its seed
    reached: np.ndarray  # the vertices reached, ascending
    cursors: np.ndarray


class Query(NamedTuple):
    """What one thread needs to search from and to any pose."""

    forward: Upward
    backward: Upward
    leaving: Seeds
    entering: Seeds
    spots: np.ndarray
    out: Climb
    into: Climb


def new_climb(vertex_count: int, seeds: Seeds) -> Climb:
    cursors = np.empty(np.diff(seeds.starts).max(initial=0), np.int64)
    return Climb(
        np.full((vertex_count, 2), NO_PATH), np.empty(vertex_count, np.int64), np.empty(vertex_count, np.int64), cursors
    )


@inlined
def _offer(climb: Climb, vertex: int, impedance: int, leg: int, source: int) -> None:
    if is_shorter(impedance, leg, climb.weight[vertex, 0], climb.weight[vertex, 1]):
        climb.weight[vertex, 0] = impedance
        climb.weight[vertex, 1] = leg
        climb.came_from[vertex] = source


@helper
def _begin_climb(seeds: Seeds, pose: int, climb: Climb) -> int:
    """Returns the number of the tree's branches that the search goes up."""
    first = seeds.starts[pose]
    for row in range(first, seeds.starts[pose + 1]):
        climb.cursors[row - first] = seeds.rows[row, PLACE]
        _offer(climb, seeds.rows[row, PLACE], seeds.rows[row, IMPEDANCE], seeds.rows[row, LEG], -1 - row)
    return seeds.starts[pose + 1] - first


@inlined
def _lowest(climb: Climb, branches: int, vertex: int) -> int:
    """Of a vertex and those at which the branches have got."""
    for branch in range(branches):
        if climb.cursors[branch] != NO_VERTEX and (vertex == NO_VERTEX or climb.cursors[branch] < vertex):
            vertex = climb.cursors[branch]
    return vertex


@inlined
def _pass(graph: Upward, climb: Climb, branches: int, vertex: int, count: int, limit: int) -> int:
    """Go on from a vertex unless its impedance is above the limit, and count it if it was reached."""
    for branch in range(branches):
        if climb.cursors[branch] == vertex:
            climb.cursors[branch] = graph.parent[vertex]
    impedance, leg = climb.weight[vertex, 0], climb.weight[vertex, 1]
    if impedance >= NO_PATH:
        return count
    climb.reached[count] = vertex
    if impedance <= limit:
        for arc in range(graph.starts[vertex], graph.starts[vertex + 1]):
            upper, further = graph.upper[arc], impedance + graph.weight[arc, 0]
            # Most arcs lose on impedance alone, and their legs need not be joined.
            if further <= climb.weight[upper, 0]:
                _offer(climb, upper, further, joined(leg, graph.weight[arc, 1]), vertex)
    return count + 1


@helper
def _climb(graph: Upward, seeds: Seeds, pose: int, climb: Climb) -> int:
    """Search up from a pose, along the tree's branches from its seeds, and count the vertices reached."""
    branches, count = _begin_climb(seeds, pose, climb), 0
    while True:
        vertex = _lowest(climb, branches, NO_VERTEX)
        if vertex == NO_VERTEX:
            return count
        count = _pass(graph, climb, branches, vertex, count, NO_PATH)


@inlined
def _forget(climb: Climb, count: int) -> None:
    for index in range(count):
        climb.weight[climb.reached[index], 0] = NO_PATH


@helper
def _write_label(
    graph: Upward, opposite: Upward, seeds: Seeds, pose: int, climb: Climb, hubs: np.ndarray, written: int
) -> int:
    """Returns where the label ends. A vertex that a higher one reaches sooner is on no shortest path."""
    count, first = _climb(graph, seeds, pose, climb), written
    for index in range(count):
        vertex = climb.reached[index]
        impedance, is_needed = climb.weight[vertex, 0], True
        for arc in range(opposite.starts[vertex], opposite.starts[vertex + 1]):
            if climb.weight[opposite.upper[arc], 0] + opposite.weight[arc, 0] < impedance:
                is_needed = False
                break
        if is_needed:
            hubs[written, PLACE] = vertex
            hubs[written, IMPEDANCE] = impedance
            hubs[written, LEG] = climb.weight[vertex, 1]
            written += 1
    _forget(climb, count)
    least = NO_PATH
    for entry in range(written - 1, first - 1, -1):
        least = hubs[entry, LEAST_ONWARD] = min(least, hubs[entry, IMPEDANCE])
    return written


@occasional_kernel
def write_labels(query: Query, first: int, sizes: np.ndarray, hubs: np.ndarray) -> int:
    """Write the two labels of each pose from the first on, while any would fit. Returns for how many poses."""
    forward, backward, leaving, entering, _, out, into = query
    pose = end = 0
    while pose < len(sizes) and end + 2 * len(forward.parent) <= len(hubs):
        middle = _write_label(forward, backward, leaving, first + pose, out, hubs, end)
        sizes[pose, 0] = middle - end
        end = _write_label(backward, forward, entering, first + pose, into, hubs, middle)
        sizes[pose, 1] = end - middle
        pose += 1
    return pose


@kernel
def mark_above(graph: Upward, marked: np.ndarray) -> None:
    for vertex in range(len(marked)):
        if marked[vertex]:
            for arc in range(graph.starts[vertex], graph.starts[vertex + 1]):
                marked[graph.upper[arc]] = True


@inlined
def _relax_lanes(lanes: np.ndarray, vertex: int, upper: int, impedance: int, leg: int) -> None:
    # The width is read at run time: a constant one would be unrolled before LLVM could vectorise it.
    for lane in range(lanes.shape[2]):
        new_impedance = lanes[upper, 0, lane] + impedance
        new_leg = joined(lanes[upper, 1, lane], leg)
        old_impedance, old_leg = lanes[vertex, 0, lane], lanes[vertex, 1, lane]
        shorter = is_shorter(new_impedance, new_leg, old_impedance, old_leg)
        lanes[vertex, 0, lane] = new_impedance if shorter else old_impedance
        lanes[vertex, 1, lane] = new_leg if shorter else old_leg


@helper
def _sweep_down(part: Upward, lanes: np.ndarray, seeded: np.ndarray, count: int) -> None:
    for vertex in range(count - 1, -1, -1):
        if not seeded[vertex]:
            _clear_lanes(lanes, vertex)
        seeded[vertex] = False
        for arc in range(part.starts[vertex], part.starts[vertex + 1]):
            _relax_lanes(lanes, vertex, part.upper[arc], part.weight[arc, 0], part.weight[arc, 1])


@inlined
def _clear_lanes(lanes: np.ndarray, vertex: int) -> None:
    for lane in range(lanes.shape[2]):
        lanes[vertex, 0, lane], lanes[vertex, 1, lane] = NO_PATH, 0


class Sweep(NamedTuple):
    """The part of the hierarchy above some far poses, renumbered, with one thread's scratch space."""

    slot: np.ndarray  # [vertex]: its number in the part, or NO_VERTEX
    part: Upward
    far_seeds: Seeds  # in the part's numbers, for each of `far_poses` in turn
    far_poses: np.ndarray
    lanes: np.ndarray  # [vertex of the part, impedance or leg, lane]
    seeded: np.ndarray


@helper
def _sweep(graph: Upward, seeds: Seeds, poses: np.ndarray, sweep: Sweep, climb: Climb) -> None:
    for lane in range(len(poses)):
        count = _climb(graph, seeds, poses[lane], climb)
        for index in range(count):
            vertex = climb.reached[index]
            slot = sweep.slot[vertex]
            if slot != NO_VERTEX:
                if not sweep.seeded[slot]:
                    sweep.seeded[slot] = True
                    _clear_lanes(sweep.lanes, slot)
                sweep.lanes[slot, 0, lane] = climb.weight[vertex, 0]
                sweep.lanes[slot, 1, lane] = climb.weight[vertex, 1]
        _forget(climb, count)
    _sweep_down(sweep.part, sweep.lanes, sweep.seeded, len(sweep.seeded))


@helper
def _read_leg(sweep: Sweep, far: int, lane: int, best_impedance: int, best_leg: int) -> int:
    rows = sweep.far_seeds.rows
    for row in range(sweep.far_seeds.starts[far], sweep.far_seeds.starts[far + 1]):
        impedance = sweep.lanes[rows[row, PLACE], 0, lane] + rows[row, IMPEDANCE]
        leg = joined(sweep.lanes[rows[row, PLACE], 1, lane], rows[row, LEG])
        if impedance < NO_PATH and is_shorter(impedance, leg, best_impedance, best_leg):
            best_impedance, best_leg = impedance, leg
    return best_leg


@kernel
def fill_table(
    graph: Upward,
    seeds: Seeds,
    poses: np.ndarray,
    sweep: Sweep,
    climb: Climb,
    spots: np.ndarray,
    table: np.ndarray,
    outward: bool,
) -> None:
    """The legs between up to LANES poses, side by side, and all far poses: from them if `outward`, else to them."""
    _sweep(graph, seeds, poses, sweep, climb)
    for far in range(len(sweep.far_poses)):
        other = sweep.far_poses[far]
        for lane in range(len(poses)):
            origin, target = (poses[lane], other) if outward else (other, poses[lane])
            impedance, leg = NO_PATH, UNREACHABLE
            own, theirs = spots[origin, 0, PLACE], spots[target, 0, PLACE]
            if own == theirs or own < 0 or theirs < 0:
                impedance, leg, _ = along_one_piece(spots, origin, target)
            table[origin, target] = _read_leg(sweep, far, lane, impedance, leg)


@helper
def _middle(graph: Upward, lower: int, upper: int) -> int:
    arc = graph.starts[lower]
    while graph.upper[arc] != upper:
        arc += 1
    return graph.middle[arc]


@helper
def _find_path(
    query: Query, origin: int, target: int, stack: np.ndarray, path: np.ndarray, begin: int
) -> tuple[int, int]:
    """Write the vertices entered on the way into `path`. Returns their count and the row of the seed that it left by.

    A way along one piece has no vertices, and its heading instead of a row. With no way the count is -1.
    """
    forward, backward, leaving, entering, spots, out, into = query
    best_impedance, best_leg, heading = along_one_piece(spots, origin, target)
    out_branches, in_branches = _begin_climb(leaving, origin, out), _begin_climb(entering, target, into)
    top, out_count, in_count = NO_VERTEX, 0, 0
    # Side by side, so that near poses meet early and the rest of the tree costs next to nothing.
    while True:
        vertex = _lowest(into, in_branches, _lowest(out, out_branches, NO_VERTEX))
        if vertex == NO_VERTEX:
            break
        impedance = out.weight[vertex, 0] + into.weight[vertex, 0]
        leg = joined(out.weight[vertex, 1], into.weight[vertex, 1])
        if impedance < NO_PATH and is_shorter(impedance, leg, best_impedance, best_leg):
            best_impedance, best_leg, top = impedance, leg, vertex
        out_count = _pass(forward, out, out_branches, vertex, out_count, best_impedance)
        in_count = _pass(backward, into, in_branches, vertex, in_count, best_impedance)
    _forget(out, out_count)
    _forget(into, in_count)
    if best_leg == UNREACHABLE:
        return -1, heading
    if top == NO_VERTEX:
        return 0, heading
    # The stack holds the vertices still to be reached, the next on top.
    depth, vertex = 0, top
    while into.came_from[vertex] >= 0:
        depth, vertex = depth + 1, into.came_from[vertex]
    vertex = top
    for level in range(depth - 1, -1, -1):
        vertex = stack[level] = into.came_from[vertex]
    vertex = top
    while out.came_from[vertex] >= 0:
        stack[depth] = vertex
        depth, vertex = depth + 1, out.came_from[vertex]
    seed_row = -1 - out.came_from[vertex]
    count = 1
    path[begin] = vertex
    while depth:
        goal = stack[depth - 1]
        middle = _middle(forward, vertex, goal) if vertex < goal else _middle(backward, goal, vertex)
        if middle == NO_VERTEX:
            vertex = path[begin + count] = goal
            count, depth = count + 1, depth - 1
        else:
            stack[depth] = middle
            depth += 1
    return count, seed_row


@kernel
def find_paths(query: Query, pairs: np.ndarray, stack: np.ndarray, vertices: np.ndarray, found: np.ndarray) -> int:
    """As `_find_path` for each origin and target in turn, while any path would fit. Returns for how many."""
    done = end = 0
    while done < len(pairs) and end + len(stack) <= len(vertices):
        found[done, 0], found[done, 1] = _find_path(query, pairs[done, 0], pairs[done, 1], stack, vertices, end)
        end += max(0, found[done, 0])
        done += 1
    return done
