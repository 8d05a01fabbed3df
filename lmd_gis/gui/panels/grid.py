"""One table as a grid that sorts, filters, copies and pastes."""

import csv
import io
from typing import Any

import numpy as np
from qtpy.QtCore import QModelIndex, Qt
from qtpy.QtGui import QKeyEvent, QKeySequence
from qtpy.QtWidgets import QApplication, QTableView, QWidget

from lmd_gis.formats.delimited import guarded, unguarded
from lmd_gis.gui.panels.cells import CellModel, Column, Role, columns_of
from lmd_gis.gui.panels.editors import CellDelegate
from lmd_gis.gui.session import Session
from lmd_gis.model import editing
from lmd_gis.model.fields import header_key
from lmd_gis.model.problems import counted
from lmd_gis.model.settings import title_with_unit
from lmd_gis.model.values.cells import cell_text, is_null


class GridModel(CellModel):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(session, parent)
        self.rows: list[int] = []
        self.filter, self.everything = "", False
        self.sorted_by: tuple[str, bool] | None = None

    def refresh(self) -> bool:
        """Whether rows or columns changed, and not only their values."""
        self.read_problems()
        columns = columns_of(self.session, self.table, self.everything)
        count = len(self.session.document.project[self.table])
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
                self.session.deleting.delete_selection()
            else:
                self.cells.write(self.selectedIndexes(), "")
        else:
            super().keyPressEvent(event)

    def copy(self) -> None:
        """Whole rows come with their headers."""
        rows, columns = self.chosen()
        model = self.cells
        stream = io.StringIO()
        lines = [[model.columns[index].title for index in columns]] if len(columns) == len(model.columns) else []
        lines += [[model.data(model.index(each, index), Role.EditRole) for index in columns] for each in rows]
        csv.writer(stream, "excel-tab", lineterminator="\n").writerows([map(guarded, line) for line in lines])
        QApplication.clipboard().setText(stream.getvalue())

    def paste(self) -> None:
        """From the first selected cell on, adding rows as needed. With headers, columns are matched and rows added."""
        model = self.cells
        document = self.session.document
        rows, columns = self.chosen()
        text = QApplication.clipboard().text().rstrip("\r\n")
        lines = [list(map(unguarded, line)) or [""] for line in csv.reader(io.StringIO(text, newline=""), "excel-tab")]
        if len(lines) == 1 and len(lines[0]) == 1 and rows:
            model.write(self.selectedIndexes(), lines[0][0])
            return
        everything = columns_of(self.session, model.table, True)
        names = {
            header_key(text): None if c.is_result else c.field.name
            for c in everything[::-1]
            for text in (c.title, c.field.name, title_with_unit(c.field.name, c.field, document.project.settings))
        }
        known = [header_key(cell) in names for cell in lines[0]] if lines else []
        targets = model.rows[rows[0] :] if rows else []
        headers = [
            None if each.is_result else each.field.name for each in model.columns[columns[0] if columns else 0 :]
        ]
        if len(lines) > 1 and sum(known) >= min(2, len(known)):
            headers = [names.get(header_key(cell), cell or None) for cell in lines.pop(0)]
            targets = []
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
            project = editing.set_cells(project, model.table, cells, adds_columns=True)
            document.apply(f"Paste {counted(len(lines), 'row')}", project)
