"""Keeping a shift's end where it is when its start moves. The tables hold only its start and its length."""

from datetime import date, datetime, time, timedelta

import numpy as np

from lmd_gis.model.catalogue import ROUTES
from lmd_gis.model.column_targets import SHIFT, SHIFT_END
from lmd_gis.model.columns.contents import Column, text_of
from lmd_gis.model.columns.headers import AS_GIVEN, is_set_aside
from lmd_gis.model.columns.vocabulary import terms_of
from lmd_gis.model.editing import Cells, column_of, set_cells
from lmd_gis.model.fields import Kind
from lmd_gis.model.project import Project
from lmd_gis.model.settings import si_factor

# A start that would leave more than this lies after the end, and so begins another shift.
_LONGEST_SHIFT = timedelta(hours=16)


def has_a_shift_end(project: Project) -> np.ndarray:
    """[row of Routes]: whether its MaxTotalTime came from a time of day in the user's sheet."""
    routes, terms = project.routes, [term for term in terms_of(ROUTES) if term.target in (SHIFT, SHIFT_END)]
    columns = (Column(name.rstrip().removesuffix(AS_GIVEN), routes[name]) for name in filter(is_set_aside, routes))
    shifts = [column.cells.map(text_of) != "" for column in columns if any(term.matches(column) for term in terms)]
    return np.any([np.zeros(len(routes), bool), *shifts], axis=0)


def with_start_flexibility(project: Project, spans: dict[int, float]) -> Project:
    """By row of Routes, in the project's unit. A shift gets shorter by as much as it may now start later."""
    cells: Cells = {(row, "StartFlexibility"): span for row, span in spans.items()}
    former, lengths = (column_of(project.routes, name) for name in ("StartFlexibility", "MaxTotalTime"))
    is_a_shift = has_a_shift_end(project)
    for row, span in spans.items():
        gained = span - (former[row] if isinstance(former[row], float) and former[row] > 0 else 0)
        if is_a_shift[row] and isinstance(lengths[row], float) and lengths[row] > gained:
            cells = {**cells, (row, "MaxTotalTime"): round(lengths[row] - gained, 6)}
    return set_cells(project, ROUTES, cells)


def with_ends_kept(before: Project, after: Project) -> Project:
    """`after` has other cells in Routes. A shift whose start alone was changed gets the length that keeps its end."""
    starts, lengths = (
        [column_of(each.routes, name) for each in (before, after)] for name in ("EarliestStartTime", "MaxTotalTime")
    )
    usual, unit = after.settings.earliest_route_start_time, si_factor(Kind.DURATION, after.settings)
    cells = {}
    for row in np.flatnonzero(has_a_shift_end(after) & (lengths[0] == lengths[1])).tolist():
        was, now = (_on_the_clock(each[row] or usual) for each in starts)
        if was and now and was != now and isinstance(length := lengths[0][row], float):
            left = (was + timedelta(seconds=length * unit) - now) % timedelta(days=1)
            if timedelta() < left <= _LONGEST_SHIFT:
                cells[row, "MaxTotalTime"] = round(left.total_seconds() / unit, 6)
    return set_cells(after, ROUTES, cells) if cells else after


def _on_the_clock(start: object) -> datetime | None:
    start = start.time() if isinstance(start, datetime) else start
    return datetime.combine(date.min, start, None) if isinstance(start, time) else None
