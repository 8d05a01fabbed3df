"""Saying whom a change to a plan would make late."""

from collections.abc import Iterable, Mapping

from lmd_gis.dispatch.texts import span_text
from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.problems import listed
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.planning.report.route_rows import lateness_at
from lmd_gis.solver.evaluator.schedule import Schedule


def newly_late(
    former: PreparedDay, before: Mapping[int, Schedule], prepared: PreparedDay, changed: Iterable[Schedule]
) -> str:
    """A sentence on the orders of the changed routes that would be later than they are, or ""."""
    changed = list(changed)
    were = _lateness(former, (before[each.route.vehicle] for each in changed if each.route.vehicle in before))
    late = _lateness(prepared, changed)
    if not (worse := [order for order, ticks in late.items() if ticks > were.get(order, 0) + TICKS_PER_SECOND]):
        return ""
    worst = span_text(prepared.span(max(late[order] for order in worse)), prepared.day.settings)
    names = listed((prepared.order_names[order] for order in worse), most=3)
    return f"{names} would be {'up to ' * (len(worse) > 1)}{worst} late."


def _lateness(prepared: PreparedDay, schedules: Iterable[Schedule]) -> dict[int, float]:
    return {
        visit.activity.row: lateness_at(prepared.instance, schedule.route.vehicle, visit)
        for schedule in schedules
        for visit in schedule.services
    }
