"""A day with half its vans turned into small bikes that reload, and a tenth of its orders paired."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import lmd_gis

BIKE, RELOADING_MINUTES = {"TravelMode": "bike", "Capacity_1": 120}, 10
CHEAP = {"FixedCost": 20, "CostPerUnitTime": 0.35, "CostPerUnitDistance": 0.03}


def with_bikes(project: lmd_gis.Project, bike: dict) -> lmd_gis.Project:
    routes = project.routes.assign(TravelMode="van")
    bikes = routes.index[len(routes) // 2 :]
    routes.loc[bikes, "Name"] = [f"Bike-{number:03d}" for number in range(1, len(bikes) + 1)]
    routes.loc[bikes, list(bike)] = list(bike.values())
    renewals = routes.loc[bikes, ["Name", "StartDepotName"]].set_axis(["RouteName", "DepotName"], axis=1)
    return project.replace(routes=routes, route_renewals=renewals.assign(ServiceTime=RELOADING_MINUTES))


def with_pairs(project: lmd_gis.Project, seed: int, ride: float | None) -> lmd_gis.Project:
    """Of any two orders, however far apart, the earlier window first. `ride` holds unless both have one."""
    orders, pairs = project.orders.assign(PickupQuantity_1=np.nan), []
    for two in np.random.default_rng(seed).choice(orders.index, (len(orders) // 20, 2), replace=False):
        opens = orders["TimeWindowStart"][two]
        first, second = opens.astype(str).sort_values().index if opens.notna().all() else two
        orders.loc[first, ["PickupQuantity_1", "DeliveryQuantity_1"]] = orders["DeliveryQuantity_1"][second], np.nan
        pairs.append((*orders["Name"][[first, second]], None if opens.notna().all() else ride))
    columns = ["FirstOrderName", "SecondOrderName", "MaxTransitTime"]
    return project.replace(orders=orders, order_pairs=pd.DataFrame(pairs, columns=columns))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("--seconds", nargs="+", type=float, default=[10, 300])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1], help="of the search")
    parser.add_argument("--pairing", type=int, default=1, help="the seed that draws the pairs")
    parser.add_argument("--ride", type=float, help="the pairs' MaxTransitTime")
    parser.add_argument("--cheap-bikes", action="store_true", help="they cost less than the vans that they replace")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--out", type=Path, help="save the last plan as a project")
    options = parser.parse_args()
    project = with_bikes(lmd_gis.load(options.day), BIKE | CHEAP if options.cheap_bikes else BIKE)
    project = with_pairs(project, options.pairing, options.ride)
    print("| Seconds | Seed | Unassigned | Objective | Routes | Reloads |\n" + "|---" * 6 + "|")
    for seconds in options.seconds:
        for seed in options.seeds:
            plan = lmd_gis.solve(project, time_limit=seconds, seed=seed, threads=options.threads)
            figures = [plan.summary[name] for name in ("unassigned", "objective", "routes_used")]
            figures = [seconds, seed, *figures, plan.routes["RenewalCount"].sum()]
            print(f"| {' | '.join(f'{figure:,.0f}' for figure in figures)} |", flush=True)
    if options.out:
        lmd_gis.save(plan, options.out)


if __name__ == "__main__":
    main()
