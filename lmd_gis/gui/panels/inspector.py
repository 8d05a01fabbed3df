"""The selected thing: what happens to it and why, and its fields."""

from typing import Any, cast

from qtpy.QtCore import QModelIndex, Qt
from qtpy.QtGui import QColor, QKeyEvent
from qtpy.QtWidgets import QAbstractItemView, QCheckBox, QHeaderView, QTableView, QWidget

from lmd_gis.dispatch.explain.descriptions import describe, title_of
from lmd_gis.drawing.map.symbols import font_of
from lmd_gis.gui.panels.cells import CellModel, Column, Role, columns_of
from lmd_gis.gui.panels.editors import CellDelegate
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import column, label, row
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.everyday_words import GROUPS, group_of
from lmd_gis.model.fields import Field, Kind
from lmd_gis.model.normalising import LATITUDE, LONGITUDE
from lmd_gis.model.problems import counted

# Shown even while empty. The other tables have few fields, and show those that their grids do.
_USUAL = {
    ORDERS: ("Name", "Address", "Note", "ServiceTime", "TimeWindowStart", "TimeWindowEnd", "DeliveryQuantity_1"),
    ROUTES: (
        "Name",
        "TravelMode",
        "StartDepotName",
        "EndDepotName",
        "EarliestStartTime",
        "StartFlexibility",
        "StartDepotServiceTime",
        "MaxTotalTime",
        "Capacity_1",
    ),
}
_HEADING, _PLANNED, _FEW_FIELDS = Field("", Kind.TEXT, ""), "In the plan", 6


class _Fields(CellModel):
    """A row for each field, with the value that the selected rows share."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(session, parent)
        self.rows: list[int] = []

    def refresh(self, everything: bool) -> None:
        selection = self.session.document.selection
        columns = [c for c in columns_of(self.session, selection.table, everything) if not c.is_result or everything]
        columns = [c for c in columns if len(selection.rows) == 1 or c.field.name != "Name"] if selection.rows else []
        columns = _in_groups([c for c in columns if everything or self._is_worth_a_row(c)])
        is_same = (selection.table, list(selection.rows), columns) == (self.table, self.rows, self.columns)
        if not is_same:
            self.beginResetModel()
        self.table = selection.table
        self.rows = list(selection.rows)
        self.columns = columns
        self.read_problems()
        if is_same:
            self.tell_values_changed()
        else:
            self.endResetModel()

    def _is_worth_a_row(self, column: Column) -> bool:
        """What is filled, what is usual, and what has a problem."""
        selection, name = self.session.document.selection, column.field.name
        if name in _USUAL.get(selection.table, (name,)) or column.field in selection.table.live:
            return True
        if column.field in (LONGITUDE, LATITUDE):
            return False
        at_fault = ((selection.table.name, row + 1, name) for row in selection.rows[:1])
        has_problem = {(each.table, each.row, each.field) for each in self.session.derived.problems}.intersection(
            at_fault
        )
        frame = self.session.document.project[selection.table]
        return bool(has_problem) or (name in frame and bool(frame[name].iloc[list(selection.rows)].notna().any()))

    def cell_at(self, index: QModelIndex) -> tuple[list[int], Column]:
        return self.rows, self.columns[index.row()]

    def rowCount(self, parent: Any = None) -> int:
        return len(self.columns)

    def columnCount(self, parent: Any = None) -> int:
        return 1

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        is_field = orientation == Qt.Orientation.Vertical and section < len(self.columns)
        if is_field and self.columns[section].field is _HEADING:
            return {Role.DisplayRole: self.columns[section].title.upper(), Role.FontRole: font_of(10, bold=True)}.get(
                Role(role)
            )
        return self.column_header(self.columns[section], role) if is_field else None

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:  # type: ignore[override]
        if self.columns[index.row()].field is _HEADING:
            return QColor(self.session.theme.window) if role == Role.BackgroundRole else None
        return super().data(index, role)


def _in_groups(columns: list[Column]) -> list[Column]:
    """Each under a heading, unless there are only a few."""
    if len(columns) <= _FEW_FIELDS:
        return columns
    groups: dict[str, list[Column]] = {group: [] for group in (*GROUPS, _PLANNED)}
    for each in columns:
        groups[_PLANNED if each.is_result else group_of(each.field)].append(each)
    return [each for title, own in groups.items() if own for each in (Column(_HEADING, title, is_result=True), *own)]


class _FieldsView(QTableView):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            cast(CellModel, self.model()).write(self.selectedIndexes(), "")
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """Typing on a heading would jump to a field that starts so, and the next key would overwrite it."""


class Inspector(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.fields = _Fields(session, self)
        self.view = _FieldsView()
        self.title = label(style="heading")
        self.story = label()
        self.everything = QCheckBox("All fields")
        self.story.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.view.setModel(self.fields)
        self.view.setItemDelegate(CellDelegate(session, self.view, lambda index: [index]))
        self.view.setEditTriggers(self.view.editTriggers() | QAbstractItemView.EditTrigger.SelectedClicked)
        self.view.setWordWrap(False)
        self.view.horizontalHeader().hide()
        self.view.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.view.verticalHeader().setMaximumWidth(205)
        heading = row(self.title, self.everything)
        heading.setStretch(0, 1)
        self.setLayout(column(column(heading, self.story, margin=8), self.view))
        self.everything.toggled.connect(self.refresh)
        session.derived.updated.connect(self.refresh)
        session.words_changed.connect(self.refresh)
        session.explaining.answered.connect(self.refresh)
        session.document.selection_changed.connect(self.refresh)

    def showEvent(self, event: Any) -> None:
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        plan_view = self.session.derived.plan_view
        table = self.session.document.selection.table
        rows = self.session.document.selection.rows
        self.fields.refresh(self.everything.isChecked())
        self.everything.setVisible(bool(rows))
        if len(rows) != 1:
            self.title.setText(counted(len(rows), table.noun) if rows else "Nothing is selected")
            self.story.setText(
                "A value set here goes to all of them."
                if rows
                else "Click something on the map, or in a list or table."
            )
            return
        lines = ["\n".join(describe(plan_view, table, rows[0]))]
        lines += self.session.explaining.answer.paragraphs
        own = (problem for (at, _), problem in self.fields.problems.items() if at == rows[0])
        lines += [problem.message for problem in own if problem.message not in lines[0]]
        self.title.setText(title_of(plan_view, table, rows[0]))
        self.story.setText(self.session.worded("\n\n".join(filter(None, lines)), table))
