"""A packed plan is a plan as the search takes it in and gives it out: each node's next node, pose and window.

Only the nodes that are reached from a start count. A renewal is held by the order after it.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from lmd_gis.solver.route import Activity, ActivityKind, BreakPlace, Route
from lmd_gis.solver.search.rules.breaks import AFTER_SERVICE, ON_ARRIVAL, ON_THE_WAY, SLOTS_PER_NODE
from lmd_gis.solver.search.state import NEXT, NO_RENEWAL, POSE, RENEWAL, RENEWAL_POSE, WINDOW, Search

_BREAK_PLACES = {
    ON_THE_WAY: BreakPlace.ROADSIDE,
    ON_ARRIVAL: BreakPlace.STOP_AFTER,
    AFTER_SERVICE: BreakPlace.STOP_BEFORE,
}


def pack_sequences(search: Search, sequences: Mapping[int, Sequence[int]]) -> np.ndarray:
    """The plan in which each given vehicle has a `Route.sequence`, each stop in its first pose and window."""
    problem, count = search.problem, search.problem.order_count
    nodes, packed = problem.nodes[: problem.first_renewal], np.zeros_like(search.packed.plans[0])
    packed[:, : WINDOW + 1] = np.column_stack([np.arange(len(nodes)) + 1, nodes["pose"], nodes["first_window"]])
    packed[:, RENEWAL : RENEWAL + 1] = NO_RENEWAL
    for vehicle, sequence in sequences.items():
        in_turn = [count + 2 * vehicle, *(order for order in sequence if order >= 0), count + 2 * vehicle + 1]
        packed[in_turn[:-1], NEXT] = in_turn[1:]
        own = range(*problem.vehicles[["first_renewal", "end_renewal"]][vehicle].tolist())
        for before, order in pairwise(sequence if own else ()):
            if ~before in own and order >= 0:
                packed[order, [RENEWAL, RENEWAL_POSE]] = ~before, problem.renewals["pose"][~before]
    return packed


def routes_of(search: Search, packed: np.ndarray) -> list[Route]:
    """The used routes of a packed plan, with their breaks and starts where the search placed them last."""
    count, rows = search.problem.order_count, packed.tolist()
    problem, slots = search.problem, search.routes.break_slots.tolist()
    # [order, profile]
    own_firsts = (
        problem.window_spans[..., 0]
        if problem.uses.own_windows
        else np.zeros(problem.vehicles["profile"].max() + 1, int)
    )
    first_windows = (problem.nodes["first_window"][:count, None] + own_firsts).tolist()

    def taken(breaks: range, node: int, when: int) -> Iterator[Activity]:
        rows = (row for row in breaks if divmod(slots[row], SLOTS_PER_NODE) == (node, when))
        return (Activity(ActivityKind.BREAK, row, taken_at=_BREAK_PLACES[when]) for row in rows)

    def activities(start: int, breaks: range) -> Iterator[Activity]:
        (node, pose, window, *_), profile = rows[start], int(problem.vehicles["profile"][(start - count) // 2])
        yield Activity(ActivityKind.START, pose=pose, window=window)
        yield from taken(breaks, start, AFTER_SERVICE)
        while node < count:
            following, pose, window, *renewal = rows[node]
            if renewal and renewal[0] != NO_RENEWAL:
                yield from taken(breaks, search.routes.links["previous"][node], ON_THE_WAY)
                yield Activity(ActivityKind.RENEWAL, *renewal)
            yield from taken(breaks, node, ON_THE_WAY)
            yield from taken(breaks, node, ON_ARRIVAL)
            yield Activity(ActivityKind.SERVICE, node, pose, window - first_windows[node][profile])
            yield from taken(breaks, node, AFTER_SERVICE)
            node = following
        yield from taken(breaks, node, ON_THE_WAY)
        yield Activity(ActivityKind.END, pose=rows[node][POSE], window=rows[node][WINDOW])

    owed = search.problem.vehicles[["first_break", "end_break"]].tolist()
    starts = search.routes.totals["start"].tolist() if search.problem.uses.irregular else [None] * len(owed)
    return [
        Route(vehicle, tuple(activities(count + 2 * vehicle, range(*owed[vehicle]))), starts[vehicle])
        for vehicle in np.flatnonzero(packed[count::2, NEXT] < count).tolist()
    ]
