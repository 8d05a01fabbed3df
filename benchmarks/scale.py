"""Time and memory as a day grows."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

import lmd_gis
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress

from make_day import write_day
from ours import run_ours


def measure(*words: object) -> tuple[float, float]:
    """The seconds and the peak gigabytes of one run of the command."""
    began, peak = time.perf_counter(), 0
    child = psutil.Popen(
        [sys.executable, "-m", "lmd_gis", *map(str, words)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while child.poll() is None:
        peak = max(peak, child.memory_info().rss)
        time.sleep(0.02)
    if child.returncode:
        raise SystemExit(f"lmd-gis {words[0]} failed with exit code {child.returncode}.")
    return time.perf_counter() - began, peak / 2**30


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("streets", type=Path)
    parser.add_argument("counts", nargs="+", type=int)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--check-only", action="store_true")
    arguments = parser.parse_args()
    for count in arguments.counts:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            write_day(arguments.streets, folder, count)
            if arguments.check_only:
                print(f"{count:,} orders: read and checked in {measure('check', folder)[0]:.1f} s")
                continue
            seconds, memory = measure("solve", folder, "--out", folder / "out", "--time-limit", arguments.seconds)
            summary = json.loads((folder / "out" / "summary.json").read_text("utf-8"))
            outside = seconds - summary["seconds"]["search"]
            print(
                f"{count:,} orders: {summary['unassigned']} unassigned, {seconds:.1f} s in all, "
                f"{outside:.1f} s outside the search, {memory:.2f} GB"
            )
            instance = Planner().prepare(lmd_gis.load(folder), Progress(), threads=2).instance
            speed = run_ours(instance, arguments.seconds, seed=1).speed
            print(f"  {1e6 / speed:.1f} µs an iteration on one thread", flush=True)


if __name__ == "__main__":
    main()
