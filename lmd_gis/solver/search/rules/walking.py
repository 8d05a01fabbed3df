"""A route driven from one start, with its breaks in their slots, through traffic, depots' hours and pairs' limits.

Each figure has a *gain*: by how much it grows if the start is a tick later. Gains hold as long as the walk is `steady`,
which is until some moment reaches the end of a period, a window or a limit.
"""

from math import inf

from lmd_gis.kernels.compiling import Record, helper, inlined
from lmd_gis.solver.instance import LONG_LEG
from lmd_gis.solver.search.rules.breaks import AFTER_SERVICE, ON_ARRIVAL, ON_THE_WAY, slot_at
from lmd_gis.solver.search.rules.depot_hours import next_window
from lmd_gis.solver.search.rules.traffic import delay_of, period_at, time_to_drive
from lmd_gis.solver.search.state import Search, is_order, start_of, window_of

# Gains are products of factors and their inverses, so one that should be 0 may be off by this much.
_NO_GAIN = 1e-9


@inlined
def approach(walk: Record, value: float, gain: float, level: float) -> None:
    """The walk is steady only until a value reaches a level."""
    if abs(gain) > _NO_GAIN and (level - value) * gain >= 0:
        walk.steady = min(walk.steady, (level - value) / gain)


@inlined
def keep_to(walk: Record, deadline: float) -> None:
    walk.spare = min(walk.spare, deadline - walk.now + (walk.waited if walk.now <= deadline else 0.0))
    approach(walk, walk.now, walk.gain, deadline)


@inlined
def _work(walk: Record, opens: float, duration: float) -> None:
    if walk.now < opens:
        approach(walk, walk.now, walk.gain, opens)
        walk.waited += opens - walk.now
        walk.now, walk.gain = opens, 0.0
    walk.now += duration


@inlined
def _arrive(walk: Record, window: Record) -> None:
    keep_to(walk, window.deadline)
    walk.free = min(walk.free, max(0.0, window.due - walk.now) + walk.waited)
    if walk.now < window.due:
        approach(walk, walk.now, walk.gain, window.due)
    else:
        walk.lateness += walk.now - window.due


@inlined
def _look_ahead(search: Search, base: float, base_gain: float) -> tuple[float, float]:
    """How long some base time takes from now, and the gain of its end."""
    walk, traffic = search.scratch.walk[0], search.problem.traffic
    walk.period = period_at(search, walk.period, walk.now)
    took, last = time_to_drive(search, walk.period, walk.now, base)
    if walk.gain == 0 and base_gain == 0:
        return took, 0.0
    gain = (walk.gain / traffic[walk.period].factor + base_gain) * traffic[last].factor
    approach(walk, walk.now, walk.gain, traffic[walk.period].ends)
    approach(walk, walk.now + took, gain, traffic[last].ends)
    return took, gain


@inlined
def _drive_for(walk: Record, ticks: float, gain: float) -> None:
    walk.travel += ticks
    walk.travel_gain += gain - walk.gain
    walk.now, walk.gain = walk.now + ticks, gain


@inlined
def _base_until(search: Search, moment: float) -> float:
    """The base time that is driven from now until a moment."""
    walk, traffic = search.scratch.walk[0], search.problem.traffic
    period, since, base = walk.period, walk.now, 0.0
    while since < moment:
        until = min(moment, traffic[period].ends)
        base += (until - since) / traffic[period].factor
        period, since = period + 1, until
    return base


@helper
def _take_breaks(search: Search, first_break: int, end_break: int, slot: int) -> None:
    walk = search.scratch.walk[0]
    for row in range(first_break, end_break):
        if search.routes.break_slots[row] == slot:
            rest = search.problem.breaks[row]
            keep_to(walk, rest.closes)
            _work(walk, rest.opens, rest.duration)


@helper
def _drive_with_breaks(search: Search, base: float, delay: float, first_break: int, end_break: int, slot: int) -> None:
    """By the road, the vehicle drives on until a break's window opens. The delay comes last."""
    walk = search.scratch.walk[0]
    travel_before, gain_before, base_gain, delay_gain, has_halted = walk.travel, walk.travel_gain, 0.0, 0.0, False
    for row in range(first_break, end_break):
        if search.routes.break_slots[row] != slot:
            continue
        rest, has_halted = search.problem.breaks[row], True
        if walk.now < rest.opens:
            took, gain = _look_ahead(search, base, base_gain)
            until_then = rest.opens - walk.now
            approach(walk, walk.now, walk.gain, rest.opens)
            approach(walk, walk.now + took, gain, rest.opens)
            approach(walk, walk.now + took + delay, gain + delay_gain, rest.opens)
            if took + delay <= until_then:
                _drive_for(walk, took + delay, gain + delay_gain)
                base = base_gain = delay = delay_gain = 0.0
            elif took <= until_then:
                base, base_gain, delay, delay_gain = 0.0, 0.0, took + delay - until_then, gain + delay_gain
                _drive_for(walk, until_then, 0.0)
            else:
                base -= _base_until(search, rest.opens)
                base_gain += walk.gain / search.problem.traffic[walk.period].factor
                _drive_for(walk, until_then, 0.0)
        keep_to(walk, rest.closes)
        _work(walk, rest.opens, rest.duration)
    took, gain = _look_ahead(search, base, base_gain)
    _drive_for(walk, took + delay, gain + delay_gain)
    if has_halted:
        walk.halts_in_short_leg |= walk.travel - travel_before <= LONG_LEG
        approach(walk, walk.travel - travel_before, walk.travel_gain - gain_before, LONG_LEG)


@helper
def _wait_for_depot(search: Search, node: int) -> None:
    """A depot may be shut between two of its windows, also when the next trip's goods come in."""
    walk, bounds = search.scratch.walk[0], window_of(search, node)
    _work(walk, bounds.opens, 0.0)
    window = search.routes.depot_windows[node] = next_window(search, node, walk.now)
    hours = search.problem.depot_hours[search.problem.details[node].hours, window]
    approach(walk, walk.now, walk.gain, hours.deadline)
    _work(walk, hours.opens, 0.0)
    keep_to(walk, bounds.deadline)


@inlined
def _end_transit(search: Search, node: int) -> None:
    walk, most, first = (
        search.scratch.walk[0],
        search.problem.details[node].max_transit,
        search.problem.nodes[node].partner,
    )
    if most < inf and first >= 0:
        collected = search.scratch.collected[first]
        approach(walk, walk.now - collected.now, walk.gain - collected.gain, most)
        if walk.now - collected.now > most:
            walk.overstay = max(walk.overstay, walk.now - collected.now - most + collected.waited)


@helper
def walk_in_traffic(search: Search, route: int, start: float, gain: float, end_break: int) -> None:
    """Fill `scratch.walk`, up to the first missed deadline. A `gain` of 0 spares the work of following gains."""
    links, nodes, vehicle = search.routes.links, search.problem.nodes, search.problem.vehicles[route]
    walk, node, first_break = search.scratch.walk[0], start_of(search, route), vehicle.first_break
    end, has_breaks = node + 1, end_break > first_break
    walk.now, walk.gain, walk.period = start + nodes[node].service, gain, search.problem.paces[route].first_period
    walk.steady = walk.spare = walk.free = inf
    walk.waited = walk.overstay = walk.lateness = walk.travel = walk.travel_gain = 0.0
    walk.halts_in_short_leg, uses = False, search.problem.uses
    if uses.split_hours:
        search.routes.depot_windows[node] = next_window(search, node, start)
    if has_breaks:
        _take_breaks(search, first_break, end_break, slot_at(node, AFTER_SERVICE))
    while node != end and walk.spare >= 0:
        delay = delay_of(vehicle.delay, links[node].distance)
        base, node = links[node].travel - delay, links[node].next
        if has_breaks:
            _drive_with_breaks(search, base, delay, first_break, end_break, slot_at(node, ON_THE_WAY))
        else:
            took, arrival_gain = _look_ahead(search, base, 0.0)
            _drive_for(walk, took + delay, arrival_gain)
        _arrive(walk, window_of(search, node))
        if uses.transits:
            _end_transit(search, node)
        if uses.split_hours and not is_order(search, node):
            _wait_for_depot(search, node)
        if has_breaks:
            _take_breaks(search, first_break, end_break, slot_at(node, ON_ARRIVAL))
        _work(walk, window_of(search, node).opens, nodes[node].service)
        if uses.transits and nodes[node].partner >= 0:
            collected = search.scratch.collected[node]
            collected.now, collected.gain, collected.waited = walk.now, walk.gain, walk.waited
        if has_breaks:
            _take_breaks(search, first_break, end_break, slot_at(node, AFTER_SERVICE))
