"""Moving stops off streets that no vehicle can get to, and off those that a barrier closes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import Curb, Status
from lmd_gis.streets.network.barriers import Roadway
from lmd_gis.streets.network.locating import Locator
from lmd_gis.streets.network.reach import Drive, drivable_pieces, joined_edges
from lmd_gis.streets.network.turn_graph import TurnGraph

# The PLACEs where a route may begin, and those where it may end. None is anywhere.
RouteEnds = tuple[np.ndarray | None, np.ndarray | None]
# A vehicle that is shut in must still get a plan, so its way out is looked for far beyond the search tolerance.
_FURTHEST_WAY_OUT_METERS = 20_000


@dataclass(frozen=True, eq=False)
class Relocator:
    locator: Locator
    roadway: Roadway
    turns: Callable[[], TurnGraph]  # asked for only once a stop is on a closed street
    route_ends: Sequence[RouteEnds]
    may_leave_closures: bool

    def settle(self, rows: pd.DataFrame, places: np.ndarray) -> np.ndarray:
        """The PLACEs of orders after both kinds of move."""
        return self.move_off_closures(rows, self._move_to_joined_streets(rows, places))

    def _move_to_joined_streets(self, rows: pd.DataFrame, places: np.ndarray) -> np.ndarray:
        places = places.copy()
        cut_off = np.flatnonzero((places["edge"] >= 0) & ~places["is_given"] & ~self._joined[places["edge"]])
        if len(cut_off):
            moved = self.locator.locate(rows.iloc[cut_off], for_stopping=True, among=self._joined)
            moved["status"], moved["was_cut_off"] = Status.MOVED_OFF_A_CLOSED_STREET, True
            places[cut_off[moved["edge"] >= 0]] = moved[moved["edge"] >= 0]
        return places

    def move_off_closures(self, rows: pd.DataFrame, places: np.ndarray) -> np.ndarray:
        places, roadway = places.copy(), self.roadway
        closed = np.flatnonzero((places["edge"] >= 0) & (roadway.piece_at(places["edge"], places["offset"]) < 0))
        places["status"][closed] = Status.ON_A_CLOSED_STREET
        if self.may_leave_closures and len(closed):
            may_turn = rows["CurbApproach"].to_numpy() == Curb.EITHER
            with_turning, driving_through = self._drivable
            for wanted, is_open in ((~may_turn, driving_through), (True, with_turning), (True, roadway.open)):
                waiting = np.flatnonzero((places["status"] == Status.ON_A_CLOSED_STREET) & wanted)
                moved = self.locator.snap(rows.iloc[waiting], replace(roadway, open=is_open).nearest_open)
                moved["status"] = Status.MOVED_OFF_A_CLOSED_STREET
                moved["stale_fields"] = places["stale_fields"][waiting]
                places[waiting[moved["edge"] >= 0]] = moved[moved["edge"] >= 0]
        return places

    def with_a_way_out(self, rows: pd.DataFrame, places: np.ndarray, end: np.ndarray) -> np.ndarray:
        """The PLACEs of vehicles that must drive on to one other. One that is shut in moves to where it is not."""
        places, roadway = places.copy(), self.roadway
        pieces, ends = (roadway.piece_at(each["edge"], each["offset"]) for each in (places, end))
        ((_, left),) = drivable_pieces(self.turns(), [(None, ends if ends[0] >= 0 else None)])
        stuck = np.flatnonzero((pieces < 0) | ~left[pieces].any(axis=1))
        far = Locator(self.locator.network, _FURTHEST_WAY_OUT_METERS, self.locator.keeps_left)
        moved = far.snap(rows.iloc[stuck], replace(roadway, open=left).nearest_open)
        moved["status"] = Status.MOVED_OFF_A_CLOSED_STREET
        places[stuck[moved["edge"] >= 0]] = moved[moved["edge"] >= 0]
        return places

    def _drives(self, index_of: Callable[[np.ndarray], np.ndarray]) -> list[Drive]:
        def usable(places: np.ndarray | None) -> np.ndarray | None:
            # A depot that is not located is an error of its own, and no reason to move every order.
            found = () if places is None else np.setdiff1d(index_of(places), [-1])
            return np.asarray(found) if len(found) else None

        return [(usable(origins), usable(targets)) for origins, targets in self.route_ends] or [(None, None)]

    @cached_property
    def _joined(self) -> np.ndarray:
        return joined_edges(self.locator.network, self._drives(lambda places: places["edge"]))

    @cached_property
    def _drivable(self) -> tuple[np.ndarray, np.ndarray]:
        """[piece, direction]: where a route can stop if it may turn round there, and if it may not."""
        roadway = self.roadway
        with_turning, driving_through = np.zeros_like(roadway.open), np.zeros_like(roadway.open)
        drives = self._drives(lambda places: roadway.piece_at(places["edge"], places["offset"]))
        for entered, left in drivable_pieces(self.turns(), drives):
            with_turning |= roadway.open & entered.any(axis=1, keepdims=True) & left.any(axis=1, keepdims=True)
            driving_through |= entered & left
        return with_turning, driving_through
