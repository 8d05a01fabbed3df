"""Service at a depot begins inside one of its windows. A vehicle that is early waits, or starts later.

Clocks know only the span from a depot's first opening to its last closing. A walk finds the window.
"""

from math import inf

import numpy as np

from lmd_gis.kernels.compiling import inlined
from lmd_gis.solver.instance import make_windows
from lmd_gis.solver.search.state import Search


def opening_spans(depot_hours: np.ndarray) -> np.ndarray:
    closings = np.where(depot_hours["opens"] < inf, depot_hours["deadline"], -inf)
    return make_windows(len(depot_hours), opens=depot_hours["opens"][:, 0], deadline=closings.max(axis=1))


def starting_in_hours(vehicles: np.ndarray, spans: np.ndarray) -> np.ndarray:
    packed, span = vehicles.copy(), spans[vehicles["start_hours"]]
    packed["earliest_start"] = np.maximum(packed["earliest_start"], span["opens"])
    packed["latest_start"] = np.minimum(packed["latest_start"], span["deadline"])
    return packed


@inlined
def next_window(search: Search, node: int, moment: float) -> int:
    """The first of a depot's windows that has not closed, or else its last."""
    hours, row, window = search.problem.depot_hours, search.problem.details[node].hours, 0
    while moment > hours[row, window].deadline and window + 1 < hours.shape[1] and hours[row, window + 1].opens < inf:
        window += 1
    return window
