"""One cell at a time: from whatever was typed or stored to a field's own type, and back to text."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from lmd_gis.model.fields import Field, Kind
from lmd_gis.model.problems import listed
from lmd_gis.model.values import dates
from lmd_gis.model.values.loads import UNIT_OF, are_alike, converted, plain_load
from lmd_gis.model.values.numbers import detect_decimal_mark, format_number, parse_number
from lmd_gis.model.values.positions import parse_degrees
from lmd_gis.model.values.units import METERS_BY_WORD, distinct_units, parse_span, split_unit

_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "wahr", "ja", "j", "vrai", "oui", "verdadero", "vero", "waar"), 1.0)
_TRUTHS |= dict.fromkeys(("false", "f", "no", "n", "falsch", "nein", "faux", "non", "falso", "onwaar"), 0.0)
_QUANTITY = re.compile(r"(DeliveryQuantity|PickupQuantity|Capacity)_\d")
# Marks of direction and zero-width spaces come along unseen when a value is copied from a web page.
_UNSEEN = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"))
# As an East Asian keyboard types digits and signs.
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_QUOTED = re.compile(r"""["'“„‘]+(.*?)["'”“’]*""", re.DOTALL)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NV|[A-ZÜ/0]+[!?])|Err:\d+|#{3,}")
# Beyond this a float no longer holds every whole number.
_LARGEST = 1e15
_FLOATS = (float, np.floating)
_MAY_BE_NAN = (*_FLOATS, Decimal, np.datetime64, np.timedelta64)


@dataclass(frozen=True)
class Notation:
    """How one file writes its values. None means that nothing in it tells."""

    seconds_per_unit: float = 60.0
    decimal_mark: str | None = None
    day_first: bool | None = None
    meters_per_unit: float | None = None
    numbers_are_clocks: bool = False
    # For each quantity, the unit that its name states, if any.
    load_units: tuple[str, ...] = ()

    def unit_of(self, quantity: Field) -> str:
        return dict(enumerate(self.load_units, 1)).get(int(quantity.name[-1]), "")


def is_null(value: Any) -> bool:
    if isinstance(value, str):
        return value.strip().casefold() in ("", "<null>")
    return (
        value is None or value is pd.NA or value is pd.NaT or (isinstance(value, _MAY_BE_NAN) and bool(value != value))
    )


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
    if isinstance(value, str):
        value = _bare(value)
        if _SPREADSHEET_ERROR.fullmatch(value):
            raise ValueError("is a spreadsheet's error, not a value. Mend the cell there, and save the file again.")
    return _read_when(field, value, notation) if field.kind.is_temporal else _read_number(field, value, notation)


def _bare(text: str) -> str:
    text = text.translate(_UNSEEN).translate(_FULL_WIDTH).strip()
    return match[1].strip() if (match := _QUOTED.fullmatch(text)) else text


def is_quantity(field: Field) -> bool:
    return _QUANTITY.fullmatch(field.name) is not None


def _read_number(field: Field, value: Any, notation: Notation) -> float:
    if field.kind is Kind.DURATION and (seconds := span_seconds(value)) is not None:
        return seconds / notation.seconds_per_unit
    if isinstance(value, np.floating):
        # By its digits: 0.1 in single precision is 0.10000000149 otherwise.
        number = float(str(value))
    elif isinstance(value, Real | Decimal | np.bool_) and not isinstance(value, np.timedelta64):
        number = float(value)
    else:
        number = _number_in_text(field, cell_text(value), notation)
    if not abs(number) < _LARGEST:
        raise ValueError("is too large. Leave a limit empty to have none.")
    return number


def _number_in_text(field: Field, text: str, notation: Notation) -> float:
    words = {label.casefold(): float(code) for code, label in field.codes.items()}
    if field.codes.keys() == {0, 1}:
        words |= _TRUTHS
    if text.casefold() in words:
        return words[text.casefold()]
    if field.name in ("Longitude", "Latitude"):
        return _coordinate(field, text, notation)
    if is_quantity(field):
        return _load(text, notation.unit_of(field), notation.decimal_mark)
    digits, unit = split_unit(text)
    if field.kind is Kind.DISTANCE and unit in METERS_BY_WORD and notation.meters_per_unit:
        return parse_number(digits, notation.decimal_mark) * METERS_BY_WORD[unit] / notation.meters_per_unit
    if field.kind is Kind.DURATION and (unit or ":" in text):
        raise ValueError("is not a clear time span. Write it as 90 min, as 1:30, or as a number alone.")
    return parse_number(text, notation.decimal_mark)


def _load(text: str, wanted: str, decimal_mark: str | None) -> float:
    digits, word = split_unit(plain_load(text))
    number, unit = parse_number(digits, decimal_mark), UNIT_OF.get(word or "")
    if unit and wanted and not are_alike(unit, wanted):
        raise ValueError(f"is in {unit}, but this quantity is in {wanted}. Give it in {wanted}.")
    return converted(number, unit, wanted) if unit and wanted else number


def _coordinate(field: Field, text: str, notation: Notation) -> float:
    degrees, axis = parse_degrees(text) or (math.inf, None)
    if axis not in (None, field.name):
        raise ValueError(f"is a {str(axis).lower()}. Swap the two columns.")
    # No coordinate is written as 8,035 to mean eight thousand, whatever the file's other numbers look like.
    if abs(degrees) <= 180:
        return degrees
    if "°" in text.rstrip("°") or re.fullmatch(r".*\d ?[^\W\d]", text):
        raise ValueError("is not an angle. Write it as 8.0349, or as 8°02'05.6\" with N, S, E or W.")
    return parse_number(text, notation.decimal_mark)


def span_seconds(value: Any) -> float | None:
    """The length of a value that states its own unit of time, else None."""
    if is_null(value):
        return None
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, np.timedelta64):
        return float(value / np.timedelta64(1, "s")) if np.datetime_data(value.dtype)[0] not in "YM" else None
    if isinstance(value, datetime) and value.date() == dates.NO_DATE:
        value = value.time()
    if isinstance(value, time):
        return value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
    return parse_span(_bare(value)) if isinstance(value, str) else None


def _read_when(field: Field, value: Any, notation: Notation) -> dates.When:
    when: dates.When
    if isinstance(value, datetime | np.datetime64):
        when = dates.without_false_date(pd.Timestamp(value).to_pydatetime(warn=False))
    elif isinstance(value, date | time):
        when = value
    elif isinstance(value, timedelta | np.timedelta64):
        days = pd.Timedelta(value) / timedelta(days=1)
        if not 0 <= days <= 1:
            raise ValueError("is not a time of day. Write it as 02:00, with its date if it is on another day.")
        when = dates.END_OF_DAY if days == 1 else dates.from_number(days)
    elif isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        when = dates.parse_when(format_number(round(float(value), 10)), None, ".", notation.numbers_are_clocks)
    else:
        when = dates.parse_when(
            cell_text(value), notation.day_first, notation.decimal_mark, notation.numbers_are_clocks
        )
    if isinstance(when, date) and not 1970 <= when.year < 2200:
        raise ValueError("is not between 1970 and 2199. Check its year, or leave it empty.")
    if field.kind is Kind.DATE:
        if isinstance(when, time):
            raise ValueError("has no date. Write it as 2026-06-01.")
        return when.date() if isinstance(when, datetime) else when
    if type(when) is date and field.kind is Kind.CLOCK:
        raise ValueError("has no time of day. Write it as 08:00.")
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


def digits_of(texts: Iterable[str]) -> list[str]:
    """Those of some cells that may show a decimal mark, without their units."""
    return [split_unit(plain_load(_bare(text)))[0] for text in texts if "." in text or "," in text]


def units_of(cells: Iterable[Any], wanted: str = "") -> list[str]:
    """Those that convert to the `wanted` one count as that."""
    words = filter(None, (split_unit(plain_load(_bare(cell)))[1] for cell in cells if isinstance(cell, str)))
    return distinct_units({wanted if are_alike(UNIT_OF.get(word, ""), wanted) else word for word in words})


def read_column(field: Field, column: pd.Series, notation: Notation) -> tuple[np.ndarray, dict[int, str]]:
    """A column's values, and what is wrong with each cell that cannot be read. Such a cell is null in the values.

    Numeric fields give floats, with NaN for null. The others give objects, with None.
    """
    numeric = field.kind.is_numeric
    if isinstance(column.dtype, pd.CategoricalDtype) and column.dtype.categories.dtype.kind == "f":
        column = column.astype(column.dtype.categories.dtype)
    if numeric and column.dtype.kind in "fiu":
        numbers = column.to_numpy(float, na_value=np.nan)
        if column.dtype.kind == "f" and (size := getattr(column.dtype, "itemsize", 8)) < 8:
            numbers = numbers.astype(f"f{size}").astype(str).astype(float)
        if not (np.abs(numbers) >= _LARGEST).any():
            return numbers, {}
    cells = column.tolist()
    mixed: list[str] = []
    if numeric:
        texts = {cell for cell in cells if isinstance(cell, str)}
        notation = replace(notation, decimal_mark=detect_decimal_mark(digits_of(texts), notation.decimal_mark))
        mixed = units if is_quantity(field) and len(units := units_of(texts, notation.unit_of(field))) > 1 else []
    values: list[Any] = []
    faults: dict[int, str] = {}
    known: dict[str, Any] = {}
    for row, cell in enumerate(cells):
        try:
            if not isinstance(cell, str):
                values.append(read_cell(field, cell, notation))
                continue
            if mixed and units_of([cell]):
                raise ValueError(f"is in a column that mixes {listed(mixed)}. Give the whole column in one unit.")
            if cell not in known:
                known[cell] = read_cell(field, cell, notation)
            values.append(known[cell])
        except ValueError as error:
            values.append(None)
            faults[row] = str(error)
    return np.array(values, float if numeric else object), faults


def fits_no_value(field: Field, column: pd.Series) -> bool:
    """Whether a column that `may_be_own` holds something else than its field would."""
    if not field.may_be_own:
        return False
    values, faults = read_column(field, column, Notation())
    return bool(faults and pd.isna(values).all())
