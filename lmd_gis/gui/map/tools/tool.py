"""What every tool shares. A tool pans on a drag that it has no other use for."""

import numpy as np
import pandas as pd
import shapely
from qtpy.QtCore import QLineF, QObject, QPointF, Qt, Signal
from qtpy.QtGui import QColor, QPainter, QPolygonF

from lmd_gis.drawing.map import symbols
from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.drawing.theme import faded
from lmd_gis.gui.map.camera import Camera
from lmd_gis.model.catalogue import DEPOTS, LOCATION, POINT_BARRIERS, Curb
from lmd_gis.model.fields import Table
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.streets.geometry import meters_between

# A hand shakes by less than this during a click.
DRAG_PIXELS = 5


class Tool(QObject):
    finished = Signal()
    pan_wanted = Signal(QPointF)
    tip_wanted = Signal(QPointF, str)

    name = "select"
    hint = ""
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, camera: Camera) -> None:
        super().__init__()
        self.camera, self.layers, self.document = camera, camera.layers, camera.layers.document
        self.pressed_at: QPointF | None = None
        self.at: QPointF | None = None
        self.modifiers = Qt.KeyboardModifier.NoModifier
        self.is_dragging = False

    def press(self, at: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        self.pressed_at, self.at, self.modifiers, self.is_dragging = at, at, modifiers, False

    def move(self, at: QPointF) -> None:
        self.at = at
        if (
            self.pressed_at is not None
            and not self.is_dragging
            and (at - self.pressed_at).manhattanLength() > DRAG_PIXELS
        ):
            self.is_dragging = self.begin_drag(self.pressed_at)
            if not self.is_dragging:
                self.pan_wanted.emit(self.pressed_at)
                self.pressed_at = None

    def release(self, at: QPointF) -> None:
        was_pressed = self.pressed_at is not None
        was_dragging = self.is_dragging
        self.at = at
        if was_dragging:
            self.end_drag(at)
        elif was_pressed:
            self.click(at)
        self.pressed_at, self.is_dragging = None, False

    def hand_over(self) -> int | None:
        """An order that is being dragged, which the tool then lets go of."""
        return None

    def leave(self) -> None:
        self.at = self.at if self.is_dragging else None

    def begin_drag(self, at: QPointF) -> bool:
        """Whether the tool takes a drag from here."""
        return False

    def end_drag(self, at: QPointF) -> None:
        pass

    def click(self, at: QPointF) -> None:
        pass

    def double_click(self, at: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        pass

    def finish(self) -> bool:
        """On a right click. Whether the tool had a use for it."""
        self.finished.emit()
        return True

    def key(self, key: Qt.Key) -> bool:
        if key == Qt.Key.Key_Escape:
            self.finished.emit()
        return key == Qt.Key.Key_Escape

    def paint(self, painter: QPainter) -> None:
        pass

    def street_at(self, point: shapely.Point) -> str:
        """The name of the one that a barrier there would act on, or ""."""
        if (located := self.layers.scene.located) is None:
            return ""
        (edge,), network = _place_of(located, POINT_BARRIERS, point.x, point.y)["edge"], located.roadway.network
        return str(network.names[network.name[edge]]) if edge >= 0 else ""

    def paint_ghost(
        self, painter: QPainter, table: Table, at: QPointF, bearing: float = np.nan, tolerance: float = 30.0
    ) -> None:
        """A point where it would be, tied to where it would locate."""
        theme, located, view = self.layers.session.theme, self.layers.scene.located, self.camera.view
        if located is not None:
            x, y = view.degrees_at(at)
            places = _place_of(located, table, x, y, bearing, tolerance)
            text, color, edge = "No street in reach", theme.error, places["edge"]
            if edge[0] >= 0:
                network = located.roadway.network
                spot = network.position(edge, places["offset"])
                meters = meters_between(np.array([[x, y]]), spot)[0]
                # On a divided road a closure acts on one carriageway, which should come as no surprise.
                one_way = "" if network.open[edge[0]].all() else " (one direction)"
                text = f"{network.names[network.name[edge[0]]] or 'Unnamed street'}{one_way}, {meters:.0f} m"
                color = theme.text
                painter.setPen(pen_of(theme.accent, 2, Qt.PenStyle.DotLine))
                painter.drawLine(QLineF(at, view.pixel_of(spot[0])))
                symbols.stop(painter, view.pixel_of(spot[0]), 4, QColor(theme.accent), theme)
            symbols.caption(painter, at + QPointF(0, -22), text, color, theme)
        if table is DEPOTS:
            symbols.depot(painter, at, theme)
        elif table is POINT_BARRIERS:
            symbols.barrier(painter, at, True, theme)
        else:
            symbols.stop(painter, at, 6.5, QColor(theme.accent), theme)

    def paint_sketch(
        self, painter: QPainter, points: list[QPointF], is_closed: bool, with_handles: bool = True
    ) -> None:
        theme = self.layers.session.theme
        painter.setPen(pen_of(theme.accent, 2))
        painter.setBrush(faded(theme.accent, 0.12))
        (painter.drawPolygon if is_closed else painter.drawPolyline)(QPolygonF(points))
        for point in points if with_handles else ():
            symbols.stop(painter, point, 4, QColor(theme.accent), theme)


def _place_of(
    located: LocatedDay, table: Table, x: float, y: float, bearing: float = np.nan, tolerance: float = 30.0
) -> np.ndarray:
    cells = {"x": x, "y": y, "Bearing": bearing, "BearingTol": tolerance, "NavLatency": 0.0}
    rows = pd.DataFrame([cells | {field.name: np.nan for field in LOCATION}])
    places = located.locator.locate(rows, for_stopping=table is not POINT_BARRIERS)
    return (
        places if table is POINT_BARRIERS else located.relocator.settle(rows.assign(CurbApproach=Curb.EITHER), places)
    )
