"""The two tables of a sheet: the stops in turn, and what to load."""

from collections.abc import Sequence
from datetime import UTC, datetime, time
from typing import Any

import numpy as np

from lmd_gis.dispatch.texts import clock_text
from lmd_gis.dispatch.windows import window_of
from lmd_gis.drawing.sheets.pages import TICK_BOX, Pages, Row
from lmd_gis.formats.writers.itinerary import Break, Itinerary, Stop
from lmd_gis.model.catalogue import END_VISIT, Curb
from lmd_gis.model.depot_calls import DepotCall
from lmd_gis.model.problems import counted
from lmd_gis.model.settings import Settings, quantity_name
from lmd_gis.model.values.cells import is_null
from lmd_gis.model.values.numbers import figure
from lmd_gis.model.values.time_zones import local_time, zone_names

_TITLES = {"Delivery": "Deliver", "Pickup": "Pick up"}
# In points. Two columns of the widest still leave room for an address.
_NARROWEST_AMOUNTS, _WIDEST_AMOUNTS = 46, 84
# A row cannot run on to the next page, and this much fills about a third of one.
_LONGEST_NOTE = 1000


class StopTables:
    def __init__(self, pages: Pages, route: Itinerary, settings: Settings) -> None:
        self.pages, self.route, self.settings = pages, route, settings
        self.orders = [stop for stop in route.stops if stop.number]
        used = {kind: sorted({number for stop in self.orders for number in stop.amounts(kind)}) for kind in _TITLES}
        # The numbers of the quantities that the route delivers, and of those that it picks up.
        self.quantities = {kind: numbers for kind, numbers in used.items() if numbers}

    def write_stops(self) -> None:
        rows = []
        for index, stop in enumerate(self.route.stops):
            rows.append(self._order_row(stop) if stop.number else self._depot_row(stop))
            rows += [self._break_row(each) for each in self.route.breaks if each.after == index]
        header = ["", "No.", "Stop and address", "Window", "Arrive", "Side"]
        header += [self._title(_TITLES[kind], numbers) for kind, numbers in self.quantities.items()]
        widths: list[float] = [16, 26, 0, 70, 42, 32]
        for column in range(len(widths), len(header)):
            wanted = self.pages.column_width([header[column], *(row.cells[column] for row in rows)])
            widths.append(min(max(_NARROWEST_AMOUNTS, wanted), _WIDEST_AMOUNTS))
        self.pages.table("Stops", header, widths, rows)

    def write_loading_lists(self) -> None:
        trips = self.route.trips
        for number, trip in trips.items():
            title = "Loading list"
            if max(trips) > 1:
                title += f" for trip {number}"
                title += "" if trip[0].number else f" ({trip[0].name}, {clock_text(self._begin(trip[0]))})"
            self._write_loading_list(title, [stop for stop in trip if stop.number])

    def _write_loading_list(self, title: str, orders: list[Stop]) -> None:
        numbers = self.quantities.get("Delivery", [])
        carried = [
            stop for stop in orders if not stop.partner and (stop.amounts("Delivery") or not stop.amounts("Pickup"))
        ]
        if not carried:
            self.pages.heading(f"{title}: nothing to load", room=0)
            return
        rows = [
            Row([TICK_BOX, str(stop.number), stop.title, stop.address, _amounts(stop.amounts("Delivery"), numbers)])
            for stop in carried[::-1]
        ]
        total = {number: sum(stop.amounts("Delivery").get(number, 0) for stop in carried) for number in numbers}
        rows.append(Row(["", "", counted(len(carried), "order"), "", _amounts(total, numbers)], shaded=True))
        header = ["", "No.", "Order", "Address", self._title("Load", numbers)]
        self.pages.table(f"{title}: the last stop goes in first", header, [16, 26, 170, 0, 120], rows)

    def _title(self, verb: str, numbers: list[int]) -> str:
        """A single quantity that has no name needs no telling apart."""
        if not numbers or (numbers == [1] and not self.settings.quantity_names):
            return verb
        return f"{verb}\n{' / '.join(quantity_name(self.settings, number) for number in numbers)}"

    def _order_row(self, stop: Stop) -> Row:
        note = stop.note if len(stop.note) <= _LONGEST_NOTE else f"{stop.note[:_LONGEST_NOTE]}… (cut short)"
        return Row(
            [
                TICK_BOX,
                str(stop.number),
                "\n".join(
                    filter(None, (stop.title, " · ".join(filter(None, (stop.address, stop.phone))), stop.errand, note))
                ),
                self._window(stop).replace("; ", "\n"),
                clock_text(stop.arrive) + ("\nlate" if stop.row["ViolationTime"] > 0 else ""),
                "right" if stop.row["ArriveCurbApproach"] == Curb.RIGHT else "left",
                *(_amounts(stop.amounts(kind), numbers) for kind, numbers in self.quantities.items()),
            ]
        )

    def _window(self, stop: Stop) -> str:
        """On the driver's clock, like the arrival beside it. Text cannot be moved to that, so it names its own."""
        is_utc = self.settings.time_zone_for_time_fields == "utc"
        bounds = {
            name: _on_local_clock(stop.row.get(name), stop, is_utc) for name in ("TimeWindowStart", "TimeWindowEnd")
        }
        written = window_of({"TimeWindows": stop.row.get("TimeWindows")})
        return window_of(stop.row | bounds | {"TimeWindows": f"{written} UTC" if written and is_utc else written})

    def _begin(self, visit: Stop) -> datetime:
        return DepotCall.of(visit.row, self.settings).begin

    def _depot_row(self, stop: Stop) -> Row:
        text, trips = f"End at {stop.name}", self.route.trips
        if stop.row["VisitType"] != END_VISIT:
            number = next((number for number, trip in trips.items() if trip[0] is stop), 0)
            verb = "Reload" if number > 1 else "Load" if number else "Start"
            text = f"{verb} at {stop.name}" + (f" for trip {number}" if number and max(trips) > 1 else "")
            text += f", leave {clock_text(stop.row['DepartTime'])}"
        if (begin := clock_text(self._begin(stop))) != clock_text(stop.arrive):
            text += f"\nWait until {begin}"
        return self._shaded(text, stop.arrive, self._window(stop).replace("; ", "\n"))

    def _break_row(self, rest: Break) -> Row:
        where = f"at {rest.order}" if rest.order else "by the road"
        return self._shaded(f"Break until {clock_text(rest.end)}, {where}", rest.begin)

    def _shaded(self, text: str, moment: datetime, hours: str = "") -> Row:
        return Row(["", "", text, hours, clock_text(moment), "", *[""] * len(self.quantities)], shaded=True)


def _amounts(amounts: dict[int, float], numbers: Sequence[int]) -> str:
    return " / ".join(figure(amounts.get(number, 0)) for number in numbers) if amounts else ""


def _on_local_clock(bound: Any, stop: Stop, is_utc: bool) -> Any:
    if is_null(bound) or not isinstance(bound, datetime | time) or not (bound.tzinfo or is_utc):
        return bound
    moment = bound if isinstance(bound, datetime) else datetime.combine(stop.arrive.date(), bound)
    (zone,) = zone_names(*np.array([stop.place]).T)
    return local_time(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp(), zone or "UTC")
