"""What tidiness and balance buy on a day, and what they cost."""

import argparse
from pathlib import Path

import lmd_gis


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    print("| Setting | Routes | Cost | Overlap | Time spread |\n|---|---|---|---|---|")
    for settings in ({}, {"tidiness": 0.3}, {"tidiness": 1}, {"balance": 1}):
        found = lmd_gis.solve(lmd_gis.load(arguments.day, **settings), time_limit=arguments.seconds, threads=1).summary
        name = ", ".join(f"{key} {value}" for key, value in settings.items()) or "neither"
        measures = f"{found['overlap']:.1%} | {found['time_spread']:.1%}"
        print(f"| {name} | {found['routes_used']} | {found['total_cost']:,.0f} | {measures} |", flush=True)


if __name__ == "__main__":
    main()
