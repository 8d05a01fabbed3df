"""Our own search, timed as the peers are."""

from time import perf_counter

from lmd_gis.planning.planner import compile_solver
from lmd_gis.solver.instance import Instance
from lmd_gis.solver.route import Route
from lmd_gis.solver.search.budget import Limits
from lmd_gis.solver.search.outer_loop import find_routes

Curve = list[tuple[float, float]]  # seconds, and the best cost by then


def run_ours(instance: Instance, seconds: float, seed: int, threads: int = 1) -> tuple[list[Route], Curve, float]:
    """The routes, the curve, and iterations a second."""
    compile_solver()
    began, snapshots = perf_counter(), []
    routes = find_routes(
        instance,
        Limits(seconds, None, seed, threads),
        watcher=lambda found: snapshots.append((perf_counter() - began, *found[:2])),
    )
    curve = [(at, score.cost) for at, score, _ in snapshots]
    return routes, curve, (snapshots[-1][2] / (curve[-1][0] - curve[0][0]) if len(curve) > 1 else 0)
