"""A trip's load starts as its deliveries, and must fit after every activity. A pair's goods ride between its two."""

from collections.abc import Iterator

import numpy as np

from lmd_gis.solver.evaluator.route_facts import RouteFacts
from lmd_gis.solver.evaluator.violations import Rule, Violation
from lmd_gis.solver.instance import SECOND_OF_PAIR


def trip_loads(delivery: np.ndarray, pickup: np.ndarray) -> np.ndarray:
    """What is on board on leaving the depot, and then each stop. Both arguments have a row for each stop."""
    return np.cumsum(np.concatenate([delivery.sum(axis=0, keepdims=True), pickup - delivery]), axis=0)


def loads(facts: RouteFacts) -> np.ndarray:
    """[activity, quantity]: what is on board after it."""
    instance = facts.instance
    delivery, pickup, found = np.zeros((3, len(facts.activities), instance.capacity.shape[1]), np.int64)
    served = np.array(facts.positions_of_orders, np.int64)
    delivery[served], pickup[served] = instance.delivery[facts.order_list], instance.pickup[facts.order_list]
    # What a depot does not load is taken off as a pickup below zero.
    is_on_board = (facts.orders["goods"] == facts.route.vehicle) & (served < facts.trips[0].last)
    not_loaded = served[is_on_board | (facts.orders["role"] == SECOND_OF_PAIR)]
    pickup[not_loaded] -= delivery[not_loaded]
    delivery[not_loaded] = 0
    for first, last, _ in facts.trips:
        found[first:last] = trip_loads(delivery[first + 1 : last], pickup[first + 1 : last])
    found[: facts.trips[0].last] += _on_board_already(facts)
    return found


def _on_board_already(facts: RouteFacts) -> np.ndarray:
    """Whether or not their orders are served."""
    instance, vehicle = facts.instance, facts.route.vehicle
    if not (facts.state["is_out"] or facts.vehicle["has_left"]):
        return instance.bound_for_depot[vehicle]
    return instance.bound_for_depot[vehicle] + instance.delivery[instance.orders["goods"] == vehicle].sum(axis=0)


def violations(facts: RouteFacts, on_board: np.ndarray) -> Iterator[Violation]:
    """A vehicle that has left overloaded may go on, as long as it gets no fuller."""
    room, present = facts.instance.capacity[facts.route.vehicle], on_board[: facts.trips[0].last]
    peaks = np.maximum(
        np.where(present > _on_board_already(facts), present, 0).max(axis=0),
        on_board[facts.trips[0].last :].max(axis=0),
    )
    for quantity, (peak, capacity) in enumerate(zip(peaks.tolist(), room.tolist(), strict=True)):
        if peak > capacity:
            yield Violation(Rule.CAPACITY, None, peak, capacity, quantity)
