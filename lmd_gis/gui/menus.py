"""What can be done to the selected orders and routes, as the menu that a right click opens."""

from collections.abc import Callable
from functools import partial

from qtpy.QtWidgets import QMenu, QWidget

from lmd_gis.dispatch import pins
from lmd_gis.dispatch.explain.descriptions import title_of
from lmd_gis.gui.dialogs.pairing import PairDialog
from lmd_gis.gui.dialogs.reloading import ReloadingDialog
from lmd_gis.gui.map.layers import MapLayers
from lmd_gis.gui.panels.dragging import cost_text
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import menu_text
from lmd_gis.gui.workspace import Workspace
from lmd_gis.model.catalogue import LOCATION, ORDER_PAIRS, ORDERS, ROUTES, OrderRule, RouteRule
from lmd_gis.model.editing import delete_rows
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.problems import counted
from lmd_gis.model.values.cells import is_null

# Beyond this many trial insertions the menu would be slow to open, so it shows no costs.
_MOST_PREVIEWS = 400
_MINUTES = (5, 10, 15, 20, 30, 45, 60, 90)


def fill_selection_menu(menu: QMenu, workspace: Workspace) -> None:
    session, window, selection = workspace.session, workspace.window(), workspace.document.selection
    if session.clock.is_on and session.document.plan is not None:
        _add_reports(menu, workspace)
    if selection.of(ORDERS):
        _add_order_entries(menu, session, selection.rows)
        _add_pair_entries(menu, session, window, selection.rows)
    elif selection.of(ROUTES):
        _add_route_entries(menu, session, selection.rows)
        _add(menu, "Reloading…", lambda: ReloadingDialog(window, session, selection.rows).open())
        _add(menu, "Play along the map", workspace.player.play, session.document.plan is not None)
        _add_showing(menu, workspace.canvas.layers, set(selection.rows))
    if selection.rows:
        menu.addSeparator()
        count = len(session.derived.plan_view.with_partners(selection.of(ORDERS)) or selection.rows)
        _add(menu, f"Delete {counted(count, selection.table.noun)}", session.deleting.delete_selection)


def _add(menu: QMenu, text: str, action: Callable[[], object], enabled: bool = True) -> None:
    menu.addAction(menu_text(text), lambda: action()).setEnabled(enabled)


def _add_showing(menu: QMenu, layers: MapLayers, routes: set[int]) -> None:
    hidden, everyone = layers.hidden_routes, set(range(len(layers.document.project.routes)))
    menu.addSeparator()
    if routes <= hidden:
        _add(menu, "Show on the map", partial(layers.hide_routes, hidden - routes))
    else:
        _add(menu, "Hide on the map", partial(layers.hide_routes, hidden | routes))
    _add(menu, "Show alone", partial(layers.hide_routes, everyone - routes))


def _add_reports(menu: QMenu, workspace: Workspace) -> None:
    reporting, plan_view = workspace.session.reporting, workspace.session.derived.plan_view
    if rows := workspace.document.selection.of(ORDERS):
        _add(menu, "Served", partial(reporting.mark, rows, Outcome.SERVED))
        _add(menu, "Failed", partial(reporting.mark, rows, Outcome.FAILED))
        _add(menu, "Still to do", partial(reporting.mark, rows, None), bool(plan_view.live.is_done[list(rows)].any()))
    elif len(routes := workspace.document.selection.of(ROUTES)) == 1 and (route := routes[0]) in plan_view.stops:
        late, waiting = menu.addMenu("Is running late by"), menu.addMenu("Has not left yet, and starts in")
        for minutes in _MINUTES:
            _add(late, f"{minutes} min", partial(reporting.running_late, route, minutes))
            _add(waiting, f"{minutes} min", partial(reporting.not_left_yet, route, minutes))
        _add(menu, "Send out again", partial(reporting.send_out_again, route), bool(plan_view.live.is_finished[route]))
        _add(menu, "Is standing at…", partial(workspace.place_vehicle, route))
        _add(
            menu,
            "Has broken down…",
            partial(workspace.ask_about_breakdown, route),
            not plan_view.live.is_finished[route],
        )
    menu.addSeparator()


def _add_order_entries(menu: QMenu, session: Session, rows: tuple[int, ...]) -> None:
    plan_view = session.derived.plan_view

    def change(verb: str, changes: pins.Changes) -> None:
        changed = {row for row, _ in changes}.intersection(bound)
        session.document.set_cells(ORDERS, changes, f"{verb} {counted(len(changed), 'order')}")

    # A pin on one end of a pair holds the other too, so both show it.
    is_routed, bound = bool(plan_view.routes_in(ORDERS, rows)), plan_view.with_partners(rows)
    assign = menu.addMenu("Assign to")
    assign.setEnabled(plan_view.plan is not None)
    assign.aboutToShow.connect(lambda: _add_targets(assign, session, rows))
    _add(menu, "Take off the route", partial(session.hand_edits.move, rows, None), is_routed)
    menu.addSeparator()
    _add(menu, "Pin to its route", lambda: change("Pin", pins.pinned_to_route(plan_view, bound)), is_routed)
    _add(menu, "Pin to its route and turn", lambda: change("Pin", pins.pinned_in_turn(plan_view, bound)), is_routed)
    others = menu.addMenu("Pin to…")
    for route, rule in enumerate(plan_view.given(ROUTES, "AssignmentRule")):
        _add(
            others,
            title_of(plan_view, ROUTES, route),
            partial(session.hand_edits.pin_to, rows, route),
            rule != RouteRule.EXCLUDED,
        )
    is_bound = any(rule in tuple(OrderRule) for rule in plan_view.given(ORDERS, "AssignmentRule")[bound])
    _add(menu, "Unpin", lambda: change("Unpin", pins.unpinned(plan_view, bound)), is_bound)
    if not all(map(is_null, plan_view.given(ORDERS, "SourceOID")[list(rows)])):
        unplaced: pins.Changes = {(row, field.name): None for row in rows for field in LOCATION}
        _add(menu, "Stop at the nearest street again", lambda: change("Relocate", unplaced))


def _add_pair_entries(menu: QMenu, session: Session, window: QWidget, rows: tuple[int, ...]) -> None:
    plan_view, document = session.derived.plan_view, session.document
    pairs = plan_view.pairs_among(rows)

    def unpair() -> None:
        document.apply(f"Unpair {counted(2 * len(pairs), 'order')}", delete_rows(document.project, ORDER_PAIRS, pairs))
        session.notices.say("The orders keep their quantities, which now go to and come from the depot.")

    menu.addSeparator()
    if not pairs:
        text = "Pair these two…" if len(rows) == 2 else "Pair (select two orders)"
        _add(menu, text, lambda: PairDialog(window, session, rows).open(), len(rows) == 2)
        return
    if len(pairs) == 1 and set(rows) <= set(ends := plan_view.pairs[pairs[0]]):
        _add(menu, "Change the pair…", lambda: PairDialog(window, session, ends).open())
        _add(menu, "Select both ends", partial(document.select, ORDERS, ends), len(rows) == 1)
    _add(menu, "Unpair", unpair)


def _add_targets(menu: QMenu, session: Session, rows: tuple[int, ...]) -> None:
    if not menu.isEmpty():
        return
    count = len(session.derived.plan_view.project.routes)
    for route in range(count):
        text = title_of(session.derived.plan_view, ROUTES, route)
        move = session.hand_edits.preview(rows, route) if len(rows) * count <= _MOST_PREVIEWS else None
        if move and not move.refusal:
            harm = ", breaks a rule" if move.broken_rules else ", runs late" if move.lateness else ""
            text += f"\t{cost_text(session.derived.plan_view, move)}{harm}"
        _add(menu, text, partial(session.hand_edits.move, rows, route), not (move and move.refusal))


def _add_route_entries(menu: QMenu, session: Session, routes: tuple[int, ...]) -> None:
    def set_rule(verb: str, rule: RouteRule | None) -> None:
        with session.notices.telling_refusals():
            project = pins.with_route_rule(session.derived.plan_view, routes, rule)
            session.document.apply(f"{verb} {counted(len(routes), 'route')}", project)

    _add(menu, "Lock: keep these orders and take no others", partial(set_rule, "Lock", RouteRule.CLOSED))
    _add(menu, "Exclude: not driving today", partial(set_rule, "Exclude", RouteRule.EXCLUDED))
    _add(menu, "Open again", partial(set_rule, "Open", None))
    orders = [row for route in routes for row in session.derived.plan_view.stops.get(route, ())]
    _add(menu, "Select its orders", partial(session.document.select, ORDERS, orders), bool(orders))
