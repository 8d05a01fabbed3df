"""A window bounds the arrival at an order. An early vehicle waits, and a late one may be so until the deadline.

A `Clock` sums up the beginning of a route for every start s at once, so that the start can be chosen last:

- the vehicle is free at max(s + run, ready), where `ready` is that time for the earliest start;
- s may not pass `hard`, which is minus infinity if even the earliest start misses a deadline;
- `lateness` is that of the earliest start, and grows once s passes `soft`.

A `Rest` sums up the end of a route, from the arrival at a node. Arriving at t ends the route at max(t + run, ready).
That is forbidden past `hard`, and adds lateness past `soft`.

`extend` adds a node to a clock, `prepend` adds one to a rest, and `join` makes a whole route of the two.
"""

from math import inf

import numpy as np

from lmd_gis.kernels.compiling import Record, helper, inlined
from lmd_gis.solver.instance import Instance
from lmd_gis.solver.search.state import Search, start_of, timed_travel, window_of

Clock = tuple[float, float, float, float, float]  # run, ready, hard, soft, lateness
Rest = tuple[float, float, float, float]  # run, ready, hard, soft

# Waiting can be filled with other orders and lateness cannot be undone, so waiting parts two neighbours far less.
_WAITING_WEIGHT = 0.05


@inlined
def clock_after_loading(start: float, loading: float) -> Clock:
    return loading, start + loading, inf, inf, 0.0


@inlined
def arrive(clock: Clock, travel: float, due: float, deadline: float) -> Clock:
    run, ready = clock[0] + travel, clock[1] + travel
    hard = min(clock[2], deadline - run) if ready <= deadline else -inf
    return run, ready, hard, min(clock[3], max(ready, due) - run), clock[4] + max(0.0, ready - due)


@inlined
def work(clock: Clock, opens: float, service: float) -> Clock:
    return clock[0] + service, max(clock[1], opens) + service, clock[2], clock[3], clock[4]


@inlined
def extend(clock: Clock, travel: float, window: Record, service: float) -> Clock:
    return work(arrive(clock, travel, window.due, window.deadline), window.opens, service)


@inlined
def prepend(rest: Rest, span: float, window: Record, arrival: float) -> Rest:
    """`span` is the node's service and its drive onward. Lateness that `arrival` has already is not counted again."""
    run = rest[0] + span
    soft = min(max(window.due, arrival), rest[3] - span)
    return run, max(rest[1], window.opens + run), min(window.deadline, rest[2] - span), soft


@inlined
def join(clock: Clock, travel: float, rest: Rest) -> tuple[Clock, bool]:
    """The whole route's clock, and whether its lateness is exact. It is a floor once the rest gets later."""
    run, ready, hard, soft, lateness = arrive(clock, travel, rest[3], rest[2])
    return (run + rest[0], max(ready + rest[0], rest[1]), hard, soft, lateness), ready <= rest[3]


@inlined
def relieves_the_late(search: Search, gap: int, arrival: float) -> bool:
    """Whether the rest after a gap has late orders, and is now reached sooner. `join` cannot tell by how much less.

    A stop at which the vehicle may turn round can be such a shortcut.
    """
    before, timing = search.routes.links[gap], search.routes.timings[gap]
    travel = timed_travel(search, gap, search.problem.uses.irregular)
    return arrival < timing.ready + travel and timing.lateness < search.routes.totals[before.route].lateness


@inlined
def clock_of(timing: Record) -> Clock:
    return timing.run, timing.ready, timing.hard, timing.soft, timing.lateness


@inlined
def rest_of(timing: Record) -> Rest:
    return timing.run_after, timing.ready_after, timing.hard_after, timing.soft_after


@inlined
def closing_of(window: Record) -> float:
    """The last arrival that is in time."""
    return min(window.due, window.deadline)


@inlined
def is_hopeless(search: Search, order: int, gap: int, following: int) -> bool:
    """Whether an order in a gap would miss a deadline even with no driving. This spares most gaps their legs."""
    timings, window = search.routes.timings, window_of(search, order)
    done = max(window.opens, timings[gap].ready) + search.problem.nodes[order].service
    return timings[gap].ready > window.deadline or done > timings[following].hard_after


@inlined
def keeps_deadlines(search: Search, gap: int, travel: float, following: int) -> bool:
    """Whether the beginning of one route may go on with the rest of another."""
    return search.routes.timings[gap].ready + travel <= search.routes.timings[following].hard_after


@helper
def refresh_timings(search: Search, route: int, first_gap: int, last_gap: int) -> None:
    """Update the clocks after one gap, and the rests before another."""
    links, timings, nodes = search.routes.links, search.routes.timings, search.problem.nodes
    start, totals = start_of(search, route), search.routes.totals[route]
    end, in_traffic = start + 1, search.problem.uses.irregular
    if totals.stale:
        first_gap, last_gap = start, links[end].previous
        timing = timings[start]
        clock = clock_after_loading(totals.earliest_start, nodes[start].service)
        timing.run, timing.ready, timing.hard, timing.soft, timing.lateness = clock
    node, clock = first_gap, clock_of(timings[first_gap])
    while node != end:
        travel = timed_travel(search, node, in_traffic)
        node = links[node].next
        clock, timing = extend(clock, travel, window_of(search, node), nodes[node].service), timings[node]
        timing.run, timing.ready, timing.hard, timing.soft, timing.lateness = clock
    # How much later a late order may be reached for free depends on what comes before it.
    node = links[end].previous if clock[4] > 0 or totals.lateness > 0 else last_gap
    totals.lateness = clock[4]
    rest = rest_of(timings[links[node].next])
    while node != start:
        previous, timing = links[node].previous, timings[node]
        arrival = timings[previous].ready + timed_travel(search, previous, in_traffic)
        span = nodes[node].service + timed_travel(search, node, in_traffic)
        rest = prepend(rest, span, window_of(search, node), arrival)
        timing.run_after, timing.ready_after, timing.hard_after, timing.soft_after = rest
        node = previous


def pack_windows(instance: Instance) -> np.ndarray:
    """In one list, due by the margin sooner. Lateness that is forbidden anyway, or free, is not followed."""
    packed = instance.windows.flatten()
    packed["due"] = np.minimum(packed["due"], packed["deadline"]) - instance.window_margin
    packed["due"][(packed["due"] >= packed["deadline"]) | (instance.lateness_cost == 0)] = np.inf
    return packed


def clash(windows: np.ndarray, orders: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The waiting or lateness that windows force if one order directly follows another, in weighted ticks."""
    last = windows[np.arange(len(orders)), orders["window_count"] - 1]
    opens, closes = windows["opens"][:, 0].copy(), np.minimum(last["due"], last["deadline"])
    waiting = opens[second] - (closes + orders["service"])[first]
    lateness = (opens + orders["service"])[first] - closes[second]
    return _WAITING_WEIGHT * np.maximum(waiting, 0) + np.maximum(lateness, 0)
