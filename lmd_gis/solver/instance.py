"""The problem that the solver takes and the routes that it returns.

Times and distances are whole ticks, held in floats so that no limit is infinity. A pose is a row of `Legs`.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lmd_gis.kernels.legs import Legs

FIRST, LAST = 1, 2

# Why a vehicle may not carry an order: the bits of `Instance.barred`.
LACKS_SPECIALTY, OUTSIDE_ZONE, ROUTE_CLOSED, BOUND_ELSEWHERE = 1, 2, 4, 8

NO_LIMIT = 2**62
# A route is not out at a break's opening if it starts this many ticks later: the least that outputs can show.
AFTER_OPENING = 1000.0


def record(**fields: type | str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


STOP = record(
    pose="u4",
    other_pose="u4",  # the other heading that the solver may choose, or `pose` again
    service=float,
    opens=float,
    due=float,  # later is late
    deadline=float,  # later is forbidden
    inbound=float,
    outbound=float,
    x=float,  # a planar position in distance ticks, for neighbours and tidiness
    y=float,
    size=np.int64,  # set by the search: its demand in the first quantity
    anchor=np.int32,
    rank=np.int32,  # orders with a rank above 0 keep its order on a route
    level=np.int32,  # priority, from 0 up without gaps
    group=np.int32,  # its row of `barred`
    home=np.int32,  # the vehicle that it leaves only for a clear gain, or -1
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
    fixed_cost=float,
    time_rate=float,
    distance_rate=float,
    overtime_after=float,
    overtime_rate=float,
    max_orders=float,
    max_duration=float,
    max_travel=float,
    max_distance=float,
    zone=np.int32,  # its column of `zone_cost`
    first_break=np.int32,  # its breaks are breaks[first_break:end_break], by opening time
    end_break=np.int32,
)

BREAK = record(duration=float, opens=float, closes=float, unpaid=bool)


def _filled(dtype: np.dtype, count: int, values: dict[str, Any]) -> np.ndarray:
    rows = np.zeros(count, dtype)
    for name, value in values.items():
        rows[name] = value
    return rows


def make_stops(count: int, **values: Any) -> np.ndarray:
    """Stops with no rules but those given."""
    free = {"opens": -np.inf, "due": np.inf, "deadline": np.inf, "inbound": -np.inf, "outbound": np.inf, "home": -1}
    return _filled(STOP, count, free | {"other_pose": values.get("pose", 0)} | values)


def make_vehicles(count: int, **values: Any) -> np.ndarray:
    """Vehicles with no limits or costs but those given."""
    free = dict.fromkeys(("overtime_after", "max_orders", "max_duration", "max_travel", "max_distance"), np.inf)
    twins = {"other_start_pose": "start_pose", "other_end_pose": "end_pose", "latest_start": "earliest_start"}
    twins["overtime_rate"] = "time_rate"
    return _filled(VEHICLE, count, free | {name: values.get(twin, 0) for name, twin in twins.items()} | values)


@dataclass(frozen=True)
class Instance:
    orders: np.ndarray  # STOP
    vehicles: np.ndarray  # VEHICLE
    legs: Legs
    delivery: np.ndarray  # int64 [order, quantity]
    pickup: np.ndarray  # int64 [order, quantity]
    capacity: np.ndarray  # int64 [vehicle, quantity]
    barred: np.ndarray  # uint8 [order's group, vehicle]
    zone_cost: np.ndarray  # money [order, vehicle's zone]
    breaks: np.ndarray = field(default_factory=lambda: np.empty(0, BREAK))
    lateness_cost: float = 0.0
    tidiness: float = 0.0
    balance: float = 0.0

    def narrowed(self, orders: np.ndarray, vehicle: int) -> "Instance":
        """The instance of some orders on one vehicle."""
        one = slice(vehicle, vehicle + 1)
        return replace(
            self,
            orders=self.orders[orders],
            vehicles=self.vehicles[one].copy(),
            delivery=self.delivery[orders],
            pickup=self.pickup[orders],
            capacity=self.capacity[one],
            barred=self.barred[:, one].copy(),
            zone_cost=self.zone_cost[orders],
        )


@dataclass(frozen=True)
class Route:
    """Every decision about one vehicle but its start time."""

    vehicle: int
    orders: tuple[int, ...]
    # The start depot's pose, each order's, and the end depot's.
    poses: tuple[int, ...]
    # For each of the vehicle's breaks: twice the position of its order, plus 1 if after the service. -1 if not taken.
    break_slots: tuple[int, ...] = ()
