"""Taking in a newer sheet of the day's orders, without losing what has happened to them since the last."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from lmd_gis.dispatch.tomorrow.new_orders import owed_orders, with_new_orders
from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import ORDER_PAIRS, ORDER_SPECIALTIES, ORDERS
from lmd_gis.model.editing import GEOMETRY, add_rows, column_of, delete_rows, set_cells
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Problem
from lmd_gis.model.project import Project
from lmd_gis.planning.prepare.address_book import has_position

_OF_ITS_ROUTE = ("RouteName", "Sequence", "AssignmentRule")


class Merged(NamedTuple):
    project: Project
    # Names of the orders that were there.
    removed: list[str]
    kept: list[str]  # though the sheet lacks them
    restarted: list[str]  # begun, but the sheet has another order of that name
    notes: list[Problem]


def with_newer_sheet(project: Project, frames: Mapping[Table, pd.DataFrame], keeps_others: bool) -> Merged:
    """Each row takes the place of the order of its name. Of the others, those that are owed or begun always stay."""
    new, names = frames[ORDERS], column_of(project.orders, "Name")
    coming, owed, begun = set(column_of(new, "Name")), set(names[owed_orders(project)]), _begun(project)
    kept = {name for name in names if name not in coming and (keeps_others or name in owed or name in begun)}
    removed = set(names) - coming - kept
    parted = removed | (coming - owed if ORDER_PAIRS in frames else set())
    rest = _without_rows_naming(project, ORDER_PAIRS, ("FirstOrderName", "SecondOrderName"), parted)
    rest = _without_rows_naming(rest, ORDER_SPECIALTIES, ("OrderName",), removed)
    rest = rest.replace(orders=project.orders[[name in kept or name in owed for name in names]])
    merged, notes = with_new_orders(rest, new)
    if ORDER_PAIRS in frames:
        merged = _without_rows_naming(merged, ORDER_PAIRS, ("FirstOrderName", "SecondOrderName"), coming)
        merged = add_rows(merged, ORDER_PAIRS, frames[ORDER_PAIRS])
    merged, known = _as_they_were(project, merged, new, keeps_others)
    gone, staying, restarted = (sorted(filter(None, each)) for each in (removed, kept, begun & coming - known))
    return Merged(merged, gone, staying, restarted, notes)


def _begun(project: Project) -> set[str]:
    """Those that are done or loaded, with the other ends of their pairs."""
    if project.settings.now is None:
        return set()
    orders = project._for_planning(ORDERS)
    is_begun = np.any([pd.notna(column_of(orders, name)) for name in ("Outcome", "PlannedDepartTime")], axis=0)
    names = set(column_of(orders, "Name")[is_begun])
    pairs = zip(*(column_of(project.order_pairs, f"{end}OrderName") for end in ("First", "Second")), strict=True)
    return names.union(*(pair for pair in pairs if names.intersection(pair)))


def _without_rows_naming(project: Project, table: Table, fields: tuple[str, ...], names: set[str]) -> Project:
    cells = zip(*(column_of(project[table], field) for field in fields), strict=True)
    rows = [row for row, named in enumerate(cells) if names.intersection(named)]
    return delete_rows(project, table, rows) if rows else project


def _as_they_were(former: Project, merged: Project, new: pd.DataFrame, names_decide: bool) -> tuple[Project, set[str]]:
    """With the pins, reports and settled places that the sheet has no column for. Returns the orders known again."""
    old, first = former.orders, len(merged.orders) - len(new)
    rows = {name: row for row, name in enumerate(column_of(old, "Name"))}
    live = [field.name for field in ORDERS.live if former.settings.now is not None]
    # A sheet that names routes has the last word on them, unless they are out.
    routes = _OF_ITS_ROUTE if live or "RouteName" not in new else ()
    columns = {name: column_of(old, name) for name in (*routes, *live) if name in old}
    given, points = {name: column_of(new, name) for name in columns}, (old.geometry.to_numpy(), new.geometry.to_numpy())
    addresses, has_point = (address_texts(old), address_texts(new)), has_position(new)
    cells, known = {}, set()
    for row, name in enumerate(column_of(new, "Name")):
        if (was := rows.get(name)) is None:
            continue
        address = addresses[1][row]
        is_same_place = address == addresses[0][was] if address else points[0][was] == points[1][row]
        if is_same_place or names_decide:
            known.add(name)
            for field in columns:
                if pd.isna(given[field][row]) and pd.notna(columns[field][was]):
                    cells[first + row, field] = columns[field][was]
        if is_same_place and not has_point[row] and points[0][was] is not None:
            cells[first + row, GEOMETRY] = points[0][was]
    return set_cells(merged, ORDERS, cells) if cells else merged, known
