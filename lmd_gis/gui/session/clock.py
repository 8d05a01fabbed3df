"""The day's clock. The setting `now` is its reading, and while it runs that is moved on once a minute."""

import time
from collections.abc import Callable
from datetime import datetime
from functools import partial

from qtpy.QtCore import QObject, Qt, QTimer, Signal
from qtpy.QtWidgets import QAbstractItemView, QApplication

from lmd_gis.dispatch.live.clock import project_at
from lmd_gis.dispatch.live.ledger import with_now, without_now
from lmd_gis.gui.session.change_queue import Change, ChangeQueue
from lmd_gis.gui.session.derived import Derived
from lmd_gis.gui.session.version import Version
from lmd_gis.model.day import Day
from lmd_gis.model.project import Project
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.planner import Solved
from lmd_gis.progress import Progress

_MINUTE = 60
_LOOK_EVERY_MILLISECONDS = 2000
# A dispatcher is at the desk this long before the first vehicle starts.
_EARLY_SECONDS = 2 * 3600


class Clock(QObject):
    changed = Signal()

    def __init__(self, changes: ChangeQueue, derived: Derived) -> None:
        super().__init__(changes)
        self.changes, self.derived, self.document = changes, derived, changes.document
        self.wall: Callable[[], float] = time.time
        self._ahead: float | None = None  # of the wall's clock, while it runs
        self._pending: list[Change] = []
        self._tried: tuple[Version, float] | None = None
        self._may_resume = False
        self._timer = QTimer(self, interval=_LOOK_EVERY_MILLISECONDS)
        self._timer.timeout.connect(lambda: None if _is_in_a_gesture() else self.catch_up())
        self.document.opened.connect(self._open)
        self.document.changed.connect(self._follow)
        derived.updated.connect(self._resume)

    @property
    def day(self) -> Day | None:
        return self.derived.located.day if self.derived.located else None

    @property
    def is_on(self) -> bool:
        return self.document.project.settings.now is not None

    @property
    def is_running(self) -> bool:
        return self._ahead is not None

    @property
    def now(self) -> float | None:
        """In seconds since 1970."""
        return self.day.now if self.day and self.is_on else None

    @property
    def wall_minute(self) -> float:
        return self.wall() // _MINUTE * _MINUTE

    @property
    def is_today(self) -> bool:
        """Whether the wall's clock lies in the working day."""
        span = self.day.working_day if self.day else None
        return bool(span and span[0] - _EARLY_SECONDS <= self.wall() <= span[1])

    def start(self) -> None:
        """Today it runs with the wall's. On any other day it stands at the first start, to be set."""
        if self.is_today:
            self.set(self.wall_minute, runs=True)
        elif self.day and self.day.working_day:
            self.set(self.day.working_day[0])

    def set(self, now: float, runs: bool = False, then: Callable[[], object] = lambda: None) -> None:
        """One undoable step. A clock that runs goes on from there."""
        zone = self.day.time_zone if self.day else "UTC"
        asked_at = self.wall_minute
        text = f"Set the clock to {local_time(now, zone):%H:%M}"

        def merge(origin: Version, found: Solved | Project) -> None:
            if runs or self.is_running:
                self._ahead = now - asked_at
                self._timer.start()
            self._take(text, origin, found)
            then()

        self._ask(Change(text, self.document.version, partial(self._work, now, zone), merge))

    def run(self) -> None:
        """From its reading or, if it is today and that is behind, from the wall's."""
        if (now := self.now) is not None:
            self._ahead = 0.0 if self.is_today and now <= self.wall() else now - self.wall_minute
            self._timer.start()
            self.catch_up()
            self.changed.emit()

    def pause(self) -> None:
        self._ahead = None
        self._timer.stop()
        self.changed.emit()

    def turn_off(self) -> None:
        self.pause()
        self.document.apply("Turn the clock off", without_now(self.document.project))

    def catch_up(self) -> None:
        """No step of its own: undoing an edit does not undo the time, which is worked into that version anew."""
        version, reading = self.document.version, self.document.project.settings.now
        if self._ahead is None or self.day is None or any(each in self.changes.pending for each in self._pending):
            return
        now = self.wall_minute + self._ahead
        present = reading.timestamp() if isinstance(reading, datetime) and reading.tzinfo else self.day.now
        if present is not None and now > present and self._tried != (version, now):
            self._tried = version, now
            work, merge = partial(self._work, now, self.day.time_zone), partial(self._take, None)
            # With errors in the tables there are no routes to follow. It catches up once they are mended.
            self._ask(Change("", version, work, merge, refused=lambda _: None, is_latest_step=False))

    def _ask(self, change: Change) -> None:
        self._pending = [*(each for each in self._pending if each in self.changes.pending), change]
        self.changes.add(change)

    def _work(self, now: float, zone: str, version: Version, progress: Progress) -> Solved | Project:
        if version.plan is None:
            return with_now(version.project, local_time(now, zone))
        solved = self.derived.rerouted(version, progress)
        return self.derived.with_same_stops(solved, project_at(solved, now), progress)

    def _take(self, text: str | None, origin: Version, found: Solved | Project) -> None:
        if text is None and not self.is_on:
            return
        if isinstance(found, Project):
            self.document.push(text, origin.edited(found))
        else:
            self.derived.commit_present(text, origin, found)

    def _open(self) -> None:
        self.pause()
        self._may_resume = self.is_on

    def _resume(self) -> None:
        """A day that was saved under way goes on, if it still is."""
        if self._may_resume and self.now is not None:
            self._may_resume = False
            if self.is_today and self.now <= self.wall():
                self.run()
        self.changed.emit()

    def _follow(self) -> None:
        if self.is_on:
            # At once, so that whatever is asked for next waits for it.
            self.catch_up()
        elif self.is_running:
            self.pause()


def _is_in_a_gesture() -> bool:
    """A new version would end a drag, close a cell's editor, or outdate an open menu."""
    focus = QApplication.focusWidget()
    viewport = focus.parentWidget() if focus else None
    view = viewport.parentWidget() if viewport else None
    is_editing = isinstance(view, QAbstractItemView) and view.state() == QAbstractItemView.State.EditingState
    return (
        is_editing or QApplication.mouseButtons() != Qt.MouseButton.NoButton or bool(QApplication.activePopupWidget())
    )
