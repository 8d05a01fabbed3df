import pypdf
import pytest
from qtpy.QtGui import QPageSize
from qtpy.QtPrintSupport import QPrinter

from lmd_gis import InputError
from lmd_gis.drawing.sheets.driver_sheets import SheetOptions, lay_out_sheets
from lmd_gis.drawing.sheets.printing import print_pages, printer_for
from tests.support.days import at, small_day, solved


@pytest.fixture(scope="module")
def pages(qapp):
    plan = solved(small_day([at(2), at(3)], [{"MaxOrderCount": 1}] * 2))
    return lay_out_sheets(plan, None, SheetOptions())


@pytest.fixture
def printer(tmp_path, qapp):
    printer = printer_for("a4")
    printer.setOutputFileName(str(tmp_path / "printed.pdf"))
    return printer


def first_words(printer):
    return [page.extract_text()[:4] for page in pypdf.PdfReader(printer.outputFileName()).pages]


def test_pages_are_printed_on_the_printer_s_own_paper(pages, printer):
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.Letter))
    assert print_pages(pages, printer) == 2
    assert first_words(printer) == ["Van1", "Van2"]
    assert pypdf.PdfReader(printer.outputFileName()).pages[0].mediabox.width == 612


def test_a_range_and_copies_are_followed(pages, printer):
    printer.setFromTo(2, 2)
    printer.setCopyCount(2)
    print_pages(pages, printer)
    assert first_words(printer) == ["Van2", "Van2"]
    printer.setFromTo(3, 4)
    with pytest.raises(InputError, match="only 2 pages"):
        print_pages(pages, printer)


def test_two_drivers_never_share_a_leaf(pages, printer, monkeypatch):
    # A file has no back to print on.
    monkeypatch.setattr(printer, "duplex", lambda: QPrinter.DuplexMode.DuplexLongSide)
    assert print_pages(pages, printer) == 2
    assert first_words(printer) == ["Van1", "", "Van2"]


def test_a_printer_that_takes_nothing_is_named(pages, printer, tmp_path):
    printer.setOutputFileName(str(tmp_path / "missing" / "printed.pdf"))
    with pytest.raises(OSError, match=r"printed\.pdf did not take the pages\. Check it"):
        print_pages(pages, printer)
