"""The vehicles that have left, and where the goods are, as the solver's arrays."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import BREAKS, ORDERS, ROUTES
from lmd_gis.model.day import Day
from lmd_gis.model.validation.present import only_picks_up
from lmd_gis.planning.prepare.history import History
from lmd_gis.solver.instance import AT_DEPOT, NO_GOODS, Instance


def are_owed(day: Day) -> pd.Series:
    """[row of Breaks]: whether it is neither taken nor over by the time that its route goes on."""
    breaks, routes = day[BREAKS], day[ROUTES]
    free_from = routes["BusyUntil"].where(~routes["is_finished"], np.inf).set_axis(routes["Name"])
    over_by = np.fmax(breaks["RouteName"].map(free_from).astype(float), -np.inf if day.now is None else day.now)
    return breaks["ActualDepartTime"].isna() & (breaks["TimeWindowEnd"] >= over_by)


def with_present(
    instance: Instance, day: Day, orders: pd.DataFrame, histories: dict[int, History], origin: float
) -> Instance:
    """`orders` are the instance's. A vehicle that is finished stands at its end, just before it unloads."""
    if not histories or day.now is None:
        return instance

    def ticks(seconds: float) -> float:
        return float(np.rint((seconds - origin) * TICKS_PER_SECOND))

    routes, breaks = day[ROUTES][~day[ROUTES]["excluded"]], day[BREAKS]
    given, vehicles, states = instance.orders.copy(), instance.vehicles.copy(), instance.states.copy()
    needs_no_depot = only_picks_up(orders) | (orders["partner"] >= 0)
    carriers = routes.index.get_indexer(orders["carrier"])
    given["goods"] = np.select([carriers >= 0, needs_no_depot], [carriers, NO_GOODS], AT_DEPOT)
    bound_for_depot = instance.bound_for_depot.copy()
    is_unpaid = breaks["ActualDepartTime"].notna() & (breaks["IsPaid"] == 0)
    for vehicle, history in histories.items():
        route, own = routes.iloc[vehicle], vehicles[vehicle]
        started, now = ticks(route["start"]), ticks(np.fmax(day.now, route["BusyUntil"]))
        own["start_pose"] = own["other_start_pose"] = history.pose
        if route["is_finished"]:
            ended = ticks(route["ActualEndTime"])
            left_last = np.fmax.reduce(day[ORDERS]["ActualDepartTime"][history.orders], initial=route["start"])
            now = max(ended - own["unloading"], ticks(left_last))
            own["unloading"], own["end_hours"] = ended - now, 0
            own["end_pose"] = own["other_end_pose"] = history.pose
        unpaid = breaks["ServiceTime"][is_unpaid & (breaks["RouteName"] == route["Name"])].sum() * TICKS_PER_SECOND
        done = (len(history.orders), history.travel, history.distance, min(round(unpaid), now - started))
        states[vehicle] = (True, history.pose, started, now, *done)
        bound_for_depot[vehicle] = history.load - instance.delivery[carriers == vehicle].sum(axis=0)
    return replace(instance, orders=given, vehicles=vehicles, states=states, bound_for_depot=bound_for_depot)
