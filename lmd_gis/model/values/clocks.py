"""Times of day as people type them, and what a bare number means where a time is wanted."""

import re
from collections.abc import Iterable
from datetime import UTC, time, timedelta, timezone

END_OF_DAY = time.max
UNREADABLE = "is not a date or a time. Write it as 2026-06-01 14:30, or as 14:30."

_WORDS = {"noon": "12:00", "midday": "12:00", "mittag": "12:00", "mittags": "12:00", "12 noon": "12:00"}
_WORDS |= {"midnight": "0:00", "mitternacht": "0:00", "12 midnight": "0:00"}
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:(?P<mark>[:.,]| ?h ?| uhr |)(?P<minute>\d\d)"
    r"(?:(?P=mark)(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?)?"
    r" ?(?:(?P<half>[ap])\.?(?: ?m\.?)?|(?P<word>uhr|uur|h|hrs?\.?|o'clock))?"
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?",
    re.ASCII,
)
_LOOSE_TIME = r"(?:\d[\d:.h]*(?: ?(?:[ap]\.?m?\.?|uhr|h))?|noon|midnight)"
_RANGE = re.compile(
    rf"(?:(?:from|von|between|zwischen) )?{_LOOSE_TIME} ?(?:[-–—−]|to|bis|till?|until|and|und) ?{_LOOSE_TIME}([;, ].*)?"
    rf"|(?:before|after|by|until|from|vor|nach|bis|ab) {_LOOSE_TIME}"
)
_NUMBER = re.compile(r"(?P<whole>\d{1,4})(?:[.,](?P<decimals>\d\d?))?", re.ASCII)
# Few deliveries are made at these hours of the night, and many at those of the afternoon.
_SMALL_HOURS = range(1, 6)
_MINUTES_IN_A_DAY = 1440
_MOST_HOURS_FROM_UTC = {"+": 14, "-": 12}


def _clock(hour: int, minute: int, second: int = 0, microsecond: int = 0) -> time:
    if (hour, minute, second) == (24, 0, 0):
        return END_OF_DAY
    try:
        return time(hour, minute, second, microsecond)
    except ValueError:
        raise ValueError("is not a time of day. Write it as 14:30, with its date if it is on another day.") from None


def _has_offset(match: re.Match[str], has_date: bool) -> bool:
    """Whether what follows a time's sign is a UTC offset, and not the end of a range."""
    is_exact = bool(match["second"] or match["utc"] or (has_date and match["mark"] in (":", "")))
    is_on_earth = int(match["hours"]) <= _MOST_HOURS_FROM_UTC[match["sign"]] and int(match["minutes"] or 0) < 60
    return is_on_earth and (is_exact or match["sign"] == "+")


def parse_time(text: str, has_date: bool = False) -> time:
    """Read text in lower case, or raise ValueError with the remedy."""
    match = _TIME.fullmatch(_WORDS.get(text, text))
    if match and match["sign"] and not _has_offset(match, has_date):
        match = None
    if not match and _RANGE.fullmatch(text):
        raise ValueError(
            "is a range, not one time. Give its start and its end a column each or, "
            "for an order or a depot, put it in the column TimeWindows."
        )
    if not match or not (match["minute"] or match["half"] or match["word"]):
        raise ValueError(UNREADABLE)
    if match["second"] and match["mark"] != ":" and not has_date:
        # 01.06.26 and 010626 are more likely dates.
        raise ValueError(UNREADABLE)
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"]:
        if hour > 12:
            raise ValueError("has an hour above 12 together with AM or PM. Drop one of the two.")
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    clock = _clock(hour, minute, second, int((match["fraction"] or "0")[:6].ljust(6, "0")))
    if not match["sign"]:
        return clock.replace(tzinfo=UTC if match["utc"] else None)
    offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
    return clock.replace(tzinfo=timezone(offset if match["sign"] == "+" else -offset))


def _readings(text: str) -> tuple[int, int, int | None] | None:
    """The hour and minute that a number spells and, if it may as well be an amount, that in minutes since midnight."""
    match = _NUMBER.fullmatch(text)
    if not match:
        return None
    whole, decimals = int(match["whole"]), match["decimals"] or ""
    is_padded = len(match["whole"]) > 1 and match["whole"].startswith("0")
    if len(match["whole"]) > 2:
        if decimals.strip("0"):
            return None
        counts_minutes = not is_padded and whole <= _MINUTES_IN_A_DAY and whole % 30 == 0 and whole % 100 % 15 > 0
        return whole // 100, whole % 100, whole if counts_minutes else None
    # A spreadsheet keeps a typed 9.30 as 9.3.
    minute, amount = int(decimals.ljust(2, "0")), float(f"{whole}.{decimals}0")
    if is_padded or amount == 0:
        return whole, minute, None
    if whole == 0:
        is_part_of_day = minute >= 60 or minute % 25 == 0
        return None if is_part_of_day else (0, minute, round(amount * _MINUTES_IN_A_DAY))
    if whole in _SMALL_HOURS and decimals in ("", "0"):
        return whole, 0, (whole + 12) * 60
    return whole, minute, round(amount * 60) if decimals in ("5", "25") else None


def time_from_number(text: str, numbers_are_clocks: bool) -> time | None:
    """9, 9.30 or 0900 as a time. None for other text, such as a fraction of a day. Raises ValueError if in doubt."""
    if not (readings := _readings(text)):
        return None
    hour, minute, rival = readings
    clock = _clock(hour, minute)
    if rival is not None and not (numbers_are_clocks and minute):
        raise ValueError(
            f"could be {hour:02}:{minute:02} or {rival // 60:02}:{rival % 60:02}. Write it as one of those."
        )
    return clock


def detect_clock_numbers(texts: Iterable[str]) -> bool:
    """Whether bare numbers spell hours and minutes: one can be nothing else, and none is plainly an amount."""
    found = False
    for text in map(str.strip, texts):
        if not (readings := _readings(text)):
            continue
        hour, minute, rival = readings
        if minute >= 60:
            return False
        if rival is None and text.isdigit():
            found |= len(text) > 2 and (text[0] == "0" or int(text) % 15 > 0 or int(text) > _MINUTES_IN_A_DAY)
        elif rival is None:
            found |= hour > 0 and text[-2:] not in (".0", ",0")
    return found
