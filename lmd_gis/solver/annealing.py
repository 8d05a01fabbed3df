"""Ruin and recreate, accepted by simulated annealing."""

from math import inf, log

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.solver.headings import repick_headings
from lmd_gis.solver.insertion import insert, insert_alone
from lmd_gis.solver.routes import added_cost, begin_change, undo_change
from lmd_gis.solver.ruin import ruin
from lmd_gis.solver.state import UNROUTED, Search, below, is_order, start_of, uniform

NOW, BEFORE, BEST = 0, 1, 2
_MOST_RETRIED = 4
# With so few routes, an order that fits nowhere near is worth trying on them all.
_FEW_ROUTES = 6


@helper
def record_route(search: Search, route: int, plan: int) -> None:
    node = start_of(search, route)
    for _ in range(search.tours[route].count + 2):
        visit = search.visits[node]
        search.successors[plan, node], search.poses[plan, node] = visit.next, visit.pose
        node = visit.next


@inlined
def _compare_missing(search: Search, other: int) -> int:
    """Negative if the plan now serves more than another, by the highest priority at which they differ."""
    for level in range(search.missing.shape[1] - 1, -1, -1):
        if search.missing[NOW, level] != search.missing[other, level]:
            return search.missing[NOW, level] - search.missing[other, level]
    return 0


@inlined
def _copy_missing(search: Search, source: int, target: int) -> None:
    for level in range(search.missing.shape[1]):
        search.missing[target, level] = search.missing[source, level]


@helper
def record_best(search: Search) -> None:
    run = search.run[0]
    for index in range(run.unrecorded_count):
        route = search.unrecorded[index]
        search.tours[route].unrecorded = False
        record_route(search, route, 1)
    run.unrecorded_count, run.best_cost = 0, run.cost
    _copy_missing(search, NOW, BEST)


@helper
def update_pool(search: Search, order: int) -> None:
    run, slot = search.run[0], search.pool_slots[order]
    is_unrouted = search.visits[order].route == UNROUTED
    if is_unrouted and slot < 0:
        search.pool[run.pool_count], search.pool_slots[order] = order, run.pool_count
        run.pool_count += 1
        search.missing[BEFORE, search.stops[order].level] += 1
    elif slot >= 0 and not is_unrouted:
        run.pool_count -= 1
        last = search.pool[run.pool_count]
        search.pool[slot], search.pool_slots[last] = last, slot
        search.pool_slots[order] = -1
        search.missing[BEFORE, search.stops[order].level] -= 1


@helper
def keep_change(search: Search) -> None:
    run = search.run[0]
    run.cost += added_cost(search)
    for index in range(run.saved_visit_count):
        if is_order(search, search.saved_nodes[index]):
            update_pool(search, search.saved_nodes[index])
    for index in range(run.saved_tour_count):
        route = search.saved_routes[index]
        if not search.tours[route].unrecorded:
            search.tours[route].unrecorded = True
            search.unrecorded[run.unrecorded_count] = route
            run.unrecorded_count += 1
    _copy_missing(search, BEFORE, NOW)


@helper
def _retry(search: Search, order: int) -> None:
    run = search.run[0]
    for index in range(run.removed_count):
        if search.removed[index] == order:
            return
    search.removed[run.removed_count] = order
    run.removed_count += 1


@inlined
def _retry_unrouted(search: Search, seed: int) -> None:
    """Add some of the pool to the removed orders: those near the ruin, and one from anywhere."""
    run = search.run[0]
    most = run.removed_count + _MOST_RETRIED
    for rank in range(-1, search.neighbours.shape[1]):
        order = seed if rank < 0 else search.neighbours[seed, rank]
        if search.pool_slots[order] >= 0 and run.removed_count < most and (rank < 0 or uniform(search) < 0.7):
            _retry(search, order)
    if uniform(search) < 0.1:
        _retry(search, search.pool[below(search, run.pool_count)])


@inlined
def _sort_key(search: Search, order: int, draw: float) -> float:
    stop = search.stops[order]
    if draw < 4:
        return uniform(search)
    if draw < 8:
        return uniform(search) - stop.size
    if draw < 10:
        return -search.remoteness[order]
    if draw < 11:
        return search.remoteness[order]
    return uniform(search) + min(1e12, min(stop.due, stop.deadline) - (stop.opens if draw < 13 else 0.0))


@helper
def _sort_removed(search: Search) -> None:
    """Order the insertions by priority, then by one of several keys."""
    removed, keys, stops = search.removed, search.keys, search.stops
    draw = uniform(search) * (14 if search.rules[0].timed else 11)
    by_priority = uniform(search) < 0.8
    for index in range(search.run[0].removed_count):
        order = removed[index]
        key, place = _sort_key(search, order, draw), index
        while place:
            higher = (stops[order].level - stops[removed[place - 1]].level) * by_priority
            if higher < 0 or (higher == 0 and key >= keys[place - 1]):
                break
            removed[place], keys[place] = removed[place - 1], keys[place - 1]
            place -= 1
        removed[place], keys[place] = order, key


@inlined
def _service_to_come(search: Search) -> float:
    """How long the removed orders' service must lengthen their routes, if they go back where they came from."""
    run, service = search.run[0], 0.0
    for index in range(run.removed_count):
        service += search.stops[search.removed[index]].service
    for index in range(run.saved_tour_count):
        tour = search.tours[search.saved_routes[index]]
        service -= max(0.0, tour.duration - tour.travel - tour.service)
    return service


@helper
def _recreate(search: Search, allowance: float, retried: int) -> bool:
    """Insert the removed orders, and say whether the result is accepted. Gives up once it cannot be."""
    run, missing = search.run[0], search.missing
    service_left, gained = _service_to_come(search), 0
    everywhere = len(search.tours) <= _FEW_ROUTES
    for index in range(run.removed_count):
        order = search.removed[index]
        stop, was_unrouted = search.stops[order], search.pool_slots[order] >= 0
        opens_route = index == 0 and uniform(search) < run.opening
        inserted = (opens_route and insert_alone(search, order)) or insert(search, order, everywhere or was_unrouted)
        if inserted and search.tours[search.visits[order].route].cost == inf:
            return False
        service_left -= stop.service
        retried -= was_unrouted
        if inserted == was_unrouted:
            sign = 1 if inserted else -1
            gained += sign
            missing[NOW, stop.level] -= sign
            allowance += sign * run.pressure * search.absences[order]
        elif was_unrouted:
            search.absences[order] += 1
        if retried == 0 or (gained + retried < 0 and missing.shape[1] == 1):
            verdict = _compare_missing(search, BEFORE)
            floor = added_cost(search) + max(0.0, service_left) * search.rules[0].cheapest_time
            if verdict > 0 or (verdict == 0 and floor > allowance):
                return False
    verdict, added = _compare_missing(search, BEFORE), added_cost(search)
    return added < inf and (verdict < 0 or (verdict == 0 and added <= allowance))


@inlined
def _next_seed(search: Search) -> int:
    run = search.run[0]
    if run.pool_count and uniform(search) < min(0.3, 30 * run.pool_count / run.own_count):
        return search.pool[below(search, run.pool_count)]
    # Successive seeds lie near each other, so that what they read is still in the processor's cache.
    run.cursor = (run.cursor + 1) % run.own_count
    return search.own[(run.cursor + below(search, 64)) % run.own_count]


@helper
def anneal(search: Search, iterations: int) -> None:
    run = search.run[0]
    for _ in range(iterations if run.own_count else 0):
        seed = _next_seed(search)
        begin_change(search)
        accepted = ruin(search, seed)
        if accepted:
            removed_count = run.removed_count
            if run.pool_count:
                _retry_unrouted(search, seed)
            _sort_removed(search)
            accepted = _recreate(search, -run.temperature * log(uniform(search)), run.removed_count - removed_count)
        if not accepted:
            undo_change(search)
            _copy_missing(search, BEFORE, NOW)
            continue
        if search.rules[0].headings and added_cost(search) != 0:
            for index in range(run.saved_tour_count):
                repick_headings(search, search.saved_routes[index])
        keep_change(search)
        verdict = _compare_missing(search, BEST)
        if verdict < 0 or (verdict == 0 and run.cost < run.best_cost):
            record_best(search)
