"""Run lmd-gis and its peers in turn, on published instances and on days. Prints tables, and plots cost against time."""

import argparse
import json
import math
import multiprocessing
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import fmean
from typing import Any

import lmd_gis
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.schedule import evaluate
from lmd_gis.solver.instance import Instance

from instances import Benchmark, read_benchmark
from ours import run_ours
from peers import pyvrp_on_day, run_pyvrp, vroom_on_day, vroom_on_pairs

VROOM_SECONDS = 600
# With a time limit, its quickest level does best on large instances and its deepest on small ones.
VROOM_LEVELS = (0, 2, 5)


def _gap(benchmark: Benchmark, cost: float) -> float:
    """Of a cost in the solvers' units, in percent above the best known."""
    return 100 * (cost / ((benchmark.best_known.cost if benchmark.best_known else 1) * benchmark.scale) - 1)


def _add_our_run(result: dict[str, Any], benchmark: Benchmark, seconds: float, seed: int, threads: int) -> None:
    routes, curve, _ = run_ours(benchmark.instance, seconds, seed, threads)
    name = f"lmd-gis {seconds:g} s" + (f", {threads} threads" if threads > 1 else "")
    result["figures"][name] = _gap(benchmark, benchmark.cost_of(benchmark.solution_of(routes)) * benchmark.scale)
    result["curves"][name] = [(at, _gap(benchmark, cost)) for at, cost in curve]


def on_instance(path: Path, options: argparse.Namespace) -> dict[str, Any]:
    benchmark, longest = read_benchmark(path), max(options.seconds)
    best, curve = run_pyvrp(benchmark.data, longest, options.seed)
    result: dict[str, Any] = {"name": path.stem, "family": path.parent.name, "figures": {}}
    result["curves"] = {"PyVRP": [(at, _gap(benchmark, cost)) for at, cost in curve]}
    for seconds in options.seconds:
        _add_our_run(result, benchmark, seconds, options.seed, threads=1)
        by_then = min((cost for at, cost in curve if at <= seconds), default=math.inf)
        cost = benchmark.cost_of(best) * benchmark.scale if seconds == longest else by_then
        result["figures"][f"PyVRP {seconds:g} s"] = _gap(benchmark, cost)
    return result


def on_paired_instance(path: Path, options: argparse.Namespace) -> dict[str, Any]:
    """Vehicles count first, so there is no curve."""
    benchmark, seconds = read_benchmark(path), min(options.seconds)
    solutions = {
        "lmd-gis": benchmark.solution_of(run_ours(benchmark.instance, seconds, options.seed)[0]),
        "PyVRP": run_pyvrp(benchmark.data, seconds, options.seed)[0],
    }
    if options.vroom:
        tried = (vroom_on_pairs(benchmark.data, seconds, level) for level in VROOM_LEVELS)
        solutions["VROOM"] = min(tried, key=lambda it: (not it.is_complete(), it.num_routes(), it.distance()))
    figures = {}
    for name, solution in solutions.items():
        gap = _gap(benchmark, benchmark.cost_of(solution) * benchmark.scale)
        more = solution.num_routes() - (benchmark.best_known.routes if benchmark.best_known else 0)
        figures |= {f"{name}, more vehicles": more if gap < math.inf else math.inf, f"{name} {seconds:g} s": gap}
    return {"name": path.stem, "family": path.parent.name, "figures": figures, "curves": {}}


def _vroom_within_its_time(instance: Instance) -> tuple[float, float]:
    with multiprocessing.get_context("spawn").Pool(1) as child:
        try:
            return child.apply_async(vroom_on_day, (instance,)).get(VROOM_SECONDS)
        except multiprocessing.TimeoutError:
            return math.nan, math.nan


def on_day(path: Path, options: argparse.Namespace) -> dict[str, Any]:
    project = lmd_gis.load(path)
    project = project.replace(orders=project.orders.iloc[: options.orders])
    instance = Planner().prepare(project, Progress()).instance
    seconds = min(options.seconds)
    routes, curve, speed = run_ours(instance, seconds, options.seed)
    name = f"lmd-gis {seconds:g} s"
    figures = {name: sum(evaluate(instance, route).objective for route in routes), "iterations/s": speed}
    curves = {name: curve}
    if path.name.endswith("everything"):
        routes, curves["lmd-gis, long"], _ = run_ours(instance, options.long, options.seed)
        figures[f"lmd-gis {options.long:g} s"] = sum(evaluate(instance, route).objective for route in routes)
        bare = lmd_gis.Project(
            orders=project.orders[["Name", "ServiceTime", "DeliveryQuantity_1", "geometry"]],
            depots=project.depots[["Name", "geometry"]],
            routes=project.routes.filter(regex="^(Name|.*DepotName|Capacity_1|FixedCost|CostPerUnit(Time|Distance))$"),
            settings=project.settings,
        )
        figures["iterations/s if plain"] = run_ours(
            Planner().prepare(bare, Progress()).instance, seconds, options.seed
        )[2]
    else:
        longest = max(options.seconds)
        figures[f"PyVRP {longest:g} s"], curves["PyVRP"] = pyvrp_on_day(instance, longest, options.seed)
        if options.vroom:
            figures["VROOM"], figures["VROOM's seconds"] = _vroom_within_its_time(instance)
    return {"name": path.name, "family": "days", "figures": figures, "curves": curves}


def print_tables(results: list[dict[str, Any]]) -> None:
    families = defaultdict(list)
    for result in results:
        families[result["family"]].append(result)
    for family, members in families.items():
        columns = list(dict.fromkeys(name for member in members for name in member["figures"]))
        rows = [(member["name"], [member["figures"].get(name, math.nan) for name in columns]) for member in members]
        if family != "days":
            rows.append(("mean", [fmean(values) for values in zip(*(values for _, values in rows), strict=True)]))
        print(f"\n| {family}{'' if family == 'days' else ', % above best known'} | {' | '.join(columns)} |")
        print("|---" * (len(columns) + 1) + "|")
        for name, values in rows:
            cells = ("–" if math.isnan(v) else f"{v:,.{0 if family == 'days' else 2}f}" for v in values)
            print(f"| {name} | {' | '.join(cells)} |")


def plot(results: list[dict[str, Any]], path: Path) -> None:
    from matplotlib.figure import Figure

    rows = math.ceil(len(results) / 4)
    figure = Figure(figsize=(16, 3 * rows), layout="constrained")
    for index, result in enumerate(results, 1):
        axes = figure.add_subplot(rows, 4, index)
        curves = {name: curve for name, curve in result["curves"].items() if curve}
        for name, curve in curves.items():
            axes.step(*zip(*curve, strict=True), where="post", label=name)
        finals = [curve[-1][1] for curve in curves.values()]
        room = max(max(finals) - min(finals), 0.02 * max(finals) if result["family"] == "days" else 1)
        axes.set(title=result["name"], xlabel="seconds", ylim=(min(finals) - 0.1 * room, max(finals) + 2 * room))
        axes.set_ylabel("cost" if result["family"] == "days" else "% above best known")
        axes.legend(fontsize=7)
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "paths", nargs="+", type=Path, help=".vrp files, .txt files of pairs, and folders that are days"
    )
    parser.add_argument("--seconds", nargs="+", type=float, default=[10, 60])
    parser.add_argument("--two-threads", nargs="*", type=float, default=[], metavar="SECONDS")
    parser.add_argument("--long", type=float, default=300, help="the long run on an everything day")
    parser.add_argument(
        "--vroom", action="store_true", help=f"also run VROOM on pairs, and on days for up to {VROOM_SECONDS} s each"
    )
    parser.add_argument("--orders", type=int, help="cut each day to its first orders, so that VROOM ends")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="problems at once; at most one for each core")
    parser.add_argument("--out", type=Path, default=Path("comparison"), help="writes OUT.json and OUT.png")
    options, results = parser.parse_args(), []
    with ProcessPoolExecutor(options.jobs, max_tasks_per_child=1) as pool:
        runners: list[Callable] = [
            on_day if path.is_dir() else on_paired_instance if path.suffix == ".txt" else on_instance
            for path in options.paths
        ]
        for prepared in [
            pool.submit(runner, path, options) for runner, path in zip(runners, options.paths, strict=True)
        ]:
            results.append(prepared.result())
            options.out.with_suffix(".json").write_text(json.dumps(results), "utf-8")
    # Only now, with the machine to themselves.
    for path, result in zip(options.paths, results, strict=True):
        if options.two_threads and path.is_file():
            benchmark = read_benchmark(path)
            for seconds in options.two_threads:
                _add_our_run(result, benchmark, seconds, options.seed, threads=2)
    options.out.with_suffix(".json").write_text(json.dumps(results), "utf-8")
    print_tables(results)
    if with_curves := [result for result in results if result["curves"]]:
        plot(with_curves, options.out.with_suffix(".png"))


if __name__ == "__main__":
    main()
