"""Which barriers hold on the working day, by their ActiveFrom and ActiveUntil."""

from datetime import time

import numpy as np

from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.validation.working_day import WorkingDay
from lmd_gis.model.values.time_zones import local_time

FROM, UNTIL = "ActiveFrom", "ActiveUntil"


def resolve_barrier_times(barriers: TableCheck, day: WorkingDay, clocks: list[str]) -> None:
    """Turn the two fields into instants, and fill the column `active`."""
    begins, ends = np.full((2, len(clocks)), np.nan)
    for row, (begin, end, zone) in enumerate(zip(barriers[FROM], barriers[UNTIL], clocks, strict=True)):
        for field, value, seconds in ((FROM, begin, begins), (UNTIL, end, ends)):
            try:
                seconds[row] = day.single_moment(value, zone, is_end=field == UNTIL)
                if day.is_night_shift and ends[row] < begins[row]:
                    if isinstance(end, time):
                        ends[row] = day.moment(end, zone, is_end=True, days_later=1)
                    else:
                        begins[row] = day.moment(begin, zone)
            except ValueError as error:
                barriers.report([row], field, str(error))
    message = f"is before {FROM}. Swap or correct the two or, if it ends on the next day, give it that date."
    barriers.report(begins > ends, UNTIL, message)
    first, last = day.ahead
    barriers.columns |= {FROM: begins, UNTIL: ends, "active": ~((ends <= first) | (begins >= last))}
    _say_what_holds(barriers, first, last)


def _say_what_holds(barriers: TableCheck, first: float, last: float) -> None:
    begins, ends = barriers[FROM], barriers[UNTIL]
    for row in np.flatnonzero((begins > first) | (ends < last)).tolist():
        if barriers["fault"][row] is None:
            zone = barriers["zone"][row]
            own, routes = _in_words(begins[row], ends[row], zone), _in_words(first, last, zone)
            if barriers["active"][row]:
                message = f"It is taken to hold all day: it is active only {own}, but routes may be out {routes}."
            else:
                message = f"It is ignored: it is active only {own}, and routes may be out {routes}."
            barriers.report([row], FROM if begins[row] > first else UNTIL, message, error=False)


def _in_words(begin: float, end: float, zone: str) -> str:
    words, named_date = [], None
    for word, seconds in (("from", begin), ("until", end)):
        if not np.isnan(seconds):
            moment = local_time(seconds, zone)
            words.append(f"{word} {moment:%H:%M}" if moment.date() == named_date else f"{word} {moment:%Y-%m-%d %H:%M}")
            named_date = moment.date()
    return " ".join(words)
