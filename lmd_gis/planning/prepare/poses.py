"""From located stops to poses, which index the legs."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES, Curb, Status
from lmd_gis.model.fields import Table
from lmd_gis.model.settings import SECONDS_IN, Settings
from lmd_gis.model.vehicle_kinds import is_motor
from lmd_gis.paths.router import EITHER_HEADING, NOT_ON_THESE_STREETS, POSE
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.location_problems import side_cannot_be_had
from lmd_gis.solver.hilbert_curve import curve_order
from lmd_gis.streets.network.locating import NO_HEADING
from lmd_gis.streets.network.turn_graph import IMPEDANCE_TICKS

NO_POSE = -1
# A route has a pose where it is now, if it is out.
_STOPS = (ORDERS, DEPOTS, ROUTES)
# Added to a heading of arrival, where the vehicle may turn round at a price.
_MAY_TURN = 4
# Three days, as for any other step of a path. A turn that takes longer is not made, so that no leg overflows.
_LONGEST_TURN = 2**28


class Poses(NamedTuple):
    poses: np.ndarray  # POSE [kind of vehicle, pose], along a curve, with the virtual depot last
    of: dict[Table, np.ndarray]  # [row]: a stop's two poses, equal if it has one, or NO_POSE if no kind has any

    @property
    def virtual_depot(self) -> int:
        return self.poses.shape[1] - 1

    def lacking(self, table: Table) -> np.ndarray:
        """[kind of vehicle, row]: whether it has no pose for that stop."""
        first = self.of[table][:, 0]
        return (first == NO_POSE) | (self.poses["heading"][:, first] == NOT_ON_THESE_STREETS["heading"])


def _turn_ticks(settings: Settings) -> int:
    """What it takes to turn round at an order."""
    seconds = settings.turn_round_time * SECONDS_IN[settings.time_units] * is_motor(settings.travel_mode)
    return round(min(seconds * TICKS_PER_SECOND, _LONGEST_TURN))


def _headings(located: LocatedDay, table: Table, pieces: np.ndarray) -> np.ndarray:
    """[row]: the headings of its two poses, or NO_POSE."""
    if table is ROUTES:
        return np.where(pieces[:, None] >= 0, [EITHER_HEADING] * 2, NO_POSE)
    curb = located.day[table]["CurbApproach"].to_numpy()
    places = located.places[table]
    if not located.day.settings.strict:
        curb = np.where(side_cannot_be_had(located, table), Curb.EITHER, curb)
    wanted = np.ones((len(curb), 2), bool)
    sided = np.isin(curb, [Curb.RIGHT, Curb.LEFT])
    aimed = (curb == Curb.NO_TURNING) & (places["heading"] != NO_HEADING)
    wanted[sided] = (places["side"] != curb)[sided, None] == [False, True]
    wanted[aimed] = places["heading"][aimed, None] == [0, 1]
    wanted &= located.roadway.open[pieces] & (pieces >= 0)[:, None]
    headings = np.column_stack([~wanted[:, 0], wanted[:, 1]]).astype(np.int64)
    may_turn, ticks = wanted.all(axis=1) & (curb == Curb.EITHER), _turn_ticks(located.day.settings)
    if table is DEPOTS or not ticks:
        headings[may_turn] = EITHER_HEADING
    elif ticks < _LONGEST_TURN:
        headings[may_turn] += _MAY_TURN
    headings[~wanted.any(axis=1)] = NO_POSE
    return headings


def find_poses(located: LocatedDay) -> Poses:
    """Stops share their poses if they are at one position for every kind of vehicle."""
    poses, indexes = _numbered_alike([_of_one_kind(kind) for kind in located.kinds])
    parts = np.split(indexes.reshape(-1, 2), np.cumsum([len(located.day[table]) for table in _STOPS])[:-1])
    virtual = np.full((len(poses), 1), np.array((-1, 0.0, EITHER_HEADING, 0, 0), POSE))
    return Poses(np.hstack([poses, virtual]), dict(zip(_STOPS, parts, strict=True)))


def _numbered_alike(each: Sequence[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """One number for each combination of the kinds' own poses that a stop has."""
    real = np.any([indexes != NO_POSE for _, indexes in each], axis=0)
    numbers = np.zeros(real.sum(), np.int64)
    for poses, indexes in each:
        keys = numbers * (len(poses) + 1) + indexes[real] + 1
        _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    shared = np.full(len(real), NO_POSE)
    shared[real] = numbers
    # NO_POSE picks the last.
    return np.array([np.append(poses, NOT_ON_THESE_STREETS)[own[real][firsts]] for poses, own in each]), shared


def _centimeters(places: np.ndarray) -> np.ndarray:
    """Along its edge. Rounding alone could part two doors that face each other, and send a van round the block."""
    in_line = np.lexsort((places["offset"], places["edge"]))
    edges, offsets = places["edge"][in_line], places["offset"][in_line] * 100
    is_apart = (np.diff(edges, prepend=-2) != 0) | (np.diff(offsets, prepend=0) >= 0.5)
    return np.rint(offsets[is_apart]).astype(np.int64)[np.cumsum(is_apart) - 1][np.argsort(in_line)]


def _of_one_kind(located: LocatedDay) -> tuple[np.ndarray, np.ndarray]:
    """Its poses, and two indexes into them for each order, depot and route."""
    roadway, found = located.roadway, []
    each = (located.places[ORDERS], located.places[DEPOTS], located.positions)
    along = np.split(_centimeters(np.concatenate(each)), np.cumsum([len(places) for places in each])[:-1])
    for table, places, centimeters in zip(_STOPS, each, along, strict=True):
        pieces = roadway.piece_at(places["edge"], places["offset"])
        # A street may be open to others, and yet its hours leave no time for this stop.
        pieces[places["status"] == Status.ON_A_CLOSED_STREET] = -1
        found.append(
            np.column_stack([pieces.repeat(2), centimeters.repeat(2), _headings(located, table, pieces).ravel()])
        )
    keys = np.vstack(found)
    real = keys[:, 2] != NO_POSE
    # As one number, which sorts many times faster than a row.
    _, firsts, inverse = np.unique(keys[real] @ [2**35, 8, 1], return_index=True, return_inverse=True)
    unique = keys[real][firsts]
    poses = np.zeros(len(unique), POSE)
    poses["piece"], poses["heading"] = unique[:, 0], unique[:, 2] % _MAY_TURN
    ticks = _turn_ticks(located.day.settings) * (unique[:, 2] >= _MAY_TURN)
    poses["turn_leg"] = ticks << 32
    if located.day.settings.impedance == "time":
        poses["turn_impedance"] = ticks * IMPEDANCE_TICKS // TICKS_PER_SECOND
    poses["offset"] = np.clip(unique[:, 1] / 100, *roadway.span[poses["piece"]].T)
    in_line = curve_order(*roadway.network.plane_position(roadway.edge[poses["piece"]], poses["offset"]).T)
    indexes = np.full(len(keys), NO_POSE)
    indexes[real] = np.argsort(in_line)[inverse.ravel()]
    return poses[in_line], indexes
