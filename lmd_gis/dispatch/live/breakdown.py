"""A vehicle that cannot go on, and what becomes of its goods."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lmd_gis.dispatch.live.reports import standing_still
from lmd_gis.dispatch.live.second_trips import (
    has_hours_left,
    may_go_out_again,
    orders_in_a_trial,
    send_out_again,
    with_reloads,
)
from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import ORDER_PAIRS, ORDERS, ROUTES, OrderRule, RouteRule
from lmd_gis.model.editing import delete_rows, set_cells
from lmd_gis.model.for_today import for_today
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.project import Project
from lmd_gis.model.shift_ends import with_start_flexibility
from lmd_gis.model.validation.present import only_picks_up
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.planner import Planner, Solved
from lmd_gis.progress import Progress


def on_board(solved: Solved, route: int) -> list[int]:
    """The rows of the orders still to do whose goods it has, with the one that it is taken to be serving just now."""
    day = solved.prepared.day
    orders, name = day[ORDERS], day[ROUTES]["Name"][route]
    is_unfinished = (orders["RouteName"] == name) & (orders["IsAssumed"] == 1) & (orders["ActualDepartTime"] > day.now)
    is_loaded = (orders["carrier"] == route) | (is_unfinished & ~only_picks_up(orders))
    # The first of a pair that it is only now collecting has not handed over its goods.
    is_loaded &= ~np.append(is_unfinished & orders["collects"], False)[orders["partner"]]
    return np.flatnonzero(is_loaded).tolist()


def failed_on_board(solved: Solved, route: int) -> list[int]:
    """The rows of the deliveries that failed on its present trip."""
    orders, own = solved.prepared.day[ORDERS], solved.prepared.day[ROUTES].iloc[route]
    is_of_this_trip = (orders["RouteName"] == own["Name"]) & (orders["Trip"] == own["trip"])
    return np.flatnonzero(is_of_this_trip & (orders["Outcome"] == Outcome.FAILED) & ~only_picks_up(orders)).tolist()


def ride_deadlines(solved: Solved, rows: Sequence[int]) -> dict[int, float]:
    """Of those orders whose goods were collected for a pair: when the longest ride is over, if before their window."""
    day = solved.prepared.day
    orders, found = day[ORDERS], {}
    for row in (row for row in rows if orders["pair"][row] >= 0):
        ends = (
            orders["ActualDepartTime"][orders["partner"][row]] + day[ORDER_PAIRS]["MaxTransitTime"][orders["pair"][row]]
        )
        if np.isfinite(ends) and not ends >= orders["TimeWindowEnd"][row]:
            found[row] = float(ends)
    return found


def could_fetch(solved: Solved, route: int) -> tuple[list[int], list[int]]:
    """The rows of the other routes that could load its goods: those at work, and those back with hours left."""
    prepared = solved.prepared
    routes = prepared.day[ROUTES].iloc[prepared.route_rows]
    is_open = (routes["AssignmentRule"] != RouteRule.CLOSED) & routes["StartDepotName"].notna()
    is_open = is_open.to_numpy() & (prepared.route_rows != route)
    kinds = (~routes["is_finished"].to_numpy(), may_go_out_again(prepared) & has_hours_left(prepared))
    at_work, finished = (prepared.route_rows[is_open & is_such].tolist() for is_such in kinds)
    return at_work, finished


def broken_down(solved: Solved, route: int, goods_back: float | None, fetching: Sequence[int] = ()) -> Project:
    """Its day ends now. Its goods are at the depot for the others from some moment on, or stay on it for today.

    The routes `fetching` may then come back for them, or wait for them before they leave.
    """
    day, rows = solved.prepared.day, on_board(solved, route)
    orders, name = day[ORDERS], day[ROUTES]["Name"][route]
    ledger = standing_still(solved, route)
    ledger.write(ROUTES, route, ActualEndTime=ledger.now, IsAssumed=0)
    ledger.place(route, None)
    free = {"RouteName": None, "Sequence": None, "AssignmentRule": None, "Trip": None, "PlannedDepartTime": None}
    is_unfinished = ~orders["is_done"] | (orders["ActualDepartTime"] > ledger.now)
    for row in np.flatnonzero((orders["RouteName"] == name) & is_unfinished).tolist():
        if goods_back is None and row in rows:
            ledger.write(ORDERS, row, AssignmentRule=int(OrderRule.KEEP_ROUTE))
        elif orders["AssignmentRule"][row] != OrderRule.UNASSIGN:
            ledger.write(ORDERS, row, **free)
    if goods_back is None:
        return ledger.project()
    vehicles = np.flatnonzero(np.isin(solved.prepared.route_rows, fetching)).tolist()
    for vehicle in filter(solved.prepared.is_finished, vehicles):
        send_out_again(ledger, solved.schedules[vehicle])
    project = _with_later_starts(
        with_reloads(ledger.project(), solved.prepared, vehicles), solved, fetching, goods_back
    )
    waiting: dict[tuple[int, str], Any] = {
        (row, "InboundArriveTime"): local_time(goods_back, orders["zone"][row]) for row in rows
    }
    # The pair goes, so its longest ride becomes the end of the window.
    for row, ends in ride_deadlines(solved, rows).items():
        opens, zone = orders["TimeWindowStart"][row], orders["zone"][row]
        waiting |= {(row, "TimeWindowEnd"): local_time(ends, zone), (row, "TimeWindows"): None}
        waiting[row, "TimeWindowStart"] = local_time(opens, zone) if opens <= ends else None
    project = for_today(project, set_cells(project, ORDERS, waiting))
    # What was collected for a pair now comes from the depot, like any delivery.
    return delete_rows(project, ORDER_PAIRS, [orders["pair"][row] for row in rows if orders["pair"][row] >= 0])


def needed_to_fetch(
    planner: Planner, solved: Solved, route: int, goods_back: float | None, fetching: Sequence[int], progress: Progress
) -> list[int]:
    """Without those that are back and get nothing in a trial, or have yet to start and get none of its goods."""
    routes = solved.prepared.day[ROUTES]
    is_out = routes["has_left"] & ~routes["is_finished"]
    if goods_back is None or is_out[list(fetching)].all():
        return list(fetching)
    trial = orders_in_a_trial(planner, broken_down(solved, route, goods_back, fetching), solved, progress)
    goods = set(on_board(solved, route))
    return [
        row
        for row in fetching
        if is_out[row] or (row in trial and (routes["is_finished"][row] or not goods.isdisjoint(trial[row])))
    ]


def _with_later_starts(project: Project, solved: Solved, fetching: Sequence[int], goods_back: float) -> Project:
    routes = solved.prepared.day[ROUTES].iloc[list(fetching)]
    early = routes[routes["ActualStartTime"].isna() & (routes["start"] + routes["StartFlexibility"] < goods_back)]
    waits = solved.prepared.span((goods_back - early["stated_start"]) * TICKS_PER_SECOND)
    spans = dict(zip(early.index, (np.ceil(waits * 1e3) / 1e3).tolist(), strict=True))
    return for_today(project, with_start_flexibility(project, spans)) if spans else project
