"""Several threads on one plan. For an epoch each takes the routes of one strip, or all of them if they are few."""

from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from lmd_gis.solver.search.setup import twin_of
from lmd_gis.solver.search.state import UNROUTED, Search
from lmd_gis.solver.search.tasks import ANNEAL, Score, TaskResult, perform

# A ruin takes strings from about this many routes. In a strip with fewer, orders could hardly change their route.
_ROUTES_PER_STRIP = 3


class Threads:
    def __init__(
        self, main: Search, curve: np.ndarray, count: int, pool: Executor, random: np.random.Generator
    ) -> None:
        self.problem, self.curve, self.pool, self.random = main.problem, curve, pool, random
        self.searches = [twin_of(main) for _ in range(count)]
        for search in self.searches:
            search.run["random"] = random.integers(1, 2**63)

    def anneal(self, last: TaskResult, iterations: int, withheld: np.ndarray | None = None) -> TaskResult:
        """Run each thread for some iterations. The `withheld` routes are emptied and not used."""
        owners = self._share_out(last.route_of[: self.problem.order_count])
        for search in self.searches:
            search.run["squeezing"] = withheld is not None
            if withheld is not None:
                search.share.may_use[withheld] = False
        self.problem.race["is_over"] = False
        own, *others = self.searches
        pending = [self.pool.submit(perform, search, last.current, ANNEAL, iterations) for search in others]
        results = [perform(own, last.current, ANNEAL, iterations), *(future.result() for future in pending)]
        if owners is None:
            champion = min(results, key=lambda result: result.best_score)
            leader = min(results, key=lambda result: result.score)
            return leader._replace(best=champion.best, best_score=champion.best_score)

        def merged(arrays: Sequence[np.ndarray]) -> np.ndarray:
            return np.stack(arrays)[owners, np.arange(len(owners))]

        currents, scores, routes, durations, overloads, bests, best_scores = zip(*results, strict=True)
        return TaskResult(
            merged(currents),
            _total(scores),
            merged(routes),
            np.sum(durations, axis=0),
            sum(overloads),
            merged(bests),
            _total(best_scores),
        )

    def _share_out(self, route_of: np.ndarray) -> np.ndarray | None:
        """Cut the plan into strips along a random direction, and return each node's thread. None if it is not cut."""
        orders, threads = self.problem.nodes[: len(route_of)], len(self.searches)
        routed = route_of != UNROUTED
        counts = np.bincount(route_of[routed], minlength=len(self.problem.vehicles))
        used = np.flatnonzero(counts)
        if threads == 1 or len(used) < _ROUTES_PER_STRIP * threads:
            for search in self.searches:
                _set_share(search, self.curve, True)
            return None
        angle = self.random.uniform(0, np.pi)
        along = orders["x"] * np.cos(angle) + orders["y"] * np.sin(angle)
        centres = np.bincount(route_of[routed], along[routed], len(counts))[used] / counts[used]
        in_line, empty = used[np.argsort(centres)], np.flatnonzero(counts == 0)
        owners = np.empty(len(counts), np.int64)
        owners[in_line] = (np.cumsum(counts[in_line]) - counts[in_line] / 2) * threads // routed.sum()
        owners[empty] = (np.arange(len(empty)) + self.random.integers(threads)) % threads
        beside = np.minimum(np.searchsorted(np.sort(centres), along), len(used) - 1)
        order_owners = np.where(routed, owners[route_of], owners[in_line[beside]])
        is_second = self.problem.details["is_second"][: len(route_of)] & (orders["partner"] >= 0)
        order_owners[is_second] = order_owners[orders["partner"][is_second]]
        for thread, search in enumerate(self.searches):
            _set_share(search, self.curve[order_owners[self.curve] == thread], owners == thread)
        return np.concatenate([order_owners, np.repeat(owners, 2)])


def _set_share(search: Search, orders: np.ndarray, routes: np.ndarray | bool) -> None:
    search.share.may_use[:] = routes
    search.share.orders[: len(orders)] = orders
    search.share.counts["orders"] = len(orders)


def _total(scores: Sequence[Score]) -> Score:
    missing = np.sum([score.missing for score in scores], axis=0)
    return Score(tuple(missing.tolist()), sum(score.cost for score in scores))
