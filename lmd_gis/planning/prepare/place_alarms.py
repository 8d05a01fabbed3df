"""Alarms for places that are legal, but likely not where or when they were meant."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import BARRIERS, DEPOTS, LINE_BARRIERS, LOCATION, ORDERS, POINT_BARRIERS, Curb, Status
from lmd_gis.model.editing import column_of
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Alarm, Cure, Problem, listed, warning
from lmd_gis.model.settings import IMPERIAL_UNITS, METERS_IN
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.streets.network.barrier_overlap import BESIDE_METERS, narrowly_missed
from lmd_gis.streets.network.locating import location_fields

# Each line takes a search of the streets.
_MOST_LINES = 50
# About as far as the next street.
_NOTICEABLE_METERS = 50
_SAME_PLACE_METERS = 2


def place_alarms(located: LocatedDay) -> Iterator[Problem]:
    yield from _behind_late_hours(located)
    for table in (ORDERS, DEPOTS, POINT_BARRIERS):
        yield from _held_far_away(located, table)
    yield from _lines_beside_streets(located)


def _lines_beside_streets(located: LocatedDay) -> Iterator[Alarm]:
    lines, network = located.day[LINE_BARRIERS], located.roadway.network
    rows = np.flatnonzero(lines["active"].astype(bool) & lines["fault"].isna() & lines["shape"].notna())
    for row in rows[:_MOST_LINES].tolist():
        if (edge := narrowly_missed(network, lines["shape"][row])) is not None:
            name, street = lines["Name"][row] or "A line barrier", network.names[network.name[edge]] or "a street"
            message = (
                f"{name} runs beside {street}, but over {short_length(located, BESIDE_METERS)} from it, so it does "
                "not cover it. If it should, move it onto the street, or draw an area around that."
            )
            yield Alarm(message, LINE_BARRIERS.name, row=row + 1)


def _behind_late_hours(located: LocatedDay) -> Iterator[Alarm]:
    orders = located.day[ORDERS]
    notes = located.hours_notes.get(ORDERS, {})
    to_do = (row for row in notes if not (orders["excluded"][row] or orders["is_done"][row]))
    if causes := {int(late): row for row in to_do if (late := notes[row].makes_late) is not None}:
        rows, first = sorted(causes), causes[min(causes)]
        message = (
            f"{listed(orders['Name'][rows], most=3)} will be late, since a street opens only after the window. "
            f"{orders['Name'][first]}: {notes[first].cause}. With a MaxViolationTime of 0, the vehicle stops nearby."
        )
        yield Alarm(message, ORDERS.name, cure=Cure("Stop nearby", tuple(rows), ("MaxViolationTime",), 0))


def _held_far_away(located: LocatedDay, table: Table) -> Iterator[Problem]:
    """The outputs of one plan keep its places, though the point has since been moved or the closure lifted."""
    points, places = located.day[table], located.places_of(table)
    is_held = places["is_given"] & (places["status"] == Status.OK)
    if not len(
        rows := np.flatnonzero(is_held & ~(points["excluded"] | points["is_done"]) if table is ORDERS else is_held)
    ):
        return
    given = located.locations[table]["DistanceToNetworkInMeters"].to_numpy()
    least, was_moved = _least_telling_detours(located.project[table], given)
    # Moved across its street, a point may be no nearer to any other place.
    has_a_side = points["CurbApproach"].isin((Curb.RIGHT, Curb.LEFT)).to_numpy() & (was_moved | np.isinf(least))
    rows = rows[(given[rows] > least[rows]) | has_a_side[rows]]
    free = points.iloc[rows].assign(**{field.name: np.nan for field in LOCATION})
    found = located.locator.locate(free, for_stopping=table is not POINT_BARRIERS)
    nearest, held = location_fields(located.locator.network, free, found), located.locations[table].iloc[rows]
    is_same = {name: nearest[name].to_numpy() == held[name].to_numpy() for name in ("SourceOID", "SideOfEdge")}
    has_crossed = has_a_side[rows] & is_same["SourceOID"] & ~is_same["SideOfEdge"] & (given[rows] > _SAME_PLACE_METERS)
    was_moved[rows[has_crossed]] = True
    is_far = given[rows] > nearest["DistanceToNetworkInMeters"].to_numpy() + least[rows]
    rows = rows[is_far | has_crossed]
    may_be_displaced = table is not POINT_BARRIERS and any(located.day[each]["active"].any() for each in BARRIERS)
    for own, is_a_move in ((rows[was_moved[rows]], True), (rows[~was_moved[rows]], False)):
        if not len(own):
            continue
        names = [name or f"row {row + 1}" for row, name in zip(own, points["Name"][own], strict=True)]
        outcome = "so the move is ignored" if is_a_move else "though a street is nearer"
        message = (
            f"The location fields hold {listed(names, most=3)} up to {short_length(located, given[own].max())} from "
            f"the point, {outcome}. Unless that is meant, empty SourceID, SourceOID, PosAlong and SideOfEdge."
        )
        cure = Cure("Use the nearest street", tuple(own.tolist()), tuple(field.name for field in LOCATION), None)
        is_routine = may_be_displaced and not is_a_move
        yield warning(message, table.name) if is_routine else Alarm(message, table.name, cure=cure)


def _least_telling_detours(points: pd.DataFrame, meters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """[row], with whether it was moved. An output's own columns tell that, and which rows were displaced then."""
    status, former = (
        pd.to_numeric(column_of(points, name), errors="coerce") for name in ("Status", "DistanceToNetworkInMeters")
    )
    was_moved = np.abs(former - meters) > _SAME_PLACE_METERS
    has_changed = (status == Status.MOVED_OFF_A_CLOSED_STREET) | was_moved
    return np.where(has_changed, _SAME_PLACE_METERS, np.where(np.isnan(former), _NOTICEABLE_METERS, np.inf)), was_moved


def short_length(located: LocatedDay, meters: float) -> str:
    is_imperial = located.day.settings.distance_units in IMPERIAL_UNITS
    return f"{meters / METERS_IN['feet']:.0f} ft" if is_imperial else f"{meters:.0f} m"
