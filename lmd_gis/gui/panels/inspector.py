"""The selected thing: what happens to it and why, and its fields."""

from typing import Any

from qtpy.QtCore import QModelIndex, Qt
from qtpy.QtWidgets import QAbstractItemView, QCheckBox, QHeaderView, QTableView, QWidget

from lmd_gis.dispatch.explain.descriptions import describe, title_of
from lmd_gis.gui.panels.cells import CellModel, Column, Role, columns_of
from lmd_gis.gui.panels.editors import CellDelegate
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import column, label, row
from lmd_gis.model.problems import counted


class _Fields(CellModel):
    """A row for each field, with the value that the selected rows share."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(session, parent)
        self.rows: list[int] = []

    def refresh(self, everything: bool) -> None:
        selection = self.session.document.selection
        columns = [c for c in columns_of(self.session, selection.table, everything) if not c.is_result or everything]
        columns = [c for c in columns if len(selection.rows) == 1 or c.field.name != "Name"] if selection.rows else []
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

    def cell_at(self, index: QModelIndex) -> tuple[list[int], Column]:
        return self.rows, self.columns[index.row()]

    def rowCount(self, parent: Any = None) -> int:
        return len(self.columns)

    def columnCount(self, parent: Any = None) -> int:
        return 1

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        is_field = orientation == Qt.Orientation.Vertical and section < len(self.columns)
        return self.column_header(self.columns[section], role) if is_field else None


class Inspector(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.fields = _Fields(session, self)
        self.view = QTableView()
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
        self.story.setText("\n\n".join(filter(None, lines)))
