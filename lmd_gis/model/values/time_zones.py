"""Time zones: which one a place is in, and what instant a clock there means."""

from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

_SECONDS = [timedelta(seconds=count) for count in range(60)]


def zone_names(longitudes: np.ndarray, latitudes: np.ndarray) -> list[str | None]:
    import tzfpy

    places = zip(longitudes.tolist(), latitudes.tolist(), strict=True)
    return [(tzfpy.get_tz(x, y) or "UTC") if abs(x) <= 180 and abs(y) <= 90 else None for x, y in places]


@cache
def zone_named(name: str) -> tzinfo:
    try:
        return ZoneInfo(name)
    except ZoneInfoNotFoundError:
        return UTC


def _on_clock(seconds: float, zone: str) -> datetime:
    # On Windows `fromtimestamp` refuses a time before 1970, which a mistyped date can be.
    return (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)).astimezone(zone_named(zone))


def instant(value: datetime | time, day: date | None, zone: str) -> float:
    """Seconds since 1970. Of a time that a clock change repeats, the first. Raises ValueError with the remedy."""
    if isinstance(value, time):
        if day is None:
            raise ValueError(
                "has no date, and the routes do not share one. Add the date, or set earliest_route_start_date."
            )
        value = datetime.combine(day, value)
    if value.tzinfo is not None:
        return value.timestamp()
    seconds = value.replace(tzinfo=zone_named(zone)).timestamp()
    if _on_clock(seconds, zone).hour != value.hour:
        raise ValueError(
            f"does not exist in {zone} on {value.date()}: the clocks skip it. Use a time after the change."
        )
    return seconds


def local_time(seconds: float, zone: str) -> datetime:
    """An instant on the clock of a place, to the second, with a fixed offset so that subtraction is elapsed time."""
    minute, rest = divmod(round(seconds), 60)
    return _minute_on_clock(minute, zone) + _SECONDS[rest]


@lru_cache(maxsize=2**12)
def _minute_on_clock(minute: int, zone: str) -> datetime:
    moment = _on_clock(60 * minute, zone)
    return moment.replace(tzinfo=timezone(moment.utcoffset()), fold=0)  # type: ignore[arg-type]
