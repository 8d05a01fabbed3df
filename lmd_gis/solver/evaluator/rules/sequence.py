"""An anchored order is the first or the last of its route, and ranked orders keep their turn."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lmd_gis.solver.evaluator.route_facts import RouteFacts
from lmd_gis.solver.evaluator.violations import Rule, Violation
from lmd_gis.solver.instance import FIRST, LAST


def violations(facts: RouteFacts) -> Iterator[Violation]:
    orders = facts.route.orders
    for turn, (order, anchor) in enumerate(zip(orders, facts.orders["anchor"].tolist(), strict=True)):
        if (anchor == FIRST and turn > 0) or (anchor == LAST and turn < len(orders) - 1):
            yield Violation(Rule.ANCHOR, order)
    ranked = [(order, rank) for order, rank in zip(orders, facts.orders["rank"].tolist(), strict=True) if rank]
    yield from (Violation(Rule.SEQUENCE, order) for (_, before), (order, rank) in pairwise(ranked) if rank < before)


def broken_by_insertion(others: np.ndarray, order: np.void) -> np.ndarray:
    """For each place among a route's orders, how badly one more would be out of turn there. Its own anchor is worst."""
    broken = np.zeros(len(others) + 1)
    if len(others):
        broken[0] = others["anchor"][0] == FIRST
        broken[-1] = others["anchor"][-1] == LAST
    broken[1:] += 2 * (order["anchor"] == FIRST)
    broken[:-1] += 2 * (order["anchor"] == LAST)
    if order["rank"]:
        broken[1:] += np.maximum.accumulate(others["rank"]) > order["rank"]
        earlier = (others["rank"] > 0) & (others["rank"] < order["rank"])
        broken[:-1] += np.maximum.accumulate(earlier[::-1])[::-1]
    return broken
