"""Small days whose answers follow from the rules by hand. Each case's `why` gives the reasoning."""

import csv
import json
import shutil
import tomllib
from datetime import datetime, time
from pathlib import Path

import numpy as np
import pytest
import shapely
import tomli_w

from lmd_gis.streets.geometry import meters_per_unit, shapes_to_plane

CASES = Path(__file__).parent / "cases"
SETTINGS = {"maxspeed_factor": 1, "turn_delays": False, "max_route_total_time": 480}
SETTINGS |= {"earliest_route_start_date": "2026-06-01", "earliest_route_start_time": "08:00"}
MARGINS = {"SnapX": 3e-5, "SnapY": 2e-5, "PosAlong": 0.002, "DistanceToNetworkInMeters": 0.5}


def all_cases():
    for path in sorted(CASES.glob("*.toml")):
        for case in tomllib.loads(path.read_text("utf-8"))["case"]:
            yield pytest.param(case, id=f"{path.stem}/{case['name']}")


def rows_of(path):
    if not path.exists():
        return []
    if path.suffix == ".csv":
        with path.open(encoding="utf-8", newline="") as stream:
            return list(csv.DictReader(stream))
    return [
        item["properties"] | {"shape": item["geometry"]} for item in json.loads(path.read_text("utf-8"))["features"]
    ]


def results_in(out):
    def by(key, *patterns):
        return {str(row.get(key)): row for pattern in patterns for path in out.glob(pattern) for row in rows_of(path)}

    visits = {}
    for row in rows_of(out / "DepotVisits.csv"):
        own = visits.setdefault(row["RouteName"], {})
        own[{"1": "start", "2": "end", "3": f"renewal{len(own.keys() - {'start'}) + 1}"}[row["VisitType"]]] = row
    found = {name.lower(): by("Name", f"{name}.csv") for name in ("Orders", "Routes", "Depots")}
    found |= {"lines": by("Name", "Routes.geojson"), "barriers": by("Name", "*Barriers.geojson")}
    found |= {"breaks": by("RouteName", "Breaks.csv"), "summary": json.loads((out / "summary.json").read_text("utf-8"))}
    return found | {"visits": visits, "rows": {p.name: len(rows_of(p)) for p in out.glob("[A-Z]*")}}


def mentions(text, phrases):
    return all(any(word.lower() in text.lower() for word in np.atleast_1d(phrase)) for phrase in phrases)


def agrees(name, wanted, found):
    found = "" if found is None else found
    if isinstance(wanted, dict):
        size = len(found) if isinstance(found, list) else found
        tests = {
            "min": lambda least: float(size) >= least,
            "max": lambda most: float(size) <= most,
            "one_of": lambda options: any(agrees(name, option, found) for option in options),
            "not": lambda other: not agrees(name, other, found),
            "contains": lambda phrases: mentions(str(found), phrases),
        }
        return all(tests[test](argument) for test, argument in wanted.items())
    if isinstance(wanted, str | list) or found == "":
        return wanted == found
    if isinstance(wanted, datetime | time):
        moment = datetime.fromisoformat(found)
        wanted = datetime.combine(moment.date(), wanted) if isinstance(wanted, time) else wanted
        wanted = wanted.replace(tzinfo=wanted.tzinfo or moment.tzinfo)
        return moment.utcoffset() == wanted.utcoffset() and abs((moment - wanted).total_seconds()) <= 3
    is_exact = any(word in name for word in ("Sequence", "Source", "Count"))
    return abs(float(found) - wanted) <= (0 if is_exact else MARGINS.get(name, 0.02 + 0.005 * abs(wanted)))


def check(expected, found, path=""):
    for name, wanted in expected.items():
        if name == "Violated":
            codes = [code for n in range(1, 5) if (code := found[f"ViolatedConstraint_{n}"])] or [""]
            for code in wanted if isinstance(wanted, list) else [wanted]:
                assert any(agrees(name, code, each) for each in codes), f"{path}: {code} is not among {codes}"
        elif name in ("Passes", "Avoids"):
            line = shapes_to_plane(shapely.geometry.shape(found["shape"]))
            for point in wanted:
                meters = line.distance(shapes_to_plane(shapely.Point(point))) * meters_per_unit(point[1])
                assert (meters <= 10) == (name == "Passes"), f"{path}: {meters:.0f} m from {point}"
        elif isinstance(wanted, dict) and wanted.keys().isdisjoint({"min", "max", "one_of", "not", "contains"}):
            check(wanted, found[name], f"{path}.{name}")
        else:
            assert agrees(name, wanted, found[name]), f"{path}.{name} is {found[name]!r}, not {wanted!r}"


@pytest.mark.parametrize("case", list(all_cases()))
def test_case(case, tmp_path, command):
    folder, expected = tmp_path / "in", dict(case.get("expect", {}))
    shutil.copytree(CASES / case["folder"], folder) if "folder" in case else folder.mkdir()
    settings = SETTINGS | ({"streets": str(CASES / "streets" / case["streets"])} if "streets" in case else {})
    settings |= case.get("settings", {})
    for name in [*settings.pop("unset", ()), *case.get("unset", ())]:
        settings.pop(name, None)
    (folder / "settings.toml").write_text(tomli_w.dumps(settings), "utf-8")
    for name, text in case.get("files", {}).items():
        (folder / name).write_bytes(text.encode())
    options = [word.replace("{in}", str(folder)) for word in case.get("args", ())]
    if "input" in case:
        options += [f"--set={name}={value}" for name, value in settings.items()]
    source, code, phrases = folder / case.get("input", ""), expected.pop("exit", 0), expected.pop("stderr", [])
    for out in [tmp_path / "out", tmp_path / "again"][: 1 + case.get("again", False)]:
        result, said = command("solve", source, "--out", out, "--iterations", 5000, *options)
        assert (result, out.exists()) == (code, code == 0), said
        assert mentions(said.replace(str(tmp_path), ""), phrases), said
        if code == 0:
            check(expected, results_in(out), case["why"])
        source = out
