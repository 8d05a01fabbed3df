"""Service at a depot begins inside one of its windows. A vehicle that is early waits, or starts later."""

from collections.abc import Iterator

from lmd_gis.solver.evaluator.route_facts import RouteFacts, Times
from lmd_gis.solver.evaluator.violations import Rule, Violation


def violations(facts: RouteFacts, times: list[Times]) -> Iterator[Violation]:
    for position in (0, *(trip.last for trip in facts.trips)):
        needs, at = facts.needs[position], times[position]
        if at.begin > needs.last_begin:
            yield Violation(Rule.DEPOT_HOURS, None, at.begin, needs.last_begin, needs.hours)
    if facts.needs[0].opens > times[0].arrive:
        yield Violation(Rule.DEPOT_HOURS, None, facts.needs[0].opens, times[0].arrive, facts.needs[0].hours)
