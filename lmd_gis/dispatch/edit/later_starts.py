"""Vehicles that start when they are told to, and then only wait."""

import math
from collections.abc import Mapping

import numpy as np

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.fields import Kind
from lmd_gis.model.for_today import for_today
from lmd_gis.model.project import Project
from lmd_gis.model.settings import si_factor
from lmd_gis.model.shift_ends import with_start_flexibility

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
    spans = {route: math.ceil(wait * 100) / 100 for route, wait in waits.items()}
    return for_today(plan_view.project, with_start_flexibility(plan_view.project, spans))
