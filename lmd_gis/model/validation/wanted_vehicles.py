"""Holding a column of Orders that says "bike" or "van" against the specialties, which alone bind."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from lmd_gis.model.catalogue import ORDER_SPECIALTIES, ORDERS, ROUTE_SPECIALTIES, ROUTES, OrderRule, RouteRule
from lmd_gis.model.columns.contents import Column, text_of
from lmd_gis.model.columns.guessing import foreign_columns
from lmd_gis.model.columns.unused import ANY_VEHICLE, holds_kinds_of_vehicle
from lmd_gis.model.editing import column_of, with_rows_changed
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Alarm, CureOfRows, RowChange, listed
from lmd_gis.model.project import Project
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.validation.vehicles import resolve_vehicles
from lmd_gis.model.vehicle_kinds import TRAVEL_MODES, mode_named

_OWNER = {ORDER_SPECIALTIES: "OrderName", ROUTE_SPECIALTIES: "RouteName"}


def wanted_vehicles(checks: Mapping[Table, TableCheck]) -> Iterator[Alarm]:
    """The cure names a specialty after each kind of vehicle."""
    orders, routes = checks[ORDERS], checks[ROUTES]
    silenced = (orders.settings.columns or {}).get(ORDERS.name, {})
    columns = (each for each in foreign_columns(ORDERS, orders.frame) if each.name not in silenced)
    if not (column := next(filter(holds_kinds_of_vehicle, columns), None)):
        return
    fleet = zip(routes["Name"], routes["TravelMode"], routes["excluded"], strict=True)
    modes = {name: mode for name, mode, is_out in fleet if name and not is_out}
    needs, offers = (_specialties(checks[table]) for table in _OWNER)
    words = _words(orders, column)
    # A vehicle's name stands for its kind only if it is the one of that kind.
    counts = Counter(modes.values())
    own = {name.casefold(): mode for name, mode in modes.items() if counts[mode] == 1}
    asked = {name: own.get(word.casefold()) or mode_named(word) for name, word in words.items()}
    wishes = {name: mode for name, mode in asked.items() if mode in TRAVEL_MODES}
    pinned = set(orders["Name"][np.isin(orders["AssignmentRule"], (OrderRule.KEEP_SEQUENCE, OrderRule.KEEP_ROUTE))])
    if unread := [name for name in words if name not in wishes and name not in pinned and not needs[name]]:
        said = listed(dict.fromkeys(f'"{words[name]}"' for name in unread), "or", 3)
        message = (
            f"{said} is not understood, so any vehicle may take {listed(unread, most=3)}. "
            f"Write {listed(TRAVEL_MODES, 'or')} instead, or pin such orders to their routes."
        )
        yield Alarm(message, ORDERS.name, field=column.name)
    unheeded = [
        name
        for name, wish in wishes.items()
        if needs[name].intersection(TRAVEL_MODES) - {wish}
        or (wish not in needs[name] and any(needs[name] <= offers[each] for each in modes if modes[each] != wish))
    ]
    needed = set().union(*needs.values())
    unmarked = [name for name, mode in modes.items() if mode in needed and mode not in offers[name]]
    if unheeded:
        kinds = listed(sorted({wishes[name] for name in unheeded}), "or")
        message = f"It says {kinds} for {listed(unheeded, most=3)}, but the plan may use another kind of vehicle."
    elif unmarked:
        message = f"{listed(unmarked, most=3)} cannot yet take the orders that ask for a {modes[unmarked[0]]}."
    else:
        if modes and (
            missing := sorted(set(wishes.values()) - set().union(*(offers[name] for name in modes), modes.values()))
        ):
            message = f"It asks for a {listed(missing, 'or')}, but no route is one. Set each route's TravelMode."
            yield Alarm(message, ORDERS.name, field=column.name)
        return
    # A van that was allowed the bikes' orders by hand stays so.
    lacking = {name: mode for name, mode in modes.items() if mode in {*needed, *wishes.values()} - offers[name]}
    changes = _marked(checks[ORDER_SPECIALTIES], wishes), _marked(checks[ROUTE_SPECIALTIES], lacking, replaces=False)
    yield Alarm(message, ORDERS.name, field=column.name, cure=CureOfRows("Keep to the column", changes))


def _words(orders: TableCheck, column: Column) -> dict[str, str]:
    """What the column asks for each order that is still to be given out."""
    is_settled = orders["AssignmentRule"] == OrderRule.UNASSIGN
    if orders.settings.now is not None:
        is_settled = is_settled | orders.given["Outcome"] | orders.given["PlannedDepartTime"]
    cells = zip(orders["Name"], map(text_of, column.cells.tolist()), is_settled, strict=True)
    return {
        name: text for name, text, settled in cells if name and text and not (settled or ANY_VEHICLE.fullmatch(text))
    }


def _specialties(check: TableCheck) -> defaultdict[str, set[str]]:
    found = defaultdict(set)
    for owner, specialty in zip(check[_OWNER[check.table]], check["SpecialtyName"], strict=True):
        found[owner].add(specialty)
    return found


def _marked(check: TableCheck, modes: Mapping[str, str], replaces: bool = True) -> RowChange:
    """So that each owner has its mode for a specialty, and with `replaces` no other mode."""
    fields = _OWNER[check.table], "SpecialtyName"
    rows = enumerate(zip(*(check[field] for field in fields), strict=True))
    removed = tuple(row for row, (owner, name) in rows if replaces and owner in modes and name in TRAVEL_MODES)
    return RowChange(check.table.name, removed, fields, tuple(modes.items()))


def with_wanted_vehicles(project: Project) -> Project:
    """New orders are kept to their kinds unasked, once routes have been given those for specialties."""
    if set(column_of(project.route_specialties, "SpecialtyName")).isdisjoint(TRAVEL_MODES):
        return project
    tables = ORDERS, ROUTES, *_OWNER
    checks = {table: TableCheck(table, project._for_planning(table), project.settings) for table in tables}
    checks[ROUTES].columns["excluded"] = checks[ROUTES]["AssignmentRule"] == RouteRule.EXCLUDED
    resolve_vehicles(checks[ROUTES], project.settings)
    cures = (alarm.cure for alarm in wanted_vehicles(checks) if isinstance(alarm.cure, CureOfRows))
    return with_rows_changed(project, (change for cure in cures for change in cure.changes))


def kept_to_a_kind(project: Project, order: str, mode: str, routes: Collection[str]) -> Project:
    """`routes` are those of that kind."""
    offers = set(
        zip(*(column_of(project.route_specialties, name) for name in ("RouteName", "SpecialtyName")), strict=True)
    )
    added = {ORDER_SPECIALTIES: [order], ROUTE_SPECIALTIES: [name for name in routes if (name, mode) not in offers]}
    changes = (
        RowChange(table.name, (), (_OWNER[table], "SpecialtyName"), tuple((owner, mode) for owner in owners))
        for table, owners in added.items()
    )
    return with_rows_changed(project, changes)
