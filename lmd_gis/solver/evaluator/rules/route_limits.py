"""A route's limits on its orders, driving time, distance and duration. Each of its legs needs a path."""

from collections.abc import Iterator

from lmd_gis.solver.evaluator.route_facts import RouteFacts, Times
from lmd_gis.solver.evaluator.violations import Rule, Violation


def missing_paths(facts: RouteFacts) -> Iterator[Violation]:
    """Each names the next order, or else the last."""
    turns = (sum(served < position for served in facts.positions_of_orders) for position in facts.without_path)
    orders = facts.route.orders
    return (Violation(Rule.NO_PATH, orders[min(turn, len(orders) - 1)] if orders else None) for turn in turns)


def violations(facts: RouteFacts) -> Iterator[Violation]:
    for rule, needed, limit in (
        (Rule.ORDER_COUNT, facts.state["orders"] + len(facts.orders), facts.vehicle["max_orders"]),
        (Rule.DISTANCE, facts.state["distance"] + sum(facts.distance), facts.vehicle["max_distance"]),
    ):
        if needed > limit:
            yield Violation(rule, None, needed, limit)


def overlong(facts: RouteFacts, times: list[Times]) -> Iterator[Violation]:
    if (duration := times[-1].depart - times[0].arrive) > facts.vehicle["max_duration"]:
        yield Violation(Rule.DURATION, None, duration, facts.vehicle["max_duration"])
    if (travel := facts.state["travel"] + sum(each.driven for each in times)) > facts.vehicle["max_travel"]:
        yield Violation(Rule.TRAVEL, None, travel, facts.vehicle["max_travel"])
