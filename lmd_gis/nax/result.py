"""The result of an analysis."""

import sqlite3
import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from lmd_gis.formats.column_types import cells_of
from lmd_gis.formats.geopackage import quoted
from lmd_gis.formats.single_layers import write_layer
from lmd_gis.model.catalogue import DIRECTION_LINES, DIRECTION_POINTS, RESULT_TABLES, ROUTES, TABLES
from lmd_gis.model.fields import Kind, Table
from lmd_gis.model.plan import Plan, unassigned_sentences
from lmd_gis.model.problems import Problem, counted, listed
from lmd_gis.nax.enums import LastMileDeliveryOutputDataType as OutputType
from lmd_gis.nax.enums import MessageSeverity, RouteShapeType, member_of
from lmd_gis.nax.refusing import Strict
from lmd_gis.nax.shapes import SHAPE_WRITERS

_TABLES = {table.name: table for table in (*TABLES, *RESULT_TABLES)}
_ID = "ObjectID"


class Extent(NamedTuple):
    XMin: float
    YMin: float
    XMax: float
    YMax: float


class SearchCursor:
    def __init__(self, fields: Sequence[str], rows: list[tuple[Any, ...]]) -> None:
        self.fields, self._rows = tuple(fields), rows
        self.reset()

    def reset(self) -> None:
        self._left = iter(self._rows)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> tuple[Any, ...]:
        return next(self._left)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        """It holds nothing open."""


class LastMileDeliveryResult(Strict):
    _UNSUPPORTED: ClassVar = dict.fromkeys(
        ("saveAsLayerFile", "saveRouteData"), "Export the tables, or give this result's plan to lmd_gis.save."
    )

    def __init__(
        self, plan: Plan | None, problems: Iterable[Problem], hints: list[str], lines: RouteShapeType, directions: bool
    ) -> None:
        self._plan, self._lines, self._has_directions = plan, lines, directions
        self._messages = [
            (MessageSeverity.Error if each.is_error else MessageSeverity.Warning, str(each)) for each in problems
        ]
        if plan is not None:
            reasons = unassigned_sentences(plan)
            served = f"{plan.summary['assigned']:,} of {counted(plan.summary['orders'], 'order')} are routed."
            self._messages += [(MessageSeverity.Warning, text) for text in (*plan.summary["warnings"], *reasons)]
            self._messages += [(MessageSeverity.Info, text) for text in (served, *hints)]

    @property
    def solveSucceeded(self) -> bool:
        return self._plan is not None

    @property
    def isPartialSolution(self) -> bool:
        return self._plan is not None and self._plan.summary["unassigned"] > 0

    @property
    def plan(self) -> Plan:
        """The way to the rest of lmd-gis: sheets, reasons and project files."""
        if self._plan is None:
            errors = " ".join(text for _, text in self.solverMessages(MessageSeverity.Error)[:3])
            raise RuntimeError(f"The solve failed, so there is no output. {errors}")
        return self._plan

    def solverMessages(self, severity: MessageSeverity = MessageSeverity.All) -> list[list[Any]]:
        wanted = member_of(MessageSeverity, severity)
        return [[kind, text] for kind, text in self._messages if wanted in (kind, MessageSeverity.All)]

    def _output(self, output_type: OutputType) -> tuple[Table, pd.DataFrame]:
        """As ArcGIS has it: with ids, whole numbers as such, and times on the clock with their like in UTC beside."""
        table = _TABLES[member_of(OutputType, output_type).name]
        frame = self.plan[table].copy()
        if table in (DIRECTION_POINTS, DIRECTION_LINES) and not self._has_directions:
            raise ValueError(f"There are no {table.name}. Set returnDirections to True before the solve.")
        for name in frame.columns.intersection(list(table.columns)):
            kind, cells = table.columns[name].kind, cells_of(frame[name])
            if kind in (Kind.WHOLE, Kind.CODE) and frame[name].dtype == float:
                frame[name] = frame[name].astype("Int64")
            elif kind is Kind.MOMENT and name not in table.inputs:
                frame[name] = pd.Series([cell and cell.replace(tzinfo=None) for cell in cells], frame.index, object)
                frame[f"{name}UTC"] = pd.Series([cell and _in_utc(cell) for cell in cells], frame.index, object)
        if table is ROUTES and self._lines is not RouteShapeType.TrueShape:
            is_straight = self._lines is RouteShapeType.StraightLine
            lines = self._straight_lines() if is_straight else [None] * len(frame)
            frame["geometry"] = gpd.GeoSeries(lines, frame.index, crs=frame.crs)
        frame = frame.drop(columns=[name for name in frame if str(name).casefold() == _ID.casefold()])
        frame.insert(0, _ID, np.arange(1, len(frame) + 1))
        return table, frame

    def _straight_lines(self) -> list[Any]:
        orders, visits = self.plan.orders, self.plan.depot_visits
        at_depots = visits.assign(geometry=visits["DepotName"].map(self.plan.depots.set_index("Name").geometry))
        stops = pd.concat([pd.DataFrame(orders[orders["Assigned"] == 1]), at_depots]).sort_values("Sequence")
        points = {name: shapely.get_coordinates(own["geometry"].to_numpy()) for name, own in stops.groupby("RouteName")}
        return [shapely.LineString(points[n]) if len(points.get(n, ())) > 1 else None for n in self.plan.routes["Name"]]

    def count(self, output_type: OutputType) -> int:
        return len(self._output(output_type)[1])

    def fieldNames(self, output_type: OutputType) -> list[str]:
        return ["Shape" if name == "geometry" else name for name in self._output(output_type)[1]]

    def extent(self, output_type: OutputType) -> Extent | None:
        """In longitude and latitude. None if it has no shapes."""
        frame = self._output(output_type)[1]
        return Extent(*frame.total_bounds.tolist()) if "geometry" in frame and frame.geometry.notna().any() else None

    def export(self, output_type: OutputType, output_features: str | Path) -> None:
        table, frame = self._output(output_type)
        for loss in write_layer(frame, table, output_features):
            warnings.warn(str(loss), stacklevel=2)

    def searchCursor(
        self, output_type: OutputType, field_names: Sequence[str] | str, where_clause: str | None = None
    ) -> SearchCursor:
        """`where_clause` is in SQLite's SQL."""
        table, frame = self._output(output_type)
        names = [field_names] if isinstance(field_names, str) else list(field_names)
        names = self.fieldNames(output_type) if names == ["*"] else names
        columns = {str(name).upper(): cells_of(frame[name]) for name in frame if name != "geometry"}
        rows = _rows_where(columns, where_clause) if where_clause else range(len(frame))
        columns["OID@"] = columns[_ID.upper()]
        for token in {name.upper() for name in names} & SHAPE_WRITERS.keys() if "geometry" in frame else ():
            columns[token] = [SHAPE_WRITERS[token](shape) if shape else None for shape in frame.geometry]
        if unknown := [name for name in names if name.upper() not in columns]:
            raise ValueError(f"The output {table.name} has no field {listed(unknown)}. See fieldNames.")
        return SearchCursor(names, [tuple(columns[name.upper()][row] for name in names) for row in rows])


def _in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(tzinfo=None)


def _rows_where(columns: dict[str, list[Any]], clause: str) -> list[int]:
    cells = (
        [cell if isinstance(cell, int | float | None) else str(cell) for cell in each] for each in columns.values()
    )
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute(f"CREATE TABLE output ({', '.join(map(quoted, columns))})")
        database.executemany(f"INSERT INTO output VALUES ({', '.join('?' * len(columns))})", zip(*cells, strict=True))
        try:
            return [number - 1 for (number,) in database.execute(f"SELECT {_ID} FROM output WHERE {clause}")]
        except sqlite3.Error as error:
            raise ValueError(f"The where_clause {clause!r} cannot be read: {error}.") from None
