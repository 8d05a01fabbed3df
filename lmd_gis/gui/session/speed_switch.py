"""Switching a day to measured or learned speeds, and what measured ones would do to its plan."""

from dataclasses import replace
from typing import NamedTuple

from lmd_gis.dispatch.edit import moves
from lmd_gis.dispatch.texts import span_text
from lmd_gis.model.learned_speeds import SpeedsFile
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import counted
from lmd_gis.model.project import Project
from lmd_gis.model.settings import Settings
from lmd_gis.model.vehicle_kinds import USUAL_SIZES
from lmd_gis.planning.planner import Planner, Solved
from lmd_gis.progress import Progress

# A note of the project: whether its speed limits were chosen. Reading format 1 sets it to false.
_NOTE = "limits_chosen"
MEASURED = {"speed_model": "measured", "maxspeed_factor": None, "speeds": None}


def is_motor(travel_mode: str) -> bool:
    return travel_mode in USUAL_SIZES


def has_unchosen_limits(project: Project) -> bool:
    settings = project.settings
    is_chosen = project._extras.notes.get(_NOTE, settings.states("speed_model"))
    return settings.uses_limits and is_motor(settings.travel_mode) and not is_chosen


def with_limits_chosen(project: Project) -> Project:
    """The settings stay as they are, so a plan stays current."""
    return project.replace(_extras=replace(project._extras, notes={**project._extras.notes, _NOTE: True}))


def with_measured_speeds(project: Project) -> Project:
    return project.replace(settings=project.settings.replace(**MEASURED), _notes=project._notes)


def with_learned_speeds(project: Project, file: SpeedsFile, takes_hours: bool = False) -> Project:
    """They lean on the measured speeds, so those are what is left when they are removed."""
    changes = {**MEASURED, "learned_speeds": file} | ({"traffic": None} if takes_hours else {})
    return project.replace(settings=project.settings.replace(**changes), _notes=project._notes)


class Figures(NamedTuple):
    driving: float  # in the project's units
    late: int
    broken: int

    @classmethod
    def of(cls, plan: Plan) -> "Figures":
        routes = plan.routes[plan.routes["OrderCount"] > 0]
        broken = routes["BrokenRules"].fillna("").astype(bool).sum() if "BrokenRules" in routes else 0
        return cls(float(routes["TotalTravelTime"].sum()), int((plan.orders["ViolationTime"] > 0).sum()), int(broken))


def measured_figures(solved: Solved, planner: Planner, progress: Progress) -> Figures:
    """Of the same stops in the same turn. Raises `InputError`."""
    located = solved.prepared.located
    project = with_measured_speeds(located.project).replace(streets=located.streets)
    prepared = planner.prepare(project, progress, for_search=False)
    return Figures.of(moves.adopt(prepared, moves.reschedule(prepared, solved.plan)).plan)


def change_text(before: Figures, after: Figures, settings: Settings) -> str:
    old, new = (span_text(each.driving, settings) for each in (before, after))
    text = f"At measured speeds these routes would drive {new} instead of {old}, "
    if after.late == before.late:
        text += f"still with {counted(after.late, 'late stop') if after.late else 'no late stop'}."
    else:
        text += f"with {counted(after.late, 'late stop')} instead of {before.late:,}."
    if after.broken > before.broken:
        text += f" Until you re-plan, {counted(after.broken, 'route')} would break a rule."
    return text
