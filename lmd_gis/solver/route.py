"""What the solver returns for a vehicle: every decision about it but its start time."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple


class ActivityKind(Enum):
    START = auto()
    SERVICE = auto()  # of an order
    RENEWAL = auto()  # at a depot, between two trips
    BREAK = auto()
    END = auto()


class BreakPlace(Enum):
    """A break has no place of its own. Between two stops, breaks come in this order."""

    STOP_BEFORE = auto()  # after its service
    ROADSIDE = auto()
    STOP_AFTER = auto()  # on arrival


class Activity(NamedTuple):
    kind: ActivityKind
    row: int = 0  # of the instance's orders, renewals or breaks
    pose: int = 0
    window: int = 0  # which of an order's windows, or of a depot's
    taken_at: BreakPlace = BreakPlace.STOP_BEFORE


@dataclass(frozen=True)
class Route:
    vehicle: int
    activities: tuple[Activity, ...]
    # In traffic, a start that is known to be legal. The evaluator takes a better one if there is any.
    start: float | None = field(default=None, compare=False)

    @cached_property
    def stops(self) -> tuple[Activity, ...]:
        """The activities that have a place. A leg joins each to the next."""
        return tuple(activity for activity in self.activities if activity.kind is not ActivityKind.BREAK)

    @cached_property
    def orders(self) -> tuple[int, ...]:
        return tuple(activity.row for activity in self.activities if activity.kind is ActivityKind.SERVICE)

    @cached_property
    def sequence(self) -> tuple[int, ...]:
        """Its orders, and between them `~row` for each renewal, which is negative."""
        return tuple(stop.row if stop.kind is ActivityKind.SERVICE else ~stop.row for stop in self.stops[1:-1])

    @cached_property
    def poses(self) -> tuple[int, ...]:
        return tuple(stop.pose for stop in self.stops)


def plain_route(vehicle: int, orders: Iterable[int], poses: Iterable[int]) -> Route:
    """One trip with no break, with each order in its first window. `poses` includes those of the start and the end."""
    start, *between, end = map(int, poses)
    services = (Activity(ActivityKind.SERVICE, int(order), pose) for order, pose in zip(orders, between, strict=True))
    return Route(vehicle, (Activity(ActivityKind.START, pose=start), *services, Activity(ActivityKind.END, pose=end)))
