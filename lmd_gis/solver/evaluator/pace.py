"""How fast the clock runs against a leg's base time: steadily, or by the periods of the traffic."""

import math
from bisect import bisect_right

import numpy as np

from lmd_gis.solver.instance import PARTS_OF_A_TICK, Instance


class Pace:
    """Each factor holds until its end, and the last for ever."""

    def __init__(self, ends: list[float], factors: list[float]) -> None:
        self.ends, self.factors = ends, factors

    @classmethod
    def of(cls, instance: Instance, vehicle: int) -> "Pace":
        if len(instance.traffic) and instance.vehicles["feels_traffic"][vehicle]:
            return cls(instance.traffic["ends"].tolist(), instance.traffic["factor"].tolist())
        return cls([math.inf], [1.0])

    @property
    def is_steady(self) -> bool:
        return len(self.ends) == 1

    def factors_at(self, moments: np.ndarray) -> np.ndarray:
        return np.array(self.factors)[np.searchsorted(self.ends, moments, "right")]

    def time_for(self, leaves: float, base: float) -> float:
        """How long some base time takes."""
        period, elapsed = bisect_right(self.ends, leaves), 0.0
        while base * self.factors[period] > (room := self.ends[period] - leaves - elapsed):
            base -= room / self.factors[period]
            elapsed = self.ends[period] - leaves
            period += 1
        return math.floor((elapsed + base * self.factors[period]) * PARTS_OF_A_TICK + 0.5) / PARTS_OF_A_TICK

    def spans(self, since: float, until: float) -> list[tuple[float, float]]:
        """A drive cut at the ends of periods: how long each part is, and its base time."""
        period, found = bisect_right(self.ends, since), []
        while since < until:
            end = min(until, self.ends[period])
            found.append((end - since, (end - since) / self.factors[period]))
            period, since = period + 1, end
        return found

    def base_between(self, since: float, until: float) -> float:
        # Not `sum`, whose rounding differs between versions of Python.
        total = 0.0
        for _, base in self.spans(since, until):
            total += base
        return total
