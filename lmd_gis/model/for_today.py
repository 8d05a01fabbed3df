"""Changes that hold for one day alone, such as a remedy's, and taking them back for the next.

A project notes each as its table, the cells that find its row, and what a field was and became. A row that was added
has no field. What the user has changed again since is theirs, and stays.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lmd_gis.model.catalogue import TABLE_NAMED, TABLES
from lmd_gis.model.editing import FOR_TODAY, column_of, delete_rows, set_cells
from lmd_gis.model.fields import Field, Table
from lmd_gis.model.project import Project
from lmd_gis.model.settings import Settings, si_factor
from lmd_gis.model.values.cells import cell_text, is_null

Change = dict[str, Any]


def _noted(value: Any, field: Field, settings: Settings) -> float | str | None:
    """As JSON holds it, in units that no setting changes."""
    if is_null(value):
        return None
    return float(value * si_factor(field.kind, settings)) if isinstance(value, float) else cell_text(value)


def _key_of(project: Project, table: Table, row: int) -> dict[str, str]:
    names = ["Name"] if table.keyed else [field.name for field in table.fields if field.required]
    return {name: cell_text(column_of(project[table], name)[row]) for name in names}


def _changes(before: Project, after: Project, table: Table) -> Iterator[Change]:
    count = len(before[table])
    for name in (name for name in table.inputs if name in after[table]):
        old, new = (column_of(project[table], name)[:count] for project in (before, after))
        for row in np.flatnonzero(old != new).tolist():
            was, became = (_noted(values[row], table.inputs[name], after.settings) for values in (old, new))
            if was != became:
                yield {"table": table.name, "key": _key_of(after, table, row), "field": name, "was": was, "is": became}
    yield from ({"table": table.name, "key": _key_of(after, table, row)} for row in range(count, len(after[table])))


def _with_changes(project: Project, changes: list[Change]) -> Project:
    notes = {name: note for name, note in project._extras.notes.items() if name != FOR_TODAY}
    return project.replace(_extras=replace(project._extras, notes=notes | ({FOR_TODAY: changes} if changes else {})))


def for_today(before: Project, after: Project) -> Project:
    """`after`, which has other cells and more rows than `before`, with those noted as for today alone."""
    new = [each for table in TABLES if after[table] is not before[table] for each in _changes(before, after, table)]
    return _with_changes(after, [*after._extras.notes.get(FOR_TODAY, ()), *new])


def _rows_with(project: Project, table: Table, key: Mapping[str, str]) -> list[int]:
    matches = [column_of(project[table], name) == value for name, value in key.items()]
    return np.flatnonzero(np.all(matches, axis=0)).tolist()


def _is_same(one: float | str | None, other: float | str | None) -> bool:
    return math.isclose(one, other) if isinstance(one, float) and isinstance(other, float) else one == other


def taken_back(project: Project) -> tuple[Project, list[Change]]:
    """The project without today's changes, and those that it still had."""
    undone: list[Change] = []
    for change in reversed(project._extras.notes.get(FOR_TODAY, ())):
        table = TABLE_NAMED[change["table"]]
        if not (rows := _rows_with(project, table, change["key"])):
            continue
        if "field" not in change:
            project = delete_rows(project, table, rows[-1:])
            undone.append(change)
            continue
        field, was = table.inputs[change["field"]], change["was"]
        if _is_same(_noted(column_of(project[table], field.name)[rows[0]], field, project.settings), change["is"]):
            was = float(f"{was / si_factor(field.kind, project.settings):.14g}") if isinstance(was, float) else was
            project = set_cells(project, table, {(rows[0], field.name): was})
            undone.append(change)
    return _with_changes(project, []), undone[::-1]
