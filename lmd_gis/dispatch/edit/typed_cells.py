"""What else must change when a cell is typed in, so that the plan does what was typed last."""

import math
from typing import Any

from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import ADDRESS, ORDERS, PINNING_RULES, QUANTITIES, OrderRule
from lmd_gis.model.day import Day
from lmd_gis.model.editing import Cells, column_of, pair_names, set_cells
from lmd_gis.model.fields import Table
from lmd_gis.model.project import Project
from lmd_gis.model.validation.windows import END, RANGES, START
from lmd_gis.model.values.cells import is_null
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.prepare.address_book import has_position
from lmd_gis.streets.addresses.sameness import AddressList

_RULE = "AssignmentRule"


def readdressed(project: Project, table: Table, cells: Cells) -> list[int]:
    """The rows whose point belongs to an address that is replaced by another."""
    names = {field.name for field in ADDRESS if field.name in table.inputs}
    if not (rows := sorted({row for row, name in cells if name in names})):
        return []
    old, new = (each[table].iloc[rows] for each in (project, set_cells(project, table, cells)))
    return [
        row
        for row, is_placed, was, now in zip(
            rows, has_position(old), address_texts(old), address_texts(new), strict=True
        )
        if is_placed and was and now and not AddressList([(was, None)]).same_as(now)
    ]


def pins_for_routes(project: Project, cells: Cells) -> dict[tuple[int, str], Any]:
    """Of Orders. A RouteName alone is only a hint, and a pin without one is an error."""
    rules, more = column_of(project.orders, _RULE), dict[tuple[int, str], Any]()
    for (row, name), value in cells.items():
        if name == "RouteName" and (row, _RULE) not in cells:
            if is_null(value) and rules[row] in PINNING_RULES:
                more |= {(row, _RULE): None, (row, "Sequence"): None}
            elif not is_null(value) and is_null(rules[row]):
                more[row, _RULE] = int(OrderRule.KEEP_ROUTE)
    return more


def loads_of_partners(project: Project, cells: Cells) -> dict[tuple[int, str], Any]:
    """Of Orders. What is collected for a pair is what is delivered."""
    rows = {name: row for row, name in enumerate(column_of(project.orders, "Name"))}
    more: dict[tuple[int, str], Any] = {}
    for ends in pair_names(project):
        if not rows.keys() >= set(ends):
            continue
        for number in QUANTITIES:
            both = (rows[ends[0]], f"PickupQuantity_{number}"), (rows[ends[1]], f"DeliveryQuantity_{number}")
            more |= {other: cells[own] for own, other in (both, both[::-1]) if own in cells and other not in cells}
    return more


def rest_of_the_windows(project: Project, day: Day | None, cells: Cells) -> dict[tuple[int, str], Any]:
    """Of Orders. A window is in two fields or in a text, and either would silence the other.

    `day` is the project as it was last checked, if that is still so.
    """
    given = {name: column_of(project.orders, name) for name in (START, END, RANGES)}
    more: dict[tuple[int, str], Any] = {}
    for (row, name), value in cells.items():
        if name not in given or is_null(value):
            continue
        if name == RANGES:
            more |= {(row, end): None for end in (START, END) if not is_null(given[end][row])}
        elif day and is_null(given[START][row]) and is_null(given[END][row]) and len(day[ORDERS]["windows"][row]) == 1:
            other = START if name == END else END
            if not math.isnan(moment := day[ORDERS][other][row]):
                more[row, other] = _as_typed(moment, row, day)
            if not is_null(given[RANGES][row]):
                more[row, RANGES] = None
    return {cell: value for cell, value in more.items() if cell not in cells}


def _as_typed(moment: float, row: int, day: Day) -> Any:
    """With its date only if the clock alone would mean another day."""
    zone = "UTC" if day.settings.time_zone_for_time_fields == "utc" else day[ORDERS]["zone"][row]
    when = local_time(moment, zone).replace(tzinfo=None)
    is_in_the_day = day.working_day is not None and day.working_day[0] <= moment <= day.working_day[1]
    return when.time() if is_in_the_day or when.date() == day.settings.earliest_route_start_date else when
