"""Of its allowed starts a route takes the one with the best objective. That settles what its time costs."""

from math import inf

from lmd_gis.kernels.compiling import Record, helper, inlined
from lmd_gis.solver.search.rules.breaks import (
    AFTER_SERVICE,
    ON_ARRIVAL,
    bounds_from_breaks,
    drive_to,
    slot_at,
    take_breaks,
)
from lmd_gis.solver.search.rules.costs import time_cost
from lmd_gis.solver.search.rules.inbound_outbound import Bounds
from lmd_gis.solver.search.rules.route_limits import first_start_within_duration
from lmd_gis.solver.search.rules.start_in_traffic import price_in_traffic
from lmd_gis.solver.search.rules.time_windows import Clock, arrive, clock_after_loading, work
from lmd_gis.solver.search.state import Search, start_of, window_of


@inlined
def _useful_starts(vehicle: Record, clock: Clock, bounds: Bounds) -> tuple[float, float]:
    """The first legal start, and the last that still saves waiting. The first is infinite if none is legal."""
    run, ready = clock[0], clock[1]
    first = max(bounds[0], first_start_within_duration(vehicle, run, ready))
    last = min(vehicle.latest_start, clock[2], bounds[1] - run)
    if ready > bounds[1] or first > last:
        return inf, inf
    return first, max(first, min(last, ready - run))


@inlined
def price_clock(prices: Record, vehicle: Record, clock: Clock, bounds: Bounds) -> tuple[float, float, bool]:
    """The cost of a whole route's time and lateness, its duration, and whether that is exact or only a floor."""
    first, last = _useful_starts(vehicle, clock, bounds)
    if first == inf:
        return inf, inf, True
    run, ready, _, soft, lateness = clock
    start, exact = last, last <= soft
    if not exact and first <= soft and prices.lateness >= max(vehicle.time_rate, vehicle.overtime_rate):
        start, exact = soft, True
    duration = max(run, ready - start)
    lateness += max(0.0, first - soft)
    return time_cost(prices, vehicle, duration, 0.0) + prices.lateness * lateness, duration, exact


@helper
def _walk(search: Search, route: int, start: float, end_break: int) -> tuple[Clock, int]:
    """The route's clock from one start, and how many orders a later start makes later at once.

    Its `soft` is the next start at which one more order joins them.
    """
    links, nodes = search.routes.links, search.problem.nodes
    first_break = search.problem.vehicles[route].first_break
    node = start_of(search, route)
    end = node + 1
    clock = clock_after_loading(start, nodes[node].service)
    clock = take_breaks(search, clock, first_break, end_break, slot_at(node, AFTER_SERVICE))
    next_knee, slipping = inf, 0
    while node != end:
        clock = drive_to(search, clock, float(links[node].travel), first_break, end_break, links[node].next)
        node = links[node].next
        window = window_of(search, node)
        clock = arrive((clock[0], clock[1], clock[2], inf, clock[4]), 0.0, window.due, window.deadline)
        if clock[3] <= start:
            slipping += 1
        else:
            next_knee = min(next_knee, clock[3])
        clock = take_breaks(search, clock, first_break, end_break, slot_at(node, ON_ARRIVAL))
        clock = work(clock, window.opens, nodes[node].service)
        clock = take_breaks(search, clock, first_break, end_break, slot_at(node, AFTER_SERVICE))
    return (clock[0], clock[1], clock[2], next_knee, clock[4]), slipping


@helper
def price_by_walking(search: Search, route: int, bounds: Bounds, end_break: int) -> tuple[float, float, float]:
    """The cost of a route's time and lateness, its duration and its start, with its breaks up to one in their slots."""
    if search.problem.uses.irregular:
        return price_in_traffic(search, route, bounds, end_break)
    prices, vehicle = search.problem.prices[0], search.problem.vehicles[route]
    earliest, last_start, first_end, end_by, unpaid = bounds_from_breaks(search, vehicle.first_break, end_break)
    earliest, end_by = max(earliest, bounds[0]), min(end_by, bounds[1])
    if earliest > min(last_start, vehicle.latest_start):
        return inf, inf, earliest
    clock, slipping = _walk(search, route, earliest, end_break)
    run, ready = clock[0], clock[1]
    first = max(earliest, first_end - run) if ready < first_end else earliest
    start, last = _useful_starts(vehicle, (run, ready, min(clock[2], last_start), inf, 0.0), (first, end_by))
    if start == inf:
        return inf, inf, earliest
    # The cost is piecewise linear in the start, so the best start is at one of its knees.
    overtime_ends = ready - unpaid - vehicle.overtime_after
    walked_from, best = earliest, (inf, inf, start)
    while True:
        if start > clock[3]:
            clock, slipping = _walk(search, route, start, end_break)
            walked_from = start
        lateness = clock[4] + slipping * (start - walked_from)
        duration = max(run, ready - start)
        cost = time_cost(prices, vehicle, duration, unpaid) + prices.lateness * lateness
        if cost < best[0]:
            best = (cost, duration, start)
        at_knee = start == clock[3]
        if start >= last or (slipping + at_knee) * prices.lateness > max(vehicle.time_rate, vehicle.overtime_rate):
            return best
        if at_knee:
            clock, slipping = _walk(search, route, start, end_break)
            walked_from = start
        start = min(last, clock[3], overtime_ends if overtime_ends > start else inf)
