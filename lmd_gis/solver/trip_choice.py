"""Where a given sequence of orders goes back to a depot. The search has a way of its own; this serves moves by hand."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from lmd_gis.solver.instance import AT_DEPOT, FIRST_OF_PAIR, SECOND_OF_PAIR, Instance


def trip_choices(instance: Instance, vehicle: int, sequence: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """Other `Route.sequence`s of the same orders in the same turn, which may keep more rules or cost less."""
    own, orders = instance.vehicles[vehicle], [item for item in sequence if item >= 0]
    if own["end_renewal"] == own["first_renewal"]:
        return
    detours, rows = _detours(instance, vehicle, orders)
    given = instance.orders[orders]
    opened = np.cumsum((given["role"] == FIRST_OF_PAIR).astype(int) - (given["role"] == SECOND_OF_PAIR))
    detours[1:][opened[:-1] > 0] = np.inf
    comes_late = (given["inbound"] > own["latest_start"]) | (
        instance.states["is_out"][vehicle] & (given["goods"] == AT_DEPOT)
    )
    first_trip_ends = int(np.append(comes_late, True).argmax())
    for cuts in _cheapest_cuts(instance, vehicle, orders, detours, first_trip_ends):
        yield _cut(orders, rows, cuts)


def with_renewals_at(instance: Instance, vehicle: int, orders: list[int], cuts: Collection[int]) -> tuple[int, ...]:
    """The `Route.sequence` with the nearest renewal before the order of each given turn, if the vehicle has any."""
    own = instance.vehicles[vehicle]
    if not cuts or own["end_renewal"] == own["first_renewal"]:
        return tuple(orders)
    return _cut(orders, _detours(instance, vehicle, orders)[1], cuts)


def _cut(orders: list[int], rows: list[int], cuts: Collection[int]) -> tuple[int, ...]:
    return tuple(
        item for turn, order in enumerate(orders) for item in ((~rows[turn], order) if turn in cuts else (order,))
    )


def _detours(instance: Instance, vehicle: int, orders: list[int]) -> tuple[np.ndarray, list[int]]:
    """For each order, the time that the best renewal right before it would add, and that renewal's row."""
    own = instance.vehicles[vehicle]
    renewals = instance.renewals[own["first_renewal"] : own["end_renewal"], None]
    poses = np.append(own["start_pose"], instance.orders["pose"][orders])

    def times(origins: np.ndarray, targets: np.ndarray) -> np.ndarray:
        return instance.profiles.look_up(own["profile"], origins, targets)[0] * own["slowness"]

    by_way_of = times(poses[:-1], renewals["pose"]) + renewals["service"] + times(renewals["pose"], poses[1:])
    # A tick more, so that one which adds nothing is still not made for nothing.
    detours = np.maximum(by_way_of.min(axis=0) - times(poses[:-1], poses[1:]), 0) + 1
    return detours, (own["first_renewal"] + by_way_of.argmin(axis=0)).tolist()


def _cheapest_cuts(
    instance: Instance, vehicle: int, orders: list[int], detours: np.ndarray, first_trip_ends: int
) -> Iterator[set[int]]:
    """The turns at which trips begin so that every load fits, as a shortest path. Nothing if there are none."""
    loaded = instance.delivery[orders] * (instance.orders["role"][orders] != SECOND_OF_PAIR)[:, None]
    changes = instance.pickup[orders] - instance.delivery[orders]

    def longest_trip(first: int) -> int:
        peaks = np.maximum(np.maximum.accumulate(np.cumsum(changes[first:], axis=0), axis=0), 0)
        fits = (np.cumsum(loaded[first:], axis=0) + peaks <= instance.capacity[vehicle]).all(axis=1)
        return int(np.append(fits, False).argmin())

    # [turn]: the least detour with which a trip ends before it, and where that trip began.
    least, begins = np.full(len(orders) + 1, np.inf), np.full(len(orders) + 1, -1)
    least[: min(longest_trip(0), first_trip_ends) + 1] = 0
    for first in range(len(orders)):
        ends = np.arange(first + 1, first + longest_trip(first) + 1)
        better = ends[least[first] + detours[first] < least[ends]]
        least[better], begins[better] = least[first] + detours[first], first
    if least[-1] < np.inf:
        cuts, turn = set(), len(orders)
        while (turn := int(begins[turn])) >= 0:
            cuts.add(turn)
        yield cuts
