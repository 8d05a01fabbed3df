"""Checking a project as a whole: references, rules between fields, and times."""

import numpy as np
import pandas as pd

from lmd_gis.model import catalogue as tables
from lmd_gis.model.catalogue import ORDERS, PINNING_RULES, QUANTITIES, ROUTES, OrderRule, RouteRule
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Table
from lmd_gis.model.own_results import own_result_warnings
from lmd_gis.model.problems import InputError, Problem, warning
from lmd_gis.model.project import Project
from lmd_gis.model.settings import SECONDS_IN, Settings
from lmd_gis.model.validation.likely_slips import likely_slips
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.validation.pairs import check_pairs
from lmd_gis.model.validation.present import check_present
from lmd_gis.model.validation.times import resolve_times
from lmd_gis.model.validation.unfilled import report_unfilled
from lmd_gis.model.validation.vehicles import resolve_vehicles
from lmd_gis.model.validation.wanted_vehicles import wanted_vehicles
from lmd_gis.model.validation.windows import read_ranges
from lmd_gis.model.values.cells import cell_text

Checks = dict[Table, TableCheck]


def check_size(project: Project) -> None:
    for table, most in ((ORDERS, tables.MOST_ORDERS), (ROUTES, tables.MOST_ROUTES)):
        if len(project[table]) > most:
            message = f"It has {len(project[table]):,} rows, and the limit is {most:,}. Split the day into parts."
            raise InputError([Problem(message, table.name)])


def validate(project: Project, home_zone: str = "UTC") -> Day:
    """Find every problem that needs no streets. `home_zone` serves if no point tells a time zone."""
    settings = project.settings
    checks = {table: TableCheck(table, project._for_planning(table), settings) for table in tables.TABLES}
    problems = list(project._notes)
    for table in (ORDERS, ROUTES):
        problems += own_result_warnings(project, table)
        if not len(project[table]):
            problems.append(Problem(f"The table is missing or has no rows. Add at least one {table.noun}.", table.name))
    _check_references(checks)
    _check_routes(checks[ROUTES], settings)
    problems += likely_slips(checks)
    problems += resolve_vehicles(checks[ROUTES], settings)
    problems += wanted_vehicles(checks)
    problems += _fill_service_times(checks[ORDERS], settings)
    _check_assignments(checks[ORDERS], checks[ROUTES])
    for table in (tables.ORDER_SPECIALTIES, tables.ROUTE_SPECIALTIES):
        spaced = [row for row, name in enumerate(checks[table]["SpecialtyName"]) if name and len(name.split()) > 1]
        checks[table].report(spaced, "SpecialtyName", "holds a space. Use one word, and a row for each specialty.")
    working_day, time_zone = resolve_times(checks, settings, home_zone)
    check_pairs(checks[tables.ORDER_PAIRS], checks[ORDERS])
    check_present(checks[ORDERS], checks[ROUTES], checks[tables.BREAKS], working_day.now)
    _check_renewals(checks[tables.ROUTE_RENEWALS])
    read_ranges(checks[tables.ADDRESS_BOOK])
    checks[ORDERS].columns["usual"] = np.full(len(project.orders), None)
    if settings.strict:
        problems += _check_strict(checks, settings)
    problems += [problem for check in checks.values() for problem in sorted(check.problems, key=lambda p: p.row or 0)]
    frames = {
        table: pd.DataFrame({name: pd.Series(values, dtype=values.dtype) for name, values in check.columns.items()})
        for table, check in checks.items()
    }
    first = float(np.fmin.reduce(checks[ROUTES]["start"], initial=working_day.first))
    span = None if np.isnan(working_day.last) else (first, working_day.ahead[1])
    return Day(
        frames, settings, tuple(problems), span, time_zone, None if np.isnan(working_day.now) else working_day.now
    )


def _check_references(checks: Checks) -> None:
    for check in checks.values():
        for field in check.table.fields:
            if field.refers_to and not field.may_dangle:
                names = set(checks[tables.TABLE_NAMED[field.refers_to]]["Name"]) - {None}
                alike = {name.casefold(): name for name in names}
                for row, name in enumerate(check[field.name]):
                    if name is not None and name not in names:
                        twin = alike.get(name.casefold())
                        remedy = (
                            f'Names are case sensitive: write "{twin}".' if twin else "Correct it, or add that row."
                        )
                        check.report([row], field.name, f"is not a name in {field.refers_to}. {remedy}")


def _check_routes(routes: TableCheck, settings: Settings) -> None:
    excluded = routes.columns["excluded"] = routes["AssignmentRule"] == RouteRule.EXCLUDED
    if settings.max_route_total_time is None:
        report_unfilled(routes, ~routes.given["MaxTotalTime"] & ~excluded, "MaxTotalTime", "max_route_total_time")
    else:
        usual = settings.max_route_total_time * SECONDS_IN[settings.time_units]
        routes.columns["MaxTotalTime"] = np.where(routes.given["MaxTotalTime"], routes["MaxTotalTime"], usual)
    routes.report(
        routes["MaxTotalTravelTime"] > routes["MaxTotalTime"],
        "MaxTotalTravelTime",
        lambda row: (
            f"is above MaxTotalTime, {cell_text(routes['MaxTotalTime'][row] / SECONDS_IN[settings.time_units])}. "
            "Lower it, or raise that."
        ),
    )


def _fill_service_times(orders: TableCheck, settings: Settings) -> list[Problem]:
    given = orders.given["ServiceTime"]
    usual = settings.default_service_time * SECONDS_IN[settings.time_units]
    orders.columns["ServiceTime"] = np.where(given, orders["ServiceTime"], usual)
    if usual or given.any() or not len(given):
        return []
    message = (
        "No order has one, so stops take no time and the plan is too hopeful. Fill it in, or set default_service_time."
    )
    return [warning(message, ORDERS.name, "ServiceTime")]


def _check_assignments(orders: TableCheck, routes: TableCheck) -> None:
    rule = orders["AssignmentRule"]
    named = orders.given["RouteName"]
    numbered = orders.given["Sequence"]
    bound = np.isin(rule, PINNING_RULES)
    orders.report(bound & ~named, "RouteName", "The cell is empty, but AssignmentRule 1 and 2 need a route. Name one.")
    unnumbered = (rule == OrderRule.KEEP_SEQUENCE) & ~numbered
    orders.report(
        unnumbered, "Sequence", "The cell is empty, but AssignmentRule 1 needs it. Fill it in, or use rule 2."
    )
    orders.report(numbered & ~named & ~bound, "Sequence", "needs a RouteName. Name the route, or empty this cell.")
    # An order that an earlier plan left out keeps its old number, beside the new numbers of the others.
    places = zip(orders["RouteName"], orders["Sequence"].tolist(), strict=True)
    counted = [
        place if place[0] and place[1] > 0 and orders.text(row, "Assigned") != "0" else None
        for row, place in enumerate(places)
    ]
    remedy = "Give each order of a route its own number. For a moved one, empty it, and set AssignmentRule to 2."
    orders.report_repeats(counted, "Sequence", remedy)
    excluded = set(routes["Name"][routes["excluded"]]) - {None}
    orders.columns["excluded"] = np.array([name in excluded for name in orders["RouteName"]], bool)


def _check_renewals(renewals: TableCheck) -> None:
    keys = [key if all(key) else None for key in zip(renewals["RouteName"], renewals["DepotName"], strict=True)]
    renewals.report_repeats(keys, "DepotName", "One row lets a route reload there as often as it needs: remove this.")


def _check_strict(checks: Checks, settings: Settings) -> list[Problem]:
    routes, orders = checks[ROUTES], checks[ORDERS]
    in_use = np.flatnonzero(~routes["excluded"]).tolist()
    for field in ("StartDepotName", "EndDepotName"):
        others = [row for row in in_use if routes[field][row] != routes[field][in_use[0]]]
        if others:
            message = (
                f"differs from row {in_use[0] + 1}, but with strict all routes share it. Match them, or drop strict."
            )
            routes.report(others, field, message)
    problems = []
    used = [
        next((f"{kind}_{n}" for n in QUANTITIES if orders[f"{kind}_{n}"].any()), None)
        for kind in ("DeliveryQuantity", "PickupQuantity")
    ]
    if all(used):
        message = f"It has both {used[0]} and {used[1]}, which strict forbids. Keep one kind, or drop strict."
        problems.append(Problem(message, ORDERS.name))
    if orders.given["TimeWindows"].any():
        message = "ArcGIS has no such field. Use TimeWindowStart and TimeWindowEnd, or drop strict."
        problems.append(Problem(message, ORDERS.name, field="TimeWindows"))
    if checks[tables.DEPOTS].given["TimeWindows"].any():
        message = "ArcGIS's Last Mile Delivery has no such field. Empty it, or drop strict."
        problems.append(Problem(message, tables.DEPOTS.name, field="TimeWindows"))
    message = "ArcGIS's Last Mile Delivery has no such table. Remove it, or drop strict."
    problems += [Problem(message, t.name) for t in (tables.ROUTE_RENEWALS, tables.ORDER_PAIRS) if len(checks[t].frame)]
    if settings.impedance != "time":
        problems.append(
            Problem("With strict it must be time. Change it, or drop strict.", "Settings", field="impedance")
        )
    return problems
