"""The two windows that an order or a depot has in ArcGIS's older tables."""

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import DEPOTS, ORDERS
from lmd_gis.model.fields import Table
from lmd_gis.model.normalising import find_column, texts_in
from lmd_gis.model.problems import Problem, counted, warning
from lmd_gis.model.settings import SECONDS_IN, Settings
from lmd_gis.model.values.cells import Notation, cell_text, is_null, read_column
from lmd_gis.model.values.dates import When, detect_day_first

_START, _END, _LATENESS, _RANGES = "TimeWindowStart", "TimeWindowEnd", "MaxViolationTime", "TimeWindows"


def convert_windows(table: Table, frame: pd.DataFrame, settings: Settings) -> list[Problem]:
    """In place. An order with one window keeps it in its two fields, and all others go to TimeWindows."""
    names = (_START, _END, _LATENESS) if table is ORDERS else (_START, _END)
    older = pd.DataFrame(index=frame.index)
    for name in names:
        for number, headers in ((1, (f"{name}1", name)), (2, (f"{name}2",))):
            column = find_column(frame.columns, *headers)
            older[f"{name}{number}"] = frame.pop(column).to_numpy(object) if column else None
            if column and number == 1 and table is ORDERS:
                frame[name] = older[f"{name}1"].to_numpy(object, copy=True)
    bounds = [f"{name}{number}" for number in (1, 2) for name in (_START, _END)]
    is_ranged = ~older[bounds if table is DEPOTS else bounds[2:]].map(is_null).astype(bool).all(axis=1).to_numpy()
    if not is_ranged.any():
        return []
    notation = Notation(day_first=detect_day_first(texts_in(older, bounds), settings.earliest_route_start_date))
    read = [read_column(ORDERS.inputs[_START], older[name], notation) for name in bounds]
    notes = [
        Problem(f'"{cell_text(older[name].iloc[row])}" {fault}', table.name, row + 1, name)
        for name, (_, faults) in zip(bounds, read, strict=True)
        for row, fault in faults.items()
        if is_ranged[row]
    ]
    moments = list(zip(*(values for values, _ in read), strict=True))
    texts = ["; ".join(filter(None, (_range_text(*each[:2]), _range_text(*each[2:])))) or None for each in moments]
    frame[_RANGES] = np.where(is_ranged, np.array(texts, object), frame.get(_RANGES))
    if table is ORDERS:
        for name in frame.columns.intersection([_START, _END]):
            frame[name] = np.where(is_ranged, None, frame[name])
        notes += _join_lateness(frame, older, is_ranged, settings)
    return notes


def _range_text(start: When | None, end: When | None) -> str:
    first, last = ("" if bound is None else bound.isoformat() for bound in (start, end))
    return f"{first} to {last}" if first and last else f"after {first}" if first else last and f"before {last}"


def _join_lateness(
    orders: pd.DataFrame, older: pd.DataFrame, has_second: np.ndarray, settings: Settings
) -> list[Problem]:
    """An order has one limit for all its windows, so it takes the stricter of those whose windows have an end."""
    notation, limits, notes = Notation(SECONDS_IN[settings.time_units]), [], []
    for number in (1, 2):
        name = f"{_LATENESS}{number}"
        values, faults = read_column(ORDERS.inputs[_LATENESS], older[name], notation)
        notes += [
            Problem(f'"{cell_text(older[name].iloc[row])}" {fault}', ORDERS.name, row + 1, name)
            for row, fault in faults.items()
            if has_second[row]
        ]
        has_end = ~older[f"{_END}{number}"].map(is_null).to_numpy(bool)
        limits.append(np.where(has_end, np.where(np.isnan(values), np.inf, values), np.nan))
    stricter = np.fmin(*limits)
    orders[_LATENESS] = np.where(has_second, np.where(stricter < np.inf, stricter, np.nan), older[f"{_LATENESS}1"])
    if len(rows := np.flatnonzero(has_second & (stricter < np.fmax(*limits)))):
        message = (
            f"It differs between the two windows of {counted(len(rows), 'order')}, as in row {rows[0] + 1}. "
            "The stricter holds for both."
        )
        notes.append(warning(message, ORDERS.name, _LATENESS))
    return notes
