"""How long work reports its progress and learns that it should end."""

import threading
from collections.abc import Callable


class Cancelled(Exception):
    """The user gave up on the work; it has no result."""


class Progress:
    """Shared between a worker and whoever watches it. `listener` is called on the worker's thread."""

    def __init__(self, listener: Callable[[str, float | None], None] | None = None) -> None:
        self._listener = listener
        self._cancelled = threading.Event()
        self._stopped = threading.Event()
        self.searching = False

    def report(self, stage: str, fraction: float | None = None) -> None:
        """Name the current stage and the share of it that is done. Raises `Cancelled` after `cancel`."""
        if self._cancelled.is_set():
            raise Cancelled
        if self._listener:
            self._listener(stage, fraction)

    def cancel(self) -> None:
        self._cancelled.set()

    def stop(self) -> None:
        """End a search early and keep its best plan. Any earlier stage has nothing to keep, so it is cancelled."""
        (self._stopped if self.searching else self._cancelled).set()

    @property
    def stopped(self) -> bool:
        return self._stopped.is_set()
