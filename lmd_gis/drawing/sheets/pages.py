"""Laying out headings, tables and pictures down the pages of a PDF. All measures are in points."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

from qtpy.QtCore import QBuffer, QLineF, QMarginsF, QRectF, Qt
from qtpy.QtGui import QColor, QFont, QFontMetricsF, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter

from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.safe_writing import write_draft
from lmd_gis.streets.source import CREDIT

PAPERS = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}
TICK_BOX = "☐"
_MARGIN, _FOOTER, _PADDING, _TEXT_SIZE = 36, 18, 2.5, 9


class Row(NamedTuple):
    cells: list[str]
    shaded: bool = False


def _font(size: int, bold: bool) -> QFont:
    font = QFont()
    font.setPixelSize(size)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


class Pages:
    def __init__(self, path: Path, paper: str, title: str) -> None:
        # Through memory, since Qt says nothing when a write to a file fails.
        self._path, self._buffer = path, QBuffer()
        self._writer = QPdfWriter(self._buffer)
        self._writer.setResolution(72)
        self._writer.setTitle(title)
        self._writer.setCreator("lmd-gis")
        self._writer.setPageLayout(
            QPageLayout(QPageSize(PAPERS[paper]), QPageLayout.Orientation.Portrait, QMarginsF(*[_MARGIN] * 4))
        )
        self.width = float(self._writer.width())
        self._bottom = self._writer.height() - _FOOTER
        self._y, self._part, self._page, self._is_blank = 0.0, "", 0, True
        self.painter = QPainter()

    def __enter__(self) -> Self:
        self._buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        self.painter.begin(self._writer)
        self.painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.LosslessImageRendering)
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        self.painter.end()
        del self.painter, self._writer
        if error_type is None:
            write_draft(self._path, bytes(self._buffer.data().data()))

    def begin_part(self, name: str) -> None:
        """On a new page, with its own name and page numbers in the footer."""
        self._part, self._page = name, 0
        self._new_page()

    def _new_page(self) -> None:
        if not self._is_blank:
            self._writer.newPage()
        self._y = 0.0
        self._page = self._page + 1
        self._is_blank = False
        footer = QRectF(0, self._bottom + 7, self.width, 11)
        self.text(footer, f"{self._part} · page {self._page}", 8)
        self.text(footer, CREDIT, 8, align=Qt.AlignmentFlag.AlignRight)

    def take(self, height: float) -> float:
        """The top of a band of that height, on a new page if this one is full."""
        if self._y + height > self._bottom and self._y:
            self._new_page()
        self._y += height
        return self._y - height

    def text(
        self,
        box: QRectF,
        text: str,
        size: int = _TEXT_SIZE,
        bold: bool = False,
        align: Any = Qt.AlignmentFlag.AlignLeft,
    ) -> None:
        self.painter.setFont(_font(size, bold))
        self.painter.setPen(QColor("black"))
        self.painter.drawText(box, align | Qt.TextFlag.TextWordWrap, text)

    def _height(self, text: str, width: float, size: int = _TEXT_SIZE, bold: bool = False) -> float:
        metrics = QFontMetricsF(_font(size, bold), self._writer)
        return metrics.boundingRect(QRectF(0, 0, width, 1e4), Qt.TextFlag.TextWordWrap, text or " ").height()

    def column_width(self, cells: Sequence[str]) -> float:
        """At which none of them wraps, even in bold."""
        metrics = QFontMetricsF(_font(_TEXT_SIZE, True), self._writer)
        return max(metrics.horizontalAdvance(line) for cell in cells for line in cell.split("\n")) + 3 * _PADDING

    def heading(self, text: str, size: int = 12, aside: str = "", room: float = 60) -> None:
        """`room` keeps it with what follows."""
        width = self.width - 150 * bool(aside)
        height = self._height(text, width, size, True)
        self._y += 14 * bool(self._y)
        top = self.take(height + 3 + room)
        self._y -= room
        self.text(QRectF(0, top, width, height + 2), text, size, True)
        self.text(
            QRectF(0, top, self.width, height),
            aside,
            11,
            align=Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom,
        )

    def paragraph(self, text: str, bold: bool = False) -> None:
        height = self._height(text, self.width, bold=bold) + 5
        self.text(QRectF(0, self.take(height), self.width, height), text, bold=bold)

    def picture(self, image: QImage, height: float) -> None:
        box = QRectF(0, self.take(height), self.width, height)
        self.painter.drawImage(box, image)
        self.painter.setPen(pen_of("black", 0.5))
        self.painter.drawRect(box)

    def table(self, title: str, header: list[str], widths: Sequence[float], rows: Sequence[Row]) -> None:
        """The column of width 0 takes what is left. The header repeats on each page."""
        widths = [width or self.width - sum(widths) for width in widths]
        self.heading(title)
        self._row(Row(header), widths, None)
        for row in rows:
            self._row(row, widths, header)

    def _row(self, row: Row, widths: list[float], header: list[str] | None) -> None:
        is_header = header is None
        bold = is_header or row.shaded
        height = (
            max(self._height(c, w - 2 * _PADDING, bold=bold) for c, w in zip(row.cells, widths, strict=True))
            + 2 * _PADDING
        )
        if header is not None and self._y + height > self._bottom:
            self._new_page()
            self._row(Row(header), widths, None)
        top, left = self.take(height), 0.0
        if row.shaded:
            self.painter.fillRect(QRectF(0, top, self.width, height), QColor("#e8e8e8"))
        for cell, width in zip(row.cells, widths, strict=True):
            if cell == TICK_BOX:
                self.painter.setPen(pen_of("black", 0.6))
                self.painter.drawRect(QRectF(left + _PADDING, top + _PADDING + 1.5, 8, 8))
            else:
                self.text(QRectF(left + _PADDING, top + _PADDING, width - 2 * _PADDING, height), cell, bold=bold)
            left += width
        self.painter.setPen(pen_of("black" if is_header else "#999999", 0.9 if is_header else 0.3))
        self.painter.drawLine(QLineF(0, top + height, self.width, top + height))
