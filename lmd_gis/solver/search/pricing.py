"""What a route costs after a change, by asking each rule that the day uses."""

from math import inf

from lmd_gis.kernels.compiling import CHECKED, helper, inlined
from lmd_gis.kernels.legs import LONGEST
from lmd_gis.solver.search.break_placing import LONG_ROUTE, price_with_breaks
from lmd_gis.solver.search.checks.in_kernels import check_route
from lmd_gis.solver.search.rules.capacity import add_to_peaks, overload_cost, refresh_peaks
from lmd_gis.solver.search.rules.costs import spread_cost, time_cost
from lmd_gis.solver.search.rules.inbound_outbound import refresh_bounds
from lmd_gis.solver.search.rules.route_limits import within_limits
from lmd_gis.solver.search.rules.start_time import price_by_walking, price_clock
from lmd_gis.solver.search.rules.time_windows import clock_of, refresh_timings
from lmd_gis.solver.search.rules.traffic import estimates_traffic, freeze_legs, least_travel
from lmd_gis.solver.search.state import Search, may_renew, start_of
from lmd_gis.solver.search.trips import refresh_trips


@helper
def refresh(search: Search, route: int, first_gap: int, last_gap: int) -> bool:
    """Update what insertion reads of a route whose gaps changed from one to another. False if its load is forbidden."""
    uses, changed_to = search.problem.uses, last_gap
    if uses.inbound_outbound:
        refresh_bounds(search, route)
    if uses.irregular:
        last_gap = freeze_legs(search, route, first_gap, last_gap)
    if uses.times:
        refresh_timings(search, route, first_gap, last_gap)
    totals = search.routes.totals[route]
    # With trips or pairs, only an order without a partner comes into a route that is not stale.
    has_one_more = (uses.trips or uses.pairs) and not totals.stale
    totals.stale = False
    if uses.transits or may_renew(search.problem.vehicles[route]):
        if has_one_more and not (uses.transits or uses.inbound_outbound):
            search.routes.trips[changed_to] = search.routes.trips[first_gap]
        else:
            refresh_trips(search, route)
    if not uses.peaks:
        return True
    totals.overload = add_to_peaks(search, changed_to, route) if has_one_more else refresh_peaks(search, route)
    return overload_cost(search, totals.overload) < inf


@helper
def _price_time(search: Search, route: int) -> float:
    vehicle, totals = search.problem.vehicles[route], search.routes.totals[route]
    clock, bounds = clock_of(search.routes.timings[start_of(search, route) + 1]), (totals.earliest_start, totals.end_by)
    cost, duration, exact = price_clock(search.problem.prices[0], vehicle, clock, bounds)
    if not exact:
        cost, duration, _ = price_by_walking(search, route, bounds, vehicle.first_break)
    if vehicle.end_break > vehicle.first_break and cost < inf and search.run[0].guessing and totals.count >= LONG_ROUTE:
        cost, duration, totals.breaks_are_guessed = cost + totals.unseen_cost, duration + totals.unseen_time, True
    elif vehicle.end_break > vehicle.first_break and cost < inf:
        bare_cost, bare_duration = cost, duration
        cost, duration, _ = price_with_breaks(search, route, totals.count, bounds)
        added = (cost - bare_cost, duration - bare_duration) if cost < inf else (0.0, 0.0)
        totals.unseen_cost, totals.unseen_time = added
    totals.duration = duration
    return cost


@helper
def _refresh_in_traffic(search: Search, route: int, first_gap: int, last_gap: int) -> float:
    """Choose a route's start, freeze its legs for that, and return the cost of its time. Infinite if overloaded too."""
    vehicle, totals = search.problem.vehicles[route], search.routes.totals[route]
    if search.problem.uses.inbound_outbound:
        refresh_bounds(search, route)
    bounds, is_estimate = (totals.earliest_start, totals.end_by), estimates_traffic(search)
    has_breaks = vehicle.end_break > vehicle.first_break
    # With one start and no break, the frozen legs are the true ones.
    is_frozen_truly = is_estimate and not has_breaks and bounds[0] == vehicle.latest_start
    is_frozen_truly &= not search.problem.uses.split_hours
    cost, duration, start = inf, inf, bounds[0]
    if totals.count and not is_frozen_truly and totals.travel < LONGEST:
        if has_breaks:
            cost, duration, start = price_with_breaks(search, route, totals.count, bounds)
        else:
            cost, duration, start = price_by_walking(search, route, bounds, vehicle.first_break)
    totals.stale |= start != totals.start
    totals.start = start
    fits = refresh(search, route, first_gap, last_gap)
    clock = clock_of(search.routes.timings[start_of(search, route) + 1])
    seen_cost, seen_duration, _ = price_clock(search.problem.prices[0], vehicle, clock, bounds)
    is_frozen_truly &= totals.keeps_transits or not search.problem.uses.transits
    if is_frozen_truly and totals.travel + totals.traffic_time <= vehicle.max_travel:
        cost, duration = seen_cost, seen_duration
    is_seen = is_estimate and max(cost, seen_cost) < inf
    totals.unseen_cost, totals.unseen_time = (cost - seen_cost, duration - seen_duration) if is_seen else (0.0, 0.0)
    totals.duration = duration
    return cost if fits else inf


@helper
def reprice(search: Search, route: int, first_gap: int, last_gap: int) -> None:
    """Set the cost of a route whose gaps changed from one to another."""
    uses, prices = search.problem.uses, search.problem.prices[0]
    vehicle, totals = search.problem.vehicles[route], search.routes.totals[route]
    fits, travel, cost_in_traffic, totals.breaks_are_guessed = True, totals.travel, inf, False
    if uses.irregular:
        cost_in_traffic, travel = (
            _refresh_in_traffic(search, route, first_gap, last_gap),
            least_travel(search, route, travel),
        )
    elif uses.times or uses.peaks:
        fits = refresh(search, route, first_gap, last_gap)
    if totals.count == 0:
        totals.cost = totals.duration = totals.unseen_cost = 0.0
        totals.surcharge = totals.sum_x = totals.sum_y = totals.sum_squares = 0.0
    elif not fits or not within_limits(vehicle, travel, totals.distance, totals.service):
        totals.cost = inf
    else:
        totals.cost = vehicle.fixed_cost + vehicle.distance_rate * totals.distance + prices.overload * totals.overload
        if uses.times:
            totals.cost += cost_in_traffic if uses.irregular else _price_time(search, route)
        else:
            totals.duration = totals.travel + totals.service
            totals.cost += time_cost(prices, vehicle, totals.duration, 0.0)
        if uses.surcharges:
            spread = spread_cost(prices, totals.count - totals.renewals, totals.sum_x, totals.sum_y, totals.sum_squares)
            totals.cost += totals.surcharge + spread
    if CHECKED:
        check_route(search, route)


@inlined
def reprice_all(search: Search, route: int) -> None:
    search.routes.totals[route].stale = True
    reprice(search, route, start_of(search, route), start_of(search, route))


@helper
def end_guessing(search: Search) -> bool:
    """Place the breaks that the change under way has only guessed at, and say whether there were any."""
    search.run[0].guessing, any_guessed = False, False
    for index in range(search.change.counts[0].routes):
        if search.routes.totals[search.change.routes[index]].breaks_are_guessed:
            reprice_all(search, search.change.routes[index])
            any_guessed = True
    return any_guessed
