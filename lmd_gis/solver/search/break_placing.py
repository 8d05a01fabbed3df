"""Choosing where a route takes its breaks.

A short route tries every combination. A long one settles its breaks one after the other, on a few slots each.
"""

from math import inf

from lmd_gis.kernels.compiling import helper
from lmd_gis.solver.instance import LONG_LEG
from lmd_gis.solver.search.rules.breaks import (
    AFTER_SERVICE,
    ENDS_BEFORE_IT_CLOSES,
    ON_ARRIVAL,
    ON_THE_WAY,
    STARTS_AFTER_IT_OPENS,
    drive_to,
    is_by_the_road,
    slot_at,
    take_breaks,
)
from lmd_gis.solver.search.rules.inbound_outbound import Bounds
from lmd_gis.solver.search.rules.start_time import price_by_walking
from lmd_gis.solver.search.rules.time_windows import clock_after_loading, work
from lmd_gis.solver.search.rules.traffic import travel_in_traffic
from lmd_gis.solver.search.state import Search, is_order, is_stop, start_of, window_of

# Each combination costs a walk along the route, so trying them all is kept to routes below this many orders.
LONG_ROUTE = 10
# That many walks of a short route still take well under a millisecond.
_MOST_COMBINATIONS = 500
# The first, the middle and the last of the slots inside the window.
_FEW_SLOTS = 3
# Two for each order, and no van serves a hundred orders within one break's window. More are thinned out evenly.
_MOST_SLOTS = 200
# The columns of `break_options`: how many slots there are, which is being tried, the best, and then the list.
_COUNT, _TRYING, _BEST, _LIST = 0, 1, 2, 3
# The list ends with the two ways of not taking the break.
OPTION_COLUMNS = _LIST + _MOST_SLOTS + 2


@helper
def _list_options(search: Search, route: int, row: int, settled: int, earliest: float, most: int) -> bool:
    """List a break's slots, given those of the breaks before `settled`, and say whether that left any out.

    A slot is no use if the vehicle gets there after the window, or if it would still be early at the next.
    """
    vehicle, rest, nodes = search.problem.vehicles[route], search.problem.breaks[row], search.problem.nodes
    links, options, useful = search.routes.links, search.scratch.break_options, search.scratch.useful_slots
    latest = min(vehicle.latest_start, rest.opens)
    node = start_of(search, route)
    # The clock knows of no wait at a shut depot, nor that a break before a pair may shorten its transit.
    uses, count = search.problem.uses, 0
    trusts_clock = settled == row and (most == _FEW_SLOTS or not (uses.split_hours or uses.transits))
    clock = clock_after_loading(earliest, nodes[node].service)
    if vehicle.has_left and earliest <= latest:
        clock = take_breaks(search, clock, vehicle.first_break, settled, slot_at(node, AFTER_SERVICE))
        useful[0], count = slot_at(node, AFTER_SERVICE), int(clock[1] <= rest.closes)
    while earliest <= latest and clock[1] <= rest.closes:
        travel = slowest = float(links[node].travel)
        if search.problem.uses.irregular:
            slowest *= max(1.0, search.problem.paces[route].slowest)
            travel = travel_in_traffic(search, route, node, clock[1])
        node = links[node].next
        if slowest > LONG_LEG:
            useful[count] = slot_at(node, ON_THE_WAY)
            count += 1
        if not is_stop(search, node):
            break
        clock = drive_to(search, clock, travel, vehicle.first_break, settled, node)
        # From a later start the leg may be slower.
        clock = (clock[0] + slowest - travel, clock[1], clock[2], clock[3], clock[4])
        if not is_order(search, node):
            clock = work(clock, window_of(search, node).opens, nodes[node].service)
            continue
        for when in range(ON_ARRIVAL, AFTER_SERVICE + 1):
            slot = slot_at(node, when)
            if when == AFTER_SERVICE:
                clock = work(clock, window_of(search, node).opens, nodes[node].service)
            clock = take_breaks(search, clock, vehicle.first_break, settled, slot)
            if clock[1] <= rest.closes:
                if trusts_clock and max(clock[1], latest + clock[0]) <= rest.opens:
                    count = 0
                useful[count] = slot
                count += 1
    kept = min(count, most)
    for option in range(kept):
        # Latest first, evenly spread.
        options[row, _LIST + option] = useful[count - 1 - option * (count - 1) // max(1, kept - 1)]
    options[row, _LIST + kept] = ENDS_BEFORE_IT_CLOSES
    options[row, _LIST + kept + 1] = STARTS_AFTER_IT_OPENS
    options[row, _COUNT] = kept + 1 + (vehicle.latest_start > rest.opens)
    options[row, _TRYING] = 0
    return kept < count or (trusts_clock and (uses.split_hours or uses.transits))


@helper
def _try_options(search: Search, route: int, first: int, end: int, bounds: Bounds) -> tuple[float, float, float]:
    """Price every combination of some breaks' listed slots, and leave the best in `break_slots`."""
    options, slots = search.scratch.break_options, search.routes.break_slots
    best, fewest_by_the_road, more = (inf, inf, bounds[0]), 0, True
    while more:
        by_the_road = 0
        for row in range(first, end):
            slots[row] = options[row, _LIST + options[row, _TRYING]]
            by_the_road += is_by_the_road(slots[row])
        priced = price_by_walking(search, route, bounds, end)
        # A driver would rather rest where the van stands anyway.
        if priced[0] < best[0] or (priced[0] == best[0] and by_the_road < fewest_by_the_road):
            best, fewest_by_the_road = priced, by_the_road
            for row in range(first, end):
                options[row, _BEST] = slots[row]
        more = False
        for row in range(first, end):
            options[row, _TRYING] = (options[row, _TRYING] + 1) % options[row, _COUNT]
            if options[row, _TRYING]:
                more = True
                break
    for row in range(first, end):
        slots[row] = options[row, _BEST] if best[0] < inf else ENDS_BEFORE_IT_CLOSES
    return best


@helper
def price_with_breaks(search: Search, route: int, order_count: int, bounds: Bounds) -> tuple[float, float, float]:
    """Place a route's breaks, and return the cost of its time, its duration and its start."""
    first, end = search.problem.vehicles[route].first_break, search.problem.vehicles[route].end_break
    if order_count < LONG_ROUTE:
        combinations = 1.0
        for row in range(first, end):
            _list_options(search, route, row, first, bounds[0], _MOST_SLOTS)
            combinations *= search.scratch.break_options[row, _COUNT]
        if combinations <= _MOST_COMBINATIONS:
            return _try_options(search, route, first, end, bounds)
    priced = (inf, inf, bounds[0])
    for row in range(first, end):
        thinned = _list_options(search, route, row, row, bounds[0], _FEW_SLOTS)
        priced = _try_options(search, route, row, row + 1, bounds)
        if priced[0] == inf and thinned:
            _list_options(search, route, row, row, bounds[0], _MOST_SLOTS)
            priced = _try_options(search, route, row, row + 1, bounds)
    return priced
