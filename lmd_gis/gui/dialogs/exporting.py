"""Handing the plan over: drivers' sheets, and files for other programs."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from qtpy.QtCore import QLocale
from qtpy.QtWidgets import QCheckBox, QComboBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from lmd_gis.drawing.sheets.driver_sheets import SheetOptions, write_sheets
from lmd_gis.formats import DRIVER_FORMATS
from lmd_gis.formats.writers.exports import export_plan, export_warnings
from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import button, configured, label, row
from lmd_gis.model.catalogue import ROUTES
from lmd_gis.model.problems import InputError, Problem, listed

_KINDS = {
    "pdf": "Drivers' sheets (PDF)",
    "gpx": "GPX for each route",
    "kml": "KML for each route",
    "links": "Navigation links (CSV)",
    "xlsx": "Workbook",
    "gpkg": "GeoPackage, for QGIS or ArcGIS",
    "shp": "Shapefiles",
    "geojson": "GeoJSON",
    "csv": "CSV",
}


class Exported(NamedTuple):
    names: list[str]
    warnings: list[Problem]


class ExportDialog(Form):
    """`run` gets the work to do in the background, and the folder that it fills."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        kind: str,
        folder: Path,
        run: Callable[[Callable[[], Exported], Path], None],
    ) -> None:
        super().__init__(parent, "Export the plan", "Export")
        plan_view, selection = session.derived.plan_view, session.document.selection
        self.plan, self.run = plan_view.plan, run
        self.kind = QComboBox()
        self.routes = QComboBox()
        self.paper = QComboBox()
        self.folder = QLineEdit(str(folder))
        for key, text in _KINDS.items():
            self.kind.addItem(text, key)
        self.routes.addItem("All", None)
        if chosen := [
            plan_view.names(ROUTES)[r]
            for r in plan_view.routes_in(selection.table, selection.rows)
            if r in plan_view.stops
        ]:
            self.routes.addItem(listed(chosen, most=3), chosen)
        self.paper.addItems(["A4", "Letter"])
        self.paper.setCurrentIndex(QLocale().measurementSystem() == QLocale.MeasurementSystem.ImperialUSSystem)
        self.directions = QCheckBox("With turn-by-turn directions")
        self.one_file = configured(QCheckBox("One file for the day"), checked=True)
        self.form = QFormLayout()
        for text, editor in (
            ("Format", self.kind),
            ("Routes", self.routes),
            ("Paper", self.paper),
            ("", self.directions),
            ("", self.one_file),
        ):
            self.form.addRow(text, editor)
        self.form.addRow("Folder", row(self.folder, button("Choose…", self._choose)))
        is_broken = any(plan_view.result(ROUTES, "BrokenRules"))
        note = (
            "Some routes break a rule."
            if is_broken
            else ("The plan is out of date." if session.document.is_out_of_date else "")
        )
        self.lay_out(self.form, label(note, "error"))
        self.setMinimumWidth(520)
        self.kind.currentIndexChanged.connect(self._show_options)
        self.kind.setCurrentIndex(self.kind.findData(kind))

    def _show_options(self) -> None:
        self.form.setRowVisible(self.routes, self.kind.currentData() in DRIVER_FORMATS)
        for editor in (self.paper, self.directions, self.one_file):
            self.form.setRowVisible(editor, self.kind.currentData() == "pdf")

    def _choose(self) -> None:
        if chosen := QFileDialog.getExistingDirectory(self, "Export into", self.folder.text()):
            self.folder.setText(chosen)

    def apply(self) -> bool:
        plan = self.plan
        kind = self.kind.currentData()
        folder = Path(self.folder.text().strip()).expanduser()
        if plan is None or not self.folder.text().strip():
            raise InputError("Choose a folder.")
        routes = self.routes.currentData() if kind in DRIVER_FORMATS else None
        options = SheetOptions(self.paper.currentText().lower(), self.directions.isChecked(), self.one_file.isChecked())

        def work() -> Exported:
            if kind == "pdf":
                return Exported(write_sheets(plan, folder, routes, options), [])
            return Exported(export_plan(plan, kind, folder, routes), export_warnings(plan, kind))

        self.run(work, folder)
        return True
