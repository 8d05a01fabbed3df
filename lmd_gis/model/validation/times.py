"""Turning every time in the tables into an instant, on the clock of its place."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import Any

import numpy as np
import shapely

from lmd_gis.model.catalogue import BARRIERS, BREAKS, DEPOTS, ORDERS, ROUTES
from lmd_gis.model.fields import Shape, Table
from lmd_gis.model.problems import Problem, listed
from lmd_gis.model.settings import Settings
from lmd_gis.model.validation.barrier_times import resolve_barrier_times
from lmd_gis.model.validation.depot_hours import resolve_depot_hours
from lmd_gis.model.validation.odd_dates import EVENING, SMALL_HOURS, date_alarms
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.validation.present import start_from_now
from lmd_gis.model.validation.unfilled import report_unfilled
from lmd_gis.model.validation.windows import resolve_order_windows, resolve_window_fields
from lmd_gis.model.validation.working_day import WorkingDay
from lmd_gis.model.values.cells import cell_text
from lmd_gis.model.values.time_zones import instant, local_time, zone_names


def resolve_times(checks: dict[Table, TableCheck], settings: Settings, home_zone: str) -> tuple[WorkingDay, str]:
    """Give each row its time zone and its instants. Returns the working day, and the zone of most points."""
    found = {table: zone_names(checks[table]["x"], checks[table]["y"]) for table in (ORDERS, DEPOTS)}
    counts = Counter(zone for zones in found.values() for zone in zones if zone)
    usual = counts.most_common(1)[0][0] if counts else home_zone
    for table, zones in found.items():
        checks[table].columns["zone"] = np.array([zone or usual for zone in zones], object)
    orders, routes, breaks = checks[ORDERS], checks[ROUTES], checks[BREAKS]
    depot_zones = dict(zip(checks[DEPOTS]["Name"], checks[DEPOTS]["zone"], strict=True))
    routes.columns["zone"] = np.array([depot_zones.get(name, usual) for name in routes["StartDepotName"]], object)
    route_zones = dict(zip(routes["Name"], routes["zone"], strict=True))
    breaks.columns["zone"] = np.array([route_zones.get(name, usual) for name in breaks["RouteName"]], object)
    day = _working_day(routes, _resolve_starts(routes, sorted(counts)))
    day = replace(day, now=_resolve_now(routes, day))
    for check in (routes, orders, breaks):
        _resolve_live_moments(check, day)
    start_from_now(routes, day.now)
    resolve_depot_hours(checks[DEPOTS], routes, day, _clocks(checks[DEPOTS]))
    # A route that waits for its depot to open may also end later.
    last = float(np.fmax.reduce(routes["opening"] + routes["MaxTotalTime"], initial=day.last))
    if np.isnan(day.now):
        day = replace(day, last=last)
    else:
        ends = routes["start"] + routes["StartFlexibility"] + routes["MaxTotalTime"]
        day = replace(day, later_last=float(np.fmax.reduce(ends, initial=max(last, day.now))))
    resolve_window_fields(breaks, day, _clocks(breaks))
    resolve_order_windows(orders, day, _clocks(orders))
    orders.problems += date_alarms(routes, orders, day)
    _resolve_goods_times(orders, day)
    for barriers in (checks[table] for table in BARRIERS):
        barriers.columns["zone"] = np.array([zone or usual for zone in zone_names(*_positions(barriers))], object)
        resolve_barrier_times(barriers, day, _clocks(barriers))
    return day, usual


def _positions(check: TableCheck) -> tuple[np.ndarray, np.ndarray]:
    if check.table.shape is Shape.POINT:
        return check["x"], check["y"]
    points = shapely.point_on_surface(check["shape"])
    return shapely.get_x(points), shapely.get_y(points)


def _clocks(check: TableCheck) -> list[str]:
    """The zone in which each row's times are read."""
    return ["UTC"] * len(check.frame) if check.settings.time_zone_for_time_fields == "utc" else list(check["zone"])


def _instants(check: TableCheck, field: str, rows: np.ndarray, read: Callable[[int, str], float]) -> np.ndarray:
    seconds, clocks = np.full(len(check.frame), np.nan), _clocks(check)
    for row in np.flatnonzero(rows).tolist():
        try:
            seconds[row] = read(row, clocks[row])
        except ValueError as error:
            check.report([row], field, str(error) if check.given[field][row] else f"The setting for it {error}")
    return seconds


def _resolve_now(routes: TableCheck, day: WorkingDay) -> float:
    try:
        return day.single_moment(routes.settings.now, day.zone)
    except ValueError as error:
        routes.problems.append(Problem(f'"{cell_text(routes.settings.now)}" {error}', "Settings", field="now"))
        return np.nan


def _resolve_live_moments(check: TableCheck, day: WorkingDay) -> None:
    for name in (field.name for field in check.table.live if field.kind.is_temporal):
        check.columns[name] = _instants(check, name, check[name].astype(bool), partial(_moment_in, check[name], day))


def _moment_in(values: np.ndarray, day: WorkingDay, row: int, zone: str) -> float:
    return day.single_moment(values[row], zone)


def _resolve_starts(routes: TableCheck, zones: list[str]) -> list[date | None]:
    settings, days = routes.settings, []
    times: list[Any] = []
    for day, clock in zip(routes["EarliestStartDate"], routes["EarliestStartTime"], strict=True):
        if isinstance(clock, datetime):
            day, clock = day or clock.date(), clock.timetz()
        days.append(day or settings.earliest_route_start_date)
        times.append(settings.earliest_route_start_time if clock is None else clock)
    in_use = known = ~routes["excluded"]
    for field, values in (("Date", days), ("Time", times)):
        missing = np.array([value is None for value in values], bool)
        unfilled = in_use & ~routes.given[f"EarliestStart{field}"] & missing
        report_unfilled(routes, unfilled, f"EarliestStart{field}", f"earliest_route_start_{field.lower()}")
        known = known & ~missing
    if len(zones) > 1 and settings.time_zone_for_time_fields == "local":
        routes.report(
            in_use & ~routes.given["StartDepotName"] & np.array([t is None or t.tzinfo is None for t in times], bool),
            "StartDepotName",
            f"The route has no start depot, and the points lie in several time zones ({listed(zones)}). "
            "Name a depot, or set time_zone_for_time_fields to utc.",
        )
    routes.columns["start"] = _instants(
        routes, "EarliestStartTime", known, lambda row, zone: instant(times[row], days[row], zone)
    )
    return days


def _working_day(routes: TableCheck, days: list[date | None]) -> WorkingDay:
    shared = {day for day, excluded in zip(days, routes["excluded"], strict=True) if not excluded}
    plan_date = routes.settings.earliest_route_start_date or (shared.pop() if len(shared) == 1 else None)
    ends = routes["start"] + routes["StartFlexibility"] + routes["MaxTotalTime"]
    if np.isnan(ends).all():
        return WorkingDay(np.nan, np.nan, plan_date, "UTC")
    earliest = int(np.nanargmin(routes["start"]))
    first, zone = float(routes["start"][earliest]), _clocks(routes)[earliest]
    return WorkingDay(first, float(np.nanmax(ends)), plan_date, zone, _evening_before(first, zone, routes.settings))


def _evening_before(first: float, zone: str, settings: Settings) -> float:
    day, clock, begins = settings.earliest_route_start_date, settings.earliest_route_start_time, local_time(first, zone)
    if day is None or begins.date() != day + timedelta(days=1):
        return np.nan
    if clock and clock.hour >= 12 and begins.hour < 12:
        return instant(clock, day, zone)
    # The evening's route may be the one that was just excluded.
    return instant(time(EVENING), day, zone) if begins.hour < SMALL_HOURS else np.nan


def _resolve_goods_times(orders: TableCheck, day: WorkingDay) -> None:
    comes, goes = orders["InboundArriveTime"], orders["OutboundDepartTime"]
    inbound = _instants(
        orders, "InboundArriveTime", comes.astype(bool), lambda row, zone: day.single_moment(comes[row], zone)
    )

    def outbound_of(row: int, zone: str) -> float:
        seconds = day.single_moment(goes[row], zone, is_end=True)
        is_next_day = day.is_night_shift and seconds < inbound[row]
        return day.moment(goes[row], zone, is_end=True, days_later=1) if is_next_day else seconds

    outbound = _instants(orders, "OutboundDepartTime", goes.astype(bool), outbound_of)
    orders.columns |= {"InboundArriveTime": inbound, "OutboundDepartTime": outbound}
    orders.report(inbound >= outbound, "OutboundDepartTime", "is not after InboundArriveTime. Swap or correct the two.")
