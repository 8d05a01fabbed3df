"""One route's stops in turn, and its directions."""

from typing import Any

from qtpy.QtCore import QPoint, QPointF, QRect, Qt, Signal
from qtpy.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent

from lmd_gis.dispatch.explain.descriptions import (
    call_title,
    describe,
    describe_call,
    order_title,
    outcome_text,
    pair_text,
    spare_text,
    title_of,
    was_served_late,
)
from lmd_gis.dispatch.texts import clock_text, span_text, step_length
from lmd_gis.dispatch.windows import WINDOW_FIELDS, window_of
from lmd_gis.drawing.map import symbols
from lmd_gis.drawing.theme import faded
from lmd_gis.gui.panels.dragging import Drop, OrderDrag
from lmd_gis.gui.panels.lists import RIGHT, PaintedList, write
from lmd_gis.gui.panels.van_buttons import VanButtons
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import icon, label
from lmd_gis.model.catalogue import ARRIVE, DEPART, ORDERS, PINNING_RULES, ROUTES, RouteRule
from lmd_gis.model.depot_calls import DepotCall
from lmd_gis.model.fields import Kind
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.plan import directions_of
from lmd_gis.model.settings import si_factor

_PICTURES = {
    ARRIVE: "map-marker",
    DEPART: "navigation-variant-outline",
    52: "arrow-up",
    103: "rotate-left",
    104: "arrow-u-down-left",
}
_PICTURES |= {205: "arrow-left-top", 206: "arrow-bottom-left", 305: "arrow-right-top", 306: "arrow-bottom-right"}
_HEADING = 28
# The width of each of the two that mark an order.
_BUTTON = 25
# In seconds. A longer wait says more than the window does.
_LONG_WAIT = 300


class _OfOneRoute(PaintedList):
    """Follows the selected route, and stays with it while other things are selected."""

    route: int | None = None

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.heading = label(style="heading")
        self.heading.setParent(self)
        self.heading.setWordWrap(False)
        self.setViewportMargins(0, _HEADING, 0, 0)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self.heading.setGeometry(8, 0, self.viewport().width() - 12, _HEADING)

    def follow_route(self) -> None:
        plan_view, selection = self.session.derived.plan_view, self.document.selection
        routes = plan_view.routes_in(selection.table, selection.rows)
        if routes and self.route not in routes:
            self.route = routes[0]
            self.scrollToTop()
        elif self.route is None or self.route >= len(plan_view.project.routes):
            self.route = next(iter(plan_view.stops), None)
        self.heading.setText("" if self.route is None else title_of(plan_view, ROUTES, self.route))
        if plan_view.plan is None:
            self.empty_text = "Solve to see each route's stops."
        elif self.route is not None and plan_view.given(ROUTES, "AssignmentRule")[self.route] == RouteRule.EXCLUDED:
            self.empty_text = "This route is excluded. Right-click it to open it again."
        else:
            self.empty_text = "This route has no stops. Drag orders here."


class StopList(_OfOneRoute):
    table = ORDERS

    def __init__(self, session: Session, drag: OrderDrag) -> None:
        super().__init__(session)
        self.drag = drag
        # The row above which a drop would go.
        self._gap = 0
        drag.register(self.viewport(), self._order_at, self._drop_at)
        self.van = VanButtons(session, self)
        self.van.hide()
        self._scrolled_to: tuple[int | None, int] = (None, 0)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self.van.setGeometry(6, _HEADING - 2, self.width() - 8, _HEADING)

    def refresh(self) -> None:
        super().refresh()
        self.setViewportMargins(0, _HEADING * (1 + self.van.show_route(self.route)), 0, 0)
        is_done = self.session.derived.plan_view.live.is_done
        done = [turn for turn, item in enumerate(self.items) if self.is_selectable(item) and is_done[item]]
        if done and self._scrolled_to != (self.route, done[-1]) and not (self.underMouse() or self.selectedIndexes()):
            self._scrolled_to = self.route, done[-1]
            self.scrollTo(self.model().index(max(0, done[-1] - 1), 0), self.ScrollHint.PositionAtTop)

    def button_of(self, box: QRect, outcome: Outcome) -> QPoint:
        """The middle of the one that marks a row's order."""
        return QPoint(box.right() - _BUTTON // 2 - 4 - _BUTTON * (outcome is Outcome.SERVED), box.center().y() + 1)

    def _button_at(self, place: QPoint) -> Outcome | None:
        if not self.session.derived.plan_view.live.is_on or not isinstance(self.item_at(place), int):
            return None
        box = self.visualRect(self.indexAt(place))
        return next((each for each in Outcome if abs(self.button_of(box, each).x() - place.x()) <= _BUTTON / 2), None)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        place, live = event.position().toPoint(), self.session.derived.plan_view.live
        if event.button() == Qt.MouseButton.LeftButton and (outcome := self._button_at(place)):
            row = self.item_at(place)
            self.session.reporting.mark(
                [row], None if live.is_reported[row] and live.outcomes[row] == outcome else outcome
            )
        else:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._button_at(event.position().toPoint()):
            super().mouseDoubleClickEvent(event)

    @property
    def orders(self) -> list[int]:
        return list(filter(self.is_selectable, self.items))

    def current_items(self) -> list[int | DepotCall]:
        self.follow_route()
        plan_view = self.session.derived.plan_view
        if self.route is None or self.route not in plan_view.stops:
            return []
        turns = plan_view.result(ORDERS, "Sequence")
        return sorted(
            [*plan_view.stops[self.route], *plan_view.reloads_of(self.route)],
            key=lambda item: item.sequence if isinstance(item, DepotCall) else turns[item],
        )

    def is_selectable(self, item: int | DepotCall) -> bool:
        return not isinstance(item, DepotCall)

    def _order_at(self, place: QPoint) -> int | None:
        return item if self.is_selectable(item := self.item_at(place)) and not self._button_at(place) else None

    def _drop_at(self, place: QPoint) -> Drop | None:
        bar, index = self.verticalScrollBar(), self.indexAt(place)
        bar.setValue(bar.value() + (place.y() > self.viewport().height() - 12) - (place.y() < 12))
        is_below = place.y() > self.visualRect(index).center().y()
        self._gap = index.row() + is_below if index.isValid() else len(self.items)
        return None if self.route is None else Drop(self.route, sum(map(self.is_selectable, self.items[: self._gap])))

    def text_of(self, item: int | DepotCall) -> str:
        plan_view = self.session.derived.plan_view
        if isinstance(item, DepotCall):
            return "\n".join([call_title(item), *describe_call(plan_view, item)])
        return "\n".join([title_of(plan_view, ORDERS, item), *describe(plan_view, ORDERS, item)])

    def paint_item(self, painter: QPainter, box: QRect, item: int | DepotCall) -> None:
        if isinstance(item, DepotCall):
            self._paint_reload(painter, box, item)
        else:
            self._paint_order(painter, box, item)

    def _paint_reload(self, painter: QPainter, box: QRect, call: DepotCall) -> None:
        theme = self.session.theme
        painter.fillRect(box.adjusted(-8, -3, 8, 3), faded(theme.faint, 0.14))
        symbols.reload(painter, QPointF(box.left() + 10, box.center().y() + 1), 10, QColor(theme.text), theme)
        box = box.adjusted(28, 0, 0, 0)
        trip = 2 + sum(isinstance(item, DepotCall) for item in self.items[: self.items.index(call)])
        write(painter, self.line(box, 0).adjusted(0, 0, -45, 0), call_title(call), theme.text, bold=True)
        write(painter, self.line(box, 0), clock_text(call.arrive), theme.text, RIGHT)
        # When a reload in the past ended is not known.
        leaves = f" leaves {clock_text(call.depart)}" * (call.depart > call.arrive)
        write(painter, self.line(box, 1), f"Trip {trip}{leaves}", theme.faint)
        if call.begin > call.arrive:
            write(painter, self.line(box, 1), f"waits to {clock_text(call.begin)}", theme.warning, RIGHT)

    def _paint_order(self, painter: QPainter, box: QRect, item: int) -> None:
        plan_view = self.session.derived.plan_view
        theme = self.session.theme
        font = painter.font()
        centre = QPointF(box.left() + 10, box.center().y() + 1)
        live, is_done = plan_view.live, plan_view.live.is_done[item]
        color = QColor(theme.border) if is_done else self.session.color_of(self.route)
        symbols.stop(painter, centre, 10.5, color, theme, str(self.orders.index(item) + 1))
        for outcome in Outcome if live.is_on else ():
            at, is_so = QPointF(self.button_of(box.adjusted(-8, -3, 8, 4), outcome)), live.outcomes[item] == outcome
            symbols.outcome(painter, at, 10, outcome is Outcome.FAILED, theme, is_so and live.is_reported[item])
        painter.setFont(font)
        box = box.adjusted(28, 0, -2 * _BUTTON * live.is_on, 0)
        if is_done:
            write(painter, self.line(box, 0), order_title(plan_view, item), theme.faint, bold=True)
            text = outcome_text(plan_view, item).capitalize()
            went_wrong = live.has_failed[item] or was_served_late(plan_view, item)
            write(painter, self.line(box, 1), text, theme.error if went_wrong else theme.faint)
            return
        late = plan_view.result(ORDERS, "ViolationTime")[item]
        is_pinned = plan_view.given(ORDERS, "AssignmentRule")[item] in PINNING_RULES
        title = "Pinned · " * is_pinned + order_title(plan_view, item)
        room_for_title = self.line(box, 0).adjusted(0, 0, -45, 0)
        write(painter, room_for_title, title, theme.text, bold=True)
        if pair := pair_text(plan_view, item):
            taken = painter.fontMetrics().horizontalAdvance(title) + 8
            write(painter, room_for_title.adjusted(taken, 0, 0, 0), pair, theme.accent)
        write(
            painter,
            self.line(box, 0),
            clock_text(plan_view.result(ORDERS, "ArriveTime")[item]),
            theme.error if late else theme.text,
            RIGHT,
        )
        note = window_of({name: plan_view.filled(name)[item] for name in WINDOW_FIELDS})
        note = f"{span_text(late, plan_view.settings)} late" if late else note
        ink = theme.error if late else theme.faint
        if (
            not late
            and (wait := plan_view.result(ORDERS, "WaitTime")[item] or 0) * si_factor(Kind.DURATION, plan_view.settings)
            >= _LONG_WAIT
        ):
            note = f"waits {span_text(wait, plan_view.settings)}"
        if item in plan_view.barely_on_time:
            note, ink = spare_text(plan_view, item), theme.warning
        write(painter, self.line(box, 1), note, ink, RIGHT)
        room = painter.fontMetrics().horizontalAdvance(note) + 8
        write(painter, self.line(box, 1).adjusted(0, 0, -room, 0), plan_view.addresses[item], theme.faint)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.drag.over is self.viewport() and self.drag.drop and self.items:
            before = self._gap
            box = self.visualRect(self.model().index(min(before, len(self.items) - 1), 0))
            with QPainter(self.viewport()) as painter:
                painter.fillRect(
                    0,
                    (box.top() if before < len(self.items) else box.bottom()) - 1,
                    self.width(),
                    3,
                    QColor(self.session.theme.accent),
                )


class DirectionList(_OfOneRoute):
    step_chosen = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shown: tuple[Any, int | None] = (None, None)
        self._steps: list[dict[str, Any]] = []
        self.selectionModel().currentChanged.connect(self._show_step)

    def showEvent(self, event: Any) -> None:
        self.refresh()

    def current_items(self) -> list[int]:
        self.follow_route()
        plan, plan_view = self.session.derived.plan_view.plan, self.session.derived.plan_view
        if plan is None or self.route is None or not self.isVisible():
            return []
        if self._shown != (plan, self.route):
            self._shown = plan, self.route
            self._steps = directions_of(plan, plan_view.names(ROUTES)[self.route]).to_dict("records")
        return list(range(len(self._steps)))

    def _show_step(self, index: Any) -> None:
        if index.isValid() and not self._is_syncing:
            self.step_chosen.emit(self._steps[index.row()]["geometry"].coords[0])

    def text_of(self, item: int) -> str:
        return self._steps[item]["DisplayText"]

    def paint_item(self, painter: QPainter, box: QRect, item: int) -> None:
        step, theme, settings = self._steps[item], self.session.theme, self.session.derived.plan_view.settings
        code = int(step["DirectionPointType"])
        picture = _PICTURES.get(code, "arrow-top-left" if code < 300 else "arrow-top-right")
        icon(picture, self.session.color_of(self.route).name() if code == ARRIVE else theme.faint).paint(
            painter, QRect(box.left(), box.top() + 6, 20, 20)
        )
        box = box.adjusted(28, 0, 0, 0)
        action, _, rest = step["DisplayText"].partition(" onto ")
        write(painter, self.line(box, 0), action, theme.text, bold=code == ARRIVE)
        note = clock_text(step["ArrivalTime"]) if code == ARRIVE else step_length(step["Meters"], settings)
        write(painter, self.line(box, 1), note, theme.faint, RIGHT)
        write(painter, self.line(box, 1).adjusted(0, 0, -60, 0), rest and f"onto {rest}", theme.text)
