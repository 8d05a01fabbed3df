"""Ranges of time as people write them: "9-12; 2-5", "before 10", "ab 14 Uhr", or ISO intervals with dates."""

import re
from collections.abc import Callable, Container
from datetime import date, datetime, time, timedelta
from functools import partial
from typing import NamedTuple

from lmd_gis.model.values.dates import END_OF_DAY, When, parse_when

_UNREADABLE = 'is no time window. Write it as "9-12", "09:00-12:00; 14:00-17:00", "before 10" or "after 2pm".'
_NOON = time(12)
# Nobody asks for a delivery "after 5" and means the dawn, but "after 7" may mean either.
_DAWN = 6
# "11-2" may be a night's window, but "9-5" is a shop's day.
_LATE_EVENING = 10
_EVENING = 18

_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>\d\d)(?::(?P<second>\d\d))?)? ?"
    r"(?:(?P<half>[ap])\.? ?m?\.?|uhr|h|hrs?|o.?clock|noon)?",
    re.ASCII,
)
_NAMED_TIMES = dict.fromkeys(("noon", "midday", "mittag", "mittags"), _NOON) | {
    "midnight": time(),
    "mitternacht": time(),
}
_LEADING_DATE = re.compile(r"(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4})(?:t|,? )(.+)", re.ASCII)
_ANY_TIME = re.compile(
    r"-+|n/?a|none|no (window|preference)|any( ?time)?|all[ -]day|flexible|open|whenever|24/7|24 ?h"
    r"|keine?s?|egal|beliebig|jederzeit|flexibel|ganztägig|ganztags|(den )?ganze[nr] tag"
)
_HALVES = (
    (re.compile(r"a\.?m\.?( only)?|mornings?( only)?|(nur )?vormittags?"), (None, _NOON)),
    (re.compile(r"p\.?m\.?( only)?|afternoons?( only)?|(nur )?nachmittags?"), (_NOON, None)),
)
# For each part of the day, the hours of a clock's face that are then after noon. "12 abends" is midnight.
_PM_HOURS = {
    "nachts|in der nacht|at night": range(_DAWN + 1, 12),
    "abends|in the evening": range(4, 12),
    "nachmittags|in the afternoon": range(1, 13),
    "mittags": (12, 1, 2, 3),
    "morgens|vormittags|früh|in the morning": (12,),
}
_ANY_PART_OF_THE_DAY = "|".join(_PM_HOURS)


def _with_its_half(pm_hours: Container[int], said: re.Match[str]) -> str:
    hour = int(said[1])
    return f"{said[1]}{said[2] or ''}{'pm' if hour in pm_hours or hour > 12 else 'am'}"


_IN_WORDS: tuple[tuple[re.Pattern[str], str | Callable[[re.Match[str]], str]], ...] = (
    (re.compile(r"\bhalb (\d\d?)\b"), lambda hour: f"{int(hour[1]) - 1 or 12}:30"),
    (re.compile(rf"^({_ANY_PART_OF_THE_DAY}),? (.*\d( ?uhr)?)$"), r"\2 \1"),
    *(
        (re.compile(rf"\b(\d\d?)([:.]\d\d)? ?(?:uhr )?(?:{words})\b"), partial(_with_its_half, hours))
        for words, hours in _PM_HOURS.items()
    ),
)
_UNTIL = re.compile(
    r"(?:before|b4|by|until|till?|up to|pre-?|latest|no later than|not after|<=?|-|(?:bis )?spätestens|bis|vor) ?(.+)"
    r"|(.+?) (?:latest|at the latest|or earlier)"
)
_FROM = re.compile(
    r"(?:after|from|earliest|not before|no earlier than|>=?|frühestens|nicht vor|(?:erst )?ab|nach) ?(.+)"
    r"|(.+?) ?(?:onwards?|or later|\+|-)"
)
_AT = re.compile(r"(?:at|um|punkt) (.+?)(?: sharp)?|(.+?) sharp")
_OPENING_WORD = re.compile(r"^(?:(between|betw\.?|btwn?\.?|zwischen|zw\.?)|from|von|ab|after) ")
_TO = re.compile(r"-+|/|~|\.\.+|to|until|till?|bis|(?:and |but )?before")
_AND = re.compile(r"and|und|&")
# These may also stand inside one range, so they part two only where the text is not one.
_MAY_PART_RANGES = re.compile(r",|/|&|\+|\b(?:and|or|und|oder)\b|(?<=\d) (?=\d)")
_BETWEEN_ENDS = re.compile(r",? (?:and|und|but|aber) |, ?| (?=bis |spätestens )")
# No list of windows is longer, and trying where to part a long note would take long.
_LONGEST_TEXT = 400


class TimeRange(NamedTuple):
    """An open end is None. A range of times alone whose end is before its start passes midnight."""

    start: When | None
    end: When | None
    is_bare: bool = False  # nothing in it tells the half of the day, so it may mean twelve hours later
    spans_noon: bool = False  # so it was read, though its bare hours may as well span midnight
    follows_a_morning: bool = False  # so its bare hours were read as the afternoon

    @property
    def starts_at_dawn(self) -> bool:
        return self.is_bare and isinstance(self.start, time) and self.start.hour <= _DAWN

    def in_the_afternoon(self) -> "TimeRange":
        return TimeRange(*(twelve_hours_later(bound) for bound in self[:2]))  # type: ignore[arg-type]

    def at_night(self) -> "TimeRange":
        """With each end in the other half of the day."""
        start, end = (_other_half(bound) if isinstance(bound, time) else bound for bound in (self.start, self.end))
        return TimeRange(start, end)


class _Bound(NamedTuple):
    day: date | None
    clock: time | None
    is_bare: bool = False
    half: str = ""  # "a" or "p", if it says am or pm

    @property
    def when(self) -> When | None:
        return datetime.combine(self.day, self.clock) if self.day and self.clock else self.day or self.clock


def _other_half(clock: time) -> time:
    return clock.replace(hour=(clock.hour + 12) % 24)


def twelve_hours_later(clock: time | None) -> time | None:
    return clock and (END_OF_DAY if clock.hour >= 12 else clock.replace(hour=clock.hour + 12))


def parse_ranges(text: str, day_first: bool | None = None) -> list[TimeRange]:
    """The ranges in the order written; none for "any time". Raises ValueError with the remedy."""
    text = re.sub(r"[‐-―−]", "-", text.lower())
    for words, plain in _IN_WORDS:
        text = words.sub(plain, text)
    parts = [" ".join(part.split()) for part in re.split(r"[;|\n]", text) if part.strip()]
    if len(parts) == 1 and _ANY_TIME.fullmatch(parts[0]):
        return []
    ranges: list[TimeRange] = []
    for part in parts if len(text) <= _LONGEST_TEXT else ():
        for found in _ranges_in(part, day_first):
            # In "8-12; 2-6" the second follows the first.
            former = ranges[-1].end if ranges else None
            ended = former.hour if isinstance(former, time) else 0
            is_later = found.starts_at_dawn and isinstance(found.start, time) and _DAWN < ended <= found.start.hour + 12
            ranges.append(found.in_the_afternoon()._replace(follows_a_morning=True) if is_later else found)
    if not ranges:
        raise ValueError(_UNREADABLE)
    return ranges


def is_window(text: str) -> bool:
    try:
        parse_ranges(text, day_first=True)
    except ValueError:
        return False
    return True


def one_end_in(text: str) -> tuple[str, str] | None:
    """The words for the start and the end, one of them empty, of a range such as "ab 4" or "5:30 at the latest"."""
    for pattern in (_FROM, _UNTIL):
        if (match := pattern.fullmatch(text.strip().lower())) and is_window(f"at {(words := match[1] or match[2])}"):
            return (words, "") if pattern is _FROM else ("", words)
    return None


def _ranges_in(text: str, day_first: bool | None) -> list[TimeRange]:
    if found := _one_range(text, day_first) or _two_ends(text, day_first):
        return [found]
    for mark in _MAY_PART_RANGES.finditer(text):
        if first := _one_range(text[: mark.start()].strip(), day_first):
            return [first, *_ranges_in(re.sub(r"^ ?(and|or|und|oder) ", "", text[mark.end() :]).strip(), day_first)]
    if (alone := _bound(text, day_first)) and alone.clock:
        raise ValueError('is one time and no range. Write "before", "after" or "at" in front of it, or give both ends.')
    raise ValueError(_UNREADABLE)


def _two_ends(text: str, day_first: bool | None) -> TimeRange | None:
    """As two ranges, "from 4, until 6" would allow any time. "before 10, after 2" does mean two."""
    ends = [one_end_in(part) for part in _BETWEEN_ENDS.split(text)]
    if len(ends) != 2 or not (ends[0] and ends[1]):
        return None
    start, end = (_bound(ends[0][side] or ends[1][side], day_first) for side in (0, 1))
    if not (start and end and start.clock and end.clock):
        return None
    opens, closes = start.clock.replace(tzinfo=None), end.clock.replace(tzinfo=None)
    if ends[0][0]:
        is_one = opens < closes or opens.hour >= _EVENING or (start.is_bare and end.is_bare)
    else:
        is_one = opens < closes and not (start.is_bare and opens.hour <= _DAWN < closes.hour)
    return _between(start, end) if is_one else None


def _one_range(text: str, day_first: bool | None) -> TimeRange | None:
    for words, bounds in _HALVES:
        if words.fullmatch(text):
            return TimeRange(*bounds)
    opening = _OPENING_WORD.match(text)
    both = text[opening.end() :] if opening else text
    for mark in (_AND if opening and opening[1] else _TO).finditer(both):
        start, end = _bound(both[: mark.start()], day_first), _bound(both[mark.end() :], day_first)
        if start and end:
            return _between(start, end)
    for pattern, has_start, has_end in ((_UNTIL, False, True), (_FROM, True, False), (_AT, True, True)):
        if (match := pattern.fullmatch(text)) and (bound := _bound(match[1] or match[2], day_first)):
            is_bare = bound.is_bare and not bound.day
            return TimeRange(bound.when if has_start else None, bound.when if has_end else None, is_bare)
    if opening and opening[1]:
        return _one_range(both, day_first)
    whole_day = _bound(text, day_first)
    return TimeRange(whole_day.day, whole_day.day) if whole_day and whole_day.clock is None else None


def _between(start: _Bound, end: _Bound) -> TimeRange:
    spans_noon = False
    if start.clock and end.clock and not (start.clock.tzinfo or end.clock.tzinfo) and end.day in (None, start.day):
        first, last = start.clock, end.clock
        later_first, later_last = twelve_hours_later(first), twelve_hours_later(last)
        assert later_first and later_last
        if end.half == "p" and start.is_bare and later_first <= last:
            start = start._replace(clock=later_first)
        elif end.half == "a" and start.is_bare and last < first:
            start = start._replace(clock=_other_half(first))
        elif end.is_bare and last < first < later_last:
            end = end._replace(clock=later_last, is_bare=False)
            spans_noon = start.is_bare and not start.day and first.hour >= _LATE_EVENING
    if start.day and not end.day and end.clock:
        passes_midnight = start.clock and end.clock.replace(tzinfo=None) < start.clock.replace(tzinfo=None)
        clock = end.clock.replace(tzinfo=end.clock.tzinfo or (start.clock or end.clock).tzinfo)
        end = end._replace(day=start.day + timedelta(days=bool(passes_midnight)), clock=clock)
    return TimeRange(start.when, end.when, start.is_bare and end.is_bare and not (start.day or end.day), spans_noon)


def _bound(text: str, day_first: bool | None) -> _Bound | None:
    text = text.strip()
    if text in _NAMED_TIMES:
        return _Bound(None, _NAMED_TIMES[text])
    if match := _CLOCK.fullmatch(text):
        return _clock(match)
    dated = _LEADING_DATE.fullmatch(text)
    try:
        if dated and (match := _CLOCK.fullmatch(dated[2])) and (found := _clock(match)):
            return found._replace(day=parse_when(dated[1], day_first))  # type: ignore[arg-type]
        when = None if re.fullmatch(r"[\d.,]*", text) and text.count(".") < 2 else parse_when(text, day_first)
    except ValueError:
        return None
    if isinstance(when, datetime):
        return _Bound(when.date(), when.timetz())
    # A time alone that the clock's pattern lacks has an offset, and "9:00-12:00-14:00" is no such time.
    return _Bound(when, None) if isinstance(when, date) else None


def _clock(match: re.Match) -> _Bound | None:
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if (hour, minute, second) == (24, 0, 0):
        return _Bound(None, END_OF_DAY)
    if hour > 23 or max(minute, second) > 59 or (hour > 12 and match["half"] == "a"):
        return None
    if match["half"]:
        return _Bound(None, time(hour % 12 + 12 * (match["half"] == "p"), minute, second), False, match["half"])
    # A leading zero, a form such as 1130, or the word "Uhr" marks the 24-hour clock.
    is_bare = hour <= 12 and bool(re.fullmatch(r"[1-9]\d?([:.]\d\d)?( ?o.?clock)?", match[0]))
    return _Bound(None, time(hour, minute, second), is_bare)
