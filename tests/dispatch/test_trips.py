import pytest

import lmd_gis
from lmd_gis.dispatch.edit.moves import adopt, reschedule, schedule_all
from lmd_gis.model.catalogue import DEPOTS
from lmd_gis.model.editing import set_cells
from tests.support.days import at, content, planned, small_day, solved

RELOADING = [{"RouteName": "Van1", "DepotName": "Depot"}]


def pinned(van):
    return {"AssignmentRule": 2, "RouteName": f"Van{van}"}


@pytest.mark.parametrize("settings", [{}, {"time_zone_for_time_fields": "utc"}, {"earliest_route_start_time": "23:55"}])
def test_a_remedy_lets_a_van_reload(settings):
    orders = [at(km) | {"DeliveryQuantity_1": 2} for km in (5, 8)]
    van = {"Capacity_1": 3, "FixedCost": 50, "StartDepotServiceTime": 4}
    remedy = lmd_gis.explain(solved(small_day(orders, [van], settings=settings)), "B").remedies[0]
    assert remedy.text == "Van1 could take it if it may reload at Depot (cost +19.00)."
    assert remedy.plan.project.route_renewals.to_numpy().tolist() == [["Van1", "Depot", 4]]
    for plan in (remedy.plan, solved(remedy.plan.project)):
        assert sorted(plan.orders["Trip"]) == [1, 2]


def test_a_new_renewal_leaves_those_of_other_routes_alone():
    orders = [at(km) | {"DeliveryQuantity_1": 2} | pinned(van) for km, van in ((2, 1), (3, 1), (4, 2), (5, 2))]
    renewals = [{"RouteName": "Van2", "DepotName": "Depot", "ServiceTime": 9}]
    plan = solved(small_day(orders, [{"Capacity_1": 3}] * 2, route_renewals=renewals))
    after = next(each.plan for each in lmd_gis.explain(plan, "B").remedies if "may reload" in each.text)
    assert after.routes["RenewalCount"].tolist() == [1, 1]
    assert after.routes["TotalTime"][1] == plan.routes["TotalTime"][1]


def test_strict_is_offered_no_reloading():
    orders = [at(km) | {"DeliveryQuantity_1": 2} for km in (5, 8)]
    plan = solved(small_day(orders, [{"Capacity_1": 3}], settings={"strict": True}))
    assert ["reload" in remedy.text for remedy in lmd_gis.explain(plan, "B").remedies] == [False]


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
