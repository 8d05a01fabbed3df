"""Reading the day on which each order is due."""

from collections import Counter
from collections.abc import Collection
from datetime import date, datetime, time, timedelta
from typing import Any

from lmd_gis.model import column_targets as part
from lmd_gis.model.columns.contents import day_in, ranges_in, text_of, when_in
from lmd_gis.model.columns.rows import leave_unassigned
from lmd_gis.model.columns.sheet import Sheet
from lmd_gis.model.columns.times import DAWN, is_day_first
from lmd_gis.model.problems import listed
from lmd_gis.model.values.cells import cell_text
from lmd_gis.model.values.time_ranges import TimeRange

_START, _END, _WINDOWS = "TimeWindowStart", "TimeWindowEnd", "TimeWindows"
_EVENING, _LATE_EVENING = 18, 22
_DAY = timedelta(days=1)


def read_dates(sheet: Sheet, day: date | None, may_choose_day: bool, starts: Collection[time]) -> date | None:
    """Date the windows that are not on the day of the plan. Returns that day, which the orders may have told.

    `starts` are the times at which the routes start, as far as they are known.
    """
    if part.DELIVERY_DATE not in sheet:
        return day
    day_first, texts = is_day_first(sheet), sheet.texts(part.DELIVERY_DATE)
    read = {text: day_in(text, day_first) for text in set(texts)}
    dates = [read[text] for text in texts]
    if unread := [row for row, text in enumerate(texts) if text and dates[row] is None]:
        sheet.remark(
            part.DELIVERY_DATE,
            f'"{texts[unread[0]]}" is no clear date, so the day of the plan is taken for {sheet.naming(unread)}.',
        )
    by_night = bool(starts) and not any(DAWN < start.hour < _EVENING for start in starts)
    if day and by_night and any(start.hour >= _EVENING for start in starts) and day + _DAY in dates:
        dates = _of_the_night(sheet, dates, day, day_first)
    counts = Counter(filter(None, dates))
    if may_choose_day and counts and day not in counts:
        day = min(filter(None, read.values()))
        sheet.remark(part.DELIVERY_DATE, f"The plan's date is now {day}.")
        if any(_is_in_the_evening(sheet, row, day_first, _LATE_EVENING) for row in range(len(sheet))):
            sheet.remark(part.DELIVERY_DATE, f"If the vans leave the evening before, set it to {day - _DAY}.")
    if others := [row for row, each in enumerate(dates) if each not in (None, day)]:
        given = {row: each for row in others if (each := read[texts[row]])}
        _date_windows(sheet, given, day_first, by_night)
        days = listed(sorted(set(given.values())), most=4)
        if day in counts:
            leave_unassigned(sheet, others)
            instead = "this night" if date.min in counts else f"on {day}"
            sentence = f"Left unassigned, as due on {days} and not {instead}: {sheet.naming(others)}."
            sheet.remark(part.DELIVERY_DATE, sentence)
        elif day or len(counts) > 1:
            sentence = f"The orders are due on {days}. Set earliest_route_start_date to the day that you plan."
            sheet.remark(part.DELIVERY_DATE, sentence)
    return day


def _of_the_night(sheet: Sheet, dates: list[date | None], day: date, day_first: bool | None) -> list[date | None]:
    """With the plan's date for the orders of its night, whose sheet has the date of the morning."""
    morning = day + _DAY
    if day not in dates:
        sheet.remark(part.DELIVERY_DATE, f"The orders for {morning} are taken to be for the night before it.")
        return [day if each == morning else each for each in dates]
    # With both dates, each is that on which its window opens.
    sheet.alarm(part.DELIVERY_DATE, f"This night has the evening's orders of {day}, and the others of {morning}.")
    own = [day if _is_in_the_evening(sheet, row, day_first, _EVENING) else morning for row in range(len(dates))]
    return [each and (day if each == wanted else date.min) for each, wanted in zip(dates, own, strict=True)]


def _is_in_the_evening(sheet: Sheet, row: int, day_first: bool | None, hour: int) -> bool:
    """Whether its window opens, or else ends, at that hour or later."""
    ranges = ranges_in(text_of(sheet.get(_WINDOWS)[row]), day_first) or [TimeRange(None, None)]
    bounds = (*(when_in(sheet.get(target)[row], day_first) for target in (_START, _END)), *ranges[0][:2])
    return next((bound.hour >= hour for bound in bounds if isinstance(bound, time)), False)


def _date_windows(sheet: Sheet, dates: dict[int, date], day_first: bool | None, by_night: bool) -> None:
    cells = {target: list(sheet.get(target)) for target in (_START, _END, _WINDOWS)}
    for row, day in dates.items():
        start, end = (when_in(cells[target][row], day_first) for target in (_START, _END))
        if isinstance(start, time) or isinstance(end, time):
            cells[_START][row], cells[_END][row] = _on(day, TimeRange(start, end), by_night)
        elif ranges := ranges_in(text_of(cells[_WINDOWS][row]), day_first):
            cells[_WINDOWS][row] = "; ".join("/".join(map(_iso, _on(day, each, by_night))) for each in ranges)
        elif not any(text_of(each[row]) for each in (cells[_START], cells[_END])) and ranges is None:
            cells[_WINDOWS][row] = cells[_WINDOWS][row] if text_of(cells[_WINDOWS][row]) else day.isoformat()
    for target, values in cells.items():
        if target in sheet or any(values):
            sheet.put(target, values)


def _iso(when: Any) -> str:
    return when.isoformat(timespec="minutes") if isinstance(when, datetime) else cell_text(when)


def _on(day: date, window: TimeRange, by_night: bool) -> tuple[Any, Any]:
    first = window.start or window.end
    if not by_night and window.is_bare and isinstance(first, time) and first.hour <= DAWN:
        window = window.in_the_afternoon()
    start, end = window.start or time(), window.end or time(23, 59)
    passes_midnight = isinstance(start, time) and isinstance(end, time) and cell_text(end) < cell_text(start)
    return (
        datetime.combine(day, start) if isinstance(start, time) else start,
        datetime.combine(day + passes_midnight * _DAY, end) if isinstance(end, time) else end,
    )
