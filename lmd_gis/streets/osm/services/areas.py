"""A place that a name was matched to, and the size of an area."""

import math
from typing import NamedTuple

from lmd_gis.streets.geometry import Bounds

_KILOMETERS_PER_DEGREE = 111.2


class Place(NamedTuple):
    """What a name was found to mean, and the area that would be downloaded for it."""

    name: str
    bounds: Bounds

    @property
    def size(self) -> str:
        width, height = kilometers_across(self.bounds)
        return f"{width:,.0f} × {height:,.0f} km, {width * height:,.0f} km²"

    def __str__(self) -> str:
        return f"{self.name} ({self.size})"


def kilometers_across(bounds: Bounds) -> tuple[float, float]:
    west, south, east, north = bounds
    narrowing = math.cos(math.radians((south + north) / 2))
    return _KILOMETERS_PER_DEGREE * (east - west) * narrowing, _KILOMETERS_PER_DEGREE * (north - south)
