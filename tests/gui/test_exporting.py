import pypdf
import pytest
from qtpy.QtPrintSupport import QPrintDialog
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QDialog

from lmd_gis.gui.dialogs.sheet_preview import SheetPreview
from tests.support.days import at, small_day, solved


def test_text_that_a_shapefile_cuts_is_reported_until_it_is_dismissed(ui, tmp_path):
    plan = solved(small_day([at(2), at(3) | {"Note": "Ring twice. " * 30}]))
    ui.show(plan.project, plan)
    ui.window.files.exporting.export("shp")
    ui.dialog().folder.setText(str(tmp_path))
    ui.press("Export", ui.dialog())
    ui.settle()
    assert ui.banner.startswith("Wrote")
    assert "Orders, Note: A shapefile holds 254 bytes of text, so it is cut in row 2 (B)." in ui.losses


@pytest.fixture
def dialog(ui):
    plan = solved(small_day([at(2), at(3)], [{"MaxOrderCount": 1}] * 2))
    ui.show(plan.project, plan)
    ui.keys("Ctrl+P")
    return ui.dialog()


def print_into(path, monkeypatch):
    def choose(print_dialog):
        print_dialog.printer().setOutputFileName(str(path))
        return QDialog.DialogCode.Accepted

    monkeypatch.setattr(QPrintDialog, "exec", choose)


@pytest.mark.parametrize(
    ("kind", "names"), [("Pages for", ["Van1.html", "Van2.html"]), ("Times for customers", ["ETAs.xlsx"])]
)
def test_phone_pages_and_customers_times_are_exported(ui, dialog, tmp_path, kind, names):
    ui.pick(dialog.kind, kind)
    assert dialog.routes.isVisible() and not dialog.print_button.isVisible()
    dialog.folder.setText(str(tmp_path))
    ui.press("Export", dialog)
    ui.settle()
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == names


def test_sheets_go_straight_to_a_printer(ui, dialog, tmp_path, monkeypatch):
    print_into(tmp_path / "out.pdf", monkeypatch)
    ui.press("Print", dialog)
    ui.settle()
    assert ui.banner.startswith("Sent 2 pages to")
    assert len(pypdf.PdfReader(tmp_path / "out.pdf").pages) == 2


def test_a_failed_printing_is_reported(ui, dialog, tmp_path, monkeypatch):
    print_into(tmp_path / "missing" / "out.pdf", monkeypatch)
    ui.press("Print", dialog)
    ui.settle()
    assert "Printing failed." in ui.losses


def test_the_preview_goes_to_a_route_and_prints(ui, dialog, tmp_path, monkeypatch):
    ui.press("Preview", dialog)
    ui.settle()
    preview = dialog.findChild(SheetPreview)
    assert QTest.qWaitForWindowExposed(preview)
    ui.pick(preview.route, "Van2")
    assert preview.position.text() == "Page 2 of 2"
    print_into(tmp_path / "out.pdf", monkeypatch)
    ui.press("Print", preview)
    ui.settle()
    assert len(pypdf.PdfReader(tmp_path / "out.pdf").pages) == 2


def test_no_preview_opens_once_the_dialog_is_closed(ui, dialog):
    with ui.held():
        ui.press("Preview", dialog)
        ui.press("Cancel", dialog)
        ui.qtbot.wait(10)
    ui.settle()
    assert not ui.window.findChildren(SheetPreview)
