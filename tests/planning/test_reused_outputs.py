import pytest

import lmd_gis
from lmd_gis.model.problems import Alarm
from tests.support.days import at, small_day, solved


def test_an_order_that_was_moved_in_an_output_is_not_served_at_its_old_place_without_a_word():
    plan = solved(small_day([at(2), at(3)], settings={"default_service_time": 1}))
    assert not lmd_gis.check(plan.project.replace(orders=plan.orders))
    moved = plan.orders.set_geometry(small_day([at(2), at(3.03)]).orders.geometry)
    (alarm,) = lmd_gis.check(plan.project.replace(orders=moved))
    assert isinstance(alarm, Alarm) and "hold B up to 36 m from the point" in alarm.message and alarm.cure.rows == (1,)


def test_a_route_that_is_named_and_does_not_bind_is_told_of():
    routes = [{}, {"FixedCost": 500}]
    (alarm,) = lmd_gis.check(small_day([at(2) | {"RouteName": "Van2", "ServiceTime": 1}], routes))
    assert alarm.cure.cells == {(0, "AssignmentRule"): 2}
    plan = solved(small_day([at(2) | {"RouteName": "Van2", "Sequence": 1}], routes))
    assert any("A did not stay on the route" in each for each in plan.summary["warnings"])


@pytest.mark.parametrize("north", [0.02, 0.035])
def test_an_order_that_was_moved_across_its_street_in_an_output_raises_an_alarm(north):
    day = small_day([at(2) | {"CurbApproach": 1, "ServiceTime": 1}])
    output = solved(day).orders
    assert not lmd_gis.check(day.replace(orders=output))
    crossed = output.set_geometry(small_day([at(2, north)]).orders.geometry)
    (alarm,) = lmd_gis.check(day.replace(orders=crossed))
    assert "the move is ignored" in alarm.message


def test_a_moved_point_is_told_apart_from_one_that_was_displaced():
    day = small_day([at(km) | {"ServiceTime": 1} for km in (2, 4)])
    output = solved(day).orders.set_geometry(small_day([at(2.3), at(4.3)]).orders.geometry)
    output.loc[1, "DistanceToNetworkInMeters"] = None
    moved, held = (each.message for each in lmd_gis.check(day.replace(orders=output)))
    assert "hold A up" in moved and "the move is ignored" in moved and "hold B up" in held
