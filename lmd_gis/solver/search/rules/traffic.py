"""In each period of the day, driving takes so many times as long. A vehicle changes pace in the middle of a leg too.

Clocks and rests need legs of constant time, so each refresh *freezes* a route's legs, in one of two ways:

- while annealing, as they are driven from the route's present start. An insertion's price is then an estimate;
- otherwise at the fastest pace that the vehicle can meet. That gives a floor, and what passes it is walked.
"""

from math import floor, inf

import numpy as np

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.kernels.legs import LONGEST
from lmd_gis.solver.instance import PARTS_OF_A_TICK, PERIOD, STANDING, Instance, filled
from lmd_gis.solver.search.cooling import TINY
from lmd_gis.solver.search.rules.route_limits import spare_travel
from lmd_gis.solver.search.state import PACE, Search, start_of, window_of


def pack_traffic(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    """The periods, with a steady one added for the vehicles that feel no traffic, and each vehicle's PACE."""
    vehicles, ends = instance.vehicles, instance.traffic["ends"]
    periods = np.concatenate([instance.traffic, filled(PERIOD, 1, ends=np.inf, factor=1.0)])
    paces = filled(PACE, len(vehicles), first_period=len(ends), fastest=1.0, slowest=1.0)
    for row in np.flatnonzero(vehicles["feels_traffic"]).tolist() if len(ends) else ():
        first = ends.searchsorted(vehicles["earliest_start"][row], "right")
        last = ends.searchsorted(vehicles["latest_start"][row] + vehicles["max_duration"][row])
        factors = instance.traffic["factor"][first : max(first, last) + 1]
        paces[row] = first, factors.min(), factors.max()
    return periods, paces


@inlined
def estimates_traffic(search: Search) -> bool:
    """A tiny problem should end at its optimum, and has the time to walk."""
    return search.run[0].estimating and search.problem.order_count > TINY


@inlined
def delay_of(delay: float, distance: int) -> float:
    return delay if distance > STANDING else 0.0


@inlined
def on_the_grid(ticks: float) -> float:
    return floor(ticks * PARTS_OF_A_TICK + 0.5) / PARTS_OF_A_TICK


@inlined
def period_at(search: Search, period: int, moment: float) -> int:
    """Given one that is not later."""
    while search.problem.traffic[period].ends <= moment:
        period += 1
    return period


@inlined
def time_to_drive(search: Search, period: int, leaves: float, base: float) -> tuple[float, int]:
    """How long a leg of some base time takes if it leaves in a period, and the period in which it ends."""
    traffic, elapsed = search.problem.traffic, 0.0
    while base * traffic[period].factor > traffic[period].ends - leaves - elapsed:
        base -= (traffic[period].ends - leaves - elapsed) / traffic[period].factor
        elapsed = traffic[period].ends - leaves
        period += 1
    return on_the_grid(elapsed + base * traffic[period].factor), period


@helper
def travel_in_traffic(search: Search, route: int, node: int, leaves: float) -> float:
    """Of the leg from a routed node."""
    own = search.routes.links[node]
    delay = delay_of(search.problem.vehicles[route].delay, own.distance)
    period = period_at(search, search.problem.paces[route].first_period, leaves)
    return time_to_drive(search, period, leaves, own.travel - delay)[0] + delay


@inlined
def least_travel(search: Search, route: int, travel: float) -> float:
    """A floor for what legs of some travel time take in traffic. Their delays keep their length."""
    return travel * min(1.0, search.problem.paces[route].fastest) if travel < LONGEST else inf


@inlined
def spare_base_travel(search: Search, route: int, service: float) -> float:
    """How much base time a route may drive more, at the very most."""
    vehicle, travel = search.problem.vehicles[route], search.routes.totals[route].travel
    most = spare_travel(vehicle, 0.0, service) / min(1.0, search.problem.paces[route].fastest)
    return min(most, LONGEST - 1) - travel


@helper
def freeze_legs(search: Search, route: int, first_gap: int, last_gap: int) -> int:
    """Of a route whose gaps changed from one to another. Returns the last gap that has changed now."""
    links, frozen, nodes = search.routes.links, search.routes.frozen, search.problem.nodes
    totals, pace, delay = search.routes.totals[route], search.problem.paces[route], search.problem.vehicles[route].delay
    start, is_estimate = start_of(search, route), estimates_traffic(search)
    if totals.stale:
        first_gap, leg = start, frozen[start]
        leg.leaves, leg.period, leg.travel_before = totals.start + nodes[start].service, pace.first_period, 0.0
    node, leg, is_past = first_gap, frozen[first_gap], False
    now, period, travel = leg.leaves, leg.period, leg.travel_before
    while node != start + 1:
        own, leg = links[node], frozen[node]
        own_delay = delay_of(delay, own.distance)
        period = period_at(search, period, now)
        keeps_pace = period == leg.period and max(now, leg.leaves) + leg.travel < search.problem.traffic[period].ends
        if totals.stale or not (is_past and keeps_pace):
            if is_estimate:
                leg.travel = time_to_drive(search, period, now, own.travel - own_delay)[0] + own_delay
            else:
                leg.travel = floor((own.travel - own_delay) * pace.fastest) + own_delay
            is_past |= node == last_gap
            last_gap = node if is_past else last_gap
        leg.leaves, leg.period, leg.travel_before = now, period, travel
        travel, node = travel + leg.travel, own.next
        now = max(now + leg.travel, window_of(search, node).opens) + nodes[node].service
    totals.traffic_time = travel - totals.travel
    return last_gap


@inlined
def frozen_factor(search: Search, gap: int) -> float:
    """Roughly by how much freezing stretches a new leg in a gap."""
    if not search.problem.uses.irregular:
        return 1.0
    if estimates_traffic(search):
        return search.problem.traffic[search.routes.frozen[gap].period].factor
    return search.problem.paces[search.routes.links[gap].route].fastest


@inlined
def frozen_detour(search: Search, order: int, gap: int, base_in: float, base_out: float) -> tuple[float, float]:
    """The driving to and from an order in a gap, frozen as the route's other legs are."""
    if not estimates_traffic(search):
        fastest = search.problem.paces[search.routes.links[gap].route].fastest
        return float(floor(base_in * fastest)), float(floor(base_out * fastest))
    leg = search.routes.frozen[gap]
    there, period = time_to_drive(search, leg.period, leg.leaves, base_in)
    leaves = max(leg.leaves + there, window_of(search, order).opens) + search.problem.nodes[order].service
    return there, time_to_drive(search, period_at(search, period, leaves), leaves, base_out)[0]
