"""The functions of the Python API."""

import datetime
import difflib
import math
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from lmd_gis.dispatch.edit.moves import adopt, reschedule
from lmd_gis.dispatch.edit.remedies import find_remedies
from lmd_gis.dispatch.edit.zones_from_routes import with_zones_from_routes
from lmd_gis.dispatch.explain.answers import about_order
from lmd_gis.dispatch.explain.descriptions import describe
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.dispatch.tomorrow.carrying_over import NextDay, carry_over, read_date
from lmd_gis.dispatch.tomorrow.new_orders import with_new_orders
from lmd_gis.formats import DRIVER_FORMATS, TABLE_FORMATS, project_file
from lmd_gis.formats.layer import Layer
from lmd_gis.formats.readers.layers_to_tables import interpret
from lmd_gis.formats.readers.traces.fixes import Trace
from lmd_gis.formats.readers.whole_day import one_layer, read_input
from lmd_gis.formats.writers.exports import export_plan
from lmd_gis.formats.writers.output_folder import write_output_folder
from lmd_gis.learning.learned import Learned
from lmd_gis.learning.learner import learn_speeds
from lmd_gis.model.catalogue import ORDERS, TABLES
from lmd_gis.model.columns.reading import READ_WITH
from lmd_gis.model.editing import with_table_added
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import InputError, Problem, counted, listed, raise_errors
from lmd_gis.model.project import Project
from lmd_gis.model.snapshots import plan_snapshot, project_snapshot
from lmd_gis.model.validation.wanted_vehicles import with_wanted_vehicles
from lmd_gis.model.vehicle_kinds import KIND_FIELDS
from lmd_gis.notebook import shown_progress
from lmd_gis.planning.planner import Planner, default_threads
from lmd_gis.planning.prepare.stages import Stages
from lmd_gis.progress import Progress
from lmd_gis.solver.search.budget import Limits
from lmd_gis.streets.source import Streets

_kept = threading.local()


def shared_planner() -> Planner:
    """Each thread keeps the streets that it prepared last, for loops over scenarios. The far larger legs are let go."""
    return Planner(vars(_kept).setdefault("stages", Stages()))


def load(path: str | Path, **settings: Any) -> Project:
    """Read a folder of tables, a project, a GeoPackage, a geodatabase or a workbook. Keywords override its settings."""
    return read_input(Path(path), settings)


def load_plan(path: str | Path) -> Plan:
    """The plan that is saved in a project file."""
    return project_file.read_with_plan(Path(path))[1]


def check(project: Project) -> list[Problem]:
    """Validate and locate. Each error or warning has `is_error`, `table`, `row`, `field` and `message`."""
    try:
        return list(shared_planner().locate(project_snapshot(project)).problems)
    except InputError as error:
        return list(error.problems)


def search_limits(time_limit: float | None, iterations: int | None, seed: int, threads: int | None) -> Limits:
    """Any kind of number will do, NumPy's too."""
    counts = (("number of iterations", iterations, 0), ("number of threads", threads, 1), ("seed", seed, -math.inf))
    problems = [
        Problem(f"The {name} is {value}. Use a whole number{f' of {least} or more' if least >= 0 else ''}.")
        for name, value, least in counts
        if value is not None and not (_is_number(value, least) and value == int(value))
    ]
    if time_limit is not None and not _is_number(time_limit, 0):
        problems.append(Problem(f"The time limit is {time_limit}. Use a number of 0 or more, in seconds."))
    raise_errors(problems)
    return Limits(
        None if time_limit is None else float(time_limit),
        None if iterations is None else int(iterations),
        int(seed or 0),
        int(threads or default_threads()),
    )


def _is_number(value: Any, least: float) -> bool:
    return (
        isinstance(value, Real)
        and not isinstance(value, np.timedelta64)
        and math.isfinite(value)
        and float(value) >= least
    )


def solve(
    project: Project,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    previous: Plan | None = None,
) -> Plan:
    """Plan the routes. Raises `InputError`, with every problem, if the project has an error.

    `time_limit` bounds the search, in seconds. The same seed, iterations and threads give the same plan.
    With `previous`, the search starts from that plan and disturbs it little.
    """
    limits = search_limits(time_limit, iterations, seed, threads)
    project, previous = project_snapshot(project), previous and plan_snapshot(previous)
    with shown_progress() as progress:
        return shared_planner().solve(project, limits, progress, previous).plan


def save(subject: Project | Plan | Learned, path: str | Path) -> None:
    """Write a project or a plan to a `.gpkg` project file, or a plan to a folder of CSV and GeoJSON files."""
    path = Path(path)
    if isinstance(subject, Learned):
        subject.save(path)
        return
    subject = plan_snapshot(subject) if isinstance(subject, Plan) else project_snapshot(subject)
    project, plan = (subject.project, subject) if isinstance(subject, Plan) else (subject, None)
    if path.suffix.lower() == project_file.SUFFIX:
        if project.streets is None and project.settings.streets is not None:
            project = project.replace(streets=shared_planner().stages.streets(project, Progress()))
        project_file.write_project(path, project, plan)
    elif plan is None:
        raise InputError(f"A project is saved as a {project_file.SUFFIX} file, and {path.name} is not one. Rename it.")
    else:
        write_output_folder(plan, path)


def learn(traces: Trace | Iterable[Trace], streets: Streets | str | Path) -> Learned:
    """Fit speeds by street and by hour to a fleet's GPS traces: GPX, tables, folders of them, or DataFrames.

    The result serves as the setting `learned_speeds`, and its `text` says how much it helps.
    """
    with shown_progress() as progress:
        return learn_speeds(traces, streets, progress)


def to_graph(project: Project) -> Any:
    """The project's streets as an OSMnx graph: those open to its travel mode, with its barriers' costs on the edges."""
    from lmd_gis.streets.network.to_graph import roadway_to_graph

    project = project_snapshot(project)
    routes = project.routes.drop(columns=list(KIND_FIELDS), errors="ignore")
    located = shared_planner().locate(project.replace(routes=routes))
    if located.streets is None or not located.is_located:
        raise InputError(problem for problem in located.problems if problem.table == "Streets")
    raise_errors(problem for problem in located.problems if str(problem.table).endswith(("Barriers", "Settings")))
    return roadway_to_graph(located.roadway, located.streets, project.settings)


def export(
    plan: Plan,
    folder: str | Path,
    format: str = "pdf",
    *,
    routes: Iterable[str] | None = None,
    paper: str = "a4",
    directions: bool = False,
    one_file: bool = False,
) -> list[Path]:
    """Write drivers' sheets or another format into a folder, and return the files.

    `routes` narrows pdf, html, etas, gpx, kml and links to some routes. The other keywords are for pdf.
    """
    plan, folder = plan_snapshot(plan), Path(folder)
    if routes is not None:
        routes = [routes] if isinstance(routes, str) else list(routes)
    if format not in (*DRIVER_FORMATS, *TABLE_FORMATS):
        raise InputError(f'There is no format "{format}". Use {listed((*DRIVER_FORMATS, *TABLE_FORMATS), "or")}.')
    if routes is not None and format not in DRIVER_FORMATS:
        raise InputError(f"Format {format} holds the whole plan. Name no route, or use {listed(DRIVER_FORMATS, 'or')}.")
    if format not in ("pdf", "html"):
        return [folder / name for name in export_plan(plan, format, folder, routes)]
    from lmd_gis.drawing.qt_application import application

    application(with_window=False)
    from lmd_gis.drawing.phone.route_page import write_phone_pages
    from lmd_gis.drawing.sheets.driver_sheets import SheetOptions, write_sheets

    if format == "html":
        return [folder / name for name in write_phone_pages(plan, folder, routes)]
    return [folder / name for name in write_sheets(plan, folder, routes, SheetOptions(paper, directions, one_file))]


@dataclass(frozen=True)
class Remedy:
    """A small change that lets an order in. `plan` serves it, and `plan.project` holds the change."""

    text: str
    plan: Plan


@dataclass(frozen=True)
class Explanation:
    text: str
    remedies: list[Remedy]


def explain(plan: Plan, order: str) -> Explanation:
    """What happens to the order of that name, and why. One that is unassigned gets up to three remedies."""
    plan = plan_snapshot(plan)
    order, names = str(order), plan.project.orders["Name"].tolist()
    if order not in names:
        alike = listed(difflib.get_close_matches(order, list(filter(None, names))), "or")
        raise InputError(
            f'The plan has no order "{order}". ' + (f"Did you mean {alike}?" if alike else "Check its Name.")
        )
    row, planner = names.index(order), shared_planner()
    prepared = planner.prepare(plan.project, Progress(), default_threads(), for_search=False)
    solved = adopt(prepared, reschedule(prepared, plan), plan)
    plan_view = PlanView(plan.project, solved.plan)
    found = find_remedies(planner, prepared, solved.schedules, row, Progress()) if row in plan_view.unassigned else []
    return Explanation(
        "\n".join([*describe(plan_view, ORDERS, row), *about_order(solved, row).paragraphs]),
        [Remedy(remedy.text, adopt(remedy.prepared, remedy.schedules, plan).plan) for remedy in found],
    )


def draw_zones(plan: Plan) -> Project:
    """The plan's project with a soft zone around each used route, as a start for fixed territories."""
    plan = plan_snapshot(plan)
    return with_zones_from_routes(plan.project, plan)


def next_day(plan: Plan, date: datetime.date | str, orders: pd.DataFrame | str | Path | None = None) -> Project:
    """A new, unsolved project for a later date, with the orders that failed or were left out, and any new ones."""
    plan = plan_snapshot(plan)
    return following_day(plan.project, plan, date, orders).project


def following_day(
    project: Project, plan: Plan | None, date: datetime.date | str, orders: pd.DataFrame | str | Path | None
) -> NextDay:
    """With what it carries over in words. What reading the orders assumed is among the project's warnings."""
    found = carry_over(project, plan, read_date(date))
    if orders is None:
        return found
    following = found.project
    layer = Layer(ORDERS.name, orders) if isinstance(orders, pd.DataFrame) else one_layer(Path(orders), ORDERS)
    frames, notes = interpret({ORDERS: layer}, following.settings, {table: following[table] for table in TABLES})
    raise_errors(notes)
    new = frames.pop(ORDERS)
    if "Name" not in new and len(new):
        raise InputError(
            "The new orders have no column Name. Add one, or name theirs with the setting columns or guess_columns."
        )
    settings = following.settings.replace(quantity_names=new.attrs[READ_WITH]["quantity_names"])
    following, more = with_new_orders(following.replace(settings=settings), new)
    for table, frame in frames.items():
        following = with_table_added(following, table, frame)
    sentences = [f"Adds {counted(len(new), 'new order')}.", *found.sentences]
    return found._replace(project=with_wanted_vehicles(following).replace(_notes=(*notes, *more)), sentences=sentences)
