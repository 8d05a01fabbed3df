"""Routes with a travel mode, size and speed of their own."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely

import lmd_gis
from lmd_gis.dispatch.edit.moves import adopt, try_move
from lmd_gis.dispatch.edit.remedies import find_remedies
from lmd_gis.dispatch.explain.detours import explain_leg
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.editing import set_cells
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from tests.support.days import at, content, planned, small_day, solved
from tests.support.streets import shortcut, streets_of

VAN, BIKE = {"Name": "Van"}, {"Name": "Bike", "TravelMode": "bike"}
# A street, and from km 2 a cycleway to the north, whose far part is too far for a van to stop.
PARK = streets_of(({}, (0, 0), (2, 0), (5, 0)), ({"highway": "cycleway", "name": "Park Path"}, (2, 0), (2, 1.5)))
IN_THE_PARK = (2.02, 1)
MORNINGS = streets_of(
    ({}, (0, 0), (2, 0), (5, 0)), ({"motor_vehicle:conditional": "no @ (10:00-24:00)"}, (2, 0), (2, 1.5))
)


def on(route, *place):
    return at(*place) | {"RouteName": route, "AssignmentRule": 2}


def problems_of(project):
    return [problem for problem in lmd_gis.check(project) if problem.field != "ServiceTime"]


def test_a_speed_factor_scales_driving_alone():
    plan = solved(small_day([on("Van1", 1.5) | {"ServiceTime": 3}], [{"SpeedFactor": 0.5}]))
    assert plan.routes["TotalTime"][0] == pytest.approx(7, abs=0.01)
    assert plan.direction_lines["Minutes"].sum() == pytest.approx(4, abs=0.01)


@pytest.mark.parametrize(
    ("cells", "is_error", "words"),
    [
        ({"TravelMode": "boat"}, True, "Use van, truck, bike or walk"),
        ({"SpeedFactor": 0}, True, "above 0"),
        ({"VehicleHeight": -2}, True, "above 0"),
        ({"VehicleWeight": 3500}, False, "is read as tonnes"),
        ({"VehicleWidth": 1, "TravelMode": "Cargo bike"}, False, "only a van or a truck has a size"),
    ],
)
def test_doubtful_values_are_named(cells, is_error, words):
    (problem,) = problems_of(small_day([at(1)], [cells]))
    assert (problem.row, problem.field, problem.is_error) == (1, next(iter(cells)), is_error)
    assert words in problem.message


@pytest.mark.parametrize("cells", [{"TravelMode": "van"}, {"VehicleLength": 5}, {"SpeedFactor": 2}])
def test_strict_refuses_them(cells):
    (problem,) = problems_of(small_day([at(1)], [cells], settings={"strict": True}))
    assert (problem.field, problem.is_error) == (*cells, True)


def in_the_park(orders, routes=(VAN, BIKE), **more):
    return small_day(orders, routes, PARK, {"default_service_time": 1}, **more)


def test_each_kind_is_reported_as_if_it_were_the_whole_fleet():
    streets = shortcut({"maxheight": "3"})
    fleet = [BIKE, {"Name": "Truck", "TravelMode": "truck"}, VAN, {"Name": "High", "VehicleHeight": 3.2}]
    own_settings = [{"travel_mode": "bike"}, {"travel_mode": "truck"}, {}, {"vehicle_height": 3.2}]
    shared = {"turn_round_time": 0.5, "traffic": {"00:00": 2}, "turn_delays": True}

    def orders_of(name):
        return [on(name, 2.5) | {"Name": f"{name} 1"}, on(name, 2.8, 0.02) | {"Name": f"{name} 2", "CurbApproach": 1}]

    together = solved(small_day([row for own in fleet for row in orders_of(own["Name"])], fleet, streets, shared))
    for route, settings in zip(fleet, own_settings, strict=True):
        name = route["Name"]
        alone = solved(small_day(orders_of(name), [{"Name": name}], streets, shared | settings))
        for table in ("orders", "depot_visits", "direction_points", "direction_lines"):
            ours, theirs = (getattr(plan, table).query(f"RouteName == {name!r}") for plan in (together, alone))
            names = [column for column in theirs if not column.endswith("ID") or column == "SourceOID"]
            assert content(ours[names]) == content(theirs[names])
        assert together.routes.set_index("Name").geometry[name] == alone.routes.geometry[0]
    assert list(together.direction_points["RouteName"].unique()) == [route["Name"] for route in fleet]
    assert together.routes["TotalDistance"].round().tolist() == [5, 9, 5, 9]


def test_an_order_reports_where_its_own_vehicle_stops():
    plan = solved(in_the_park([on("Van", 2.02, 0.3), on("Bike", 2.02, 0.3), at(*IN_THE_PARK)]))
    assert plan.orders["SourceOID"].tolist() == [1, 2, 2]
    assert plan.orders["RouteName"].tolist() == ["Van", "Bike", "Bike"]
    assert (plan.orders["Status"].tolist(), plan.summary["warnings"]) == ([0, 0, 0], [])
    again = solved(plan.project.replace(orders=plan.orders))
    assert (again.orders["SourceOID"].tolist(), again.summary["warnings"]) == ([1, 2, 2], [])


def test_a_fleet_of_bikes_needs_no_street_for_vans():
    streets = streets_of(({"highway": "cycleway"}, (0, 0), (3, 0)))
    plan = solved(small_day([at(1.5)], [BIKE, VAN | {"AssignmentRule": 2}], streets))
    assert plan.routes["TotalTravelTime"][0] == pytest.approx(8, abs=0.01)


def test_an_order_pinned_to_a_kind_that_cannot_get_there_can_be_unpinned():
    planner, found = planned(in_the_park([on("Van", *IN_THE_PARK)]))
    order = found.plan.orders.iloc[0]
    assert (order["Status"], order["ViolatedConstraint_1"]) == (1, 10)
    assert order["Reason"].startswith("For Van: No street to stop on")
    assert "Bike could get there" in order["Reason"]
    assert "For Van: No street to stop on" in found.plan.summary["warnings"][0]
    (remedy,) = find_remedies(planner, found.prepared, found.schedules, 0, Progress())
    assert remedy.text.startswith("Bike could take it if A is unpinned")
    assert remedy.prepared.located.project.orders["RouteName"].isna().all()


def test_the_reason_lies_with_the_kind_that_gets_there():
    routes = [VAN | {"Capacity_1": 100}, BIKE | {"Capacity_1": 5}]
    order = solved(in_the_park([at(*IN_THE_PARK) | {"DeliveryQuantity_1": 9}], routes)).orders.iloc[0]
    assert (order["ViolatedConstraint_1"], order["ViolatedConstraint_2"], order["SourceOID"]) == (1, 10, 2)
    assert order["Reason"].endswith("Bike, its only route, carries 5. It is out of reach for Van.")


def test_a_depot_must_be_located_only_by_the_kinds_that_use_it():
    def with_hub(van, renewals=()):
        bike = BIKE | {"StartDepotName": "Hub", "EndDepotName": "Hub"}
        project = in_the_park([on("Bike", 3)], [VAN | van, bike], route_renewals=renewals)
        depots = pd.DataFrame([{"Name": "Depot"} | at(0.5), {"Name": "Hub"} | at(*IN_THE_PARK)])
        return project.replace(depots=depots)

    plan = solved(with_hub({}, [{"RouteName": "Bike", "DepotName": "Hub"}]))
    assert (plan.depots["SourceOID"].tolist(), plan.summary["warnings"]) == ([1, 2], [])
    for project in (with_hub({"EndDepotName": "Hub"}), with_hub({}, [{"RouteName": "Van", "DepotName": "Hub"}])):
        (problem,) = problems_of(project)
        assert (problem.name, problem.is_error, problem.message[:18]) == ("Hub", True, "For Van: No street")


def test_a_barrier_acts_on_each_kinds_own_streets():
    west, east = (at(*corner).values() for corner in ((1.9, 0.4), (2.1, 0.6)))
    barriers = [{"Name": "Fair", "geometry": shapely.box(*west, *east)}]
    plan = solved(in_the_park([at(*IN_THE_PARK), at(3)], polygon_barriers=barriers))
    assert (plan.orders["Status"].tolist(), plan.summary["warnings"]) == ([5, 0], [])
    assert [way for way, *_ in json.loads(plan.polygon_barriers["Locations"][0])] == [2]


def test_a_pair_needs_one_kind_that_reaches_both_ends():
    streets = streets_of(
        ({}, (0, 0), (2, 0)), ({"highway": "cycleway"}, (2, 0), (2, 1.5)), ({"bicycle": "no"}, (2, 0), (5, 0))
    )
    pairs = [{"FirstOrderName": "A", "SecondOrderName": "B"}, {"FirstOrderName": "C", "SecondOrderName": "D"}]
    orders = [at(*IN_THE_PARK), at(4), at(1), at(*IN_THE_PARK)]
    found = solved(small_day(orders, [VAN, BIKE], streets, order_pairs=pairs)).orders
    assert found["RouteName"].tolist() == [None, None, "Bike", "Bike"]
    assert "no vehicle can get to both" in found["Reason"][0]


def test_a_move_by_hand_takes_the_streets_of_the_new_vehicle():
    _, found = planned(in_the_park([at(2.02, 0.3), at(*IN_THE_PARK)]))
    for route_row, way in ((0, 1), (1, 2)):
        move = try_move(found.prepared, found.schedules, [0], route_row)
        assert (move.broken_rules, adopt(found.prepared, move.schedules).plan.orders["SourceOID"][0]) == ((), way)
    assert try_move(found.prepared, found.schedules, [1], 0).refusal == "Van: no street that it may use leads to B."


def test_a_detour_is_explained_on_the_vehicles_own_streets():
    streets = shortcut({"oneway": "-1", "oneway:bicycle": "no"})
    _, found = planned(small_day([on("Van", 2.5), on("Bike", 2.5)], [VAN, BIKE], streets))
    by_van, by_bike = (explain_leg(found.prepared, found.schedules[vehicle], 0).text for vehicle in (0, 1))
    assert "Market Street is one-way the other way" in by_van
    assert by_bike.endswith("That is about the shortest way there.")


@pytest.mark.parametrize(
    ("van", "bike", "routes"),
    [
        ({"EarliestStartTime": "11:00"}, {"EarliestStartTime": "11:00"}, ["Bike"] * 3),
        ({}, {"FixedCost": 500}, ["Van"] * 3),
        ({"MaxOrderCount": 2}, {"EarliestStartTime": "11:00", "MaxOrderCount": 1}, ["Bike", "Van", "Van"]),
        ({"MaxOrderCount": 1}, {"EarliestStartTime": "11:00", "MaxOrderCount": 2}, ["Bike", "Bike", "Van"]),
    ],
)
def test_a_streets_hours_bind_only_the_kinds_that_they_name(van, bike, routes):
    early = {"Name": "Early", "MaxOrderCount": 1, "AssignmentRule": 1}
    orders = [at(2.02, north) for north in (0.8, 1, 1.2)]
    plan = solved(small_day(orders, [VAN | van, BIKE | bike, early], MORNINGS))
    assert sorted(plan.orders["RouteName"]) == routes
    assert all(time.hour < 10 for time in plan.orders.query("RouteName == 'Van'")["DepartTime"])
    assert sum("open to the vehicle only" in text for text in plan.summary["warnings"]) == routes.count("Van")


def test_a_move_by_hand_is_held_to_the_new_vehicles_hours():
    late = {"EarliestStartTime": "11:00"}
    _, found = planned(small_day([at(*IN_THE_PARK)], [VAN | late, BIKE | late, {"Name": "Early"}], MORNINGS))
    broken = [try_move(found.prepared, found.schedules, [0], row).broken_rules for row in range(3)]
    assert list(map(len, broken)) == [1, 0, 0]


def test_each_kind_keeps_its_streets_and_legs_between_solves(monkeypatch):
    planner, project = Planner(), in_the_park([at(1), at(1.5), at(3), at(4), at(*IN_THE_PARK)])
    before = planner.prepare(project, Progress())
    assert planner.prepare(project, Progress()).instance.profiles is before.instance.profiles
    moved = set_cells(project, ORDERS, {(0, "Longitude"): at(4.5)["Longitude"]})
    after = planner.prepare(moved, Progress())
    assert [paths.router for paths in after.paths] == [paths.router for paths in before.paths]
    monkeypatch.setattr("lmd_gis.planning.prepare.measuring._LARGEST_TABLE_BYTES", 0)
    poses = np.arange(after.instance.profiles.pose_count)
    every_leg = (np.arange(2)[:, None, None], poses[:, None], poses)
    from_labels = Planner().prepare(moved, Progress()).instance.profiles.look_up(*every_leg)
    assert np.array_equal(after.instance.profiles.look_up(*every_leg), from_labels)
