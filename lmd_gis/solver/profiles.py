"""The legs of each kind of vehicle.

A profile is one kind's view of the streets. All profiles number their poses alike, so that a stop keeps its pose when
it moves to a vehicle of another kind.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.legs import Legs, look_up


class Profiles(NamedTuple):
    legs: Legs  # the rows of one profile after those of the other
    pose_count: int

    @property
    def size(self) -> int:
        return len(self.legs.table) // self.pose_count

    def look_up(
        self, profile: np.ndarray | int, origins: np.ndarray | int, targets: np.ndarray | int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The times and distances from each origin to its target. Both are LONGEST where there is no path."""
        first_row = np.asarray(profile, np.int64) * self.pose_count
        # A full table has a column for each pose. Labels are found by row at both ends.
        return look_up(self.legs, first_row + origins, first_row + targets if len(self.legs.spots) else targets)


def stack_profiles(each: Sequence[Legs]) -> Profiles:
    """From each profile's legs, which are all full tables or all labels."""
    if len(each) == 1:
        return Profiles(each[0], len(each[0].table))  # A table may fill half the memory, so it is not copied.
    hubs_before = np.cumsum([0, *(len(legs.hubs) for legs in each)])
    starts = [legs.label_starts[:-1] + before for legs, before in zip(each, hubs_before, strict=False)]
    stacked = Legs(
        np.concatenate([legs.table for legs in each]),
        np.concatenate([legs.spots for legs in each]),
        np.concatenate([*starts, hubs_before[-1:]]),
        np.concatenate([legs.hubs for legs in each]),
    )
    return Profiles(stacked, len(each[0].table))
