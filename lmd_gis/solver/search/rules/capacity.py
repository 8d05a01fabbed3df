"""A trip's load starts as its deliveries, and must fit after every stop. A pair's goods ride between its two.

On a route of one trip, a quantity that is only delivered, or only picked up, is fullest at a depot, so its sum tells.
Any other needs the peak load on either side of each gap.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import Record, helper, inlined
from lmd_gis.solver.instance import NO_LIMIT, SECOND_OF_PAIR, UNPAIRED, Instance, filled
from lmd_gis.solver.search.state import GOODS, HOLD, Search, is_order, start_of


class Loads(NamedTuple):
    """As in the `Problem`."""

    demand: np.ndarray
    capacity: np.ndarray
    goods: np.ndarray
    holds: np.ndarray


def pack_loads(instance: Instance) -> Loads:
    """The sums have the columns that can bind, the tightest first."""
    orders, vehicles = instance.orders, instance.vehicles
    is_alone = (orders["role"] == UNPAIRED)[:, None]
    demand = np.hstack([instance.delivery, instance.pickup]) * is_alone
    capacity = np.hstack([instance.capacity, instance.capacity])
    totals = demand.sum(axis=0, dtype=float)
    fill = totals / np.maximum(capacity.sum(axis=0, dtype=float), 1)
    kept = [column for column in np.argsort(-fill) if totals[column] > 0 and capacity[:, column].min() < NO_LIMIT]
    on_board, is_out_there = instance.bound_for_depot.copy(), (orders["goods"] >= 0) & (orders["goods"] < len(vehicles))
    np.add.at(on_board, orders["goods"][is_out_there], instance.delivery[is_out_there])
    defies_sums = (vehicles["end_renewal"] > vehicles["first_renewal"]) | on_board.any(axis=1)
    capacity[defies_sums] = NO_LIMIT
    delivered, picked_up = instance.delivery.any(axis=0), instance.pickup.any(axis=0)
    has_peaks = (delivered | picked_up) if defies_sums.any() else (delivered & picked_up)
    has_peaks &= instance.capacity.min(axis=0) < NO_LIMIT
    delivery, pickup, room = (each[:, has_peaks] for each in (instance.delivery, instance.pickup, instance.capacity))
    loaded = delivery * (orders["role"] != SECOND_OF_PAIR)[:, None]
    amounts = np.maximum(delivery, pickup)
    shares = np.count_nonzero(amounts, axis=0) / np.maximum(amounts.sum(axis=0, dtype=float), 1)
    return Loads(
        demand[:, kept].copy() if kept else np.zeros((len(orders), 1), np.int64),
        capacity[:, kept].copy() if kept else np.zeros((len(vehicles), 1), np.int64),
        filled(GOODS, delivery.shape, loaded=loaded, change=pickup - delivery),
        # One that has left overloaded counts as full.
        filled(
            HOLD, room.shape, capacity=room, on_board=np.minimum(on_board[:, has_peaks], room), share_of_order=shares
        ),
    )


@inlined
def add_load(search: Search, order: int, route: int, sign: int) -> None:
    demand = search.problem.demand
    for column in range(demand.shape[1]):
        search.routes.loads[route, column] += sign * demand[order, column]


@inlined
def might_fit(search: Search, order: int, route: int) -> bool:
    """The quick test: only the tightest column."""
    return search.routes.totals[route].room >= search.problem.nodes[order].size


@inlined
def fits_at_the_depots(search: Search, order: int, route: int) -> bool:
    problem, fits = search.problem, True
    for column in range(problem.demand.shape[1]):
        fits &= search.routes.loads[route, column] + problem.demand[order, column] <= problem.capacity[route, column]
    return fits


@inlined
def _loaded_for(search: Search, order: int, quantity: int, is_first_trip: bool) -> int:
    is_loaded = not (is_first_trip and search.problem.details[order].is_on_board)
    return search.problem.goods[order, quantity].loaded if is_loaded else 0


@inlined
def _is_on_first_trip(search: Search, gap: int, route: int) -> bool:
    return search.routes.totals[route].renewals == 0 or search.routes.trips[gap].begins == start_of(search, route)


@inlined
def _overload(hold: Record, peak: int) -> float:
    return max(0, peak - hold.capacity) * hold.share_of_order


@inlined
def overload_cost(search: Search, overload: float) -> float:
    price = search.problem.prices[0].overload
    return price * overload if price > 0 or overload == 0 else inf


@inlined
def overload_added(search: Search, order: int, gap: int, route: int) -> float:
    """Joins the peaks on both sides: the order's delivery rides up to the gap, and its pickup from there on."""
    problem, added, is_first_trip = search.problem, 0.0, _is_on_first_trip(search, gap, route)
    for quantity in range(problem.goods.shape[1]):
        load, hold = search.routes.peaks[gap, quantity], problem.holds[route, quantity]
        peak = max(load.peak_before, load.peak_after + problem.goods[order, quantity].change)
        peak += _loaded_for(search, order, quantity, is_first_trip)
        added += _overload(hold, peak) - _overload(hold, max(load.peak_before, load.peak_after))
    return added


@inlined
def has_room_for_pair(search: Search, first: int, gap: int, route: int) -> bool:
    """Whether a pair's goods may ride through a gap."""
    problem, fits = search.problem, True
    for quantity in range(problem.goods.shape[1]):
        load = search.routes.peaks[gap, quantity].now + problem.goods[first, quantity].change
        fits &= load <= problem.holds[route, quantity].capacity
    return fits


@inlined
def might_fit_with_renewal(search: Search, order: int, gap: int, route: int, renewal_leads: bool) -> bool:
    """Whether the order's deliveries fit its part of the trip, once a renewal in the gap has cut that in two."""
    problem, fits = search.problem, True
    for quantity in range(problem.goods.shape[1]):
        load, loaded = search.routes.peaks[gap, quantity], _loaded_for(search, order, quantity, not renewal_leads)
        peak = load.to_deliver if renewal_leads else load.peak_before - load.to_deliver
        fits &= peak + loaded <= problem.holds[route, quantity].capacity
    return fits


@inlined
def _carry_more(load: Record, loaded: int, later_peak: int) -> int:
    """Add goods from the depot to a node's LOAD, and return the peak from that node on."""
    load.now += loaded
    load.to_deliver += loaded
    load.peak_before += loaded
    load.peak_after = max(later_peak, load.now)
    return load.peak_after


@helper
def refresh_peaks(search: Search, route: int) -> float:
    """Extend the peak loads along each trip in both directions, and return the overload."""
    problem, links, peaks = search.problem, search.routes.links, search.routes.peaks
    start, overload = start_of(search, route), 0.0
    for quantity in range(problem.goods.shape[1]):
        hold, depot = problem.holds[route, quantity], start
        while depot != start + 1:
            # Forward, without what the depot loads, which is known only at the trip's end.
            node, loaded, now = depot, 0, hold.on_board if depot == start else 0
            peak = now
            while True:
                own = peaks[node, quantity]
                own.now, own.to_deliver, own.peak_before = now, -loaded, peak
                node = links[node].next
                if not is_order(search, node):
                    break
                loaded += _loaded_for(search, node, quantity, depot == start)
                now += problem.goods[node, quantity].change
                peak = max(peak, now)
            overload += _overload(hold, peak + loaded)
            following, peak = node, now + loaded
            while node != depot:
                node = links[node].previous
                peak = _carry_more(peaks[node, quantity], loaded, peak)
            depot = following
    return overload


@helper
def add_to_peaks(search: Search, order: int, route: int) -> float:
    """As `refresh_peaks` in half the time, for a route that has only gained one order."""
    problem, links, peaks = search.problem, search.routes.links, search.routes.peaks
    gap = links[order].previous
    overload = search.routes.totals[route].overload + overload_added(search, order, gap, route)
    for quantity in range(problem.goods.shape[1]):
        loaded = _loaded_for(search, order, quantity, _is_on_first_trip(search, gap, route))
        left = loaded + problem.goods[order, quantity].change
        peaks[order, quantity] = before = peaks[gap, quantity]
        node, peak = order, before.peak_before + loaded
        while is_order(search, node):
            own = peaks[node, quantity]
            own.now += left
            own.peak_after += left
            peak = own.peak_before = max(peak, own.now)
            node = links[node].next
        node, peak = order, peaks[order, quantity].peak_after
        while is_order(search, node):
            node = links[node].previous
            peak = _carry_more(peaks[node, quantity], loaded, peak)
    return overload


@helper
def overload_of(search: Search, route: int) -> float:
    """As `refresh_peaks`, but it writes nothing and follows only the links forward."""
    problem, start, overload = search.problem, start_of(search, route), 0.0
    for quantity in range(problem.goods.shape[1]):
        hold, node, loaded, is_first_trip = problem.holds[route, quantity], start, 0, True
        now = peak = hold.on_board
        while node != start + 1:
            node = search.routes.links[node].next
            if is_order(search, node):
                loaded += _loaded_for(search, node, quantity, is_first_trip)
                now += problem.goods[node, quantity].change
                peak = max(peak, now)
            else:
                overload += _overload(hold, peak + loaded)
                loaded, now, peak, is_first_trip = 0, 0, 0, False
    return overload
