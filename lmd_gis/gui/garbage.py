"""Collecting Python's garbage on the window's thread alone.

Python collects on whichever thread happens to allocate, and a Qt object that is destroyed on a worker's can crash.
"""

import gc

from qtpy.QtCore import QObject, QTimer

_EVERY_MILLISECONDS = 100


class Collector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._was_enabled = gc.isenabled()
        gc.disable()
        self._timer = QTimer(self, interval=_EVERY_MILLISECONDS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()

    def _collect(self) -> None:
        """By Python's own thresholds."""
        is_due = [count > threshold for count, threshold in zip(gc.get_count(), gc.get_threshold(), strict=True)]
        if is_due[0]:
            gc.collect(max(generation for generation, due in enumerate(is_due) if due))

    def close(self) -> None:
        self._timer.stop()
        if self._was_enabled:
            gc.enable()
