"""What a pair would add to the cost of a route, in its best two gaps. The cheapest so far are kept as the choice."""

from math import floor, inf

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.kernels.legs import distance_of
from lmd_gis.solver.search.chance import uniform
from lmd_gis.solver.search.linked_routes import travel_of
from lmd_gis.solver.search.moves.gap_pricing import detour_cost, expect_detours, is_open
from lmd_gis.solver.search.moves.splicing import added_cost_of_splices, splice
from lmd_gis.solver.search.rules.capacity import has_room_for_pair
from lmd_gis.solver.search.rules.inbound_outbound import ready_with
from lmd_gis.solver.search.rules.pairs import delay_of_next, may_follow, prolongs_a_ride
from lmd_gis.solver.search.rules.route_limits import within_limits
from lmd_gis.solver.search.rules.sequence import keeps_sequence
from lmd_gis.solver.search.rules.start_time import price_clock
from lmd_gis.solver.search.rules.time_windows import Clock, extend, is_hopeless, join, rest_of
from lmd_gis.solver.search.rules.traffic import estimates_traffic, frozen_factor
from lmd_gis.solver.search.state import (
    NO_RENEWAL,
    Search,
    has_two_poses,
    is_order,
    leg_between,
    other_pose,
    start_of,
    timed_travel,
    window_of,
)

Detour = tuple[int, int, int]  # a gap, and the legs to an order in it and from that order


@inlined
def timed_leg(search: Search, gap: int, leg: int) -> float:
    """A new leg in a gap, as the route's timings would roughly take it."""
    vehicle, factor = search.problem.vehicles[search.routes.links[gap].route], frozen_factor(search, gap)
    travel = travel_of(leg, vehicle)
    return (
        travel if factor == 1 else float(floor(min(travel * factor, (travel - vehicle.delay) * factor + vehicle.delay)))
    )


@inlined
def _added_by(search: Search, route: int, detour: Detour) -> tuple[float, float]:
    """Travel and distance."""
    (gap, leg_in, leg_out), offer = detour, search.insertion.offers[route]
    before = search.routes.links[gap]
    travel = travel_of(leg_in, offer) + travel_of(leg_out, offer) - before.travel
    return travel, float(distance_of(leg_in) + distance_of(leg_out) - before.distance)


@helper
def _list_detours(search: Search, second: int, route: int, after: int) -> None:
    """For the gaps after one."""
    links, offer, timings = search.routes.links, search.insertion.offers[route], search.routes.timings
    start, pose, window = start_of(search, route), links[second].pose, window_of(search, second)
    following, least = start + 1, inf
    while links[following].previous != after:
        gap = links[following].previous
        own = search.scratch.detours[gap]
        own.cost, least = inf, least if is_order(search, following) else inf
        if not is_hopeless(search, second, gap, following):
            own.leg_in = leg_between(search, offer.first_row, links[gap].pose, pose)
            own.leg_out = leg_between(search, offer.first_row, pose, links[following].pose)
            arrival = timings[gap].ready + timed_leg(search, gap, own.leg_in)
            leaves = max(arrival, window.opens) + search.problem.nodes[second].service
            if (
                arrival <= window.deadline
                and leaves + timed_leg(search, gap, own.leg_out) <= timings[following].hard_after
            ):
                travel, distance = _added_by(search, route, (gap, own.leg_in, own.leg_out))
                own.cost = detour_cost(offer, travel, distance)
        least = own.least = min(least, own.cost)
        following = gap


@helper
def _price(
    search: Search, first: int, there: Detour, back: Detour, clock: Clock, added: tuple[float, float], collected: float
) -> None:
    """`clock` is that on leaving the second's gap, which is the first itself if the two are adjacent.

    `added` is the travel and the distance, and `collected` when the vehicle leaves the first.
    """
    problem, links, choice = search.problem, search.routes.links, search.insertion.choice[0]
    second, gap, route = problem.nodes[first].partner, there[0], links[there[0]].route
    vehicle, totals, last = problem.vehicles[route], search.routes.totals[route], gap if back[0] == first else back[0]
    (travel, distance), ride = added, clock[1] + timed_leg(search, last, back[1]) - collected
    clock = extend(clock, timed_leg(search, last, back[1]), window_of(search, second), problem.nodes[second].service)
    delay = delay_of_next(search, last, clock[1] + timed_leg(search, last, back[2]))
    clock, is_exact = join(clock, timed_leg(search, last, back[2]), rest_of(search.routes.timings[links[last].next]))
    bounds, is_all = ready_with(search, first, gap, route)[1:]
    cost, _, is_start_exact = price_clock(problem.prices[0], vehicle, clock, bounds)
    distance += totals.distance
    cost += search.insertion.offers[route].extras + vehicle.distance_rate * distance + totals.unseen_cost - totals.cost
    cost += problem.prices[0].overload * totals.overload
    if cost >= choice.cost or travel > search.insertion.offers[route].spare_travel:
        return
    if not (within_limits(vehicle, 0.0, distance, 0.0) and keeps_sequence(search, second, last)):
        return
    is_plain = not (problem.uses.inbound_outbound or vehicle.end_break > vehicle.first_break)
    if problem.uses.irregular:
        spare = min(search.routes.trips[gap].spare_transit, search.routes.trips[last].spare_transit)
        is_plain &= estimates_traffic(search) and not problem.uses.split_hours
        is_plain &= ride <= problem.details[second].max_transit and delay <= spare
    if not (is_plain and is_exact and is_start_exact and is_all and totals.lateness == 0):
        splice(search, 0, route, gap, first, there[1], there[2])
        splice(search, 1, route, back[0], second, back[1], back[2])
        cost = added_cost_of_splices(search, route, 2)
    if cost < choice.cost and uniform(search) > search.run[0].blink:
        choose(search, first, gap, cost)
        choice.partner_gap, choice.renewal = back[0], NO_RENEWAL


@inlined
def choose(search: Search, order: int, gap: int, cost: float) -> None:
    """With the poses and windows that the order and its partner have, and those of the gap's two ends."""
    links, choice, partner = search.routes.links, search.insertion.choice[0], search.problem.nodes[order].partner
    choice.cost, choice.gap, choice.pose, choice.window = cost, gap, links[order].pose, links[order].window
    choice.pose_before, choice.pose_after = links[gap].pose, links[links[gap].next].pose
    if partner >= 0:
        choice.partner_gap, choice.partner_pose, choice.partner_window = (
            order,
            links[partner].pose,
            links[partner].window,
        )


@helper
def _try_first_in(search: Search, first: int, gap: int, leg_in: int, leg_out: int) -> None:
    """The second follows at once, or after any order up to the end of the trip."""
    problem, links, timings = search.problem, search.routes.links, search.routes.timings
    route, node, second = links[gap].route, links[gap].next, problem.nodes[first].partner
    offer, choice = search.insertion.offers[route], search.insertion.choice[0]
    detours, before = search.scratch.detours, timings[gap]
    ready = ready_with(search, first, gap, route)[0]
    # All the lateness that the route has is counted at first, and that of the orders between the two taken back.
    clock = (before.run, ready, before.hard, before.soft, search.routes.totals[route].lateness)
    clock = extend(clock, timed_leg(search, gap, leg_in), window_of(search, first), problem.nodes[first].service)
    if clock[2] == -inf or not (has_room_for_pair(search, first, gap, route) and keeps_sequence(search, first, gap)):
        return
    there, onward = (gap, leg_in, leg_out), timed_leg(search, gap, leg_out)
    if problem.uses.transits and estimates_traffic(search) and prolongs_a_ride(search, gap, clock[1] + onward):
        return
    travel, distance = _added_by(search, route, there)
    collected, last_run = clock[1], clock[0] + problem.details[second].max_transit
    if not is_hopeless(search, second, gap, node):
        direct = leg_between(search, offer.first_row, links[first].pose, links[second].pose)
        away = leg_between(search, offer.first_row, links[second].pose, links[node].pose)
        all_travel = travel + travel_of(direct, offer) + travel_of(away, offer) - travel_of(leg_out, offer)
        all_distance = distance + distance_of(direct) + distance_of(away) - distance_of(leg_out)
        if offer.base + detour_cost(offer, all_travel, all_distance) < choice.cost:
            _price(search, first, there, (first, direct, away), clock, (all_travel, all_distance), collected)
    if clock[1] + onward > timings[node].hard_after:
        return
    least = offer.base + detour_cost(offer, travel, distance)
    while is_order(search, node) and least + detours[node].least < choice.cost:
        was_late = timings[node].lateness - timings[links[node].previous].lateness
        clock = extend(clock, onward, window_of(search, node), problem.nodes[node].service)
        clock = (clock[0], clock[1], clock[2], clock[3], clock[4] - was_late)
        if clock[2] == -inf or clock[0] > last_run or not has_room_for_pair(search, first, node, route):
            return
        if least + detours[node].cost < choice.cost:
            back = (node, detours[node].leg_in, detours[node].leg_out)
            if clock[0] + timed_leg(search, node, back[1]) <= last_run:
                more_travel, more_distance = _added_by(search, route, back)
                _price(search, first, there, back, clock, (travel + more_travel, distance + more_distance), collected)
        onward, node = timed_travel(search, node, problem.uses.irregular), links[node].next


@inlined
def pose_combinations(search: Search, order: int) -> int:
    partner = search.problem.nodes[order].partner
    return (1 + has_two_poses(search, order)) * (1 + (partner >= 0 and has_two_poses(search, partner)))


@inlined
def take_poses(search: Search, order: int, combination: int) -> None:
    """Of an unrouted order and its partner."""
    given, links, choices = search.problem.nodes[order], search.routes.links, 1 + has_two_poses(search, order)
    links[order].pose = given.other_pose if combination % choices else given.pose
    if given.partner >= 0:
        other = search.problem.nodes[given.partner]
        links[given.partner].pose = other.other_pose if combination // choices else other.pose


@helper
def face_newcomers(search: Search, route: int, first_pose: int, last_pose: int) -> None:
    """Give the ends of an empty route the headings that are quickest to and from its first stops."""
    links, start, first_row = search.routes.links, start_of(search, route), search.insertion.offers[route].first_row
    if search.routes.totals[route].count or not search.problem.uses.headings:
        return
    pose, other = links[start].pose, other_pose(search, start)
    if leg_between(search, first_row, other, first_pose) < leg_between(search, first_row, pose, first_pose):
        links[start].pose = other
    pose, other = links[start + 1].pose, other_pose(search, start + 1)
    if leg_between(search, first_row, last_pose, other) < leg_between(search, first_row, last_pose, pose):
        links[start + 1].pose = other


@inlined
def _is_promising(search: Search, first: int, there: Detour) -> bool:
    """Whether the first order alone could win and be in time. Only rarely is the second a shortcut."""
    gap, timings, window = there[0], search.routes.timings, window_of(search, first)
    route, following = search.routes.links[gap].route, search.routes.links[gap].next
    offer, arrival = search.insertion.offers[route], timings[gap].ready + timed_leg(search, gap, there[1])
    travel, distance = _added_by(search, route, there)
    onward = max(arrival, window.opens) + search.problem.nodes[first].service + timed_leg(search, gap, there[2])
    is_in_time = (arrival <= window.deadline) & (onward <= timings[following].hard_after)
    return is_in_time & (offer.base + detour_cost(offer, travel, distance) < search.insertion.choice[0].cost)


@helper
def try_pair(search: Search, first: int, route: int) -> None:
    """Each of the two is tried in the window that it has. A route is tried once for each insertion."""
    start, tried_in, links = start_of(search, route), search.insertion.tried_in, search.routes.links
    if tried_in[start] == search.insertion.choice[0].number or not is_open(search, first, route):
        return
    if not may_follow(search, first, search.problem.nodes[first].partner):
        return
    tried_in[start], deadline = search.insertion.choice[0].number, window_of(search, first).deadline
    offer = search.insertion.offers[route]
    if search.problem.uses.prefetching:
        expect_detours(search, first, route)
        expect_detours(search, search.problem.nodes[first].partner, route)
    for combination in range(pose_combinations(search, first)):
        take_poses(search, first, combination)
        face_newcomers(search, route, links[first].pose, links[search.problem.nodes[first].partner].pose)
        gap, is_listed = start, False
        while gap != start + 1 and search.routes.timings[gap].ready <= deadline:
            following = links[gap].next
            if not is_hopeless(search, first, gap, following):
                leg_in = leg_between(search, offer.first_row, links[gap].pose, links[first].pose)
                leg_out = leg_between(search, offer.first_row, links[first].pose, links[following].pose)
                if not estimates_traffic(search) or _is_promising(search, first, (gap, leg_in, leg_out)):
                    if not is_listed:
                        _list_detours(search, search.problem.nodes[first].partner, route, gap)
                        is_listed = True
                    _try_first_in(search, first, gap, leg_in, leg_out)
            gap = following
