"""What can be done to the selected orders and routes, as the menu that a right click opens."""

from collections.abc import Callable

from qtpy.QtWidgets import QMenu

from lmd_gis.gui.describing import title_of
from lmd_gis.gui.panels.dragging import cost_text
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import menu_text
from lmd_gis.model import editing
from lmd_gis.model.catalogue import ORDERS, ROUTES, OrderRule, RouteRule
from lmd_gis.model.problems import counted

# Beyond this many trial insertions the menu would be slow to open, so it shows no costs.
_MOST_PREVIEWS = 400


def pin(session: Session, rule: OrderRule | None, route: int | None = None) -> None:
    """Bind the selected orders to a route, by default each to the one that it is on. No rule frees them."""
    outcome, rows = session.outcome, session.document.selection.of(ORDERS)
    cells: dict[tuple[int, str], object] = {}
    for row in rows:
        own = int(outcome.route_of[row]) if route is None else route
        if rule is None:
            cells |= {(row, name): None for name in ("AssignmentRule", "RouteName", "Sequence")}
        elif own >= 0:
            cells |= {
                (row, "AssignmentRule"): int(rule),
                (row, "RouteName"): outcome.names(ROUTES)[own],
                (row, "Sequence"): None,
            }
    if rule is OrderRule.KEEP_SEQUENCE:
        for own in outcome.routes_in(ORDERS, rows):
            # Numbered afresh with all others that name the route, so that no number is used twice.
            named = outcome.given(ORDERS, "RouteName") == outcome.names(ROUTES)[own]
            is_ranked = outcome.given(ORDERS, "AssignmentRule") == OrderRule.KEEP_SEQUENCE
            absent = [row for row in named.nonzero()[0].tolist() if outcome.route_of[row] != own]
            numbered = [row for row in [*outcome.stops[own], *absent] if row in rows or (named[row] and is_ranked[row])]
            cells |= {(row, "Sequence"): None for row in named.nonzero()[0].tolist()}
            cells |= {(row, "Sequence"): number for number, row in enumerate(numbered, 1)}
    if cells:
        session.document.set_cells(ORDERS, cells, f"{'Pin' if rule else 'Unpin'} {counted(len(rows), 'order')}")


def set_route_rule(session: Session, rule: RouteRule | None) -> None:
    """A locked route keeps its present orders and takes no other. An excluded one gives its orders up."""
    outcome, routes, document = session.outcome, session.document.selection.of(ROUTES), session.document
    cells: dict[tuple[int, str], object] = {}
    for route in routes:
        name, was_locked = (
            outcome.names(ROUTES)[route],
            outcome.given(ROUTES, "AssignmentRule")[route] == RouteRule.CLOSED,
        )
        naming, rules = (
            (outcome.given(ORDERS, "RouteName") == name).nonzero()[0].tolist(),
            outcome.given(ORDERS, "AssignmentRule"),
        )
        if rule is RouteRule.CLOSED:
            for row in outcome.stops.get(route, ()):
                if not (row in naming and rules[row] == OrderRule.KEEP_SEQUENCE):
                    cells |= {
                        (row, "RouteName"): name,
                        (row, "AssignmentRule"): int(OrderRule.KEEP_ROUTE),
                        (row, "Sequence"): None,
                    }
        elif rule is RouteRule.EXCLUDED or was_locked:
            # Orders that still named an excluded route would stay out of the plan with it.
            for row in naming:
                if rule is RouteRule.EXCLUDED or rules[row] == OrderRule.KEEP_ROUTE:
                    cells |= {(row, "RouteName"): None, (row, "Sequence"): None}
                    cells |= {} if rules[row] == OrderRule.UNASSIGN else {(row, "AssignmentRule"): None}
    project = editing.set_cells(document.project, ORDERS, cells) if cells else document.project
    verb = {None: "Open", RouteRule.CLOSED: "Lock", RouteRule.EXCLUDED: "Exclude"}[rule]
    own = {(route, "AssignmentRule"): rule and int(rule) for route in routes}
    document.set_cells(ROUTES, own, f"{verb} {counted(len(routes), 'route')}", project)


def fill_selection_menu(menu: QMenu, session: Session) -> None:
    selection, outcome = session.document.selection, session.outcome

    def add(parent: QMenu, text: str, action: Callable[[], object], enabled: bool = True) -> None:
        parent.addAction(menu_text(text), action).setEnabled(enabled)

    def list_routes(parent: QMenu) -> None:
        previews = len(selection.rows) * len(outcome.project.routes) <= _MOST_PREVIEWS
        for route in range(len(outcome.project.routes) * parent.isEmpty()):
            move, text = session.try_move(selection.rows, route) if previews else None, title_of(outcome, ROUTES, route)
            if move and not move.refusal:
                text += f"\t{cost_text(move)}" + ", breaks a rule" * bool(move.broken_rules)
            add(parent, text, lambda route=route: session.move(selection.rows, route), not (move and move.refusal))  # type: ignore[misc]

    if selection.of(ORDERS):
        is_routed = bool(outcome.routes_in(ORDERS, selection.rows))
        assign = menu.addMenu("Assign to")
        assign.setEnabled(outcome.plan is not None)
        assign.aboutToShow.connect(lambda: list_routes(assign))
        add(menu, "Take off the route", lambda: session.move(selection.rows, None), is_routed)
        menu.addSeparator()
        add(menu, "Pin to its route", lambda: pin(session, OrderRule.KEEP_ROUTE), is_routed)
        add(menu, "Pin to its route and turn", lambda: pin(session, OrderRule.KEEP_SEQUENCE), is_routed)
        others = menu.addMenu("Pin to")
        for route in range(len(outcome.project.routes)):
            add(others, title_of(outcome, ROUTES, route), lambda route=route: pin(session, OrderRule.KEEP_ROUTE, route))  # type: ignore[misc]
        rules = outcome.given(ORDERS, "AssignmentRule")[list(selection.rows)]
        add(menu, "Unpin", lambda: pin(session, None), any(rule in tuple(OrderRule) for rule in rules))
    elif selection.of(ROUTES):
        add(menu, "Lock: keep these orders and take no others", lambda: set_route_rule(session, RouteRule.CLOSED))
        add(menu, "Exclude: not driving today", lambda: set_route_rule(session, RouteRule.EXCLUDED))
        add(menu, "Open again", lambda: set_route_rule(session, None))
        orders = [row for route in selection.rows for row in outcome.stops.get(route, ())]
        add(menu, "Select its orders", lambda: session.document.select(ORDERS, orders), bool(orders))
    if selection.rows:
        menu.addSeparator()
        add(menu, f"Delete {counted(len(selection.rows), selection.table.noun)}", session.document.delete_selection)
