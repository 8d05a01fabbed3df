"""The plugin in a real QGIS, with a profile of its own. Without QGIS these are skipped."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

import lmd_gis
from lmd_gis.cli import main
from lmd_gis.folders import bundled
from lmd_gis.formats.gdal_layers import write_shapefile
from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.route_colors import ROUTE_COLORS
from lmd_gis.model.settings import OPTIONS
from tests.support.days import at, small_day, solved

DEMO = bundled("data", "demo")
# Debian's script of that name passes an option that the program refuses.
QGIS_PROCESS = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
pytestmark = pytest.mark.skipif(not QGIS_PROCESS, reason="QGIS is not installed")


@pytest.fixture
def in_qgis(tmp_path, monkeypatch):
    for name in ("XDG_DATA_HOME", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.delenv("QGIS_CUSTOM_CONFIG_PATH", raising=False)
    assert main(["qgis", "--install"]) == 0

    def run(*words):
        # QGIS must find its own Python and Qt, not the tests'.
        environment = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "QT_API"))}
        environment["PATH"] = os.defpath
        done = subprocess.run(words, env=environment, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def test_qgis_process_plans_the_demo_as_the_command_does(in_qgis, demo, tmp_path):
    names = {table.name: table.attribute.upper() for table in TABLES}
    layers = [f"--{names[file.stem]}={file}" for file in DEMO.iterdir() if file.stem in names]
    outputs = [f"--OUTPUT_ROUTES={tmp_path}/routes.gpkg", f"--OUTPUT_ORDERS={tmp_path}/orders.shp"]
    options = [f"--SETTINGS={DEMO}/settings.toml", "--ITERATIONS=2000", "--THREADS=1", "--UNIT_OF_DISTANCE=miles"]
    said = in_qgis(QGIS_PROCESS, "run", "lmdgis:solve", *layers, *options, *outputs)
    plan = lmd_gis.solve(
        demo.replace(settings=demo.settings.replace(distance_units="miles")), iterations=2000, threads=1
    )
    assert len(layers) == len(TABLES) and "149 of 150 orders" in said
    assert gpd.read_file(tmp_path / "routes.gpkg", layer="routes")["TotalCost"].equals(plan.routes["TotalCost"])
    assert gpd.read_file(tmp_path / "orders.shp")["SourceOID"].tolist() == plan.orders["SourceOID"].tolist()
    assert "layer_styles" in set(gpd.list_layers(tmp_path / "routes.gpkg")["name"])
    assert (tmp_path / "orders.qml").exists()


def test_shapefiles_and_a_geodatabase_mean_what_they_do_to_the_command(in_qgis, demo, tmp_path):
    orders = (
        demo.orders[["Name", "geometry"]].head(2).assign(TimeWindowStart=pd.Timestamp("2026-06-02 09:30", tz="UTC"))
    )
    orders.to_crs(3067).to_file(tmp_path / "in.gdb", layer="Orders", driver="OpenFileGDB")
    write_shapefile(demo.depots.to_crs(3067), tmp_path / "hubs.shp", None)
    vans = {"Name": ["Van"], "StartDepotName": "Hub", "MaxTotalTime": 0}
    write_shapefile(gpd.GeoDataFrame(vans, geometry=demo.depots.geometry), tmp_path / "vans.shp", None)
    layers = [f"--ORDERS={tmp_path}/in.gdb", f"--DEPOTS={tmp_path}/hubs.shp", f"--ROUTES={tmp_path}/vans.shp"]
    options = [f"--SETTINGS={DEMO}/settings.toml", "--ITERATIONS=10", f"--OUTPUT_PROJECT={tmp_path}/day.gpkg"]
    in_qgis(QGIS_PROCESS, "run", "lmdgis:solve", *layers, *options)
    plan = lmd_gis.load_plan(tmp_path / "day.gpkg")
    assert (f"{plan.orders['DepartTime'].min():%H:%M}", plan.depot_visits["DepotName"].tolist()) == ("09:30", ["Hub"])


def test_open_layers_selections_models_messages_and_cancelling(in_qgis, tmp_path):
    python = Path(QGIS_PROCESS).with_name("python3")
    found = json.loads(in_qgis(python, Path(__file__).with_name("inside_qgis.py"), DEMO, tmp_path).splitlines()[-1])
    names, numbers, times, own = zip(*found["orders"], strict=True)
    assert (names, sorted(numbers), own) == (("H-101", "H-102", "H-103"), [10, 20, 30], (7, 7, 7))
    assert min(times) == "2026-06-02T09:30:00+03:00"
    assert lmd_gis.load(tmp_path / "day.gpkg").settings.travel_mode == "bike"
    assert found["order_looks"] == found["project_looks"] == {"colors": [ROUTE_COLORS[0]] * 3, "has_labels": True}
    assert found["route_looks"] == found["model"] == {"colors": [ROUTE_COLORS[0]], "has_labels": False}
    assert any("Capacity_l" in warning for warning in found["warnings"])
    assert "Routes, row 1" in found["error"] and "StartDepotName" in found["error"]
    assert found["unsaved"] == ["Not saved"]
    results, share = found["cancelled"]
    assert not results and share < 50
    assert found["is_chosen"] and found["tables"] == [table.name for table in TABLES]
    assert set(found["settings"]) <= set(OPTIONS)
    assert all(choices == list(OPTIONS[name].choices) for name, choices in found["choices"].items())


def test_the_layers_of_a_saved_project_bring_its_settings_streets_and_other_tables(in_qgis, tmp_path):
    project = small_day([at(2), at(4)], [{}], settings={"travel_mode": "bike", "distance_units": "miles"})
    project = project.replace(point_barriers=pd.DataFrame([at(3, 0) | {"BarrierType": 2, "Additional_Time": 9}]))
    lmd_gis.save(project, saved := tmp_path / "saved.gpkg")
    layers = [f"--{name.upper()}={saved}|layername={name}" for name in ("Orders", "Routes")]
    in_qgis(QGIS_PROCESS, "run", "lmdgis:solve", *layers, "--ITERATIONS=10", f"--OUTPUT_PROJECT={tmp_path}/day.gpkg")
    with pytest.raises(AssertionError, match="OUTPUT_ROUTES would replace"):
        in_qgis(QGIS_PROCESS, "run", "lmdgis:solve", *layers, f"--OUTPUT_ROUTES={saved}")
    assert len(lmd_gis.load(saved).orders) == 2
    figures = ["TotalTime", "TotalDistance"]
    assert lmd_gis.load_plan(tmp_path / "day.gpkg").routes[figures].equals(solved(project).routes[figures])


def test_a_part_of_a_projects_orders_brings_its_routes_and_keeps_the_specialties(in_qgis, tmp_path):
    needs = [{"OrderName": name, "SpecialtyName": "cold"} for name in "AB"]
    offers = [{"RouteName": "Van2", "SpecialtyName": "cold"}]
    project = small_day([at(2), at(4)], [{}, {"FixedCost": 99}], order_specialties=needs, route_specialties=offers)
    lmd_gis.save(project, saved := tmp_path / "saved.gpkg")
    orders = f"--ORDERS={saved}|layername=Orders|subset=Name = 'A'"
    in_qgis(QGIS_PROCESS, "run", "lmdgis:solve", orders, "--ITERATIONS=10", f"--OUTPUT_PROJECT={tmp_path}/day.gpkg")
    assert lmd_gis.load_plan(tmp_path / "day.gpkg").orders["RouteName"].tolist() == ["Van2"]


def test_barriers_from_elsewhere_are_said_to_replace_the_projects(in_qgis, tmp_path):
    project = small_day([at(2)], point_barriers=[at(7, 0)])
    lmd_gis.save(project, saved := tmp_path / "saved.gpkg")
    pd.DataFrame([at(8, 0)]).to_csv(other := tmp_path / "other.csv", index=False)
    layers = [f"--{name.upper()}={saved}|layername={name}" for name in ("Orders", "Routes")]
    said = in_qgis(QGIS_PROCESS, "run", "lmdgis:solve", *layers, f"--POINT_BARRIERS={other}", "--ITERATIONS=10")
    assert "replaces the point barriers of saved.gpkg" in said
