"""After each task, the evaluator must find the search's routes legal, and price them as the search did."""

from dataclasses import replace

import numpy as np

from lmd_gis.solver.evaluator.schedule import evaluate
from lmd_gis.solver.instance import NO_LIMIT, Instance
from lmd_gis.solver.search.checks.in_kernels import TOLERANCE
from lmd_gis.solver.search.packed_plans import routes_of
from lmd_gis.solver.search.rules.start_in_traffic import MANY_KNEES
from lmd_gis.solver.search.state import CURRENT_PLAN, NOW, UNROUTED, Search

# Each drive is rounded, so two starts that should cost the same can differ by a small part of a tick.
_TOLERANCE_IN_TRAFFIC = 1e-7


def check_plan(instance: Instance, search: Search) -> None:
    prices, totals = search.problem.prices[0], search.routes.totals
    capacity = np.full_like(instance.capacity, NO_LIMIT) if prices["overload"] else instance.capacity
    instance = replace(instance, vehicles=search.problem.vehicles, capacity=capacity)
    for route in routes_of(search, search.packed.plans[CURRENT_PLAN]):
        schedule, orders = evaluate(instance, route), instance.orders[list(route.orders)]
        assert not schedule.violations, f"The search holds a route that breaks a rule: {schedule.violations}"
        expected = schedule.objective + schedule.costs.margin + prices["overload"] * totals["overload"][route.vehicle]
        expected += prices["move"] * np.count_nonzero(orders["home"] != route.vehicle)
        expected += prices["spread"] * len(orders) * (orders["x"].var() + orders["y"].var())
        scale = 1 + abs(expected) + prices["spread"] * totals["sum_squares"][route.vehicle]
        excess = (totals["cost"][route.vehicle] - expected) / scale
        # The charge for balance depends on the start, which the evaluator chooses without it. It is never negative.
        may_be_dearer, tolerance = prices["balance"] > 0, TOLERANCE
        if search.problem.uses.irregular:
            own = instance.vehicles[route.vehicle]
            may_be_dearer |= len(route.sequence) >= MANY_KNEES and own["earliest_start"] < own["latest_start"]
            tolerance = _TOLERANCE_IN_TRAFFIC
        assert excess >= -tolerance and (excess <= tolerance or may_be_dearer), (
            f"The search prices {route} at {totals['cost'][route.vehicle]}, and the evaluator at {expected}"
        )
    # Rounding adds up over an epoch's changes.
    assert np.isclose(search.run[0]["cost"], totals["cost"].sum(), 1e-6, 1e-6), "The plan's cost is not its routes'"
    own = search.share.orders[: search.share.counts[0]["orders"]]
    left_out = search.problem.nodes["level"][own[search.routes.links["route"][own] == UNROUTED]]
    counted = search.unrouted.missing[NOW]
    assert np.array_equal(np.bincount(left_out, minlength=len(counted)), counted), "Unrouted orders are miscounted"
