"""A plan seen through the project's present rows, which may have been edited since."""

import math
from bisect import bisect
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lmd_gis.dispatch.live.live_view import LiveView
from lmd_gis.dispatch.money import money_sign, money_text
from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import (
    ORDER_PAIRS,
    ORDERS,
    QUANTITIES,
    RENEWAL_VISIT,
    ROUTE_RENEWALS,
    ROUTES,
    RouteRule,
    Status,
)
from lmd_gis.model.day import Day
from lmd_gis.model.depot_calls import DepotCall, timed_visits
from lmd_gis.model.editing import column_of
from lmd_gis.model.fields import Table
from lmd_gis.model.plan import Plan, renewals_by_route, stops_by_route
from lmd_gis.model.project import Project
from lmd_gis.model.route_colors import color_numbers
from lmd_gis.model.settings import SECONDS_IN
from lmd_gis.model.validation.whole_project import validate
from lmd_gis.model.values.cells import none_where
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.model.vehicle_kinds import travel_mode_of
from lmd_gis.solver.evaluator.rules.capacity import trip_loads

# In seconds. One search for a place to park uses this up.
_FEW_MINUTES = 300.0


class Trip(NamedTuple):
    orders: list[int]  # rows, in turn. There are none if the route first drives to a depot to load
    renewal: dict[str, Any] | None  # the row of DepotVisits at which it is loaded. None for the first


class Partner(NamedTuple):
    """The other order of an order's pair."""

    row: int
    is_second: bool  # it gets the goods that this order picks up
    pair: int  # the row of OrderPairs


class PlanView:
    def __init__(self, project: Project, plan: Plan | None, day: Day | None = None) -> None:
        """`day` is the project as checked, where the plan was made from just that."""
        self.project, self.plan, self._day = project, plan, day
        self.settings = plan.project.settings if plan else project.settings
        self.live = LiveView(project)
        self._plan_rows: dict[Table, np.ndarray] = {}
        self._columns: dict[tuple[Table, str], np.ndarray] = {}

    def plan_rows(self, table: Table) -> np.ndarray:
        """For each row of the project, the plan's row of that name, or -1."""
        if table not in self._plan_rows:
            count = len(self.project[table])
            if self.plan is None or not table.results:
                rows = np.full(count, -1)
            elif self.plan.project[table] is self.project[table] and len(self.plan[table]) == count:
                rows = np.arange(count)
            elif table.keyed:
                known = {name: row for row, name in enumerate(column_of(self.plan[table], "Name"))}
                rows = np.array([known.pop(name, -1) for name in self.names(table)], int)
            else:
                rows = np.full(count, -1)
            self._plan_rows[table] = rows
        return self._plan_rows[table]

    def names(self, table: Table) -> np.ndarray:
        return self.given(table, "Name")

    def customer_of(self, order: str) -> str:
        return self._customers.get(order, "")

    @cached_property
    def _customers(self) -> dict[str, str]:
        pairs = zip(self.names(ORDERS), self.given(ORDERS, "Customer"), strict=True)
        return {name: customer for name, customer in pairs if isinstance(customer, str)}

    def given(self, table: Table, name: str) -> np.ndarray:
        if (table, f"={name}") not in self._columns:
            self._columns[table, f"={name}"] = column_of(self.project[table], name)
        return self._columns[table, f"={name}"]

    def result(self, table: Table, name: str) -> np.ndarray:
        """A column of the plan, for each row of the project. It is None where the plan has nothing."""
        if (table, name) not in self._columns:
            values = column_of(self.plan[table], name) if self.plan else np.empty(0, object)
            self._columns[table, name] = np.append(none_where(pd.isna(values), values), [None])[self.plan_rows(table)]
        return self._columns[table, name]

    def filled(self, name: str) -> np.ndarray:
        """A field of Orders, with what the address book added to it in the plan."""
        if (ORDERS, f"+{name}") not in self._columns:
            given = self.given(ORDERS, name)
            added = self.result(ORDERS, name) if len(self.project.address_book) else given
            self._columns[ORDERS, f"+{name}"] = np.where(pd.isna(given), added, given)
        return self._columns[ORDERS, f"+{name}"]

    @cached_property
    def day(self) -> Day:
        """The project as checked."""
        return self._day or validate(self.project)

    def numbers(self, table: Table, name: str, planned: bool = True) -> np.ndarray:
        """A column as floats, with NaN for what is empty or no number."""
        frame = self.plan[table] if planned and self.plan else self.project[table]
        if name not in frame:
            return np.full(len(self.project[table]), np.nan)
        if frame[name].dtype == float:
            return np.append(frame[name], np.nan)[self.plan_rows(table)] if planned else frame[name].to_numpy()
        values = self.result(table, name) if planned else self.given(table, name)
        return np.array([value if isinstance(value, float) else np.nan for value in values.tolist()])

    @cached_property
    def stops(self) -> dict[int, list[int]]:
        """For each used route's row, its orders' rows in turn."""
        if self.plan is None:
            return {}
        own_rows = dict(zip(self.plan_rows(ORDERS).tolist(), range(len(self.project.orders)), strict=True))
        served, planned = stops_by_route(self.plan), self.plan_rows(ROUTES) >= 0
        found = {
            route: [own_rows[row] for row in served.get(name, ()) if row in own_rows]
            for route, name in enumerate(self.names(ROUTES))
            if planned[route]
        }
        return {route: rows for route, rows in found.items() if rows}

    def with_stops(self, stops: dict[int, list[int]]) -> "PlanView":
        """For a move whose plan is not built yet. Only `stops` and `route_of` follow it."""
        moved = PlanView(self.project, self.plan, self._day)
        moved.stops = stops
        return moved

    @cached_property
    def colors(self) -> list[int]:
        """For each route's row, the number of its colour."""
        return color_numbers(self.names(ROUTES).tolist(), self.project._extras.notes)

    @cached_property
    def _money_sign(self) -> str:
        return money_sign(self.project)

    def money(self, value: float, is_change: bool = False) -> str:
        return money_text(value, self._money_sign, is_change)

    @cached_property
    def trips(self) -> dict[int, list[Trip]]:
        """For each used route's row, its trips in turn."""
        visits, found = renewals_by_route(self.plan) if self.plan else {}, {}
        for route, rows in self.stops.items():
            found[route] = [Trip(rows, None)]
            if self.plan and (own := visits.get(self.names(ROUTES)[route])):
                renewals = self.plan.depot_visits.loc[[visit for _, visit in own]].to_dict("records")
                found[route] = [Trip([], renewal) for renewal in (None, *renewals)]
                turns = [renewal["Sequence"] for renewal in renewals]
                for row in rows:
                    found[route][bisect(turns, self.result(ORDERS, "Sequence")[row])].orders.append(row)
        return found

    @cached_property
    def trip_of(self) -> dict[int, int]:
        """For each served order's row, the number of its trip, from 1."""
        return {row: n for trips in self.trips.values() for n, trip in enumerate(trips, 1) for row in trip.orders}

    @cached_property
    def reloads_at(self) -> dict[int, list[str]]:
        """For each route's row, the depots at which it may reload, if there are any."""
        depots: dict[str, list[str]] = {}
        for route, depot in zip(*(self.given(ROUTE_RENEWALS, n) for n in ("RouteName", "DepotName")), strict=True):
            if route and depot:
                depots.setdefault(route, []).append(depot)
        return {row: depots[name] for row, name in enumerate(self.names(ROUTES)) if name in depots}

    @cached_property
    def partners(self) -> dict[int, Partner]:
        """By the row of each order that is in a pair."""
        rows = {name: row for row, name in enumerate(self.names(ORDERS)) if name}
        found: dict[int, Partner] = {}
        names = (self.given(ORDER_PAIRS, field) for field in ("FirstOrderName", "SecondOrderName"))
        for pair, ends in enumerate(zip(*names, strict=True)):
            first, second = (rows.get(name, -1) for name in ends)
            if min(first, second) >= 0 and first != second and first not in found and second not in found:
                found |= {first: Partner(second, True, pair), second: Partner(first, False, pair)}
        return found

    def with_partners(self, rows: Iterable[int]) -> list[int]:
        """Some orders' rows, and then those of their partners."""
        rows = list(rows)
        return list(dict.fromkeys([*rows, *(self.partners[row].row for row in rows if row in self.partners)]))

    @cached_property
    def route_of(self) -> np.ndarray:
        """For each order its route's row, or -1."""
        routes = np.full(len(self.project.orders), -1)
        for route, rows in self.stops.items():
            routes[rows] = route
        return routes

    @cached_property
    def unassigned(self) -> list[int]:
        return np.flatnonzero((self.route_of < 0) & ~self.excluded).tolist() if self.plan else []

    @cached_property
    def cut_off(self) -> list[int]:
        """The unassigned orders that no vehicle can reach."""
        status = self.result(ORDERS, "Status")
        return [row for row in self.unassigned if status[row] == Status.NOT_REACHED]

    @cached_property
    def late(self) -> list[int]:
        """The rows of the orders that are served late, the worst first."""
        lateness = np.nan_to_num(self.numbers(ORDERS, "ViolationTime")) * (self.route_of >= 0)
        return np.argsort(-lateness, kind="stable")[: np.count_nonzero(lateness)].tolist()

    @cached_property
    def barely_on_time(self) -> dict[int, float]:
        """By row, the seconds to spare of the orders that are on time by only a few minutes, or under the margin."""
        if self._day is None:
            return {}
        margin = self.settings.window_margin * SECONDS_IN[self.settings.time_units] or _FEW_MINUTES
        windows, arrivals = self._day[ORDERS]["windows"].to_numpy(), self.result(ORDERS, "ArriveTime")
        spare = {}
        for row in np.flatnonzero((self.route_of >= 0) & (self.numbers(ORDERS, "ViolationTime") == 0)).tolist():
            if windows[row][0].due < math.inf:
                gaps = (window.due - arrivals[row].timestamp() for window in windows[row])
                # Arrivals are rounded to the second.
                spare[row] = max(0.0, next((gap for gap in gaps if gap > -1), math.inf))
        return {row: seconds for row, seconds in spare.items() if seconds + 0.5 < margin}

    def window_bounds(self, row: int) -> tuple[datetime | None, datetime | None] | None:
        """An order's first opening and last end as they were read. None unless it has just one window."""
        if self._day is None or len(self._day[ORDERS]["windows"][row]) > 1:
            return None
        orders = self._day[ORDERS]
        seconds = orders["TimeWindowStart"][row], orders["TimeWindowEnd"][row]
        opens, due = (local_time(each, orders["zone"][row]) if math.isfinite(each) else None for each in seconds)
        return (opens, due) if opens or due else None

    @cached_property
    def addresses(self) -> list[str]:
        return address_texts(self.project.orders)

    @cached_property
    def excluded(self) -> np.ndarray:
        names = set(self.names(ROUTES)[self.given(ROUTES, "AssignmentRule") == RouteRule.EXCLUDED])
        return np.array([name in names for name in self.given(ORDERS, "RouteName")], bool)

    @cached_property
    def loads(self) -> dict[int, list[tuple[int, float, float]]]:
        """For each used route and quantity: its number, the highest load, and the capacity, which may be NaN."""
        found: dict[int, list[tuple[int, float, float]]] = {route: [] for route in self.stops}
        for n in QUANTITIES:
            if {f"DeliveryQuantity_{n}", f"PickupQuantity_{n}"} & set(self.project.orders.columns):
                out, back = (
                    np.nan_to_num(self.numbers(ORDERS, f"{kind}Quantity_{n}", False)) for kind in ("Delivery", "Pickup")
                )
                capacity = self.numbers(ROUTES, f"Capacity_{n}", False)
                # A failed stop hands over nothing, and its delivery stays on board.
                back = np.where(self.live.has_failed, out, back)
                # No depot loads a pair's goods, so they are taken off as a pickup below zero.
                seconds = [partner.row for partner in self.partners.values() if partner.is_second]
                back[seconds], out[seconds] = back[seconds] - out[seconds], 0
                for route, trips in self.trips.items() if out.any() or back.any() else ():
                    peak = max(trip_loads(out[rows], back[rows]).max() for rows, _ in trips)
                    found[route].append((n, round(float(peak), 9), capacity[route]))
        return found

    @cached_property
    def pairs(self) -> dict[int, tuple[int, int]]:
        """By row of OrderPairs, the rows of its first and second order."""
        return {partner.pair: (row, partner.row) for row, partner in self.partners.items() if partner.is_second}

    def pairs_among(self, rows: Iterable[int]) -> list[int]:
        """The rows of OrderPairs that some orders are in."""
        return sorted({self.partners[row].pair for row in rows if row in self.partners})

    @cached_property
    def depot_calls(self) -> dict[int, list[DepotCall]]:
        """For each used route's row, its visits to depots in turn."""
        calls: dict[str, list[DepotCall]] = {}
        for visit in timed_visits(self.plan) if self.plan else ():
            calls.setdefault(visit["RouteName"], []).append(DepotCall.of(visit, self.settings))
        return {route: calls.get(self.names(ROUTES)[route], []) for route in self.stops}

    def reloads_of(self, route: int) -> list[DepotCall]:
        return [call for call in self.depot_calls.get(route, ()) if call.kind == RENEWAL_VISIT]

    @cached_property
    def travel_modes(self) -> list[str]:
        cells = column_of(self.project._for_planning(ROUTES), "TravelMode")
        return [travel_mode_of(cell, self.project.settings.travel_mode) for cell in cells]

    @cached_property
    def has_other_vehicles(self) -> bool:
        """Whether any is not a van."""
        return any(mode != "van" for mode in self.travel_modes)

    def routes_in(self, table: Table, rows: tuple[int, ...]) -> list[int]:
        """The routes that a selection is on."""
        if table is ORDERS:
            return [route for route in dict.fromkeys(self.route_of[list(rows)].tolist()) if route >= 0]
        return list(rows) if table is ROUTES else []
