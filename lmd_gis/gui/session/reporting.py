"""Telling the plan how the day really goes. The stops keep their turn, and the banner says what follows for them."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from lmd_gis.dispatch.explain.descriptions import consequences, served_late, title_of
from lmd_gis.dispatch.live import reports
from lmd_gis.dispatch.live.breakdown import broken_down, needed_to_fetch
from lmd_gis.dispatch.live.clock import project_at, reports_of
from lmd_gis.dispatch.live.reports import Report
from lmd_gis.dispatch.live.second_trips import orders_in_a_trial, sent_out_again, with_idle_sent_out
from lmd_gis.formats.readers.outcomes import Outcomes
from lmd_gis.gui.session.change_queue import Change, ChangeQueue
from lmd_gis.gui.session.clock import Clock
from lmd_gis.gui.session.derived import Derived
from lmd_gis.gui.session.solving import Solving
from lmd_gis.gui.session.version import Version
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.problems import InputError, counted, listed
from lmd_gis.model.project import Project
from lmd_gis.planning.planner import Solved
from lmd_gis.progress import Progress


class _Told(NamedTuple):
    solved: Solved
    news: str


class Reporting:
    def __init__(self, changes: ChangeQueue, derived: Derived, solving: Solving, clock: Clock) -> None:
        self.changes, self.derived, self.solving, self.clock = changes, derived, solving, clock
        self.document, self.notices = changes.document, changes.notices

    def mark(self, rows: Sequence[int], outcome: Outcome | None) -> None:
        """With None they are still to do."""
        asked_in, plan_view = self.document.version, self.derived.plan_view
        what = title_of(plan_view, ORDERS, rows[0]) if len(rows) == 1 else counted(len(rows), "order")
        word = outcome.name.lower() if outcome else "still to do"

        def change(version: Version, solved: Solved) -> Project:
            orders = version.orders_of(asked_in, rows)
            if outcome is None:
                return reports.still_to_do(solved, orders)
            return reports.with_outcomes(solved, dict.fromkeys(orders, Report(outcome)))

        self._ask(f"Mark {what} as {word}", change, f"{what}: {word}.")

    def running_late(self, route: int, minutes: float) -> None:
        self._about(route, f"is {minutes:g} min late", partial(reports.running_late, seconds=60 * minutes))

    def standing_at(self, route: int, position: tuple[float, float]) -> None:
        self._about(route, "is where you clicked", partial(reports.standing_at, position=position))

    def not_left_yet(self, route: int, minutes: float) -> None:
        self._about(route, f"leaves in {minutes:g} min", partial(reports.not_left_yet, seconds=60 * minutes))

    def send_out_again(self, route: int) -> None:
        self._about(route, "is free for more orders", sent_out_again)

    def replan_with(self, route: int) -> None:
        """A vehicle that is back goes out again only if the plan then has work for it."""
        asked_in, name = self.document.version, title_of(self.derived.plan_view, ROUTES, route)

        def work(version: Version, progress: Progress) -> _Told:
            solved, row = self.derived.rerouted(version, progress), version.route_of(asked_in, route)
            project = sent_out_again(solved, row)
            if row not in orders_in_a_trial(self.derived.planner, project, solved, progress):
                raise InputError(
                    f"{name} stays in: it would not be in time either, or would cost more than the lateness. "
                    "To send it anyway, right-click it ▸ Send out again, and drag orders to it."
                )
            return _Told(self.derived.with_same_stops(solved, project, progress), "")

        self._add(f"Send {name} out again", work, self.solving.replan)

    def replan_with_the_idle(self, order: int) -> None:
        """Vehicles that are back go out again, as far as the plan then has work for them."""
        asked_in = self.document.version

        def work(version: Version, progress: Progress) -> _Told:
            solved = self.derived.rerouted(version, progress)
            project = with_idle_sent_out(self.derived.planner, solved, version.orders_of(asked_in, [order]), progress)
            return _Told(self.derived.with_same_stops(solved, project, progress), "")

        self._add("Send out the vehicles that are back", work, self.solving.replan)

    def broken_down(self, route: int, goods_back: float | None, fetching: list[int]) -> None:
        asked_in, text = self.document.version, f"{title_of(self.derived.plan_view, ROUTES, route)} has broken down"

        def work(version: Version, progress: Progress) -> _Told:
            solved, row = self.derived.rerouted(version, progress), version.route_of(asked_in, route)
            needed = needed_to_fetch(self.derived.planner, solved, row, goods_back, fetching, progress)
            after = self.derived.with_same_stops(solved, broken_down(solved, row, goods_back, needed), progress)
            return _Told(after, f"{text}.")

        self._add(text, work, self.solving.replan)

    def take_table(self, name: str, outcomes: Outcomes) -> None:
        """A clock that stands is moved on to the last report."""
        may_advance = not self.clock.is_running

        def work(version: Version, progress: Progress) -> _Told:
            solved = self.derived.rerouted(version, progress)
            found, now, sentences = reports_of(solved, outcomes, may_advance)
            if now != solved.prepared.day.now:
                solved = self.derived.with_same_stops(solved, project_at(solved, now), progress)
            after = self.derived.with_same_stops(solved, reports.with_outcomes(solved, found), progress)
            return _Told(after, " ".join(sentences))

        self._add(f"Add {name}", work)

    def _about(self, route: int, words: str, change: Callable[..., Project]) -> None:
        asked_in, text = self.document.version, f"{title_of(self.derived.plan_view, ROUTES, route)} {words}"
        self._ask(text, lambda version, solved: change(solved, version.route_of(asked_in, route)), f"{text}.")

    def _ask(self, text: str, change: Callable[[Version, Solved], Project], news: str) -> None:
        def work(version: Version, progress: Progress) -> _Told:
            solved = self.derived.rerouted(version, progress)
            return _Told(self.derived.with_same_stops(solved, change(version, solved), progress), news)

        self._add(text, work)

    def _left_out(self) -> list[str]:
        plan_view = self.derived.plan_view
        return plan_view.names(ORDERS)[plan_view.unassigned].tolist()

    def _add(self, text: str, work: Callable[[Version, Progress], _Told], then: Callable | None = None) -> None:
        def merge(origin: Version, told: _Told) -> None:
            were_out, were_late = self._left_out(), served_late(self.derived.plan_view)
            self.derived.commit_present(text, origin, told.solved)
            # A re-plan that follows will say what is left out in the end.
            dropped = [] if then else [name for name in self._left_out() if name not in were_out]
            gone = f"Now on no route: {listed(dropped, most=3)}." * bool(dropped)
            missed = [name for name in served_late(self.derived.plan_view) if name not in were_late]
            too_late = f"Served after the window: {listed(missed, most=3)}." * bool(missed)
            if trouble := " ".join(filter(None, (gone, too_late, consequences(self.derived.plan_view)))):
                self.notices.say(f"{told.news} {trouble}", "warning", ("Re-plan", self.solving.replan))
            else:
                self.notices.say(f"{told.news} Every window still holds.")
            if then:
                then()

        self.changes.add(Change(text, self.document.version, work, merge))
