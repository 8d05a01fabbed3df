"""What the user is working on, its history, and what is selected in it."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
from qtpy.QtCore import QObject, Signal
from qtpy.QtGui import QUndoCommand, QUndoStack

from lmd_gis.drawing.map.selection import Selection
from lmd_gis.gui.session.version import OpenDay, Version
from lmd_gis.model import editing
from lmd_gis.model.catalogue import ORDERS, POINT_BARRIERS, ROUTES
from lmd_gis.model.fields import Table
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import counted
from lmd_gis.model.project import Project
from lmd_gis.model.settings import DEFAULTS, read_settings
from lmd_gis.model.shift_ends import with_ends_kept
from lmd_gis.streets.country import SIGNS_MILES
from lmd_gis.streets.source import Streets

UNTITLED = "Untitled"
# Versions share the tables that an edit leaves alone, so this many fit in memory even for a large day.
_UNDO_STEPS = 200
# A three-point turn in a quiet street.
TURN_ROUND_SECONDS = 30


def new_project() -> Project:
    day = {"earliest_route_start_date": date.today(), "earliest_route_start_time": "08:00", "max_route_total_time": 480}
    return Project(settings=read_settings(day | {"tidiness": 0.3, "turn_round_time": TURN_ROUND_SECONDS / 60})[0])


class _Step(QUndoCommand):
    def __init__(self, text: str, enter: Callable[[Version], None], before: Version, after: Version) -> None:
        super().__init__(text)
        self._enter, self._before, self.after = enter, before, after

    def redo(self) -> None:
        self._enter(self.after)

    def undo(self) -> None:
        self._enter(self._before)


class Document(QObject):
    superseded = Signal()  # just before `changed`, so that work on the last version is dropped before more is begun
    changed = Signal()
    selection_changed = Signal()
    opened = Signal()
    orders_corrected = Signal(object, object)  # by hand: the version before, and the rows

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.version = Version.first(OpenDay(UNTITLED), new_project())
        self.day.saved = self.version
        self.selection = Selection()
        self.is_amending = False
        self.history = QUndoStack(self)
        self.history.setUndoLimit(_UNDO_STEPS)

    @property
    def day(self) -> OpenDay:
        return self.version.day

    @property
    def project(self) -> Project:
        return self.version.project

    @property
    def plan(self) -> Plan | None:
        return self.version.plan

    @property
    def is_out_of_date(self) -> bool:
        return self.version.is_out_of_date

    @property
    def is_modified(self) -> bool:
        return self.version is not self.day.saved

    def open(self, day: OpenDay, project: Project, plan: Plan | None = None, is_saved: bool = True) -> None:
        self.history.clear()
        self.selection = Selection()
        self.version = Version.first(day, project, plan)
        day.saved = self.version if is_saved else None
        self.opened.emit()
        self._announce()
        self.selection_changed.emit()

    def push(self, text: str | None, version: Version) -> None:
        """One undoable step or, with no text, a part of the last."""
        if text is not None:
            self.history.push(_Step(text, self._enter, self.version, version))
            return
        if isinstance(last := self.history.command(self.history.index() - 1), _Step):
            last.after = version
        self.is_amending = True
        try:
            self._enter(version)
        finally:
            self.is_amending = False

    def _enter(self, version: Version) -> None:
        before, selection = self.version, self.selection
        table, self.version = selection.table, version
        if table in version.row_ids:
            rows = tuple(version.rows_of(before, table, selection.rows))
        else:
            rows = selection.rows if len(version.project[table]) >= len(before.project[table]) else ()
        if rows != selection.rows:
            self.selection = Selection(table, rows)
        self._announce()
        if rows != selection.rows:
            self.selection_changed.emit()

    def _announce(self) -> None:
        self.superseded.emit()
        self.changed.emit()

    def select(self, table: Table, rows: Iterable[int] = (), clicked_at: tuple[float, float] | None = None) -> None:
        selection = Selection(table, tuple(dict.fromkeys(map(int, rows))), clicked_at)
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit()

    def apply(self, text: str, project: Project, replaced: Collection[Table] = ()) -> None:
        """An edit that changes cells, adds rows at the end, or has `replaced` whole tables. The plan stays."""
        self.push(text, self.version.edited(project, replaced))

    def set_streets(self, source: Streets | Path, country: str = "") -> None:
        """A file is read when it is needed, so that a large one can be cut to the orders.

        A new day takes the country's unit of distance, as long as no figure in it would change its meaning.
        """
        is_file = isinstance(source, Path)
        settings = self.project.settings.replace(streets=source if is_file else None)
        if country in SIGNS_MILES and self._has_no_distances_yet():
            settings = settings.replace(distance_units="miles")
        project = self.project.replace(
            settings=settings, streets=None if is_file else source, _notes=self.project._notes
        )
        self.apply("Change the streets", project)

    def _has_no_distances_yet(self) -> bool:
        project, settings = self.project, self.project.settings
        is_new = self.day.title == UNTITLED and project.streets is None and settings.streets is None
        is_unstated = settings.distance_units == DEFAULTS["distance_units"] and settings.soft_zone_cost is None
        return is_new and is_unstated and not any(len(project[table]) for table in (ROUTES, POINT_BARRIERS))

    def add_reference(self, name: str, layer: gpd.GeoDataFrame) -> None:
        """It takes the place of any reference layer of that name."""
        self._set_references(f"Add {name}", {**self.project._extras.reference_layers, name: layer})

    def remove_reference(self, name: str) -> None:
        layers = dict(self.project._extras.reference_layers)
        if layers.pop(name, None) is not None:
            self._set_references(f"Remove {name}", layers)

    def _set_references(self, text: str, layers: Mapping[str, gpd.GeoDataFrame]) -> None:
        self.apply(text, self.project.replace(_extras=replace(self.project._extras, reference_layers=layers)))

    def clear_plan(self) -> None:
        self.push("Clear the plan", self.version.with_plan(None))

    def set_cells(self, table: Table, cells: editing.Cells, text: str | None = None) -> None:
        before, edited = self.version, editing.set_cells(self.project, table, cells)
        edited = with_ends_kept(self.project, edited) if table is ROUTES else edited
        self.apply(text or f"Edit {table.title.lower()}", edited)
        if table is ORDERS:
            self.orders_corrected.emit(before, list({row for row, _ in cells}))

    def add_rows(self, table: Table, rows: Sequence[Mapping[str, Any]] | pd.DataFrame) -> None:
        first = len(self.project[table])
        self.apply(f"Add {counted(len(rows), table.noun)}", editing.add_rows(self.project, table, rows))
        self.select(table, range(first, first + len(rows)))

    def add_named(self, table: Table, **cells: Any) -> None:
        """Add one row, with a name of its own if the table has names."""
        names = {"Name": editing.free_names(self.project, table)[0]} if "Name" in table.inputs else {}
        self.add_rows(table, [names | cells])
