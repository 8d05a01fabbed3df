"""How far a day has come, as its tables say. It needs no checking of them, so it never lags behind an edit."""

from datetime import datetime
from functools import cached_property

import numpy as np

from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.fields import Table
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.normalising import live_columns
from lmd_gis.model.project import Project
from lmd_gis.model.values.cells import Notation, read_column


class LiveView:
    """Each array is by row of its table. Without `now` nothing has happened."""

    def __init__(self, project: Project) -> None:
        self.project, self.is_on = project, project.settings.now is not None

    def _read(self, table: Table, name: str) -> np.ndarray:
        frame, field = self.project[table], table.live_fields[name]
        if header := live_columns(table, frame, self.project.settings).get(name):
            return read_column(field, frame[header], Notation())[0]
        return np.full(len(frame), np.nan if field.kind.is_numeric else None)

    @cached_property
    def outcomes(self) -> np.ndarray:
        return self._read(ORDERS, "Outcome")

    @cached_property
    def is_done(self) -> np.ndarray:
        return ~np.isnan(self.outcomes)

    @cached_property
    def has_failed(self) -> np.ndarray:
        return self.outcomes == Outcome.FAILED

    @cached_property
    def is_reported(self) -> np.ndarray:
        return self.is_done & (self._read(ORDERS, "IsAssumed") != 1)

    @cached_property
    def planned_departures(self) -> np.ndarray:
        """Seconds since 1970, as the plan had them when the vehicle was loaded."""
        moments = self._read(ORDERS, "PlannedDepartTime").tolist()
        return np.array(
            [each.timestamp() if isinstance(each, datetime) and each.tzinfo else np.nan for each in moments]
        )

    @cached_property
    def has_left(self) -> np.ndarray:
        return self._read(ROUTES, "ActualStartTime").astype(bool)

    @cached_property
    def is_finished(self) -> np.ndarray:
        return self._read(ROUTES, "ActualEndTime").astype(bool)

    @cached_property
    def was_stopped(self) -> np.ndarray:
        """Its end was reported, as that of a breakdown is, and not taken from the plan."""
        return self.is_finished & (self._read(ROUTES, "IsAssumed") == 0)
