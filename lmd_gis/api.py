"""The functions of the Python API."""

import math
from pathlib import Path
from typing import Any

from lmd_gis.formats import project_file
from lmd_gis.formats.inputs import read_input
from lmd_gis.formats.outputs import write_output_folder
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import InputError, Problem, raise_errors
from lmd_gis.model.project import Project
from lmd_gis.planning.planner import Planner, default_threads
from lmd_gis.planning.stages import Stages
from lmd_gis.progress import Progress
from lmd_gis.solver.search import Limits


def load(path: str | Path, **settings: Any) -> Project:
    """Read a folder of tables, a project, a GeoPackage, a geodatabase or a workbook. Keywords override its settings."""
    return read_input(Path(path), settings)


def load_plan(path: str | Path) -> Plan:
    """The plan that is saved in a project file."""
    if not project_file.is_project_file(Path(path)):
        raise InputError(f"{path} is not a project file. Make one with `lmd-gis solve INPUT --out day.gpkg`.")
    plan = project_file.read_project(Path(path)).plan
    if plan is None:
        raise InputError(f"{path} holds no plan. Solve it first.")
    return plan


def check(project: Project) -> list[Problem]:
    """Validate and locate. Each error or warning has `is_error`, `table`, `row`, `field` and `message`."""
    try:
        return list(Planner().survey(project).problems)
    except InputError as error:
        return list(error.problems)


def search_limits(time_limit: float | None, iterations: int | None, seed: int, threads: int | None) -> Limits:
    checks = (("time limit", time_limit, 0), ("number of iterations", iterations, 0), ("number of threads", threads, 1))
    raise_errors(
        Problem(f"The {name} is {value}. Use a number of {least} or more.")
        for name, value, least in checks
        if value is not None and not least <= value < math.inf
    )
    return Limits(time_limit, iterations, seed, threads or default_threads())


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
    return Planner().solve(project, search_limits(time_limit, iterations, seed, threads), Progress(), previous).plan


def save(subject: Project | Plan, path: str | Path) -> None:
    """Write a project or a plan to a `.gpkg` project file, or a plan to a folder of CSV and GeoJSON files."""
    path = Path(path)
    project, plan = (subject.project, subject) if isinstance(subject, Plan) else (subject, None)
    if path.suffix.lower() == project_file.SUFFIX:
        if project.streets is None and project.settings.streets is not None:
            project = project.replace(streets=Stages().streets(project, Progress()))
        project_file.write_project(path, project, plan)
    elif plan is None:
        raise InputError(f"A project is saved as a {project_file.SUFFIX} file, and {path.name} is not one. Rename it.")
    else:
        write_output_folder(plan, path)


def to_graph(project: Project) -> Any:
    """The project's streets as an OSMnx graph: those open to its travel mode, with its barriers' costs on the edges."""
    from lmd_gis.streets.graphs import roadway_to_graph

    survey = Planner().survey(project)
    if survey.streets is None or not survey.is_located:
        raise InputError(problem for problem in survey.problems if problem.table == "Streets")
    raise_errors(problem for problem in survey.problems if str(problem.table).endswith(("Barriers", "Settings")))
    return roadway_to_graph(survey.roadway, survey.streets, project.settings)
