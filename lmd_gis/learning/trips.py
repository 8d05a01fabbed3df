"""Whole drives, timed along the streets that they took and by the best way between their ends, as a plan has it."""

from typing import NamedTuple

import numpy as np

from lmd_gis.learning.matching import best_ways
from lmd_gis.learning.steps import Steps
from lmd_gis.streets.network.edges import Network

# More would not move the figures, and each needs a search.
ENOUGH_TRIPS = 500
# The time of a shorter drive is mostly chance.
_LEAST_SECONDS, _LEAST_METERS = 60.0, 300.0
# A drive that is this much slower than the best way had an errand on it. If many have, the vehicles make rounds with
# stops too short to see, and the ends of their drives say nothing of the ways between.
_ERRAND, _MOST_ERRANDS = 1.5, 0.3


class Trips(NamedTuple):
    """In seconds."""

    real: np.ndarray
    as_driven: np.ndarray
    at_best: np.ndarray

    @property
    def is_direct(self) -> np.ndarray:
        found = self.as_driven <= _ERRAND * self.at_best
        return found & ((~found).sum() <= _MOST_ERRANDS * len(found))


def sample_of_trips(steps: Steps) -> Steps:
    seconds, meters = (np.bincount(steps.drive, values) for values in (steps.seconds, steps.total(steps.meters)))
    drives = np.flatnonzero((seconds >= _LEAST_SECONDS) & (meters >= _LEAST_METERS))
    chosen = drives[np.linspace(0, len(drives) - 1, min(len(drives), ENOUGH_TRIPS)).astype(np.int64)]
    return steps.only(np.isin(steps.drive, chosen))


def time_trips(steps: Steps, network: Network, curve: np.ndarray) -> Trips:
    """`curve` has a factor for each hour."""
    _, firsts, trip, counts = np.unique(steps.drive, return_index=True, return_inverse=True, return_counts=True)
    paces = 1 / network.speed.ravel()
    real, factors, driven, meters = (
        np.bincount(trip, values, len(firsts))
        for values in (
            steps.seconds,
            curve[steps.hour],
            steps.total(steps.meters * paces[steps.directed]),
            steps.total(np.abs(steps.meters)),
        )
    )
    ways = best_ways(network, steps.origin[firsts], steps.target[firsts + counts - 1], 2 * meters)
    best = np.bincount(ways.fix, ways.meters * paces[ways.directed], len(firsts))
    # A drive that came back to where it began has no best way.
    return Trips(real, driven * factors / counts, np.maximum(best, 0) * factors / counts)


def detour_factor(steps: Steps, network: Network) -> float:
    """How many times as long the ways that drivers take are as the best ones."""
    trips = time_trips(sample_of_trips(steps), network, np.ones(24))
    driven, best = trips.as_driven[trips.is_direct].sum(), trips.at_best[trips.is_direct].sum()
    return max(1.0, round(float(driven / best), 3)) if best else 1.0
