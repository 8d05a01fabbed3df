"""The best start in traffic, where a route's cost has a knee wherever any of its stops passes into another period.

A short route tries every knee. A long one tries a few likely starts, and the evaluator finds the best in the end.
"""

from math import ceil, floor, inf

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.solver.search.rules.breaks import bounds_from_breaks
from lmd_gis.solver.search.rules.costs import time_cost
from lmd_gis.solver.search.rules.inbound_outbound import Bounds
from lmd_gis.solver.search.rules.traffic import period_at
from lmd_gis.solver.search.rules.walking import approach, keep_to, walk_in_traffic
from lmd_gis.solver.search.state import Search, is_stop, start_of

# Knees and the walk for each both grow with a route's orders, so trying them all is kept to routes below this many.
MANY_KNEES = 10
# A start that was aimed by the pace of another can overshoot. It is moved back this often.
_CORRECTIONS = 2


@helper
def _try_start(search: Search, route: int, start: float, gain: float) -> None:
    """Walk from a start, and keep it if it is legal and the cheapest so far."""
    prices, vehicle = search.problem.prices[0], search.problem.vehicles[route]
    walk, best = search.scratch.walk[0], search.scratch.best_start[0]
    walk_in_traffic(search, route, start, gain, best.end_break)
    keep_to(walk, best.end_by)
    duration = walk.now - start
    approach(walk, walk.now, walk.gain, best.first_end)
    approach(walk, walk.travel, walk.travel_gain, vehicle.max_travel)
    for level in (vehicle.max_duration, vehicle.overtime_after + best.unpaid):
        approach(walk, duration, walk.gain - gain, level)
    is_legal = walk.spare >= 0 and walk.now >= best.first_end and not walk.halts_in_short_leg and walk.overstay == 0
    if is_legal and duration <= vehicle.max_duration and walk.travel <= vehicle.max_travel:
        cost = time_cost(prices, vehicle, duration, best.unpaid) + prices.lateness * walk.lateness
        if cost < best.cost:
            best.cost, best.duration, best.start = cost, duration, start


@inlined
def _is_worth_going_later(search: Search) -> bool:
    """Deadlines are only ever missed by more, and lateness only grows."""
    walk = search.scratch.walk[0]
    return walk.spare >= 0 and search.problem.prices[0].lateness * walk.lateness < search.scratch.best_start[0].cost


@helper
def _try_every_knee(search: Search, route: int, start: float, latest: float) -> None:
    """Starts are whole ticks, so a knee is tried from both sides."""
    while True:
        _try_start(search, route, start, 1.0)
        if start >= latest or not _is_worth_going_later(search):
            return
        start += max(1, floor(min(search.scratch.walk[0].steady, latest - start)))


@helper
def _aim_at(search: Search, route: int, start: float, earliest: float, lateness: float) -> None:
    """Try a start, and go back from it by as much as it misses a deadline or adds lateness."""
    walk, pace = search.scratch.walk[0], search.problem.paces[route]
    for _ in range(1 + _CORRECTIONS):
        if start <= earliest:
            return
        _try_start(search, route, start, 0.0)
        overshoot = max(-walk.spare, walk.lateness - lateness)
        if overshoot <= 0:
            return
        start -= ceil(overshoot * pace.slowest / pace.fastest)


@helper
def _try_likely_starts(search: Search, route: int, earliest: float, latest: float) -> None:
    """The first start, the one that leaves no waiting, the last that is in time, and each end of a slow period."""
    vehicle, traffic = search.problem.vehicles[route], search.problem.traffic
    walk, best = search.scratch.walk[0], search.scratch.best_start[0]
    _try_start(search, route, earliest, 0.0)
    if earliest == latest or walk.spare < 0:
        return
    needed = max(walk.overstay, walk.now - earliest - vehicle.max_duration)
    if walk.now < best.first_end:
        needed = max(needed, best.first_end - walk.now + walk.waited)
    is_lateness_dear = search.problem.prices[0].lateness >= min(vehicle.time_rate, vehicle.overtime_rate)
    room, lateness = min(latest - earliest, walk.spare), walk.lateness
    if is_lateness_dear and best.cost < inf:
        room = min(room, walk.free)
    useful = earliest + min(floor(room), ceil(max(needed, min(walk.waited, walk.free))))
    last = earliest + floor(room)
    _aim_at(search, route, useful, earliest, lateness)
    _aim_at(search, route, last, useful, lateness)
    loading = search.problem.nodes[start_of(search, route)].service
    period = period_at(search, search.problem.paces[route].first_period, earliest + loading)
    while traffic[period].ends - loading < last:
        if traffic[period + 1].factor < traffic[period].factor:
            _try_start(search, route, traffic[period].ends - loading, 0.0)
        period += 1


@inlined
def _is_short(search: Search, route: int) -> bool:
    """By its links, since an order that is only being tried is not in its totals."""
    node = start_of(search, route)
    for _ in range(MANY_KNEES):
        node = search.routes.links[node].next
        if not is_stop(search, node):
            return True
    return False


@helper
def price_in_traffic(search: Search, route: int, bounds: Bounds, end_break: int) -> tuple[float, float, float]:
    """The cost of a route's time and lateness, its duration and its start, with its breaks up to one in their slots."""
    vehicle, best = search.problem.vehicles[route], search.scratch.best_start[0]
    earliest, latest, best.first_end, end_by, best.unpaid = bounds_from_breaks(search, vehicle.first_break, end_break)
    earliest, latest = max(earliest, bounds[0]), min(latest, vehicle.latest_start)
    best.cost, best.duration, best.start = inf, inf, bounds[0]
    best.end_by, best.end_break = min(end_by, bounds[1]), end_break
    for window in range(search.problem.depot_hours.shape[1]):
        hours = search.problem.depot_hours[vehicle.start_hours, window]
        first, last = max(earliest, hours.opens), min(latest, hours.deadline)
        if first < last and _is_short(search, route):
            _try_every_knee(search, route, first, last)
        elif first <= last:
            _try_likely_starts(search, route, first, last)
    return best.cost, best.duration, best.start
