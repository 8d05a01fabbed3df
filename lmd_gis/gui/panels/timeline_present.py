"""What the timeline adds for a day that is under way: the past, the line for now, and plan against actual."""

from collections.abc import Callable
from typing import Any

import numpy as np
from qtpy.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from qtpy.QtGui import QColor, QPainter

from lmd_gis.dispatch.live.live_view import LiveView
from lmd_gis.drawing.map import symbols
from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.drawing.theme import Theme, faded, ink_on
from lmd_gis.gui.panels.lists import write
from lmd_gis.gui.panels.timeline_times import Times

LEGEND = " Pale: past. Tick or cross: reported. A thin line leads from when a stop was planned to when it is."
# In seconds. Less is within the clock's reading.
_NOTICEABLE = 60
# Lines closer than this would run into each other.
_APART_PIXELS = 9


def paint_past(painter: QPainter, area: QRect, x: float, theme: Theme) -> None:
    painter.fillRect(QRectF(area.left(), area.top(), max(0.0, x - area.left()), area.height()), faded(theme.base, 0.6))


def paint_now(painter: QPainter, area: QRect, x: float, reading: str, theme: Theme) -> None:
    """`area` is below the axis."""
    if area.left() <= x <= area.right():
        painter.setPen(pen_of(theme.text, 1.5))
        painter.drawLine(QLineF(x, area.top() - 4, x, area.bottom()))
        box = QRect(min(round(x) - 22, area.right() - 44), 2, 44, area.top() - 5)
        painter.setBrush(QColor(theme.text))
        painter.drawRoundedRect(box, 3, 3)
        painter.setFont(symbols.font_of(11))
        write(painter, box, reading, ink_on(QColor(theme.text)), Qt.AlignmentFlag.AlignCenter, bold=True)


def paint_actuals(
    painter: QPainter, rows: list[int], y: int, x_of: Callable[[Any], Any], times: Times, live: LiveView, theme: Theme
) -> None:
    """Of one route's orders."""
    planned, last = live.planned_departures[rows], -np.inf
    is_off = np.abs(times.depart[rows] - planned) >= _NOTICEABLE
    for was, is_now in zip(x_of(planned[is_off]).tolist(), x_of(times.depart[rows][is_off]).tolist(), strict=True):
        if abs(is_now - last) >= _APART_PIXELS:
            last = is_now
            painter.setPen(pen_of(theme.warning if is_now > was else theme.faint, 1))
            painter.drawLines([QLineF(was, y - 13, was, y - 11), QLineF(was, y - 11, is_now, y - 7)])
    for row in (row for row in rows if live.is_reported[row]):
        at = QPointF(x_of((times.begin[row] + times.depart[row]) / 2), y)
        symbols.outcome(painter, at, 6.5 if live.has_failed[row] else 5, live.has_failed[row], theme)
