"""Checking OrderPairs, and telling each order its partner."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import PINNING_RULES, QUANTITIES, OrderRule
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.values.numbers import format_number

FIRST, SECOND = "FirstOrderName", "SecondOrderName"
_ANCHORED_FIRST, _ANCHORED_LAST = 1, 2


def check_pairs(pairs: TableCheck, orders: TableCheck) -> None:
    """Fill the orders' columns `partner`, `pair` and `collects`."""
    count = len(orders.frame)
    partners, pair_rows, collects = np.full(count, -1), np.full(count, -1), np.zeros(count, bool)
    orders.columns |= {"partner": partners, "pair": pair_rows, "collects": collects}
    row_of = {name: row for row, name in enumerate(orders["Name"]) if name is not None} if len(pairs.frame) else {}
    for row, names in enumerate(zip(pairs[FIRST], pairs[SECOND], strict=True)):
        if not row_of.keys() >= set(names):
            continue
        first, second = (row_of[name] for name in names)
        if first == second:
            pairs.report([row], SECOND, "is the first order too. Name another one.")
            continue
        taken = {field: pair_rows[order] for field, order in ((FIRST, first), (SECOND, second)) if partners[order] >= 0}
        for field, other in taken.items():
            pairs.report([row], field, f"is already in the pair of row {other + 1}. Give each pair its own two orders.")
        if taken:
            continue
        partners[[first, second]], pair_rows[[first, second]], collects[first] = (second, first), row, True
        if orders["fault"][first] is None and orders["fault"][second] is None:
            for fault in _load_faults(orders, first, second):
                pairs.report([row], None, fault)
        if clash := clash_of(orders.columns, first, second):
            pairs.report([row], None, f"Neither order can be served: {clash}.", error=False)


def _load_faults(orders: TableCheck, first: int, second: int) -> Iterator[str]:
    giver, taker = orders["Name"][[first, second]]
    for number in QUANTITIES:
        pickup, delivery = f"PickupQuantity_{number}", f"DeliveryQuantity_{number}"
        if orders[delivery][first] or orders[pickup][second]:
            name, field = (giver, delivery) if orders[delivery][first] else (taker, pickup)
            yield (
                f"The order {name} has a {field}, but a pair only picks up at its first order, {giver}, and delivers "
                f"that at its second, {taker}. Swap the two, or give those goods an order of their own."
            )
        elif orders[pickup][first] != orders[delivery][second]:
            yield (
                f"The {pickup} of {giver} is {format_number(orders[pickup][first])}, but the {delivery} of {taker} "
                f"is {format_number(orders[delivery][second])}. Make the two equal."
            )


def clash_of(orders: dict[str, np.ndarray] | pd.DataFrame, first: int, second: int) -> str | None:
    """How the pins or anchors of two orders forbid serving them in turn on one route, as a clause."""
    names, rules, routes, turns, anchors = (
        (orders[field][first], orders[field][second])
        for field in ("Name", "AssignmentRule", "RouteName", "Sequence", "AnchorRule")
    )
    if all(rule in PINNING_RULES for rule in rules) and all(routes) and routes[0] != routes[1]:
        return f"{names[0]} is pinned to {routes[0]} and {names[1]} to {routes[1]}. Unpin one"
    if all(rule == OrderRule.KEEP_SEQUENCE for rule in rules) and turns[0] > turns[1]:
        return f"{names[1]} is pinned before {names[0]}, where its goods are picked up. Swap their Sequence numbers"
    if anchors[0] == _ANCHORED_LAST or anchors[1] == _ANCHORED_FIRST:
        name, end = (names[0], "last") if anchors[0] == _ANCHORED_LAST else (names[1], "first")
        return f"{names[0]} must come before {names[1]}, but {name} is anchored {end}. Empty its AnchorRule"
    return None
