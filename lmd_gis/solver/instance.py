"""The problem that the solver takes.

Times and distances are whole ticks, held in floats so that no limit is infinity. A pose is a place on the streets with
the headings allowed there, and indexes the legs of every profile.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lmd_gis.solver.profiles import Profiles

# An order's anchor.
FIRST, LAST = 1, 2
# An order's part in a pair.
UNPAIRED, FIRST_OF_PAIR, SECOND_OF_PAIR = 0, 1, 2
# Where an order's goods are, if no vehicle has them on board. An order that only picks up has none.
AT_DEPOT, NO_GOODS = -1, -2
# Why a vehicle may not carry an order: the bits of `Instance.barred`.
LACKS_SPECIALTY, OUTSIDE_ZONE, ROUTE_CLOSED, BOUND_ELSEWHERE, OUT_OF_REACH = 1, 2, 4, 8, 16
FINISHED, FIRST_IS_SERVED = 32, 64

NO_LIMIT = 2**62
# A route is not out at a break's opening if it starts this many ticks later: the least that outputs can show.
AFTER_OPENING = 1000.0
# In a leg of more than these 30 minutes a break may be taken by the road.
LONG_LEG = 1_800_000.0
# In a leg of at most this metre the vehicle stays at one position, and has no delay.
STANDING = 100
# A drive in traffic is rounded to these parts of a tick, so that times add up to the same in any order.
PARTS_OF_A_TICK = 1024


def record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


ORDER = record(
    pose="u4",
    other_pose="u4",  # the other heading that the solver may choose, or `pose` again
    service=float,
    inbound=float,
    outbound=float,
    max_transit=float,  # for the second of a pair: from the end of the first's service to its own arrival
    collected=float,  # for what is left of a pair that has begun: when its first was left. Otherwise infinite
    x=float,  # a planar position in distance ticks, for neighbours and tidiness
    y=float,
    window_count=np.int32,
    anchor=np.int32,
    rank=np.int32,  # orders with a rank above 0 keep its order on a route
    level=np.int32,  # priority, from 0 up without gaps
    group=np.int32,  # its row of `barred`
    home=np.int32,  # the vehicle that it leaves only for a clear gain, or -1
    goods=np.int32,  # the vehicle that has them on board, AT_DEPOT or NO_GOODS
    role=np.int32,  # the second of a pair delivers what the first picks up
    partner=np.int32,  # the other order of its pair, or -1 if the instance lacks it
)

WINDOW = record(
    opens=float,
    due=float,  # later is late
    deadline=float,  # later is forbidden
)

VEHICLE = record(
    start_pose="u4",
    other_start_pose="u4",
    end_pose="u4",
    other_end_pose="u4",
    loading=float,
    unloading=float,
    earliest_start=float,
    latest_start=float,
    delay=float,  # on each leg that moves
    slowness=float,  # its legs take so many times as long as its profile's, to the nearest tick
    fixed_cost=float,
    time_rate=float,
    distance_rate=float,
    overtime_after=float,
    overtime_rate=float,
    max_orders=float,
    max_duration=float,
    max_travel=float,
    max_distance=float,
    feels_traffic=bool,
    has_left=bool,  # only in the remainder of a day, where it stands for the state's `is_out`
    profile=np.int32,
    zone=np.int32,  # its column of `zone_cost`
    first_break=np.int32,  # the breaks that it is still owed are breaks[first_break:end_break], by opening time
    end_break=np.int32,
    first_renewal=np.int32,  # it may use each of renewals[first_renewal:end_renewal] as often as it likes
    end_renewal=np.int32,
    start_hours=np.int32,  # rows of `depot_hours`
    end_hours=np.int32,
)

# A vehicle that is out goes on from its pose at `now`, and drives to its end even if it serves nothing more.
VEHICLE_STATE = record(
    is_out=bool,
    pose="u4",
    started=float,
    now=float,
    # What it has done so far, which counts towards its limits and its cost.
    orders=float,
    travel=float,
    distance=float,
    unpaid=float,
)

BREAK = record(duration=float, opens=float, closes=float, unpaid=bool)
RENEWAL = record(pose="u4", other_pose="u4", service=float, hours=np.int32)
# Until it ends, driving takes `factor` times its base time. The last one never ends.
PERIOD = record(ends=float, factor=float)


class OwnWindows(NamedTuple):
    """The orders' windows for each profile, as where a street is open to bikes for longer than to vans."""

    windows: np.ndarray  # WINDOW [profile, order, choice]
    counts: np.ndarray  # [profile, order]


@dataclass(frozen=True)
class Instance:
    orders: np.ndarray  # ORDER
    vehicles: np.ndarray  # VEHICLE
    profiles: Profiles
    windows: np.ndarray  # WINDOW [order, choice], by opening time. Only the first `window_count` are the order's
    delivery: np.ndarray  # int64 [order, quantity]
    pickup: np.ndarray  # int64 [order, quantity]
    capacity: np.ndarray  # int64 [vehicle, quantity]
    barred: np.ndarray  # uint8 [order's group, vehicle]
    zone_cost: np.ndarray  # money [order, vehicle's zone]
    breaks: np.ndarray  # BREAK
    renewals: np.ndarray  # RENEWAL
    # WINDOW [row, choice]: when service may begin at a depot, in turn and apart. They have no `due`. Row 0 is always
    # open, and a row with fewer windows is filled up with ones that open at infinity.
    depot_hours: np.ndarray
    states: np.ndarray  # VEHICLE_STATE [vehicle]
    bound_for_depot: np.ndarray  # int64 [vehicle, quantity]: on board already, and no order takes it off
    traffic: np.ndarray  # PERIOD: none, or two and more
    lateness_cost: float = 0.0
    window_margin: float = 0.0  # the search and the choice of start take every window to end this much sooner, softly
    tidiness: float = 0.0
    balance: float = 0.0
    is_replan: bool = False  # the search stays near the routes that it starts from
    own_windows: OwnWindows | None = None  # where profiles differ. They bind instead of `windows`: see `for_vehicle`

    def for_vehicle(self, vehicle: int) -> "Instance":
        """With the windows of its profile as `windows`."""
        return self if self.own_windows is None else self._by_profile[self.vehicles["profile"][vehicle]]

    @cached_property
    def _by_profile(self) -> list["Instance"]:
        assert self.own_windows is not None
        found = []
        for windows, counts in zip(*self.own_windows, strict=True):
            found.append(replace(self, orders=self.orders.copy(), windows=windows, own_windows=None))
            found[-1].orders["window_count"] = counts
        return found

    def narrowed(self, orders: np.ndarray, vehicle: int) -> "Instance":
        """The instance of some orders on one vehicle, which becomes vehicle 0."""
        if self.own_windows is not None:
            return self.for_vehicle(vehicle).narrowed(orders, vehicle)
        one, kept = slice(vehicle, vehicle + 1), self.orders[orders]
        kept["goods"] = np.select([kept["goods"] == vehicle, kept["goods"] >= 0], [0, 1], kept["goods"])
        index_of = np.full(len(self.orders) + 1, -1)
        index_of[orders] = np.arange(len(orders))
        kept["partner"] = index_of[kept["partner"]]
        stays_on_board = (self.orders["goods"] == vehicle) & (index_of[:-1] < 0)
        return replace(
            self,
            orders=kept,
            vehicles=self.vehicles[one].copy(),
            windows=self.windows[orders],
            delivery=self.delivery[orders],
            pickup=self.pickup[orders],
            capacity=self.capacity[one],
            barred=self.barred[:, one].copy(),
            zone_cost=self.zone_cost[orders],
            states=self.states[one],
            bound_for_depot=self.bound_for_depot[one] + self.delivery[stays_on_board].sum(axis=0),
        )


def filled(dtype: np.dtype, shape: int | tuple[int, ...], **values: Any) -> np.ndarray:
    rows = np.zeros(shape, dtype)
    for name, value in values.items():
        rows[name] = value
    return rows


def make_orders(count: int, **values: Any) -> np.ndarray:
    """Orders with no rules but those given."""
    free = {"inbound": -np.inf, "outbound": np.inf, "window_count": 1, "home": -1, "goods": AT_DEPOT}
    free |= {"partner": -1, "max_transit": np.inf, "collected": np.inf}
    return filled(ORDER, count, **free | {"other_pose": values.get("pose", 0)} | values)


def make_windows(shape: int | tuple[int, ...], **values: Any) -> np.ndarray:
    """Windows with no bounds but those given."""
    return filled(WINDOW, shape, **{"opens": -np.inf, "due": np.inf, "deadline": np.inf} | values)


def make_depot_hours(depots: Sequence[Sequence[tuple[float, float]]]) -> np.ndarray:
    """Row 0, and then a row for each list of opening and closing times."""
    hours = make_windows((len(depots) + 1, max(map(len, depots), default=1)), opens=np.inf)
    for row, spans in enumerate([[(-np.inf, np.inf)], *depots]):
        hours[row, : len(spans)] = [(opens, np.inf, closes) for opens, closes in spans]
    return hours


def make_vehicles(count: int, **values: Any) -> np.ndarray:
    """Vehicles with no limits or costs but those given."""
    free = dict.fromkeys(("overtime_after", "max_orders", "max_duration", "max_travel", "max_distance"), np.inf)
    free["slowness"] = 1.0
    twins = {"other_start_pose": "start_pose", "other_end_pose": "end_pose", "latest_start": "earliest_start"}
    twins["overtime_rate"] = "time_rate"
    return filled(VEHICLE, count, **free | {name: values.get(twin, 0) for name, twin in twins.items()} | values)


def make_instance(orders: np.ndarray, vehicles: np.ndarray, profiles: Profiles, **values: Any) -> Instance:
    """An instance with no rules but those given, in which no vehicle is out yet."""
    quantities = values["capacity"].shape[1] if "capacity" in values else 0
    free: dict[str, Any] = {
        "windows": make_windows((len(orders), 1)),
        "delivery": np.zeros((len(orders), quantities), np.int64),
        "pickup": np.zeros((len(orders), quantities), np.int64),
        "capacity": np.zeros((len(vehicles), 0), np.int64),
        "barred": np.zeros((1, len(vehicles)), np.uint8),
        "zone_cost": np.zeros((len(orders), 1)),
        "breaks": np.empty(0, BREAK),
        "renewals": np.empty(0, RENEWAL),
        "depot_hours": make_depot_hours([]),
        "traffic": np.empty(0, PERIOD),
        "states": np.zeros(len(vehicles), VEHICLE_STATE),
        "bound_for_depot": np.zeros((len(vehicles), quantities), np.int64),
    }
    return Instance(orders, vehicles, profiles, **free | values)
