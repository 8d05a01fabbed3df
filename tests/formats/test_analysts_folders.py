from datetime import datetime

import geopandas as gpd
import pytest

import lmd_gis
from tests.support.days import at, small_day, solved


def folder(tmp_path):
    (tmp_path / "Orders.csv").write_text("Name,TimeWindowStart\nA,1/5/2027 8:00:00 AM\n")
    (tmp_path / "Routes.csv").write_text("Name,EarliestStartDate\nVan,2027-01-05\n")
    return tmp_path


def test_the_routes_date_tells_the_day_from_the_month(tmp_path):
    assert lmd_gis.load(folder(tmp_path)).orders["TimeWindowStart"][0] == datetime(2027, 1, 5, 8)


def test_a_layer_that_seems_to_close_streets_is_not_passed_over_in_silence(tmp_path):
    for name in ("closed_area", "bridge_work", "parks"):
        (tmp_path / f"{name}.geojson").write_text("{}")
    named = {each.table for each in lmd_gis.check(lmd_gis.load(folder(tmp_path))) if "closes streets" in each.message}
    assert named == {"closed_area.geojson", "bridge_work.geojson"}


def test_an_exported_geopackage_has_the_routes_colours(demo_plan, tmp_path):
    (path,) = lmd_gis.export(demo_plan, tmp_path, "gpkg")
    styles = gpd.read_file(path, layer="layer_styles").set_index("f_table_name")["styleQML"]
    assert "Chilled van" in styles["Routes"] and "Zones" in styles


@pytest.mark.parametrize("kind", ["csv", "shp", "gpkg"])
def test_an_export_in_miles_loads_again_in_miles(tmp_path, kind):
    lmd_gis.export(solved(small_day([at(2)], settings={"distance_units": "miles"})), tmp_path, kind)
    assert lmd_gis.load(tmp_path / "Plan.gpkg" if kind == "gpkg" else tmp_path).settings.distance_units == "miles"


def test_an_export_that_was_edited_is_kept_when_it_is_written_again(tmp_path, command):
    lmd_gis.save(solved(small_day([at(2)])), tmp_path / "day.gpkg")
    export = ("export", tmp_path / "day.gpkg", "--out", tmp_path / "out", "--format", "shp")
    assert command(*export) == command(*export) == (0, "")
    gpd.read_file(tmp_path / "out/Orders.shp").assign(Mine=7).to_file(tmp_path / "out/Orders.shp")
    assert "had changed since the last export" in command(*export)[1]
    (kept,) = tmp_path.glob("out/edited */*.shp")
    assert gpd.read_file(kept)["Mine"].tolist() == [7]
