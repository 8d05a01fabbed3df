"""The address of an order or depot, as its table gives it."""

import re

import pandas as pd

from lmd_gis.model.catalogue import ADDRESS
from lmd_gis.model.normalising import find_column
from lmd_gis.model.values.cells import cell_text, is_null

# A row with no place has no country yet, so the language of the street's name says where the number goes.
_ENGLISH_KIND = (
    r"(?:street|st|road|rd|avenue|ave|av|drive|dr|lane|ln|close|cl|court|ct|crescent|cres|place|square|sq|terrace|"
    r"gardens|grove|way|walk|hill|view|boulevard|blvd|highway|hwy|parkway|pkwy|turnpike|circle|row|mews|rise|parade)"
)
_ENGLISH = re.compile(rf" {_ENGLISH_KIND}\.?(?: (?:north|south|east|west|[nsew]{{1,2}}))?$", re.IGNORECASE)
_FRENCH = re.compile(r"(?:rue|avenue|boulevard|chemin|impasse|place|quai|allée) ", re.IGNORECASE)
# Figures in "212th Street", "212 St" and "Straße des 17. Juni" are part of the name.
_HOUSE_NUMBER = re.compile(rf"(?<!\d)\d+(?!\d|st\b|nd\b|rd\b|th\b|\. [^\W\d]| {_ENGLISH_KIND}\.?$)", re.IGNORECASE)
_FLAT = re.compile(r"(?:\b(?:unit|apt|apartment|flat|suite|whg|wohnung)\.? ?|#)\w+", re.IGNORECASE)


def address_texts(frame: pd.DataFrame) -> list[str]:
    """Each row's address on one line, from one column or several. It is empty where no street is given."""
    names = [find_column(frame.columns, field.name, *field.aliases) for field in ADDRESS]
    if not (names[0] or names[1]):
        return [""] * len(frame)
    cells = [
        ["" if is_null(c) else _on_one_line(cell_text(c)) for c in frame[name]] if name else [""] * len(frame)
        for name in names
    ]
    return [_joined(*row) if row[0] or row[1] else "" for row in zip(*cells, strict=True)]


def _on_one_line(text: str) -> str:
    return ", ".join(filter(None, (line.strip(" \t,") for line in text.splitlines())))


def _has_house_number(text: str) -> bool:
    return bool(_HOUSE_NUMBER.search(_FLAT.sub("", text)))


def _joined(whole: str, street: str, number: str, postcode: str, city: str) -> str:
    if whole and (not street or street.casefold() in whole.casefold() or _is_complete(whole)):
        whole, street = "", whole
    elif not any(map(str.isdigit, whole)):
        whole = ""
    name, comma, rest = street.partition(",")
    is_english = bool(_ENGLISH.search(name))
    if number and not _has_house_number(name if is_english else street):
        name = f"{number} {name}" if is_english or _FRENCH.match(name) else f"{name} {number}"
    first = ", ".join(filter(None, (whole, name + comma + rest)))
    town = [part for part in ((city, postcode) if is_english else (postcode, city)) if not _ends_with(first, part)]
    return ", ".join(filter(None, (first, " ".join(town).strip())))


def _is_complete(address: str) -> bool:
    """Whether it has a number and a name of its own, unlike "12" or "Flat 3" beside a street's column."""
    return _has_house_number(address) and bool(re.search(r"[^\W\d]{3}", _FLAT.sub("", address)))


def _ends_with(address: str, part: str) -> bool:
    """Whether a town or postcode already follows the street. Newport Road does not name Newport."""
    return bool(re.search(rf"[\d,].*(?<!\w){re.escape(part)}(?: *(?:,|$)| +\S*\d)", address, re.IGNORECASE)) or (
        any(map(str.isdigit, part)) and f" {part.casefold()} " in address.casefold()
    )
