"""A window bounds the arrival at an order. An early vehicle waits, and a late one may be so until the deadline."""

from collections.abc import Iterator, Sequence

import numpy as np

from lmd_gis.solver.evaluator.pace import Pace
from lmd_gis.solver.evaluator.route_facts import RouteFacts, Times
from lmd_gis.solver.evaluator.violations import Rule, Violation
from lmd_gis.solver.route import ActivityKind, BreakPlace


def drive(facts: RouteFacts, start: float) -> list[Times]:
    """The times of each activity, from one start."""
    found, now, arrive, has_arrived, pace = [], start, start, False, facts.pace
    legs = iter([*(facts.legs[position] for position in facts.positions_of_stops), (0.0, 0.0)])
    (base, delay), is_steady = next(legs), pace.is_steady
    for activity, (duration, opens, due, _, _, _) in zip(facts.activities, facts.needs, strict=True):
        is_break, driven = activity.kind is ActivityKind.BREAK, 0.0
        if is_break and activity.taken_at is not BreakPlace.STOP_AFTER:
            if activity.taken_at is BreakPlace.ROADSIDE:
                driven, base, delay = _drive_until(pace, now, opens, base, delay)
            now = arrive = now + driven
        elif not has_arrived:
            driven = (base if is_steady else pace.time_for(now, base)) + delay
            now = arrive = now + driven
        begin = max(now, opens)
        found.append(Times(arrive, begin - now, begin, max(0.0, arrive - due), begin + duration, driven))
        now, has_arrived = begin + duration, is_break and activity.taken_at is BreakPlace.STOP_AFTER
        base, delay = (base, delay) if is_break else next(legs)
    return found


def _drive_until(pace: Pace, now: float, moment: float, base: float, delay: float) -> tuple[float, float, float]:
    """By the road, a vehicle drives on until its break may begin. For how long, and what is then left of the leg."""
    moving, until_then = pace.time_for(now, base), max(0.0, moment - now)
    if moving > until_then:
        return until_then, base - pace.base_between(now, moment), delay
    driven = min(moving + delay, until_then)
    return driven, 0.0, moving + delay - driven


def violations(facts: RouteFacts, times: list[Times]) -> Iterator[Violation]:
    for position, activity in facts.each(ActivityKind.SERVICE):
        if times[position].arrive > facts.needs[position].deadline:
            yield Violation(Rule.WINDOW, activity.row, times[position].arrive, facts.needs[position].deadline)


def missed_by_insertion(
    stops: Sequence[Times],
    deadlines: np.ndarray,
    window: np.void,
    service: float,
    there: np.ndarray,
    onward: np.ndarray,
) -> np.ndarray:
    """For each leg of a route, roughly by how much windows are missed if an order is served on it.

    `deadlines` bound the arrival at the end of each leg. `there` and `onward` are the drives to and from the order.
    """
    reached = np.array([stop.depart for stop in stops[:-1]]) + there
    arrivals = np.array([stop.arrive for stop in stops[1:]])
    waited = np.cumsum([stop.wait for stop in stops[:-1]])
    slack = np.minimum.accumulate((deadlines - arrivals + waited)[::-1])[::-1] - waited
    delay = np.maximum(reached, window["opens"]) + service + onward - arrivals
    return np.maximum(reached - min(window["due"], window["deadline"]), 0) + np.maximum(delay - slack, 0)
