"""Writing into the tables what has happened, in the fields that are read with the setting `now`."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Any

import pandas as pd

from lmd_gis.model.catalogue import BREAKS, ORDERS, PINNING_RULES, ROUTES, RouteRule
from lmd_gis.model.columns.headers import AS_GIVEN
from lmd_gis.model.editing import column_of, set_cells
from lmd_gis.model.fields import Kind, Table
from lmd_gis.model.normalising import find_column, live_columns
from lmd_gis.model.own_results import own_results
from lmd_gis.model.project import Project
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.prepare.solver_input import PreparedDay

LIVE_TABLES = (ORDERS, ROUTES, BREAKS)


def with_now(project: Project, now: datetime) -> Project:
    """With the live fields under their proper names. Columns of the user's that had those names are set aside."""
    renamed: dict[str, Any] = {}
    for table in LIVE_TABLES:
        frame = project[table]
        names = {header: name for name, header in live_columns(table, frame, project.settings).items()}
        if project.settings.now is None:
            own = [
                name for name in table.live_fields if name not in table.columns or name in own_results(project, table)
            ]
            names = {header: header + AS_GIVEN for name in own if (header := find_column(frame.columns, name))}
        if any(header != name for header, name in names.items()):
            renamed[table.attribute] = frame.rename(columns=names)
    return project.replace(**renamed, settings=project.settings.replace(now=now), _notes=project._notes)


def without_now(project: Project) -> Project:
    """As before the day began: with no live field, and with no route named but by a pin or for a closed route."""
    changes: dict[str, Any] = {
        table.attribute: project[table].drop(
            columns=list(live_columns(table, project[table], project.settings).values())
        )
        for table in LIVE_TABLES
    }
    if project.settings.now is not None and "RouteName" in (orders := changes[ORDERS.attribute]):
        closed = column_of(project.routes, "Name")[column_of(project.routes, "AssignmentRule") == RouteRule.CLOSED]
        is_bound = pd.Series(column_of(orders, "AssignmentRule")).isin(PINNING_RULES) | orders["RouteName"].isin(closed)
        named = [name for name in ("RouteName", "Sequence") if name in orders]
        changes[ORDERS.attribute] = orders.assign(**{name: orders[name].where(is_bound, None) for name in named})
    return project.replace(**changes, settings=project.settings.replace(now=None), _notes=project._notes)


class Ledger:
    """Gathers changes to a prepared day's project. Moments are given in seconds since 1970."""

    def __init__(self, prepared: PreparedDay, now: float) -> None:
        self.prepared, self.day, self.now = prepared, prepared.day, now
        self._cells: dict[Table, dict[tuple[int, str], Any]] = defaultdict(dict)
        self._zones = {table: self.day[table]["zone"].to_numpy() for table in LIVE_TABLES}

    def write(self, table: Table, row: int, **cells: Any) -> None:
        for name, value in cells.items():
            is_moment = value is not None and (table.live_fields | table.inputs)[name].kind is Kind.MOMENT
            self._cells[table][int(row), name] = _moment(value, self._zones[table][row]) if is_moment else value

    def place(self, route: int, position: tuple[float, float] | None, busy_until: float | None = None) -> None:
        """With no position a vehicle goes on from its last finished order, in the direction that it came."""
        x, y = (None, None) if position is None else (round(float(each), 7) for each in position)
        is_busy = busy_until is not None and busy_until > self.now
        self.write(ROUTES, route, NowLongitude=x, NowLatitude=y, BusyUntil=busy_until if is_busy else None)

    def project(self) -> Project:
        project = with_now(self.prepared.located.project, local_time(self.now, self.day.time_zone))
        for table, cells in self._cells.items():
            # A column is not added only to be empty.
            if filled := {
                cell: value for cell, value in cells.items() if value is not None or cell[1] in project[table]
            }:
                project = set_cells(project, table, filled)
        return project


def _moment(seconds: float, zone: str) -> datetime:
    whole, milliseconds = divmod(round(seconds * 1000), 1000)
    return local_time(whole, zone) + timedelta(milliseconds=milliseconds)
