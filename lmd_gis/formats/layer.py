"""What every reader returns."""

from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.fields import Table, header_key
from lmd_gis.model.problems import InputError, Problem
from lmd_gis.model.values.cells import Notation


@dataclass(frozen=True, eq=False)
class Layer:
    """One table as its file has it, before any header or value is interpreted."""

    name: str
    frame: pd.DataFrame
    notation: Notation = field(default_factory=Notation)
    is_dbf: bool = False
    notes: tuple[Problem, ...] = ()
    is_esri: bool = False  # from a geodatabase or Esri JSON


def table_named(name: str) -> Table | None:
    return next((table for table in TABLES if header_key(table.name) == header_key(name)), None)


def file_error(path: Path, message: str) -> InputError:
    return InputError([Problem(message, path.name)])
