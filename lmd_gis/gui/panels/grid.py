"""The tables as grids."""

import csv
import io
from itertools import groupby
from typing import Any

import numpy as np
from qtpy.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, Qt, Signal
from qtpy.QtGui import QKeyEvent, QKeySequence
from qtpy.QtWidgets import QApplication, QCheckBox, QComboBox, QLineEdit, QTableView, QWidget

from lmd_gis.formats.delimited import guarded, unguarded
from lmd_gis.gui.panels.cells import CellDelegate, CellModel, Column, Role, columns_of
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import button, column, row
from lmd_gis.model import editing
from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.cells import cell_text, is_null
from lmd_gis.model.fields import Table, header_key
from lmd_gis.model.problems import counted


class GridModel(CellModel):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(session, parent)
        self.rows: list[int] = []
        self.filter, self.everything = "", False
        self.sorted_by: tuple[str, bool] | None = None

    def refresh(self) -> bool:
        """Whether rows or columns changed, and not only their values."""
        self.read_problems()
        columns, count = (
            columns_of(self.session, self.table, self.everything),
            len(self.session.document.project[self.table]),
        )
        kept = np.full(count, not self.filter)
        for each in columns if self.filter else ():
            kept |= np.array([self.filter in self.shown(each, value).casefold() for value in self.values(each)], bool)
        rows = np.flatnonzero(kept).tolist()
        if key := next((each for each in columns if self.sorted_by and each.title == self.sorted_by[0]), None):
            values = self.values(key).tolist()
            filled = sorted(
                (r for r in rows if not is_null(values[r])),
                key=lambda r: _rank(values[r]),
                reverse=bool(self.sorted_by and self.sorted_by[1]),
            )
            rows = filled + [r for r in rows if is_null(values[r])]
        if (rows, columns) == (self.rows, self.columns):
            self.tell_values_changed()
            return False
        self.beginResetModel()
        self.rows, self.columns = rows, columns
        self.endResetModel()
        return True

    def cell_at(self, index: QModelIndex) -> tuple[list[int], Column]:
        return [self.rows[index.row()]], self.columns[index.column()]

    def rowCount(self, parent: Any = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: Any = None) -> int:
        return len(self.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Horizontal:
            return self.column_header(self.columns[section], role) if section < len(self.columns) else None
        return str(self.rows[section] + 1) if role == Role.DisplayRole and section < len(self.rows) else None


def _rank(value: Any) -> tuple:
    return (0, value, "") if isinstance(value, int | float) else (1, 0, cell_text(value).casefold())


class Grid(QTableView):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.cells = session, GridModel(session, self)
        self.setModel(self.cells)
        self.setItemDelegate(CellDelegate(session, self, self._same_column))
        self.setAlternatingRowColors(True)
        self.setWordWrap(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setResizeContentsPrecision(12)
        self.horizontalHeader().setMaximumSectionSize(420)
        self.horizontalHeader().setSortIndicatorClearable(True)
        self.horizontalHeader().setSortIndicatorShown(True)
        self.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        # A click on a header sorts, and does not select its column.
        self.horizontalHeader().sectionPressed.disconnect()

    def chosen(self) -> tuple[list[int], list[int]]:
        """The rows and the columns of the view that the selection touches."""
        spans = list(self.selectionModel().selection())  # type: ignore[call-overload]
        rows = sorted({index for span in spans for index in range(span.top(), span.bottom() + 1)})
        return rows, sorted({index for span in spans for index in range(span.left(), span.right() + 1)})

    def _same_column(self, index: QModelIndex) -> list[QModelIndex]:
        """An edit goes to every selected row, but for a name, which must stay unique."""
        rows = self.chosen()[0]
        spreads = index.row() in rows and self.cells.columns[index.column()].field.name != "Name"
        return [self.cells.index(each, index.column()) for each in rows] if spreads else [index]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            if len(self.chosen()[1]) == len(self.cells.columns):
                self.session.document.delete_selection()
            else:
                self.cells.write(self.selectedIndexes(), "")
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        """Whole rows come with their headers."""
        (rows, columns), model, stream = self.chosen(), self.cells, io.StringIO()
        lines = [[model.columns[index].title for index in columns]] * (len(columns) == len(model.columns))
        lines += [[model.data(model.index(each, index), Role.EditRole) for index in columns] for each in rows]
        csv.writer(stream, "excel-tab", lineterminator="\n").writerows([map(guarded, line) for line in lines])
        QApplication.clipboard().setText(stream.getvalue())

    def paste(self) -> None:
        """From the first selected cell on, adding rows as needed. With headers, columns are matched and rows added."""
        model, document, (rows, columns) = self.cells, self.session.document, self.chosen()
        text = QApplication.clipboard().text().rstrip("\r\n")
        lines = [list(map(unguarded, line)) or [""] for line in csv.reader(io.StringIO(text, newline=""), "excel-tab")]
        if len(lines) == 1 and len(lines[0]) == 1 and rows:
            model.write(self.selectedIndexes(), lines[0][0])
            return
        everything = columns_of(self.session, model.table, True)
        names = {
            header_key(text): None if c.is_result else c.field.name
            for c in everything[::-1]
            for text in (c.title, c.field.name)
        }
        known = [header_key(cell) in names for cell in lines[0]] if lines else []
        targets = model.rows[rows[0] :] if rows else []
        headers = [
            None if each.is_result else each.field.name for each in model.columns[columns[0] if columns else 0 :]
        ]
        if len(lines) > 1 and sum(known) >= min(2, len(known)):
            headers, targets = [names.get(header_key(cell), cell or None) for cell in lines.pop(0)], []
        project, added = document.project, max(0, len(lines) - len(targets))
        targets = targets + list(range(len(project[model.table]), len(project[model.table]) + added))
        cells = {
            (at, name): cell
            for at, line in zip(targets, lines, strict=False)
            for name, cell in zip(headers, line, strict=False)
            if name
        }
        if cells:
            project = editing.add_rows(project, model.table, [{}] * added) if added else project
            document.set_cells(model.table, cells, f"Paste {counted(len(lines), 'row')}", project)


class TablesPanel(QWidget):
    add_wanted = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.document, self.grid = session, session.document, Grid(session)
        self.model, self._is_syncing = self.grid.cells, False
        self.chooser, self.filter, self.everything = QComboBox(), QLineEdit(), QCheckBox("All fields")
        self.chooser.addItems([table.title for table in TABLES])
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.filter.setPlaceholderText("Filter rows")
        self.filter.setClearButtonEnabled(True)
        self.filter.setMaximumWidth(240)
        self.add = button("Add row", lambda: self.add_wanted.emit(self.model.table))
        self.delete = button("Delete rows", self.document.delete_selection)
        self.setLayout(
            column(row(self.chooser, self.filter, self.everything, None, self.add, self.delete, margin=4), self.grid)
        )
        self.chooser.activated.connect(lambda index: self.document.select(TABLES[index]))
        self.filter.textChanged.connect(self.refresh)
        self.everything.toggled.connect(self.refresh)
        self.grid.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        self.grid.selectionModel().selectionChanged.connect(self._tell_selection)
        session.updated.connect(self.refresh)
        self.document.selection_changed.connect(self._follow_selection)

    def showEvent(self, event: Any) -> None:
        self._follow_selection()
        self.refresh()

    def _sort(self, index: int, order: Qt.SortOrder) -> None:
        self.model.sorted_by = (
            (self.model.columns[index].title, order == Qt.SortOrder.DescendingOrder) if index >= 0 else None
        )
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        for index, table in enumerate(TABLES):
            self.chooser.setItemText(index, f"{table.title} ({len(self.document.project[table]):,})")
        model, current, titles = self.model, self.grid.currentIndex(), [each.title for each in self.model.columns]
        place = (model.rows[current.row()], titles[current.column()]) if current.isValid() else None
        model.filter, model.everything = self.filter.text().strip().casefold(), self.everything.isChecked()
        self._is_syncing, had_rows = True, bool(model.rows)
        was_reset = model.refresh()
        new_titles = [each.title for each in model.columns]
        if was_reset and (new_titles != titles or not had_rows):
            self.grid.resizeColumnsToContents()
        if was_reset and place and place[0] in model.rows and place[1] in new_titles:
            self.grid.setCurrentIndex(model.index(model.rows.index(place[0]), new_titles.index(place[1])))
        self._is_syncing = False
        if was_reset:
            self._follow_selection()

    def _tell_selection(self) -> None:
        if not self._is_syncing:
            self.document.select(self.model.table, (self.model.rows[index] for index in self.grid.chosen()[0]))

    def _follow_selection(self) -> None:
        selection, model = self.document.selection, self.model
        self.delete.setEnabled(bool(selection.rows))
        if not self.isVisible():
            return
        if selection.table is not model.table:
            self.show_table(selection.table)
        wanted = np.flatnonzero(np.isin(model.rows, selection.rows)).tolist()
        if wanted == self.grid.chosen()[0]:
            return
        spans = QItemSelection()
        for _, run in groupby(enumerate(wanted), lambda pair: pair[1] - pair[0]):
            indexes = [index for _, index in run]
            spans.select(model.index(indexes[0], 0), model.index(indexes[-1], len(model.columns) - 1))
        self._is_syncing = True
        if wanted:
            first = model.index(wanted[0], max(0, self.grid.columnAt(0)))
            self.grid.selectionModel().setCurrentIndex(first, QItemSelectionModel.SelectionFlag.NoUpdate)
        self.grid.selectionModel().select(spans, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._is_syncing = False

    def show_table(self, table: Table) -> None:
        self._is_syncing = True
        self.model.beginResetModel()
        self.model.table, self.model.rows, self.model.columns = table, [], []
        self.model.endResetModel()
        self.chooser.setCurrentIndex(TABLES.index(table))
        self.filter.clear()
        self.grid.horizontalHeader().setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self._is_syncing = False
        self.refresh()

    def show_cell(self, at: int, field: str | None) -> None:
        """Go to a cell of the selected table."""
        self.filter.clear()
        if field in self.model.table.inputs and field not in (each.field.name for each in self.model.columns):
            self.everything.setChecked(True)
        names = [each.field.name for each in self.model.columns]
        if at in self.model.rows:
            self.grid.setCurrentIndex(
                self.model.index(self.model.rows.index(at), names.index(field) if field in names else 0)
            )
            self.grid.setFocus()
