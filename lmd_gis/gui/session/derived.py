"""Keeps what is derived from the document up to date: where its points lie, its problems, and its routes as edited."""

from dataclasses import replace
from functools import partial

from qtpy.QtCore import QObject, QTimer, Signal

from lmd_gis.dispatch.edit import moves
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.gui.session.background import Background, Needs, Request
from lmd_gis.gui.session.first_compile import FirstCompile
from lmd_gis.gui.session.version import Version
from lmd_gis.model.plan import Plan, is_current
from lmd_gis.model.problems import InputError, Problem
from lmd_gis.model.project import Project
from lmd_gis.planning.planner import Planner, Solved, default_threads
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.progress import Progress

_REROUTING = "reroute"
# Drawing the day again takes from the time of the rerouting that follows, so it waits this long for the new routes.
_PATIENCE_MILLISECONDS = 700


class Derived(QObject):
    """`plan_view` always matches the document's rows. `located` and `problems` may lag, and `solved` is None then."""

    updated = Signal()

    def __init__(self, background: Background, planner: Planner, first_compile: FirstCompile) -> None:
        super().__init__(background)
        self.background, self.document = background, background.document
        self.planner, self.first_compile = planner, first_compile
        self.located: LocatedDay | None = None
        self.problems: tuple[Problem, ...] = ()
        self.plan_view = PlanView(self.document.project, None)
        self._solved: tuple[Version, Solved] | None = None
        self._shown = self.document.version
        self._announcing = QTimer(self, singleShot=True, interval=_PATIENCE_MILLISECONDS)
        self._announcing.timeout.connect(self.updated)
        self.updated.connect(self._announcing.stop)
        self.document.changed.connect(self._refresh)

    @property
    def solved(self) -> Solved | None:
        return self._solved_for(self.document.version)

    def commit(self, text: str | None, version: Version, solved: Solved) -> None:
        """Make a version with a new plan the document's. What the plan was made from need not be derived again."""
        if version.plan is solved.plan and is_current(solved.plan, version.project):
            self._solved = version, solved
        self.document.push(text, version)

    def commit_present(self, text: str | None, origin: Version, solved: Solved) -> None:
        """With a plan that has only followed the day."""
        version = origin.edited(solved.prepared.located.project).with_plan(solved.plan)
        self.commit(text, replace(version, is_stale=origin.is_out_of_date), solved)

    def with_same_stops(self, solved: Solved, project: Project, progress: Progress) -> Solved:
        """On a lane's thread: a plan's stops in their order, under another project. Raises `InputError`."""
        prepared = self.planner.prepare(project, progress, default_threads(), for_search=False)
        return moves.adopt(prepared, moves.reschedule(prepared, solved.plan), solved.plan)

    def rerouted(self, version: Version, progress: Progress) -> Solved:
        """On a lane's thread: the plan's stops in their order, under the project. Raises `InputError`."""
        if version.plan is None:
            raise InputError("Solve first.")
        if known := self._solved_for(version):
            return known
        self.first_compile.wait(progress)
        try:
            prepared = self.planner.prepare(version.project, progress, default_threads(), for_search=False)
        except InputError:
            raise InputError("Mend the errors under Problems first.") from None
        schedules = moves.reschedule(prepared, version.plan)
        progress.report("Updating the routes")
        if is_current(version.plan, version.project):
            return Solved(version.plan, prepared, schedules)
        return moves.adopt(prepared, schedules, version.plan)

    def pause_rerouting(self) -> None:
        self.background.cancel(_REROUTING)
        self._announce_now()

    def _announce_now(self) -> None:
        if self._announcing.isActive():
            self.updated.emit()

    def resume_rerouting(self) -> None:
        version = self.document.version
        if version.plan is not None and self.solved is None:
            work, merge = partial(self.rerouted, version), partial(self._take_rerouted, version)
            self.background.submit(Request(version, Needs.SAME_VERSION, work, merge, self._fail_to_reroute, _REROUTING))

    def with_streets(self, version: Version) -> Project:
        """A version's project, holding the streets that were read for it."""
        project, located = version.project, self.located
        is_read = version.day is self._shown.day and project.streets is None and project.settings.streets
        if is_read and located and located.project.settings.streets == project.settings.streets:
            return project.replace(streets=located.streets)
        return project

    def _solved_for(self, version: Version) -> Solved | None:
        known = self._solved
        return known[1] if known and known[0] is version else None

    def _refresh(self) -> None:
        version = self.document.version
        if version.day is not self._shown.day:
            self.located, self.problems = None, ()
        solved = self.solved
        self.plan_view = PlanView(version.project, self._plan_to_show(version), solved.prepared.day if solved else None)
        self._shown = version
        if solved:
            self._take_located(solved.prepared.located)
            return
        self._solved = None
        locate = partial(self.planner.locate, version.project)
        self.background.submit(Request(version, Needs.SAME_VERSION, locate, self._take_located, self._take_refusal))
        self.resume_rerouting()
        self.updated.emit()

    def _plan_to_show(self, version: Version) -> Plan | None:
        """Until an edit is worked in, the plan as last rerouted is closer to the truth than the plan as solved."""
        plan = version.plan
        is_lagging = plan is not None and plan is self._shown.plan and not is_current(plan, version.project)
        return self.plan_view.plan if is_lagging else plan

    def _take_located(self, located: LocatedDay) -> None:
        self.located, self.problems = located, tuple(self.solved.warnings) if self.solved else located.problems
        if self.background.has(_REROUTING):
            self._announcing.start()
        else:
            self.updated.emit()

    def _take_refusal(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        self.problems = error.problems
        self.updated.emit()

    def _take_rerouted(self, version: Version, solved: Solved) -> None:
        self._solved = version, solved
        self.plan_view = PlanView(version.project, solved.plan, solved.prepared.day)
        self._take_located(solved.prepared.located)

    def _fail_to_reroute(self, error: BaseException) -> None:
        """Locating has listed what is wrong with the input."""
        self._announce_now()
        if not isinstance(error, InputError):
            raise error
