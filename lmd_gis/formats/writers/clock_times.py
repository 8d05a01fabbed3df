"""Instants as a spreadsheet holds them: on a clock, with no offset."""

from collections.abc import Sequence
from datetime import date, datetime, time
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.fields import Kind, Table
from lmd_gis.model.plan import Plan
from lmd_gis.model.values.cells import none_where
from lmd_gis.model.values.time_zones import instant, zone_named, zone_names


class Clocks:
    """The clocks on which a plan's tables are read again: each place's own, or UTC if the settings say so."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.is_utc = plan.project.settings.time_zone_for_time_fields == "utc"
        found = () if self.is_utc else {*_zones_of(plan.orders), *_zones_of(plan.depots)}
        self._zones = sorted(filter(None, found)) or ["UTC"]

    def without_offsets(self, table: Table) -> pd.DataFrame:
        """The plan's table. A time that would be read again as another instant is ISO 8601 text instead."""
        frame = self.plan[table].copy()
        own_zones = _zones_of(frame) if len(self._zones) > 1 else [None] * len(frame)
        zones = [[zone] if zone else self._zones for zone in own_zones]
        own_columns = self.plan.project._own_columns.get(table.name, ())
        for name, field in table.columns.items():
            if field.kind is Kind.MOMENT and name in frame and name not in own_columns:
                on_clock = _input_on_clock if name in table.inputs else _result_on_clock
                cells = [
                    on_clock(cell, its_zones) if isinstance(cell, date) and cell is not pd.NaT else cell
                    for cell, its_zones in zip(frame[name].tolist(), zones, strict=True)
                ]
                frame[name] = pd.Series(cells, frame.index, object)
        return frame


def _zones_of(frame: pd.DataFrame) -> list[str | None]:
    """None for a row that is no point."""
    shapes = frame["geometry"].to_numpy() if hasattr(frame, "crs") else np.full(len(frame), None)
    points = none_where((shapely.get_type_id(shapes) != 0) | shapely.is_empty(shapes), shapes)
    return zone_names(shapely.get_x(points), shapely.get_y(points))


def _on_clock(moment: datetime, zone: str) -> datetime | None:
    """None in the hour that a clock change repeats, the second time round."""
    clock = moment.astimezone(zone_named(zone)).replace(tzinfo=None, fold=0)
    return clock if instant(clock, None, zone) == moment.timestamp() else None


def _input_on_clock(moment: date, zones: Sequence[str]) -> Any:
    """A spreadsheet cannot tell midnight from a date alone, which as an end means the end of that day."""
    if not isinstance(moment, datetime):
        return moment.isoformat()
    clocks = {_on_clock(moment, zone) for zone in zones} if moment.tzinfo else {moment}
    clock = clocks.pop()
    return moment.isoformat() if clocks or clock is None or clock.time() == time() else clock


def _result_on_clock(moment: date, zones: Sequence[str]) -> Any:
    """A result has the offset of its place, which tells which of several zones that is."""
    if not isinstance(moment, datetime) or moment.tzinfo is None:
        return moment
    own = (zone for zone in zones if moment.astimezone(zone_named(zone)).utcoffset() == moment.utcoffset())
    return _on_clock(moment, next(own, zones[0])) or moment.isoformat()
