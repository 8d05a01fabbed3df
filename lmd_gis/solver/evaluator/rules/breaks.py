"""A route takes a break if, and only if, it is out during the whole window, and begins it inside that window.

It is taken at an order or, in a long leg, by the road. A vehicle that is out may also take it where it stands.
"""

from collections.abc import Iterator

from lmd_gis.solver.evaluator.route_facts import RouteFacts, Times
from lmd_gis.solver.evaluator.violations import Rule, Violation
from lmd_gis.solver.instance import AFTER_OPENING, LONG_LEG
from lmd_gis.solver.route import ActivityKind, BreakPlace


def unpaid_time(facts: RouteFacts) -> float:
    taken = facts.instance.breaks[[activity.row for _, activity in facts.each(ActivityKind.BREAK)]]
    return facts.state["unpaid"] + float(taken["duration"][taken["unpaid"]].sum())


def violations(facts: RouteFacts, times: list[Times]) -> Iterator[Violation]:
    if not facts.owed_breaks:
        return
    start, end = times[0].arrive, times[-1].depart
    begins = {activity.row: times[position].begin for position, activity in facts.each(ActivityKind.BREAK)}
    travel = facts.travel(times)
    for position, activity in facts.each(ActivityKind.BREAK):
        leg = travel[next(stop for stop in facts.positions_of_stops if stop > position)]
        if activity.taken_at is BreakPlace.ROADSIDE and leg <= LONG_LEG:
            yield Violation(Rule.BREAK, None, times[position].depart + leg, times[position].begin, activity.row)
    for row in facts.owed_breaks:
        duration, opens, closes, _ = facts.instance.breaks[row].tolist()
        is_out, is_taken = start < opens + AFTER_OPENING and end >= closes, row in begins
        if (is_out or is_taken) and not (is_out and is_taken and start <= opens):
            yield Violation(Rule.BREAK, None, closes + duration + 1, closes, row)
        elif is_taken and begins[row] > closes:
            yield Violation(Rule.BREAK, None, begins[row], closes, row)
