"""A broken rule with what its words and its remedy read: the route, the order, and the figures in the day's units."""

import math
from typing import Any

import numpy as np

from lmd_gis.model.catalogue import ROUTES
from lmd_gis.model.editing import set_cells
from lmd_gis.model.fields import Table
from lmd_gis.model.project import Project
from lmd_gis.planning.prepare.depot_use import depots_with_hours
from lmd_gis.planning.prepare.solver_input import MINUTE
from lmd_gis.planning.reasons.wording import Wording
from lmd_gis.solver.evaluator.violations import Violation


class Breach:
    """What concerns an order may be read only if the violation names one."""

    def __init__(self, wording: Wording, violation: Violation, vehicle: int) -> None:
        self.wording, self.prepared, self.project = wording, wording.prepared, wording.prepared.located.project
        self.span, self.length = wording.span, wording.length
        _, self._order, self.needed, self.allowed, self.which = violation
        self.excess = self.needed - self.allowed
        self.vehicle, self.route_row = vehicle, int(self.prepared.route_rows[vehicle])
        self.route = self.prepared.day[ROUTES].iloc[self.route_row]
        self.name = "its depot" if self._order is None else self.prepared.order_names[self._order]
        self.zone = self.route["zone"] if self._order is None else wording.zone_of(self._order)

    @property
    def order(self) -> int:
        assert self._order is not None
        return self._order

    @property
    def order_row(self) -> int:
        return int(self.prepared.order_rows[self.order])

    @property
    def given(self) -> np.void:
        return self.prepared.instance.orders[self.order]

    @property
    def depot_row(self) -> int | None:
        """Of the depot whose hours are broken."""
        return depots_with_hours(self.prepared.day)[self.which - 1] if self.which else None

    @property
    def may_reload(self) -> bool:
        own = self.prepared.instance.vehicles[self.vehicle]
        return bool(own["end_renewal"] > own["first_renewal"])

    @property
    def missing_specialties(self) -> list[str]:
        return self.wording.missing_specialties(self.order, self.vehicle)

    @property
    def minutes_short(self) -> int:
        return math.ceil(self.excess / MINUTE)

    @property
    def eased_time(self) -> float:
        """The limit, raised by as few whole minutes as are needed."""
        return self.allowed + self.minutes_short * MINUTE

    def clock(self, ticks: float) -> str:
        # Two times in one minute would otherwise read alike.
        return self.wording.clock(ticks, self.zone, seconds=self.excess < MINUTE)

    def amount(self, steps: float) -> str:
        return self.wording.amount(steps, self.which)

    def load(self, steps: float) -> str:
        return self.wording.load(steps, self.which)

    def changing(self, table: Table, **cells: Any) -> Project:
        """The project with other values in the row of the route, or of the order."""
        row = self.route_row if table is ROUTES else self.order_row
        return set_cells(self.project, table, {(row, field): value for field, value in cells.items()})
