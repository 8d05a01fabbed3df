"""Work off the window's thread. Results come back on it."""

import queue
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from qtpy.QtCore import QEventLoop, QObject, Qt, QTimer, Signal

from lmd_gis.progress import Cancelled, Progress

# Cancelled work ends at its next report. Work that takes longer to get there is not worth holding up a quit for.
_CLOSING_SECONDS = 5.0
# Painting takes Python's lock back hundreds of times, and waits for any worker each time. So a task lets the window
# show the change that caused it first, for at most this long.
_HEAD_START_SECONDS = 0.1


@dataclass(eq=False)
class Task:
    work: Callable[[Progress], Any]
    done: Callable[[Any], object]
    failed: Callable[[BaseException], object] | None
    topic: str | None
    progress: Progress
    dropped: bool = False
    may_start: threading.Event = field(default_factory=threading.Event)

    def drop(self) -> None:
        """Cancel it, and hear no more of it."""
        self.dropped = True
        self.progress.cancel()
        self.may_start.set()


class Lane(QObject):
    """One thread that runs tasks in turn. A new task drops any unfinished one on the same topic."""

    reported = Signal(str, object)
    busy_changed = Signal()
    _finished = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._queue: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._unfinished: list[Task] = []
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    @property
    def is_busy(self) -> bool:
        return bool(self._unfinished)

    def submit(
        self,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object],
        failed: Callable[[BaseException], object] | None = None,
        topic: str | None = None,
    ) -> Task:
        """An error goes to `failed`, or else to the application's handler for the unexpected."""
        if topic:
            self.drop(topic)
        task = Task(work, done, failed, topic, Progress(self.reported.emit))
        self._unfinished.append(task)
        self._queue.put(task)
        QTimer.singleShot(0, self, task.may_start.set)
        self.busy_changed.emit()
        return task

    def drop(self, topic: str | None = None) -> None:
        for task in self._unfinished:
            if topic in (None, task.topic):
                task.drop()

    def close(self) -> None:
        self.drop()
        self._queue.put(None)
        self._thread.join(_CLOSING_SECONDS)

    def wait_until(self, is_done: Callable[[], bool]) -> None:
        """Keep the window drawn, but hold back the user's input, until the results delivered make something true."""
        loop = QEventLoop()
        self.busy_changed.connect(loop.quit)
        while not is_done():
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        self.busy_changed.disconnect(loop.quit)

    def _run(self) -> None:
        while (task := self._queue.get()) is not None:
            result, error = None, None
            task.may_start.wait(_HEAD_START_SECONDS)
            try:
                result = None if task.dropped else task.work(task.progress)
            except Exception as caught:
                error = caught
            self._finished.emit(task, result, error)

    def _deliver(self, task: Task, result: Any, error: BaseException | None) -> None:
        self._unfinished.remove(task)
        try:
            if task.dropped:
                return
            if error is None:
                task.done(result)
            elif task.failed:
                task.failed(error)
            elif not isinstance(error, Cancelled):
                raise error
        finally:
            self.busy_changed.emit()
