"""The working day, and the instants that times with no date mean in it."""

import math
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property

from lmd_gis.model.values.dates import END_OF_DAY, When
from lmd_gis.model.values.time_ranges import TimeRange
from lmd_gis.model.values.time_zones import instant, local_time

# "After 8" may still be the morning that ends a night.
_EARLIEST_EVENING = 9
_FIRST_EVENING_HOUR = 17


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
        if self.is_night_shift and isinstance(value, time) and self._is_before_first(value, zone, is_end):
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
            end_later = start is not None and self._rough(end, True, zone) < self._rough(start, False, zone)
            if self.is_night_shift and not end_later and self._is_before_first(end, zone, True):
                start_later = end_later = start is None or isinstance(start, time)
        elif self.is_night_shift and isinstance(start, time):
            opens = self.single_moment(start, zone)
            if opens <= (due := self.moment(end, zone, True)):
                return opens, due
        return self.moment(start, zone, False, start_later), self.moment(end, zone, True, end_later)

    def span_of(self, written: TimeRange, zone: str) -> tuple[tuple[float, float], bool]:
        """The opening and end of a range as typed, and whether it was moved to fit the working day."""
        if self._means_afternoon(written, zone):
            return self.window(*written.in_the_afternoon()[:2], zone, True), True
        if evening := self._in_the_evening(written, zone):
            return evening, True
        span = self.window(written.start, written.end, zone, True)
        if not (span[0] > self.last or span[1] < self.begins):
            return span, False
        meant = written.at_night() if written.spans_noon else written
        others = [self.window(meant.start, meant.end, zone, True)]
        if isinstance(meant.start, time) and isinstance(meant.end, time) and meant.end < meant.start:
            # To routes that start after midnight, a window that passes it has opened the evening before.
            others.append((self.moment(meant.start, zone, days_later=-1), self.moment(meant.end, zone)))
        fitting = [other for other in others if other[0] <= self.last and other[1] > self.begins]
        return (fitting[0], True) if fitting else (span, False)

    def may_mean_the_evening(self, written: TimeRange, span: tuple[float, float]) -> bool:
        """Whether bare hours were read as late in the morning after a night shift."""
        if not self.is_night_shift or not (written.is_bare or written.spans_noon):
            return False
        first = local_time(span[1] if math.isnan(span[0]) else span[0], self.zone)
        return first.date() > local_time(self.begins, self.zone).date() and _EARLIEST_EVENING < first.hour <= 12

    def _in_the_evening(self, written: TimeRange, zone: str) -> tuple[float, float] | None:
        """To a night shift "11-5" and "after 11" mean that night, even if its routes may be out until the next noon."""
        if not self.is_night_shift or not isinstance(start := written.start, time):
            return None
        may_be_night = written.spans_noon or written.follows_a_morning
        if may_be_night and self._is_before_first(written.end or start, zone, True):
            span = self.window(*written.at_night()[:2], zone, True)
        elif written.is_bare and written.end is None and start.hour >= _EARLIEST_EVENING:
            span = self.single_moment(written.at_night().start, zone), math.nan
            if span[0] < self.begins:
                return None
        else:
            return None
        return None if span[0] > self.last or span[1] <= self.begins else span

    def _means_afternoon(self, written: TimeRange, zone: str) -> bool:
        """Whether bare hours would be over before the working day, and overlap it twelve hours later."""
        if not written.is_bare or math.isnan(self.last):
            return False
        later = written.in_the_afternoon()
        if written.end is None:
            return written.starts_at_dawn and self.single_moment(written.start, zone) < self.begins
        if self._fits_the_dawn(written, zone) and self.moment(later.start, zone) < self.begins:
            return False
        overlaps = not self.moment(later.start, zone) > self.last and self.moment(later.end, zone, True) > self.begins
        return self._rough(written.end, True, zone) <= self.begins and overlaps

    def _fits_the_dawn(self, written: TimeRange, zone: str) -> bool:
        """Whether a night that begins in the evening lasts until such bare hours of the morning."""
        if not (self.is_night_shift and written.starts_at_dawn):
            return False
        is_evening = local_time(self.begins, self.zone).hour >= _FIRST_EVENING_HOUR
        return is_evening and self.moment(written.start, zone, days_later=1) <= self.last

    def may_mean_the_dawn(self, written: TimeRange, span: tuple[float, float]) -> bool:
        """Whether bare hours were read as the evening, and fit the morning too."""
        return self._fits_the_dawn(written, self.zone) and local_time(span[0], self.zone).hour >= 12

    def _is_before_first(self, value: When, zone: str, is_end: bool) -> bool:
        return self._rough(value, is_end, zone) < self.begins

    def _rough(self, value: When, is_end: bool, zone: str) -> float:
        """For comparing. A time that the clocks skip today may be meant for tomorrow, so it is no error yet."""
        try:
            return self.moment(value, zone, is_end)
        except ValueError:
            return self.moment(value, zone, is_end, days_later=1) - 86_400
