"""A route's limits on its orders, driving time, distance and duration. Each of its legs needs a path."""

from math import inf

import numpy as np

from lmd_gis.kernels.compiling import Record, inlined
from lmd_gis.kernels.legs import LONGEST


def pack_limits(vehicles: np.ndarray) -> np.ndarray:
    """A leg with no path takes LONGEST, so a limit just below that forbids it."""
    packed = vehicles.copy()
    packed["max_travel"] = np.minimum(packed["max_travel"], LONGEST - 1)
    return packed


@inlined
def may_take(vehicle: Record, totals: Record, more: int) -> bool:
    return totals.count - totals.renewals + more <= vehicle.max_orders


@inlined
def spare_travel(vehicle: Record, travel: float, service: float) -> float:
    """How much longer a route may drive, if it never waits."""
    return min(vehicle.max_duration - travel - service, vehicle.max_travel - travel)


@inlined
def within_limits(vehicle: Record, travel: float, distance: float, service: float) -> bool:
    return spare_travel(vehicle, travel, service) >= 0 and distance <= vehicle.max_distance


@inlined
def first_start_within_duration(vehicle: Record, run: float, ready: float) -> float:
    """For a whole route's clock. Infinite if it is too long even without waiting."""
    return ready - vehicle.max_duration if run <= vehicle.max_duration else inf
