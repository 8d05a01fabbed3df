"""The two orders of a pair are served in turn on one trip. They are removed together, and inserted together.

The limit on the time between them is read off the frozen legs where those are the true ones, and else kept by the walk.
"""

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.solver.instance import FIRST, LAST
from lmd_gis.solver.search.state import Search, is_order, start_of

# What `mark_parted` leaves in `pair_marks` for a first order whose second follows on its trip, and for that second.
WHOLE = -1


@inlined
def lead_of(search: Search, order: int) -> int:
    """The order that is inserted in the name of both."""
    partner = search.problem.nodes[order].partner
    return partner if partner >= 0 and search.problem.details[order].is_second else order


@inlined
def may_follow(search: Search, first: int, second: int) -> bool:
    """Whether their own anchors and ranks allow the two in that turn."""
    one, other = search.problem.nodes[first], search.problem.nodes[second]
    return one.anchor != LAST and other.anchor != FIRST and (other.rank == 0 or one.rank <= other.rank)


@helper
def mark_ride(search: Search, second: int, route: int) -> bool:
    """Lower `spare_transit` in the gaps that a pair's goods ride through, and say whether they keep their limit."""
    links, frozen, first = search.routes.links, search.routes.frozen, search.problem.nodes[second].partner
    if links[first].route != route:
        return True
    gap = links[second].previous
    spare = search.problem.details[second].max_transit - (
        frozen[gap].leaves + frozen[gap].travel - frozen[first].leaves
    )
    while gap != links[first].previous and gap != start_of(search, route):
        trip = search.routes.trips[gap]
        trip.spare_transit, gap = min(trip.spare_transit, spare), links[gap].previous
    return spare >= 0


@inlined
def delay_of_next(search: Search, gap: int, arrival: float) -> float:
    """If the stop after a gap is reached at a new time."""
    return arrival - search.routes.timings[gap].ready - search.routes.frozen[gap].travel


@inlined
def prolongs_a_ride(search: Search, gap: int, arrival: float) -> bool:
    """Past its limit, if the stop after a gap is reached at a new time, and no later wait takes up the delay."""
    delay, rest = delay_of_next(search, gap, arrival), search.routes.timings[search.routes.links[gap].next]
    return delay > search.routes.trips[gap].spare_transit and arrival - delay + rest.run_after >= rest.ready_after


@helper
def mark_parted(search: Search, route: int) -> None:
    """Set `pair_marks` to WHOLE for those of a route's orders that keep the rule. All must be 0 before."""
    links, marks, trip = search.routes.links, search.scratch.pair_marks, start_of(search, route)
    node, end = links[trip].next, trip + 1
    while node != end:
        if not is_order(search, node):
            trip = node
        elif search.problem.nodes[node].partner >= 0:
            lead = lead_of(search, node)
            is_whole = lead != node and marks[lead] == trip
            marks[node] = trip if lead == node else 0
            if is_whole:
                marks[lead] = marks[node] = WHOLE
        node = links[node].next
