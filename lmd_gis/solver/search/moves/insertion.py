"""Which gaps are tried for one order, and putting it into the cheapest."""

from math import inf

import numpy as np

from lmd_gis.kernels.compiling import CHECKED, helper, inlined
from lmd_gis.solver.search.break_placing import LONG_ROUTE
from lmd_gis.solver.search.chance import below
from lmd_gis.solver.search.checks.in_kernels import check_prediction
from lmd_gis.solver.search.linked_routes import link, save_node
from lmd_gis.solver.search.moves.gap_pricing import expect_detours, is_open, may_estimate, try_gap
from lmd_gis.solver.search.moves.mending import add_renewal
from lmd_gis.solver.search.moves.new_trips import try_between_trips_of_some, try_new_trips
from lmd_gis.solver.search.moves.pair_pricing import try_pair
from lmd_gis.solver.search.moves.renewal_pricing import try_with_renewal
from lmd_gis.solver.search.moves.splicing import MOST_SPLICES
from lmd_gis.solver.search.pricing import reprice, reprice_all
from lmd_gis.solver.search.rules.capacity import might_fit
from lmd_gis.solver.search.rules.time_windows import closing_of
from lmd_gis.solver.search.rules.traffic import estimates_traffic
from lmd_gis.solver.search.state import (
    NO_RENEWAL,
    UNROUTED,
    Search,
    expect_detour,
    first_row_of,
    may_renew,
    start_of,
    window_of,
)

# How many neighbours are always tried: the best gap is nearly always beside one of them, and each costs four legs.
# With windows fewer, since now and then whole routes are; but not with trips, where many near gaps are full.
_NEAR, _NEAR_WITH_WINDOWS = 20, 10
# A route may be near an order's place at the wrong time, and pass it by at the right one. Walking the whole route
# finds that gap but costs its length, so only one change in so many does. With trips, near gaps are often full.
_WHOLE_ROUTES_EVERY, _WHOLE_ROUTES_WITH_TRIPS_EVERY = 16, 4
# A pair is tried on the routes of this many neighbours of each of its two.
_NEAR_A_PAIR = 5


@helper
def _try_stretch(search: Search, order: int, gap: int, count: int) -> None:
    """Try a number of gaps of one route, from the given one on."""
    if is_open(search, order, search.routes.links[gap].route):
        deadline = window_of(search, order).deadline
        for _ in range(count):
            if search.problem.uses.times and search.routes.timings[gap].ready > deadline:
                return
            try_gap(search, order, gap)
            gap = search.routes.links[gap].next


@inlined
def _try_route(search: Search, order: int, route: int) -> None:
    if might_fit(search, order, route):
        if search.problem.uses.prefetching and is_open(search, order, route):
            expect_detours(search, order, route)
        _try_stretch(search, order, start_of(search, route), search.routes.totals[route].count + 1)


@inlined
def _expect_beside_neighbours(search: Search, order: int, count: int) -> None:
    neighbours, pose = search.problem.neighbours, search.problem.nodes[order].pose
    for rank in range(min(count, neighbours.shape[1])):
        beside = search.routes.links[neighbours[order, rank]]
        if beside.route != UNROUTED:
            first_row = first_row_of(search, beside.route)
            expect_detour(search, first_row, neighbours[order, rank], pose)
            expect_detour(search, first_row, beside.previous, pose)


@helper
def _try_beside_neighbours(search: Search, order: int) -> None:
    """Try the gaps on both sides of the nearest orders, and go further only while nothing is found."""
    neighbours, choice, tried_in = search.problem.neighbours, search.insertion.choice[0], search.insertion.tried_in
    number = choice.number
    near = _NEAR_WITH_WINDOWS if search.problem.uses.times and not search.problem.uses.trips else _NEAR
    if search.problem.uses.prefetching:
        _expect_beside_neighbours(search, order, near)
    for rank in range(neighbours.shape[1]):
        if rank >= near and choice.cost < inf:
            return
        neighbour = neighbours[order, rank]
        beside = search.routes.links[neighbour]
        if beside.route != UNROUTED and is_open(search, order, beside.route):
            for gap in (neighbour, beside.previous):
                if tried_in[gap] != number:
                    tried_in[gap] = number
                    try_gap(search, order, gap)


@helper
def list_spares(search: Search) -> None:
    share, totals, is_listed = search.share, search.routes.totals, search.scratch.is_kind_listed
    counts = share.counts[0]
    if not counts.spares_stale:
        return
    counts.spares_stale, counts.spares, counts.used_routes = False, 0, 0
    for kind in range(len(totals)):
        is_listed[kind] = False
    for route in range(len(totals)):
        counts.used_routes += totals[route].count > 0
        if share.may_use[route] and totals[route].count == 0 and not is_listed[search.problem.kinds[route]]:
            is_listed[search.problem.kinds[route]] = True
            share.spares[counts.spares] = route
            counts.spares += 1


@inlined
def _begin_insertion(search: Search) -> None:
    search.insertion.choice[0].cost, search.insertion.choice[0].gap = inf, -1


@inlined
def _window_combinations(search: Search, order: int) -> int:
    given = search.problem.nodes[order]
    count = np.int64(given.end_window) - given.first_window
    if given.partner >= 0:
        count *= (
            np.int64(search.problem.nodes[given.partner].end_window) - search.problem.nodes[given.partner].first_window
        )
    return count


@inlined
def _begin_windows(search: Search, order: int, combination: int) -> None:
    # Undoing must give the order its window back. With only one, the order is saved when it is linked.
    if search.problem.uses.several_windows:
        given = search.problem.nodes[order]
        own_count = np.int64(given.end_window) - given.first_window
        save_node(search, order)
        search.routes.links[order].window = given.first_window + combination % own_count
        if given.partner >= 0:
            save_node(search, given.partner)
            first_window = search.problem.nodes[given.partner].first_window
            search.routes.links[given.partner].window = first_window + combination // own_count
    search.insertion.choice[0].number += 1


@helper
def _link_with_company(search: Search, order: int) -> None:
    choice, partner = search.insertion.choice[0], search.problem.nodes[order].partner
    gap = add_renewal(search, choice.renewal, choice.gap, choice.renewal_pose) if choice.renewal_leads else choice.gap
    link(search, order, gap, choice.pose)
    if partner >= 0:
        search.routes.links[partner].window = choice.partner_window
        link(search, partner, choice.partner_gap, choice.partner_pose)
    if not choice.renewal_leads:
        add_renewal(search, choice.renewal, partner if partner >= 0 else order, choice.renewal_pose)
    reprice_all(search, search.routes.links[order].route)


@helper
def _take_choice(search: Search, order: int) -> bool:
    """Insert the order at the chosen place, if there is one."""
    links, choice = search.routes.links, search.insertion.choice[0]
    if choice.gap < 0:
        return False
    route, following = links[choice.gap].route, links[choice.gap].next
    save_node(search, choice.gap)
    save_node(search, following)
    links[choice.gap].pose, links[following].pose = choice.pose_before, choice.pose_after
    links[order].window = choice.window
    if CHECKED:
        cost_before, is_estimate = search.routes.totals[route].cost, may_estimate(search, order, route)
        is_estimate |= search.run[0].guessing and search.routes.totals[route].count + MOST_SPLICES >= LONG_ROUTE
        is_estimate |= search.problem.uses.irregular and estimates_traffic(search)
    if choice.renewal == NO_RENEWAL and search.problem.nodes[order].partner < 0:
        link(search, order, choice.gap, choice.pose)
        reprice(search, route, choice.gap, order)
    else:
        _link_with_company(search, order)
    if CHECKED and not is_estimate:
        check_prediction(search, route, cost_before, choice.cost)
    return True


@helper
def insert_at(search: Search, order: int, gap: int) -> bool:
    """Put an unrouted order into one gap, in its best pose and window, if the rules allow it. A pair goes anywhere."""
    route = search.routes.links[gap].route
    _begin_insertion(search)
    for combination in range(_window_combinations(search, order)):
        _begin_windows(search, order, combination)
        if search.problem.nodes[order].partner < 0:
            _try_stretch(search, order, gap, 1)
        else:
            try_pair(search, order, route)
        if may_renew(search.problem.vehicles[route]) and is_open(search, order, route):
            try_with_renewal(search, order, gap)
    return _take_choice(search, order)


@helper
def insert_alone(search: Search, order: int) -> bool:
    """Open a random empty route for an order. Cheapest insertion never pays that cost for the sake of later orders."""
    list_spares(search)
    count = search.share.counts[0].spares
    return count > 0 and insert_at(search, order, start_of(search, search.share.spares[below(search, count)]))


@inlined
def _try_beside_depots(search: Search, order: int, route: int) -> None:
    """The legs to and from a depot are long, and pass orders that are nobody's neighbour."""
    depot = start_of(search, route)
    end = depot + 1
    while depot != end and is_open(search, order, route):
        following = search.routes.trips[depot].ends if search.routes.totals[route].renewals else end
        _try_stretch(search, order, depot, 1)
        _try_stretch(search, order, search.routes.links[following].previous, 1)
        depot = following


@inlined
def _try_likely_gaps(search: Search, order: int, everywhere: bool) -> None:
    change, totals = search.change, search.routes.totals
    _try_beside_neighbours(search, order)
    nothing_near = search.insertion.choice[0].gap < 0
    every = _WHOLE_ROUTES_WITH_TRIPS_EVERY if search.problem.uses.trips else _WHOLE_ROUTES_EVERY
    is_thorough = change.counts[0].number % every == 0 and closing_of(window_of(search, order)) < inf
    for index in range(change.counts[0].routes):
        route = change.routes[index]
        if nothing_near or is_thorough:
            _try_route(search, order, route)
        elif totals[route].count and might_fit(search, order, route):
            _try_beside_depots(search, order, route)
    if search.problem.nodes[order].anchor or (nothing_near and everywhere):
        for route in range(len(totals)):
            if totals[route].count:
                _try_route(search, order, route)
    list_spares(search)
    for index in range(search.share.counts[0].spares):
        _try_route(search, order, search.share.spares[index])


@helper
def _try_likely_routes(search: Search, first: int, everywhere: bool) -> None:
    """For a pair."""
    problem, change, second = search.problem, search.change, search.problem.nodes[first].partner
    for index in range(change.counts[0].routes):
        try_pair(search, first, change.routes[index])
    for rank in range(min(_NEAR_A_PAIR, problem.neighbours.shape[1])):
        for neighbour in (problem.neighbours[first, rank], problem.neighbours[second, rank]):
            if search.routes.links[neighbour].route != UNROUTED:
                try_pair(search, first, search.routes.links[neighbour].route)
    nothing_near = search.insertion.choice[0].gap < 0
    if problem.nodes[first].anchor or problem.nodes[second].anchor or (nothing_near and everywhere):
        for route in range(len(search.routes.totals)):
            if search.routes.totals[route].count:
                try_pair(search, first, route)
    list_spares(search)
    for index in range(search.share.counts[0].spares):
        try_pair(search, first, search.share.spares[index])


@helper
def insert(search: Search, order: int, everywhere: bool) -> bool:
    """Put an unrouted order in the cheapest place found. With `everywhere`, fail only if there is no place at all.

    The first order of a pair takes the second along.
    """
    _begin_insertion(search)
    for combination in range(_window_combinations(search, order)):
        _begin_windows(search, order, combination)
        if search.problem.nodes[order].partner < 0:
            _try_likely_gaps(search, order, everywhere)
        else:
            _try_likely_routes(search, order, everywhere)
        if search.problem.uses.trips:
            list_spares(search)
            try_new_trips(search, order, everywhere)
    return _take_choice(search, order)


@helper
def insert_on_new_trip(search: Search, order: int) -> bool:
    """As `insert_alone`, on a vehicle that is in use."""
    _begin_insertion(search)
    _begin_windows(search, order, below(search, _window_combinations(search, order)))
    try_between_trips_of_some(search, order)
    return _take_choice(search, order)
