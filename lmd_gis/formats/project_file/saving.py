"""From a project and its plan to a project file."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, cast

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from lmd_gis.formats.column_types import describe
from lmd_gis.formats.geopackage import connect, copy_database, drop_layer, is_held_open, table_names
from lmd_gis.formats.layer import file_error
from lmd_gis.formats.project_file.contents import (
    ATTACHMENT,
    NOTE,
    OF_PLAN_LAYERS,
    OWN_TABLE,
    PLAN_TABLES,
    Contents,
    LayerEntry,
    Role,
    input_digest,
    is_project_file,
    opened,
    plan_marks,
    read_contents,
    settings_values,
    stored_tables_digest,
    tables_digest,
    write_contents,
)
from lmd_gis.formats.project_file.looks import look_of
from lmd_gis.formats.project_file.row_ids import FormerIds, former_ids, ids_for, keep_highest
from lmd_gis.formats.project_file.styles import write_styles
from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.fields import Table, header_key
from lmd_gis.model.normalising import WGS84
from lmd_gis.model.plan import Plan, is_current
from lmd_gis.model.problems import Alarm
from lmd_gis.model.project import Project
from lmd_gis.progress import Progress
from lmd_gis.safe_writing import replacing
from lmd_gis.streets.source import CREDIT, Streets, roads_of

_STREETS = "Streets"
_PREFIXES: dict[str, str] = {Role.PLAN: "Plan_", Role.REFERENCE: "Reference_"}


class _Layer(NamedTuple):
    entry: LayerEntry
    frame: pd.DataFrame
    table: Table | None = None


def check_replaceable(path: Path) -> None:
    """Refuse to save over a file if that would destroy what is not a project's own."""
    if not path.exists():
        return
    if path.is_dir():
        raise file_error(path, "It is a folder. Choose another name.")
    if is_project_file(path):
        read_contents(path)
    else:
        with opened(path) as database:
            names = {name.casefold() for name in table_names(database)}
        if names and ("gpkg_contents" not in names or names & {table.name.casefold() for table in TABLES}):
            raise file_error(
                path, "It is not an lmd-gis project, and saving would replace its tables. Choose another name."
            )
    refuse_if_held_open(path)


def holds_work_by_hand(path: Path) -> bool:
    """Whether a project was saved in the window, or edited since a command wrote it."""
    return is_project_file(path) and read_contents(path).values.get("tables_digest") != stored_tables_digest(path)


def mark_as_work_by_hand(path: Path) -> None:
    with connect(path, writable=True) as database:
        database.execute(f"DELETE FROM {OWN_TABLE} WHERE key = 'tables_digest'")


def refuse_if_held_open(path: Path) -> None:
    if is_held_open(path):
        message = "Another program, such as QGIS, has it open. Remove its layers there, or choose another name."
        raise file_error(path, message)


def write_project(
    path: Path,
    project: Project,
    plan: Plan | None,
    based_on: Path | None = None,
    draws_streets: bool = True,
    by_hand: bool = False,
) -> None:
    """Save in one step. Layers that are not ours are kept from the file replaced, else from `based_on`.

    `by_hand` is for the window, which has shown the alarms, and whose saves no command can make again.
    """
    from lmd_gis.formats.gdal_layers import failing_as_os_error, free_name, write_geopackage_layer

    check_replaceable(path)
    base = next((file for file in (path, based_on) if file and file.is_file() and file.stat().st_size), None)
    values, layers = _values(project, plan, draws_streets), list(_layers(project, plan))
    values |= {} if by_hand else _alarms(project)
    with replacing(path) as draft, failing_as_os_error(draft):
        former = _former_ids(path)
        entries, taken = _start_from(base, draft, values.get("streets_drawn")) if base else ({}, [])
        if "streets_drawn" in values and not entries:
            layers.append(_Layer(LayerEntry(Role.STREETS, _STREETS), _street_lines(cast(Streets, project.streets))))
        for entry, frame, table in layers:
            layer = free_name(_PREFIXES.get(entry.role, "") + entry.name, [*taken, *entries])
            is_known = entry.role == Role.INPUT and entry.name in former
            ids = ids_for(table, frame, former[entry.name]) if table and is_known else None
            entries[layer] = replace(entry, renamed=write_geopackage_layer(frame, draft, layer, table, ids))
        with connect(draft, writable=True) as database:
            for layer, entry in entries.items():
                if entry.role == Role.INPUT and entry.name in former:
                    keep_highest(database, layer, former[entry.name])
            values |= {"plan_marks": json.dumps(plan_marks(database, entries))} if plan else {}
            values |= {} if by_hand else {"tables_digest": tables_digest(database)}
            write_contents(database, Contents(values, entries))
            write_styles(database, {layer: qml for layer, entry in entries.items() if (qml := look_of(entry, plan))})
        if base:
            # Deleted customers would otherwise stay readable in the file's free pages.
            with connect(draft, writable=True) as database:
                database.execute("VACUUM")


def _former_ids(path: Path) -> dict[str, FormerIds]:
    if not (path.is_file() and is_project_file(path)):
        return {}
    layers = read_contents(path).layers
    with opened(path) as database:
        return former_ids(database, layers)


def _start_from(base: Path, draft: Path, streets_drawn: str | None) -> tuple[dict[str, LayerEntry], list[str]]:
    """Copy a file without the project's layers, but for unchanged streets. Returns that layer and all names in use."""
    former = read_contents(base) if is_project_file(base) else Contents({}, {})
    copy_database(base, draft)
    with connect(draft, writable=True) as database:
        is_unchanged = streets_drawn is not None and streets_drawn == former.values.get("streets_drawn")
        present = table_names(database) if is_unchanged else []
        kept = {layer: e for layer, e in former.layers.items() if e.role == Role.STREETS and layer in present}
        for layer in (OWN_TABLE, *(former.layers.keys() - kept.keys())):
            drop_layer(database, layer)
        return kept, table_names(database)


def _alarms(project: Project) -> dict[str, str]:
    """Those of reading its files, which its tables no longer show."""
    alarms = (note for note in project._notes if isinstance(note, Alarm) and note.table not in OF_PLAN_LAYERS)
    kept = [(alarm.message, alarm.table, alarm.row, alarm.field, alarm.name) for alarm in alarms]
    return {"alarms": json.dumps(kept), "alarms_digest": input_digest(project)} if kept else {}


def _values(project: Project, plan: Plan | None, draws_streets: bool) -> dict[str, Any]:
    values = settings_values("settings", project.settings)
    if plan is not None:
        values |= {"summary": json.dumps(plan.summary)}
        values |= settings_values("plan_settings", plan.project.settings, beside=project.settings)
        values |= {"plan_digest": input_digest(project)} if is_current(plan, project) else {}
    if (streets := project.streets) is not None:
        values |= {"streets": streets.pbf, "streets_name": streets.name, "streets_credit": f"{CREDIT}, ODbL 1.0"}
        values |= {"streets_drawn": hashlib.sha256(streets.pbf).hexdigest()} if draws_streets else {}
    values |= {ATTACHMENT + name: content for name, content in project._extras.attachments.items()}
    return values | {NOTE + name: json.dumps(note) for name, note in project._extras.notes.items()}


def _layers(project: Project, plan: Plan | None) -> Iterator[_Layer]:
    for table in TABLES:
        frame = project[table]
        fields = [name for name in project._for_planning(table) if name in table.inputs]
        entry = LayerEntry(
            Role.INPUT,
            table.name,
            fields=fields,
            own_columns=_own_columns(project, table, frame),
            types=_types(frame.drop(columns=fields)),
            stated_spans=sorted(map(list, project._stated_spans[table.name])),
        )
        yield _Layer(entry, frame, table)
    if plan is not None:
        for table in PLAN_TABLES:
            own = _own_columns(plan.project, table, plan[table])
            others = [name for name in plan[table] if name in own or name not in (*table.columns, "geometry")]
            entry = LayerEntry(Role.PLAN, table.name, own_columns=own, types=_types(plan[table][others]))
            yield _Layer(entry, plan[table], table)
    for name, frame in project._extras.reference_layers.items():
        if frame.geometry.name != "geometry":
            frame = frame.rename(columns={"geometry": "geometry_text"}).rename_geometry("geometry")
        yield _Layer(LayerEntry(Role.REFERENCE, name, types=_types(frame)), frame)


def _own_columns(project: Project, table: Table, frame: pd.DataFrame) -> list[str]:
    marked = project._own_columns.get(table.name, ())
    # A second column for one field is a fault to report, and no column of the user's.
    known = {*map(header_key, table.columns), "geometry"}
    return [name for name in frame.columns if name in marked or header_key(name) not in known]


def _types(frame: pd.DataFrame) -> dict[str, Any]:
    is_layer = isinstance(frame, gpd.GeoDataFrame)
    return {name: describe(column) for name, column in frame.items() if name != "geometry" or not is_layer}


def _street_lines(streets: Streets) -> pd.DataFrame:
    roads = roads_of(streets, Progress())
    ways = np.repeat(np.arange(len(roads.way_ids)), np.diff(roads.way_starts))
    known = ~np.isnan(roads.coordinates[:, 0])
    known &= np.bincount(ways[known], minlength=len(roads.way_ids))[ways] > 1
    kept, indices = np.unique(ways[known], return_inverse=True)
    columns = {key: [roads.way_tags[way].get(key) for way in kept] for key in ("highway", "name", "oneway", "maxspeed")}
    lines = shapely.linestrings(roads.coordinates[known], indices=indices) if len(kept) else []
    return gpd.GeoDataFrame({"osm_id": roads.way_ids[kept], **columns}, geometry=lines, crs=WGS84)
