"""Trying changes that the search did not make: an order put into a route whatever it breaks, or a given sequence."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from lmd_gis.kernels.legs import LONGEST, TICKS_PER_SECOND
from lmd_gis.solver.evaluator.pace import Pace
from lmd_gis.solver.evaluator.rules.sequence import broken_by_insertion
from lmd_gis.solver.evaluator.rules.time_windows import missed_by_insertion
from lmd_gis.solver.evaluator.schedule import Schedule, evaluate
from lmd_gis.solver.evaluator.violations import Rule
from lmd_gis.solver.instance import AT_DEPOT, NO_GOODS, NO_LIMIT, SECOND_OF_PAIR, Instance
from lmd_gis.solver.route import Activity, ActivityKind, Route
from lmd_gis.solver.search.packed_plans import pack_sequences, routes_of
from lmd_gis.solver.search.rules.vehicle_state import remainder_of, way_home
from lmd_gis.solver.search.setup import new_search, with_tie_break
from lmd_gis.solver.search.tasks import ARRANGE, perform
from lmd_gis.solver.trip_choice import trip_choices

_HOUR = 3600 * TICKS_PER_SECOND
_TIMED = (Rule.WINDOW, Rule.TRANSIT, Rule.DEPOT_HOURS, Rule.INBOUND, Rule.OUTBOUND, Rule.BREAK)
# A broken rule weighs its excess, in hours or as a share, and a little more, so that one is better than two. A rule
# with no figure cannot be eased a little, and weighs more than any usual excess. A missing path cannot be eased at all.
_FOR_EACH_RULE, _WITHOUT_FIGURES, _WITHOUT_PATH = 0.1, 10.0, 1e6
# In ranking places, a minute missed is as bad as ten of driving, as with the default cost of lateness.
_MISSED_WEIGHT = 10
# Ranking a route's places is cheap beside evaluating one, so this many routes are ranked for each trial.
_ROUTES_PER_TRIAL = 4


def arrange(instance: Instance, vehicle: int, sequence: Sequence[int]) -> Schedule:
    """The schedule of a given `Route.sequence`, with its headings, windows and breaks chosen as the search would.

    A renewal that loads nothing, or that is not the vehicle's, is left out. Only one that is out may have no order.
    """
    orders = [item for item in sequence if item >= 0]
    if not orders:
        return evaluate(instance, way_home(instance, vehicle))
    turns = iter(range(len(orders)))
    in_part = [item if item < 0 else next(turns) for item in sequence]
    part = with_tie_break(remainder_of(instance.narrowed(np.array(orders), vehicle)))

    def chosen_in(attempt: Instance) -> tuple[Route, bool]:
        search = new_search(attempt, np.empty((len(orders), 0), np.uint32))
        (route,) = routes_of(search, perform(search, pack_sequences(search, {0: in_part}), ARRANGE).current)
        activities = (
            each._replace(row=orders[each.row]) if each.kind is ActivityKind.SERVICE else each
            for each in route.activities
        )
        return Route(vehicle, tuple(activities), route.start), bool(np.isfinite(search.routes.totals["cost"][0]))

    route, is_legal = chosen_in(part)
    routes = [route] if is_legal else [chosen_in(attempt)[0] for attempt in _loosened(part)]
    return least_harmful(evaluate(instance, route) for route in routes)


def least_harmful(schedules: Iterable[Schedule]) -> Schedule:
    """Of one vehicle's, the first that is nearest to legal, then cheapest, and then has the fewest trips."""
    return min(schedules, key=lambda schedule: (*_severity({}, schedule), len(schedule.route.sequence)))


def with_best_trips(instance: Instance, schedule: Schedule) -> Schedule:
    """The same orders in the same turn, with renewals added, moved or dropped where that mends a rule or saves."""
    vehicle, sequence = schedule.route.vehicle, schedule.route.sequence
    if not sequence:
        return schedule
    others = (other for other in trip_choices(instance, vehicle, sequence) if other != sequence)
    return least_harmful([schedule, *(arrange(instance, vehicle, other) for other in others)])


def _loosened(instance: Instance) -> Iterator[Instance]:
    """For a sequence that breaks a rule. Of several windows, a vehicle may wait for the next or be late for one."""
    loose = _without_limits(instance)
    counts = instance.orders["window_count"]
    if counts.max() > 1:
        windows = loose.windows.copy()
        has_next = np.arange(windows.shape[1]) < counts[:, None] - 1
        windows["deadline"][has_next] = instance.windows["deadline"][has_next]
        yield replace(loose, windows=windows)
    yield loose


def _without_limits(instance: Instance) -> Instance:
    orders, windows, vehicles = instance.orders.copy(), instance.windows.copy(), instance.vehicles.copy()
    windows["deadline"], orders["outbound"] = np.inf, np.inf
    hours = instance.depot_hours.copy()
    hours["deadline"][np.arange(len(hours)), (hours["opens"] < np.inf).sum(axis=1) - 1] = np.inf
    orders["inbound"] = np.minimum(orders["inbound"], vehicles["latest_start"][0])
    orders["max_transit"], orders["goods"][orders["goods"] == AT_DEPOT] = np.inf, NO_GOODS
    vehicles["max_duration"] = vehicles["max_travel"] = vehicles["max_distance"] = np.inf
    capacity = np.full_like(instance.capacity, NO_LIMIT)
    return replace(instance, orders=orders, windows=windows, vehicles=vehicles, capacity=capacity, depot_hours=hours)


def _severity(before: Mapping[int, Schedule], schedule: Schedule) -> tuple[float, float]:
    """How far a schedule is from legal, and then what it adds to its vehicle's objective."""
    total = 0.0
    for rule, _, needed, allowed, _ in schedule.violations:
        if rule in _TIMED:
            total += _FOR_EACH_RULE + (needed - allowed) / _HOUR
        elif needed:
            total += _FOR_EACH_RULE + (needed - allowed) / needed
        else:
            total += _WITHOUT_PATH if rule is Rule.NO_PATH else _WITHOUT_FIGURES
    former = before.get(schedule.route.vehicle)
    return total, schedule.objective - (former.objective if former else 0)


def rank_places(
    instance: Instance, vehicle: int, schedule: Schedule | None, order: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each leg of a route, a rough figure for the harm of serving an order on it, and the order's better pose."""
    instance = instance.for_vehicle(vehicle)
    given, own = instance.orders[order], instance.vehicles[vehicle]
    poses = np.array(schedule.route.poses if schedule else (own["start_pose"], own["end_pose"]))
    choices = np.array([[given["pose"]], [given["other_pose"]]])
    there = instance.profiles.look_up(own["profile"], poses[:-1], choices)[0]
    onward = instance.profiles.look_up(own["profile"], choices, poses[1:])[0]
    better = (there + onward).argmin(axis=0)
    there, onward = (times[better, np.arange(len(better))] * own["slowness"] for times in (there, onward))
    if schedule:
        factors = Pace.of(instance, vehicle).factors_at(np.array([stop.times.depart for stop in schedule.stops[:-1]]))
        there, onward = there * factors, onward * factors
    harm = (there + onward).astype(float)
    if schedule:
        orders, times = list(schedule.route.orders), [stop.times for stop in schedule.stops]
        is_order = np.array(schedule.route.sequence, np.int64) >= 0
        deadlines = np.append(np.full(len(is_order), np.inf), schedule.start + own["max_duration"] - own["unloading"])
        chosen = [visit.activity.window for visit in schedule.services]
        deadlines[:-1][is_order] = instance.windows["deadline"][orders, chosen]
        windows = instance.windows[order, : given["window_count"]]
        missed = [missed_by_insertion(times, deadlines, window, given["service"], there, onward) for window in windows]
        harm += _MISSED_WEIGHT * np.min(missed, axis=0) - [stop.travel for stop in schedule.stops[1:]]
        orders_before = np.append(0, np.cumsum(is_order))
        harm += broken_by_insertion(instance.orders[orders], given)[orders_before] * LONGEST / 4
    return harm, choices[better, 0]


def _with_order(instance: Instance, schedule: Schedule | None, vehicle: int, place: int, service: Activity) -> Schedule:
    sequence, own = schedule.route.sequence if schedule else (), instance.vehicles[vehicle]
    has_choices = (
        own["end_break"] > own["first_break"] or max(instance.windows.shape[1], instance.depot_hours.shape[1]) > 1
    )
    if schedule is None or has_choices:
        return arrange(instance, vehicle, (*sequence[:place], service.row, *sequence[place:]))
    stops = schedule.route.stops
    return evaluate(instance, Route(vehicle, (*stops[: place + 1], service, *stops[place + 1 :])))


def with_partner(instance: Instance, schedule: Schedule, order: int) -> Schedule:
    """With the other order of a pair, if it is in one: right beside it, or where it does least harm on that trip."""
    vehicle, sequence = schedule.route.vehicle, schedule.route.sequence
    if (partner := int(instance.orders["partner"][order])) < 0:
        return schedule
    harm, poses = rank_places(instance, vehicle, schedule, partner)
    place, renewals = sequence.index(order), [at for at, item in enumerate(sequence) if item < 0]
    if instance.orders["role"][order] == SECOND_OF_PAIR:
        on_trip = range(place, max((at for at in renewals if at < place), default=-1), -1)
    else:
        on_trip = range(place + 1, min((at for at in renewals if at > place), default=len(sequence)) + 1)
    places = {on_trip[0], min(on_trip, key=lambda at: harm[at])}
    services = ((at, Activity(ActivityKind.SERVICE, partner, int(poses[at]))) for at in sorted(places))
    return least_harmful(_with_order(instance, schedule, vehicle, *each) for each in services)


def _on_own_trips(instance: Instance, schedule: Schedule | None, vehicle: int, order: int) -> Iterator[Schedule]:
    """On a trip of its own, before all the others or after them, or first on one that begins when its goods are in."""
    own, sequence = instance.vehicles[vehicle], schedule.route.sequence if schedule else ()
    trip = [each for each in (order, int(instance.orders["partner"][order])) if each >= 0]
    for row in range(own["first_renewal"], own["end_renewal"]):
        yield arrange(instance, vehicle, (*sequence, ~row, *trip))
        if sequence:
            yield arrange(instance, vehicle, (*trip, ~row, *sequence))
        if schedule and 0 < (place := _place_before_goods(instance, schedule, order)) < len(sequence):
            yield arrange(instance, vehicle, (*sequence[:place], ~row, *trip, *sequence[place:]))


def _place_before_goods(instance: Instance, schedule: Schedule, order: int) -> int:
    """How much of a sequence can be over when an order's goods come in, with no pair half done."""
    place, awaited = 0, set[int]()
    for count, (item, stop) in enumerate(zip(schedule.route.sequence, schedule.stops[1:], strict=False), 1):
        if stop.times.depart > instance.orders["inbound"][order]:
            break
        if item >= 0 and (partner := int(instance.orders["partner"][item])) >= 0:
            awaited = awaited - {item} if item in awaited else awaited | {partner}
        place = place if awaited else count
    return place


def closest_insertions(
    instance: Instance, schedules: Mapping[int, Schedule], order: int, vehicles: np.ndarray, trials: int
) -> list[Schedule]:
    """Try an order at its most promising places. For each vehicle tried, the schedule nearest to legal; best first.

    An order of a pair takes its partner along. Neither may be on a route.
    """
    if instance.orders["role"][order] == SECOND_OF_PAIR and instance.orders["partner"][order] >= 0:
        order = int(instance.orders["partner"][order])
    if len(vehicles) > _ROUTES_PER_TRIAL * trials:
        # Routes whose first order is near are the likeliest; empty ones come before them all.
        x, y = instance.orders["x"], instance.orders["y"]
        firsts = np.array(
            [(*(schedules[v].route.orders if v in schedules else ()), order)[0] for v in vehicles.tolist()]
        )
        nearest_first = np.argsort(np.hypot(x[firsts] - x[order], y[firsts] - y[order]), kind="stable")
        vehicles = vehicles[nearest_first[: _ROUTES_PER_TRIAL * trials]]
    places = []
    for vehicle in vehicles.tolist():
        harm, poses = rank_places(instance, vehicle, schedules.get(vehicle), order)
        best_first = np.argsort(harm, kind="stable")[:trials].tolist()
        places += [(turn, harm[place], vehicle, place, int(poses[place])) for turn, place in enumerate(best_first)]
    closest: dict[int, Schedule] = {}
    severity = partial(_severity, schedules)
    for _, _, vehicle, place, pose in sorted(places)[:trials]:
        service = Activity(ActivityKind.SERVICE, order, pose)
        trial = with_partner(instance, _with_order(instance, schedules.get(vehicle), vehicle, place, service), order)
        closest[vehicle] = min(trial, closest.get(vehicle, trial), key=severity)
    for vehicle, trial in closest.items():
        on_own_trips = _on_own_trips(instance, schedules.get(vehicle), vehicle, order) if trial.violations else ()
        closest[vehicle] = min([with_best_trips(instance, trial), *on_own_trips], key=severity)
    return sorted(closest.values(), key=severity)
