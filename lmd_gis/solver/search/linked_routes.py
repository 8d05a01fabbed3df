"""Changing routes, and undoing a change."""

import numpy as np

from lmd_gis.kernels.compiling import CHECKED, Record, helper, inlined
from lmd_gis.kernels.legs import LONGEST, distance_of, time_of
from lmd_gis.solver.search.checks.in_kernels import check_route
from lmd_gis.solver.search.own_windows import has_foreign_window, windows_on
from lmd_gis.solver.search.rules.capacity import add_load
from lmd_gis.solver.search.rules.costs import add_surcharges
from lmd_gis.solver.search.rules.traffic import delay_of
from lmd_gis.solver.search.state import UNROUTED, Search, first_row_of, is_order, leg_between


@inlined
def begin_change(search: Search) -> None:
    counts = search.change.counts[0]
    counts.number += 1
    counts.nodes = counts.routes = counts.removed = 0


@inlined
def save_node(search: Search, node: int) -> None:
    change, own = search.change, search.routes.links[node]
    counts = change.counts[0]
    if own.saved_in != counts.number:
        change.nodes[counts.nodes] = node
        change.links[counts.nodes] = own
        counts.nodes += 1
        own.saved_in = counts.number


@inlined
def save_route(search: Search, route: int) -> None:
    change, totals = search.change, search.routes.totals[route]
    counts = change.counts[0]
    if totals.saved_in != counts.number:
        change.routes[counts.routes] = route
        change.totals[counts.routes] = totals
        counts.routes += 1
        totals.saved_in = counts.number


@helper
def undo_change(search: Search) -> None:
    change, links, totals = search.change, search.routes.links, search.routes.totals
    for index in range(change.counts[0].nodes):
        node, saved = change.nodes[index], change.links[index]
        route = links[node].route
        if route != saved.route and is_order(search, node):
            if route != UNROUTED:
                add_load(search, node, route, -1)
            if saved.route != UNROUTED:
                add_load(search, node, saved.route, 1)
        links[node] = saved
    for index in range(change.counts[0].routes):
        route, saved_totals = change.routes[index], change.totals[index]
        search.share.counts[0].spares_stale |= (totals[route].count == 0) != (saved_totals.count == 0)
        totals[route] = saved_totals
        totals[route].stale = True
        if CHECKED:
            check_route(search, route)


@inlined
def added_cost(search: Search) -> float:
    """What the change under way has added to the cost so far."""
    change, added = search.change, 0.0
    for index in range(change.counts[0].routes):
        added += search.routes.totals[change.routes[index]].cost - change.totals[index].cost
    return added


@inlined
def base_time_of(leg: int, vehicle: Record) -> float:
    """An offer may stand for the vehicle, here and in `travel_of`."""
    if vehicle.slowness == 1 or time_of(leg) == LONGEST:
        return float(time_of(leg))
    return min(np.floor(time_of(leg) * vehicle.slowness + 0.5), float(LONGEST))


@inlined
def travel_of(leg: int, vehicle: Record) -> float:
    return base_time_of(leg, vehicle) + delay_of(vehicle.delay, distance_of(leg))


@helper
def connect(search: Search, node: int, following: int) -> None:
    """Make one node follow another, and bring the route's travel and distance up to date."""
    own, onward = search.routes.links[node], search.routes.links[following]
    totals = search.routes.totals[own.route]
    # An empty route drives nowhere.
    leg = leg_between(search, first_row_of(search, own.route), own.pose, onward.pose) if totals.count else 0
    travel = int(min(travel_of(leg, search.problem.vehicles[own.route]), LONGEST))
    totals.travel += travel - own.travel
    totals.distance += distance_of(leg) - own.distance
    own.next, own.travel, own.distance = following, travel, distance_of(leg)
    onward.previous = node


@inlined
def _count_stop(search: Search, stop: int, route: int, sign: int) -> None:
    given, totals = search.problem.nodes[stop], search.routes.totals[route]
    search.share.counts[0].spares_stale |= totals.count == 0 or totals.count + sign == 0
    totals.count += sign
    totals.service += sign * given.service
    if not is_order(search, stop):
        totals.renewals += sign
        return
    totals.room -= sign * given.size
    add_load(search, stop, route, sign)
    if search.problem.uses.surcharges:
        add_surcharges(search, stop, route, sign)


@helper
def link(search: Search, order: int, gap: int, pose: int) -> None:
    """Put an unrouted order or renewal into a gap, in its window if it may. The route needs `reprice` afterwards."""
    links = search.routes.links
    route, following, own = links[gap].route, links[gap].next, links[order]
    save_route(search, route)
    save_node(search, gap)
    save_node(search, order)
    save_node(search, following)
    if has_foreign_window(search, order, route):
        own.window = windows_on(search, order, route)[0]
    own.route, own.pose, own.travel, own.distance = route, pose, 0, 0
    _count_stop(search, order, route, 1)
    connect(search, gap, order)
    connect(search, order, following)


@helper
def unlink(search: Search, first: int, count: int) -> int:
    """Move a run of stops from their route to `removed`, and return the gap left. The route needs `reprice`."""
    links, counts = search.routes.links, search.change.counts[0]
    route, gap = links[first].route, links[first].previous
    totals = search.routes.totals[route]
    save_route(search, route)
    save_node(search, gap)
    node = first
    for _ in range(count):
        own = links[node]
        save_node(search, node)
        _count_stop(search, node, route, -1)
        totals.travel -= own.travel
        totals.distance -= own.distance
        own.route = UNROUTED
        search.change.removed[counts.removed] = node
        counts.removed += 1
        node = own.next
    save_node(search, node)
    connect(search, gap, node)
    return gap
