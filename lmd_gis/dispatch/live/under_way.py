"""Holding what has begun of a day that is under way, by changes to its tables."""

import math
from datetime import datetime
from itertools import pairwise
from typing import Any

from lmd_gis.dispatch.pins import Changes, pinned_in_turn
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import set_cells
from lmd_gis.model.project import Project
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.planner import Solved
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.solver.evaluator.schedule import Schedule, Visit
from lmd_gis.solver.route import ActivityKind


def held_until(solved: Solved, now: float) -> Project:
    """Vehicles that left before `now`, in seconds since 1970, keep their start and their stops in turn.

    The others start no earlier than that.
    """
    prepared, ticks = solved.prepared, (now - solved.prepared.origin) * TICKS_PER_SECOND
    changes: Changes = {}
    trips: Changes = {}
    on_board: list[int] = []
    for vehicle, own in enumerate(prepared.instance.vehicles):
        schedule = solved.schedules.get(vehicle)
        if schedule and schedule.start < ticks:
            cells = _fixed_start(prepared, schedule)
            on_board += prepared.order_rows[list(schedule.route.orders)].tolist()
            if own["end_renewal"] > own["first_renewal"]:
                trips |= trips_held_until(prepared, schedule, ticks)
        elif own["earliest_start"] < ticks:
            cells = _start_between(prepared, vehicle, ticks, own["latest_start"])
        else:
            continue
        changes |= {(prepared.route_rows[vehicle], field): value for field, value in cells.items()}
    project = prepared.located.project
    pins = pinned_in_turn(PlanView(project, solved.plan), on_board)
    return set_cells(set_cells(project, ROUTES, changes), ORDERS, pins | trips)


def is_under_way(prepared: PreparedDay, schedule: Schedule | None) -> bool:
    """Whether a route is as `held_until` leaves one that has left."""
    return schedule is not None and bool(prepared.instance.orders["rank"][list(schedule.route.orders)].all())


def trips_held_until(prepared: PreparedDay, schedule: Schedule, ticks: float) -> Changes:
    """The cells of Orders that keep a route from reloading in the past, or from carrying what it has not loaded.

    The last stop for which it has set out may be no later than planned, and later trips' goods come in only now.
    """
    changes: Changes = {}
    last, is_loaded = None, True
    for before, stop in pairwise(schedule.stops[:-1]):
        if stop.activity.kind is ActivityKind.RENEWAL:
            is_loaded = stop.times.begin < ticks
        elif before.times.depart < ticks:
            last = stop
        elif not is_loaded and prepared.instance.orders["inbound"][stop.activity.row] < ticks:
            row = int(prepared.order_rows[stop.activity.row])
            changes[row, "InboundArriveTime"] = _moment_at(prepared, row, math.floor(prepared.seconds(ticks)))
    return changes | (_no_later(prepared, last) if last else {})


def _no_later(prepared: PreparedDay, stop: Visit) -> Changes:
    row = int(prepared.order_rows[stop.activity.row])
    window = prepared.day[ORDERS]["windows"][row][stop.activity.window]
    begins = math.ceil(prepared.seconds(stop.times.begin)) + 1
    if window.deadline <= begins:
        return {}
    cells: dict[str, Any] = {"MaxViolationTime": prepared.span(max(begins - window.due, 0) * TICKS_PER_SECOND)}
    cells["TimeWindowEnd"] = _moment_at(prepared, row, min(begins, window.due))
    if prepared.day[ORDERS]["TimeWindows"][row]:
        opens = _moment_at(prepared, row, window.opens) if window.opens > -math.inf else None
        cells |= {"TimeWindows": None, "TimeWindowStart": opens}
    return {(row, field): value for field, value in cells.items()}


def _moment_at(prepared: PreparedDay, row: int, seconds: float) -> datetime:
    return local_time(seconds, prepared.day[ORDERS]["zone"][row])


def _fixed_start(prepared: PreparedDay, schedule: Schedule) -> dict[str, Any]:
    own, start = prepared.instance.vehicles[schedule.route.vehicle], schedule.start
    return (
        _start_between(prepared, schedule.route.vehicle, start, start)
        if own["latest_start"] > own["earliest_start"]
        else {}
    )


def _start_between(prepared: PreparedDay, vehicle: int, earliest: float, latest: float) -> dict[str, Any]:
    """The cells of a route that starts between two ticks. Its date is only written where it changes."""
    day = prepared.day
    route = day[ROUTES].iloc[prepared.route_rows[vehicle]]
    zone = "UTC" if day.settings.time_zone_for_time_fields == "utc" else route["zone"]
    start = local_time(math.floor(prepared.seconds(earliest)), zone)
    cells: dict[str, Any] = {
        "EarliestStartTime": start.time(),
        "StartFlexibility": prepared.span(max(latest - earliest, 0)) or None,
    }
    if start.date() != (route["EarliestStartDate"] or day.settings.earliest_route_start_date):
        cells["EarliestStartDate"] = start.date()
    return cells
