"""Reading an order's windows from the columns that hold their ends or ranges."""

import re
from datetime import time
from functools import cache
from typing import Any

from lmd_gis.model import column_targets as part
from lmd_gis.model.columns.contents import is_clock, is_range, range_within, ranges_in, text_of, when_in
from lmd_gis.model.columns.sheet import Sheet
from lmd_gis.model.columns.vocabulary import bound_named
from lmd_gis.model.problems import listed
from lmd_gis.model.values.cells import cell_text
from lmd_gis.model.values.dates import detect_day_first
from lmd_gis.model.values.time_ranges import one_end_in

_START, _END, _WINDOWS = "TimeWindowStart", "TimeWindowEnd", "TimeWindows"
_BOUNDS = (_START, _END, part.SECOND_START, part.SECOND_END)
# Before this hour, "3" or "3:30" is more likely in the afternoon.
DAWN = 6
_AT_ONCE = re.compile("asap|now|at once|immediately|ready|(ab )?(sofort|jetzt)|gleich", re.IGNORECASE)
# Of a window's start, its end, and its ranges.
_Targets = tuple[str, str, str]


def is_day_first(sheet: Sheet) -> bool | None:
    texts = {text for target in (*_BOUNDS, _WINDOWS, part.DELIVERY_DATE) for text in sheet.texts(target)}
    told = sheet.notation.day_first
    return detect_day_first(texts, sheet.settings.earliest_route_start_date) if told is None else told


def bound_text(cell: Any) -> str:
    """One end of a range, as the reader of ranges takes it."""
    text = text_of(cell)
    if isinstance(cell, float) and text:
        # A spreadsheet keeps a time as a share of the day, and a typed 9.30 as 9.3.
        return cell_text(when_in(cell)) if cell < 1 or cell > 2400 else text if cell.is_integer() else f"{cell:.2f}"
    return text[:5] if isinstance(cell, time) and not cell.second and cell.tzinfo is None else text


def _range_text(start: str, end: str) -> str:
    return f"{start} - {end}" if start and end else f"after {start}" if start else f"before {end}" if end else ""


def _needs_a_range(start: Any, end: Any, day_first: bool | None) -> bool:
    """Whether two ends can be understood only together, as 11 and 1 are, or not at all."""
    texts = [bound_text(cell) for cell in (start, end)]
    if any(text and when_in(cell, day_first) is None for cell, text in zip((start, end), texts, strict=True)):
        # A date that could be either way round is an error for validation to explain.
        return not any("/" in text for text in texts)
    ends = (found[0] for text in texts if text and (found := ranges_in(f"at {text}", day_first)))
    return any(each.is_bare and isinstance(each.start, time) and each.start.hour <= DAWN for each in ends)


def _empty_midnights(sheet: Sheet, day_first: bool | None) -> None:
    """A database that has no empty time writes 00:00 for both ends."""
    if sheet.headers.get(_END, _END) == _END:
        return
    is_midnight = cache(lambda cell: when_in(cell, day_first) == time())
    ends = list(zip(sheet.get(_START), sheet.get(_END), strict=True))
    if rows := {row for row, pair in enumerate(ends) if all(map(is_midnight, pair))}:
        for target in (_START, _END):
            sheet.put(target, (None if row in rows else cell for row, cell in enumerate(sheet.get(target))))
        sheet.remark(_END, f"From 00:00 to 00:00 is read as no window, for {sheet.naming(sorted(rows))}.")


def read_windows(sheet: Sheet) -> None:
    day_first = is_day_first(sheet)
    _empty_midnights(sheet, day_first)
    if sheet.headers.get(_WINDOWS, _WINDOWS) != _WINDOWS:
        word = bound_named(sheet.headers[_WINDOWS])
        texts = [bound_text(cell) for cell in sheet.get(_WINDOWS)]
        inner = {text: range_within(text) for text in set(texts) if ranges_in(text, day_first) is None}
        texts = [inner.get(text) or text for text in texts]
        if example := next((text for text in sorted(inner) if inner[text]), None):
            sheet.remark(_WINDOWS, f'"{" ".join(example.split())}" is read as "{inner[example]}", and so on.')
        single = {text for text in set(texts) if text and ranges_in(text, day_first) is None and is_clock(text)}
        _put_windows(sheet, _WINDOWS, [f"{word} {text}" if text in single else text for text in texts], day_first)
        if single:
            sheet.remark(_WINDOWS, f'A single time, such as {min(single)}, is read as "{word} {min(single)}".')
    guessed = [
        target for target in (*_BOUNDS, _WINDOWS) if sheet.headers.get(target, target) != target or target in part.PARTS
    ]
    if not (guessed := [target for target in guessed if target in sheet]):
        return
    has_second = part.SECOND_START in sheet or part.SECOND_END in sheet
    if has_second or _must_be_joined(sheet, (_START, _END, _WINDOWS), day_first, guessed != [_WINDOWS]):
        starts, ends = (map(bound_text, sheet.get(target)) for target in _BOUNDS[2:])
        seconds = (_readable_range(start, end, day_first) for start, end in zip(starts, ends, strict=True))
        firsts = _joined(sheet, (_START, _END, _WINDOWS), guessed[0], day_first)
        texts = ["; ".join(filter(None, both)) for both in zip(firsts, seconds, strict=True)]
        sheet.drop(_START)
        sheet.drop(_END)
        _put_windows(sheet, guessed[0], texts, day_first)
        sheet.remark(guessed[0], "The ends of each window were joined in TimeWindows.")


def _must_be_joined(sheet: Sheet, targets: _Targets, day_first: bool | None, may_be_loose: bool = True) -> bool:
    """Whether a row's start, end and ranges mean something else apart. Ends under their own names are not loose."""
    return any(
        (may_be_loose and _needs_a_range(start, end, day_first))
        or _completes(text_of(ranges), text_of(start), text_of(end))
        for start, end, ranges in set(zip(*map(sheet.get, targets), strict=True))
    )


def _completes(ranges: str, start: str, end: str) -> bool:
    opens, closes = (bool(start or end) and one_end_in(ranges)) or ("", "")
    return bool((opens and not start) or (closes and not end))


def _joined(sheet: Sheet, targets: _Targets, source: str, day_first: bool | None) -> list[str]:
    """Each row's start, end and ranges as one text, with an alarm where that leaves a time out."""
    rows = list(zip(*(map(bound_text, sheet.get(target)) for target in targets), strict=True))
    texts = {row: _one_window(row, day_first) for row in set(rows)}
    lossy = {row for row, text in texts.items() if _loses_a_time(row, text, day_first)}
    if doubtful := [number for number, row in enumerate(rows) if row in lossy]:
        first = rows[doubtful[0]]
        given = listed(f'"{text}"' for text in first if text)
        sheet.alarm(
            source, f'{given} make no one window, and are read as "{texts[first]}". Check {sheet.naming(doubtful)}.'
        )
    return [texts[row] for row in rows]


def _one_window(cells: tuple[str, ...], day_first: bool | None) -> str:
    """Ends win over ranges, which may give the end that is missing."""
    start, end, ranges = cells
    start = "" if _AT_ONCE.fullmatch(start) else start
    if not (start or end):
        return ranges
    opens, closes = one_end_in(ranges) or ("", "")
    return _readable_range(start or opens, end or closes, day_first)


def _loses_a_time(cells: tuple[str, ...], text: str, day_first: bool | None) -> bool:
    """Whether it is open at an end that some cell closes."""
    if (kept := ranges_in(text, day_first)) is None:
        return False  # it has an alarm of its own
    first, last = (kept[0].start, kept[-1].end) if kept else (None, None)
    start, end, ranges = cells
    given = (
        ranges_in(each, day_first) or ranges_in(f"{word} {each}", day_first)
        for word, each in (("after", start), ("before", end), ("at", ranges))
        if each
    )
    return any((found[0].start and not first) or (found[-1].end and not last) for found in given if found)


def opening_in(cell: Any) -> time | None:
    """The clock time of "14:00", "after 2" or "2-3". Bare hours up to the dawn are in the afternoon."""
    text = bound_text(cell)
    found = (ranges_in(f"after {text}") or ranges_in(text)) if text else None
    if not found:
        return None
    start = (found[0].in_the_afternoon() if found[0].starts_at_dawn else found[0]).start
    return start if isinstance(start, time) else None


def read_pickup_windows(sheet: Sheet) -> None:
    """As text wherever the hours are bare, so that "2:30" may mean the afternoon as it does for the delivery."""
    ends, day_first = (part.PICKUP_START, part.PICKUP_END), is_day_first(sheet)
    if _must_be_joined(sheet, targets := (*ends, part.PICKUP_WINDOWS), day_first):
        source = next(target for target in ends if target in sheet)
        texts = _joined(sheet, targets, source, day_first)
        sheet.headers.setdefault(part.PICKUP_WINDOWS, sheet.headers[source])
        for target in ends:
            sheet.drop(target)
        _put_windows(sheet, source, texts, day_first, part.PICKUP_WINDOWS)


def _readable_range(start: str, end: str, day_first: bool | None) -> str:
    """A word such as "open" at one end leaves the other in force."""
    if not (start and end) and is_range(alone := start or end):
        return alone
    start, end = ((one_end_in(text) or ("", ""))[side] or text for side, text in enumerate((start, end)))
    for ends in ((start, end), [text if is_clock(text) else "" for text in (start, end)]):
        if ranges_in(text := _range_text(*ends), day_first):
            return text
    return " - ".join(filter(None, (start, end)))


def _put_windows(sheet: Sheet, source: str, texts: list[str], day_first: bool | None, into: str = _WINDOWS) -> None:
    unread = {text for text in set(texts) if text and "/" not in text and ranges_in(text, day_first) is None}
    sheet.put(into, (None if text in unread else text for text in texts))
    if unread:
        rows = [row for row, text in enumerate(texts) if text in unread]
        words = listed((f'"{text}"' for text in sorted(unread)), "or", 4)
        sheet.alarm(source, f"No time can be told from {words}, so there is no window for {sheet.naming(rows)}.")
