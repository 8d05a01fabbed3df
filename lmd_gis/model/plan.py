"""The result of a solve."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from lmd_gis.model.catalogue import RENEWAL_VISIT, TABLES
from lmd_gis.model.fields import Table
from lmd_gis.model.project import Project


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Plan:
    """The output tables, in the units of the project's settings. Each has every row and column of its input."""

    project: Project
    orders: pd.DataFrame
    depots: pd.DataFrame
    routes: pd.DataFrame
    depot_visits: pd.DataFrame
    breaks: pd.DataFrame
    point_barriers: pd.DataFrame
    line_barriers: pd.DataFrame
    polygon_barriers: pd.DataFrame
    direction_points: pd.DataFrame
    direction_lines: pd.DataFrame
    summary: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, table: Table) -> pd.DataFrame:
        """An output table, or the project's own for one that a solve adds nothing to."""
        return getattr(self, table.attribute) if table.results else self.project[table]

    def plot(self, ax: Any = None) -> Any:
        """Draw its map on Matplotlib's axes, or on new ones, and return them."""
        from lmd_gis.notebook import plot

        return plot(self, ax)

    def _repr_html_(self) -> str:
        from lmd_gis.notebook import plan_html

        return plan_html(self)

    def __repr__(self) -> str:
        figures = self.summary
        return (
            f"<Plan: {figures['assigned']} of {figures['orders']} orders on {figures['routes_used']} routes, "
            f"cost {figures['total_cost']:.2f}>"
        )


def stops_by_route(plan: Plan) -> dict[str, list[int]]:
    """For each used route, the rows of its orders in turn."""
    served = plan.orders[plan.orders["Assigned"] == 1]
    in_turn = served["RouteName"].iloc[served["Sequence"].to_numpy(float).argsort(kind="stable")]
    stops: dict[str, list[int]] = {name: [] for name in plan.routes["Name"]}
    for row, name in in_turn.items():
        stops.get(name, []).append(row)
    return {name: rows for name, rows in stops.items() if rows}


def renewals_by_route(plan: Plan) -> dict[str, list[tuple[int, int]]]:
    """For each route that reloads, its renewals in turn: how many orders come before, and the row of DepotVisits."""
    visits = plan.depot_visits[plan.depot_visits["VisitType"] == RENEWAL_VISIT].sort_values("Sequence")
    if not len(visits):
        return {}
    served, numbers = stops_by_route(plan), plan.orders["Sequence"].to_numpy()
    found: dict[str, list[tuple[int, int]]] = {}
    for row, name, number in zip(visits.index, visits["RouteName"], visits["Sequence"], strict=True):
        found.setdefault(name, []).append((int((numbers[served.get(name, [])] < number).sum()), row))
    return found


def unassigned_sentences(plan: Plan) -> list[str]:
    """One for each order that is left out, with its reason."""
    left_out = plan.orders[plan.orders["Reason"].notna()]
    return [f"{name} is unassigned. {why}" for name, why in zip(left_out["Name"], left_out["Reason"], strict=True)]


def directions_of(plan: Plan, route_name: str) -> pd.DataFrame:
    """A route's direction points, each with the `Meters` driven until the next."""
    points = plan.direction_points[plan.direction_points["RouteName"] == route_name]
    return points.assign(Meters=points["ObjectID"].map(plan.direction_lines.set_index("DirectionPointID")["Meters"]))


def is_current(plan: Plan, project: Project) -> bool:
    """Whether the project has had no edit since the plan was made. Edits replace tables, and never change them."""
    planned = plan.project
    same_streets = project.streets is None or planned.streets is project.streets
    return same_streets and planned.settings == project.settings and all(planned[t] is project[t] for t in TABLES)


def as_planned(plan: Plan) -> Project:
    """With the plan's own tables, which hold what the address book filled in and the places found for addresses.

    Its routes too, if the project's have been renamed, added to or deleted since.
    """
    has_other_routes = list(plan.project.routes.get("Name", ())) != list(plan.routes["Name"])
    return plan.project.replace(
        orders=plan.orders, depots=plan.depots, **{"routes": plan.routes} if has_other_routes else {}
    )
