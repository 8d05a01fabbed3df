"""Letting shifts run over for a while, at a rising price, so that a vehicle can be saved while the search is hot.

A hot plan drives much more than it will in the end. With the limits firm, a smaller fleet would fit only once the plan
had cooled too far to be rearranged.
"""

import numpy as np

from lmd_gis.solver.search.state import UNROUTED, Problem
from lmd_gis.solver.search.tasks import TaskResult

# Of a hot plan's driving and waiting, about this share is left when it has cooled.
_LEFT_WHEN_COOL = 0.75
# So a shift may last this many times its limit.
_LONGEST = 1.25
# Full shifts leave routes less choice, so the vehicle must cost at least this share of a hot route's driving time.
_LEAST_WORTH = 0.5
# What time past the limit costs, as a multiple of the usual. At first little, so that routes can take any shape. At
# last so much that a vehicle is called out again rather than any of it paid.
_FIRST_PRICE, _LAST_PRICE = 1.3, 1000.0
# As shares of the search: the last at which it may begin, when the price starts to rise, and when the limits return.
_LAST_BEGINNING, _RISE, _END = 0.4, 0.5, 0.9


class LongShifts:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.are_allowed = problem, False
        self._firm = vehicles = problem.vehicles.copy()
        unpaid = np.cumsum([0, *(problem.breaks["duration"] * problem.breaks["unpaid"])])
        self._paid_limit = vehicles["max_duration"] - (unpaid[vehicles["end_break"]] - unpaid[vehicles["first_break"]])
        # The price is put on as overtime, so a vehicle with overtime of its own keeps its limit.
        self._may_overrun = np.isfinite(self._paid_limit) & (vehicles["overtime_after"] >= self._paid_limit)
        self._may_overrun &= vehicles["time_rate"] > 0

    def allow_instead_of(self, route: int, last: TaskResult, fraction: float) -> bool:
        """Allow them if the other routes are likely to have the time for one's orders, once the plan has cooled."""
        route_of, others = last.route_of[: self.problem.order_count], last.durations > 0
        others[route] = False
        service = self.problem.nodes["service"][: len(route_of)][route_of != UNROUTED].sum()
        driving, vehicle = last.durations.sum() - service, self.problem.vehicles[route]
        would_help = bool(
            fraction < _LAST_BEGINNING
            and self._may_overrun[others].any()
            and service + _LEFT_WHEN_COOL * driving <= self._firm["max_duration"][others].sum()
            and vehicle["fixed_cost"] >= _LEAST_WORTH * vehicle["time_rate"] * driving / (others.sum() + 1)
        )
        self.are_allowed |= would_help
        return would_help

    def adjust(self, fraction: float) -> None:
        """Set the vehicles' limits and prices for the next epoch."""
        if fraction >= _END:
            self.end()
        elif self.are_allowed:
            vehicles, own, risen = self.problem.vehicles, self._may_overrun, max(0, fraction - _RISE) / (_END - _RISE)
            price = _FIRST_PRICE * (_LAST_PRICE / _FIRST_PRICE) ** risen**2
            vehicles["max_duration"][own] = _LONGEST * self._firm["max_duration"][own]
            vehicles["overtime_after"][own] = self._paid_limit[own]
            vehicles["overtime_rate"][own] = price * vehicles["time_rate"][own]

    def end(self) -> None:
        self.are_allowed = False
        for name in ("max_duration", "overtime_after", "overtime_rate"):
            self.problem.vehicles[name] = self._firm[name]
