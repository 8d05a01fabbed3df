"""Handing the plan over: drivers' sheets, and files for other programs."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Protocol

from qtpy.QtPrintSupport import QPrinter
from qtpy.QtWidgets import QCheckBox, QComboBox, QDialogButtonBox, QFileDialog, QFormLayout, QLineEdit, QWidget

from lmd_gis.dispatch.money import country_of
from lmd_gis.drawing.phone.route_page import write_phone_pages
from lmd_gis.drawing.sheets.driver_sheets import SheetOptions, lay_out_sheets, write_sheets
from lmd_gis.drawing.sheets.pages import Page
from lmd_gis.formats import DRIVER_FORMATS
from lmd_gis.formats.writers.exports import export_plan, export_warnings
from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.dialogs.sheet_preview import SheetPreview, ask_for_printer
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import button, configured, label, row
from lmd_gis.model.catalogue import ROUTES
from lmd_gis.model.problems import InputError, Problem, listed

_WITH_LETTER_PAPER = ("US", "CA", "MX", "PR", "PH", "CL", "CO")
_KINDS = {
    "pdf": "Drivers' sheets (PDF)",
    "html": "Pages for drivers' phones (HTML)",
    "etas": "Times for customers (workbook)",
    "gpx": "GPX for each route",
    "kml": "KML for each route",
    "links": "Navigation links (CSV)",
    "xlsx": "Workbook",
    "gpkg": "GeoPackage, for QGIS or ArcGIS",
    "shp": "Shapefiles",
    "geojson": "GeoJSON",
    "csv": "CSV",
}
_HINTS = {
    "html": "One file for each route, to send to its driver. It opens with no network.",
    "etas": "A range of time for each order, with the phone number and a message to send.",
}
LayOut = Callable[[], list[Page]]


class Exported(NamedTuple):
    names: list[str]
    warnings: list[Problem]


class Errands(Protocol):
    """What the dialog has done in the background."""

    def export(self, work: Callable[[], Exported], folder: Path) -> None: ...

    def preview(self, work: LayOut, done: Callable[[list[Page]], None], failed: Callable[[str], None]) -> None: ...

    def print(self, work: LayOut, printer: QPrinter) -> None: ...


class ExportDialog(Form):
    def __init__(self, parent: QWidget, session: Session, kind: str, folder: Path, errands: Errands) -> None:
        super().__init__(parent, "Export the plan", "Export")
        plan_view, selection = session.derived.plan_view, session.document.selection
        self.plan, self.errands, self._is_open = plan_view.plan, errands, True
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
        self.paper.setCurrentIndex(country_of(plan_view.plan or plan_view.project) in _WITH_LETTER_PAPER)
        self.directions = QCheckBox("With turn-by-turn directions")
        self.one_file = configured(QCheckBox("One file for the day"), checked=True)
        self.hint = label(style="faint")
        self.preview_button, self.print_button = button("Preview…", self._preview), button("Print…", self._print)
        for each in (self.preview_button, self.print_button):
            self.buttons.addButton(each, QDialogButtonBox.ButtonRole.ActionRole)
        self.form = QFormLayout()
        for text, editor in (
            ("Format", self.kind),
            ("", self.hint),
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
        self._show_options()

    def done(self, result: int) -> None:
        self._is_open = False
        super().done(result)

    def _show_options(self) -> None:
        kind = self.kind.currentData()
        self.hint.setText(_HINTS.get(kind, ""))
        self.form.setRowVisible(self.hint, kind in _HINTS)
        self.form.setRowVisible(self.routes, kind in DRIVER_FORMATS)
        for editor in (self.paper, self.directions, self.one_file):
            self.form.setRowVisible(editor, kind == "pdf")
        for each in (self.preview_button, self.print_button):
            each.setVisible(kind == "pdf")

    def _sheet_options(self) -> SheetOptions:
        return SheetOptions(self.paper.currentText().lower(), self.directions.isChecked(), self.one_file.isChecked())

    def _laying_out(self) -> LayOut:
        plan, routes, options = self.plan, self.routes.currentData(), self._sheet_options()
        assert plan is not None
        return lambda: lay_out_sheets(plan, routes, options)

    def _preview(self) -> None:
        self._set_waiting(True)
        self.errands.preview(self._laying_out(), self._show_preview, self._preview_failed)

    def _set_waiting(self, is_waiting: bool) -> None:
        self.preview_button.setEnabled(not is_waiting)
        self.preview_button.setText("Drawing…" if is_waiting else "Preview…")

    def _show_preview(self, pages: list[Page]) -> None:
        if self._is_open:
            self._set_waiting(False)
            preview = SheetPreview(self, pages)
            preview.accepted.connect(lambda: self._print(lambda: pages))
            preview.open()

    def _preview_failed(self, text: str) -> None:
        if self._is_open:
            self._set_waiting(False)
            self.complain(text)

    def _print(self, work: LayOut | None = None) -> None:
        if printer := ask_for_printer(self, self._sheet_options().paper):
            self.errands.print(work or self._laying_out(), printer)
            self.accept()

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
        options = self._sheet_options()

        def work() -> Exported:
            if kind == "pdf":
                return Exported(write_sheets(plan, folder, routes, options), [])
            if kind == "html":
                return Exported(write_phone_pages(plan, folder, routes), [])
            return Exported(export_plan(plan, kind, folder, routes), export_warnings(plan, kind))

        self.errands.export(work, folder)
        return True
