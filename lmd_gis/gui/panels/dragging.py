"""Dragging orders between the timeline and the lists, with what the drop would do shown beside the pointer."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from qtpy.QtCore import QEvent, QObject, QPoint, Qt
from qtpy.QtGui import QKeyEvent, QMouseEvent
from qtpy.QtWidgets import QApplication, QWidget

from lmd_gis.dispatch.edit.moves import Move
from lmd_gis.dispatch.explain.descriptions import moved_text
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import label, restyle
from lmd_gis.model.catalogue import ORDERS, ROUTES


class Drop(NamedTuple):
    route: int | None  # None takes the orders off their routes
    before: int | None = None  # None is wherever does least harm


def cost_text(plan_view: PlanView, move: Move) -> str:
    return (
        "no change in cost"
        if abs(move.added_cost) < 0.005
        else f"cost {plan_view.money(move.added_cost, is_change=True)}"
    )


class OrderDrag(QObject):
    """Watches the mouse on each registered surface."""

    def __init__(self, session: Session, window: QWidget) -> None:
        super().__init__(window)
        self.session, self.window = session, window
        self.rows: Sequence[int] = ()
        self.drop: Drop | None = None
        self.over: QWidget | None = None
        self.bubble = label(style="bubble")
        self.bubble.setParent(window)
        self.bubble.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.bubble.setFixedWidth(330)
        self.bubble.hide()
        self._surfaces: dict[QObject, tuple[Callable[[QPoint], int | None], Callable[[QPoint], Drop | None]]] = {}
        self._pressed: tuple[QPoint, int] | None = None
        self._canvas: Canvas | None = None
        session.document.changed.connect(self._end)

    def register(
        self, surface: QWidget, order_at: Callable[[QPoint], int | None], drop_at: Callable[[QPoint], Drop | None]
    ) -> None:
        self._surfaces[surface] = order_at, drop_at
        surface.installEventFilter(self)

    def take_over_from(self, canvas: Canvas) -> None:
        """An order that is dragged off the map is meant for a route, and not for a place out of sight."""
        self._canvas = canvas
        self.register(canvas, lambda place: None, lambda place: None)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QKeyEvent) and self.rows and event.key() == Qt.Key.Key_Escape:
            self._end()
            return True
        if not isinstance(event, QMouseEvent) or watched not in self._surfaces:
            return False
        place = event.globalPosition().toPoint()
        document = self.session.document
        if kind == QEvent.Type.MouseButtonPress and event.button() == Qt.MouseButton.LeftButton:
            order = self._surfaces[watched][0](event.position().toPoint())
            self._pressed = None if order is None else (place, order)
            # A press on one of several selected orders may begin a drag of them all, so it must not deselect them.
            return order in document.selection.of(ORDERS) and len(document.selection.rows) > 1 and not event.modifiers()
        has_left_the_map = self._canvas is watched and not self._canvas.rect().contains(event.position().toPoint())
        if has_left_the_map and self._canvas and (order := self._canvas.tool.hand_over()) is not None:
            self._pressed = self._canvas.mapToGlobal(self._canvas.rect().center()), order
            self._canvas.update()
        if kind == QEvent.Type.MouseMove and self._pressed:
            if not self.rows and (place - self._pressed[0]).manhattanLength() >= QApplication.startDragDistance():
                selected = document.selection.of(ORDERS)
                in_turn = self.session.derived.plan_view.result(ORDERS, "Sequence")
                self.rows = (
                    sorted(selected, key=lambda row: in_turn[row] or 0)
                    if self._pressed[1] in selected
                    else [self._pressed[1]]
                )
                QApplication.instance().installEventFilter(self)  # type: ignore[union-attr]
            if self.rows:
                self._hover(place)
            return True
        if kind == QEvent.Type.MouseButtonRelease and self._pressed:
            rows, drop, order = self.rows, self.drop, self._pressed[1]
            self._end()
            if rows and drop:
                self.session.hand_edits.move(rows, *drop)
            elif not rows and not event.modifiers():
                document.select(ORDERS, [order])
        return False

    def _hover(self, place: QPoint) -> None:
        surfaces = (each for each in self._surfaces if isinstance(each, QWidget) and each.isVisible())
        over = next((each for each in surfaces if each.rect().contains(each.mapFromGlobal(place))), None)
        drop = self._surfaces[over][1](over.mapFromGlobal(place)) if over else None
        if drop != self.drop or not self.bubble.isVisible():
            self._describe(drop)
        for surface in filter(None, (self.over, over)):
            surface.update()
        self.drop, self.over = drop, over
        at, size = self.window.mapFromGlobal(place), self.bubble.size()
        self.bubble.move(
            max(0, min(at.x() + 16, self.window.width() - size.width() - 4)), max(0, at.y() - size.height() - 18)
        )
        self.bubble.show()
        self.bubble.raise_()

    def _describe(self, drop: Drop | None) -> None:
        plan_view = self.session.derived.plan_view
        what = moved_text(plan_view, self.rows)
        text, is_bad = f"{what}: drop on a route", False
        if drop:
            move = self.session.hand_edits.preview(self.rows, *drop)
            where = "off its route" if drop.route is None else f"to {plan_view.names(ROUTES)[drop.route]}"
            text = f"{what} {where}"
            if move:
                lines = [
                    f"{text}: {cost_text(plan_view, move)}",
                    *(f"Breaks a rule. {rule}" for rule in move.broken_rules),
                    *filter(None, [move.lateness]),
                ]
                text, is_bad = move.refusal or "\n".join(lines), bool(move.refusal) or len(lines) > 1
        restyle(self.bubble, "bad", is_bad)
        self.bubble.setText(text)
        self.bubble.resize(self.bubble.width(), self.bubble.heightForWidth(self.bubble.width()))

    def _end(self) -> None:
        if self.rows:
            QApplication.instance().removeEventFilter(self)  # type: ignore[union-attr]
        if self.over:
            self.over.update()
        self.rows, self.drop, self.over, self._pressed = (), None, None, None
        self.bubble.hide()
