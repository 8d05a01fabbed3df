"""Trying learned speeds on the drives of days or vehicles that they were not fitted to."""

import numpy as np
import pandas as pd

from lmd_gis.learning.fitting import Fitter
from lmd_gis.learning.steps import Steps
from lmd_gis.learning.trips import ENOUGH_TRIPS, sample_of_trips, time_trips
from lmd_gis.progress import Progress
from lmd_gis.streets.network.learned import with_learned_speeds

# A quarter is held out at a time, until enough trips have been tried.
_FOLDS = 4


def try_held_out(fitter: Fitter, steps: Steps, progress: Progress) -> tuple[pd.DataFrame, str]:
    """The minutes of each held-out drive: `real`, `learned` and `measured`. Also what was held out, as a noun."""
    # A drive belongs to the day on which it began.
    began = steps.day[np.searchsorted(steps.drive, steps.drive)]
    days, vehicles = (np.unique(values, return_inverse=True)[1] for values in (began, steps.vehicle))
    units, noun = (days, "day") if days.max() >= min(_FOLDS - 1, max(vehicles.max(), 1)) else (vehicles, "vehicle")
    tried = [np.empty((0, 3))]
    for fold in range(min(_FOLDS, units.max() + 1) if units.any() else 0):
        is_held = units % _FOLDS == fold
        held = sample_of_trips(steps.only(is_held))
        if not len(held.seconds):
            continue
        learned = fitter.fit(steps.only(~is_held), progress)
        assert learned.traffic is not None
        network, curve = with_learned_speeds(fitter.network, learned), np.array(list(learned.traffic.values()))
        with_it, without = time_trips(held, network, curve), time_trips(held, fitter.network, np.ones(24))
        if without.is_direct.any():
            seconds = np.column_stack([without.real, with_it.at_best, without.at_best])[without.is_direct]
        else:
            seconds = np.column_stack([without.real, with_it.as_driven, without.as_driven])
        tried.append(seconds / 60)
        if sum(map(len, tried)) >= ENOUGH_TRIPS / 2:
            break
    return pd.DataFrame(np.vstack(tried), columns=["real", "learned", "measured"]), noun
