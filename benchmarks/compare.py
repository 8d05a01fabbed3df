"""Run lmd-gis and its peers in turn, on published instances and on days. Prints tables, and plots cost against time."""

import argparse
import json
import math
import multiprocessing
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

import lmd_gis
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.solver.instance import Instance

from instances import Benchmark, read_benchmark
from ours import Curve, Run, objective_of, run_ours
from peers import in_whole_units, pyvrp_on_day, run_pyvrp, vroom_on_day, vroom_on_pairs

Result = dict[str, Any]  # a problem's name and family, its figures for each seed, and the first seed's curves

# VROOM is ended after this many times its limit.
_VROOM_PATIENCE = 2


def _name(seconds: float, threads: int = 1) -> str:
    return f"lmd-gis {seconds:g} s" + (f", {threads} threads" if threads > 1 else "")


def _note(result: Result, name: str, figure: float, curve: Curve | None = None) -> None:
    result["figures"].setdefault(name, []).append(figure)
    if curve:
        result["curves"].setdefault(name, curve)


def _new_result(path: Path) -> Result:
    family = "days" if path.is_dir() else path.parent.name
    return {"name": path.stem, "family": family, "figures": {}, "curves": {}, "overrun": 0.0}


def _our_run(result: Result, instance: Instance, seconds: float, seed: int, threads: int = 1) -> Run:
    run = run_ours(instance, seconds, seed, threads)
    result["overrun"] = max(result["overrun"], run.took - seconds)
    return run


def _note_gap(result: Result, name: str, cost: float, curve: Curve | None = None) -> None:
    """Costs are in the solvers' units, and gaps in percent."""
    reference = result["reference"]
    _note(result, name, 100 * (cost / reference - 1), [(at, 100 * (each / reference - 1)) for at, each in curve or ()])


def _add_our_runs(result: Result, benchmark: Benchmark, limits: list[float], seeds: list[int], threads: int) -> None:
    for seconds, seed in product(limits, seeds):
        run = _our_run(result, benchmark.instance, seconds, seed, threads)
        cost = benchmark.cost_of(benchmark.solution_of(run.routes)) * benchmark.scale
        _note_gap(result, _name(seconds, threads), cost, run.curve)


def on_instance(path: Path, options: argparse.Namespace) -> Result:
    """Without a published solution, gaps are to PyVRP's mean cost."""
    benchmark, result, longest = read_benchmark(path), _new_result(path), options.peer_seconds
    runs = [run_pyvrp(benchmark.data, longest, seed) for seed in options.peer_seeds]
    costs, known = [benchmark.cost_of(best) * benchmark.scale for best, _ in runs], benchmark.best_known
    result["reference"] = known.cost * benchmark.scale if known else fmean(costs)
    result["unit"] = "% above the best known" if known else "% above PyVRP"
    _add_our_runs(result, benchmark, options.seconds, options.seeds, threads=1)
    for cost, (_, curve) in zip(costs, runs, strict=True):
        for seconds in (each for each in options.seconds if each < longest):
            by_then = min((each for at, each in curve if at <= seconds), default=math.inf)
            _note_gap(result, f"PyVRP {seconds:g} s", by_then)
        _note_gap(result, f"PyVRP {longest:g} s", cost, curve)
    return result


def on_paired_instance(path: Path, options: argparse.Namespace) -> Result:
    """Vehicles count first, so there is no curve."""
    benchmark, result, seconds = read_benchmark(path), _new_result(path), options.peer_seconds
    found = [
        (_name(limit), benchmark.solution_of(_our_run(result, benchmark.instance, limit, seed).routes))
        for limit, seed in product(options.seconds, options.seeds)
    ]
    found += [(f"PyVRP {seconds:g} s", run_pyvrp(benchmark.data, seconds, seed)[0]) for seed in options.peer_seeds]
    if tried := [vroom_on_pairs(benchmark.data, seconds, level) for level in options.vroom]:
        best = min(tried, key=lambda it: (not it.is_complete(), it.num_routes(), it.distance()))
        found.append((f"VROOM {seconds:g} s", best))
    for name, solution in found:
        cost = benchmark.cost_of(solution)
        _note(result, f"{name}: vehicles", solution.num_routes() if cost < math.inf else math.inf)
        _note(result, f"{name}: cost", cost)
    return result | {"unit": "vehicles count first"}


def _vroom_if_it_ends(instance: Instance, seconds: float, level: int) -> tuple[float, float]:
    with multiprocessing.get_context("spawn").Pool(1) as child:
        try:
            return child.apply_async(vroom_on_day, (instance, seconds, level)).get(_VROOM_PATIENCE * seconds)
        except multiprocessing.TimeoutError:
            return math.inf, math.inf


def on_day(path: Path, options: argparse.Namespace) -> Result:
    instance = in_whole_units(Planner().prepare(lmd_gis.load(path), Progress()).instance)
    result, longest = _new_result(path), options.peer_seconds
    for seconds, seed in product(options.seconds, options.seeds):
        run = _our_run(result, instance, seconds, seed)
        _note(result, _name(seconds), objective_of(instance, run.routes), run.curve)
    for seed in options.peer_seeds:
        _note(result, f"PyVRP {longest:g} s", *pyvrp_on_day(instance, longest, seed))
    if tried := [(*_vroom_if_it_ends(instance, longest, level), level) for level in options.vroom]:
        for name, figure in zip((f"VROOM {longest:g} s", "its seconds", "its level"), min(tried), strict=True):
            _note(result, name, figure)
    return result | {"unit": "cost"}


def print_tables(results: list[Result]) -> None:
    """Each cell has the mean of the seeds, and their range. "inf" is a run without a legal plan for every order."""

    def cell(values: list[float]) -> str:
        mean, low, high = (
            f"{each:,.{2 if abs(each) < 1000 else 0}f}" for each in (fmean(values), min(values), max(values))
        )
        return mean if len(values) == 1 else f"{mean} ({low} to {high})"

    families = defaultdict(list)
    for result in results:
        families[result["family"], result["unit"]].append(result)
    for (family, unit), members in families.items():
        columns, rows = list(members[0]["figures"]), {member["name"]: member["figures"] for member in members}
        if family != "days":
            by_seed = {name: zip(*(row[name] for row in rows.values()), strict=True) for name in columns}
            rows["mean"] = {name: list(map(fmean, by_seed[name])) for name in columns}
        print(f"\n| {family}, {unit} | {' | '.join(columns)} |")
        print("|---" * (len(columns) + 1) + "|")
        for name, row in rows.items():
            print(f"| {name} | {' | '.join(cell(row[column]) for column in columns)} |")
    print(f"\nlmd-gis ended at most {max(result['overrun'] for result in results):.2f} s after its limit.")


def plot(results: list[Result], path: Path) -> None:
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
        axes.set_ylabel(result["unit"])
        axes.legend(fontsize=7)
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "paths", nargs="+", type=Path, help=".vrp files, .txt files of pairs, and folders that are days"
    )
    parser.add_argument("--seconds", nargs="*", type=float, default=[10], help="our limits on one thread")
    parser.add_argument("--two-threads", nargs="*", type=float, default=[], metavar="SECONDS", help="on .vrp files")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--peer-seconds", type=float, default=60)
    parser.add_argument("--peer-seeds", nargs="+", type=int, default=[1])
    parser.add_argument(
        "--vroom", nargs="+", type=int, default=[], metavar="LEVEL", help="on pairs and days, the best of these counts"
    )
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
        if options.two_threads and path.suffix == ".vrp":
            _add_our_runs(result, read_benchmark(path), options.two_threads, options.seeds, threads=2)
    options.out.with_suffix(".json").write_text(json.dumps(results), "utf-8")
    print_tables(results)
    if with_curves := [result for result in results if result["curves"]]:
        plot(with_curves, options.out.with_suffix(".png"))


if __name__ == "__main__":
    main()
