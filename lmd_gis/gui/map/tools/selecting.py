"""The tools that select things on the map, and move and reshape what is selected."""

import math

import numpy as np
import shapely
from qtpy.QtCore import QLineF, QPointF, Qt
from qtpy.QtGui import QColor, QPainter

from lmd_gis.dispatch.explain.descriptions import describe, title_of
from lmd_gis.dispatch.texts import step_length
from lmd_gis.drawing.map import symbols
from lmd_gis.drawing.map.overlay import BEARING_PIXELS
from lmd_gis.drawing.map.scene import POINT_TABLES, SHAPE_TABLES
from lmd_gis.drawing.map.strokes import Strokes, pen_of
from lmd_gis.drawing.map.viewport import to_degrees, to_world
from lmd_gis.gui.map.camera import Camera
from lmd_gis.gui.map.tools.tool import Tool
from lmd_gis.gui.map.tools.vertices import Vertices
from lmd_gis.gui.session.moved_orders import tell_of_moved_orders
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.problems import counted
from lmd_gis.model.values.cells import none_where
from lmd_gis.streets.geometry import meters_between

# About twice a handle's drawn radius, so that it need not be hit exactly.
_HANDLE_PIXELS = 8
# A shorter drag corrects a place, whichever routes pass there.
_NUDGE_PIXELS = 20
# More would make a tooltip that covers the map.
_MOST_DESCRIBED = 4
# These are drawn on the window's thread at each move of the mouse, and more would make it lag.
_MOST_HANDLES = 400
_ADDING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.MetaModifier


class LassoTool(Tool):
    name = "lasso"
    hint = "Drag around orders to select them; with Ctrl, to add them. Then right-click to assign them to a route."

    def __init__(self, camera: Camera) -> None:
        super().__init__(camera)
        self.outline: list[QPointF] = []

    def begin_drag(self, at: QPointF) -> bool:
        self.outline = [at]
        return True

    def move(self, at: QPointF) -> None:
        super().move(at)
        if self.is_dragging:
            self.outline.append(at)

    def end_drag(self, at: QPointF) -> None:
        self.select_inside([*self.outline, at])
        self.finished.emit()

    def select_inside(self, outline: list[QPointF]) -> None:
        """The orders inside, or if there are none, the depots or barriers."""
        if len(outline) < 3:
            return
        area = shapely.make_valid(shapely.Polygon([self.camera.view.world_at(point) for point in outline]))
        for table in POINT_TABLES[::-1]:
            rows = np.flatnonzero(shapely.intersects_xy(area, *self.layers.scene.points[table].own.T))
            if len(rows) and table.name not in self.layers.hidden:
                kept = self.document.selection.of(table) if self.modifiers & _ADDING else ()
                self.document.select(table, [*kept, *rows])
                return
        self.document.select(ORDERS)

    def paint(self, painter: QPainter) -> None:
        if self.is_dragging and self.outline:
            self.paint_sketch(painter, self.outline, is_closed=True, with_handles=False)


class SelectTool(LassoTool):
    name = "select"
    hint = "Click to select. Drag a selected stop onto a route to assign it; with Ctrl it only moves. Shift-drag: box."
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, camera: Camera) -> None:
        super().__init__(camera)
        self._gesture = ""
        self._vertex = 0
        self._edited: Vertices | None = None
        self._hovered: object = None

    def _lone_point(self) -> tuple[QPointF, float] | None:
        """Where the one selected point is, and its bearing."""
        table, rows = self.document.selection.table, self.document.selection.rows
        if len(rows) != 1 or table not in POINT_TABLES or table.name in self.layers.hidden:
            return None
        points = self.layers.scene.points[table]
        x, y = self.camera.view.to_pixels(points.own[rows[0]])
        return None if math.isnan(x) else (QPointF(x, y), float(points.bearing[rows[0]]))

    def _bearing_handle(self) -> QPointF | None:
        if (lone := self._lone_point()) is None:
            return None
        angle = math.radians(0 if math.isnan(lone[1]) else lone[1])
        return lone[0] + QPointF(math.sin(angle), -math.cos(angle)) * BEARING_PIXELS

    def _vertices(self) -> Vertices | None:
        table, rows = self.document.selection.table, self.document.selection.rows
        if len(rows) != 1 or table not in SHAPE_TABLES or table.name in self.layers.hidden:
            return None
        shape = self.layers.scene.shapes(table)[rows[0]]
        return Vertices.of(shape) if shape is not None and shapely.get_dimensions(shape) > 0 else None

    def _handle_at(self, degrees: np.ndarray, at: QPointF) -> int | None:
        gaps = np.hypot(*(self.camera.view.to_pixels(to_world(degrees)) - [at.x(), at.y()]).T)
        return int(gaps.argmin()) if len(gaps) and gaps.min() <= _HANDLE_PIXELS else None

    def begin_drag(self, at: QPointF) -> bool:
        handle = self._bearing_handle()
        vertices = self._vertices()
        thing = self.camera.thing_at(at)
        self._gesture, self.outline = "", []
        if self.modifiers & Qt.KeyboardModifier.ShiftModifier:
            self._gesture = "box"
        elif handle is not None and QLineF(handle, at).length() <= _HANDLE_PIXELS:
            self._gesture = "bearing"
        elif vertices and (index := self._handle_at(vertices.corners, at)) is not None:
            self._gesture, self._edited, self._vertex = "vertex", vertices, index
        elif vertices and (index := self._handle_at(vertices.middles, at)) is not None:
            self._gesture = "vertex"
            self._edited, self._vertex = vertices.split(index)
        elif thing and thing[0].shape and set(thing[1]) & set(self.document.selection.of(thing[0])):
            # Only what is already selected moves, so that a pan across a crowded map shifts no order.
            self._gesture = "move"
        return bool(self._gesture)

    def move(self, at: QPointF) -> None:
        Tool.move(self, at)
        if self.pressed_at is not None:
            return
        thing = self.camera.thing_at(at)
        speeds = self.layers.speeds if thing is None or thing[0] not in POINT_TABLES else None
        street = speeds.text_at(self.camera.view, at) if speeds else ""
        if (thing, street) != self._hovered:
            self._hovered, text = (thing, street), ""
            if thing:
                plan_view, (table, rows) = self.layers.scene.plan_view, thing
                text = "\n\n".join(
                    "\n".join([title_of(plan_view, table, row), *describe(plan_view, table, row)])
                    for row in rows[:_MOST_DESCRIBED]
                )
                text += f"\n\nand {len(rows) - _MOST_DESCRIBED} more here" if len(rows) > _MOST_DESCRIBED else ""
            self.tip_wanted.emit(at, "\n\n".join(filter(None, (street, text))))

    def _box(self, at: QPointF) -> list[QPointF]:
        start = self.pressed_at or at
        return [start, QPointF(at.x(), start.y()), at, QPointF(start.x(), at.y())]

    def _bearing_to(self, at: QPointF) -> float:
        offset = at - (self._lone_point() or (at,))[0]
        return float(round(math.degrees(math.atan2(offset.x(), -offset.y()))) % 360)

    def _moved_shapes(self, at: QPointF) -> np.ndarray:
        table = self.document.selection.table
        rows = list(self.document.selection.rows)
        view = self.camera.view
        shapes = self.layers.scene.shapes(table)[rows]
        shift = view.world_at(at) - view.world_at(self.pressed_at or at)
        if table in POINT_TABLES:
            own = self.layers.scene.points[table].own[rows]
            shapes = none_where(np.isnan(own[:, 0]), shapely.points(to_degrees(np.nan_to_num(own))))
        return shapely.transform(shapes, lambda points: to_degrees(to_world(points) + shift).round(7))

    def end_drag(self, at: QPointF) -> None:
        table, rows = self.document.selection.table, self.document.selection.rows
        if self._gesture == "box":
            self.select_inside(self._box(at))
        elif self._gesture == "bearing" and rows:
            self.document.set_cells(table, {(rows[0], "Bearing"): self._bearing_to(at)}, "Turn the bearing")
        elif self._gesture == "vertex" and self._edited and rows:
            shape = self._edited.moved(self._vertex, self.camera.view.degrees_at(at)).shape
            self.document.set_cells(table, {(rows[0], "geometry"): shape}, f"Reshape the {table.noun}")
        elif self._gesture == "move" and (route := self._route_to_join(at)) is not None:
            self.layers.session.hand_edits.move(rows, route)
        elif self._gesture == "move" and rows:
            self._move_shapes(at)

    def hand_over(self) -> int | None:
        if not (self.is_dragging and self._gesture == "move" and (rows := self.document.selection.of(ORDERS))):
            return None
        self.pressed_at, self.is_dragging = None, False
        return rows[0]

    def _route_to_join(self, at: QPointF) -> int | None:
        """The other route on whose stop or line the selected orders would be dropped."""
        scene, rows = self.layers.scene, self.document.selection.of(ORDERS)
        if not rows or self.modifiers & _ADDING or QLineF(self.pressed_at or at, at).length() < _NUDGE_PIXELS:
            return None
        thing = self.camera.thing_at(at)
        route = scene.route_at(self.camera.view, at, self.layers.selection, self.layers.hidden)
        if thing and thing[0] is ORDERS and scene.plan_view.route_of[thing[1][0]] >= 0:
            route = int(scene.plan_view.route_of[thing[1][0]])
        return None if route is None or (scene.plan_view.route_of[list(rows)] == route).all() else route

    def _move_shapes(self, at: QPointF) -> None:
        table, rows, plan_view = (
            self.document.selection.table,
            self.document.selection.rows,
            self.layers.scene.plan_view,
        )
        ends = (np.array([self.camera.view.degrees_at(each)]) for each in (self.pressed_at or at, at))
        length = step_length(meters_between(*ends)[0], plan_view.project.settings)
        cells = {(row, "geometry"): shape for row, shape in zip(rows, self._moved_shapes(at), strict=True) if shape}
        self.document.set_cells(table, cells, f"Move {counted(len(rows), table.noun)}")
        if table is ORDERS:
            tell_of_moved_orders(self.layers.session, rows, length)

    def _paint_joining(self, painter: QPainter, at: QPointF, route: int) -> None:
        session = self.layers.session
        painter.setPen(pen_of(session.color_of(route), 2, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(self.pressed_at or at, at))
        symbols.stop(painter, at, 8, session.color_of(route), session.theme)
        text = f"Give to {title_of(self.layers.scene.plan_view, ROUTES, route)}"
        symbols.caption(painter, at + QPointF(0, -22), text, session.theme.text, session.theme)

    def click(self, at: QPointF) -> None:
        vertices, thing = self._vertices(), self.camera.thing_at(at)
        if vertices and self._handle_at(vertices.corners, at) is not None:
            return
        if thing is None:
            self.document.select(self.document.selection.table)
            return
        (table, rows), present = thing, self.document.selection.of(thing[0])
        if self.modifiers & _ADDING:
            self.document.select(
                table, [row for row in present if row not in rows] if set(rows) <= set(present) else [*present, *rows]
            )
        else:
            # Further clicks step through the orders at one position.
            following = rows.index(present[0]) + 1 if len(present) == 1 and present[0] in rows else 0
            x, y = self.camera.view.degrees_at(at).tolist()
            self.document.select(table, [rows[following % len(rows)]], (x, y) if table is ROUTES else None)

    def double_click(self, at: QPointF, modifiers: Qt.KeyboardModifier) -> None:
        vertices, selection = self._vertices(), self.document.selection
        if vertices and (index := self._handle_at(vertices.corners, at)) is not None:
            if fewer := vertices.without(index):
                self.document.set_cells(
                    selection.table, {(selection.rows[0], "geometry"): fewer.shape}, "Remove a corner"
                )
        elif self.camera.thing_at(at) is None:
            self.camera.zoom(2, at)
        else:
            self.press(at, modifiers)

    def finish(self) -> bool:
        return False

    def key(self, key: Qt.Key) -> bool:
        if key == Qt.Key.Key_Escape:
            if not self.is_dragging:
                self.document.select(self.document.selection.table)
            self.pressed_at, self.is_dragging = None, False
        return key == Qt.Key.Key_Escape

    def paint(self, painter: QPainter) -> None:
        theme, view, at = self.layers.session.theme, self.camera.view, self.at
        gesture = self._gesture if self.is_dragging else ""
        table = self.document.selection.table
        lone = self._lone_point()
        if gesture == "box" and at:
            self.paint_sketch(painter, self._box(at), is_closed=True, with_handles=False)
        elif gesture == "bearing" and at and lone:
            tolerance = self.layers.scene.plan_view.numbers(table, "BearingTol", False)[self.document.selection.rows[0]]
            self.paint_ghost(
                painter, table, lone[0], self._bearing_to(at), 30.0 if math.isnan(tolerance) else tolerance
            )
            self.paint_sketch(painter, [lone[0], at], is_closed=False)
            symbols.caption(painter, at + QPointF(0, 18), f"{self._bearing_to(at):.0f}°", theme.text, theme)
        elif gesture == "move" and at and (route := self._route_to_join(at)) is not None:
            self._paint_joining(painter, at, route)
        elif gesture == "move" and at:
            shapes = self._moved_shapes(at)
            Strokes.of(shapes).on_screen(view).stroke(painter, pen_of(theme.accent, 2))
            for index, point in enumerate(
                shapely.get_coordinates(shapes)[:_MOST_HANDLES] if table in POINT_TABLES else ()
            ):
                if index:
                    symbols.stop(painter, view.pixel_of(point), 5, QColor(theme.accent), theme)
                else:
                    self.paint_ghost(painter, table, view.pixel_of(point), lone[1] if lone else np.nan)
        elif (
            vertices := self._edited.moved(self._vertex, view.degrees_at(at))
            if gesture and self._edited and at
            else self._vertices()
        ):
            self._paint_vertices(painter, vertices)
        elif lone and (handle := self._bearing_handle()):
            painter.setPen(pen_of(theme.faint, 1, Qt.PenStyle.DotLine))
            painter.drawLine(QLineF(lone[0] + (handle - lone[0]) * 0.4, handle))
            painter.setPen(pen_of(theme.accent, 1.6))
            painter.setBrush(QColor(theme.base if math.isnan(lone[1]) else theme.accent))
            painter.drawEllipse(handle, 4.5, 4.5)

    def _paint_vertices(self, painter: QPainter, vertices: Vertices) -> None:
        theme, view = self.layers.session.theme, self.camera.view
        if self.is_dragging:
            Strokes.of(np.array([vertices.shape])).on_screen(view).stroke(painter, pen_of(theme.accent, 2))
        for degrees, radius, color in ((vertices.middles, 3, theme.faint), (vertices.corners, 4.5, theme.accent)):
            pixels = view.to_pixels(to_world(degrees))
            for x, y in pixels[view.sees(pixels)][:_MOST_HANDLES].tolist():
                symbols.stop(painter, QPointF(x, y), radius, QColor(color), theme)
