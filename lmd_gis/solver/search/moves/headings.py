"""Choosing between the two poses of stops where the vehicle may come from either side but not turn."""

from math import inf

from lmd_gis.kernels.compiling import helper
from lmd_gis.kernels.legs import UNREACHABLE, distance_of
from lmd_gis.solver.search.linked_routes import connect, save_node, save_route, travel_of
from lmd_gis.solver.search.pricing import reprice_all
from lmd_gis.solver.search.state import Search, first_row_of, leg_between, other_pose, start_of


@helper
def _leg_cost(search: Search, route: int, origin: int, target: int) -> float:
    vehicle = search.problem.vehicles[route]
    leg = leg_between(search, first_row_of(search, route), origin, target)
    if leg == UNREACHABLE:
        return inf
    return vehicle.time_rate * travel_of(leg, vehicle) + vehicle.distance_rate * distance_of(leg)


@helper
def _mark_best_turns(search: Search, route: int) -> bool:
    """Set `turns[node]` to whether turning it is part of the cheapest driving, and say whether any is.

    On the way forward, bits 0 and 1 hold whether the node before is turned when this one is kept or turned.
    """
    links, turns, start = search.routes.links, search.scratch.turns, start_of(search, route)
    node, if_kept, if_turned = start, 0.0, 0.0
    while node != start + 1:
        following = links[node].next
        pose, other = links[node].pose, other_pose(search, node)
        next_pose, next_other = links[following].pose, other_pose(search, following)
        turns[following] = 0
        if pose != other or next_pose != next_other:
            kept_kept = if_kept + _leg_cost(search, route, pose, next_pose)
            turned_kept = if_turned + _leg_cost(search, route, other, next_pose)
            kept_turned = if_kept + _leg_cost(search, route, pose, next_other)
            turned_turned = if_turned + _leg_cost(search, route, other, next_other)
            turns[following] = (turned_kept < kept_kept) + 2 * (turned_turned < kept_turned)
            if_kept = min(kept_kept, turned_kept)
            if_turned = min(kept_turned, turned_turned)
        node = following
    turned, any_turned = int(if_turned < if_kept), False
    while True:
        turned, turns[node] = turns[node] >> turned & 1, turned
        any_turned |= turns[node] == 1
        if node == start:
            return any_turned
        node = links[node].previous


@helper
def turn(search: Search, node: int) -> None:
    """Give a routed node its other pose. The route needs `reprice` afterwards."""
    own = search.routes.links[node]
    start = start_of(search, own.route)
    save_route(search, own.route)
    save_node(search, node)
    own.pose = other_pose(search, node)
    if node != start:
        save_node(search, own.previous)
        connect(search, own.previous, node)
    if node != start + 1:
        connect(search, node, own.next)


@helper
def _turn_marked(search: Search, route: int) -> None:
    node = start_of(search, route)
    for _ in range(search.routes.totals[route].count + 2):
        if search.scratch.turns[node]:
            turn(search, node)
        node = search.routes.links[node].next
    reprice_all(search, route)


@helper
def repick_headings(search: Search, route: int) -> None:
    """Take the poses with the cheapest driving, unless the priced route is worse for it."""
    totals = search.routes.totals[route]
    if not search.problem.uses.headings or totals.count == 0 or not _mark_best_turns(search, route):
        return
    cost_before = totals.cost
    _turn_marked(search, route)
    if totals.cost > cost_before:
        _turn_marked(search, route)
