"""A route as its driver needs it."""

import math
from collections.abc import Iterator
from datetime import datetime
from typing import Any, NamedTuple

import shapely

from lmd_gis.model.catalogue import QUANTITIES, RENEWAL_VISIT, START_VISIT
from lmd_gis.model.day import ANY_TIME, Window
from lmd_gis.model.values.cells import cell_text


class Partner(NamedTuple):
    """The other end of an order's pair."""

    name: str
    number: int | None  # None if it is not on this route
    is_second: bool
    longest_ride: float = math.nan  # seconds

    def __str__(self) -> str:
        return f"{self.name} (stop {self.number})" if self.number else self.name


class Order(NamedTuple):
    """What people are told of an order, whether or not a route leads to it."""

    name: str
    address: str
    row: dict[str, Any]
    zone: str = "UTC"
    windows: tuple[Window, ...] = (ANY_TIME,)
    days_carried: int = 0
    has_failed: bool = False
    is_on_board: bool = False

    @property
    def customer(self) -> str:
        return self._text_under("customer", "contact")

    @property
    def title(self) -> str:
        return f"{self.name} · {self.customer}" if self.customer not in ("", self.name) else self.name

    @property
    def phone(self) -> str:
        return self._text_under("phone")

    @property
    def note(self) -> str:
        return self._text_under("note", "notes", "comment")

    @property
    def is_collection(self) -> bool:
        return bool(self.amounts("Pickup")) and not self.amounts("Delivery")

    def _text_under(self, *headers: str) -> str:
        """On one line. The first header is a field, and the others are what people call a column of their own."""
        texts = (cell_text(cell) for name, cell in self.row.items() if name.casefold() in headers)
        return " · ".join(dict.fromkeys(" ".join(text.split()) for text in texts if text.strip()))

    def amounts(self, kind: str) -> dict[int, float]:
        values = {number: self.row.get(f"{kind}Quantity_{number}") for number in QUANTITIES}
        return {number: value for number, value in values.items() if isinstance(value, float) and value > 0}


class Stop(NamedTuple):
    number: int | None  # None at a depot
    name: str
    address: str
    place: tuple[float, float]  # on the street
    arrive: datetime
    row: dict[str, Any]  # of Orders, or of DepotVisits with the depot's TimeWindows
    order: Order | None = None
    partner: Partner | None = None

    @property
    def is_start(self) -> bool:
        return not self.number and self.row["VisitType"] == START_VISIT

    @property
    def is_reload(self) -> bool:
        return not self.number and self.row["VisitType"] == RENEWAL_VISIT

    @property
    def is_late(self) -> bool:
        return bool(self.number and self.row["ViolationTime"] > 0)

    @property
    def errand(self) -> str:
        """What to do for a pair."""
        if self.partner is None:
            return ""
        text = (
            f"Collect for {self.partner}" if self.partner.is_second else f"Bring what you collected at {self.partner}"
        )
        ride = self.partner.longest_ride
        return text + (f". Longest ride {ride // 60:.0f} min" if math.isfinite(ride) else "")


class Break(NamedTuple):
    after: int  # the index of the stop that it follows, or -1
    begin: datetime
    end: datetime
    order: str | None  # None by the road


class Itinerary(NamedTuple):
    """On a day under way its stops, breaks and line are those ahead. Stops and trips keep their numbers."""

    name: str
    totals: dict[str, Any]  # its row of Routes
    stops: list[Stop]
    breaks: list[Break]
    line: shapely.LineString
    travel_mode: str
    now: datetime | None
    has_left: bool
    present_trip: int
    done: int  # how many orders are behind it
    returns: list[Order]  # on board, with no stop ahead
    is_out_of_date: bool

    @property
    def orders(self) -> list[Stop]:
        return [stop for stop in self.stops if stop.number]

    @property
    def trips(self) -> dict[int, list[Stop]]:
        """Those with orders, by number. Each begins with the depot at which it is yet to be loaded, if any."""
        trips: list[list[Stop]] = [[]]
        for stop in self.stops:
            if stop.is_reload:
                trips.append([])
            trips[-1].append(stop)
        numbered = enumerate(trips, self.present_trip)
        return {number: trip for number, trip in numbered if any(stop.number for stop in trip)}

    def in_turn(self) -> Iterator[Stop | Break]:
        yield from (rest for rest in self.breaks if rest.after < 0)
        for index, stop in enumerate(self.stops):
            yield stop
            yield from (rest for rest in self.breaks if rest.after == index)
