"""Measuring the legs of every kind of vehicle."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import psutil

from lmd_gis.kernels.legs import full_legs
from lmd_gis.model.problems import InputError
from lmd_gis.paths.router import PoseSet, Router
from lmd_gis.progress import Progress
from lmd_gis.solver.profiles import Profiles, stack_profiles

# About 23,000 poses. Beyond that, filling a table takes longer than the search would spend on the legs that it needs.
_LARGEST_TABLE_BYTES = 4 * 2**30
# Up to about here a table is filled as soon as labels are written.
_QUICK_TABLE_POSES = 500
# A generous guess at memory: for a pose's two labels and its cached legs in a large city, and for all else.
_LABEL_BYTES_PER_POSE = 40_000
_BASE_BYTES = 2**28


class Measured(NamedTuple):
    paths: tuple[PoseSet, ...]  # by profile
    profiles: Profiles


class Measurer:
    """Keeps the last legs, and measures again only those that are new."""

    def __init__(self) -> None:
        self._last: Measured | None = None

    def measure(
        self, routers: Sequence[Router], poses: np.ndarray, threads: int, progress: Progress, for_search: bool = True
    ) -> Measured:
        """`poses` has a row for each router. Only a search asks for enough legs to be worth a large new table."""
        last, count = self._last, poses.shape[1]
        known = {router: table for router, table in _tables_of(last).items() if router in routers}
        is_worth_it = for_search or len(known) == len(routers) or count <= _QUICK_TABLE_POSES
        room = min(_LARGEST_TABLE_BYTES, psutil.virtual_memory().available // 2)
        wants_table = is_worth_it and 8 * poses.size * count <= room
        same_routers = last and [paths.router for paths in last.paths] == list(routers)
        is_same = last and same_routers and np.array_equal([paths.poses for paths in last.paths], poses)
        if last and is_same and (known or not wants_table):
            return last
        last = self._last = None
        paths = tuple(map(PoseSet, routers, poses))
        if not wants_table:
            profiles = stack_profiles([each.labels(progress, threads) for each in paths])
        else:
            # Filled in place: stacking a table for each would take twice the memory.
            profiles = Profiles(full_legs(np.empty((poses.size, count), np.int64)), count)
            for each, table in zip(paths, np.split(profiles.legs.table, len(paths)), strict=True):
                each.full_table(threads, progress, known.get(each.router), table)
        self._last = Measured(paths, profiles)
        return self._last


def _tables_of(measured: Measured | None) -> dict[Router, tuple[np.ndarray, np.ndarray]]:
    if measured is None or len(measured.profiles.legs.spots):
        return {}
    tables = np.split(measured.profiles.legs.table, len(measured.paths))
    return {paths.router: (paths.poses, table) for paths, table in zip(measured.paths, tables, strict=True)}


def check_memory(kind_count: int, pose_count: int) -> None:
    needed = _BASE_BYTES + kind_count * min(16 * pose_count**2, _LABEL_BYTES_PER_POSE * pose_count)
    if needed > (free := psutil.virtual_memory().available):
        fleet = f" for {kind_count} kinds of vehicle" if kind_count > 1 else ""
        raise InputError(
            f"Planning {pose_count:,} places{fleet} needs about {needed / 2**30:.1f} GB of memory, and "
            f"{free / 2**30:.1f} GB is free. Close other programs, or split the day into parts."
        )
