"""Where on the streets the vehicles that are out go on from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import DEPOTS, LOCATION, ORDERS, ROUTES, Status
from lmd_gis.model.day import Day
from lmd_gis.model.problems import Problem
from lmd_gis.model.values.numbers import figure
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.streets.geometry import meters_between
from lmd_gis.streets.network.locating import nowhere

# A vehicle this near a stop is at it. A hair past it on a one-way street, it would be sent round the block.
_AT_A_STOP_METERS = 1.5


def finished_orders(day: Day) -> dict[str, list[int]]:
    """By route name, the rows of the orders with an Outcome, in the order in which they were left."""
    orders, found = day[ORDERS], dict[str, list[int]]()
    done = orders.loc[orders["is_done"], ["RouteName", "ActualDepartTime", "Trip", "Sequence"]]
    for row, name in done.sort_values(["ActualDepartTime", "Trip", "Sequence"], kind="stable")["RouteName"].items():
        found.setdefault(name, []).append(row)
    return found


def with_positions(located: LocatedDay) -> LocatedDay:
    """For one kind of vehicle. `is_given` marks the places that are those of NowLongitude and NowLatitude."""
    routes = located.day[ROUTES]
    places = nowhere(len(routes))
    out = np.flatnonzero(routes["has_left"] & ~routes["is_finished"] & ~routes["excluded"])
    if len(out):
        places[out] = _stated_places(located, routes.iloc[out])
        depot_rows = {name: row for row, name in enumerate(located.day[DEPOTS]["Name"]) if name is not None}
        done, depots = finished_orders(located.day), np.append(located.places[DEPOTS], nowhere(1))
        for row in out[places["edge"][out] < 0].tolist():
            start = depots[[depot_rows.get(routes["StartDepotName"][row], -1)]]
            passed = np.append(start, located.places[ORDERS][done.get(routes["Name"][row], [])])
            places[row] = np.append(nowhere(1), passed[passed["edge"] >= 0])[-1]
            places["is_given"][row], places["status"][row] = False, Status.OK
        for name, own in routes.iloc[out].groupby("EndDepotName", dropna=False):
            rows = own.index[places["edge"][own.index] >= 0]
            spots = located.roadway.network.position(places["edge"][rows], places["offset"][rows])
            end = depots[[depot_rows.get(name, -1)]]
            places[rows] = located.relocator.with_a_way_out(_as_points(spots), places[rows], end)
    return replace(located, positions=places)


def _as_points(coordinates: np.ndarray) -> pd.DataFrame:
    unstated = dict.fromkeys(("Bearing", "BearingTol", "NavLatency", *(field.name for field in LOCATION)), np.nan)
    return pd.DataFrame(coordinates, columns=["x", "y"]).assign(**unstated)


def _stated_places(located: LocatedDay, routes: pd.DataFrame) -> np.ndarray:
    coordinates = routes[["NowLongitude", "NowLatitude"]].to_numpy(float)
    places = located.locator.locate(_as_points(coordinates), for_stopping=False)
    stops = np.append(located.places[DEPOTS], located.places[ORDERS])
    stops = stops[stops["edge"] >= 0]
    spots = located.roadway.network.position(stops["edge"], stops["offset"])
    for row in np.flatnonzero(places["edge"] >= 0).tolist() if len(stops) else ():
        nearest = np.abs(spots - coordinates[row]).sum(axis=1).argmin()
        if meters_between(spots[[nearest]], coordinates[[row]])[0] <= _AT_A_STOP_METERS:
            places[["edge", "offset"]][row] = stops[["edge", "offset"]][nearest]
    places["is_given"] = places["edge"] >= 0
    return places


def position_problems(located: LocatedDay) -> Iterator[Problem]:
    """Where a vehicle's place had to be guessed."""
    routes, orders, done = located.day[ROUTES], located.day[ORDERS], finished_orders(located.day)
    for row in np.flatnonzero(routes["has_left"] & ~routes["excluded"]).tolist():
        route, place, messages = routes.iloc[row], located.positions[row], []
        rows = done.get(route["Name"], [])
        last = f"{orders['Name'][rows[-1]]}, its last finished order" if rows else "its depot"
        if route["is_finished"]:
            is_left_over = (orders["RouteName"] == route["Name"]) & ~orders["is_done"] & (orders["partner"] < 0)
            if route["EndDepotName"] is None and is_left_over.any():
                messages.append("It has no end depot, yet the goods that it did not deliver are taken to be at one.")
        elif place["status"] == Status.MOVED_OFF_A_CLOSED_STREET:
            messages.append("No open street leads on from where it is, so it goes on from the nearest that does.")
        elif not place["is_given"]:
            if not np.isnan(route["NowLongitude"]):
                reach = figure(located.day.settings.search_tolerance)
                messages.append(f"No street lies within {reach} m of its position, so it goes on from {last}.")
            elif rows and located.places[ORDERS]["edge"][rows[-1]] < 0:
                messages.append(f"It goes on from the stop before {last}, which is not located.")
            elif rows and route["trip"] > orders["Trip"][rows].max():
                messages.append(f"It has reloaded, yet goes on from {last}. Give it NowLongitude and NowLatitude.")
        yield from (Problem(message, ROUTES.name, row + 1, None, route["Name"], False) for message in messages)
