"""What only a vehicle that is already out can do, or must."""

from dataclasses import replace

import numpy as np
import pytest

from lmd_gis.solver import instance as solver
from lmd_gis.solver.evaluator.schedule import evaluate
from lmd_gis.solver.evaluator.violations import Rule
from lmd_gis.solver.route import ActivityKind
from lmd_gis.solver.search.budget import Limits
from lmd_gis.solver.search.outer_loop import find_routes
from lmd_gis.solver.what_if import arrange
from tests.support.instances import plane

NOW = 100_000


def under_way(count, fleet=(), **more):
    instance = plane(count, 1, {"goods": 0}, fleet, **more)
    instance.states[0] = (True, 0, 0, NOW, 1, 0, 0, 0)
    return instance


@pytest.mark.parametrize("traffic", [[], [(2 * NOW, 1.5), (np.inf, 1)]])
def test_a_break_that_cannot_wait_for_the_next_order_is_taken_where_the_vehicle_stands(traffic):
    rest = solver.filled(solver.BREAK, 1, opens=NOW / 2, closes=NOW + 10, duration=5000)
    fleet = {"end_break": 1, "feels_traffic": True}
    instance = under_way(12, fleet, breaks=rest, traffic=np.array(traffic, solver.PERIOD))
    (route,) = find_routes(instance, Limits(iterations=300))
    schedule = evaluate(instance, route)
    assert (len(route.orders), schedule.violations) == (12, [])
    assert (route.activities[1].kind, schedule.visits[1].times.begin) == (ActivityKind.BREAK, NOW)


def test_the_goods_of_a_pair_that_has_begun_keep_their_limit_and_their_trip():
    instance = under_way(3, {"end_renewal": 1}, renewals=solver.filled(solver.RENEWAL, 1))
    drive = instance.profiles.look_up(0, 0, np.arange(1, 4))[0]
    instance.orders["collected"][:2], instance.orders["max_transit"][:2] = NOW - 50, np.add(drive[:2], [50, 49])
    (route,) = find_routes(instance, Limits(iterations=300))
    assert route.orders == (0, 2)
    assert [found.rule for found in arrange(instance, 0, [1]).violations] == [Rule.TRANSIT]
    instance.orders["max_transit"] = np.inf
    assert [found.rule for found in arrange(instance, 0, [2, ~0, 0]).violations] == [Rule.PAIR]


def test_one_that_has_served_nothing_pays_its_fixed_cost_only_with_an_order():
    instance = under_way(1, {"fixed_cost": 7})
    idle = replace(instance, states=instance.states.copy())
    idle.states["orders"] = 0
    assert [arrange(each, 0, way).costs.fixed for each, way in ((instance, []), (idle, []), (idle, [0]))] == [7, 0, 7]
