"""Pinning orders, and locking and excluding routes, all through the assignment rules."""

from collections.abc import Iterable, Sequence

import numpy as np

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.model.catalogue import ORDERS, ROUTES, OrderRule, RouteRule
from lmd_gis.model.editing import set_cells
from lmd_gis.model.problems import InputError
from lmd_gis.model.project import Project

Changes = dict[tuple[int, str], object]


def _binding(row: int, rule: OrderRule | None, route_name: str | None = None, number: int | None = None) -> Changes:
    return {(row, "AssignmentRule"): rule and int(rule), (row, "RouteName"): route_name, (row, "Sequence"): number}


def _naming(plan_view: PlanView, route: int) -> list[int]:
    return np.flatnonzero(plan_view.given(ORDERS, "RouteName") == plan_view.names(ROUTES)[route]).tolist()


def _keeping_the_goods(plan_view: PlanView, changes: Changes) -> Changes:
    """On a day under way RouteName also says where goods are, and no pin may change that. Raises `InputError`."""
    if not plan_view.live.has_left.any():
        return changes
    orders, routes, changes = plan_view.day[ORDERS], plan_view.day[ROUTES], dict(changes)
    later_trips = dict(zip(routes["Name"][routes["has_left"]], routes["trip"][routes["has_left"]] + 1, strict=True))
    for row in [row for row, name in changes if name == "RouteName"]:
        wanted, carrier = changes[row, "RouteName"], orders["carrier"][row]
        if orders["is_done"][row]:
            changes = {cell: value for cell, value in changes.items() if cell[0] != row}
        elif carrier >= 0 and wanted not in (None, routes["Name"][carrier]):
            raise InputError(f"The goods for {orders['Name'][row]} are on {routes['Name'][carrier]}, which has left.")
        elif carrier >= 0:
            changes[row, "RouteName"] = routes["Name"][carrier]
        elif wanted in later_trips and wanted != orders["RouteName"][row]:
            changes[row, "Trip"] = later_trips[wanted]
    return changes


def unpinned(plan_view: PlanView, rows: Iterable[int]) -> Changes:
    return _keeping_the_goods(plan_view, {cell: value for row in rows for cell, value in _binding(row, None).items()})


def pinned_to_route(plan_view: PlanView, rows: Iterable[int], route: int | None = None) -> Changes:
    """Without a route, each order is pinned to the one that it is on."""
    changes: Changes = {}
    for row in rows:
        own = int(plan_view.route_of[row]) if route is None else route
        if own >= 0:
            changes |= _binding(row, OrderRule.KEEP_ROUTE, plan_view.names(ROUTES)[own])
    return _keeping_the_goods(plan_view, changes)


def pinned_in_turn(plan_view: PlanView, rows: Sequence[int]) -> Changes:
    """The orders keep their routes and their order on them."""
    changes: Changes = {}
    rules, chosen = plan_view.given(ORDERS, "AssignmentRule"), set(rows)
    for route in plan_view.routes_in(ORDERS, tuple(rows)):
        # Numbered afresh with all others that name the route, so that no number is used twice.
        naming = _naming(plan_view, route)
        changes |= {(row, "Sequence"): None for row in naming}
        chosen -= {row for row in naming if plan_view.live.is_done[row]}
        ranked = {row for row in naming if rules[row] == OrderRule.KEEP_SEQUENCE and not plan_view.live.is_done[row]}
        changes |= {(row, "AssignmentRule"): None for row in naming if plan_view.live.is_done[row]}
        absent = [row for row in naming if row in ranked and plan_view.route_of[row] != route and row not in chosen]
        in_turn = [*(row for row in plan_view.stops[route] if row in chosen or row in ranked), *absent]
        for number, row in enumerate(in_turn, 1):
            changes |= _binding(row, OrderRule.KEEP_SEQUENCE, plan_view.names(ROUTES)[route], number)
    return _keeping_the_goods(plan_view, changes)


def holding_a_move(plan_view: PlanView, rows: Sequence[int], is_within_route: bool) -> Changes:
    """What keeps a re-plan from undoing a move by hand. `plan_view` has the orders where they were put."""
    rows = plan_view.with_partners(rows)
    if (route := int(plan_view.route_of[rows[0]])) < 0:
        left_out = {cell: value for row in rows for cell, value in _binding(row, OrderRule.UNASSIGN).items()}
        return _keeping_the_goods(plan_view, left_out)
    if not is_within_route:
        return pinned_to_route(plan_view, rows)
    # A turn means something only beside others, so the stops on either side are pinned too.
    stops, chosen = plan_view.stops[route], set(rows)
    beside = [row for at, row in enumerate(stops) if not chosen.isdisjoint(stops[max(0, at - 1) : at + 2])]
    return pinned_in_turn(plan_view, beside)


def with_route_rule(plan_view: PlanView, routes: Iterable[int], rule: RouteRule | None) -> Project:
    """A locked route keeps its present orders and takes no other. An excluded one gives its orders up."""
    changes: Changes = {}
    rules, routes = plan_view.given(ORDERS, "AssignmentRule"), list(routes)
    for route in routes:
        naming = _naming(plan_view, route)
        if rule is RouteRule.CLOSED:
            ranked = {row for row in naming if rules[row] == OrderRule.KEEP_SEQUENCE}
            changes |= pinned_to_route(plan_view, (row for row in plan_view.stops.get(route, ()) if row not in ranked))
        elif rule is RouteRule.EXCLUDED:
            if plan_view.live.has_left[route]:
                name = plan_view.names(ROUTES)[route]
                raise InputError(f"{name} has left. Say first that it has not left yet, or that it has broken down.")
            # Orders that still named an excluded route would stay out of the plan with it.
            for row in naming:
                changes |= _binding(row, OrderRule.UNASSIGN if rules[row] == OrderRule.UNASSIGN else None)
        elif plan_view.given(ROUTES, "AssignmentRule")[route] == RouteRule.CLOSED:
            changes |= unpinned(plan_view, (row for row in naming if rules[row] == OrderRule.KEEP_ROUTE))
    project = set_cells(plan_view.project, ORDERS, changes) if changes else plan_view.project
    return set_cells(project, ROUTES, {(route, "AssignmentRule"): rule and int(rule) for route in routes})
