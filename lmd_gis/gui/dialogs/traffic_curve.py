"""The day's traffic as a curve to draw with the mouse or the keys."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from qtpy.QtCore import QLineF, QPointF, QRect, QRectF, Qt, Signal
from qtpy.QtGui import QColor, QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPolygonF
from qtpy.QtWidgets import QSizePolicy, QWidget

from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.drawing.map.symbols import font_of
from lmd_gis.drawing.theme import Theme, faded
from lmd_gis.gui.panels.lists import LEFT, RIGHT, write
from lmd_gis.gui.panels.traffic_steps import DAY_MINUTES, Steps, factor_text, minute_text
from lmd_gis.model.traffic import MOST_FACTOR

# Fine enough for a rush hour, and wide enough to hit with the mouse.
_SLOT_MINUTES = 30
# Nobody knows their traffic better than this.
_NOTCH = 0.05
# In pixels: the room around the plot for its labels.
_LEFT, _TOP, _RIGHT, _BOTTOM = 46, 24, 18, 20
_SIDEWAYS = {Qt.Key.Key_Left: -1, Qt.Key.Key_Right: 1, Qt.Key.Key_Home: -DAY_MINUTES, Qt.Key.Key_End: DAY_MINUTES}
_NOTCHES = {Qt.Key.Key_Up: 1, Qt.Key.Key_Down: -1, Qt.Key.Key_PageUp: 5, Qt.Key.Key_PageDown: -5}


class TrafficCurve(QWidget):
    """It is edited a slot at a time. Slots are half hours, cut wherever the curve that it was given has a step."""

    edited = Signal()

    def __init__(self, theme: Theme, working_day: Sequence[tuple[int, int]]) -> None:
        """`working_day` has spans of minutes."""
        super().__init__()
        self.theme, self.working_day = theme, working_day
        self._minute = working_day[0][0] if working_day else 0
        self._is_drawing = False
        self.show_steps(Steps())
        self.setMinimumHeight(210)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAccessibleName("Traffic through the day")

    def show_steps(self, steps: Steps) -> None:
        self.steps = steps
        self._edges = sorted({*range(0, DAY_MINUTES + 1, _SLOT_MINUTES), *steps.minutes})
        self._fit()

    @property
    def reading(self) -> str:
        """The present slot in words."""
        first, end = self._edges[self._slot : self._slot + 2]
        return f"{minute_text(first)}–{minute_text(end)}: {factor_text(self.steps.at(first))}"

    def place_of(self, minute: float, factor: float) -> QPointF:
        plot, (low, high) = self._plot, self._range
        return QPointF(
            plot.left() + plot.width() * minute / DAY_MINUTES,
            plot.bottom() - plot.height() * (factor - low) / (high - low),
        )

    @property
    def _plot(self) -> QRectF:
        return QRectF(self.rect().adjusted(_LEFT, _TOP, -_RIGHT, -_BOTTOM))

    @property
    def _slot(self) -> int:
        return bisect_right(self._edges, self._minute) - 1

    def _fit(self) -> None:
        """There is always room above the highest step, so that a further drag goes further."""
        factors = (1.0, *self.steps.factors)
        self._range = 0.5 * (min(factors) > 0.5), max(2.0, math.floor(max(factors)) + 1.0)
        self.update()

    def _set(self, slots: tuple[int, int], factor: float) -> None:
        self.steps = self.steps.with_span(self._edges[min(slots)], self._edges[max(slots) + 1], factor)
        self.edited.emit()

    def _follow(self, at: QPointF) -> None:
        plot, (low, high), former = self._plot, self._range, self._slot
        self._minute = min(max(int((at.x() - plot.left()) / plot.width() * DAY_MINUTES), 0), DAY_MINUTES - 1)
        if self._is_drawing:
            # A fast hand skips slots. The one that it left keeps what it was given.
            following = former + (self._slot > former) - (self._slot < former)
            factor = low + (high - low) * (plot.bottom() - at.y()) / plot.height()
            self._set((following, self._slot), _on_a_notch(min(max(factor, low), high)))
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._follow(event.position())
        if event.button() == Qt.MouseButton.LeftButton and self._plot.contains(event.position()):
            self._is_drawing = True
            self._follow(event.position())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._follow(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._is_drawing = False
        self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key, slot, factor = Qt.Key(event.key()), self._slot, self.steps.at(self._minute)
        if key in _SIDEWAYS:
            self._minute = self._edges[min(max(slot + _SIDEWAYS[key], 0), len(self._edges) - 2)]
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                self._set((slot, self._slot), factor)
        elif key in _NOTCHES:
            self._set((slot, slot), _on_a_notch(factor + _NOTCHES[key] * _NOTCH))
        else:
            super().keyPressEvent(event)
        self.setAccessibleDescription(self.reading)
        self._fit()

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, plot = self.theme, self._plot
        with QPainter(self) as painter:
            painter.fillRect(plot, QColor(theme.base))
            write(painter, QRect(_LEFT, 0, self.width() - _LEFT, _TOP - 4), self.reading, theme.text, bold=True)
            painter.setFont(font_of(11))
            for index, (first, end) in enumerate(self.working_day):
                box = self._column(first, end)
                painter.fillRect(box, faded(theme.faint, 0.13))
                if not index and box.width() > painter.fontMetrics().horizontalAdvance("Working day") + 6:
                    write(
                        painter, QRect(round(box.left()) + 4, _TOP, self.width(), 18), "Working day", theme.faint, LEFT
                    )
            self._paint_grid(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_steps(painter)
            painter.setPen(pen_of(theme.accent if self.hasFocus() else theme.border, 1))
            painter.drawRect(plot.adjusted(0.5, 0.5, -0.5, -0.5))

    def _column(self, first: int, end: int) -> QRectF:
        return QRectF(self.place_of(first, self._range[1]), self.place_of(end, self._range[0]))

    def _paint_grid(self, painter: QPainter) -> None:
        theme, (low, high) = self.theme, self._range
        for minute in range(0, DAY_MINUTES + 1, 180):
            foot = self.place_of(minute, low)
            painter.setPen(pen_of(faded(theme.border, 0.7), 1))
            painter.drawLine(QLineF(foot, self.place_of(minute, high)))
            box = QRect(round(foot.x()) - 20, round(foot.y()) + 2, 40, _BOTTOM - 2)
            write(painter, box, minute_text(minute), theme.faint, Qt.AlignmentFlag.AlignCenter)
        step = 0.5 if high <= 4 else math.ceil(high / 8)
        for factor in (step * count for count in range(math.ceil(low / step), math.floor(high / step) + 1)):
            left = self.place_of(0, factor)
            painter.setPen(pen_of(theme.faint if factor == 1 else faded(theme.border, 0.7), 1))
            painter.drawLine(QLineF(left, self.place_of(DAY_MINUTES, factor)))
            text = "usual" if factor == 1 else f"× {factor:g}"
            write(painter, QRect(0, round(left.y()) - 8, _LEFT - 6, 16), text, theme.faint, RIGHT)

    def _paint_steps(self, painter: QPainter) -> None:
        theme, corners = self.theme, []
        for first, end, factor in self.steps.spans():
            corners += [self.place_of(first, factor), self.place_of(end, factor)]
            color = theme.warning if factor > 1 else theme.accent
            painter.fillRect(QRectF(corners[-2], self.place_of(end, 1)).normalized(), faded(color, 0.28))
        first, end = self._edges[self._slot : self._slot + 2]
        painter.fillRect(self._column(first, end), faded(theme.accent, 0.15))
        painter.setPen(pen_of(theme.text, 1.8))
        painter.drawPolyline(QPolygonF(corners))
        painter.setPen(pen_of(theme.accent, 2))
        painter.setBrush(QColor(theme.base))
        painter.drawEllipse(self.place_of((first + end) / 2, self.steps.at(first)), 4, 4)
        painter.setBrush(Qt.BrushStyle.NoBrush)


def _on_a_notch(factor: float) -> float:
    return min(round(max(round(factor / _NOTCH), 1) * _NOTCH, 2), MOST_FACTOR)
