import pytest

import lmd_gis
from lmd_gis.model.catalogue import Status
from tests.support.days import at, small_day, solved


def behind_a_closure(order, closure, route=()):
    """The main street is a dead end, so a closure cuts off all that lies east of it."""
    return solved(small_day([at(2), order], [dict(route)], point_barriers=[{"Name": "Works"} | at(closure, 0)]))


def test_an_order_that_is_cut_off_is_served_from_the_nearest_place_that_can_be_reached():
    plan = behind_a_closure(at(5.5), closure=5.3)
    assert plan.orders["Status"][1] == Status.NOT_REACHED
    (remedy,) = lmd_gis.explain(plan, "B").remedies
    assert "Van1 could take it if it stops 200 m away" in remedy.text
    assert remedy.plan.project.orders.geometry.equals(plan.project.orders.geometry)
    again = solved(remedy.plan.project)
    assert again.summary["unassigned"] == 0
    assert again.summary["total_distance"] == pytest.approx(2 * (5.3 - 0.5), abs=0.01)


def test_stopping_nearby_joins_the_other_changes_that_are_needed():
    plan = behind_a_closure(at(5.5), closure=5.3, route={"MaxOrderCount": 1})
    assert (
        "if it stops 200 m away and if it may take 2 orders instead of 1" in lmd_gis.explain(plan, "B").remedies[0].text
    )


def test_no_driver_is_sent_on_a_long_walk():
    assert lmd_gis.explain(behind_a_closure(at(7), closure=5.3), "B").remedies == []
