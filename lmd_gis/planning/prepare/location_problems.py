"""The problems that only show once points are on the streets."""

from collections.abc import Iterator

import numpy as np

from lmd_gis.model.catalogue import BARRIERS, DEPOTS, ORDERS, POINT_BARRIERS, Curb, Status
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Alarm, Problem, listed, warning
from lmd_gis.model.values.numbers import figure
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.place_alarms import place_alarms, short_length
from lmd_gis.planning.prepare.positions import position_problems
from lmd_gis.streets.geometry import widened
from lmd_gis.streets.network.locating import Locator, location_fields

# How far the nearest street of a lost point is looked for. Beyond that the figure would tell nothing more.
_FAR_METERS = 20_000
# Each such search is slow, and nobody reads more than a screen of them.
MOST_MEASURED = 50


def street_problems(located: LocatedDay, fleet: LocatedDay | None = None) -> Iterator[Problem]:
    """Of one kind of vehicle. What it cannot place is no problem if another kind of the `fleet` can."""
    fleet = fleet or located
    yield from _check_area(located, fleet)
    yield from position_problems(located)
    yield from place_alarms(located)
    in_use = located.day.depots_in_use
    for table in (DEPOTS, ORDERS):
        rows, places = located.day[table], located.places[table]
        skipped = rows["fault"].notna().to_numpy() | (
            (rows["excluded"] | rows["is_done"]).to_numpy() if table is ORDERS else False
        )
        is_needed = _is_needed(located, fleet, table)
        skipped = skipped | (~is_needed & (table is DEPOTS))
        lost = ~located.is_placed(table) & is_needed & ~skipped
        for count, row in enumerate(np.flatnonzero(lost).tolist()):
            is_error = table is DEPOTS and rows["Name"][row] in in_use
            is_address = row in located.matches.get(table, {}) and np.isnan(rows["x"][row])
            field = "Address" if is_address and "Address" in located.project[table] else None
            yield _at(
                located, table, row, why_not_placed(located, table, row, measure=count < MOST_MEASURED), is_error, field
            )
        moved = np.flatnonzero((places["status"] == Status.MOVED_OFF_A_CLOSED_STREET) & ~skipped).tolist()
        yield from (_at(located, table, row, _why_moved(located, table, row)) for row in moved)
        for row, note in located.hours_notes.get(table, {}).items():
            if note.cause and not skipped[row] and (table is ORDERS or rows["Name"][row] in in_use):
                yield _at(located, table, row, f"{note.cause}. {note.advice}")
        for row, match in located.matches.get(table, {}).items():
            if match.caution and not skipped[row]:
                yield _at(located, table, row, match.caution)
        if not located.day.settings.strict or table is DEPOTS:
            for row in np.flatnonzero(side_cannot_be_had(located, table) & ~skipped).tolist():
                if located.day.settings.strict:
                    message = "The side cannot be had on its one-way street. Change it, or drop strict."
                else:
                    message = "The side is waived: it cannot be had on this one-way street."
                is_error = located.day.settings.strict and rows["Name"][row] in in_use
                yield _at(located, table, row, message, is_error, "CurbApproach")
    for table in (ORDERS, DEPOTS, POINT_BARRIERS):
        is_stale = np.all([kind.places_of(table)["stale_fields"] for kind in fleet.kinds], axis=0)
        for row in np.flatnonzero(is_stale).tolist():
            message = "The location fields are incomplete, or name no open street near the point. They were recomputed."
            yield _at(located, table, row, message, field="SourceOID")
    for table in BARRIERS:
        for row, spans in enumerate(zip(*(kind.roadway.covered[table] for kind in fleet.kinds), strict=True)):
            if not any(spans) and located.day[table]["fault"][row] is None and located.day[table]["active"][row]:
                message = "It covers no street, so it has no effect. Move it, or check its coordinate system."
                yield Alarm(**vars(_at(located, table, row, message)))


def _is_needed(located: LocatedDay, fleet: LocatedDay, table: Table) -> np.ndarray:
    """[row]: whether the fleet relies on this kind to place it."""
    index = [kind.roadway for kind in fleet.kinds].index(located.roadway)
    is_shown = fleet.shown_kinds(table) == index
    if table is DEPOTS:
        return is_shown | located.day[DEPOTS]["Name"].isin(located.day.depots_in_use).to_numpy()
    return is_shown | ~fleet.is_placed(table)


def _at(
    located: LocatedDay, table: Table, row: int, message: str, is_error: bool = False, field: str | None = None
) -> Problem:
    return Problem(message, table.name, row + 1, field, located.day[table]["Name"][row], is_error)


def _why_moved(located: LocatedDay, table: Table, row: int) -> str:
    away = f"{short_length(located, located.locations[table]['DistanceToNetworkInMeters'][row])} away"
    if cause := located.hours_note(table, row).closed:
        return f"{cause}. It stops at an open place {away}."
    if located.places[table]["was_cut_off"][row]:
        return f"No vehicle can drive from a depot to its street and on again, so it stops on another, {away}."
    return f"Its street is closed, so it stops at an open place {away}."


def _is_swapped(located: LocatedDay, table: Table, row: int) -> bool:
    """Whether a point would be located with its longitude and latitude swapped."""
    swapped = located.day[table].iloc[[row]].rename(columns={"x": "y", "y": "x"})
    west, south, east, north = widened(located.locator.network.bounds, located.locator.tolerance)
    is_inside = west <= swapped["x"].iloc[0] <= east and south <= swapped["y"].iloc[0] <= north
    return is_inside and located.locator.locate(swapped, for_stopping=True)["edge"][0] >= 0


def side_cannot_be_had(located: LocatedDay, table: Table) -> np.ndarray:
    """Which rows ask for a side of the vehicle that their one-way street does not offer."""
    curb = located.day[table]["CurbApproach"].to_numpy()
    places = located.places[table]
    heading = (places["side"] != curb).astype(int)
    is_open = located.roadway.network.open[places["edge"], heading]
    return np.isin(curb, [Curb.RIGHT, Curb.LEFT]) & (places["edge"] >= 0) & ~is_open


def why_not_placed(located: LocatedDay, table: Table, row: int, measure: bool = True) -> str:
    """For a row that is not located, or is on a closed street. `measure` also searches for its nearest street."""
    rows, settings = located.day[table], located.day.settings
    tolerance = f"{figure(settings.search_tolerance)} m"
    if located.places[table]["status"][row] == Status.ON_A_CLOSED_STREET:
        edge, offset = located.places[table][["edge", "offset"]][row].item()
        barriers = [
            located.day[kind]["Name"][index] or f"{kind.name} row {index + 1}"
            for kind in BARRIERS
            for index, spans in enumerate(located.roadway.covered[kind])
            if any(span.edge == edge and span.begin - 0.02 <= offset <= span.end + 0.02 for span in spans)
            and not located.day[kind]["BarrierType"][index]
        ]
        rest = f"no open street lies within {tolerance}" if settings.auto_relocate else "auto_relocate is off"
        if cause := located.hours_note(table, row).closed:
            return f"{cause}. It is not moved, since {rest}. Move it, or plan it for other hours."
        return f"Its street is closed by {listed(barriers) or 'a barrier'}, and {rest}. Move it, or lift the closure."
    if np.isnan(rows["x"][row]):
        match = located.matches.get(table, {}).get(row)
        return (
            match.complaint if match else "It has no coordinates. Give it some or an address, or place it on the map."
        )
    if _is_swapped(located, table, row):
        return (
            f"No street lies within {tolerance}, but one would with its longitude and latitude swapped. Swap the two."
        )
    if not np.isnan(bearing := rows["Bearing"][row]):
        return (
            f"No street within {tolerance} can be driven within {figure(rows['BearingTol'][row] / 2)}° of its bearing, "
            f"{figure(bearing)}°. Correct Bearing, or raise BearingTol."
        )
    nearest = ""
    if measure:
        place = Locator(located.locator.network, _FAR_METERS, False).locate(rows.iloc[[row]], for_stopping=True)
        if place["edge"][0] >= 0:
            meters = location_fields(located.locator.network, rows.iloc[[row]], place)["DistanceToNetworkInMeters"][0]
            nearest = f"; the nearest is {meters:.0f} m away"
    return f"No street to stop on lies within {tolerance}{nearest}. Correct its position, or raise search_tolerance."


def _check_area(located: LocatedDay, fleet: LocatedDay) -> Iterator[Problem]:
    bounds = located.roadway.network.bounds
    west, south, east, north = widened(bounds, located.day.settings.search_tolerance + 1000)
    for table in (ORDERS, DEPOTS):
        points = located.day[table][["x", "y"]].dropna().to_numpy()
        if not len(points) or any((kind.places[table]["edge"] >= 0).any() for kind in fleet.kinds):
            continue
        inside, swapped = (
            ((xy >= [west, south]) & (xy <= [east, north])).all(axis=1) for xy in (points, points[:, ::-1])
        )
        if swapped.mean() > 0.5 and not inside.any():
            message = "No point is near a street, but they would be with longitude and latitude swapped. Swap the two."
            yield Problem(message, table.name)
        elif not inside.any():
            x, y = np.median(points, axis=0)
            yield warning(
                f"Its points, around {x:.3f}, {y:.3f}, lie outside the streets, which cover "
                f"{bounds[0]:.3f}, {bounds[1]:.3f} to {bounds[2]:.3f}, {bounds[3]:.3f}. Are they another city's?",
                table.name,
            )
