"""What has happened by `now`: whether it can be true, and where it leaves the routes and the goods."""

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import QUANTITIES
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.values.time_zones import local_time

START, END, DEPART = "ActualStartTime", "ActualEndTime", "ActualDepartTime"


def start_from_now(routes: TableCheck, now: float) -> None:
    """A route that has left started then. Any other starts no earlier than now, whatever its flexibility."""
    stated, has_left = routes["start"], ~np.isnan(routes[START]) & ~routes["excluded"]
    start = np.where(has_left, routes[START], np.maximum(stated, np.fmax(stated, np.fmax(now, routes["BusyUntil"]))))
    flexibility = np.where(has_left, 0, np.maximum(routes["StartFlexibility"] - np.nan_to_num(start - stated), 0))
    routes.columns |= {"stated_start": stated, "start": start, "StartFlexibility": flexibility}
    routes.columns |= {"has_left": has_left, "is_finished": has_left & ~np.isnan(routes[END])}


def check_present(orders: TableCheck, routes: TableCheck, breaks: TableCheck, now: float) -> None:
    """Fill the routes' column `trip`, and the orders' `is_done` and `carrier`."""
    own_routes = _rows_of(routes, orders["RouteName"])
    orders.columns["Trip"] = np.nan_to_num(orders["Trip"], nan=1)
    is_done = orders.columns["is_done"] = ~np.isnan(orders["Outcome"]) & ~orders["excluded"]
    reached = np.ones(len(routes.frame) + 1)
    np.maximum.at(reached, own_routes[is_done], orders["Trip"][is_done])
    routes.columns["trip"] = np.where(np.isnan(routes["NowTrip"]), reached[:-1], routes["NowTrip"])
    if not np.isnan(now):
        _check_routes(routes, reached[:-1], now)
        _check_outcomes(orders)
        for check in (orders, breaks):
            _check_departures(check, routes, now)
    orders.columns["is_done"] = is_done & pd.isna(orders["fault"])
    orders.columns["carrier"] = _carriers(orders, routes, own_routes)


def _rows_of(routes: TableCheck, names: np.ndarray) -> np.ndarray:
    row_of = {name: row for row, name in enumerate(routes["Name"]) if name is not None}
    return np.array([row_of.get(name, -1) for name in names], np.int64)


def _clock(check: TableCheck, row: int, seconds: float) -> str:
    return f"{local_time(seconds, check['zone'][row]):%Y-%m-%d %H:%M}"


def _report_the_future(check: TableCheck, field: str, limits: np.ndarray, now: float) -> None:
    remedy = "Correct it, or the setting now."
    check.report(
        check[field] > limits, field, lambda row: f"is after now, which is {_clock(check, row, now)}. {remedy}"
    )


def _check_routes(routes: TableCheck, reached: np.ndarray, now: float) -> None:
    given = routes.given
    _report_the_future(routes, START, np.array(now), now)
    _report_the_future(routes, END, np.fmax(now, np.ceil(routes["BusyUntil"])), now)
    routes.report(given[END] & ~given[START], START, f"The cell is empty, but {END} needs it. Fill it in.")
    routes.report(routes[END] < routes[START], END, f"is before {START}. Swap or correct the two.")
    routes.report(
        routes["NowTrip"] < reached,
        "NowTrip",
        lambda row: f"is too low: an order of its trip {reached[row]:.0f} has an Outcome. Raise it, or empty it.",
    )
    for own, other in (("NowLongitude", "NowLatitude"), ("NowLatitude", "NowLongitude")):
        routes.report(given[other] & ~given[own], own, f"The cell is empty, but {other} is not. Give both, or neither.")
    unused = f"is not used, since the route has no {START} and so is still at its depot. Fill that in if it is out."
    for field, is_stated in (("NowLongitude", given["NowLongitude"]), ("NowTrip", routes["NowTrip"] > 1)):
        routes.report(is_stated & ~given[START], field, unused, error=False)


def _check_outcomes(orders: TableCheck) -> None:
    given = orders.given
    for field in ("RouteName", DEPART):
        message = "The cell is empty, but an Outcome needs it. Fill it in, or empty Outcome."
        orders.report(given["Outcome"] & ~given[field], field, message)
    message = "is not used, since the order has no Outcome, and so is still to do. Enter 1 if it was served, or 2."
    orders.report(given[DEPART] & ~given["Outcome"], DEPART, message, error=False)


def _check_departures(check: TableCheck, routes: TableCheck, now: float) -> None:
    """Of orders or breaks, against the times of their routes."""
    rows = _rows_of(routes, check["RouteName"])
    started, ended, busy = (np.append(routes[field], np.nan)[rows] for field in (START, END, "BusyUntil"))
    _report_the_future(check, DEPART, np.fmax(now, np.ceil(busy)), now)
    is_over = check.given["Outcome" if "Outcome" in check.given else DEPART]
    is_at_depot = ~np.append(routes.given[START], True)[rows]
    check.report(is_over & is_at_depot, "RouteName", f"has no {START}, so it has done nothing yet. Give it one.")
    for is_outside, words in (
        (check[DEPART] < started, f"before the {START}"),
        (check[DEPART] > ended, f"after the {END}"),
    ):
        check.report(is_over & is_outside, DEPART, f"is {words} of its route. Correct one of the two.")


def _carriers(orders: TableCheck, routes: TableCheck, own_routes: np.ndarray) -> np.ndarray:
    is_out = np.append(routes["has_left"] & ~routes["is_finished"], False)[own_routes]
    is_on_board = is_out & (orders["Trip"] == np.append(routes["trip"], 1)[own_routes]) & ~only_picks_up(orders.columns)
    partners = orders["partner"]
    is_collected = (partners >= 0) & ~orders["collects"] & (orders["Outcome"][partners] == Outcome.SERVED)
    carriers = np.where(partners < 0, np.where(is_on_board, own_routes, -1), -1)
    is_collected &= orders["is_done"][partners]
    carriers[is_collected] = own_routes[partners[is_collected]]
    return np.where(orders["is_done"] | orders["excluded"], -1, carriers)


def only_picks_up(orders: dict[str, np.ndarray] | pd.DataFrame) -> np.ndarray:
    picks_up, delivers = (
        np.any([np.asarray(orders[f"{kind}Quantity_{n}"]) > 0 for n in QUANTITIES], axis=0)
        for kind in ("Pickup", "Delivery")
    )
    return picks_up & ~delivers
