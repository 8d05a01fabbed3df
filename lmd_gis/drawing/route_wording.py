"""The words for a route that its sheet and its phone page share."""

import math
from collections import defaultdict
from collections.abc import Mapping
from datetime import UTC, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from lmd_gis.dispatch.texts import VEHICLE_KINDS, clock_text, length_text, span_text, step_length, window_text
from lmd_gis.dispatch.windows import window_of
from lmd_gis.formats.writers.itinerary import Break, Itinerary, Order, Stop
from lmd_gis.model.catalogue import END_VISIT, Curb, Status
from lmd_gis.model.depot_calls import DepotCall
from lmd_gis.model.fields import Kind
from lmd_gis.model.problems import counted, listed
from lmd_gis.model.settings import Settings, amount_text, si_factor
from lmd_gis.model.values.cells import is_null
from lmd_gis.model.values.numbers import figure
from lmd_gis.model.values.time_zones import local_time, zone_names

NAVIGATION_CAUTION = "Google Maps, which knows neither your closures nor the vehicle's size"
RETURNS_TITLE = "Bring back to the depot"
# In seconds and in metres.
_NOTICEABLE_WAIT, _NOTICEABLE_WALK = 120, 100
_VERBS = {"Delivery": "Deliver", "Pickup": "Pick up"}


class LoadingList(NamedTuple):
    title: str
    is_on_board: bool
    depot: Stop | None  # at which it is yet to be loaded
    rows: list[tuple[int, Order]]  # with their stops' numbers
    total: list[str]

    @property
    def count_text(self) -> str:
        return counted(len(self.rows), "order")


class RouteWording:
    def __init__(self, route: Itinerary, settings: Settings) -> None:
        self.route, self.settings, self._trips = route, settings, route.trips
        self._last_trip = max(self._trips, default=route.present_trip)
        orders = [*(stop.order for stop in route.stops if stop.order), *route.returns]
        used = {number for order in orders for kind in _VERBS for number in order.amounts(kind)}
        # A single quantity that has no name needs no telling apart.
        self._names_amounts = used != {1} or any((settings.quantity_names or ())[:1])

    def figures(self) -> list[str]:
        """Of the whole day."""
        route, totals = self.route, self.route.totals
        figures = [window_text(totals["StartTime"], totals["EndTime"]), counted(route.done + len(route.orders), "stop")]
        figures += [counted(self._last_trip, "trip")] if self._last_trip > 1 else []
        figures += [span_text(totals["TotalTime"], self.settings), length_text(totals["TotalDistance"], self.settings)]
        return figures + ([] if route.travel_mode == "van" else [VEHICLE_KINDS[route.travel_mode]])

    def alerts(self) -> list[str]:
        route = self.route
        alerts = ["Out of date: the day was edited after this plan was made."] * route.is_out_of_date
        if route.has_left:
            left = f"{len(route.orders) or 'none'} to go" if route.stops else "and the route is finished"
            if not route.stops and route.totals.get("IsAssumed") == 0:
                left = "and the route was stopped. Ask the dispatcher about any goods on board"
            alerts.append(f"As of {clock_text(route.now)}: {counted(route.done, 'stop')} done, {left}.")
        if route.totals["BrokenRules"]:
            alerts.append(f"This route breaks a rule: {route.totals['BrokenRules']}.")
        return alerts

    def amounts(self, amounts: Mapping[int, float]) -> list[str]:
        return [self._amount(figure(amount), number) for number, amount in sorted(amounts.items())]

    def _amount(self, amount: str, number: int) -> str:
        return amount_text(amount, self.settings, number) if self._names_amounts else amount

    def goods(self, order: Order) -> list[tuple[str, list[str]]]:
        """What to do, each with its amounts."""
        return [(verb, self.amounts(order.amounts(kind))) for kind, verb in _VERBS.items() if order.amounts(kind)]

    def side(self, stop: Stop) -> str:
        return "right" if stop.row["ArriveCurbApproach"] == Curb.RIGHT else "left"

    def cautions(self, stop: Stop) -> list[str]:
        """What the driver would not expect at an order."""
        wait, away = (
            stop.row["WaitTime"] * si_factor(Kind.DURATION, self.settings),
            stop.row["DistanceToNetworkInMeters"],
        )
        lines = [f"Wait until {clock_text(stop.arrive + timedelta(seconds=round(wait)))}"] * (wait >= _NOTICEABLE_WAIT)
        if stop.row["Status"] == Status.MOVED_OFF_A_CLOSED_STREET:
            lines.append(f"Its street is closed to you: stop {step_length(away, self.settings)} away")
        elif away >= _NOTICEABLE_WALK:
            lines.append(f"The stop is {step_length(away, self.settings)} from the door")
        return lines

    def carried_over(self, order: Order) -> str:
        return f"Carried over for {counted(order.days_carried, 'day')}" if order.days_carried > 0 else ""

    def window(self, stop: Stop) -> str:
        """On the driver's clock, like the arrival beside it. An order's text is given as the plan read it."""
        if stop.order and all(is_null(stop.row.get(name)) for name in ("TimeWindowStart", "TimeWindowEnd")):
            ends = ((window.opens, window.due) for window in stop.order.windows)
            clocks = (
                [local_time(end, stop.order.zone) if math.isfinite(end) else None for end in both] for both in ends
            )
            return "; ".join(window_text(*both) for both in clocks)
        is_utc = self.settings.time_zone_for_time_fields == "utc"
        bounds = {
            name: _on_local_clock(stop.row.get(name), stop, is_utc) for name in ("TimeWindowStart", "TimeWindowEnd")
        }
        written = window_of({"TimeWindows": stop.row.get("TimeWindows")})
        return window_of(stop.row | bounds | {"TimeWindows": f"{written} UTC" if written and is_utc else written})

    def depot(self, stop: Stop) -> list[str]:
        """Lines that say what to do there."""
        text = f"End at {stop.name}"
        if stop.row["VisitType"] != END_VISIT:
            number = next((number for number, trip in self._trips.items() if trip[0] is stop), 0)
            waits = self._only_waits_for_goods()
            if waits and stop.is_start:
                return [f"Start at {stop.name}, and stay there"]
            is_again = stop.is_reload and not (waits and stop is self.route.stops[1])
            verb = "Reload" if is_again else "Load" if number or stop.is_reload else "Start"
            text = f"{verb} at {stop.name}" + (f" for trip {number}" if number and self._last_trip > 1 else "")
            text += f", leave {clock_text(stop.row['DepartTime'])}"
        begin = self._begin(stop)
        lines = [text] if begin == clock_text(stop.arrive) else [text, f"Wait until {begin}"]
        return lines + (self._taking_off(stop) if stop.is_reload else [])

    def _taking_off(self, reload: Stop) -> list[str]:
        """The plan counts what stays on board through a reload as unloaded and loaded again."""
        later = self._for_later() if reload is next(each for each in self.route.stops if each.is_reload) else []
        unloaded = dict(DepotCall.of(reload.row, self.settings).unloaded)
        for quantity, amount in (each for _, order in later for each in order.amounts("Delivery").items()):
            unloaded[quantity] = round(unloaded.get(quantity, 0) - amount, 9)
        returned = self.amounts({quantity: amount for quantity, amount in unloaded.items() if amount > 0})
        lines = [f"Unload what you bring back: {listed(returned)}"] * bool(returned)
        of_this_trip = {each.number for each in self._trips.get(self.route.present_trip + 1, ())}
        if staying := sum(number in of_this_trip for number, _ in later):
            lines.append(f"Keep the {counted(staying, 'order')} on board for this trip")
        if names := [order.name for number, order in later if number not in of_this_trip]:
            lines.append(f"Take off {listed(names, most=len(names))}, for a later trip")
        return lines

    def _only_waits_for_goods(self) -> bool:
        """Whether the route starts with nothing, and first loads later where it stands."""
        stops = self.route.stops
        return len(stops) > 1 and stops[0].is_start and stops[1].is_reload and stops[0].name == stops[1].name

    def _for_later(self) -> list[tuple[int, Order]]:
        """What is on board now, but delivered only after a reload."""
        trips = (trip for number, trip in self._trips.items() if number > self.route.present_trip)
        stops = (stop for trip in trips for stop in trip if not stop.partner)
        return [(stop.number, stop.order) for stop in stops if stop.number and stop.order and stop.order.is_on_board]

    def rest(self, rest: Break) -> str:
        return f"Break until {clock_text(rest.end)}, {f'at {rest.order}' if rest.order else 'by the road'}"

    def loading_lists(self) -> list[LoadingList]:
        trips: dict[int, list[Stop]] = {self.route.present_trip: []} if self._for_later() else {}
        return [self._loading_list(number, trip) for number, trip in (trips | self._trips).items()]

    def _loading_list(self, number: int, trip: list[Stop]) -> LoadingList:
        depot = trip[0] if trip and not trip[0].order else None
        is_on_board = self.route.has_left and not depot
        title = "On board" if is_on_board else "Loading list"
        # A vehicle that is loading just now has been given these already.
        later = self._for_later() if number == self.route.present_trip else []
        if self._last_trip > 1 and (depot or not later):
            title += f" for trip {number}" + (f" ({depot.name}, {self._begin(depot)})" if depot else "")
        rows = [
            (stop.number, stop.order)
            for stop in trip
            if stop.number and stop.order and not stop.order.is_collection and self._is_loaded(stop)
        ] + later
        if depot and number == self.route.present_trip + 1:
            # These stay on board, and a packer would pack them again.
            rows = [(turn, order) for turn, order in rows if not order.is_on_board]
        total: dict[int, float] = defaultdict(float)
        for quantity, amount in (each for _, order in rows for each in order.amounts("Delivery").items()):
            total[quantity] += amount
        return LoadingList(title, is_on_board, depot, rows if is_on_board else rows[::-1], self.amounts(total))

    def _is_loaded(self, stop: Stop) -> bool:
        """A pair's goods are on board only once they have been collected."""
        partner = stop.partner
        return partner is None or (not partner.is_second and (partner.number or math.inf) <= self.route.done)

    def _begin(self, visit: Stop) -> str:
        return clock_text(DepotCall.of(visit.row, self.settings).begin)


def _on_local_clock(bound: Any, stop: Stop, is_utc: bool) -> Any:
    if is_null(bound) or not isinstance(bound, datetime | time) or not (bound.tzinfo or is_utc):
        return bound
    moment = bound if isinstance(bound, datetime) else datetime.combine(stop.arrive.date(), bound)
    (zone,) = zone_names(*np.array([stop.place]).T)
    return local_time(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp(), zone or "UTC")
