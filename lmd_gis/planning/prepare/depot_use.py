"""Where vehicles may reload and when depots are open, as the solver's arrays."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import DEPOTS, ROUTE_RENEWALS, ROUTES
from lmd_gis.model.day import ANY_TIME, Day, Window
from lmd_gis.solver.instance import RENEWAL, Instance, filled, make_depot_hours


def renewals_of(day: Day) -> pd.DataFrame:
    """A row for each of the instance's renewals, with its `vehicle` and the row of its `depot`."""
    given, routes = day[ROUTE_RENEWALS], day[ROUTES]["Name"][~day[ROUTES]["excluded"]]
    found = given.assign(
        vehicle=pd.Index(routes).get_indexer(given["RouteName"]),
        depot=pd.Index(day[DEPOTS]["Name"]).get_indexer(given["DepotName"]),
    )
    return found[found["vehicle"] >= 0].sort_values("vehicle", kind="stable", ignore_index=True)


def depots_with_hours(day: Day) -> list[int]:
    """The rows of Depots for the instance's `depot_hours` from 1."""
    rows = enumerate(zip(day[DEPOTS]["Name"], day[DEPOTS]["windows"], strict=True))
    return [row for row, (name, windows) in rows if name in day.depots_in_use and windows != (ANY_TIME,)]


def with_depot_use(
    instance: Instance, day: Day, poses: np.ndarray, ends: tuple[np.ndarray, np.ndarray], origin: float
) -> Instance:
    """`poses` go by the rows of Depots. `ends` are those rows for each vehicle's start and end, or -1."""

    def ticks(seconds: float) -> float:
        return float(np.rint((seconds - origin) * TICKS_PER_SECOND))

    limited, given, vehicles = depots_with_hours(day), renewals_of(day), instance.vehicles.copy()
    hours_of = np.zeros(len(day[DEPOTS]) + 1, np.int32)
    hours_of[limited] = np.arange(1, len(limited) + 1)
    vehicles["start_hours"], vehicles["end_hours"] = hours_of[ends[0]], hours_of[ends[1]]
    for end, side in (("first_renewal", "left"), ("end_renewal", "right")):
        vehicles[end] = given["vehicle"].searchsorted(np.arange(len(vehicles)), side)
    for vehicle, opening in enumerate(day[ROUTES]["opening"][~day[ROUTES]["excluded"]]):
        if not np.isnan(opening):
            vehicles["earliest_start"][vehicle] = vehicles["latest_start"][vehicle] = ticks(opening)
    depots = given["depot"].to_numpy()
    service = np.rint(given["ServiceTime"].to_numpy(float) * TICKS_PER_SECOND)
    renewals = filled(
        RENEWAL, len(given), pose=poses[depots, 0], other_pose=poses[depots, 1], service=service, hours=hours_of[depots]
    )
    hours = [
        [(ticks(window.opens), ticks(window.deadline)) for window in _within_reach(day, day[DEPOTS]["windows"][row])]
        for row in limited
    ]
    return replace(instance, vehicles=vehicles, renewals=renewals, depot_hours=make_depot_hours(hours))


def _within_reach(day: Day, windows: tuple[Window, ...]) -> list[Window]:
    """The search is slower with a second window, so it gets none that no route can meet. One is always left."""
    first, last = day.working_day or (-np.inf, np.inf)
    ahead = [window for window in windows if window.deadline >= first] or [windows[-1]]
    return [window for window in ahead if window.opens <= last] or [ahead[0]]
