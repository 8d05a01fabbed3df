"""What must go with the orders that a move takes off a route: their partners, and renewals that load nothing."""

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.solver.search.linked_routes import link, unlink
from lmd_gis.solver.search.pricing import reprice_all
from lmd_gis.solver.search.rules.capacity import overload_of
from lmd_gis.solver.search.rules.pairs import WHOLE, mark_parted
from lmd_gis.solver.search.state import NO_RENEWAL, Search, is_order, is_renewal, start_of
from lmd_gis.solver.search.trips import take_from_pool

# While overloads are allowed, joining two trips may add this many usual orders to them.
_JOINED_OVERLOAD = 2


@helper
def add_renewal(search: Search, row: int, gap: int, pose: int) -> int:
    """Returns the gap after it. With no row, or none left in the pool, that is the given gap."""
    node = NO_RENEWAL if row == NO_RENEWAL else take_from_pool(search, row)
    if node == NO_RENEWAL:
        return gap
    given = search.problem.nodes[node]
    link(search, node, gap, pose if pose == given.other_pose else given.pose)
    return node


@inlined
def drop_renewal(search: Search, node: int) -> int:
    gap = unlink(search, node, 1)
    search.change.counts[0].removed -= 1
    return gap


@helper
def mend(search: Search, route: int) -> None:
    """The route needs `reprice_all` afterwards."""
    links, start = search.routes.links, start_of(search, route)
    if search.problem.uses.pairs:
        mark_parted(search, route)
        node = links[start].next
        while node != start + 1:
            if search.problem.nodes[node].partner >= 0:
                is_parted, search.scratch.pair_marks[node] = search.scratch.pair_marks[node] != WHOLE, 0
                node = unlink(search, node, 1) if is_parted else node
            node = links[node].next
    drop_idle_renewals(search, route)


@helper
def drop_idle_renewals(search: Search, route: int) -> None:
    links, start = search.routes.links, start_of(search, route)
    node = links[start + 1].previous
    while search.routes.totals[route].renewals and node != start:
        is_idle = is_renewal(search, node) and not is_order(search, links[node].next)
        node = drop_renewal(search, node) if is_idle else links[node].previous


@inlined
def mend_and_reprice(search: Search, route: int) -> None:
    if search.problem.uses.trips or search.problem.uses.pairs:
        mend(search, route)
    reprice_all(search, route)


@helper
def join_trips(search: Search, renewal: int, most: float) -> bool:
    """Drop a renewal if its route then costs less than `most`."""
    own, totals = search.routes.links[renewal], search.routes.totals[search.routes.links[renewal].route]
    route, pose = own.route, own.pose
    gap = drop_renewal(search, renewal)
    if overload_of(search, route) <= totals.overload + _JOINED_OVERLOAD * (search.problem.prices[0].overload > 0):
        reprice_all(search, route)
        if totals.cost < most:
            return True
    link(search, renewal, gap, pose)
    reprice_all(search, route)
    return False
