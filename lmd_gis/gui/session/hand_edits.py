"""Changes by hand to the plan. Each is asked for by rows of one version, and finds them again when its turn comes."""

from collections.abc import Sequence

from lmd_gis.dispatch.edit import moves
from lmd_gis.dispatch.edit.moves import Move
from lmd_gis.dispatch.edit.remedies import Remedy
from lmd_gis.dispatch.edit.stop_nearby import Parking, park_nearby
from lmd_gis.dispatch.explain.descriptions import moved_text, title_of
from lmd_gis.dispatch.pins import holding_a_move, pinned_to_route
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.dispatch.texts import step_length
from lmd_gis.gui.session.change_queue import Change, ChangeQueue
from lmd_gis.gui.session.derived import Derived
from lmd_gis.gui.session.solving import Solving
from lmd_gis.gui.session.version import Version
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import set_cells
from lmd_gis.model.problems import InputError, counted
from lmd_gis.model.project import Project
from lmd_gis.planning.planner import Solved, default_threads
from lmd_gis.planning.sequences import renumbered
from lmd_gis.progress import Progress

_WAIT_FOR_THE_SEARCH = "Wait for the search to end, or stop it."


class HandEdits:
    def __init__(self, changes: ChangeQueue, derived: Derived, solving: Solving) -> None:
        self.changes, self.derived, self.solving = changes, derived, solving
        self.document, self.notices = changes.document, changes.notices

    @property
    def is_pending(self) -> bool:
        return len(self.changes.pending) > self.solving.is_running

    def finish(self) -> None:
        """Wait for those asked for, so that what is saved or exported next has them."""
        self.changes.background.lane.wait_until(lambda: not self.is_pending)

    def preview(self, rows: Sequence[int], route: int | None, before: int | None = None) -> Move | None:
        """What `move` would do. None while the routes are being updated."""
        if self.solving.is_running or self.document.plan is None:
            return Move({}, refusal=_WAIT_FOR_THE_SEARCH if self.solving.is_running else "Solve first.")
        if (solved := self.derived.solved) is None or self.is_pending:
            is_updating = self.changes.background.lane.is_busy
            return None if is_updating else Move({}, refusal="Mend the errors under Problems first.")
        return moves.try_move(solved.prepared, solved.schedules, rows, route, before)

    def move(self, rows: Sequence[int], route: int | None, before: int | None = None) -> None:
        """To a position in a route, or without `before` to wherever does least harm. No route takes them off.

        They are pinned there, so that no re-plan undoes it.
        """
        asked_in, plan_view = self.document.version, self.derived.plan_view
        followers = [] if route is None else [row for row in plan_view.stops.get(route, [])[before:] if row not in rows]
        what, is_within_route = moved_text(plan_view, rows), all(plan_view.route_of[row] == route for row in rows)
        name = "" if route is None else title_of(plan_view, ROUTES, route)
        text = f"Unassign {what}" if route is None else f"Move {what} to {name}"
        where = "out of the plan" if route is None else "in that turn" if is_within_route else f"on {name}"

        def work(version: Version, progress: Progress) -> tuple[Solved, Move]:
            orders = version.orders_of(asked_in, rows)
            target = None if route is None else version.route_of(asked_in, route)
            solved, position = self.derived.rerouted(version, progress), None
            present = PlanView(version.project, solved.plan, solved.prepared.day)
            if target is not None and before is not None:
                stops = present.stops.get(target, [])
                ahead_of = (row for row in version.rows_of(asked_in, ORDERS, followers) if row in stops)
                position = next(map(stops.index, ahead_of), len(stops))
            move = moves.try_move(solved.prepared, solved.schedules, orders, target, position)
            if move.refusal:
                raise InputError(move.refusal)
            pins = holding_a_move(present.with_stops(moves.stops_after(solved.prepared, move)), orders, is_within_route)
            return self._pinned(solved, move, set_cells(version.project, ORDERS, pins), progress), move

        def merge(version: Version, found: tuple[Solved, Move]) -> None:
            self._commit(text, version, found[0])
            # The notice goes with the next edit, so while it shows, the move is the history's last step.
            undo = "Undo", self.document.history.undo
            if found[1].broken_rules and any(schedule.violations for schedule in found[0].schedules.values()):
                mending = "A re-plan would move other orders if that helps, and else leave out this one or others."
                self.notices.say(f"This move breaks a rule. {' '.join(found[1].broken_rules)} {mending}", "error", undo)
            else:
                self.notices.say(
                    f"{what}: held {where}, also in a re-plan, until you right-click ▸ Unpin.", "info", undo
                )

        self._ask(Change(text, asked_in, work, merge))

    def pin_to(self, rows: Sequence[int], route: int) -> None:
        """Orders that are elsewhere go to the route at once if they fit, and otherwise with the next re-plan."""
        asked_in, rows = self.document.version, self.derived.plan_view.with_partners(rows)
        text = f"Pin {counted(len(rows), 'order')} to {self.derived.plan_view.names(ROUTES)[route]}"
        if asked_in.plan is None or self.solving.is_running:
            with self.notices.telling_refusals():
                self.document.set_cells(ORDERS, pinned_to_route(self.derived.plan_view, rows, route), text)
            return

        def work(version: Version, progress: Progress) -> Solved | Project:
            orders, target = version.orders_of(asked_in, rows), version.route_of(asked_in, route)
            plan_view = PlanView(version.project, version.plan)
            project = set_cells(version.project, ORDERS, pinned_to_route(plan_view, orders, target))
            elsewhere = [row for row in orders if plan_view.route_of[row] != target]
            try:
                solved = self.derived.rerouted(version, progress)
                move = moves.try_move(solved.prepared, solved.schedules, elsewhere, target)
                if move.refusal or move.broken_rules:
                    return project
                return self._pinned(solved, move, project, progress)
            except InputError:
                return project

        def merge(version: Version, found: Solved | Project) -> None:
            if isinstance(found, Project):
                self.document.apply(text, found)
            else:
                self._commit(text, version, found)
            self.document.orders_corrected.emit(version, version.rows_of(asked_in, ORDERS, rows))

        self._ask(Change(text, asked_in, work, merge))

    def stop_nearby(self, rows: Sequence[int]) -> None:
        """Let vehicles stop for orders that are cut off at the nearest place that they can reach."""
        asked_in = self.document.version

        def work(version: Version, progress: Progress) -> Parking:
            orders = version.orders_of(asked_in, rows)
            return park_nearby(self.derived.rerouted(version, progress).prepared, orders, progress)

        def merge(version: Version, parking: Parking) -> None:
            sentences = []
            if parking.walks:
                orders = counted(len(parking.walks), "order")
                self.document.apply(f"Stop nearby for {orders}", parking.project)
                longest = step_length(max(parking.walks.values()), version.project.settings)
                sentences.append(f"For {orders} the driver now stops nearby, and walks up to {longest}.")
            if lost := len(version.rows_of(asked_in, ORDERS, rows)) - len(parking.walks):
                sentences.append(f"For {counted(lost, 'order')} no street within a walk can be reached.")
            self.notices.say(" ".join(sentences), "warning" if lost else "info")

        self._ask(Change(f"Stop nearby for {counted(len(rows), 'order')}", asked_in, work, merge))

    def apply_remedy(self, text: str, origin: Version, remedy: Remedy) -> None:
        """`origin` is the version that it was found for."""

        def work(version: Version, progress: Progress) -> Solved:
            return moves.adopt(remedy.prepared, remedy.schedules, version.plan)

        def merge(version: Version, solved: Solved) -> None:
            self._commit(text, version, solved)
            if left := len(self.derived.plan_view.unassigned):
                news = f"Applied. That leaves {counted(left, 'order')} without a route, which a re-plan may now place."
                self.notices.say(news, "warning", ("Re-plan", self.solving.replan))
            elif late := len(self.derived.plan_view.late):
                news = f"Applied. {counted(late, 'order')} will be late, which a re-plan may now avoid."
                self.notices.say(news, "warning", ("Re-plan", self.solving.replan))

        self._ask(Change(text, origin, work, merge, is_ready_made=True))

    def _pinned(self, solved: Solved, move: Move, project: Project, progress: Progress) -> Solved:
        """The plan after a move, for a project that differs in its pins alone."""
        prepared = self.derived.planner.prepare(project, progress, default_threads(), for_search=False)
        sequences = renumbered((each.route for each in move.schedules.values()), solved.prepared, prepared)
        return moves.adopt(prepared, moves.schedule_all(prepared, sequences), solved.plan)

    def _ask(self, change: Change) -> None:
        if self.solving.is_running:
            self.notices.say(_WAIT_FOR_THE_SEARCH, "error")
        else:
            self.changes.add(change)

    def _commit(self, text: str, origin: Version, solved: Solved) -> None:
        self.derived.commit(text, origin.edited(solved.prepared.located.project).with_plan(solved.plan), solved)
