"""A plot of the planned times of some drives against their real ones."""

import math

import numpy as np
from qtpy.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from qtpy.QtGui import QColor, QPainter, QPaintEvent
from qtpy.QtWidgets import QSizePolicy, QWidget

from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.drawing.map.symbols import font_of
from lmd_gis.drawing.theme import Theme, faded
from lmd_gis.gui.panels.lists import RIGHT, write

# In pixels: the room around the plot for its labels.
_LEFT, _TOP, _RIGHT, _BOTTOM = 44, 24, 14, 36
# A few very long drives would squeeze the others into a corner. They are drawn on the border, in proportion.
_SHOWN_SHARE = 0.98
# More dots only make the cloud black.
_MOST_DOTS = 2000
_CENTRED = Qt.AlignmentFlag.AlignCenter


def axis_step(minutes: np.ndarray) -> int:
    """The round number of minutes, four of which hold nearly all of these."""
    least = float(np.quantile(minutes, _SHOWN_SHARE)) / 4
    return next((step for step in (1, 2, 3, 4, 5, 6, 8, 10, 15, 20, 30) if step >= least), 60 * math.ceil(least / 60))


class PlannedAgainstReal(QWidget):
    def __init__(self, theme: Theme, color: str) -> None:
        super().__init__()
        self.theme, self.color = theme, color
        self.title, self.minutes, self._step = "", np.empty((0, 2)), 1
        self.setMinimumSize(280, 250)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_drives(self, title: str, minutes: np.ndarray, step: int) -> None:
        """`minutes` has each drive's real and planned time."""
        self.title, self.minutes, self._step = title, minutes, step
        self.setAccessibleName(title)
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, plot = self.theme, QRectF(self.rect().adjusted(_LEFT, _TOP, -_RIGHT, -_BOTTOM))
        with QPainter(self) as painter:
            painter.fillRect(plot, QColor(theme.base))
            write(painter, QRect(_LEFT, 0, self.width() - _LEFT, _TOP - 4), self.title, theme.text, bold=True)
            painter.setFont(font_of(11))
            self._paint_axes(painter, plot)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            shown = self.minutes[:: len(self.minutes) // _MOST_DOTS + 1]
            shares = shown / np.maximum(shown.max(axis=1, keepdims=True), 4 * self._step)
            painter.setPen(pen_of(faded(self.color, 0.4 if len(shares) > 100 else 0.8), 4))
            for real, planned in shares.tolist():
                painter.drawPoint(plot.bottomLeft() + QPointF(real * plot.width(), -planned * plot.height()))
            painter.setPen(pen_of(theme.text, 1.2))
            painter.drawLine(QLineF(plot.bottomLeft(), plot.topRight()))

    def _paint_axes(self, painter: QPainter, plot: QRectF) -> None:
        theme, inner = self.theme, plot.toRect().adjusted(5, 3, -5, -3)
        for tick in range(5):
            x, y = round(plot.left() + plot.width() * tick / 4), round(plot.bottom() - plot.height() * tick / 4)
            painter.setPen(pen_of(theme.border, 1))
            painter.drawLines([QLineF(x, plot.top(), x, plot.bottom()), QLineF(plot.left(), y, plot.right(), y)])
            text = str(tick * self._step)
            write(painter, QRect(x - 15, round(plot.bottom()) + 2, 30, 14), text, theme.faint, _CENTRED)
            write(painter, QRect(0, y - 7, _LEFT - 5, 14), text, theme.faint, RIGHT)
        sides = Qt.AlignmentFlag
        write(painter, inner, "quicker than planned", theme.faint, sides.AlignTop | sides.AlignLeft)
        write(painter, inner, "slower than planned", theme.faint, sides.AlignBottom | sides.AlignRight)
        write(painter, QRect(_LEFT, self.height() - 18, inner.width(), 16), "Real minutes", theme.faint, _CENTRED)
        painter.save()
        painter.translate(2, plot.bottom())
        painter.rotate(-90)
        write(painter, QRect(0, 0, inner.height(), 16), "Planned minutes", theme.faint, _CENTRED)
        painter.restore()
