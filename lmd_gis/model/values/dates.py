"""Dates and times as people, spreadsheets and databases write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta

from lmd_gis.model.values.clocks import END_OF_DAY, UNREADABLE, parse_time, time_from_number
from lmd_gis.model.values.numbers import parse_number

When = datetime | date | time

# Day 0 of spreadsheet serials, and the date on which ArcGIS stores a time that has none.
NO_DATE = date(1899, 12, 30)

_MONTHS = (  # noqa: SIM905
    "january february march april may june july august september october november december "
    "januar februar märz april mai juni juli august september oktober november dezember"
).split()
_WEEKDAY = re.compile(
    r"^((mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so|dienstag|mittwoch|donnerstag|freitag|samstag|sonntag)"
    r"\.?,?\s+"
)
_YEAR = r"(?P<year>\d{4}|\d{2})(?!\d|:)"
_SLASHED = re.compile(rf"(?P<first>\d\d?)[/-](?P<second>\d\d?)[/-]{_YEAR}", re.ASCII)
_DATES = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)(?!\d)\.?",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)(?=t|$| )",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[ /-](?P<month>[a-zä]{{3,9}})\.?,?[ /-]{_YEAR}",
        rf"(?P<month>[a-z]{{3,9}})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? {_YEAR}",
    )
]


def _folded(text: str) -> str:
    return _WEEKDAY.sub("", " ".join(text.lower().split()))


def _year(text: str) -> int:
    return int(text) + (2000 if len(text) == 2 else 0)


def _calendar_date(year: int, month: int, day: int) -> date:
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError("is not a day of the calendar. Write the date as 2026-06-01.") from None


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    text = "märz" if text == "mrz" else text
    return next((index % 12 + 1 for index, name in enumerate(_MONTHS) if name.startswith(text)), 0)


def _split_date(text: str, day_first: bool | None) -> tuple[date | None, str]:
    """The date that the text begins with, and the rest."""
    for pattern in _DATES:
        if match := pattern.match(text):
            return _calendar_date(_year(match["year"]), _month(match["month"]), int(match["day"])), text[match.end() :]
    match = _SLASHED.match(text)
    if not match:
        return None, text
    first, second = int(match["first"]), int(match["second"])
    if day_first is None or max(first, second) > 12:
        if first != second and max(first, second) <= 12:
            raise ValueError(
                "is ambiguous: the day or the month could come first. "
                "Write it as year-month-day, or set earliest_route_start_date."
            )
        day_first = first > 12
    day, month = (first, second) if day_first else (second, first)
    return _calendar_date(_year(match["year"]), month, day), text[match.end() :]


def from_number(value: float) -> When:
    """Read a spreadsheet's serial date or fraction of a day, or epoch milliseconds."""
    if 1e11 <= value < 1e13 or -2_209_161_600_000 <= value < -2_209_075_200_000:
        return without_false_date(datetime(1970, 1, 1) + timedelta(milliseconds=value))
    if 20_000 <= value < 80_000 and value == int(value):
        return NO_DATE + timedelta(days=value)
    if 0 <= value < 1 or 20_000 <= value < 80_000:
        return without_false_date(datetime.combine(NO_DATE, time()) + timedelta(seconds=round(value * 86_400)))
    raise ValueError(UNREADABLE)


def without_false_date(value: datetime) -> When:
    return value.timetz() if value.date() == NO_DATE else value


def parse_when(
    text: str, day_first: bool | None = None, decimal_mark: str | None = None, numbers_are_clocks: bool = False
) -> When:
    """Read a date, a time or both, or raise ValueError with the remedy."""
    day, rest = _split_date(_folded(text), day_first)
    if day is not None:
        rest = re.sub(r"^(t|,? ?(at |um )?)", "", rest)
        return without_false_date(datetime.combine(day, parse_time(rest, has_date=True))) if rest else day
    # A weekday stays in, and is refused: without a date it may name another day than the plan's.
    text = " ".join(text.lower().split())
    if (clock := time_from_number(text, numbers_are_clocks)) is not None:
        return clock
    try:
        number = parse_number(text, decimal_mark)
    except ValueError:
        return parse_time(text)
    if text.startswith("0") and number >= 1:
        raise ValueError(UNREADABLE)
    return from_number(number)


def detect_day_first(texts: Iterable[str], plan_date: date | None) -> bool | None:
    """Whether dates with slashes put the day first: by a number above 12, else by the day being planned."""
    matches = (_SLASHED.match(_folded(text)) for text in texts)
    found = {(int(m["first"]), int(m["second"]), _year(m["year"])) for m in matches if m}
    orders = {first > 12 for first, second, _ in found if (first > 12) != (second > 12)}
    if len(orders) == 1:
        return orders.pop()
    telling = [(first, second, year) for first, second, year in found if first != second and max(first, second) <= 12]
    if plan_date is None or not telling:
        return None
    try:
        day_first = min(abs(date(year, second, first) - plan_date).days for first, second, year in telling)
        month_first = min(abs(date(year, first, second) - plan_date).days for first, second, year in telling)
    except ValueError:
        return None
    # A date weeks from the plan on both readings says nothing about either.
    return None if day_first == month_first or min(day_first, month_first) > 7 else day_first < month_first


def format_when(value: When) -> str:
    if value == END_OF_DAY:
        return "24:00:00"
    return value.isoformat()
