"""A project's tables as planning reads them."""

from dataclasses import dataclass

import pandas as pd

from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Problem
from lmd_gis.model.settings import Settings


@dataclass(frozen=True, eq=False)
class Day:
    """Each table has the project's rows and every input field, with defaults filled in and bad values null.

    Spans are in seconds, distances in metres, and moments in seconds since 1970. Further columns:

    - `fault`, in all: what is wrong with the row, or None;
    - `x`, `y` and `zone` (the time zone), in point tables; `shape`, in the other tables with shapes;
    - `start` and `zone`, in Routes;
    - `excluded`, in Routes and Orders.
    """

    tables: dict[Table, pd.DataFrame]
    settings: Settings
    problems: tuple[Problem, ...]

    def __getitem__(self, table: Table) -> pd.DataFrame:
        return self.tables[table]
