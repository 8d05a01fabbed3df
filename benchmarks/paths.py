"""Preparing a street file and measuring a table of legs, beside OSRM (which needs Python 3.12 or later)."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter

import numba
import numpy as np

import lmd_gis
from lmd_gis.paths import searches
from lmd_gis.planning.first_compile import compile_kernels
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.streets import cache


@contextmanager
def timed(name: str) -> Iterator[None]:
    began = perf_counter()
    yield
    print(f"{name}: {perf_counter() - began:.2f} s", flush=True)


def vector_instructions() -> Counter[str]:
    """How often the machine code of the table's sweep adds packed 64-bit integers, by kind of register."""
    fresh = numba.njit(nogil=True, error_model="numpy")(searches.fill_table.function)
    fresh.compile(searches.fill_table.signatures[0])
    code = fresh.inspect_asm(fresh.signatures[0])
    return Counter(re.findall(r"paddq\s.*%([xyz]mm)\d+", code) + re.findall(r"add\s+v\d+\.(2d)", code))


def time_osrm(project: lmd_gis.Project, folder: Path) -> None:
    """Its customisable pipeline is the like of ours. Its full contraction is slower to make, and faster to ask."""
    import osrm

    streets, base = shutil.copy(project.settings.streets, folder / "streets.osm.pbf"), str(folder / "streets.osrm")
    profile = next(Path(osrm.__file__).parents[1].rglob("car.lua"))
    steps = {"extract": ["-p", profile, streets], "partition": [base], "customize": [base], "contract": [base]}

    def run(threads: int, *names: str) -> None:
        with timed(f"OSRM, {' + '.join(names)}, threads: {threads}"):
            for name in names:
                words = [sys.executable, "-m", "osrm", name, "--threads", str(threads), *steps[name]]
                subprocess.run(words, check=True, capture_output=True)

    cores = os.cpu_count() or 1
    for threads in sorted({1, cores}):
        run(threads, "extract", "partition", "customize")
    run(cores, "customize")
    run(cores, "extract", "contract")
    engine = osrm.OSRM(base)
    points = list(map(tuple, np.column_stack([project.orders.geometry.x, project.orders.geometry.y]).tolist()))
    with timed("OSRM, the table of times and distances when fully contracted, 1 thread"):
        engine.Table(osrm.TableParameters(coordinates=points, annotations=["duration", "distance"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("--stops", type=int, default=4000)
    arguments = parser.parse_args()
    project = lmd_gis.load(arguments.day)
    project = project.replace(orders=project.orders.head(arguments.stops))
    compile_kernels()
    with tempfile.TemporaryDirectory() as name:
        folder, planner = Path(name), Planner()
        cache.cache_folder = lambda kind: folder / kind
        planner.prepare(project, Progress(), threads=1)
        seconds = planner.stages.seconds
        print(f"lmd-gis, from the file to ready, 1 thread: {seconds['streets']:.2f} s")
        print(f"lmd-gis, checking, locating and the table, 1 thread: {seconds['locate'] + seconds['matrix']:.2f} s")
        print(f"Vector additions in the sweep: {dict(vector_instructions()) or 'none'}")
        time_osrm(project, folder)


if __name__ == "__main__":
    main()
