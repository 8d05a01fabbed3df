"""Laying out headings, tables and pictures down the pages of one route. All measures are in points."""

from collections.abc import Sequence
from typing import NamedTuple

from qtpy.QtCore import QLineF, QRectF, QSizeF
from qtpy.QtGui import QPageSize, QPainter

from lmd_gis.drawing.sheets.marks import Frame, Mark, Picture, QrCode, Rule, Shade, Text, Type
from lmd_gis.streets.source import CREDIT

PAPERS = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}
# No text of a user's can be this, so none is taken for a box.
TICK_BOX = "\0☐"
_MARGIN, _FOOTER, _PADDING = 36, 18, 2.5
_PLAIN, _BOLD, _SMALL, _ASIDE = Type(9), Type(9, True), Type(8), Type(11)
_HEADING_LINES, _ROWS_KEPT_TOGETHER = 2, 3
_CODES_PER_ROW, _CODE_SIDE = 5, 78
_Lines = list[tuple[str, Type]]


class Row(NamedTuple):
    cells: list[str]
    shaded: bool = False
    lead: int | None = None  # the column whose first paragraph is bold
    signature: float = 0.0  # the least height of the last cell, which is then ruled off


class Page(NamedTuple):
    size: QSizeF
    route: str
    number: int  # among those of its route
    marks: list[Mark]

    def paint(self, painter: QPainter, within: QRectF) -> None:
        """As large as fits."""
        scale = min(within.width() / self.size.width(), within.height() / self.size.height())
        hints = QPainter.RenderHint
        painter.save()
        painter.setRenderHints(hints.Antialiasing | hints.LosslessImageRendering | hints.SmoothPixmapTransform)
        painter.translate(within.topLeft())
        painter.scale(scale, scale)
        painter.translate(_MARGIN, _MARGIN)
        for mark in self.marks:
            mark.paint(painter)
        painter.restore()


class Pages:
    def __init__(self, paper: str, route: str, day: str) -> None:
        self._size, self._route, self._day = QSizeF(QPageSize(PAPERS[paper]).sizePoints()), route, day
        self.width = self._size.width() - 2 * _MARGIN
        self._bottom = self._size.height() - 2 * _MARGIN - _FOOTER
        self._pages: list[Page] = []
        self._new_page()

    def finished(self) -> list[Page]:
        """With their footers, in which the route's name gives way to the rest."""
        top, credit_left = self._bottom + 7, self.width - _SMALL.width(CREDIT)
        for page in self._pages:
            rest = f", {self._day} · page {page.number} of {len(self._pages)}"
            name = _SMALL.shortened(self._route, credit_left - _SMALL.width(rest) - 20)
            page.marks.extend([Text(0, top, name + rest, _SMALL), Text(credit_left, top, CREDIT, _SMALL)])
        return self._pages

    def _new_page(self) -> None:
        self._y = 0.0
        self._pages.append(Page(self._size, self._route, len(self._pages) + 1, []))

    def _add(self, *marks: Mark) -> None:
        self._pages[-1].marks.extend(marks)

    def _take(self, height: float, room: float = 0.0) -> float:
        """The top of a band of that height, on a new page if this one lacks that and the room below it."""
        if self._y + height + room > self._bottom and self._y:
            self._new_page()
        self._y += height
        return self._y - height

    def column_width(self, cells: Sequence[str]) -> float:
        """At which none of them wraps."""
        return max(_PLAIN.width(line) for cell in cells for line in cell.split("\n")) + 3 * _PADDING

    def heading(self, text: str, size: int = 12, aside: str = "", room: float = 70) -> None:
        """`room` keeps it with what follows."""
        style, aside_width = Type(size, True), _ASIDE.width(aside)
        width = self.width - (aside_width + 12) * bool(aside)
        lines = style.wrapped(" ".join(text.split()), width)
        if len(lines) > _HEADING_LINES:
            lines[_HEADING_LINES - 1 :] = [style.shortened(" ".join(lines[_HEADING_LINES - 1 :]), width)]
        self._y += 14 * bool(self._y)
        top = self._take(len(lines) * style.line_height + 3, room)
        self._add(*(Text(0, top + index * style.line_height, line, style) for index, line in enumerate(lines)))
        if aside:
            self._add(Text(self.width - aside_width, top + size - _ASIDE.size, aside, _ASIDE))

    def paragraph(self, text: str, bold: bool = False) -> None:
        style = _BOLD if bold else _PLAIN
        for line in style.wrapped(text, self.width):
            self._add(Text(0, self._take(style.line_height), line, style))
        self._y += 5

    def picture(self, packed: bytes, height: float) -> None:
        box = QRectF(0, self._take(height), self.width, height)
        self._add(Picture(box, packed), Frame(box))

    def codes(self, codes: Sequence[tuple[str, Sequence[Sequence[int]]]]) -> None:
        """QR codes in rows, each over its label."""
        cell = self.width / _CODES_PER_ROW
        for first in range(0, len(codes), _CODES_PER_ROW):
            top = self._take(_CODE_SIDE + 26)
            for index, (label, modules) in enumerate(codes[first : first + _CODES_PER_ROW]):
                middle = (index + 0.5) * cell
                self._add(
                    QrCode(QRectF(middle - _CODE_SIDE / 2, top + 6, _CODE_SIDE, _CODE_SIDE), modules),
                    Text(middle - _PLAIN.width(label) / 2, top + _CODE_SIDE + 12, label, _PLAIN),
                )

    def table(self, title: str, header: list[str], widths: Sequence[float], rows: Sequence[Row]) -> None:
        """The column of width 0 takes what is left. The header repeats on each page. No rows make no table."""
        widths = [width or self.width - sum(widths) for width in widths]
        titles = [[(cell, _BOLD)] if cell else [] for cell in header]
        # A row that is longer than half a page comes in parts, which any page has room for.
        most = int(self._bottom / 2 / _PLAIN.line_height)
        parts = [
            (row, [lines[first : first + most] for lines in cells])
            for row in rows
            for cells in [_cell_lines(row, widths)]
            for first in range(0, max(1, *map(len, cells)), most)
        ]
        heights = [_height(*part) for part in parts]
        for index, (row, cells) in enumerate(parts):
            # The last few rows stay together, so that a total never stands alone on a page.
            needed = sum(heights[index:]) if len(parts) - index <= _ROWS_KEPT_TOGETHER else heights[index]
            needed = needed if needed < self._bottom / 4 else heights[index]
            if not index:
                # A short table is not split at all.
                needed = sum(heights) if sum(heights) < self._bottom / 4 else needed
                self.heading(title, room=needed + _height(Row(header), titles))
            elif self._y + needed > self._bottom:
                self._new_page()
            if not index or not self._y:
                self._row(Row(header), titles, widths, is_header=True)
            self._row(row, cells, widths)

    def _row(self, row: Row, cells: list[_Lines], widths: list[float], is_header: bool = False) -> None:
        height = _height(row, cells)
        top, left = self._take(height), _PADDING
        if row.shaded:
            self._add(Shade(QRectF(0, top + 0.5, self.width, height - 0.5)))
        for lines, width in zip(cells, widths, strict=True):
            for index, (line, style) in enumerate(lines):
                y = top + _PADDING + index * style.line_height
                self._add(Frame(QRectF(left, y + 1.5, 8, 8)) if line == TICK_BOX else Text(left, y, line, style))
            left += width
        if row.signature:
            self._add(Rule(QLineF(self.width - widths[-1], top, self.width - widths[-1], top + height), "#999999", 0.3))
        under = QLineF(0, top + height, self.width, top + height)
        self._add(Rule(under, "black", 0.9) if is_header else Rule(under, "#999999", 0.3))


def _cell_lines(row: Row, widths: Sequence[float]) -> list[_Lines]:
    cells: list[_Lines] = []
    for column, (cell, width) in enumerate(zip(row.cells, widths, strict=True)):
        cells.append([])
        for index, paragraph in enumerate(cell.splitlines()):
            style = _BOLD if row.shaded or (column == row.lead and not index) else _PLAIN
            lines = [TICK_BOX] if paragraph == TICK_BOX else style.wrapped(paragraph, width - 2 * _PADDING)
            cells[-1] += [(line, style) for line in lines]
    return cells


def _height(row: Row, cells: list[_Lines]) -> float:
    return max(max(map(len, cells)) * _PLAIN.line_height + 2 * _PADDING, row.signature)
