"""Moving long runs of orders at once: swapping two routes' tails or vehicles, and reversing a stretch."""

from math import inf

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.solver.search.chance import below, uniform
from lmd_gis.solver.search.linked_routes import base_time_of, link, unlink
from lmd_gis.solver.search.moves.insertion import list_spares
from lmd_gis.solver.search.moves.mending import add_renewal, mend, mend_and_reprice
from lmd_gis.solver.search.pricing import reprice_all
from lmd_gis.solver.search.rules.eligibility import may_carry
from lmd_gis.solver.search.rules.sequence import keeps_sequence
from lmd_gis.solver.search.rules.time_windows import keeps_deadlines
from lmd_gis.solver.search.state import UNROUTED, Search, first_row_of, is_order, is_stop, leg_between, start_of
from lmd_gis.solver.search.trips import like_renewal

# A change that sheds more orders than about half a usual ruin is given up: it would be slow, and seldom be accepted.
MOST_SHED = 8


@helper
def cut_tail(search: Search, gap: int) -> None:
    links = search.routes.links
    count, node = 0, links[gap].next
    while is_stop(search, node):
        count, node = count + 1, links[node].next
    if count:
        unlink(search, links[gap].next, count)


@helper
def _append_removed(search: Search, gap: int, first: int, end: int) -> None:
    """Link `removed[first:end]` in after a gap, but for orders that the route may not take there."""
    route = search.routes.links[gap].route
    for index in range(first, end):
        order = search.change.removed[index]
        if not is_order(search, order):
            gap = add_renewal(search, like_renewal(search, order, route), gap, search.routes.links[order].pose)
        elif may_carry(search, order, route) and keeps_sequence(search, order, gap):
            link(search, order, gap, search.routes.links[order].pose)
            gap = order


@helper
def _forget_relinked(search: Search) -> None:
    counts, removed, kept = search.change.counts[0], search.change.removed, 0
    for index in range(counts.removed):
        if search.routes.links[removed[index]].route == UNROUTED and is_order(search, removed[index]):
            removed[kept] = removed[index]
            kept += 1
    counts.removed = kept


@helper
def exchange_tails(search: Search, gap: int, other_gap: int) -> bool:
    """Swap what follows two gaps. False if too many orders do not fit their new route."""
    counts = search.change.counts[0]
    first = counts.removed
    cut_tail(search, gap)
    middle = counts.removed
    cut_tail(search, other_gap)
    _append_removed(search, other_gap, first, middle)
    _append_removed(search, gap, middle, counts.removed)
    _forget_relinked(search)
    route, other = search.routes.links[gap].route, search.routes.links[other_gap].route
    if search.problem.uses.trips or search.problem.uses.pairs:
        mend(search, route)
        mend(search, other)
    if counts.removed > first + MOST_SHED:
        return False
    reprice_all(search, route)
    reprice_all(search, other)
    return True


@inlined
def exchange_vehicles(search: Search, route: int) -> bool:
    """Swap a route's orders with those of a vehicle of another kind: as often an empty one as any."""
    share, kinds = search.share, search.problem.kinds
    list_spares(search)
    if share.counts[0].spares and uniform(search) < 0.5:
        other = share.spares[below(search, share.counts[0].spares)]
    else:
        other = below(search, len(kinds))
    if not share.may_use[other] or kinds[other] == kinds[route]:
        return True
    return exchange_tails(search, start_of(search, route), start_of(search, other))


@helper
def reverse_after(search: Search, gap: int, seed: int) -> None:
    """Reverse the stretch between a gap and a near order on its route, which makes the two adjacent."""
    links, neighbours, counts = search.routes.links, search.problem.neighbours, search.change.counts[0]
    route = links[gap].route
    other = neighbours[seed, below(search, neighbours.shape[1])] if neighbours.shape[1] else gap
    if links[other].route != route or other == gap:
        return
    count, node = 0, gap
    while node != other and node != start_of(search, route) + 1:
        count, node = count + 1, links[node].next
    if node != other:
        return
    first = counts.removed
    unlink(search, links[gap].next, count)
    for index in range(first, counts.removed):
        _append_removed(search, gap, index, index + 1)
    _forget_relinked(search)
    mend_and_reprice(search, route)


@inlined
def _crossing_time(search: Search, gap: int, other_gap: int) -> float:
    """The drive from a gap into what follows another, or infinity if that would miss a deadline."""
    links = search.routes.links
    following, first_row = links[other_gap].next, first_row_of(search, links[gap].route)
    travel = base_time_of(
        leg_between(search, first_row, links[gap].pose, links[following].pose),
        search.problem.vehicles[links[gap].route],
    )
    return travel if keeps_deadlines(search, gap, travel, following) else inf


@helper
def best_crossing(search: Search, gap: int, route: int) -> int:
    """The gap of a route at which swapping tails adds least driving, or -1. With windows, few swaps are in time."""
    links = search.routes.links
    best, least = -1, inf
    other = start_of(search, route)
    for _ in range(search.routes.totals[route].count + 1):
        added = _crossing_time(search, gap, other) + _crossing_time(search, other, gap) - links[other].travel
        swaps_all = not (is_stop(search, gap) or is_stop(search, other))
        swaps_none = not (is_stop(search, links[gap].next) or is_stop(search, links[other].next))
        if added < least and not (swaps_all or swaps_none):
            best, least = other, added
        other = links[other].next
    return best
