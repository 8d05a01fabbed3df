"""A grid of cells, before anything is known of the table in it."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lmd_gis.model.values.cells import is_null

Row = list[Any]
Cell = tuple[int, int]

_STARTS_AS_A_NUMBER = re.compile(r"\s*[+\-−€$£]?\s?[.,]?\d")


class Merge(NamedTuple):
    rows: range
    columns: range


@dataclass
class Sheet:
    """Rows and columns count from 0, at cell A1. A merged cell has its value in its first row and column only."""

    rows: list[Row] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    # Formulas with no saved value.
    uncalculated: set[Cell] = field(default_factory=set)


@dataclass
class Marks:
    """What a workbook holds beside its values, and calamine does not tell."""

    sheet: Sheet = field(default_factory=Sheet)
    errors: dict[Cell, str] = field(default_factory=dict)
    number_formats: dict[Cell, str] = field(default_factory=dict)
    # The last row and the last column that hold a value.
    extent: Cell = (0, 0)


def filled_columns(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row) if not is_null(cell)]


def is_figure(cell: Any) -> bool:
    """Whether a cell holds a number, a date or a time, as a header seldom does."""
    return _STARTS_AS_A_NUMBER.match(cell) is not None if isinstance(cell, str) else not is_null(cell)
