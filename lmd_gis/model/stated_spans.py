"""Time spans that came with their own unit, as a timedelta or as h:mm.

A table holds them as numbers in `time_units`, like any other. They are remembered, so that they keep their length when
`time_units` changes, while a bare number takes the new unit.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from typing import NamedTuple

import pandas as pd

from lmd_gis.model.fields import Kind, Table
from lmd_gis.model.normalising import with_proper_headers
from lmd_gis.model.values.cells import span_seconds


class StatedSpan(NamedTuple):
    """It names its row, since rows may be sorted or dropped."""

    field: str
    row_name: str
    seconds: float


def _spans_in(table: Table, given: pd.DataFrame) -> dict[str, dict[int, float]]:
    """For each field of time spans, the seconds in each row that states its unit."""
    found: dict[str, dict[int, float]] = {}
    for name, column in with_proper_headers(table, given).items():
        if name in table.inputs and table.inputs[name].kind is Kind.DURATION:
            cells = () if column.dtype.kind in "fiu" else column.tolist()
            found[name] = {row: seconds for row, cell in enumerate(cells) if (seconds := span_seconds(cell))}
    return found


def with_spans_as_given(table: Table, tidy: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """A tidy table with a timedelta wherever a unit was stated, for the project that it goes into to remember."""
    for name, spans in _spans_in(table, given).items():
        if spans:
            cells = tidy[name].to_numpy(object, copy=True)
            cells[list(spans)] = [timedelta(seconds=seconds) for seconds in spans.values()]
            tidy = tidy.assign(**{name: pd.Series(cells, dtype=object)})
    return tidy


def keep_spans(
    table: Table,
    tidy: pd.DataFrame,
    given: pd.DataFrame,
    known: Iterable[StatedSpan],
    former_unit: float,
    unit: float,
) -> tuple[pd.DataFrame, frozenset[StatedSpan]]:
    """The table with each known span in the present unit, and the spans that it now holds. Units are in seconds."""
    lengths = defaultdict(list)
    for span in known:
        lengths[span.field, span.row_name].append(span.seconds)
    key = "Name" if "Name" in table.inputs else table.fields[0].name
    stated: set[StatedSpan] = set()
    for name, spans in _spans_in(table, given).items():
        if not (spans or lengths):
            continue
        row_names = list(map(str, tidy[key].tolist())) if key in tidy else [""] * len(tidy)
        cells = tidy[name].to_numpy(copy=True)
        for row, (row_name, cell) in enumerate(zip(row_names, cells.tolist(), strict=True)):
            for seconds in lengths.get((name, row_name), ()) if row not in spans and isinstance(cell, float) else ():
                # A cell that holds neither of these has been edited since.
                if math.isclose(cell * former_unit, seconds) or math.isclose(cell * unit, seconds):
                    spans[row], cells[row] = seconds, seconds / unit
        if spans and unit != former_unit:
            tidy = tidy.assign(**{name: pd.Series(cells, dtype=cells.dtype)})
        stated |= {StatedSpan(name, row_names[row], seconds) for row, seconds in spans.items()}
    return tidy, frozenset(stated)
