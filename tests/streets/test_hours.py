"""The day is Monday 1 June 2026, from 08:00 to 16:00, in Germany."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

import lmd_gis
from lmd_gis.planning.planner import Planner
from lmd_gis.streets.network.conditions import Truth
from lmd_gis.streets.network.hours.clock import Clock
from tests.support.days import at, small_day, solved
from tests.support.streets import shortcut, streets_of

MOTORS = "motor_vehicle:conditional"


def for_deliveries(hours):
    return {"highway": "pedestrian", MOTORS: f"delivery @ ({hours})"}


def planned(streets, *orders, **settings):
    plan = solved(small_day(orders, streets=streets, settings=settings))
    return plan.orders.iloc[0], " ".join(map(str, plan.summary["warnings"]))


def one_street(tags=(), gate=()):
    """With no way round the stretch from km 1 to 2."""
    middle = ({"name": "Market Street"} | dict(tags), (1, 0), (1.5, 0), (2, 0))
    return streets_of(({}, (0, 0), (1, 0)), middle, ({}, (2, 0), (9, 0)), node_tags={(1.5, 0): dict(gate)})


@pytest.mark.parametrize(
    ("tags", "is_used"),
    [
        ({MOTORS: "no @ (15:30-19:00)"}, False),
        ({MOTORS: "no @ (16:00-08:00)"}, True),
        ({MOTORS: "no @ (Sa,Su,PH)"}, True),
        ({MOTORS: "no @ (2026 May 30-2026 Jun 01)"}, False),
        ({MOTORS: "no @ (2025-03-01 - 2025-09-30)"}, True),
        ({MOTORS: "no @ (06:00-20:00); yes @ (Mo)"}, True),
        ({MOTORS: "destination @ (12:00-13:00)"}, False),
        ({MOTORS: "no @ (Mo-Fr 07:00-19:00 AND weight>7.5)"}, True),
        ({MOTORS: "no @ (Mo-Fr 07:00-19:00 AND length>5)"}, False),
        ({MOTORS: "no @ (Su AND snow)"}, True),
        ({MOTORS: "no @ (market days)"}, False),
        ({"vehicle:backward:conditional": "no @ (07:00-09:00)"}, True),
        ({"oneway:conditional": "-1 @ (12:00-13:00)"}, False),
        ({"oneway": "-1", "oneway:conditional": "no @ (06:00-22:00)"}, True),
        ({"oneway": "reversible", "oneway:conditional": "yes @ (06:00-17:00); -1 @ (17:00-22:00)"}, True),
        ({"maxweight:conditional": "2.8 @ (Mo 10:00-11:00)"}, False),
        ({"maxweight:conditional": "2.8 @ (22:00-06:00)"}, True),
        ({"maxheight": "low"}, False),
        ({"access": "no", "access:conditional": "yes @ (06:00-22:00)"}, False),
        ({"maxspeed:conditional": "10 @ (12:00-13:00)"}, False),
        ({"maxspeed:conditional": "10 @ (22:00-06:00)"}, True),
    ],
)
def test_whether_passing_traffic_uses_a_way(tags, is_used):
    order, warnings = planned(shortcut(tags), at(2.5))
    assert order["FromPrevDistance"] == pytest.approx(2 if is_used else 4, abs=0.01)
    assert "Market Street" not in warnings


@pytest.mark.parametrize(
    "streets",
    [
        {"tags": for_deliveries("06:00-10:00")},
        {"gate": {"barrier": "bollard", MOTORS: "yes @ (06:00-10:00)"}},
        {"gate": {"barrier": "gate", "opening_hours": "Mo-Fr 09:00-18:00"}},
        {"gate": {"barrier": "height_restrictor"}},
    ],
)
def test_no_detour_is_long_enough_to_open_limited_hours_to_passing_traffic(streets):
    assert planned(shortcut(**streets, detour=20), at(2.5))[0]["FromPrevDistance"] == pytest.approx(42, abs=0.1)


@pytest.mark.parametrize(
    ("tags", "is_banned"),
    [
        ({"restriction:conditional": "no_straight_on @ (15:00-18:00)"}, True),
        ({"restriction:conditional": "no_straight_on @ (Sa)"}, False),
        ({"restriction:conditional": "no_straight_on @ (when lit)"}, True),
        ({"restriction:hgv:conditional": "no_straight_on @ (Mo)"}, False),
        ({"restriction": "no_straight_on", "restriction:conditional": "none @ (06:00-20:00)"}, False),
        ({"restriction": "no_straight_on", "restriction:conditional": "none @ (06:00-10:00)"}, True),
    ],
)
def test_a_turn_that_is_banned_at_some_hours(tags, is_banned):
    ways = [({}, (0, 0), (1, 0)), ({}, (1, 0), (2, 0), (3, 0)), ({}, (1, 0), (1, 1), (2, 1), (2, 0))]
    order, _ = planned(streets_of(*ways, turns=[(tags, 1, (1, 0), 2)]), at(2.5))
    assert order["FromPrevDistance"] == pytest.approx(4 if is_banned else 2, abs=0.01)


def test_an_order_waits_for_its_street_to_open():
    order, warnings = planned(shortcut(for_deliveries("05:00-07:00,11:00-12:00")), at(1.3))
    assert (order["Status"], f"{order['DepartTime']:%H:%M}") == (0, "11:00")
    assert "(A): Its street, Market Street, is open to the vehicle only from 11:00 until 12:00." in warnings


def test_an_order_that_no_route_reaches_within_the_hours_is_told_so():
    order, _ = planned(one_street(for_deliveries("06:00-08:02")), at(1.9))
    assert order["Assigned"] == 0
    assert "Market Street, is open to the vehicle only until 08:02" in order["Reason"]


def test_hours_for_other_users_take_nothing_from_those_for_deliveries():
    tags = {"highway": "pedestrian", MOTORS: "delivery @ (06:00-10:00); disabled @ (06:00-20:00)"}
    order, warnings = planned(shortcut(tags), at(1.3))
    assert order["Status"] == 0
    assert "only until 10:00." in warnings


def test_service_and_the_way_out_end_within_the_hours_even_if_another_order_is_late():
    orders = [at(1.4) | {"ServiceTime": 10}, at(0.6) | {"ServiceTime": 30, "TimeWindowEnd": "08:01"}]
    order, _ = planned(shortcut(for_deliveries("06:00-08:41")), *orders)
    assert f"{order['DepartTime']:%H:%M}" == "08:10"


@pytest.mark.parametrize(
    ("hours", "fields", "cause"),
    [
        ("Tu 06:00-11:00", {}, "is closed to the vehicle throughout the working day"),
        ("market days", {}, "could not be judged (motor_vehicle:conditional=delivery @ (market days))"),
        ("06:00-08:10", {"ServiceTime": 15}, "only until 08:10, which leaves no time to serve it."),
        ("06:00-11:00", {"TimeWindowStart": "12:00"}, "no time to serve it within its time window"),
        ("14:00-18:00", {"TimeWindowEnd": "12:00", "MaxViolationTime": 0}, "within its time window"),
    ],
)
def test_hours_that_miss_an_order_close_its_street(hours, fields, cause):
    streets = one_street(for_deliveries(hours))
    order, warnings = planned(streets, at(1.3) | fields)
    assert (order["Status"], order["FromPrevDistance"]) == (7, pytest.approx(0.5, abs=0.01))
    assert cause in warnings
    order, _ = planned(streets, at(1.3) | fields, auto_relocate=False)
    assert order["Status"] == 3
    assert cause in order["Reason"]


def test_hours_that_keep_a_pickup_from_its_deliverys_window_are_as_those_that_miss_its_own():
    def plan_for(delivery):
        orders, pairs = [at(1.3), at(0.5) | delivery], [{"FirstOrderName": "A", "SecondOrderName": "B"}]
        return solved(small_day(orders, streets=one_street(for_deliveries("14:00-18:00")), order_pairs=pairs))

    soft = plan_for({"TimeWindowEnd": "12:00"})
    assert "B will be late, since a street opens only after the window. A: Its street, Market" in " ".join(
        soft.summary["warnings"]
    )
    hard = plan_for({"TimeWindowEnd": "12:00", "MaxViolationTime": 0})
    assert (hard.orders["Status"].tolist(), hard.orders["Assigned"].tolist()) == ([7, 0], [1, 1])
    assert plan_for({"TimeWindowEnd": "15:00"}).orders["Status"].tolist() == [0, 0]


def test_hours_that_are_over_leave_an_order_to_be_served_from_nearby():
    order, _ = planned(one_street(for_deliveries("06:00-11:00")), at(1.3), now="11:30")
    assert (order["Status"], order["Assigned"]) == (7, 1)


def test_hours_after_a_soft_window_make_the_order_late_and_say_so():
    order, warnings = planned(one_street(for_deliveries("14:00-18:00")), at(1.3) | {"TimeWindowEnd": "12:00"})
    assert f"{order['DepartTime']:%H:%M}" == "14:00"
    assert order["ViolationTime"] == 120
    assert "after its own time window" in warnings and "A will be late, since a street opens only" in warnings


@pytest.mark.parametrize(
    ("streets", "served"),
    [
        ({"tags": {MOTORS: "no @ (07:00-10:00)"}}, "10:07"),
        ({"gate": {"barrier": "gate", MOTORS: "no @ 7-10"}}, "10:06"),
    ],
)
def test_an_order_beyond_limited_hours_keeps_them_with_the_drive_from_there(streets, served):
    order, warnings = planned(one_street(**streets), at(8.1))
    assert f"{order['DepartTime']:%H:%M}" == served
    assert "It is reached" in warnings


def test_an_order_that_the_hours_cut_off_is_moved_or_left_out():
    streets = one_street(gate={"barrier": "bollard", MOTORS: "delivery @ (Sa)"})
    near, far = solved(small_day([at(1.7), at(8)], streets=streets)).orders.itertuples()
    assert (near.Status, near.FromPrevDistance, far.Status) == (7, pytest.approx(1, abs=0.01), 3)
    assert "on Market Street that is closed to the vehicle throughout the working day" in far.Reason


def test_the_only_way_is_taken_past_a_limit_that_cannot_be_read_with_a_warning():
    order, warnings = planned(one_street({"maxheight": "low"}), at(3))
    assert order["Status"] == 0
    assert "Market Street, which has a rule that could not be judged (maxheight=low). Check" in warnings


def test_of_two_ways_in_the_one_whose_hours_bind_the_order_is_driven():
    streets = streets_of(
        (for_deliveries("06:00-09:00"), (1, 0), (2, 0)),
        (for_deliveries("12:00-18:00"), (1, 0), (1, 1), (2, 1), (2, 0)),
        ({}, (0, 0), (1, 0)),
        ({}, (2, 0), (3, 0)),
    )
    order, _ = planned(streets, at(2.6))
    assert (order["FromPrevDistance"], order["DepartTime"].hour) == (pytest.approx(4.1, abs=0.01), 12)


def test_a_depot_on_a_street_with_hours_is_warned_of():
    streets = streets_of((for_deliveries("06:00-09:00"), (0, 0), (1, 0)), ({}, (1, 0), (3, 0)))
    order, warnings = planned(streets, at(2) | {"TimeWindowStart": "12:00"})
    assert order["Status"] == 0
    assert "(Depot): Its street is open to the vehicle only until 09:00." in warnings


def test_another_day_builds_nothing_again_unless_it_comes_to_something_else():
    planner, streets = Planner(), shortcut({MOTORS: "no @ (Mo-Fr 07:00-09:00)"})
    monday, tuesday, sunday = (
        planner.locate(small_day([at(2.5)], streets=streets, settings={"earliest_route_start_date": f"2026-06-0{day}"}))
        for day in (1, 2, 7)
    )
    assert monday.roadway is tuesday.roadway is not sunday.roadway
    assert monday.locator.network is sunday.locator.network


@pytest.mark.parametrize(
    ("term", "country", "truth"),
    [
        ("PH", "DE", Truth.YES),
        ("Mo-Fr 07:00-19:00; PH off", "DE", Truth.NO),
        ("Mo-Fr 07:00-19:00; PH off", "TH", Truth.LIKELY),
        ("Sa,Su,PH", "", Truth.UNLIKELY),
        ("SH", "DE", Truth.UNLIKELY),
        ("Sa 07:00-19:00; SH off", "DE", Truth.NO),
        ("sunset-sunrise", "DE", Truth.NO),
        ("07:30:00-12:30:00", "DE", Truth.YES),
        ("mon–fri 7.30-12.30", "DE", Truth.YES),
        ("Mo-Fr 05:00-06:00, 15-17", "DE", Truth.NO),
        ('"on market days"', "DE", Truth.UNLIKELY),
        ("", "DE", Truth.UNLIKELY),
    ],
)
def test_conditions_on_the_morning_of_may_day(term, country, truth):
    morning = datetime(2026, 5, 1, 8, tzinfo=ZoneInfo("Europe/Berlin")).timestamp()
    clock = Clock((morning, morning + 3600), "Europe/Berlin", country, 8.0, 50.0)
    assert [judge(term) for _, judge in clock.periods([term])] == [truth]


def test_an_order_that_its_streets_hours_keep_out_is_offered_a_stop_nearby():
    orders = [at(1.2) | {"TimeWindowStart": "09:00"}, at(0.6) | {"ServiceTime": 200, "AnchorRule": 1, "Priority": 5}]
    plan = solved(small_day(orders, streets=one_street(for_deliveries("06:00-10:00"))))
    remedy = lmd_gis.explain(plan, "A").remedies[0]
    assert "if it stops 200 m away" in remedy.text and remedy.plan.summary["unassigned"] == 0


def test_a_remedy_says_whom_it_makes_late():
    order = at(1.3) | {"TimeWindowEnd": "08:00:30", "DeliveryQuantity_1": 5}
    plan = solved(small_day([order], [{"Capacity_1": 1}], streets=one_street(for_deliveries("09:00-18:00"))))
    assert any("A would be 1 h 00 late." in remedy.text for remedy in lmd_gis.explain(plan, "A").remedies)
