"""Putting the removed orders back, with some of the unrouted ones, and giving up as soon as that cannot pay."""

from math import inf

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.solver.search.accepted_changes import compare_missing
from lmd_gis.solver.search.chance import below, uniform
from lmd_gis.solver.search.linked_routes import added_cost
from lmd_gis.solver.search.moves.insertion import insert, insert_alone, insert_on_new_trip
from lmd_gis.solver.search.pricing import end_guessing
from lmd_gis.solver.search.rules.pairs import lead_of
from lmd_gis.solver.search.rules.time_windows import closing_of
from lmd_gis.solver.search.state import BEFORE, NOW, Search, is_order, window_of

# An unrouted order is tried on every route, which is slow, so a change retries only a few.
_MOST_RETRIED = 4
# The chances of retrying one near the ruin, which is below 1 so that the nearest do not always crowd out the others,
# and of retrying one from anywhere, for which the ruin may have freed a vehicle or time.
_RETRY_NEAR, _RETRY_ANY = 0.7, 0.1
# With so few routes, an order that fits nowhere near is worth trying on them all.
_FEW_ROUTES = 6
# The keys by which orders are sorted, as running weights. The first four are Christiaens and Vanden Berghe's.
_AT_RANDOM, _LARGEST, _FARTHEST, _NEAREST, _NARROWEST, _FIRST_TO_CLOSE = 4, 8, 10, 11, 13, 14
# Stands for a window that never closes. It is finite, so that a random fraction still shuffles such orders.
_NEVER = 1e12
# Higher priorities mostly go first. Not always, since a lower order put back first may leave room for both.
_BY_PRIORITY = 0.8
# The chance that the first order put back begins a trip, which as with a route pays only once others have followed.
_NEW_TRIP = 0.03


@inlined
def _orders_in(search: Search, lead: int) -> int:
    return 1 + (search.problem.nodes[lead].partner >= 0)


@inlined
def _service_of(search: Search, lead: int) -> float:
    given = search.problem.nodes[lead]
    return given.service + (search.problem.nodes[given.partner].service if given.partner >= 0 else 0.0)


@helper
def _retry(search: Search, order: int) -> int:
    """Returns how many orders that adds."""
    counts, removed, order = search.change.counts[0], search.change.removed, lead_of(search, order)
    for index in range(counts.removed):
        if removed[index] == order:
            return 0
    removed[counts.removed] = order
    counts.removed += 1
    return _orders_in(search, order)


@inlined
def keep_leads(search: Search) -> None:
    """Of the removed stops, only those are inserted: the second of a pair comes with the first, and renewals anew."""
    counts, removed, kept = search.change.counts[0], search.change.removed, 0
    for index in range(counts.removed):
        if is_order(search, removed[index]) and lead_of(search, removed[index]) == removed[index]:
            removed[kept] = removed[index]
            kept += 1
    counts.removed = kept


@inlined
def retry_unrouted(search: Search, seed: int) -> int:
    """Add some unrouted orders to the removed ones, and count them."""
    counts, neighbours, unrouted = search.change.counts[0], search.problem.neighbours, search.unrouted
    removed_before, retried = counts.removed, 0
    for rank in range(-1, neighbours.shape[1]):
        order = seed if rank < 0 else neighbours[seed, rank]
        has_room = counts.removed < removed_before + _MOST_RETRIED
        if unrouted.slots[order] >= 0 and has_room and (rank < 0 or uniform(search) < _RETRY_NEAR):
            retried += _retry(search, order)
    if uniform(search) < _RETRY_ANY:
        retried += _retry(search, unrouted.orders[below(search, unrouted.size[0])])
    return retried


@inlined
def _sort_key(search: Search, order: int, draw: float) -> float:
    if draw < _AT_RANDOM:
        return uniform(search)
    if draw < _LARGEST:
        return uniform(search) - search.problem.nodes[order].size
    if draw < _FARTHEST:
        return -search.problem.remoteness[order]
    if draw < _NEAREST:
        return search.problem.remoteness[order]
    window = window_of(search, order)
    return uniform(search) + min(_NEVER, closing_of(window) - (window.opens if draw < _NARROWEST else 0.0))


@helper
def sort_removed(search: Search) -> None:
    """Order the insertions by priority, then by one of several keys."""
    removed, keys, nodes = search.change.removed, search.scratch.sort_keys, search.problem.nodes
    draw = uniform(search) * (_FIRST_TO_CLOSE if search.problem.uses.times else _NEAREST)
    by_priority = uniform(search) < _BY_PRIORITY
    for index in range(search.change.counts[0].removed):
        order = removed[index]
        key, place = _sort_key(search, order, draw), index
        while place:
            higher = (nodes[order].level - nodes[removed[place - 1]].level) * by_priority
            if higher < 0 or (higher == 0 and key >= keys[place - 1]):
                break
            removed[place], keys[place] = removed[place - 1], keys[place - 1]
            place -= 1
        removed[place], keys[place] = order, key


@inlined
def _service_to_come(search: Search) -> float:
    """How long the removed orders' service must lengthen their routes, if they go back where they came from."""
    change, service = search.change, 0.0
    for index in range(change.counts[0].removed):
        service += _service_of(search, change.removed[index])
    for index in range(change.counts[0].routes):
        totals = search.routes.totals[change.routes[index]]
        service -= max(0.0, totals.duration - totals.travel - totals.traffic_time - totals.service)
    return service


@inlined
def _absences_of_unrouted(search: Search) -> int:
    """Of those that are about to be retried."""
    absences = 0
    for index in range(search.change.counts[0].removed):
        order = search.change.removed[index]
        absences += (search.unrouted.slots[order] >= 0) * (1 + search.unrouted.absences[order])
    return absences


@helper
def recreate(search: Search, allowance: float, retried: int) -> bool:
    """Insert the removed orders. True if the plan then serves more, or as much for at most `allowance` more."""
    run, unrouted, routes = search.run[0], search.unrouted, search.routes
    service_left, gained = _service_to_come(search), 0
    eased, to_ease = 0, _absences_of_unrouted(search) if run.squeezing else 0
    everywhere = len(routes.totals) <= _FEW_ROUTES
    for index in range(search.change.counts[0].removed):
        order = search.change.removed[index]
        given, was_unrouted = search.problem.nodes[order], unrouted.slots[order] >= 0
        inserted = index == 0 and uniform(search) < run.opening and insert_alone(search, order)
        if index == 0 and search.problem.uses.trips and not inserted and uniform(search) < _NEW_TRIP:
            inserted = insert_on_new_trip(search, order)
        inserted = inserted or insert(search, order, everywhere or was_unrouted)
        if inserted and routes.totals[routes.links[order].route].cost == inf:
            return False
        service_left -= _service_of(search, order)
        retried -= was_unrouted * _orders_in(search, order)
        if run.squeezing:
            eased += (inserted - (not was_unrouted)) * (1 + unrouted.absences[order])
            to_ease -= was_unrouted * (1 + unrouted.absences[order])
        if inserted == was_unrouted:
            sign = 1 if inserted else -1
            gained += sign * _orders_in(search, order)
            unrouted.missing[NOW, given.level] -= sign
            if given.partner >= 0:
                unrouted.missing[NOW, search.problem.nodes[given.partner].level] -= sign
            allowance += sign * run.pressure * unrouted.absences[order]
        elif was_unrouted:
            unrouted.absences[order] += 1
        if run.squeezing and (eased != 0 or to_ease != 0):
            if eased + to_ease < 0 and gained + retried <= 0:
                return False
        elif retried == 0 or (gained + retried < 0 and unrouted.missing.shape[1] == 1):
            verdict = compare_missing(search, BEFORE)
            floor = added_cost(search) + max(0.0, service_left) * search.problem.prices[0].cheapest_time
            if verdict > 0 or (verdict == 0 and floor > allowance):
                return False
    return _is_accepted(search, allowance, eased) and (
        not end_guessing(search) or _is_accepted(search, allowance, eased)
    )


@helper
def _is_accepted(search: Search, allowance: float, eased: int) -> bool:
    verdict, added = compare_missing(search, BEFORE), added_cost(search)
    if eased != 0:
        return added < inf and (eased > 0 or verdict < 0)
    return added < inf and (verdict < 0 or (verdict == 0 and added <= allowance))
