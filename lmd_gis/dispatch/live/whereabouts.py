"""Where on a leg a vehicle should be at some moment, so that going on from there it arrives just as planned."""

from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.legs import TICKS_PER_SECOND, look_up
from lmd_gis.paths.router import EITHER_HEADING, POSE, PoseSet
from lmd_gis.paths.shapes import stretches_of
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.pace import Pace
from lmd_gis.solver.evaluator.schedule import Schedule

# A leg's turns and gates are not spread evenly, so places this many seconds further on are tried too.
_SECONDS_AHEAD = np.array([0, 1, 3, 8, 20, 45, 90])
# A position this near a junction or a stop could be read back as on another street, or as at that stop.
_CLEAR_METERS = 2.0
# For the rounding of a position to a centimetre.
_SPARE_TICKS = 10


class Whereabouts(NamedTuple):
    position: tuple[float, float] | None  # None if it needs no drive at all
    goes_on: float  # in ticks. It is a little later than asked where the position is a little further on


class Leg(NamedTuple):
    """The one that leaves a stop of a schedule."""

    schedule: Schedule
    turn: int


def position_of(prepared: PreparedDay, vehicle: int, pose: int) -> tuple[float, float] | None:
    """None for a virtual depot."""
    if (place := prepared.place_of(vehicle, pose)) is None:
        return None
    x, y = prepared.kind_of(vehicle).roadway.network.position(np.array(place[:1]), np.array(place[1:]))[0].tolist()
    return x, y


def whereabouts(prepared: PreparedDay, legs: list[Leg], ticks: float) -> list[Whereabouts]:
    """Of vehicles that are driving those legs, or have driven them by then."""
    found = {}
    for profile, paths in enumerate(prepared.paths):
        own = {
            index: _Drive(prepared, leg, ticks)
            for index, leg in enumerate(legs)
            if prepared.profile_of(leg.schedule.route.vehicle) == profile
        }
        # Setting up a search takes as long as the streets are large, so all vehicles share one.
        groups = [np.append(paths.poses[drive.target], drive.candidates) for drive in own.values()]
        ends = np.cumsum([0, *map(len, groups)])
        labels = PoseSet(paths.router, np.concatenate(groups)).labels(Progress()) if groups else None
        for (index, drive), first, end in zip(own.items(), ends, ends[1:], strict=False):
            assert labels is not None
            found[index] = drive.first_in_time(look_up(labels, np.arange(first + 1, end), np.array(first))[0])
    return [found[index] for index in range(len(legs))]


class _Drive:
    def __init__(self, prepared: PreparedDay, leg: Leg, ticks: float) -> None:
        (schedule, turn), self.prepared, self.ticks = leg, prepared, ticks
        self.vehicle, (origin, self.target) = schedule.route.vehicle, schedule.route.poses[turn : turn + 2]
        self.own, self.pace = prepared.instance.vehicles[self.vehicle], Pace.of(prepared.instance, self.vehicle)
        drives = schedule.drives[turn]
        # In base time, as the profile has it. The vehicle's delay comes after it.
        self.whole = float(prepared.instance.profiles.look_up(self.own["profile"], origin, self.target)[0])
        driven = sum(self.pace.base_between(since, min(until, ticks)) for since, until in drives)
        self.left = self.whole - driven / self.own["slowness"]
        self.arrives = ticks + sum(max(0.0, until - max(since, ticks)) for since, until in drives)
        self.candidates = self._places_ahead(origin) if self.left > 0 else np.empty(0, POSE)

    def _places_ahead(self, origin: int) -> np.ndarray:
        paths = self.prepared.paths[self.own["profile"]]
        graph = paths.router.graph
        stretches = stretches_of(graph.roadway, [paths.path(origin, self.target)])
        lengths = stretches.end - stretches.begin
        sums = np.append(0, np.cumsum(np.abs(lengths) * graph.rates[stretches.piece, 1] + 1e-6))
        shares = 1 - (self.left - _SECONDS_AHEAD * TICKS_PER_SECOND) / self.whole
        at, within = np.divmod(np.interp(shares[shares < 1] * sums[-1], sums, np.arange(len(sums))), 1)
        at, within = at[at < len(lengths)].astype(int), within[at < len(lengths)]
        places = np.zeros(len(at), POSE)
        places["piece"], places["heading"] = stretches.piece[at] // 2, EITHER_HEADING
        places["offset"] = (stretches.begin[at] + within * lengths[at]).round(2)
        is_clear = (np.abs(graph.roadway.span[places["piece"]] - places["offset"][:, None]) > _CLEAR_METERS).all(axis=1)
        on_same_piece = paths.poses["piece"] == places["piece"][:, None]
        is_clear &= ~(on_same_piece & (np.abs(paths.poses["offset"] - places["offset"][:, None]) < _CLEAR_METERS)).any(
            1
        )
        return places[is_clear]

    def first_in_time(self, times_left: np.ndarray) -> Whereabouts:
        """From the base time between each candidate and the leg's end."""
        roadway = self.prepared.kind_of(self.vehicle).roadway
        for place, needed in zip(self.candidates, times_left.tolist(), strict=True):
            if (spare := self.left - needed - _SPARE_TICKS) >= 0:
                x, y = roadway.network.position(roadway.edge[[place["piece"]]], place["offset"][None])[0].tolist()
                return Whereabouts((x, y), self.ticks + self.pace.time_for(self.ticks, spare * self.own["slowness"]))
        return Whereabouts(position_of(self.prepared, self.vehicle, self.target), self.arrives)
