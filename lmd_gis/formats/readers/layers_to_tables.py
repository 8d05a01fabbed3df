"""From layers as read to a project's tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from lmd_gis.formats import dbf_nulls
from lmd_gis.formats.layer import Layer
from lmd_gis.formats.readers import older_arcgis_tables
from lmd_gis.formats.readers.arcgis_units import (
    SIGNS_SAY_MILES,
    come_from_arcgis,
    lie_where_signs_are_in_miles,
    unit_warnings,
)
from lmd_gis.formats.readers.cut_quantities import doubts_on_quantities
from lmd_gis.model.catalogue import ORDERS, ROUTES, OrderRule
from lmd_gis.model.columns.guessing import is_output
from lmd_gis.model.columns.reading import DayReader
from lmd_gis.model.columns.rows import TOTAL
from lmd_gis.model.fields import Kind, Table
from lmd_gis.model.normalising import LONGITUDE, tidy_table, with_proper_headers
from lmd_gis.model.problems import Alarm, Problem, listed, warning
from lmd_gis.model.settings import DEFAULTS, Settings
from lmd_gis.model.shapefile_names import looks_cut, restore_names, restored_warnings
from lmd_gis.model.stated_spans import with_spans_as_given
from lmd_gis.model.values.cells import Notation, cell_text, read_column


def cut_names_of(table: Table, layer: Layer, is_older: bool) -> dict[str, str]:
    if not (layer.is_dbf or looks_cut(table, layer.frame)):
        return {}
    fields = older_arcgis_tables.older_fields(table, layer.frame.columns) if is_older else list(table.columns.values())
    return restore_names(fields, dbf_nulls.without_false_dates(layer.frame))


def holds_older_tables(layers: Mapping[Table, Layer]) -> bool:
    return any(
        older_arcgis_tables.is_older(layer.frame.columns)
        or (table is ORDERS and layer.is_dbf and "SpecialtyN" in layer.frame)
        for table, layer in layers.items()
    )


def interpret(
    layers: Mapping[Table, Layer],
    settings: Settings,
    others: Mapping[Table, pd.DataFrame] | None = None,
    states_distance_units: bool = False,
) -> tuple[dict[Table, pd.DataFrame], list[Problem]]:
    """Tidy tables, with a warning for each thing assumed. `others` are those of the day that they are to join."""
    notes = [note for layer in layers.values() for note in layer.notes]
    is_older, frames, restored = holds_older_tables(layers), {}, {}
    for table, layer in layers.items():
        frame = dbf_nulls.without_false_dates(layer.frame) if layer.is_dbf else layer.frame
        chosen = (settings.columns or {}).get(table.name, {})
        if names := {cut: whole for cut, whole in cut_names_of(table, layer, is_older).items() if cut not in chosen}:
            notes += restored_warnings(table, names)
            restored[table] = list(names.values())
        frames[table] = frame = with_proper_headers(table, frame.rename(columns=names))
        if _ends_in_totals(table, frame):
            frames[table] = frame.iloc[:-1]
            notes.append(warning(f'Its last row, "{frame["Name"].iloc[-1]}", holds sums and was skipped.', table.name))
    if is_older:
        frames, more = older_arcgis_tables.convert(frames, settings)
        notes += more
    reader = DayReader(settings, others or {})
    reader.read_all(frames, {table: layer.notation for table, layer in layers.items()})
    frames, notes, settings = reader.frames, notes + reader.notes, reader.settings
    dated = _dated_by_its_routes(settings, frames.get(ROUTES))
    for table, frame in frames.items():
        if table in layers and layers[table].is_dbf:
            frame, more = dbf_nulls.without_false_zeros(table, frame)
            notes += more + _warn_of_dates(table, frame)
        tidy = tidy_table(table, frame, dated, layers[table].notation if table in layers else None)
        frames[table] = reader.marked(with_spans_as_given(table, tidy, frame))
    if not states_distance_units and settings.distance_units == DEFAULTS["distance_units"]:
        doubts = unit_warnings(frames, settings)
        if doubts and (is_older or come_from_arcgis(layers.values())):
            notes += doubts
        elif doubts and lie_where_signs_are_in_miles([*frames.values(), *(others or {}).values()]):
            notes += unit_warnings(frames, settings, SIGNS_SAY_MILES)
    orders = frames.get(ORDERS, pd.DataFrame())
    # Our own exports keep each quantity's number.
    if ORDERS in restored and not is_output(ORDERS, orders):
        notes += doubts_on_quantities(
            restored[ORDERS], orders, {**(others or {}), **frames}.get(ROUTES, pd.DataFrame())
        )
    if (
        not is_older
        and len(orders)
        and "AssignmentRule" in orders
        and (orders["AssignmentRule"] == OrderRule.UNASSIGN).all()
    ):
        message = (
            "Every order has rule 3, which leaves it unassigned. In ArcGIS's older VRP tables 3 meant free: empty it."
        )
        notes.append(warning(message, ORDERS.name, "AssignmentRule"))
    return frames, notes


def _dated_by_its_routes(settings: Settings, routes: pd.DataFrame | None) -> Settings:
    """For telling the day from the month in 1/5/2027."""
    if settings.earliest_route_start_date or routes is None or "EarliestStartDate" not in routes:
        return settings
    dates = set(read_column(ROUTES.inputs["EarliestStartDate"], routes["EarliestStartDate"], Notation())[0]) - {None}
    return settings.replace(earliest_route_start_date=dates.pop()) if len(dates) == 1 else settings


def _ends_in_totals(table: Table, frame: pd.DataFrame) -> bool:
    """A spreadsheet's row of sums would otherwise be planned as one more order or van."""
    if len(frame) < 3 or "Name" not in frame or not TOTAL.fullmatch(cell_text(frame["Name"].iloc[-1]).strip()):
        return False
    numeric = [field for field in (*table.fields, LONGITUDE) if field.kind.is_numeric and field.name in frame]
    columns = (read_column(field, frame[field.name], Notation())[0] for field in numeric)
    return any(values[-1] > 0 and np.isclose(np.nansum(values[:-1]), values[-1]) for values in columns)


def _warn_of_dates(table: Table, frame: pd.DataFrame) -> list[Problem]:
    moments = [field.name for field in table.fields if field.kind is Kind.MOMENT and field.name in frame]
    texts = {name: frame[name].dropna().astype(str) for name in moments}
    bare = [
        name
        for name, cells in texts.items()
        if len(cells) and cells.str.fullmatch(r"\d{4}-\d\d-\d\d( 00:00:00)?").all()
    ]
    message = f"A shapefile's date field has lost the time of day of {listed(bare)}. Store times as text."
    return [Alarm(message, table.name)] if bare else []
