"""Our own search, timed as the peers are, and our evaluator as the judge of a day's routes."""

import math
import threading
from time import perf_counter
from typing import NamedTuple

from lmd_gis.planning.planner import compile_solver
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.schedule import evaluate
from lmd_gis.solver.instance import Instance
from lmd_gis.solver.route import Route
from lmd_gis.solver.search.budget import Limits
from lmd_gis.solver.search.outer_loop import find_routes

Curve = list[tuple[float, float]]  # seconds, and the best cost by then


class Run(NamedTuple):
    routes: list[Route]
    curve: Curve
    speed: float  # iterations a second
    took: float  # from the instance to the finished routes


def run_ours(instance: Instance, seconds: float, seed: int, threads: int = 1, stop_after: float | None = None) -> Run:
    compile_solver()
    began, snapshots, progress = perf_counter(), [], Progress()
    if stop_after is not None:
        progress.searching = True
        threading.Timer(stop_after, progress.stop).start()
    routes = find_routes(
        instance,
        Limits(seconds, None, seed, threads),
        progress=progress,
        watcher=lambda found: snapshots.append((perf_counter() - began, *found[:2])),
    )
    took, curve = perf_counter() - began, [(at, score.cost) for at, score, _ in snapshots]
    return Run(routes, curve, snapshots[-1][2] / (curve[-1][0] - curve[0][0]) if len(curve) > 1 else math.nan, took)


def objective_of(instance: Instance, routes: list[Route]) -> float:
    """Infinite unless every order is served and every rule kept."""
    schedules = [evaluate(instance, route) for route in routes]
    serves_all = sum(len(route.orders) for route in routes) == len(instance.orders)
    is_legal = serves_all and not any(schedule.violations for schedule in schedules)
    return sum(schedule.objective for schedule in schedules) if is_legal else math.inf
