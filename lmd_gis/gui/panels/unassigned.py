"""The orders that are left out: why, and what would let each in."""

from collections.abc import Callable
from functools import partial

import numpy as np
import shapely
from qtpy.QtCore import QRect, Signal
from qtpy.QtGui import QPainter
from qtpy.QtWidgets import QFrame, QScrollArea, QWidget

from lmd_gis.dispatch.edit.remedies import Remedy, find_remedies
from lmd_gis.dispatch.explain.descriptions import order_title, pair_text, title_of
from lmd_gis.dispatch.texts import step_length
from lmd_gis.gui.panels.dragging import Drop, OrderDrag
from lmd_gis.gui.panels.lists import PaintedList, write
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.background import Needs, Request
from lmd_gis.gui.session.version import Version
from lmd_gis.gui.widgets import button, column, configured, label, row
from lmd_gis.model.catalogue import DEPOTS, ORDERS, OrderRule, Status
from lmd_gis.planning.prepare.address_book import has_position
from lmd_gis.streets.addresses.houses import House
from lmd_gis.streets.geometry import meters_between

_TOPIC = "remedies"


class UnassignedList(PaintedList):
    table = ORDERS

    def current_items(self) -> list[int]:
        plan_view, located = self.session.derived.plan_view, self.session.derived.located
        self.empty_text = (
            "Every order is on a route." if plan_view.plan else "Orders that cannot be served will be listed here."
        )
        if plan_view.plan or not (
            located and located.is_located and located.project.orders is plan_view.project.orders
        ):
            return plan_view.unassigned
        return (located.shown_locations(ORDERS)["Status"].to_numpy() == Status.NOT_LOCATED).nonzero()[0].tolist()

    def text_of(self, item: int) -> str:
        own = (p.message for p in self.session.derived.problems if (p.table, p.row) == (ORDERS.name, item + 1))
        reason = self.session.derived.plan_view.result(ORDERS, "Reason")[item]
        return self.session.worded(reason or next(own, "It is newer than the plan."), ORDERS)

    def paint_item(self, painter: QPainter, box: QRect, item: int) -> None:
        plan_view, theme = self.session.derived.plan_view, self.session.theme
        title = " · ".join(filter(None, (order_title(plan_view, item), pair_text(plan_view, item))))
        write(painter, self.line(box, 0), title, theme.error, bold=True)
        write(painter, self.line(box, 1), self.text_of(item), theme.faint)


class UnassignedPanel(QWidget):
    place_wanted = Signal(int)
    place_shown = Signal(object)

    def __init__(self, session: Session, drag: OrderDrag) -> None:
        super().__init__()
        self.session = session
        self.document = session.document
        self.list = UnassignedList(session)
        self.advice = configured(QScrollArea(), widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        self._asked: object = None
        layout = column(self.list, self.advice)
        layout.setStretch(0, 2)
        layout.setStretch(1, 5)
        self.setLayout(layout)
        drag.register(self.list.viewport(), self.list.item_at, lambda place: Drop(None))
        session.derived.updated.connect(self._refresh)
        session.solving.running_changed.connect(self._refresh)
        self.document.selection_changed.connect(self._refresh)

    def showEvent(self, event: object) -> None:
        self._refresh()

    def _refresh(self) -> None:
        rows, session = self.document.selection.of(ORDERS), self.session
        order = rows[0] if len(rows) == 1 and rows[0] in self.list.items else None
        solved = None if session.solving.is_running else session.derived.solved
        asked = (order, solved is None, session.derived.located, session.derived.plan_view)
        if not self.isVisible() or asked == self._asked:
            return
        self._asked = asked
        session.planning.cancel(_TOPIC)
        self.advice.setVisible(order is not None)
        if order is None:
            return
        is_planned = solved is not None and order in solved.prepared.order_rows
        self._show(
            order,
            [] if is_planned else self._ways_to_place(order),
            "Looking for what would let it in…" if is_planned else "",
        )
        if solved and is_planned:
            origin = self.document.version
            work = partial(find_remedies, session.planner, solved.prepared, solved.schedules, order)
            show = partial(self._show_remedies, origin, order)
            session.planning.submit(Request(origin, Needs.SAME_VERSION, work, show, topic=_TOPIC))

    def _ways_to_place(self, order: int) -> list[QWidget]:
        located = self.session.derived.located
        if self.session.derived.plan_view.given(ORDERS, "AssignmentRule")[order] == OrderRule.UNASSIGN:
            return [
                button("Let it be planned", lambda: self.document.set_cells(ORDERS, {(order, "AssignmentRule"): None}))
            ]
        if (
            located
            and located.is_located
            and located.project is self.document.project
            and any(kind.is_placed(ORDERS)[order] for kind in located.kinds)
        ):
            return []
        match = located.matches.get(ORDERS, {}).get(order) if located else None
        houses = [candidate.house for candidate in (match.candidates if match else ())]
        labels = [house.label for house in houses]
        cards = [
            _card(
                house.label
                + f" (place {labels[: at + 1].count(house.label)} of {alike})" * (alike > 1)
                + self._how_far(house),
                ("Show", partial(self.place_shown.emit, (house.x, house.y))),
                ("Use this", partial(self._settle, order, (house.x, house.y))),
            )
            for at, house in enumerate(houses)
            for alike in [labels.count(house.label)]
        ]
        depots = located.day[DEPOTS][["Name", "x", "y"]].dropna().to_numpy() if located and not houses else []
        at_depots = [button(f"It is at {name}", partial(self._settle, order, (x, y))) for name, x, y in depots[:3]]
        return [*cards, *at_depots, button("Place it on the map", lambda: self.place_wanted.emit(order))]

    def _how_far(self, house: House) -> str:
        """A street of that name in another town looks just as good without it."""
        located = self.session.derived.located
        if located is None or not len(depots := located.day[DEPOTS][["x", "y"]].dropna().to_numpy()):
            return ""
        meters = meters_between(depots, np.array([[house.x, house.y]])).min()
        return f"\n{step_length(meters, located.day.settings)} from the depot"

    def _settle(self, order: int, place: tuple[float, float]) -> None:
        """With the others of that address. Before there is a plan, go on to the next order that has no place."""
        plan_view = self.session.derived.plan_view
        addresses, is_placed = plan_view.addresses, has_position(plan_view.project.orders)
        others = (row for row in self.list.items if addresses[row] and not is_placed[row])
        alike = {order, *(row for row in others if addresses[row] == addresses[order])}
        following = [row for row in self.list.items if row > order and row not in alike and self.document.plan is None]
        cells = {(row, "geometry"): shapely.Point(place) for row in alike}
        self.document.set_cells(ORDERS, cells, "Place the order")
        if following:
            self.document.select(ORDERS, following[:1])
        else:
            self.place_shown.emit(place)

    def _show_remedies(self, origin: Version, order: int, remedies: list[Remedy]) -> None:
        text = f"Let {title_of(self.session.derived.plan_view, ORDERS, order)} in"
        apply = partial(self.session.hand_edits.apply_remedy, text, origin)
        cards = [_card(remedy.text, ("Apply", partial(apply, remedy))) for remedy in remedies]
        self._show(order, cards, "" if cards else "No small change lets it in. Add a vehicle, or move the order.")

    def _show(self, order: int, widgets: list[QWidget], note: str) -> None:
        sheet, old = QWidget(), self.advice.takeWidget()
        if old is not None:
            old.setParent(self)
            old.deleteLater()
        sheet.setLayout(column(label(self.list.text_of(order)), *widgets, label(note, "faint"), None, margin=8))
        self.advice.setWidget(sheet)


def _card(text: str, *actions: tuple[str, Callable[..., object]]) -> QWidget:
    card = configured(QFrame(), objectName="card")
    card.setLayout(column(label(text), row(None, *(button(*action) for action in actions)), margin=1))
    return card
