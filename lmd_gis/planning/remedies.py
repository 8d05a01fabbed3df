"""The smallest changes that would let an unassigned order in."""

import math
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import ORDERS, ROUTE_SPECIALTIES, ROUTES, OrderRule
from lmd_gis.model.clocks import local_time
from lmd_gis.model.editing import add_rows, set_cells
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import counted, listed
from lmd_gis.model.project import Project
from lmd_gis.planning.planner import Planner
from lmd_gis.planning.translation import Job
from lmd_gis.planning.wording import Wording
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator import Rule, Schedule, Violation
from lmd_gis.solver.trials import arrange, closest_insertions

_MINUTE = 60 * TICKS_PER_SECOND
_MOST_REMEDIES, _MOST_TRIED, _MOST_CHANGES = 3, 6, 4


class Remedy(NamedTuple):
    """In `job`, which is that of the changed project, the evaluator finds no broken rule on the route that it names."""

    text: str
    job: Job
    schedules: dict[int, Schedule]


def find_remedies(
    planner: Planner, job: Job, schedules: dict[int, Schedule], row: int, progress: Progress
) -> list[Remedy]:
    if row not in job.order_rows or not len(job.route_rows):
        return []
    order, remedies = int(np.flatnonzero(job.order_rows == row)[0]), []
    for trial in closest_insertions(job.instance, schedules, order, np.arange(len(job.route_rows)), 120)[:_MOST_TRIED]:
        vehicle, changed = trial.route.vehicle, job
        phrases: list[str] = []
        # One change can uncover the next: a later start can make the route miss a window.
        while trial.violations and len(phrases) < _MOST_CHANGES:
            progress.report("Looking for remedies")
            easing = _ease(changed, vehicle, trial.violations[0], order)
            if easing is None:
                break
            changed = planner.prepare(easing[0], progress)
            phrases.append(easing[1])
            trial = arrange(changed.instance, vehicle, trial.route.orders)
        if not trial.violations:
            added = trial.cost - (schedules[vehicle].cost if vehicle in schedules else 0)
            text = (
                f"{job.route_names[vehicle]} could take it {listed(phrases) or 'as things are'} (cost {added:+,.2f})."
            )
            remedies.append(Remedy(text, changed, schedules | {vehicle: trial}))
            if len(remedies) == _MOST_REMEDIES:
                break
    return remedies


def _ease(job: Job, vehicle: int, found: Violation, newcomer: int) -> tuple[Project, str] | None:
    """The project with one rule loosened just enough, and that change in words."""
    project, wording, (rule, order, needed, allowed, index) = job.survey.project, Wording(job), found
    own, route_row = job.instance.vehicles[vehicle], int(job.route_rows[vehicle])
    order = newcomer if order is None else order
    order_row, name = int(job.order_rows[order]), job.order_names[order]
    minutes = math.ceil((needed - allowed) / _MINUTE)
    more_time, extra = f"{minutes} more minute{'s' * (minutes != 1)}", minutes * _MINUTE

    def changing(table: Table, **cells: Any) -> Project:
        row = route_row if table is ROUTES else order_row
        return set_cells(project, table, {(row, field): value for field, value in cells.items()})

    match rule:
        case Rule.DURATION:
            return changing(ROUTES, MaxTotalTime=job.span(allowed + extra)), f"with {more_time}"
        case Rule.TRAVEL if allowed + extra <= own["max_duration"]:
            return changing(ROUTES, MaxTotalTravelTime=job.span(allowed + extra)), f"with {more_time} of driving"
        case Rule.DISTANCE:
            limit = math.ceil(job.length(needed) * 10) / 10
            return changing(
                ROUTES, MaxTotalDistance=limit
            ), f"with {wording.length(limit / job.length(1) - allowed)} more"
        case Rule.ORDER_COUNT:
            return changing(ROUTES, MaxOrderCount=needed), f"with a limit of {counted(int(needed), 'order')}"
        case Rule.CAPACITY:
            number, steps = job.quantities[index]
            room = wording.amount(needed - allowed, index)
            return changing(
                ROUTES, **{f"Capacity_{number}": needed / steps}
            ), f"with room for {room} more of quantity {number}"
        case Rule.WINDOW:
            late = allowed + extra - job.instance.orders["due"][order]
            return changing(ORDERS, MaxViolationTime=job.span(late)), f"if {name} may be {wording.span(late)} late"
        case Rule.INBOUND:
            flexibility = job.span(own["latest_start"] - own["earliest_start"] + extra)
            return changing(ROUTES, StartFlexibility=flexibility), f"if it may start {counted(minutes, 'minute')} later"
        case Rule.OUTBOUND:
            leaves = local_time(job.seconds(allowed), job.survey.day[ORDERS]["zone"][order_row]) + timedelta(
                minutes=minutes
            )
            return changing(ORDERS, OutboundDepartTime=leaves), f"if the goods of {name} may leave at {leaves:%H:%M}"
        case Rule.SPECIALTY:
            missing = wording.missing_specialties(order, vehicle)
            rows = [{"RouteName": job.route_names[vehicle], "SpecialtyName": specialty} for specialty in missing]
            return add_rows(project, ROUTE_SPECIALTIES, rows), f"if it offers {listed(missing)}"
        case Rule.HARD_ZONE:
            return changing(ROUTES, IsHardZone=0), "if its zone is soft"
        case Rule.CLOSED_ROUTE:
            return changing(ROUTES, AssignmentRule=None), "if it is unlocked"
        case Rule.BOUND_ELSEWHERE:
            return changing(ORDERS, AssignmentRule=None), f"if {name} is unpinned"
        case Rule.SEQUENCE:
            return changing(ORDERS, AssignmentRule=int(OrderRule.KEEP_ROUTE)), f"if {name} may change its turn"
        case Rule.ANCHOR:
            return changing(ORDERS, AnchorRule=None), f"if {name} is not anchored"
    return None
