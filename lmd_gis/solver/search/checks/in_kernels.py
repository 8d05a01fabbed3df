"""Whatever the search predicts or keeps up to date step by step is worked out again from the route's nodes."""

from math import floor, inf

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.kernels.legs import LONGEST, distance_of, time_of
from lmd_gis.solver.instance import STANDING
from lmd_gis.solver.search.break_placing import price_with_breaks
from lmd_gis.solver.search.own_windows import windows_on
from lmd_gis.solver.search.rules.capacity import overload_cost, overload_of
from lmd_gis.solver.search.rules.costs import spread_cost, surcharge_of
from lmd_gis.solver.search.rules.inbound_outbound import Bounds, bind_trips
from lmd_gis.solver.search.rules.route_limits import within_limits
from lmd_gis.solver.search.rules.start_time import price_by_walking
from lmd_gis.solver.search.rules.time_windows import clock_after_loading, clock_of, extend, prepend, rest_of
from lmd_gis.solver.search.rules.traffic import least_travel
from lmd_gis.solver.search.state import (
    Search,
    first_row_of,
    is_order,
    is_stop,
    leg_between,
    start_of,
    timed_travel,
    window_of,
)

# Sums that are kept up step by step drift by rounding. A fault of one tick in a day is still far above this.
TOLERANCE = 1e-9


@inlined
def _is_close(found: float, expected: float, scale: float) -> bool:
    return found == expected or abs(found - expected) <= TOLERANCE * (1 + scale)


@helper
def _check_links(search: Search, route: int) -> None:
    links, totals, vehicle = search.routes.links, search.routes.totals[route], search.problem.vehicles[route]
    start = node = start_of(search, route)
    travel, distance, service = 0.0, 0.0, search.problem.nodes[start].service
    for _ in range(totals.count + 1):
        own, following = links[node], links[node].next
        onward, given = links[following], search.problem.nodes[following]
        assert own.route == route and onward.previous == node, "A route's links disagree"
        assert onward.pose == given.pose or onward.pose == given.other_pose, "A node has another's pose"
        first_window, end_window = windows_on(search, following, route)
        assert first_window <= onward.window < end_window, "A node has another's window"
        leg = leg_between(search, first_row_of(search, route), own.pose, onward.pose) if totals.count else 0
        delay = vehicle.delay * (distance_of(leg) > STANDING)
        base = LONGEST if time_of(leg) == LONGEST else floor(time_of(leg) * vehicle.slowness + 0.5)
        assert own.travel == min(base + delay, LONGEST), "A leg's time is out of date"
        assert own.distance == distance_of(leg), "A leg's distance is out of date"
        travel, distance, service, node = (
            travel + own.travel,
            distance + own.distance,
            service + given.service,
            following,
        )
    assert node == start + 1, "A route's count of orders is wrong"
    assert (travel, distance, service) == (totals.travel, totals.distance, totals.service), "A route's sums are wrong"


@helper
def _check_sums(search: Search, route: int) -> None:
    problem, links, start = search.problem, search.routes.links, start_of(search, route)
    for column in range(problem.demand.shape[1]):
        load, node = 0, links[start].next
        while node != start + 1:
            load, node = load + (problem.demand[node, column] if is_order(search, node) else 0), links[node].next
        assert load == search.routes.loads[route, column], "A route's load is wrong"
        assert column or search.routes.totals[route].room == problem.capacity[route, 0] - load, "Its room is wrong"


@helper
def _check_timings(search: Search, route: int, bounds: Bounds) -> None:
    links, timings, nodes = search.routes.links, search.routes.timings, search.problem.nodes
    start = node = start_of(search, route)
    clock = clock_after_loading(bounds[0], nodes[start].service)
    while node != start + 1:
        following, travel = links[node].next, timed_travel(search, node, search.problem.uses.irregular)
        window, service = window_of(search, following), nodes[following].service
        if following != start + 1:
            span = service + timed_travel(search, following, search.problem.uses.irregular)
            rest = prepend(rest_of(timings[links[following].next]), span, window, clock[1] + travel)
            assert rest == rest_of(timings[following]), "The rest of a route is out of date"
        clock = extend(clock, travel, window, service)
        assert clock == clock_of(timings[following]), "A clock is out of date"
        node = following


@helper
def check_route(search: Search, route: int) -> None:
    """After each pricing and each undoing."""
    problem, totals, links = search.problem, search.routes.totals[route], search.routes.links
    vehicle = problem.vehicles[route]
    _check_links(search, route)
    earliest, end_by, has_changed = bind_trips(search, route)
    assert totals.stale or not has_changed, "A renewal's window is out of date"
    bounds, count, surcharge, sum_x, sum_y, squares = (earliest, end_by), 0, 0.0, 0.0, 0.0, 0.0
    node = links[start_of(search, route)].next
    while is_stop(search, node):
        given, following = problem.nodes[node], links[node].next
        if is_order(search, node):
            count, surcharge = count + 1, surcharge + surcharge_of(search, node, route)
            sum_x, sum_y, squares = sum_x + given.x, sum_y + given.y, squares + given.x**2 + given.y**2
        else:
            assert is_order(search, following), "A trip is empty"
            assert vehicle.first_renewal <= problem.details[node].renewal < vehicle.end_renewal, (
                "A renewal is another's"
            )
        node = following
    assert count + totals.renewals == totals.count, "A route's count of renewals is wrong"
    if problem.uses.times and not totals.stale:
        _check_timings(search, route, bounds)
    _check_sums(search, route)
    cost = 0.0
    if totals.count:
        cost = price_by_walking(search, route, bounds, vehicle.first_break)[0]
        if vehicle.end_break > vehicle.first_break and (cost < inf or problem.uses.irregular):
            cost = price_with_breaks(search, route, totals.count, bounds)[0]
        cost += vehicle.fixed_cost + vehicle.distance_rate * totals.distance + surcharge
        cost += spread_cost(problem.prices[0], count, sum_x, sum_y, squares)
        travel = least_travel(search, route, totals.travel)
        cost += overload_cost(search, overload_of(search, route))
        cost = cost if within_limits(vehicle, travel, totals.distance, totals.service) else inf
    scale = abs(vehicle.fixed_cost) + problem.prices[0].spread * squares + (abs(cost) if cost < inf else 0.0)
    is_right = totals.breaks_are_guessed or _is_close(totals.cost, cost, scale)
    assert is_right, "A route's cost differs from the one worked out again"


@helper
def check_prediction(search: Search, route: int, cost_before: float, predicted: float) -> None:
    """After each insertion whose price was not an estimate."""
    totals = search.routes.totals[route]
    scale = abs(cost_before) + abs(predicted) + search.problem.prices[0].spread * totals.sum_squares
    assert _is_close(totals.cost, cost_before + predicted, scale), "An insertion did not cost what was predicted"
