"""A trip is loaded after its orders' goods come in, and unloaded before they must go on.

That bounds a route's start and end, and narrows the window of each renewal.
"""

from math import inf

from lmd_gis.kernels.compiling import Record, helper, inlined
from lmd_gis.solver.search.state import Search, is_order, may_renew, start_of, window_of

Bounds = tuple[float, float]  # the earliest start and the latest end


@inlined
def comes_in_time(order: Record, vehicle: Record) -> bool:
    return order.inbound <= vehicle.latest_start or may_renew(vehicle) or vehicle.has_left


@inlined
def first_start_with(search: Search, order: int, vehicle: Record) -> float:
    """With an order on the first trip. Goods that are still at the depot came too late for a vehicle that has left."""
    if vehicle.has_left and search.problem.details[order].is_at_depot:
        return vehicle.latest_start + 1
    return -inf if search.problem.details[order].is_on_board else search.problem.nodes[order].inbound


@helper
def bind_trips(search: Search, route: int) -> tuple[float, float, bool]:
    """Set the windows of a route's renewals. Returns its `Bounds`, and whether any window has changed."""
    problem, vehicle, start = search.problem, search.problem.vehicles[route], start_of(search, route)
    depot, earliest, unloaded_by, has_changed = start, vehicle.earliest_start, inf, False
    while depot != start + 1:
        node, inbound, outbound = search.routes.links[depot].next, -inf, inf
        while is_order(search, node):
            given = problem.nodes[node]
            inbound = max(inbound, first_start_with(search, node, vehicle) if depot == start else given.inbound)
            outbound, node = min(outbound, given.outbound), search.routes.links[node].next
        if depot == start:
            earliest = max(earliest, inbound)
        else:
            span, window = problem.opening_spans[problem.details[depot].hours], window_of(search, depot)
            opens, deadline = max(span.opens, inbound), min(span.deadline, unloaded_by - problem.nodes[depot].service)
            # A window bounds the arrival, and here it is the beginning of service that counts.
            deadline = deadline if opens <= deadline else -inf
            has_changed |= opens != window.opens or deadline != window.deadline
            window.opens, window.deadline = opens, deadline
        depot, unloaded_by = node, outbound
    return earliest, unloaded_by, has_changed


@inlined
def refresh_bounds(search: Search, route: int) -> None:
    totals = search.routes.totals[route]
    earliest, totals.end_by, has_changed = bind_trips(search, route)
    totals.stale |= has_changed or earliest != totals.earliest_start
    totals.earliest_start = earliest


@inlined
def ready_with(search: Search, order: int, gap: int, route: int) -> tuple[float, Bounds, bool]:
    """With an order on the trip of a gap: when the vehicle can leave the gap, and the route's bounds.

    Then whether that is all. If not, a renewal's window would narrow, and these are floors.
    """
    totals, given, before = search.routes.totals[route], search.problem.nodes[order], search.routes.timings[gap]
    earliest, end_by, ready, is_all = totals.earliest_start, totals.end_by, before.ready, True
    if not search.problem.uses.inbound_outbound:
        return ready, (earliest, end_by), is_all
    start, trip = start_of(search, route), search.routes.trips[gap]
    if totals.renewals == 0 or trip.begins == start:
        earliest = max(earliest, first_start_with(search, order, search.problem.vehicles[route]))
        ready = max(ready, earliest + before.run)
    elif given.inbound > window_of(search, trip.begins).opens:
        depot, is_all = search.routes.timings[trip.begins], False
        ready = max(ready, given.inbound + search.problem.nodes[trip.begins].service + before.run - depot.run)
        if given.inbound > depot.hard_after:
            return ready, (earliest, -inf), is_all
    if totals.renewals == 0 or trip.ends == start + 1:
        end_by = min(end_by, given.outbound)
    else:
        is_all &= given.outbound == inf
    return ready, (earliest, end_by), is_all
