"""What an order or a pair would add to the cost if it brought a renewal along, and so cut a trip in two."""

from math import inf

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.kernels.legs import distance_of
from lmd_gis.solver.search.chance import uniform
from lmd_gis.solver.search.linked_routes import travel_of
from lmd_gis.solver.search.moves.gap_pricing import detour_cost
from lmd_gis.solver.search.moves.pair_pricing import choose, face_newcomers, pose_combinations, take_poses, timed_leg
from lmd_gis.solver.search.moves.splicing import MOST_SPLICES, added_cost_of_splices, splice
from lmd_gis.solver.search.rules.capacity import might_fit_with_renewal
from lmd_gis.solver.search.rules.inbound_outbound import ready_with
from lmd_gis.solver.search.rules.pairs import may_follow
from lmd_gis.solver.search.rules.sequence import keeps_sequence
from lmd_gis.solver.search.rules.traffic import estimates_traffic
from lmd_gis.solver.search.state import Search, is_order, is_renewal, leg_between, window_of
from lmd_gis.solver.search.trips import stand_for


@inlined
def _newcomer(search: Search, order: int, turn: int, count: int, renewal_leads: bool) -> int:
    """The nodes that go into the gap, in turn."""
    if turn == (0 if renewal_leads else count - 1):
        return len(search.routes.links) - 1
    return order if turn == renewal_leads else search.problem.nodes[order].partner


@inlined
def _may_win(search: Search, order: int, gap: int, count: int, renewal_leads: bool) -> bool:
    """By its detour and, while annealing, by the clocks. They miss that the trip's first part may now leave sooner."""
    problem, links = search.problem, search.routes.links
    route, following = links[gap].route, links[gap].next
    offer, pose, is_timed = (
        search.insertion.offers[route],
        links[gap].pose,
        problem.uses.times and estimates_traffic(search),
    )
    now, inbound = search.routes.timings[gap].ready, search.routes.trips[gap].inbound_after
    if renewal_leads:
        inbound = max(inbound, problem.nodes[order].inbound)
    elif is_timed:
        now = ready_with(search, order, gap, route)[0]
    travel, distance = -float(links[gap].travel), -float(links[gap].distance)
    for turn in range(count + 1):
        node = _newcomer(search, order, turn, count, renewal_leads) if turn < count else following
        leg, pose = leg_between(search, offer.first_row, pose, links[node].pose), links[node].pose
        travel, distance, now = (
            travel + travel_of(leg, offer),
            distance + distance_of(leg),
            now + timed_leg(search, gap, leg),
        )
        if turn < count:
            window = window_of(search, node)
            if is_timed and now > window.deadline:
                return False
            now = (
                max(now, max(window.opens, inbound if is_renewal(search, node) else -inf)) + problem.nodes[node].service
            )
    if is_timed and now > search.routes.timings[following].hard_after:
        return False
    travel += problem.nodes[len(links) - 1].service
    return offer.base + detour_cost(offer, travel, distance) < search.insertion.choice[0].cost


@helper
def _try_newcomers(search: Search, order: int, gap: int, renewal_leads: bool) -> None:
    links, choice, partner = search.routes.links, search.insertion.choice[0], search.problem.nodes[order].partner
    route, count = links[gap].route, MOST_SPLICES - (partner < 0)
    last = partner if partner >= 0 else order
    face_newcomers(search, route, links[len(links) - 1].pose, links[last].pose)
    if not _may_win(search, order, gap, count, renewal_leads) or not keeps_sequence(search, order, gap):
        return
    if partner >= 0 and not (keeps_sequence(search, partner, gap) and may_follow(search, order, partner)):
        return
    first_row, before, onward = search.insertion.offers[route].first_row, gap, links[links[gap].next].pose
    for turn in range(count):
        node = _newcomer(search, order, turn, count, renewal_leads)
        leg_in = leg_between(search, first_row, links[before].pose, links[node].pose)
        splice(search, turn, route, before, node, leg_in, leg_between(search, first_row, links[node].pose, onward))
        before = node
    cost = added_cost_of_splices(search, route, count)
    if cost < choice.cost and uniform(search) > search.run[0].blink:
        choose(search, order, gap, cost)
        choice.renewal, choice.renewal_pose = search.problem.details[len(links) - 1].renewal, links[len(links) - 1].pose
        choice.renewal_leads = renewal_leads


@helper
def try_with_renewal(search: Search, order: int, gap: int) -> None:
    """Make a gap the choice if that is the cheapest so far. Its route must be open."""
    links, route = search.routes.links, search.routes.links[gap].route
    vehicle, trial = search.problem.vehicles[route], len(links) - 1
    if search.routes.trips[gap].open_pairs:
        return
    for side in range(2):
        renewal_leads = side == 0
        leaves_no_trip_empty = not is_renewal(search, gap) if renewal_leads else is_order(search, links[gap].next)
        if not (leaves_no_trip_empty and might_fit_with_renewal(search, order, gap, route, renewal_leads)):
            continue
        for row in range(vehicle.first_renewal, vehicle.end_renewal):
            renewal = search.problem.renewals[row]
            for turned in range(1 + (renewal.pose != renewal.other_pose)):
                links[trial].pose = renewal.other_pose if turned else renewal.pose
                for combination in range(pose_combinations(search, order)):
                    take_poses(search, order, combination)
                    stand_for(search, trial, row)
                    _try_newcomers(search, order, gap, renewal_leads)
