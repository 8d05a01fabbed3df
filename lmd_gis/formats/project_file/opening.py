"""From a project file to its project and plan."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from lmd_gis.formats.column_types import restored
from lmd_gis.formats.project_file.contents import (
    ADDED_TO_PLAN,
    ATTACHMENT,
    EDITED_PLAN,
    NOTE,
    PLAN_TABLES,
    Contents,
    LayerEntry,
    Role,
    input_digest,
    is_project_file,
    opened,
    plan_marks,
    read_contents,
    reporting_damage,
)
from lmd_gis.model.catalogue import LOCATION, ORDERS, TABLES
from lmd_gis.model.editing import column_of
from lmd_gis.model.extras import Extras
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import WGS84
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import Alarm, InputError, listed, raise_errors
from lmd_gis.model.project import Project
from lmd_gis.model.stated_spans import StatedSpan
from lmd_gis.model.values.cells import Notation, is_null, read_column
from lmd_gis.streets.source import Streets

# By role and name.
_Frames = dict[tuple[str, str], pd.DataFrame]


class Saved(NamedTuple):
    """A plan is current if its `project` is this one, and else was made before the last edits."""

    project: Project
    plan: Plan | None


def read_project(path: Path) -> Saved:
    from lmd_gis.formats.vector import read_vector

    contents = read_contents(path)
    entries = {layer: entry for layer, entry in contents.layers.items() if entry.role != Role.STREETS}
    found = {layer.name: layer.frame for layer in read_vector(path, entries.__contains__)}
    with reporting_damage(path):
        frames = {(e.role, e.name): _as_saved(found[layer], e) for layer, e in entries.items() if layer in found}
        project = _project(contents, frames)
        if "alarms" in contents.values and contents.values["alarms_digest"] == input_digest(project):
            alarms = (Alarm(*cells) for cells in json.loads(contents.values["alarms"]))
            project = project.replace(_notes=(*project._notes, *alarms))
        edited, added = _edited_in_the_plan(path, contents)
        if added:
            message = (
                f"Another program has added {listed(added, most=3)} to the plan's own layers, which the next plan "
                "replaces. To keep that, copy it into the layers without Plan_ in their name, or save under a new name."
            )
            project = project.replace(_notes=(*project._notes, Alarm(message, ADDED_TO_PLAN)))
        if edited:
            message = (
                f"Another program has edited {listed(edited, most=3)} in the plan's own layers. That changes no "
                "order, and the next plan replaces it: edit the layers without Plan_ in their name, and solve again."
            )
            project = project.replace(_notes=(*project._notes, Alarm(message, EDITED_PLAN)))
        plan = _plan(contents, frames, project, is_edited=bool(edited))
        if plan and plan.project is not project and (moved := tuple(_moved_but_held(project, plan))):
            project = project.replace(_notes=(*project._notes, *moved))
        return Saved(project, plan)


def _moved_but_held(project: Project, plan: Plan) -> Iterator[Alarm]:
    """The window empties the location fields of a point that it moves, but another program does not."""
    orders, fields = project.orders, [field.name for field in LOCATION]
    is_held = orders.reindex(columns=fields).notna().all(axis="columns").to_numpy()
    planned = dict(zip(plan.orders["Name"], plan.orders.geometry, strict=True))
    held = zip(column_of(orders, "Name")[is_held], orders.geometry[is_held], strict=True)
    if names := [name for name, point in held if point and planned.get(name) and planned[name] != point]:
        message = (
            f"The location fields hold {listed(names, most=3)} at the old place, so the move is ignored. "
            f"Unless that is meant, empty {listed(fields)}."
        )
        yield Alarm(message, ORDERS.name)


def _edited_in_the_plan(path: Path, contents: Contents) -> tuple[list[str], list[str]]:
    """The columns that were changed, and those that were added."""
    saved = json.loads(contents.values.get("plan_marks", "{}"))
    with opened(path) as database:
        found = plan_marks(database, contents.layers) if saved else {}
    changed = [column for column, mark in saved.items() if found.get(column, mark) != mark]
    return changed, [column for column in found if column not in saved]


def read_with_plan(path: Path) -> tuple[Project, Plan]:
    if not path.exists():
        raise InputError(f"There is no file {path}. Check the path.")
    if not is_project_file(path):
        raise InputError(f"{path} is not a project file. Make one with `lmd-gis solve INPUT --out day.gpkg`.")
    project, plan = read_project(path)
    if plan is None:
        raise InputError(f"{path} holds no plan. Solve it first.")
    raise_errors(replace(note, is_error=True) for note in project._notes if note.table == EDITED_PLAN)
    return project, plan


def _as_saved(frame: pd.DataFrame, entry: LayerEntry) -> pd.DataFrame:
    frame = frame.rename(columns=entry.renamed)
    for name in frame.columns.intersection(list(entry.types)):
        frame[name] = restored(frame[name], entry.types[name])
    return frame


def _project(contents: Contents, frames: _Frames) -> Project:
    values = contents.values
    inputs = [entry for entry in contents.layers.values() if entry.role == Role.INPUT]
    tables: dict[str, Any] = {table.attribute: frames.get((Role.INPUT, table.name)) for table in TABLES}
    return Project(
        **tables,
        settings=contents.settings("settings"),
        streets=Streets(bytes(values["streets"]), str(values["streets_name"])) if "streets" in values else None,
        _own_columns={entry.name: frozenset(entry.own_columns) for entry in inputs},
        _stated_spans={entry.name: frozenset(StatedSpan(*span) for span in entry.stated_spans) for entry in inputs},
        _extras=Extras(
            reference_layers={name: frame for (role, name), frame in frames.items() if role == Role.REFERENCE},
            attachments=contents.under(ATTACHMENT),
            notes={name: json.loads(text) for name, text in contents.under(NOTE).items()},
        ),
    )


def _plan(contents: Contents, frames: _Frames, project: Project, is_edited: bool) -> Plan | None:
    entries = {entry.name: entry for entry in contents.layers.values() if entry.role == Role.PLAN}
    if "summary" not in contents.values or any((Role.PLAN, name) not in frames for name in entries):
        return None
    if is_edited or contents.values.get("plan_digest") != input_digest(project):
        project = project.replace(orders=project.orders, settings=contents.settings("plan_settings"))
    outputs = {}
    for table in PLAN_TABLES:
        if table.name in entries:
            outputs[table.attribute] = _output(table, frames[Role.PLAN, table.name], entries[table.name].own_columns)
        else:
            blank = gpd.GeoDataFrame(geometry=[], crs=WGS84) if table.shape else pd.DataFrame()
            outputs[table.attribute] = _output(table, project[table].copy() if table.fields else blank, [])
    return Plan(project=project, summary=dict(json.loads(contents.values["summary"])), **outputs)


def _output(table: Table, frame: pd.DataFrame, own_columns: list[str]) -> pd.DataFrame:
    """With its fields typed, and an empty column for each result that the version which saved it lacked."""
    frame = frame.assign(**{result.name: None for result in table.results if result.name not in frame})
    for name in frame.columns.intersection(list(table.columns)).difference(own_columns):
        values, faults = read_column(table.columns[name], frame[name], Notation())
        if faults:
            values = np.where(pd.isna(values), frame[name].map(lambda cell: None if is_null(cell) else cell), values)
        frame[name] = pd.Series(values, dtype=values.dtype)
    return frame
