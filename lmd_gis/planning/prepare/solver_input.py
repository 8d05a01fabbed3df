"""A located day as the solver's arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from lmd_gis.kernels.legs import TICKS_PER_METER, TICKS_PER_SECOND
from lmd_gis.model.catalogue import (
    BREAKS,
    DEPOTS,
    ORDERS,
    ROUTES,
    OrderRule,
)
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Kind, Table
from lmd_gis.model.settings import si_factor
from lmd_gis.model.traffic import periods_of
from lmd_gis.model.vehicle_kinds import is_motor
from lmd_gis.paths.router import PoseSet
from lmd_gis.planning.prepare.bars import bars_of_groups, meters_outside
from lmd_gis.planning.prepare.depot_use import renewals_of, with_depot_use
from lmd_gis.planning.prepare.history import History, have_been_loaded, histories_of
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.pairs import in_whole_pairs, pair_up
from lmd_gis.planning.prepare.poses import NO_POSE, Poses
from lmd_gis.planning.prepare.present import are_owed, with_present
from lmd_gis.planning.prepare.quantities import loads_of
from lmd_gis.solver import instance as solver
from lmd_gis.solver.hilbert_curve import curve_order
from lmd_gis.solver.instance import Instance, OwnWindows, make_instance, make_orders, make_vehicles, make_windows
from lmd_gis.solver.profiles import Profiles
from lmd_gis.solver.route import Activity, ActivityKind, Route
from lmd_gis.streets.geometry import meters_per_unit, to_plane

MINUTE = 60 * TICKS_PER_SECOND
# The default costs of lateness and soft zones are multiples of the cost of driving at this speed.
_USUAL_SPEED = 30 / 3.6
# Traffic is laid out a day past the working day, for routes that overrun by hand, and longer than any route can drive.
_DAY, _MOST_DAYS_OF_TRAFFIC = 86_400, 32


@dataclass(frozen=True, eq=False)
class PreparedDay:
    """An instance, with what leads from its indexes back to the project's rows."""

    located: LocatedDay
    instance: Instance
    paths: tuple[PoseSet, ...]  # by profile, as `located.kinds`
    order_rows: np.ndarray  # [order]
    route_rows: np.ndarray  # [vehicle]
    break_rows: np.ndarray
    quantities: list[tuple[int, float]]  # [quantity]: its number in the field names, and the steps in one unit
    origin: float  # tick 0, in seconds since 1970
    without_partner: frozenset[int]  # the rows of Orders that the instance lacks only because it lacks their partners
    histories: dict[int, History]  # for each vehicle that has left. The instance holds only what is left of the day

    @property
    def day(self) -> Day:
        return self.located.day

    @cached_property
    def order_names(self) -> list[str]:
        return self.located.day[ORDERS]["Name"].to_numpy()[self.order_rows].tolist()

    @cached_property
    def route_names(self) -> list[str]:
        return self.located.day[ROUTES]["Name"].to_numpy()[self.route_rows].tolist()

    def profile_of(self, vehicle: int) -> int:
        return int(self.instance.vehicles["profile"][vehicle])

    def is_finished(self, vehicle: int) -> bool:
        return bool(self.day[ROUTES]["is_finished"][self.route_rows[vehicle]])

    def kind_of(self, vehicle: int) -> LocatedDay:
        """The day on a vehicle's own streets."""
        return self.located.kinds[self.profile_of(vehicle)]

    def routes_serving(self, routes: Iterable[Route]) -> np.ndarray:
        """[row of Orders]: the row of Routes that it is on, or -1."""
        rows = np.full(len(self.day[ORDERS]), -1)
        for vehicle, history in self.histories.items():
            rows[history.orders] = self.route_rows[vehicle]
        for route in routes:
            rows[self.order_rows[list(route.orders)]] = self.route_rows[route.vehicle]
        return rows

    def rows_on(self, route: Route) -> list[int]:
        """Its rows of Orders in turn, the finished ones too."""
        history = self.histories.get(route.vehicle)
        return [*(history.orders if history else ()), *self.order_rows[list(route.orders)].tolist()]

    def row_of(self, vehicle: int, stop: Activity) -> tuple[Table, int] | None:
        """The order or depot at which an activity takes place. None for a virtual depot, and where one goes on."""
        if stop.kind is ActivityKind.START and vehicle in self.histories:
            return None
        if stop.kind is ActivityKind.SERVICE:
            return ORDERS, int(self.order_rows[stop.row])
        row = self._depot_rows[stop.kind][stop.row if stop.kind is ActivityKind.RENEWAL else vehicle]
        return None if row < 0 else (DEPOTS, row)

    def place_of(self, vehicle: int, pose: int) -> tuple[int, float] | None:
        """The edge and offset of a pose. None for a virtual depot."""
        piece, offset, *_ = self.paths[self.profile_of(vehicle)].poses[pose].item()
        return None if piece < 0 else (int(self.kind_of(vehicle).roadway.edge[piece]), offset)

    @cached_property
    def _depot_rows(self) -> dict[ActivityKind, list[int]]:
        starts, ends = _depots_of(self.day, self.day[ROUTES].iloc[self.route_rows])
        renewals = self.renewals["depot"].tolist()
        return {ActivityKind.START: starts.tolist(), ActivityKind.END: ends.tolist(), ActivityKind.RENEWAL: renewals}

    @cached_property
    def renewals(self) -> pd.DataFrame:
        """[renewal]: its fields in RouteRenewals, its `vehicle` and the row of its `depot`."""
        return renewals_of(self.day)

    def seconds(self, ticks: float) -> float:
        return self.origin + ticks / TICKS_PER_SECOND

    def span(self, ticks: float) -> float:
        """In the project's time units."""
        return ticks / TICKS_PER_SECOND / self._units[0]

    def length(self, ticks: float) -> float:
        """In the project's distance units."""
        return ticks / TICKS_PER_METER / self._units[1]

    @cached_property
    def _units(self) -> tuple[float, float]:
        return si_factor(Kind.DURATION, self.day.settings), si_factor(Kind.DISTANCE, self.day.settings)


def _ticks(seconds: pd.Series, if_null: float = np.inf) -> np.ndarray:
    return np.where(seconds.isna(), if_null, np.rint(seconds.to_numpy(float) * TICKS_PER_SECOND))


def translate(located: LocatedDay, poses: Poses, paths: tuple[PoseSet, ...], profiles: Profiles) -> PreparedDay:
    """The instance holds the orders that are valid, located and to be served, and the routes that are not excluded."""
    day, settings = located.day, located.day.settings
    orders, routes = day[ORDERS], day[ROUTES][~day[ROUTES]["excluded"]]
    wanted = orders["fault"].isna() & ~orders["excluded"] & (orders["AssignmentRule"] != OrderRule.UNASSIGN)
    plannable = orders[wanted & ~orders["is_done"] & (poses.of[ORDERS][:, 0] != NO_POSE)]
    orders = in_whole_pairs(plannable)
    plane = to_plane(orders[["x", "y"]].to_numpy())
    in_line = curve_order(*plane.T)
    orders, plane = orders.iloc[in_line], plane[in_line]
    if len(orders):
        plane = (plane - plane.mean(axis=0)) * meters_per_unit(orders["y"].mean()) * TICKS_PER_METER
    origin = float(routes["start"].min()) if len(routes) else 0.0
    driving_cost = routes["CostPerUnitTime"].mean() + routes["CostPerUnitDistance"].mean() * _USUAL_SPEED
    lateness, leaving = 10 * driving_cost, 4 * driving_cost / _USUAL_SPEED
    if settings.lateness_cost is not None:
        lateness = settings.lateness_cost * si_factor(Kind.TIME_RATE, settings)
    if settings.soft_zone_cost is not None:
        leaving = settings.soft_zone_cost * si_factor(Kind.DISTANCE_RATE, settings)

    outside = {name: meters_outside(day, orders, name) for name in routes["ZoneName"].dropna().unique()}
    soft = list(routes["ZoneName"][routes["IsHardZone"] == 0].dropna().unique())
    kinds = located.route_kinds[routes.index]
    groups, barred = bars_of_groups(
        day, orders, routes.assign(kind=kinds), outside, poses.lacking(ORDERS).T[orders.index]
    )
    rests = day[BREAKS].assign(vehicle=pd.Index(routes["Name"]).get_indexer(day[BREAKS]["RouteName"]))
    rests = rests[(rests["vehicle"] >= 0) & are_owed(day)].sort_values(
        ["vehicle", "TimeWindowStart", "TimeWindowEnd"], kind="stable"
    )
    vehicles = _vehicles(day, routes, poses, origin)
    vehicles["profile"] = kinds
    zones = zip(routes["ZoneName"], routes["IsHardZone"], strict=True)
    vehicles["zone"] = [soft.index(name) + 1 if name is not None and not hard else 0 for name, hard in zones]
    for end, side in (("first_break", "left"), ("end_break", "right")):
        vehicles[end] = rests["vehicle"].searchsorted(np.arange(len(routes)), side)
    breaks = np.zeros(len(rests), solver.BREAK)
    breaks["duration"] = _ticks(rests["ServiceTime"])
    breaks["unpaid"] = rests["IsPaid"] == 0
    breaks["opens"] = _ticks(rests["TimeWindowStart"] - origin)
    breaks["closes"] = _ticks(rests["TimeWindowEnd"] - origin)
    loads = loads_of(day[ORDERS], day[ORDERS].index.isin(orders.index) | have_been_loaded(day), routes)
    given = _orders(orders, poses.of[ORDERS][orders.index], origin)
    given["x"], given["y"], given["group"] = plane[:, 0], plane[:, 1], groups
    given["home"] = pd.Index(routes["Name"]).get_indexer(orders["usual"])
    pair_up(given, day, orders, origin)
    windows, counts = _windows([kind.day[ORDERS]["windows"][orders.index] for kind in located.kinds], origin)
    given["window_count"] = counts[0]
    instance = make_instance(
        given,
        vehicles,
        profiles,
        windows=windows[0],
        own_windows=OwnWindows(windows, counts) if (windows != windows[0]).any() else None,
        delivery=loads.delivery[orders.index],
        pickup=loads.pickup[orders.index],
        capacity=loads.capacity,
        barred=barred,
        zone_cost=np.column_stack([np.zeros(len(orders)), *(outside[name] * leaving for name in soft)]),
        breaks=breaks,
        traffic=_traffic(located, routes, origin),
        window_margin=round(settings.window_margin * si_factor(Kind.DURATION, settings) * TICKS_PER_SECOND),
        lateness_cost=lateness / TICKS_PER_SECOND,
        tidiness=settings.tidiness,
        balance=settings.balance,
    )
    instance = with_depot_use(instance, day, poses.of[DEPOTS], _depots_of(day, routes), origin)
    histories = histories_of(located, instance, poses, loads, origin)
    instance = with_present(instance, day, orders, histories, origin)
    without_partner = frozenset(plannable.index.difference(orders.index))
    rows = (orders.index.to_numpy(), routes.index.to_numpy(), rests.index.to_numpy())
    return PreparedDay(located, instance, paths, *rows, loads.quantities, origin, without_partner, histories)


def _traffic(located: LocatedDay, routes: pd.DataFrame, origin: float) -> np.ndarray:
    day = located.day
    if not located.traffic or not len(routes) or day.working_day is None:
        return np.empty(0, solver.PERIOD)
    horizon = min(day.working_day[1] + _DAY, routes["start"].max() + _MOST_DAYS_OF_TRAFFIC * _DAY)
    _, ends, factors = np.array(periods_of(located.traffic, origin, horizon, day.time_zone)).T
    if (factors == 1).all():
        return np.empty(0, solver.PERIOD)
    ends = np.append(np.rint((ends - origin) * TICKS_PER_SECOND), np.inf)
    return solver.filled(solver.PERIOD, len(ends), ends=ends, factor=np.append(factors, factors[-1]))


def _orders(orders: pd.DataFrame, poses: np.ndarray, origin: float) -> np.ndarray:
    ranks = orders["Sequence"].where(orders["AssignmentRule"] == OrderRule.KEEP_SEQUENCE).rank(method="dense")
    return make_orders(
        len(orders),
        pose=poses[:, 0],
        other_pose=poses[:, 1],
        service=_ticks(orders["ServiceTime"]),
        inbound=_ticks(orders["InboundArriveTime"] - origin, -np.inf),
        outbound=_ticks(orders["OutboundDepartTime"] - origin),
        anchor=orders["AnchorRule"].fillna(0),
        rank=ranks.fillna(0),
        level=orders["Priority"].rank(method="dense") - 1,
    )


def _windows(kinds: list[pd.Series], origin: float) -> OwnWindows:
    """From the orders' windows within the hours of each kind's streets."""
    counts = np.array([[len(each) for each in own] for own in kinds], np.int64)
    seconds = np.array([window for own in kinds for each in own for window in each]).reshape(-1, 3)
    opens, due, deadline = np.rint((seconds - origin) * TICKS_PER_SECOND).T
    windows = make_windows((*counts.shape, counts.max(initial=1)))
    given = make_windows(len(seconds), opens=opens, due=due, deadline=deadline)
    windows[np.arange(windows.shape[2]) < counts[..., None]] = given
    return OwnWindows(windows, counts)


def _depots_of(day: Day, routes: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """The rows of the routes' start and end depots, or -1."""
    names = pd.Index(day[DEPOTS]["Name"])
    return names.get_indexer(routes["StartDepotName"]), names.get_indexer(routes["EndDepotName"])


def _vehicles(day: Day, routes: pd.DataFrame, poses: Poses, origin: float) -> np.ndarray:
    # A virtual depot is not found, and -1 picks the row added for it.
    depot_poses = np.vstack([poses.of[DEPOTS], [poses.virtual_depot] * 2])
    starts, ends = _depots_of(day, routes)
    earliest = _ticks(routes["start"] - origin)
    return make_vehicles(
        len(routes),
        start_pose=depot_poses[starts, 0],
        other_start_pose=depot_poses[starts, 1],
        end_pose=depot_poses[ends, 0],
        other_end_pose=depot_poses[ends, 1],
        loading=_ticks(routes["StartDepotServiceTime"]) * (starts >= 0),
        unloading=_ticks(routes["EndDepotServiceTime"]) * (ends >= 0),
        earliest_start=earliest,
        latest_start=earliest + _ticks(routes["StartFlexibility"]),
        delay=_ticks(routes["ArriveDepartDelay"]),
        slowness=1 / routes["SpeedFactor"],
        fixed_cost=routes["FixedCost"],
        time_rate=routes["CostPerUnitTime"] / TICKS_PER_SECOND,
        distance_rate=routes["CostPerUnitDistance"] / TICKS_PER_METER,
        overtime_after=_ticks(routes["OvertimeStartTime"]),
        overtime_rate=routes["CostPerUnitOvertime"].fillna(routes["CostPerUnitTime"]) / TICKS_PER_SECOND,
        feels_traffic=[is_motor(mode) for mode in routes["TravelMode"]],
        max_orders=routes["MaxOrderCount"].fillna(np.inf),
        max_duration=_ticks(routes["MaxTotalTime"]),
        max_travel=_ticks(routes["MaxTotalTravelTime"]),
        max_distance=np.rint(routes["MaxTotalDistance"].fillna(np.inf) * TICKS_PER_METER),
    )
