"""Edits to a project. Each returns a new project, and keeps the references between tables whole."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import count, islice
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.catalogue import (
    DEPOTS,
    LOCATION,
    ORDER_PAIRS,
    ORDERS,
    RESULT_TABLES,
    ROUTES,
    TABLE_NAMED,
    TABLES,
    OrderRule,
)
from lmd_gis.model.extras import Extras
from lmd_gis.model.fields import Field, Kind, Shape, Table
from lmd_gis.model.normalising import LATITUDE, LONGITUDE, WGS84, WKT
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import RowChange
from lmd_gis.model.project import Project
from lmd_gis.model.route_colors import COLOR_NUMBERS, color_numbers
from lmd_gis.model.settings import OPTIONS, Settings, si_factor
from lmd_gis.model.values.cells import cell_text, is_null

Cells = Mapping[tuple[int, str], Any]
GEOMETRY = "geometry"
# The project's note of the changes that hold for its day alone.
FOR_TODAY = "for_today"


def _references_to(table: Table) -> list[tuple[Table, Field]]:
    return [(other, field) for other in TABLES for field in other.fields if field.refers_to == table.name]


def _check_names(names: Iterable[str], frame: pd.DataFrame, tables: Sequence[Table]) -> None:
    """A misspelt name would otherwise read as blanks, or be written to a new column that nothing reads."""
    for name in set(names).difference(frame.columns, (LONGITUDE.name, LATITUDE.name, WKT)):
        if not any(name in table.columns or name in table.live_fields for table in tables):
            raise KeyError(f"{name} is neither a field nor a column of this table.")


def column_of(frame: pd.DataFrame, name: str) -> np.ndarray:
    """A copy of a column as objects. A field that is absent is empty, and a point table has its coordinates."""
    _check_names([name], frame, (*TABLES, *RESULT_TABLES))
    values = frame[name].to_numpy(object, copy=True) if name in frame else np.full(len(frame), None)
    if name in (LONGITUDE.name, LATITUDE.name) and GEOMETRY in frame:
        numbers = (shapely.get_x if name == LONGITUDE.name else shapely.get_y)(frame.geometry.to_numpy())
        return np.where(np.isnan(numbers), values, numbers)
    return values


def renames_in(project: Project, table: Table, cells: Cells) -> dict[str, str]:
    """The old and new names among some edits, where the old one named that row alone."""
    if not table.keyed or not any(name == "Name" for _, name in cells):
        return {}
    names = column_of(project[table], "Name")
    uses = pd.Series(names).value_counts()
    pairs = [(names[row], cell_text(value).strip()) for (row, name), value in cells.items() if name == "Name"]
    kept = set(names) - {old for old, _ in pairs}
    return {old: new for old, new in pairs if old and new and old != new and uses[old] == 1 and new not in kept}


def set_cells(project: Project, table: Table, cells: Cells, adds_columns: bool = False) -> Project:
    """Values may be text as typed. The column `geometry` takes shapes. References follow a new name.

    `adds_columns` is for headers that a user gave, which need not be fields.
    """
    frame = project[table]
    by_column: dict[str, dict[int, Any]] = defaultdict(dict)
    for (row, name), value in cells.items():
        by_column[name][row] = None if is_null(value) else value
    if not adds_columns:
        _check_names(by_column, frame, [table])
    if table.shape is Shape.POINT and (typed := by_column.get(LONGITUDE.name, {}) | by_column.get(LATITUDE.name, {})):
        # Tidying makes the new points from the two columns.
        for name in (LONGITUDE.name, LATITUDE.name):
            present = column_of(frame, name)
            by_column[name] = {row: present[row] for row in typed} | by_column[name]
        by_column[GEOMETRY] |= dict.fromkeys(typed)
    for name in (*(field.name for field in LOCATION), WKT, LONGITUDE.name, LATITUDE.name):
        if name in frame and GEOMETRY in by_column:
            by_column[name] = dict.fromkeys(by_column[GEOMETRY]) | by_column[name]
    columns = {}
    for name, changes in by_column.items():
        values = frame[name].to_numpy(object, copy=True) if name in frame else np.full(len(frame), None)
        for row, value in changes.items():
            values[row] = value
        columns[name] = gpd.GeoSeries(values, crs=frame.crs) if name == GEOMETRY else pd.Series(values, dtype=object)
    changed: dict[str, Any] = {table.attribute: frame.assign(**columns)}
    if renames := renames_in(project, table, cells):
        changed["_extras"] = _renamed_in_notes(project._extras, table, renames)
        for other, field in _references_to(table):
            if field.name in project[other]:
                changed[other.attribute] = _renamed(changed.get(other.attribute, project[other]), field.name, renames)
    return project.replace(**changed)


def _renamed(frame: pd.DataFrame, column: str, renames: Mapping[str, str]) -> pd.DataFrame:
    return frame.assign(**{column: pd.Series([renames.get(name, name) for name in frame[column]], dtype=object)})


def _renamed_in_notes(extras: Extras, table: Table, renames: Mapping[str, str]) -> Extras:
    naming = {(table.name, "Name"), *((other.name, field.name) for other, field in _references_to(table))}

    def renamed(change: dict[str, Any]) -> dict[str, Any]:
        own = {
            name: renames.get(cell, cell) for name, cell in change["key"].items() if (change["table"], name) in naming
        }
        return change | {"key": change["key"] | own}

    if table is ROUTES and isinstance(colors := extras.notes.get(COLOR_NUMBERS), dict):
        colors = {renames.get(name, name): number for name, number in colors.items()}
        extras = replace(extras, notes={**extras.notes, COLOR_NUMBERS: colors})
    changes = extras.notes.get(FOR_TODAY)
    return replace(extras, notes={**extras.notes, FOR_TODAY: list(map(renamed, changes))}) if changes else extras


def rename_in_plan(plan: Plan, table: Table, renames: Mapping[str, str]) -> Plan:
    """So that a re-plan still finds the orders, routes and renewals of its start."""
    if table is ORDERS:
        return replace(
            plan, orders=_renamed(plan.orders, "Name", renames), breaks=_renamed(plan.breaks, "OrderName", renames)
        )
    if table is ROUTES:
        named = ("orders", "depot_visits", "breaks", "direction_points", "direction_lines")
        others = {name: _renamed(getattr(plan, name), "RouteName", renames) for name in named}
        return replace(plan, routes=_renamed(plan.routes, "Name", renames), **others)
    if table is DEPOTS:
        visits = _renamed(plan.depot_visits, "DepotName", renames)
        return replace(plan, depots=_renamed(plan.depots, "Name", renames), depot_visits=visits)
    return plan


def with_table_added(project: Project, table: Table, frame: pd.DataFrame) -> Project:
    """An empty table is replaced, so that it keeps no columns that the frame lacks."""
    return add_rows(project, table, frame) if len(project[table]) else project.replace(**{table.attribute: frame})


def pair_names(project: Project) -> list[tuple[str, str]]:
    """[row of OrderPairs]: the names of its first and second order."""
    return list(zip(*(column_of(project.order_pairs, f"{end}OrderName") for end in ("First", "Second")), strict=True))


def free_names(project: Project, table: Table, how_many: int = 1, stem: str | None = None) -> list[str]:
    """Numbered names that the table does not hold yet, such as "Order 7"."""
    stem = stem or table.noun.split()[-1].capitalize()
    taken = set(column_of(project[table], "Name"))
    return list(islice((name for number in count(1) if (name := f"{stem} {number}") not in taken), how_many))


def add_rows(project: Project, table: Table, rows: Sequence[Mapping[str, Any]] | pd.DataFrame) -> Project:
    """A frame may bring columns of its own. Single rows may not."""
    if isinstance(rows, pd.DataFrame):
        added = rows
    else:
        added = pd.DataFrame(list(rows), index=range(len(rows)), dtype=object)
        _check_names(added.columns, project[table], [table])
    frame = pd.concat([pd.DataFrame(part).astype(object) for part in (project[table], added)], ignore_index=True)
    if table.shape:
        shapes = [shape if shapely.is_geometry(shape) else None for shape in frame.pop(GEOMETRY)]
        frame = gpd.GeoDataFrame(frame, geometry=shapes, crs=WGS84)
    return project.replace(**{table.attribute: frame})


def with_rows_changed(project: Project, changes: Iterable[RowChange]) -> Project:
    for name, removed, fields, added in changes:
        project = delete_rows(project, TABLE_NAMED[name], removed)
        if added:
            project = add_rows(project, TABLE_NAMED[name], [dict(zip(fields, row, strict=True)) for row in added])
    return project


def _keeping_colors(project: Project, kept: pd.DataFrame) -> Extras:
    names, notes = column_of(project.routes, "Name").tolist(), project._extras.notes
    staying = set(column_of(kept, "Name"))
    numbers = zip(names, color_numbers(names, notes), strict=True)
    colors = {name: number for name, number in numbers if isinstance(name, str) and name in staying}
    return replace(project._extras, notes={**notes, COLOR_NUMBERS: colors})


def names_that_go(project: Project, table: Table, rows: Iterable[int]) -> set[str]:
    """With some rows: those that no other row has."""
    names = column_of(project[table], "Name")
    return set(names) - set(np.delete(names, list(rows))) - {None}


def without_uncollected_goods(before: Project, after: Project) -> Project:
    """An order that has lost its pair before the pickup is not on board, though it names a route that has left."""
    if after.settings.now is None or not len(before.order_pairs):
        return after
    waiting = set(column_of(before.orders, "Name")[pd.isna(column_of(before._for_planning(ORDERS), "Outcome"))])
    parted = {second for first, second in pair_names(before) if {first, second} <= waiting}
    parted -= {second for _, second in pair_names(after)}
    trips = zip(column_of(after.orders, "Name"), column_of(after._for_planning(ORDERS), "Trip"), strict=True)
    rows = [row for row, (name, trip) in enumerate(trips) if name in parted and not is_null(trip)]
    fields = after.orders.columns.intersection(["RouteName", "Sequence", "AssignmentRule", "Trip", "PlannedDepartTime"])
    return set_cells(after, ORDERS, {(row, field): None for row in rows for field in fields}) if rows else after


def delete_rows(project: Project, table: Table, rows: Iterable[int]) -> Project:
    """Rows that only describe a deleted one go too. A route whose depot is deleted shows as a problem."""
    rows = list(rows)
    kept, gone = project[table].drop(index=rows), names_that_go(project, table, rows)
    extras = _keeping_colors(project, kept) if table is ROUTES else project._extras
    before, project = project, project.replace(**{table.attribute: kept}, _extras=extras)
    if table is ORDER_PAIRS:
        return without_uncollected_goods(before, project)
    for other, field in _references_to(table):
        naming = [row for row, name in enumerate(column_of(project[other], field.name)) if name in gone]
        if field.may_dangle:
            continue
        if naming and field.required:
            project = delete_rows(project, other, naming)
        elif naming and table is not DEPOTS:
            cells: dict[tuple[int, str], Any] = {(row, field.name): None for row in naming}
            if other is ORDERS:
                rules = column_of(project.orders, "AssignmentRule")
                cells |= {(row, "Sequence"): None for row in naming}
                cells |= {(row, "AssignmentRule"): None for row in naming if rules[row] != OrderRule.UNASSIGN}
            project = set_cells(project, other, cells)
    return project


def with_units_converted(project: Project, settings: Settings) -> Project:
    """The project under new settings, with every span, distance and rate in both meaning what it did."""
    for name, option in OPTIONS.items():
        if option.cell and isinstance(value := getattr(settings, name), float):
            factor = si_factor(option.cell.kind, project.settings) / si_factor(option.cell.kind, settings)
            if factor != 1:
                settings = settings.replace(**{name: float(f"{value * factor:.14g}")})
    changes: dict[str, Any] = {"settings": settings}
    steering = Kind.DURATION if settings.impedance == "time" else Kind.DISTANCE
    for table in TABLES:
        frame = project[table]
        for name in project._for_planning(table).columns.intersection(list(table.inputs)):
            kind = steering if name == "AdditionalCost" else table.inputs[name].kind
            if (factor := si_factor(kind, project.settings) / si_factor(kind, settings)) != 1:
                scaled = [
                    float(f"{cell * factor:.14g}") if isinstance(cell, float) else cell for cell in frame[name].tolist()
                ]
                frame = changes[table.attribute] = frame.assign(**{name: scaled})
    return project.replace(**changes)


def dated_by_its_orders(project: Project) -> Project:
    """If the orders' windows all name one date, the project planned for that date."""
    cells = [cell for name in ("TimeWindowStart", "TimeWindowEnd") for cell in column_of(project.orders, name)]
    dates = {cell.date() for cell in cells if isinstance(cell, datetime) and cell.tzinfo is None}
    if len(dates) != 1 or project.settings.earliest_route_start_date in dates:
        return project
    return project.replace(settings=project.settings.replace(earliest_route_start_date=dates.pop()))


def filled_from(project: Project, day: Project) -> Project:
    """The project with a day's tables. It keeps the tables, streets and settings that the day does not bring."""
    has_settings = day.settings.replace(streets=None, learned_speeds=None) != Settings()
    kept = {table.attribute: project[table] for table in TABLES if not len(day[table])}
    settings = (day if has_settings else project).settings.replace(
        streets=day.settings.streets or project.settings.streets,
        learned_speeds=day.settings.learned_speeds or project.settings.learned_speeds,
    )
    streets = None if day.settings.streets else project.streets
    own_columns = {table.name: (day if len(day[table]) else project)._own_columns[table.name] for table in TABLES}
    filled = day.replace(
        **kept, settings=settings, streets=streets, _notes=day._notes, _extras=project._extras, _own_columns=own_columns
    )
    return filled if has_settings else dated_by_its_orders(filled)
