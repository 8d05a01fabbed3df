"""When things happen in a plan, as the timeline draws them."""

from datetime import datetime
from typing import NamedTuple

import numpy as np

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.fields import Kind
from lmd_gis.model.settings import si_factor

_BREAK_FIELDS = ("RouteName", "ArriveTime", "DepartTime")


def _seconds_of(moments: np.ndarray) -> np.ndarray:
    return np.array([moment.timestamp() if isinstance(moment, datetime) else np.nan for moment in moments.tolist()])


class Times(NamedTuple):
    """Seconds since 1970, by row of Orders or Routes."""

    wait: np.ndarray
    begin: np.ndarray
    depart: np.ndarray
    late: np.ndarray
    start: np.ndarray
    end: np.ndarray
    breaks: dict[str, list[tuple[float, float]]]

    @classmethod
    def of(cls, plan_view: PlanView) -> "Times":
        unit = si_factor(Kind.DURATION, plan_view.settings)
        start, end = (_seconds_of(plan_view.result(ROUTES, name)) for name in ("StartTime", "EndTime"))
        wait, late, elapsed, service = (
            plan_view.numbers(ORDERS, name) * unit for name in ("WaitTime", "ViolationTime", "CumulTime", "ServiceTime")
        )
        depart = np.append(start, np.nan)[plan_view.route_of] + elapsed
        begin = depart - np.nan_to_num(service, nan=plan_view.settings.default_service_time * unit)
        for rows in plan_view.stops.values() if plan_view.live.is_on else ():
            # A stop that is over took no longer than the time since the one before.
            begin[rows[1:]] = np.maximum(begin[rows[1:]], depart[rows[:-1]])
        breaks: dict[str, list[tuple[float, float]]] = {}
        if plan_view.plan:
            for route, first, last in zip(*(plan_view.plan.breaks[name] for name in _BREAK_FIELDS), strict=True):
                if isinstance(first, datetime) and isinstance(last, datetime):
                    breaks.setdefault(route, []).append((first.timestamp(), last.timestamp()))
        return cls(np.nan_to_num(wait), begin, depart, late, start, end, breaks)
