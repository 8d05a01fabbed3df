"""How freely the search accepts a worse plan, from its first epoch to its last."""

import numpy as np

from lmd_gis.solver.search.state import Problem

# Up to these many orders a problem is tiny or small. A tiny one is searched wildly, since it should end at its optimum
# and an iteration costs little. A small one settles early, so it is cooled several times.
TINY, _SMALL, _SMALL_COOLINGS = 20, 150, 4
# The share of the search after which its objective no longer changes, so that the rest can polish one plan.
SETTLED = 0.6

# Temperatures, in units of the usual cost of a short leg. At first a few such detours are accepted, and more with
# windows, where getting from one good plan to another takes worse steps. At last hardly any is. A re-plan starts cool,
# so that it stays near the plan that drivers already have.
_HOT, _HOT_WITH_WINDOWS, _HOT_IN_A_REPLAN, _COLD = 1.7, 2.8, 0.1, 0.11
# Below that little changes but details, so it takes only the last share of the search to get down to this.
_FROZEN, _FREEZING = 0.015, 0.06
_HOT_AFTER_STOP = 0.8
# Where vehicles that reload work beside others, a whole trip's orders must change hands, so the search is this much
# hotter at first and at last.
_HOTTER_WITH_MIXED_TRIPS, _WARMER_WITH_MIXED_TRIPS = 6, 2.5
# The more iterations an order gets, the larger the rearrangements that there is time to settle. Above the usual number
# the search starts hotter, up to this many times. The pace is known only after the first hundredth.
_USUAL_EFFORT, _HOTTEST, _PACE_IS_KNOWN = 1000, 3, 0.01
# In the same units: after a hundred failures, an order may cost a short leg more than the one whose place it takes.
_ABSENCE_COST = 0.01
# The chance of overlooking a gap: half of Christiaens and Vanden Berghe's, and those that a tiny problem draws from.
_BLINK, _WILD_BLINKS = 0.005, (0.01, 0.2, 0.5)
# The chance that a change opens a route. With windows and free vehicles that more often pays, but only once other
# orders have followed the first, and the more so the longer the routes are.
_OPENING, _WILD_OPENING = 0.01, 0.2
_OPENING_PER_ORDER_IF_FREE, _MOST_OPENING = 0.008, 0.35


class Cooling:
    def __init__(self, problem: Problem, short_leg: float, is_replan: bool, random: np.random.Generator) -> None:
        self.problem, self.short_leg, self.is_replan, self.random = problem, short_leg, is_replan, random

    def adjust(self, run: np.ndarray, fraction: float, iterations_done: float, routes_used: int) -> None:
        """Set one thread's RUN for the next epoch."""
        count, has_times = self.problem.order_count, self.problem.uses.times
        hot = _HOT_IN_A_REPLAN if self.is_replan else _HOT_WITH_WINDOWS if has_times else _HOT
        cold, coolings = _COLD, _SMALL_COOLINGS if count <= _SMALL else 1
        if self.problem.uses.trips and self.problem.uses.mixed_fleet and not self.is_replan:
            hot, cold = hot * _HOTTER_WITH_MIXED_TRIPS, cold * _WARMER_WITH_MIXED_TRIPS
        elif fraction > _PACE_IS_KNOWN and not self.is_replan:
            effort = iterations_done / fraction / coolings / count
            hot *= np.clip(np.sqrt(effort / _USUAL_EFFORT), 1, _HOTTEST)
        is_free = has_times and not self.problem.vehicles["fixed_cost"].any()
        cooled, cold = fraction * coolings % 1, min(cold, hot / 2)
        frozen = max(0.0, 1 - (1 - cooled) / _FREEZING)
        run["temperature"] = self.short_leg * hot * (cold / hot) ** cooled * (_FROZEN / cold) ** frozen
        run["pressure"] = self.short_leg * _ABSENCE_COST * (fraction < SETTLED)
        run["blink"] = self.random.choice(_WILD_BLINKS) if count <= TINY else _BLINK
        if_free = min(_MOST_OPENING, _OPENING_PER_ORDER_IF_FREE * count / max(1, routes_used))
        run["opening"] = _WILD_OPENING if count <= TINY else if_free if is_free else _OPENING

    def hasten(self, run: np.ndarray, stopped_at: float, fraction: float) -> None:
        """After Stop: from the temperature at which it was stopped, or the hottest that a moment can undo, to cold."""
        hot = min(stopped_at, self.short_leg * _HOT_AFTER_STOP)
        cold = min(hot, self.short_leg * _FROZEN)
        run["temperature"], run["pressure"] = hot ** (1 - fraction) * cold**fraction, 0.0
