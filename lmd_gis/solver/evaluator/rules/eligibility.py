"""Which vehicles may carry an order: specialties, hard zones, closed routes, pins, and streets that it cannot use."""

from collections.abc import Iterator

from lmd_gis.solver import instance as bits
from lmd_gis.solver.evaluator.route_facts import RouteFacts
from lmd_gis.solver.evaluator.violations import Rule, Violation
from lmd_gis.solver.instance import Instance

_BARS = {
    bits.LACKS_SPECIALTY: Rule.SPECIALTY,
    bits.OUTSIDE_ZONE: Rule.HARD_ZONE,
    bits.ROUTE_CLOSED: Rule.CLOSED_ROUTE,
    bits.BOUND_ELSEWHERE: Rule.BOUND_ELSEWHERE,
    bits.OUT_OF_REACH: Rule.OUT_OF_REACH,
    bits.FINISHED: Rule.FINISHED,
    bits.FIRST_IS_SERVED: Rule.ANCHOR,
}


def bars_of(instance: Instance, order: int, vehicle: int) -> list[Rule]:
    barred = instance.barred[instance.orders["group"][order], vehicle]
    return [rule for bit, rule in _BARS.items() if barred & bit]


def violations(facts: RouteFacts) -> Iterator[Violation]:
    instance, vehicle = facts.instance, facts.route.vehicle
    for order, barred in zip(facts.route.orders, instance.barred[facts.orders["group"], vehicle].tolist(), strict=True):
        if barred:
            yield from (Violation(rule, order) for rule in bars_of(instance, order, vehicle))
