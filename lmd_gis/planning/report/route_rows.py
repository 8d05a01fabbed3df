"""One route's results in each output table: what it has done, and then its schedule."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import accumulate
from typing import Any

import numpy as np

from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model import catalogue as tables
from lmd_gis.model.catalogue import BREAKS, DEPOTS, ORDERS, QUANTITIES, ROUTES
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.planning.report.numbering import Numbers, numbered
from lmd_gis.solver.evaluator.schedule import Schedule, Visit
from lmd_gis.solver.instance import Instance
from lmd_gis.solver.route import ActivityKind, BreakPlace
from lmd_gis.streets.network.locating import LEFT, RIGHT

Row = dict[str, Any]
# Enough for a millisecond in days, and few enough to hide the last bits of a sum.
DECIMALS = 8
_VISIT_TYPES = {
    ActivityKind.START: tables.START_VISIT,
    ActivityKind.END: tables.END_VISIT,
    ActivityKind.RENEWAL: tables.RENEWAL_VISIT,
}


class RouteRows:
    """A turn counts stops from the start: first those of the past, and then the schedule's after its own start."""

    def __init__(self, prepared: PreparedDay, schedule: Schedule, former: Numbers) -> None:
        self.prepared, self.day, self.schedule, self.vehicle = prepared, prepared.day, schedule, schedule.route.vehicle
        self.name, history = prepared.route_names[self.vehicle], prepared.histories.get(self.vehicle)
        self.past, self.done = (history.stops, history.orders) if history else ([], [])
        self.turns_before, self.trips_before = max(len(self.past) - 1, 0), history.renewals if history else 0
        legs = [(stop.travel, stop.distance) for stop in (*(self.past or schedule.stops[:1]), *schedule.stops[1:])]
        if history:
            # The way to where it is now is the first part of the leg to its next stop.
            legs[len(self.past)] = tuple(np.add(legs[len(self.past)], history.last_leg).tolist())
        self.travels, self.distances = zip(*legs, strict=True)
        self.travelled, self.driven = list(accumulate(self.travels)), list(accumulate(self.distances))
        self.order_count, self.distance = len(self.done) + len(schedule.route.orders), self.driven[-1]
        self.numbers = numbered(self._former_numbers(former), len(legs), self.day.settings.sequence_gap)

    def _former_numbers(self, former: Numbers) -> dict[int, float]:
        """By turn, of the orders that were on this route before."""
        if not former:
            return {}
        rows = {turn: stop.row for turn, stop in enumerate(self.past) if stop.kind is ActivityKind.SERVICE}
        for turn, stop in enumerate(self.schedule.stops, self.turns_before):
            if stop.activity.kind is ActivityKind.SERVICE:
                rows[turn] = self.prepared.order_rows[stop.activity.row]
        names = self.day[ORDERS]["Name"].to_numpy()
        found = {turn: former[names[row]] for turn, row in rows.items() if names[row] in former}
        return {turn: number for turn, (route, number) in found.items() if route == self.name}

    def _span(self, ticks: float) -> float:
        return round(self.prepared.span(ticks), DECIMALS)

    def _length(self, ticks: float) -> float:
        return round(self.prepared.length(ticks), DECIMALS)

    def _moment(self, ticks: float | None, zone: str) -> datetime | None:
        return None if ticks is None else local_time(self.prepared.seconds(ticks), zone)

    def _stop(self, turn: int, arrive: float | None, depart: float | None, zone: str) -> Row:
        """The fields that orders and depot visits share."""
        return {
            "RouteName": self.name,
            "Sequence": self.numbers[turn],
            "ArriveTime": self._moment(arrive, zone),
            "DepartTime": self._moment(depart, zone),
            "FromPrevTravelTime": self._span(self.travels[turn]),
            "FromPrevDistance": self._length(self.distances[turn]),
        }

    def _order(self, turn: int, trip: int, arrive: float | None, depart: float, zone: str) -> Row:
        return self._stop(turn, arrive, depart, zone) | {
            "Assigned": 1,
            "Trip": trip,
            "CumulTravelTime": self._span(self.travelled[turn]),
            "CumulDistance": self._length(self.driven[turn]),
            "CumulTime": self._span(depart - self.schedule.start),
        }

    def finished_orders(self) -> dict[int, Row]:
        """Nobody knows when the vehicle got to them, so they have no arrival, waiting or lateness."""
        left, zones = (self.day[ORDERS][name].to_numpy() for name in ("ActualDepartTime", "zone"))
        return {
            row: self._order(turn, trip, None, (left[row] - self.prepared.origin) * TICKS_PER_SECOND, zones[row])
            for turn, (kind, row, trip, *_) in enumerate(self.past)
            if kind is ActivityKind.SERVICE
        }

    def coming_orders(self, headings: np.ndarray) -> dict[int, Row]:
        prepared, stops = self.prepared, self.schedule.stops
        turns = [turn for turn, stop in enumerate(stops) if stop.activity.kind is ActivityKind.SERVICE]
        rows = prepared.order_rows[list(self.schedule.route.orders)]
        sides = prepared.kind_of(self.vehicle).places[ORDERS]["side"][rows, None]
        approaches = np.where(headings[turns] == 0, sides, RIGHT + LEFT - sides).tolist()
        zones = self.day[ORDERS]["zone"].to_numpy()[rows]
        renews = (int(stop.activity.kind is ActivityKind.RENEWAL) for stop in stops[1:])
        trips = list(accumulate(renews, initial=1 + self.trips_before))
        return {
            row: self._order(self.turns_before + turn, trips[turn], times.arrive, times.depart, zone)
            | {
                "WaitTime": self._span(times.wait),
                "ViolationTime": self._span(self._lateness(stops[turn])),
                "ArriveCurbApproach": arriving,
                "DepartCurbApproach": leaving,
            }
            for row, turn, zone, (arriving, leaving) in zip(rows.tolist(), turns, zones, approaches, strict=True)
            for times in [stops[turn].times]
        }

    def _lateness(self, visit: Visit) -> float:
        return lateness_at(self.prepared.instance, self.vehicle, visit)

    def totals(self) -> Row:
        prepared, schedule, orders = self.prepared, self.schedule, self.day[ORDERS]
        times, costs = [visit.times for visit in schedule.visits], schedule.costs
        zone = end_zone = self.day[ROUTES]["zone"][prepared.route_rows[self.vehicle]]
        if last := next(filter(None, (prepared.row_of(self.vehicle, at) for at in schedule.route.stops[::-1])), None):
            end_zone = self.day[last[0]]["zone"][last[1]]
        service = sum(visit.times.duration for visit in schedule.services)
        service += sum(
            orders["ServiceTime"][row] * TICKS_PER_SECOND
            for row in self.done
            if orders["Outcome"][row] == Outcome.SERVED
        )
        return {
            "OrderCount": self.order_count,
            "RenewalCount": self.trips_before + len(schedule.route.sequence) - len(schedule.route.orders),
            "TotalCost": round(schedule.cost, DECIMALS),
            "RegularTimeCost": round(costs.regular_time, DECIMALS),
            "OvertimeCost": round(costs.overtime, DECIMALS),
            "DistanceCost": round(costs.distance, DECIMALS),
            "TotalTime": self._span(schedule.duration),
            "TotalOrderServiceTime": self._span(service),
            "TotalTravelTime": self._span(self.travelled[-1]),
            "TotalDistance": self._length(self.distance),
            "TotalWaitTime": self._span(sum(each.wait for each in times)),
            "TotalViolationTime": self._span(sum(map(self._lateness, schedule.visits))),
            "StartTime": self._moment(schedule.start, zone),
            "EndTime": self._moment(schedule.end, end_zone),
        }

    def depot_visits(self) -> Iterator[Row]:
        """Of a renewal in the past, no time is known."""
        prepared, stops = self.prepared, self.schedule.stops
        loading = min(prepared.instance.vehicles["loading"][self.vehicle], stops[0].times.duration)
        for turn, past in enumerate(self.past):
            if past.kind in _VISIT_TYPES and past.row >= 0:
                times = (None, None, None) if turn else (self.schedule.start, self.schedule.start + loading, loading)
                yield self._visit(turn, past.kind, past.row, times, past.loaded.tolist(), past.unloaded.tolist())
        for turn, (activity, at, _, _, load) in enumerate(stops):
            if activity.kind in _VISIT_TYPES and (depot := prepared.row_of(self.vehicle, activity)):
                # A depot takes off all that was on board.
                unloaded = stops[turn - 1].load if turn else [0] * len(load)
                spans = at.arrive, at.depart, at.duration
                yield self._visit(self.turns_before + turn, activity.kind, depot[1], spans, load, unloaded)

    def _visit(
        self,
        turn: int,
        kind: ActivityKind,
        depot: int,
        times: Sequence[float | None],
        loaded: Sequence[int],
        unloaded: Sequence[int],
    ) -> Row:
        depots, (arrive, depart, service) = self.day[DEPOTS], times
        return self._stop(turn, arrive, depart, depots["zone"][depot]) | {
            "DepotName": depots["Name"][depot],
            "VisitType": _VISIT_TYPES[kind],
            "ServiceTime": None if service is None else self._span(service),
            **self._quantities("Loaded", loaded),
            **self._quantities("Unloaded", unloaded),
        }

    def _quantities(self, handled: str, load: Sequence[int]) -> Row:
        amounts = {number: total / steps for (number, steps), total in zip(self.prepared.quantities, load, strict=True)}
        return {f"{handled}Quantity_{number}": amounts.get(number, 0) for number in QUANTITIES}

    def breaks(self) -> Iterator[tuple[int, Row]]:
        """With their rows."""
        prepared, breaks, orders = self.prepared, self.day[BREAKS], self.day[ORDERS]
        for row in np.flatnonzero(breaks["RouteName"] == self.name).tolist() if self.past else ():
            if not np.isnan(ended := breaks["ActualDepartTime"][row]):
                begin, end = (local_time(ended - span, breaks["zone"][row]) for span in (breaks["ServiceTime"][row], 0))
                yield row, {"ArriveTime": begin, "DepartTime": end}
        in_turn = [self.done[-1] if self.done else None, *prepared.order_rows[list(self.schedule.route.orders)]]
        served = 0
        for activity, times, *_ in self.schedule.visits:
            served += activity.kind is ActivityKind.SERVICE
            if activity.kind is ActivityKind.BREAK:
                order = in_turn[served + (activity.taken_at is BreakPlace.STOP_AFTER)]
                row = prepared.break_rows[activity.row]
                zone = breaks["zone"][row] if order is None else orders["zone"][order]
                has_driven_on = not served and activity.taken_at is BreakPlace.STOP_BEFORE and self._has_driven_on
                is_by_the_road = activity.taken_at is BreakPlace.ROADSIDE or order is None or has_driven_on
                yield (
                    row,
                    {
                        "ArriveTime": self._moment(times.begin, zone),
                        "DepartTime": self._moment(times.depart, zone),
                        "OrderName": None if is_by_the_road else orders["Name"][order],
                    },
                )

    @property
    def _has_driven_on(self) -> bool:
        """Whether it is no longer at its last finished order."""
        return self.prepared.histories[self.vehicle].last_leg[1] > 0


def lateness_at(instance: Instance, vehicle: int, visit: Visit) -> float:
    """A street that opens only after an order's window makes it late, however early the vehicle waits outside."""
    if visit.activity.kind is not ActivityKind.SERVICE:
        return visit.times.late
    window = instance.for_vehicle(vehicle).windows[visit.activity.row, visit.activity.window]
    return max(visit.times.late, float(window["opens"] - window["due"]))
