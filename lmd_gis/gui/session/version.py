"""One version of a day, and how its rows are known again in other versions."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, islice
from pathlib import Path

import pandas as pd

from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import column_of, rename_in_plan
from lmd_gis.model.fields import Table
from lmd_gis.model.plan import Plan, is_current
from lmd_gis.model.problems import InputError
from lmd_gis.model.project import Project

# The tables by whose rows a plan says who goes where.
_TRACKED = (ORDERS, ROUTES)
_unused_ids = count()

RowIds = Mapping[Table, Sequence[int]]


@dataclass(eq=False)
class OpenDay:
    """A day from New or Open until the next, and the file that it belongs in."""

    title: str
    path: Path | None = None
    saved: "Version | None" = None
    # Of the file's tables, as they were read or written.
    file_digest: bytes | None = None
    # Where each save that has not ended is writing, the latest last.
    saving_to: list[Path] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Version:
    """A project and its plan. Neither is ever changed, so undoing is going back to an earlier version.

    Each order and route has a row id, which outlasts renaming and the deletion of other rows. The plan's rows have
    the ids that they were planned with, and always the names that those rows have now. So whatever joins this plan to
    this project by name is right, and nothing else may be joined by name.
    """

    day: OpenDay
    project: Project
    row_ids: RowIds
    plan: Plan | None = None
    plan_ids: RowIds = field(default_factory=dict)
    # The plan has followed the clock since an edit, so its figures are right, but no search has seen that edit.
    is_stale: bool = False

    @classmethod
    def first(cls, day: OpenDay, project: Project, plan: Plan | None = None) -> "Version":
        """In a file, names are all that joins a plan to its project."""
        row_ids = {table: _new_ids(len(project[table])) for table in _TRACKED}
        plan_ids = {table: _ids_by_name(plan[table], project[table], row_ids[table]) for table in _TRACKED if plan}
        return cls(day, project, row_ids, plan, plan_ids)

    def edited(self, project: Project, replaced: Collection[Table] = ()) -> "Version":
        """After an edit that changes cells and adds rows at the end. A `replaced` table is known again by its names."""
        row_ids: dict[Table, Sequence[int]] = {}
        for table, ids in self.row_ids.items():
            added = len(project[table]) - len(ids)
            if table in replaced or added < 0:
                row_ids[table] = _ids_by_name(project[table], self.project[table], ids)
            else:
                row_ids[table] = [*ids, *_new_ids(added)] if added else ids
        return self._with_rows(project, row_ids)

    def after_deleting(self, project: Project, table: Table, rows: Iterable[int]) -> "Version":
        gone, row_ids = set(rows), dict(self.row_ids)
        if table in row_ids:
            row_ids[table] = [each for row, each in enumerate(row_ids[table]) if row not in gone]
        return self._with_rows(project, row_ids)

    def with_plan(self, plan: Plan | None, origin: "Version | None" = None) -> "Version":
        """`origin` is the version that the plan was made for, if that is another."""
        origin = origin or self
        return replace(origin, plan=plan, plan_ids=origin.row_ids, is_stale=False)._with_rows(
            self.project, self.row_ids
        )

    def row_of(self, origin: "Version", table: Table, row: int) -> int | None:
        """Where a row of another version is in this one. None if it is gone."""
        ids = origin.row_ids[table]
        return row if ids is self.row_ids[table] else self._rows[table].get(ids[row])

    def rows_of(self, origin: "Version", table: Table, rows: Iterable[int]) -> list[int]:
        """Those of another version's rows that are in this one."""
        return [found for row in rows if (found := self.row_of(origin, table, row)) is not None]

    def orders_of(self, origin: "Version", rows: Sequence[int]) -> list[int]:
        """As `rows_of`, but raises `InputError` if all are gone."""
        if found := self.rows_of(origin, ORDERS, rows):
            return found
        raise InputError(f"The {'order is' if len(rows) == 1 else 'orders are'} no longer there.")

    def route_of(self, origin: "Version", route: int) -> int:
        if (found := self.row_of(origin, ROUTES, route)) is None:
            raise InputError("The route is no longer there.")
        return found

    @property
    def is_out_of_date(self) -> bool:
        return self.plan is not None and (self.is_stale or not is_current(self.plan, self.project))

    @cached_property
    def _rows(self) -> dict[Table, dict[int, int]]:
        return {table: {each: row for row, each in enumerate(ids)} for table, ids in self.row_ids.items()}

    def _with_rows(self, project: Project, row_ids: RowIds) -> "Version":
        plan = self.plan
        for table in _TRACKED:
            if plan is not None and (
                project[table] is not self.project[table] or row_ids[table] != self.row_ids[table]
            ):
                renames = _renames(plan[table], self.plan_ids[table], project[table], row_ids[table])
                plan = rename_in_plan(plan, table, renames) if renames else plan
        return Version(self.day, project, row_ids, plan, self.plan_ids, self.is_stale)


def _new_ids(how_many: int) -> list[int]:
    return list(islice(_unused_ids, how_many))


def _ids_of_names(rows: pd.DataFrame, ids: Sequence[int]) -> dict[str, int]:
    """A name that is used twice means its first row, as it does to `PlanView`."""
    return {name: each for name, each in zip(column_of(rows, "Name")[::-1], ids[::-1], strict=True) if name}


def _ids_by_name(rows: pd.DataFrame, known_rows: pd.DataFrame, known_ids: Sequence[int]) -> list[int]:
    known = _ids_of_names(known_rows, known_ids)
    return [known.pop(name) if name in known else next(_unused_ids) for name in column_of(rows, "Name")]


def _renames(planned: pd.DataFrame, plan_ids: Sequence[int], rows: pd.DataFrame, ids: Sequence[int]) -> dict[str, str]:
    """What gives a plan's rows their present names. One that is gone or has no name of its own gets out of the way."""
    owners = _ids_of_names(rows, ids)
    names = {each: name for name, each in owners.items()}
    old_names = column_of(planned, "Name")
    taken, renames = {*owners, *old_names}, {}
    for old, each in zip(old_names, plan_ids, strict=True):
        new = names.get(each, old)
        if each not in names and old in owners:
            while new in taken:
                new += " (former)"
            taken.add(new)
        if new != old:
            renames[old] = new
    return renames
