import pandas as pd
import pytest
import shapely

import lmd_gis
from lmd_gis.dispatch.edit.moves import adopt, compare, try_move
from lmd_gis.dispatch.edit.remedies import find_remedies
from lmd_gis.model import editing
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.progress import Progress
from tests.support.days import at, planned, small_day, solved


@pytest.mark.parametrize(
    ("order", "route", "code", "reason", "remedy"),
    [
        (
            {},
            {"MaxTotalTime": 4.5},
            2,
            "takes 16 min, over its limit of 4.5 min",
            "may last 16.5 min instead of 4.5 min",
        ),
        ({}, {"MaxTotalTravelTime": 10.5}, 3, "drives for 16 min", "may drive for 16.5 min instead of 10.5 min"),
        ({}, {"MaxTotalDistance": 12}, 4, "16 km, over its limit of 12 km", "km instead of 12 km"),
        ({}, {"MaxOrderCount": 1}, 0, "2 orders, over its limit of 1", "may take 2 orders instead of 1"),
        (
            {"DeliveryQuantity_1": 2.5},
            {"Capacity_1": 3},
            1,
            "carries 3.5 units, over its capacity of 3",
            "holds 3.5 units instead of 3",
        ),
        (
            {"TimeWindowEnd": "08:05:30", "MaxViolationTime": 0},
            {},
            5,
            "reaches B at 08:08, 2.5 min after",
            "if B may be 3 min late instead of on time",
        ),
        (
            {"InboundArriveTime": "08:30"},
            {},
            15,
            "must start by 08:00, but the goods for B come in at 08:30",
            "start at 08:30 instead of 08:00",
        ),
        ({"OutboundDepartTime": "08:10:30"}, {}, 15, "ends at 08:16", "may leave at 08:16"),
    ],
)
def test_an_order_that_is_out_has_a_reason_and_a_verified_remedy(order, route, code, reason, remedy):
    planner, (plan, prepared, schedules) = planned(
        small_day([at(2) | {"DeliveryQuantity_1": 1}, at(8.5) | order], [route])
    )
    assert plan.orders["ViolatedConstraint_1"][1] == code
    assert reason in plan.orders["Reason"][1]
    offered = find_remedies(planner, prepared, schedules, 1, Progress())
    found = next(each for each in offered if remedy in each.text)
    assert ("only if it is really so" in found.text) == ("Capacity_1" in route or "OutboundDepartTime" in order)
    assert adopt(found.prepared, found.schedules).plan.routes["BrokenRules"].isna().all()
    assert solved(found.prepared.located.project).summary["unassigned"] == 0


def test_the_cheapest_of_equal_remedies_comes_first():
    late = {"TimeWindowEnd": "08:01", "MaxViolationTime": 0}
    plan = solved(small_day([at(8), at(4) | late], [{}, {}]))
    first, second = lmd_gis.explain(plan, "B").remedies
    assert first.plan.summary["total_cost"] < second.plan.summary["total_cost"]


def test_a_move_tells_its_cost_and_marks_what_it_breaks():
    project = small_day([at(2) | {"DeliveryQuantity_1": 2}, at(4)], [{}, {"FixedCost": 10, "Capacity_1": 1}])
    _, (plan, prepared, schedules) = planned(project)
    move = try_move(prepared, schedules, [0], 1)
    assert move.added_cost == pytest.approx(13, abs=0.01)
    assert move.broken_rules == ("Van2: it carries 2 units, over its capacity of 1.",)
    moved = adopt(prepared, move.schedules).plan
    assert "over its capacity" in moved.routes["BrokenRules"][1]
    assert compare(plan, moved).moved == ["A"]
    assert adopt(prepared, try_move(prepared, schedules, [0], 0, before=2).schedules).plan.orders[
        "Sequence"
    ].tolist() == [2, 1]
    assert (
        "Van1 could take it"
        in adopt(prepared, try_move(prepared, schedules, [0], None).schedules).plan.orders["Reason"][0]
    )


def test_a_replan_disturbs_less_than_a_new_solve(demo_plan):
    project = editing.add_rows(
        demo_plan.project, ORDERS, [{"Name": "Rush", "geometry": shapely.Point(24.9471, 60.1702)}]
    )
    gentle = compare(demo_plan, lmd_gis.solve(project, iterations=20_000, threads=1, previous=demo_plan))
    fresh = compare(demo_plan, lmd_gis.solve(project, iterations=20_000, threads=1, seed=5))
    assert (gentle.added, gentle.dropped) == (["Rush"], [])
    assert len(gentle.moved) <= 3 < len(fresh.moved)


def test_zones_from_routes_hold_their_orders(demo_plan):
    project = lmd_gis.draw_zones(demo_plan)
    zones, zone_of = project.zones.set_index("Name").geometry, project.routes.set_index("Name")["ZoneName"]
    served = demo_plan.orders[demo_plan.orders["Assigned"] == 1]
    assert all(
        zones[zone_of[route]].covers(point) for route, point in zip(served["RouteName"], served.geometry, strict=True)
    )
    assert not [problem for problem in lmd_gis.check(project) if problem.is_error]


def test_of_equal_vans_the_first_are_used():
    orders = [at(km / 4) | {"DeliveryQuantity_1": 1} for km in range(4, 34)]
    plan = solved(small_day(orders, [{"Capacity_1": 10}] * 8))
    assert plan.routes["OrderCount"].tolist() == [10] * 3 + [0] * 5


def test_a_larger_van_is_offered_after_what_the_dispatcher_can_choose():
    orders = [at(km) | {"DeliveryQuantity_1": 2} for km in (2, 4)]
    plan = solved(small_day(orders, [{"Capacity_1": 3}]))
    left_out = plan.orders["Name"][plan.orders["Assigned"] == 0].item()
    reloading, larger = (remedy.text for remedy in lmd_gis.explain(plan, left_out).remedies)
    assert "if it may reload" in reloading
    assert "if it holds 4 units instead of 3" in larger


def test_a_new_call_at_the_depot_is_a_difference():
    day = small_day([at(km) | {"DeliveryQuantity_1": 1} for km in (2, 3)], [{"Capacity_1": 2}])
    day = day.replace(route_renewals=pd.DataFrame({"RouteName": ["Van1"], "DepotName": day.depots["Name"][0]}))
    roomy, cramped = solved(day), solved(day.replace(routes=day.routes.assign(Capacity_1=1)))
    assert (compare(roomy, cramped).reloading, compare(cramped, roomy).reloading) == (["Van1"], [])


def test_another_start_is_a_difference():
    early, late = (
        solved(small_day([at(2) | {"InboundArriveTime": when}], [{"StartFlexibility": 60}]))
        for when in ("08:00", "08:20")
    )
    later, earlier = compare(early, late).starts["Van1"], compare(late, early).starts["Van1"]
    assert [f"{start:%H:%M}" for start in (*later, *earlier)] == ["08:00", "08:20", "08:20", "08:00"]
    assert not compare(late, late).starts


def test_a_route_that_is_now_used_has_a_new_start():
    one, two = (solved(small_day([at(2), at(3)], [{"MaxOrderCount": most}, {"FixedCost": 9}])) for most in (2, 1))
    assert [(route, was) for route, (was, _) in compare(one, two).starts.items()] == [("Van2", None)]
