"""Goods do not jump: they stay on the vehicle that has them, and reach one that is out only at a renewal."""

from collections.abc import Iterator

from lmd_gis.solver.evaluator.route_facts import RouteFacts
from lmd_gis.solver.evaluator.violations import Rule, Violation
from lmd_gis.solver.instance import AT_DEPOT


def violations(facts: RouteFacts) -> Iterator[Violation]:
    on_present_trip = len(facts.trips[0].orders) * facts.state["is_out"]
    for turn, (order, goods) in enumerate(zip(facts.route.orders, facts.orders["goods"].tolist(), strict=True)):
        if goods >= 0 and goods != facts.route.vehicle:
            yield Violation(Rule.ON_ANOTHER_VEHICLE, order)
        elif goods == AT_DEPOT and turn < on_present_trip:
            yield Violation(Rule.NOT_ON_BOARD, order)
