"""Columns of any type: as the few types that GIS files have, and back again."""

import json
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple
from uuid import UUID

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.values.cells import cell_text, is_null
from lmd_gis.model.values.dates import END_OF_DAY

Description = dict[str, Any]
_UNREADABLE = (ValueError, TypeError, KeyError, ArithmeticError, shapely.errors.ShapelyError)
_TRUTHS = {"True": True, "False": False, "1": True, "0": False}


class _CellType(NamedTuple):
    classes: Any
    from_text: Callable[[str], Any]
    to_text: Callable[[Any], str] = cell_text


def _moment(text: str) -> datetime:
    stamp = pd.Timestamp(text)
    return stamp if stamp.nanosecond else stamp.to_pydatetime()


# The names are written in project files. A class comes before its base classes.
_CELL_TYPES = {
    "boolean": _CellType(bool | np.bool_, _TRUTHS.__getitem__),
    "span": _CellType(timedelta | np.timedelta64, pd.Timedelta, lambda span: str(pd.Timedelta(span))),
    "integer": _CellType(int | np.integer, int),
    "real": _CellType(float | np.floating, float),
    "datetime": _CellType(datetime, _moment),
    "date": _CellType(date, date.fromisoformat),
    "time": _CellType(time, lambda text: END_OF_DAY if text == cell_text(END_OF_DAY) else time.fromisoformat(text)),
    "decimal": _CellType(Decimal, Decimal),
    "uuid": _CellType(UUID, UUID),
    "bytes": _CellType(bytes, bytes.fromhex, bytes.hex),
    "shape": _CellType(shapely.Geometry, shapely.from_wkt, lambda shape: shapely.to_wkt(shape, rounding_precision=-1)),
    "json": _CellType(list | dict, json.loads, lambda value: json.dumps(value, ensure_ascii=False, default=str)),
    "text": _CellType(object, str),
}


def cells_of(column: pd.Series | pd.Index) -> list[Any]:
    """With None for every kind of null. Blank text stays text."""
    return [cell if isinstance(cell, str) or not is_null(cell) else None for cell in column.tolist()]


def type_names(cells: list[Any]) -> dict[type, str]:
    """The name of each type of cell that occurs."""
    return {
        found: next(name for name, cell_type in _CELL_TYPES.items() if issubclass(found, cell_type.classes))
        for found in set(map(type, cells)) - {type(None)}
    }


def as_texts(cells: list[Any]) -> list[str | None]:
    writers = {found: _CELL_TYPES[name].to_text for found, name in type_names(cells).items()}
    return [None if cell is None else writers[type(cell)](cell) for cell in cells]


def describe(column: pd.Series | pd.Index) -> Description:
    """What `restored` needs to know, as JSON."""
    cells = cells_of(column)
    names = type_names(cells)
    description: Description = {"dtype": str(column.dtype), "cells": next(iter(names.values()), "text")}
    if len(set(names.values())) > 1:
        description["cells"] = [names.get(type(cell), "text") for cell in cells]
    if isinstance(column.dtype, pd.CategoricalDtype):
        categories = column.dtype.categories
        description["categories"] = describe(categories) | {"values": as_texts(cells_of(categories))}
        description["ordered"] = bool(column.dtype.ordered)
    return description


def restored(stored: pd.Series, description: Description) -> pd.Series:
    """The column as it was described. What another program has put in since, and does not fit, stays as it is."""
    if stored.dtype != object and str(stored.dtype) == description["dtype"]:
        return stored
    names = description["cells"]
    if isinstance(names, str) or len(names) != len(stored):
        names = [names if isinstance(names, str) else "text"] * len(stored)
    cells = [_restored_cell(cell, name) for cell, name in zip(cells_of(stored), names, strict=True)]
    column = pd.Series(cells, stored.index, object)
    with suppress(*_UNREADABLE, ImportError):
        typed = _with_dtype(column, description)
        if description["dtype"].startswith("period") or cells_of(typed) == cells:
            return typed
    return column


def _restored_cell(cell: Any, name: str) -> Any:
    if cell is not None and name != "text":
        with suppress(*_UNREADABLE):
            return _CELL_TYPES[name].from_text(cell_text(cell))
    return cell


def _with_dtype(column: pd.Series, description: Description) -> pd.Series:
    if "categories" not in description:
        return column.astype(description["dtype"])
    categories = restored(pd.Series(description["categories"]["values"], dtype=object), description["categories"])
    if not column.dropna().isin(categories).all():
        return column
    return column.astype(pd.CategoricalDtype(pd.Index(categories), description["ordered"]))
