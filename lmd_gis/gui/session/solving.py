"""Solve, Re-plan and Stop, and the best routes so far while the search runs."""

import time
from functools import partial
from typing import Any, NamedTuple

from qtpy.QtCore import QObject, Signal

from lmd_gis.gui.session.background import Needs
from lmd_gis.gui.session.change_queue import Change, ChangeQueue
from lmd_gis.gui.session.derived import Derived
from lmd_gis.gui.session.version import Version
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import column_of
from lmd_gis.model.plan import Plan
from lmd_gis.planning.planner import Draft, Solved, default_threads
from lmd_gis.progress import Progress
from lmd_gis.solver.search.budget import Limits, default_seconds

# Faster than this the routes flicker, and cannot be followed.
_DRAFT_SECONDS = 0.4
# Drawing a draft takes from the search's time, and this holds it to a tenth.
_SEARCH_PER_DRAWING = 10
# A re-plan starts from good routes and someone is waiting for it, so it gets a small share of a solve's time.
_REPLAN_SHARE = 1 / 16
# Below this, a shorter search is not felt as faster.
_LEAST_SECONDS = 1.0

DraftRoutes = dict[str, tuple[list[int], Any]]


class NewPlan(NamedTuple):
    former: Plan | None
    is_replan: bool  # whether it started from the former plan
    was_edited: bool  # whether the day was edited during the search


class Solving(QObject):
    running_changed = Signal()
    improved = Signal(float, int)
    drafted = Signal()
    planned = Signal(object)  # a NewPlan
    refused = Signal(object)  # an InputError
    _draft_arrived = Signal(object)

    def __init__(self, changes: ChangeQueue, derived: Derived) -> None:
        super().__init__(changes)
        self.changes, self.derived, self.document = changes, derived, changes.document
        self.seconds: float | None = None
        self._change: Change | None = None
        self._draft: tuple[Version, DraftRoutes] | None = None
        changes.changed.connect(self._notice_the_end)
        self._draft_arrived.connect(self._take_draft)

    @property
    def is_running(self) -> bool:
        return self._change in self.changes.pending

    @property
    def draft(self) -> DraftRoutes | None:
        """The best routes so far, by the document's present names and rows."""
        version = self.document.version
        if self._draft is None or not self.is_running or self._draft[0].day is not version.day:
            return None
        origin, routes = self._draft
        names = column_of(version.project.routes, "Name")
        return {
            names[row]: (version.rows_of(origin, ORDERS, routes[name][0]), routes[name][1])
            for former, name in enumerate(column_of(origin.project.routes, "Name"))
            if name in routes and (row := version.row_of(origin, ROUTES, former)) is not None
        }

    def replan(self) -> None:
        self.solve(is_replan=True)

    def solve(self, is_replan: bool = False) -> None:
        if self.is_running:
            return
        text = "Re-plan" if is_replan and self.document.plan else "Solve"
        work, merge = partial(self._search, is_replan), partial(self._merge, text, is_replan)
        self._change = Change(text, self.document.version, work, merge, Needs.SAME_DAY, refused=self.refused.emit)
        self._draft = None
        self.derived.pause_rerouting()
        self.changes.add(self._change)
        self.running_changed.emit()

    def stop(self) -> None:
        if self._change and self.is_running:
            if self._change.progress:
                self._change.progress.stop()
            else:
                self.changes.cancel(self._change)

    def _search(self, is_replan: bool, origin: Version, progress: Progress) -> Solved:
        previous, last_drawn = origin.plan if is_replan else None, 0.0
        usual = default_seconds(len(origin.project.orders)) * (_REPLAN_SHARE if previous else 1)
        limits = Limits(self.seconds or max(_LEAST_SECONDS, usual), threads=default_threads())

        def watch(draft: Draft) -> None:
            nonlocal last_drawn
            self.improved.emit(draft.objective, draft.unassigned)
            began = time.perf_counter()
            if began > last_drawn + _DRAFT_SECONDS:
                self._draft_arrived.emit((progress, origin, draft.routes()))
                last_drawn = began + _SEARCH_PER_DRAWING * (time.perf_counter() - began)

        if previous is None and (sketch := self._sketch(origin, progress)):
            watch(sketch)
        self.derived.first_compile.wait(progress)
        return self.derived.planner.solve(origin.project, limits, progress, previous, watch)

    def _sketch(self, origin: Version, progress: Progress) -> Draft | None:
        """Something to look at while the search is compiled."""
        compiling = self.derived.first_compile
        compiling.wait(progress, only_for_paths=True)
        if not compiling.is_running:
            return None
        return self.derived.planner.sketch(origin.project, progress, lambda: compiling.is_running)

    def _take_draft(self, arrived: tuple[Progress, Version, DraftRoutes]) -> None:
        progress, origin, routes = arrived
        if self._change and self._change.progress is progress:
            self._draft = origin, routes
            self.drafted.emit()

    def _merge(self, text: str, is_replan: bool, origin: Version, solved: Solved) -> None:
        present = self.document.version
        self.derived.commit(text, present.with_plan(solved.plan, origin), solved)
        was_edited = present.project is not origin.project
        self.planned.emit(NewPlan(present.plan, is_replan and origin.plan is not None, was_edited))

    def _notice_the_end(self) -> None:
        if self._change and not self.is_running:
            self._change = self._draft = None
            self.derived.resume_rerouting()
            self.drafted.emit()
            self.running_changed.emit()
