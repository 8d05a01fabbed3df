"""The routes with their figures, and the day's totals."""

import math

from qtpy.QtCore import QPoint, QRect, QRectF, Qt, Signal
from qtpy.QtGui import QColor, QPainter
from qtpy.QtWidgets import QPushButton, QWidget

from lmd_gis.dispatch.explain.descriptions import describe, route_figures, route_state, title_of
from lmd_gis.dispatch.texts import length_text, span_text
from lmd_gis.drawing.map.scene import route_key
from lmd_gis.drawing.theme import faded
from lmd_gis.gui.map.layers import MapLayers
from lmd_gis.gui.panels.dragging import Drop, OrderDrag
from lmd_gis.gui.panels.lists import RIGHT, PaintedList, beside_vehicle, write
from lmd_gis.gui.widgets import button, column, label, row
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.problems import counted
from lmd_gis.model.settings import amount_text
from lmd_gis.model.values.numbers import figure


class RouteList(PaintedList):
    table = ROUTES

    def __init__(self, layers: MapLayers, drag: OrderDrag) -> None:
        super().__init__(layers.session)
        self.layers = layers
        layers.hidden_changed.connect(self.refresh)
        self.drag, self.empty_text = drag, "No vehicles yet.\nAdd some below."
        drag.register(self.viewport(), lambda place: None, self._drop_at)

    def _drop_at(self, place: QPoint) -> Drop | None:
        return None if (route := self.item_at(place)) is None else Drop(route)

    def current_items(self) -> list[int]:
        return list(range(len(self.document.project.routes)))

    def row_height(self) -> int:
        return super().row_height() + 6

    def text_of(self, item: int) -> str:
        plan_view = self.session.derived.plan_view
        loads = [
            amount_text(figure(load), plan_view.settings, number)
            + ("" if math.isnan(room) else f", with room for {figure(room)}")
            for number, load, room in plan_view.loads.get(item, ())
        ]
        return "\n".join([title_of(plan_view, ROUTES, item), *describe(plan_view, ROUTES, item), *loads])

    def paint_item(self, painter: QPainter, box: QRect, item: int) -> None:
        plan_view, theme = self.session.derived.plan_view, self.session.theme
        is_used = item in plan_view.stops
        color = self.session.color_of(item)
        state = (
            "Hidden" if route_key(plan_view.names(ROUTES)[item]) in self.layers.hidden else route_state(plan_view, item)
        )
        if self.drag.over is self.viewport() and self.drag.drop == Drop(item):
            painter.fillRect(box.adjusted(-8, -3, 8, 3), faded(theme.accent, 0.25))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(color if is_used or not plan_view.plan else faded(color, 0.3))
        painter.drawRoundedRect(QRectF(box.left(), box.top() + 1, 5, box.height() - 1), 2, 2)
        box = box.adjusted(13, 0, 0, 0)
        name = title_of(plan_view, ROUTES, item) + (f" · {state.lower()}" if is_used and state else "")
        write(
            painter,
            beside_vehicle(painter, self.line(box, 0).adjusted(0, 0, -66 * is_used, 0), plan_view, item, theme.faint),
            name,
            theme.text if is_used or not plan_view.plan else theme.faint,
            bold=True,
        )
        if not is_used:
            write(painter, self.line(box, 1), describe(plan_view, ROUTES, item)[0], theme.faint)
            return
        write(
            painter, self.line(box, 0), plan_view.money(plan_view.result(ROUTES, "TotalCost")[item]), theme.text, RIGHT
        )
        broken = plan_view.result(ROUTES, "BrokenRules")[item]
        text = f"⚠ Breaks a rule: {broken}" if broken else route_figures(plan_view, item)
        write(painter, self.line(box, 1), text, theme.error if broken else theme.faint, bold=bool(broken))
        shares = [
            load / room if room else float(load > 0) for _, load, room in plan_view.loads[item] if not math.isnan(room)
        ]
        for index, share in enumerate(shares):
            width = (box.width() + 4) / len(shares)
            bar = QRectF(box.left() + index * width, box.bottom() - 3, width - 4, 4)
            painter.fillRect(bar, QColor(theme.border))
            bar.setWidth(bar.width() * min(share, 1))
            painter.fillRect(bar, QColor(theme.error) if share > 1 else color)


class RoutesPanel(QWidget):
    order_wanted = Signal(int)

    def __init__(self, layers: MapLayers, drag: OrderDrag) -> None:
        super().__init__()
        self.session, self.list = layers.session, RouteList(layers, drag)
        self.headline = label(style="heading")
        self.totals = label(style="faint")
        self.add = QPushButton("Add vans…")
        self.show_all = button("Show all", layers.hide_routes)
        self.late = button("", self._step_through_late, "alert")
        self.late.setToolTip("Each click shows the next one, the worst first")
        summary = column(self.headline, self.totals, row(self.late, None), margin=8)
        summary.setSpacing(2)
        self.setLayout(column(summary, self.list, row(self.add, self.show_all, margin=6)))
        self.session.derived.updated.connect(self._refresh)
        layers.hidden_changed.connect(self._refresh)

    def _step_through_late(self) -> None:
        late = self.session.derived.plan_view.late
        selected = self.session.document.selection.of(ORDERS)
        following = late.index(selected[0]) + 1 if selected and selected[0] in late else 0
        self.order_wanted.emit(late[following % len(late)])

    def _refresh(self) -> None:
        plan_view = self.session.derived.plan_view
        self.late.setText(counted(len(plan_view.late), "late order"))
        self.show_all.setVisible(bool(self.list.layers.hidden_routes))
        self.late.setVisible(bool(plan_view.late))
        if plan_view.plan is None:
            project = plan_view.project
            self.headline.setText(f"{counted(len(project.orders), 'order')}, {counted(len(project.routes), 'vehicle')}")
            self.totals.setText("Not planned yet")
            self.totals.setToolTip("")
            return
        figures, settings, failed = plan_view.plan.summary, plan_view.settings, int(plan_view.live.has_failed.sum())
        self.headline.setText(
            f"{figures['assigned']:,} of {counted(figures['assigned'] + figures['unassigned'], 'order')}, "
            f"cost {plan_view.money(figures['total_cost'])}"
        )
        self.totals.setText(
            f"{counted(figures['routes_used'], 'route')} · {span_text(figures['total_time'], settings)} · "
            f"{length_text(figures['total_distance'], settings)}{f' · {failed:,} failed' * bool(failed)}"
        )
        self.totals.setToolTip(
            f"{figures['overlap']:.0%} of the orders lie in another route's area. Tidiness lowers that.\n"
            f"The shortest day is {figures['time_spread']:.0%} shorter than the longest. Balance lowers that."
        )
