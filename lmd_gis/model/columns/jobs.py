"""Reading a courier's list, which has a row for each job from one address to another."""

from itertools import count
from typing import Any

import pandas as pd

from lmd_gis.model.catalogue import QUANTITIES
from lmd_gis.model.column_targets import LONGEST_RIDE, OF_THE_PICKUP, PICKUP_ADDRESS
from lmd_gis.model.columns.sheet import Sheet
from lmd_gis.model.values.cells import is_null
from lmd_gis.model.values.units import SECONDS_BY_WORD

_OF_BOTH_ENDS = ("Customer", "Phone", "Note", "ServiceTime", "Priority", "AssignmentRule", "RouteName")


def split_jobs(sheet: Sheet) -> tuple[list[dict[str, Any]], pd.DataFrame]:
    """A row of Orders for each pickup, and the rows of OrderPairs. The sheet's own rows stay the deliveries."""
    names, pickups, pairs = sheet.texts("Name"), [], []
    rows = [row for row, address in enumerate(sheet.texts(PICKUP_ADDRESS)) if address and names[row]]
    taken, loads = set(names), _carry_loads_through(sheet, rows)
    shared, own = ({name: sheet.get(name) for name in group} for group in (_OF_BOTH_ENDS, OF_THE_PICKUP))
    rides = _rides(sheet)
    for row in rows:
        titles = (f"{names[row]} pickup{f' {number}' * (number > 1)}" for number in count(1))
        taken.add(name := next(title for title in titles if title not in taken))
        cells = [(field, column[row]) for field, column in (*shared.items(), *loads.items())]
        cells += [(OF_THE_PICKUP[part], column[row]) for part, column in own.items()]
        pickups.append({"Name": name} | {field: cell for field, cell in cells if not is_null(cell)})
        pairs.append({"FirstOrderName": name, "SecondOrderName": names[row], "MaxTransitTime": rides[row]})
    if rows:
        sheet.remark(PICKUP_ADDRESS, f"A pickup there is added for {sheet.naming(rows)}, and paired with the delivery.")
    for part in (part for part in (*OF_THE_PICKUP, LONGEST_RIDE) if part in sheet):
        if unused := sorted({row for row, text in enumerate(sheet.texts(part)) if text}.difference(rows)):
            sheet.remark(part, f"It is not used for {sheet.naming(unused)}, for want of a Name or a pickup's address.")
    return pickups, pd.DataFrame(pairs, dtype=object)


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
