"""From a plan to what each driver has still to do."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lmd_gis.formats.writers.itinerary import Break, Itinerary, Order, Partner, Stop
from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import DEPOTS, ORDER_PAIRS, ORDERS, ROUTES
from lmd_gis.model.editing import column_of
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.plan import Plan, as_planned, stops_by_route
from lmd_gis.model.problems import InputError, listed
from lmd_gis.model.validation.present import only_picks_up
from lmd_gis.model.validation.whole_project import validate
from lmd_gis.model.values.cells import is_null
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.model.vehicle_kinds import travel_mode_of

# In the summary of a plan whose project has been edited since.
OUT_OF_DATE = "is_out_of_date"


def itineraries(plan: Plan, names: Iterable[str] | None = None) -> list[Itinerary]:
    return Handover(plan).itineraries(names)


class Handover:
    """Reads a plan for the people who carry it out, and for those who wait for it."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.day = validate(as_planned(plan))
        self._served = stops_by_route(plan)
        self._route_rows = {name: row for row, name in enumerate(plan.routes["Name"])}
        self._depots = {
            row["Name"]: (row, text)
            for row, text in zip(plan.depots.to_dict("records"), address_texts(plan.depots), strict=True)
        }
        ends = (column_of(plan[ORDER_PAIRS], f"{end}OrderName") for end in ("First", "Second"))
        self._pairs = list(zip(*ends, self.day[ORDER_PAIRS]["MaxTransitTime"], strict=True))
        orders = self.day[ORDERS]
        self._has_failed = (orders["is_done"] & (orders["Outcome"] == Outcome.FAILED)).to_numpy()
        self._is_left_out = (plan.orders["Assigned"] != 1).to_numpy() & ~orders["excluded"].to_numpy()
        # The plan's own RouteName and Trip say where the goods will be, and not where they are.
        self._is_on_board = np.zeros(len(orders), bool)
        if self.day.now is not None and len(plan.project.orders) == len(orders):
            self._is_on_board = validate(plan.project)[ORDERS]["carrier"].to_numpy() >= 0
        self._comes_back = self._has_failed & ~only_picks_up(orders)

    def itineraries(self, names: Iterable[str] | None = None) -> list[Itinerary]:
        routes = self.day[ROUTES]
        has_left = (routes["has_left"] & ~routes["excluded"]).to_numpy()
        used = {name: row for name, row in self._route_rows.items() if name in self._served or has_left[row]}
        names = list(used if names is None else dict.fromkeys(names))
        if unknown := [name for name in names if name not in used]:
            raise InputError(
                f"The plan has no used route {listed(unknown, 'or')}. Its routes are {listed(used) or 'none'}."
            )
        if not names:
            raise InputError("The plan uses no route, so there is nothing to hand over.")
        return [self._itinerary(name) for name in names]

    def orders_without_a_stop(self) -> list[Order]:
        """Those that failed, and those that no route takes."""
        return self._orders(np.flatnonzero(self._has_failed | self._is_left_out).tolist())

    def _orders(self, rows: list[int]) -> list[Order]:
        # A column of the user's own that is named like this field was not planned by.
        unplanned = list(self.plan.project._own_columns[ORDERS.name] & {"TimeWindows"})
        orders, checked = self.plan.orders.iloc[rows].drop(columns=unplanned), self.day[ORDERS].iloc[rows]
        columns = (
            orders["Name"],
            address_texts(orders),
            orders.to_dict("records"),
            checked["zone"],
            checked["windows"],
            checked["CarriedOver"].fillna(0).astype(int),
            self._has_failed[rows].tolist(),
            self._is_on_board[rows].tolist(),
        )
        return [Order(*cells) for cells in zip(*columns, strict=True)]

    def _itinerary(self, name: str) -> Itinerary:
        plan, row = self.plan, self._route_rows[name]
        route, orders = self.day[ROUTES].iloc[row], self._orders(self._served.get(name, []))
        now = None if self.day.now is None else local_time(self.day.now, route["zone"])
        partners = _partners(self._pairs, (order.name for order in orders))
        stops = [
            Stop(number, order.name, order.address, _place(cells), arrive, cells, order, partners.get(order.name))
            for number, order in enumerate(orders, 1)
            for cells in [order.row]
            if not is_null(arrive := cells["ArriveTime"])
        ]
        done = len(orders) - len(stops)
        if not route["is_finished"]:
            stops += self._depot_stops(name, now if route["has_left"] else None)
        stops.sort(key=lambda stop: stop.row["Sequence"])
        totals = {key: None if is_null(value) else value for key, value in plan.routes.iloc[row].items()}
        has_modes = "TravelMode" in plan.project._for_planning(ROUTES)
        return Itinerary(
            name,
            totals,
            stops,
            _breaks(plan, name, stops, now),
            _line_ahead(plan, name) if route["has_left"] else totals["geometry"],
            travel_mode_of(totals.get("TravelMode") if has_modes else None, plan.project.settings.travel_mode),
            now,
            bool(route["has_left"]),
            int(route["trip"]) if route["has_left"] else 1,
            done,
            self._returns(row, route),
            bool(plan.summary.get(OUT_OF_DATE)),
        )

    def _depot_stops(self, route: str, out_at: datetime | None) -> Iterator[Stop]:
        visits = self.plan.depot_visits
        has_hours = "TimeWindows" in self.plan.project._for_planning(DEPOTS)
        # A reload in the past has no times.
        for visit in visits[(visits["RouteName"] == route) & visits["ArriveTime"].notna()].to_dict("records"):
            depot, address = self._depots[visit["DepotName"]]
            row = visit | {"TimeWindows": depot.get("TimeWindows") if has_hours else None}
            stop = Stop(None, depot["Name"], address, _place(depot), visit["ArriveTime"], row)
            if not (stop.is_start and out_at and visit["DepartTime"] <= out_at):
                yield stop

    def _returns(self, row: int, route: pd.Series) -> list[Order]:
        if not route["has_left"] or route["is_finished"]:
            return []
        orders = self.day[ORDERS]
        is_of_this_trip = ((orders["RouteName"] == route["Name"]) & (orders["Trip"] == route["trip"])).to_numpy()
        is_stranded = self._is_left_out & (orders["carrier"] == row).to_numpy()
        return self._orders(np.flatnonzero(is_stranded | (self._comes_back & is_of_this_trip)).tolist())


def _place(row: dict[str, Any]) -> tuple[float, float]:
    return row["SnapX"], row["SnapY"]


def _line_ahead(plan: Plan, route: str) -> shapely.LineString:
    steps = plan.direction_lines.geometry[plan.direction_lines["RouteName"] == route]
    return shapely.remove_repeated_points(shapely.LineString(shapely.get_coordinates(steps.to_numpy())))


def _partners(pairs: list[tuple[str, str, float]], in_turn: Iterable[str]) -> dict[str, Partner]:
    numbers = {name: number for number, name in enumerate(in_turn, 1)}
    return {
        own: Partner(other, numbers.get(other), other == second, ride)
        for first, second, ride in pairs
        for own, other in ((first, second), (second, first))
        if own in numbers
    }


def _breaks(plan: Plan, route: str, stops: list[Stop], now: datetime | None) -> list[Break]:
    taken = plan.breaks[(plan.breaks["RouteName"] == route) & plan.breaks["ArriveTime"].notna()]
    indices = {stop.name: index for index, stop in enumerate(stops) if stop.number}
    found = []
    for begin, end, order in zip(taken["ArriveTime"], taken["DepartTime"], taken["OrderName"], strict=True):
        if now and end <= now:
            continue
        if is_null(order):
            found.append(Break(sum(stop.arrive < end for stop in stops) - 1, begin, end, None))
        else:
            found.append(Break(indices.get(order, -1), begin, end, order))
    return sorted(found, key=lambda each: each.begin)
