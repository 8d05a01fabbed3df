"""The types in which the catalogue describes tables and fields."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property


class Kind(Enum):
    """What a cell holds. The value is how the manual and messages name it."""

    TEXT = "text"
    NUMBER = "number"
    WHOLE = "whole number"
    CODE = "code"
    DURATION = "time span"
    DISTANCE = "distance"
    TIME_RATE = "money per time unit"
    DISTANCE_RATE = "money per distance unit"
    MOMENT = "date and time"
    DATE = "date"
    CLOCK = "time of day"

    @property
    def is_temporal(self) -> bool:
        return self in (Kind.MOMENT, Kind.DATE, Kind.CLOCK)

    @property
    def is_numeric(self) -> bool:
        return self is not Kind.TEXT and not self.is_temporal

    @property
    def is_whole(self) -> bool:
        return self in (Kind.WHOLE, Kind.CODE)


class Shape(Enum):
    POINT = "point"
    LINE = "line"
    POLYGON = "polygon"


@dataclass(frozen=True)
class Field:
    """One column. An empty cell counts as `default`; with `exclusive`, `low` and `high` themselves are illegal.

    With `may_be_own`, older tables may use its name for something else, so a column of which no cell can be read
    passes through.
    """

    name: str
    kind: Kind
    help: str
    default: float | None = None
    low: float = 0.0
    high: float = math.inf
    exclusive: bool = False
    codes: Mapping[int, str] = field(default_factory=dict)
    required: bool = False
    refers_to: str | None = None
    may_dangle: bool = False  # the row that it refers to need not exist
    aliases: tuple[str, ...] = ()
    may_be_own: bool = False
    choices: tuple[str, ...] = ()  # the words that a text may be

    def allows(self, value: float) -> bool:
        if self.codes:
            return value in self.codes
        if self.kind.is_whole and value != int(value):
            return False
        return self.low < value < self.high if self.exclusive else self.low <= value <= self.high

    @property
    def legal_values(self) -> str:
        """The legal values of a numeric field, in words."""
        if self.codes:
            return "one of " + ", ".join(f"{code} ({label})" for code, label in self.codes.items())
        noun = "a whole number" if self.kind.is_whole else "a number"
        if self.low == -math.inf:
            return noun
        if self.high == math.inf:
            return f"{noun} above {self.low:g}" if self.exclusive else f"{noun} of {self.low:g} or more"
        if self.exclusive:
            return f"{noun} above {self.low:g} and below {self.high:g}"
        return f"{noun} from {self.low:g} to {self.high:g}"


def header_key(header: object) -> str:
    """Headers match whatever their case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_\-\ufeff\u200b]+", "", str(header)).casefold()


@dataclass(frozen=True, eq=False)
class Table:
    """`fields` are read. `results` are written by a solve, and replaced if an input already has them.

    `live` fields are read only with the setting `now`. A project keeps their columns as they are given.
    """

    name: str
    noun: str
    help: str
    shape: Shape | None
    fields: tuple[Field, ...]
    results: tuple[Field, ...] = ()
    keyed: bool = False
    live: tuple[Field, ...] = ()

    @cached_property
    def title(self) -> str:
        return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.name).capitalize()

    @cached_property
    def attribute(self) -> str:
        """The table's name on `Project` and `Plan`."""
        return self.title.lower().replace(" ", "_")

    @cached_property
    def inputs(self) -> dict[str, Field]:
        return {item.name: item for item in self.fields}

    @cached_property
    def columns(self) -> dict[str, Field]:
        return self.inputs | {item.name: item for item in self.results}

    @cached_property
    def live_fields(self) -> dict[str, Field]:
        return {item.name: item for item in self.live}

    def __repr__(self) -> str:
        return self.name
