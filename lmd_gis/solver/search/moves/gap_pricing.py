"""What one order would add to the cost in one gap. The cheapest gap so far is kept as the choice."""

from math import inf

from lmd_gis.kernels.compiling import Record, helper, inlined
from lmd_gis.kernels.legs import distance_of
from lmd_gis.solver.search.break_placing import LONG_ROUTE
from lmd_gis.solver.search.chance import uniform
from lmd_gis.solver.search.linked_routes import base_time_of, travel_of
from lmd_gis.solver.search.moves.splicing import splice, time_cost_of_splices
from lmd_gis.solver.search.own_windows import has_foreign_window
from lmd_gis.solver.search.pricing import refresh
from lmd_gis.solver.search.rules.capacity import might_fit, overload_added, overload_cost
from lmd_gis.solver.search.rules.costs import surcharges_with, time_cost
from lmd_gis.solver.search.rules.eligibility import may_carry
from lmd_gis.solver.search.rules.inbound_outbound import comes_in_time, ready_with
from lmd_gis.solver.search.rules.pairs import delay_of_next, prolongs_a_ride
from lmd_gis.solver.search.rules.route_limits import may_take, spare_travel
from lmd_gis.solver.search.rules.sequence import keeps_sequence
from lmd_gis.solver.search.rules.start_time import price_clock
from lmd_gis.solver.search.rules.time_windows import closing_of, extend, is_hopeless, join, relieves_the_late, rest_of
from lmd_gis.solver.search.rules.traffic import estimates_traffic, frozen_detour, spare_base_travel
from lmd_gis.solver.search.state import (
    NO_RENEWAL,
    Search,
    expect_detour,
    first_row_of,
    has_two_poses,
    is_order,
    is_stop,
    leg_between,
    other_pose,
    start_of,
    window_of,
)

# A stop at which the vehicle may turn round can shorten a route. Only short ones are searched for that rare chance.
_SHORT_ROUTE = 12


@helper
def _make_offer(search: Search, order: int, route: int) -> None:
    problem, offer, totals = search.problem, search.insertion.offers[route], search.routes.totals[route]
    prices, vehicle, given = problem.prices[0], problem.vehicles[route], problem.nodes[order]
    offer.asked_in, offer.base = search.insertion.choice[0].number, inf
    service = totals.service + given.service
    if given.partner >= 0:
        service += problem.nodes[given.partner].service
        if not (may_carry(search, given.partner, route) and may_take(vehicle, totals, 2)):
            return
        if has_foreign_window(search, given.partner, route):
            return
    offer.spare_travel = spare_travel(vehicle, totals.travel, service)
    if problem.uses.irregular:
        offer.spare_travel = spare_base_travel(search, route, service)
    if (
        not may_carry(search, order, route)
        or not comes_in_time(given, vehicle)
        or has_foreign_window(search, order, route)
    ):
        return
    if offer.spare_travel < 0 and totals.count > _SHORT_ROUTE:
        return
    if totals.stale and (problem.uses.times or problem.uses.peaks):
        refresh(search, route, start_of(search, route), start_of(search, route))
    offer.extras = vehicle.fixed_cost
    if problem.uses.surcharges:
        offer.extras += surcharges_with(search, order, route)
    busy = totals.travel + totals.traffic_time + service
    floor = offer.extras + vehicle.distance_rate * totals.distance + time_cost(prices, vehicle, busy, 0.0)
    floor += prices.lateness * totals.lateness + prices.overload * totals.overload
    offer.base = floor - (totals.cost - totals.unseen_cost)
    offer.travel_rate = min(vehicle.time_rate, vehicle.overtime_rate)
    if problem.uses.irregular:
        offer.travel_rate *= min(1.0, problem.paces[route].fastest)
    offer.distance_rate, offer.delay, offer.slowness = vehicle.distance_rate, vehicle.delay, vehicle.slowness
    offer.first_row = first_row_of(search, route)


@inlined
def is_open(search: Search, order: int, route: int) -> bool:
    """Whether any gap of a route might beat the choice."""
    if not might_fit(search, order, route):
        return False
    offer, choice = search.insertion.offers[route], search.insertion.choice[0]
    if offer.asked_in != choice.number:
        _make_offer(search, order, route)
    return offer.base < choice.cost


@helper
def expect_detours(search: Search, order: int, route: int) -> None:
    """Before all the gaps of an open route are tried. Their legs lie far apart in the table."""
    gap, first_row = start_of(search, route), search.insertion.offers[route].first_row
    for _ in range(search.routes.totals[route].count + 1):
        following = search.routes.links[gap].next
        if not is_hopeless(search, order, gap, following):
            expect_detour(search, first_row, gap, search.problem.nodes[order].pose)
        gap = following


@inlined
def may_estimate(search: Search, order: int, route: int) -> bool:
    """Placing breaks is slow, and they seldom mind an order without a window. Repricing the route will tell."""
    vehicle = search.problem.vehicles[route]
    is_slow = vehicle.end_break > vehicle.first_break and search.routes.totals[route].count >= LONG_ROUTE
    return is_slow and search.run[0].estimating and closing_of(window_of(search, order)) == inf


@inlined
def _walk_with(search: Search, order: int, gap: int, leg_in: int, leg_out: int) -> float:
    route = search.routes.links[gap].route
    splice(search, 0, route, gap, order, leg_in, leg_out)
    return time_cost_of_splices(search, route, 1)


@inlined
def detour_cost(offer: Record, added_travel: float, added_distance: float) -> float:
    """A floor."""
    return offer.travel_rate * added_travel + offer.distance_rate * added_distance


@inlined
def _time_cost_with(search: Search, order: int, gap: int, leg_in: int, leg_out: int, most: float) -> float:
    """The cost of the route's time with the order in a gap, in constant time unless it is late and could still win."""
    problem, timings = search.problem, search.routes.timings
    route, following = search.routes.links[gap].route, search.routes.links[gap].next
    vehicle, totals, given = problem.vehicles[route], search.routes.totals[route], problem.nodes[order]
    travel_in, travel_out = travel_of(leg_in, vehicle), travel_of(leg_out, vehicle)
    ready, bounds, is_trusted = ready_with(search, order, gap, route)
    if problem.uses.irregular:
        base_in, base_out = base_time_of(leg_in, vehicle), base_time_of(leg_out, vehicle)
        there, onward = frozen_detour(search, order, gap, base_in, base_out)
        travel_in, travel_out = travel_in - base_in + there, travel_out - base_out + onward
        others = totals.travel + totals.traffic_time - search.routes.frozen[gap].travel
        if others + travel_in + travel_out > vehicle.max_travel:
            return inf
        is_trusted &= estimates_traffic(search) and not problem.uses.split_hours
    before = timings[gap]
    clock = (before.run, ready, before.hard, before.soft, totals.lateness)
    clock = extend(clock, travel_in, window_of(search, order), given.service)
    if problem.uses.transits:
        if estimates_traffic(search) and prolongs_a_ride(search, gap, clock[1] + travel_out):
            return inf
        is_trusted &= delay_of_next(search, gap, clock[1] + travel_out) <= search.routes.trips[gap].spare_transit
    if relieves_the_late(search, gap, clock[1] + travel_out):
        return _walk_with(search, order, gap, leg_in, leg_out)
    clock, is_lateness_exact = join(clock, travel_out, rest_of(timings[following]))
    cost, duration, is_start_exact = price_clock(problem.prices[0], vehicle, clock, bounds)
    if cost + totals.unseen_cost >= most:
        return inf
    if is_start_exact and is_lateness_exact and is_trusted:
        if vehicle.end_break == vehicle.first_break:
            return cost + totals.unseen_cost
        fits = duration + totals.unseen_time <= vehicle.max_duration
        if not fits and search.run[0].hurrying and totals.count >= LONG_ROUTE:
            return inf
        if fits and may_estimate(search, order, route):
            return cost + totals.unseen_cost
    return _walk_with(search, order, gap, leg_in, leg_out)


@helper
def _price_gap(search: Search, order: int, gap: int, leg_in: int, leg_out: int, added_travel: float) -> float:
    """The cost that the order adds in a gap, or infinity."""
    problem, before, to_beat = search.problem, search.routes.links[gap], search.insertion.choice[0].cost
    route = before.route
    vehicle, totals = problem.vehicles[route], search.routes.totals[route]
    travel, service = totals.travel + added_travel, totals.service + problem.nodes[order].service
    distance = totals.distance + float(distance_of(leg_in) + distance_of(leg_out) - before.distance)
    if distance > vehicle.max_distance:
        return inf
    offer = search.insertion.offers[route]
    added = offer.extras + vehicle.distance_rate * distance - totals.cost
    if problem.uses.peaks:
        more = overload_cost(search, overload_added(search, order, gap, route))
        if more > 0 and offer.base + detour_cost(offer, added_travel, distance - totals.distance) + more >= to_beat:
            return inf
        added += more + problem.prices[0].overload * totals.overload
    if problem.uses.times:
        added += _time_cost_with(search, order, gap, leg_in, leg_out, to_beat - added)
    else:
        added += time_cost(problem.prices[0], vehicle, travel + service, 0.0)
    return added if added < to_beat and keeps_sequence(search, order, gap) else inf


@inlined
def _try_poses(search: Search, order: int, gap: int, pose_before: int, pose: int, pose_after: int) -> None:
    before, choice = search.routes.links[gap], search.insertion.choice[0]
    offer = search.insertion.offers[before.route]
    leg_in = leg_between(search, offer.first_row, pose_before, pose)
    leg_out = leg_between(search, offer.first_row, pose, pose_after)
    detour = float(distance_of(leg_in) + distance_of(leg_out) - before.distance)
    added_travel = travel_of(leg_in, offer) + travel_of(leg_out, offer) - before.travel
    floor = offer.base + detour_cost(offer, added_travel, detour)
    if (floor < choice.cost) & (added_travel <= offer.spare_travel):
        cost = _price_gap(search, order, gap, leg_in, leg_out, added_travel)
        if cost < choice.cost and uniform(search) > search.run[0].blink:
            choice.cost, choice.gap, choice.window = cost, gap, search.routes.links[order].window
            choice.pose_before, choice.pose, choice.pose_after = pose_before, pose, pose_after
            choice.renewal = NO_RENEWAL


@helper
def _try_headings(search: Search, order: int, gap: int) -> None:
    """Try both poses of the order, and of a route's end beside the gap: it has no other leg to spoil."""
    links, given = search.routes.links, search.problem.nodes[order]
    following = links[gap].next
    turns_before = has_two_poses(search, gap) and not is_stop(search, gap)
    turns_after = has_two_poses(search, following) and not is_stop(search, following)
    for before in range(1 + turns_before):
        pose_before = other_pose(search, gap) if before else links[gap].pose
        for after in range(1 + turns_after):
            pose_after = other_pose(search, following) if after else links[following].pose
            for own in range(1 + has_two_poses(search, order)):
                _try_poses(search, order, gap, pose_before, given.other_pose if own else given.pose, pose_after)


@inlined
def try_gap(search: Search, order: int, gap: int) -> None:
    """Make a gap the choice if it is the cheapest so far, with the order in the window that it has.

    Its route must be open.
    """
    uses, links = search.problem.uses, search.routes.links
    following = links[gap].next
    if uses.times and is_hopeless(search, order, gap, following):
        return
    if uses.headings and (has_two_poses(search, order) or not is_order(search, max(gap, following))):
        _try_headings(search, order, gap)
    else:
        _try_poses(search, order, gap, links[gap].pose, search.problem.nodes[order].pose, links[following].pose)
