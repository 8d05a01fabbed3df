"""What each vehicle that has left has done: its stops, the legs between them, and what it has on board."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from lmd_gis.kernels.legs import LONGEST, TICKS_PER_SECOND
from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES, Status
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Table
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.problems import InputError, Problem
from lmd_gis.planning.prepare.depot_use import renewals_of
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.poses import Poses
from lmd_gis.planning.prepare.positions import finished_orders
from lmd_gis.planning.prepare.quantities import Loads
from lmd_gis.solver.evaluator.pace import Pace
from lmd_gis.solver.instance import STANDING, Instance
from lmd_gis.solver.route import ActivityKind


class PastStop(NamedTuple):
    kind: ActivityKind
    row: int  # of Orders or Depots. -1 is a virtual depot
    trip: int
    pose: int  # that of the stop before, if it has no place
    travel: float
    distance: float
    loaded: np.ndarray  # at a depot, by quantity
    unloaded: np.ndarray


@dataclass(frozen=True)
class History:
    """In ticks. Each leg is the path of least impedance on today's streets, or nothing if there is none."""

    stops: list[PastStop]  # from the start
    pose: int  # where it goes on from or, if it is finished, its end
    last_leg: tuple[float, float]  # the time and distance from its last stop to there
    load: np.ndarray  # on board, by quantity

    @property
    def orders(self) -> list[int]:
        return [stop.row for stop in self.stops if stop.kind is ActivityKind.SERVICE]

    @property
    def renewals(self) -> int:
        return self.stops[-1].trip - 1

    @property
    def travel(self) -> float:
        return sum(stop.travel for stop in self.stops) + self.last_leg[0]

    @property
    def distance(self) -> float:
        return sum(stop.distance for stop in self.stops) + self.last_leg[1]


class _Call(NamedTuple):
    kind: ActivityKind
    row: int
    trip: int
    poses: tuple[int, ...]  # none if it has no place on this vehicle's streets


def have_been_loaded(day: Day) -> np.ndarray:
    """[row of Orders]: whether its goods may have been on a vehicle."""
    orders, routes = day[ORDERS], day[ROUTES]
    return (orders["RouteName"].isin(routes["Name"][routes["has_left"]]) | (orders["carrier"] >= 0)).to_numpy()


def histories_of(
    located: LocatedDay, instance: Instance, poses: Poses, loads: Loads, origin: float
) -> dict[int, History]:
    """By vehicle. Raises `InputError` if one cannot get to its end."""
    routes = located.day[ROUTES][~located.day[ROUTES]["excluded"]]
    if not routes["has_left"].any():
        return {}
    tracer = _Tracer(located, instance, poses, loads, origin)
    return {
        vehicle: tracer.history(vehicle, routes.iloc[vehicle])
        for vehicle in np.flatnonzero(routes["has_left"]).tolist()
    }


class _Tracer:
    def __init__(self, located: LocatedDay, instance: Instance, poses: Poses, loads: Loads, origin: float) -> None:
        self.located, self.instance, self.poses, self.loads, self.origin = located, instance, poses, loads, origin
        day = located.day
        fields = ("RouteName", "Trip", "Outcome", "ActualDepartTime", "partner", "collects", "is_done", "carrier")
        self.orders = {name: day[ORDERS][name].to_numpy() for name in fields}
        self.done, self.renewals = finished_orders(day), renewals_of(day)
        self.depot_rows = {name: row for row, name in enumerate(day[DEPOTS]["Name"])}
        self.lacking = {table: poses.lacking(table) for table in poses.of}
        self.measure = int(day.settings.impedance == "distance")

    def history(self, vehicle: int, route: pd.Series) -> History:
        calls = list(self._calls(vehicle, route))
        own = self.instance.vehicles[vehicle]
        ends = (int(own["end_pose"]), int(own["other_end_pose"]))
        in_turn, pose = self._with_headings(vehicle, calls, ends, route)
        pace, clock = Pace.of(self.instance, vehicle), own["earliest_start"] + own["loading"]
        legs = [(0.0, 0.0)]
        for call, origin, target in zip(calls, in_turn, [*in_turn[1:], pose], strict=True):
            if call.kind is ActivityKind.SERVICE:
                clock = (self.orders["ActualDepartTime"][call.row] - self.origin) * TICKS_PER_SECOND
            time, distance = (0, 0) if (leg := self._leg(vehicle, origin, target))[0] >= LONGEST else leg
            time = pace.time_for(clock, round(time * own["slowness"])) + own["delay"] * (distance > STANDING)
            legs.append((float(time), float(distance)))
            clock += time
        *handled, (load, _) = self._handling(route, calls)
        parts = zip(calls, in_turn, legs, handled, strict=False)
        return History([PastStop(*call[:3], at, *leg, *goods) for call, at, leg, goods in parts], pose, legs[-1], load)

    def _leg(self, vehicle: int, origin: int, target: int) -> tuple[int, int]:
        profile = self.instance.vehicles["profile"][vehicle]
        times, distances = self.instance.profiles.look_up(profile, np.array([origin]), np.array([target]))
        return int(times[0]), int(distances[0])

    def _poses_of(self, vehicle: int, table: Table, row: int) -> tuple[int, ...]:
        is_lacking = row < 0 or self.lacking[table][self.instance.vehicles["profile"][vehicle], row]
        return () if is_lacking else tuple(dict.fromkeys(self.poses.of[table][row].tolist()))

    def _calls(self, vehicle: int, route: pd.Series) -> Iterator[_Call]:
        start = self.depot_rows.get(route["StartDepotName"], -1)
        before = self._poses_of(vehicle, DEPOTS, start) or (self.poses.virtual_depot,)
        yield _Call(ActivityKind.START, start, 1, before)
        depots, trip = self.renewals["depot"][self.renewals["vehicle"] == vehicle].tolist() or [start], 1
        for row in [*self.done.get(route["Name"], []), None]:
            poses = self._poses_of(vehicle, *((ROUTES, route.name) if row is None else (ORDERS, row)))
            while trip < (route["trip"] if row is None else self.orders["Trip"][row]):
                trip, depot = trip + 1, self._on_the_way(vehicle, depots, before, poses)
                yield _Call(ActivityKind.RENEWAL, depot, trip, self._poses_of(vehicle, DEPOTS, depot))
            if row is not None:
                yield _Call(ActivityKind.SERVICE, row, trip, poses)
                before = poses or before

    def _on_the_way(self, vehicle: int, depots: list[int], before: tuple[int, ...], after: tuple[int, ...]) -> int:
        """The tables do not say at which depot it reloaded."""

        def detour(depot: int) -> float:
            ways = product(before, self._poses_of(vehicle, DEPOTS, depot), after or before)
            legs = (self._leg(vehicle, a, b)[self.measure] + self._leg(vehicle, b, c)[self.measure] for a, b, c in ways)
            return min(legs, default=np.inf)

        return min(depots, key=detour)

    def _with_headings(
        self, vehicle: int, calls: list[_Call], ends: tuple[int, ...], route: pd.Series
    ) -> tuple[list[int], int]:
        """A pose for each call by the least impedance, and the one that it goes on from."""

        def extended(
            ways: dict[int, tuple[int, list[int]]], poses: tuple[int, ...]
        ) -> dict[int, tuple[int, list[int]]]:
            return {
                pose: min(
                    (cost + self._leg(vehicle, last, pose)[self.measure], [*passed, pose])
                    for last, (cost, passed) in ways.items()
                )
                for pose in poses
            }

        def leads_home(pose: int) -> bool:
            return any(self._leg(vehicle, pose, end)[0] < LONGEST for end in ends)

        ways = {pose: (0, [pose]) for pose in calls[0].poses}
        for call in calls[1:]:
            stayed = {pose: (cost, [*passed, pose]) for pose, (cost, passed) in ways.items()}
            ways = extended(ways, call.poses) or stayed
        if route["is_finished"]:
            *in_turn, pose = min(extended(ways, ends).values())[1]
            return in_turn, in_turn[-1] if pose == self.poses.virtual_depot else pose
        place = self.located.kinds[self.instance.vehicles["profile"][vehicle]].positions[route.name]
        stated = self._poses_of(vehicle, ROUTES, route.name)
        if not place["is_given"] and place["status"] != Status.MOVED_OFF_A_CLOSED_STREET:
            # It keeps the heading that it arrived with, if it can.
            last = [call for call in calls if call.poses and call.kind is not ActivityKind.RENEWAL][-1]
            if options := [(*way, pose) for pose, way in ways.items() if pose in last.poses and leads_home(pose)]:
                return min(options)[1:]
            stated = stated or last.poses
        if not (stated and leads_home(stated[0])):
            message = "No open street leads from where it is to its end depot. Lift a closure, or correct its position."
            raise InputError([Problem(message, ROUTES.name, route.name + 1, None, route["Name"])])
        *in_turn, pose = extended(ways, stated)[stated[0]][1]
        return in_turn, pose

    def _handling(self, route: pd.Series, calls: list[_Call]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """For each call what a depot loaded and unloaded there, and last what is on board."""
        orders, (_, delivery, pickup, _) = self.orders, self.loads
        is_own, is_paired = orders["RouteName"] == route["Name"], orders["partner"] >= 0
        nothing = np.zeros(delivery.shape[1], np.int64)
        load, riding = nothing, dict[int, np.ndarray]()
        trips, served = orders["Trip"].copy(), [call for call in calls if call.kind is ActivityKind.SERVICE]
        trips[[call.row for call in served]] = [call.trip for call in served]
        for kind, row, trip, _ in calls:
            if kind is not ActivityKind.SERVICE:
                # The goods of a pair stay on board while their second order is still to do.
                riding = {second: goods for second, goods in riding.items() if orders["carrier"][second] >= 0}
                staying = sum(riding.values(), nothing)
                loaded = delivery[is_own & ~is_paired & (trips == trip)].sum(axis=0)
                yield loaded, load - staying
                load = loaded + staying
                continue
            if orders["Outcome"][row] == Outcome.SERVED:
                load = load + pickup[row] - (riding.pop(row, nothing) if is_paired[row] else delivery[row])
                riding |= {orders["partner"][row]: pickup[row]} if orders["collects"][row] else {}
            yield nothing, nothing
        yield load, nothing
