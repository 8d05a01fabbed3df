"""Alarms for routes and windows that fall on another date than was likely meant.

A wrong date would otherwise only show as orders that are a day late or early, or out for no clear reason.
"""

from collections.abc import Iterator
from datetime import datetime, time, timedelta

import numpy as np

from lmd_gis.model.problems import Alarm, Cure, counted, listed
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.validation.windows import END, RANGES, START
from lmd_gis.model.validation.working_day import WorkingDay
from lmd_gis.model.values.time_zones import local_time

# Hours of the clock: when the small hours end, and when an evening begins and is late.
SMALL_HOURS, _NOON, EVENING, _LATE_EVENING = 6, 12, 18, 20


def date_alarms(routes: TableCheck, orders: TableCheck, day: WorkingDay) -> Iterator[Alarm]:
    if np.isnan(day.last):
        return
    rows = np.flatnonzero(~routes["excluded"] & ~np.isnan(routes["stated_start"])).tolist()
    starts = {row: local_time(routes["stated_start"][row], routes["zone"][row]) for row in rows}
    yield from (early := list(_a_night_early(routes, starts, day)))
    yield from _on_another_date(routes, orders, starts, day)
    # Routes that start a night early would get the windows blamed.
    yield from () if early else _missed_windows(orders, day)
    yield from _due_the_evening_after(orders, day)
    yield from _open_long_before(orders, day)
    yield from _open_the_evening_before(orders, day)


def _a_night_early(routes: TableCheck, starts: dict[int, datetime], day: WorkingDay) -> Iterator[Alarm]:
    if day.plan_date is None:
        return
    following, usual = day.plan_date + timedelta(days=1), routes.settings.earliest_route_start_time
    is_night = (usual is not None and usual.hour >= EVENING) or any(
        start.hour >= EVENING
        if start.date() == day.plan_date
        else start.date() == following and start.hour < SMALL_HOURS
        for start in starts.values()
    )
    # Beside an evening's route alone, one at 06:00 is as likely the day shift.
    has_small_hours = any(start.date() == following and start.hour < SMALL_HOURS for start in starts.values())
    early = [
        row
        for row, start in starts.items()
        if start.hour < (_NOON if has_small_hours else SMALL_HOURS)
        and routes["EarliestStartDate"][row] is None
        and not isinstance(routes["EarliestStartTime"][row], datetime)
    ]
    if is_night and early:
        first = starts[early[0]]
        message = (
            f"{listed(routes['Name'][early], most=3)} would start on the morning of {first:%Y-%m-%d} at {first:%H:%M}, "
            f"which is the night before. For this night, set EarliestStartDate to {following}."
        )
        yield Alarm(
            message, routes.table.name, cure=Cure("Start that night", tuple(early), ("EarliestStartDate",), following)
        )


def _on_another_date(
    routes: TableCheck, orders: TableCheck, starts: dict[int, datetime], day: WorkingDay
) -> Iterator[Alarm]:
    """Routes on several dates are in order where every window has a date of its own."""
    is_undated = any(isinstance(cell, time) for name in (START, END) for cell in orders[name])
    if day.plan_date is None or not (is_undated or orders.given[RANGES].any()):
        return
    days_later = {row: (start.date() - day.plan_date).days for row, start in starts.items()}
    odd = [row for row, later in days_later.items() if later and not (later == 1 and starts[row].hour < _NOON)]
    if odd:
        message = (
            f"{listed(routes['Name'][odd], most=3)} would start on {starts[odd[0]]:%Y-%m-%d}, but windows with no date "
            f"fall on {day.plan_date}. Correct EarliestStartDate, or earliest_route_start_date."
        )
        is_by_field = not any(isinstance(routes["EarliestStartTime"][row], datetime) for row in odd)
        cure = Cure(f"Start on {day.plan_date}", tuple(odd), ("EarliestStartDate",), None)
        yield Alarm(message, routes.table.name, cure=cure if is_by_field else None)


def _missed_windows(orders: TableCheck, day: WorkingDay) -> Iterator[Alarm]:
    in_solve = ~orders["excluded"]
    for field, is_missed, edge, routes_do, window_does in (
        (END, orders[END] < day.first, day.first, "start on", "has closed by then"),
        (START, orders[START] > day.ahead[1], day.ahead[1], "must end by", "opens only later"),
    ):
        if len(rows := np.flatnonzero(is_missed & in_solve)):
            zone = orders["zone"][rows[0]]
            limit, moment = local_time(edge, zone), local_time(orders[field][rows[0]], zone)
            is_another_day = (
                not local_time(day.first, zone).date() <= moment.date() <= local_time(day.last, zone).date()
            )
            message = (
                f"The routes {routes_do} {limit:%Y-%m-%d at %H:%M}, but the window of {counted(len(rows), 'order')} "
                f"{'is on another day' if is_another_day else window_does}, as in row {rows[0] + 1} "
                f"({orders['Name'][rows[0]]}) "
                f"on {moment:%Y-%m-%d at %H:%M}. Correct the windows, or "
                f"{'earliest_route_start_date' if is_another_day else 'the hours of the routes'}."
            )
            yield Alarm(message, orders.table.name)


def _due_the_evening_after(orders: TableCheck, day: WorkingDay) -> Iterator[Alarm]:
    """To a round that starts at 00:15, "before midnight" is no limit at all, and was surely meant as one."""
    first, last = (local_time(moment, day.zone) for moment in (day.first, day.last))
    if first.hour >= SMALL_HOURS // 2 or last.date() != first.date() or last.hour >= _NOON:
        return
    evening = first.replace(hour=_LATE_EVENING, minute=0).timestamp()
    if len(rows := np.flatnonzero(np.isnan(orders[START]) & (orders[END] >= evening) & ~orders["excluded"])):
        message = (
            f"The window of {listed(orders['Name'][rows], most=3)} ends in the evening after these routes, so any time "
            "counts as on time. If it means the evening before, start the routes before midnight."
        )
        yield Alarm(message, orders.table.name)


def _open_long_before(orders: TableCheck, day: WorkingDay) -> Iterator[Alarm]:
    """To a night round, "from 8" is no limit at all, and nor is "from 2:30" to one by day."""
    begins = local_time(day.begins, day.zone)
    if not day.is_night_shift and begins.hour < SMALL_HOURS:
        return
    hours = (1, _NOON if day.is_night_shift else SMALL_HOURS - 1)
    first, last = (begins.replace(hour=hour, minute=0, second=0).timestamp() for hour in hours)
    if len(rows := np.flatnonzero(np.isnan(orders[END]) & ~orders["excluded"] & _within(orders[START], first, last))):
        opens = local_time(orders[START][rows[0]], day.zone)
        remedy = (
            "If it means the morning after, give it an end or that date."
            if day.is_night_shift
            else f"If it means the afternoon, write {opens + timedelta(hours=12):%H:%M}."
        )
        message = (
            f"The window of {listed(orders['Name'][rows], most=3)} opens at {opens:%H:%M}, before these routes start, "
            f"so any time counts as on time. {remedy}"
        )
        yield Alarm(message, orders.table.name)


def _open_the_evening_before(orders: TableCheck, day: WorkingDay) -> Iterator[Alarm]:
    """Breakfast that is due "by 5:30" is seldom wanted at 23:00."""
    if not day.is_night_shift or not np.isnan(day.now) or (first := local_time(day.first, day.zone)).hour < EVENING:
        return
    dawn = (first + timedelta(days=1)).replace(hour=SMALL_HOURS // 2, minute=0, second=0).timestamp()
    has_one_end = np.isnan(orders[START]) & _within(orders[END], dawn, dawn + _NOON * 3600) & ~orders["excluded"]
    if rows := [row for row in np.flatnonzero(has_one_end).tolist() if len(orders["windows"][row]) == 1]:
        ends = tuple((row, END, local_time(orders[END][row], orders["zone"][row]).time()) for row in rows)
        message = (
            f"The window of {listed(orders['Name'][rows], most=3)} has no start, so a van may come the evening before."
        )
        cells = (*ends, *((row, RANGES, None) for row in rows))
        cure = Cure("Not before midnight", tuple(rows), (START,), time(), is_for_today=True, more=cells)
        yield Alarm(message, orders.table.name, cure=cure)


def _within(moments: np.ndarray, first: float, last: float) -> np.ndarray:
    return (moments >= first) & (moments < last)
