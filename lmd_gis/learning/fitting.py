"""Fitting factors on the measured times: for the whole fleet, each class, area and street, and each hour.

Each factor is the time taken over the time expected, with some seconds added to both, which hold it near 1 until the
evidence outweighs them. So a street with few traces leans on its area, and that on its class.
"""

from typing import NamedTuple

import numpy as np
import shapely

from lmd_gis.learning.steps import Steps
from lmd_gis.learning.trips import detour_factor
from lmd_gis.model.learned_speeds import Area, LearnedSpeeds, Street
from lmd_gis.progress import Progress
from lmd_gis.streets.network.edges import Network
from lmd_gis.streets.network.learned import MAIN, ranks_of, square_keys, squares_of
from lmd_gis.streets.network.measured_speeds import STREET_CLASSES

STAGE = "Fitting speeds"
# A step's time is shared among its edges by their times so far, so the fit is repeated.
_ROUNDS = 5
# The seconds that hold a factor near 1. A district is about 2 km across, and a quarter 500 m.
_FLEET_SECONDS, _CLASS_SECONDS, _HOUR_SECONDS, _AREA_SECONDS, _STREET_SECONDS = 300.0, 300.0, 1800.0, 600.0, 120.0
# The most seconds for which one way counts in the factors of its class and its areas.
_WAY_SAY_SECONDS = 300.0
_DISTRICT_DEGREES, _QUARTER_DEGREES = 0.02, 0.005
# The curve's mean is 1 over these hours, for which the measured speeds stand.
_DAYTIME = slice(8, 19)
# A place is told only if so many vehicles drove there. For a main street or a district, so many drives do as well.
_LEAST_VEHICLES, _LEAST_DRIVES = 3, 5
# No street is fitted to be more than so many times slower or faster than its class.
_MOST_FACTOR = 10.0
# About a metre.
_DIGITS = 5


class _Level(NamedTuple):
    group: np.ndarray  # [directed edge]
    seconds: float
    is_area: bool
    is_told: np.ndarray  # [group]: the others keep the factor 1


class Fitter:
    """For one network with measured speeds."""

    def __init__(self, network: Network) -> None:
        self.network, self.ranks = network, ranks_of(network)
        self.squares = {}
        for degrees in (_DISTRICT_DEGREES, _QUARTER_DEGREES):
            squares = squares_of(network, degrees)
            _, firsts, group = np.unique(square_keys(squares), return_index=True, return_inverse=True)
            self.squares[degrees] = squares[firsts], group.repeat(2)
        self.ways = (2 * np.unique(network.way_id, return_inverse=True)[1][:, None] + np.arange(2)).ravel()
        self.is_dead_end = (_in_dead_end(network) & (self.ranks > MAIN)).repeat(2)

    def fit(self, steps: Steps, progress: Progress) -> LearnedSpeeds:
        measured = 1 / self.network.speed.ravel()
        is_public = ~steps.is_private[steps.step] & ~self.is_dead_end[steps.directed]
        levels = self._levels(steps, is_public)
        classes = self.network.street_class.repeat(2)
        hours, paces, curve = steps.hour[steps.step], measured, np.ones(24)
        for done in range(_ROUNDS):
            progress.report(STAGE, done / _ROUNDS)
            # A vehicle that stands still passes no metres, and its time goes to the edge that it stands on.
            shares = (np.abs(steps.meters) + 0.01) * paces[steps.directed]
            taken = shares * (steps.seconds / steps.total(shares))[steps.step]
            expected = steps.meters * curve[hours] * measured[steps.directed]
            everywhere, in_public = (
                np.array([np.bincount(steps.directed, values * counts, len(paces)) for values in (taken, expected)])
                for counts in (True, is_public)
            )
            # Drivers favour the quickest streets of a class, so a much driven way must not speak for all the others.
            say = 1 / (1 + np.bincount(self.ways, np.abs(everywhere[1]))[self.ways] / _WAY_SAY_SECONDS)
            fleet = _factors(np.zeros_like(classes), everywhere * say, 1.0, _FLEET_SECONDS, 1)
            by_class = fleet * _factors(classes, everywhere * say, fleet, _CLASS_SECONDS, len(STREET_CLASSES))
            factors, by_level = by_class[classes], []
            for group, seconds, is_area, is_told in levels:
                sums = in_public * say if is_area else in_public
                found = np.where(is_told, _factors(group, sums, factors, seconds, len(is_told)), 1)
                factors = factors * found[group]
                by_level.append(found)
            paces = measured * factors
            curve = _curve(steps, steps.total(steps.meters * paces[steps.directed]))
        areas = {
            Area(degrees, *squares[index].tolist()): round(float(found[index]), 3)
            for (degrees, (squares, _)), level, found in zip(self.squares.items(), levels, by_level, strict=False)
            for index in np.flatnonzero(level.is_told).tolist()
        }
        return LearnedSpeeds(
            {f"{hour:02}:00": factor for hour, factor in enumerate(curve.round(2).tolist())},
            dict(zip(STREET_CLASSES, by_class.round(3).tolist(), strict=True)),
            areas,
            self._streets(np.flatnonzero(levels[-1].is_told), paces),
            detour_factor(steps, self.network.with_rules(driven_speed=1 / paces.reshape(-1, 2))),
        )

    def _levels(self, steps: Steps, is_public: np.ndarray) -> list[_Level]:
        """Districts, quarters, whole ways and their edges."""
        directed, step = steps.directed[is_public], steps.step[is_public]

        def level(group: np.ndarray, is_area: bool, is_busy: np.ndarray | bool) -> _Level:
            count = group.max() + 1
            vehicles, drives = (_distinct(group[directed], by[step], count) for by in (steps.vehicle, steps.drive))
            is_busy = np.bincount(group, np.broadcast_to(is_busy, len(group)), count) > 0
            is_told = (vehicles >= _LEAST_VEHICLES) | (is_busy & (drives >= _LEAST_DRIVES))
            return _Level(group, _AREA_SECONDS if is_area else _STREET_SECONDS, is_area, is_told)

        is_main = (self.ranks <= MAIN).repeat(2)
        return [
            level(self.squares[_DISTRICT_DEGREES][1], True, True),
            level(self.squares[_QUARTER_DEGREES][1], True, is_main),
            level(self.ways, False, is_main),
            level(np.arange(len(is_main)), False, is_main),
        ]

    def _streets(self, directed: np.ndarray, paces: np.ndarray) -> list[Street]:
        if not len(directed):
            return []
        edges, length = directed // 2, self.network.length[directed // 2]
        points, owners = self.network.trace(edges, length * (directed % 2), length * (1 - directed % 2))
        lines = shapely.simplify(shapely.linestrings(points, indices=owners), 10.0**-_DIGITS)
        points, owners = shapely.get_coordinates(lines, return_index=True)
        shapes = np.split(points.round(_DIGITS), np.flatnonzero(np.diff(owners)) + 1)
        speeds = np.maximum(3.6 / paces[directed], 0.1).round(1)
        return list(map(Street, self.ranks[edges].tolist(), speeds.tolist(), (shape.tolist() for shape in shapes)))


def _factors(group: np.ndarray, sums: np.ndarray, so_far: np.ndarray | float, seconds: float, count: int) -> np.ndarray:
    """`sums` has the seconds taken on each directed edge, and those expected before the factors so far."""
    taken, expected = (np.maximum(np.bincount(group, values, count), 0) for values in (sums[0], sums[1] * so_far))
    return np.clip((taken + seconds) / (expected + seconds), 1 / _MOST_FACTOR, _MOST_FACTOR)


def _curve(steps: Steps, expected: np.ndarray) -> np.ndarray:
    """An hour with few traces leans on the hours beside it."""
    taken, expected = (np.maximum(np.bincount(steps.hour, values, 24), 0) for values in (steps.seconds, expected))
    near_taken, near_expected = (np.roll(sums, 1) + sums + np.roll(sums, -1) for sums in (taken, expected))
    around = (near_taken + _HOUR_SECONDS) / (near_expected + _HOUR_SECONDS)
    curve = (taken + _HOUR_SECONDS * around) / (expected + _HOUR_SECONDS)
    curve /= np.average(curve[_DAYTIME], weights=expected[_DAYTIME] + 1)
    return np.clip(curve, 1 / _MOST_FACTOR, _MOST_FACTOR)


def _distinct(group: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """How many different values each group has."""
    pairs = np.sort(group.astype(np.int64) << 32 | values)
    return np.bincount(pairs[np.diff(pairs, prepend=-1) != 0] >> 32, minlength=count)


def _in_dead_end(network: Network) -> np.ndarray:
    """[edge]: whether it leads nowhere but to its own doors and to other such edges."""
    found = np.zeros(len(network.ends), bool)
    is_loop = network.ends[:, 0] == network.ends[:, 1]
    while True:
        degree = np.bincount(network.ends[~found & ~is_loop].ravel(), minlength=len(network.degree))
        tips = ~found & (degree[network.ends] <= 1).any(axis=1)
        if not tips.any():
            return found
        found |= tips
