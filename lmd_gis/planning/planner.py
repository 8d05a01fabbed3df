"""Solving a project, with the stages kept for the next time."""

import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import is_compiled
from lmd_gis.kernels.legs import full_legs
from lmd_gis.model.catalogue import DEPOTS, ORDERS
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import Problem, raise_errors
from lmd_gis.model.project import Project
from lmd_gis.paths.router import STAGE, Router
from lmd_gis.planning.prepare.kinds import of_fleet
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.measuring import Measurer, check_memory
from lmd_gis.planning.prepare.poses import Poses, find_poses
from lmd_gis.planning.prepare.solver_input import PreparedDay, translate
from lmd_gis.planning.prepare.stages import Stages
from lmd_gis.planning.report.output_tables import build_plan
from lmd_gis.planning.report.plan_warnings import plan_warnings
from lmd_gis.planning.report.route_paths import RoutePaths
from lmd_gis.planning.sequences import named_sequences, sequences_in
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.schedule import Schedule, evaluate
from lmd_gis.solver.instance import Instance, make_instance, make_orders, make_vehicles
from lmd_gis.solver.plain_insertion import inserted_one_by_one
from lmd_gis.solver.profiles import stack_profiles
from lmd_gis.solver.search.budget import Limits
from lmd_gis.solver.search.outer_loop import Snapshot, find_routes
from lmd_gis.solver.search.rules.vehicle_state import with_ways_home
from lmd_gis.solver.search.tasks import Score
from lmd_gis.solver.what_if import arrange

COMPILING = "Compiling the solver, once for this installation (about half a minute)"
# Each thread takes a strip of the map, and thinner strips part too many neighbours.
_MOST_THREADS = 8

# Of a route's objective. For less, nobody phones a driver to change the round.
_LEAST_GAIN_UNDER_WAY = 0.02


class Draft(NamedTuple):
    """The best plan so far in a running search."""

    objective: float
    unassigned: int
    # On request: for each used route's name, the rows of its orders and its line.
    routes: Callable[[], dict[str, tuple[list[int], object]]]


class Solved(NamedTuple):
    """A plan, with what a change by hand starts from."""

    plan: Plan
    prepared: PreparedDay
    schedules: dict[int, Schedule]

    @property
    def warnings(self) -> list[Problem]:
        return plan_warnings(RoutePaths(self.prepared, [schedule.route for schedule in self.schedules.values()]))


def default_threads() -> int:
    if sys.platform == "linux":
        return min(len(os.sched_getaffinity(0)), _MOST_THREADS)
    return min(os.cpu_count() or 1, _MOST_THREADS)


def compile_solver() -> None:
    """Compile the search, or load it from the cache, by solving a problem of two orders."""
    two = make_instance(make_orders(2), make_vehicles(1), stack_profiles([full_legs(np.zeros((1, 1), np.int64))]))
    find_routes(two, Limits(iterations=1))


class Planner:
    def __init__(self, stages: Stages | None = None) -> None:
        self.stages = stages or Stages()
        self._measurer = Measurer()

    def locate(self, project: Project, progress: Progress | None = None) -> LocatedDay:
        return self.stages.locate(project, progress or Progress())

    def prepare(self, project: Project, progress: Progress, threads: int = 1, for_search: bool = True) -> PreparedDay:
        """Everything up to the search. Raises `InputError` with every problem if any is an error.

        What only drives given routes is ready sooner without `for_search`, and has the same legs.
        """
        located = self.locate(project, progress)
        poses = find_poses(located) if located.is_located else None
        raise_errors([*located.problems, *(_unusable_depots(located, poses) if poses else ())])
        assert poses is not None
        check_memory(*poses.poses.shape)
        with self.stages.lock:
            with self.stages.timed("streets"):
                progress.report("Preparing streets" if is_compiled("paths") else COMPILING)
                routers = [self._router(kind) for kind in located.kinds]
            with self.stages.timed("matrix"):
                progress.report(STAGE, 0.0)
                measured = self._measurer.measure(routers, poses.poses, threads, progress, for_search)
                return translate(located, poses, *measured)

    def _router(self, kind: LocatedDay) -> Router:
        turns = self.stages.turns(kind.day, kind.locator, kind.roadway)
        return self.stages.of_kind(kind.day.settings, "router", turns, lambda: Router(turns))

    def sketch(self, project: Project, progress: Progress, is_wanted: Callable[[], bool]) -> Draft | None:
        """A draft that keeps every rule and needs no compiled search. None once a vehicle has left, or if unwanted."""
        prepared = self.prepare(project, progress, default_threads())

        def goes_on() -> bool:
            progress.report(COMPILING)
            return is_wanted()

        schedules = {} if prepared.histories else inserted_one_by_one(prepared.instance, goes_on)
        routes = [schedule.route for schedule in schedules.values()]
        missing = len(prepared.order_rows) - sum(len(route.orders) for route in routes)
        score = Score((missing,), sum(schedule.objective for schedule in schedules.values()))
        return _draft(prepared, Snapshot(score, 0, routes.copy)) if routes else None

    def solve(
        self,
        project: Project,
        limits: Limits,
        progress: Progress,
        previous: Plan | None = None,
        watcher: Callable[[Draft], None] | None = None,
    ) -> Solved:
        """With `previous`, start from that plan, and move an order to another route only for a clear gain."""
        began = time.perf_counter()
        self.stages.seconds.clear()
        prepared = self.prepare(project, progress, limits.threads)
        progress.report("Planning routes" if is_compiled("solver") else COMPILING)
        compile_solver()
        start = sequences_in(prepared, previous) if previous else named_sequences(prepared)
        instance = _rooted(prepared.instance, start) if previous else prepared.instance
        with self.stages.timed("search"):
            progress.searching = True
            routes = find_routes(
                instance, limits, start, progress, watcher and (lambda found: watcher(_draft(prepared, found)))
            )
        progress.report("Writing the plan")
        schedules = {route.vehicle: evaluate(prepared.instance, route) for route in routes}
        if broken := [found for schedule in schedules.values() for found in schedule.violations]:
            raise RuntimeError(f"The search returned a plan that breaks a rule, which is a bug in lmd-gis: {broken[0]}")
        schedules |= _not_worth_a_call(prepared, schedules, start) if previous else {}
        plan = build_plan(prepared, schedules, previous)
        seconds = {stage: self.stages.seconds[stage] for stage in ("streets", "locate", "matrix", "search")}
        seconds["total"] = time.perf_counter() - began
        plan.summary["seconds"] = {stage: round(value, 3) for stage, value in seconds.items()}
        return Solved(plan, prepared, schedules)


def _unusable_depots(located: LocatedDay, poses: Poses) -> Iterator[Problem]:
    return of_fleet(located.kinds, list(map(_closed_directions, located.kinds, poses.lacking(DEPOTS))))


def _closed_directions(located: LocatedDay, lacks_pose: np.ndarray) -> list[Problem]:
    depots = located.day[DEPOTS]
    in_use = depots["Name"].isin(located.day.depots_in_use).to_numpy()
    reported = {problem.row for problem in located.problems if problem.table == DEPOTS.name and problem.is_error}
    message = "A barrier closes the direction that it asks for. Change it, or lift the closure."
    rows = np.flatnonzero(in_use & lacks_pose & (located.places[DEPOTS]["edge"] >= 0)).tolist()
    return [
        Problem(message, DEPOTS.name, row + 1, "CurbApproach", depots["Name"][row])
        for row in rows
        if row + 1 not in reported
    ]


def _rooted(instance: Instance, sequences: Mapping[int, Sequence[int]]) -> Instance:
    orders = instance.orders.copy()
    for vehicle, sequence in sequences.items():
        orders["home"][[order for order in sequence if order >= 0]] = vehicle
    # An order that is on board is never given up for another.
    is_held = orders["goods"] >= 0
    orders["level"] = np.unique(orders["level"] + len(orders) * is_held, return_inverse=True)[1]
    return replace(instance, orders=orders, is_replan=any(sequences.values()))


def _not_worth_a_call(
    prepared: PreparedDay, schedules: Mapping[int, Schedule], former: Mapping[int, Sequence[int]]
) -> dict[int, Schedule]:
    """The former schedules of the vehicles that are out, where a new turn for the same orders gains next to nothing."""
    kept = {}
    for vehicle in prepared.histories.keys() & schedules.keys() & former.keys():
        new, old = schedules[vehicle], former[vehicle]
        if list(new.route.sequence) != list(old) and set(new.route.orders) == {item for item in old if item >= 0}:
            as_it_was = arrange(prepared.instance, vehicle, old)
            if not as_it_was.violations and as_it_was.objective <= new.objective * (1 + _LEAST_GAIN_UNDER_WAY):
                kept[vehicle] = as_it_was
    return kept


def _draft(prepared: PreparedDay, snapshot: Snapshot) -> Draft:
    def routes() -> dict[str, tuple[list[int], object]]:
        found = with_ways_home(prepared.instance, snapshot.routes())
        return {
            prepared.route_names[route.vehicle]: (prepared.rows_on(route), line)
            for route, line in zip(found, RoutePaths(prepared, found).whole_lines(), strict=True)
        }

    left_out = int((~(prepared.day[ORDERS]["excluded"] | prepared.day[ORDERS]["is_done"])).sum()) - len(
        prepared.order_rows
    )
    return Draft(snapshot.score.cost, sum(snapshot.score.missing) + left_out, routes)
