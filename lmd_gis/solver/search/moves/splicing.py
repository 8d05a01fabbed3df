"""Pricing a route exactly with nodes that are not on it: they are spliced into its forward links, and out again."""

from math import inf

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.kernels.legs import LONGEST, distance_of
from lmd_gis.solver.search.break_placing import price_with_breaks
from lmd_gis.solver.search.linked_routes import travel_of
from lmd_gis.solver.search.rules.capacity import overload_cost, overload_of
from lmd_gis.solver.search.rules.costs import time_cost
from lmd_gis.solver.search.rules.inbound_outbound import bind_trips
from lmd_gis.solver.search.rules.route_limits import within_limits
from lmd_gis.solver.search.rules.start_time import price_by_walking
from lmd_gis.solver.search.rules.traffic import least_travel
from lmd_gis.solver.search.state import Search, start_of

# A pair and a renewal.
MOST_SPLICES = 3


@helper
def splice(search: Search, turn: int, route: int, gap: int, node: int, leg_in: int, leg_out: int) -> None:
    """`turn` counts the splices that are in place."""
    before, own, saved = search.routes.links[gap], search.routes.links[node], search.scratch.splices[turn]
    vehicle = search.problem.vehicles[route]
    saved.gap, saved.next, saved.travel, saved.distance = gap, before.next, before.travel, before.distance
    own.next, own.travel, own.distance = before.next, min(travel_of(leg_out, vehicle), LONGEST), distance_of(leg_out)
    before.next, before.travel, before.distance = node, min(travel_of(leg_in, vehicle), LONGEST), distance_of(leg_in)


@inlined
def _splice_out(search: Search, route: int, splices: int) -> None:
    for turn in range(splices - 1, -1, -1):
        saved = search.scratch.splices[turn]
        before = search.routes.links[saved.gap]
        before.next, before.travel, before.distance = saved.next, saved.travel, saved.distance
    if search.problem.uses.inbound_outbound and search.routes.totals[route].renewals:
        bind_trips(search, route)


@helper
def time_cost_of_splices(search: Search, route: int, splices: int) -> float:
    """The cost of the route's time. The splices are undone."""
    vehicle, earliest, end_by = search.problem.vehicles[route], search.problem.vehicles[route].earliest_start, inf
    if search.problem.uses.inbound_outbound:
        earliest, end_by, _ = bind_trips(search, route)
    if vehicle.end_break > vehicle.first_break:
        cost = price_with_breaks(search, route, search.routes.totals[route].count + splices, (earliest, end_by))[0]
    else:
        cost = price_by_walking(search, route, (earliest, end_by), vehicle.first_break)[0]
    _splice_out(search, route, splices)
    return cost


@helper
def added_cost_of_splices(search: Search, route: int, splices: int) -> float:
    """With the route's load and limits tested too. The splices are undone. The route must have made its offer."""
    problem, vehicle, node = search.problem, search.problem.vehicles[route], start_of(search, route)
    end, travel, distance, service = node + 1, 0.0, 0.0, problem.nodes[node].service
    while node != end:
        own = search.routes.links[node]
        travel, distance, node = travel + own.travel, distance + own.distance, own.next
        service += problem.nodes[node].service
    is_legal = within_limits(vehicle, least_travel(search, route, travel), distance, service)
    overloading = overload_cost(search, overload_of(search, route)) if is_legal else inf
    is_legal = overloading < inf
    added = search.insertion.offers[route].extras + vehicle.distance_rate * distance - search.routes.totals[route].cost
    added += overloading
    if is_legal and problem.uses.times:
        return added + time_cost_of_splices(search, route, splices)
    _splice_out(search, route, splices)
    return added + time_cost(problem.prices[0], vehicle, travel + service, 0.0) if is_legal else inf
