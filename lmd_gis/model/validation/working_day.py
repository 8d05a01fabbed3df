"""The working day, and the instants that times with no date mean in it."""

import math
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property

from lmd_gis.model.values.dates import END_OF_DAY, When
from lmd_gis.model.values.time_zones import instant, local_time


@dataclass(frozen=True)
class WorkingDay:
    """From the earliest start of any route to the latest end that any may reach. Both are NaN if no route tells.

    Its methods take the time zone in which a value is read, and raise ValueError with the remedy.
    """

    first: float
    last: float
    plan_date: date | None
    zone: str
    # The evening of the plan's date, if all routes start the morning after. The night begins then, whoever drives.
    evening: float = math.nan
    # Of a day that is under way. Neither changes what a time with no date means.
    now: float = math.nan
    later_last: float = math.nan  # for routes that started late, or have yet to

    @property
    def ahead(self) -> tuple[float, float]:
        """From when until when routes may still be out."""
        return max(self.first, self.now), max(self.last, self.later_last)

    @property
    def begins(self) -> float:
        """For reading times with no date."""
        return min(self.first, self.evening)

    @cached_property
    def is_night_shift(self) -> bool:
        if math.isnan(self.last):
            return False
        begins = local_time(self.begins, self.zone)
        return begins.hour >= 12 and self.last > instant(END_OF_DAY, begins.date(), self.zone) + 1

    def moment(self, value: When | None, zone: str, is_end: bool = False, days_later: int = 0) -> float:
        """On the plan's date, or some days later if it has none. NaN for None."""
        if value is None:
            return math.nan
        if type(value) is date:
            value = datetime.combine(value, END_OF_DAY if is_end else time())
        elif is_end and isinstance(value, time) and value.replace(tzinfo=None) == time():
            value = END_OF_DAY.replace(tzinfo=value.tzinfo)
        day = self.plan_date and self.plan_date + timedelta(days=days_later)
        return round(instant(value, day, zone), 3)  # type: ignore[arg-type]

    def single_moment(self, value: When | None, zone: str, is_end: bool = False) -> float:
        """A time that is no window. In a night shift it falls a day later if it lies in the working day only then."""
        if self.is_night_shift and isinstance(value, time) and self.is_before_first(value, zone, is_end):
            later = self.moment(value, zone, is_end, days_later=1)
            if later <= self.last:
                return later
        return self.moment(value, zone, is_end)

    def window(
        self, start: When | None, end: When | None, zone: str, may_pass_midnight: bool = False
    ) -> tuple[float, float]:
        """A window's opening and its end, each NaN if it has none."""
        if end is None:
            return self.single_moment(start, zone), math.nan
        start_later = end_later = 0
        if isinstance(end, time) and (self.is_night_shift or may_pass_midnight):
            end_later = start is not None and self.rough(end, True, zone) < self.rough(start, False, zone)
            if self.is_night_shift and not end_later and self.is_before_first(end, zone, True):
                start_later = end_later = start is None or isinstance(start, time)
        elif self.is_night_shift and isinstance(start, time):
            opens = self.single_moment(start, zone)
            if opens <= (due := self.moment(end, zone, True)):
                return opens, due
        return self.moment(start, zone, False, start_later), self.moment(end, zone, True, end_later)

    def is_before_first(self, value: When, zone: str, is_end: bool) -> bool:
        return self.rough(value, is_end, zone) < self.begins

    def rough(self, value: When, is_end: bool, zone: str) -> float:
        """For comparing. A time that the clocks skip today may be meant for tomorrow, so it is no error yet."""
        try:
            return self.moment(value, zone, is_end)
        except ValueError:
            return self.moment(value, zone, is_end, days_later=1) - 86_400
