"""Where the routes of a plan run on the streets."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise

import numpy as np
import shapely

from lmd_gis.paths.router import EITHER_HEADING, NOT_DRIVEN, Path, PoseSet
from lmd_gis.paths.shapes import Stretches, lines_of, stretches_of
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.solver.route import Activity, Route


@dataclass(frozen=True, eq=False)
class RoutePaths:
    """Of routes of any kinds."""

    prepared: PreparedDay
    routes: Sequence[Route]

    @cached_property
    def kinds(self) -> list["KindPaths"]:
        """For each profile."""
        return [
            KindPaths(kind, paths, [route for route in self.routes if self.prepared.profile_of(route.vehicle) == index])
            for index, (kind, paths) in enumerate(zip(self.prepared.located.kinds, self.prepared.paths, strict=True))
        ]

    @cached_property
    def _places(self) -> list[tuple[int, int]]:
        """[route]: its profile, and its index among the routes of that."""
        counters = [count() for _ in self.kinds]
        profiles = (self.prepared.profile_of(route.vehicle) for route in self.routes)
        return [(profile, next(counters[profile])) for profile in profiles]

    def lines(self) -> list[shapely.LineString]:
        """One for each route."""
        lines = [kind.lines() for kind in self.kinds]
        return [lines[profile][own] for profile, own in self._places]

    def whole_lines(self) -> list[shapely.LineString]:
        """With what has been driven already."""
        if not self.prepared.histories:
            return self.lines()
        return RoutePaths(self.prepared, [self._with_past(route) for route in self.routes]).lines()

    def _with_past(self, route: Route) -> Route:
        history = self.prepared.histories.get(route.vehicle)
        past = [Activity(stop.kind, pose=stop.pose) for stop in history.stops] if history else []
        return Route(route.vehicle, (*past, *route.activities))

    def headings(self, index: int) -> np.ndarray:
        profile, own = self._places[index]
        return self.kinds[profile].headings(own)


def paths_of(prepared: PreparedDay, route: Route) -> "KindPaths":
    return KindPaths(prepared.kind_of(route.vehicle), prepared.paths[prepared.profile_of(route.vehicle)], [route])


@dataclass(frozen=True, eq=False)
class KindPaths:
    """Of routes of one kind. Legs are numbered through them all: each has one to every stop after its start."""

    located: LocatedDay
    pose_set: PoseSet
    routes: Sequence[Route]

    @cached_property
    def leg_starts(self) -> np.ndarray:
        return np.cumsum([0, *(len(route.stops) - 1 for route in self.routes)])

    @cached_property
    def paths(self) -> list[Path]:
        """A leg on which the vehicle stays where it is has no pieces, unless it takes time to turn round there."""
        found = self.pose_set.paths([pair for route in self.routes for pair in pairwise(route.poses)])
        return [
            NOT_DRIVEN if len(path.pieces) == 1 and path.begin == path.end and not path.turning else path
            for path in found
        ]

    @cached_property
    def stretches(self) -> Stretches:
        return stretches_of(self.located.roadway, self.paths)

    def lines(self) -> np.ndarray:
        """A LineString for each route, or None for one that has no place at all."""
        roadway, stretches = self.located.roadway, self.stretches
        owners = np.searchsorted(self.leg_starts, stretches.path, "right") - 1
        lines = lines_of(roadway.network, stretches, owners, len(self.routes))
        for index in np.flatnonzero(shapely.is_missing(lines)).tolist():
            poses = self.pose_set.poses[list(self.routes[index].poses)]
            if len(pose := poses[poses["piece"] >= 0][:1].repeat(2)):
                spots = roadway.network.position(roadway.edge[pose["piece"]], pose["offset"])
                lines[index] = shapely.LineString(spots.round(7))
        return lines

    def leg_lines(self) -> np.ndarray:
        """A LineString for each leg, or None where nothing is driven."""
        return lines_of(self.located.roadway.network, self.stretches, self.stretches.path, len(self.paths))

    def headings(self, index: int) -> np.ndarray:
        """[stop of one route, depots included]: the direction along its edge on arriving and on leaving."""
        paths = self.paths[self.leg_starts[index] : self.leg_starts[index + 1]]
        fixed = self.pose_set.poses["heading"][list(self.routes[index].poses)]
        known = np.repeat(np.where(fixed == EITHER_HEADING, -1, fixed), 2)
        for leg, path in enumerate(paths):
            if len(path.pieces):
                known[2 * leg + 1] = path.pieces[0] % 2
                known[2 * leg + 2] = path.pieces[-1] % 2
        # A vehicle that does not move keeps its heading; before it first moves, it has the one that it leaves with.
        told = np.flatnonzero(known >= 0)
        if not len(told):
            return np.zeros((len(fixed), 2), int)
        headings = known[told[np.maximum(np.searchsorted(told, np.arange(len(known)), "right") - 1, 0)]].reshape(-1, 2)
        for leg, path in enumerate(paths):
            if not len(path.pieces) and fixed[leg] == EITHER_HEADING and fixed[leg + 1] != EITHER_HEADING:
                headings[leg, 1] = fixed[leg + 1]
        return headings
