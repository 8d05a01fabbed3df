"""Reading the two settings that speak of a user's own columns: `columns` and `quantity_names`."""

import ast
import contextlib
import difflib
import tomllib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import QUANTITIES, TABLES
from lmd_gis.model.column_targets import MAY_REPEAT, UNUSED, targets_of
from lmd_gis.model.fields import Table, header_key
from lmd_gis.model.problems import listed


def _parsed(value: Any) -> Any:
    """A list or a table may be typed as text, in TOML's way or in JSON's."""
    if isinstance(value, str) and value.lstrip().startswith(("[", "{")):
        with contextlib.suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {value}")["value"]
        with contextlib.suppress(ValueError, SyntaxError, TypeError):
            return ast.literal_eval(value.strip())
    return value


def read_quantity_names(value: Any) -> tuple[str, ...] | None:
    names = _parsed(value)
    if isinstance(names, str) and not names.lstrip().startswith(("[", "{")):
        names = names.split(",")
    if not isinstance(names, list | tuple | np.ndarray | pd.Index) or not all(isinstance(name, str) for name in names):
        raise ValueError('is not a list of names. Write it as ["parcels", "kg"].')
    if len(names) > len(QUANTITIES):
        raise ValueError(f"has {len(names)} names, and there are {len(QUANTITIES)} quantities. Remove some.")
    return tuple(str(name).strip() for name in names) or None


def read_columns(value: Any) -> dict[str, dict[str, str]] | None:
    given = _parsed(value)
    if not isinstance(given, Mapping) or not all(isinstance(each, Mapping) for each in given.values()):
        raise ValueError('is not a table of columns for each table. Write it as { Orders = { "Order #" = "Name" } }.')
    tables = {header_key(table.name): table for table in TABLES}
    columns: dict[str, dict[str, str]] = {}
    for name, chosen in given.items():
        if (table := tables.get(header_key(name))) is None:
            raise ValueError(f"names the unknown table {name}. Use {listed((each.name for each in TABLES), 'or')}.")
        fields = columns.setdefault(table.name, {})
        for header, field in chosen.items():
            fields[str(header)] = target = _target(table, header, field)
            if target not in MAY_REPEAT and len(twins := [each for each in fields if fields[each] == target]) > 1:
                raise ValueError(f'reads both "{twins[0]}" and "{twins[1]}" as {target}. Keep one.')
    return {name: fields for name, fields in columns.items() if fields} or None


def _target(table: Table, header: object, field: object) -> str:
    targets = {header_key(name): name for name in (*targets_of(table), UNUSED)}
    if isinstance(field, str) and header_key(field) in targets:
        return targets[header_key(field)]
    if header_key(header) in targets:
        remedy = "Write the column's header first, and then the field."
    elif close := difflib.get_close_matches(header_key(field), targets, len(targets), 0.7):
        # Of numbered fields, which are all equally close, the first is meant.
        remedy = f"Did you mean {targets[min(key for key in close if key[:-1] == close[0][:-1])]}?"
    else:
        remedy = 'Name a field, or write "" to leave the column unused.'
    raise ValueError(f'reads "{header}" as {field}, which is no field of {table.name}. {remedy}')
