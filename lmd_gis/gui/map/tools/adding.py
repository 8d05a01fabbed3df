"""The tools that add points, lines and areas, and the one that says where a vehicle is."""

from collections.abc import Callable

import numpy as np
import shapely
from qtpy.QtCore import QPointF, Qt
from qtpy.QtGui import QPainter

from lmd_gis.drawing.map import symbols
from lmd_gis.gui.map.camera import Camera
from lmd_gis.gui.map.tools.tool import DRAG_PIXELS, Tool
from lmd_gis.model.catalogue import BARRIERS, DEPOTS, POINT_BARRIERS, ROUTES, ZONES
from lmd_gis.model.fields import Shape, Table
from lmd_gis.model.values.time_zones import local_time


def _add(tool: Tool, table: Table, shape: shapely.Geometry) -> None:
    """A closure is for this day, until the dispatcher says otherwise."""
    day, cells = tool.layers.session.clock.day, dict[str, object](geometry=shape)
    if table is POINT_BARRIERS and (street := tool.street_at(shape)):
        cells["Name"] = street
    if table in BARRIERS and day is not None and day.working_day is not None:
        first, last = (local_time(seconds, day.time_zone) for seconds in day.working_day)
        # One that ran to the end of the next date would close the streets for the next night shift too.
        cells["ActiveUntil"] = first.date() if first.date() == last.date() else last
    tool.document.add_named(table, **cells)


class VehicleTool(Tool):
    name = "select"

    def __init__(self, camera: Camera, route: int) -> None:
        super().__init__(camera)
        self.route, self._chosen_in = route, self.document.version
        self.hint = f"Click where {self.layers.scene.plan_view.names(ROUTES)[route]} is now. Esc or a right click ends."

    def click(self, at: QPointF) -> None:
        session, (x, y) = self.layers.session, self.camera.view.degrees_at(at).tolist()
        with session.notices.telling_refusals():
            session.reporting.standing_at(self.document.version.route_of(self._chosen_in, self.route), (x, y))
        self.finished.emit()

    def paint(self, painter: QPainter) -> None:
        if self.at is not None:
            theme = self.layers.session.theme
            symbols.vehicle(painter, self.at, self.layers.session.color_of(self.route), theme)


class PlaceTool(Tool):
    """Adds a point for each click, or gives one to an order that has none."""

    def __init__(
        self, camera: Camera, table: Table, row: int | None = None, then: Callable[[], object] | None = None
    ) -> None:
        super().__init__(camera)
        self.table, self.row, self.name, self.then = table, row, table.name, then
        self._chosen_in = self.document.version
        self.hint = f"Click to {'add each' if row is None else 'place the'} {table.noun}. Esc or a right click ends."

    def click(self, at: QPointF) -> None:
        point = shapely.Point(self.camera.view.degrees_at(at))
        if self.row is None:
            _add(self, self.table, point)
        elif (row := self.document.version.row_of(self._chosen_in, self.table, self.row)) is not None:
            self.document.set_cells(self.table, {(row, "geometry"): point}, f"Place the {self.table.noun}")
        else:
            self.layers.session.notices.say(f"The {self.table.noun} to be placed is no longer there.", "warning")
            self.finished.emit()
            return
        if self.row is not None or self.table is DEPOTS:
            self.finished.emit()
        if self.then:
            self.then()

    def paint(self, painter: QPainter) -> None:
        if self.at is not None:
            self.paint_ghost(painter, self.table, self.at)


class DrawTool(Tool):
    def __init__(self, camera: Camera, table: Table) -> None:
        super().__init__(camera)
        self.table, self.name = table, table.name
        self.corners: list[np.ndarray] = []
        what = (
            "the zone"
            if table is ZONES
            else "the area to close"
            if table.shape is Shape.POLYGON
            else "a line across or along a street"
        )
        self.hint = (
            f"Click the corners of {what}. Double-click or Enter finishes, Backspace takes one back, Esc cancels."
        )

    def click(self, at: QPointF) -> None:
        self.corners.append(self.camera.view.degrees_at(at))

    def double_click(self, at: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        if not self.corners or (self.camera.view.pixel_of(self.corners[-1]) - at).manhattanLength() > DRAG_PIXELS:
            self.click(at)
        self.finish()

    def finish(self) -> bool:
        is_area = self.table.shape is Shape.POLYGON
        if len(self.corners) >= 2 + is_area:
            _add(self, self.table, (shapely.Polygon if is_area else shapely.LineString)(self.corners))
        elif self.corners:
            return True
        self.finished.emit()
        return True

    def key(self, key: Qt.Key) -> bool:
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            return self.finish()
        if key == Qt.Key.Key_Backspace:
            self.corners = self.corners[:-1]
            return True
        return super().key(key)

    def paint(self, painter: QPainter) -> None:
        points = [self.camera.view.pixel_of(corner) for corner in self.corners] + (
            [self.at] if self.at is not None else []
        )
        self.paint_sketch(painter, points, self.table.shape is Shape.POLYGON)
