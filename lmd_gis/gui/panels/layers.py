"""The layer list, which is the legend too."""

from collections.abc import Callable
from typing import Any

from qtpy.QtCore import QLineF, QPointF, QRectF, Qt
from qtpy.QtGui import QColor, QIcon, QPainter, QPixmap
from qtpy.QtWidgets import QTreeWidget, QTreeWidgetItem

from lmd_gis.drawing.map import symbols
from lmd_gis.drawing.map.overlay import REFERENCE_COLOR
from lmd_gis.drawing.map.picture import BASE_MAP, painting
from lmd_gis.drawing.map.street_speeds import STREET_SPEEDS
from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.drawing.theme import SELECTED, faded
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.widgets import configured
from lmd_gis.model import catalogue as tables

_MIDDLE = QPointF(12, 12)
Symbol = Callable[[QPainter], object]


def _icon(symbol: Symbol) -> QIcon:
    pixmap = QPixmap(48, 48)
    pixmap.setDevicePixelRatio(2)
    pixmap.fill(Qt.GlobalColor.transparent)
    with painting(pixmap) as painter:
        symbol(painter)
    return QIcon(pixmap)


def _line(color: str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> Symbol:
    def draw(painter: QPainter) -> None:
        painter.setPen(pen_of(color, width, style))
        painter.drawLine(QLineF(3, 17, 21, 7))

    return draw


def _area(color: str, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> Symbol:
    def draw(painter: QPainter) -> None:
        painter.setPen(pen_of(color, 1.5, style))
        painter.setBrush(faded(color, 0.15))
        painter.drawRect(QRectF(3, 5, 18, 14))

    return draw


class LayerList(QTreeWidget):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        configured(self, headerHidden=True, rootIsDecorated=False, itemsExpandable=False)
        self.canvas = canvas
        self.setToolTip("Double-click a layer to zoom to it. Delete removes a reference layer.")
        self.itemChanged.connect(
            lambda item: canvas.layers.set_hidden(
                item.data(0, Qt.ItemDataRole.UserRole), item.checkState(0) != Qt.CheckState.Checked
            )
        )
        self.itemDoubleClicked.connect(self._zoom)
        canvas.layers.references_changed.connect(self._fill)
        canvas.layers.hidden_changed.connect(self._tick)
        canvas.session.theme_changed.connect(self._fill)

    def _fill(self) -> None:
        theme = self.canvas.session.theme

        def order(painter: QPainter, ring: str | None = None) -> None:
            symbols.stop(painter, _MIDDLE, 6.5, theme.route_color(0), theme)
            if ring:
                symbols.ring(painter, _MIDDLE, 9.5, ring, ring == theme.warning)

        def speeds(painter: QPainter) -> None:
            for band, color in enumerate(theme.speeds):
                painter.fillRect(QRectF(1.5 + 3 * band, 8, 3, 8), QColor(color))

        def second_trip(painter: QPainter) -> None:
            _line(theme.routes[0], 4.5)(painter)
            _line(theme.base, 1.5)(painter)

        kinds_of_order: dict[str, Symbol] = {
            "Late": lambda painter: order(painter, theme.error),
            "Moved off a closed street": lambda painter: order(painter, theme.warning),
            "Unassigned": lambda painter: symbols.unassigned(painter, _MIDDLE, 7.5, theme),
            "Failed": lambda painter: symbols.outcome(painter, _MIDDLE, 7.5, True, theme),
            "Several at one address": lambda painter: symbols.count_badge(painter, _MIDDLE, 3, theme),
            "A pair: from, to": lambda painter: symbols.pair_link(
                painter, QPointF(1, 19), QPointF(23, 9), 0, theme, 1.3
            ),
        }
        kinds_of_way = {
            "Where it should be now": lambda painter: symbols.vehicle(painter, _MIDDLE, theme.route_color(0), theme),
            "Trip 2, 4, …": second_trip,
            "The leg in Details": _line(SELECTED, 8),
            "A way not taken": _line(theme.text, 2, Qt.PenStyle.DashLine),
        }
        layers: list[tuple[str, Symbol, dict[str, Symbol]]] = [
            (tables.ORDERS.name, order, kinds_of_order),
            (
                tables.DEPOTS.name,
                lambda painter: symbols.depot(painter, _MIDDLE, theme),
                {"Reloads": lambda painter: symbols.reload(painter, _MIDDLE, 8, theme.route_color(0), theme)},
            ),
            (tables.ROUTES.name, _line(theme.routes[0], 3.5), kinds_of_way),
            (tables.ZONES.name, _area(theme.faint, Qt.PenStyle.DashLine), {}),
            (
                tables.POINT_BARRIERS.name,
                lambda painter: symbols.barrier(painter, _MIDDLE, True, theme),
                {
                    "Added cost": lambda painter: symbols.barrier(painter, _MIDDLE, False, theme),
                    "Not active": lambda painter: symbols.barrier(painter, _MIDDLE, True, theme, is_idle=True),
                },
            ),
            (
                tables.LINE_BARRIERS.name,
                _line(theme.error, 3),
                {"Slows": _line(theme.warning, 3), "Not active": _line(theme.faint, 3, Qt.PenStyle.DotLine)},
            ),
            (
                tables.POLYGON_BARRIERS.name,
                _area(theme.error),
                {"Slows": _area(theme.warning), "Not active": _area(theme.faint, Qt.PenStyle.DotLine)},
            ),
            *((reference.name, _area(REFERENCE_COLOR), {}) for reference in self.canvas.layers.references),
            (STREET_SPEEDS, speeds, {}),
            (BASE_MAP, lambda painter: painter.fillRect(3, 5, 18, 14, QColor(theme.scenery["green"])), {}),
        ]
        self.blockSignals(True)
        self.clear()
        for name, symbol, legend in layers:
            item = QTreeWidgetItem(self, [tables.TABLE_NAMED[name].title if name in tables.TABLE_NAMED else name])
            item.setData(0, Qt.ItemDataRole.UserRole, name)
            item.setIcon(0, _icon(symbol))
            for text, sign in legend.items():
                child = QTreeWidgetItem(item, [text])
                child.setIcon(0, _icon(sign))
                child.setForeground(0, QColor(theme.faint))
        self.setIndentation(34)
        self.expandAll()
        self.blockSignals(False)
        self._tick()

    def _tick(self) -> None:
        self.blockSignals(True)
        for item in filter(None, map(self.topLevelItem, range(self.topLevelItemCount()))):
            is_hidden = item.data(0, Qt.ItemDataRole.UserRole) in self.canvas.layers.hidden
            item.setCheckState(0, Qt.CheckState.Unchecked if is_hidden else Qt.CheckState.Checked)
        self.blockSignals(False)

    def _zoom(self, item: QTreeWidgetItem) -> None:
        canvas, name = self.canvas, item.data(0, Qt.ItemDataRole.UserRole)
        if name in tables.TABLE_NAMED:
            canvas.camera.zoom_to(tables.TABLE_NAMED[name])
        elif name in (BASE_MAP, STREET_SPEEDS) and canvas.layers.basemap:
            canvas.camera.set_view(canvas.camera.view.fitted(canvas.layers.basemap.extent()))
        for reference in (each for each in canvas.layers.references if each.name == name):
            canvas.camera.set_view(canvas.camera.view.fitted(reference.extent()))

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Delete and (item := self.currentItem()):
            self.canvas.session.document.remove_reference(item.data(0, Qt.ItemDataRole.UserRole))
        else:
            super().keyPressEvent(event)
