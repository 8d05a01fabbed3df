"""What the map shows of a project and its plan, as arrays in the world. It never changes, so any thread may read it."""

from bisect import bisect_right
from collections.abc import Mapping
from functools import cached_property
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import shapely
from qtpy.QtCore import QPointF

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.drawing.map.selection import Selection
from lmd_gis.drawing.map.strokes import Strokes
from lmd_gis.drawing.map.viewport import Viewport, to_degrees, to_world
from lmd_gis.model.catalogue import (
    BARRIERS,
    DEPOTS,
    LINE_BARRIERS,
    ORDER_PAIRS,
    ORDERS,
    POINT_BARRIERS,
    POLYGON_BARRIERS,
    ROUTES,
    ZONES,
    Status,
)
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import fits_degrees
from lmd_gis.model.values.cells import none_where
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.streets.network.locating import RIGHT

# A little more than a stop's symbol, so that a near miss still picks it.
_PICKING_PIXELS = 11
_LINE_PIXELS = 0.7 * _PICKING_PIXELS
POINT_TABLES = (DEPOTS, POINT_BARRIERS, ORDERS)
SHAPE_TABLES = (ZONES, POLYGON_BARRIERS, LINE_BARRIERS)


class Points(NamedTuple):
    """By row. NaN where there is nothing to show."""

    own: np.ndarray
    on_street: np.ndarray
    kerb: np.ndarray  # a unit vector from the street's centre line to the side that the point is on
    bearing: np.ndarray
    status: np.ndarray


class Reference(NamedTuple):
    """A layer that is only shown."""

    name: str
    points: np.ndarray
    strokes: Strokes

    @classmethod
    def of(cls, name: str, shapes: np.ndarray) -> "Reference":
        parts = shapely.get_parts(shapes)
        return cls(name, to_world(shapely.get_coordinates(parts[shapely.get_type_id(parts) == 0])), Strokes.of(shapes))

    def extent(self) -> np.ndarray:
        return np.vstack([self.points, self.strokes.points])


def _traced(kind: LocatedDay, spans: list) -> np.ndarray:
    edges, begins, ends = np.array(spans).T
    points, owners = kind.roadway.network.trace(edges.astype(int), begins, ends)
    return np.asarray(shapely.linestrings(points, indices=owners))


def route_key(name: str | None) -> str:
    """What stands for one route among the names of the hidden layers."""
    return f"{ROUTES.name}/{name}"


class Scene:
    def __init__(
        self, plan_view: PlanView, located: LocatedDay | None, draft: Mapping[str, tuple[list[int], Any]] | None = None
    ) -> None:
        self.plan_view, self.project, self.draft = plan_view, plan_view.project, draft
        self.located = located if located and located.is_located else None
        self._trip_lines: dict[int, Strokes] = {}
        self.keeps_left = bool(self.located and self.located.locator.keeps_left)

    def shapes(self, table: Table) -> np.ndarray:
        shapes = self.project[table].geometry.to_numpy()
        return none_where(~(fits_degrees(shapes) & shapely.bounds(shapes).any(axis=1)), shapes)

    def _is_located(self, table: Table) -> bool:
        return self.located is not None and len(self.located.project[table]) == len(self.project[table])

    @cached_property
    def points(self) -> dict[Table, Points]:
        return {table: self._points(table) for table in POINT_TABLES}

    def _points(self, table: Table) -> Points:
        shapes = self.shapes(table)
        own = np.column_stack([shapely.get_x(shapes), shapely.get_y(shapes)])
        on_street = np.full_like(own, np.nan)
        kerb = np.full_like(own, np.nan)
        status = np.zeros(len(own), int)
        if self.located and self._is_located(table):
            geocoded = self.located.day[table][["x", "y"]].to_numpy()
            # The address book's point counts instead of the order's own.
            has_entry = np.isin(np.arange(len(own)), list(self.located.entries)) & (table is ORDERS)
            has_entry &= self.located.project[table] is self.project[table]
            own = np.where(np.isnan(own) | has_entry[:, None], geocoded, own)
            # A point that has just been moved has no place on the street yet.
            same = ~(np.abs(own - geocoded) > 0).any(axis=1)
            knows_routes = table is ORDERS and self.located.each_kind and self._is_located(ROUTES)
            shown = self.located.shown_kinds(table, self.plan_view.route_of if knows_routes else None)
            for index, kind in enumerate(self.located.kinds):
                network, places, is_own = kind.roadway.network, kind.places_of(table), same & (shown == index)
                found = np.flatnonzero((places["edge"] >= 0) & is_own)
                edges, offsets = places["edge"][found], places["offset"][found]
                across = np.radians(
                    network.azimuth(edges, offsets - 1, offsets + 1) + np.where(places["side"][found] == RIGHT, 90, -90)
                )
                on_street[found] = network.position(edges, offsets)
                kerb[found] = np.column_stack([np.sin(across), np.cos(across)])
                status[is_own] = places["status"][is_own]
        return Points(to_world(own), to_world(on_street), kerb, self.plan_view.numbers(table, "Bearing", False), status)

    @cached_property
    def outlines(self) -> dict[Table, Strokes]:
        return {table: Strokes.of(self.shapes(table)) for table in SHAPE_TABLES}

    def closes(self, table: Table) -> np.ndarray:
        return ~(self.plan_view.numbers(table, "BarrierType", False) > 0)

    def is_idle(self, table: Table) -> np.ndarray:
        """Which rows are barriers whose time misses the working day."""
        if self.located and table in BARRIERS and self._is_located(table):
            return ~self.located.day[table]["active"].to_numpy()
        return np.zeros(len(self.project[table]), bool)

    @cached_property
    def covered(self) -> dict[bool, tuple[Strokes, np.ndarray]]:
        """For closures and for slowdowns: the stretches of street that they act on, and the spots."""
        found: dict[bool, list] = {True: [], False: []}
        for kind in self.located.kinds if self.located else ():
            for table in filter(self._is_located, BARRIERS):
                for closes, spans in zip(self.closes(table).tolist(), kind.roadway.covered[table], strict=True):
                    found[closes] += [(kind, span) for span in spans if span.end > span.begin or table is LINE_BARRIERS]
        result = {}
        for closes, owned in found.items():
            if owned:
                _, begins, ends = np.array([span for _, span in owned]).T
                lines = np.concatenate(
                    [_traced(kind, [span for _, span in own]) for kind, own in groupby(owned, itemgetter(0))]
                )
                spots = shapely.get_coordinates(shapely.get_point(lines[begins == ends], 0))
                result[closes] = Strokes.of(lines[begins < ends]), to_world(spots)
        return result

    @cached_property
    def stops(self) -> dict[int, list[int]]:
        if self.draft is None:
            return self.plan_view.stops
        return {row: self.draft[name][0] for row, name in enumerate(self.plan_view.names(ROUTES)) if name in self.draft}

    @cached_property
    def route_lines(self) -> Strokes:
        if self.draft is None:
            return Strokes.of(self.plan_view.result(ROUTES, "geometry"))
        return Strokes.of(
            np.array([self.draft.get(name, (None, None))[1] for name in self.plan_view.names(ROUTES)], object)
        )

    @cached_property
    def lines_ahead(self) -> Strokes:
        """Of each route that has left, what it has still to drive."""
        plan, lines = self.plan_view.plan, np.full(len(self.project.routes), None)
        for route in np.flatnonzero(self.plan_view.live.has_left).tolist() if plan else ():
            assert plan is not None
            own = plan.direction_lines.geometry[
                plan.direction_lines["RouteName"] == self.plan_view.names(ROUTES)[route]
            ]
            lines[route] = shapely.LineString(shapely.get_coordinates(own.to_numpy())) if len(own) else None
        return Strokes.of(lines)

    @cached_property
    def vehicles(self) -> dict[int, np.ndarray]:
        """By row, where each route that is out should be."""
        found: dict[int, np.ndarray] = {}
        for kind in self.located.kinds if self.located and self._is_located(ROUTES) else ():
            rows = np.flatnonzero(kind.positions["edge"] >= 0)
            spots = kind.roadway.network.position(kind.positions["edge"][rows], kind.positions["offset"][rows])
            found |= dict(zip(rows.tolist(), to_world(spots), strict=True))
        return found

    def trip_lines(self, route: int) -> Strokes:
        """A route's line in parts, each owned by the number of its trip."""
        plan = self.plan_view.plan
        if route not in self._trip_lines and plan is not None:
            name = self.plan_view.names(ROUTES)[route]
            lines = plan.direction_lines[plan.direction_lines["RouteName"] == name]
            begins = lines["DirectionPointID"].map(plan.direction_points.set_index("ObjectID")["ArrivalTime"])
            reloaded = [call.depart for call in self.plan_view.reloads_of(route)]
            trips = np.array([1 + bisect_right(reloaded, begin) for begin in begins], int)
            points, steps = shapely.get_coordinates(lines.geometry.to_numpy(), return_index=True)
            numbers, starts = np.unique(trips[steps], return_index=True)
            self._trip_lines[route] = Strokes(to_world(points), np.append(starts, len(points)), numbers)
        return self._trip_lines[route]

    @cached_property
    def visits(self) -> tuple[np.ndarray, np.ndarray]:
        """For each order its route's row, or -1, and its number on that route."""
        routes, numbers = np.full((2, len(self.project.orders)), -1)
        for route, rows in self.stops.items():
            routes[rows], numbers[rows] = route, np.arange(1, len(rows) + 1)
        return routes, numbers

    @cached_property
    def flags(self) -> dict[str, np.ndarray]:
        """Which orders must stand out."""
        status, is_final = self.points[ORDERS].status, self.draft is None
        lost = np.isin(status, [Status.NOT_LOCATED, Status.ON_A_CLOSED_STREET])
        left = (
            (self.visits[0] < 0) & (lost | (self.plan_view.plan is not None or not is_final)) & ~self.plan_view.excluded
        )
        late = np.isin(np.arange(len(status)), self.plan_view.late) & is_final
        return {"unassigned": left, "late": late, "moved": status == Status.MOVED_OFF_A_CLOSED_STREET}

    def extent(self, table: Table | None = None, rows: tuple[int, ...] | None = None) -> np.ndarray:
        """The points that a view must hold to show some rows, a table, or the whole day."""
        if table is None:
            points = np.vstack([self.points[t].own for t in (ORDERS, DEPOTS)])
            lost = np.concatenate([self.points[t].status for t in (ORDERS, DEPOTS)]) == Status.NOT_LOCATED
            plan = self.plan_view.plan
            driven = to_world(plan.routes.geometry.bounds.dropna().to_numpy()) if plan else np.empty((0, 2))
            return np.vstack([points if lost.all() else points[~lost], driven])
        chosen = list(range(len(self.project[table])) if rows is None else rows)
        if table in POINT_TABLES:
            return self.points[table].own[chosen]
        if table is ORDER_PAIRS:
            return self.points[ORDERS].own[[order for row in chosen for order in self.plan_view.pairs.get(row, ())]]
        if table is ROUTES:
            orders = [row for route in chosen for row in self.stops.get(route, ())]
            return np.vstack([self.route_lines.owned_by(chosen).points, self.points[ORDERS].own[orders]])
        return self.outlines[table].owned_by(chosen).points if table in SHAPE_TABLES else np.empty((0, 2))

    def focus(self, selection: Selection) -> list[int]:
        """The routes that a selection brings to the front."""
        routes = [] if self.draft else self.plan_view.routes_in(selection.table, selection.rows)
        return [route for route in routes if route in self.stops]

    def lanes(self, view: Viewport, has_focus: bool) -> tuple[float, np.ndarray]:
        """In pixels: how wide routes are drawn, and how far to the right of its streets each one is."""
        meters = view.meters_per_pixel
        width = float(np.interp(meters, [0.5, 2, 5, 12, 40], [4.5, 3.4, 2.5, 1.9, 1.4]))
        # Routes that share a street lie side by side once there is room.
        lanes = np.arange(len(self.project.routes)) % (3 if meters < 3 and not has_focus else 1)
        side = 0 if meters >= 12 else -1 if self.keeps_left else 1
        return width, side * width * (0.65 + lanes)

    def route_at(
        self, view: Viewport, pixel: QPointF, selection: Selection, hidden: frozenset[str], prefers_focus: bool = False
    ) -> int | None:
        """The shown route whose line is nearest, within reach. `prefers_focus` tries those in front first."""
        lines, focus = self.route_lines, self.focus(selection)
        aside, is_shown = self.lanes(view, bool(focus))[1] * view.scale, ~self.is_hidden(hidden)[lines.owners]
        for wanted in (is_shown & np.isin(lines.owners, focus), is_shown)[not prefers_focus :]:
            strokes = lines if wanted.all() else lines.take(np.flatnonzero(wanted))
            if (row := strokes.nearest(view.world_at(pixel), _LINE_PIXELS * view.scale, aside)) is not None:
                return row
        return None

    def is_hidden(self, hidden: frozenset[str]) -> np.ndarray:
        """By row of Routes, and then False for -1, which is no route."""
        names = self.plan_view.names(ROUTES)
        return np.array([*(ROUTES.name in hidden or route_key(name) in hidden for name in names), False])

    def hit(
        self, view: Viewport, pixel: QPointF, selection: Selection, hidden: frozenset[str]
    ) -> tuple[Table, list[int]] | None:
        """What lies at a place, topmost first. Orders at one position come together."""
        world, reach = view.world_at(pixel), _PICKING_PIXELS * view.scale
        best: tuple[float, Table, list[int]] | None = None
        for table in POINT_TABLES:
            gaps = np.nan_to_num(np.hypot(*(self.points[table].own - world).T), nan=np.inf)
            if table is ORDERS:
                gaps[self.is_hidden(hidden - {ROUTES.name})[self.visits[0]]] = np.inf
            if table.name not in hidden and len(gaps) and gaps.min() <= (best[0] - reach / 3 if best else reach):
                best = gaps.min(), table, np.flatnonzero(gaps == gaps.min()).tolist()
        if best:
            return best[1:]
        for table in SHAPE_TABLES[::-1]:
            if (
                table.name not in hidden
                and (row := self.outlines[table].nearest(world, _LINE_PIXELS * view.scale)) is not None
            ):
                return table, [row]
        if (row := self.route_at(view, pixel, selection, hidden, prefers_focus=True)) is not None:
            return ROUTES, [row]
        if POLYGON_BARRIERS.name not in hidden:
            inside = shapely.intersects_xy(self.shapes(POLYGON_BARRIERS), *to_degrees(world)[0])
            return (POLYGON_BARRIERS, [int(inside.argmax())]) if inside.any() else None
        return None
