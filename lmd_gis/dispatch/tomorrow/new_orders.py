"""Adding a day's new orders to those that were carried over."""

from itertools import count

import numpy as np
import pandas as pd

from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import ORDER_PAIRS, ORDER_SPECIALTIES, ORDERS, QUANTITIES, OrderRule
from lmd_gis.model.editing import add_rows, column_of, delete_rows, pair_names, set_cells
from lmd_gis.model.problems import Problem, listed, warning
from lmd_gis.model.project import Project
from lmd_gis.model.values.cells import cell_text
from lmd_gis.streets.addresses.sameness import AddressList


def owed_orders(project: Project) -> np.ndarray:
    """The rows of those that were carried over."""
    return np.flatnonzero(pd.notna(column_of(project.orders, "CarriedOver")))


def owed_elsewhere(project: Project, new: pd.DataFrame) -> list[int]:
    """The rows of the carried orders whose name a new one has, for another address or customer, or for another job."""
    old, rows = project.orders, {name: row for row, name in enumerate(column_of(new, "Name"))}
    names, addresses, coming = column_of(old, "Name"), address_texts(old), address_texts(new)

    def differ(field: str, was: int, row: int) -> bool:
        one, other = (
            cell_text(column_of(frame, field)[at]).casefold().split() for frame, at in ((old, was), (new, row))
        )
        return bool(one and other and one != other)

    def is_another(was: int, row: int) -> bool:
        if addresses[was] and coming[row] and not AddressList([(addresses[was], None)]).same_as(coming[row]):
            return True
        # A standing order changes its load from day to day, but a job with other goods is another job.
        loads = [f"DeliveryQuantity_{n}" for n in QUANTITIES] * (f"{names[was]} pickup" in rows)
        return any(differ(field, was, row) for field in ("Customer", *loads))

    return [
        was
        for was in owed_orders(project).tolist()
        if names[was] and names[was] in rows and is_another(was, rows[names[was]])
    ]


def with_owed_renamed(project: Project, new: pd.DataFrame) -> Project:
    """So that those that are other orders stay beside the new orders. A job's two ends are renamed together."""
    names = column_of(project.orders, "Name")
    clashing, taken = set(names[owed_elsewhere(project, new)]), {*names, *column_of(new, "Name")}
    clashing = clashing.union(*(pair for pair in pair_names(project) if clashing.intersection(pair)))
    cells = {}
    for row in (row for row, name in enumerate(names) if name in clashing):
        choices = (f"Owed{f' ({number})' * (number > 1)} {names[row]}" for number in count(1))
        cells[row, "Name"] = next(name for name in choices if name not in taken)
    return set_cells(project, ORDERS, cells) if cells else project


def with_new_orders(project: Project, new: pd.DataFrame) -> tuple[Project, list[Problem]]:
    """Each takes the place of a carried one of its name. `new` is a table that has been read already."""
    if not len(project.orders):
        return project.replace(orders=new), []
    names, new_rows = column_of(project.orders, "Name"), {name: row for row, name in enumerate(column_of(new, "Name"))}
    replaced = [row for row in owed_orders(project).tolist() if names[row] and names[row] in new_rows]
    old_addresses, new_addresses, elsewhere = (
        address_texts(project.orders),
        address_texts(new),
        owed_elsewhere(project, new),
    )
    joined = add_rows(project.replace(orders=project.orders.drop(index=replaced)), ORDERS, new)
    # What the old order needed holds for the new one, unless that is plainly another.
    others = set(names[elsewhere])
    needing = [row for row, name in enumerate(column_of(joined.order_specialties, "OrderName")) if name in others]
    joined = delete_rows(joined, ORDER_SPECIALTIES, needing)
    parted = _parted_pairs(joined, set(names[replaced]), others)
    notes = []
    if same := [names[row] for row in replaced if row not in elsewhere]:
        notes.append(f"New orders take the place of {listed(same, most=5)}, which had been carried over.")
    notes += [
        f"{names[row]} was still owed to {old_addresses[row]}, and is replaced by a new order of that name to "
        f"{new_addresses[new_rows[names[row]]]}. To deliver both, add the old one under another name."
        for row in elsewhere
    ]
    if parted:
        firsts = column_of(joined.order_pairs, "FirstOrderName")[parted]
        notes.append(f"The new orders do not fit the pair of {listed(firsts, most=5)}, so the pair is undone.")
    if halves := _lone_halves(joined, parted, others):
        joined = set_cells(joined, ORDERS, {(row, "AssignmentRule"): int(OrderRule.UNASSIGN) for row in halves})
        lone = listed(column_of(joined.orders, "Name")[halves], most=5)
        notes.append(f"{lone} would be half a job, and is left out until you pair it again.")
    return delete_rows(joined, ORDER_PAIRS, parted), [warning(note, ORDERS.name) for note in notes]


def _lone_halves(project: Project, parted: list[int], others: set[str]) -> list[int]:
    """The rows of the carried orders whose other end has given way to an order for another place."""
    pairs, names = pair_names(project), column_of(project.orders, "Name")
    halves = {name for pair in parted if others.intersection(pairs[pair]) for name in pairs[pair]}
    return [row for row in owed_orders(project).tolist() if names[row] in halves]


def _parted_pairs(project: Project, replaced: set[str], others: set[str]) -> list[int]:
    rows = {name: row for row, name in enumerate(column_of(project.orders, "Name"))}

    def amounts(kind: str, name: str) -> list[object]:
        cells = (column_of(project.orders, f"{kind}Quantity_{n}")[rows[name]] for n in QUANTITIES)
        return [cell if pd.notna(cell) else 0 for cell in cells]

    return [
        pair
        for pair, (first, second) in enumerate(pair_names(project))
        if {first, second} & replaced
        and {first, second} <= rows.keys()
        and ({first, second} & others or amounts("Pickup", first) != amounts("Delivery", second))
    ]
