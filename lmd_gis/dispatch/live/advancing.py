"""Moving `now` forward. All is taken to have gone as planned, and is marked as only assumed."""

import math
from itertools import pairwise

import numpy as np

from lmd_gis.dispatch.live.ledger import Ledger
from lmd_gis.dispatch.live.whereabouts import Leg, position_of, whereabouts
from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import BREAKS, ORDERS, PINNING_RULES, ROUTES, RouteRule
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.project import Project
from lmd_gis.planning.planner import Solved
from lmd_gis.solver.evaluator.schedule import Schedule, Visit
from lmd_gis.solver.route import ActivityKind, BreakPlace


def advanced(solved: Solved, now: float) -> Project:
    """The project at a later `now`, in whole seconds since 1970. Its plan then goes on with the very same times."""
    advance = Advance(solved, now)
    advance.follow_the_plan()
    return advance.project()


def _begun(schedule: Schedule, ticks: float) -> list[Visit]:
    """What has begun is taken to end as planned. So is a service that follows a break which has begun at its stop."""
    begun = schedule.visits[:1]
    for before, visit in pairwise(schedule.visits):
        rests_there = before.activity.kind is ActivityKind.BREAK and before.activity.taken_at is BreakPlace.STOP_AFTER
        if visit.times.begin >= ticks and not (rests_there and visit.times.begin <= before.times.depart):
            break
        begun.append(visit)
    return begun


class Advance(Ledger):
    def __init__(self, solved: Solved, now: float) -> None:
        super().__init__(solved.prepared, now)
        self.schedules, self.ticks = solved.schedules, (now - self.prepared.origin) * TICKS_PER_SECOND
        fields = ("RouteName", "AssignmentRule", "carrier", "PlannedDepartTime")
        self.orders = {name: self.day[ORDERS][name].to_numpy() for name in fields}
        self._trips: dict[str, int] = {}  # the present one of each route that has left
        self._planned = np.zeros(len(self.day[ORDERS]), bool)  # the orders on those routes

    def follow_the_plan(self, setting_out: frozenset[int] = frozenset()) -> None:
        """The vehicles `setting_out` have left by now, even if the plan has them leave later."""
        prepared, driving = self.prepared, []
        for vehicle, schedule in self.schedules.items():
            has_left = vehicle in prepared.histories or schedule.start < self.ticks or vehicle in setting_out
            if prepared.is_finished(vehicle):
                self._trips[prepared.route_names[vehicle]] = prepared.histories[vehicle].renewals + 1
            elif has_left and (leg := self._follow(schedule)):
                driving.append(leg)
        for leg, (position, goes_on) in zip(driving, whereabouts(prepared, driving, self.ticks), strict=True):
            busy = max(_begun(leg.schedule, self.ticks)[-1].times.depart - self.ticks, 0)
            route = prepared.route_rows[leg.schedule.route.vehicle]
            self.place(route, position, self._sooner(goes_on + busy))
        self._leave_the_rest_at_the_depot()

    def _sooner(self, ticks: float) -> float:
        """To the millisecond, and never later, since a plan may keep a window with nothing to spare."""
        return self.prepared.seconds(math.floor(ticks))

    def _follow(self, schedule: Schedule) -> Leg | None:
        """Record what has begun. Returns the leg that it has set out on, if it is not still at a stop."""
        prepared, vehicle = self.prepared, schedule.route.vehicle
        route, begun = int(prepared.route_rows[vehicle]), _begun(schedule, self.ticks)
        history = prepared.histories.get(vehicle)
        start = self.day[ROUTES]["start"][route]
        if history is None:
            start = min(math.ceil(prepared.seconds(schedule.start)), self.now)
            self.write(ROUTES, route, ActualStartTime=start, IsAssumed=1)
        busy = max(self.now, self._sooner(begun[-1].times.depart))

        def ended(visit: Visit) -> float:
            return max(start, min(round(prepared.seconds(visit.times.depart)), round(busy)))

        first_trip = history.renewals + 1 if history else 1
        trip = first_trip + sum(visit.activity.kind is ActivityKind.RENEWAL for visit in begun)
        self._trips[prepared.route_names[vehicle]] = trip
        self.write(ROUTES, route, NowTrip=trip)
        self._load(schedule, first_trip, trip)
        for visit in begun:
            kind, row = visit.activity[:2]
            if kind is ActivityKind.SERVICE:
                done = {"Outcome": int(Outcome.SERVED), "ActualDepartTime": ended(visit), "IsAssumed": 1}
                self.write(ORDERS, prepared.order_rows[row], **done)
            elif kind is ActivityKind.BREAK:
                self.write(BREAKS, prepared.break_rows[row], ActualDepartTime=ended(visit))
            elif kind is ActivityKind.END:
                self.write(ROUTES, route, ActualEndTime=ended(visit), IsAssumed=1)
                self.place(route, None, busy)
                return None
        stops = [visit.activity for visit in begun if visit.activity.kind is not ActivityKind.BREAK]
        if schedule.drives[len(stops) - 1][0][0] < self.ticks:
            return Leg(schedule, len(stops) - 1)
        if stops[-1].kind is ActivityKind.START:
            self.write(ROUTES, route, BusyUntil=busy if busy > self.now else None)
        else:
            at_depot = stops[-1].kind is ActivityKind.RENEWAL
            self.place(route, position_of(prepared, vehicle, stops[-1].pose) if at_depot else None, busy)
        return None

    def _load(self, schedule: Schedule, first_trip: int, present: int) -> None:
        """Name the route and the trip of each of its orders. Those of the present trip are then on board."""
        prepared, trip = self.prepared, first_trip
        name = prepared.route_names[schedule.route.vehicle]
        for visit in schedule.stops[1:-1]:
            if visit.activity.kind is ActivityKind.RENEWAL:
                trip += 1
                continue
            row = prepared.order_rows[visit.activity.row]
            self._planned[row] = True
            stays_on_board = self.orders["carrier"][row] >= 0 and present == first_trip
            self.write(ORDERS, row, Trip=present if stays_on_board else trip)
            if self.orders["RouteName"][row] != name:
                # A move by hand may have broken a pin, and the goods are where the plan put them.
                self.write(ORDERS, row, RouteName=name, Sequence=None, AssignmentRule=None)
            if trip <= present and np.isnan(self.orders["PlannedDepartTime"][row]):
                self.write(ORDERS, row, PlannedDepartTime=round(prepared.seconds(visit.times.depart)))

    def _leave_the_rest_at_the_depot(self) -> None:
        """An order that only names a route which has left without it would else count as on board."""
        orders, routes = self.day[ORDERS], self.day[ROUTES]
        closed = set(routes["Name"][routes["AssignmentRule"] == RouteRule.CLOSED])
        is_left = orders["RouteName"].isin(list(self._trips)) & ~orders["is_done"] & (orders["carrier"] < 0)
        for row in np.flatnonzero(is_left & ~self._planned).tolist():
            name = self.orders["RouteName"][row]
            if self.orders["AssignmentRule"][row] in PINNING_RULES or name in closed:
                self.write(ORDERS, row, Trip=self._trips[name] + 1)
            else:
                self.write(ORDERS, row, RouteName=None, Sequence=None, Trip=None)
