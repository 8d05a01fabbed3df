"""The hours of depots, and what they mean for when routes start."""

import math

import numpy as np

from lmd_gis.model.day import ANY_TIME, Window
from lmd_gis.model.problems import listed
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.validation.windows import RANGES, resolve_ranges, window_from
from lmd_gis.model.validation.working_day import WorkingDay
from lmd_gis.model.values.time_zones import local_time


def resolve_depot_hours(depots: TableCheck, routes: TableCheck, day: WorkingDay, clocks: list[str]) -> None:
    """Fill the depots' column `windows`, and the routes' column `opening`."""
    windows = depots.columns["windows"] = np.empty(len(depots.frame), object)
    windows.fill((ANY_TIME,))
    openings = routes.columns["opening"] = np.full(len(routes.frame), np.nan)
    is_to_start = ~np.isnan(routes["start"]) & ~routes["has_left"]
    for row, spans in resolve_ranges(depots, day, clocks).items():
        windows[row] = tuple(window_from(*span, 0) for span in spans)
        starts_here = np.flatnonzero((routes["StartDepotName"] == depots["Name"][row]) & is_to_start)
        coming = np.array([_next_opening(windows[row], start) for start in routes["start"][starts_here]])
        must_wait = coming > (routes["start"] + routes["StartFlexibility"])[starts_here]
        openings[starts_here[must_wait]] = coming[must_wait]
        if len(shut_in := starts_here[np.isnan(coming)]):
            closes = local_time(windows[row][-1].deadline, depots["zone"][row])
            message = (
                f"It shuts on {closes:%Y-%m-%d at %H:%M}, before {listed(routes['Name'][shut_in], most=3)} may start "
                "there. Correct the hours, or the start."
            )
            depots.report([row], RANGES, message, error=False)


def _next_opening(windows: tuple[Window, ...], moment: float) -> float:
    """Of the first window that has not closed. NaN if all have."""
    return next((window.opens for window in windows if window.deadline >= moment), math.nan)
