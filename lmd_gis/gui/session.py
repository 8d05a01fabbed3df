"""Keeps what is derived from the document up to date in the background, and runs solves and moves."""

import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from qtpy.QtCore import QObject, Signal

from lmd_gis.gui.document import Document, State
from lmd_gis.gui.outcome import Outcome, length_text
from lmd_gis.gui.theme import LIGHT
from lmd_gis.gui.workers import Lane, Task
from lmd_gis.kernels.compiling import is_compiled
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.plan import Plan, is_current
from lmd_gis.model.problems import InputError, Problem, counted, listed
from lmd_gis.planning import rearranging
from lmd_gis.planning.isolation import in_child
from lmd_gis.planning.planner import COMPILING, Draft, Planner, Solved, default_threads, sequences_in
from lmd_gis.planning.rearranging import Move
from lmd_gis.planning.survey import Survey
from lmd_gis.planning.warming import compile_kernels
from lmd_gis.progress import Cancelled, Progress
from lmd_gis.solver.search import Limits, default_seconds

_DRAFT_SECONDS = 0.4


class Notice(NamedTuple):
    """A message for the banner, with the buttons to offer beside it."""

    text: str
    level: str = "info"
    actions: tuple[tuple[str, Callable[[], object]], ...] = ()


class Session(QObject):
    """`outcome` always matches the document's rows. `survey` may lag behind an edit, and `solved` is None meanwhile."""

    updated = Signal()
    drafted = Signal()
    theme_changed = Signal()
    noticed = Signal(object)
    solving_changed = Signal()
    improved = Signal(float, int)
    _draft_arrived = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.document, self.planner = Document(self), Planner(isolated=True)
        self.lane, self._compiler = Lane(self), Lane(self)
        self.theme = LIGHT
        self.seconds: float | None = None
        self.survey: Survey | None = None
        self.problems: tuple[Problem, ...] = ()
        self.solved: Solved | None = None
        self.draft: dict[str, tuple[list[int], Any]] | None = None
        self.outcome = Outcome(self.document.project, None)
        self._solving: Task | None = None
        self._fresh: Solved | None = None
        self._shown_for: Plan | None = None
        self.document.opened.connect(self._forget)
        self.document.changed.connect(self._refresh)
        self._draft_arrived.connect(self._show_draft)
        if not (is_compiled("solver") and is_compiled("paths")):
            self._compiler.submit(lambda progress: in_child(COMPILING, progress, compile_kernels), lambda _: None)

    @property
    def is_solving(self) -> bool:
        return self._solving is not None

    def close(self) -> None:
        self._compiler.close()
        self.lane.close()

    def notify(self, text: str, level: str = "info", *actions: tuple[str, Callable[[], object]]) -> None:
        self.noticed.emit(Notice(text, level, actions))

    def _forget(self) -> None:
        self.lane.drop()
        self.survey, self.problems, self._shown_for = None, (), None
        self._end_solving()

    def _wait_for_kernels(self, progress: Progress) -> None:
        while self._compiler.is_busy:
            progress.report(COMPILING)
            time.sleep(0.1)

    def _refresh(self) -> None:
        project, plan = self.document.state
        fresh, self._fresh, self.solved = self._fresh, None, None
        # Until the edit is worked in, the plan as last rerouted is closer to the truth than the plan as solved.
        keeps_shown = plan is not None and plan is self._shown_for and not is_current(plan, project)
        self.outcome, self._shown_for = Outcome(project, self.outcome.plan if keeps_shown else plan), plan
        self.lane.drop("follow")
        self.lane.drop("remedies")
        if fresh is not None and fresh.plan is plan and is_current(plan, project):
            self.lane.drop("survey")
            self.solved, self.survey, self.problems = fresh, fresh.job.survey, fresh.job.survey.problems
        else:
            self.lane.submit(
                lambda progress: self.planner.survey(project, progress), self._surveyed, self._refused, "survey"
            )
            if plan is not None:
                self.lane.submit(
                    lambda progress: self._follow(State(project, plan), progress), self._followed, topic="follow"
                )
        self.updated.emit()

    def _surveyed(self, survey: Survey) -> None:
        self.survey, self.problems = survey, survey.problems
        self.updated.emit()

    def _refused(self, error: BaseException) -> None:
        if isinstance(error, InputError):
            self.problems = error.problems
            self.updated.emit()
        elif not isinstance(error, Cancelled):
            raise error

    def _follow(self, state: State, progress: Progress) -> Solved | None:
        """The plan's stops in their order, under the project as it now is."""
        assert state.plan is not None
        self._wait_for_kernels(progress)
        try:
            job = self.planner.prepare(state.project, progress, default_threads())
        except InputError:
            return None
        schedules = rearranging.schedule_all(job, sequences_in(job, state.plan))
        progress.report("Updating the routes")
        return (
            Solved(state.plan, job, schedules)
            if is_current(state.plan, state.project)
            else rearranging.adopt(job, schedules)
        )

    def _followed(self, solved: Solved | None) -> None:
        if solved is not None:
            self.solved, self.outcome = solved, Outcome(self.document.project, solved.plan)
            self.updated.emit()

    def solve(self, from_plan: bool = False) -> None:
        if self.is_solving:
            return
        project, previous = self.document.project, self.document.plan if from_plan else None
        seconds = self.seconds or max(1.0, default_seconds(len(project.orders)) / (16 if previous else 1))
        limits, last_drawn = Limits(seconds, threads=default_threads()), 0.0
        self.lane.drop("follow")

        def watch(draft: Draft) -> None:
            nonlocal last_drawn
            self.improved.emit(draft.objective, draft.unassigned)
            began = time.perf_counter()
            if began > last_drawn + _DRAFT_SECONDS:
                self._draft_arrived.emit((project, draft.routes()))
                # Drawing takes from the search's time, so a large plan is drawn less often.
                last_drawn = began + 10 * (time.perf_counter() - began)

        def work(progress: Progress) -> Solved:
            self._wait_for_kernels(progress)
            return self.planner.solve(project, limits, progress, previous, watch)

        self._solving = self.lane.submit(work, lambda solved: self._keep(solved, previous), self._failed, "solve")
        self.solving_changed.emit()

    def stop(self) -> None:
        if self._solving:
            self._solving.progress.stop()

    def _show_draft(self, found: tuple) -> None:
        if self.is_solving and found[0].orders is self.document.project.orders:
            self.draft = found[1]
            self.drafted.emit()

    def _end_solving(self) -> None:
        self._solving = self.draft = None
        self.solving_changed.emit()

    def _failed(self, error: BaseException) -> None:
        self._end_solving()
        self._refresh()
        if isinstance(error, InputError):
            errors = [problem for problem in error.problems if problem.is_error]
            more = f" There {'is' if len(errors) == 2 else 'are'} {len(errors) - 1} more under Problems." * (
                len(errors) > 1
            )
            self.notify(f"Cannot solve. {errors[0]}{more}", "error")
        elif not isinstance(error, Cancelled):
            raise error

    def _keep(self, solved: Solved, previous: Plan | None) -> None:
        self._end_solving()
        self._fresh = solved
        self.document.apply("Re-plan" if previous else "Solve", self.document.project, solved.plan)
        figures = solved.plan.summary
        if previous is None:
            text = f"Planned {counted(figures['assigned'], 'order')} on {counted(figures['routes_used'], 'route')}."
            left = f" {figures['unassigned']:,} could not be served: see Unassigned." * bool(figures["unassigned"])
            self.notify(text + left, "warning" if left else "info")
            return
        moved, added, dropped, costs, distances = rearranging.compare(previous, solved.plan)
        parts = [f"{counted(len(moved), 'order')} moved to another route"]
        parts += [f"{len(names):,} {word}" for names, word in ((added, "added"), (dropped, "dropped")) if names]
        before, after = (length_text(value, solved.plan.project.settings) for value in distances)
        text = f"Re-planned: {listed(parts)}. Cost {costs[0]:,.2f} → {costs[1]:,.2f}, distance {before} → {after}."
        changed = {*moved, *added, *dropped}

        def show() -> None:
            self.document.select(
                ORDERS, (row for row, name in enumerate(self.outcome.names(ORDERS)) if name in changed)
            )

        self.notify(text, "warning" if dropped else "info", *[("Select them", show)] * bool(changed))

    def try_move(self, rows: Sequence[int], route: int | None, before: int | None = None) -> Move:
        if self.solved is None or self.is_solving:
            why = "Wait for the routes to be updated." if self.lane.is_busy else "Mend the errors under Problems first."
            return Move({}, refusal=why if self.document.plan else "Solve first.")
        return rearranging.try_move(self.solved.job, self.solved.schedules, rows, route, before)

    def move(self, rows: Sequence[int], route: int | None, before: int | None = None) -> None:
        found = self.try_move(rows, route, before)
        if found.refusal or self.solved is None:
            self.notify(found.refusal or "", "error")
            return
        target = "off their routes" if route is None else f"to {self.outcome.names(ROUTES)[route]}"
        self.adopt(f"Move {counted(len(rows), 'order')} {target}", self.solved.job, found.schedules)
        if found.broken_rules:
            self.notify(
                f"This move breaks a rule. {' '.join(found.broken_rules)}",
                "error",
                ("Undo", self.document.history.undo),
            )

    def adopt(self, text: str, job: Any, schedules: dict) -> None:
        """Make given schedules the plan, and the project that they were made for the document's."""
        state, self.solved = self.document.state, None

        def keep(solved: Solved) -> None:
            if self.document.state is state:
                self._fresh = solved
                self.document.apply(text, job.survey.project, solved.plan)

        self.lane.submit(lambda progress: rearranging.adopt(job, schedules), keep)

    def with_streets(self) -> State:
        """The document's state, holding the streets that were read for it."""
        project, plan = self.document.state
        if project.streets is None and self.survey and self.survey.project.settings.streets == project.settings.streets:
            project = project.replace(streets=self.survey.streets)
        return State(project, plan)
