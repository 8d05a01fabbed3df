"""One cell at a time: from whatever was typed or stored to a field's own type, and back to text."""

import math
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lmd_gis.model import dates
from lmd_gis.model.fields import Field, Kind
from lmd_gis.model.numbers import format_number, parse_clock_span, parse_number

_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_LARGEST = 1e15
_FLOATS = (float, np.floating)


@dataclass(frozen=True)
class Notation:
    """How one file writes its values. None means that nothing in it tells."""

    seconds_per_unit: float = 60.0
    decimal_mark: str | None = None
    day_first: bool | None = None


def is_null(value: Any) -> bool:
    if isinstance(value, str):
        return value.strip().casefold() in ("", "<null>")
    return value is None or value is pd.NA or value is pd.NaT or (isinstance(value, _FLOATS) and value != value)


def none_where(is_empty: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A copy of some values as objects, with None in some places."""
    objects = values.astype(object)
    objects[is_empty] = None
    return objects


def read_cell(field: Field, value: Any, notation: Notation) -> Any:
    """The value as a str, float, datetime, date or time, or None. Raises ValueError with the remedy."""
    if is_null(value):
        return None
    if field.kind is Kind.TEXT:
        return cell_text(value).strip()
    return _read_when(field, value, notation) if field.kind.is_temporal else _read_number(field, value, notation)


def _read_number(field: Field, value: Any, notation: Notation) -> float:
    if field.kind is Kind.DURATION and (seconds := _span_seconds(value)) is not None:
        return seconds / notation.seconds_per_unit
    if isinstance(value, Real | np.bool_):
        number = float(value)
    else:
        text = cell_text(value).strip()
        words = {label.casefold(): float(code) for code, label in field.codes.items()}
        if field.codes.keys() == {0, 1}:
            words |= _TRUTHS
        number = words[text.casefold()] if text.casefold() in words else parse_number(text, notation.decimal_mark)
    if not abs(number) < _LARGEST:
        raise ValueError("is too large. Leave a limit empty to have none.")
    return number


def _span_seconds(value: Any) -> float | None:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, time):
        return value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
    return parse_clock_span(value) if isinstance(value, str) else None


def _read_when(field: Field, value: Any, notation: Notation) -> dates.When:
    when: dates.When
    if isinstance(value, datetime | np.datetime64):
        when = dates.without_false_date(pd.Timestamp(value).to_pydatetime(warn=False))
    elif isinstance(value, date | time):
        when = value
    elif isinstance(value, timedelta):
        when = dates.END_OF_DAY if value == timedelta(days=1) else dates.from_number(value / timedelta(days=1))
    elif isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        when = dates.parse_when(format_number(float(value)), decimal_mark=".")
    else:
        when = dates.parse_when(cell_text(value), notation.day_first, notation.decimal_mark)
    if isinstance(when, date) and not 1970 <= when.year < 2200:
        raise ValueError("is not between 1970 and 2199. Check its year, or leave it empty.")
    if field.kind is Kind.DATE:
        if isinstance(when, time):
            raise ValueError("has no date. Write it as 2026-06-01.")
        return when.date() if isinstance(when, datetime) else when
    if type(when) is date:
        if field.kind is Kind.CLOCK:
            raise ValueError("has no time of day. Write it as 08:00.")
        return datetime.combine(when, time())
    return when


def cell_text(value: Any) -> str:
    """Text that `read_cell` reads back as the same value."""
    if isinstance(value, str):
        return value
    if isinstance(value, _FLOATS):
        return format_number(float(value)) if math.isfinite(value) else "" if value != value else str(value)
    if is_null(value):
        return ""
    if isinstance(value, date | time):
        return dates.format_when(value)
    return str(value)


def read_column(field: Field, column: pd.Series, notation: Notation) -> tuple[np.ndarray, dict[int, str]]:
    """A column's values, and what is wrong with each cell that cannot be read. Such a cell is null in the values.

    Numeric fields give floats, with NaN for null. The others give objects, with None.
    """
    numeric = field.kind.is_numeric
    if numeric and column.dtype.kind in "fiu":
        numbers = column.to_numpy(float, na_value=np.nan)
        if not (np.abs(numbers) >= _LARGEST).any():
            return numbers, {}
    values: list[Any] = []
    faults: dict[int, str] = {}
    known: dict[str, Any] = {}
    for row, cell in enumerate(column.tolist()):
        try:
            if not isinstance(cell, str):
                values.append(read_cell(field, cell, notation))
                continue
            if cell not in known:
                known[cell] = read_cell(field, cell, notation)
            values.append(known[cell])
        except ValueError as error:
            values.append(None)
            faults[row] = str(error)
    return np.array(values, float if numeric else object), faults
