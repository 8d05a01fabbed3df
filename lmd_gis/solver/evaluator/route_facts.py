"""What the instance says about one route, looked up once for all the rules and every start that is tried."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, assert_never

import numpy as np

from lmd_gis.kernels.legs import LONGEST
from lmd_gis.solver.evaluator.pace import Pace
from lmd_gis.solver.instance import STANDING, Instance
from lmd_gis.solver.route import Activity, ActivityKind, Route


class Needs(NamedTuple):
    """What one activity asks of the clock."""

    duration: float
    opens: float = -math.inf
    due: float = math.inf
    deadline: float = math.inf
    last_begin: float = math.inf  # when a depot closes
    hours: int = 0  # its row of `depot_hours`


class Times(NamedTuple):
    """When one activity happens. A break may lie between its arrival and its waiting."""

    arrive: float
    wait: float
    begin: float
    late: float
    depart: float
    driven: float = 0.0  # since the activity before

    @property
    def duration(self) -> float:
        return self.depart - self.begin


class Trip(NamedTuple):
    """The orders between two visits to a depot, and the positions of those visits among the activities."""

    first: int
    last: int
    orders: list[int]


class RouteFacts:
    """`needs`, `legs` and `distance` have an entry for each activity. A position counts activities."""

    def __init__(self, instance: Instance, route: Route) -> None:
        self.instance, self.route, self.activities = instance, route, route.activities
        self.vehicle = _as_dict(instance.vehicles[route.vehicle])
        self.state = _as_dict(instance.states[route.vehicle])
        self.order_list = list(route.orders)
        self.orders = instance.orders[self.order_list]
        self.positions_of_orders = [position for position, _ in self.each(ActivityKind.SERVICE)]
        self.positions_of_stops = [at for at, each in enumerate(self.activities) if each.kind is not ActivityKind.BREAK]
        self.trips = list(_trips_of(route))
        self.owed_breaks = range(self.vehicle["first_break"], self.vehicle["end_break"])
        self.needs = list(self._needs())
        self.pace = Pace.of(instance, route.vehicle)
        # The leg that ends at an activity: its base time and its delay. A break has none.
        self.legs, self.distance = [(0.0, 0.0)] * len(self.activities), [0.0] * len(self.activities)
        self.without_path: list[int] = []
        self._look_up_legs()

    def _needs(self) -> Iterator[Needs]:
        instance, vehicle, state = self.instance, self.vehicle, self.state
        chosen = [self.activities[position].window for position in self.positions_of_orders]
        windows = instance.windows[self.order_list, chosen]
        of_orders = zip(self.orders["service"].tolist(), windows.tolist(), strict=True)
        loaded_at = {trip.first: trip.orders for trip in self.trips}
        for position, activity in enumerate(self.activities):
            match activity.kind:
                case ActivityKind.SERVICE:
                    service, window = next(of_orders)
                    yield Needs(service, *window)
                case ActivityKind.START:
                    # All that a vehicle has done since it left counts as its start.
                    if state["is_out"]:
                        yield Needs(state["now"] - state["started"])
                    else:
                        yield self._at_depot(vehicle["loading"], vehicle["start_hours"], activity.window)
                case ActivityKind.RENEWAL:
                    goods_in = instance.orders["inbound"][loaded_at[position]].max(initial=-math.inf)
                    renewal = _as_dict(instance.renewals[activity.row])
                    needs = self._at_depot(renewal["service"], renewal["hours"], activity.window)
                    yield needs._replace(opens=max(needs.opens, float(goods_in)))
                case ActivityKind.BREAK:
                    rest = instance.breaks[activity.row]
                    yield Needs(float(rest["duration"]), float(rest["opens"]))
                case ActivityKind.END:
                    yield self._at_depot(vehicle["unloading"], vehicle["end_hours"], activity.window)
                case _:
                    assert_never(activity.kind)

    def _at_depot(self, service: float, hours: int, window: int) -> Needs:
        opens, _, closes = self.instance.depot_hours[hours, window].tolist()
        return Needs(service, opens, last_begin=closes, hours=hours)

    def _look_up_legs(self) -> None:
        poses = np.array(self.route.poses)
        times, distances = self.instance.profiles.look_up(self.vehicle["profile"], poses[:-1], poses[1:])
        for position, time, distance in zip(
            self.positions_of_stops[1:], times.tolist(), distances.tolist(), strict=True
        ):
            base = math.floor(time * self.vehicle["slowness"] + 0.5)
            if max(time, base) >= LONGEST:
                self.without_path.append(position)
            else:
                self.legs[position] = float(base), self.vehicle["delay"] if distance > STANDING else 0.0
                self.distance[position] = float(distance)

    def travel(self, times: list[Times]) -> list[float]:
        """For each activity, the time that the leg which ends there took, without any break in it."""
        found, driven = [], 0.0
        for activity, each in zip(self.activities, times, strict=True):
            driven += each.driven
            found.append(0.0 if activity.kind is ActivityKind.BREAK else driven)
            driven -= found[-1]
        return found

    def aim_of(self, needs: Needs) -> float:
        """The arrival past which the choice of a start counts lateness."""
        margin = self.instance.window_margin
        return min(needs.due, needs.deadline) - margin if margin else needs.due

    def each(self, kind: ActivityKind) -> Iterator[tuple[int, Activity]]:
        """The activities of one kind, with their positions."""
        return ((position, activity) for position, activity in enumerate(self.activities) if activity.kind is kind)


def _as_dict(row: np.void) -> dict[str, Any]:
    return dict(zip(row.dtype.names or (), row.tolist(), strict=True))


def _trips_of(route: Route) -> Iterator[Trip]:
    first, orders = 0, []
    for position, activity in enumerate(route.activities):
        if activity.kind is ActivityKind.SERVICE:
            orders.append(activity.row)
        elif activity.kind in (ActivityKind.RENEWAL, ActivityKind.END):
            yield Trip(first, position, orders)
            first, orders = position, []
