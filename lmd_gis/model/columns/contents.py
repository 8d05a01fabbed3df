"""What a column's values look like, judged on a sample of them."""

import contextlib
import re
from collections.abc import Callable
from datetime import date, datetime, time
from functools import cached_property
from typing import Any

import pandas as pd

from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.columns.headers import parse_header
from lmd_gis.model.fields import Field
from lmd_gis.model.values.cells import Notation, cell_text, is_null, read_cell
from lmd_gis.model.values.loads import plain_load
from lmd_gis.model.values.positions import parse_position
from lmd_gis.model.values.time_ranges import TimeRange, parse_ranges
from lmd_gis.model.values.units import parse_span, split_unit

# Enough different values to tell what a column holds, and few enough to look again after every edit.
_SAMPLE = 40
# Sheets kept by hand have the odd "tbc" or "ask", so a kind of value need not fill its column.
_MOST = 0.6

_PLACEHOLDER = re.compile(r"[-–—?./]+|n/?a|k\.? ?a\.?|tb[acd]|none|nil|null|nan|keine?", re.IGNORECASE)
_NUMBER = re.compile(r"[+-]?\d[\d.,' ]*|[.,]\d+")
_ROUGHLY = re.compile(r"^(ca\.?|c\.|approx\.?|about|etwa|max\.?|~|x) ?", re.IGNORECASE)
_STREET = re.compile(
    r"\d+\w?,? .*\b(st|street|rd|road|ave?|avenue|lane|ln|drive|dr|close|way|court|ct|place|pl|blvd|crescent|terrace)\b"
    r"|(stra(ss|ß)e|str\.?|weg|gasse|platz|allee|ring|damm|ufer|graben|markt|straat|laan|katu) ?\d"
    r"|^(via|viale|corso|piazza|piazzale|largo|calle|carrer|avenida|plaza|paseo|rua|praça|travessa) \D+\d"
    r"|^\d+\w?,? (rue|boulevard|bd|chemin|impasse|quai|allée) ",
    re.IGNORECASE,
)
_CLOCK_TEXT = r"\d\d?([:.]\d\d)?( ?([ap]m|uhr))?"
_RANGE_AMONG_WORDS = re.compile(rf"(?<![\w/.:-]){_CLOCK_TEXT} ?([-–]|to|bis) ?{_CLOCK_TEXT}(?![\w/:-])", re.IGNORECASE)
_TELLS_A_CLOCK = re.compile(r":\d\d|[ap]m|uhr", re.IGNORECASE)
# These turn a range into the time at which nobody is in.
_DENIAL = re.compile(
    r"\b(not?|never|except|avoid|closed|out|away|lunch|nicht|kein\w*|au(ss|ß)er|geschlossen)\b|pause", re.IGNORECASE
)
_MINUTES = re.compile(r"(ca\.? ?|~)?\d{1,3} ?min(s|utes|uten)?\.?", re.IGNORECASE)
_NO = re.compile(r"no?|false|f|0|nein|falsch", re.IGNORECASE)
_MOMENT = ORDERS.inputs["TimeWindowStart"]


def text_of(cell: Any) -> str:
    """Empty also for a dash or the like, which people type in a cell that has no value."""
    text = "" if is_null(cell) else cell_text(cell).strip()
    return "" if _PLACEHOLDER.fullmatch(text) else text


def says_yes(text: str) -> bool:
    return bool(text) and not _NO.fullmatch(text)


def amount_in(text: str) -> tuple[str, str] | None:
    """The digits and the unit, which may be empty, of "12" or "ca. 12 kg"."""
    digits, unit = split_unit(plain_load(_ROUGHLY.sub("", text)))
    return (digits, unit or "") if _NUMBER.fullmatch(digits) else None


def ranges_in(text: str, day_first: bool | None = True) -> list[TimeRange] | None:
    try:
        return parse_ranges(text, day_first)
    except ValueError:
        return None


def range_within(text: str) -> str:
    """The one range of clock times among other words, as in "Evening (4pm - 7pm)". Else empty."""
    found = [match[0] for match in _RANGE_AMONG_WORDS.finditer(text) if _TELLS_A_CLOCK.search(match[0])]
    return found[0] if len(found) == 1 and ranges_in(found[0]) and not _DENIAL.search(text) else ""


def when_in(cell: Any, day_first: bool | None = True) -> Any:
    """A date, a time, both, or None."""
    try:
        return read_cell(_MOMENT, cell, Notation(day_first=day_first))
    except ValueError:
        return None


def day_in(cell: Any, day_first: bool | None = True) -> date | None:
    when = when_in(cell, day_first)
    return when.date() if isinstance(when, datetime) else when if isinstance(when, date) else None


def is_date(text: str) -> bool:
    return bool(day_in(text) or day_in(text, False))


def is_clock(text: str) -> bool:
    when = when_in(text) or when_in(text, False)
    if isinstance(when, datetime):
        return when.time() != time() or ":" in text
    return isinstance(when, time) or (when is None and bool(ranges_in(f"at {text}")))


def is_range(text: str) -> bool:
    return bool(ranges_in(text) or ranges_in(text, False)) and not is_date(text)


def is_street(text: str) -> bool:
    return _STREET.search(text) is not None


def has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


class Column:
    def __init__(self, name: str, cells: pd.Series) -> None:
        self.name, self.header, self.cells = name, parse_header(name), cells

    @cached_property
    def distinct(self) -> list[str]:
        cells = self.cells.dropna()
        with contextlib.suppress(TypeError):  # a cell may hold a list
            cells = cells.drop_duplicates()
        return list(filter(None, map(text_of, cells.head(25 * _SAMPLE).tolist())))

    @property
    def sample(self) -> list[str]:
        return self.distinct[:_SAMPLE]

    def share(self, test: Callable[[str], object]) -> float:
        return sum(bool(test(text)) for text in self.sample) / max(1, len(self.sample))

    def mostly(self, test: Callable[[str], object]) -> bool:
        return self.share(test) >= _MOST

    def holds_amounts(self) -> bool:
        return self.share(amount_in) >= 0.5

    def holds_spans(self) -> bool:
        return self.share(lambda text: _NUMBER.fullmatch(text) or parse_span(text) is not None) >= 0.5

    def holds_typed_spans(self) -> bool:
        """As "15 min", which no other kind of value looks like."""
        return self.mostly(_MINUTES.fullmatch)

    def holds_clocks(self) -> bool:
        return self.share(is_clock) >= 0.5

    def holds_dates(self) -> bool:
        return self.mostly(is_date)

    def holds_windows(self) -> bool:
        return self.share(lambda text: is_range(text) or is_clock(text)) >= 0.3

    def holds_labelled_ranges(self) -> bool:
        return self.share(range_within) >= 0.5

    def holds_positions(self) -> bool:
        return self.share(parse_position) >= 0.3

    def holds_words(self) -> bool:
        return self.mostly(lambda text: any(map(str.isalpha, text)) and "@" not in text and not parse_position(text))

    def holds_codes(self) -> bool:
        """As orders are numbered: "SO-1041" or "17", and not "2 white loaves"."""
        return self.mostly(
            lambda text: (
                has_digit(text) and re.fullmatch(r"([^\W\d]{1,9} )?\S+", text) and not re.search(r"\d:\d\d", text)
            )
        )

    def holds_house_numbers(self) -> bool:
        return self.mostly(re.compile(r"\d{1,5} ?[a-zA-Z]?([-/]\d+ ?[a-zA-Z]?)?$").match)

    def fits(self, field: Field) -> bool:
        def is_legal(text: str) -> bool:
            try:
                read_cell(field, text, Notation(decimal_mark=".", day_first=True, meters_per_unit=1))
            except ValueError:
                return field.kind.is_temporal and (is_clock(text) or is_date(text))
            return True

        return self.share(is_legal) >= 0.5
