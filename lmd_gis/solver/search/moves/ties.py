"""Where it costs nothing, a stop is served when first passed, and orders at one position are served together.

Nor does a vehicle renew for nothing.
"""

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.kernels.legs import distance_of
from lmd_gis.solver.search.accepted_changes import keep_change
from lmd_gis.solver.search.linked_routes import added_cost, begin_change, link, undo_change, unlink
from lmd_gis.solver.search.moves.headings import repick_headings
from lmd_gis.solver.search.moves.mending import join_trips, mend_and_reprice
from lmd_gis.solver.search.rules.eligibility import may_carry
from lmd_gis.solver.search.rules.sequence import keeps_sequence
from lmd_gis.solver.search.state import UNROUTED, Search, first_row_of, is_order, leg_between, start_of

# One move can make the next possible. Free moves could also go round in a circle, so the passes are counted.
_MOST_PASSES = 20
# Of a route's cost: what summing it in another order may add.
_ROUNDING = 1e-12


@helper
def try_move(search: Search, order: int, gap: int, most: float) -> bool:
    """Move an order to a gap and choose the headings again. Keeps that if it adds less than `most` to the cost."""
    begin_change(search)
    source, route = search.routes.links[order].route, search.routes.links[gap].route
    if source != UNROUTED:
        unlink(search, order, 1)
    if may_carry(search, order, route) and keeps_sequence(search, order, gap):
        link(search, order, gap, search.problem.nodes[order].pose)
        for index in range(search.change.counts[0].routes):
            mend_and_reprice(search, search.change.routes[index])
            repick_headings(search, search.change.routes[index])
        # Mending takes off a pair that the move has parted.
        if search.change.counts[0].removed == (source != UNROUTED) and added_cost(search) < most:
            keep_change(search)
            return True
    undo_change(search)
    return False


@helper
def _distance_to(search: Search, node: int, order: int) -> int:
    """From a routed node to the nearer pose of an order."""
    own, given = search.routes.links[node], search.problem.nodes[order]
    first_row = first_row_of(search, own.route)
    one_way = distance_of(leg_between(search, first_row, own.pose, given.pose))
    return min(one_way, distance_of(leg_between(search, first_row, own.pose, given.other_pose)))


@inlined
def _rounding(search: Search, route: int) -> float:
    return _ROUNDING * abs(search.routes.totals[route].cost)


@helper
def _serve_at_first_pass(search: Search, order: int) -> bool:
    route = search.routes.links[order].route
    gap = start_of(search, route)
    # From the last gap that the vehicle drives before the order, moving the order gains nothing.
    last_driven = search.routes.links[order].previous
    while is_order(search, last_driven) and search.routes.links[last_driven].distance == 0:
        last_driven = search.routes.links[last_driven].previous
    while gap != last_driven:
        own = search.routes.links[gap]
        passes = own.distance > 0 and _distance_to(search, gap, order) <= own.distance
        if passes and try_move(search, order, gap, _rounding(search, route)):
            return True
        gap = own.next
    return False


@helper
def _halt_of(search: Search, order: int) -> tuple[int, int, int]:
    """The first and the last of the orders that are served in one halt with this one, and how many they are."""
    links, first, last, count = search.routes.links, order, order, 1
    while is_order(search, links[first].previous) and links[links[first].previous].distance == 0:
        first, count = links[first].previous, count + 1
    while is_order(search, links[last].next) and links[last].distance == 0:
        last, count = links[last].next, count + 1
    return first, last, count


@helper
def _join_company(search: Search, order: int) -> bool:
    """Move an order to another halt at its position, if that one is at least as large."""
    own_first, _, own_count = _halt_of(search, order)
    for rank in range(search.problem.neighbours.shape[1]):
        other = search.problem.neighbours[order, rank]
        route = search.routes.links[other].route
        if route == UNROUTED or _distance_to(search, other, order) > 0:
            continue
        first, last, count = _halt_of(search, other)
        before, most = search.routes.links[first].previous, _rounding(search, route)
        if count < own_count or first == own_first or before == order:
            continue
        if try_move(search, order, last, most) or try_move(search, order, before, most):
            return True
    return False


@helper
def _drop_needless_renewals(search: Search) -> None:
    for node in range(search.problem.first_renewal, len(search.routes.links) - 1):
        route = search.routes.links[node].route
        if route != UNROUTED:
            begin_change(search)
            join_trips(search, node, search.routes.totals[route].cost + _rounding(search, route) + _ROUNDING)
            keep_change(search)


@helper
def settle_ties(search: Search) -> None:
    _drop_needless_renewals(search)
    for joining in range(2):
        for _ in range(_MOST_PASSES):
            moved = False
            for order in range(search.problem.order_count):
                if search.routes.links[order].route != UNROUTED:
                    moved |= _join_company(search, order) if joining else _serve_at_first_pass(search, order)
            if not moved:
                break
    _drop_needless_renewals(search)
