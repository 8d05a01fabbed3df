"""Which routes may not carry an order, and why."""

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model import catalogue as tables
from lmd_gis.model.catalogue import ORDERS, PINNING_RULES, ZONES, RouteRule
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Table
from lmd_gis.solver import instance as solver
from lmd_gis.streets.geometry import meters_per_unit, shapes_to_plane

# A tenth of a millimetre: an order that was snapped to a zone's border is inside it.
_ON_THE_BORDER_DEGREES = 1e-9


def meters_outside(day: Day, orders: pd.DataFrame, zone: str) -> np.ndarray:
    shape = day[ZONES]["shape"][day[ZONES]["Name"] == zone].iloc[0]
    points = shapely.points(orders[["x", "y"]].to_numpy())
    shapely.prepare(shape)
    outside = ~shapely.dwithin(shape, points, _ON_THE_BORDER_DEGREES)
    meters = np.zeros(len(orders))
    gaps = shapely.distance(shapes_to_plane(shape), shapes_to_plane(points[outside]))
    meters[outside] = np.maximum(gaps * meters_per_unit(orders["y"].to_numpy()[outside]), 1e-6)
    return meters


def specialties(day: Day, table: Table) -> dict[str, frozenset[str]]:
    owners = day[table]["OrderName" if table is tables.ORDER_SPECIALTIES else "RouteName"]
    return {owner: frozenset(names) for owner, names in day[table]["SpecialtyName"].groupby(owners)}


def bars_of_groups(
    day: Day, orders: pd.DataFrame, routes: pd.DataFrame, outside: dict[str, np.ndarray], unplaced: np.ndarray
) -> tuple[list[int], np.ndarray]:
    """Group the orders that the same routes may carry, and say for each group why the other routes may not.

    `unplaced` is by order and kind of vehicle.
    """
    needs = specialties(day, tables.ORDER_SPECIALTIES)
    offers = specialties(day, tables.ROUTE_SPECIALTIES)
    names = routes["Name"].to_numpy()
    closed = (routes["AssignmentRule"] == RouteRule.CLOSED).to_numpy()
    hard_zones = routes["ZoneName"].where(routes["IsHardZone"] == 1, None)
    zones = list(hard_zones.dropna().unique())
    zone_of_route = pd.Index(zones).get_indexer(hard_zones)
    out_of = np.column_stack([*(outside[zone] > 0 for zone in zones), np.zeros(len(orders), bool)])
    bound = orders["AssignmentRule"].isin(PINNING_RULES)
    named = orders["RouteName"].where(bound | orders["RouteName"].isin(names[closed]), None)
    group_of: dict[tuple, int] = {}
    has_begun = routes["Name"].isin(day[ORDERS]["RouteName"][day[ORDERS]["is_done"]]).to_numpy()
    comes_first = (orders["AnchorRule"] == solver.FIRST) & has_begun.any()
    traits = zip(orders["Name"], named, bound, comes_first, out_of, unplaced, strict=True)
    groups = [
        group_of.setdefault(
            (needs.get(name, frozenset()), route, is_bound, is_first, out.tobytes(), lost.tobytes()), len(group_of)
        )
        for name, route, is_bound, is_first, out, lost in traits
    ]
    lacking = {
        need: np.array([not need <= offers.get(name, frozenset()) for name in names], bool)
        for need in {need for need, *_ in group_of}
    }
    barred = np.zeros((len(group_of), len(routes)), np.uint8)
    kinds, is_finished = routes["kind"].to_numpy(), routes["is_finished"].to_numpy()
    for (need, route, is_bound, is_first, out, lost), group in group_of.items():
        elsewhere = names != route
        barred[group] = (
            solver.LACKS_SPECIALTY * lacking[need]
            + solver.OUTSIDE_ZONE * np.frombuffer(out, bool)[zone_of_route]
            + solver.ROUTE_CLOSED * (closed & elsewhere)
            + solver.BOUND_ELSEWHERE * (is_bound & elsewhere)
            + solver.OUT_OF_REACH * np.frombuffer(lost, bool)[kinds]
            + solver.FINISHED * is_finished
            + solver.FIRST_IS_SERVED * (is_first & has_begun)
        )
    return groups, barred
