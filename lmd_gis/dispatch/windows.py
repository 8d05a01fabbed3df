"""An order's window in words."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from lmd_gis.dispatch.texts import clock_text
from lmd_gis.model.values.cells import cell_text, is_null

WINDOW_FIELDS = ("TimeWindowStart", "TimeWindowEnd", "TimeWindows")


def window_of(row: Mapping[str, Any]) -> str:
    """From its two fields or else, as it was written, from TimeWindows."""
    start, end, ranges = (row.get(name) for name in WINDOW_FIELDS)
    first, last = ("" if type(bound) is date else clock_text(bound) for bound in (start, end))
    if first and last:
        return f"{first}–{last}"
    if is_null(start) and is_null(end):
        return " ".join(cell_text(ranges).split())
    return f"from {first}" if first else f"by {last}" if last else ""
