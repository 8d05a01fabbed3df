"""Moving the dates in a table by whole days. Times keep their reading on the clock, also across a clock change."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Any

import pandas as pd

from lmd_gis.model.catalogue import ROUTES, RouteRule
from lmd_gis.model.editing import column_of, set_cells
from lmd_gis.model.fields import Table
from lmd_gis.model.project import Project
from lmd_gis.model.values.dates import detect_day_first, format_when
from lmd_gis.model.values.time_ranges import TimeRange, parse_ranges
from lmd_gis.model.values.time_zones import instant, local_time

_RANGES = "TimeWindows"


def with_dates_moved(
    table: Table, frame: pd.DataFrame, fields: Iterable[str], today: date, days: int, zone: str, rows: Iterable[int]
) -> pd.DataFrame:
    """In some rows, and in those of the columns `fields` that can hold a date."""
    rows, columns = list(rows), {}
    for name in fields:
        if name in table.inputs and (name == _RANGES or table.inputs[name].kind.is_temporal):
            cells = frame[name].to_numpy(object, copy=True)
            day_first = detect_day_first([cell for cell in cells if isinstance(cell, str)], today)
            for row in rows:
                is_text = name == _RANGES and isinstance(cells[row], str)
                cells[row] = (
                    _moved_text(cells[row], days, zone, day_first) if is_text else _moved(cells[row], days, zone)
                )
            columns[name] = pd.Series(cells, frame.index, object)
    return frame.assign(**columns)


def with_starts_following(project: Project, former: date | None) -> Project:
    """After the plan's date has changed, routes that were dated for the small hours after it move along."""
    present, cells = project.settings.earliest_route_start_date, dict[tuple[int, str], Any]()
    if former is None or present is None or present == former:
        return project
    for name in ("EarliestStartDate", "EarliestStartTime"):
        dated = {row: cell for row, cell in enumerate(column_of(project.routes, name)) if isinstance(cell, date)}
        later = [row for row, cell in dated.items() if cell.toordinal() == former.toordinal() + 1]
        cells |= {(row, name): dated[row] + (present - former) for row in later}
    # Where all that drive have that date, it may be the plan's date that is being corrected to theirs.
    driving = {
        row for row, rule in enumerate(column_of(project.routes, "AssignmentRule")) if rule != RouteRule.EXCLUDED
    }
    is_corrected = (present - former).days == 1 and driving <= {row for row, _ in cells}
    return set_cells(project, ROUTES, cells) if cells and not is_corrected else project


def _moved(value: Any, days: int, zone: str) -> Any:
    if not isinstance(value, date):
        return value
    later: Any = value + timedelta(days=days)
    has_offset = isinstance(value, datetime) and value.tzinfo is not None
    if has_offset and later.utcoffset() == local_time(later.timestamp() - days * 86_400, zone).utcoffset():
        # The clocks may skip that time.
        with suppress(ValueError):
            return local_time(instant(later.replace(tzinfo=None), None, zone), zone)
    return later


def _moved_text(text: str, days: int, zone: str, day_first: bool | None) -> str:
    """One with no date stays as it was written, and so does one that cannot be read."""
    try:
        ranges = parse_ranges(text, day_first)
    except ValueError:
        return text
    if not any(isinstance(bound, date) for each in ranges for bound in each[:2]):
        return text
    return "; ".join(_range_text(TimeRange(*(_moved(bound, days, zone) for bound in each[:2]))) for each in ranges)


def _range_text(written: TimeRange) -> str:
    start, end = (None if bound is None else format_when(bound) for bound in written[:2])
    return f"{start}/{end}" if start and end else f"after {start}" if start else f"before {end}"
