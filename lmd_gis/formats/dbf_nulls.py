"""Undoing what a .dbf does to nulls, which it stores as zeros and as a false date."""

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import LOCATION, ROUTES
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Problem, listed, warning
from lmd_gis.model.values.dates import NO_DATE

_LIMITS = ("Capacity_", "Max", "OvertimeStartTime")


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
