"""Letting a vehicle fetch more goods than the morning's, for today alone."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from lmd_gis.dispatch.live.ledger import Ledger
from lmd_gis.dispatch.live.whereabouts import position_of
from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import ORDERS, ROUTE_RENEWALS, ROUTES
from lmd_gis.model.editing import add_rows
from lmd_gis.model.for_today import for_today
from lmd_gis.model.problems import InputError, listed
from lmd_gis.model.project import Project
from lmd_gis.planning.planner import Planner, Solved
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.schedule import Schedule
from lmd_gis.solver.instance import FINISHED, ROUTE_CLOSED
from lmd_gis.solver.search.budget import Limits

# For a route that gives no time to load. Nobody reloads in none.
GUESSED_SECONDS = 600
_TRIAL = Limits(iterations=5000)


def reloads_at_its_start(prepared: PreparedDay) -> np.ndarray:
    """By vehicle."""
    depots = prepared.day[ROUTES]["StartDepotName"].to_numpy()[prepared.route_rows]
    renewing, reloads = prepared.renewals["vehicle"].to_numpy(), np.zeros(len(depots), bool)
    reloads[renewing[depots[renewing] == prepared.renewals["DepotName"]]] = True
    return reloads


def may_go_out_again(prepared: PreparedDay) -> np.ndarray:
    """By vehicle. An end that was reported may be a breakdown."""
    routes = prepared.day[ROUTES].iloc[prepared.route_rows]
    return (routes["is_finished"] & (routes["IsAssumed"] == 1) & routes["StartDepotName"].notna()).to_numpy()


def has_hours_left(prepared: PreparedDay) -> np.ndarray:
    """By vehicle, of those that have started."""
    routes = prepared.day[ROUTES].iloc[prepared.route_rows]
    return (routes["ActualStartTime"] + routes["MaxTotalTime"] > (prepared.day.now or np.inf)).to_numpy()


def idle_for(prepared: PreparedDay, rows: Sequence[int]) -> list[int]:
    """The rows of the routes that are back with hours left, and that may carry one of some orders."""
    instance = prepared.instance
    orders = np.flatnonzero(np.isin(prepared.order_rows, rows))
    is_open = instance.barred[instance.orders["group"][orders]] & ~np.uint8(ROUTE_CLOSED | FINISHED) == 0
    fits = (np.maximum(instance.delivery, instance.pickup)[orders, None] <= instance.capacity).all(axis=2)
    is_able = (is_open & fits).any(axis=0)
    return prepared.route_rows[may_go_out_again(prepared) & has_hours_left(prepared) & is_able].tolist()


def reloading_seconds(route: pd.Series) -> float:
    return route["StartDepotServiceTime"] + route["EndDepotServiceTime"] * bool(route["EndDepotName"])


def with_reloads(project: Project, prepared: PreparedDay, vehicles: list[int]) -> Project:
    """At its start depot, in the time that unloading and loading take there, or else in a guessed one."""
    rows, reloads = [], reloads_at_its_start(prepared)
    for vehicle in (vehicle for vehicle in vehicles if not reloads[vehicle]):
        route = prepared.day[ROUTES].iloc[prepared.route_rows[vehicle]]
        span = prepared.span((reloading_seconds(route) or GUESSED_SECONDS) * TICKS_PER_SECOND)
        rows.append({"RouteName": route["Name"], "DepotName": route["StartDepotName"], "ServiceTime": span})
    return for_today(project, add_rows(project, ROUTE_RENEWALS, rows)) if rows else project


def sent_out_again(solved: Solved, *routes: int) -> Project:
    """For rows of Routes that have finished. Raises `InputError`."""
    prepared = solved.prepared
    vehicles = np.flatnonzero(np.isin(prepared.route_rows, routes) & may_go_out_again(prepared)).tolist()
    if len(vehicles) < len(routes) or prepared.day.now is None:
        raise InputError("Only a vehicle with a depot, whose day has ended as planned, can go out again.")
    if spent := [prepared.route_names[vehicle] for vehicle in vehicles if not has_hours_left(prepared)[vehicle]]:
        raise InputError(
            f"The hours of {listed(spent)} are used up. If the driver can work on, raise MaxTotalTime first."
        )
    ledger = Ledger(prepared, prepared.day.now)
    for vehicle in vehicles:
        send_out_again(ledger, solved.schedules[vehicle])
    return with_reloads(ledger.project(), prepared, vehicles)


def orders_in_a_trial(planner: Planner, project: Project, solved: Solved, progress: Progress) -> dict[int, list[int]]:
    """By row, those of the routes that get any. One that is sent out and gets none would be paid for nothing."""
    trial = planner.solve(project, _TRIAL, progress, solved.plan)
    routes, orders = trial.prepared.route_rows, trial.prepared.order_rows
    return {
        int(routes[vehicle]): orders[list(each.route.orders)].tolist()
        for vehicle, each in trial.schedules.items()
        if each.route.orders
    }


def with_idle_sent_out(planner: Planner, solved: Solved, rows: Sequence[int], progress: Progress) -> Project:
    """Of the routes that are back and could take some orders, those that a plan would use."""
    idle = idle_for(solved.prepared, rows)
    busy = orders_in_a_trial(planner, sent_out_again(solved, *idle), solved, progress) if idle else {}
    return sent_out_again(solved, *(route for route in idle if route in busy))


def send_out_again(ledger: Ledger, schedule: Schedule) -> None:
    """A vehicle that has finished then stands at its end, and is free."""
    prepared, vehicle = ledger.prepared, schedule.route.vehicle
    route, position = int(prepared.route_rows[vehicle]), position_of(prepared, vehicle, schedule.route.poses[-1])
    ledger.write(ROUTES, route, ActualEndTime=None)
    ledger.place(route, position, prepared.seconds(schedule.end))
    # What it brought back has been unloaded, and must not count as on board again.
    orders, name = prepared.day[ORDERS], prepared.route_names[vehicle]
    for row in np.flatnonzero((orders["RouteName"] == name) & ~orders["is_done"]).tolist():
        ledger.write(ORDERS, row, Trip=prepared.histories[vehicle].renewals + 2)
