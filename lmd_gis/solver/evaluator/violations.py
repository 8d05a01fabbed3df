"""The rules that a route can break."""

from enum import Enum, auto
from typing import NamedTuple


class Rule(Enum):
    """The most telling first."""

    NO_PATH = auto()
    FINISHED = auto()
    ON_ANOTHER_VEHICLE = auto()
    NOT_ON_BOARD = auto()
    SPECIALTY = auto()
    HARD_ZONE = auto()
    CLOSED_ROUTE = auto()
    BOUND_ELSEWHERE = auto()
    OUT_OF_REACH = auto()
    PAIR = auto()
    ORDER_COUNT = auto()
    CAPACITY = auto()
    ANCHOR = auto()
    SEQUENCE = auto()
    WINDOW = auto()
    TRANSIT = auto()
    DEPOT_HOURS = auto()
    INBOUND = auto()
    OUTBOUND = auto()
    DURATION = auto()
    TRAVEL = auto()
    DISTANCE = auto()
    BREAK = auto()


class Violation(NamedTuple):
    """A broken rule. Where it has figures, `needed` is above `allowed`."""

    rule: Rule
    order: int | None = None
    needed: float = 0.0
    allowed: float = 0.0
    which: int = 0  # the quantity, or the row of the break or of the depot's hours
