"""Pages on a printer."""

from collections.abc import Sequence

from qtpy.QtCore import QRectF
from qtpy.QtGui import QPageSize, QPainter
from qtpy.QtPrintSupport import QPrinter

from lmd_gis.drawing.sheets.pages import PAPERS, Page
from lmd_gis.model.problems import InputError, counted


def printer_for(paper: str) -> QPrinter:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(QPageSize(PAPERS[paper]))
    printer.setDocName("Drivers' sheets")
    return printer


def destination_of(printer: QPrinter) -> str:
    return printer.outputFileName() or printer.printerName() or "the printer"


def print_pages(pages: Sequence[Page], printer: QPrinter) -> int:
    """Scaled to the printer's paper. Returns how many pages were sent."""
    sides = _sides(pages, printer)
    # The pages have their own margins, which are wider than any printer needs.
    printer.setFullPage(True)
    failure = f"{destination_of(printer)} did not take the pages. Check it, or export them as a PDF and print that."
    painter = QPainter()
    if not painter.begin(printer):
        raise OSError(failure)
    try:
        for index, page in enumerate(sides):
            if index and not printer.newPage():
                raise OSError(failure)
            if page:
                page.paint(painter, QRectF(printer.pageLayout().fullRectPixels(printer.resolution())))
    finally:
        has_ended = painter.end()
    if not has_ended or printer.printerState() == QPrinter.PrinterState.Error:
        raise OSError(failure)
    return sum(page is not None for page in sides)


def _sides(pages: Sequence[Page], printer: QPrinter) -> list[Page | None]:
    """What the print dialog asked for. None is a blank back, so that no two drivers share a leaf."""
    ranges = printer.pageRanges()
    chosen = [page for number, page in enumerate(pages, 1) if ranges.isEmpty() or ranges.contains(number)]
    if not chosen:
        raise InputError(f"The sheets have only {counted(len(pages), 'page')}. Choose a range within them.")
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        chosen.reverse()
    is_two_sided = printer.duplex() != QPrinter.DuplexMode.DuplexNone
    sides: list[Page | None] = []
    for _ in range(1 if printer.supportsMultipleCopies() else printer.copyCount()):
        for index, page in enumerate(chosen):
            if is_two_sided and len(sides) % 2 and (not index or page.route != chosen[index - 1].route):
                sides.append(None)
            sides.append(page)
    return sides
