"""All that is known of a project before it is solved."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import POINT_BARRIERS
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Problem
from lmd_gis.model.project import Project
from lmd_gis.streets.addresses import Match
from lmd_gis.streets.barriers import Roadway
from lmd_gis.streets.locating import Locator, location_fields
from lmd_gis.streets.source import Streets


@dataclass(frozen=True, eq=False)
class Survey:
    """Without usable streets it has no locator, roadway or places."""

    project: Project
    day: Day
    problems: tuple[Problem, ...]
    streets: Streets | None = None
    locator: Locator = None  # type: ignore[assignment]
    roadway: Roadway = None  # type: ignore[assignment]
    places: dict[Table, np.ndarray] = field(default_factory=dict)  # a PLACE for each order and depot
    matches: dict[Table, dict[int, Match]] = field(default_factory=dict)  # by row, for those with only an address

    @property
    def is_located(self) -> bool:
        return bool(self.places)

    @cached_property
    def locations(self) -> dict[Table, pd.DataFrame]:
        """The location fields of the three point tables."""
        places = self.places | {POINT_BARRIERS: self.roadway.barrier_places}
        return {table: location_fields(self.roadway.network, self.day[table], found) for table, found in places.items()}
