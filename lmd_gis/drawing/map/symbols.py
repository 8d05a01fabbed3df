"""The map's point symbols, which the legend draws too."""

from collections.abc import Iterable, Sequence

from qtpy.QtCore import QPointF, QRectF, Qt
from qtpy.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPolygonF

from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.drawing.theme import SELECTED, Theme, faded, ink_on


def font_of(pixels: int, bold: bool = False) -> QFont:
    font = QFont()
    font.setPixelSize(pixels)
    font.setBold(bold)
    return font


def _polygon(at: QPointF, size: float, *corners: tuple[float, float]) -> QPolygonF:
    return QPolygonF([at + QPointF(x, y) * size for x, y in corners])


def _letter(painter: QPainter, at: QPointF, text: str, color: QColor, pixels: int) -> None:
    painter.setFont(font_of(pixels, bold=True))
    painter.setPen(color)
    painter.drawText(QRectF(at.x() - 20, at.y() - 10, 40, 20), Qt.AlignmentFlag.AlignCenter, text)


def stops(painter: QPainter, pixels: Iterable[Sequence[float]], radius: float, color: QColor, theme: Theme) -> None:
    painter.setPen(pen_of(theme.base, 1.3 if radius > 3 else 0.6))
    painter.setBrush(color)
    for x, y in pixels:
        painter.drawEllipse(QPointF(x, y), radius, radius)


def stop(painter: QPainter, at: QPointF, radius: float, color: QColor, theme: Theme, text: str = "") -> None:
    stops(painter, [(at.x(), at.y())], radius, color, theme)
    if text:
        _letter(painter, at, text, ink_on(color), 10 if len(text) < 3 else 8)


def count_badge(painter: QPainter, at: QPointF, count: int, theme: Theme) -> None:
    text = f"×{count}"
    painter.setPen(pen_of(theme.faint, 0.8))
    painter.setBrush(QColor(theme.base))
    painter.drawRoundedRect(QRectF(at.x() - 3.2 * len(text) - 2, at.y() - 6, 6.4 * len(text) + 4, 12), 5, 5)
    _letter(painter, at, text, QColor(theme.text), 9)


def unassigned(painter: QPainter, at: QPointF, radius: float, theme: Theme) -> None:
    painter.setPen(pen_of(theme.base, 1.4))
    painter.setBrush(QColor(theme.error))
    painter.drawPolygon(_polygon(at, radius * 1.3, (0, -1.1), (1.05, 0.75), (-1.05, 0.75)))
    if radius > 5:
        _letter(painter, at + QPointF(0, 1), "!", ink_on(QColor(theme.error)), 11)


def ring(painter: QPainter, at: QPointF, radius: float, color: str, dashed: bool = False) -> None:
    painter.setPen(pen_of(color, 2.4, Qt.PenStyle.DotLine if dashed else Qt.PenStyle.SolidLine))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawEllipse(at, radius, radius)


def halo(painter: QPainter, at: QPointF, radius: float, theme: Theme) -> None:
    painter.setPen(pen_of(theme.text, 1.6))
    painter.setBrush(faded(SELECTED, 0.75))
    painter.drawEllipse(at, radius, radius)


def depot(painter: QPainter, at: QPointF, theme: Theme, is_lost: bool = False) -> None:
    painter.setPen(pen_of(theme.base, 1.5))
    painter.setBrush(QColor(theme.error if is_lost else theme.text))
    painter.drawRoundedRect(QRectF(at.x() - 10, at.y() - 10, 20, 20), 4, 4)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(theme.base))
    painter.drawPolygon(
        _polygon(at, 1, (0, -6.5), (6.5, -1), (4.5, -1), (4.5, 5.5), (-4.5, 5.5), (-4.5, -1), (-6.5, -1))
    )


def reload(painter: QPainter, at: QPointF, radius: float, color: QColor, theme: Theme) -> None:
    """An arrow that goes round, on a tile."""
    painter.setPen(pen_of(theme.base, 1))
    painter.setBrush(color)
    painter.drawRoundedRect(QRectF(at.x() - radius, at.y() - radius, 2 * radius, 2 * radius), 3, 3)
    bend = radius * 0.5
    painter.setPen(pen_of(ink_on(color), radius * 0.19))
    painter.drawArc(QRectF(at.x() - bend, at.y() - bend, 2 * bend, 2 * bend), 60 * 16, 280 * 16)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(ink_on(color))
    painter.drawPolygon(_polygon(at, radius, (0.72, -0.08), (0.06, -0.16), (0.56, -0.74)))


def pair_link(painter: QPainter, first: QPointF, second: QPointF, gap: float, theme: Theme, width: float = 1.8) -> None:
    """A bowed arrow, which cannot be taken for a street. It stops `gap` short of its second end."""
    step = second - first
    path = QPainterPath(first)
    path.quadTo((first + second) / 2 + QPointF(step.y(), -step.x()) * 0.2, second)
    if path.length() <= gap:
        return
    share = path.percentAtLength(path.length() - gap)
    painter.strokePath(path, pen_of(faded(theme.base, 0.85), width + 2.2))
    painter.strokePath(path, pen_of(theme.text, width, Qt.PenStyle.DotLine))
    painter.save()
    painter.translate(path.pointAtPercent(share))
    painter.rotate(-path.angleAtPercent(share))
    painter.setPen(pen_of(theme.base, 1))
    painter.setBrush(QColor(theme.text))
    painter.drawPolygon(_polygon(QPointF(), 3 + width * 1.4, (0, 0), (-2, -0.85), (-2, 0.85)))
    painter.restore()


def barrier(
    painter: QPainter, at: QPointF, closes: bool, theme: Theme, radius: float = 8.0, is_idle: bool = False
) -> None:
    painter.setPen(pen_of(theme.base, 1.3))
    painter.setBrush(QColor(theme.faint if is_idle else theme.error if closes else theme.warning))
    if closes:
        painter.drawEllipse(at, radius, radius)
        painter.fillRect(
            QRectF(at.x() - 0.65 * radius, at.y() - 0.2 * radius, 1.3 * radius, 0.4 * radius), QColor(theme.base)
        )
    else:
        painter.drawPolygon(_polygon(at, radius * 1.2, (0, -1), (1, 0), (0, 1), (-1, 0)))
        _letter(painter, at, "+", QColor(theme.base), 12)


def caption(painter: QPainter, at: QPointF, text: str, color: str, theme: Theme) -> None:
    """A name, centred on a place, that reads on any background."""
    font, letters = font_of(11, bold=True), QPainterPath()
    text = QFontMetricsF(font).elidedText(text, Qt.TextElideMode.ElideRight, 180)
    letters.addText(at + QPointF(-QFontMetricsF(font).horizontalAdvance(text) / 2, 4), font, text)
    painter.strokePath(letters, pen_of(faded(theme.base, 0.9), 3.5))
    painter.fillPath(letters, QColor(color))


def outcome(
    painter: QPainter, at: QPointF, radius: float, has_failed: bool, theme: Theme, is_filled: bool = True
) -> None:
    """A tick or a cross."""
    color = QColor((theme.error if has_failed else theme.served) if is_filled else theme.base)
    painter.setPen(pen_of(theme.base if is_filled else theme.faint, 1))
    painter.setBrush(color)
    painter.drawEllipse(at, radius, radius)
    painter.setPen(pen_of(ink_on(color) if is_filled else theme.faint, max(1.2, radius / 5)))
    cross = (((-0.4, -0.4), (0.4, 0.4)), ((-0.4, 0.4), (0.4, -0.4)))
    for line in cross if has_failed else (((-0.48, 0.02), (-0.14, 0.36), (0.48, -0.34)),):
        painter.drawPolyline(_polygon(at, radius, *line))


def vehicle(painter: QPainter, at: QPointF, color: QColor, theme: Theme, is_van: bool = True) -> None:
    """A van or a bike on a round sign."""
    size = 11.0
    painter.setPen(pen_of(theme.text, 1.4))
    painter.setBrush(color)
    painter.drawEllipse(at, size, size)
    if not is_van:
        painter.setPen(pen_of(ink_on(color), 1.3))
        for x in (-0.42, 0.42):
            painter.drawEllipse(at + QPointF(x, 0.2) * size, 0.27 * size, 0.27 * size)
        painter.drawPolyline(_polygon(at, size, (-0.42, 0.2), (-0.2, -0.26), (0.28, -0.26), (0.42, 0.2), (0.2, -0.5)))
        return
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(ink_on(color))
    outline = ((-0.66, -0.42), (0.2, -0.42), (0.2, -0.22), (0.45, -0.22), (0.68, 0.06), (0.68, 0.3), (-0.66, 0.3))
    painter.drawPolygon(_polygon(at, size, *outline))
    painter.setPen(pen_of(color, 0.9))
    for x in (-0.34, 0.36):
        painter.drawEllipse(at + QPointF(x, 0.33) * size, 0.19 * size, 0.19 * size)
