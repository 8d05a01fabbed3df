"""Keeping a change: the plan's cost, its unrouted orders, and the best plan so far."""

from lmd_gis.kernels.compiling import CHECKED, helper, inlined
from lmd_gis.solver.search.linked_routes import added_cost
from lmd_gis.solver.search.state import (
    BEFORE,
    BEST,
    BEST_PLAN,
    NEXT,
    NOW,
    POSE,
    RENEWAL,
    RENEWAL_POSE,
    RENEWAL_WINDOW,
    UNROUTED,
    WINDOW,
    Search,
    is_order,
    is_renewal,
    start_of,
)


@inlined
def compare_missing(search: Search, other: int) -> int:
    """Negative if the plan now serves more than another, by the highest priority at which they differ."""
    missing = search.unrouted.missing
    for level in range(missing.shape[1] - 1, -1, -1):
        if missing[NOW, level] != missing[other, level]:
            return missing[NOW, level] - missing[other, level]
    return 0


@inlined
def copy_missing(search: Search, source: int, target: int) -> None:
    missing = search.unrouted.missing
    for level in range(missing.shape[1]):
        missing[target, level] = missing[source, level]


@helper
def update_unrouted(search: Search, order: int) -> None:
    unrouted, level = search.unrouted, search.problem.nodes[order].level
    slot, is_unrouted = unrouted.slots[order], search.routes.links[order].route == UNROUTED
    if is_unrouted and slot < 0:
        unrouted.orders[unrouted.size[0]], unrouted.slots[order] = order, unrouted.size[0]
        unrouted.size[0] += 1
        unrouted.missing[BEFORE, level] += 1
    elif slot >= 0 and not is_unrouted:
        unrouted.size[0] -= 1
        last = unrouted.orders[unrouted.size[0]]
        unrouted.orders[slot], unrouted.slots[last] = last, slot
        unrouted.slots[order] = -1
        unrouted.missing[BEFORE, level] -= 1


@helper
def keep_change(search: Search) -> None:
    change, packed = search.change, search.packed
    search.run[0].cost += added_cost(search)
    for index in range(change.counts[0].nodes):
        if is_order(search, change.nodes[index]):
            update_unrouted(search, change.nodes[index])
    for index in range(change.counts[0].routes):
        route = change.routes[index]
        if CHECKED:
            assert not search.routes.totals[route].breaks_are_guessed, "A guessed cost was kept"
        if not packed.is_changed[route]:
            packed.is_changed[route] = True
            packed.changed[packed.changed_count[0]] = route
            packed.changed_count[0] += 1
    copy_missing(search, BEFORE, NOW)


@helper
def pack_route(search: Search, route: int, plan: int) -> None:
    plans, links, node = search.packed.plans, search.routes.links, start_of(search, route)
    totals, depot_windows = search.routes.totals[route], search.routes.depot_windows
    for _ in range(totals.count - totals.renewals + 2):
        own = links[node]
        following = links[own.next].next if is_renewal(search, own.next) else own.next
        plans[plan, node, NEXT], plans[plan, node, POSE] = following, own.pose
        plans[plan, node, WINDOW] = own.window if is_order(search, node) else depot_windows[node]
        if search.problem.uses.trips:
            before = own.previous
            plans[plan, node, RENEWAL] = search.problem.details[before].renewal
            plans[plan, node, RENEWAL_POSE], plans[plan, node, RENEWAL_WINDOW] = (
                links[before].pose,
                depot_windows[before],
            )
        node = following


@helper
def keep_as_best(search: Search) -> None:
    packed = search.packed
    for index in range(packed.changed_count[0]):
        packed.is_changed[packed.changed[index]] = False
        pack_route(search, packed.changed[index], BEST_PLAN)
    packed.changed_count[0], search.run[0].best_cost = 0, search.run[0].cost
    copy_missing(search, NOW, BEST)
