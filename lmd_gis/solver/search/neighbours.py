"""Which orders are near each other."""

from functools import partial

import numpy as np

from lmd_gis.kernels.compiling import kernel
from lmd_gis.kernels.legs import LONGEST
from lmd_gis.solver.instance import Instance
from lmd_gis.solver.search.rules.time_windows import clash

Poses = np.ndarray | int

# Enough for a ruin to reach several routes, and few enough to scan on each change.
_NEIGHBOURS = 64
# They are picked from twice as many that are near in a straight line, since rivers and one-way streets part some.
_CANDIDATES = 128
# So many orders seldom get a table of legs, and without one each spare candidate costs two searches.
_HUGE = 20_000
# The usual short leg is the one to about the fifth neighbour: a detour that an insertion often has to accept.
_USUAL_RANK = 4
# A mean over this many legs is close enough for a price.
_SAMPLED_LEGS = 500


@kernel
def _nearest_points(x: np.ndarray, y: np.ndarray, nearest: np.ndarray, gaps: np.ndarray) -> None:
    """Fill each point's row of `nearest`. Points are sorted by x, so the scan ends where x alone is too far."""
    last = nearest.shape[1] - 1
    for point in range(len(x)):
        for slot in range(last + 1):
            gaps[slot] = np.inf
        for step in range(1, len(x)):
            within_reach = False
            for other in (point - step, point + step):
                if 0 <= other < len(x) and (x[other] - x[point]) ** 2 < gaps[last]:
                    within_reach = True
                    gap = (x[other] - x[point]) ** 2 + (y[other] - y[point]) ** 2
                    slot = last
                    if gap < gaps[last]:
                        while slot and gaps[slot - 1] > gap:
                            gaps[slot] = gaps[slot - 1]
                            nearest[point, slot] = nearest[point, slot - 1]
                            slot -= 1
                        gaps[slot], nearest[point, slot] = gap, other
            if not within_reach:
                break


def _costs_and_times(instance: Instance, origins: Poses, targets: Poses) -> tuple[np.ndarray, np.ndarray]:
    """At the fleet's mean rates, for the profile that is quickest."""
    times, distances = instance.profiles.look_up(0, origins, targets)
    for profile in range(1, instance.profiles.size):
        other_times, other_distances = instance.profiles.look_up(profile, origins, targets)
        times, distances = np.minimum(other_times, times), np.where(other_times < times, other_distances, distances)
    return instance.vehicles["time_rate"].mean() * times + instance.vehicles["distance_rate"].mean() * distances, times


def driving_costs(instance: Instance, origins: Poses, targets: Poses) -> np.ndarray:
    return _costs_and_times(instance, origins, targets)[0]


def driving_rate(instance: Instance) -> float:
    """What a tick of driving costs, distance included."""
    poses = instance.orders["pose"][:: len(instance.orders) // _SAMPLED_LEGS + 1]
    costs, times = _costs_and_times(instance, poses[:-1], poses[1:])
    real = (times > 0) & (times < LONGEST)
    return float(costs[real].sum() / times[real].sum() if real.any() else instance.vehicles["time_rate"].mean())


def find_neighbours(instance: Instance) -> tuple[np.ndarray, float]:
    """Each order's nearest others by the cost of driving, and the usual cost of a short leg."""
    orders = instance.orders
    count = min(_NEIGHBOURS if len(orders) > _HUGE else _CANDIDATES, len(orders) - 1)
    if count <= 0:
        return np.empty((len(orders), 0), np.uint32), 0.0
    by_x = np.argsort(orders["x"], kind="stable")
    nearest = np.empty((len(orders), count), np.int64)
    _nearest_points(orders["x"][by_x], orders["y"][by_x], nearest, np.empty(count))
    candidates = np.empty_like(nearest)
    candidates[by_x] = by_x[nearest]
    own, others = orders["pose"][:, None], orders["pose"][candidates]
    costs = np.minimum(driving_costs(instance, own, others), driving_costs(instance, others, own))
    clashing = 0.0
    if np.isfinite(instance.windows["opens"]).any():
        own, of_pairs = np.arange(len(orders))[:, None], partial(clash, instance.windows, orders)
        clashing = driving_rate(instance) * np.minimum(of_pairs(own, candidates), of_pairs(candidates, own))
    ranking = np.argsort(costs + clashing, axis=1, kind="stable")[:, :_NEIGHBOURS]
    costs.sort(axis=1)
    # Orders at one address cost nothing to each other, and a pair with no path would swamp the mean.
    fifth = np.minimum((costs == 0).sum(axis=1) + _USUAL_RANK, costs.shape[1] - 1)
    short_legs = costs[np.arange(len(orders)), fifth]
    usual = np.minimum(short_legs, np.quantile(short_legs, 0.9, method="lower")).mean()
    return np.take_along_axis(candidates, ranking, axis=1).astype(np.uint32), float(usual)
