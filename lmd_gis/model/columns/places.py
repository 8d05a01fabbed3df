"""Reading who receives an order and where: names, addresses and positions."""

import re

from lmd_gis.model import column_targets as part
from lmd_gis.model.columns.contents import Column, has_digit, is_street
from lmd_gis.model.columns.guessing import ADDRESS_PARTS
from lmd_gis.model.columns.headers import Party, is_set_aside, parse_header
from lmd_gis.model.columns.sheet import Sheet
from lmd_gis.model.columns.vocabulary import terms_of
from lmd_gis.model.normalising import coordinate_columns
from lmd_gis.model.values.positions import parse_position

_HOUSE_NUMBER = re.compile(r"\d+ ?[a-zA-Z]?([-/]\d+)?")
_OF_THE_PAYER = (*ADDRESS_PARTS, "Customer", part.FIRST_NAME)


def fall_back_on_billing(sheet: Sheet) -> None:
    """A shop leaves the shipping address empty where it is the billing one."""
    street = next((name for name in ("Address", "Street") if sheet.headers.get(name, name) != name), None)
    if street is None or parse_header(sheet.headers[street]).party is not Party.RECEIVER:
        return
    rows = [row for row, text in enumerate(sheet.texts(street)) if not text]
    others = _payers_columns(sheet) if rows else {}
    source = others.get("Address")
    if source is None or not (rows := [row for row, text in enumerate(sheet.given(source)) if text and row in rows]):
        return
    for target, header in others.items():
        target = street if target == "Address" else target
        if sheet.headers.get(target) != header:
            cells, given = list(sheet.get(target)), sheet.given(header)
            for row in rows:
                cells[row] = given[row] if target in ADDRESS_PARTS else cells[row] or given[row]
            sheet.put(target, cells)
    sheet.remark(street, f'It is empty for {sheet.naming(rows)}, so "{source}" is used there.')


def _payers_columns(sheet: Sheet) -> dict[str, str]:
    terms = [term for term in terms_of(sheet.table) if term.target in _OF_THE_PAYER and not term.is_vague]
    headers = (name for name in sheet.frame.columns if not sheet.choices.get(name) and not is_set_aside(name))
    columns = [Column(name, sheet.frame[name]) for name in headers]
    found: dict[str, str] = {}
    for term in terms:
        for column in columns:
            if column.header.party in (Party.PAYER, Party.ANYONE) and term.matches(column):
                found.setdefault(term.target, column.name)
    return found


def join_names(sheet: Sheet) -> None:
    if part.FIRST_NAME in sheet:
        pairs = zip(sheet.texts(part.FIRST_NAME), sheet.texts("Customer"), strict=True)
        sheet.put("Customer", (last if first in last.split() else f"{first} {last}".strip() for first, last in pairs))


def join_address_lines(sheet: Sheet) -> None:
    """The second line may hold the street or the house number. Anything else in it is for the driver."""
    if sheet.headers.get("Postcode", "Postcode") != "Postcode":
        # Shops put an apostrophe first, so that a spreadsheet keeps the zeros.
        sheet.put("Postcode", (cell.lstrip("'") if isinstance(cell, str) else cell for cell in sheet.get("Postcode")))
    if part.ADDRESS_LINE_2 not in sheet:
        return
    street = "Street" if "Street" in sheet and "Address" not in sheet else "Address"
    firsts, notes, numbers = sheet.texts(street), sheet.texts("Note"), sheet.texts("HouseNumber")
    for row, second in enumerate(sheet.texts(part.ADDRESS_LINE_2)):
        first = firsts[row]
        if not second or second in first:
            continue
        if _HOUSE_NUMBER.fullmatch(first) or (_HOUSE_NUMBER.fullmatch(second) and not has_digit(first + numbers[row])):
            firsts[row] = f"{first} {second}".strip()
        elif not first or (not is_street(first) and (is_street(second) or not has_digit(first + numbers[row]))):
            firsts[row] = f"{first}, {second}".strip(", ")
        else:
            notes[row] = f"{second}; {notes[row]}".strip("; ")
    sheet.put(street, firsts)
    if "Note" in sheet.table.inputs and any(notes):
        sheet.put("Note", notes)


def read_positions(sheet: Sheet) -> None:
    """From a column of positions, and from those that were pasted in place of an address."""
    has_column = part.POSITION in sheet
    if not has_column and ("Address" not in sheet or coordinate_columns(sheet.frame) or "geometry" in sheet.frame):
        return
    texts, addresses = sheet.texts(part.POSITION), sheet.texts("Address")
    points = [parse_position(text) or parse_position(address) for text, address in zip(texts, addresses, strict=True)]
    if any(points):
        for axis, name in enumerate(("Longitude", "Latitude")):
            sheet.put(
                name, (point[axis] if point else cell for point, cell in zip(points, sheet.get(name), strict=True))
            )
    unread = [row for row, text in enumerate(texts) if text and not points[row]]
    if moved := [row for row in unread if not addresses[row] and "://" not in texts[row] and "Street" not in sheet]:
        for row in moved:
            addresses[row] = texts[row]
        sheet.put("Address", addresses)
        sheet.remark(part.POSITION, f"It is read as an Address for {sheet.naming(moved)}.")
    if unread := [row for row in unread if row not in moved]:
        sheet.remark(part.POSITION, f"It holds no latitude and longitude for {sheet.naming(unread)}.")
