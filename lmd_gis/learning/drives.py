"""Telling driving from jumps, gaps, standing at doors and nights in the yard."""

from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import occasional_kernel
from lmd_gis.streets.geometry import meters_per_unit, to_plane
from lmd_gis.streets.network.edges import Network
from lmd_gis.streets.network.learned import FAST, MAIN, ranks_of

# Metres a second, 200 km/h. A fix that needs more is a jump.
TOP_SPEED = 55.0
# A fix each minute with one missed. In a longer gap the vehicle may have stopped, or gone anywhere.
_LONGEST_STEP_SECONDS = 135.0
# Fixes this near their mean are one standing vehicle's. So are those that creep at under 3 km/h.
_STANDING_METERS, _CREEPING_SPEED = 30.0, 0.8
# So many fixes in a row may stray from where it stands.
_MOST_STRAYS = 2
# Standing this long is a stop and no part of driving. Where traffic queues it must outlast a red light.
_STOP_SECONDS, _STOP_IN_QUEUE_SECONDS = 45.0, 120.0
_QUEUE_METERS = 100.0
# A vehicle that stays within a smaller box is shunting, or its fixes drift.
_LEAST_DRIVE_METERS = 150.0
# Where a vehicle rests this long, or its trace begins or ends, somebody may live. Nothing near it is told.
_REST_SECONDS, _PRIVATE_METERS = 3 * 3600.0, 400.0


class Drives(NamedTuple):
    """The fixes of vehicles that were driving."""

    vehicle: np.ndarray
    time: np.ndarray
    points: np.ndarray  # in the network's plane, times `plane_scale`, which makes metres
    goes_on: np.ndarray  # whether the drive leads from this fix to the next
    is_private: np.ndarray


def plane_scale(network: Network) -> float:
    return float(meters_per_unit(np.median(network.coordinates[:, 1])))


def find_drives(fixes: np.ndarray, network: Network) -> Drives:
    points = to_plane(np.column_stack([fixes["x"], fixes["y"]])) * plane_scale(network)
    kept = ~_is_jump(fixes, points)
    vehicle, time, points = fixes["vehicle"][kept], fixes["time"][kept], points[kept]
    seconds = np.append(np.where(np.diff(vehicle) == 0, np.diff(time), np.inf), np.inf)
    meters = np.append(np.hypot(*np.diff(points, axis=0).T), 0)
    goes_on = (seconds <= _LONGEST_STEP_SECONDS) & (meters <= TOP_SPEED * seconds + _STANDING_METERS)
    goes_on &= ~_touches_stop(network, points, time, np.where(seconds <= _LONGEST_STEP_SECONDS, seconds, 0))

    firsts = np.flatnonzero(~np.roll(goes_on, 1))
    extent = np.hypot(*(np.maximum.reduceat(points, firsts) - np.minimum.reduceat(points, firsts)).T)
    drives = np.repeat(extent >= _LEAST_DRIVE_METERS, np.diff(firsts, append=len(time)))
    vehicle, time, points = vehicle[drives], time[drives], points[drives]
    return Drives(vehicle, time, points, goes_on[drives], _is_near_rest(vehicle, time, points))


def _is_jump(fixes: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Out of reach of the fixes on both sides, which are within reach of each other."""

    def is_too_far(apart: int) -> np.ndarray:
        meters = np.hypot(*(points[apart:] - points[:-apart]).T)
        return meters > TOP_SPEED * np.abs(fixes["time"][apart:] - fixes["time"][:-apart]) + _STANDING_METERS

    is_jump, step = np.zeros(len(fixes), bool), is_too_far(1)
    is_jump[1:-1] = step[:-1] & step[1:] & ~is_too_far(2)
    return is_jump


def _touches_stop(network: Network, points: np.ndarray, time: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """For the step from each fix. Those into a stop and out of it hold some standing too."""
    from scipy.spatial import KDTree

    begins_stand = np.zeros(len(time), bool)
    _mark_stands(points, seconds, begins_stand)
    first = np.flatnonzero(begins_stand)
    last = np.append(first[1:], len(time)) - 1
    # On average it came half a step before its first fix there, and left half a step after its last.
    stood = (time[last] - time[first] + (seconds[first - 1] + seconds[last]) / 2) * (last > first)
    is_stop = stood >= _STOP_SECONDS
    doubtful = np.flatnonzero(is_stop & (stood < _STOP_IN_QUEUE_SECONDS))
    gaps, _ = KDTree(_queueing_places(network)).query(points[first[doubtful]], distance_upper_bound=_QUEUE_METERS)
    is_stop[doubtful] = np.isinf(gaps)
    at_stop = np.repeat(is_stop, last - first + 1)
    return at_stop | np.roll(at_stop, -1)


@occasional_kernel
def _mark_stands(points: np.ndarray, seconds: np.ndarray, begins: np.ndarray) -> None:
    """Divide the fixes into runs that stay in one place. `seconds` to the next fix are 0 where the trace breaks."""
    first = 0
    while first < len(begins):
        begins[first] = True
        x, y, count, last = points[first, 0], points[first, 1], 1, first
        fix = first + 1
        while fix < len(begins) and fix - last <= _MOST_STRAYS + 1 and seconds[fix - 1] > 0:
            east, north = points[fix, 0] - x, points[fix, 1] - y
            if east * east + north * north <= max(_STANDING_METERS, _CREEPING_SPEED * seconds[fix - 1]) ** 2:
                count, last = count + 1, fix
                x, y = x + east / count, y + north / count
            fix += 1
        first = last + 1


def _queueing_places(network: Network) -> np.ndarray:
    """Signals, gates, the junctions of main streets, and motorways all along."""
    ranks, ends = ranks_of(network), network.ends
    waits = (network.node_seconds[ends] > 0) | ((network.degree[ends] >= 3) & (ranks <= MAIN)[:, None])
    vertices = np.column_stack([network.starts[:-1], network.starts[1:] - 1])[waits]
    on_motorway = np.repeat(ranks == FAST, np.diff(network.starts))
    return np.vstack([network.plane[vertices], network.plane[on_motorway]]) * plane_scale(network)


def _is_near_rest(vehicle: np.ndarray, time: np.ndarray, points: np.ndarray) -> np.ndarray:
    from scipy.spatial import KDTree

    sets_out = (np.diff(vehicle, prepend=-1) != 0) | (np.diff(time, prepend=0) >= _REST_SECONDS)
    # A third axis keeps the vehicles apart.
    places = np.column_stack([points, vehicle * 2.0 * _PRIVATE_METERS])
    rests = KDTree(places[sets_out | np.roll(sets_out, -1)])
    return np.isfinite(rests.query(places, distance_upper_bound=_PRIVATE_METERS)[0])
