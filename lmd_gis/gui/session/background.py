"""Work on the document off the window's thread, and the one place where its results are merged or dropped."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import Generic, TypeVar

from qtpy.QtCore import QObject

from lmd_gis.gui.session.document import Document
from lmd_gis.gui.session.notices import Notices
from lmd_gis.gui.session.version import Version
from lmd_gis.gui.worker_lanes import Lane, Task
from lmd_gis.progress import Cancelled, Progress

Result = TypeVar("Result")


class Needs(Enum):
    """What must still be open for a result to be merged."""

    SAME_VERSION = auto()
    SAME_DAY = auto()  # its merge finds the rows again by their ids
    NOTHING = auto()  # it writes a file, and touches only the day that it came from


@dataclass(frozen=True, eq=False)
class Request(Generic[Result]):
    """`work` runs on the lane's thread and reads nothing but `origin`. The others run on the window's."""

    origin: Version
    needs: Needs
    work: Callable[[Progress], Result]
    merge: Callable[[Result], object]
    failed: Callable[[BaseException], object] | None = None
    # A new request takes the place of an earlier one on the same topic.
    topic: str | None = None
    # For what the user asked for: what the banner says if it is dropped, as in "monday.gpkg was not opened".
    loss: str = ""
    # Asks for it anew, which is done rather than drop it while its day is open.
    repeat: Callable[[], object] | None = None
    dropped: Callable[[], object] | None = None


class Background(QObject):
    """Runs requests on one lane. None outlives what it needs, so every result that arrives can be merged."""

    def __init__(self, document: Document, notices: Notices, lane: Lane) -> None:
        super().__init__(lane)
        self.document, self.notices, self.lane = document, notices, lane
        self._tasks: dict[Request, Task] = {}
        document.superseded.connect(self._drop_the_stale)

    @property
    def is_writing(self) -> bool:
        return any(request.needs is Needs.NOTHING for request in self._tasks)

    def submit(self, request: Request) -> Progress:
        if request.topic:
            self.cancel(request.topic)
        task = self._tasks[request] = self.lane.submit(
            request.work, partial(self._merge, request), partial(self._fail, request)
        )
        self._drop_the_stale()
        return task.progress

    def has(self, topic: str) -> bool:
        return any(request.topic == topic for request in self._tasks)

    def cancel(self, topic: str) -> None:
        for request in [each for each in self._tasks if each.topic == topic]:
            self._tasks.pop(request).drop()

    def close(self) -> None:
        self._tasks.clear()
        self.lane.close()

    def _is_stale(self, request: Request) -> bool:
        if request.needs is Needs.SAME_VERSION:
            return request.origin is not self.document.version
        return request.needs is Needs.SAME_DAY and request.origin.day is not self.document.day

    def _drop_the_stale(self) -> None:
        # One at a time, since dropping one may submit or cancel others.
        while request := next(filter(self._is_stale, self._tasks), None):
            self._tasks.pop(request).drop()
            is_same_day = request.origin.day is self.document.day
            if request.repeat and is_same_day:
                request.repeat()
                continue
            if request.loss:
                why = "the day was changed meanwhile" if is_same_day else f"{request.origin.day.title} was closed first"
                self.notices.report_loss(f"{request.loss}, because {why}.")
            if request.dropped:
                request.dropped()

    def _merge(self, request: Request[Result], result: Result) -> None:
        del self._tasks[request]
        request.merge(result)

    def _fail(self, request: Request, error: BaseException) -> None:
        del self._tasks[request]
        if request.failed:
            request.failed(error)
        elif not isinstance(error, Cancelled):
            raise error
