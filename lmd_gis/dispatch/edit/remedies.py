"""The smallest changes that would let an unassigned order in."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lmd_gis.dispatch.edit.lateness import newly_late
from lmd_gis.dispatch.edit.moves import schedule_all, with_partners, without_orders
from lmd_gis.dispatch.edit.stop_nearby import Parking, park_nearby
from lmd_gis.dispatch.live.ledger import Ledger
from lmd_gis.dispatch.live.second_trips import (
    GUESSED_SECONDS,
    may_go_out_again,
    reloading_seconds,
    reloads_at_its_start,
    send_out_again,
    with_reloads,
)
from lmd_gis.dispatch.money import money_sign, money_text
from lmd_gis.dispatch.texts import step_length
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.for_today import for_today
from lmd_gis.model.problems import listed
from lmd_gis.planning.planner import Planner
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.planning.reasons.breach import Breach
from lmd_gis.planning.reasons.rule_table import RULES
from lmd_gis.planning.reasons.unassigned import is_reached
from lmd_gis.planning.reasons.wording import Wording
from lmd_gis.planning.sequences import carried_over, renumbered
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.schedule import Schedule, evaluate
from lmd_gis.solver.evaluator.violations import Rule
from lmd_gis.solver.instance import FINISHED, ROUTE_CLOSED
from lmd_gis.solver.what_if import arrange, closest_insertions

# Trial schedules are cheap. Easing one prepares the day again for each change, so only the closest few are eased.
_TRIALS, _MOST_TRIED = 120, 6
# More remedies than this are not read, and one with more changes is no longer a small one.
_MOST_REMEDIES, _MOST_CHANGES = 3, 4
_ONLY_IF_TRUE = "Apply this only if it is really so."
_RESET_BY_A_TRIP = (Rule.CAPACITY, Rule.INBOUND, Rule.OUTBOUND, Rule.NOT_ON_BOARD, Rule.FINISHED)


class Remedy(NamedTuple):
    """In `prepared`, the changed project's day, the evaluator finds no broken rule on the route that it names."""

    text: str
    prepared: PreparedDay
    schedules: dict[int, Schedule]
    alters_a_fact: bool = False


def find_remedies(
    planner: Planner, prepared: PreparedDay, schedules: dict[int, Schedule], row: int, progress: Progress
) -> list[Remedy]:
    if row not in prepared.order_rows or not len(prepared.route_rows):
        return []
    order, vehicles = int(np.flatnonzero(prepared.order_rows == row)[0]), np.arange(len(prepared.route_rows))
    if not is_reached(prepared.instance, order, vehicles):
        return _parked(planner, prepared, schedules, row, park_nearby(prepared, [row], progress), progress)
    rows = prepared.order_rows[with_partners(prepared.instance, [order])].tolist()
    bound = [each for each in rows if any(kind.hours_note(ORDERS, each).cause for kind in prepared.located.kinds)]
    nearby = []
    if bound:
        parking = park_nearby(prepared, bound, progress, avoids_hours=True)
        nearby = _parked(planner, prepared, schedules, row, parking, progress)[:1]
    found = [*nearby, *_remedies(planner, prepared, schedules, order, [], progress)]
    return sorted(found, key=attrgetter("alters_a_fact"))[:_MOST_REMEDIES]


def _parked(
    planner: Planner,
    former: PreparedDay,
    schedules: dict[int, Schedule],
    row: int,
    parking: Parking,
    progress: Progress,
) -> list[Remedy]:
    """Those that begin with stopping nearby."""
    if not parking.walks:
        return []
    prepared = planner.prepare(parking.project, progress, for_search=False)
    if row not in prepared.order_rows:
        return []
    schedules = schedule_all(prepared, renumbered((each.route for each in schedules.values()), former, prepared))
    phrase = f"if it stops {step_length(max(parking.walks.values()), parking.project.settings)} away"
    return _remedies(planner, prepared, schedules, prepared.order_rows.tolist().index(row), [phrase], progress)


def _remedies(
    planner: Planner,
    prepared: PreparedDay,
    schedules: dict[int, Schedule],
    order: int,
    first_change: list[str],
    progress: Progress,
) -> list[Remedy]:
    vehicles = np.arange(len(prepared.route_rows))
    cost = sum(schedule.cost for schedule in schedules.values())
    schedules = without_orders(prepared.instance, schedules, with_partners(prepared.instance, [order]))
    trials = closest_insertions(prepared.instance, schedules, order, vehicles, _TRIALS)[:_MOST_TRIED]
    finder = _Finder(planner, prepared, schedules, cost, order, first_change, progress)
    broken = {found.rule for trial in trials for found in trial.violations}
    is_worth_a_trip = trials[0].violations and not broken.isdisjoint(_RESET_BY_A_TRIP)
    others = islice(
        finder.with_reloading(), _MOST_REMEDIES if is_worth_a_trip and not prepared.day.settings.strict else 0
    )
    trips = sorted(others, key=lambda each: (each.alters_a_fact, sum(own.cost for own in each.schedules.values())))[:1]
    choices, facts = list[Remedy](), list[Remedy]()
    for remedy in filter(None, map(finder.on_its_route, trials)):
        (facts if remedy.alters_a_fact else choices).append(remedy)
        if len(choices) + len(trips) == _MOST_REMEDIES:
            break
    return sorted([*choices, *trips, *facts], key=attrgetter("alters_a_fact"))[:_MOST_REMEDIES]


@dataclass(frozen=True)
class _Finder:
    planner: Planner
    prepared: PreparedDay
    schedules: dict[int, Schedule]
    cost: float  # of the plan, which may serve the other order of its pair though `schedules` do not
    order: int
    phrases: list[str]  # for what `prepared` has changed already
    progress: Progress

    def on_its_route(self, trial: Schedule) -> Remedy | None:
        return self._eased(self.prepared, trial, [*self.phrases])

    def with_reloading(self) -> Iterator[Remedy]:
        """On the vehicles that may carry it, and have finished or may not yet reload."""
        prepared, instance = self.prepared, self.prepared.instance
        orders = with_partners(instance, [self.order])
        routes = prepared.day[ROUTES].iloc[prepared.route_rows]
        bars = instance.barred[instance.orders["group"][orders]] & ~np.uint8(ROUTE_CLOSED | FINISHED)
        is_able = ~bars.any(axis=0) & routes["StartDepotName"].notna().to_numpy()
        is_able &= (np.maximum(instance.delivery, instance.pickup)[self.order] <= instance.capacity).all(axis=1)
        is_able &= np.where(routes["is_finished"], may_go_out_again(prepared), ~reloads_at_its_start(prepared))
        able = [schedule for vehicle, schedule in self.schedules.items() if is_able[vehicle]]
        is_back = routes["is_finished"].to_numpy()
        # Waiting is paid, so of those that are back the last comes first. Of the others, the first to be back does.
        able.sort(key=lambda each: (0, -each.end) if is_back[each.route.vehicle] else (1, each.end))
        for schedule in able[:_MOST_TRIED]:
            if remedy := self._reloading(schedule):
                yield remedy

    def _reloading(self, schedule: Schedule) -> Remedy | None:
        prepared, vehicle = self.prepared, schedule.route.vehicle
        route = prepared.day[ROUTES].iloc[prepared.route_rows[vehicle]]
        project, phrase = prepared.located.project, f"if it may reload at {route['StartDepotName']}"
        if route["is_finished"] and prepared.day.now is not None:
            send_out_again(ledger := Ledger(prepared, prepared.day.now), schedule)
            project, phrase = ledger.project(), "if it goes out again"
        if not (reloading_seconds(route) or reloads_at_its_start(prepared)[vehicle]):
            phrase += f", which is guessed to take {GUESSED_SECONDS // 60} min"
        project = with_reloads(project, prepared, [vehicle])
        changed = self.planner.prepare(project, self.progress, for_search=False)
        known = {vehicle: self._again(schedule, changed)}
        (trial,) = closest_insertions(changed.instance, known, self.order, np.array([vehicle]), _MOST_TRIED)
        if trial.route.sequence == trial.route.orders and not route["is_finished"]:
            return None
        return self._eased(changed, trial, [*self.phrases, phrase])

    def _again(self, schedule: Schedule, changed: PreparedDay) -> Schedule:
        """Times are counted from the earliest start, which a change may have moved. A new position renumbers poses."""
        route = carried_over(schedule.route, self.prepared, changed)
        if route.orders and np.array_equal(changed.paths[0].poses, self.prepared.paths[0].poses):
            return evaluate(changed.instance, route)
        return arrange(changed.instance, route.vehicle, route.sequence)

    def _eased(self, prepared: PreparedDay, trial: Schedule, phrases: list[str]) -> Remedy | None:
        vehicle, alters_a_fact, changes = trial.route.vehicle, False, count(len(phrases))
        # One change can uncover the next: a later start can make the route miss a window.
        while trial.violations:
            self.progress.report("Looking for remedies")
            first = trial.violations[0]
            easing = RULES[first.rule].remedy(Breach(Wording(prepared), first, vehicle))
            if easing is None or next(changes) == _MOST_CHANGES:
                return None
            prepared = self.planner.prepare(
                for_today(prepared.located.project, easing[0]), self.progress, for_search=False
            )
            phrases = _with_phrase(phrases, easing[1])
            alters_a_fact |= RULES[first.rule].alters_a_fact
            trial = arrange(prepared.instance, vehicle, trial.route.sequence)
        schedules = {other: self._again(schedule, prepared) for other, schedule in self.schedules.items()}
        schedules[vehicle] = trial
        added = sum(each.cost for each in schedules.values()) - self.cost
        price = money_text(added, money_sign(prepared.located.project), is_change=True)
        text = f"{prepared.route_names[vehicle]} could take it {listed(phrases) or 'as things are'} (cost {price})."
        if late := newly_late(self.prepared, self.schedules, prepared, [trial]):
            text += f" {late}"
        return Remedy(f"{text} {_ONLY_IF_TRUE}" if alters_a_fact else text, prepared, schedules, alters_a_fact)


def _with_phrase(phrases: list[str], new: str) -> list[str]:
    """A limit that is eased twice is named once, from what it was to what it becomes."""
    becomes, instead, was = new.partition(" instead of ")
    for at, former in enumerate(phrases):
        if instead and former.startswith(" ".join(becomes.split()[:4])) and f" {was}{instead}" in former:
            return [*phrases[:at], becomes + instead + former.partition(instead)[2], *phrases[at + 1 :]]
    return [*phrases, new]
