"""A route takes a break if, and only if, it is out during the whole window, and begins it inside that window.

A break's slot says at which node it is taken, and whether on the way there, on arrival or after the service.
"""

from math import inf

from lmd_gis.kernels.compiling import inlined
from lmd_gis.solver.instance import AFTER_OPENING, LONG_LEG
from lmd_gis.solver.search.rules.time_windows import Clock, arrive, work
from lmd_gis.solver.search.state import Search

# The slots of a break that is not taken.
STARTS_AFTER_IT_OPENS, ENDS_BEFORE_IT_CLOSES = -1, -2
ON_THE_WAY, ON_ARRIVAL, AFTER_SERVICE = 0, 1, 2
SLOTS_PER_NODE = 3


@inlined
def slot_at(node: int, when: int) -> int:
    return SLOTS_PER_NODE * node + when


@inlined
def is_by_the_road(slot: int) -> bool:
    return slot >= 0 and slot % SLOTS_PER_NODE == ON_THE_WAY


@inlined
def take_breaks(search: Search, clock: Clock, first_break: int, end_break: int, slot: int) -> Clock:
    """Extend a clock by those of some breaks that have a slot."""
    for row in range(first_break, end_break):
        if search.routes.break_slots[row] == slot:
            rest = search.problem.breaks[row]
            clock = work(arrive(clock, 0.0, inf, rest.closes), rest.opens, rest.duration)
    return clock


@inlined
def drive_to(search: Search, clock: Clock, travel: float, first_break: int, end_break: int, node: int) -> Clock:
    """Extend a clock by the leg to a node, with those of some breaks that are taken on the way."""
    moved = arrive(clock, travel, inf, inf)
    if travel <= LONG_LEG:
        return moved
    # Such a break can begin as soon as the leg does, but causes waiting only if the whole leg is over before it opens.
    for row in range(first_break, end_break):
        if search.routes.break_slots[row] == slot_at(node, ON_THE_WAY):
            moved = work(moved, search.problem.breaks[row].opens, search.problem.breaks[row].duration)
    halted = take_breaks(search, clock, first_break, end_break, slot_at(node, ON_THE_WAY))
    return moved[0], moved[1], min(moved[2], halted[2]), moved[3], moved[4]


@inlined
def bounds_from_breaks(search: Search, first_break: int, end_break: int) -> tuple[float, float, float, float, float]:
    """What their slots ask of the route: its first and last start, its first and last end. Then their unpaid time."""
    first_start, last_start, first_end, last_end, unpaid = -inf, inf, -inf, inf, 0.0
    for row in range(first_break, end_break):
        rest, slot = search.problem.breaks[row], search.routes.break_slots[row]
        if slot == STARTS_AFTER_IT_OPENS:
            first_start = max(first_start, rest.opens + AFTER_OPENING)
        elif slot == ENDS_BEFORE_IT_CLOSES:
            last_end = min(last_end, rest.closes - 1)
        else:
            last_start, first_end = min(last_start, rest.opens), max(first_end, rest.closes)
            unpaid += rest.duration * rest.unpaid
    return first_start, last_start, first_end, last_end, unpaid
