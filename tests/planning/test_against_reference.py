"""The whole pipeline beside an exhaustive search, on seeded random days that mix most fields."""

import math
import os

import pytest

import lmd_gis
from lmd_gis.kernels.switches import CHECKED
from lmd_gis.model.plan import renewals_by_route, stops_by_route
from tests.support.fleets import random_fleet_day
from tests.support.reference import Reference
from tests.support.towns import GEOD, MOMENTS, random_day

# For the long run: LMD_GIS_RANDOM_DAYS=670 pytest tests/planning/test_against_reference.py
DAYS = int(os.environ.get("LMD_GIS_RANDOM_DAYS", 16 if CHECKED else 40))
LIMIT = {"time_limit": 1} if "LMD_GIS_RANDOM_DAYS" in os.environ else {"iterations": 30_000}


def sequences_of(day, plan):
    served = stops_by_route(plan)
    return [(route, [day.orders[row] for row in served.get(route["Name"], ())]) for route in day.routes]


def with_long_legs(day):
    """Parking takes nearly half an hour, so that some legs are long enough for a break by the road."""
    day.orders, day.routes, day.breaks = day.orders[:3], day.routes[:2], []
    for order in day.orders:
        order |= {name: order[name] * 4 for name in MOMENTS if name in order} | {
            "AssignmentRule": None,
            "RouteName": None,
            "Sequence": None,
        }
    for number, route in enumerate(day.routes):
        route |= {"ArriveDepartDelay": 28.5, "MaxTotalTime": 400, "MaxTotalTravelTime": 400}
        if "traffic" in day.settings:
            # The reference does not follow a halt by the road through every start in traffic.
            route["StartFlexibility"] = 0
        for opens in (12.3, 24.3, 77.3)[number : number + 2]:
            window = {"TimeWindowStart": opens, "TimeWindowEnd": opens + 6}
            day.breaks.append({"RouteName": route["Name"], "ServiceTime": 8, "IsPaid": number} | window)
    return day


@pytest.mark.parametrize("seed", range(DAYS + DAYS // 4))
def test_the_plan_is_the_optimum(seed):
    assert_optimal(random_day(seed) if seed < DAYS else with_long_legs(random_day(seed)))


# In 2409, two stops face each other across a street, on either side of a centimetre's edge.
@pytest.mark.parametrize("seed", sorted({*range(2000, 2000 + DAYS * 3 // 4), 2409}))
def test_the_plan_of_a_mixed_fleet_is_the_optimum(seed):
    assert_optimal(random_fleet_day(seed))


@pytest.mark.parametrize("seed", range(3000, 3000 + DAYS // 8))
def test_a_larger_plan_of_a_mixed_fleet_is_legal_and_full(seed):
    legal_and_full_plan(random_fleet_day(seed, order_count=16, size=4), threads=1 + seed % 2)


def legal_and_full_plan(day, threads):
    day.breaks = day.breaks[:1]
    reference, plan = Reference(day), lmd_gis.solve(day.project(), iterations=3000, threads=threads)
    sequences = [(route, stops) for route, stops in sequences_of(day, plan) if route in reference.routes]
    left = [order for order in reference.orders if all(order not in stops for _, stops in sequences)]
    renewals = renewals_by_route(plan)
    for route, stops in sequences:
        own = {row["DepotName"]: row for row in day.renewals if row["RouteName"] == route["Name"]}
        for place, row in reversed(renewals.get(route["Name"], [])):
            stops.insert(place, own[plan.depot_visits["DepotName"][row]])
    best = sum(reference.sequence_objective(route, stops) for route, stops in sequences if stops)
    assert best <= plan.summary["objective"] + 0.05 < math.inf
    for order in left:
        assert plan.orders.set_index("Name")["Reason"][order["Name"]]
        for route, stops in sequences:
            for place in range(len(stops) + 1):
                assert reference.sequence_objective(route, [*stops[:place], order, *stops[place:]]) == math.inf
    return plan


def assert_optimal(day):
    reference, plan = Reference(day), lmd_gis.solve(day.project(), **LIMIT)
    counts, objective = reference.optimum()
    assert reference.served_by_priority([order for _, orders in sequences_of(day, plan) for order in orders]) == counts
    assert plan.summary["objective"] == pytest.approx(objective, abs=0.02, rel=2e-4)


@pytest.mark.parametrize("seed", range(1000, 1000 + DAYS // 5))
def test_a_larger_plan_is_legal_full_and_drawn_as_reported(seed):
    day = random_day(seed, order_count=24, size=4)
    plan = legal_and_full_plan(day, threads=1 + seed % 2)
    changes_distance = any(
        row.get("ScaledDistanceFactor", 1) != 1 or row.get("Additional_Distance") for row in day.town.barriers
    )
    for route in plan.routes[plan.routes["OrderCount"] > 0].itertuples():
        lines = plan.direction_lines[plan.direction_lines["RouteName"] == route.Name]
        assert lines["Meters"].sum() == pytest.approx(route.TotalDistance * 1000, abs=1)
        assert lines["Minutes"].sum() == pytest.approx(route.TotalTravelTime, abs=0.01)
        assert sum(map(GEOD.geometry_length, lines.geometry)) == pytest.approx(
            GEOD.geometry_length(route.geometry), abs=1
        )
        if not changes_distance:
            assert GEOD.geometry_length(route.geometry) == pytest.approx(route.TotalDistance * 1000, abs=1)
