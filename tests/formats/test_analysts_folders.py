from datetime import datetime

import geopandas as gpd

import lmd_gis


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
