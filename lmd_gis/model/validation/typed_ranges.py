"""Which half of which day a range means as people write it, such as "1-3" or "after 11"."""

import math
from datetime import time

from lmd_gis.model.validation.working_day import WorkingDay
from lmd_gis.model.values.time_ranges import TimeRange
from lmd_gis.model.values.time_zones import local_time

# "After 8" may still be the morning that ends a night.
_EARLIEST_EVENING = 9
_FIRST_EVENING_HOUR = 17
# "By 6" is the end of a day's work, but "by 7:45" may be before its start.
_EARLY_MORNING = 7


def span_of(day: WorkingDay, written: TimeRange, zone: str) -> tuple[tuple[float, float], bool]:
    """The opening and end of a range as typed, and whether it was moved to fit the working day."""
    if _means_afternoon(day, written, zone):
        return day.window(*written.in_the_afternoon()[:2], zone, True), True
    if evening := _in_the_evening(day, written, zone):
        return evening, True
    span = day.window(written.start, written.end, zone, True)
    if not (span[0] > day.last or span[1] < day.begins):
        return span, False
    meant = written.at_night() if written.spans_noon else written
    others = [day.window(meant.start, meant.end, zone, True)]
    if isinstance(meant.start, time) and isinstance(meant.end, time) and meant.end < meant.start:
        # To routes that start after midnight, a window that passes it has opened the evening before.
        others.append((day.moment(meant.start, zone, days_later=-1), day.moment(meant.end, zone)))
    fitting = [other for other in others if other[0] <= day.last and other[1] > day.begins]
    return (fitting[0], True) if fitting else (span, False)


def may_mean_the_evening(day: WorkingDay, written: TimeRange, span: tuple[float, float]) -> bool:
    """Whether bare hours were read as late in the morning after a night shift."""
    if not day.is_night_shift or not (written.is_bare or written.spans_noon):
        return False
    first = local_time(span[1] if math.isnan(span[0]) else span[0], day.zone)
    return first.date() > local_time(day.begins, day.zone).date() and _EARLIEST_EVENING < first.hour <= 12


def _in_the_evening(day: WorkingDay, written: TimeRange, zone: str) -> tuple[float, float] | None:
    """To a night shift "11-5" and "after 11" mean that night, even if its routes may be out until the next noon."""
    if not day.is_night_shift or not isinstance(start := written.start, time):
        return None
    may_be_night = written.spans_noon or written.follows_a_morning
    if may_be_night and day.is_before_first(written.end or start, zone, True):
        span = day.window(*written.at_night()[:2], zone, True)
    elif written.is_bare and written.end is None and start.hour >= _EARLIEST_EVENING:
        span = day.single_moment(written.at_night().start, zone), math.nan
        if span[0] < day.begins:
            return None
    else:
        return None
    return None if span[0] > day.last or span[1] <= day.begins else span


def _means_afternoon(day: WorkingDay, written: TimeRange, zone: str) -> bool:
    """Whether bare hours would be over before the working day, and overlap it twelve hours later."""
    if not written.is_bare or math.isnan(day.last):
        return False
    later = written.in_the_afternoon()
    if written.end is None:
        return written.starts_at_dawn and day.single_moment(written.start, zone) < day.begins
    if _fits_the_dawn(day, written, zone) and day.moment(later.start, zone) < day.begins:
        return False
    overlaps = not day.moment(later.start, zone) > day.last and day.moment(later.end, zone, True) > day.begins
    return day.rough(written.end, True, zone) <= day.begins and overlaps


def _fits_the_dawn(day: WorkingDay, written: TimeRange, zone: str) -> bool:
    """Whether a night that begins in the evening lasts until such bare hours of the morning."""
    if not (day.is_night_shift and written.starts_at_dawn):
        return False
    is_evening = local_time(day.begins, day.zone).hour >= _FIRST_EVENING_HOUR
    return is_evening and day.moment(written.start, zone, days_later=1) <= day.last


def may_mean_the_dawn(day: WorkingDay, written: TimeRange, span: tuple[float, float]) -> bool:
    """Whether bare hours were read as the evening, though they fit a night's morning, or come just before a day's."""
    if not written.is_bare or local_time(span[1] if math.isnan(span[0]) else span[0], day.zone).hour < 12:
        return False
    if day.is_night_shift:
        return _fits_the_dawn(day, written, day.zone)
    hour = next((bound.hour for bound in (written.end, written.start) if isinstance(bound, time)), 0)
    is_by_day = not math.isnan(day.last) and local_time(day.begins, day.zone).hour < 12
    return is_by_day and _EARLY_MORNING <= hour < 12 and _means_afternoon(day, written, day.zone)
