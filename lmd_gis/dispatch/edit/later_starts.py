"""Vehicles that start when they are told to, and then only wait."""

import math
from collections.abc import Mapping

import numpy as np

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import set_cells
from lmd_gis.model.fields import Kind
from lmd_gis.model.for_today import for_today
from lmd_gis.model.project import Project
from lmd_gis.model.settings import si_factor

_WORTH_TELLING_SECONDS = 30 * 60


def needless_waits(plan_view: PlanView) -> dict[int, float]:
    """By row, of the routes that have not left and have no leeway of their own: a long wait at the first order."""
    waits, least = (
        plan_view.numbers(ORDERS, "WaitTime"),
        _WORTH_TELLING_SECONDS / si_factor(Kind.DURATION, plan_view.settings),
    )
    is_fixed = np.isnan(plan_view.numbers(ROUTES, "StartFlexibility", planned=False)) & ~plan_view.live.has_left
    return {
        route: float(waits[rows[0]])
        for route, rows in plan_view.stops.items()
        if is_fixed[route] and waits[rows[0]] >= least
    }


def with_later_starts(plan_view: PlanView, waits: Mapping[int, float]) -> Project:
    cells = {(route, "StartFlexibility"): math.ceil(wait * 100) / 100 for route, wait in waits.items()}
    return for_today(plan_view.project, set_cells(plan_view.project, ROUTES, cells))
