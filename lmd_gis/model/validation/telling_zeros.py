"""Alarms for a route's zeros that are legal, but more often stand for an empty cell."""

from collections.abc import Iterator

import numpy as np

from lmd_gis.model.problems import Alarm, Cure, listed
from lmd_gis.model.validation.one_table import TableCheck

_LIMITS = ("MaxOrderCount", "MaxTotalTime", "MaxTotalTravelTime", "MaxTotalDistance")


def zero_alarms(routes: TableCheck) -> Iterator[Alarm]:
    for field in _LIMITS:
        yield from _alarm(routes, routes[field] == 0, field, "can serve nothing")
    is_free = (routes["CostPerUnitOvertime"] == 0) & (routes["CostPerUnitTime"] > 0)
    has_overtime = routes["OvertimeStartTime"] < routes["MaxTotalTime"]
    yield from _alarm(routes, is_free & has_overtime, "CostPerUnitOvertime", "would work overtime for nothing")


def _alarm(routes: TableCheck, is_zero: np.ndarray, field: str, outcome: str) -> Iterator[Alarm]:
    if rows := np.flatnonzero(is_zero & routes.given[field] & ~routes["excluded"]).tolist():
        message = f"{listed(routes['Name'][rows], most=3)} {outcome}, since {field} is 0. If not meant, empty it."
        yield Alarm(message, routes.table.name, cure=Cure("Empty it", tuple(rows), (field,), None))
