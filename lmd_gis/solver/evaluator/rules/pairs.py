"""The two orders of a pair are served in turn on one trip, with no more than a given time between them."""

from collections.abc import Iterator

import numpy as np

from lmd_gis.solver.evaluator.route_facts import RouteFacts, Times
from lmd_gis.solver.evaluator.violations import Rule, Violation
from lmd_gis.solver.instance import FIRST_OF_PAIR


def violations(facts: RouteFacts) -> Iterator[Violation]:
    riding = np.flatnonzero(facts.orders["collected"] < np.inf)
    yield from (Violation(Rule.PAIR, facts.order_list[turn]) for turn in riding if turn >= len(facts.trips[0].orders))
    if not facts.orders["role"].any():
        return
    for trip in facts.trips:
        turn_of = {order: turn for turn, order in enumerate(trip.orders)}
        given = facts.instance.orders[trip.orders][["role", "partner"]].tolist()
        for order, (role, partner) in zip(trip.orders, given, strict=True):
            if role and (partner not in turn_of or (turn_of[order] < turn_of[partner]) != (role == FIRST_OF_PAIR)):
                yield Violation(Rule.PAIR, order)


def limited_transits(facts: RouteFacts) -> list[tuple[int, int, float]]:
    """For each pair with a limit that is served in turn: the positions of its two orders, and the limit."""
    if not np.isfinite(facts.orders["max_transit"]).any():
        return []
    position_of = dict(zip(facts.order_list, facts.positions_of_orders, strict=True))
    given = zip(facts.positions_of_orders, facts.orders[["partner", "max_transit"]].tolist(), strict=True)
    return [
        (position_of[first], second, most)
        for second, (first, most) in given
        if most < np.inf and position_of.get(first, second) < second
    ]


def overlong_transits(facts: RouteFacts, times: list[Times]) -> Iterator[Violation]:
    for first, second, most in limited_transits(facts):
        if (transit := times[second].arrive - times[first].depart) > most:
            yield Violation(Rule.TRANSIT, facts.activities[second].row, transit, most)
    for turn in np.flatnonzero(facts.orders["collected"] < np.inf).tolist():
        collected, most = facts.orders[["collected", "max_transit"]][turn].tolist()
        if (transit := times[facts.positions_of_orders[turn]].arrive - collected) > most:
            yield Violation(Rule.TRANSIT, facts.order_list[turn], transit, most)
