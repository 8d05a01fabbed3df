"""Saving vehicles. Annealing seldom does that by itself, since the gain comes only with a route's last order."""

from dataclasses import replace

import numpy as np

from lmd_gis.solver.route import Activity, ActivityKind, Route
from lmd_gis.solver.search.long_shifts import LongShifts
from lmd_gis.solver.search.state import UNROUTED, Problem
from lmd_gis.solver.search.tasks import TaskResult

# As shares of the search. Attempts begin once the first plan has been improved, and end while it is still warm enough
# to recover from one. Each may take a tenth, so that a hopeless one wastes little.
_FIRST_ATTEMPT, _LAST_ATTEMPT, _PATIENCE = 0.1, 0.55, 0.1
# Where a vehicle costs more than this share of all the driving, attempts begin sooner and take longer, up to so often.
_USUAL_WORTH, _MOST_ZEAL = 0.1, 7.0
# The smaller plan is not yet polished, so it may cost more than the one before, by this many fixed costs.
_LENIENCY = 0.75


class VehicleSaver:
    """Empties the smallest route and has the search find room for its orders, until that once fails."""

    def __init__(self, problem: Problem, is_wanted: bool) -> None:
        self.problem, self.is_over = problem, not is_wanted
        self.long_shifts = LongShifts(problem)
        self._capacity = problem.capacity.copy()  # as it is before `Overloads` lifts it
        self.withheld: np.ndarray | None = None
        self._before: TaskResult | None = None
        self._deadline = self._most = self._last_fraction = 0.0
        self.spent = 0.0  # the share of the search that has gone into attempts

    def review(self, last: TaskResult, fraction: float) -> TaskResult:
        """Called between epochs. Returns the plan to go on from, and sets the routes `withheld` from the next epoch."""
        self.spent += (fraction - self._last_fraction) * (self._before is not None)
        self._last_fraction = fraction
        if self._before is not None:
            has_succeeded = last.best_score.missing <= self._before.best_score.missing
            if has_succeeded and last.best_score.cost <= self._most:
                self.withheld = self._before = None
            elif fraction > self._deadline:
                last = self.give_up(last)
        is_idle = self._before is None and not self.is_over
        if is_idle and _FIRST_ATTEMPT / self._zeal(last) <= fraction <= _LAST_ATTEMPT:
            self._begin(last, fraction)
        self.long_shifts.adjust(fraction)
        return last

    def give_up(self, last: TaskResult) -> TaskResult:
        """Returns the plan from before any attempt that is under way."""
        last, self.withheld, self._before, self.is_over = self._before or last, None, None, True
        return last

    def _zeal(self, last: TaskResult) -> float:
        route_of = last.route_of[: self.problem.order_count]
        fixed = self.problem.vehicles["fixed_cost"][np.unique(route_of[route_of != UNROUTED])]
        worth = fixed.max(initial=0) / max(last.score.cost - fixed.sum(), 1e-9)
        return float(np.clip(worth / _USUAL_WORTH, 1, _MOST_ZEAL))

    def _begin(self, last: TaskResult, fraction: float) -> None:
        problem = self.problem
        route_of = last.route_of[: problem.order_count]
        routed, fixed = route_of != UNROUTED, problem.vehicles["fixed_cost"]
        counts = np.bincount(route_of[routed], minlength=len(fixed))
        used = np.flatnonzero(counts)
        spare_room = self._capacity[used].sum(axis=0, dtype=float) - problem.demand[routed].sum(axis=0)
        reloads = (counts > 0) & (problem.vehicles["end_renewal"] > problem.vehicles["first_renewal"])
        others_have_room = (self._capacity <= spare_room).all(axis=1) | (reloads.sum() > reloads)
        is_dispensable = (counts > 0) & (fixed > 0) & others_have_room
        # A route that alone may carry some order has to stay.
        allowed = problem.barred[np.unique(problem.nodes["group"][: len(routed)][routed])][:, used] == 0
        is_dispensable[used[allowed[allowed.sum(axis=1) == 1].any(axis=0)]] = False
        if is_dispensable.any():
            route = np.flatnonzero(is_dispensable)[counts[is_dispensable].argmin()]
            if not self.long_shifts.allow_instead_of(route, last, fraction) and self.long_shifts.are_allowed:
                # The attempt would succeed, but the shifts would never again fit their limits.
                return
            self.withheld = counts == 0
            self.withheld[route] = True
            self._before, self._deadline = (
                last,
                min(fraction + _PATIENCE * self._zeal(last), _LAST_ATTEMPT + 2 * _PATIENCE),
            )
            self._most = last.best_score.cost + _LENIENCY * fixed[route]


def on_first_vehicles(routes: list[Route], problem: Problem) -> list[Route]:
    """Of vehicles that are alike, the first are the ones used."""
    kinds = problem.kinds.tolist()
    first_rows = {
        ActivityKind.BREAK: problem.vehicles["first_break"],
        ActivityKind.RENEWAL: problem.vehicles["first_renewal"],
    }
    free = {kind: iter(np.flatnonzero(problem.kinds == kind).tolist()) for kind in set(kinds)}

    def on(vehicle: int, route: Route) -> Route:
        def own(activity: Activity) -> Activity:
            first = first_rows[activity.kind]
            return activity._replace(row=activity.row + int(first[vehicle] - first[route.vehicle]))

        activities = (own(each) if each.kind in first_rows else each for each in route.activities)
        return replace(route, vehicle=vehicle, activities=tuple(activities))

    return [on(next(free[kinds[route.vehicle]]), route) for route in routes]
