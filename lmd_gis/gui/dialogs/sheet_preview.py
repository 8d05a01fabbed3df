"""Seeing the drivers' sheets before they are printed, and choosing the printer."""

from qtpy.QtCore import QRectF, QSize, Qt
from qtpy.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from qtpy.QtPrintSupport import QAbstractPrintDialog, QPrintDialog, QPrinter
from qtpy.QtWidgets import QAbstractScrollArea, QComboBox, QDialog, QDialogButtonBox, QWidget

from lmd_gis.drawing.sheets.pages import Page
from lmd_gis.drawing.sheets.printing import printer_for
from lmd_gis.gui.widgets import column, label, row

# In pixels.
_GAP, _SCROLL_STEP, _WIDTH = 12, 40, 820


def ask_for_printer(parent: QWidget, paper: str) -> QPrinter | None:
    printer = printer_for(paper)
    dialog = QPrintDialog(printer, parent)
    dialog.setWindowTitle("Print the drivers' sheets")
    dialog.setOption(QAbstractPrintDialog.PrintDialogOption.PrintCollateCopies, False)
    is_chosen = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return printer if is_chosen else None


class _PageStrip(QAbstractScrollArea):
    """The pages under each other, as wide as there is room. Only those in sight are painted."""

    def __init__(self, pages: list[Page]) -> None:
        super().__init__()
        self.pages, self._pitch = pages, 1
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(_SCROLL_STEP)

    @property
    def current(self) -> int:
        """The page that fills the upper part of the view."""
        into_view = min(self.viewport().height(), self._pitch) // 3
        return min((self.verticalScrollBar().value() + into_view) // self._pitch, len(self.pages) - 1)

    def go_to(self, index: int) -> None:
        self.verticalScrollBar().setValue(index * self._pitch)

    def resizeEvent(self, event: QResizeEvent) -> None:
        bar, view, paper = self.verticalScrollBar(), self.viewport(), self.pages[0].size
        position = bar.value() / self._pitch
        self._pitch = round(max(view.width() - 2 * _GAP, 1) * paper.height() / paper.width()) + _GAP
        bar.setRange(0, len(self.pages) * self._pitch + _GAP - min(view.height(), self._pitch))
        bar.setPageStep(view.height())
        bar.setValue(round(position * self._pitch))

    def paintEvent(self, event: QPaintEvent) -> None:
        view, top = self.viewport(), self.verticalScrollBar().value()
        painter = QPainter(view)
        painter.fillRect(view.rect(), QColor("#7d848d"))
        for index in range(top // self._pitch, min((top + view.height()) // self._pitch + 1, len(self.pages))):
            paper = QRectF(_GAP, index * self._pitch + _GAP - top, view.width() - 2 * _GAP, self._pitch - _GAP)
            painter.fillRect(paper, QColor("white"))
            self.pages[index].paint(painter, paper)
        painter.end()


class SheetPreview(QDialog):
    """It is accepted in order to print."""

    def __init__(self, parent: QWidget, pages: list[Page]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Preview of the drivers' sheets")
        self.strip, self.route, self.position = _PageStrip(pages), QComboBox(), label(style="faint", wraps=False)
        for index, page in enumerate(pages):
            if page.number == 1:
                self.route.addItem(page.route, index)
        self.route.setAccessibleName("Route")
        self.route.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.route.setMinimumContentsLength(18)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.addButton("Print…", QDialogButtonBox.ButtonRole.AcceptRole).setObjectName("primary")
        self.setLayout(column(self.strip, row(self.route, self.position, None, buttons), margin=12))
        self.resize(QSize(_WIDTH, 2 * _WIDTH).boundedTo(self.screen().availableSize() * 0.9))
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)
        self.route.activated.connect(self._go_to_route)
        self.strip.verticalScrollBar().valueChanged.connect(self._show_position)
        self._show_position()
        self.strip.setFocus()

    def _go_to_route(self) -> None:
        self.strip.go_to(self.route.currentData())

    def _show_position(self) -> None:
        index, pages = self.strip.current, self.strip.pages
        self.position.setText(f"Page {index + 1} of {len(pages)}")
        self.route.setCurrentIndex(self.route.findData(index + 1 - pages[index].number))
