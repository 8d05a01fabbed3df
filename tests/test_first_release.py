"""A program written against the first release. It uses each of its public names, commands, flags and settings.

Nothing here may be changed to make it pass.
"""

import json

import pandas as pd
import pytest

import lmd_gis
from tests.support.days import STREETS
from tests.support.servers import overpass_of, serving

SETTINGS = {
    "streets": str(STREETS / "line.osm"),
    "time_units": "minutes",
    "distance_units": "miles",
    "earliest_route_start_date": "2026-06-02",
    "earliest_route_start_time": "08:00",
    "max_route_total_time": 300,
    "time_zone_for_time_fields": "local",
    "crs": "EPSG:4326",
    "sequence_gap": 10,
    "search_tolerance": 300,
    "auto_relocate": False,
    "skip_invalid_orders": True,
    "strict": False,
    "travel_mode": "truck",
    "vehicle_height": 3,
    "vehicle_width": 2,
    "vehicle_length": 7,
    "vehicle_weight": 7.5,
    "impedance": "distance",
    "u_turns": "dead_ends",
    "driving_side": "right",
    "maxspeed_factor": 0.9,
    "speeds": {"residential": 20},
    "turn_delays": False,
    "lateness_cost": 5,
    "soft_zone_cost": 2,
    "tidiness": 0.2,
    "balance": 0.1,
}
TABLES = ("orders", "depots", "routes", "depot_visits", "breaks", "point_barriers", "line_barriers", "polygon_barriers")
FIGURES = "orders assigned unassigned routes_used total_cost objective total_time total_distance overlap time_spread"
FORMATS = ("pdf", "gpx", "kml", "links", "xlsx", "csv", "geojson", "shp", "gpkg")
BOX = (8.0, 49.99, 8.14, 50.02)


@pytest.fixture
def day(tmp_path):
    """The van has room for two of the three orders."""
    folder = tmp_path / "day"
    folder.mkdir()
    rows = "".join(f"{name},{8.02 + n / 50},49.9998,{n + 1}\n" for n, name in enumerate("ABC"))
    (folder / "Orders.csv").write_text(f"Name,Longitude,Latitude,DeliveryQuantity_1\n{rows}", "utf-8")
    (folder / "Depots.csv").write_text("Name,Longitude,Latitude\nHub,8.01,49.9998\n", "utf-8")
    (folder / "Routes.csv").write_text("Name,StartDepotName,EndDepotName,Capacity_1\nVan,Hub,Hub,3\n", "utf-8")
    return folder


def test_its_python_names(day, tmp_path):
    project = lmd_gis.load(day, **SETTINGS)
    assert project.settings == lmd_gis.Settings(**SETTINGS)
    streets = lmd_gis.Streets.from_file(SETTINGS["streets"], bounds=BOX)
    project = lmd_gis.Project(
        orders=project.orders, depots=project.depots, routes=project.routes, settings=project.settings, streets=streets
    )
    assert not any(problem.is_error for problem in lmd_gis.check(project))
    plan = lmd_gis.solve(project, time_limit=30, iterations=200, seed=3, threads=1)
    plan = lmd_gis.solve(project.replace(settings=project.settings.replace(balance=0)), iterations=50, previous=plan)
    assert isinstance(plan, lmd_gis.Plan) and plan.summary["assigned"] == 2
    assert {*FIGURES.split(), "warnings", "seconds"} <= set(plan.summary)
    assert all(
        isinstance(getattr(plan, name), pd.DataFrame) for name in (*TABLES, "direction_points", "direction_lines")
    )

    explanation = lmd_gis.explain(plan, "C")
    assert "capacity" in explanation.text
    assert all(remedy.text and remedy.plan.summary["assigned"] == 3 for remedy in explanation.remedies)
    assert len(lmd_gis.draw_zones(plan).zones) == 1
    assert len(lmd_gis.to_graph(project.replace(streets=lmd_gis.Streets.from_graph(lmd_gis.to_graph(project))))) > 1

    lmd_gis.save(plan, tmp_path / "plan.gpkg")
    assert lmd_gis.load_plan(tmp_path / "plan.gpkg").summary["total_cost"] == plan.summary["total_cost"]
    files = lmd_gis.export(
        plan, tmp_path / "out", format="pdf", routes=["Van"], paper="letter", directions=True, one_file=True
    )
    assert [file.read_bytes()[:4] for file in files] == [b"%PDF"]
    with pytest.raises(lmd_gis.InputError) as refusal:
        lmd_gis.solve(project.replace(routes=project.routes.assign(Capacity_1=-1)))
    assert [(each.table, each.row, each.field) for each in refusal.value.problems if each.is_error] == [
        ("Routes", 1, "Capacity_1")
    ]
    with serving(overpass_of(streets)) as (url, _):
        assert "Hesse" in lmd_gis.Streets.download("Testville", overpass_url=url, nominatim_url=url).name


def test_its_commands(day, tmp_path, command, monkeypatch):
    monkeypatch.chdir(tmp_path)
    given = ("--streets", SETTINGS["streets"], "--set", "earliest_route_start_date=2026-06-02")
    given += ("--set", "earliest_route_start_time=08:00", "--set", "max_route_total_time=300")
    search = ("--time-limit", 30, "--iterations", 100, "--seed", 2, "--threads", 1)
    formats = [word for name in FORMATS for word in ("--format", name)]
    with serving(overpass_of(lmd_gis.Streets.from_file(SETTINGS["streets"]))) as (url, _):
        servers = ("--overpass-url", url, "--nominatim-url", url)
        for *words, written in (
            ("solve", day, *given, *search, "--map", "plan.png", "--out", "plan.gpkg"),
            ("solve", day, *given, *search, "--out", "plan"),
            ("demo", *search, "--out", "demo"),
            ("export", "plan.gpkg", *formats, "--out", "all"),
            (
                "export",
                "plan.gpkg",
                "--route",
                "Van",
                "--paper",
                "letter",
                "--directions",
                "--one-file",
                "--out",
                "one",
            ),
            ("explain", "plan.gpkg", "C", "--apply", 1, "--out", "mended"),
            ("zones", "plan.gpkg", "--out", "zones.gpkg"),
            ("template", "blank.xlsx"),
            ("streets", "--place", "Testville", *servers, "--out", "place.osm.pbf"),
            ("streets", "--bbox", *BOX, *servers, "--out", "box.osm.pbf"),
            ("streets", "--around", day, "--set", "crs=EPSG:4326", *servers, "--out", "around.osm.pbf"),
        ):
            code, said = command(*words, written)
            assert code == 0 and (tmp_path / written).exists(), said
    assert command("check", day, *given)[0] == 0
    assert command("check", day, "--set", "travel_mode=boat")[0] == 2
    assert json.loads((tmp_path / "mended" / "summary.json").read_text("utf-8"))["assigned"] == 3
    assert (tmp_path / "plan.png").exists()
