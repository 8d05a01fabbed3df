"""What the banner says: what a solve brought, and otherwise the next thing to do."""

import math
from functools import partial

from lmd_gis.dispatch.edit.later_starts import needless_waits, with_later_starts
from lmd_gis.dispatch.edit.moves import compare
from lmd_gis.dispatch.live.second_trips import idle_for
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.dispatch.texts import clock_text, length_text, span_text
from lmd_gis.gui.commands import Commands
from lmd_gis.gui.dialogs.stop_time import StopTimeDialog, lacks_service_times
from lmd_gis.gui.session.notices import Action, Notice
from lmd_gis.gui.session.solving import NewPlan
from lmd_gis.gui.workspace import Workspace
from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES, Status
from lmd_gis.model.columns.unused import HOW_TO_APPLY
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import InputError, counted, listed
from lmd_gis.model.settings import OPTIONS

# As far apart as the costs of short searches on one day can be.
_CHANCE = 0.03
# A rush order, or the two ends of a rush job.
_MOST_ARRIVALS = 2


class Guidance:
    def __init__(self, workspace: Workspace, commands: Commands) -> None:
        self.workspace, self.commands = workspace, commands
        self.session, self.document, self.layers = workspace.session, workspace.document, workspace.canvas.layers
        solving = self.session.solving
        for changed in (
            self.session.derived.updated,
            self.session.words_changed,
            solving.running_changed,
            self.layers.lane.busy_changed,
        ):
            changed.connect(lambda: workspace.banner.set_next_step(self._next_step()))
        solving.refused.connect(self._explain_refusal)
        solving.planned.connect(lambda new_plan: self.session.notices.announced.emit(self._plan_news(new_plan)))

    def _offer(self, text: str, commands: dict[str, str], level: str = "info") -> Notice:
        """`commands` has each button's text and the key of its command."""
        return Notice(text, level, tuple((name, self.commands[key].trigger) for name, key in commands.items()))

    def _next_step(self) -> Notice | None:
        if self.session.solving.is_running:
            return self._offer("Planning. Stop ends the search, and keeps the best routes so far.", {"Stop": "stop"})
        return self._what_is_missing() or self._errors() or self._state_of_the_plan()

    def _what_is_missing(self) -> Notice | None:
        project = self.document.project
        getting_streets = {"Open a file": "streets", "Download": "download"}
        if project.streets is None and project.settings.streets is None:
            return self._offer(
                "First, the streets of your area: an OpenStreetMap file, or a download.", getting_streets
            )
        for problem in self.session.derived.problems:
            if problem.is_error and problem.table == "Streets":
                return self._offer(problem.message, getting_streets, "error")
        if not len(project.orders) and self.layers.basemap is None and self.layers.awaits_streets:
            return self._offer("Reading the streets. Meanwhile you can add the orders.", {"Add a file": "add layer"})
        if not len(project.orders) and not len(project.depots):
            text = "Place the depot on the map, or add orders from a file."
            return self._offer(text, {"Place the depot": DEPOTS.name, "Add a file": "add layer"})
        if not len(project.orders):
            text = "Now the orders: from a file, or by clicking on the map."
            return self._offer(text, {"Add a file": "add layer", "Click them in": ORDERS.name})
        if not len(project.routes) and not len(project.depots):
            text = "Now place the depot: click on the map, or find its address."
            return self._offer(text, {"Place the depot": DEPOTS.name, "Find": "find", "Add vans without one": "vans"})
        return None if len(project.routes) else self._offer("Now add the vehicles.", {"Add vans": "vans"})

    def _explain_refusal(self, refusal: InputError) -> None:
        if missing := self._what_is_missing():
            self.session.notices.say(f"Cannot solve yet. {missing.text}", "warning", *missing.actions)
            return
        errors = [problem for problem in refusal.problems if problem.is_error]
        more = f" Problems lists {len(errors) - 1:,} more." if len(errors) > 1 else ""
        self.session.notices.say(f"Cannot solve. {self.session.worded_problem(errors[0])}{more}", "error")

    def _errors(self) -> Notice | None:
        located = self.session.derived.located
        errors = [problem for problem in self.session.derived.problems if problem.is_error]
        if not errors or located is None or located.project is not self.document.project:
            return None
        text = f"{counted(len(errors), 'error')} to mend before solving. {self.session.worded_problem(errors[0])}"
        actions: list[Action] = [("Show", partial(self.workspace.show_problem, errors[0]))]
        if guesses := self._guesses():
            text = f"{counted(len(errors), 'error')} to mend before solving. It may help to read {guesses}."
            actions.insert(0, ("Read them", self._apply_guesses))
        elif any(name in errors[0].message for name in OPTIONS if "_" in name or name == "crs"):
            actions.append(("Settings", self.commands["settings"].trigger))
        return Notice(text, "error", tuple(actions))

    def _guesses(self) -> str:
        """The columns that look like fields and are not read, in words."""
        problems = self.session.derived.problems
        names = [f'"{problem.field}"' for problem in problems if problem.message.endswith(HOW_TO_APPLY)]
        return f"the column{'s' * (len(names) > 1)} {listed(names, most=3)}" if names else ""

    def _apply_guesses(self) -> None:
        project = self.document.project
        read = project.replace(settings=project.settings.replace(guess_columns=True), _notes=project._notes)
        self.document.apply("Read the columns", read, replaced=(ORDERS, ROUTES))

    def _asking_for_minutes(self) -> list[Action]:
        if not lacks_service_times(self.document.project.orders, self.document.project.settings):
            return []
        return [("Set the minutes per stop", lambda: StopTimeDialog(self.workspace.window(), self.session).open())]

    def _state_of_the_plan(self) -> Notice | None:
        plan_view, plan = self.session.derived.plan_view, self.document.plan
        if plan is None:
            ready = self._offer("Ready to plan.", {"Solve": "solve"})
            if guesses := self._guesses():
                text = f"Ready to plan, but the plan would not use {guesses}."
                return Notice(text, "warning", (("Read them", self._apply_guesses), *ready.actions))
            if lost := self.workspace.unassigned.list.items:
                text = f"Ready to plan, but {counted(len(lost), 'order')} could not be placed."
                return Notice(text, "warning", (("Settle", self.workspace.show_unassigned), *ready.actions))
            return ready._replace(actions=(*ready.actions, *self._asking_for_minutes()))
        broken = plan_view.names(ROUTES)[plan_view.result(ROUTES, "BrokenRules").astype(bool)]
        breaking = f"A rule is broken on {listed(broken, most=3)}." if len(broken) else ""
        if not self.document.is_out_of_date:
            return (
                self._offer(breaking, {"Re-plan": "replan"}, "error")
                if breaking
                else self._long_waits() or self._vans_may_be_out()
            )
        solved = self.session.derived.solved
        if solved and (cut_off := _newly_cut_off(plan_view, plan)):
            text = f"This cuts off {counted(len(cut_off), 'order')}: no van can drive there and away again."
            actions: tuple[Action, ...] = (
                ("Show", partial(self.workspace.show_unassigned, cut_off[0])),
                ("Stop nearby", partial(self.session.hand_edits.stop_nearby, cut_off)),
                ("Re-plan", self.commands["replan"].trigger),
            )
            return Notice(f"{text} {breaking}".strip(), "warning", actions)
        effect = _effect_of_edits(plan_view, plan, solved.plan) if solved and solved.plan is not plan else ""
        text = " ".join(filter(None, ("The plan is out of date.", effect, breaking)))
        if out := self._vans_may_be_out():
            return self._offer(f"{text} {out.text}", {"Start the clock": "clock", "Re-plan": "replan"}, "warning")
        return self._offer(text, {"Re-plan": "replan"}, "warning")

    def _long_waits(self) -> Notice | None:
        plan_view = self.session.derived.plan_view
        if not (waits := needless_waits(plan_view)):
            return None

        def start_later() -> None:
            self.document.apply("Start later", with_later_starts(plan_view, waits))
            self.session.solving.replan()

        longest = max(waits, key=waits.__getitem__)
        others = f" {counted(len(waits) - 1, 'other')} would wait too." * (len(waits) > 1)
        text = (
            f"{plan_view.names(ROUTES)[longest]} leaves only to wait {span_text(waits[longest], plan_view.settings)}."
        )
        return Notice(text + others, "info", (("Start later today", start_later),))

    def _vans_may_be_out(self) -> Notice | None:
        clock, starts = self.session.clock, self.session.derived.plan_view.result(ROUTES, "StartTime")
        if clock.is_on or not clock.is_today or not any(start and start.timestamp() < clock.wall() for start in starts):
            return None
        return self._offer(
            "If the vans have left, start the clock, so that no re-plan changes the past.", {"Start the clock": "clock"}
        )

    def _sending_out(self, late: list[int]) -> list[Action]:
        """A plan gives nothing to a vehicle that has finished, though it may stand ready at the depot."""
        session, names = self.session, self.session.derived.plan_view.names(ROUTES)
        idle = idle_for(session.derived.solved.prepared, late) if session.derived.solved else []
        return [(f"Send {names[route]} out again", partial(session.reporting.replan_with, route)) for route in idle[:2]]

    def _news_after_edits(self) -> Notice:
        """The plan's own figures are those of the day before the edits, so its rows are counted as they now are."""
        plan_view = self.session.derived.plan_view
        served, left_out = sum(map(len, plan_view.stops.values())), plan_view.unassigned
        sentences = [f"Planned {counted(served, 'order')} on {counted(len(plan_view.stops), 'route')}."]
        actions: list[Action] = [("Re-plan", self.commands["replan"].trigger)]
        if left_out:
            sentences.append(f"{counted(len(left_out), 'order')} without a route.")
            actions.insert(0, ("Show why", partial(self.workspace.show_unassigned, left_out[0])))
        sentences.append("Your edits during the search are kept, but it did not plan for them.")
        return Notice(" ".join(sentences), "warning", tuple(actions))

    def _plan_news(self, new_plan: NewPlan) -> Notice:
        plan_view, (former, is_replan, was_edited) = self.session.derived.plan_view, new_plan
        assert plan_view.plan is not None
        if was_edited:
            return self._news_after_edits()
        figures = plan_view.plan.summary
        sentences = [f"Planned {counted(figures['assigned'], 'order')} on {counted(figures['routes_used'], 'route')}."]
        actions: list[Action] = []
        left_out = plan_view.unassigned
        if former is not None:
            moved, added, dropped, costs, distances, reordered, reloading, starts = compare(former, plan_view.plan)
            rows = {name: row for row, name in enumerate(plan_view.names(ORDERS))}
            if is_replan:
                parts = [f"{counted(len(moved), 'order') if moved else 'no order'} moved to another route"]
                parts = parts if moved or not added else []
                parts += [
                    f"{len(names):,} {word}" if parts else f"{counted(len(names), 'order')} {word}"
                    for names, word in ((added, "given a route"), (dropped, "dropped"))
                    if names
                ]
                sentences = [f"Re-planned: {listed(parts)}."]
                sentences += [f"The stops of {listed(reordered, most=3)} come in a new order."] * bool(reordered)
                sentences += [f"{listed(reloading, most=3)} must now reload at a depot."] * bool(reloading)
                shifts = (
                    f"{route} at {clock_text(new)} (was {clock_text(old) or 'not used'})"
                    for route, (old, new) in starts.items()
                )
                sentences += [f"New start: {listed(shifts, most=3)}."] * bool(starts)
                if not (moved or added or plan_view.live.is_on):
                    sentences.append("Solve plans afresh, and may find a cheaper day.")
                if changed := [rows[name] for name in (*moved, *added, *dropped) if name in rows]:
                    actions.append(("Select them", partial(self.document.select, ORDERS, changed)))
                if len(added) > _MOST_ARRIVALS:
                    takers = plan_view.result(ORDERS, "RouteName")[[rows[name] for name in added if name in rows]]
                    sentences.append(f"The orders go to {listed(dict.fromkeys(takers), most=3)}.")
                few = (name for names in (added, moved) if len(names) <= _MOST_ARRIVALS for name in names)
                for name in filter(rows.__contains__, few):
                    route, arrival = (
                        plan_view.result(ORDERS, field)[rows[name]] for field in ("RouteName", "ArriveTime")
                    )
                    sentences.append(f"{route} reaches {name} at {clock_text(arrival)}.")
            before, after = (length_text(value, plan_view.settings) for value in distances)
            if not is_replan and former.summary["assigned"] != figures["assigned"]:
                sentences.append(f"The plan before served {former.summary['assigned']:,}.")
            if is_replan and len(added) > _MOST_ARRIVALS:
                # The plan before lacked them, as after a breakdown, so its cost is no measure.
                sentences.append(f"The day now costs {plan_view.money(costs[1])}, for {after}.")
            elif not is_replan or costs[0] != costs[1]:
                sentences.append(f"Cost {' → '.join(map(plan_view.money, costs))}, distance {before} → {after}.")
            if not is_replan and costs[0] != costs[1] and math.isclose(*costs, rel_tol=_CHANCE):
                sentences.append("Two solves can differ that much by chance.")
            # What was already out is no news.
            known = set(former.orders["Name"][former.orders["Assigned"] != 1])
            left_out = sorted(left_out, key=lambda row: plan_view.names(ORDERS)[row] in known)
        if plan_view.late:
            named = f": {listed(plan_view.names(ORDERS)[plan_view.late], most=3)}" * is_replan
            sentences.append(f"{counted(len(plan_view.late), 'order')} will be late{named}.")
            actions += self._sending_out(plan_view.late)
        if left_out:
            named = f": {listed(plan_view.names(ORDERS)[left_out], most=3)}"
            sentences.append(f"{counted(len(left_out), 'order')} could not be served{named if is_replan else ''}.")
            actions.append(("Show why", partial(self.workspace.show_unassigned, left_out[0])))
        if plan_view.cut_off:
            actions.append(("Stop nearby", partial(self.session.hand_edits.stop_nearby, plan_view.cut_off)))
        if waits := self._long_waits():
            sentences.append(waits.text)
            actions += waits.actions
        actions += self._asking_for_minutes() if former is None else []
        return Notice(" ".join(sentences), "warning" if left_out or plan_view.late else "info", tuple(actions))


def _newly_cut_off(plan_view: PlanView, former: Plan) -> list[int]:
    known = set(former.orders["Name"][former.orders["Status"] == Status.NOT_REACHED])
    return [row for row in plan_view.cut_off if plan_view.names(ORDERS)[row] not in known]


def _effect_of_edits(plan_view: PlanView, planned: Plan, rerouted: Plan) -> str:
    before, now = (plan_view.money(plan.summary["total_cost"]) for plan in (planned, rerouted))
    if (left := rerouted.summary["unassigned"] - planned.summary["unassigned"]) > 0:
        return f"{counted(left, 'more order')} without a route."
    return "Its cost is unchanged." if now == before else f"The same stops would now cost {now} instead of {before}."
