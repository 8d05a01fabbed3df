"""Undoing what a .dbf does to a table: names cut to ten characters, and zeros in place of nulls."""

import re
from collections import defaultdict
from itertools import permutations

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import LOCATION, ROUTES
from lmd_gis.model.cells import Notation, read_column
from lmd_gis.model.dates import NO_DATE
from lmd_gis.model.fields import Field, Kind, Table, header_key
from lmd_gis.model.problems import Problem, listed, warning

NAME_LENGTH = 10
_CLASHED = re.compile(r"(.{8})(?:_(\d)|(\d\d))")
_LIMITS = ("Capacity_", "Max", "OvertimeStartTime")


def clash_groups(fields: list[Field]) -> dict[str, list[Field]]:
    """The long-named fields, by the name that they are cut to."""
    groups = defaultdict(list)
    for field in fields:
        if len(field.name) > NAME_LENGTH:
            groups[field.name[:NAME_LENGTH].casefold()].append(field)
    return groups


def restore_names(fields: list[Field], frame: pd.DataFrame) -> dict[str, str]:
    """The full name for each cut one: in the order of the fields, unless the values say otherwise."""
    whole = {header_key(field.name) for field in fields}
    headers = [header for header in frame.columns if header_key(header) not in whole]
    restored: dict[str, str] = {}
    for stem, group in clash_groups(fields).items():
        members = [header for header in headers if header.casefold() == stem]
        if members and len(group) > 1:
            clashes = [h for h in headers if (match := _CLASHED.fullmatch(h)) and match[1].casefold() == stem[:8]]
            members += sorted(clashes, key=lambda header: int(header[8:].lstrip("_")))[: len(group) - 1]
        if members:
            choices = permutations(group, len(members)) if len(group) <= 3 else [tuple(group[: len(members)])]
            best = min(choices, key=lambda choice: _misfit(frame, list(zip(choice, members, strict=True))))
            restored |= {header: field.name for header, field in zip(members, best, strict=True)}
    return restored


def _misfit(frame: pd.DataFrame, pairs: list[tuple[Field, str]]) -> float:
    """How much the values speak against reading some columns as some fields."""
    count, values = 0.0, {}
    for field, header in pairs:
        values[field.name], faults = read_column(field, frame[header], Notation())
        count += len(faults) + 0.5 * (field.kind is Kind.TEXT and frame[header].dtype.kind in "fiu")
    starts, ends = (
        next((v for name, v in values.items() if name.startswith(f"TimeWindow{end}")), None) for end in ("Start", "End")
    )
    if starts is not None and ends is not None:
        count += sum(str(start) > str(end) for start, end in zip(starts, ends, strict=True) if start and end)
    elif starts is not None and any(header.casefold() == "maxviolati" for header in frame.columns):
        # A limit on lateness only makes sense with an end.
        count += 0.25
    return count


def without_false_dates(frame: pd.DataFrame) -> pd.DataFrame:
    false = (NO_DATE.isoformat(), f"{NO_DATE.isoformat()}T00:00:00", NO_DATE.strftime("%Y/%m/%d"))
    texts = [name for name in frame.columns if name != "geometry" and frame[name].dtype.kind in "OM"]
    return frame.assign(
        **{name: frame[name].astype(object).where(~frame[name].astype(str).isin(false), None) for name in texts}
    )


def without_false_zeros(table: Table, frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Problem]]:
    """For a frame with proper headers."""
    zeros = {name: (frame[name] == 0).to_numpy(bool) for name in table.inputs if name in frame}
    never = np.zeros(len(frame), bool)
    false = {}
    for name, is_zero in zeros.items():
        field = table.inputs[name]
        if field.kind.is_temporal or (field.kind.is_numeric and not field.allows(0)):
            false[name] = is_zero
        elif table is ROUTES and name.startswith(_LIMITS):
            false[name] = is_zero & is_zero.all()
        elif name == "Bearing":
            false[name] = frame[name].notna().to_numpy() & zeros.get("BearingTol", never)
        elif field in LOCATION:
            false[name] = is_zero & zeros.get("SourceID", never)
    false = {name: rows for name, rows in false.items() if rows.any()}
    if not false:
        return frame, []
    message = f"A .dbf stores an empty number as 0, so 0 was read as empty in {listed(false, most=40)}."
    return frame.assign(**{name: frame[name].where(~rows) for name, rows in false.items()}), [
        warning(message, table.name)
    ]
