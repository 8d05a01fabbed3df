import geopandas as gpd
import pandas as pd
import pytest
import shapely

import lmd_gis
from lmd_gis.model import editing
from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES
from tests.support.days import at, content_of, small_day, solved


def test_a_bad_value_stays_in_its_cell_and_is_reported_with_place_and_remedy():
    project = small_day([at(2) | {"service time": "soon"}, at(3) | {"service time": "2,5", "TimeWindowsEnd": "9:00"}])
    assert project.orders["ServiceTime"].tolist() == ["soon", 2.5]
    near_miss, error = lmd_gis.check(project)
    assert str(error) == 'Orders, row 1 (A), ServiceTime: "soon" is not a number. Write digits alone, such as 12.5.'
    assert not near_miss.is_error
    assert "Did you mean TimeWindowEnd?" in near_miss.message


def test_the_given_frame_is_copied_and_reprojected():
    frame = gpd.GeoDataFrame({"name": [7]}, geometry=[shapely.Point(8.03, 50, 12)], crs=4326).to_crs(25832)
    orders = lmd_gis.Project(orders=frame.set_index("name")).orders
    assert orders["Name"].tolist() == ["7"]
    assert orders.geometry[0].equals_exact(shapely.Point(8.03, 50), 1e-8)
    assert frame.crs == 25832


def test_a_table_changed_in_place_is_checked_again():
    project = small_day([at(2) | {"ServiceTime": 1}])
    project.orders.loc[0, "ServiceTime"] = 30
    assert solved(project).summary["total_time"] == pytest.approx(33, abs=0.01)


def test_too_many_rows_are_refused_with_the_figures():
    routes = pd.DataFrame({"Name": range(5001)})
    with pytest.raises(lmd_gis.InputError, match=r"5,001 rows, and the limit is 5,000"):
        solved(small_day([at(2)]).replace(routes=routes))


def test_too_little_memory_is_refused_with_the_figures(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"available": 2**27}))
    with pytest.raises(lmd_gis.InputError, match=r"needs about 0.3 GB of memory, and 0.1 GB is free"):
        solved(small_day([at(2)]))


def test_every_bad_setting_is_reported_at_once():
    with pytest.raises(lmd_gis.InputError) as caught:
        lmd_gis.Settings(time_units="weeks", tidiness=2, speeds={"lane": 5}, crs="nowhere")
    assert [problem.field for problem in caught.value.problems] == ["time_units", "crs", "speeds", "tidiness"]


def test_references_follow_a_rename_and_a_deletion(demo):
    before = content_of(demo)
    renamed = editing.set_cells(
        editing.set_cells(demo, DEPOTS, {(0, "Name"): "Yard"}), ROUTES, {(2, "Name"): "Fridge", (0, "Name"): "One"}
    )
    assert set(renamed.routes["StartDepotName"]) == set(renamed.routes["EndDepotName"]) == {"Yard"}
    assert (renamed.route_specialties["RouteName"][0], renamed.breaks["RouteName"][0]) == ("Fridge", "One")
    chilled = demo.orders.index[demo.orders["Name"] == demo.order_specialties["OrderName"][0]]
    fewer = editing.delete_rows(editing.delete_rows(renamed, ORDERS, chilled), ROUTES, [0])
    assert (len(fewer.order_specialties), len(fewer.breaks)) == (len(demo.order_specialties) - 1, 1)
    assert not [problem for problem in lmd_gis.check(fewer) if problem.is_error]
    assert content_of(demo) == before


def test_moving_a_point_forgets_its_old_place_on_the_street():
    planned = small_day([at(2)])
    located = planned.replace(orders=solved(planned).orders)
    moved = editing.set_cells(located, ORDERS, {(0, "Longitude"): str(at(2.3)["Longitude"])})
    assert solved(moved).summary["total_distance"] == pytest.approx(3.6, abs=0.01)


def test_converting_units_keeps_the_plan():
    project = small_day(
        [at(2) | {"ServiceTime": 6}], [{"CostPerUnitTime": 2, "CostPerUnitDistance": 3, "MaxTotalDistance": 3.1}]
    )
    converted = editing.with_units_converted(
        project, project.settings.replace(time_units="hours", distance_units="miles")
    )
    assert converted.orders["ServiceTime"][0] == 0.1
    assert solved(converted).summary["total_cost"] == pytest.approx(solved(project).summary["total_cost"])


def test_windows_on_another_day_than_the_routes_are_warned_of():
    (found,) = lmd_gis.check(small_day([at(2) | {"TimeWindowEnd": "2026-05-01 12:00", "ServiceTime": 1}, at(3)]))
    assert "start on 2026-06-01 at 08:00, but the window of 1 order is on another day" in found.message
    assert lmd_gis.check(small_day([at(2) | {"TimeWindowEnd": "2026-06-03 12:00", "ServiceTime": 1}])) == []


@pytest.mark.parametrize(("other", "is_restored"), [("ServiceTim", True), ("Note", False)])
def test_cut_names_are_restored_only_where_they_cannot_be_meant(other, is_restored):
    project = small_day([at(2) | {"TimeWindow": "09:00", other: 5}])
    assert ("TimeWindowStart" in project.orders) == is_restored
    assert any("cut short" in problem.message for problem in lmd_gis.check(project)) == is_restored
