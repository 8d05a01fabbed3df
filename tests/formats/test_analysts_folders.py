from datetime import datetime, time

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import lmd_gis
from lmd_gis.formats.geopackage import connect
from lmd_gis.formats.project_file import read_project
from lmd_gis.formats.readers.whole_day import read_like_project
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.problems import Alarm
from lmd_gis.model.shapefile_names import restore_names, restored_warnings
from tests.support.days import at, small_day, solved


def folder(tmp_path):
    (tmp_path / "Orders.csv").write_text("Name,TimeWindowStart\nA,1/5/2027 8:00:00 AM\n")
    (tmp_path / "Routes.csv").write_text("Name,EarliestStartDate\nVan,2027-01-05\n")
    return tmp_path


def test_the_routes_date_tells_the_day_from_the_month(tmp_path):
    assert lmd_gis.load(folder(tmp_path)).orders["TimeWindowStart"][0] == datetime(2027, 1, 5, 8)


def test_a_layer_that_may_close_streets_is_not_passed_over_in_silence(tmp_path):
    for name in ("closed_area", "parade", "DirectionLines"):
        (tmp_path / f"{name}.geojson").write_text("{}")
    named = {each.table for each in lmd_gis.check(lmd_gis.load(folder(tmp_path))) if "closes streets" in each.message}
    assert named == {"closed_area.geojson", "parade.geojson"}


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


def alarms(folder, **settings):
    return " ".join(each.message for each in lmd_gis.check(lmd_gis.load(folder, **settings)) if isinstance(each, Alarm))


def test_a_distance_with_no_unit_is_questioned_in_a_country_of_miles(tmp_path):
    (tmp_path / "Routes.csv").write_text("Name,MaxTotalDistance\nVan,25\n")
    for place, is_questioned in (("-73.74,40.72", True), ("6.08,50.77", False)):
        (tmp_path / "Orders.csv").write_text(f"Name,Longitude,Latitude\nA,{place}\n")
        assert ("usually in miles" in alarms(tmp_path)) == is_questioned
        assert not alarms(tmp_path, distance_units="kilometers")


def test_a_cut_name_that_may_mean_either_end_of_a_window_is_questioned_and_can_be_settled(tmp_path):
    gpd.GeoDataFrame({"Name": ["A"], "TimeWindow": "11:00"}, geometry=gpd.points_from_xy([8], [50]), crs=4326).to_file(
        tmp_path / "Orders.shp"
    )
    assert "may mean TimeWindowEnd" in alarms(tmp_path)
    columns = {"Orders": {"TimeWindow": "TimeWindowEnd"}}
    assert not alarms(tmp_path, columns=columns)
    assert str(lmd_gis.load(tmp_path, columns=columns).orders["TimeWindowEnd"][0]) == "11:00:00"


def test_tables_planned_like_a_project_are_told_what_they_lack(tmp_path):
    barrier = gpd.GeoDataFrame(geometry=gpd.points_from_xy([0], [0]), crs=4326)
    lmd_gis.save(
        small_day([at(2)], [{}], settings={"travel_mode": "bike"}).replace(point_barriers=barrier),
        tmp_path / "model.gpkg",
    )
    (day := tmp_path / "day").mkdir()
    (day / "Orders.csv").write_text("Name\nA\n")
    project = read_like_project(day, tmp_path / "model.gpkg", {"tidiness": 0.25})
    assert (project.settings.travel_mode, project.settings.tidiness) == ("bike", 0.25) and project.streets
    assert any("also has PointBarriers" in each.message for each in lmd_gis.check(project))


@pytest.mark.parametrize(
    ("table", "cut", "whole"),
    [
        (ORDERS, {"TimeWind_1": "12:00"}, {"TimeWind_1": "TimeWindowEnd"}),
        (ORDERS, {"Delivery_1": 3}, {"Delivery_1": "DeliveryQuantity_2"}),
        (
            ORDERS,
            {"DeliveryQu": 1, "Delivery_2": 3},
            {"DeliveryQu": "DeliveryQuantity_1", "Delivery_2": "DeliveryQuantity_3"},
        ),
        (ROUTES, {"CostPerU_1": 0.4}, {"CostPerU_1": "CostPerUnitDistance"}),
        (ORDERS, {"DeliveryDa": 5, "Delivery_1": 3}, {}),
        (ORDERS, {"Delivery_1": "by the back door"}, {}),
    ],
)
def test_a_numbered_name_keeps_its_place_when_another_was_deleted(table, cut, whole):
    assert restore_names(list(table.columns.values()), pd.DataFrame([cut])) == whole
    assert any(isinstance(each, Alarm) for each in restored_warnings(table, whole)) == (len(whole) == 1)


def test_an_edit_to_the_plans_own_layer_is_not_taken_for_a_plan(tmp_path):
    lmd_gis.save(solved(small_day([at(2), at(3)], [{}, {}])), path := tmp_path / "day.gpkg")
    gpd.read_file(path, layer="Plan_Orders").assign(Seen="yes").to_file(path, layer="Plan_Orders")
    assert lmd_gis.load_plan(path).summary["assigned"] == 2
    gpd.read_file(path, layer="Plan_Orders").assign(RouteName=["Van1", "Van2"]).to_file(path, layer="Plan_Orders")
    project, plan = read_project(path)
    assert plan.project is not project and any(
        "Plan_Orders.RouteName" in each.message for each in lmd_gis.check(project)
    )
    with pytest.raises(lmd_gis.InputError, match="solve again"):
        lmd_gis.load_plan(path)


@pytest.mark.parametrize("table", ["orders", "depots", "point_barriers"])
def test_a_point_that_was_moved_in_an_output_raises_an_alarm(table):
    day = small_day([at(2)], point_barriers=[at(6, 0)])
    output = getattr(solved(day), table)
    moved = output.set_geometry(output.geometry.translate(0.003))
    for points, count in ((output, 0), (moved, 1)):
        alarms = [each for each in lmd_gis.check(day.replace(**{table: points})) if isinstance(each, Alarm)]
        assert [alarm.cure.rows for alarm in alarms] == [(0,)] * count


@pytest.mark.parametrize(("beside", "count"), [(0.002, 0), (0.008, 1), (0.019, 1), (0.06, 0)])
def test_a_closure_that_just_misses_its_street_raises_an_alarm(beside, count):
    line = shapely.LineString([tuple(at(east, beside).values()) for east in (3, 3.4)])
    day = small_day([at(2)]).replace(line_barriers=gpd.GeoDataFrame(geometry=[line], crs=4326))
    assert sum(isinstance(each, Alarm) and "runs beside" in each.message for each in lmd_gis.check(day)) == count


def test_an_exported_shapefile_is_lean_and_outlasts_a_deleted_column(tmp_path):
    order = at(2) | {"TimeWindowStart": "9:00", "TimeWindowEnd": "10:00", "DeliveryQuantity_1": 1}
    lmd_gis.export(solved(small_day([order])), tmp_path, "shp")
    orders = gpd.read_file(tmp_path / "Orders.shp")
    assert orders["Sequence"].dtype.kind == "i" and {"TimeWind_2", "Delivery_2"}.isdisjoint(orders)
    orders.drop(columns="TimeWindow").assign(TimeWind_2=np.nan).to_file(tmp_path / "Orders.shp")
    assert lmd_gis.load(tmp_path).orders["TimeWindowEnd"].tolist() == [time(10)]


def test_an_order_that_alone_lacks_an_address_is_not_placed_by_its_customer_in_silence():
    orders = [at(2) | {"Address": "Main Street 1"}, at(3) | {"Address": "Main Street 2"}, {"Customer": "Copyshop"}]
    day = small_day(orders, address_book=[at(5) | {"Name": "Copyshop", "Address": "Far Road 70"}])
    assert any(isinstance(each, Alarm) and "such as Far Road 70" in each.message for each in lmd_gis.check(day))


def test_a_file_that_is_open_with_a_log_is_not_replaced_until_it_is_closed(tmp_path):
    lmd_gis.save(small_day([at(2)]), path := tmp_path / "day.gpkg")
    with connect(path, writable=True) as held:
        held.execute("PRAGMA journal_mode = WAL")
        held.execute("SELECT * FROM Orders").fetchall()
        with pytest.raises(lmd_gis.InputError, match="has it open"):
            lmd_gis.save(small_day([at(2), at(3)]), path)
    lmd_gis.save(small_day([at(2), at(3)]), path)
    assert len(lmd_gis.load(path).orders) == 2 and [each.name for each in tmp_path.iterdir()] == ["day.gpkg"]


def test_a_point_that_is_moved_in_a_project_while_its_fields_hold_it_raises_an_alarm(tmp_path):
    day = small_day([at(km) | {"ServiceTime": 1} for km in (2, 3)])
    fields = solved(day).orders[["SourceID", "SourceOID", "PosAlong", "SideOfEdge"]]
    lmd_gis.save(solved(day.replace(orders=day.orders.join(fields))), path := tmp_path / "day.gpkg")
    assert not lmd_gis.check(lmd_gis.load(path))
    moved = small_day([at(2.02), at(3)]).orders.geometry
    gpd.read_file(path, layer="Orders").set_geometry(moved).to_file(path, layer="Orders")
    (alarm,) = lmd_gis.check(lmd_gis.load(path))
    assert "hold A at the old place, so the move is ignored" in alarm.message


@pytest.mark.parametrize("fields", [["Additional_Distance"], ["Additional_Distance", "Additional_Time"]])
def test_a_barriers_cut_delay_is_questioned_but_not_in_an_export(tmp_path, fields):
    day = small_day(
        [at(4) | {"ServiceTime": 1}], point_barriers=[at(2, 0) | {"BarrierType": 2} | dict.fromkeys(fields, 2)]
    )
    with pytest.warns((UserWarning, RuntimeWarning)):
        day.point_barriers.to_file(tmp_path / "PointBarriers.shp")
    (tmp_path / "Orders.csv").write_text("Name,Longitude,Latitude\nA,8,50\n")
    assert 'it means Additional_Time by "Additional"' in alarms(tmp_path)
    lmd_gis.export(solved(day), tmp_path / "out", "shp")
    assert "Additional" not in alarms(tmp_path / "out")
