"""Reading a courier's list, which has a row for each job from one address to another."""

import re
from collections.abc import Collection
from itertools import count
from typing import Any

import pandas as pd

from lmd_gis.model.catalogue import QUANTITIES
from lmd_gis.model.column_targets import (
    LONGEST_RIDE,
    OF_THE_PICKUP,
    PICKUP_ADDRESS,
    PICKUP_END,
    PICKUP_START,
    PICKUP_WINDOWS,
)
from lmd_gis.model.columns.headers import Party
from lmd_gis.model.columns.sheet import Sheet
from lmd_gis.model.columns.times import opening_in, read_pickup_windows
from lmd_gis.model.values.cells import cell_text, is_null
from lmd_gis.model.values.units import SECONDS_BY_WORD

_TIMES = (PICKUP_START, PICKUP_END, PICKUP_WINDOWS, LONGEST_RIDE)
_INBOUND = "InboundArriveTime"
_HOME = re.compile(r"(the |our )?(base|basis|depot|hub|warehouse|yard|hq|lager|zentrale)", re.IGNORECASE)
_OF_BOTH_ENDS = ("Note", "ServiceTime", "Priority", "AssignmentRule", "RouteName")


def names_a_depot(text: str, depots: Collection[str]) -> bool:
    """`depots` are their names and addresses."""
    return text.casefold() in map(str.casefold, depots) or _HOME.fullmatch(text) is not None


def split_jobs(sheet: Sheet, depots: Collection[str]) -> tuple[list[dict[str, Any]], pd.DataFrame]:
    """A row of Orders for each pickup, and the rows of OrderPairs. The sheet's own rows stay the deliveries."""
    if not any(part in sheet for part in (*OF_THE_PICKUP, LONGEST_RIDE)):
        return [], pd.DataFrame()
    names, pickups, pairs = sheet.texts("Name"), [], []
    origins = sheet.texts(PICKUP_ADDRESS)
    at_home = [row for row, text in enumerate(origins) if names_a_depot(text, depots)]
    rows = [row for row, text in enumerate(origins) if text and names[row] and row not in at_home]
    if PICKUP_ADDRESS in sheet and (
        own_goods := [row for row, text in enumerate(origins) if not text or row in at_home]
    ):
        sheet.remark(PICKUP_ADDRESS, f"The goods of {sheet.naming(own_goods)} are loaded at the depot.")
        _wait_at_the_depot(sheet, own_goods)
    read_pickup_windows(sheet)
    taken, loads = set(names), _carry_loads_through(sheet, rows)
    groups = (*_OF_BOTH_ENDS, *_shared_contact(sheet, rows)), OF_THE_PICKUP
    shared, own = ({name: sheet.get(name) for name in group} for group in groups)
    rides = _rides(sheet)
    for row in rows:
        titles = (f"{names[row]} pickup{f' {number}' * (number > 1)}" for number in count(1))
        taken.add(name := next(title for title in titles if title not in taken))
        cells = [(field, column[row]) for field, column in (*shared.items(), *loads.items())]
        cells += [(OF_THE_PICKUP[part], column[row]) for part, column in own.items()]
        pickups.append({"Name": name} | {field: cell for field, cell in cells if not is_null(cell)})
        pairs.append({"FirstOrderName": name, "SecondOrderName": names[row], "MaxTransitTime": rides[row]})
    if rows:
        sheet.remark(PICKUP_ADDRESS, f"A pickup is added for {sheet.naming(rows)}, and paired with the delivery.")
    for part in (part for part in (PICKUP_ADDRESS, *_TIMES) if part in sheet):
        filled = {row for row, text in enumerate(sheet.texts(part)) if text}
        if unused := sorted(filled.difference(rows, at_home if part == PICKUP_ADDRESS else ())):
            reason = "with no Name" if part == PICKUP_ADDRESS else "with no pickup away from the depot"
            sheet.alarm(part, f"It is not used for {sheet.naming(unused)}, {reason}.")
    return pickups, pd.DataFrame(pairs, dtype=object)


def _shared_contact(sheet: Sheet, rows: list[int]) -> list[str]:
    """The fields whose only column names neither end. With the recipient's name, a rider rings the wrong bell."""
    lone = (field for field in ("Customer", "Phone") if field in sheet.headers and f"Pickup{field}" not in sheet)
    shared = [field for field in lone if sheet.column(field).header.party is not Party.RECEIVER]
    if rows and "Customer" in shared:
        sheet.remark("Customer", "It names both ends of a job. If it is the sender, read it as PickupCustomer.")
    return shared


def _wait_at_the_depot(sheet: Sheet, rows: list[int]) -> None:
    """When a job from the depot is ready becomes its InboundArriveTime."""
    ready, inbound = list(sheet.get(PICKUP_START)), list(sheet.get(_INBOUND))
    if not (clocks := {row: clock for row in rows if is_null(inbound[row]) and (clock := opening_in(ready[row]))}):
        return
    sheet.put(_INBOUND, (clocks.get(row, cell) for row, cell in enumerate(inbound)))
    sheet.put(PICKUP_START, (None if row in clocks else cell for row, cell in enumerate(ready)))
    first = cell_text(min(clocks.values()))[:5]
    sheet.remark(PICKUP_START, f"The goods of {sheet.naming(clocks)} leave the depot no earlier, the first at {first}.")


def _carry_loads_through(sheet: Sheet, rows: list[int]) -> dict[str, list[Any]]:
    """A job's load may stand under either end. Returns the pickups' columns."""
    found: dict[str, list[Any]] = {}
    for number in QUANTITIES if rows else ():
        delivery, pickup = f"DeliveryQuantity_{number}", f"PickupQuantity_{number}"
        if delivery in sheet or pickup in sheet:
            delivered, collected = list(sheet.get(delivery)), list(sheet.get(pickup))
            for row in (row for row in rows if is_null(delivered[row]) or delivered[row] == collected[row]):
                delivered[row], collected[row] = collected[row], None
            sheet.put(delivery, found.setdefault(pickup, delivered))
            if pickup in sheet:
                sheet.put(pickup, collected)
    return found


def _rides(sheet: Sheet) -> list[Any]:
    """With the unit of their header, if it has one."""
    unit = sheet.column(LONGEST_RIDE).header.unit if LONGEST_RIDE in sheet else ""
    if unit not in SECONDS_BY_WORD:
        return sheet.get(LONGEST_RIDE)
    texts = sheet.texts(LONGEST_RIDE)
    return [f"{text} {unit}" if text[-1:].isdigit() and ":" not in text else text or None for text in texts]
