"""Adding a file's layer to the project, with a preview and every guess open to correction."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pandas as pd
from qtpy.QtCore import Qt
from qtpy.QtWidgets import (
    QAbstractItemView,
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QRadioButton,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from lmd_gis.dispatch.edit.newer_sheet import Merged, with_newer_sheet
from lmd_gis.dispatch.edit.renumbering import new_numbers, renumbered, with_numbers
from lmd_gis.dispatch.explain.imports import is_a_newer_sheet, merge_text, summary_of, twins_of
from lmd_gis.dispatch.tomorrow.new_orders import owed_elsewhere, with_new_orders, with_owed_renamed
from lmd_gis.formats.layer import Layer
from lmd_gis.formats.readers.column_guessing import (
    Reading,
    ReadLayer,
    apply_reading,
    guess_columns,
    guess_reading,
    is_remembered,
    remember_reading,
)
from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.dialogs.stop_time import lacks_service_times, with_minutes_per_stop
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.widgets import configured, label, row, tip
from lmd_gis.model import editing
from lmd_gis.model.catalogue import ORDER_PAIRS, ORDER_SPECIALTIES, ORDERS, TABLE_NAMED, TABLES
from lmd_gis.model.column_targets import MAY_REPEAT, about_target, targets_of
from lmd_gis.model.everyday_words import target_title
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Alarm, InputError, Problem, counted, listed
from lmd_gis.model.project import Project
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.validation.wanted_vehicles import with_wanted_vehicles
from lmd_gis.model.values.cells import cell_text

# What fits the dialog, and what can be checked again at once after each choice.
_PREVIEW_ROWS, _CHECKED_ROWS = 8, 2000
_VERDICT_HEIGHT, _MOST_WARNINGS = 130, 50
# The banner has room for these, and the dialog has shown them all.
_MOST_SAID = 2
_KEEP = "(keep as it is)"


class ImportDialog(Form):
    def __init__(self, parent: QWidget, canvas: Canvas, path: Path, layers: list[Layer]) -> None:
        super().__init__(parent, f"Add {path.name}", "Add")
        self.path = path
        self.canvas, self.document, self.layers = canvas, canvas.session.document, layers
        self.layer_box = QComboBox()
        self.table_box = QComboBox()
        self.dates = QComboBox()
        self.crs = QLineEdit()
        self.layer_box.addItems([f"{layer.name} ({counted(len(layer.frame), 'row')})" for layer in layers])
        for table in TABLES:
            self.table_box.addItem(table.title, table.name)
        self.table_box.addItem("Only show it, as a reference layer", None)
        for text, day_first in (
            ("As the values tell", None),
            ("Day first: 31/12", True),
            ("Month first: 12/31", False),
        ):
            self.dates.addItem(text, day_first)
        self.append = configured(QRadioButton("Add to the rows there"), checked=True)
        self.revise = QRadioButton("Add, and update those of the same name")
        self.replace = QRadioButton("Replace them")
        self.both = configured(QCheckBox(), checked=True)
        self.preview = configured(QTableWidget(), editTriggers=QAbstractItemView.EditTrigger.NoEditTriggers)
        self.verdict = configured(QPlainTextEdit(), readOnly=True, maximumHeight=_VERDICT_HEIGHT)
        self.minutes = configured(QLineEdit(), placeholderText="none", maximumWidth=80)
        self.minutes_row = QWidget()
        asking = label("minutes at each stop. No column gives a service time.", wraps=False)
        self.minutes_row.setLayout(row(self.minutes, asking, None))
        self.preview.verticalHeader().hide()
        self.preview.setWordWrap(False)
        self.mappings: dict[str, QComboBox] = {}
        form = self.form = QFormLayout()
        for text, editor in (
            ("Layer", self.layer_box),
            ("These are", self.table_box),
            ("Coordinate system", self.crs),
            ("Dates", self.dates),
        ):
            form.addRow(text, editor)
        form.addRow("Rows", row(self.append, self.revise, self.replace, None))
        form.addRow("Still owed", self.both)
        form.addRow("Time per stop", self.minutes_row)
        form.setRowVisible(self.layer_box, len(layers) > 1)
        self.lay_out(
            form, label("Above each column, choose the field that it holds.", "faint"), self.preview, self.verdict
        )
        self.resize(1000, 660)
        self.layer_box.activated.connect(self._guess)
        self.table_box.activated.connect(
            lambda: self._show_columns(
                guess_columns(self.table, self.layer, self.document.project) if self.table else {}
            )
        )
        self.dates.activated.connect(self._check)
        for choice in (self.append, self.revise, self.replace, self.both):
            choice.clicked.connect(self._check)
        self.crs.editingFinished.connect(self._check)
        self._guess()

    @property
    def layer(self) -> Layer:
        return self.layers[self.layer_box.currentIndex()]

    @property
    def table(self) -> Table | None:
        return TABLE_NAMED.get(self.table_box.currentData())

    @property
    def needs_no_look(self) -> bool:
        """Whether it is one sheet of orders with columns that were confirmed before, and with nothing to ask."""
        is_known = len(self.layers) == 1 and self.table is ORDERS and is_remembered(self.layer)
        asks = self.error.text() or any(map(self.form.isRowVisible, (self.minutes_row, self.both)))
        return is_known and not asks and self.append.isChecked()

    def reading(self) -> Reading:
        columns = {header: box.currentData() for header, box in self.mappings.items() if box.currentIndex() > 0}
        if twice := [name for name, count in Counter(columns.values()).items() if count > 1 and name not in MAY_REPEAT]:
            raise InputError(f"Two columns are set to {self.canvas.session.worded(twice[0], self.table)}. Keep one.")
        return Reading(self.table_box.currentData(), columns, self.crs.text().strip() or None, self.dates.currentData())

    def _guess(self) -> None:
        guess = guess_reading(self.layer, self.document.project)
        stated = getattr(self.layer.frame, "crs", None)
        if len(self.layers) > 1:
            self.confirm.setText(f"Add layer {self.layer_box.currentIndex() + 1} of {len(self.layers)}")
        self.table_box.setCurrentIndex(self.table_box.findData(guess.table))
        self.dates.setCurrentIndex((None, True, False).index(guess.day_first))
        self.crs.setText(guess.crs or "")
        fallback = self.document.project.settings.crs or "Longitude and latitude"
        self.crs.setPlaceholderText(
            f"{stated.name}, as the file says" if stated else f"{fallback}; or a code such as EPSG:25832"
        )
        self._show_columns(guess.columns)

    def _show_columns(self, chosen: dict[str, str]) -> None:
        frame = self.layer.frame.drop(columns="geometry", errors="ignore").head(_PREVIEW_ROWS)
        table = self.table
        self.preview.clear()
        self.preview.setColumnCount(frame.shape[1])
        self.preview.setRowCount(len(frame) + 1)
        self.preview.setHorizontalHeaderLabels(list(map(str, frame.columns)))
        self.mappings = {}
        settings = None if self.canvas.session.shows_field_names else self.document.project.settings
        titles = {target: target_title(table, target, settings) for target in targets_of(table)} if table else {}
        hints = {target: tip(about_target(table, target)) for target in titles} if table else {}
        for index, (header, values) in enumerate(frame.items()):
            box = self.mappings[header] = configured(QComboBox(), enabled=table is not None, maxVisibleItems=24)
            box.addItem(_KEEP)
            for target, title in titles.items():
                box.addItem(title, target)
                box.setItemData(box.count() - 1, hints[target], Qt.ItemDataRole.ToolTipRole)
            box.setCurrentIndex(max(0, box.findData(chosen.get(header, _KEEP))))
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
            box.activated.connect(self._check)
            self.preview.setCellWidget(0, index, box)
            self.preview.setColumnWidth(index, 150)
            for at, value in enumerate(values, 1):
                self.preview.setItem(at, index, QTableWidgetItem(cell_text(value)))
        for choice in (self.append, self.replace):
            choice.setEnabled(table is not None and len(self.document.project[table]) > 0)
        self.revise.setVisible(table is ORDERS and self.replace.isEnabled())
        if table is not ORDERS and self.revise.isChecked():
            self.append.setChecked(True)
        elif table is ORDERS and self.append.isChecked() and len(self.document.project.orders):
            with suppress(InputError):
                if is_a_newer_sheet(self.document.project, self._read(_CHECKED_ROWS).frames[ORDERS]):
                    self.revise.setChecked(True)
        self._check()

    def _read(self, most_rows: int | None = None) -> ReadLayer:
        layer = self.layer
        frames, notes, settings = apply_reading(
            layer if most_rows is None else replace(layer, frame=layer.frame.head(most_rows)),
            self.reading(),
            self.document.project,
            self.replace.isChecked(),
        )
        table = self.table or next(iter(frames))
        frame = frames[table]
        if table.shape and frame.crs is None:
            raise InputError(
                "Its coordinates are not longitude and latitude. Enter their coordinate system above, or swap the two."
            )
        if self.table and "Name" in table.inputs and "Name" not in frame:
            frames[table] = frame.assign(Name=editing.free_names(self.document.project, table, len(frame)))
        if self.table is ORDERS and not self.append.isChecked() and len(self.document.project.orders):
            numbers = new_numbers(self.document.project, frames[ORDERS])
            frames = {each: with_numbers(frame, numbers) for each, frame in frames.items()}
            notes = [replace(note, message=renumbered(note.message, numbers)) for note in notes]
        return ReadLayer(frames, notes, settings)

    def _check(self) -> None:
        targets = {box.currentData() for box in self.mappings.values()}
        if len(self.layers) == 1:
            adding = "Add and update" if self.revise.isChecked() else "Add"
            self.confirm.setText("Replace" if self.replace.isChecked() and self.replace.isEnabled() else adding)
        has_coordinates = "geometry" in self.layer.frame or not targets.isdisjoint(("Longitude", "Latitude", "WKT"))
        self.form.setRowVisible(self.crs, has_coordinates or self.table is None or bool(self.crs.text()))
        try:
            frames, notes, settings = self._read(_CHECKED_ROWS)
        except InputError as error:
            self.verdict.clear()
            self.complain(str(error))
            return
        table = self.table
        # The setting `columns` has had its say in the choices above the columns.
        problems = [
            *notes,
            *(TableCheck(table, frames[table], settings.replace(columns=None)).problems if table else ()),
        ]
        self.form.setRowVisible(self.minutes_row, table is ORDERS and lacks_service_times(frames[ORDERS], settings))
        self._offer_both(frames)
        errors = [problem for problem in problems if problem.is_error]
        what_goes = self.canvas.session.worded(self._what_goes(frames))
        self.complain(
            f"{counted(len(errors), 'error')}, which you can mend after adding. "
            f"The first: {self.canvas.session.worded_problem(errors[0])}"
            if errors
            else what_goes
        )
        sentences = [summary_of(table, frames, settings)] if table else []
        sentences += filter(None, [what_goes if errors else ""])
        sentences += [self._sentence(problem) for problem in problems if not problem.is_error][:_MOST_WARNINGS]
        is_partial = len(self.layer.frame) > _CHECKED_ROWS
        heading = [f"Of the first {_CHECKED_ROWS:,} rows:"] if is_partial and table else []
        self.verdict.setPlainText("\n".join(heading + sentences))

    def _merged(self, project: Project, frames: dict[Table, pd.DataFrame]) -> Merged | None:
        """None unless orders take the place of others."""
        if self.table is not ORDERS or self.append.isChecked() or not len(project.orders):
            return None
        return with_newer_sheet(project, frames, keeps_others=self.revise.isChecked())

    def _what_goes(self, frames: dict[Table, pd.DataFrame]) -> str:
        """Or what would clash. `frames` may hold only the first rows."""
        project, table = self._project_for(frames), self.table
        if table is None or not table.keyed:
            return ""
        if table is ORDERS and not self.append.isChecked() and len(self.layer.frame) > _CHECKED_ROWS:
            try:
                frames = self._read().frames
            except InputError as error:
                return str(error)
        if merged := self._merged(project, frames):
            return merge_text(merged, self.replace.isChecked())
        if not self.append.isChecked() or not (twins := twins_of(project, table, frames[table])):
            return ""
        choice = "to update them" if table is ORDERS else "Replace them"
        return f"{listed(sorted(twins), most=3)} would be there twice. Choose {choice}, or rename."

    def _project_for(self, frames: dict[Table, pd.DataFrame]) -> Project:
        project = self.document.project
        return with_owed_renamed(project, frames[ORDERS]) if self.table is ORDERS and self.both.isChecked() else project

    def _offer_both(self, frames: dict[Table, pd.DataFrame]) -> None:
        project = self.document.project
        rows = owed_elsewhere(project, frames[ORDERS]) if self.table is ORDERS else []
        names = listed(editing.column_of(project.orders, "Name")[rows], most=3).replace("&", "&&")
        self.both.setText(
            f"Deliver the old {names} too. The file has another order of that name, which would else replace it"
        )
        self.form.setRowVisible(self.both, bool(rows))

    def apply(self) -> bool:
        frames, notes, settings = self._read()
        project, table = self._project_for(frames), self.table
        if table is None:
            frame = next(iter(frames.values()))
            if frame.geometry.isna().all():
                raise InputError("It has no shapes or coordinates to show. Choose a table for it instead.")
            self.document.add_reference(f"{self.layer.name} (reference)", frame[frame.geometry.notna()])
        else:
            if broken := [note for note in notes if note.is_error]:
                raise InputError(broken)
            if self.form.isRowVisible(self.minutes_row) and self.minutes.text().strip():
                settings = with_minutes_per_stop(settings, self.minutes.text())
            # An alarm outlasts this dialog. One on this file, or on the rows that it replaces, is outdated.
            outdated = (self.path.name, *([] if self.append.isChecked() else [table.name]))
            former = (note for note in project._notes if note.table not in outdated)
            kept = tuple(dict.fromkeys([*former, *(note for note in notes if isinstance(note, Alarm))]))
            project = project.replace(_notes=kept, **({"settings": settings} if settings != project.settings else {}))
            project, replaced = self._with_frames(project, frames)
            remember_reading(self.layer, self.reading())
            sentences = [self._sentence(note) for note in notes[:_MOST_SAID]]
            brings_all_orders = table is ORDERS and len(project.orders) == len(frames[table])
            if brings_all_orders and (dated := editing.dated_by_its_orders(project)) is not project:
                project = dated
                sentences.append(
                    f"The plan's date is now {dated.settings.earliest_route_start_date}, as in the windows."
                )
            self.document.apply(f"Add {self.layer.name}", project, replaced)
            self.document.select(table)
            self.canvas.camera.zoom_when_located()
            if sentences:
                self.canvas.session.notices.say(" ".join(sentences), "warning" if notes else "info")
        # A file of several layers stays open for the next.
        following = self.layer_box.currentIndex() + 1
        if following < len(self.layers):
            self.layer_box.setCurrentIndex(following)
            self.buttons.button(self.buttons.StandardButton.Cancel).setText("Close")
            self._guess()
        return following == len(self.layers)

    def _with_frames(self, project: Project, frames: dict[Table, pd.DataFrame]) -> tuple[Project, list[Table]]:
        """With the tables whose rows are no longer the ones that they were."""
        losses: list[Problem] = []
        if merged := self._merged(project, frames):
            project, losses, replaced = merged.project, merged.notes, [ORDERS, ORDER_PAIRS, ORDER_SPECIALTIES]
        else:
            replaced = [each for each in frames if self.replace.isChecked() or not len(project[each])]
            for each, frame in frames.items():
                if each in replaced:
                    project = project.replace(**{each.attribute: frame})
                elif each is ORDERS:
                    project, losses = with_new_orders(project, frame)
                    replaced += [ORDERS] * bool(losses)
                else:
                    project = editing.add_rows(project, each, frame)
        for problem in losses:
            self.canvas.session.notices.report_loss(problem.message)
        if self.table is ORDERS and (kept := with_wanted_vehicles(project)) is not project:
            return kept, [*replaced, ORDER_SPECIALTIES]
        return project, replaced

    def _sentence(self, problem: Problem) -> str:
        problem = self.canvas.session.worded_problem(problem)
        return f"{problem.field}: {problem.message}" if problem.field else problem.message
