"""Speeds that were learned from a fleet's traces, their file, and the setting that names it.

`docs/driving-times.md` describes the format.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lmd_gis.model.traffic import Traffic, read_traffic

# Of the copy that goes with a folder or a workbook of outputs.
COPY_NAME = "learned-speeds.json"
_FORMAT, _VERSION = "lmd-gis learned speeds", 1
_CREDIT = "The streets' shapes are © OpenStreetMap contributors, ODbL 1.0"
# Every street of a large country would take less.
_MOST_BYTES = 2**28
_REMEDY = "Make one with `lmd-gis learn`."


class Area(NamedTuple):
    """The streets of one rank in a square of the grid of longitudes and latitudes."""

    degrees: float
    column: int
    row: int
    rank: int


class Street(NamedTuple):
    """Known by its shape, which outlasts the numbers of its ways. It has one direction."""

    rank: int
    speed: float  # km/h
    points: list[list[float]]


@dataclass(frozen=True, eq=False)
class LearnedSpeeds:
    """A street that is not listed takes its measured time, times the factors of its class and its areas."""

    traffic: Traffic | None
    classes: Mapping[str, float]
    areas: Mapping[Area, float]
    streets: list[Street]
    # On every time: drivers do not always take the best way, while a plan does.
    detours: float

    def to_bytes(self) -> bytes:
        content = {"format": _FORMAT, "version": _VERSION, "credit": _CREDIT, "traffic": self.traffic or {}}
        content |= {"classes": self.classes, "areas": [[*area, factor] for area, factor in sorted(self.areas.items())]}
        return json.dumps(
            content | {"detours": self.detours, "streets": sorted(self.streets)}, separators=(",", ":")
        ).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> "LearnedSpeeds":
        """Raises ValueError with the remedy."""
        if not is_learned(data):
            raise ValueError(f"is no file of learned speeds. {_REMEDY}")
        try:
            content = json.loads(data)
            if content["version"] <= _VERSION:
                return cls(
                    read_traffic(content["traffic"]),
                    {kind: _positive(factor) for kind, factor in content["classes"].items()},
                    {Area(_positive(size), *map(_index, at)): _positive(by) for size, *at, by in content["areas"]},
                    [Street(_index(rank), _positive(speed), _line(line)) for rank, speed, line in content["streets"]],
                    _positive(content["detours"]),
                )
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
            raise ValueError(f"is damaged or cut short. {_REMEDY}") from None
        raise ValueError("was learned by a newer lmd-gis. Install that, or learn again.")


def is_learned(beginning: bytes) -> bool:
    return _FORMAT.encode() in beginning[:100]


def _positive(value: Any) -> float:
    if not 1e-4 <= value <= 1e4:
        raise ValueError
    return float(value)


def _index(value: Any) -> int:
    if abs(value) >= 2**22:
        raise ValueError
    return int(value)


def _line(points: Any) -> list[list[float]]:
    if len(points) < 2 or not all(abs(x) <= 180 and abs(y) <= 90 for x, y in points):
        raise ValueError
    return np.array(points, float).tolist()


class SpeedsFile(str):
    """The setting's value: a file's name, with its content, so that a project or a plan never needs the file again.

    Two are equal if their content is.
    """

    content: bytes
    speeds: LearnedSpeeds

    def __new__(cls, name: str, content: bytes) -> "SpeedsFile":
        file = super().__new__(cls, name)
        file.content, file.speeds = content, LearnedSpeeds.from_bytes(content)
        return file

    def __eq__(self, other: object) -> bool:
        return self.content == other.content if isinstance(other, SpeedsFile) else super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return self.content != other.content if isinstance(other, SpeedsFile) else super().__ne__(other)

    def __hash__(self) -> int:
        return hash(self.content)

    def __reduce__(self) -> tuple[type, tuple[str, bytes]]:
        return SpeedsFile, (str(self), self.content)

    def __deepcopy__(self, _: object) -> "SpeedsFile":
        return self


def read_speeds_file(value: Any) -> SpeedsFile:
    """From a path, or from what `learn` returned."""
    value = getattr(value, "file", value)
    if isinstance(value, SpeedsFile):
        return value
    if not isinstance(value, str | Path):
        raise ValueError("is not the name of a file. Put the name in quotes.")
    path = Path(value)
    try:
        if not path.is_file():
            raise ValueError("is no file. Check the path, or make it with `lmd-gis learn`.")
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError(f"is too large to be a file of learned speeds. {_REMEDY}")
        return SpeedsFile(str(value), path.read_bytes())
    except OSError as error:
        raise ValueError(f"cannot be read: {error.strerror or error}. Check the path.") from None
