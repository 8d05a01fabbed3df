"""A route as its driver needs it, and links that lead a phone along it."""

from collections.abc import Iterable
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

import shapely

from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import DEPOTS, ORDER_PAIRS, ORDERS, QUANTITIES, RENEWAL_VISIT, ROUTES, START_VISIT
from lmd_gis.model.editing import column_of
from lmd_gis.model.plan import Plan, stops_by_route
from lmd_gis.model.problems import InputError, listed
from lmd_gis.model.values.cells import cell_text, is_null
from lmd_gis.model.vehicle_kinds import travel_mode_of

# A phone's browser takes three waypoints and a destination, and drops any more without a word.
PLACES_PER_LINK = 4


class Partner(NamedTuple):
    """The other end of an order's pair."""

    name: str
    number: int | None  # None if it is not on this route
    is_second: bool

    def __str__(self) -> str:
        return f"{self.name} (stop {self.number})" if self.number else self.name


class Stop(NamedTuple):
    number: int | None  # None at a depot
    name: str
    address: str
    place: tuple[float, float]  # on the street
    arrive: datetime
    row: dict[str, Any]  # of Orders, or of DepotVisits with the depot's TimeWindows
    partner: Partner | None = None

    @property
    def is_reload(self) -> bool:
        return not self.number and self.row["VisitType"] == RENEWAL_VISIT

    @property
    def errand(self) -> str:
        """What to do for a pair."""
        if self.partner is None:
            return ""
        return (
            f"Collect for {self.partner}" if self.partner.is_second else f"Bring what you collected at {self.partner}"
        )

    @property
    def title(self) -> str:
        customer = self._text_under("customer", "contact")
        return f"{self.name} · {customer}" if customer and customer != self.name else self.name

    @property
    def phone(self) -> str:
        number = self._text_under("phone")
        return number and f"Tel. {number}"

    @property
    def note(self) -> str:
        return self._text_under("note", "notes", "comment")

    def _text_under(self, *headers: str) -> str:
        """On one line. The first header is a field, and the others are what people call a column of their own."""
        texts = (cell_text(cell) for name, cell in self.row.items() if name.casefold() in headers)
        return " · ".join(dict.fromkeys(" ".join(text.split()) for text in texts if text.strip()))

    def amounts(self, kind: str) -> dict[int, float]:
        values = {number: self.row.get(f"{kind}Quantity_{number}") for number in QUANTITIES}
        return {number: value for number, value in values.items() if isinstance(value, float) and value > 0}


class Break(NamedTuple):
    after: int  # the index of the stop that it follows
    begin: datetime
    end: datetime
    order: str | None  # None by the road


class Itinerary(NamedTuple):
    name: str
    totals: dict[str, Any]  # its row of Routes
    stops: list[Stop]
    breaks: list[Break]
    line: shapely.LineString
    travel_mode: str

    @property
    def trips(self) -> dict[int, list[Stop]]:
        """Those with orders, by number. Each begins with the depot at which it is loaded, if there is one."""
        trips: list[list[Stop]] = [[]]
        for stop in self.stops:
            if stop.is_reload:
                trips.append([])
            trips[-1].append(stop)
        return {number: trip for number, trip in enumerate(trips, 1) if any(stop.number for stop in trip)}


class Link(NamedTuple):
    label: str
    url: str


def itineraries(plan: Plan, names: Iterable[str] | None = None) -> list[Itinerary]:
    served = stops_by_route(plan)
    names = list(served if names is None else dict.fromkeys(names))
    if unknown := [name for name in names if name not in served]:
        raise InputError(
            f"The plan has no used route {listed(unknown, 'or')}. Its routes are {listed(served) or 'none'}."
        )
    if not names:
        raise InputError("The plan uses no route, so there is nothing to hand over.")
    depots = {
        row["Name"]: (row, text)
        for row, text in zip(plan.depots.to_dict("records"), address_texts(plan.depots), strict=True)
    }
    routes = {row["Name"]: row for row in plan.routes.to_dict("records")}
    # A column of the user's own that is named like this field was not planned by.
    unplanned = list(plan.project._own_columns[ORDERS.name] & {"TimeWindows"})
    has_hours = "TimeWindows" in plan.project._for_planning(DEPOTS)
    has_modes = "TravelMode" in plan.project._for_planning(ROUTES)
    pairs = list(zip(*(column_of(plan[ORDER_PAIRS], f"{end}OrderName") for end in ("First", "Second")), strict=True))
    found = []
    for name in names:
        orders = plan.orders.iloc[served[name]].drop(columns=unplanned)
        rows = zip(orders.to_dict("records"), address_texts(orders), strict=True)
        partners = _partners(pairs, orders["Name"])
        stops = [
            Stop(
                number,
                row["Name"],
                address,
                (row["SnapX"], row["SnapY"]),
                row["ArriveTime"],
                row,
                partners.get(row["Name"]),
            )
            for number, (row, address) in enumerate(rows, 1)
        ]
        for visit in plan.depot_visits[plan.depot_visits["RouteName"] == name].to_dict("records"):
            depot, address = depots[visit["DepotName"]]
            row = visit | {"TimeWindows": depot.get("TimeWindows") if has_hours else None}
            stops.append(Stop(None, depot["Name"], address, (depot["SnapX"], depot["SnapY"]), visit["ArriveTime"], row))
        stops.sort(key=lambda stop: stop.row["Sequence"])
        totals = {key: None if is_null(value) else value for key, value in routes[name].items()}
        mode = travel_mode_of(totals.get("TravelMode") if has_modes else None, plan.project.settings.travel_mode)
        found.append(Itinerary(name, totals, stops, _breaks(plan, name, stops), routes[name]["geometry"], mode))
    return found


def _partners(pairs: list[tuple[str, str]], in_turn: Iterable[str]) -> dict[str, Partner]:
    numbers = {name: number for number, name in enumerate(in_turn, 1)}
    return {
        own: Partner(other, numbers.get(other), other == second)
        for first, second in pairs
        for own, other in ((first, second), (second, first))
        if own in numbers
    }


def _breaks(plan: Plan, route: str, stops: list[Stop]) -> list[Break]:
    taken = plan.breaks[(plan.breaks["RouteName"] == route) & plan.breaks["ArriveTime"].notna()]
    indices = {stop.name: index for index, stop in enumerate(stops) if stop.number}
    found = []
    for begin, end, order in zip(taken["ArriveTime"], taken["DepartTime"], taken["OrderName"], strict=True):
        if is_null(order):
            found.append(Break(sum(stop.arrive < end for stop in stops[1:]), begin, end, None))
        else:
            found.append(Break(indices[order], begin, end, order))
    return sorted(found, key=lambda each: each.begin)


def navigation_links(itinerary: Itinerary) -> list[Link]:
    """Each leads from wherever the phone is through the next few places."""
    ahead = [stop for stop in itinerary.stops if stop.number or stop.row["VisitType"] != START_VISIT]
    # A link ends at a reload, so that each trip has links of its own.
    parts: list[list[list[Stop]]] = []
    for _, stops in groupby(ahead, lambda stop: stop.place):
        if not parts or len(parts[-1]) == PLACES_PER_LINK or any(stop.is_reload for stop in parts[-1][-1]):
            parts.append([])
        parts[-1].append(list(stops))
    mode = {"bike": "bicycling", "walk": "walking"}.get(itinerary.travel_mode, "driving")
    links = []
    for part in parts:
        *waypoints, destination = (f"{stops[0].place[1]:.6f}%2C{stops[0].place[0]:.6f}" for stops in part)
        url = f"https://www.google.com/maps/dir/?api=1&travelmode={mode}&destination={destination}"
        url += f"&waypoints={'%7C'.join(waypoints)}" if waypoints else ""
        links.append(Link(_label(part[0][0], part[-1][-1]), url))
    return links


def _label(first: Stop, last: Stop) -> str:
    end = last.number or ("reload" if last.is_reload else "depot")
    if first is last:
        return f"To stop {end}" if last.number else f"To the {end}"
    return f"Stops {first.number or 'reload'} to {end}"
