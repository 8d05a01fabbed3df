"""Solve one published instance with the solver and defaults of `lmd-gis solve`, and check the result with PyVRP."""

import argparse
import math
import sys
from pathlib import Path

from lmd_gis.planning.planner import compile_solver
from lmd_gis.solver.search.budget import Limits
from lmd_gis.solver.search.outer_loop import find_routes

from instances import read_benchmark


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("--seconds", type=float, default=10, help="construction included; reading and compiling not")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--sol", type=Path, help="write a VRPLIB solution")
    arguments = parser.parse_args()
    benchmark = read_benchmark(arguments.file)
    compile_solver()
    routes = find_routes(benchmark.instance, Limits(arguments.seconds, None, arguments.seed, arguments.threads))
    solution = benchmark.solution_of(routes)
    cost = benchmark.cost_of(solution)
    if arguments.sol:
        sequences = [benchmark.nodes_of(route) for route in solution.routes()]
        if benchmark.lists_vehicles:
            by_vehicle = {route.vehicle: nodes for route, nodes in zip(routes, sequences, strict=True)}
            sequences = [by_vehicle.get(vehicle, []) for vehicle in range(len(benchmark.vehicle_types))]
        lines = [f"Route #{k}: {' '.join(map(str, nodes))}" for k, nodes in enumerate(sequences, 1)]
        arguments.sol.write_text("\n".join([*lines, f"Cost: {cost:.10g}", ""]), "utf-8")
    best = benchmark.best_known
    gap = f", {100 * (cost / best.cost - 1):.2f}% above the best known, which has {best.routes}" if best else ""
    print(f"{arguments.file.stem}: {cost:.10g} with {len(routes)} routes{gap}")
    return int(math.isinf(cost))


if __name__ == "__main__":
    sys.exit(main())
