import pytest

import lmd_gis
from lmd_gis.dispatch.edit.moves import adopt, reschedule, schedule_all
from lmd_gis.dispatch.live.under_way import held_until
from lmd_gis.model.catalogue import DEPOTS, ORDERS
from lmd_gis.model.editing import add_rows, set_cells
from tests.support.days import at, content, planned, small_day, solved

RELOADING = [{"RouteName": "Van1", "DepotName": "Depot"}]


def pinned(van):
    return {"AssignmentRule": 2, "RouteName": f"Van{van}"}


def replanned_at(minutes, project, rush):
    _, first = planned(project)
    held = held_until(first, first.prepared.origin + 60 * minutes)
    return first.plan, lmd_gis.solve(
        add_rows(held, ORDERS, [{"Name": "Rush"} | rush]), iterations=3000, previous=first.plan
    )


def test_a_van_that_has_left_does_not_wait_for_goods_and_a_spare_one_leaves_with_them():
    routes = [{"StartFlexibility": 120}, {"FixedCost": 500}]
    before, after = replanned_at(5, small_day([at(2), at(8)], routes), at(3) | {"InboundArriveTime": "08:05"})
    assert after.orders["RouteName"].tolist() == ["Van1", "Van1", "Van2"]
    assert after.routes["StartTime"][0] == before.routes["StartTime"][0]
    assert f"{after.routes['StartTime'][1]:%H:%M}" == "08:05"


def test_a_van_that_is_out_calls_on_its_way_back():
    before, after = replanned_at(5, small_day([at(2), at(8)]), at(3) | {"TimeWindowStart": "08:05"})
    assert after.orders["ArriveTime"][:2].tolist() == before.orders["ArriveTime"].tolist()
    assert after.orders["Sequence"][2] == 3


def test_what_is_on_board_is_not_given_up_for_a_cheaper_or_more_urgent_order():
    _, after = replanned_at(5, small_day([at(2), at(8)], [{"MaxOrderCount": 2}]), at(1) | {"Priority": 9})
    assert after.orders["Assigned"].tolist() == [1, 1, 0]


@pytest.mark.parametrize("settings", [{}, {"time_zone_for_time_fields": "utc"}, {"earliest_route_start_time": "23:55"}])
def test_a_remedy_lets_a_van_reload(settings):
    orders = [at(km) | {"DeliveryQuantity_1": 2} for km in (5, 8)]
    van = {"Capacity_1": 3, "FixedCost": 50, "StartDepotServiceTime": 4}
    remedy = lmd_gis.explain(solved(small_day(orders, [van], settings=settings)), "B").remedies[-1]
    assert remedy.text == "Van1 could take it if it may reload at Depot (cost +19.00)."
    assert remedy.plan.project.route_renewals.to_numpy().tolist() == [["Van1", "Depot", 4]]
    for plan in (remedy.plan, solved(remedy.plan.project)):
        assert sorted(plan.orders["Trip"]) == [1, 2]


def test_a_new_renewal_leaves_those_of_other_routes_alone():
    orders = [at(km) | {"DeliveryQuantity_1": 2} | pinned(van) for km, van in ((2, 1), (3, 1), (4, 2), (5, 2))]
    renewals = [{"RouteName": "Van2", "DepotName": "Depot", "ServiceTime": 9}]
    plan = solved(small_day(orders, [{"Capacity_1": 3}] * 2, route_renewals=renewals))
    after = lmd_gis.explain(plan, "B").remedies[-1].plan
    assert after.routes["RenewalCount"].tolist() == [1, 1]
    assert after.routes["TotalTime"][1] == plan.routes["TotalTime"][1]


def test_strict_is_offered_no_reloading():
    orders = [at(km) | {"DeliveryQuantity_1": 2} for km in (5, 8)]
    plan = solved(small_day(orders, [{"Capacity_1": 3}], settings={"strict": True}))
    assert ["reload" in remedy.text for remedy in lmd_gis.explain(plan, "B").remedies] == [False]


@pytest.mark.parametrize("windows", [{}, {"TimeWindows": "8-9; 10-11"}, {"TimeWindowEnd": "08:01"}])
def test_a_van_does_not_reload_in_the_past(windows):
    orders = [at(1) | {"AnchorRule": 1}, at(8) | windows, at(9) | {"AnchorRule": 2}]
    project = small_day(orders, [{"CostPerUnitDistance": 5}], settings={"lateness_cost": 0}, route_renewals=RELOADING)
    before, after = replanned_at(3, project, at(8.5) | {"InboundArriveTime": "08:03"})
    assert after.orders["ArriveTime"][:2].tolist() == before.orders["ArriveTime"][:2].tolist()
    assert after.orders["Trip"].tolist() == [1, 1, 2, 2]


def test_a_van_does_not_carry_what_it_has_not_loaded():
    orders = [
        at(km) | {"DeliveryQuantity_1": 1, "AssignmentRule": 1, "RouteName": "Van1", "Sequence": turn}
        for turn, km in enumerate((2, 8, 8.2), 1)
    ]
    project = small_day(orders, [{"Capacity_1": 2}], route_renewals=RELOADING)
    before, after = replanned_at(1, project, at(8.4) | {"InboundArriveTime": "08:01", "DeliveryQuantity_1": 1})
    assert before.orders["Trip"].tolist() == [1, 2, 2]
    assert after.orders["Trip"][1] == 2
    assert after.summary["unassigned"] == 0


def test_a_van_that_is_out_is_offered_a_trip_after_its_stops():
    _, after = replanned_at(3, small_day([at(1), at(8)]), at(8.5) | {"InboundArriveTime": "08:03"})
    (remedy,) = lmd_gis.explain(after, "Rush").remedies
    for plan in (remedy.plan, solved(remedy.plan.project)):
        assert plan.orders["Trip"].tolist() == [1, 1, 2]


def test_trips_survive_saving_and_replanning(tmp_path):
    orders = [at(km) | {"DeliveryQuantity_1": 2} for km in (2, 3, 4, 5)]
    _, (_, prepared, _) = planned(small_day(orders, [{"Capacity_1": 4}], route_renewals=RELOADING))
    by_hand = adopt(prepared, schedule_all(prepared, {0: [0, ~0, 1, 2, ~0, 3]})).plan
    lmd_gis.save(by_hand, tmp_path / "day.gpkg")
    opened = lmd_gis.load_plan(tmp_path / "day.gpkg")
    assert content(opened.project.route_renewals) == content(by_hand.project.route_renewals)
    assert reschedule(prepared, opened)[0].route.sequence == (0, ~0, 1, 2, ~0, 3)
    renamed = set_cells(opened.project, DEPOTS, {(0, "Name"): "Yard"})
    assert renamed.route_renewals["DepotName"].tolist() == ["Yard"]
    assert lmd_gis.solve(opened.project, iterations=500, previous=opened).routes["RenewalCount"][0] == 1
