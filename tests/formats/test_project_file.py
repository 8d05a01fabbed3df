import random
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

import lmd_gis
from lmd_gis.formats import project_file
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.editing import set_cells
from tests.support.days import at, content, content_of, small_day, solved


def change(path, statement):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(statement)


def test_save_and_open_give_the_same_tables_settings_and_plan(demo_plan, tmp_path):
    lmd_gis.save(demo_plan, tmp_path / "day.gpkg")
    project, plan = project_file.read_project(tmp_path / "day.gpkg")
    assert content_of(project) == content_of(demo_plan.project)
    assert project.settings == demo_plan.project.settings.replace(streets=None)
    assert project.streets.pbf == demo_plan.project.streets.pbf
    assert plan.project is project
    assert plan.summary == demo_plan.summary
    for table in project_file.PLAN_TABLES:
        assert content(plan[table]) == content(demo_plan[table])
    assert len(gpd.read_file(tmp_path / "day.gpkg", layer="Streets")) > 1000


def test_bad_values_and_awkward_columns_survive(tmp_path):
    rows = [
        at(2) | {"ServiceTime": "soon", "fid": "x", "note": 1, "Note": "b"},
        {"Longitude": "east", "Latitude": 50, "ServiceTime": 2},
    ]
    project = small_day(rows)
    lmd_gis.save(project, tmp_path / "day.gpkg")
    assert content_of(lmd_gis.load(tmp_path / "day.gpkg")) == content_of(project)


def test_a_newer_format_is_refused_and_not_overwritten(tmp_path):
    lmd_gis.save(small_day([at(2)]), tmp_path / "day.gpkg")
    change(tmp_path / "day.gpkg", "UPDATE lmd_gis SET value = 99 WHERE key = 'format_version'")
    for attempt in (lmd_gis.load, lambda path: lmd_gis.save(small_day([at(3)]), path)):
        with pytest.raises(lmd_gis.InputError, match=r"version 99.*newer lmd-gis"):
            attempt(tmp_path / "day.gpkg")


def test_layers_of_other_programs_survive_and_their_edits_outdate_the_plan(tmp_path):
    path, plan = tmp_path / "day.gpkg", solved(small_day([at(2) | {"ServiceTime": 1}]))
    lmd_gis.save(plan, path)
    gpd.GeoDataFrame({"what": ["pond"]}, geometry=[shapely.Point(8, 50)], crs=4326).to_file(path, layer="Mine")
    lmd_gis.save(plan, path)
    assert gpd.read_file(path, layer="Mine")["what"].tolist() == ["pond"]
    gpd.read_file(path, layer="Orders").assign(ServiceTime=9.0).to_file(path, layer="Orders")
    project, stale = project_file.read_project(path)
    assert (project.orders["ServiceTime"][0], stale.project is project) == (9, False)
    lmd_gis.save(project, path)
    assert not [name for name in gpd.list_layers(path)["name"] if name.startswith("Plan_")]


def test_a_plan_saved_out_of_date_opens_out_of_date(tmp_path):
    plan = solved(small_day([at(2)]))
    project_file.write_project(tmp_path / "day.gpkg", set_cells(plan.project, ORDERS, {(0, "ServiceTime"): 5}), plan)
    project, opened = project_file.read_project(tmp_path / "day.gpkg")
    assert opened.project is not project


def test_someone_elses_file_is_not_replaced(tmp_path):
    small_day([at(2)]).orders.to_file(tmp_path / "theirs.gpkg", layer="orders")
    (tmp_path / "text.gpkg").write_text("Notes that happen to have this name." * 9)
    for path in tmp_path.iterdir():
        before = path.read_bytes()
        with pytest.raises(lmd_gis.InputError):
            lmd_gis.save(small_day([at(3)]), path)
        assert path.read_bytes() == before


def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    lmd_gis.save(small_day([at(2)]), tmp_path / "day.gpkg")
    before = (tmp_path / "day.gpkg").read_bytes()

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"day.gpkg: the disk is full. Free some space"):
        lmd_gis.save(small_day([at(3)]), tmp_path / "day.gpkg")
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("day.gpkg", before)]


SAVING_FOREVER = """
import pathlib, sys
from lmd_gis.formats import project_file
path = pathlib.Path(sys.argv[1])
saved = project_file.read_project(path)
print(flush=True)
while True:
    project_file.write_project(path, *saved)
"""


def test_a_kill_during_a_save_never_damages_the_project(tmp_path):
    path, plan, draw = tmp_path / "day.gpkg", solved(small_day([at(2), at(5)])), random.Random(1)
    lmd_gis.save(plan, path)
    for _ in range(4):
        with subprocess.Popen(
            [sys.executable, "-c", SAVING_FOREVER, path], stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]
        ) as child:
            child.stdout.readline()
            time.sleep(draw.uniform(0, 0.8))
            assert child.poll() is None
            child.kill()
        assert content(lmd_gis.load_plan(path).orders) == content(plan.orders)


def test_a_table_written_in_parts_comes_back_whole(demo_plan, tmp_path, monkeypatch):
    monkeypatch.setattr("lmd_gis.formats.gdal_layers._ROWS_AT_ONCE", 70)
    lmd_gis.save(demo_plan, tmp_path / "day.gpkg")
    opened = lmd_gis.load_plan(tmp_path / "day.gpkg")
    assert content_of(opened.project) == content_of(demo_plan.project)
    assert content(opened.direction_points) == content(demo_plan.direction_points)
