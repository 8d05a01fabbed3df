"""A vehicle that cannot go on, and what becomes of its goods."""

import numpy as np

from lmd_gis.dispatch.live.reports import standing_still
from lmd_gis.model.catalogue import ORDER_PAIRS, ORDERS, ROUTES, OrderRule
from lmd_gis.model.editing import delete_rows, set_cells
from lmd_gis.model.for_today import for_today
from lmd_gis.model.project import Project
from lmd_gis.model.validation.present import only_picks_up
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.planner import Solved


def on_board(solved: Solved, route: int) -> list[int]:
    """The rows of the orders still to do whose goods it has, with the one that it is taken to be serving just now."""
    day = solved.prepared.day
    orders, name = day[ORDERS], day[ROUTES]["Name"][route]
    is_unfinished = (orders["RouteName"] == name) & (orders["IsAssumed"] == 1) & (orders["ActualDepartTime"] > day.now)
    is_loaded = (orders["carrier"] == route) | (is_unfinished & ~only_picks_up(orders))
    # The first of a pair that it is only now collecting has not handed over its goods.
    is_loaded &= ~np.append(is_unfinished & orders["collects"], False)[orders["partner"]]
    return np.flatnonzero(is_loaded).tolist()


def broken_down(solved: Solved, route: int, goods_back: float | None) -> Project:
    """Its day ends now. Its goods are at the depot for the others from some moment on, or stay on it for today."""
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
    project = ledger.project()
    if goods_back is None:
        return project
    waiting = {(row, "InboundArriveTime"): local_time(goods_back, orders["zone"][row]) for row in rows}
    project = for_today(project, set_cells(project, ORDERS, waiting))
    # What was collected for a pair now comes from the depot, like any delivery.
    return delete_rows(project, ORDER_PAIRS, [orders["pair"][row] for row in rows if orders["pair"][row] >= 0])
