"""The map widget. It paints the renderer's picture, and hands the mouse and keys to the camera or the tool."""

import numpy as np
from qtpy.QtCore import QEvent, QPointF, Qt, Signal
from qtpy.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from qtpy.QtWidgets import QToolTip, QWidget

from lmd_gis.drawing.map import symbols
from lmd_gis.drawing.map.picture import paint_furniture
from lmd_gis.drawing.theme import SELECTED
from lmd_gis.gui.map.camera import Camera
from lmd_gis.gui.map.layers import MapLayers
from lmd_gis.gui.map.renderer import Renderer
from lmd_gis.gui.map.tools.selecting import SelectTool
from lmd_gis.gui.map.tools.tool import Tool
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import tip
from lmd_gis.model.vehicle_kinds import is_motor

_ARROWS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}
# Steps small enough that the eye keeps its place on the map.
_PIXELS_PER_ARROW, _ZOOM_PER_NOTCH = 120, 1.3
# Qt counts a wheel in eighths of a degree.
_NOTCH = 120


class Canvas(QWidget):
    tool_changed = Signal()
    menu_wanted = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.layers = MapLayers(session, self)
        self.camera = Camera(self.layers)
        self.renderer = Renderer(self, self.layers, self.camera)
        self._panning_from: QPointF | None = None
        self.played: dict[int, tuple[float, float]] = {}  # where the player has each route
        self.put_tool_away()
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(300, 200)
        self.camera.moved.connect(self.update)
        session.document.opened.connect(self.put_tool_away)

    def set_tool(self, tool: Tool) -> None:
        self.tool = tool
        tool.finished.connect(self.put_tool_away)
        tool.pan_wanted.connect(self._begin_pan)
        tool.tip_wanted.connect(lambda at, text: QToolTip.showText(self.mapToGlobal(at.toPoint()), tip(text), self))
        self.setCursor(tool.cursor)
        self.tool_changed.emit()
        self.update()

    def put_tool_away(self) -> None:
        self.set_tool(SelectTool(self.camera))

    def show_vehicles(self, places: dict[int, tuple[float, float]]) -> None:
        self.played = places
        self.update()

    def _begin_pan(self, at: QPointF) -> None:
        self._panning_from = at
        self.setCursor(Qt.CursorShape.ClosedHandCursor)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, view = self.session.theme, self.camera.view
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.land))
            self.renderer.paint(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.camera.beacon is not None:
                symbols.ring(painter, view.pixel_of(self.camera.beacon), 15, theme.text)
                symbols.ring(painter, view.pixel_of(self.camera.beacon), 12.5, SELECTED)
            for route in self.played.keys() - self.layers.hidden_routes if self.played else ():
                is_van = is_motor(self.session.derived.plan_view.travel_modes[route])
                symbols.vehicle(
                    painter, view.pixel_of(np.array(self.played[route])), self.session.color_of(route), theme, is_van
                )
            self.tool.paint(painter)
            units = self.session.document.project.settings.distance_units
            paint_furniture(painter, view, theme, units, self.layers.credit)
            if self.layers.speeds:
                self.layers.speeds.paint_legend(painter, theme, self.layers.speed_notes)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.camera.resize(self.size(), self.mapTo(self.window(), QPointF()))

    def showEvent(self, event: QEvent) -> None:
        self.renderer.redraw_soon()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.camera.zoom(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / _NOTCH), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.camera.follows_the_day = False
        if event.button() == Qt.MouseButton.MiddleButton:
            self._begin_pan(event.position())
        elif event.button() == Qt.MouseButton.LeftButton:
            self.tool.press(event.position(), event.modifiers())
        elif event.button() == Qt.MouseButton.RightButton and not self.tool.finish():
            self.menu_wanted.emit(event.position())
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._panning_from is not None:
            self.camera.pan(event.position() - self._panning_from)
            self._panning_from = event.position()
        else:
            self.tool.move(event.position())
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._panning_from is not None:
            self._panning_from = None
            self.setCursor(self.tool.cursor)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.tool.release(event.position())
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.tool.double_click(event.position(), event.modifiers())

    def leaveEvent(self, event: QEvent) -> None:
        self.tool.leave()
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if key in _ARROWS:
            self.camera.pan(QPointF(*_ARROWS[key]) * _PIXELS_PER_ARROW)
        elif not self.tool.key(key):
            super().keyPressEvent(event)
        self.update()
