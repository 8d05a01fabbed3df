"""What the dispatcher is told: that a stop was served or failed, or that a vehicle is late or elsewhere.

What was only assumed gives way to it, and what was reported never does.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from lmd_gis.dispatch.live.advancing import Advance
from lmd_gis.dispatch.live.ledger import Ledger
from lmd_gis.dispatch.live.whereabouts import position_of
from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import BREAKS, ORDERS, ROUTE_RENEWALS, ROUTES
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.problems import InputError, listed
from lmd_gis.model.project import Project
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.planner import Solved
from lmd_gis.solver.route import ActivityKind

# Times in the tables are rounded to the second.
_SAME_SECONDS = 1.5
# Less than this between two known places is the rounding of times and of the way.
_LEAST_WAIT = 30.0
# Nobody drives and serves in less than this share of the planned time.
_BRISKEST = 0.5
_TO_DO = dict.fromkeys(("Outcome", "ActualDepartTime", "IsAssumed"))


class Report(NamedTuple):
    outcome: Outcome
    time: float | None = None  # seconds since 1970. None is now or, if the stop was taken to be over, then


class _Call(NamedTuple):
    """An order on a vehicle's day, past or coming."""

    row: int
    trip: int
    pose: int
    travel: float  # seconds, from the stop before
    time: float  # when it was left, or is to be
    is_done: bool
    is_sure: bool  # somebody has said so


class _Round:
    """One vehicle's day, and the changes to it."""

    def __init__(self, ledger: Ledger, solved: Solved, vehicle: int) -> None:
        prepared = solved.prepared
        self.ledger, self.prepared, self.vehicle = ledger, prepared, vehicle
        self.row, self.name = int(prepared.route_rows[vehicle]), prepared.route_names[vehicle]
        self.route, self.orders = prepared.day[ROUTES].iloc[self.row], prepared.day[ORDERS]
        self.schedule, history = solved.schedules[vehicle], prepared.histories.get(vehicle)
        self.trip = history.renewals + 1 if history else 1
        left, assumed = (self.orders[name].to_numpy() for name in ("ActualDepartTime", "IsAssumed"))
        self.calls = [
            _Call(row, trip, pose, travel / TICKS_PER_SECOND, left[row], True, assumed[row] != 1)
            for kind, row, trip, pose, travel, *_ in (history.stops if history else ())
            if kind is ActivityKind.SERVICE
        ]
        trip = self.trip
        for activity, times, travel, *_ in self.schedule.stops[1:-1]:
            trip += activity.kind is ActivityKind.RENEWAL
            if activity.kind is ActivityKind.SERVICE:
                row, time = int(prepared.order_rows[activity.row]), round(prepared.seconds(times.depart))
                self.calls.append(_Call(row, trip, activity.pose, travel / TICKS_PER_SECOND, time, False, False))
        self.goes_on = float(np.fmax(prepared.day.now or ledger.now, self.route["BusyUntil"]))
        self.has_surely_ended = bool(self.route["is_finished"] and self.route["IsAssumed"] != 1)

    @property
    def assumed(self) -> list[_Call]:
        """The finished calls since the last that was reported."""
        since = max((turn + 1 for turn, call in enumerate(self.calls) if call.is_sure), default=0)
        return [call for call in self.calls[since:] if call.is_done]

    def take(self, reports: Mapping[int, Report]) -> None:
        now = self.ledger.now
        times = {
            call.row: min(call.time if call.is_done else now, now) if time is None else time
            for call in self.calls
            if call.row in reports
            for time in [reports[call.row].time]
        }
        for row, time in times.items():
            self.ledger.write(ORDERS, row, Outcome=int(reports[row].outcome), ActualDepartTime=time, IsAssumed=0)
        self._assume_pickups(reports, times)
        sure = {call.row: call.time for call in self.calls if call.is_sure} | times
        turn = max(turn for turn, call in enumerate(self.calls) if call.row in sure)
        last = self.calls[turn]
        overtaken = self._overtaken(self.calls[:turn], sure, last)
        self._fit_in([call for call in self.calls[:turn] if call.row not in overtaken], sure, last)
        if (first := min(times.values())) < self.route["start"] or not self.route["has_left"]:
            self.ledger.write(ROUTES, self.row, ActualStartTime=min(first, self.route["start"]))
        if self.has_surely_ended:
            self.ledger.write(ROUTES, self.row, ActualEndTime=max(self.route["ActualEndTime"], *times.values()))
        elif not last.is_done:
            self.end_breaks_by(now)
            self.ledger.write(ROUTES, self.row, NowTrip=max(self.trip, last.trip))
            self.ledger.place(self.row, None)
        elif (delay := max(sure.values()) - last.time) > 0 or (delay and not overtaken):
            self._shift([call for call in self.calls[turn + 1 :] if call.is_done], last, delay)
        self._free_the_partners([row for row in times if reports[row].outcome is Outcome.FAILED], sure)

    def _assume_pickups(self, reports: Mapping[int, Report], times: Mapping[int, float]) -> None:
        """Goods that were brought must have been collected, also if the plan had that still to come."""
        for turn, call in enumerate(self.calls):
            second = self.orders["partner"][call.row]
            is_open = not call.is_done and call.row not in reports and self.orders["collects"][call.row]
            if is_open and second in reports and reports[second].outcome is Outcome.SERVED:
                self.calls[turn] = call._replace(is_done=True, time=min(call.time, times[second] - 1))

    def _overtaken(self, calls: list[_Call], sure: Mapping[int, float], last: _Call) -> set[int]:
        """Assumed calls that cannot have been over by a report of a later one, which was then made out of turn."""
        has_left_early = min(sure.values()) < self.route["start"]
        found, soonest = set[int](), -math.inf if has_left_early else self.route["start"]
        for call, latest in zip(calls, _latest_times(calls, sure, last), strict=True):
            if call.row in sure:
                soonest = sure[call.row]
                continue
            opens, partner = self.orders["windows"][call.row][0].opens, self.orders["partner"][call.row]
            soonest = max(soonest + _BRISKEST * (call.travel + self.orders["ServiceTime"][call.row]), opens)
            had_to_come_first = call.trip < last.trip or (self.orders["collects"][call.row] and partner in sure)
            if call.is_done and not had_to_come_first and (min(soonest, call.time) > latest or partner in found):
                found.add(call.row)
        return found

    def _fit_in(self, calls: list[_Call], sure: Mapping[int, float], last: _Call) -> None:
        """Assumed calls keep their turn among the reported ones. A vehicle that has reloaded has ended its trip."""
        earliest = -math.inf
        for call, latest in zip(calls, _latest_times(calls, sure, last), strict=True):
            earliest = max(earliest, sure.get(call.row, -math.inf))
            if call.row not in sure and (call.is_done or call.trip < last.trip):
                earliest = min(max(call.time, earliest + 1), latest)
                self.ledger.write(ORDERS, call.row, Outcome=int(Outcome.SERVED), ActualDepartTime=earliest, IsAssumed=1)

    def _shift(self, calls: list[_Call], last: _Call, delay: float) -> None:
        """The assumed calls after one were later or earlier by a delay, less any waiting that it used up."""
        for turn, call in enumerate(calls):
            if delay > 0:
                delay = max(0.0, delay - self._wait_at(call, last))
            if delay > 0 and call.time + delay > self.ledger.now:
                self.go_back(calls[turn:], delay)
                return
            self.ledger.write(ORDERS, call.row, ActualDepartTime=round(call.time + delay))
            last = call
        if delay > 0 and not self.route["is_finished"]:
            history = self.prepared.histories[self.vehicle]
            spare = self._spare(last, self.trip, self.goes_on - history.last_leg[0] / TICKS_PER_SECOND)
            delay -= spare if spare > _LEAST_WAIT else 0
        if delay > 0:
            self.go_back([], delay)

    def _wait_at(self, call: _Call, last: _Call) -> float:
        begin = call.time - self.orders["ServiceTime"][call.row]
        has_waited = any(abs(window.opens - begin) < _SAME_SECONDS for window in self.orders["windows"][call.row])
        return self._spare(last, call.trip, begin - call.travel) if has_waited or call.trip > last.trip else 0.0

    def _spare(self, last: _Call, trip: int, until: float) -> float:
        """Of the time from a call until some moment of a trip, what no reload and no break has taken."""
        prepared, stops = self.prepared, self.prepared.histories[self.vehicle].stops
        renewals, breaks = (prepared.day[table] for table in (ROUTE_RENEWALS, BREAKS))
        reloading = np.fmax.reduce(renewals["ServiceTime"][renewals["RouteName"] == self.name].to_numpy(), initial=0)
        reloads = (stop for stop in stops if stop.kind is ActivityKind.RENEWAL and last.trip < stop.trip <= trip)
        is_since = (breaks["RouteName"] == self.name) & (breaks["ActualDepartTime"] > last.time)
        taken = (
            sum(stop.travel / TICKS_PER_SECOND + reloading for stop in reloads) + breaks["ServiceTime"][is_since].sum()
        )
        return max(0.0, until - last.time - taken)

    def go_back(self, calls: list[_Call], delay: float) -> None:
        """Those assumed calls are not over yet, and all that is to come is later by a delay."""
        ledger = self.ledger
        if calls:
            first, ends = calls[0], round(calls[0].time + delay)
            begins = ends - self.orders["ServiceTime"][first.row]
            self.undo(calls[1:] if begins < ledger.now else calls)
            self.end_breaks_by(max(begins, ledger.now), unless_after=first.time)
            ledger.write(ROUTES, self.row, NowTrip=first.trip, ActualEndTime=None)
            if begins < ledger.now:
                ledger.write(ORDERS, first.row, ActualDepartTime=ends)
                ledger.place(self.row, None, ends)
            else:
                ledger.place(self.row, position_of(self.prepared, self.vehicle, first.pose), begins)
        elif not self.route["is_finished"]:
            ledger.write(ROUTES, self.row, BusyUntil=self.goes_on + delay)
        elif not self.has_surely_ended:
            ends = round(self.route["ActualEndTime"] + delay)
            ledger.write(ROUTES, self.row, ActualEndTime=ends, BusyUntil=ends if ends > ledger.now else None)

    def undo_a_reload(self) -> bool:
        """If one is the first thing that cannot have begun by now. The tables have no time for it."""
        ledger, left = self.ledger, self.route["start"] + self.route["StartDepotServiceTime"]
        for stop in self.prepared.histories[self.vehicle].stops:
            if stop.kind is ActivityKind.SERVICE and (left := self.orders["ActualDepartTime"][stop.row]) > ledger.now:
                break
            if stop.kind is not ActivityKind.RENEWAL:
                continue
            own = self.orders[(self.orders["RouteName"] == self.name) & (self.orders["Trip"] >= stop.trip)]
            arrives = left + stop.travel / TICKS_PER_SECOND
            left = np.fmax(arrives, own["InboundArriveTime"][own["Trip"] == stop.trip].max())
            later = [call for call in self.calls if call.is_done and call.trip >= stop.trip]
            if left > ledger.now and not any(call.is_sure for call in later):
                self.undo(later)
                self.end_breaks_by(ledger.now, unless_after=ledger.now)
                for row in own.index:
                    ledger.write(ORDERS, row, PlannedDepartTime=None)
                ledger.write(ROUTES, self.row, NowTrip=stop.trip - 1, ActualEndTime=None)
                ledger.place(self.row, position_of(self.prepared, self.vehicle, stop.pose), arrives)
                return True
        return False

    def undo(self, calls: list[_Call]) -> None:
        for call in calls:
            self.ledger.write(ORDERS, call.row, **_TO_DO)

    def end_breaks_by(self, latest: float, unless_after: float = math.inf) -> None:
        """Of those that were taken to be over. One after some moment is still to be taken."""
        breaks = self.prepared.day[BREAKS]
        for row, ended in breaks["ActualDepartTime"][breaks["RouteName"] == self.name].dropna().items():
            time = None if ended > unless_after else min(ended, math.floor(latest))
            self.ledger.write(BREAKS, row, ActualDepartTime=time)

    def _free_the_partners(self, failed: list[int], sure: Mapping[int, float]) -> None:
        """Goods that were never collected cannot have been brought."""
        for second in (self.orders["partner"][row] for row in failed if self.orders["collects"][row]):
            if second not in sure:
                self.ledger.write(ORDERS, second, **_TO_DO)

    def stay_in(self, leaves: float | None) -> None:
        """It has not left after all."""
        self.undo(self.assumed)
        self.end_breaks_by(math.inf, unless_after=-math.inf)
        for call in self.calls:
            self.ledger.write(ORDERS, call.row, PlannedDepartTime=None)
        self.ledger.write(ROUTES, self.row, ActualStartTime=None, ActualEndTime=None, NowTrip=None, IsAssumed=None)
        self.ledger.place(self.row, None, leaves)


def _latest_times(calls: list[_Call], sure: Mapping[int, float], last: _Call) -> list[float]:
    """For each call, if they keep their turn. They are a second apart, since times alone tell the turn of the past."""
    latest, bounds = sure[last.row], []
    for call in reversed(calls):
        latest = min(latest - 1, sure.get(call.row, math.inf))
        bounds.append(latest)
    return bounds[::-1]


def _now_of(solved: Solved) -> float:
    if solved.prepared.day.now is None:
        raise InputError("Set the clock first.")
    return solved.prepared.day.now


def _round_of(ledger: Ledger, solved: Solved, route: int) -> _Round:
    vehicles = [vehicle for vehicle in solved.schedules if solved.prepared.route_rows[vehicle] == route]
    if not vehicles:
        raise InputError(f"{ledger.day[ROUTES]['Name'][route]} has nothing to do today.")
    return _Round(ledger, solved, vehicles[0])


def with_outcomes(solved: Solved, reports: Mapping[int, Report]) -> Project:
    """By row of Orders. Each must be on a route or on board, and no time may be after now."""
    prepared, ledger = solved.prepared, Advance(solved, _now_of(solved))
    orders = prepared.day[ORDERS]
    routes = prepared.routes_serving(schedule.route for schedule in solved.schedules.values())
    if lost := [row for row in reports if routes[row] < 0 and orders["carrier"][row] < 0]:
        raise InputError(f"{listed(orders['Name'][lost], most=3)}: on no route. Assign it to the one that went there.")
    owners = {row: int(routes[row] if routes[row] >= 0 else orders["carrier"][row]) for row in reports}
    rounds = [_round_of(ledger, solved, route) for route in set(owners.values())]
    ledger.follow_the_plan(setting_out=frozenset(each.vehicle for each in rounds))
    for each in rounds:
        own = {row: reports[row] for row, route in owners.items() if route == each.row}
        # Those that the plan had given up on, though they are on board.
        for row in (row for row in own if routes[row] < 0):
            each.calls.append(_Call(row, each.trip, 0, 0.0, ledger.now, False, False))
            ledger.write(ORDERS, row, RouteName=each.name, Trip=each.trip)
        each.take(own)
    return ledger.project()


def still_to_do(solved: Solved, rows: list[int]) -> Project:
    """Take back their outcomes, as for a second try. Goods of the present trip are then on board again."""
    ledger = Ledger(solved.prepared, _now_of(solved))
    for row in rows:
        ledger.write(ORDERS, row, **_TO_DO)
    return ledger.project()


def running_late(solved: Solved, route: int, seconds: float) -> Project:
    """The vehicle is that far behind the plan as it stands."""
    ledger = Ledger(solved.prepared, _now_of(solved))
    own = _round_of(ledger, solved, route)
    if own.route["has_left"]:
        own.go_back([call for call in own.assumed if call.time + seconds > ledger.now], seconds)
    else:
        ledger.place(route, None, solved.prepared.seconds(own.schedule.start) + seconds)
    return ledger.project()


def standing_still(solved: Solved, route: int) -> Ledger:
    """In which a vehicle is out and in the middle of nothing: a stop that it was taken to be serving is still to do."""
    ledger = Advance(solved, _now_of(solved))
    own = _round_of(ledger, solved, route)
    ledger.follow_the_plan(setting_out=frozenset([own.vehicle]))
    own.undo([call for call in own.assumed if call.time > ledger.now])
    own.end_breaks_by(ledger.now)
    return ledger


def standing_at(solved: Solved, route: int, position: tuple[float, float]) -> Project:
    """The vehicle goes on from there, now."""
    ledger = standing_still(solved, route)
    ledger.write(ROUTES, route, ActualEndTime=None)
    ledger.place(route, position)
    return ledger.project()


def not_left_yet(solved: Solved, route: int, seconds: float) -> Project:
    """The vehicle is still at its depot, and starts that much after now. Its orders are free for the others."""
    ledger = Ledger(solved.prepared, _now_of(solved))
    own = _round_of(ledger, solved, route)
    if sure := [call.row for call in own.calls if call.is_sure]:
        raise InputError(f"{own.name} has left: it was at {own.orders['Name'][sure[0]]}. Take back that report first.")
    own.stay_in(ledger.now + seconds)
    return ledger.project()


def set_back(solved: Solved, now: float) -> Project:
    """The project at an earlier `now`. Raises `InputError` if something was reported to have happened after it."""
    ledger = Ledger(solved.prepared, now)
    for own in (_Round(ledger, solved, vehicle) for vehicle in solved.prepared.histories):
        facts = [(call.time, f"{own.name} left {own.orders['Name'][call.row]}") for call in own.calls if call.is_sure]
        if own.route["IsAssumed"] != 1:
            facts += [(own.route["start"], f"{own.name} started")]
            facts += [(own.route["ActualEndTime"], f"{own.name} ended")] * own.has_surely_ended
        if (latest := max(facts, default=(now, "")))[0] > now:
            clock = local_time(latest[0], own.route["zone"])
            raise InputError(f"{latest[1]} at {clock:%H:%M}, so it cannot be earlier. Undo that report first.")
        if own.route["start"] >= now and not facts:
            own.stay_in(None)
        elif not own.undo_a_reload():
            own.go_back([call for call in own.assumed if call.time > now], 0)
    return ledger.project()
