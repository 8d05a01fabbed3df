"""Taking in a newer sheet of the day's orders, without losing what has happened to them since the last."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from lmd_gis.dispatch.tomorrow.new_orders import owed_orders, with_new_orders
from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import ADDRESS, LOCATION, ORDER_PAIRS, ORDER_SPECIALTIES, ORDERS, QUANTITIES, OrderRule
from lmd_gis.model.columns.contents import ranges_in
from lmd_gis.model.columns.headers import is_set_aside
from lmd_gis.model.columns.notes import is_called_off
from lmd_gis.model.editing import (
    GEOMETRY,
    add_rows,
    column_of,
    delete_rows,
    pair_names,
    set_cells,
    without_uncollected_goods,
)
from lmd_gis.model.fields import Table
from lmd_gis.model.for_today import taken_back
from lmd_gis.model.normalising import LATITUDE, LONGITUDE, WKT
from lmd_gis.model.problems import Problem
from lmd_gis.model.project import Project
from lmd_gis.model.values.cells import cell_text, is_null
from lmd_gis.planning.prepare.address_book import WINDOW_FIELDS, has_position

_ENDS = ("FirstOrderName", "SecondOrderName")
_OF_ITS_ROUTE = ("RouteName", "Sequence", "AssignmentRule")
# About a metre, which a change of coordinate system stays well below.
_SAME_DEGREES = 1e-5


class Merged(NamedTuple):
    project: Project
    # Names of the orders that were there.
    removed: list[str]
    kept: list[str]  # though the sheet lacks them
    restarted: list[str]  # begun, but the sheet has another order of that name
    changed: list[tuple[str, str]]  # each with a field that had another value
    notes: list[Problem]


def with_newer_sheet(project: Project, frames: Mapping[Table, pd.DataFrame], keeps_others: bool) -> Merged:
    """Each row takes the place of the order of its name. Of the others, those that are owed or begun always stay."""
    new, names = frames[ORDERS], column_of(project.orders, "Name")
    coming, owed, begun = set(column_of(new, "Name")), set(names[owed_orders(project)]), _begun(project)
    # A job that is now loaded at the depot has lost its pickup, unless that has been made.
    lone = {first: second for first, second in pair_names(project) if second in coming and first not in coming}
    needless = {first for first, second in lone.items() if str(first).startswith(f"{second} pickup")} - begun
    kept = {name for name in names if keeps_others or name in owed or name in begun} - coming - needless
    removed = set(names) - coming - kept
    rest = _without_rows_naming(project, ORDER_PAIRS, _ENDS, removed)
    rest = _without_rows_naming(rest, ORDER_SPECIALTIES, ("OrderName",), removed)
    rest = rest.replace(orders=project.orders[[name in kept or name in owed for name in names]])
    merged, notes = with_new_orders(rest, new)
    if ORDER_PAIRS in frames:
        # A pair whose goods were collected stays as it is. A breakdown may have undone it.
        done = _done(project)
        pairs = frames[ORDER_PAIRS][[name not in done for name in column_of(frames[ORDER_PAIRS], _ENDS[0])]]
        paired = {name for field in _ENDS for name in column_of(pairs, field)}
        merged = _without_rows_naming(merged, ORDER_PAIRS, _ENDS, paired)
        merged = add_rows(merged, ORDER_PAIRS, pairs) if len(pairs) else merged
    merged, known = _as_they_were(project, merged, new, begun, keeps_others)
    merged = without_uncollected_goods(project, _with_what_the_day_changed(project, merged, new, known))
    gone, staying, restarted = (sorted(filter(None, each)) for each in (removed, kept, begun & coming - known))
    return Merged(merged, gone, staying, restarted, _moved(project, merged) + _changed(project, merged), notes)


def _moved(former: Project, merged: Project) -> list[tuple[str, str]]:
    old, new = (
        dict(zip(column_of(each.orders, "Name"), each.orders.geometry, strict=True)) for each in (former, merged)
    )
    both = ((name, point, new.get(name)) for name, point in old.items())
    return [(name, "the place") for name, was, now in both if was and now and was.distance(now) > _SAME_DEGREES]


def _changed(former: Project, merged: Project) -> list[tuple[str, str]]:
    """What was typed in since the last sheet gives way too, and must not do so unseen."""
    rows = {name: row for row, name in enumerate(column_of(merged.orders, "Name"))}
    was, became = _windows(former), _windows(merged)
    pinned = set(column_of(former.orders, "Name")[pd.notna(column_of(former.orders, "AssignmentRule"))])
    return [
        (name, field)
        for field in _given_columns(former)
        for now in [merged.orders.reindex(columns=[field])[field].tolist()]
        for name, cell in zip(column_of(former.orders, "Name"), column_of(former.orders, field), strict=True)
        if name in rows and not is_null(cell) and cell_text(cell) != cell_text(now[rows[name]])
        # The clock writes a route's name too, which is no pin.
        if field not in _OF_ITS_ROUTE or name in pinned
        if field not in WINDOW_FIELDS or was[name] != became[name]
    ]


def _windows(project: Project) -> dict[str, list[tuple[object, ...]]]:
    """By order, so that "before 12" and an end of 12:00 are alike."""
    columns = (column_of(project.orders, name) for name in ("Name", "TimeWindowStart", "TimeWindowEnd", "TimeWindows"))
    return {
        name: [(start, end)] if start or end else [each[:2] for each in ranges_in(cell_text(text)) or ()] or [(text,)]
        for name, start, end, text in zip(*columns, strict=True)
    }


def _given_columns(project: Project) -> list[str]:
    """Of Orders: the fields and the user's own columns."""
    ours = {*ORDERS.columns, *ORDERS.live_fields, GEOMETRY, WKT, LONGITUDE.name, LATITUDE.name} - set(ORDERS.inputs)
    return [name for name in project.orders.columns if name not in ours and not is_set_aside(name)]


def _with_what_the_day_changed(former: Project, merged: Project, new: pd.DataFrame, known: set[str]) -> Project:
    """Fields that the sheet says nothing of, those that a remedy or a breakdown set, and all of a done order."""
    # A done order keeps its window whole, also where the sheet now writes windows in other columns.
    columns = dict.fromkeys([*_given_columns(former), *(name for name in WINDOW_FIELDS if name in new)])
    fields = [name for name in columns if name not in _OF_ITS_ROUTE]
    # A sheet of jobs has a column InboundArriveTime only while one of them waits at the depot.
    spoken_of = {*new.columns, "InboundArriveTime", *(field.name for field in LOCATION)}
    loads = ([f"{kind}Quantity_{n}" for kind in ("Delivery", "Pickup")] for n in QUANTITIES)
    for group in (WINDOW_FIELDS, [field.name for field in ADDRESS], *loads):
        spoken_of.update(group if spoken_of.intersection(group) else ())
    done = _done(former)
    old, now = ({name: row for row, name in enumerate(column_of(each.orders, "Name"))} for each in (former, merged))
    known = known - set(column_of(former.orders, "Name")[owed_orders(former)])
    of_today = _changed_for_today(former, merged, {name: (old[name], now[name]) for name in known})
    cells = {
        (now[name], field): values[old[name]]
        for field in fields
        for values in [column_of(former.orders, field)]
        for name in known
        if name in done or field not in spoken_of or (name, field) in of_today
    }
    return set_cells(merged, ORDERS, cells, adds_columns=True) if cells else merged


def _changed_for_today(former: Project, merged: Project, rows: Mapping[str, tuple[int, int]]) -> set[tuple[str, str]]:
    """Names and fields, where the sheet still says what it did before that change. `rows` are those in each project."""
    original, changes = taken_back(former)
    found = set()
    for change in (each for each in changes if each["table"] == ORDERS.name and each["key"]["Name"] in rows):
        name, field = change["key"]["Name"], change["field"]
        group, (was, row) = WINDOW_FIELDS if field in WINDOW_FIELDS else (field,), rows[name]
        said = ((column_of(original.orders, each)[was], column_of(merged.orders, each)[row]) for each in group)
        # No sheet knows when the goods of a breakdown are back.
        if field == "InboundArriveTime" or all(cell_text(then) == cell_text(now) for then, now in said):
            found.add((name, field))
    return found


def _done(project: Project) -> set[str]:
    orders = project._for_planning(ORDERS)
    return set(column_of(orders, "Name")[pd.notna(column_of(orders, "Outcome"))]) if project.settings.now else set()


def _begun(project: Project) -> set[str]:
    """Those that are done or loaded, with the other ends of their pairs. A pair is loaded only at its pickup."""
    if project.settings.now is None:
        return set()
    orders, pairs = project._for_planning(ORDERS), pair_names(project)
    loaded = set(column_of(orders, "Name")[pd.notna(column_of(orders, "PlannedDepartTime"))])
    names = _done(project) | loaded.difference(*pairs)
    return names.union(*(pair for pair in pairs if names.intersection(pair)))


def _without_rows_naming(project: Project, table: Table, fields: tuple[str, ...], names: set[str]) -> Project:
    cells = zip(*(column_of(project[table], field) for field in fields), strict=True)
    rows = [row for row, named in enumerate(cells) if names.intersection(named)]
    return delete_rows(project, table, rows) if rows else project


def _as_they_were(
    former: Project, merged: Project, new: pd.DataFrame, begun: set[str], names_decide: bool
) -> tuple[Project, set[str]]:
    """With the pins, reports and settled places that the sheet has no column for. Returns the orders known again."""
    old, first = former.orders, len(merged.orders) - len(new)
    rows = {name: row for row, name in enumerate(column_of(old, "Name"))}
    live = [field.name for field in ORDERS.live if former.settings.now is not None]
    columns = {name: column_of(old, name) for name in (*_OF_ITS_ROUTE, *live) if name in old}
    routes = column_of(old, "RouteName"), column_of(new, "RouteName")
    given, points = {name: column_of(new, name) for name in columns}, (old.geometry.to_numpy(), new.geometry.to_numpy())
    addresses, has_point = (address_texts(old), address_texts(new)), has_position(new)
    held_out = set(np.flatnonzero(column_of(old, "AssignmentRule") == OrderRule.UNASSIGN).tolist())
    rules, cells, known = column_of(new, "AssignmentRule"), {}, set()
    for row, name in enumerate(column_of(new, "Name")):
        if (was := rows.get(name)) is None:
            continue
        address = addresses[1][row]
        is_same_place = address == addresses[0][was] if address else points[0][was] == points[1][row]
        if is_same_place or names_decide:
            known.add(name)
            # The sheet has the last word on the route of an order that is not under way.
            names_another = pd.notna(routes[1][row]) and routes[1][row] != routes[0][was]
            is_on_again = was in held_out and is_called_off(old.iloc[was]) and not is_called_off(new.iloc[row])
            is_overruled = name not in begun and (names_another or pd.notna(rules[row]) or is_on_again)
            for field in (field for field in columns if not (is_overruled and field in _OF_ITS_ROUTE)):
                is_open = pd.isna(given[field][row]) or (name in begun and field in _OF_ITS_ROUTE)
                if is_open and pd.notna(columns[field][was]):
                    cells[first + row, field] = columns[field][was]
        if is_same_place and not has_point[row] and points[0][was] is not None:
            cells[first + row, GEOMETRY] = points[0][was]
    return set_cells(merged, ORDERS, cells) if cells else merged, known
