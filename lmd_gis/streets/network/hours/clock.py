"""When, within a working day, the conditions in tags hold."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from opening_hours import OpeningHours, ParserError, State, UnknownCountryError  # type: ignore[attr-defined]

from lmd_gis.model.values.time_zones import local_time, zone_named
from lmd_gis.streets.network.conditions import Truth

# From and until, in seconds since 1970. An end that the working day does not reach is infinite.
Span = tuple[float, float]
ALL_DAY: Span = (-math.inf, math.inf)

# A route with no limit may end at any time, and what closes weekly has closed within two weeks.
_LONGEST_DAY = 14 * 86_400
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# Slips that mappers often make, and that can mean only one thing.
_REPAIRS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"[–—]", "-"),
    (r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)", lambda date: f"{date[1]} {_MONTHS[int(date[2]) - 1]} {date[3]}"),
    (r"(\d:\d\d):\d\d", r"\1"),
    (r"(?<![\d.])(\d\d?)[.h](\d\d)(?![\d.])", r"\1:\2"),
    (r"(?i)\b(mo|tu|we|th|fr|sa|su)(?:n|e|d|u|i|t)?\b", lambda day: day[1].title()),
    (r"(^|(?:Mo|Tu|We|Th|Fr|Sa|Su|:\d\d,) ?)(\d\d?) ?- ?(\d\d?)(?![\d:])", r"\1\2:00-\3:00"),
)


@dataclass(frozen=True)
class Clock:
    """A working day in one place. Without one, no condition of time can be judged."""

    working_day: Span | None
    zone: str
    country: str
    longitude: float
    latitude: float
    _known: dict[str, list[tuple[Span, Truth]]] = field(default_factory=dict, compare=False, init=False)

    def periods(self, terms: Iterable[str]) -> Iterator[tuple[Span, Callable[[str], Truth]]]:
        """The working day in the parts within which none of the terms changes, with their truth in each."""
        changes = {moment for term in terms for span, _ in self._truths(term) for moment in span}
        for begin, end in pairwise(sorted(changes | set(ALL_DAY))):

            def truth(term: str, moment: float = begin) -> Truth:
                return next(found for (first, last), found in self._truths(term) if first <= moment < last)

            yield (begin, end), truth

    def _truths(self, term: str) -> list[tuple[Span, Truth]]:
        if term not in self._known:
            repaired = term
            for slip, mended in _REPAIRS:
                repaired = re.sub(slip, mended, repaired)
            self._known[term] = self._judge(term) or self._judge(repaired) or [(ALL_DAY, Truth.UNLIKELY)]
        return self._known[term]

    def _judge(self, text: str) -> list[tuple[Span, Truth]]:
        """Empty if it cannot be read. A holiday that no calendar tells of is unlikely, but may be."""
        try:
            usual, unknown_holidays = self._intervals(text, self.country or "?"), r"\bSH\b"
        except UnknownCountryError:
            usual, unknown_holidays = self._intervals(text, None), r"\b[PS]H\b"
        if not usual or not re.search(unknown_holidays, text):
            return usual
        on_holiday = self._judge(re.sub(unknown_holidays, "Mo-Su", text)) or [(ALL_DAY, Truth.UNLIKELY)]
        doubted = {Truth.YES: Truth.LIKELY, Truth.NO: Truth.UNLIKELY}
        return [
            ((max(begin, first), min(end, last)), truth if truth == other else doubted.get(truth, truth))
            for (begin, end), truth in usual
            for (first, last), other in on_holiday
            if max(begin, first) < min(end, last)
        ]

    def _intervals(self, text: str, country: str | None) -> list[tuple[Span, Truth]]:
        if self.working_day is None:
            return []
        first, last = self.working_day
        zone = zone_named(self.zone)
        ends = (first, min(max(last, first + 1), first + _LONGEST_DAY))
        try:
            hours = OpeningHours(text, zone, country, (self.latitude, self.longitude), auto_country=False)  # type: ignore[arg-type]
            intervals = list(hours.intervals(*(local_time(end, self.zone).astimezone(zone) for end in ends)))
        except (ParserError, OverflowError, TypeError):
            return []
        changes = [-math.inf, *(begin.timestamp() for begin, *_ in intervals[1:]), math.inf]
        # A comment holds what the syntax cannot say, such as "on market days".
        truths = [
            Truth.NO if state == State.CLOSED else Truth.YES if state == State.OPEN and not comment else Truth.UNLIKELY
            for *_, state, comment in intervals
        ]
        return list(zip(pairwise(changes), truths, strict=False))
