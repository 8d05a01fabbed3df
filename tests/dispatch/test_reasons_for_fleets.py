from dataclasses import replace

import pandas as pd
import pytest

import lmd_gis
from tests.support.days import at, small_day, solved

IN_TIME = {"TimeWindowEnd": "08:01", "MaxViolationTime": 0}


def paired(first=(), second=(), routes=({},), transit=None, others=(), **tables):
    orders = [at(2) | {"PickupQuantity_1": 2} | dict(first), at(6) | {"DeliveryQuantity_1": 2} | dict(second), *others]
    pairs = [{"FirstOrderName": "A", "SecondOrderName": "B", "MaxTransitTime": transit}]
    return small_day(orders, routes, order_pairs=pairs, **tables)


def pinned(van):
    return {"AssignmentRule": 2, "RouteName": van}


@pytest.mark.parametrize(
    ("day", "codes", "words"),
    [
        ({"transit": 2.5}, [8, 8], "the goods for B ride for 4 min, over their limit of 2.5 min"),
        ({"second": IN_TIME}, [9, 5], "Only B, the other order of its pair, is at fault: It can go only on Van1"),
        ({"first": IN_TIME, "transit": 30}, [5, 9], "it reaches A at 08:01:30"),
        ({"routes": [{"MaxTotalDistance": 5}]}, [9, 4], "over its limit of 5 km"),
        ({"routes": [{"Capacity_1": 1}]}, [1, 1], "Needs 2 units"),
        ({"routes": [{"MaxOrderCount": 1}]}, [0, 0], "Its pair can go only on Van1"),
        ({"order_specialties": [{"OrderName": "B", "SpecialtyName": "Cold"}]}, [9, 6], "Needs Cold"),
        ({"second": at(6, 40)}, [9, 10], "Only B"),
        ({"second": {"AnchorRule": 1}}, [16, 16], "B is anchored first"),
        ({"first": pinned("Van1"), "second": pinned("Van2"), "routes": [{}, {}]}, [9, 9], "A is pinned to Van1 and B"),
    ],
)
def test_a_pair_that_is_out_tells_whose_fault_it_is(day, codes, words):
    orders = solved(paired(**day)).orders
    assert orders["ViolatedConstraint_1"].tolist() == codes
    assert words in orders["Reason"][0]


def test_the_transit_time_is_named_though_another_rule_is_missed_by_less():
    between = at(4) | {"TimeWindowEnd": "08:07", "MaxViolationTime": 0, "ServiceTime": 30, "Priority": 1}
    orders = solved(paired(first={"AnchorRule": 1}, transit=10, others=[between])).orders
    assert orders["ViolatedConstraint_1"][:2].tolist() == [8, 8]


@pytest.mark.parametrize(
    ("day", "text"),
    [
        ({"transit": 2.5}, "if the goods for B may ride for 4.5 min"),
        ({"second": IN_TIME}, "if B may be 5 min late"),
    ],
)
def test_a_remedy_serves_both_orders_of_a_pair(day, text):
    remedy = lmd_gis.explain(solved(paired(**day)), "A").remedies[0]
    assert text in remedy.text
    assert remedy.plan.summary["unassigned"] == solved(remedy.plan.project).summary["unassigned"] == 0


def with_hours(project, hours):
    return project.replace(depots=project.depots.assign(TimeWindows=hours))


@pytest.mark.parametrize("settings", [{}, {"time_zone_for_time_fields": "utc"}])
def test_a_depot_that_shuts_too_soon_is_named_and_may_stay_open(settings):
    plan = solved(with_hours(small_day([at(8.2)], settings=settings), "6-7; 07:30-08:10"))
    assert plan.orders["ViolatedConstraint_1"][0] == 5
    assert "it needs Depot at" in plan.orders["Reason"][0]
    assert "5.4 min after that shuts at" in plan.orders["Reason"][0]
    (remedy,) = lmd_gis.explain(plan, "A").remedies
    assert f"if Depot is open until {'10' if settings else '08'}:16" in remedy.text
    assert solved(remedy.plan.project).summary["unassigned"] == 0


def test_a_later_start_counts_from_the_routes_own_though_its_depot_opens_later():
    plan = solved(with_hours(small_day([at(3) | {"InboundArriveTime": "09:10"}]), "9-17"))
    remedy = lmd_gis.explain(plan, "A").remedies[0]
    assert "if it may start at 09:10 instead of 09:00 (" in remedy.text
    assert remedy.plan.project.routes["StartFlexibility"][0] == 70


def test_a_pair_made_of_a_served_order_and_one_that_is_out():
    plan = solved(small_day([at(2), at(6) | IN_TIME]))
    project = plan.project.replace(order_pairs=pd.DataFrame([{"FirstOrderName": "A", "SecondOrderName": "B"}]))
    found = lmd_gis.explain(replace(plan, project=project), "B")
    assert "A, the other order of its pair, is on Van1 without it." in found.text
    assert found.remedies[0].plan.orders["Sequence"].tolist() == [1, 2]
