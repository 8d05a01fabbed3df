"""The search from its first plan to its last, and the prices that it sets for tidiness, balance and moved orders."""

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import CHECKED
from lmd_gis.progress import Progress
from lmd_gis.solver.hilbert_curve import curve_order
from lmd_gis.solver.instance import Instance
from lmd_gis.solver.route import Route
from lmd_gis.solver.search.budget import Budget, Limits
from lmd_gis.solver.search.checks.against_evaluator import check_plan
from lmd_gis.solver.search.cooling import SETTLED, TINY, Cooling
from lmd_gis.solver.search.fewer_vehicles import VehicleSaver, on_first_vehicles
from lmd_gis.solver.search.neighbours import driving_rate, find_neighbours
from lmd_gis.solver.search.overloads import Overloads
from lmd_gis.solver.search.packed_plans import pack_sequences, routes_of
from lmd_gis.solver.search.rules.vehicle_state import remainder_of, with_ways_home
from lmd_gis.solver.search.savings import sketch_routes
from lmd_gis.solver.search.setup import new_search, with_tie_break
from lmd_gis.solver.search.tasks import BUILD, FINISH, Score, TaskResult, perform
from lmd_gis.solver.search.threads import Threads

STAGE = "Planning routes"

# Moving an order from its home to another route must gain this many short legs: more than a driver would shrug off.
_MOVE_COST, _SHORT_LEG_TICKS = 4.0, 30_000
# At full tidiness, for an order at the usual distance from its route's centre. It is less than one short leg, so that
# compact routes never come before plainly shorter ones.
_SPREAD_COST = 0.6
# At full balance, what time above the fair share costs, as a multiple of the cost of driving. It is below 1 for the
# same reason.
_BALANCE_COST = 0.6

_best_score = attrgetter("best_score")


class Snapshot(NamedTuple):
    """The best plan so far. Its routes are built on request, and their breaks and lengths are not final."""

    score: Score
    iterations: int
    routes: Callable[[], list[Route]]


def find_routes(
    instance: Instance,
    limits: Limits,
    start: Mapping[int, Sequence[int]] | None = None,
    progress: Progress | None = None,
    watcher: Callable[[Snapshot], None] | None = None,
) -> list[Route]:
    """The best routes found, one for each vehicle that is used or out.

    `start` gives vehicles their first `Route.sequence`. What breaks a rule is dropped from it.
    """
    routes = []
    if len(instance.orders) and len(instance.vehicles):
        with ThreadPoolExecutor(limits.threads) as pool:
            loop = _OuterLoop(with_tie_break(remainder_of(instance)), limits, pool)
            routes = loop.run(start or {}, progress or Progress(), watcher)
        # The remainder does not tell apart vehicles that are out, so each keeps its own route.
        if not start and not instance.states["is_out"].any():
            routes = on_first_vehicles(routes, loop.problem)
    return with_ways_home(instance, routes)


class _OuterLoop:
    def __init__(self, instance: Instance, limits: Limits, pool: Executor) -> None:
        orders = instance.orders
        self.instance, self.budget = instance, Budget(limits, len(orders))
        random = np.random.default_rng(limits.seed % 2**64)
        neighbours, self.short_leg = find_neighbours(instance)
        is_replan, is_tiny = instance.is_replan, len(orders) <= TINY
        self.main = new_search(instance, neighbours)
        self.problem = self.main.problem
        self.problem.race["is_on"] = self.budget.iterations is None
        if (orders["home"] >= 0).any():
            # Orders at one place have no leg between them, and must still prefer their homes.
            self.problem.prices["move"] = _MOVE_COST * (self.short_leg or driving_rate(instance) * _SHORT_LEG_TICKS)
        # The first plan takes orders by priority, and then those that the fewest vehicles may carry.
        choices = (instance.barred == 0).sum(axis=1)[orders["group"]]
        self.main.share.orders[:] = np.lexsort((random.random(len(orders)), choices, -orders["level"]))
        self.curve = curve_order(orders["x"], orders["y"])
        self.threads = Threads(self.main, self.curve, 1 if is_tiny else limits.threads, pool, random)
        self.cooling = Cooling(self.problem, self.short_leg, is_replan, random)
        self._may_bend_rules = not is_tiny and not is_replan

    def run(
        self, start: Mapping[int, Sequence[int]], progress: Progress, watcher: Callable[[Snapshot], None] | None
    ) -> list[Route]:
        def show(plan: TaskResult, fraction: float) -> None:
            progress.report(STAGE, fraction)
            if watcher:
                watcher(Snapshot(plan.best_score, self.budget.done, partial(routes_of, self.main, plan.best)))

        best = self._first_plan(start)
        self.budget.keep_time_to_finish()
        for begin, end in pairwise([0.0, *([1.0] if self.instance.is_replan else self.budget.round_ends())]):
            if not progress.stopped:
                best = self._round(self._perform(best.best, BUILD) if begin else best, begin, end, progress, show)
        return routes_of(self.main, self._perform(best.best, FINISH).current)

    def _round(
        self, last: TaskResult, begin: float, end: float, progress: Progress, show: Callable[[TaskResult, float], None]
    ) -> TaskResult:
        """Heat a plan and cool it, from one share of the search to another. Returns the best that keeps every rule."""
        self.saver = VehicleSaver(self.problem, self._may_bend_rules)
        self.overloads = Overloads(self.problem, self.short_leg, self._may_bend_rules)
        shown = best = last
        done_before = self.budget.done
        while (of_all := self.budget.fraction_used()) < end and not progress.stopped:
            show(shown, of_all)
            fraction = max(0.0, of_all - begin) / (end - begin)
            if self.instance.balance and not begin and fraction < SETTLED and self.saver.withheld is None:
                self._aim_for_balance(last)
                # Costs under different aims cannot be compared.
                best = best._replace(best_score=best.best_score._replace(cost=np.inf))
            last = self._epoch(last, fraction, self.budget.done - done_before)
            if not self._is_lenient:
                shown = best = min(best, last, key=_best_score)
            elif self.saver.withheld is None and not begin:
                shown = last
        last = self.saver.give_up(last)
        if self._is_lenient:
            self.saver.long_shifts.end()
            self.overloads.end()
            last = self._perform(last.best, BUILD)
            best = min(best, last, key=_best_score)
        return min(best, self._cooled(last), key=_best_score) if progress.stopped else best

    def _cooled(self, last: TaskResult) -> TaskResult:
        """After Stop."""
        budget, best = self.budget.after_stop(), last
        stopped_at = float(self.threads.searches[0].run["temperature"][0])
        while (fraction := budget.fraction_used()) < 1:
            for search in self.threads.searches:
                self.cooling.hasten(search.run, stopped_at, fraction)
            last = self._anneal(last, budget, None)
            best = min(best, last, key=_best_score)
        return best

    @property
    def _is_lenient(self) -> bool:
        """Whether the present plan may break a limit."""
        return self.saver.long_shifts.are_allowed or self.overloads.are_allowed

    def _perform(self, packed: np.ndarray, task: int) -> TaskResult:
        result = perform(self.main, packed, task)
        if CHECKED:
            check_plan(self.instance, self.main)
        return result

    def _epoch(self, last: TaskResult, fraction: float, iterations_done: int) -> TaskResult:
        """`fraction` and `iterations_done` are of the round."""
        last = self.saver.review(last, fraction)
        self.overloads.adjust(last, fraction, iterations_done)
        withheld = self.saver.withheld
        # The search does not cool while it tries to save a vehicle.
        cooled = (fraction - self.saver.spent) / (1 - self.saver.spent)
        while_cooling, used = iterations_done * cooled / max(fraction, 1e-9), int(np.count_nonzero(last.durations))
        for search in self.threads.searches:
            self.cooling.adjust(search.run, cooled, while_cooling, used)
        return self._anneal(last, self.budget, self.overloads.kept_idle(last) if withheld is None else withheld)

    def _anneal(self, last: TaskResult, budget: Budget, withheld: np.ndarray | None) -> TaskResult:
        searches = self.threads.searches
        iterations, began = budget.next_epoch(len(searches)), time.perf_counter()
        result = self.threads.anneal(last, iterations, withheld)
        done = [int(search.run["iterations"][0]) for search in searches]
        budget.count_epoch(iterations, done, time.perf_counter() - began)
        for search in searches if CHECKED else ():
            check_plan(self.instance, search)
        return result

    def _first_plan(self, start: Mapping[int, Sequence[int]]) -> TaskResult:
        sketches = [start or sketch_routes(self.instance, self.problem)]
        has_bonds = self.instance.barred.any() or (self.instance.orders["home"] >= 0).any()
        if not start and (self.problem.uses.times or self.problem.uses.trips or has_bonds):
            # Savings know nothing of such rules, so plain insertion may do better.
            sketches.append({})
        built = (self._perform(pack_sequences(self.main, sketch), BUILD) for sketch in sketches)
        first = min(built, key=_best_score)
        if not self.instance.tidiness:
            return first
        self._aim_for_tidiness(int(np.count_nonzero(first.durations)))
        return self._perform(first.current, BUILD)

    def _aim_for_tidiness(self, route_count: int) -> None:
        x, y = self.instance.orders["x"], self.instance.orders["y"]
        compact = np.array_split(self.curve, max(1, min(len(x), route_count)))
        usual_spread = max(1.0, float(np.median([x[part].var() + y[part].var() for part in compact])))
        price = _SPREAD_COST * self.instance.tidiness * self.short_leg / usual_spread
        self.problem.prices["spread"] = price
        # One more route would shrink all the others by about one route's spread, which must not tempt a van out.
        self.problem.vehicles["fixed_cost"] += price * usual_spread * len(x) / len(compact)

    def _aim_for_balance(self, last: TaskResult) -> None:
        """Make time up to the mean duration cheaper than time above it, so that work flows to the short routes.

        A plain charge on short routes would pay drivers to dawdle, and one on long routes would call out more vans.
        """
        if (working := last.durations[last.durations > 0]).size:
            self.problem.prices["fair_duration"] = working.mean()
            self.problem.prices["balance"] = _BALANCE_COST * self.instance.balance * driving_rate(self.instance)
