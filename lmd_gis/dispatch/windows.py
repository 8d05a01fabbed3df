"""An order's window in words."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from lmd_gis.dispatch.texts import clock_text
from lmd_gis.model.values.cells import cell_text, is_null

WINDOW_FIELDS = ("TimeWindowStart", "TimeWindowEnd", "TimeWindows")
_DATED_RANGE = re.compile(r"\d{4}-\d\d-\d\dT(\d\d:\d\d)/\d{4}-\d\d-\d\dT(\d\d:\d\d)(?![:\dZ+-])")


def window_of(row: Mapping[str, Any]) -> str:
    """From its two fields or else, as it was written but with no dates, from TimeWindows."""
    start, end, ranges = (row.get(name) for name in WINDOW_FIELDS)
    first, last = ("" if type(bound) is date else clock_text(bound) for bound in (start, end))
    if first and last:
        return f"{first}–{last}"
    if is_null(start) and is_null(end):
        return _DATED_RANGE.sub(r"\1–\2", " ".join(cell_text(ranges).split()))
    return f"from {first}" if first else f"by {last}" if last else ""
