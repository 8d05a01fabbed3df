"""A trip is loaded after its orders' goods come in, and unloaded before they must go on."""

import math
from collections.abc import Iterator

from lmd_gis.solver.evaluator.route_facts import RouteFacts, Times, Trip
from lmd_gis.solver.evaluator.violations import Rule, Violation


def goods_in(facts: RouteFacts, trip: Trip) -> float:
    """Of the first trip, without those that are on board."""
    orders = facts.instance.orders[trip.orders]
    return float(orders["inbound"][orders["goods"] != facts.route.vehicle].max(initial=-math.inf))


def goods_out(facts: RouteFacts, trip: Trip) -> float:
    return float(facts.instance.orders["outbound"][trip.orders].min(initial=math.inf))


def violations(facts: RouteFacts, times: list[Times]) -> Iterator[Violation]:
    bounds = iter(facts.orders[["inbound", "outbound", "goods"]].tolist())
    for trip in facts.trips:
        loaded, unloaded = times[trip.first].begin, times[trip.last].depart
        for order, (inbound, outbound, goods) in zip(trip.orders, bounds, strict=False):
            if inbound > loaded and (trip.first or goods != facts.route.vehicle):
                yield Violation(Rule.INBOUND, order, inbound, loaded)
            if unloaded > outbound:
                yield Violation(Rule.OUTBOUND, order, unloaded, outbound)
