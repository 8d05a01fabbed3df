"""The outer loop of the search: temperature, threads, progress and stopping."""

import json
import os
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmd_gis.progress import Progress
from lmd_gis.solver import tasks
from lmd_gis.solver.annealing import BEST, NOW
from lmd_gis.solver.instance import Instance, Route
from lmd_gis.solver.neighbours import driving_rate, find_neighbours
from lmd_gis.solver.savings import sketch_routes
from lmd_gis.solver.state import UNROUTED, Search
from lmd_gis.solver.workspace import Layout, layout_of, new_search, routes_of, twin_of, with_tie_break

STAGE = "Planning routes"
K = {"near": 20, "removed": 10, "longest": 10, "split": 0.5, "beta": 0.03, "repeat": 0.2, "tails": 0.12, "vehicles": 0.1}
K |= {"reverse": 0.02, "whole": 0.1, "everywhere": 50, "open": 0.01, "wait": 0.2, "late": 1, "tidy": 1, "even": 1, "pressure": 0.01, "pack": 1, "until": 0.6, "hot": 2.0, "cold": 0.05, "blink": 0.01, "timedhot": 2}
K |= json.loads(os.environ.get("KNOBS", "{}"))

_EPOCHS = 200
_LONGEST_EPOCH_SECONDS = 0.08
_LONGEST_EPOCH_ITERATIONS = 20_000
_TINY = 20
# In short legs: what moving an order to another route must gain in a re-plan.
_MOVE_COST = 4.0
# The share of the search after which its objective no longer changes.
_SETTLED = 0.6


@dataclass(frozen=True)
class Limits:
    """With neither `seconds` nor `iterations`, the size of the problem sets the time."""

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = 1


class Score(NamedTuple):
    """Lower is better."""

    missing: tuple[int, ...]  # unrouted orders at each priority, the highest first
    cost: float


class Snapshot(NamedTuple):
    """The best plan so far. Its routes are built on request, and their breaks are not final."""

    score: Score
    iterations: int
    routes: Callable[[], list[Route]]


def default_seconds(order_count: int) -> float:
    return float(np.clip(order_count / 60, 1, 120))


def find_routes(
    instance: Instance,
    limits: Limits,
    start: Mapping[int, Sequence[int]] | None = None,
    progress: Progress | None = None,
    watcher: Callable[[Snapshot], None] | None = None,
) -> list[Route]:
    """Search for the best routes. `start` gives vehicles their first orders; what breaks a rule is dropped from it."""
    if len(instance.orders) == 0 or len(instance.vehicles) == 0:
        return []
    with ThreadPoolExecutor(limits.threads) as pool:
        return _Annealer(instance, limits, pool).run(start or {}, progress or Progress(), watcher)


def _score(search: Search, plan: int) -> Score:
    return Score(tuple(search.missing[plan, ::-1].tolist()), float(search.run[0]["cost" if plan == NOW else "best_cost"]))


def _layout(search: Search, plan: int) -> Layout:
    row = int(plan == BEST)
    return Layout(search.successors[row].copy(), search.poses[row].copy())


def _perform(search: Search, layout: Layout, task: int, iterations: int = 0) -> None:
    search.successors[0], search.poses[0] = layout
    tasks.perform(search, task, iterations)


class _Annealer:
    def __init__(self, instance: Instance, limits: Limits, pool: ThreadPoolExecutor) -> None:
        self.began = time.perf_counter()
        self.instance, self.pool = with_tie_break(instance), pool
        self.count = len(instance.orders)
        self.seconds, self.iterations = limits.seconds, limits.iterations
        if self.iterations is None:
            self.seconds = default_seconds(self.count) if self.seconds is None else self.seconds
            self.iterations = 1000 * (self.count + 2) ** 2 if self.count <= _TINY else None
        self.done = 0
        self.durations = np.zeros(len(instance.vehicles))
        self.random = np.random.default_rng(limits.seed % 2**64)
        neighbours, self.short_leg = find_neighbours(self.instance)
        self.main = new_search(self.instance, neighbours)
        self.main.run["knobs"][0, :12] = list(K.values())[:12]
        if self.count <= _TINY:
            self.main.run["knobs"][0, 11] = 0.2
        if self.main.tours["kind"].max() == 0:
            self.main.run["knobs"][0, 7] = 0
        self.is_replan = bool((instance.orders["home"] >= 0).any())
        self.main.rules["move_cost"] = _MOVE_COST * self.short_leg
        self.workers = [twin_of(self.main) for _ in range(limits.threads if self.count > _TINY else 1)]
        for worker in self.workers:
            worker.run["random"] = self.random.integers(1, 2**63)

    def run(
        self, start: Mapping[int, Sequence[int]], progress: Progress, watcher: Callable[[Snapshot], None] | None
    ) -> list[Route]:
        self._own_all_by_priority()
        sketches = [start or sketch_routes(self.instance, self.main)]
        if not start and (self.main.rules[0]["timed"] or self.instance.barred.any()):
            sketches.append({})
        self.best_score, self.best, self.route_of = min(map(self._build, sketches), key=lambda built: built[0])
        self.current = self.best
        if self.instance.tidiness:
            self._set_rule("spread_cost", K["tidy"] * self.instance.tidiness * self.short_leg / self._mean_spread())
        batch = 100
        while (fraction := self._fraction()) < 1 and not progress.stopped:
            progress.report(STAGE, fraction)
            if watcher:
                watcher(Snapshot(self.best_score, self.done, lambda best=self.best: routes_of(self.main, best)))
            packs = fraction < K["until"] and self.count > _TINY and not (self.is_replan or self.instance.balance)
            if (packing := K["pack"] * packs * self.instance.vehicles["fixed_cost"].any()) != self.main.rules[0]["packing"]:
                self._set_rule("packing", packing)
            if self.instance.balance and fraction < _SETTLED:
                self._aim_for_balance()
            batch = self._epoch(fraction, batch)
        self.main.rules["packing"] = 0
        _perform(self.main, self.best, tasks.FINISH)
        return routes_of(self.main, _layout(self.main, NOW))

    def _build(self, sketch: Mapping[int, Sequence[int]]) -> tuple[Score, Layout, np.ndarray]:
        _perform(self.main, layout_of(self.main, sketch.items()), tasks.BUILD)
        return _score(self.main, NOW), _layout(self.main, NOW), self.main.visits["route"].copy()

    def _set_rule(self, name: str, value: float) -> None:
        """Change the objective, which makes the cost of the best plan meaningless."""
        for search in (self.main, *self.workers):
            search.rules[name] = value
        self.best_score = self.best_score._replace(cost=np.inf)

    def _mean_spread(self) -> float:
        """The mean squared distance from an order to the centre of its route, were the routes compact."""
        orders = self.instance.orders
        parts = np.array_split(self.main.curve, max(1, len(np.unique(self.route_of[: self.count]))))
        return max(1.0, float(np.median([orders["x"][part].var() + orders["y"][part].var() for part in parts])))

    def _aim_for_balance(self) -> None:
        """Charge for time above the mean duration. A charge for time below it would pay drivers to dawdle."""
        if (working := self.durations[self.durations > 0]).size:
            self._set_rule("fair_duration", 1.02 * working.mean())
            self._set_rule("balance_cost", K["even"] * self.instance.balance * driving_rate(self.instance))

    def _own_all_by_priority(self) -> None:
        orders = self.instance.orders
        choices = (self.instance.barred == 0).sum(axis=1)[orders["group"]]
        self.main.own[:] = np.lexsort((self.random.random(self.count), choices, -orders["level"]))

    def _fraction(self) -> float:
        by_time = 0.0 if self.seconds is None else (time.perf_counter() - self.began) / max(self.seconds, 1e-9)
        return max(by_time, 0.0 if self.iterations is None else (self.done + 1e-9) / max(self.iterations, 1e-9))

    def _epoch(self, fraction: float, batch: int) -> int:
        """Run each thread for a batch of iterations, and return the size of the next batch."""
        if self.iterations is not None:
            share = -(-min(self.iterations - self.done, max(self.iterations // _EPOCHS, 100)) // len(self.workers))
            batch = min(share, _LONGEST_EPOCH_ITERATIONS)
        hot = K["hot"] * (K["timedhot"] if self.main.rules[0]["timed"] else 1)
        hot = 0.1 if self.is_replan else hot
        temperature = self.short_leg * hot * (K["cold"] / hot) ** fraction
        for worker in self.workers:
            worker.run["temperature"] = temperature
            worker.run["blink"] = K["blink"] if self.count > _TINY else self.random.choice([0.01, 0.2, 0.5])
            worker.run["pressure"] = self.short_leg * K["pressure"] * (fraction < _SETTLED)
        began = time.perf_counter()
        split = self._share_out()
        others = [self.pool.submit(_perform, worker, self.current, tasks.ANNEAL, batch) for worker in self.workers[1:]]
        _perform(self.workers[0], self.current, tasks.ANNEAL, batch)
        for other in others:
            other.result()
        self._gather(split)
        self.done += batch * len(self.workers)
        if self.seconds is None:
            return batch
        now = time.perf_counter()
        wanted = min(self.seconds / _EPOCHS, _LONGEST_EPOCH_SECONDS, self.began + self.seconds - now)
        return max(100, int(batch * min(4, wanted / (now - began))))

    def _share_out(self) -> np.ndarray | None:
        """Give each thread a region's routes, and return each node's thread. On a small problem each has them all."""
        orders, threads = self.instance.orders, len(self.workers)
        route_of = self.route_of[: self.count]
        routed = route_of != UNROUTED
        counts = np.bincount(route_of[routed], minlength=len(self.main.tours))
        used = np.flatnonzero(counts)
        if threads == 1 or len(used) < 3 * threads:
            for worker in self.workers:
                worker.tours["usable"], worker.own[:], worker.run["own_count"] = True, self.main.curve, self.count
            return None
        angle = self.random.uniform(0, np.pi)
        along = orders["x"] * np.cos(angle) + orders["y"] * np.sin(angle)
        centres = np.bincount(route_of[routed], along[routed], len(counts))[used] / counts[used]
        in_line = used[np.argsort(centres)]
        owners = np.empty(len(counts), np.int64)
        owners[in_line] = (np.cumsum(counts[in_line]) - counts[in_line] / 2) * threads // routed.sum()
        empty = np.flatnonzero(counts == 0)
        owners[empty] = (np.arange(len(empty)) + self.random.integers(threads)) % threads
        beside = np.minimum(np.searchsorted(np.sort(centres), along), len(used) - 1)
        order_owners = np.where(routed, owners[route_of], owners[in_line[beside]])
        for thread, worker in enumerate(self.workers):
            own = self.main.curve[order_owners[self.main.curve] == thread]
            worker.tours["usable"], worker.own[: len(own)], worker.run["own_count"] = owners == thread, own, len(own)
        return np.concatenate([order_owners, np.repeat(owners, 2)])

    def _gather(self, split: np.ndarray | None) -> None:
        if split is None:
            leader = min(self.workers, key=lambda worker: _score(worker, NOW))
            champion = min(self.workers, key=lambda worker: _score(worker, BEST))
            self.current, self.route_of = _layout(leader, NOW), leader.visits["route"].copy()
            self.durations = leader.tours["duration"].copy()
            best, score = _layout(champion, BEST), _score(champion, BEST)
        else:

            def merged(arrays: Sequence[np.ndarray]) -> np.ndarray:
                return np.stack(arrays)[split, np.arange(len(split))]

            self.current, best = (
                Layout(*map(merged, zip(*(_layout(worker, plan) for worker in self.workers), strict=True)))
                for plan in (NOW, BEST)
            )
            self.route_of = merged([worker.visits["route"] for worker in self.workers])
            self.durations = np.sum([worker.tours["duration"] for worker in self.workers], axis=0)
            scores = [_score(worker, BEST) for worker in self.workers]
            score = Score(tuple(np.sum([s.missing for s in scores], axis=0).tolist()), sum(s.cost for s in scores))
        if score < self.best_score:
            self.best, self.best_score = best, score
