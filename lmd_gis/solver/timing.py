"""The search's rules of time: windows, lateness, the start, overtime and breaks.

A `Clock` sums up the beginning of a route for every start s at once, so that the start can be chosen last:

- the vehicle is free at max(s + run, ready), where `ready` is that time for the earliest start;
- s may not pass `hard`, which is minus infinity if even the earliest start misses a deadline;
- `lateness` is that of the earliest start, and grows once s passes `soft`.
"""

from math import inf

from lmd_gis.kernels.compiling import Record, helper, inlined
from lmd_gis.solver.instance import AFTER_OPENING
from lmd_gis.solver.state import Search, start_of

Clock = tuple[float, float, float, float, float]

# The placements of a break that is not taken. Any other is twice its order's node, plus 1 if after the service.
STARTS_AFTER_IT_OPENS, ENDS_BEFORE_IT_CLOSES = -1, -2


@inlined
def clock_at(start: float) -> Clock:
    return 0.0, start, inf, inf, 0.0


@inlined
def arrive(clock: Clock, travel: float, due: float, deadline: float) -> Clock:
    run, ready = clock[0] + travel, clock[1] + travel
    hard = min(clock[2], deadline - run) if ready <= deadline else -inf
    return run, ready, hard, min(clock[3], max(ready, due) - run), clock[4] + max(0.0, ready - due)


@inlined
def work(clock: Clock, opens: float, service: float) -> Clock:
    return clock[0] + service, max(clock[1], opens) + service, clock[2], clock[3], clock[4]


@inlined
def time_cost(rules: Record, vehicle: Record, duration: float, unpaid: float) -> float:
    paid = duration - unpaid
    overtime = max(0.0, paid - vehicle.overtime_after)
    balancing = max(duration, rules.fair_duration) * rules.balance_cost
    return (paid - overtime) * vehicle.time_rate + overtime * vehicle.overtime_rate + balancing


@inlined
def useful_starts(vehicle: Record, clock: Clock, earliest: float, end_by: float) -> tuple[float, float]:
    """The first legal start, and the last that still saves waiting. The first is infinite if none is legal."""
    run, ready = clock[0], clock[1]
    first = max(earliest, ready - vehicle.max_duration)
    last = min(vehicle.latest_start, clock[2], end_by - run)
    if run > vehicle.max_duration or ready > end_by or first > last:
        return inf, inf
    return first, max(first, min(last, ready - run))


@inlined
def price_clock(
    rules: Record, vehicle: Record, clock: Clock, earliest: float, end_by: float
) -> tuple[float, float, bool]:
    """The cost of a whole route's time and lateness, its duration, and whether that is exact or only a floor."""
    first, last = useful_starts(vehicle, clock, earliest, end_by)
    if first == inf:
        return inf, inf, True
    run, ready, _, soft, lateness = clock
    start, exact = last, last <= soft
    if not exact and first <= soft and rules.lateness_cost >= max(vehicle.time_rate, vehicle.overtime_rate):
        start, exact = soft, True
    duration = max(run, ready - start)
    lateness += max(0.0, first - soft)
    return time_cost(rules, vehicle, duration, 0.0) + rules.lateness_cost * lateness, duration, exact


@inlined
def take_breaks(search: Search, clock: Clock, first_break: int, end_break: int, slot: int) -> Clock:
    for index in range(first_break, end_break):
        if search.placements[index] == slot:
            rest = search.breaks[index]
            clock = work(arrive(clock, 0.0, inf, rest.closes), rest.opens, rest.duration)
    return clock


@helper
def _walk(search: Search, route: int, start: float, end_break: int) -> tuple[Clock, int]:
    """The route's clock from one start, and how many orders a later start makes later at once.

    Its `soft` is the next start at which one more order joins them.
    """
    first_break = search.vehicles[route].first_break
    node = start_of(search, route)
    end = node + 1
    clock = work(clock_at(start), -inf, search.stops[node].service)
    next_knee, slipping = inf, 0
    while node != end:
        travel = search.visits[node].travel
        node = search.visits[node].next
        stop = search.stops[node]
        clock = arrive((clock[0], clock[1], clock[2], inf, clock[4]), travel, stop.due, stop.deadline)
        if clock[3] <= start:
            slipping += 1
        else:
            next_knee = min(next_knee, clock[3])
        clock = work(take_breaks(search, clock, first_break, end_break, 2 * node), stop.opens, stop.service)
        clock = take_breaks(search, clock, first_break, end_break, 2 * node + 1)
    return (clock[0], clock[1], clock[2], next_knee, clock[4]), slipping


@helper
def price_by_walking(search: Search, route: int, earliest: float, end_by: float, end_break: int) -> tuple[float, float]:
    """The exact cost of a route's time and lateness, and its duration, with its breaks up to one as placed."""
    rules, vehicle = search.rules[0], search.vehicles[route]
    out_by, out_until, unpaid = inf, -inf, 0.0
    for index in range(vehicle.first_break, end_break):
        rest = search.breaks[index]
        if search.placements[index] == STARTS_AFTER_IT_OPENS:
            earliest = max(earliest, rest.opens + AFTER_OPENING)
        elif search.placements[index] == ENDS_BEFORE_IT_CLOSES:
            end_by = min(end_by, rest.closes - 1)
        else:
            out_by, out_until = min(out_by, rest.opens), max(out_until, rest.closes)
            unpaid += rest.duration * rest.unpaid
    if earliest > min(out_by, vehicle.latest_start):
        return inf, inf
    clock, slipping = _walk(search, route, earliest, end_break)
    run, ready = clock[0], clock[1]
    first = max(earliest, out_until - run) if ready < out_until else earliest
    start, last = useful_starts(vehicle, (run, ready, min(clock[2], out_by), inf, 0.0), first, end_by)
    if start == inf:
        return inf, inf
    # The cost is piecewise linear in the start, so the best start is at one of its knees.
    overtime_ends = ready - unpaid - vehicle.overtime_after
    walked_from, best_cost, best_duration = earliest, inf, inf
    while True:
        if start > clock[3]:
            clock, slipping = _walk(search, route, start, end_break)
            walked_from = start
        lateness = clock[4] + slipping * (start - walked_from)
        duration = max(run, ready - start)
        cost = time_cost(rules, vehicle, duration, unpaid) + rules.lateness_cost * lateness
        if cost < best_cost:
            best_cost, best_duration = cost, duration
        at_knee = start == clock[3]
        if start >= last or (slipping + at_knee) * rules.lateness_cost > max(vehicle.time_rate, vehicle.overtime_rate):
            return best_cost, best_duration
        if at_knee:
            clock, slipping = _walk(search, route, start, end_break)
            walked_from = start
        start = min(last, clock[3], overtime_ends if overtime_ends > start else inf)
