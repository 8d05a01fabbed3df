"""A project's tables as planning reads them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from lmd_gis.model.catalogue import ROUTE_RENEWALS, ROUTES
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Problem
from lmd_gis.model.settings import Settings


class Window(NamedTuple):
    """When a vehicle may arrive. An open end is infinite."""

    opens: float
    due: float  # later is late
    deadline: float  # later is forbidden


ANY_TIME = Window(-math.inf, math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class Day:
    """Each table has the project's rows and every input field, with defaults filled in and bad values null.

    Spans are in seconds, distances in metres, and moments in seconds since 1970. Further columns:

    - `fault`, in all: what is wrong with the row, or None;
    - `x`, `y` and `zone` (the time zone), in point tables; `shape`, in the other tables with shapes;
    - `zone` and `active` (whether it holds on this working day), in the barrier tables;
    - `start` and `zone`, in Routes; `opening`, if its depot is shut whenever it may start, and it starts then;
    - `excluded`, in Routes and Orders;
    - `windows`, in Orders and Depots: one `Window` or more, in turn. They are what binds; the fields only span them;
    - in Orders, the row of the `partner` and of the `pair`, or -1, and whether it `collects` the pair's goods;
    - in Routes, whether it `has_left` and `is_finished`, its `trip`, and its `stated_start` before `now` moved it;
    - in Orders, whether it `is_done`, the row of Routes that is its `carrier` or -1, and its `usual` route's name.
    """

    tables: dict[Table, pd.DataFrame]
    settings: Settings
    problems: tuple[Problem, ...]
    working_day: tuple[float, float] | None  # from the first start of any route to the last end that any may reach
    time_zone: str  # of most points
    now: float | None = None

    def __getitem__(self, table: Table) -> pd.DataFrame:
        return self.tables[table]

    @cached_property
    def depots_in_use(self) -> set[str]:
        """The names of those at which a route that is not excluded starts, ends or may reload."""
        routes, renewals = self[ROUTES][~self[ROUTES]["excluded"]], self[ROUTE_RENEWALS]
        reloading = renewals["DepotName"][renewals["RouteName"].isin(routes["Name"])]
        return {*routes["StartDepotName"], *routes["EndDepotName"], *reloading} - {None}
