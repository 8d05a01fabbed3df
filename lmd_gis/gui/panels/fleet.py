"""The whole fleet's day at a glance: a bar for each route, in as many columns as it takes."""

import math

from qtpy.QtCore import QEvent, QPoint, QRect, QRectF, Qt, Signal
from qtpy.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from qtpy.QtWidgets import QToolTip, QWidget

from lmd_gis.dispatch.explain.descriptions import describe, title_of
from lmd_gis.dispatch.texts import clock_text
from lmd_gis.drawing.map.symbols import font_of
from lmd_gis.drawing.theme import faded
from lmd_gis.gui.panels.lists import RIGHT, write
from lmd_gis.gui.panels.timeline import Timeline
from lmd_gis.gui.widgets import tip
from lmd_gis.model.catalogue import ROUTES

# In pixels: the line of times, the rows that are liked and the tallest, and the narrowest column.
_AXIS, _ROW, _TALLEST_ROW, _NARROWEST = 18, 15, 26, 150
# A lower row has no room for a name.
_NAMED_ROW, _NAMES = 10, 66


class FleetOverview(QWidget):
    route_opened = Signal()

    def __init__(self, timeline: Timeline) -> None:
        super().__init__()
        self.timeline, self.session, self.document = timeline, timeline.session, timeline.document
        for changed in (self.session.derived.updated, self.document.selection_changed, self.session.clock.changed):
            changed.connect(self.update)

    def cells(self) -> dict[int, QRectF]:
        """By the row of each used route. They always fit."""
        routes, height = list(self.session.derived.plan_view.stops), max(_ROW, self.height() - _AXIS - 2)
        columns = max(1, min(math.ceil(len(routes) / (height // _ROW)), self.width() // _NARROWEST))
        rows = max(1, math.ceil(len(routes) / columns))
        width, step = self.width() / columns, min(_TALLEST_ROW, height / rows)
        return {
            route: QRectF(at // rows * width, _AXIS + at % rows * step, width, step) for at, route in enumerate(routes)
        }

    def route_at(self, place: QPoint) -> int | None:
        return next((route for route, cell in self.cells().items() if cell.contains(place)), None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        route = self.route_at(event.position().toPoint())
        self.document.select(ROUTES, [] if route is None else [route])

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.route_opened.emit()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (route := self.route_at(event.pos())) is not None:
            plan_view = self.session.derived.plan_view
            lines = [title_of(plan_view, ROUTES, route), *describe(plan_view, ROUTES, route)]
            QToolTip.showText(event.globalPos(), tip("\n".join(lines)), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, plan_view, cells = self.session.theme, self.session.derived.plan_view, self.cells()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.base))
            if not cells:
                write(
                    painter,
                    self.rect(),
                    "Solve to see the whole fleet here.",
                    theme.faint,
                    Qt.AlignmentFlag.AlignCenter,
                )
                return
            times, selection = self.timeline.times, self.document.selection
            first, last = (
                min(cells, key=lambda route: times.start[route]),
                max(cells, key=lambda route: times.end[route]),
            )
            focus = plan_view.routes_in(selection.table, selection.rows)
            for route, cell in cells.items():
                has_name = cell.height() >= _NAMED_ROW
                bar = cell.adjusted(6 + _NAMES * has_name, cell.height() / 5, -10, -cell.height() / 5)
                painter.setFont(font_of(10))
                if cell.top() == _AXIS:
                    axis = QRect(round(bar.left()), 0, round(bar.width()), _AXIS)
                    write(painter, axis, clock_text(plan_view.result(ROUTES, "StartTime")[first]), theme.faint)
                    write(painter, axis, clock_text(plan_view.result(ROUTES, "EndTime")[last]), theme.faint, RIGHT)
                is_broken = bool(plan_view.result(ROUTES, "BrokenRules")[route])
                if is_broken or route in focus:
                    painter.fillRect(cell, faded(theme.error if is_broken else theme.accent, 0.18))
                if has_name:
                    box = QRectF(cell.left() + 6, cell.top(), _NAMES - 4, cell.height()).toRect()
                    write(painter, box, title_of(plan_view, ROUTES, route), theme.error if is_broken else theme.text)
                self._paint_day(painter, route, bar, times.start[first], times.end[last])

    def _paint_day(self, painter: QPainter, route: int, bar: QRectF, begin: float, end: float) -> None:
        """Its waits and breaks are gaps, and its late stops red."""
        theme, plan_view, times = self.session.theme, self.session.derived.plan_view, self.timeline.times
        scale = bar.width() / max(end - begin, 60)

        def span(since: float, until: float, least: float = 0) -> QRectF:
            return QRectF(
                bar.left() + (since - begin) * scale, bar.top(), max(least, (until - since) * scale), bar.height()
            )

        painter.fillRect(bar, faded(theme.border, 0.35))
        painter.fillRect(span(times.start[route], times.end[route], 2), self.session.color_of(route))
        waits = (
            (times.begin[row] - times.wait[row], times.begin[row]) for row in plan_view.stops[route] if times.wait[row]
        )
        for pause in (*waits, *times.breaks.get(plan_view.names(ROUTES)[route], ())):
            painter.fillRect(span(*pause), faded(theme.base, 0.7))
        for row in (row for row in plan_view.stops[route] if times.late[row] > 0):
            painter.fillRect(span(times.begin[row], times.depart[row], 3).adjusted(0, -2, 0, 2), QColor(theme.error))
        if (now := self.session.clock.now) is not None and begin < now < end:
            painter.fillRect(span(now, now, 1.5).adjusted(0, -3, 0, 3), QColor(theme.text))
