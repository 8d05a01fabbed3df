"""Write eight instances that nobody has tuned on, in the manner of the published ones. A seed repeats them."""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import vrplib


class Kind(NamedTuple):
    stops: int
    clustered: float  # the share of the stops that lie in clusters
    capacity: int
    day: int = 0  # its length, or 0 without windows
    service: int = 0
    with_window: float = 0.0  # the share of the stops that have one
    window: int = 0


# The first six follow Gehring and Homberger's classes: routes of about 10 stops in class 1, and 30 to 50 in class 2.
KINDS = {
    "C1": Kind(1000, 1.0, 200, 1824, 90, 0.5, 240),
    "C2": Kind(1000, 1.0, 700, 3914, 90, 0.75, 480),
    "R1": Kind(1000, 0.0, 200, 1925, 10, 1.0, 30),
    "R2": Kind(1000, 0.0, 1000, 7697, 10, 0.5, 240),
    "RC1": Kind(1000, 0.5, 200, 1821, 10, 0.5, 60),
    "RC2": Kind(1000, 0.5, 1000, 7284, 10, 1.0, 480),
    "X-short": Kind(1000, 0.5, 160),
    "X-long": Kind(1500, 0.0, 1200),
}
_SIDE, _STOPS_PER_CLUSTER = 500, 25


def _places(kind: Kind, random: np.random.Generator) -> np.ndarray:
    """The depot's comes first."""
    places, count = random.uniform(0, _SIDE, (kind.stops, 2)), int(kind.clustered * kind.stops)
    centres = random.uniform(0, _SIDE, (count // _STOPS_PER_CLUSTER, 2))
    places[:count] = random.normal(random.choice(centres, count), _SIDE / 50) if count else 0
    return np.vstack([[_SIDE / 2] * 2, places.clip(0, _SIDE)]).round().astype(int)


def _windows(kind: Kind, places: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Each can be kept by a vehicle that serves nothing else."""
    drive = np.ceil(np.hypot(*(places[1:] - places[0]).T))
    last = kind.day - kind.service - drive
    middle = random.uniform(drive, last)
    half = np.where(random.random(kind.stops) < kind.with_window, kind.window / 2, np.inf)
    windows = np.column_stack([np.maximum(middle - half, 0), np.minimum(middle + half, last)])
    return np.vstack([[0, kind.day], windows]).round().astype(int)


def write_instance(path: Path, kind: Kind, random: np.random.Generator) -> None:
    places = _places(kind, random)
    fields = {"NAME": path.stem, "TYPE": "VRPTW" if kind.day else "CVRP", "DIMENSION": len(places)}
    fields |= {"VEHICLES": kind.stops // 4, "CAPACITY": kind.capacity, "SERVICE_TIME": kind.service}
    fields |= {"EDGE_WEIGHT_TYPE": "EUC_2D", "NODE_COORD_SECTION": places}
    fields["DEMAND_SECTION"] = [0, *random.integers(1, 36, kind.stops)]
    if kind.day:
        fields["TIME_WINDOW_SECTION"] = _windows(kind, places, random)
    vrplib.write_instance(path, fields | {"DEPOT_SECTION": [1, -1]})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(arguments.seed)
    for name, kind in KINDS.items():
        write_instance(arguments.folder / f"{name}-{arguments.seed}.vrp", kind, random)


if __name__ == "__main__":
    main()
