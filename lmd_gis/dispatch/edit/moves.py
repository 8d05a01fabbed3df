"""Changes by hand to a plan, and how two plans differ."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from lmd_gis.dispatch.edit.lateness import newly_late
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.plan import Plan, renewals_by_route, stops_by_route
from lmd_gis.model.problems import listed
from lmd_gis.model.settings import METERS_IN
from lmd_gis.planning.planner import Solved
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.planning.reasons.rule_table import in_words
from lmd_gis.planning.reasons.unassigned import is_reached
from lmd_gis.planning.reasons.wording import Wording
from lmd_gis.planning.report.output_tables import build_plan
from lmd_gis.planning.sequences import sequences_in
from lmd_gis.solver.evaluator.schedule import Schedule
from lmd_gis.solver.evaluator.violations import Rule
from lmd_gis.solver.instance import SECOND_OF_PAIR, Instance
from lmd_gis.solver.what_if import arrange, closest_insertions, least_harmful, with_best_trips, with_partner

# For all the moved orders together. A move is priced while it is dragged, so it must take only milliseconds.
_TRIALS = 8
# A route can break any other rule by hand.
_IMPOSSIBLE = (Rule.NO_PATH, Rule.OUT_OF_REACH, Rule.FINISHED, Rule.ON_ANOTHER_VEHICLE, Rule.NOT_ON_BOARD)

# A start that moves by less needs no call to the driver.
_NOTICEABLE = timedelta(minutes=5)


class Move(NamedTuple):
    """What moving some orders would do. With a `refusal` it cannot be done at all."""

    schedules: dict[int, Schedule]
    added_cost: float = 0.0
    broken_rules: tuple[str, ...] = ()
    refusal: str | None = None
    lateness: str = ""


def schedule_all(prepared: PreparedDay, sequences: Mapping[int, Sequence[int]]) -> dict[int, Schedule]:
    """Schedule given sequences, whatever they break.

    An order that a vehicle cannot get to, or has no goods for, is left out. One that is out always has a schedule.
    """
    schedules = {vehicle: arrange(prepared.instance, vehicle, []) for vehicle in prepared.histories}
    for vehicle, sequence in sequences.items():
        items = [] if prepared.is_finished(vehicle) else list(sequence)
        while orders := [item for item in items if item >= 0]:
            schedule = arrange(prepared.instance, vehicle, items)
            cut_off = [
                found.order for found in schedule.violations if found.rule in _IMPOSSIBLE and found.order is not None
            ]
            if not cut_off:
                schedules[vehicle] = schedule
                break
            ends_of_gap = (cut_off[0], orders[max(0, orders.index(cut_off[0]) - 1)])
            lost = min(ends_of_gap, key=lambda order: is_reached(prepared.instance, order, np.array([vehicle])))
            items = [item for item in items if item not in with_partners(prepared.instance, [lost])]
    return schedules


def with_partners(instance: Instance, orders: Sequence[int]) -> list[int]:
    """Some orders, and then the others of their pairs."""
    partners = instance.orders["partner"][list(orders)]
    return list(dict.fromkeys([*orders, *partners[partners >= 0].tolist()]))


def without_orders(instance: Instance, schedules: dict[int, Schedule], orders: Collection[int]) -> dict[int, Schedule]:
    """The routes that they leave have their trips chosen again."""
    found, leaving = {}, set(orders)
    for vehicle, schedule in schedules.items():
        if leaving.isdisjoint(schedule.route.orders):
            found[vehicle] = schedule
        elif not leaving.issuperset(schedule.route.orders):
            staying = [item for item in schedule.route.sequence if item not in leaving]
            found[vehicle] = with_best_trips(instance, arrange(instance, vehicle, staying))
        elif instance.states["is_out"][vehicle]:
            found[vehicle] = arrange(instance, vehicle, [])
    return found


def reschedule(prepared: PreparedDay, plan: Plan) -> dict[int, Schedule]:
    """A plan's stops in their order, under the day's conditions."""
    return schedule_all(prepared, sequences_in(prepared, plan))


def adopt(prepared: PreparedDay, schedules: dict[int, Schedule], previous: Plan | None = None) -> Solved:
    return Solved(build_plan(prepared, schedules, previous), prepared, schedules)


def try_move(
    prepared: PreparedDay,
    schedules: dict[int, Schedule],
    rows: Sequence[int],
    route_row: int | None,
    before: int | None = None,
) -> Move:
    """Move rows of Orders to a row of Routes, or with None off their routes. The others of their pairs go along.

    `before` is a position among that route's orders, the finished ones too.
    Without it each goes where it does least harm.
    """
    index_of = dict(zip(prepared.order_rows.tolist(), range(len(prepared.order_rows)), strict=True))
    if done := [row for row in rows if prepared.day[ORDERS]["is_done"][row]]:
        names = listed(prepared.day[ORDERS]["Name"][done], most=3)
        return Move(schedules, refusal=f"It is too late for {names}: the vehicle has been there.")
    if unplannable := [row for row in rows if row not in index_of]:
        names = listed(prepared.day[ORDERS]["Name"][unplannable], most=3)
        return Move(schedules, refusal=f"{names} cannot be planned: see why under Unassigned.")
    if route_row is not None and route_row not in prepared.route_rows:
        return Move(schedules, refusal="That route is excluded.")
    instance, chosen = prepared.instance, [index_of[row] for row in rows]
    after = without_orders(instance, schedules, with_partners(instance, chosen))
    if route_row is not None:
        target = int(np.flatnonzero(prepared.route_rows == route_row)[0])
        if before is None:
            after[target] = _at_best_places(instance, target, after.get(target), chosen)
        else:
            present = schedules[target].route.sequence if target in schedules else ()
            finished = len(prepared.histories[target].orders) if target in prepared.histories else 0
            after[target] = _at_position(instance, target, present, chosen, max(0, before - finished))
    changed = {vehicle: schedule for vehicle, schedule in after.items() if schedule is not schedules.get(vehicle)}
    added = sum(s.cost for s in after.values()) - sum(s.cost for s in schedules.values())
    wording = Wording(prepared)
    broken = {vehicle: s.violations for vehicle, s in changed.items() if s.violations}
    texts = tuple(
        f"{prepared.route_names[vehicle]}: {in_words(wording, found, vehicle)}." for vehicle, found in broken.items()
    )
    if any(found.rule in _IMPOSSIBLE for violations in broken.values() for found in violations):
        return Move(schedules, refusal=" ".join(texts))
    return Move(after, added, texts, lateness=newly_late(prepared, schedules, prepared, changed.values()))


def stops_after(prepared: PreparedDay, move: Move) -> dict[int, list[int]]:
    """For each used route's row, its orders' rows in turn."""
    stops = {
        int(prepared.route_rows[vehicle]): prepared.rows_on(each.route) for vehicle, each in move.schedules.items()
    }
    return {route: rows for route, rows in stops.items() if rows}


def _at_best_places(instance: Instance, vehicle: int, schedule: Schedule | None, orders: list[int]) -> Schedule:
    trials = max(1, _TRIALS // len(orders))
    for order in orders:
        if schedule is None or order not in schedule.route.orders:
            known = {vehicle: schedule} if schedule else {}
            schedule = closest_insertions(instance, known, order, np.array([vehicle]), trials)[0]
    assert schedule is not None
    return with_best_trips(instance, arrange(instance, vehicle, schedule.route.sequence))


def _at_position(instance: Instance, vehicle: int, present: Sequence[int], orders: list[int], before: int) -> Schedule:
    """A partner that was not chosen too stays where it is if it can, and otherwise goes where it does least harm."""
    partners, roles = instance.orders["partner"], instance.orders["role"]
    orders = list(orders)
    for turn, order in enumerate(orders):
        if roles[order] == SECOND_OF_PAIR and partners[order] in orders[turn:]:
            orders[orders.index(partners[order])], orders[turn] = order, int(partners[order])
    ends = [at + 1 for at, item in enumerate(present) if item >= 0][:before]
    earliest = ends[-1] if ends else 0
    # Beside a renewal, the position may mean the end of one trip or the start of the next.
    places = (earliest, earliest + 1) if earliest < len(present) and present[earliest] < 0 else (earliest,)

    def placed_at(place: int) -> Schedule:
        earlier, later = ([item for item in part if item not in orders] for part in (present[:place], present[place:]))
        behind, ahead = (set(takewhile(lambda item: item >= 0, part)) for part in (earlier[::-1], later))
        alone = [
            order
            for order in orders
            if partners[order] not in {-1, *orders, *(behind if roles[order] == SECOND_OF_PAIR else ahead)}
        ]
        following = set(partners[alone].tolist())
        schedule = arrange(instance, vehicle, [item for item in (*earlier, *orders, *later) if item not in following])
        for order in alone:
            schedule = with_partner(instance, schedule, order)
        return with_best_trips(instance, arrange(instance, vehicle, schedule.route.sequence) if alone else schedule)

    return least_harmful(map(placed_at, places))


class Difference(NamedTuple):
    """By order names."""

    moved: list[str]
    added: list[str]
    dropped: list[str]
    costs: tuple[float, float]
    distances: tuple[float, float]
    reordered: list[str]  # routes whose orders in both plans come in another turn
    reloading: list[str]  # routes that call at a depot more often than before
    starts: dict[str, tuple[datetime | None, datetime]]  # the old and the new, of routes that start otherwise or at all


def compare(before: Plan, after: Plan) -> Difference:
    def routes_of(plan: Plan) -> dict[str, str]:
        names = plan.orders["Name"].to_numpy()
        return {name: route for route, rows in stops_by_route(plan).items() for name in names[rows]}

    def in_turn(routes: dict[str, str]) -> dict[str, list[str]]:
        turns = defaultdict(list)
        for name in (name for name in routes if old.get(name) == new.get(name)):
            turns[routes[name]].append(name)
        return turns

    def starts(plan: Plan) -> dict[str, datetime]:
        return dict(plan.routes[["Name", "StartTime"]].dropna().itertuples(index=False))

    old_starts = starts(before)
    old, new = routes_of(before), routes_of(after)
    old_turns, old_calls = in_turn(old), renewals_by_route(before)
    former_unit, unit = (METERS_IN[plan.project.settings.distance_units] for plan in (before, after))
    remaining = set(after.orders["Name"])
    return Difference(
        [name for name, route in new.items() if old.get(name, route) != route],
        [name for name in new if name not in old],
        [name for name in old if name not in new and name in remaining],
        (before.summary["total_cost"], after.summary["total_cost"]),
        (before.summary["total_distance"] * former_unit / unit, after.summary["total_distance"]),
        [route for route, names in in_turn(new).items() if names != old_turns[route]],
        [route for route, calls in renewals_by_route(after).items() if len(calls) > len(old_calls.get(route, ()))],
        {
            route: (was, start)
            for route, start in starts(after).items()
            if (was := old_starts.get(route)) is None or abs(start - was) >= _NOTICEABLE
        },
    )
