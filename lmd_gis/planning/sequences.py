"""The routes that a plan or the orders' own fields tell, each as a `Route.sequence`."""

from collections.abc import Iterable

import numpy as np

from lmd_gis.model.catalogue import ORDERS, OrderRule
from lmd_gis.model.own_results import own_results
from lmd_gis.model.plan import Plan, renewals_by_route, stops_by_route
from lmd_gis.model.values.cells import Notation, read_column
from lmd_gis.planning.prepare.solver_input import PreparedDay
from lmd_gis.solver.route import ActivityKind, Route
from lmd_gis.solver.trip_choice import trip_choices, with_renewals_at


def sequences_in(prepared: PreparedDay, plan: Plan) -> dict[int, list[int]]:
    """A plan's routes in the solver's indexes, matched by name. What the day lacks is dropped."""
    orders = {name: index for index, name in enumerate(prepared.order_names)}
    vehicles = {name: index for index, name in enumerate(prepared.route_names)}
    renewals = {place: ~row for row, place in enumerate(_renewal_places(prepared))}
    names, visits, found = plan.orders["Name"].to_numpy(), renewals_by_route(plan), {}
    for route, rows in stops_by_route(plan).items():
        if route in vehicles:
            items = [orders.get(name) for name in names[rows]]
            for before, visit in reversed(visits.get(route, [])[_past_renewals(prepared, vehicles[route]) :]):
                items.insert(before, renewals.get((route, plan.depot_visits["DepotName"][visit])))
            found[vehicles[route]] = [item for item in items if item is not None]
    return found


def renumbered(routes: Iterable[Route], former: PreparedDay, prepared: PreparedDay) -> dict[int, list[int]]:
    """In a day with the same routes and renewals, in which some orders may be out."""
    orders = {row: index for index, row in enumerate(prepared.order_rows.tolist())}
    items = {
        route.vehicle: [item if item < 0 else orders.get(former.order_rows[item]) for item in route.sequence]
        for route in routes
    }
    return {vehicle: [item for item in own if item is not None] for vehicle, own in items.items()}


def _past_renewals(prepared: PreparedDay, vehicle: int) -> int:
    return prepared.histories[vehicle].renewals if vehicle in prepared.histories else 0


def carried_over(route: Route, former: PreparedDay, prepared: PreparedDay) -> Route:
    """In a day that has the same orders and routes, and may have more renewals."""
    if len(former.renewals) == len(prepared.renewals):
        return route
    old, new = _renewal_places(former), _renewal_places(prepared)
    activities = (
        each._replace(row=new.index(old[each.row])) if each.kind is ActivityKind.RENEWAL else each
        for each in route.activities
    )
    return Route(route.vehicle, tuple(activities), route.start)


def _renewal_places(prepared: PreparedDay) -> list[tuple[str, str]]:
    return list(zip(prepared.renewals["RouteName"], prepared.renewals["DepotName"], strict=True))


def named_sequences(prepared: PreparedDay) -> dict[int, list[int]]:
    """The routes that the orders' own RouteName and Sequence suggest, and their Trip if they come from a plan."""
    orders = prepared.day[ORDERS].iloc[prepared.order_rows].reset_index(drop=True)
    numbered = orders[orders["Sequence"].notna() & (orders["AssignmentRule"] != OrderRule.UNASSIGN)]
    trips, found = _stated_trips(prepared), {}
    for name, rows in numbered.sort_values("Sequence").groupby("RouteName"):
        vehicle, sequence = prepared.route_names.index(name), rows.index.tolist()
        if np.isnan(trips[sequence]).any():
            found[vehicle] = list(next(trip_choices(prepared.instance, vehicle, sequence), sequence))
        else:
            cuts = np.flatnonzero(np.diff(trips[sequence], prepend=1 + _past_renewals(prepared, vehicle)) > 0).tolist()
            found[vehicle] = list(with_renewals_at(prepared.instance, vehicle, sequence, cuts))
    return found


def _stated_trips(prepared: PreparedDay) -> np.ndarray:
    project = prepared.located.project
    if "Trip" not in project.orders or "Trip" in own_results(project, ORDERS):
        return np.full(len(prepared.order_rows), np.nan)
    return read_column(ORDERS.columns["Trip"], project.orders["Trip"], Notation())[0][prepared.order_rows]
