import csv
from urllib.parse import parse_qs, urlsplit

import geopandas as gpd
import openpyxl
import pandas as pd
import pytest

import lmd_gis
from lmd_gis.formats.writers.exports import export_plan, file_stems
from lmd_gis.formats.writers.handover import itineraries
from lmd_gis.formats.writers.navigation import navigation_links
from lmd_gis.formats.writers.templates import write_template
from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.settings import plain_settings
from tests.support.days import at, content, small_day, solved

NAMES = ["=1+1", "'=already", "@home", "-Müller", "+49 241", "007", "<b>x</b> & y"]


@pytest.fixture(scope="module")
def awkward_plan():
    return solved(small_day([at(1 + index) | {"Name": name} for index, name in enumerate(NAMES)]))


def load_export(folder, kind, plan):
    return lmd_gis.load(
        folder / f"Plan.{kind}" if kind in ("xlsx", "gpkg") else folder, **plain_settings(plan.project.settings)
    )


@pytest.mark.parametrize("kind", ["csv", "geojson", "shp", "gpkg", "xlsx"])
def test_an_export_loads_back_as_the_same_day(demo_plan, awkward_plan, tmp_path, kind):
    export_plan(awkward_plan, kind, tmp_path / "names")
    assert load_export(tmp_path / "names", kind, awkward_plan).orders["Name"].tolist() == NAMES
    export_plan(demo_plan, kind, tmp_path / "demo")
    project = load_export(tmp_path / "demo", kind, demo_plan)
    for table in TABLES:
        given, found = content(demo_plan.project[table]), content(project[table])
        if table.name == "Orders":
            given["Note"] = content(demo_plan.orders)["Note"]  # with what the address book filled in
        assert {name: found[name] for name in given if name != "geometry"} == {
            n: v for n, v in given.items() if n != "geometry"
        }
    # The depot reports the vans' place, which would bind the bike too.
    again = lmd_gis.solve(project.replace(depots=project.depots.drop(columns="SourceOID")), iterations=0, threads=1)
    assert again.summary["total_cost"] == pytest.approx(demo_plan.summary["total_cost"], abs=0.01)


def test_a_formula_stays_text_in_a_spreadsheet(awkward_plan, tmp_path):
    export_plan(awkward_plan, "xlsx", tmp_path)
    export_plan(awkward_plan, "csv", tmp_path)
    cell = openpyxl.load_workbook(tmp_path / "Plan.xlsx")["Orders"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    with (tmp_path / "Orders.csv").open(encoding="utf-8-sig", newline="") as stream:
        assert not [row for row in csv.DictReader(stream) if row["Name"][0] in "=+-@"]


def test_the_output_folder_replaces_only_its_own_files(demo_plan, awkward_plan, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    lmd_gis.save(demo_plan, tmp_path)
    lmd_gis.save(awkward_plan, tmp_path)
    assert (tmp_path / "notes.txt").read_text("utf-8") == "mine"
    assert not (tmp_path / "Breaks.csv").exists()
    (tmp_path / "breaks.csv").write_text("mine")
    with pytest.raises(lmd_gis.InputError, match=r"breaks\.csv, which lmd-gis did not write"):
        lmd_gis.save(demo_plan, tmp_path)
    assert lmd_gis.load(tmp_path).orders["Name"].tolist() == NAMES


@pytest.mark.parametrize(("kind", "layer"), [("gpx", "waypoints"), ("kml", None)])
def test_gpx_and_kml_hold_every_stop_in_turn(awkward_plan, tmp_path, kind, layer):
    assert export_plan(awkward_plan, kind, tmp_path) == [f"Van1.{kind}"]
    marks = gpd.read_file(tmp_path / f"Van1.{kind}", layer=layer).rename(columns=str.lower)
    assert marks["name"].tolist()[-9:] == ["Depot", *(f"{n}. {name}" for n, name in enumerate(NAMES, 1)), "Depot"]


def test_links_drop_no_waypoint(demo_plan):
    for route in itineraries(demo_plan):
        visited = []
        for link in navigation_links(route):
            query = parse_qs(urlsplit(link.url).query)
            waypoints = query["waypoints"][0].split("|") if "waypoints" in query else []
            assert len(waypoints) <= 3
            visited += [*waypoints, *query["destination"]]
        places = [f"{stop.place[1]:.6f},{stop.place[0]:.6f}" for stop in route.stops[1:]]
        assert visited == [place for place, before in zip(places, [None, *places], strict=False) if place != before]


def test_route_names_become_safe_file_names():
    assert list(file_stems(["../a", "Van", "van", "CON"])) == ["___a", "Van", "van_", "CON_"]


@pytest.mark.parametrize("kind", ["csv", "geojson", "shp", "gpkg", "xlsx"])
def test_an_export_keeps_its_settings(tmp_path, kind):
    export_plan(solved(small_day([at(2)], settings={"travel_mode": "bike", "default_service_time": 7})), kind, tmp_path)
    settings = lmd_gis.load(tmp_path / f"Plan.{kind}" if kind in ("xlsx", "gpkg") else tmp_path).settings
    assert (settings.travel_mode, settings.default_service_time) == ("bike", 7)


@pytest.mark.parametrize("suffix", [".xlsx", ".gpkg"])
def test_a_template_has_every_field(tmp_path, suffix):
    write_template(tmp_path / f"day{suffix}")
    project = lmd_gis.load(tmp_path / f"day{suffix}")
    for table in TABLES:
        assert set(project[table].columns) - {"geometry"} == set(table.inputs)
    assert project.settings == lmd_gis.Settings()


@pytest.mark.parametrize("kind", ["csv", "geojson", "shp", "gpkg", "xlsx"])
def test_long_numbers_keep_every_digit(tmp_path, kind):
    day = small_day([at(2), at(3), at(4)])
    numbers = pd.array([123456789012345679, None, 987654321098765431], "Int64")
    plan = solved(day.replace(orders=day.orders.assign(Parcel=numbers)))
    export_plan(plan, kind, tmp_path)
    assert content(load_export(tmp_path, kind, plan).orders)["Parcel"] == content(plan.orders)["Parcel"]
