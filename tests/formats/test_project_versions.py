"""Project files from older and newer versions, and what a project carries beside its tables."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import lmd_gis
from lmd_gis.formats.project_file import read_project, write_project
from lmd_gis.formats.project_file.contents import FORMAT_VERSION
from lmd_gis.model.catalogue import ADDRESS_BOOK, ORDER_PAIRS, ORDERS, ROUTE_RENEWALS, TABLES
from lmd_gis.model.editing import filled_from, set_cells, with_units_converted
from lmd_gis.model.extras import Extras
from tests.support.days import at, content, content_of, fleet_day, small_day, solved

STORED = Path(__file__).parent / "stored"
IN_THE_DAY_UNDER_WAY = (ROUTE_RENEWALS, ORDER_PAIRS, ADDRESS_BOOK)


def run(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, values).fetchall()


def stated(path, key):
    return json.loads(run(path, "SELECT value FROM lmd_gis WHERE key = ?", key)[0][0])


def restate(path, key, change):
    value = stated(path, key)
    change(value)
    run(path, "UPDATE lmd_gis SET value = ? WHERE key = ?", json.dumps(value), key)


def ponds():
    return gpd.GeoDataFrame({"depth": [3]}, geometry=[shapely.box(430_000, 5_539_000, 430_100, 5_539_100)], crs=25832)


@pytest.fixture
def path(tmp_path):
    lmd_gis.save(solved(small_day([at(2) | {"Mine": "soon"}])), tmp_path / "day.gpkg")
    return tmp_path / "day.gpkg"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_project_opens_whole_plans_as_it_did_and_stays_so_when_saved_again(version, tmp_path):
    path = Path(shutil.copy(STORED / f"version-{version}.gpkg", tmp_path))
    first, layers = read_project(path), set(gpd.list_layers(path)["name"])
    write_project(path, *first)
    for project, plan in (first, read_project(path)):
        assert all(len(project[table]) for table in TABLES if table not in IN_THE_DAY_UNDER_WAY)
        assert content_of(project) == content_of(first.project)
        assert (project.settings.tidiness, project.settings.speeds) == (0.25, {"service": 12})
        assert project.orders["Note"][0] == "=1+1"
        assert plan.project is project
        assert plan.orders["RouteName"].tolist() == ["Van1", "Van1"]
        assert solved(project).summary["total_cost"] == pytest.approx(plan.summary["total_cost"])
    assert stated(path, "settings")["speed_model"] == stated(path, "plan_settings")["speed_model"] == "limits"
    assert "Note" in stated(path, "layers")["Orders"]["own_columns"]
    assert set(gpd.list_layers(path)["name"]) >= layers
    assert not [name for name in gpd.list_layers(path)["name"] if name.endswith("_")]


def test_the_stored_project_of_format_2_has_its_types_and_extras():
    project = lmd_gis.load(STORED / "version-2.gpkg", time_units="seconds")
    orders, extras = project.orders, project._extras
    assert orders["ServiceTime"].tolist() == [300, 2]
    assert (orders["Parcel"][0], orders["Placed"][0]) == (123456789012345679, pd.Timestamp("2026-05-30 10:00"))
    assert extras.reference_layers["Ponds"]["depth"].tolist() == [3]
    assert (extras.attachments, extras.notes) == ({"blob": b"\0\xff"}, {"example": {"Van1": "#0072b2"}})


def test_the_stored_day_under_way_goes_on_and_hands_over_to_the_next():
    project, plan = read_project(STORED / "version-2-under-way.gpkg")
    assert plan.project is project and all(len(project[table]) for table in IN_THE_DAY_UNDER_WAY)
    again = lmd_gis.solve(project, previous=plan, iterations=100)
    assert again.orders["DepartTime"].tolist() == plan.orders["DepartTime"].tolist()
    tomorrow = lmd_gis.next_day(plan, "2026-06-02")
    assert tomorrow.orders["Name"].tolist() == plan.orders["Name"][plan.orders["Outcome"] == 2].tolist() != []
    assert project.routes["FixedCost"][0] == 7 != tomorrow.routes["FixedCost"][0]


def test_a_plan_with_trips_pairs_and_kinds_of_vehicle_is_saved_whole(path):
    plan = solved(fleet_day())
    lmd_gis.save(plan, path)
    opened = lmd_gis.load_plan(path)
    assert content_of(opened.project) == content_of(plan.project)
    assert (content(opened.orders), content(opened.depot_visits)) == (content(plan.orders), content(plan.depot_visits))
    assert opened.routes["RenewalCount"][0] > 0


def test_every_table_is_registered_and_opens_as_a_layer(path):
    tables = {name for (name,) in run(path, "SELECT name FROM sqlite_master WHERE type = 'table'")}
    tables = {name for name in tables if not name.startswith(("gpkg_", "rtree_", "sqlite_"))}
    assert tables == {name for (name,) in run(path, "SELECT table_name FROM gpkg_contents")}
    assert run(path, "PRAGMA foreign_key_check") == []
    for name in tables:
        assert run(path, "SELECT type FROM pragma_table_info(?) WHERE pk", name) == [("INTEGER",)]
        assert len(gpd.read_file(path, layer=name)) == run(path, f"SELECT count(*) FROM {name}")[0][0]


@pytest.mark.parametrize("header", ["ServiceTime", "service time"])
def test_a_column_that_was_the_user_s_own_passes_through_when_a_field_takes_its_name(tmp_path, header):
    path, plain = tmp_path / "day.gpkg", small_day([at(2), at(3)])
    lmd_gis.save(plain.replace(orders=plain.orders.assign(Mine=[30.0, -1.0])), path)
    run(path, f'ALTER TABLE Orders RENAME Mine TO "{header}"')
    restate(path, "layers", lambda layers: layers["Orders"].update(own_columns=[header]))
    for _ in range(2):
        project = set_cells(lmd_gis.load(path), ORDERS, {(0, "Priority"): 1})
        assert [problem for problem in lmd_gis.check(project) if "No order has one" not in problem.message] == []
        plan = solved(project)
        assert plan.summary["total_time"] == solved(plain).summary["total_time"]
        assert plan.orders[header].tolist() == [30, -1]
        converted = with_units_converted(project, project.settings.replace(time_units="hours"))
        assert converted.orders[header].tolist() == [30, -1]
        lmd_gis.save(plan, path)


def test_a_field_given_twice_is_still_reported_after_a_save(path):
    lmd_gis.save(small_day([at(2) | {"ServiceTime": 1, "service time": 2}]), path)
    assert "Two columns are named ServiceTime" in str(lmd_gis.check(lmd_gis.load(path))[0])


def test_a_field_added_by_another_program_counts(path):
    run(path, "ALTER TABLE Orders ADD ServiceTime REAL DEFAULT 7")
    assert solved(lmd_gis.load(path)).routes["TotalOrderServiceTime"][0] == 7


def test_a_file_from_before_a_table_or_a_result_existed_keeps_its_plan(path):
    gone = ["Zones", "Breaks", "Plan_Breaks", "Plan_DirectionLines"]
    restate(path, "layers", lambda layers: [layers.pop(layer) for layer in gone])
    run(path, "ALTER TABLE Plan_Orders DROP COLUMN CumulTime")
    project, plan = read_project(path)
    assert plan.project is project
    assert plan.orders["CumulTime"].isna().tolist() == [True]
    assert (len(plan.direction_lines), list(plan.breaks)[-1]) == (0, "OrderName")


def test_the_user_s_layer_is_neither_read_nor_lost_when_a_table_takes_its_name(path):
    restate(path, "layers", lambda layers: layers.pop("Zones"))
    ponds().to_file(path, layer="Zones")
    project = lmd_gis.load(path)
    assert len(project.zones) == 0
    for _ in range(2):
        lmd_gis.save(project.replace(zones=ponds().assign(Name="North")), path)
    assert list(gpd.read_file(path, layer="Zones")) == ["depth", "geometry"]
    assert lmd_gis.load(path).zones["Name"].tolist() == ["North"]


@pytest.mark.parametrize(
    ("key", "change", "named"),
    [
        ("settings", lambda settings: settings.update(weather="rain"), "the setting weather"),
        ("layers", lambda layers: layers["Orders"]["fields"].append("Mine"), "the field Mine of Orders"),
        ("layers", lambda layers: layers["Depots"].update(name="Lockers"), "the table Lockers"),
        ("layers", lambda layers: layers["Depots"].update(role="history"), "the table Depots"),
    ],
)
def test_what_only_a_newer_version_can_plan_is_refused_and_not_overwritten(path, key, change, named):
    restate(path, key, change)
    for attempt in (lmd_gis.load, lambda path: lmd_gis.save(small_day([at(3)]), path)):
        with pytest.raises(lmd_gis.InputError, match=f"It uses {named}.*newer lmd-gis"):
            attempt(path)


def test_a_newer_version_s_empty_table_is_no_obstacle(path):
    restate(path, "layers", lambda layers: layers["Zones"].update(name="Lockers"))
    assert lmd_gis.load_plan(path).summary["assigned"] == 1


@pytest.mark.parametrize("text", ["[", "[]", '{"Orders": 1}', '{"Orders": {}}'])
def test_a_damaged_list_of_layers_is_reported(path, text):
    run(path, "UPDATE lmd_gis SET value = ? WHERE key = 'layers'", text)
    with pytest.raises(lmd_gis.InputError, match="It is damaged"):
        lmd_gis.load(path)


def test_extras_last_through_edits_solves_and_saves_until_they_are_removed(path, tmp_path):
    layers = {"Orders": ponds(), 'orders "ä"': ponds().rename_geometry("shape"), "ORDERS": ponds().iloc[:0]}
    extras = Extras(layers, {"a/b": bytes(range(256))}, {"a/b": {"Van ä": [1, None]}})
    project, plan = read_project(path)
    write_project(path, project.replace(_extras=extras), plan)
    project, plan = read_project(path)
    assert plan.project is project
    edited = filled_from(set_cells(project, ORDERS, {(0, "Priority"): 1}), small_day([at(3)]))
    lmd_gis.save(solved(edited), tmp_path / "other.gpkg")
    found = lmd_gis.load(tmp_path / "other.gpkg")._extras
    assert (found.attachments, found.notes) == (extras.attachments, extras.notes)
    assert list(found.reference_layers) == list(layers)
    for name in list(layers)[:2]:
        assert (content(found.reference_layers[name]), found.reference_layers[name].crs) == (content(ponds()), 25832)
    lmd_gis.save(project.replace(_extras=Extras()), path)
    assert vars(lmd_gis.load(path)._extras) == vars(Extras())
    assert not [name for name in gpd.list_layers(path)["name"] if name.startswith("Reference")]


def test_the_user_s_default_style_stays_the_default(path):
    run(path, "UPDATE layer_styles SET styleName = 'Mine' WHERE f_table_name = 'Orders'")
    lmd_gis.save(lmd_gis.load(path), path)
    styles = run(path, "SELECT f_table_name, f_geometry_column, styleName, useAsDefault FROM layer_styles")
    assert {style for style in styles if style[0] in ("Orders", "Depots", "Plan_Orders")} == {
        ("Orders", "geom", "Mine", 1),
        ("Orders", "geom", "lmd-gis", 0),
        ("Depots", "geom", "lmd-gis", 1),
    }
