"""The analysis: its inputs, and solving them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from lmd_gis import api
from lmd_gis.formats.readers.arcgis_units import unit_warnings
from lmd_gis.formats.readers.layers_to_tables import interpret
from lmd_gis.model.catalogue import ORDERS, TABLE_NAMED, TABLES, Status
from lmd_gis.model.editing import with_table_added
from lmd_gis.model.problems import InputError, Problem, counted, listed, raise_errors
from lmd_gis.model.project import Project
from lmd_gis.nax.enums import LastMileDeliveryInputDataType as InputType
from lmd_gis.nax.enums import member_of
from lmd_gis.nax.inputs import FieldMapping, InputTable, InsertCursor
from lmd_gis.nax.networks import network_of
from lmd_gis.nax.properties import Properties
from lmd_gis.nax.result import LastMileDeliveryResult
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.streets.source import Streets

_UNLOCATED = (Status.NOT_LOCATED, Status.ON_A_CLOSED_STREET)
_UNCLUSTERED = (
    'ArcGIS aims at clustered routes, and these are the cheapest. For compact ones, set overrides = {"tidiness": 0.3}.'
)


class LastMileDelivery(Properties):
    """`in_network` is a street file, or `Streets`."""

    def __init__(self, in_network: Streets | str | Path) -> None:
        super().__init__()
        self._source, self._network = in_network, network_of(in_network)
        self._inputs = {kind: InputTable(TABLE_NAMED[kind.name]) for kind in InputType}

    @property
    def networkDataSource(self) -> Any:
        return self._source

    def _input(self, input_type: InputType) -> InputTable:
        return self._inputs[member_of(InputType, input_type)]

    def count(self, input_type: InputType) -> int:
        return len(self._input(input_type))

    def fieldNames(self, input_type: InputType, use_location_fields: bool = False) -> list[str]:
        return self._input(input_type).field_names(use_location_fields)

    def addFields(self, input_type: InputType, field_description: Iterable[Sequence[Any]]) -> None:
        """Each is a name, and then any of type, alias, length and default."""
        for name, *others in field_description:
            self._input(input_type).add_field(name, *others[:4])

    def fieldMappings(
        self,
        input_type: InputType,
        use_location_fields: bool = False,
        list_candidate_fields: Iterable[Any] | None = None,
    ) -> dict[str, FieldMapping]:
        """Candidates are names, or objects that have one."""
        others = [getattr(field, "name", field) for field in list_candidate_fields or ()]
        return {name: FieldMapping(name) for name in (*self.fieldNames(input_type, use_location_fields), *others)}

    def load(
        self,
        input_type: InputType,
        features: Any,
        field_mappings: Mapping[str, FieldMapping] | None = None,
        append: bool = True,
        max_features: int | None = None,
    ) -> None:
        """From a file, a layer inside a geodatabase or GeoPackage, or a DataFrame."""
        table = self._input(input_type)
        table.add(table.loaded(features, field_mappings, max_features), append)

    def insertCursor(self, input_type: InputType, field_names: Sequence[str], append: bool = True) -> InsertCursor:
        table = self._input(input_type)
        table.add(cursor := InsertCursor(table, field_names), append)
        return cursor

    def solve(self) -> LastMileDeliveryResult:
        """A solve that fails has a result too, whose messages say why."""
        shown = self.routeShapeType, self.returnDirections
        try:
            project = self._project()
            located = api.shared_planner().locate(project)
            raise_errors([*located.problems, *self._unlocated(located)])
            plan = api.solve(project, **self._search())
        except InputError as error:
            return LastMileDeliveryResult(None, error.problems, [], *shown)
        is_spread = plan.summary["routes_used"] > 1 and not plan.project.settings.tidiness
        return LastMileDeliveryResult(plan, [], [_UNCLUSTERED] * is_spread, *shown)

    def _project(self) -> Project:
        settings, streets = self._settings(), self._network
        if isinstance(streets, Streets):
            project = Project(settings=settings, streets=streets)
        else:
            project = Project(settings=settings.replace(streets=streets))
        tables, notes = [each.table for each in self._inputs.values()], list[Problem]()
        # Tables are read together where they can be, since one can tell how another's dates and units are meant.
        for parts in zip_longest(*(each.layers() for each in self._inputs.values())):
            layers = {table: layer for table, layer in zip(tables, parts, strict=True) if layer}
            others = {table: project[table] for table in TABLES if len(project[table])}
            frames, assumed = interpret(layers, project.settings, others, states_distance_units=True)
            notes += assumed
            for table, frame in frames.items():
                project = with_table_added(project, table, frame)
        if not self._states_distance_units():
            notes += [
                replace(each, field="distanceUnits")
                for each in unit_warnings({t: project[t] for t in TABLES}, settings)
            ]
        return project.replace(_notes=(*project._notes, *notes))

    def _unlocated(self, located: LocatedDay) -> list[Problem]:
        if self.ignoreInvalidLocations or not located.is_located:
            return []
        is_lost = np.isin(located.shown_locations(ORDERS)["Status"], _UNLOCATED) & ~located.day[ORDERS]["excluded"]
        names = located.day[ORDERS]["Name"][is_lost].tolist()
        message = (
            f"{counted(len(names), 'order')} could not be located on an open street within "
            f"{located.day.settings.search_tolerance:,.0f} m: {listed(names, most=10)}. Raise searchTolerance, which "
            "in ArcGIS is 5 km or more, or set ignoreInvalidLocations to plan the others."
        )
        return [Problem(message, ORDERS.name)] if names else []
