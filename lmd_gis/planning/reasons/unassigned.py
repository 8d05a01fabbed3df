"""Why an order is out."""

from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.legs import LONGEST
from lmd_gis.model.catalogue import ORDERS, PINNING_RULES, ROUTES, OrderRule, Status
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.problems import Problem, listed
from lmd_gis.model.validation.pairs import clash_of
from lmd_gis.planning.prepare.kinds import of_fleet
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.location_problems import MOST_MEASURED, side_cannot_be_had, why_not_placed
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.planning.reasons.rule_table import NOT_REACHED, codes_of, in_words
from lmd_gis.planning.reasons.wording import Wording
from lmd_gis.solver import instance as solver
from lmd_gis.solver.evaluator.rules.eligibility import bars_of
from lmd_gis.solver.evaluator.schedule import Schedule, evaluate
from lmd_gis.solver.evaluator.violations import Rule
from lmd_gis.solver.what_if import closest_insertions

# Trial schedules for all unassigned orders together, beyond the one that each gets: about a second's work.
_TRIALS = 600
# For one order. Its closest miss is nearly always among the first few.
_MOST_TRIALS = 60
# Four codes are reported, so the bars of this many other routes are plenty.
_BARRED_ROUTES_READ = 50


class Explanation(NamedTuple):
    codes: list[int]
    reason: str
    status: Status | None = None  # if it is not the one that locating gave


def explain_all(prepared: PreparedDay, schedules: dict[int, Schedule]) -> dict[int, Explanation]:
    """By row of Orders, for each order that is neither served nor on an excluded route."""
    located, orders = prepared.located, prepared.day[ORDERS]
    served = {order for schedule in schedules.values() for order in schedule.route.orders}
    left = [order for order in range(len(prepared.order_rows)) if order not in served]
    explainer = _Explainer(prepared, schedules, max(1, _TRIALS // max(1, len(left))))
    found = {int(prepared.order_rows[order]): explainer.explain(order) for order in left}
    for row, explanation in found.items():
        causes = [f"{cause}." if (cause := kind.hours_note(ORDERS, row).cause) else "" for kind in located.kinds]
        found[row] = explanation._replace(reason=" ".join([explanation.reason, *_by_kind(located, causes)]))
    outside = np.setdiff1d(np.flatnonzero(~orders["excluded"] & ~orders["is_done"]), prepared.order_rows).tolist()
    wrong_side = side_cannot_be_had(located, ORDERS) & located.day.settings.strict
    is_placed = located.is_placed(ORDERS)
    for count, row in enumerate(outside):
        if fault := orders["fault"][row]:
            found[row] = Explanation([], fault, Status.INVALID_VALUES)
        elif orders["AssignmentRule"][row] == OrderRule.UNASSIGN:
            found[row] = Explanation([], "It is held out of the plan on purpose, by AssignmentRule 3.")
        elif not is_placed[row]:
            reasons = [why_not_placed(kind, ORDERS, row, measure=count < MOST_MEASURED) for kind in located.kinds]
            found[row] = Explanation([NOT_REACHED], " ".join(_by_kind(located, reasons)))
        elif row not in prepared.without_partner:
            cause = (
                "its street is one-way, and strict waives no side"
                if wrong_side[row]
                else "a barrier closes that direction"
            )
            reason = f"It cannot be approached as CurbApproach {orders['CurbApproach'][row]:.0f} asks: {cause}."
            found[row] = Explanation([NOT_REACHED], reason, Status.NOT_REACHED)
    for row in prepared.without_partner:
        partner = orders["partner"][row]
        excluded = Explanation([], f"Its route {orders['RouteName'][partner]} is excluded.")
        if orders["is_done"][partner]:
            what = "was served" if orders["Outcome"][partner] == Outcome.SERVED else "failed"
            excluded = Explanation([], f"It {what} on {orders['RouteName'][partner]}.")
        found[row] = _for_partner(orders["Name"][partner], found.get(partner, excluded))
    for row in (row for row in found if orders["carrier"][row] >= 0):
        carrier = prepared.day[ROUTES]["Name"][orders["carrier"][row]]
        found[row] = found[row]._replace(reason=f"{found[row].reason} Its goods are still on {carrier}.")
    return found


def _by_kind(located: LocatedDay, sentences: list[str]) -> list[str]:
    """From a sentence, or "", for each kind of vehicle."""
    problems = of_fleet(located.kinds, [[Problem(sentence)] if sentence else [] for sentence in sentences])
    return [problem.message for problem in problems]


def _for_partner(name: str, its_own: Explanation) -> Explanation:
    return Explanation(
        codes_of([Rule.PAIR]), f"Only {name}, the other order of its pair, is at fault: {its_own.reason}"
    )


def is_reached(instance: solver.Instance, order: int, vehicles: np.ndarray) -> bool:
    return bool(_reaching(instance, order, vehicles).any())


def _reaching(instance: solver.Instance, order: int, vehicles: np.ndarray) -> np.ndarray:
    """For each of the vehicles, whether its streets lead from its start to the order, and on to its end."""
    fleet, given = instance.vehicles[vehicles], instance.orders[order]
    look_up, found = partial(instance.profiles.look_up, fleet["profile"]), np.zeros(len(fleet), bool)
    for pose in {int(given["pose"]), int(given["other_pose"])}:
        there = np.minimum(*(look_up(fleet[end], pose)[0] for end in ("start_pose", "other_start_pose")))
        back = np.minimum(*(look_up(pose, fleet[end])[0] for end in ("end_pose", "other_end_pose")))
        found |= np.maximum(there, back) < LONGEST
    return found & (instance.barred[given["group"], vehicles] & solver.OUT_OF_REACH == 0)


def _unpaired(instance: solver.Instance, pair: list[int]) -> solver.Instance:
    """In which each of the two is only a call. Their goods are no fault of either."""
    orders, delivery, pickup = instance.orders.copy(), instance.delivery.copy(), instance.pickup.copy()
    orders["partner"][pair], orders["role"][pair], orders["max_transit"][pair] = -1, solver.UNPAIRED, np.inf
    delivery[pair] = pickup[pair] = 0
    return replace(instance, orders=orders, delivery=delivery, pickup=pickup)


class _Open(NamedTuple):
    """The vehicles that are open to some orders."""

    allowed: np.ndarray  # may carry them all
    candidates: np.ndarray  # those, and the ones that a specialty or a zone keeps off
    far: np.ndarray  # of a kind that cannot get there


class _Explainer:
    def __init__(self, prepared: PreparedDay, schedules: dict[int, Schedule], trials: int) -> None:
        self.prepared, self.instance, self.schedules, self.trials = prepared, prepared.instance, schedules, trials
        self.wording = Wording(prepared)
        self._shown_kinds, self._measured = prepared.located.shown_kinds(ORDERS), 0
        self.vehicle_of = {order: vehicle for vehicle, schedule in schedules.items() for order in schedule.route.orders}
        self.of_pair, self.reaching = cache(self._of_pair), cache(self._reaching)

    def explain(self, order: int) -> Explanation:
        if not len(self.instance.vehicles):
            return Explanation([], "Every route is excluded. Open one.")
        if (partner := int(self.instance.orders["partner"][order])) < 0:
            found = self._fits_no_route(order) or self._closest_miss(self.instance, [order])
            return self._with_far_routes(found, order)
        is_second = self.instance.orders["role"][order] == solver.SECOND_OF_PAIR
        return self.of_pair(partner, order)[1] if is_second else self.of_pair(order, partner)[0]

    def _of_pair(self, first: int, second: int) -> tuple[Explanation, Explanation]:
        pair, names, paired = [first, second], self.prepared.order_names, codes_of([Rule.PAIR])
        if served := [order for order in pair if order in self.vehicle_of]:
            route = self.prepared.route_names[self.vehicle_of[served[0]]]
            both = Explanation(paired, f"{names[served[0]]}, the other order of its pair, is on {route} without it.")
            return both, both
        faults = [self._fits_no_route(order) for order in pair]
        if not any(faults):
            both = self._together(pair)
            apart = _unpaired(self.instance, pair)
            faults = [self._closest_miss(apart, [order]) for order in pair] if both.codes else faults
            faults = [fault if fault and fault.codes else None for fault in faults]
        if fault := faults[0] or faults[1]:
            return faults[0] or _for_partner(names[second], fault), faults[1] or _for_partner(names[first], fault)
        return both, both

    def _together(self, pair: list[int]) -> Explanation:
        """Why a pair is out, though each of its orders fits some route."""
        prepared, instance = self.prepared, self.instance
        lead = f"The pair of {' and '.join(prepared.order_names[order] for order in pair)} cannot be served"
        if not len(self._open_to(pair).allowed):
            bars = [
                rule
                for order, other in (pair, pair[::-1])
                for vehicle in self._open_to([other]).allowed[:_BARRED_ROUTES_READ]
                for rule in bars_of(instance, order, vehicle)
            ]
            cause = "no vehicle can get to both" if Rule.OUT_OF_REACH in bars else "no route is open to both"
            cause = clash_of(prepared.day[ORDERS], *prepared.order_rows[pair]) or cause
            return Explanation(codes_of(bars) or codes_of([Rule.PAIR]), f"{lead}: {cause}.")
        found = self._closest_miss(instance, pair)
        if found.codes and np.isfinite(instance.orders["max_transit"][pair[1]]):
            # The closest miss may break another rule only so as to keep this one.
            orders = instance.orders.copy()
            orders["max_transit"][pair[1]] = np.inf
            unhurried = self._trials(replace(instance, orders=orders), pair)[0]
            if not unhurried.violations:
                return self._in_words([evaluate(instance, unhurried.route)], pair)
        if clash := clash_of(prepared.day[ORDERS], *prepared.order_rows[pair]):
            return Explanation(found.codes or codes_of([Rule.PAIR]), f"{lead}: {clash}.")
        return found

    def _open_to(self, orders: list[int]) -> _Open:
        bars = np.bitwise_or.reduce(self.instance.barred[self.instance.orders["group"][orders]])
        # A closed or finished route, or any but its own if it is pinned or on board, was never a candidate.
        is_candidate = bars & (solver.ROUTE_CLOSED | solver.BOUND_ELSEWHERE | solver.FINISHED) == 0
        carrier = self.instance.orders["goods"][orders].max()
        candidates = np.flatnonzero(is_candidate & ((carrier < 0) | (np.arange(len(bars)) == carrier)))
        # A trial tells of an anchor in words.
        bars &= ~np.uint8(solver.FIRST_IS_SERVED)
        # So does a kind of vehicle that cannot get there: the reason lies with those that can.
        profiles = self.instance.vehicles["profile"]
        gets_there = np.all([np.isin(profiles[candidates], profiles[self.reaching(order)]) for order in orders], axis=0)
        near = candidates[gets_there]
        return _Open(near[bars[near] == 0], near, candidates[~gets_there])

    def _reaching(self, order: int) -> np.ndarray:
        return np.flatnonzero(_reaching(self.instance, order, np.arange(len(self.instance.vehicles))))

    def _with_far_routes(self, found: Explanation, order: int) -> Explanation:
        _, near, far = self._open_to([order])
        if not len(near) or not len(far):
            return found
        names = listed((self.prepared.route_names[vehicle] for vehicle in far), most=3)
        codes = list(dict.fromkeys([*found.codes, NOT_REACHED]))[:4]
        return Explanation(codes, f"{found.reason} It is out of reach for {names}.", found.status)

    def _not_reached(self, order: int, reaching: np.ndarray) -> Explanation:
        """By any route that is open to it. Those `reaching` it are not."""
        prepared, row = self.prepared, int(self.prepared.order_rows[order])
        kind = prepared.located.kinds[self._shown_kinds[row]]
        status: Status | None = Status.NOT_REACHED
        reason = "No open street leads from a start depot to it and on to the end depot. "
        reason += "Check the barriers and one-way streets around it, and its CurbApproach."
        if not kind.is_placed(ORDERS)[row]:
            self._measured += 1
            why = why_not_placed(kind, ORDERS, row, measure=self._measured <= MOST_MEASURED)
            reason, status = kind.said_of([kind], why), None
        if len(reaching) and prepared.located.each_kind:
            names = listed((prepared.route_names[vehicle] for vehicle in reaching), most=3)
            reason += f" {names} could get there, but it is pinned elsewhere or the route is closed."
        return Explanation([NOT_REACHED], reason, status)

    def _fits_no_route(self, order: int) -> Explanation | None:
        """What keeps it out whatever else the routes carry."""
        instance, reaching = self.instance, self.reaching(order)
        allowed, candidates, far = self._open_to([order])
        if not len(reaching) or (len(candidates) + len(far) and not np.isin(candidates, reaching).any()):
            return self._not_reached(order, reaching)
        if not len(candidates):
            return Explanation([], self._no_route_is_open(order))
        if not len(allowed):
            return self._barred_everywhere(order, candidates)
        demand = np.maximum(instance.delivery[order], instance.pickup[order])
        largest = instance.capacity[allowed].max(axis=0)
        if (demand > largest).any():
            return Explanation(codes_of([Rule.CAPACITY]), self._too_large(order, demand, largest, allowed))
        return None

    def _no_route_is_open(self, order: int) -> str:
        bars = self.instance.barred[self.instance.orders["group"][order]]
        if (carrier := self.instance.orders["goods"][order]) >= 0:
            why = (
                "has finished for the day"
                if bars[carrier] & solver.FINISHED
                else "is closed, or it is pinned elsewhere"
            )
            return f"{self.prepared.route_names[carrier]} {why}."
        if (bars == solver.FINISHED).any() or (bars & solver.FINISHED).all():
            return "Every route that is open to it has finished for the day. Add a vehicle, or send one out again."
        return "Every route is closed, and it names none of them. Open a route, or name one."

    def _barred_everywhere(self, order: int, candidates: np.ndarray) -> Explanation:
        prepared = self.prepared
        rules = [bars_of(self.instance, order, vehicle) for vehicle in candidates]
        needs = sorted(self.wording.needs.get(prepared.order_names[order], ()))
        if len(candidates) == 1:
            vehicle = int(candidates[0])
            missing = self.wording.missing_specialties(order, vehicle) if Rule.SPECIALTY in rules[0] else []
            reason = f"Needs {listed(missing)}, which {prepared.route_names[vehicle]} lacks. " if missing else ""
            if Rule.HARD_ZONE in rules[0]:
                zone = prepared.day[ROUTES]["ZoneName"][prepared.route_rows[vehicle]]
                reason += f"Lies outside {zone}, the hard zone of {prepared.route_names[vehicle]}. "
            is_pinned = prepared.day[ORDERS]["AssignmentRule"][prepared.order_rows[order]] in PINNING_RULES
            why = "It is pinned to that route." if is_pinned else "No other route is open to it."
            return Explanation(codes_of(rules[0]), reason + why)
        if all(Rule.SPECIALTY in bars for bars in rules):
            what = "it" if len(needs) == 1 else "them all"
            return Explanation(codes_of([Rule.SPECIALTY]), f"Needs {listed(needs)}; no open route offers {what}.")
        zoned = [vehicle for vehicle, bars in zip(candidates, rules, strict=True) if Rule.SPECIALTY not in bars]
        zones = listed(prepared.day[ROUTES]["ZoneName"][prepared.route_rows[zoned]].unique())
        which = f"that offers {listed(needs)}" if needs else "that is open"
        reason = f"Lies outside the hard zone of every route {which} ({zones}). Widen a zone, or make it soft."
        return Explanation(codes_of([Rule.HARD_ZONE, *(rule for bars in rules for rule in bars)]), reason)

    def _too_large(self, order: int, demand: np.ndarray, largest: np.ndarray, allowed: np.ndarray) -> str:
        quantity = int((demand > largest).argmax())
        needed, room = self.wording.load(demand[quantity], quantity), self.wording.amount(largest[quantity], quantity)
        which = "the largest route"
        if len(allowed) < len(self.instance.vehicles):
            which = (
                f"{self.prepared.route_names[allowed[0]]}, its only route,"
                if len(allowed) == 1
                else f"{which} open to it"
            )
        return f"Needs {needed}; {which} carries {room}."

    def _trials(self, instance: solver.Instance, orders: list[int]) -> list[Schedule]:
        allowed = self._open_to(orders).allowed
        return closest_insertions(instance, self.schedules, orders[0], allowed, min(self.trials, _MOST_TRIALS))

    def _closest_miss(self, instance: solver.Instance, orders: list[int]) -> Explanation:
        """Of one order, or of a pair."""
        return self._in_words(self._trials(instance, orders), orders)

    def _in_words(self, trials: list[Schedule], orders: list[int]) -> Explanation:
        best, (allowed, candidates, _) = trials[0], self._open_to(orders)
        name, it = self.prepared.route_names[best.route.vehicle], "it" if len(orders) == 1 else "its pair"
        if not best.violations:
            return Explanation([], f"It is on no route, though {name} could take {it}.")
        rules = [violation.rule for trial in trials for violation in trial.violations]
        rules += [
            rule
            for vehicle in np.setdiff1d(candidates, allowed)[:_BARRED_ROUTES_READ]
            for order in orders
            for rule in bars_of(self.instance, order, vehicle)
        ]
        lead = f"No route can take {it}. {name} comes closest"
        if len(allowed) == 1:
            lead = f"{it.capitalize()} can go only on {name}"
        return Explanation(
            codes_of(rules), f"{lead}, but then {in_words(self.wording, best.violations, best.route.vehicle)}."
        )
