"""Legal routes without the compiled search, to show while it is compiled. They are long, and never reload."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from lmd_gis.solver.evaluator.schedule import Schedule, evaluate
from lmd_gis.solver.evaluator.violations import Rule
from lmd_gis.solver.instance import SECOND_OF_PAIR, Instance
from lmd_gis.solver.route import Activity, ActivityKind, Route, plain_route
from lmd_gis.solver.what_if import rank_places

# Of each route's places, so many are tried for an order. The ranking knows of windows, so its first is mostly legal.
_PLACES_TRIED = 2


def inserted_one_by_one(instance: Instance, goes_on: Callable[[], bool]) -> dict[int, Schedule]:
    """The used vehicles' schedules, or none if it may not go on. For a day on which no vehicle has left."""
    orders, schedules = instance.orders, dict[int, Schedule]()
    choices = (instance.barred == 0).sum(axis=1)[orders["group"]]
    for order in np.lexsort((instance.windows["due"][:, 0], choices, -orders["level"])).tolist():
        if not goes_on():
            return {}
        if orders["role"][order] != SECOND_OF_PAIR:
            legal = (schedule for schedule in _insertions(instance, schedules, order) if not schedule.violations)
            if found := next(legal, None):
                schedules[found.route.vehicle] = found
    return schedules


def _insertions(instance: Instance, schedules: dict[int, Schedule], order: int) -> Iterator[Schedule]:
    """The most promising first, and on an idle vehicle last. A partner comes right after."""
    places, partner = [], int(instance.orders["partner"][order])
    for vehicle in np.flatnonzero(instance.barred[instance.orders["group"][order]] == 0).tolist():
        harm, poses = rank_places(instance, vehicle, schedules.get(vehicle), order)
        best = np.argsort(harm, kind="stable")[:_PLACES_TRIED].tolist()
        places += [(vehicle not in schedules, harm[place], vehicle, place, int(poses[place])) for place in best]
    for is_idle, _, vehicle, place, pose in sorted(places):
        ends = instance.vehicles[["start_pose", "end_pose"]][vehicle].tolist()
        stops = (plain_route(vehicle, (), ends) if is_idle else schedules[vehicle].route).stops
        added = [Activity(ActivityKind.SERVICE, order, pose)]
        if partner >= 0:
            added.append(Activity(ActivityKind.SERVICE, partner, int(instance.orders["pose"][partner])))
        yield _with_breaks(instance, vehicle, (*stops[: place + 1], *added, *stops[place + 1 :]))


def _with_breaks(instance: Instance, vehicle: int, stops: Sequence[Activity]) -> Schedule:
    """Each break that is missed goes after the last order that is left before its window closes."""
    schedule, own = evaluate(instance, Route(vehicle, tuple(stops))), instance.vehicles[vehicle]
    for row in range(own["first_break"], own["end_break"]):
        if not schedule.violations or any(found.rule is not Rule.BREAK for found in schedule.violations):
            break
        in_time = sum(visit.times.depart <= instance.breaks["closes"][row] for visit in schedule.visits[1:-1])
        earlier, later = schedule.route.activities[: in_time + 1], schedule.route.activities[in_time + 1 :]
        if in_time:
            activities = (*earlier, Activity(ActivityKind.BREAK, row), *later)
            schedule = evaluate(instance, replace(schedule.route, activities=activities))
    return schedule
