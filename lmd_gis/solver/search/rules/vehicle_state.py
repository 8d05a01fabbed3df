"""A vehicle that is out goes on from where it is, with the goods that it has.

The search sees only the remainder of the day: a plain instance, in which such a vehicle's past is its loading.
"""

from dataclasses import replace

import numpy as np

from lmd_gis.solver.evaluator.schedule import Schedule, evaluate
from lmd_gis.solver.instance import AT_DEPOT, BOUND_ELSEWHERE, Instance
from lmd_gis.solver.route import Activity, ActivityKind, Route

# In ticks: later than any route can end, and yet a number that sums keep exact.
_NEVER = 1e12


def way_home(instance: Instance, vehicle: int) -> Route:
    """The route of a vehicle that is out and serves nothing more."""
    start, own = instance.states["pose"][vehicle], instance.vehicles[vehicle]
    windows = np.flatnonzero(instance.depot_hours["opens"][own["end_hours"]] < np.inf).tolist()

    def way(end_pose: int, window: int) -> Schedule:
        ends = Activity(ActivityKind.START, pose=int(start)), Activity(ActivityKind.END, pose=end_pose, window=window)
        return evaluate(instance, Route(vehicle, ends))

    def while_open(end_pose: int) -> Schedule:
        closings, ways = instance.depot_hours["deadline"][own["end_hours"]], [way(end_pose, each) for each in windows]
        return next(
            (it for it, closes in zip(ways, closings, strict=False) if it.stops[1].times.arrive <= closes), ways[-1]
        )

    ways = (while_open(int(own[end])) for end in ("end_pose", "other_end_pose"))
    return min(ways, key=lambda way: (len(way.violations), way.objective)).route


def with_ways_home(instance: Instance, routes: list[Route]) -> list[Route]:
    idle = np.setdiff1d(np.flatnonzero(instance.states["is_out"]), [route.vehicle for route in routes])
    return routes + [way_home(instance, vehicle) for vehicle in idle.tolist()]


def remainder_of(instance: Instance) -> Instance:
    """Its costs are counted from the way home, so an empty route costs nothing there, like any other."""
    out = np.flatnonzero(instance.states["is_out"])
    if not len(out) and (instance.orders["goods"] < 0).all():
        return instance
    vehicles = instance.vehicles.copy()
    own, state = vehicles[out], instance.states[out]
    own["start_pose"] = own["other_start_pose"] = state["pose"]
    own["earliest_start"] = own["latest_start"] = state["started"]
    own["has_left"], own["start_hours"] = True, 0
    own["loading"] = state["now"] - state["started"]
    for done in ("orders", "travel", "distance"):
        own[f"max_{done}"] -= state[done]
    own["overtime_after"] += state["unpaid"]
    own["fixed_cost"] += state["distance"] * own["distance_rate"] - state["unpaid"] * own["time_rate"]
    own["fixed_cost"] -= [evaluate(instance, way_home(instance, vehicle)).objective for vehicle in out.tolist()]
    vehicles[out] = own
    orders, barred = _barred_by_goods(instance)
    remainder = replace(instance, orders=orders, vehicles=vehicles, barred=barred)
    return _with_begun_pairs_bound(replace(remainder, states=np.zeros_like(instance.states)))


def _with_begun_pairs_bound(instance: Instance) -> Instance:
    """What is left of such a pair is a plain order, with a deadline, that no later trip can load."""
    orders, riding = instance.orders.copy(), instance.orders["collected"] < np.inf
    if not riding.any():
        return instance
    last_arrival = (orders["collected"] + orders["max_transit"])[:, None]
    orders["inbound"][riding], orders["max_transit"][riding], orders["collected"] = _NEVER, np.inf, np.inf

    def narrowed(windows: np.ndarray) -> np.ndarray:
        windows = windows.copy()
        windows["deadline"] = np.minimum(windows["deadline"], last_arrival)
        return windows

    own = instance.own_windows and instance.own_windows._replace(windows=narrowed(instance.own_windows.windows))
    return replace(instance, orders=orders, windows=narrowed(instance.windows), own_windows=own)


def _barred_by_goods(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    orders = instance.orders.copy()
    pairs, groups = np.unique(np.column_stack([orders["group"], orders["goods"]]), axis=0, return_inverse=True)
    goods = pairs[:, 1:]
    stays_out = instance.states["is_out"] & (instance.vehicles["end_renewal"] == instance.vehicles["first_renewal"])
    is_elsewhere = np.where(goods == AT_DEPOT, stays_out, goods != np.arange(len(instance.vehicles)))
    is_elsewhere &= (goods >= 0) | (goods == AT_DEPOT)
    orders["group"] = groups.ravel()
    return orders, instance.barred[pairs[:, 0]] | (is_elsewhere * BOUND_ELSEWHERE).astype(np.uint8)
