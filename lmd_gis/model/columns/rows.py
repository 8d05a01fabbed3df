"""From a sheet's rows to orders: sums are skipped, an order's lines are joined, and each gets a name of its own."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import count

from lmd_gis.model import column_targets as part
from lmd_gis.model.catalogue import ORDERS, OrderRule
from lmd_gis.model.columns.contents import amount_in, text_of
from lmd_gis.model.columns.marks import is_withdrawn
from lmd_gis.model.columns.sheet import Sheet
from lmd_gis.model.normalising import WKT, coordinate_columns, find_column
from lmd_gis.model.problems import counted, listed

TOTAL = re.compile(r"(grand |sub ?|zwischen|gesamt)?(totals?|sum|summe|gesamt|totale|totaal):?", re.IGNORECASE)
_DITTO = re.compile(r"[\"“”„〃]|''|-\"-|ditto|dito|dto\.?|(same )?as above|same|s\. ?o\.|wie oben", re.IGNORECASE)
_PLACE = ("Address", "Street", "HouseNumber", "Longitude", "Latitude", part.POSITION)
# Lines that differ in any of these are separate stops, whatever their number.
_OF_A_STOP = (
    *(*_PLACE, "TimeWindows", "TimeWindowStart", "TimeWindowEnd", part.DELIVERY_DATE, part.STOP_TYPE),
    *(part.PICKUP_ADDRESS, part.PICKUP_START, part.PICKUP_END, part.PICKUP_WINDOWS),
)
_OF_AN_ITEM = re.compile(r"item|sku|product|article|artikel|produkt|^pos(ition)?$|^line")


def _places(sheet: Sheet) -> list[list[str]]:
    """The texts of each column that tells where a row is."""
    frame = sheet.frame
    written = [*(coordinate_columns(frame) or ()), *filter(None, [find_column(frame, "geometry", WKT)])]
    return [*(sheet.texts(target) for target in _PLACE if target in sheet), *map(sheet.given, written)]


def _loads(sheet: Sheet) -> list[list[str]]:
    return [sheet.texts(target) for target in sheet.cells if "Quantity_" in target or "Capacity_" in target]


def skip_sums(sheet: Sheet) -> None:
    """A row of sums would otherwise be planned as one more order or van."""
    places, loads = _places(sheet), _loads(sheet)
    labels = [sheet.texts(target) for target in ("Name", "Customer") if target in sheet]
    skipped = []
    for row in range(1, len(sheet)):
        if any(texts[row] and not TOTAL.fullmatch(texts[row]) for texts in places):
            continue
        cells = sheet.frame.iloc[sheet.lines[row][0]].tolist()
        is_labelled = any(TOTAL.match(cell) and len(cell.split()) < 4 for cell in cells if isinstance(cell, str))
        is_nameless = row == len(sheet) - 1 > 1 and not any(texts[row] for texts in labels)
        is_named = any(texts[row] and not TOTAL.match(texts[row]) for texts in labels)
        if (is_labelled and not (is_named and sheet.table is not ORDERS)) or (
            is_nameless and any(map(_adds_up, loads))
        ):
            skipped.append(row)
    if skipped:
        numbers = listed(sheet.lines[row][0] + 1 for row in skipped)
        sheet.warn(
            f"Row {numbers} holds sums and was skipped."
            if len(skipped) == 1
            else f"Rows {numbers} hold sums and were skipped."
        )
        sheet.regroup([[row] for row in range(len(sheet)) if row not in skipped])


def _adds_up(texts: list[str]) -> bool:
    digits = [amount[0].replace(",", ".") if (amount := amount_in(text)) else "0" for text in texts]
    try:
        *parts, total = map(float, digits)
    except ValueError:
        return False
    return total > max(parts) and abs(sum(parts) - total) < 1e-6 * total


def fill_dittos(sheet: Sheet) -> None:
    for target in (
        *_OF_A_STOP,
        "Name",
        "Customer",
        "City",
        "Postcode",
        "PickupCustomer",
        "PickupCity",
        "PickupPostcode",
    ):
        cells = list(sheet.get(target))
        rows = [
            row for row, cell in enumerate(cells) if row and isinstance(cell, str) and _DITTO.fullmatch(cell.strip())
        ]
        for row in rows:
            cells[row] = cells[row - 1]
        if rows:
            sheet.put(target, cells)
            sheet.remark(target, f"A ditto takes the value above it, in {counted(len(rows), 'row')}.")


def withdrawn_rows(sheet: Sheet) -> dict[str, list[bool]]:
    """For each column that marks orders as not to be delivered, whether it marks each row."""
    headers = (header for header, target in sheet.choices.items() if target == part.ORDER_STATUS)
    return {header: list(map(is_withdrawn(header), sheet.given(header))) for header in headers}


def leave_unassigned(sheet: Sheet, rows: Collection[int]) -> None:
    rules = list(sheet.get("AssignmentRule"))
    for row in rows:
        rules[row] = int(OrderRule.UNASSIGN)
    sheet.put("AssignmentRule", rules)


def leave_out_withdrawn(sheet: Sheet) -> None:
    for header, marks in withdrawn_rows(sheet).items():
        if rows := [row for row, is_marked in enumerate(marks) if is_marked]:
            leave_unassigned(sheet, rows)
            words = listed(dict.fromkeys(f'"{text}"' for text in map(sheet.given(header).__getitem__, rows)), "or", 3)
            sheet.remark(header, f"Left unassigned for {words}: {sheet.naming(rows)}.")


def move_customers_out_of_name(sheet: Sheet) -> None:
    """A Name that repeats and is no number is a customer with two orders, unless the rows list items."""
    if sheet.headers.get("Name") != "Name" or "Customer" in sheet:
        return
    names = list(filter(None, sheet.texts("Name")))
    lists_items = any(_OF_AN_ITEM.search(header.casefold()) for header in sheet.frame.columns)
    if len(set(names)) < len(names) and not lists_items and not sheet.column("Name").holds_codes():
        sheet.cells["Customer"], sheet.headers["Customer"] = sheet.cells.pop("Name"), sheet.headers.pop("Name")
        sheet.choices["Name"] = sheet.guesses["Name"] = "Customer"


def lines_of_orders(sheet: Sheet) -> list[list[int]]:
    """The rows of each order: those with its number, and those below it that hold only goods."""
    names, customers, places, loads = sheet.texts("Name"), sheet.texts("Customer"), _places(sheet), _loads(sheet)
    traits = [*places, *(sheet.texts(target) for target in _OF_A_STOP if target in sheet and target not in _PLACE)]
    for header, marks in withdrawn_rows(sheet).items():
        traits.append([text and str(mark) for text, mark in zip(sheet.given(header), marks, strict=True)])
    origins = sheet.texts(part.PICKUP_ADDRESS)
    groups: list[list[int]] = []
    by_name: dict[str, list[list[int]]] = {}
    latest: list[int] | None = None
    for row, name in enumerate(names):
        is_bare = not name and not customers[row] and not any(texts[row] for texts in places) and not origins[row]
        if is_bare and latest and places and any(texts[row] for texts in loads):
            latest.append(row)
            continue
        alike = (
            rows
            for rows in reversed(by_name.get(name, ()))
            if all(_agree(texts[row], texts[rows[0]]) for texts in traits)
        )
        if (latest := next(alike, None) if name else None) is None:
            groups.append(latest := [])
            by_name.setdefault(name, []).append(latest)
        latest.append(row)
    return groups


def _agree(one: str, other: str) -> bool:
    return not one or not other or one.casefold().split() == other.casefold().split()


def join_lines(sheet: Sheet, groups: list[list[int]]) -> None:
    if len(groups) < len(sheet):
        before = len(sheet)
        notes = sheet.texts("Note")
        sheet.regroup(groups)
        if "Note" in sheet:
            sheet.put("Note", ("; ".join(dict.fromkeys(filter(None, (notes[r] for r in rows)))) for rows in groups))
        joined = [row for row, rows in enumerate(groups) if len(rows) > 1]
        sheet.warn(
            f"Its {before:,} rows are {counted(len(groups), 'order')}: the lines of {sheet.naming(joined)} were joined."
        )


def name_rows(sheet: Sheet, taken: Collection[str]) -> None:
    """Number the rows without a name, and tell apart orders that share one."""
    names = [text_of(cell) for cell in sheet.get("Name")]
    used, seen = {*names, *taken}, Counter[str]()
    stem = sheet.table.noun.split()[-1].capitalize()
    numbered = (name for number in count(1) if (name := f"{stem} {number}") not in used)
    cells, unnamed, twins = list(sheet.get("Name")), [], []
    for row, name in enumerate(names):
        seen[name] += 1
        if not name:
            cells[row] = next(numbered)
            unnamed.append(row)
        elif seen[name] > 1 and (sheet.table is ORDERS or sheet.headers["Name"] != "Name"):
            cells[row] = next(other for number in count(seen[name]) if (other := f"{name} ({number})") not in used)
            used.add(cells[row])
            twins.append(row)
    if unnamed or twins:
        sheet.put("Name", cells)
    if unnamed:
        sheet.warn(f"Rows with no Name were numbered: {sheet.naming(unnamed)}.")
    if twins:
        sheet.warn(f"Rows that share a Name but differ were kept apart, as {sheet.naming(twins)}.")
