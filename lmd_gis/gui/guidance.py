"""What the banner says when nothing has just happened: the next thing to do."""

from typing import TYPE_CHECKING

from lmd_gis.gui.session import Notice
from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES
from lmd_gis.model.problems import counted, listed

if TYPE_CHECKING:
    from lmd_gis.gui.window import Window


def next_step(window: "Window") -> Notice | None:
    session, (project, plan) = window.session, window.document.state

    def notice(text: str, level: str = "info", **commands: str) -> Notice:
        return Notice(
            text, level, tuple((name.replace("_", " "), window.commands[key].trigger) for name, key in commands.items())
        )

    errors = [problem for problem in session.problems if problem.is_error]
    about_streets = next((problem.message for problem in errors if problem.table == "Streets"), "")
    if session.is_solving:
        return None
    if project.streets is None and (project.settings.streets is None or about_streets):
        text = (
            about_streets
            if project.settings.streets
            else "First, the streets of your area: an OpenStreetMap file, or a download."
        )
        return notice(text, "error" if project.settings.streets else "info", Open_a_file="streets", Download="download")
    if not len(project.orders) and not len(project.depots):
        return notice(
            "Place the depot on the map, or add orders from a file.",
            Place_the_depot=DEPOTS.name,
            Add_a_file="add layer",
        )
    if not len(project.orders):
        return notice(
            "Now the orders: from a file, or by clicking on the map.", Add_a_file="add layer", Click_them_in=ORDERS.name
        )
    if not len(project.routes):
        depot = {} if len(project.depots) else {"Place_a_depot": DEPOTS.name}
        return notice(
            "Now add the vehicles." if not depot else "Now place a depot, and add the vehicles.",
            **depot,
            Add_vans="vans",
        )
    if errors and session.survey is not None and session.survey.project is project:
        show = ("Show", lambda: window.show_problem(errors[0]))
        return Notice(f"{counted(len(errors), 'error')} to mend before solving. {errors[0]}", "error", (show,))
    if plan is None:
        return notice("Ready to plan.", Solve="solve")
    outcome = session.outcome
    broken = outcome.names(ROUTES)[outcome.result(ROUTES, "BrokenRules").astype(bool)]
    breaking = f" A rule is broken on {listed(broken, most=3)}." * bool(len(broken))
    if window.document.is_out_of_date:
        now = outcome.plan.summary if outcome.plan and session.solved else None
        figures = (
            f" The same stops would now cost {now['total_cost']:,.2f} instead of {plan.summary['total_cost']:,.2f}."
            if now
            else ""
        )
        if now and round(now["total_cost"], 2) == round(plan.summary["total_cost"], 2):
            figures = " Its cost is unchanged."
        left = now["unassigned"] - plan.summary["unassigned"] if now else 0
        figures = f" {counted(left, 'more order')} without a route." if left > 0 else figures
        return notice(f"The plan is out of date.{figures}{breaking}", "warning", **{"Re-plan": "replan"})
    return notice(breaking.strip(), "error", **{"Re-plan": "replan"}) if breaking else None
