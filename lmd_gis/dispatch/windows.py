"""An order's window in words."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from lmd_gis.dispatch.texts import window_text
from lmd_gis.model.values.cells import cell_text, is_null

WINDOW_FIELDS = ("TimeWindowStart", "TimeWindowEnd", "TimeWindows")
_DATED_RANGE = re.compile(r"\d{4}-\d\d-\d\dT(\d\d:\d\d)/\d{4}-\d\d-\d\dT(\d\d:\d\d)(?![:\dZ+-])")


def window_of(row: Mapping[str, Any]) -> str:
    """From its two fields or else, as it was written but with no dates, from TimeWindows."""
    start, end, ranges = (row.get(name) for name in WINDOW_FIELDS)
    if is_null(start) and is_null(end):
        return _DATED_RANGE.sub(r"\1–\2", " ".join(cell_text(ranges).split()))
    return window_text(*(None if type(bound) is date else bound for bound in (start, end)))
