"""With a sequence gap above 1, orders that keep their turn keep their numbers, and other stops fit between them."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import pairwise

import pandas as pd

# By the name of an order: its route's name, and its number there.
Numbers = Mapping[str, tuple[str, float]]


def numbers_in(orders: pd.DataFrame) -> Numbers:
    if not {"Name", "RouteName", "Sequence"} <= set(orders.columns):
        return {}
    numbers = pd.to_numeric(orders["Sequence"], errors="coerce")
    return dict(zip(orders["Name"], zip(orders["RouteName"], numbers, strict=True), strict=True))


def _kept_turns(former: Sequence[float]) -> list[int]:
    """The most that can keep their numbers. With room for the stops between, a number less its turn never falls."""
    slacks: list[float] = []
    last_of_length, before = list[int](), dict[int, int]()
    for turn, number in enumerate(former):
        if number >= turn:
            length = bisect_right(slacks, number - turn)
            slacks[length : length + 1], last_of_length[length : length + 1] = [number - turn], [turn]
            before[turn] = last_of_length[length - 1] if length else 0
    kept = [last_of_length[-1]]
    while kept[-1]:
        kept.append(before[kept[-1]])
    return kept[::-1]


def numbered(former: Mapping[int, float], count: int, gap: int) -> list[int]:
    """The numbers of so many stops, given those that some turns had. The start is 0."""
    wanted = [0, *(former.get(turn, math.nan) for turn in range(1, count))]
    kept, numbers = _kept_turns(wanted), []
    for first, last in pairwise(kept):
        low, room = int(wanted[first]), int(wanted[last] - wanted[first])
        numbers += [low + room * step // (last - first) for step in range(last - first)]
    return numbers + [int(wanted[kept[-1]]) + gap * step for step in range(count - kept[-1])]
