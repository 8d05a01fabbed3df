"""The setting `traffic`: from each time of day until the next, how many times as long driving takes."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from itertools import groupby
from numbers import Real
from typing import Any

from lmd_gis.model.values.dates import parse_when
from lmd_gis.model.values.time_zones import local_time, zone_named

Traffic = Mapping[str, float]  # by "HH:MM", in the order of the day

# Beyond these a factor is a slip, such as a percentage, and a day's legs would overflow or vanish.
LEAST_FACTOR, MOST_FACTOR = 0.001, 1000.0
# Clocks change on a quarter of an hour.
_QUARTER = 900


def read_traffic(value: Any) -> dict[str, float] | None:
    if not isinstance(value, Mapping):
        raise ValueError('is not a table of times and factors. Write it as { "07:30" = 1.2, "09:00" = 1 }.')
    found: dict[str, float] = {}
    for key, factor in value.items():
        clock = _clock_text(key)
        if clock in found:
            raise ValueError(f"gives {clock} twice. Keep one.")
        if isinstance(factor, bool) or not isinstance(factor, Real) or not 0 < float(factor) < math.inf:
            raise ValueError(f"gives {key} no factor. Use a number above 0: 1.2 means that driving takes 20% longer.")
        if not LEAST_FACTOR <= float(factor) <= MOST_FACTOR:
            raise ValueError(f"gives {key} an unlikely factor. Use one from {LEAST_FACTOR:g} to {MOST_FACTOR:g}.")
        found[clock] = float(factor)
    return dict(sorted(found.items())) or None


def _clock_text(key: Any) -> str:
    try:
        clock = key if isinstance(key, time) else parse_when(str(key), None)
    except ValueError:
        clock = None
    if not isinstance(clock, time) or clock.tzinfo or (clock.second and not clock.microsecond):
        raise ValueError(f'has "{key}", which is no local time of day. Write it as "07:30".')
    # 24:00 is read as the day's last instant, and is the next day's first.
    return "00:00" if clock.microsecond else f"{clock:%H:%M}"


def periods_of(traffic: Traffic, begin: float, end: float, zone: str) -> list[tuple[float, float, float]]:
    """A stretch of time, in seconds since 1970, cut where the factor changes: each part's two ends and its factor.

    The factor follows the local clock, also through an hour that is skipped or repeated.
    """
    clocks, factors = [time.fromisoformat(clock) for clock in traffic], list(traffic.values())
    day, moments = local_time(begin, zone).date(), {begin}
    while (midnight := datetime.combine(day, time(), zone_named(zone))).timestamp() < end:
        day += timedelta(days=1)
        on_the_clock = (datetime.combine(midnight, clock, midnight.tzinfo) for clock in clocks)
        moments |= {moment.replace(fold=fold).timestamp() for moment in on_the_clock for fold in (0, 1)}
        if (following := midnight + timedelta(days=1)).utcoffset() != midnight.utcoffset():
            moments |= set(range(int(midnight.timestamp()), int(following.timestamp()) + 1, _QUARTER))

    def factor_at(moment: float) -> float:
        return factors[bisect_right(clocks, local_time(math.floor(moment), zone).time()) - 1]

    within = sorted(moment for moment in moments if begin <= moment < end)
    firsts = [(next(run), factor) for factor, run in groupby(within, factor_at)]
    ends = [*(first for first, _ in firsts[1:]), end]
    return [(first, last, factor) for (first, factor), last in zip(firsts, ends, strict=False)]
