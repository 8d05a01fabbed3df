"""A route's trips: the renewals between them, which come from a pool, and what each gap knows of its own."""

from math import inf

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.solver.search.rules.pairs import mark_ride
from lmd_gis.solver.search.state import NO_RENEWAL, UNROUTED, Search, is_order, start_of, window_of


@helper
def take_from_pool(search: Search, row: int) -> int:
    """An unrouted node that now stands for a row of the renewals, or NO_RENEWAL.

    One that the change under way has freed is not taken, since undoing brings it back as it was.
    """
    problem, links = search.problem, search.routes.links
    # The last is kept for trials.
    for node in range(problem.first_renewal, len(links) - 1):
        if links[node].route == UNROUTED and links[node].saved_in != search.change.counts[0].number:
            stand_for(search, node, row)
            return node
    return NO_RENEWAL


@inlined
def stand_for(search: Search, node: int, row: int) -> None:
    problem, window = search.problem, window_of(search, node)
    renewal, given, detail = problem.renewals[row], problem.nodes[node], problem.details[node]
    given.pose, given.other_pose, given.service = renewal.pose, renewal.other_pose, renewal.service
    detail.hours, detail.renewal, span = renewal.hours, row, problem.opening_spans[renewal.hours]
    window.opens, window.deadline = span.opens, span.deadline


@helper
def like_renewal(search: Search, node: int, route: int) -> int:
    """The row by which a route renews where a node does, or else its first, or NO_RENEWAL."""
    vehicle = search.problem.vehicles[route]
    for row in range(vehicle.first_renewal, vehicle.end_renewal):
        if search.problem.renewals[row].pose == search.problem.nodes[node].pose:
            return row
    return vehicle.first_renewal if vehicle.end_renewal > vehicle.first_renewal else NO_RENEWAL


@helper
def refresh_trips(search: Search, route: int) -> None:
    problem, links, trips = search.problem, search.routes.links, search.routes.trips
    start = node = begins = start_of(search, route)
    open_pairs, totals = 0, search.routes.totals[route]
    totals.keeps_transits = True
    while node != start + 1:
        if not is_order(search, node):
            begins = node
        elif problem.nodes[node].partner >= 0:
            open_pairs += -1 if problem.details[node].is_second else 1
            if problem.details[node].max_transit < inf:
                totals.keeps_transits &= mark_ride(search, node, route)
        own = trips[node]
        own.begins, own.ends, own.inbound_after = begins, start + 1, -inf
        own.open_pairs, own.spare_transit = open_pairs, inf
        node = links[node].next
    if not (totals.renewals or problem.uses.inbound_outbound):
        return
    ends, inbound = node, -inf
    while node != start:
        if is_order(search, node):
            inbound = max(inbound, problem.nodes[node].inbound)
        else:
            ends, inbound = node, -inf
        node = links[node].previous
        trips[node].ends, trips[node].inbound_after = ends, inbound
