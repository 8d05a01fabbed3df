"""The warnings that only show once the routes are known."""

from itertools import pairwise

import numpy as np

from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.problems import Problem, listed, warning
from lmd_gis.planning.prepare.kinds import of_fleet
from lmd_gis.planning.report.route_paths import KindPaths, RoutePaths
from lmd_gis.solver.route import ActivityKind
from lmd_gis.streets.geometry import meters_between, widened

# A leg is a long way round if it is this many times the straight line, and this many metres more.
_LONG_WAY_RATIO, _LONG_WAY_METERS = 4, 2000
_EDGE_METERS = 500
# A file with fewer points was drawn by hand, and was not cut from a larger one.
_FEWEST_POINTS_IF_CUT = 2000


def plan_warnings(route_paths: RoutePaths) -> list[Problem]:
    """With those of the located day first."""
    return [
        *_of_own_vehicles(route_paths),
        *_turning_round(route_paths),
        *_long_ways_at_the_edge(route_paths),
        *_off_their_named_routes(route_paths),
    ]


def _of_own_vehicles(route_paths: RoutePaths) -> list[Problem]:
    """Without what another kind of vehicle would have met at an order that is served."""
    located = route_paths.prepared.located
    if not located.each_kind:
        return list(located.problems)
    routes = route_paths.prepared.routes_serving(route_paths.routes)

    def concerns(problem: Problem, kind: int) -> bool:
        route = routes[problem.row - 1] if problem.table == ORDERS.name and problem.row else -1
        return route < 0 or located.route_kinds[route] == kind

    own = [[each for each in kind.problems if concerns(each, index)] for index, kind in enumerate(located.kinds)]
    of_streets = set(of_fleet(located.kinds, [kind.problems for kind in located.kinds]))
    return [*(problem for problem in located.problems if problem not in of_streets), *of_fleet(located.kinds, own)]


def _turning_round(route_paths: RoutePaths) -> list[Problem]:
    """Whoever forbids U-turns does not expect them at stops."""
    prepared = route_paths.prepared
    if prepared.day.settings.u_turns != "nowhere":
        return []
    names = [
        prepared.order_names[stop.row]
        for index, route in enumerate(route_paths.routes)
        for stop, (arriving, leaving) in zip(route.stops, route_paths.headings(index), strict=True)
        if stop.kind is ActivityKind.SERVICE and arriving != leaving
    ]
    message = f"u_turns is nowhere, yet vehicles turn round at {listed(names)}. CurbApproach 3 prevents that."
    return [warning(message, ORDERS.name, "CurbApproach")] if names else []


def _off_their_named_routes(route_paths: RoutePaths) -> list[Problem]:
    """As when an order was given to another route in an earlier plan's output."""
    prepared = route_paths.prepared
    orders, serving = prepared.day[ORDERS], prepared.routes_serving(route_paths.routes)
    is_seeded = orders["RouteName"].notna() & orders["Sequence"].notna() & orders["AssignmentRule"].isna()
    rows = np.flatnonzero(is_seeded & (serving >= 0))
    rows = rows[prepared.day[ROUTES]["Name"].to_numpy()[serving[rows]] != orders["RouteName"].to_numpy()[rows]]
    message = (
        f"{listed(orders['Name'][rows], most=3)} did not stay on the route in RouteName, which binds only with "
        "AssignmentRule 1 or 2."
    )
    return [warning(message, ORDERS.name, "RouteName")] if len(rows) and prepared.day.now is None else []


def _long_ways_at_the_edge(route_paths: RoutePaths) -> list[Problem]:
    names = [route_paths.prepared.order_names[row] for kind in route_paths.kinds for row in _far_round_the_edge(kind)]
    message = (
        f"The routes go a long way round at {listed(dict.fromkeys(names), most=3)}, near the edge of the street file. "
        "A shorter way may lie outside it: use a file that covers more."
    )
    return [warning(message, ORDERS.name)] if names else []


def _far_round_the_edge(kind: KindPaths) -> list[int]:
    """The rows of the orders at the ends of such legs."""
    network = kind.located.roadway.network
    if len(network.coordinates) < _FEWEST_POINTS_IF_CUT or not len((stretches := kind.stretches).path):
        return []
    # Streets that cross the edge of a cut are kept whole, and stick out of it.
    box = np.quantile(network.coordinates, [0.002, 0.998], axis=0).ravel().tolist()
    west, south, east, north = widened((box[0], box[1], box[2], box[3]), -_EDGE_METERS)
    legs, firsts, counts = np.unique(stretches.path, return_index=True, return_counts=True)
    lasts = firsts + counts - 1
    starts = network.position(stretches.edge[firsts], stretches.begin[firsts])
    ends = network.position(stretches.edge[lasts], stretches.end[lasts])
    driven, straight = np.add.reduceat(np.abs(stretches.end - stretches.begin), firsts), meters_between(starts, ends)
    is_long = driven > np.maximum(_LONG_WAY_RATIO * straight, straight + _LONG_WAY_METERS)
    stops = [pair for route in kind.routes for pair in pairwise(route.stops)]
    return [
        stop.row
        for index in np.flatnonzero(is_long).tolist()
        for stop, (x, y) in zip(stops[legs[index]], (starts[index], ends[index]), strict=True)
        if stop.kind is ActivityKind.SERVICE and not (west < x < east and south < y < north)
    ]
