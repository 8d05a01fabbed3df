"""Filling orders in from the address book."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, time
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import ADDRESS_BOOK, ORDERS
from lmd_gis.model.editing import GEOMETRY, column_of, set_cells
from lmd_gis.model.problems import Alarm, Cure, Problem, listed
from lmd_gis.model.project import Project
from lmd_gis.model.values.cells import Notation, cell_text, is_null, read_column
from lmd_gis.model.values.time_ranges import is_window, parse_ranges
from lmd_gis.streets.addresses.sameness import AddressList
from lmd_gis.streets.addresses.spelling import spelled_key, words_of

# The fields that an entry and an order share.
SHARED_FIELDS = ("ServiceTime", "TimeWindows", "CurbApproach", "Phone", "Note")
_DAY_MINUTES = 24 * 60
WINDOW_FIELDS = ("TimeWindows", "TimeWindowStart", "TimeWindowEnd")


@dataclass(frozen=True)
class Lookup:
    """By row of Orders."""

    entries: dict[int, int] = field(default_factory=dict)  # its row of AddressBook
    problems: tuple[Problem, ...] = ()


def name_key(name: Any) -> str:
    return spelled_key(words_of(cell_text(name)))


def has_position(frame: pd.DataFrame) -> np.ndarray:
    bounds = shapely.bounds(frame.geometry.to_numpy())
    return ~np.isnan(bounds[:, 0]) & bounds.any(axis=1)


def look_up(project: Project, as_mapped: Mapping[int, str] | None = None) -> Lookup:
    """`as_mapped` has the addresses that the street file takes some orders' for."""
    book, orders = project.address_book, project.orders
    if not len(book):
        return Lookup()
    names = column_of(book, "Name")
    addresses, named = AddressList(zip(column_of(book, "Address"), names, strict=True)), dict[str, list[int]]()
    for entry, name in enumerate(map(name_key, names)):
        named.setdefault(name, []).extend([entry] * bool(name))
    entries, problems = {}, []
    given = zip(address_texts(orders), column_of(orders, "Customer"), has_position(orders), strict=True)
    for row, (address, customer, is_placed) in enumerate(given):
        own = named.get(name_key(customer), [])
        if address:
            found = addresses.same_as(address, cell_text(customer), (as_mapped or {}).get(row, ""))
        else:
            found = [] if is_placed else own
        if len(decided := [entry for entry in found if entry in own] or found) == 1:
            entries[row] = decided[0]
        elif decided:
            rows = listed((entry + 1 for entry in decided), most=4)
            message = f"Rows {rows} of AddressBook all fit it, so none is used. Make its Customer the Name of just one."
            problems.append(Problem(message, ORDERS.name, row + 1, "Customer", column_of(orders, "Name")[row], False))
    return Lookup(entries, (*problems, *_outside_known_hours(project, entries), *_by_name_alone(project, entries)))


def _by_name_alone(project: Project, entries: Mapping[int, int]) -> Iterator[Alarm]:
    """Where most orders have an address, one without has more likely lost it. A sender's goods go anywhere."""
    has_address = np.array(list(map(bool, address_texts(project.orders))), bool)
    if (rows := [row for row in entries if not has_address[row]]) and has_address.mean() > 0.5:
        names, known = column_of(project.orders, "Name")[rows], column_of(project.address_book, "Address")
        example = f", such as {place}" if (place := known[entries[rows[0]]]) else ""
        message = f"There is no address for {listed(names, most=3)}, so the customer's in the address book is used"
        yield Alarm(f"{message}{example}. Give one if it goes elsewhere.", ORDERS.name)


def _outside_known_hours(project: Project, entries: Mapping[int, int]) -> Iterator[Alarm]:
    """An order's own window counts, but yesterday's correction must not vanish behind today's sheet in silence."""
    hours, orders = column_of(project.address_book, "TimeWindows"), project._for_planning(ORDERS)
    ranges, starts, ends = (column_of(orders, name) for name in WINDOW_FIELDS)
    rows = []
    for row, entry in entries.items():
        known = _minutes_in(hours[entry])
        is_bounded = not (is_null(starts[row]) and is_null(ends[row]))
        own = _minutes(starts[row], ends[row]) if is_bounded else _minutes_in(ranges[row])
        if known and not own <= known:
            rows.append(row)
    if rows:
        names = listed(column_of(orders, "Name")[rows], most=3)
        message = f"The window of {names} goes beyond the hours in the address book, and is used in their place."
        cure = Cure("Use the book's hours", tuple(rows), WINDOW_FIELDS, None, is_for_today=True)
        yield Alarm(message, ORDERS.name, cure=cure)


def _minutes_in(text: Any) -> set[int]:
    ranges = parse_ranges(text, day_first=True) if isinstance(text, str) and is_window(text) else []
    return {minute for each in ranges for minute in _minutes(*each[:2])}


def _minutes(start: Any, end: Any) -> set[int]:
    """Those of the clock in a range, which may pass midnight. An open end goes one beyond the day."""
    first, last = (each.hour * 60 + each.minute if isinstance(each, datetime | time) else None for each in (start, end))
    first, last = -1 if first is None else first, _DAY_MINUTES + 1 if last is None else last or _DAY_MINUTES
    return set(range(first, last + 1)) if first <= last else {*range(first, _DAY_MINUTES + 1), *range(last + 1)}


def filled_in(project: Project, entries: Mapping[int, int]) -> Project:
    """A value of the book that is at fault is reported there, and not passed on."""
    if not entries:
        return project
    book, orders, cells = project.address_book, project._for_planning(ORDERS), dict[tuple[int, str], Any]()
    hidden = set(project.orders.columns).difference(orders.columns)
    for name in (name for name in (*SHARED_FIELDS, "Address") if name in book and name not in hidden):
        known = ADDRESS_BOOK.inputs[name]
        values = read_column(known, book[name], Notation())[0]
        if name == "Address":
            is_empty = [not text for text in address_texts(orders)]
        else:
            own = [column_of(orders, each) for each in (WINDOW_FIELDS if name == "TimeWindows" else [name])]
            is_empty = [all(map(is_null, row)) for row in zip(*own, strict=True)]
        for row, entry in entries.items():
            if is_empty[row] and not is_null(value := values[entry]):
                is_legal = known.allows(value) if known.kind.is_numeric else name != "TimeWindows" or is_window(value)
                cells |= {(row, name): value} if is_legal else {}
    points, own_points = book.geometry.to_numpy(), orders.geometry.to_numpy()
    is_point = has_position(book) & (shapely.get_type_id(points) == 0)
    for row, entry in entries.items():
        if is_point[entry] and not shapely.equals_exact(points[entry], own_points[row], 1e-7):
            cells[row, GEOMETRY] = points[entry]
    return set_cells(project, ORDERS, cells) if cells else project


def usual_routes(project: Project, entries: Mapping[int, int]) -> np.ndarray:
    """[row of Orders]: the name of its entry's route, or None."""
    routes = np.full(len(project.orders), None)
    routes[list(entries)] = column_of(project.address_book, "RouteName")[list(entries.values())]
    return routes
