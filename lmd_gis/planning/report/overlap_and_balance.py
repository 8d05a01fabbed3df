"""How acceptable routes look to those who drive them."""

from collections.abc import Sequence

import numpy as np
import shapely


def overlap_share(routes: Sequence[np.ndarray]) -> float:
    """The share of the routed orders that lie inside another route's convex hull. Each route is an array of points."""
    if len(routes := [points for points in routes if len(points)]) < 2:
        return 0.0
    owners = np.repeat(np.arange(len(routes)), [len(points) for points in routes])
    points = shapely.points(np.vstack(routes))
    hulls = shapely.convex_hull(shapely.multipoints(points, indices=owners))
    hull, point = shapely.STRtree(points).query(hulls, "contains_properly")
    return len(np.unique(point[(owners[point] != hull) & (shapely.area(hulls)[hull] > 0)])) / len(points)


def time_spread(durations: Sequence[float]) -> float:
    """How much longer the longest route is than the shortest, as a share of the longest."""
    return 1 - min(durations) / max(durations) if durations and max(durations) > 0 else 0.0
