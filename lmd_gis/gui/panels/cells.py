"""How a table's cells are shown and written, in the grid and in the inspector alike."""

from datetime import datetime, time
from typing import Any, NamedTuple

from qtpy.QtCore import QAbstractTableModel, QModelIndex, Qt
from qtpy.QtGui import QColor
from qtpy.QtWidgets import (
    QWidget,
)

from lmd_gis.drawing.theme import faded
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.typed_in import write_typed
from lmd_gis.gui.widgets import tip
from lmd_gis.model.catalogue import ADDRESS_BOOK, ORDERS
from lmd_gis.model.columns.headers import is_set_aside
from lmd_gis.model.everyday_words import everyday_title
from lmd_gis.model.fields import Field, Kind, Shape, Table
from lmd_gis.model.normalising import LATITUDE, LONGITUDE
from lmd_gis.model.problems import Problem
from lmd_gis.model.settings import title_with_unit
from lmd_gis.model.values.cells import cell_text, is_null

FIELD_ROLE = Qt.ItemDataRole.UserRole
Role = Qt.ItemDataRole

# Shown even while empty. The other fields appear once they hold a value, or on request.
_EVERYDAY = {"Name", "Address", "ServiceTime", "TimeWindowStart", "TimeWindowEnd", "DeliveryQuantity_1", "Capacity_1"}
_EVERYDAY |= {"StartDepotName", "EndDepotName", "EarliestStartTime", "MaxTotalTime", "FixedCost", "CostPerUnitTime"}
_EVERYDAY |= {"CostPerUnitDistance", "BarrierType", "FullEdge", "Additional_Time", "ScaledTimeFactor", "IsPaid", "Note"}
_EVERYDAY |= {"CurbApproach", "MaxViolationTime", "TimeWindows", "ActiveFrom", "ActiveUntil", "TravelMode"}
_EVERYDAY |= {"MaxTransitTime", "StartFlexibility", "StartDepotServiceTime"}
_EVERYDAY_LIVE = {"Outcome", "ActualDepartTime", "ActualStartTime", "ActualEndTime"}
_EVERYDAY_RESULTS = {"ArriveTime", "DepartTime", "WaitTime", "ViolationTime", "Status", "Reason"}
_EVERYDAY_RESULTS |= {"OrderCount", "TotalCost", "TotalTime", "TotalDistance", "StartTime", "EndTime"}
_PASSED_THROUGH = "Not a field: it is passed through."
# A cell for several rows is worked out at each repaint, so it looks at no more of them than this.
_MOST_COMPARED = 200
# A longer text is cut off in a usual column, so its tooltip shows it whole.
_FITTING_LETTERS = 20


class Column(NamedTuple):
    field: Field
    title: str
    is_result: bool = False

    @property
    def is_fixed(self) -> bool:
        """A column that was read into another only records what the file said."""
        return self.is_result or is_set_aside(self.field.name)


def columns_of(session: Session, table: Table, everything: bool) -> list[Column]:
    frame, settings = session.document.project[table], session.document.project.settings

    capacities = {f"Capacity_{n}" for n, name in enumerate(settings.quantity_names or (), 1) if name}

    def titled(field: Field, is_result: bool = False) -> Column:
        if session.shows_field_names or field.help == _PASSED_THROUGH:
            return Column(field, title_with_unit(field.name, field, settings), is_result)
        return Column(field, everyday_title(table, field, settings), is_result)

    def is_shown(field: Field) -> bool:
        is_everyday = field.required or table is ADDRESS_BOOK or field.name in _EVERYDAY or field.name in capacities
        return everything or is_everyday or (field.name in frame and frame[field.name].notna().any())

    fields = sorted(filter(is_shown, table.fields), key=lambda field: field.name not in ("Name", "Address"))
    fields += [LONGITUDE, LATITUDE] if table.shape is Shape.POINT else []
    live = [field for field in table.live if settings.now is not None and (everything or field.name in _EVERYDAY_LIVE)]
    fields += live
    known = {*table.columns, *(table.live_fields if live else ()), LONGITUDE.name, LATITUDE.name, "geometry"}
    fields += [Field(name, Kind.TEXT, _PASSED_THROUGH) for name in frame.columns if name not in known]
    results = [titled(field, True) for field in table.results if everything or field.name in _EVERYDAY_RESULTS]
    if table is ORDERS:
        results[:0] = [
            Column(table.inputs[n], title, True) for n, title in (("RouteName", "On route"), ("Sequence", "Stop"))
        ]
    return [*map(titled, fields), *(results if session.derived.plan_view.plan else ())]


class CellModel(QAbstractTableModel):
    """Subclasses say which rows and column of the table an index stands for."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.session, self.table = session, ORDERS
        self.columns: list[Column] = []
        self.problems: dict[tuple[int, str], Problem] = {}

    def cell_at(self, index: QModelIndex) -> tuple[list[int], Column]:
        raise NotImplementedError

    def tell_values_changed(self) -> None:
        if self.rowCount() and self.columnCount():
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, self.columnCount() - 1))

    def read_problems(self) -> None:
        own = [problem for problem in self.session.derived.problems if problem.table == self.table.name and problem.row]
        self.problems = {((p.row or 0) - 1, p.field or "Name"): p for p in sorted(own, key=lambda p: p.is_error)}

    def values(self, column: Column) -> Any:
        plan_view = self.session.derived.plan_view
        # A hidden panel may still list a passed-through column that an edit has removed.
        name, frame = column.field.name, plan_view.project[self.table]
        if name not in self.table.columns and name not in frame and column.field not in (LONGITUDE, LATITUDE):
            return [None] * len(frame)
        return (plan_view.result if column.is_result else plan_view.given)(self.table, column.field.name)

    def shown(self, column: Column, value: Any) -> str:
        if is_null(value):
            return ""
        if column.field.codes and value in column.field.codes:
            return column.field.codes[int(value)]
        is_rounded = column.is_result or column.field in self.table.live
        if isinstance(value, datetime | time) and (is_rounded or not (value.tzinfo or value.second)):
            is_today = (
                isinstance(value, time)
                or value.date() == self.session.document.project.settings.earliest_route_start_date
            )
            return value.strftime("%H:%M" if is_today else "%Y-%m-%d %H:%M")
        return cell_text(
            round(value, 2) if column.is_result and isinstance(value, float) and "Snap" not in column.title else value
        )

    def flags(self, index: QModelIndex) -> Qt.ItemFlag:  # type: ignore[override]
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return flags if not index.isValid() or self.cell_at(index)[1].is_fixed else flags | Qt.ItemFlag.ItemIsEditable

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:  # type: ignore[override]
        rows, column = self.cell_at(index)
        theme = self.session.theme
        if role in (Role.DisplayRole, Role.EditRole):
            values = self.values(column)
            texts = {
                self.shown(column, values[row]) if role == Role.DisplayRole else typed_text(values[row])
                for row in rows[:_MOST_COMPARED]
                if row < len(values)
            }
            return texts.pop() if len(texts) == 1 else "(several)" if texts and role == Role.DisplayRole else ""
        problem = None if column.is_result else self.problems.get((rows[0], column.field.name))
        if role == Role.BackgroundRole and problem:
            return faded(theme.error if problem.is_error else theme.warning, 0.25)
        if role == Role.ForegroundRole and column.is_fixed:
            return QColor(theme.faint)
        if role == Role.ToolTipRole:
            if not problem and len(text := self.data(index)) > _FITTING_LETTERS:
                return tip(text)
            return tip(self.session.worded(problem.message if problem else column.field.help, self.table))
        return column.field if role == FIELD_ROLE else None

    def column_header(self, column: Column, role: int) -> Any:
        if role == Role.ToolTipRole:
            return tip(f"{column.field.name}: {column.field.help}")
        return column.title if role == Role.DisplayRole else None

    def write(self, indexes: list[QModelIndex], text: str) -> None:
        """One value into many cells, as one step. Cells that already show it are left as they are."""
        cells: dict[tuple[int, str], str] = {}
        for rows, column in map(self.cell_at, indexes):
            if not column.is_fixed:
                values = self.values(column)
                cells |= {(row, column.field.name): text for row in rows if typed_text(values[row]) != text}
        if cells:
            write_typed(self.session, self.table, cells)


def typed_text(value: Any) -> str:
    if isinstance(value, datetime | time) and not (value.tzinfo or value.second or value.microsecond):
        return value.isoformat(" ", "minutes") if isinstance(value, datetime) else value.isoformat("minutes")
    return cell_text(value)
