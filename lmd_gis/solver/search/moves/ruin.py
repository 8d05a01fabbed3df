"""Taking a part of the plan apart.

Mostly by string removals: Christiaens and Vanden Berghe, Transportation Science 54(2), 2020.
"""

from math import inf

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.solver.search.chance import below, uniform
from lmd_gis.solver.search.linked_routes import save_route, unlink
from lmd_gis.solver.search.moves.headings import repick_headings, turn
from lmd_gis.solver.search.moves.insertion import list_spares
from lmd_gis.solver.search.moves.mending import drop_idle_renewals, join_trips, mend_and_reprice
from lmd_gis.solver.search.moves.tails import (
    MOST_SHED,
    best_crossing,
    cut_tail,
    exchange_tails,
    exchange_vehicles,
    reverse_after,
)
from lmd_gis.solver.search.pricing import reprice, reprice_all
from lmd_gis.solver.search.state import UNROUTED, Search, has_two_poses, is_order, is_stop, start_of

# The paper has 10 for both. An insertion here tries only near gaps and so is cheap, which makes larger ruins pay.
_MEAN_REMOVED, _LONGEST_STRING = 12, 12
# For both, round an order of a pair: each such order takes its partner along, and putting a pair back costs far more.
_WITH_PAIRS = 7
# The chance that a ruin round any other order leaves the pairs where they are.
_SPARE_PAIRS = 0.85
# Trips are short and mostly full, so an order seldom moves unless several of them make room.
_MEAN_REMOVED_WITH_TRIPS, _LONGEST_STRING_WITH_TRIPS = 9, 6
# The chances that a string spares a run in its middle, as in the paper, and that this run ends at each order. It is
# low, so that the two halves of the string can lie far apart.
_SPLIT, _SPARED_ENDS = 0.5, 0.03
# The chance that one route may lose several strings: a long route passes one place more than once.
_REPEAT = 0.2
# The chance that a trip which has lost orders is joined to the one before or after, if the rules allow it.
_JOIN = 0.15
# A route is emptied with this chance divided by its length, so that each is as likely to be, however many seeds it has.
_WHOLE_ROUTE = 0.1
# The rearrangements, as running shares of one draw. They reach plans that no short string can, but mostly fail, so
# many changes go without.
_REARRANGING = 0.12, 0.22, 0.25, 0.35  # swap tails, swap vehicles, reverse a stretch, turn a stop
# With windows a route crosses the others many times a day, and which goes on where is decided by swapping tails.
_REARRANGING_WITH_WINDOWS = 0.33, 0.43, 0.51, 0.61
# The chance that a ruined route also loses up to so many orders beside a depot. They lie far from the seed, but other
# routes pass them on their way, so they are the easiest to hand over for room.
_BESIDE_DEPOT, _MOST_BESIDE_DEPOT = 0.3, 3
# Full trips make split strings and rearrangements fail still more often, so with trips they are this much rarer.
_RARER_WITH_TRIPS = 3


@inlined
def _rare_draw(search: Search) -> float:
    return uniform(search) * (_RARER_WITH_TRIPS if search.problem.uses.trips else 1)


@inlined
def _has_plain_routes(search: Search) -> bool:
    return not (search.problem.uses.trips or search.problem.uses.pairs)


@inlined
def _unlink_orders(search: Search, first: int, count: int, spares_pairs: bool) -> int:
    """Of a run of stops. Returns the gap before the next."""
    links = search.routes.links
    if not (spares_pairs or search.routes.totals[links[first].route].renewals):
        return unlink(search, first, count)
    # Also if the run has no order, so that the route counts as visited.
    save_route(search, links[first].route)
    gap = links[first].previous
    for _ in range(count):
        node = links[gap].next
        stays = not is_order(search, node) or (spares_pairs and search.problem.nodes[node].partner >= 0)
        gap = node if stays else unlink(search, node, 1)
    return gap


@helper
def _remove_string(search: Search, order: int, length: int, spares_pairs: bool) -> int:
    """Remove a run of orders around one, perhaps sparing a run in its middle, and return the first gap left."""
    links = search.routes.links
    route = links[order].route
    spare = search.routes.totals[route].count - length
    spared = 0
    if length > 1 and spare > 0 and _rare_draw(search) < _SPLIT:
        spared = 1
        while spared < spare and uniform(search) > _SPARED_ENDS:
            spared += 1
    first, last, span = order, order, 1
    wanted_before = below(search, length + spared)
    while span <= wanted_before and is_stop(search, links[first].previous):
        first, span = links[first].previous, span + 1
    while span < length + spared and is_stop(search, links[last].next):
        last, span = links[last].next, span + 1
    for _ in range(length + spared - span):
        first = links[first].previous
    head = 1 + below(search, length - 1) if spared else length
    first_gap = last_gap = _unlink_orders(search, first, head, spares_pairs)
    if spared:
        for _ in range(spared):
            last_gap = links[last_gap].next
        last_gap = _unlink_orders(search, links[last_gap].next, length - head, spares_pairs)
    if spares_pairs:
        drop_idle_renewals(search, route)
        reprice_all(search, route)
    elif _has_plain_routes(search):
        reprice(search, route, first_gap, last_gap)
    else:
        mend_and_reprice(search, route)
    return first_gap


@inlined
def _size_of_ruin(search: Search, seed: int) -> tuple[int, int]:
    """The orders that it removes on average, and its longest string."""
    if search.problem.uses.pairs and search.problem.nodes[seed].partner >= 0:
        return _WITH_PAIRS, _WITH_PAIRS
    if search.problem.uses.trips:
        return _MEAN_REMOVED_WITH_TRIPS, _LONGEST_STRING_WITH_TRIPS
    return _MEAN_REMOVED, _LONGEST_STRING


@helper
def _remove_strings(search: Search, seed: int) -> tuple[int, int]:
    """Remove strings near an order, and return a gap left in each of the first two routes, or -1."""
    counts, neighbours = search.share.counts[0], search.problem.neighbours
    mean_length = max(1.0, (counts.orders - search.unrouted.size[0]) / max(1, counts.used_routes))
    mean_removed, longest_string = _size_of_ruin(search, seed)
    longest = min(longest_string, mean_length)
    strings = int(1 + uniform(search) * (4 * mean_removed / (1 + longest) - 1))
    may_repeat_routes = uniform(search) < _REPEAT
    spares_pairs = search.problem.uses.pairs and search.problem.nodes[seed].partner < 0
    spares_pairs = spares_pairs and uniform(search) < _SPARE_PAIRS
    first_gap = second_gap = -1
    for rank in range(-1, neighbours.shape[1]):
        order = seed if rank < 0 else neighbours[seed, rank]
        route = search.routes.links[order].route
        if route == UNROUTED:
            continue
        totals = search.routes.totals[route]
        is_repeat = totals.saved_in == search.change.counts[0].number
        if is_repeat and not may_repeat_routes:
            continue
        length = min(totals.count, int(1 + uniform(search) * min(totals.count, longest)))
        gap = _remove_string(search, order, length, spares_pairs)
        if not is_repeat and second_gap < 0:
            first_gap, second_gap = (gap, -1) if first_gap < 0 else (first_gap, gap)
        strings -= 1
        if strings == 0:
            break
    return first_gap, second_gap


@inlined
def _remove_beside_depot(search: Search, route: int) -> None:
    links, start, count = search.routes.links, start_of(search, route), search.routes.totals[route].count
    if count:
        order = links[start].next if uniform(search) < 0.5 else links[start + 1].previous
        _remove_string(search, order, 1 + below(search, min(_MOST_BESIDE_DEPOT, count)), False)


@inlined
def _is_gap(search: Search, gap: int) -> bool:
    return gap >= 0 and search.routes.links[gap].route != UNROUTED


@inlined
def _rearrange(search: Search, seed: int, gap: int, other_gap: int) -> bool:
    links = search.routes.links
    draw, route = _rare_draw(search), links[gap].route
    has_windows = search.problem.uses.times and _has_plain_routes(search)
    swap_tails, swap_vehicles, reverse, turn_stop = _REARRANGING_WITH_WINDOWS if has_windows else _REARRANGING
    if draw < swap_tails:
        if search.problem.uses.times and _is_gap(search, other_gap):
            other_gap = best_crossing(search, gap, links[other_gap].route)
        return not _is_gap(search, other_gap) or exchange_tails(search, gap, other_gap)
    if draw < swap_vehicles:
        return not search.problem.uses.mixed_fleet or exchange_vehicles(search, route)
    if draw < reverse:
        reverse_after(search, gap, seed)
    elif draw < turn_stop and has_two_poses(search, gap):
        turn(search, gap)
        reprice_all(search, route)
    return True


@helper
def _join_at(search: Search, gap: int) -> None:
    if (
        _is_gap(search, gap)
        and search.routes.totals[search.routes.links[gap].route].renewals
        and uniform(search) < _JOIN
    ):
        trip = search.routes.trips[gap]
        takes_later = not is_stop(search, trip.begins) or (is_stop(search, trip.ends) and uniform(search) < 0.5)
        join_trips(search, trip.ends if takes_later else trip.begins, inf)


@helper
def ruin(search: Search, seed: int) -> bool:
    """Remove orders near one, and sometimes rearrange what is left. False if that breaks a rule beyond repair."""
    totals = search.routes.totals
    list_spares(search)
    route = search.routes.links[seed].route
    if route != UNROUTED and uniform(search) * totals[route].count < _WHOLE_ROUTE:
        cut_tail(search, start_of(search, route))
        reprice_all(search, route)
    gap, other_gap = _remove_strings(search, seed)
    if _has_plain_routes(search) and search.change.counts[0].routes and uniform(search) < _BESIDE_DEPOT:
        _remove_beside_depot(search, search.change.routes[below(search, search.change.counts[0].routes)])
    if search.problem.uses.trips:
        _join_at(search, gap)
        _join_at(search, other_gap)
    if _is_gap(search, gap) and not _rearrange(search, seed, gap, other_gap):
        return False
    for index in range(search.change.counts[0].routes):
        # Without a stop at which it turned round, a route can be longer than before, or impossible.
        route = search.change.routes[index]
        if totals[route].cost == inf:
            repick_headings(search, route)
        if totals[route].cost == inf:
            if totals[route].count > MOST_SHED:
                return False
            cut_tail(search, start_of(search, route))
            reprice_all(search, route)
    return True
