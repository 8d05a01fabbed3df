"""Between which times a customer can expect the driver. docs/drivers.md states the method and its trial."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from lmd_gis.formats.writers.itinerary import Itinerary, Order, Stop
from lmd_gis.model.day import Window
from lmd_gis.model.depot_calls import DepotCall
from lmd_gis.model.fields import Kind
from lmd_gis.model.settings import Settings, si_factor
from lmd_gis.model.values.time_zones import local_time

# The share by which times may be off. That of driving is measured, and that of the work at stops assumed.
DRIVING_ERROR, WORKING_ERROR = 0.25, 0.1
# In seconds.
MARGIN, _STEP, _NARROWEST, _MINUTE = 300, 300, 900, 60


class ArrivalRange(NamedTuple):
    stop: Stop
    order: Order
    earliest: datetime
    latest: datetime
    is_tight: bool  # on time by the plan, but late on a slow day


def arrival_ranges(route: Itinerary, settings: Settings) -> Iterator[ArrivalRange]:
    """Follows a quick day and a slow day along the route, as seconds `ahead` of the plan and `behind` it."""
    now, unit = route.now.timestamp() if route.now else -math.inf, si_factor(Kind.DURATION, settings)
    ahead = behind = 0.0
    for stop in route.stops:
        arrive = stop.arrive.timestamp()
        # The part of a leg that has been driven is no longer in doubt.
        doubt = DRIVING_ERROR * min(stop.row["FromPrevTravelTime"] * unit, max(arrive - now, 0))
        quick, slow = arrive - ahead - doubt, arrive + behind + doubt
        if stop.order:
            window = _planned_window(stop, stop.order.windows, arrive + stop.row["WaitTime"] * unit)
            opens = window.opens
        else:
            begin = DepotCall.of(stop.row, settings).begin.timestamp()
            opens = begin if begin > arrive else -math.inf
        # Nobody starts before the door opens, so waiting takes up what went before.
        quick, planned, slow = (max(moment, opens) for moment in (quick, arrive, slow))
        ahead, behind = planned - quick, slow - planned
        rest = 0.0
        if stop.order:
            rest, delay = _breaks_at(route, stop, planned)
            bounds = _promised(quick, slow + delay, window, stop.is_late, now)
            earliest, latest = (local_time(bound, stop.order.zone) for bound in bounds)
            yield ArrivalRange(stop, stop.order, earliest, latest, not stop.is_late and slow + delay > window.due)
        doubt = WORKING_ERROR * max(stop.row["DepartTime"].timestamp() - max(planned, now) - rest, 0)
        ahead, behind = ahead + doubt, behind + doubt


def _planned_window(stop: Stop, windows: Sequence[Window], begin: float) -> Window:
    """A plan's times are rounded to the second."""
    if stop.is_late:
        return next((window for window in reversed(windows) if window.opens <= begin + 1), windows[0])
    return next((window for window in windows if window.due >= begin - 1), windows[-1])


def _breaks_at(route: Itinerary, stop: Stop, planned: float) -> tuple[float, float]:
    """How long the driver rests at an order once its door is open, and how much of that comes before the service."""
    spans = [
        (max(rest.end.timestamp() - max(rest.begin.timestamp(), planned), 0), rest.end < stop.row["DepartTime"])
        for rest in route.breaks
        if rest.order == stop.name
    ]
    return sum(span for span, _ in spans), sum(span for span, is_before in spans if is_before)


def _promised(quick: float, slow: float, window: Window, is_late: bool, now: float) -> tuple[float, float]:
    first = max(now, window.due + 1 if is_late else window.opens)
    earliest = _rounded_down(quick - MARGIN, _STEP)
    if first > earliest:
        earliest = _rounded_up(first, _MINUTE)
    latest = _rounded_up(max(slow + MARGIN, earliest + _NARROWEST), _STEP)
    if not is_late and window.due < latest:
        latest = _rounded_down(window.due, _MINUTE)
    return earliest, max(earliest, latest)


def _rounded_down(seconds: float, step: int) -> float:
    return math.floor(seconds / step) * step


def _rounded_up(seconds: float, step: int) -> float:
    return math.ceil(seconds / step) * step
