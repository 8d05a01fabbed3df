"""How long the search runs, and how that is cut into rounds and epochs.

Each round cools from hot to cold. Between two epochs the search can report, stop and share out anew.
"""

import time
from dataclasses import dataclass
from math import inf

import numpy as np

from lmd_gis.solver.search.cooling import TINY

# So many steps of temperature are as good as a smooth curve.
_EPOCHS = 200
# Stop must answer within a blink. With a limit on iterations, where the clock has no say, this many take about as long.
_LONGEST_EPOCH_SECONDS, _LONGEST_EPOCH_ITERATIONS = 0.08, 20_000
# Each epoch loads the whole plan again, which must stay a small share of it.
_SHORTEST_EPOCH_ITERATIONS, _EPOCH_SECONDS_PER_ORDER = 20, 1e-5
# A short epoch is timed badly, so the next is at most this many times as long.
_FASTEST_GROWTH = 4
# A hot plan is poor, so a long search first cools in rounds that end at a fifth of its time, and at a fifth of that.
# Whenever it is stopped, a round of some length has then ended. A short one would be no better than cooling on Stop.
_ROUND_GROWTH, _SHORTEST_ROUND_SECONDS, _ROUND_SECONDS_PER_ORDER = 5, 4.0, 4e-4
# On Stop the plan is cooled for at most this long, and for at most this share of the time so far.
_LAST_COOLING_SECONDS, _LAST_COOLING_SHARE = 0.8, 0.3
# Finishing a plan takes about half as long as setting up the search. This share of the time is kept for it at most.
_FINISHING_PER_SETUP, _MOST_FINISHING = 0.5, 0.15
# A dispatcher waits a second for a small day and two minutes at most. A thousand orders get 17 seconds.
_ORDERS_PER_SECOND, _DEFAULT_SECONDS = 60, (1, 120)
# For each pair of an order and a gap, in a tiny problem. That finds its optimum long before its time is up.
_TINY_ITERATIONS = 1000


@dataclass(frozen=True)
class Limits:
    """With neither `seconds` nor `iterations`, the size of the problem sets the time."""

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int = 1


def default_seconds(order_count: int) -> float:
    return float(np.clip(order_count / _ORDERS_PER_SECOND, *_DEFAULT_SECONDS))


class Budget:
    def __init__(self, limits: Limits, order_count: int) -> None:
        self.began, self.done, self.order_count = time.perf_counter(), 0, order_count
        self.seconds, self.iterations = limits.seconds, limits.iterations
        if self.iterations is None:
            self.seconds = default_seconds(order_count) if self.seconds is None else self.seconds
            self.iterations = _TINY_ITERATIONS * (order_count + 2) ** 2 if order_count <= TINY else None
        self._paced = _SHORTEST_EPOCH_ITERATIONS

    def keep_time_to_finish(self) -> None:
        """Call it once the first plan is made."""
        if self.seconds is not None:
            setup = time.perf_counter() - self.began
            self.seconds -= min(_FINISHING_PER_SETUP * setup, _MOST_FINISHING * self.seconds)

    def round_ends(self) -> list[float]:
        """As shares of the whole."""
        ends, shortest = [1.0], max(_SHORTEST_ROUND_SECONDS, _ROUND_SECONDS_PER_ORDER * self.order_count)
        while self.iterations is None and self.seconds and self.seconds * ends[0] / _ROUND_GROWTH >= shortest:
            ends.insert(0, ends[0] / _ROUND_GROWTH)
        return ends

    def after_stop(self) -> "Budget":
        """For the last cooling."""
        spent = time.perf_counter() - self.began
        seconds = min(_LAST_COOLING_SECONDS, _LAST_COOLING_SHARE * spent, (self.seconds or inf) - spent)
        last = Budget(Limits(seconds), self.order_count)
        last._paced = self._paced // _FASTEST_GROWTH + 1
        return last

    def fraction_used(self) -> float:
        by_time = 0.0 if self.seconds is None else (time.perf_counter() - self.began) / max(self.seconds, 1e-9)
        return max(by_time, 0.0 if self.iterations is None else (self.done + 1e-9) / max(self.iterations, 1e-9))

    def next_epoch(self, threads: int) -> int:
        """The iterations of each thread. With a limit on iterations the clock has no say, so that a seed repeats."""
        if self.iterations is None:
            return self._paced
        total = min(self.iterations - self.done, max(self.iterations // _EPOCHS, _SHORTEST_EPOCH_ITERATIONS))
        return min(-(-total // threads), _LONGEST_EPOCH_ITERATIONS)

    def count_epoch(self, iterations: int, done: list[int], took: float) -> None:
        """`iterations` were asked of each thread. Against the clock, all but the fastest have `done` fewer."""
        self.done += sum(done) if self.iterations is None else iterations * len(done)
        if self.seconds is not None:
            usual = max(
                min(self.seconds / _EPOCHS, _LONGEST_EPOCH_SECONDS), self.order_count * _EPOCH_SECONDS_PER_ORDER
            )
            wanted = min(usual, self.began + self.seconds - time.perf_counter())
            growth = min(_FASTEST_GROWTH, wanted / max(took, 1e-9))
            self._paced = max(_SHORTEST_EPOCH_ITERATIONS, int(iterations * growth))
