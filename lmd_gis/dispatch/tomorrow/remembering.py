"""From the dispatcher's corrections to orders to entries of the address book."""

from collections.abc import Mapping
from datetime import datetime, time
from typing import Any, NamedTuple

import pandas as pd
import shapely

from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import ADDRESS_BOOK, PINNING_RULES
from lmd_gis.model.editing import GEOMETRY, add_rows, column_of, set_cells
from lmd_gis.model.project import Project
from lmd_gis.model.values.cells import cell_text, is_null
from lmd_gis.model.values.time_ranges import is_window
from lmd_gis.planning.prepare.address_book import WINDOW_FIELDS, has_position, look_up, name_key

# By the field of AddressBook.
WORDS = {
    GEOMETRY: "place",
    "ServiceTime": "service time",
    "TimeWindows": "hours",
    "CurbApproach": "side of the street",
    "Phone": "phone",
    "Note": "note",
    "RouteName": "usual driver",
}


class Correction(NamedTuple):
    """What is to be known of one customer or address."""

    customer: str
    address: str
    cells: dict[str, Any]
    # The entry's point would undo a move of the order, so that is not for the dispatcher to choose.
    overrules_the_book: bool = False

    @property
    def title(self) -> str:
        return self.customer or self.address


def corrections(before: Project, after: Project, rows: list[int], entries: Mapping[int, int]) -> list[Correction]:
    """What an edit of some orders changed, of those that can be known again. `entries` has their rows of the book."""
    old, new = (project.orders.iloc[rows].reset_index(drop=True) for project in (before, after))
    changed = _changed(old, new)
    known, has_point, found = has_position(old), has_position(before.address_book), []
    for turn, (row, customer, address) in enumerate(
        zip(rows, column_of(new, "Customer"), address_texts(new), strict=True)
    ):
        cells = {name: values[turn] for name, values in changed.items() if values[turn] is not None}
        if cells and (address or (customer and not known[turn])):
            overrules = GEOMETRY in cells and row in entries and bool(has_point[entries[row]])
            # Words such as "our place" mean the depot for everyone, and are not where that customer is.
            is_the_depot = address and list(cells) == [GEOMETRY] and cells[GEOMETRY] in after.depots.geometry.tolist()
            found.append(Correction("" if is_the_depot else cell_text(customer), address, cells, overrules))
    return found


def _changed(old: pd.DataFrame, new: pd.DataFrame) -> dict[str, list[Any]]:
    """By field of the book, the new value of each row, or None where that is as it was, empty or at fault."""

    def values_of(frame: pd.DataFrame) -> dict[str, list[Any]]:
        found = {name: column_of(frame, name).tolist() for name in WORDS}
        found["TimeWindows"] = list(map(_hours, *(column_of(frame, name) for name in WINDOW_FIELDS)))
        rules = zip(found["RouteName"], column_of(frame, "AssignmentRule"), strict=True)
        found["RouteName"] = [name if rule in PINNING_RULES else None for name, rule in rules]
        return found

    was, now = values_of(old), values_of(new)
    return {
        name: [
            value if value != former and _is_legal(name, value) else None
            for former, value in zip(was[name], now[name], strict=True)
        ]
        for name in WORDS
    }


def _is_legal(name: str, value: Any) -> bool:
    if name == GEOMETRY:
        return isinstance(value, shapely.Point)
    field = ADDRESS_BOOK.inputs[name]
    return not is_null(value) and (not field.kind.is_numeric or (isinstance(value, float) and field.allows(value)))


def _hours(ranges: Any, start: Any, end: Any) -> str | None:
    """With no date, so that they hold on any day."""
    first, last = (f"{bound:%H:%M}" if isinstance(bound, datetime | time) else "" for bound in (start, end))
    if first or last:
        return f"{first}-{last}" if first and last else f"after {first}" if first else f"before {last}"
    return ranges if isinstance(ranges, str) and is_window(ranges) else None


def remembered(project: Project, found: list[Correction]) -> Project:
    """Each goes into its entry, or a new one. Another customer at an address gets an entry of their own."""
    asking = pd.DataFrame(
        [{"Name": str(n), "Customer": it.customer, "Address": it.address} for n, it in enumerate(found)]
    )
    book = project.address_book
    entries = look_up(Project(orders=asking, address_book=book)).entries
    names, points = column_of(book, "Name"), book.geometry.to_numpy()
    cells: dict[tuple[int, str], Any] = {}
    added: dict[tuple[str, str], dict[str, Any]] = {}
    for turn, (customer, address, own, _) in enumerate(found):
        entry = entries.get(turn)
        if entry is not None and not (customer and names[entry] and name_key(customer) != name_key(names[entry])):
            cells |= {(entry, name): value for name, value in own.items()}
        else:
            row = {
                "Name": customer or None,
                "Address": address or None,
                GEOMETRY: None if entry is None else points[entry],
            }
            added.setdefault((name_key(customer), name_key(address)), row).update(own)
    project = set_cells(project, ADDRESS_BOOK, cells) if cells else project
    return add_rows(project, ADDRESS_BOOK, list(added.values())) if added else project
