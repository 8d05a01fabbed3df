"""Warnings for values that are legal, but more often a slip: the plan would then not be the one that was meant."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import BARRIERS, ORDER_PAIRS, ORDERS, POINT_BARRIERS, QUANTITIES, ROUTES, ZONES, OrderRule
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Alarm, Cure, CureOfRows, Problem, RowChange, listed, warning
from lmd_gis.model.validation.one_table import TableCheck

_MOST_EMPTY_SHARE = 0.2
_LIMITS = ("MaxOrderCount", "MaxTotalTime", "MaxTotalTravelTime", "MaxTotalDistance")


def likely_slips(checks: Mapping[Table, TableCheck]) -> Iterator[Problem]:
    routes, orders = checks[ROUTES], checks[ORDERS]
    yield from _idle_zones(checks[ZONES], routes, orders)
    for table in BARRIERS:
        yield from _barriers_of_another_effect(checks[table])
    yield from _telling_zeros(routes, orders)
    yield from _loads_without_a_capacity(routes, orders)
    yield from _routes_without_a_rule(routes, orders)
    yield from _orders_of_nothing(orders)
    yield from _owed_beside_new(orders, checks[ORDER_PAIRS])


def _idle_zones(zones: TableCheck, routes: TableCheck, orders: TableCheck) -> Iterator[Alarm]:
    if len(zones.frame) and len(routes.frame) and not routes.given["ZoneName"].any():
        yield Alarm("No route keeps to a zone, so the zones have no effect. Give each its ZoneName.", zones.table.name)
    named, x, y = set(routes["ZoneName"][~routes["excluded"]]), orders["x"], orders["y"]
    # An address has no place until the streets are read. Among many that have, a few such tell nothing.
    if not len(x) or np.isnan(x).mean() > _MOST_EMPTY_SHARE:
        return
    shapes = zip(zones["Name"], zones["shape"], strict=True)
    if empty := [
        name for name, shape in shapes if name in named and shape and not shapely.intersects_xy(shape, x, y).any()
    ]:
        message = f"No order lies in the zone {listed(empty, 'or', 3)}. Check its place and its coordinate system."
        yield Alarm(message, zones.table.name)


def _barriers_of_another_effect(barriers: TableCheck) -> Iterator[Alarm]:
    is_point = barriers.table is POINT_BARRIERS
    fields = [name for name in barriers.table.inputs if name.startswith("Additional" if is_point else "Scaled")]
    has_effect = np.any([barriers.given[name] & ~np.isin(barriers[name], (0, not is_point)) for name in fields], axis=0)
    if rows := np.flatnonzero(has_effect & ~barriers.given["BarrierType"]).tolist():
        names = listed((barriers["Name"][row] or f"Row {row + 1}" for row in rows), most=3)
        message = f"{names} would close the streets, and not slow them, since BarrierType is empty."
        cure = Cure("Only slow them", tuple(rows), ("BarrierType",), 2 if is_point else 1)
        yield Alarm(message, barriers.table.name, cure=cure)
    is_blank = ~np.any([barriers.given[name] for name in fields], axis=0)
    if rows := np.flatnonzero(is_blank & (barriers["BarrierType"] > 0)).tolist():
        names = listed((barriers["Name"][row] or f"Row {row + 1}" for row in rows), most=3)
        unread = [name for name in barriers.frame.columns if name.casefold().startswith("attr_")]
        remedy = f"{unread[0]} is not read: rename it." if unread else "Fill it in."
        yield Alarm(
            f"{names} neither closes nor slows a street, since {fields[0]} is empty. {remedy}", barriers.table.name
        )


def _loads_without_a_capacity(routes: TableCheck, orders: TableCheck) -> Iterator[Problem]:
    limited = [n for n in QUANTITIES if routes.given[f"Capacity_{n}"].any()]
    loaded = [
        n for n in QUANTITIES if any((orders[f"{kind}Quantity_{n}"] > 0).any() for kind in ("Delivery", "Pickup"))
    ]
    # A load that is only counted is usual. One beside a capacity that limits nothing is not.
    if (free := [n for n in loaded if n not in limited]) and limited:
        message = f"No route has a Capacity_{free[0]}, so that load has no limit. Fill it in unless that is meant."
        names = {n: name.casefold() for n, name in enumerate(routes.settings.quantity_names or (), 1) if name}
        if any(names.get(free[0], "").endswith(names[n]) for n in limited if n in names):
            yield Alarm(f"{message} If it takes the same room as the other, add both up in one column.", ROUTES.name)
        else:
            yield Alarm(message, ROUTES.name) if set(limited) - set(loaded) else warning(message, ROUTES.name)


def _routes_without_a_rule(routes: TableCheck, orders: TableCheck) -> Iterator[Alarm]:
    """A Sequence shows that a seed for the search was meant. With the clock on, the name says what is on board."""
    open_routes = set(routes["Name"][~routes.given["AssignmentRule"]])
    is_idle = np.array([name in open_routes for name in orders["RouteName"]], bool) & orders.given["RouteName"]
    rows = np.flatnonzero(is_idle & ~orders.given["AssignmentRule"] & ~orders.given["Sequence"]).tolist()
    if rows and orders.settings.now is None:
        message = f"The RouteName of {listed(orders['Name'][rows], most=3)} does not bind. That takes AssignmentRule 2."
        cure = Cure("Keep to those routes", tuple(rows), ("AssignmentRule",), int(OrderRule.KEEP_ROUTE))
        yield Alarm(message, orders.table.name, cure=cure)


def _orders_of_nothing(orders: TableCheck) -> Iterator[Alarm]:
    """A standing order is called off for a day by a 0. Where many have none, they are visits."""
    fields = [f"{kind}Quantity_{n}" for kind in ("Delivery", "Pickup") for n in QUANTITIES]
    has_goods = np.any([orders[field] > 0 for field in fields], axis=0)
    is_zero = np.any([orders.given[field] & (orders[field] == 0) for field in fields], axis=0) & ~has_goods
    rows = np.flatnonzero(
        is_zero & pd.isna(orders["fault"]) & ~orders.given["AssignmentRule"] & ~orders.given["Outcome"]
    ).tolist()
    if rows and len(rows) <= has_goods.sum() * _MOST_EMPTY_SHARE:
        message = f"The load of {listed(orders['Name'][rows], most=3)} is 0, but a vehicle calls there all the same."
        cure = Cure("Leave them out", tuple(rows), ("AssignmentRule",), int(OrderRule.UNASSIGN))
        yield Alarm(message, orders.table.name, cure=cure)


def _owed_beside_new(orders: TableCheck, pairs: TableCheck) -> Iterator[Alarm]:
    """A second parcel is wanted. Yesterday's bread beside today's is not."""
    is_owed = orders.given["CarriedOver"]
    if not is_owed.any() or orders.settings.now is not None:
        return
    places = zip(orders["Customer"], address_texts(orders.frame), strict=True)
    whom = [
        (str(customer).casefold(), address.casefold()) if customer or address else None for customer, address in places
    ]
    is_planned = orders["AssignmentRule"] != OrderRule.UNASSIGN
    is_planned &= ~np.isin(orders["Name"], [*filter(None, (*pairs["FirstOrderName"], *pairs["SecondOrderName"]))])
    new = {whom[row] for row in np.flatnonzero(is_planned & ~is_owed)} - {None}
    if rows := [row for row in np.flatnonzero(is_planned & is_owed).tolist() if whom[row] in new]:
        names = listed((orders["Customer"][row] or orders["Name"][row] for row in rows), most=3)
        message = f"For {names} there is a new order beside the one that was carried over. Both are delivered."
        cure = CureOfRows("Drop the old", (RowChange(orders.table.name, tuple(rows)),))
        yield Alarm(message, orders.table.name, cure=cure)


def _telling_zeros(routes: TableCheck, orders: TableCheck) -> Iterator[Alarm]:
    for field in _LIMITS:
        yield from _alarm(routes, routes[field] == 0, field, "can serve nothing")
    for n in QUANTITIES if len(orders.frame) else ():
        # No room for what only some orders have, as frozen goods, is usual.
        has_none = (orders[f"DeliveryQuantity_{n}"] == 0) & (orders[f"PickupQuantity_{n}"] == 0)
        if has_none.mean() <= _MOST_EMPTY_SHARE:
            yield from _alarm(routes, routes[f"Capacity_{n}"] == 0, f"Capacity_{n}", "can take hardly any order")
    is_free = (routes["CostPerUnitOvertime"] == 0) & (routes["CostPerUnitTime"] > 0)
    has_overtime = routes["OvertimeStartTime"] < routes["MaxTotalTime"]
    yield from _alarm(routes, is_free & has_overtime, "CostPerUnitOvertime", "would work overtime for nothing")


def _alarm(routes: TableCheck, is_zero: np.ndarray, field: str, outcome: str) -> Iterator[Alarm]:
    if rows := np.flatnonzero(is_zero & routes.given[field] & ~routes["excluded"]).tolist():
        message = f"{listed(routes['Name'][rows], most=3)} {outcome}, since {field} is 0. If not meant, empty it."
        yield Alarm(message, routes.table.name, cure=Cure("Empty it", tuple(rows), (field,), None))
