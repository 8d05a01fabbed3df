"""Letting trips carry too much for a while, at a price.

Where small vehicles reload beside large ones, all are full, and with firm capacities an order can move only if another
makes room in the very same change. Among like vehicles it does harm: trips are joined that can never be parted again.
"""

import numpy as np

from lmd_gis.solver.instance import NO_LIMIT
from lmd_gis.solver.search.state import Problem
from lmd_gis.solver.search.tasks import TaskResult

# The price follows the overload, so that at first this share of the orders is too many, and in the end none.
_TOO_MANY = 0.07
# What one epoch does to the price, and the price of a usual order too many to begin with, in short legs.
_STEP, _FIRST_PRICE = 1.15, 4.0
# Any dearer, and the last order too many would call out another vehicle before room is found for it.
_TEMPTING_PRICE = 12.0
# With fewer iterations for each order, the overload is often still there in the end, and then costs a vehicle.
_LEAST_EFFORT = 280
# As shares of the search: the last at which it may begin, when no overload is wanted, and when none is allowed.
_LAST_BEGINNING, _NONE_WANTED, _END = 0.4, 0.82, 0.95


class Overloads:
    def __init__(self, problem: Problem, short_leg: float, is_wanted: bool) -> None:
        self.problem, self.short_leg, self.are_allowed = problem, short_leg, False
        has_mixed_trips = problem.uses.trips and len(np.unique(problem.holds["capacity"], axis=0)) > 1
        self._is_wanted = is_wanted and has_mixed_trips and short_leg > 0
        self._firm = problem.capacity.copy()

    def adjust(self, last: TaskResult, fraction: float, iterations_done: int) -> None:
        """Set the price for the next epoch."""
        problem = self.problem
        has_time = iterations_done > _LEAST_EFFORT * problem.order_count * fraction
        if self.are_allowed and fraction < _END:
            wanted = _TOO_MANY * problem.order_count * max(0.0, 1 - fraction / _NONE_WANTED)
            problem.prices["overload"] *= _STEP if last.overload > wanted or not wanted else 1 / _STEP
        elif self.are_allowed:
            self.end()
        elif self._is_wanted and fraction < _LAST_BEGINNING and has_time and not any(last.score.missing):
            # With orders left out, the search would spend itself on a plan that serves more than can be served.
            self.are_allowed, self._is_wanted = True, False
            problem.prices["overload"], problem.capacity[:] = _FIRST_PRICE * self.short_leg, NO_LIMIT

    def kept_idle(self, last: TaskResult) -> np.ndarray | None:
        """The routes that the next epoch must not open."""
        is_tempting = self.problem.prices["overload"][0] > _TEMPTING_PRICE * self.short_leg
        return last.durations == 0 if is_tempting and last.overload > 0 else None

    def end(self) -> None:
        self.are_allowed = False
        self.problem.prices["overload"], self.problem.capacity[:] = 0.0, self._firm
