"""The search's speed on a plain day, and with each rule switched on alone."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import lmd_gis
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress

from make_day import with_windows
from mixed_fleet import BIKE, with_bikes, with_pairs
from ours import run_ours
from rush_hour import RUSH_HOURS


def variants(day: Path) -> Iterator[tuple[str, lmd_gis.Project]]:
    plain, random = lmd_gis.load(day), np.random.default_rng(1)
    orders, routes = plain.orders, plain.routes
    hard, is_third = with_windows(orders, 0.4, random), np.arange(len(orders)) % 3 == 0
    yield "None", plain
    yield "Hard windows on 40% of the orders", plain.replace(orders=hard)
    yield "The same, but lateness is allowed", plain.replace(orders=hard.drop(columns="MaxViolationTime"))
    morning = hard["TimeWindowEnd"].isin(["11:00", "12:00"])
    second = {"TimeWindowStart2": "14:00", "TimeWindowEnd2": "16:00", "MaxViolationTime2": 0}
    twice = hard.assign(**{name: pd.Series(value, orders.index).where(morning) for name, value in second.items()})
    yield "Hard windows, a third of them with a second", plain.replace(orders=twice)
    lunch = {"RouteName": routes["Name"], "ServiceTime": 30, "TimeWindowStart": "12:00", "TimeWindowEnd": "13:00"}
    yield "A break on each route", plain.replace(breaks=pd.DataFrame(lunch))
    yield "Pickups at a third of the orders", plain.replace(orders=orders.assign(PickupQuantity_1=5 * is_third))
    yield (
        "A tenth of the orders in pairs",
        with_pairs(plain.replace(orders=orders.assign(TimeWindowStart=None)), 1, None),
    )
    reloads = pd.DataFrame({"RouteName": routes["Name"], "DepotName": routes["StartDepotName"], "ServiceTime": 10})
    yield "Smaller vans that reload", plain.replace(routes=routes.assign(Capacity_1=300), route_renewals=reloads)
    yield "Half the fleet bikes that reload", with_bikes(plain, BIKE)
    yield "Rush hours", lmd_gis.load(day, traffic=RUSH_HOURS)
    yield "Time to turn round", lmd_gis.load(day, turn_round_time=0.5)
    yield "Tidiness", lmd_gis.load(day, tidiness=0.3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path, help="one without windows")
    parser.add_argument("--seconds", type=float, default=5)
    options, planner = parser.parse_args(), Planner()
    print("| Rule | An iteration | Unassigned |\n|---|---|---|")
    for name, project in variants(options.day):
        instance = planner.prepare(project, Progress()).instance
        run = run_ours(instance, options.seconds, seed=1)
        left = len(project.orders) - sum(len(route.orders) for route in run.routes)
        print(f"| {name} | {1e6 / run.speed:.0f} µs | {left} |", flush=True)


if __name__ == "__main__":
    main()
