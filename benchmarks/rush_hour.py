"""What it is worth to plan a day with its traffic, and what that costs in speed."""

import argparse
from pathlib import Path

import lmd_gis
from lmd_gis.planning.planner import Planner
from lmd_gis.planning.prepare.solver_input import MINUTE
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.schedule import evaluate

from ours import run_ours

RUSH_HOURS = {"00:00": 0.8, "07:30": 1.5, "09:30": 1, "16:30": 1.4, "18:30": 0.9}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    arguments, planner = parser.parse_args(), Planner()
    blind, seeing = (
        planner.prepare(lmd_gis.load(arguments.day, traffic=traffic), Progress()).instance
        for traffic in (None, RUSH_HOURS)
    )
    print("| Planned | Iterations a second | Served | Cost | Late orders | Minutes late | Objective |")
    print("|---" * 7 + "|")
    for name, instance in (("without traffic", blind), ("with it", seeing)):
        routes, _, speed, _ = run_ours(instance, arguments.seconds, arguments.seed)
        driven = [evaluate(seeing, route) for route in routes]
        late = [visit.times.late / MINUTE for schedule in driven for visit in schedule.services]
        figures = [speed, len(late), sum(schedule.cost for schedule in driven), sum(map(bool, late)), sum(late)]
        figures.append(sum(schedule.objective for schedule in driven))
        print(f"| {name} | {' | '.join(f'{figure:,.0f}' for figure in figures)} |", flush=True)


if __name__ == "__main__":
    main()
