"""All that is known of a project before it is solved."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import DEPOTS, ORDERS, PINNING_RULES, POINT_BARRIERS, ROUTES, Status
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Problem, listed
from lmd_gis.model.project import Project
from lmd_gis.model.traffic import Traffic
from lmd_gis.model.vehicle_kinds import is_motor
from lmd_gis.streets.addresses.matching import Match
from lmd_gis.streets.network.barriers import Roadway
from lmd_gis.streets.network.locating import Locator, location_fields
from lmd_gis.streets.network.relocating import Relocator
from lmd_gis.streets.source import Streets


class HoursNote(NamedTuple):
    """What the hours of streets mean for an order or a depot."""

    closed: str = ""  # why its own place cannot be used, without a full stop
    cause: str = ""  # what limits the place that it has, likewise
    advice: str = ""  # what the plan makes of that
    makes_late: int | None = None  # its row, or that of its delivery, if the hours begin only after that soft window


@dataclass(frozen=True, eq=False)
class LocatedDay:
    """Without usable streets it has no locator, roadway, relocator or places.

    With several kinds of vehicle, those and the settings' mode and size are the first kind's.
    """

    project: Project
    day: Day
    problems: tuple[Problem, ...]
    streets: Streets | None = None
    locator: Locator = None  # type: ignore[assignment]
    roadway: Roadway = None  # type: ignore[assignment]
    relocator: Relocator = None  # type: ignore[assignment]
    places: dict[Table, np.ndarray] = field(default_factory=dict)  # a PLACE for each order and depot
    matches: dict[Table, dict[int, Match]] = field(default_factory=dict)  # by row, for those with only an address
    entries: dict[int, int] = field(default_factory=dict)  # by row of Orders, its row of AddressBook
    filled: pd.DataFrame = None  # the project's orders, with what their entries add
    hours_notes: dict[Table, dict[int, HoursNote]] = field(default_factory=dict)  # by row
    positions: np.ndarray = None  # type: ignore[assignment]  # a PLACE for each route, nowhere unless it is out
    each_kind: tuple["LocatedDay", ...] = ()  # only where there are several

    @property
    def kinds(self) -> tuple["LocatedDay", ...]:
        """The day on each kind of vehicle's own streets, with the routes of other kinds excluded."""
        return self.each_kind or (self,)

    @cached_property
    def route_kinds(self) -> np.ndarray:
        """[row of Routes]: an index into `kinds`, or -1 if it is excluded."""
        is_own = np.array([~kind.day[ROUTES]["excluded"] for kind in self.kinds])
        return np.where(is_own.any(axis=0), is_own.argmax(axis=0), -1)

    @staticmethod
    def said_of(kinds: Sequence["LocatedDay"], sentence: str) -> str:
        """With the routes for which it holds."""
        names = [name for kind in kinds for name in kind.day[ROUTES]["Name"][~kind.day[ROUTES]["excluded"]]]
        return f"For {listed(map(str, names), most=3)}: {sentence}"

    def places_of(self, table: Table) -> np.ndarray:
        """A PLACE for each row of one of the three point tables."""
        return self.roadway.barrier_places if table is POINT_BARRIERS else self.places[table]

    def is_placed(self, table: Table) -> np.ndarray:
        """[row]: whether some kind of vehicle has a place for it that is not closed."""
        statuses = np.array([kind.places_of(table)["status"] for kind in self.kinds])
        return ~np.all(np.isin(statuses, [Status.NOT_LOCATED, Status.ON_A_CLOSED_STREET]), axis=0)

    def shown_kinds(self, table: Table, route_rows: np.ndarray | None = None) -> np.ndarray:
        """[row of a point table]: the kind whose place stands for it. `route_rows` has each order's route, or -1.

        An order that is on no route, and pinned to none, has the first kind that places it; a depot, one that uses it.
        """
        rows = self.day[table]
        if not self.each_kind:
            return np.zeros(len(rows), np.int64)
        merits = np.array([2 * kind.is_placed(table) + (kind.places_of(table)["edge"] >= 0) for kind in self.kinds])
        if table is DEPOTS:
            merits += [4 * rows["Name"].isin(kind.day.depots_in_use).to_numpy() for kind in self.kinds]
        shown = merits.argmax(axis=0)
        if table is ORDERS:
            kind_of = dict(zip(self.day[ROUTES]["Name"], self.route_kinds, strict=True))
            pins = rows["RouteName"].where(rows["AssignmentRule"].isin(PINNING_RULES))
            own = np.array([kind_of.get(name, -1) for name in pins], np.int64)
            if route_rows is not None:
                own[route_rows >= 0] = self.route_kinds[route_rows[route_rows >= 0]]
            shown = np.where(own >= 0, own, shown)
        return shown

    def shown_locations(self, table: Table, route_rows: np.ndarray | None = None) -> pd.DataFrame:
        """The location fields of a point table, each row's by its `shown_kinds`."""
        shown = self.shown_kinds(table, route_rows)
        return pd.concat([kind.locations[table][shown == index] for index, kind in enumerate(self.kinds)]).sort_index()

    @property
    def is_located(self) -> bool:
        return bool(self.places)

    @property
    def traffic(self) -> Traffic | None:
        """The curve that vans and trucks drive by."""
        settings = self.day.settings
        if not is_motor(settings.travel_mode):
            return None
        return settings.traffic or (settings.learned.speeds.traffic if settings.learned else None)

    @cached_property
    def edge_speeds(self) -> np.ndarray:
        """[edge of `roadway.network`, direction]: km/h before barriers and `traffic`, and NaN where it is closed."""
        network = self.roadway.network
        return np.where(network.open, network.speed * 3.6, np.nan)

    def hours_note(self, table: Table, row: int) -> HoursNote:
        return self.hours_notes.get(table, {}).get(row, HoursNote())

    @cached_property
    def locations(self) -> dict[Table, pd.DataFrame]:
        """The location fields of the three point tables."""
        network, tables = self.roadway.network, (*self.places, POINT_BARRIERS)
        return {table: location_fields(network, self.day[table], self.places_of(table)) for table in tables}
