import geopandas as gpd
import pytest
import shapely

from lmd_gis.model.catalogue import Status
from tests.support.days import at, small_day, solved
from tests.support.streets import streets_of

MAIN = ({"name": "Mill Road"}, (0, 0), (2, 0), (10, 0))
DRIVEWAY, YARD = ((2, 0), (2, 0.1)), ((2, 0.1), (2, 0.2), (14, 0.2))


def site(driveway):
    return streets_of(MAIN, (driveway, *DRIVEWAY), ({}, *YARD))


def site_behind_a_bollard():
    return streets_of(MAIN, ({}, DRIVEWAY[0], *YARD), node_tags={YARD[0]: {"barrier": "bollard"}})


def closed(project, west, east):
    area = shapely.box(*at(west, -0.3).values(), *at(east, 0.3).values())
    return project.replace(polygon_barriers=gpd.GeoDataFrame({"Name": ["Fair"]}, geometry=[area], crs=4326))


@pytest.mark.parametrize(
    "streets",
    [
        site_behind_a_bollard,
        lambda: site({"maxheight": "2"}),
        lambda: site({"oneway": "yes"}),
        lambda: site({"oneway": "-1"}),
    ],
)
def test_an_order_beside_a_large_site_that_is_cut_off_is_served_from_the_street(streets):
    plan = solved(small_day([at(4, 0.22)], streets=streets()))
    assert plan.orders.loc[0, ["Status", "SourceOID", "Assigned"]].tolist() == [Status.MOVED_OFF_A_CLOSED_STREET, 1, 1]
    assert any("stops on another, 220 m away" in warning for warning in plan.summary["warnings"])


def test_a_route_that_need_not_come_back_serves_it_where_it_is():
    streets = site({"oneway": "yes"})
    plan = solved(small_day([at(4, 0.22)], [{}, {"EndDepotName": None}], streets))
    assert plan.orders.loc[0, ["Status", "SourceOID", "RouteName"]].tolist() == [Status.OK, 3, "Van2"]


def test_location_fields_are_kept_even_where_no_van_gets_to():
    streets = site_behind_a_bollard()
    place = {"SourceID": 1, "SourceOID": 2, "PosAlong": 2.2 / 12.2, "SideOfEdge": 2}
    assert solved(small_day([at(4, 0.22) | place], streets=streets)).orders["Status"][0] == Status.NOT_REACHED


@pytest.mark.parametrize(("tolerance", "status", "east"), [(500, 7, 1.8), (300, 5, 2.4)])
def test_an_order_leaves_a_closure_on_the_side_of_the_depot_if_it_can(tolerance, status, east):
    plan = solved(closed(small_day([at(2.2)], settings={"search_tolerance": tolerance}), 1.8, 2.4))
    assert plan.orders.loc[0, ["Status", "SnapX"]].tolist() == pytest.approx([status, at(east)["Longitude"]])


def test_it_is_not_moved_into_a_one_way_street_that_the_closure_ends():
    streets = streets_of(({}, (0, 0), (1, 0), (1, -0.35), (3, -0.35), (3, 0)), ({"oneway": "yes"}, (1, 0), (3, 0)))
    plan = solved(closed(small_day([at(2.05)], streets=streets), 2, 2.2))
    assert plan.orders.loc[0, ["Assigned", "SourceOID"]].tolist() == [1, 1]


def test_a_depot_leaves_a_closure_on_the_side_of_the_orders():
    plan = solved(closed(small_day([at(3)]), 0.4, 0.8))
    assert plan.summary["total_distance"] == pytest.approx(2 * (3 - 0.8), abs=0.01)


@pytest.mark.parametrize(("north", "way"), [(0.06, 1), (0.12, 2)])
def test_a_house_is_served_from_its_own_street_if_that_is_near(north, way):
    lane = ({"name": "Back Lane"}, (2, 0), (2, north + 0.01), (5, north + 0.01))
    house = {(4, north): {"addr:street": "Mill Rd", "addr:housenumber": "12"}}
    plan = solved(small_day([{"Address": "12 Mill Road"}], streets=streets_of(MAIN, lane, node_tags=house)))
    assert plan.orders["SourceOID"][0] == way


def test_one_row_with_swapped_axes_is_told_so():
    longitude, latitude = at(3).values()
    plan = solved(small_day([at(2), {"Longitude": latitude, "Latitude": longitude}]))
    assert "Swap the two" in plan.orders["Reason"][1]
