"""The whole pipeline beside an exhaustive search, on seeded random days that mix most fields."""

import math
import os

import pytest

import lmd_gis
from lmd_gis.model.plan import stops_by_route
from tests.support.reference import Reference
from tests.support.towns import GEOD, random_day

# For the long run: LMD_GIS_RANDOM_DAYS=300 pytest tests/planning/test_against_reference.py
DAYS = int(os.environ.get("LMD_GIS_RANDOM_DAYS", 80))
LIMIT = {"time_limit": 1} if "LMD_GIS_RANDOM_DAYS" in os.environ else {"iterations": 30_000}


def sequences_of(day, plan):
    served = stops_by_route(plan)
    return [(route, [day.orders[row] for row in served.get(route["Name"], ())]) for route in day.routes]


@pytest.mark.parametrize("seed", range(DAYS))
def test_the_plan_is_the_optimum(seed):
    day = random_day(seed)
    reference, plan = Reference(day), lmd_gis.solve(day.project(), **LIMIT)
    counts, objective = reference.optimum()
    assert reference.served_by_priority([order for _, orders in sequences_of(day, plan) for order in orders]) == counts
    assert plan.summary["objective"] == pytest.approx(objective, abs=0.02, rel=2e-4)


@pytest.mark.parametrize("seed", range(1000, 1000 + DAYS // 5))
def test_a_larger_plan_is_legal_full_and_drawn_as_reported(seed):
    day = random_day(seed, order_count=24, size=4)
    day.breaks = day.breaks[:1]
    reference, plan = Reference(day), lmd_gis.solve(day.project(), iterations=3000, threads=1 + seed % 2)
    sequences = [(route, orders) for route, orders in sequences_of(day, plan) if route in reference.routes]
    best = sum(reference.sequence_objective(route, orders) for route, orders in sequences if orders)
    assert best <= plan.summary["objective"] + 0.05 < math.inf

    served = {order["Name"] for _, orders in sequences for order in orders}
    for order in (order for order in reference.orders if order["Name"] not in served):
        assert plan.orders.set_index("Name")["Reason"][order["Name"]]
        for route, orders in sequences:
            for place in range(len(orders) + 1):
                assert reference.sequence_objective(route, [*orders[:place], order, *orders[place:]]) == math.inf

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
