"""Preparing a street file and measuring a table of legs, beside OSRM (which needs Python 3.12 or later)."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter

import numpy as np
import psutil

import lmd_gis
from lmd_gis.planning.first_compile import compile_kernels
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.streets import cache


@contextmanager
def timed(name: str) -> Iterator[None]:
    began = perf_counter()
    yield
    print(f"{name}: {perf_counter() - began:.2f} s", flush=True)


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Both sides read their file on threads of their own, which only this holds to a number. macOS cannot."""
    process = psutil.Process()
    usual = process.cpu_affinity()
    process.cpu_affinity(usual[:count])
    try:
        yield
    finally:
        process.cpu_affinity(usual)


def time_ours(project: lmd_gis.Project, folder: Path, cores: int) -> None:
    planner = Planner()
    cache.cache_folder = lambda kind: folder / f"{kind}-{cores}"
    planner.prepare(project, Progress(), threads=cores)
    first = dict(planner.stages.seconds)
    print(f"lmd-gis, from the file to ready: {first['streets']:.2f} s")
    print(f"lmd-gis, checking, locating and the table: {first['locate'] + first['matrix']:.2f} s")
    closed = project.replace(point_barriers=project.orders[["Name", "geometry"]].head(1))
    planner.prepare(closed, Progress(), threads=cores, for_search=False)
    print(f"lmd-gis, new weights: {planner.stages.seconds['streets'] - first['streets']:.2f} s")


def time_osrm(project: lmd_gis.Project, folder: Path, cores: int, contracts: bool) -> None:
    """Its customisable pipeline is the like of ours. Its full contraction is slower to make, and faster to ask."""
    import osrm

    streets, base = shutil.copy(project.settings.streets, folder / "streets.osm.pbf"), str(folder / "streets.osrm")
    profile = next(Path(osrm.__file__).parents[1].rglob("car.lua"))
    steps = {"extract": ["-p", profile, streets], "partition": [base], "customize": [base], "contract": [base]}

    def run(*names: str) -> None:
        with timed(f"OSRM, {' + '.join(names)}"):
            for name in names:
                words = [sys.executable, "-m", "osrm", name, "--threads", str(cores), *steps[name]]
                subprocess.run(words, check=True, capture_output=True)

    run("extract", "partition", "customize")
    run("customize")
    if contracts:
        run("extract", "contract")
        engine = osrm.OSRM(base)
        points = list(map(tuple, np.column_stack([project.orders.geometry.x, project.orders.geometry.y]).tolist()))
        with timed("OSRM, the table when fully contracted, which has one thread"):
            engine.Table(osrm.TableParameters(coordinates=points, annotations=["duration", "distance"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("--stops", type=int, default=4000)
    parser.add_argument("--cores", nargs="+", type=int, default=[1, 2])
    arguments = parser.parse_args()
    project = lmd_gis.load(arguments.day)
    project = project.replace(orders=project.orders.head(arguments.stops))
    compile_kernels()
    with tempfile.TemporaryDirectory() as name:
        for cores in arguments.cores:
            print(f"Cores: {cores}")
            with on_cores(cores):
                time_ours(project, Path(name), cores)
                time_osrm(project, Path(name), cores, contracts=cores == max(arguments.cores))


if __name__ == "__main__":
    main()
