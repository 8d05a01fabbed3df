"""How long the search runs, and how that is cut into epochs. Between two it can report, stop and share out anew."""

import time
from dataclasses import dataclass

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
