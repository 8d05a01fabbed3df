"""Planned against real times, for trips that are each planned from their two ends.

TRIPS has Vehicle, Start, FromLongitude, FromLatitude, ToLongitude, ToLatitude and Seconds. Speeds are learned from the
TRACES of every second vehicle and scored on the trips of the others, and then the other way round.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import lmd_gis
from lmd_gis.formats.writers.arrival_ranges import DRIVING_ERROR, MARGIN
from lmd_gis.kernels.legs import TICKS_PER_SECOND, UNREACHABLE
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.paths.router import EITHER_HEADING, POSE, PoseSet, Router
from lmd_gis.planning.prepare.stages import Stages
from lmd_gis.progress import Progress

ENDS = ["FromLongitude", "FromLatitude", "ToLongitude", "ToLatitude"]
DAYTIME = (8, 19)
TRIPS_PER_TABLE = 128
# Run by another Python, since OSRM needs 3.12 or later.
OSRM_PROGRAM = """
import json, pathlib, subprocess, sys, osrm
streets = pathlib.Path(sys.argv[1])
profile = next(pathlib.Path(osrm.__file__).parents[1].rglob("car.lua"))
base = streets.with_name("streets.osrm")
for words in (["extract", "-p", profile, streets], ["contract", base]):
    subprocess.run([sys.executable, "-m", "osrm", *words], check=True, capture_output=True)
engine = osrm.OSRM(str(base))
def seconds(ends):
    try:
        found = engine.Route(osrm.RouteParameters(coordinates=[tuple(ends[:2]), tuple(ends[2:])]))
        return found["routes"][0]["duration"]
    except RuntimeError:
        return None
print(json.dumps([seconds(ends) for ends in json.load(sys.stdin)]))
"""


def planned(trips: pd.DataFrame, streets: lmd_gis.Streets, **settings: object) -> np.ndarray:
    """Seconds, located and routed as a solve would. NaN where there is no way."""
    points = trips[ENDS].to_numpy().reshape(-1, 2)
    orders = pd.DataFrame(
        {"Name": np.arange(len(points)).astype(str), "Longitude": points[:, 0], "Latitude": points[:, 1]}
    )
    # An order whose street is joined to no depot moves to one that is.
    depot = orders.iloc[[np.abs(points - np.median(points, axis=0)).sum(axis=1).argmin()]].assign(Name="Depot")
    routes = pd.DataFrame({"Name": ["Van"], "StartDepotName": "Depot", "EndDepotName": "Depot"})
    day = {"earliest_route_start_date": trips["Start"].iloc[0][:10], "earliest_route_start_time": "08:00"}
    chosen = lmd_gis.Settings(**day, max_route_total_time=660, **settings)
    stages = Stages()
    project = lmd_gis.Project(orders=orders, depots=depot, routes=routes, settings=chosen, streets=streets)
    located = stages.locate(project, Progress())
    router, places = Router(stages.turns(located.day, located.locator, located.roadway)), located.places[ORDERS]
    poses = np.zeros(len(places), POSE)
    poses["piece"] = located.roadway.piece_at(places["edge"], places["offset"])
    poses["offset"], poses["heading"] = places["offset"], EITHER_HEADING
    parts = np.split(poses, np.arange(0, len(poses), 2 * TRIPS_PER_TABLE)[1:])
    legs = np.concatenate(
        [PoseSet(router, part).full_table(1, Progress()).table[::2, 1::2].diagonal() for part in parts]
    )
    is_driven = (legs != UNREACHABLE) & (poses["piece"].reshape(-1, 2) >= 0).all(axis=1)
    seconds = np.where(is_driven, (legs >> 32) / TICKS_PER_SECOND, np.nan)
    return in_traffic(seconds, clock_of(trips["Start"]), located.traffic) if located.traffic else seconds


def clock_of(times: pd.Series) -> np.ndarray:
    """Seconds since midnight, on the clock that ISO 8601 texts are written in."""
    return pd.to_timedelta(times.str[11:19]).dt.total_seconds().to_numpy()


def in_traffic(seconds: np.ndarray, leaves: np.ndarray, traffic: dict[str, float]) -> np.ndarray:
    begins = np.array([int(clock[:2]) * 3600 + int(clock[3:]) * 60 for clock in traffic])
    bounds = np.concatenate([begins + day * 86_400 for day in range(-1, 3)])
    driven = np.append(0, np.cumsum(np.diff(bounds) / np.tile(list(traffic.values()), 4)[:-1]))
    return np.interp(np.interp(leaves, bounds, driven) + seconds, driven, bounds) - leaves


def by_osrm(trips: pd.DataFrame, streets: Path, python: str) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        words = [python, "-c", OSRM_PROGRAM, shutil.copy(streets, Path(folder) / "streets.osm.pbf")]
        ends = json.dumps(trips[ENDS].to_numpy().tolist())
        return np.array(json.loads(subprocess.check_output(words, input=ends, text=True)), float)


def score(name: str, trips: pd.DataFrame, seconds: np.ndarray) -> None:
    hours, real, figures = clock_of(trips["Start"]) / 3600, trips["Seconds"].to_numpy(), []
    for title, rows in (("daytime", (hours >= DAYTIME[0]) & (hours < DAYTIME[1])), ("all day", hours >= 0)):
        kept = rows & np.isfinite(seconds)
        total, error = seconds[kept].sum() / real[kept].sum(), np.abs(seconds[kept] / real[kept] - 1).mean()
        figures.append(f"{title}, {kept.sum():,} of {rows.sum():,} trips: {total:.3f} of real, error {error:.1%}")
    print(f"{name}: {'; '.join(figures)}", flush=True)


def score_ranges(trips: pd.DataFrame, seconds: np.ndarray) -> None:
    """Each vehicle's daytime trips are added up in turn, as the legs of a route."""
    hours = clock_of(trips["Start"]) / 3600
    legs = trips.assign(Planned=seconds)[(hours >= DAYTIME[0]) & (hours < DAYTIME[1]) & np.isfinite(seconds)]
    sums = legs.sort_values("Start").groupby("Vehicle")[["Planned", "Seconds"]].cumsum()
    off = (sums["Seconds"] - sums["Planned"]) / (DRIVING_ERROR * sums["Planned"] + MARGIN)
    print(f"Customers' ranges: {(off.abs() <= 1).mean():.1%} of {len(off):,} inside, {(off > 1).mean():.1%} after")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("streets", type=Path, metavar="STREETS")
    parser.add_argument("trips", type=Path, metavar="TRIPS")
    parser.add_argument("traces", type=Path, nargs="?", metavar="TRACES", help="a CSV file with a column Vehicle")
    parser.add_argument("--speeds", type=Path, metavar="FILE", help="also score these, learned on another day")
    parser.add_argument("--osrm", nargs="?", const=sys.executable, metavar="PYTHON", help="also score OSRM")
    arguments = parser.parse_args()
    streets, trips = lmd_gis.Streets.from_file(arguments.streets), pd.read_csv(arguments.trips, dtype={"Vehicle": str})
    for model in ("limits", "measured"):
        score(model, trips, seconds := planned(trips, streets, speed_model=model))
    score_ranges(trips, seconds)
    if arguments.speeds:
        score(arguments.speeds.name, trips, planned(trips, streets, learned_speeds=arguments.speeds))
    if arguments.traces:
        traces, seconds = pd.read_csv(arguments.traces, dtype={"Vehicle": str}), np.full(len(trips), np.nan)
        vehicles = sorted({*traces["Vehicle"], *trips["Vehicle"]})
        for half in (vehicles[::2], vehicles[1::2]):
            learned = lmd_gis.learn(traces[~traces["Vehicle"].isin(half)], streets)
            rows = trips["Vehicle"].isin(half).to_numpy()
            seconds[rows] = planned(trips[rows], streets, learned_speeds=learned)
        score("learned from the other vehicles", trips, seconds)
        began, used = time.perf_counter(), time.process_time()
        learned = lmd_gis.learn(arguments.traces, streets)
        print(f"Learning from all: {time.perf_counter() - began:.1f} s, {time.process_time() - used:.1f} s of CPU")
        print(learned.text)
    if arguments.osrm:
        score("OSRM", trips, by_osrm(trips, arguments.streets, arguments.osrm))


if __name__ == "__main__":
    main()
