"""Choosing among an order's windows once its place in a route is given. Insertion chooses for itself."""

from lmd_gis.kernels.compiling import helper
from lmd_gis.solver.search.linked_routes import save_node, save_route
from lmd_gis.solver.search.own_windows import windows_on
from lmd_gis.solver.search.pricing import reprice_all
from lmd_gis.solver.search.rules.time_windows import clock_after_loading, closing_of, extend
from lmd_gis.solver.search.rules.traffic import travel_in_traffic
from lmd_gis.solver.search.state import Search, is_stop, start_of, window_of


@helper
def repick_windows(search: Search, route: int) -> None:
    """Give each order the first window that it is in time for, or else its last, unless the route is worse for it."""
    links, nodes, totals = search.routes.links, search.problem.nodes, search.routes.totals[route]
    if not search.problem.uses.several_windows:
        return
    save_route(search, route)
    start = node = start_of(search, route)
    cost_before, clock = totals.cost, clock_after_loading(totals.earliest_start, nodes[start].service)
    while is_stop(search, links[node].next):
        travel, node = travel_in_traffic(search, route, node, clock[1]), links[node].next
        save_node(search, node)
        first, end = windows_on(search, node, route)
        search.scratch.former_windows[node], links[node].window = links[node].window, first
        while links[node].window + 1 < end and clock[1] + travel > closing_of(window_of(search, node)):
            links[node].window += 1
        clock = extend(clock, travel, window_of(search, node), nodes[node].service)
    reprice_all(search, route)
    if totals.cost > cost_before:
        while node != start:
            links[node].window, node = search.scratch.former_windows[node], links[node].previous
        reprice_all(search, route)


@helper
def polish_windows(search: Search, route: int) -> None:
    """Try each order's other windows in turn. It may pay to be late for one and to wait for another."""
    links, totals = search.routes.links, search.routes.totals[route]
    node = links[start_of(search, route)].next
    while search.problem.uses.several_windows and is_stop(search, node):
        first, end = windows_on(search, node, route)
        if end > first + 1:
            save_node(search, node)
            best, least = links[node].window, totals.cost
            for window in range(first, end):
                links[node].window = window
                reprice_all(search, route)
                if totals.cost < least:
                    best, least = window, totals.cost
            links[node].window = best
            reprice_all(search, route)
        node = links[node].next
