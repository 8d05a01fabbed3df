"""What a page is made of. Each mark paints itself on any device, in points."""

from collections.abc import Sequence
from typing import NamedTuple

from qtpy.QtCore import QLineF, QPointF, QRectF, Qt
from qtpy.QtGui import QColor, QFont, QFontMetricsF, QImage, QPainter, QPainterPath, QTextLayout, QTextOption

from lmd_gis.drawing.map.strokes import pen_of

_LINE_SPACING = 1.2


class Type(NamedTuple):
    size: int
    bold: bool = False

    @property
    def font(self) -> QFont:
        font = QFont()
        font.setPixelSize(self.size)
        font.setBold(self.bold)
        # So that text is as wide on paper as it was measured.
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        return font

    @property
    def line_height(self) -> float:
        return self.size * _LINE_SPACING

    def width(self, text: str) -> float:
        return QFontMetricsF(self.font).horizontalAdvance(text)

    def shortened(self, text: str, width: float) -> str:
        return QFontMetricsF(self.font).elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, width)

    def wrapped(self, text: str, width: float) -> list[str]:
        """A word that is too long for a line is broken."""
        return [line for paragraph in text.splitlines() for line in self._lines(paragraph, width)]

    def _lines(self, paragraph: str, width: float) -> list[str]:
        layout, option = QTextLayout(paragraph, self.font), QTextOption()
        option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        layout.setTextOption(option)
        # Qt counts in units of two bytes.
        units, lines = paragraph.encode("utf-16-le"), []
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(width)
            lines.append(units[2 * line.textStart() :][: 2 * line.textLength()].decode("utf-16-le").rstrip())
        layout.endLayout()
        return lines


class Text(NamedTuple):
    left: float
    top: float
    text: str
    type: Type

    def paint(self, painter: QPainter) -> None:
        painter.setFont(self.type.font)
        painter.setPen(QColor("black"))
        painter.drawText(QPointF(self.left, self.top + 0.93 * self.type.size), self.text)


class Rule(NamedTuple):
    line: QLineF
    color: str
    width: float

    def paint(self, painter: QPainter) -> None:
        painter.setPen(pen_of(self.color, self.width))
        painter.drawLine(self.line)


class Frame(NamedTuple):
    box: QRectF

    def paint(self, painter: QPainter) -> None:
        painter.setPen(pen_of("black", 0.6))
        painter.drawRect(self.box)


class Shade(NamedTuple):
    box: QRectF

    def paint(self, painter: QPainter) -> None:
        painter.fillRect(self.box, QColor("#e8e8e8"))


class Picture(NamedTuple):
    box: QRectF
    packed: bytes

    def paint(self, painter: QPainter) -> None:
        painter.drawImage(self.box, QImage.fromData(self.packed))


class QrCode(NamedTuple):
    box: QRectF
    modules: Sequence[Sequence[int]]

    def paint(self, painter: QPainter) -> None:
        step, path = self.box.width() / len(self.modules), QPainterPath()
        path.setFillRule(Qt.FillRule.WindingFill)
        for y, line in enumerate(self.modules):
            for x in (x for x, is_dark in enumerate(line) if is_dark):
                path.addRect(self.box.left() + x * step, self.box.top() + y * step, step + 0.04, step + 0.04)
        painter.fillPath(path, QColor("black"))


Mark = Text | Rule | Frame | Shade | Picture | QrCode
