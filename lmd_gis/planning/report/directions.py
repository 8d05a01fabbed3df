"""A plan's turn-by-turn directions, for what is still to be driven."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from operator import itemgetter
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from lmd_gis.kernels.legs import TICKS_PER_METER, TICKS_PER_SECOND
from lmd_gis.model.catalogue import ARRIVE, DEPART, DIRECTION_LINES, DIRECTION_POINTS, ROUTES
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import WGS84
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.paths.manoeuvres import Guide, compass
from lmd_gis.paths.shapes import Stretches, lines_of
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.planning.report.route_paths import KindPaths, RoutePaths
from lmd_gis.solver.evaluator.pace import Pace
from lmd_gis.solver.evaluator.schedule import Schedule
from lmd_gis.solver.route import ActivityKind
from lmd_gis.streets.geometry import azimuth_of
from lmd_gis.streets.network.edges import Network
from lmd_gis.streets.network.locating import RIGHT


class _Step(NamedTuple):
    route: str
    code: int
    text: str
    name: str
    time: datetime
    edge: int
    offset: float
    heading: int
    # The stretches driven until the next step, and what they take.
    first: int = 0
    end: int = 0
    meters: float = 0.0
    minutes: float = 0.0


class _Stop(NamedTuple):
    name: str
    edge: int
    offset: float
    side: int
    zone: str


def build_directions(
    prepared: PreparedDay, schedules: list[Schedule], route_paths: RoutePaths
) -> tuple[pd.DataFrame, pd.DataFrame]:
    by_vehicle = {schedule.route.vehicle: schedule for schedule in schedules}
    parts = [
        _of_one_kind(prepared, [by_vehicle[route.vehicle] for route in kind.routes], kind) for kind in route_paths.kinds
    ]
    steps = [step for own, *_ in parts for step in own]
    turn_of = {name: turn for turn, name in enumerate(prepared.route_names)}
    in_turn = np.argsort([turn_of[step.route] for step in steps], kind="stable").tolist()
    azimuths, points, lines = (np.concatenate([part[index] for part in parts])[in_turn] for index in (1, 2, 3))
    steps = [steps[index] for index in in_turn]
    columns = {name: list(map(itemgetter(index), steps)) for index, name in enumerate(_Step._fields)}
    numbers = np.arange(1, len(steps) + 1)
    routes = pd.Series(columns["route"], dtype=object)
    point_columns = [numbers, routes, routes.groupby(routes).cumcount() + 1]
    point_columns += [columns["code"], columns["text"], columns["time"], columns["name"], azimuths.round(1) % 360]
    drives = np.flatnonzero(~shapely.is_missing(lines))
    line_columns = [routes.to_numpy()[drives], numbers[drives]]
    line_columns += [np.array(columns["meters"])[drives].round(2), np.array(columns["minutes"])[drives].round(4)]
    return _frame(DIRECTION_POINTS, point_columns, points), _frame(DIRECTION_LINES, line_columns, lines[drives])


def _of_one_kind(
    prepared: PreparedDay, schedules: list[Schedule], paths: KindPaths
) -> tuple[list[_Step], np.ndarray, np.ndarray, np.ndarray]:
    """The steps, each with its azimuth, its point, and its line or None."""
    network, writer = paths.located.roadway.network, _Writer(prepared, paths)
    steps = [step for index, schedule in enumerate(schedules) for step in writer.steps(index, schedule)]
    edges = np.array([step.edge for step in steps], np.int64)
    offsets = np.array([step.offset for step in steps], float)
    reach = np.array([-1.0 if step.heading else 1.0 for step in steps])
    owners = np.repeat(np.arange(len(steps)), np.array([step.end - step.first for step in steps], np.int64))
    return (
        steps,
        network.azimuth(edges, offsets - 0.1 * reach, offsets + 10 * reach),
        shapely.points(network.position(edges, offsets).round(7)),
        lines_of(network, paths.stretches, owners, len(steps)),
    )


def _frame(table: Table, columns: list, shapes: np.ndarray) -> pd.DataFrame:
    typed = {
        field.name: pd.Series(values, dtype=float if field.kind.is_numeric else object)
        for field, values in zip(table.results, columns, strict=True)
    }
    return gpd.GeoDataFrame(typed, geometry=gpd.GeoSeries(shapes), crs=WGS84)


def _azimuths_at(network: Network, stretches: Stretches, rows: list[int]) -> list[float]:
    """Of the very segment on which each of some stretches begins. A row past the last has the last one's."""
    chosen = np.minimum(np.array(rows if len(stretches.edge) else [], np.int64), len(stretches.edge) - 1)
    starts, ends = network.starts[stretches.edge[chosen]], network.starts[stretches.edge[chosen] + 1]
    vertices = np.searchsorted(network.along, network.along[starts] + stretches.begin[chosen], "right")
    vertices = np.clip(vertices, starts + 1, ends - 1)
    steps = network.plane[vertices] - network.plane[vertices - 1]
    return (azimuth_of(steps) + 180 * (stretches.piece[chosen] % 2)).tolist()


class _LegClock:
    """When the vehicle has driven a share of a leg, which goes slower in traffic and stands still in a break."""

    def __init__(self, drives: Sequence[tuple[float, float]], pace: Pace) -> None:
        # For each span at one pace: when it begins, how long it takes, and its base time.
        self.spans = []
        for since, until in drives:
            for took, base in pace.spans(since, until) or [(0.0, 0.0)]:
                self.spans.append((since, took, base))
                since += took
        self.base = sum(base for *_, base in self.spans)

    def at(self, share: float) -> tuple[float, float]:
        """The moment, and the time driven until then."""
        left, driven = share * self.base, 0.0
        for since, took, base in self.spans:
            if left < base:
                return since + left * took / base, driven + left * took / base
            left, driven = left - base, driven + took
        return since + took, driven


class _Writer:
    def __init__(self, prepared: PreparedDay, route_paths: KindPaths) -> None:
        self.prepared = prepared
        self.route_paths = route_paths
        self.guide = Guide(route_paths.located.roadway.network)
        stretches, rates = route_paths.stretches, route_paths.pose_set.router.graph.rates
        self.directed = (2 * stretches.edge + stretches.piece % 2).tolist()
        self.begins = stretches.begin.tolist()
        self.path_starts = np.searchsorted(stretches.path, np.arange(len(route_paths.paths) + 1)).tolist()
        self.setting_off = _azimuths_at(self.guide.network, stretches, self.path_starts[:-1])
        # A leg's own time and distance are shared out by these, so that its steps add up to them.
        shares = np.abs(stretches.end - stretches.begin)[:, None] * rates[stretches.piece, 1:] + 1e-6
        for first, path in zip(self.path_starts, route_paths.paths, strict=False):
            if path.turning:
                shares[first, 0] += path.turning
        self.time_sums, self.distance_sums = np.vstack([[0, 0], shares.cumsum(axis=0)]).T.tolist()
        self.stops = {
            table: list(
                map(
                    _Stop._make,
                    zip(
                        rows["Name"],
                        *(places[n].tolist() for n in ("edge", "offset", "side")),
                        rows["zone"],
                        strict=True,
                    ),
                )
            )
            for table, places in route_paths.located.places.items()
            for rows in [prepared.day[table]]
        }

    def steps(self, index: int, schedule: Schedule) -> Iterator[_Step]:
        prepared, vehicle = self.prepared, schedule.route.vehicle
        route, pace = prepared.route_names[vehicle], Pace.of(prepared.instance, vehicle)
        if prepared.is_finished(vehicle):
            return
        headings = self.route_paths.headings(index).tolist()
        rows = (prepared.row_of(vehicle, stop) for stop in schedule.route.stops)
        stops = [None if found is None else self.stops[found[0]][found[1]] for found in rows]
        if vehicle in prepared.histories and (place := prepared.place_of(vehicle, schedule.route.poses[0])):
            stops[0] = _Stop("", *place, RIGHT, prepared.day[ROUTES]["zone"][prepared.route_rows[vehicle]])
        for leg, (activity, times, _, distance, _) in enumerate(schedule.stops[1:]):
            origin, target = stops[leg], stops[leg + 1]
            if origin and target:
                turns_round = leg > 0 and headings[leg][0] != headings[leg][1]
                path = self.route_paths.leg_starts[index] + leg
                clock = _LegClock(schedule.drives[leg], pace)
                yield from self._drive(route, path, origin, turns_round, clock, distance)
            if target:
                heading = headings[leg + 1][0]
                side = "right" if (target.side == RIGHT) == (heading == 0) else "left"
                purpose = ", to reload" if activity.kind is ActivityKind.RENEWAL else ""
                text = f"Arrive at {target.name}, on the {side}{purpose}"
                time = local_time(prepared.seconds(times.arrive), target.zone)
                yield _Step(route, ARRIVE, text, target.name, time, target.edge, target.offset, heading)

    def _drive(
        self,
        route: str,
        path: int,
        origin: _Stop,
        turns_round: bool,
        clock: _LegClock,
        distance: float,
    ) -> Iterator[_Step]:
        first, end = self.path_starts[path], self.path_starts[path + 1]
        if first == end:
            return
        driven = self.directed[first:end]
        street = self.guide.street(driven[0])
        verb, direction = "Turn round and head" if turns_round else "Head", compass(self.setting_off[path])
        text = f"{verb} {direction} on {street}" if street else f"{verb} {direction}"
        found = [(0, DEPART, text, origin.name), *self.guide.manoeuvres(driven)]
        times, distances = self.time_sums, self.distance_sums
        per_distance = distance / (distances[end] - distances[first])
        moment, before = clock.at(0.0)
        for (step, code, text, name), (next_step, *_) in zip(found, [*found[1:], (len(driven),)], strict=True):
            begin, finish = first + step, first + next_step
            next_moment, after = clock.at((times[finish] - times[first]) / (times[end] - times[first]))
            yield _Step(
                route,
                code,
                text,
                name,
                local_time(self.prepared.seconds(moment), origin.zone),
                driven[step] // 2,
                self.begins[begin],
                driven[step] % 2,
                begin,
                finish,
                (distances[finish] - distances[begin]) * per_distance / TICKS_PER_METER,
                (after - before) / TICKS_PER_SECOND / 60,
            )
            moment, before = next_moment, after
