"""The warnings that only show once the routes are known."""

from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.problems import Problem, listed, warning
from lmd_gis.planning.prepare.kinds import of_fleet
from lmd_gis.planning.report.route_paths import RoutePaths
from lmd_gis.solver.route import ActivityKind


def plan_warnings(route_paths: RoutePaths) -> list[Problem]:
    """With those of the located day first."""
    return [*_of_own_vehicles(route_paths), *_turning_round(route_paths)]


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
