"""An order's windows may depend on the vehicle, as on a street that lets vans in only in the morning.

The search lists all profiles' windows as the order's, and keeps a routed order in one that is its vehicle's.
"""

from dataclasses import replace

import numpy as np

from lmd_gis.kernels.compiling import inlined
from lmd_gis.solver.instance import Instance, make_windows
from lmd_gis.solver.search.state import Search, is_order


def with_all_windows(instance: Instance) -> tuple[Instance, np.ndarray]:
    """And [order, profile]: the first and the end of its choices. Profiles that have the same windows share them."""
    if instance.own_windows is None:
        return instance, np.zeros((0, 0, 2), np.int64)
    windows, counts = instance.own_windows
    everyone = np.arange(counts.shape[1])
    first_alike = ((windows[:, None] == windows).all(axis=3) & (counts[:, None] == counts)).argmax(axis=0)
    listed = counts * (first_alike == np.arange(len(counts))[:, None])
    firsts, orders = (listed.cumsum(axis=0) - listed)[first_alike, everyone], instance.orders.copy()
    orders["window_count"] = listed.sum(axis=0)
    merged = make_windows((len(orders), orders["window_count"].max()))
    profiles, rows, choices = np.nonzero(np.arange(windows.shape[2]) < listed[..., None])
    merged[rows, firsts[profiles, rows] + choices] = windows[profiles, rows, choices]
    spans = np.stack([firsts.T, (firsts + counts).T], axis=2)
    return replace(instance, orders=orders, windows=merged, own_windows=None), np.ascontiguousarray(spans, np.int64)


@inlined
def windows_on(search: Search, node: int, route: int) -> tuple[int, int]:
    """The first and the end of those that a node may have on a route."""
    given = search.problem.nodes[node]
    first, end = np.int64(given.first_window), np.int64(given.end_window)
    if search.problem.uses.own_windows and is_order(search, node):
        spans, profile = search.problem.window_spans, search.problem.vehicles[route].profile
        first, end = first + spans[node, profile, 0], first + spans[node, profile, 1]
    return int(first), int(end)


@inlined
def has_foreign_window(search: Search, node: int, route: int) -> bool:
    if not search.problem.uses.own_windows:
        return False
    first, end = windows_on(search, node, route)
    return not first <= search.routes.links[node].window < end
