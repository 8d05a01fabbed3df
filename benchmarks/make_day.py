"""Write a day of invented parcel orders on any street file. A seed repeats it."""

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd

import lmd_gis
from lmd_gis.model.settings import read_settings
from lmd_gis.progress import Progress
from lmd_gis.streets.network import build
from lmd_gis.streets.network.edges import Network
from lmd_gis.streets.network.measured_speeds import STREET_CLASSES
from lmd_gis.streets.network.tag_rules import Mode

VAN = {"StartDepotName": "Hub", "EndDepotName": "Hub", "Capacity_1": 900}
VAN |= {"FixedCost": 60, "CostPerUnitTime": 0.42, "CostPerUnitDistance": 0.28}
SETTINGS = {"earliest_route_start_date": "2026-06-02", "earliest_route_start_time": "08:00"}
SETTINGS |= {"max_route_total_time": 510, "distance_units": "kilometers"}
_HOME_STREETS = [STREET_CLASSES.index(name) for name in ("residential", "living_street", "tertiary", "unclassified")]
# Enough vans for all, with some left over.
_ORDERS_PER_VAN = 70
_NEIGHBOURHOODS, _NEIGHBOURHOOD_METERS = 40, 1000


def _places(network: Network, count: int, random: np.random.Generator) -> np.ndarray:
    """Along two-way streets with homes, and denser in some neighbourhoods."""
    edges = np.flatnonzero(network.stoppable & network.open.all(axis=1) & np.isin(network.street_class, _HOME_STREETS))
    middles, lengths = network.plane_position(edges, network.length[edges] / 2), network.length[edges]
    centres = random.choice(middles, _NEIGHBOURHOODS)
    nearness = sum(np.exp(-((np.hypot(*(middles - centre).T) / _NEIGHBOURHOOD_METERS) ** 2)) for centre in centres)
    weights = lengths * (nearness + 0.02)
    chosen = random.choice(edges, count, p=weights / weights.sum())
    return network.position(chosen, random.uniform(0.1, 0.9, count) * network.length[chosen]).round(7)


def with_windows(orders: pd.DataFrame, share: float, random: np.random.Generator) -> pd.DataFrame:
    """Hard ones of two hours, which open from 09:00 to 14:00."""
    opens = pd.Series(random.integers(9, 15, len(orders))).where(random.random(len(orders)) < share)
    start, end = ((opens + hours).map("{:02.0f}:00".format, "ignore") for hours in (0, 2))
    return orders.assign(TimeWindowStart=start, TimeWindowEnd=end, MaxViolationTime=opens * 0)


def write_day(streets: Path, folder: Path, count: int, windows: float = 0, seed: int = 1) -> None:
    random, mode = np.random.default_rng(seed), Mode.of(read_settings(SETTINGS)[0])
    places = _places(
        build.unpack_network(build.packed_network(lmd_gis.Streets.from_file(streets), mode, Progress())), count, random
    )
    orders = pd.DataFrame({"Name": [f"O-{n + 1:05d}" for n in range(count)], "Longitude": places[:, 0]})
    orders = orders.assign(
        Latitude=places[:, 1],
        ServiceTime=random.integers(6, 16, count) / 4,
        DeliveryQuantity_1=random.geometric(0.15, count),
    )
    middle = places[np.abs(places - np.median(places, axis=0)).sum(axis=1).argmin()]
    tables = {
        "Orders": with_windows(orders, windows, random) if windows else orders,
        "Depots": pd.DataFrame({"Name": ["Hub"], "Longitude": middle[0], "Latitude": middle[1]}),
        "Routes": pd.DataFrame({"Name": [f"Van-{n + 1:03d}" for n in range(count // _ORDERS_PER_VAN + 1)]} | VAN),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    settings = SETTINGS | {"streets": str(streets.resolve())}
    lines = (f"{name} = {json.dumps(value, ensure_ascii=False)}\n" for name, value in settings.items())
    (folder / "settings.toml").write_text("".join(lines), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("streets", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--orders", type=int, default=1000)
    parser.add_argument("--windows", type=float, default=0, help="the share of the orders that have one")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    write_day(options.streets, options.folder, options.orders, options.windows, options.seed)


if __name__ == "__main__":
    main()
