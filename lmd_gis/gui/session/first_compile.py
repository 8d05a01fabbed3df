"""Compiling the kernels while the user sets up the first day."""

import time

from qtpy.QtCore import QObject

from lmd_gis.gui.worker_lanes import Lane
from lmd_gis.kernels.compiling import is_compiled
from lmd_gis.planning.child_process import in_child
from lmd_gis.planning.first_compile import compile_kernels
from lmd_gis.planning.planner import COMPILING
from lmd_gis.progress import Progress

# Often enough that Stop seems to act at once.
_POLL_SECONDS = 0.1


class FirstCompile:
    def __init__(self, parent: QObject) -> None:
        self._lane = Lane(parent)
        if not (is_compiled("solver") and is_compiled("paths")):
            self._lane.submit(lambda progress: in_child(COMPILING, progress, compile_kernels), lambda _: None)

    @property
    def is_running(self) -> bool:
        return self._lane.is_busy

    def wait(self, progress: Progress, only_for_paths: bool = False) -> None:
        """On a lane's thread, before work that would otherwise compile them a second time."""
        while self.is_running and not (only_for_paths and is_compiled("paths")):
            progress.report(COMPILING)
            time.sleep(_POLL_SECONDS)

    def close(self) -> None:
        self._lane.close()
