"""Answers to someone who checks a plan: why an order is late, and why a vehicle drives where it does."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from lmd_gis.dispatch.edit.moves import with_partners, without_orders
from lmd_gis.dispatch.explain.detours import Leg, explain_leg
from lmd_gis.dispatch.money import money_sign, money_text
from lmd_gis.dispatch.texts import span_text
from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.planning.planner import Solved
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.planning.reasons.rule_table import in_words
from lmd_gis.planning.reasons.wording import Wording
from lmd_gis.planning.report.route_paths import paths_of
from lmd_gis.solver.evaluator.schedule import Schedule, Visit
from lmd_gis.solver.instance import Instance
from lmd_gis.solver.what_if import closest_insertions

# The best place is nearly always among the first few, and this many still answer a click at once.
_TRIALS = 60
# About a metre.
_SAME_STREET_DEGREES = 1e-5
# As many as the panel shows without scrolling.
_MOST_LEGS = 3


class Answer(NamedTuple):
    paragraphs: tuple[str, ...] = ()
    leg: Leg | None = None  # to show on the map


def about_order(solved: Solved, row: int) -> Answer:
    prepared = solved.prepared
    for schedule in solved.schedules.values():
        rows = [prepared.row_of(schedule.route.vehicle, stop) for stop in schedule.route.stops]
        if (ORDERS, row) in rows:
            turn = rows.index((ORDERS, row))
            leg = explain_leg(prepared, schedule, turn - 1)
            late = _why_late(solved, schedule, turn) if schedule.stops[turn].times.late else ()
            return Answer((*late, leg.text) if leg else late, leg)
    return Answer()


def about_place(solved: Solved, route_row: int, place: tuple[float, float]) -> Answer:
    """The legs of a route that pass nearest a longitude and latitude, detours first."""
    prepared = solved.prepared
    schedule = next(
        (each for each in solved.schedules.values() if prepared.route_rows[each.route.vehicle] == route_row), None
    )
    if schedule is None:
        return Answer()
    gaps = np.nan_to_num(
        shapely.distance(paths_of(prepared, schedule.route).leg_lines(), shapely.Point(place)), nan=np.inf
    )
    passing = np.flatnonzero(gaps <= gaps.min() + _SAME_STREET_DEGREES).tolist()
    legs = [leg for position in passing if (leg := explain_leg(prepared, schedule, position))]
    legs.sort(key=lambda leg: leg.shortcut is None)
    return Answer(tuple(leg.text for leg in legs[:_MOST_LEGS]), legs[0] if legs else None)


def _number(prepared: PreparedDay, schedule: Schedule, order: int) -> int:
    """As the map and the lists count, with the finished orders."""
    history = prepared.histories.get(schedule.route.vehicle)
    return (len(history.orders) if history else 0) + schedule.route.orders.index(order) + 1


def _why_late(solved: Solved, schedule: Schedule, turn: int) -> tuple[str, ...]:
    prepared, visit = solved.prepared, schedule.stops[turn]
    wording, order = Wording(prepared), visit.activity.row

    def span(ticks: float) -> str:
        return span_text(prepared.span(ticks), prepared.day.settings)

    start = wording.clock(schedule.start, wording.zone_of(order))
    driving = sum(stop.travel for stop in schedule.stops[: turn + 1])
    waiting = sum(stop.times.wait for stop in schedule.stops[:turn])
    vehicle, begins = schedule.route.vehicle, f"starts at {start}"
    if vehicle in prepared.histories:
        begins = f"goes on at {wording.clock(schedule.stops[0].times.depart, wording.zone_of(order))}"
    before = f"It is stop {_number(prepared, schedule, order)} of {prepared.route_names[vehicle]}, which {begins}"
    before += f" and until then drives for {span(driving)}"
    before += f" and waits for {span(waiting)}" if waiting else ""
    slack = prepared.day[ORDERS]["MaxViolationTime"][prepared.order_rows[order]] * TICKS_PER_SECOND
    allowed = f"allows {span(slack)}" if np.isfinite(slack) else "sets no limit"
    limit = (
        f"{allowed}, and 0 would forbid lateness" if slack else "forbids that, so a re-plan moves it or leaves it out"
    )
    return (
        f"{before}. Its MaxViolationTime {limit}.",
        _price_of_punctuality(prepared, solved.schedules, schedule, visit),
    )


def _on_time(instance: Instance, order: int) -> Instance:
    """In which an order may not be late."""

    def hard(windows: np.ndarray) -> np.ndarray:
        windows = windows.copy()
        windows["deadline"][..., order, :] = windows["due"][..., order, :]
        return windows

    own = instance.own_windows
    return replace(
        instance, windows=hard(instance.windows), own_windows=own and own._replace(windows=hard(own.windows))
    )


def _price_of_punctuality(prepared: PreparedDay, schedules: dict[int, Schedule], own: Schedule, late: Visit) -> str:
    """What the cheapest move of this order alone would cost, of those that bring it on time."""
    instance, order, home = prepared.instance, late.activity.row, own.route.vehicle
    without = without_orders(instance, schedules, with_partners(instance, [order]))
    allowed = np.union1d(np.flatnonzero(instance.barred[instance.orders["group"][order]] == 0), [home])
    trials = closest_insertions(_on_time(instance, order), without, order, allowed, _TRIALS)

    def added(trial: Schedule, figure: str) -> float:
        changed = without | {trial.route.vehicle: trial}
        return sum(getattr(each, figure) for each in changed.values()) - sum(
            getattr(each, figure) for each in schedules.values()
        )

    legal = [trial for trial in trials if not trial.violations]
    best = min(legal, key=lambda trial: added(trial, "objective")) if legal else trials[0]
    name = prepared.route_names[best.route.vehicle]
    if not legal:
        broken = in_words(Wording(prepared), best.violations, best.route.vehicle)
        return f"No route has a place for it in time. {name} comes closest, but then {broken}."
    place = f"It would be on time as stop {_number(prepared, best, order)} of {name}"
    charge = instance.lateness_cost * late.times.late
    money = partial(money_text, sign=money_sign(prepared.located.project))
    if added(best, "objective") < 0:
        return f"{place} (cost {money(added(best, 'cost'), is_change=True)}), which would be the better plan."
    price = added(best, "objective") + charge
    harm = ", with what counts beside money" if price > added(best, "cost") + 0.005 else ""
    return f"{place}, but that costs {money(price)}{harm}, and lateness_cost counts only {money(charge)} for it."
