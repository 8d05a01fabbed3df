"""The panel that chooses a table, filters it, and shares its selection with the map."""

from itertools import groupby
from typing import Any

import numpy as np
from qtpy.QtCore import QItemSelection, QItemSelectionModel, Qt, Signal
from qtpy.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from lmd_gis.gui.panels.grid import Grid
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import button, column, row
from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.fields import Table


class TablesPanel(QWidget):
    add_wanted = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.document = session.document
        self.grid = Grid(session)
        self.model, self._is_syncing = self.grid.cells, False
        self.chooser = QComboBox()
        self.filter = QLineEdit()
        self.everything = QCheckBox("All fields")
        self.chooser.addItems([table.title for table in TABLES])
        self.chooser.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.filter.setPlaceholderText("Filter rows")
        self.filter.setClearButtonEnabled(True)
        self.filter.setMaximumWidth(240)
        self.add = button("Add row", lambda: self.add_wanted.emit(self.model.table))
        self.delete = button("Delete rows", session.deleting.delete_selection)
        self.setLayout(
            column(row(self.chooser, self.filter, self.everything, None, self.add, self.delete, margin=4), self.grid)
        )
        self.chooser.activated.connect(lambda index: self.document.select(TABLES[index]))
        self.filter.textChanged.connect(self.refresh)
        self.everything.toggled.connect(self.refresh)
        self.grid.horizontalHeader().sortIndicatorChanged.connect(self._sort)
        self.grid.selectionModel().selectionChanged.connect(self._tell_selection)
        session.derived.updated.connect(self.refresh)
        session.words_changed.connect(self.refresh)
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
        model = self.model
        current = self.grid.currentIndex()
        titles = [each.title for each in self.model.columns]
        place = (model.rows[current.row()], titles[current.column()]) if current.isValid() else None
        model.filter = self.filter.text().strip().casefold()
        model.everything = self.everything.isChecked()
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
