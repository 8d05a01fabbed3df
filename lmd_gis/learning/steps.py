"""The evidence for learning: steps from one fix to the next, with their time and the streets that they passed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from lmd_gis.learning.drives import Drives
from lmd_gis.learning.matching import Passes
from lmd_gis.model.values.time_zones import zone_named

_BY_PASS = ("step", "directed", "meters")


@dataclass(frozen=True, eq=False)
class Steps:
    # By step.
    seconds: np.ndarray
    vehicle: np.ndarray
    drive: np.ndarray  # shared by the steps that follow each other without a break
    day: np.ndarray  # local, as is the hour
    hour: np.ndarray
    is_private: np.ndarray
    origin: np.ndarray  # a SPOT, as is the target
    target: np.ndarray
    # By pass: one step's part on one edge.
    step: np.ndarray
    directed: np.ndarray
    meters: np.ndarray

    @classmethod
    def of(cls, drives: Drives, passes: Passes, origins: np.ndarray, targets: np.ndarray, zone: str) -> "Steps":
        fixes, step = np.unique(passes.fix, return_inverse=True)
        seconds = drives.time[fixes + 1] - drives.time[fixes]
        middles = pd.to_datetime((drives.time[fixes] + seconds / 2).astype(np.int64), unit="s", utc=True)
        hours = middles.tz_convert(zone_named(zone)).tz_localize(None).to_numpy("datetime64[h]").astype(np.int64)
        drive = np.cumsum(np.diff(fixes, prepend=-2) > 1) - 1
        is_private = drives.is_private[fixes] | drives.is_private[fixes + 1]
        day, hour = np.divmod(hours, 24)
        by_step = (seconds, drives.vehicle[fixes], drive, day, hour, is_private, origins[fixes], targets[fixes])
        return cls(*by_step, step, passes.directed, passes.meters)

    def only(self, kept: np.ndarray) -> "Steps":
        rows = kept[self.step]
        taken = {name: values[rows if name in _BY_PASS else kept] for name, values in vars(self).items()}
        return Steps(**taken | {"step": (np.cumsum(kept) - 1)[taken["step"]]})

    def total(self, by_pass: np.ndarray) -> np.ndarray:
        return np.bincount(self.step, by_pass, len(self.seconds))
