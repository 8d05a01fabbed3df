"""Every route's day on one time axis."""

import math
from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np
from qtpy.QtCore import QEvent, QLineF, QPoint, QPointF, QRect, QRectF, Qt
from qtpy.QtGui import QBrush, QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPolygonF, QWheelEvent
from qtpy.QtWidgets import QAbstractScrollArea, QToolTip

from lmd_gis.dispatch.explain.descriptions import call_title, describe, describe_call, title_of
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.drawing.map import symbols
from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.drawing.map.symbols import font_of
from lmd_gis.drawing.theme import SELECTED, faded, ink_on
from lmd_gis.gui.panels import timeline_present
from lmd_gis.gui.panels.dragging import Drop, OrderDrag
from lmd_gis.gui.panels.lists import beside_vehicle, write
from lmd_gis.gui.panels.timeline_times import Times
from lmd_gis.gui.panels.traffic_steps import factor_text
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import configured, tip
from lmd_gis.model.catalogue import ORDERS, RENEWAL_VISIT, ROUTES
from lmd_gis.model.day import ANY_TIME, Window
from lmd_gis.model.traffic import periods_of
from lmd_gis.model.values.time_zones import local_time

# In pixels: the width of the names and of the margins, and the height of the axis and of a route's band.
_NAMES, _MARGIN, _AXIS, _BAND = 128, 14, 22, 27
# A block can be a hair wide, so a click this near to it counts.
_PICKING_PIXELS = 14
# The room that a time's label needs on the axis.
_TICK_PIXELS = 70
_TICK_MINUTES = (1, 5, 10, 15, 30, 60, 120, 240, 720, 1440, 10_080)
# The factor of traffic that fills the axis, unless there is a higher one.
_FULL_TRAFFIC = 1.3
LEGEND = "Line: driving. Block: service. Hatched: waiting. Grey: depot or break. Round arrow: reload."
LEGEND += " Bracket below: window. Bridge above: pair. Triangle: only just on time. Red and tall: late."
LEGEND += " Ctrl+wheel zooms."


class Timeline(QAbstractScrollArea):
    def __init__(self, session: Session, drag: OrderDrag) -> None:
        super().__init__()
        configured(self, objectName="flat")
        self.session, self.document, self.drag = session, session.document, drag
        self._zoom = 1.0
        self._known: tuple[PlanView, Times] | None = None
        drag.register(self.viewport(), self.order_at, self._drop_at)
        session.derived.updated.connect(self._refresh)
        session.solving.planned.connect(lambda *_: self._follow_selection())
        self.document.selection_changed.connect(self._follow_selection)

    @property
    def times(self) -> Times:
        if self._known is None or self._known[0] is not self.session.derived.plan_view:
            self._known = self.session.derived.plan_view, Times.of(self.session.derived.plan_view)
        return self._known[1]

    def _axis(self) -> tuple[float, float]:
        """The time at the left end, and the pixels in a second."""
        used = list(self.session.derived.plan_view.stops)
        first, last = (self.times.start[used].min(), self.times.end[used].max()) if used else (0.0, 3600.0)
        return first, self._zoom * max(50, self.viewport().width() - _NAMES - 2 * _MARGIN) / max(last - first, 60)

    def x_of(self, seconds: Any) -> Any:
        first, scale = self._axis()
        return _NAMES + _MARGIN + (seconds - first) * scale - self.horizontalScrollBar().value()

    def y_of(self, route: int) -> int:
        return _AXIS + route * _BAND + _BAND // 2 - self.verticalScrollBar().value()

    def route_at(self, place: QPoint) -> int | None:
        route = (place.y() - _AXIS + self.verticalScrollBar().value()) // _BAND
        return route if place.y() > _AXIS and route < len(self.document.project.routes) else None

    def _stops_and_middles(self, route: int) -> tuple[list[int], np.ndarray]:
        rows = self.session.derived.plan_view.stops.get(route, [])
        return rows, self.x_of((self.times.begin[rows] + self.times.depart[rows]) / 2)

    def place_of(self, order: int) -> QPoint:
        route = int(self.session.derived.plan_view.route_of[order])
        rows, middles = self._stops_and_middles(route)
        return QPoint(round(middles[rows.index(order)]), self.y_of(route))

    def order_at(self, place: QPoint) -> int | None:
        route = self.route_at(place)
        if route not in self.session.derived.plan_view.stops or route is None or place.x() < _NAMES:
            return None
        rows, middles = self._stops_and_middles(route)
        gaps = np.abs(middles - place.x()) - (self.x_of(self.times.depart[rows]) - middles)
        return rows[int(gaps.argmin())] if gaps.min() < _PICKING_PIXELS else None

    def _drop_at(self, place: QPoint) -> Drop | None:
        bar = self.verticalScrollBar()
        bar.setValue(bar.value() + 6 * ((place.y() > self.viewport().height() - 10) - (place.y() < _AXIS)))
        if (route := self.route_at(place)) is None:
            return None
        return Drop(route, None if place.x() < _NAMES else int((self._stops_and_middles(route)[1] < place.x()).sum()))

    def _refresh(self) -> None:
        size = self.viewport().size()
        self.horizontalScrollBar().setRange(0, round((self._zoom - 1) * (size.width() - _NAMES - 2 * _MARGIN)))
        self.verticalScrollBar().setRange(0, len(self.document.project.routes) * _BAND + _AXIS - size.height())
        for bar, page in (
            (self.horizontalScrollBar(), size.width()),
            (self.verticalScrollBar(), size.height() - _AXIS),
        ):
            bar.setPageStep(page)
            bar.setSingleStep(_BAND // 2)
        self.viewport().update()

    def _follow_selection(self) -> None:
        for route in self.session.derived.plan_view.routes_in(
            self.document.selection.table, self.document.selection.rows
        )[:1]:
            bar = self.verticalScrollBar()
            bar.setValue(min(max(bar.value(), (route + 1) * _BAND + _AXIS - self.viewport().height()), route * _BAND))
        self.viewport().update()

    def resizeEvent(self, event: Any) -> None:
        self._refresh()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
            return
        bar = self.horizontalScrollBar()
        x = event.position().x() - _NAMES - _MARGIN
        before = self._zoom
        self._zoom = min(max(before * 1.3 ** (event.angleDelta().y() / 120), 1), 60)
        wanted = (bar.value() + x) * self._zoom / before - x
        self._refresh()
        bar.setValue(round(wanted))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        order = self.order_at(event.position().toPoint())
        route = self.route_at(event.position().toPoint())
        present = self.document.selection.of(ORDERS)
        if order is None:
            self.document.select(ROUTES, [] if route is None else [route])
        elif event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.document.select(
                ORDERS, [row for row in present if row != order] if order in present else [*present, order]
            )
        elif order not in present:
            self.document.select(ORDERS, [order])

    def text_at(self, place: QPoint) -> str:
        plan_view, route = self.session.derived.plan_view, self.route_at(place)
        if route is None:
            return self._traffic_text(place) + LEGEND + timeline_present.LEGEND * plan_view.live.is_on
        for call in plan_view.depot_calls.get(route, ()) if place.x() >= _NAMES else ():
            box = self._box(route, call.arrive.timestamp(), call.depart.timestamp())
            if box.left() - 1 <= place.x() <= box.right() + 1:
                return "\n".join([call_title(call), *describe_call(plan_view, call)])
        table, row = (ROUTES, route) if (order := self.order_at(place)) is None else (ORDERS, order)
        return "\n".join([title_of(plan_view, table, row), *describe(plan_view, table, row)])

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            QToolTip.showText(event.globalPos(), tip(self.text_at(event.pos())), self)
            return True
        return super().viewportEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme = self.session.theme
        plan_view = self.session.derived.plan_view
        whole = self.viewport().rect()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(whole, QColor(theme.base))
            if not plan_view.stops:
                write(painter, whole, "Solve to see each route's day here.", theme.faint, Qt.AlignmentFlag.AlignCenter)
                return
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_axis(painter)
            focus = plan_view.routes_in(self.document.selection.table, self.document.selection.rows)
            for route in range(len(plan_view.project.routes)):
                band = QRect(0, self.y_of(route) - _BAND // 2, whole.width(), _BAND)
                if band.bottom() < _AXIS or band.top() > whole.height():
                    continue
                painter.setClipRect(whole.adjusted(0, _AXIS, 0, 0))
                painter.setFont(self.font())
                is_broken = bool(plan_view.result(ROUTES, "BrokenRules")[route])
                if is_broken or route in focus:
                    painter.fillRect(band, faded(theme.error if is_broken else theme.accent, 0.13))
                color = theme.error if is_broken else theme.text if route in plan_view.stops else theme.faint
                name_box = QRect(8, band.top(), _NAMES - 10, _BAND)
                write(
                    painter,
                    beside_vehicle(painter, name_box, plan_view, route, theme.faint),
                    ("⚠ " if is_broken else "") + title_of(plan_view, ROUTES, route),
                    color,
                )
                painter.setClipRect(whole.adjusted(_NAMES, _AXIS, 0, 0))
                if route in plan_view.stops:
                    self._paint_route(painter, route)
                    self._paint_pairs(painter, route)
            self._paint_present(painter)
            painter.setClipping(False)
            self._paint_drop(painter)

    def _paint_present(self, painter: QPainter) -> None:
        clock, theme, plan_view = self.session.clock, self.session.theme, self.session.derived.plan_view
        if clock.now is None or clock.day is None:
            return
        area, x = self.viewport().rect().adjusted(_NAMES, _AXIS, 0, 0), self.x_of(clock.now)
        painter.setClipRect(area)
        timeline_present.paint_past(painter, area, x, theme)
        for route, rows in plan_view.stops.items():
            if -_BAND < self.y_of(route) < area.bottom() + _BAND:
                timeline_present.paint_actuals(
                    painter, rows, self.y_of(route), self.x_of, self.times, plan_view.live, theme
                )
        painter.setClipping(False)
        timeline_present.paint_now(painter, area, x, f"{local_time(clock.now, clock.day.time_zone):%H:%M}", theme)

    def _traffic(self) -> list[tuple[float, float, float]]:
        """The steps of the traffic in sight: their left and right ends in pixels, and their factors."""
        located = self.session.derived.located
        if not (located and located.traffic and self.session.derived.plan_view.stops):
            return []
        first, scale = self._axis()
        left = first + (self.horizontalScrollBar().value() - _MARGIN) / scale
        steps = periods_of(located.traffic, left, left + self.width() / scale, located.day.time_zone)
        return [(self.x_of(begin), self.x_of(end), factor) for begin, end, factor in steps]

    def _traffic_text(self, place: QPoint) -> str:
        factors = [factor for left, right, factor in self._traffic() if left <= place.x() < right]
        return f"The shading behind the hours is traffic. Here {factor_text(factors[0])}.\n" if factors else ""

    def _paint_traffic(self, painter: QPainter) -> None:
        theme, steps = self.session.theme, self._traffic()
        highest = max([_FULL_TRAFFIC, *(factor for *_, factor in steps)])
        for left, right, factor in steps:
            height = (_AXIS - 2) * factor / highest
            color = faded(theme.warning, min(factor - 0.9, 0.35)) if factor > 1 else faded(theme.faint, 0.13)
            painter.fillRect(QRectF(left, _AXIS - 1 - height, right - left, height), color)

    def _paint_axis(self, painter: QPainter) -> None:
        theme = self.session.theme
        first, scale = self._axis()
        plan_view = self.session.derived.plan_view
        zone = plan_view.result(ROUTES, "StartTime")[next(iter(plan_view.stops))].tzinfo
        step = 60 * next(
            (minutes for minutes in _TICK_MINUTES if minutes * 60 * scale > _TICK_PIXELS), _TICK_MINUTES[-1]
        )
        left = first + (self.horizontalScrollBar().value() - _MARGIN) / scale
        shift = zone.utcoffset(None).total_seconds()
        self._paint_traffic(painter)
        painter.setFont(font_of(11))
        for tick in range(
            math.ceil((left + shift) / step), math.ceil((left + shift + (self.width() - _NAMES - 18) / scale) / step)
        ):
            x = self.x_of(tick * step - shift)
            painter.setPen(pen_of(faded(theme.border, 0.7), 1))
            painter.drawLine(QLineF(x, _AXIS - 4, x, self.height()))
            text = datetime.fromtimestamp(tick * step - shift, zone).strftime("%H:%M" if step < 86_400 else "%m-%d")
            left_edge = min(round(x) - 20, self.viewport().width() - 40)
            write(painter, QRect(left_edge, 2, 40, _AXIS - 6), text, theme.faint, Qt.AlignmentFlag.AlignCenter)

    def _paint_route(self, painter: QPainter, route: int) -> None:
        plan_view = self.session.derived.plan_view
        theme = self.session.theme
        times = self.times
        y = self.y_of(route)
        rows = plan_view.stops[route]
        color = self.session.color_of(route)
        selected = set(self.document.selection.of(ORDERS))
        painter.setFont(font_of(9, bold=True))
        painter.setPen(pen_of(color, 2))
        painter.drawLine(QLineF(self.x_of(times.start[route]), y, self.x_of(times.end[route]), y))
        self._paint_pauses(painter, route)
        # A stop with no service time still needs a block that can be grabbed.
        thinnest = float(np.clip((times.end[route] - times.start[route]) * self._axis()[1] / len(rows) / 4, 1.5, 14))
        has_numbers = max(thinnest, np.median(times.depart[rows] - times.begin[rows]) * self._axis()[1]) > 13
        spans = (times.begin[rows] - times.wait[rows], times.begin[rows], times.depart[rows])
        # Most stops are a plain block, and those of a route are painted in one call.
        plain, underlines, telling = [], [], []
        for number, (row, windows, waits, begin, end) in enumerate(
            zip(rows, self._windows(rows), *(self.x_of(s).tolist() for s in spans), strict=True), 1
        ):
            if waits < begin:
                self._paint_wait(painter, route, waits, begin)
            box = QRectF(begin, y - 7, width := max(thinnest, end - begin - 0.8), 14)
            stands_out = row in selected or times.late[row] > 0
            if not stands_out:
                plain.append(box)
                if windows != (ANY_TIME,):
                    underlines.append(QLineF(begin + 0.5, y + 9.5, begin + width - 0.5, y + 9.5))
            if stands_out or has_numbers or row in plan_view.barely_on_time:
                telling.append((row, box, windows, str(number) * bool(has_numbers)))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(color)
        painter.drawRects(plain)
        painter.setPen(pen_of(theme.text, 1.2))
        painter.drawLines(underlines)
        for row, box, windows, text in telling:
            self._paint_details(painter, route, row, box, windows, text, row in selected)

    def _paint_details(
        self,
        painter: QPainter,
        route: int,
        row: int,
        box: QRectF,
        windows: Sequence[Window],
        number: str,
        is_selected: bool,
    ) -> None:
        theme, is_late = self.session.theme, bool(self.times.late[row] > 0)
        fill = QColor(SELECTED) if is_selected else QColor(theme.error) if is_late else self.session.color_of(route)
        if is_selected or is_late:
            painter.fillRect(box.adjusted(0, -3 * is_late, 0, 0), fill)
        if row in self.session.derived.plan_view.barely_on_time:
            self._paint_triangle(painter, QPointF(box.center().x(), box.top() - 0.5))
        if number and box.width() > 6 * len(number):
            painter.setPen(ink_on(fill))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, number)
        if windows != (ANY_TIME,) and (is_selected or is_late):
            painter.setPen(pen_of(theme.error if is_late else theme.text, 1.2))
            self._paint_brackets(painter, self.y_of(route), windows)
            if is_selected:
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(box)

    def _paint_triangle(self, painter: QPainter, point: QPointF) -> None:
        painter.setPen(pen_of(self.session.theme.text, 0.8))
        painter.setBrush(QColor(self.session.theme.warning))
        painter.drawPolygon(QPolygonF([point, point + QPointF(-4, -6), point + QPointF(4, -6)]))

    def _paint_pauses(self, painter: QPainter, route: int) -> None:
        """Its visits to depots and its breaks."""
        plan_view, theme, y = self.session.derived.plan_view, self.session.theme, self.y_of(route)
        for call in plan_view.depot_calls.get(route, ()):
            if call.begin > call.arrive:
                self._paint_wait(painter, route, self.x_of(call.arrive.timestamp()), self.x_of(call.begin.timestamp()))
            box = self._box(route, call.begin.timestamp(), call.depart.timestamp())
            painter.fillRect(box, QColor(theme.faint))
            if call.kind == RENEWAL_VISIT:
                # A short reload has its sign above it, clear of the stops on either side.
                is_wide = box.width() >= 14
                at = box.center() if is_wide else QPointF(box.center().x(), y - 8)
                symbols.reload(painter, at, 7.5 if is_wide else 5.5, QColor(theme.text), theme)
        for first, last in self.times.breaks.get(plan_view.names(ROUTES)[route], ()):
            box = self._box(route, first, last)
            painter.fillRect(box, QColor(theme.faint))
            text = "Break" * (box.width() > 30)
            write(painter, box.toRect(), text, theme.base, Qt.AlignmentFlag.AlignCenter, bold=True)

    def _box(self, route: int, first: float, last: float) -> QRectF:
        return QRectF(self.x_of(first), self.y_of(route) - 7, max(3, self.x_of(last) - self.x_of(first)), 14)

    def _paint_wait(self, painter: QPainter, route: int, left: float, right: float) -> None:
        box, theme = QRectF(left, self.y_of(route) - 5, right - left, 10), self.session.theme
        painter.fillRect(box, QColor(theme.base))
        painter.fillRect(box, QBrush(self.session.color_of(route), Qt.BrushStyle.BDiagPattern))

    def _paint_brackets(self, painter: QPainter, y: int, windows: Sequence[Window]) -> None:
        for window in windows:
            left, right = np.clip(self.x_of(np.array([window.opens, window.due])), -9, self.width() + 9).tolist()
            painter.drawLines(
                [QLineF(left, y + 11, right, y + 11), *(QLineF(x, y + 11, x, y + 4) for x in (left, right))]
            )

    def _paint_pairs(self, painter: QPainter, route: int) -> None:
        """A bridge from where the goods are collected to where they are brought."""
        plan_view, theme, y = self.session.derived.plan_view, self.session.theme, self.y_of(route)
        selected = set(self.document.selection.of(ORDERS))
        for pair in plan_view.pairs_among(plan_view.stops[route]):
            ends = list(plan_view.pairs[pair])
            if (plan_view.route_of[ends] == route).all():
                left, right = self.x_of((self.times.begin[ends] + self.times.depart[ends]) / 2).tolist()
                painter.setPen(pen_of(theme.text, 1 if selected.isdisjoint(ends) else 2))
                corners = ((left, y - 7), (left, y - 11.5), (right, y - 11.5), (right, y - 7))
                painter.drawPolyline(QPolygonF([QPointF(*corner) for corner in corners]))

    def _windows(self, rows: list[int]) -> list[tuple[Window, ...]]:
        located = self.session.derived.located
        if located is None or len(located.project.orders) != len(self.document.project.orders):
            return [(ANY_TIME,)] * len(rows)
        return located.day[ORDERS]["windows"].to_numpy()[rows].tolist()

    def _paint_drop(self, painter: QPainter) -> None:
        drop = self.drag.drop
        if self.drag.over is self.viewport() and drop and drop.route is not None:
            rows = self.session.derived.plan_view.stops.get(drop.route, [])
            y = self.y_of(drop.route)
            painter.fillRect(QRect(0, y - _BAND // 2, self.width(), _BAND), faded(self.session.theme.accent, 0.15))
            if drop.before is not None and rows:
                at = self.times.begin[rows[drop.before]] if drop.before < len(rows) else self.times.depart[rows[-1]]
                painter.fillRect(QRectF(self.x_of(at) - 2, y - 13, 3, 26), QColor(self.session.theme.text))
