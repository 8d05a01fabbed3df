"""A located day as the solver's arrays."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from lmd_gis.kernels.legs import TICKS_PER_METER, TICKS_PER_SECOND
from lmd_gis.model import catalogue as tables
from lmd_gis.model.catalogue import (
    BREAKS,
    DEPOTS,
    ORDERS,
    PINNING_RULES,
    QUANTITIES,
    ROUTES,
    ZONES,
    OrderRule,
    RouteRule,
)
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Kind, Table
from lmd_gis.model.settings import si_factor
from lmd_gis.model.traffic import periods_of
from lmd_gis.model.vehicle_kinds import is_motor
from lmd_gis.paths.router import PoseSet
from lmd_gis.planning.prepare.depot_use import renewals_of, with_depot_use
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.pairs import in_whole_pairs, pair_up
from lmd_gis.planning.prepare.poses import NO_POSE, Poses
from lmd_gis.solver import instance as solver
from lmd_gis.solver.hilbert_curve import curve_order
from lmd_gis.solver.instance import Instance, OwnWindows, make_instance, make_orders, make_vehicles, make_windows
from lmd_gis.solver.profiles import Profiles
from lmd_gis.solver.route import Activity, ActivityKind, Route
from lmd_gis.streets.geometry import meters_per_unit, shapes_to_plane, to_plane

MINUTE = 60 * TICKS_PER_SECOND
# The default costs of lateness and soft zones are multiples of the cost of driving at this speed.
_USUAL_SPEED = 30 / 3.6
# A tenth of a millimetre: an order that was snapped to a zone's border is inside it.
_ON_THE_BORDER_DEGREES = 1e-9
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

    def kind_of(self, vehicle: int) -> LocatedDay:
        """The day on a vehicle's own streets."""
        return self.located.kinds[self.profile_of(vehicle)]

    def routes_serving(self, routes: Iterable[Route]) -> np.ndarray:
        """[row of Orders]: the row of Routes that it is on, or -1."""
        rows = np.full(len(self.day[ORDERS]), -1)
        for route in routes:
            rows[self.order_rows[list(route.orders)]] = self.route_rows[route.vehicle]
        return rows

    def row_of(self, vehicle: int, stop: Activity) -> tuple[Table, int] | None:
        """The order or depot at which an activity takes place. None for a virtual depot."""
        if stop.kind is ActivityKind.SERVICE:
            return ORDERS, int(self.order_rows[stop.row])
        row = self._depot_rows[stop.kind][stop.row if stop.kind is ActivityKind.RENEWAL else vehicle]
        return None if row < 0 else (DEPOTS, row)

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
        return ticks / TICKS_PER_SECOND / si_factor(Kind.DURATION, self.located.day.settings)

    def length(self, ticks: float) -> float:
        """In the project's distance units."""
        return ticks / TICKS_PER_METER / si_factor(Kind.DISTANCE, self.located.day.settings)


def _ticks(seconds: pd.Series, if_null: float = np.inf) -> np.ndarray:
    return np.where(seconds.isna(), if_null, np.rint(seconds.to_numpy(float) * TICKS_PER_SECOND))


def translate(located: LocatedDay, poses: Poses, paths: tuple[PoseSet, ...], profiles: Profiles) -> PreparedDay:
    """The instance holds the orders that are valid, located and to be served, and the routes that are not excluded."""
    day, settings = located.day, located.day.settings
    orders, routes = day[ORDERS], day[ROUTES][~day[ROUTES]["excluded"]]
    wanted = orders["fault"].isna() & ~orders["excluded"] & (orders["AssignmentRule"] != OrderRule.UNASSIGN)
    plannable = orders[wanted & (poses.of[ORDERS][:, 0] != NO_POSE)]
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

    outside = {name: _meters_outside(day, orders, name) for name in routes["ZoneName"].dropna().unique()}
    soft = list(routes["ZoneName"][routes["IsHardZone"] == 0].dropna().unique())
    kinds = located.route_kinds[routes.index]
    groups, barred = _bars(day, orders, routes.assign(kind=kinds), outside, poses.lacking(ORDERS).T[orders.index])
    rests = day[BREAKS].assign(vehicle=pd.Index(routes["Name"]).get_indexer(day[BREAKS]["RouteName"]))
    rests = rests[rests["vehicle"] >= 0].sort_values(["vehicle", "TimeWindowStart", "TimeWindowEnd"], kind="stable")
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
    quantities, delivery, pickup, capacity = _loads(orders, routes)
    given = _orders(orders, poses.of[ORDERS][orders.index], origin)
    given["x"], given["y"], given["group"] = plane[:, 0], plane[:, 1], groups
    pair_up(given, day, orders)
    windows, counts = _windows([kind.day[ORDERS]["windows"][orders.index] for kind in located.kinds], origin)
    given["window_count"] = counts[0]
    instance = make_instance(
        given,
        vehicles,
        profiles,
        windows=windows[0],
        own_windows=OwnWindows(windows, counts) if (windows != windows[0]).any() else None,
        delivery=delivery,
        pickup=pickup,
        capacity=capacity,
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
    without_partner = frozenset(plannable.index.difference(orders.index))
    rows = (orders.index.to_numpy(), routes.index.to_numpy(), rests.index.to_numpy())
    return PreparedDay(located, instance, paths, *rows, quantities, origin, without_partner)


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


def _loads(
    orders: pd.DataFrame, routes: pd.DataFrame
) -> tuple[list[tuple[int, float]], np.ndarray, np.ndarray, np.ndarray]:
    """The quantities in use as whole numbers of their last decimal place, so that 0.1 + 0.2 fits 0.3."""
    used = [n for n in QUANTITIES if orders[f"DeliveryQuantity_{n}"].any() or orders[f"PickupQuantity_{n}"].any()]
    delivery, pickup = (
        orders[[f"{kind}Quantity_{n}" for n in used]].to_numpy(float) for kind in ("Delivery", "Pickup")
    )
    capacity = routes[[f"Capacity_{n}" for n in used]].to_numpy(float)
    steps = np.ones(len(used))
    for index in range(len(used)):
        values = np.concatenate([delivery[:, index], pickup[:, index]])
        steps[index] = min(1.0, 10.0 ** np.floor(np.log10(2.0**58 / values.sum())))
        while steps[index] * values.sum() < 2.0**56 and steps[index] < 1e12:
            if np.allclose(values * steps[index], np.rint(values * steps[index]), rtol=1e-14, atol=0):
                break
            steps[index] *= 10
    room = np.floor(np.fmin(capacity * steps * (1 + 1e-15), solver.NO_LIMIT)).astype(np.int64)
    whole = (np.rint(values * steps).astype(np.int64) for values in (delivery, pickup))
    return list(zip(used, steps.tolist(), strict=True)), next(whole), next(whole), room


def _meters_outside(day: Day, orders: pd.DataFrame, zone: str) -> np.ndarray:
    shape = day[ZONES]["shape"][day[ZONES]["Name"] == zone].iloc[0]
    points = shapely.points(orders[["x", "y"]].to_numpy())
    shapely.prepare(shape)
    outside = ~shapely.dwithin(shape, points, _ON_THE_BORDER_DEGREES)
    meters = np.zeros(len(orders))
    gaps = shapely.distance(shapes_to_plane(shape), shapes_to_plane(points[outside]))
    meters[outside] = np.maximum(gaps * meters_per_unit(orders["y"].to_numpy()[outside]), 1e-6)
    return meters


def specialties(day: Day, table: Table) -> dict[str, frozenset[str]]:
    owners = day[table]["OrderName" if table is tables.ORDER_SPECIALTIES else "RouteName"]
    return {owner: frozenset(names) for owner, names in day[table]["SpecialtyName"].groupby(owners)}


def _bars(
    day: Day, orders: pd.DataFrame, routes: pd.DataFrame, outside: dict[str, np.ndarray], unplaced: np.ndarray
) -> tuple[list[int], np.ndarray]:
    """Group the orders that the same routes may carry, and say for each group why the other routes may not.

    `unplaced` is by order and kind of vehicle.
    """
    needs = specialties(day, tables.ORDER_SPECIALTIES)
    offers = specialties(day, tables.ROUTE_SPECIALTIES)
    names = routes["Name"].to_numpy()
    closed = (routes["AssignmentRule"] == RouteRule.CLOSED).to_numpy()
    hard_zones = routes["ZoneName"].where(routes["IsHardZone"] == 1, None)
    zones = list(hard_zones.dropna().unique())
    zone_of_route = pd.Index(zones).get_indexer(hard_zones)
    out_of = np.column_stack([*(outside[zone] > 0 for zone in zones), np.zeros(len(orders), bool)])
    bound = orders["AssignmentRule"].isin(PINNING_RULES)
    named = orders["RouteName"].where(bound | orders["RouteName"].isin(names[closed]), None)
    group_of: dict[tuple, int] = {}
    traits = zip(orders["Name"], named, bound, out_of, unplaced, strict=True)
    groups = [
        group_of.setdefault(
            (needs.get(name, frozenset()), route, is_bound, out.tobytes(), lost.tobytes()), len(group_of)
        )
        for name, route, is_bound, out, lost in traits
    ]
    lacking = {
        need: np.array([not need <= offers.get(name, frozenset()) for name in names], bool)
        for need in {need for need, *_ in group_of}
    }
    barred = np.zeros((len(group_of), len(routes)), np.uint8)
    kinds = routes["kind"].to_numpy()
    for (need, route, is_bound, out, lost), group in group_of.items():
        elsewhere = names != route
        barred[group] = (
            solver.LACKS_SPECIALTY * lacking[need]
            + solver.OUTSIDE_ZONE * np.frombuffer(out, bool)[zone_of_route]
            + solver.ROUTE_CLOSED * (closed & elsewhere)
            + solver.BOUND_ELSEWHERE * (is_bound & elsewhere)
            + solver.OUT_OF_REACH * np.frombuffer(lost, bool)[kinds]
        )
    return groups, barred
