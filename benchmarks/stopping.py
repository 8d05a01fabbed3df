"""A long search that is stopped early, beside a short one that ends by itself."""

import argparse
from pathlib import Path
from statistics import fmean

import lmd_gis
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress

from instances import read_benchmark
from ours import objective_of, run_ours


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help=".vrp files, and folders that are days")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--stop", type=float, default=10)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    print(f"| Problem | Stopped, above a search of {options.stop:g} s | Longest wait after Stop |\n|---|---|---|")
    for path in options.paths:
        instance = (
            Planner().prepare(lmd_gis.load(path), Progress()) if path.is_dir() else read_benchmark(path)
        ).instance
        gaps, waits = [], []
        for seed in options.seeds:
            short = run_ours(instance, options.stop, seed, options.threads)
            stopped = run_ours(instance, options.seconds, seed, options.threads, options.stop)
            gaps.append(objective_of(instance, stopped.routes) / objective_of(instance, short.routes) - 1)
            waits.append(stopped.took - options.stop)
        print(f"| {path.stem} | {fmean(gaps):+.2%} | {max(waits):.2f} s |", flush=True)


if __name__ == "__main__":
    main()
