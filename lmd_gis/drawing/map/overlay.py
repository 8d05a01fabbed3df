"""Drawing a scene over the base map."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from qtpy.QtCore import QLineF, QPointF, Qt
from qtpy.QtGui import QColor, QPainter

from lmd_gis.dispatch.explain.detours import Leg
from lmd_gis.drawing.map import symbols
from lmd_gis.drawing.map.route_labels import paint_route_labels
from lmd_gis.drawing.map.scene import POINT_TABLES, SHAPE_TABLES, Reference, Scene
from lmd_gis.drawing.map.selection import Selection
from lmd_gis.drawing.map.strokes import Strokes, chevrons, marks_along, pen_of, shifted, visible_runs
from lmd_gis.drawing.map.viewport import Viewport
from lmd_gis.drawing.theme import SELECTED, Theme, faded
from lmd_gis.model.catalogue import (
    BARRIERS,
    DEPOTS,
    LINE_BARRIERS,
    ORDER_PAIRS,
    ORDERS,
    POINT_BARRIERS,
    ROUTES,
    ZONES,
    Status,
)
from lmd_gis.model.fields import Table
from lmd_gis.model.vehicle_kinds import is_motor

BEARING_PIXELS = 34
REFERENCE_COLOR = "#8e6fc0"
# In metres a pixel. From further away, kerb sides cannot be told apart, and names would cover each other.
_CLOSE_UP_METERS, _NAMES_METERS = 1.3, 6.0
# From further away, or among more orders, symbols merge, and drawing them in full only costs time.
_SEPARATE_METERS, _CROWD = 3.0, 2000
_DIMMED = 0.32
_NUMBERED_RADIUS = 8.5
# More links than this would hide the routes.
_FEW_PAIRS = 20
# And more names than this.
_FEW_VEHICLES = 12


@dataclass(frozen=True)
class Look:
    theme: Theme
    selection: Selection = field(default_factory=Selection)
    hidden: frozenset[str] = frozenset()
    references: tuple[Reference, ...] = ()
    leg: Leg | None = None
    # Show nothing of the other routes, as on a driver's sheet.
    alone: bool = False
    # The streets have the colours then, so routes are thin and plain.
    over_speeds: bool = False


class Overlay:
    def __init__(self, painter: QPainter, view: Viewport, scene: Scene, look: Look) -> None:
        self.painter = painter
        self.view = view
        self.scene = scene
        self.look = look
        self.theme = look.theme
        self.focus = scene.focus(look.selection)
        self._is_hidden = scene.is_hidden(look.hidden - {ROUTES.name})
        self._captions: list[tuple[QPointF, str, str]] = []
        self.is_close = view.meters_per_pixel < _CLOSE_UP_METERS

    @cached_property
    def _pixels(self) -> dict[Table, np.ndarray]:
        return {table: self.view.to_pixels(self.scene.points[table].own) for table in POINT_TABLES}

    def paint(self, names: Callable[[np.ndarray], None] | None = None) -> None:
        """`names` draws the street names, above the routes and clear of the points that it is given."""
        for reference in self.look.references:
            if reference.name not in self.look.hidden:
                self._reference(reference)
        for table in filter(self._shows, SHAPE_TABLES):
            self._outlines(table)
        if self._shows(ROUTES):
            self._leg()
            self._routes()
            self._shortcut()
        if any(map(self._shows, BARRIERS)):
            self._covered()
        if names:
            pixels = np.vstack(list(self._pixels.values()))
            names(pixels[self.view.sees(pixels)])
        if self._shows(ORDERS):
            self._pairs()
        for table in filter(self._shows, POINT_TABLES[::-1]):
            self._points(table)
        if self._shows(ROUTES):
            self._vehicles()
            # Beside a route in front, a name would only cover its numbers.
            if not (self.focus or self.look.alone or self.look.over_speeds or self.is_close):
                named = [route for route in self.scene.stops if not self._is_hidden[route]]
                paint_route_labels(
                    self.painter, self.view, self.scene, self.theme, named, [at for at, *_ in self._captions]
                )
        for at, name, color in self._captions:
            symbols.caption(self.painter, at, name, color, self.theme)

    def _color(self, route: int) -> QColor:
        return self.theme.route_color(self.scene.plan_view.colors[route])

    def _shows(self, table: Table) -> bool:
        return table.name not in self.look.hidden

    def _reference(self, reference: Reference) -> None:
        color = QColor(REFERENCE_COLOR)
        reference.strokes.on_screen(self.view).stroke(self.painter, pen_of(color, 1.5))
        pixels = self.view.to_pixels(reference.points)
        pixels = pixels[self.view.sees(pixels)]
        for x, y in pixels[np.unique(_cells(pixels, 2), return_index=True)[1]].tolist():
            self.painter.fillRect(int(x) - 2, int(y) - 2, 5, 5, color)

    def _outlines(self, table: Table) -> None:
        strokes = self.scene.outlines[table].on_screen(self.view)
        theme = self.theme
        closes, is_idle = self.scene.closes(table), self.scene.is_idle(table)
        for row in np.unique(strokes.owners).tolist():
            own = strokes.owned_by(row)
            color = theme.faint if table is ZONES or is_idle[row] else theme.error if closes[row] else theme.warning
            if table is not LINE_BARRIERS:
                own.fill(self.painter, faded(color, 0.04 if table is ZONES else 0.09))
            if row in self.look.selection.of(table):
                own.stroke(self.painter, pen_of(faded(SELECTED, 0.8), 7))
            style = Qt.PenStyle.DashLine if table is ZONES else Qt.PenStyle.SolidLine
            style = Qt.PenStyle.DotLine if is_idle[row] else style
            own.stroke(self.painter, pen_of(color, 3 if table is LINE_BARRIERS else 1.5, style))
            name = self.scene.plan_view.names(table)[row]
            if name and (np.ptp(own.points, axis=0).max() > 130 or self.view.meters_per_pixel < _NAMES_METERS / 2):
                top = own.points[own.points[:, 1] < own.points[:, 1].min() + 12]
                caption = f"{name} (not active)" if is_idle[row] else name
                self._captions.append((QPointF(top[:, 0].mean(), top[:, 1].min() - 9), caption, color))

    def _covered(self) -> None:
        width = float(np.clip(6 / self.view.meters_per_pixel, 2.5, 7))
        for closes, (strokes, spots) in sorted(self.scene.covered.items()):
            shown = strokes.on_screen(self.view)
            if closes:
                shown.stroke(self.painter, pen_of(self.theme.error, width))
                shown.stroke(self.painter, pen_of(self.theme.base, width * 0.45, Qt.PenStyle.DotLine))
                for x, y in self.view.to_pixels(spots).tolist():
                    symbols.barrier(self.painter, QPointF(x, y), True, self.theme, 5.5)
            else:
                shown.stroke(
                    self.painter, pen_of(faded(self.theme.warning, 0.75), max(1.2, width * 0.3), Qt.PenStyle.DotLine)
                )

    def _leg(self) -> None:
        if self.look.leg:
            driven = Strokes.of(np.array([self.look.leg.driven])).on_screen(self.view)
            driven.stroke(self.painter, pen_of(_mixed(QColor(SELECTED), QColor(self.theme.land), 0.7), 15))

    def _shortcut(self) -> None:
        if self.look.leg and self.look.leg.shortcut:
            way = Strokes.of(np.array([self.look.leg.shortcut])).on_screen(self.view)
            way.stroke(self.painter, pen_of(self.theme.base, 4.5))
            way.stroke(self.painter, pen_of(self.theme.text, 2.2, Qt.PenStyle.DashLine))

    def _routes(self) -> None:
        lines = self.scene.route_lines.on_screen(self.view, coarseness=1.5)
        width, offsets = self.scene.lanes(self.view, bool(self.focus))
        width = min(width, 1.4) if self.look.over_speeds else width
        for route in sorted(lines.owners.tolist(), key=lambda route: route in self.focus):
            is_dimmed = bool(self.focus) and route not in self.focus
            if self._is_hidden[route] or (is_dimmed and (self.look.alone or self.look.over_speeds)):
                continue
            color = QColor(self.theme.text) if self.look.over_speeds else self._color(route)
            whole = shifted(lines.owned_by(route).points, offsets[route])
            has_left = self.scene.draft is None and self.scene.plan_view.live.has_left[route]
            if has_left:
                self._line(whole, color, width, is_dimmed=True)
            if self.focus == [route] and self.scene.plan_view.reloads_of(route):
                self._trips(route, offsets[route], color, width)
            elif not has_left:
                self._line(whole, color, width, is_dimmed)
            elif len(ahead := self.scene.lines_ahead.owned_by(route).on_screen(self.view, coarseness=1.5).points):
                self._line(shifted(ahead, offsets[route]), color, width, is_dimmed)

    def _vehicles(self) -> None:
        for route, spot in self.scene.vehicles.items():
            if (route in self.focus or not self.look.alone) and not self._is_hidden[route]:
                at = QPointF(*self.view.to_pixels(spot).tolist())
                is_van = is_motor(self.scene.plan_view.travel_modes[route])
                symbols.vehicle(self.painter, at, self._color(route), self.theme, is_van)
                if route in self.focus or len(self.scene.vehicles) <= _FEW_VEHICLES:
                    self._captions.append(
                        (at + QPointF(0, -20), self.scene.plan_view.names(ROUTES)[route], self.theme.text)
                    )

    def _trips(self, route: int, offset: float, color: QColor, width: float) -> None:
        """Every other trip is hollow, and those of the selected orders stand out."""
        lines, trip_of = self.scene.trip_lines(route), self.scene.plan_view.trip_of
        chosen = {trip_of[row] for row in self.look.selection.of(ORDERS) if row in trip_of} or set(
            lines.owners.tolist()
        )
        shown = lines.on_screen(self.view, coarseness=1.5)
        for trip in sorted(shown.owners.tolist(), key=lambda trip: trip in chosen):
            self._line(shifted(shown.owned_by(trip).points, offset), color, width, trip not in chosen, trip % 2 == 0)
        rows = np.array(self.scene.stops[route])
        trips = np.array([trip_of[row] for row in rows.tolist()])
        for trip in sorted(chosen):
            # At the stop that is furthest from the other trips' stops, so that it is clear which one is meant.
            own, others = (self._pixels[ORDERS][rows[is_in]] for is_in in (trips == trip, trips != trip))
            if len(others) and len(own := own[self.view.sees(own)]):
                x, y = own[np.linalg.norm(own[:, None] - others, axis=2).min(axis=1).argmax()]
                self._captions.append((QPointF(x, y - 18), f"Trip {trip}", self.theme.text))

    def _line(self, points: np.ndarray, color: QColor, width: float, is_dimmed: bool, is_hollow: bool = False) -> None:
        runs, meters = visible_runs(points, self.view), self.view.meters_per_pixel
        if is_dimmed:
            runs.stroke(self.painter, pen_of(_mixed(color, QColor(self.theme.land), _DIMMED + 0.08), width * 0.8))
            return
        if meters < 12:
            runs.stroke(self.painter, pen_of(self.theme.base, width + 1.4))
        runs.stroke(self.painter, pen_of(color, width + is_hollow))
        if is_hollow:
            runs.stroke(self.painter, pen_of(self.theme.base, width * 0.45))
        if meters < (14 if self.focus else 3.5):
            arrows = chevrons(*marks_along(runs, 85, self.view)[:2], width * 0.5 + 2)
            arrows.stroke(self.painter, pen_of(self.theme.base, 3.8))
            arrows.stroke(self.painter, pen_of(color, 1.9))

    def _pairs(self) -> None:
        """Those of the selection and of its routes or, with none in front, all if they are few."""
        pairs, selection, routes = self.scene.plan_view.pairs, self.look.selection, self.scene.visits[0]
        chosen = {*selection.of(ORDER_PAIRS), *self.scene.plan_view.pairs_among(selection.of(ORDERS))}
        shows_all = not self.focus and len(pairs) <= _FEW_PAIRS
        for row, ends in pairs.items():
            pixels = self._pixels[ORDERS][list(ends)]
            if (shows_all or row in chosen or routes[ends[0]] in self.focus) and np.isfinite(pixels).all():
                first, second = (QPointF(*end) for end in pixels.tolist())
                symbols.pair_link(self.painter, first, second, _NUMBERED_RADIUS + 1, self.theme, 1.8 + (row in chosen))

    def _reloads(self, depot: str, at: QPointF) -> None:
        """In the colour of the route that reloads here, if there is just one."""
        plan_view = self.scene.plan_view
        in_front = () if self.scene.draft is not None else self.focus or plan_view.stops
        routes = [route for route in in_front for call in plan_view.reloads_of(route) if call.depot == depot]
        if routes:
            color = self._color(routes[0]) if len(set(routes)) == 1 else QColor(self.theme.faint)
            symbols.reload(self.painter, at + QPointF(19, -2), 8, color, self.theme)
            symbols.count_badge(self.painter, at + QPointF(31, -13), len(routes), self.theme)

    def _points(self, table: Table) -> None:
        points, theme = self.scene.points[table], self.theme
        pixels = self._pixels[table]
        rows = np.flatnonzero(self.view.sees(pixels))
        if table is ORDERS:
            rows = rows[~self._is_hidden[self.scene.visits[0][rows]]]
        if table is ORDERS and self.look.alone:
            rows = rows[np.isin(self.scene.visits[0][rows], self.focus)]
        selected = rows[np.isin(rows, self.look.selection.of(table))]
        far = (points.status[rows] == Status.MOVED_OFF_A_CLOSED_STREET) | (
            table is POINT_BARRIERS and self.view.meters_per_pixel < _NAMES_METERS
        )
        lit = rows[np.isin(self.scene.visits[0][rows], self.focus)] if table is ORDERS and self.focus else rows
        self._ties(table, pixels, lit if self.is_close else np.union1d(rows[far], selected[:20]))
        if table is ORDERS:
            self._orders(pixels, rows, selected)
            return
        closes = self.scene.closes(table) if table is POINT_BARRIERS else None
        is_idle = self.scene.is_idle(table)
        for row in rows.tolist():
            at, name = QPointF(*pixels[row]), self.scene.plan_view.names(table)[row]
            if row in selected:
                symbols.halo(self.painter, at, 16, theme)
            if closes is None:
                symbols.depot(
                    self.painter, at, theme, points.status[row] in (Status.NOT_LOCATED, Status.ON_A_CLOSED_STREET)
                )
                self._reloads(name, at)
            else:
                radius = 8 if self.view.meters_per_pixel < 12 else 6
                symbols.barrier(self.painter, at, closes[row], theme, radius, is_idle[row])
            below = at + QPointF(0, 19)
            if name and (table is DEPOTS or self._has_room_for_a_name(below)):
                caption, color = (f"{name} (not active)", theme.faint) if is_idle[row] else (name, theme.text)
                symbols.caption(self.painter, below, caption, color, theme)

    def _has_room_for_a_name(self, at: QPointF) -> bool:
        """A barrier's name must not hide the very orders that it affects."""
        if self.view.meters_per_pixel >= _NAMES_METERS / 2:
            return False
        gaps = np.abs(self._pixels[ORDERS] - [at.x(), at.y()])
        return not (gaps < [40, 14]).all(axis=1).any()

    def _ties(self, table: Table, pixels: np.ndarray, rows: np.ndarray) -> None:
        """From each point to its side of its street, and its bearing."""
        points, painter, theme = self.scene.points[table], self.painter, self.theme
        centres = self.view.to_pixels(points.on_street[rows])
        kerbs = centres + points.kerb[rows] * [1, -1] * float(np.clip(4 / self.view.meters_per_pixel, 3, 13))
        for row, centre, kerb in zip(rows.tolist(), centres.tolist(), kerbs.tolist(), strict=True):
            at = QPointF(*pixels[row])
            if centre[0] == centre[0]:
                is_moved = points.status[row] == Status.MOVED_OFF_A_CLOSED_STREET
                painter.setPen(
                    pen_of(theme.warning if is_moved else theme.faint, 1.8 if is_moved else 1.1, Qt.PenStyle.DotLine)
                )
                painter.drawLine(QLineF(at, QPointF(*kerb)))
                painter.setPen(pen_of(theme.text, 1.4))
                painter.drawLine(QLineF(*centre, *kerb))
                painter.setBrush(QColor(theme.base))
                painter.drawEllipse(QPointF(*kerb), 2.4, 2.4)
            if not np.isnan(angle := np.radians(points.bearing[row])):
                direction = np.array([[np.sin(angle), -np.cos(angle)]])
                tip = pixels[row] + direction * (BEARING_PIXELS - 8)
                painter.setPen(pen_of(theme.text, 1.6))
                painter.drawLine(QLineF(at, QPointF(*tip[0])))
                chevrons(tip, direction, 4).stroke(painter, pen_of(theme.text, 1.6))

    def _orders(self, pixels: np.ndarray, rows: np.ndarray, selected: np.ndarray) -> None:
        routes, numbers = self.scene.visits
        flags = self.scene.flags
        painter = self.painter
        theme = self.theme
        live = self.scene.plan_view.live
        is_dimmed = ((~np.isin(routes, self.focus) & bool(self.focus)) | live.is_done) & ~flags["unassigned"]
        urgency = 2 * flags["unassigned"] + 6 * live.has_failed + flags["late"] + flags["moved"] - 4 * is_dimmed
        # One marker for each position: that of its most telling order, and of those the first served.
        rows = rows[np.lexsort((numbers[rows], -urgency[rows]))]
        # From afar, orders within a few pixels would hide each other anyway.
        cell = 0.01 if self.view.meters_per_pixel < _SEPARATE_METERS or len(rows) < _CROWD else 3
        _, firsts, counts = np.unique(_cells(pixels[rows], cell), return_index=True, return_counts=True)
        in_turn = np.argsort(firsts)
        rows, counts = rows[firsts[in_turn]], counts[in_turn]
        radius = float(np.interp(self.view.meters_per_pixel, [1, 5, 15, 50], [5.5, 4.2, 3.0, 2.0]))
        radius = max(radius, float(np.interp(len(rows), [40, 200], [6.0, 2.0])))
        numbered = self._with_room(pixels, rows[(routes[rows] >= 0) & ~is_dimmed[rows]])
        for row in selected.tolist():
            symbols.halo(
                painter,
                QPointF(*pixels[row]),
                (_NUMBERED_RADIUS if row in numbered or flags["unassigned"][row] else radius) + 4.5,
                theme,
            )
        neutral, land = QColor(theme.faint), QColor(theme.land)
        chosen = set(selected.tolist())
        # Most are bare dots. Those of one colour are drawn together, beneath the others.
        is_bare = np.isin(urgency[rows], (0, -4)) & ~np.isin(rows, [*numbered, *chosen]) & ~live.has_failed[rows]
        is_bare &= (counts == 1) | (self.view.meters_per_pixel >= _SEPARATE_METERS)
        bare = rows[is_bare]
        for is_lit, route in sorted(set(zip((~is_dimmed[bare]).tolist(), routes[bare].tolist(), strict=True))):
            own = bare[(routes[bare] == route) & (is_dimmed[bare] != is_lit)]
            color = self._color(route) if route >= 0 else neutral
            symbols.stops(
                painter, pixels[own].tolist(), radius, color if is_lit else _mixed(color, land, _DIMMED + 0.15), theme
            )
        drawn = sorted(
            zip(rows[~is_bare].tolist()[::-1], counts[~is_bare].tolist()[::-1], strict=True),
            key=lambda pair: (pair[0] in chosen, urgency[pair[0]], pair[0] in numbered),
        )
        for row, count in drawn:
            at = QPointF(*pixels[row])
            size = _NUMBERED_RADIUS if row in numbered else radius
            color = self._color(routes[row]) if routes[row] >= 0 else neutral
            if flags["unassigned"][row]:
                symbols.unassigned(painter, at, size := max(radius + 2, 6), theme)
            elif live.has_failed[row]:
                symbols.outcome(painter, at, max(radius + 2, 6), True, theme)
            else:
                color = _mixed(color, land, _DIMMED + 0.15) if is_dimmed[row] else color
                symbols.stop(painter, at, size, color, theme, str(numbers[row]) if row in numbered else "")
            if not is_dimmed[row]:
                if flags["late"][row] or flags["moved"][row]:
                    symbols.ring(
                        painter,
                        at,
                        size + 2.5,
                        theme.error if flags["late"][row] else theme.warning,
                        not flags["late"][row],
                    )
                if count > 1 and (row in numbered or self.view.meters_per_pixel < _SEPARATE_METERS):
                    symbols.count_badge(painter, at + QPointF(size + 6, -size), count, theme)

    def _with_room(self, pixels: np.ndarray, rows: np.ndarray) -> set[int]:
        """The stops that get a number: none if most would overlap, else each that is clear of the others."""
        gap = 2 * _NUMBERED_RADIUS
        taken: dict[tuple[float, float], list[tuple[int, float, float]]] = {}
        if len(rows) > 700:
            return set()
        is_selected = np.isin(rows, self.scene.plan_view.with_partners(self.look.selection.of(ORDERS)))
        for row in rows[np.lexsort((self.scene.visits[1][rows], ~is_selected))].tolist():
            x, y = pixels[row].tolist()
            near = (taken.get((x // gap + dx, y // gap + dy), ()) for dx in (-1, 0, 1) for dy in (-1, 0, 1))
            if all((x - other_x) ** 2 + (y - other_y) ** 2 > gap**2 for cell in near for _, other_x, other_y in cell):
                taken.setdefault((x // gap, y // gap), []).append((row, x, y))
        clear = {row for cell in taken.values() for row, _, _ in cell}
        return clear if self.focus or len(clear) > 0.62 * len(rows) else set()


def _cells(pixels: np.ndarray, size: float) -> np.ndarray:
    """One number for each square of the screen. Sorting pairs instead would hold Python's lock for long."""
    columns, rows = np.floor(pixels / size).astype(np.int64).T
    return columns * 2**32 + rows


def _mixed(color: QColor, ground: QColor, share: float) -> QColor:
    """Opaque, so that a route that passes twice is no darker there."""
    channels = zip(color.getRgb()[:3], ground.getRgb()[:3], strict=True)  # type: ignore[index]
    return QColor(*(round(own * share + other * (1 - share)) for own, other in channels))
