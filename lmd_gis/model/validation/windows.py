"""The windows of orders, depots and breaks, from their two fields or from the text in TimeWindows."""

import math
from collections.abc import Iterable
from functools import cache, partial

import numpy as np

from lmd_gis.model.day import ANY_TIME, Window
from lmd_gis.model.problems import Alarm, Problem, counted, warning
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.validation.typed_ranges import may_mean_the_dawn, may_mean_the_evening, span_of
from lmd_gis.model.validation.working_day import WorkingDay
from lmd_gis.model.values.dates import detect_day_first
from lmd_gis.model.values.time_ranges import TimeRange, parse_ranges

START, END, RANGES = "TimeWindowStart", "TimeWindowEnd", "TimeWindows"
Span = tuple[float, float]  # an open end is NaN


def resolve_window_fields(check: TableCheck, day: WorkingDay, clocks: list[str]) -> None:
    starts, ends = check[START], check[END]
    spans = np.full((len(check.frame), 2), np.nan)
    window = cache(day.window)
    for row in np.flatnonzero(starts.astype(bool) | ends.astype(bool)).tolist():
        try:
            spans[row] = window(starts[row], ends[row], clocks[row])
        except ValueError as error:
            faulty = [field for field in (START, END) if _is_faulty(day, check[field][row], clocks[row])]
            for field in faulty or [END if ends[row] else START]:
                check.report([row], field, str(error))
    check.columns[START], check.columns[END] = spans[:, 0].copy(), spans[:, 1].copy()
    message = "is before TimeWindowStart. Swap or correct the two or, if it ends on the next day, give it that date."
    check.report(spans[:, 0] > spans[:, 1], END, message)


def _is_faulty(day: WorkingDay, value: object, zone: str) -> bool:
    try:
        day.moment(value, zone)  # type: ignore[arg-type]
    except ValueError:
        return True
    return False


def resolve_order_windows(orders: TableCheck, day: WorkingDay, clocks: list[str]) -> None:
    """Fill the column `windows`. The two fields then hold the first opening and the last end."""
    resolve_window_fields(orders, day, clocks)
    written = resolve_ranges(orders, day, clocks)
    for row, spans in written.items():
        orders[START][row], orders[END][row] = spans[0][0], spans[-1][1]
    windows = orders.columns["windows"] = np.empty(len(orders.frame), object)
    windows.fill((ANY_TIME,))
    # "Before 10 or after 2" has neither a first opening nor a last end.
    for row in {*written, *np.flatnonzero(~np.isnan(orders[START]) | ~np.isnan(orders[END])).tolist()}:
        spans = written.get(row) or [(orders[START][row], orders[END][row])]
        windows[row] = tuple(window_from(*span, orders["MaxViolationTime"][row]) for span in spans)


def window_from(opens: float, due: float, lateness: float) -> Window:
    due, lateness = (math.inf if math.isnan(value) else float(value) for value in (due, lateness))
    return Window(-math.inf if math.isnan(opens) else float(opens), due, due + lateness)


def read_ranges(check: TableCheck) -> dict[int, list[TimeRange]]:
    texts = {row: text for row, text in enumerate(check[RANGES]) if text}
    day_first = detect_day_first(texts.values(), check.settings.earliest_route_start_date)
    read: dict[str, list[TimeRange]] = {}
    faults: dict[str, str] = {}
    for text in set(texts.values()):
        try:
            read[text] = parse_ranges(text, day_first)
        except ValueError as error:
            faults[text] = str(error)
    if faults and not read:
        example = next(iter(texts.values()))
        message = f'The column is only passed through, since no value in it is a window: "{example[:80]}" '
        check.problems.append(warning(message + faults[example], check.table.name, RANGES))
        check.given[RANGES][:] = False
        return {}
    check.report([row for row, text in texts.items() if text in faults], RANGES, lambda row: faults[texts[row]])
    return {row: read[text] for row, text in texts.items() if read.get(text)}


def resolve_ranges(check: TableCheck, day: WorkingDay, clocks: list[str]) -> dict[int, list[Span]]:
    found, overruled, fitted, by_day, by_dusk = {}, [], [], [], []
    read = cache(partial(span_of, day))
    for row, ranges in read_ranges(check).items():
        if START in check.given and (check.given[START][row] or check.given[END][row]):
            overruled.append(row)
            continue
        try:
            spans, were_moved = zip(*(read(each, clocks[row]) for each in ranges), strict=True)
        except ValueError as error:
            check.report([row], RANGES, str(error))
            continue
        if any(opens > due for opens, due in spans):
            check.report([row], RANGES, "ends before it starts. Swap or correct the two times.")
        else:
            found[row] = _merged(spans)
            fitted += [row] * any(were_moved)
            by_day += [row] * any(map(partial(may_mean_the_evening, day), ranges, spans))
            by_dusk += [row] * any(map(partial(may_mean_the_dawn, day), ranges, spans))
    _warn(
        check,
        overruled,
        RANGES,
        f"It is not used where {START} or {END} is filled in too",
        "Keep one of the two.",
        Alarm,
    )
    _warn(
        check,
        fitted,
        RANGES,
        "Hours with no am, pm or date were taken to be after noon or in this night, to fit the working day",
        "If they mean the morning, write am, or 09:00 for 9.",
    )
    finding = "Hours with no am or pm were taken to be on the day after this night"
    _warn(check, by_day, RANGES, finding, "If they mean the evening, write pm, or 23:00 for 11.", Alarm)
    finding = "Hours with no am or pm were taken to be in the evening, but may fit the morning too"
    _warn(check, by_dusk, RANGES, finding, "If they mean the morning, write am, or 06:00 for 6.", Alarm)
    return found


def _merged(spans: Iterable[Span]) -> list[Span]:
    """In turn, with those that overlap made one."""
    merged: list[Span] = []
    for opens, due in sorted(spans, key=lambda span: -math.inf if math.isnan(span[0]) else span[0]):
        if merged and not opens > merged[-1][1]:
            merged[-1] = merged[-1][0], float(np.maximum(merged[-1][1], due))
        else:
            merged.append((opens, due))
    return merged


def _warn(
    check: TableCheck, rows: list[int], field: str, finding: str, remedy: str, kind: type[Problem] = Problem
) -> None:
    if rows:
        example = f'as "{check.text(rows[0], field)}" in row {rows[0] + 1}'
        message = f"{finding}: for {counted(len(rows), check.table.noun)}, such {example}. {remedy}"
        check.problems.append(kind(message, check.table.name, field=field, is_error=False))
