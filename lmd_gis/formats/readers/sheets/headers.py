"""Finding a table's header below any titles, and joining one that takes two rows."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from lmd_gis.formats.readers.sheets.sheet import Merge, Row, filled_columns, is_figure
from lmd_gis.model.catalogue import TABLES
from lmd_gis.model.fields import Kind, header_key
from lmd_gis.model.values.cells import cell_text
from lmd_gis.model.values.units import METERS_BY_WORD, SECONDS_BY_WORD

FIELDS = {header_key(name): field for table in TABLES for name, field in table.inputs.items()}
_KNOWN = {*FIELDS, "longitude", "latitude", "lon", "lng", "long", "lat", "x", "y", "wkt", "setting", "value"}
_UNITS_BY_KIND = {Kind.DURATION: SECONDS_BY_WORD, Kind.DISTANCE: METERS_BY_WORD}
_UNITS = {*SECONDS_BY_WORD, *METERS_BY_WORD, "kg", "t", "lb", "lbs", "m³", "m3", "pcs", "°", "deg", "degrees", "hh:mm"}
_PARTS = {"from", "to", "start", "end", "earliest", "latest", "von", "bis", "ab", "beginn", "ende"}
# A header further down than one screen of titles is not looked for, and a screen of rows shows what a column holds.
SCREEN_OF_ROWS = 30


class Header(NamedTuple):
    """`units` has those that a second row gives to time spans and distances, by column."""

    first_row: int
    last_row: int
    names: list[str]
    units: dict[int, str]


def known_headers(row: Iterable[Any]) -> int:
    keys = {header_key(cell) for cell in row if isinstance(cell, str)} & _KNOWN
    # A lone x is a tick.
    return len(keys if {"x", "y"} <= keys else keys - {"x", "y"})


def find_header(rows: Sequence[Row]) -> int:
    """The index of the header among rows that may begin with titles: the one with most field names, else the widest."""
    top = [[row[column] for column in filled_columns(row)] for row in rows[:SCREEN_OF_ROWS]]
    known = list(map(known_headers, top))
    if max(known, default=0) > 1:
        return known.index(max(known))
    widest = max(map(len, top), default=0)
    wide = [index for index, row in enumerate(top) if len(row) > 0.6 * widest]
    worded = [index for index in wide[:3] if not any(map(is_figure, top[index]))]
    # Lines such as "Date: | 1 June" come before the header, and rows of data after it.
    after_labels = [index for index in wide if not cell_text(top[index][0]).endswith(":") or index in worded]
    # Any other field's name may be a mere value, as Priority is.
    named = [index for index in worded if "name" in map(header_key, top[index])]
    return next(iter(named + after_labels + wide), 0)


def read_header(rows: Sequence[Row], merges: Sequence[Merge]) -> Header:
    """For rows of one width, of which some are filled."""
    filled = [index for index, row in enumerate(rows) if filled_columns(row)]
    found = filled[find_header([rows[index] for index in filled[:SCREEN_OF_ROWS]])]
    for first in (found, found - 1):
        if first in filled and first + 1 in filled:
            body = [rows[index] for index in filled[: 2 * SCREEN_OF_ROWS] if index > first + 1]
            pair = _Pair(rows[first], rows[first + 1], [merge for merge in merges if merge.rows[0] == first])
            if pair.goes_on_below(body) if first == found else pair.begins_above():
                return Header(first, first + 1, pair.names(), pair.units())
    return Header(found, found, _texts(rows[found]), {})


def _texts(row: Row) -> list[str]:
    return [cell_text(cell).strip() for cell in row]


def _unit_in(text: str) -> str | None:
    unit = re.sub(r"^[(\[]?(in )?|\.?[)\]]?$", "", text.lower())
    return unit if unit in _UNITS else None


class _Pair:
    """Two rows that may be one header. `merges` are those that begin in the upper one."""

    def __init__(self, upper: Row, lower: Row, merges: list[Merge]) -> None:
        self.upper, self.lower, self.merges = _texts(upper), _texts(lower), merges
        self.has_figures = any(is_figure(cell) and cell_text(cell) not in set("123456789") for cell in upper + lower)
        # For each column, what stands above it: its own cell, or a heading over several columns.
        self.groups = list(self.upper)
        for merge in merges:
            for column in merge.columns:
                self.groups[column] = self.upper[merge.columns[0]]
        for column in range(1, len(upper)):
            # Text files have no merged cells.
            if not merges and not self.groups[column] and self.lower[column] and self.lower[column - 1]:
                before, own = self.groups[column - 1], self.lower[column]
                if own.lower() in _PARTS or self.lower.count(own) > 1 or header_key(before + own) in _KNOWN:
                    self.groups[column] = before

    def _gains_fields(self) -> bool:
        """Whether fields' names are split over the two rows. One name in one row may be a mere value."""
        above, below = known_headers(self.upper), known_headers(self.lower)
        is_split = any(a and b and header_key(a + b) in _KNOWN for a, b in zip(self.groups, self.lower, strict=True))
        return known_headers(self.names()) > max(above, below) and (is_split or below > 1)

    def _has_parts(self) -> bool:
        """Under a whole field's name, From and To are values."""
        headings = {name for name in self.groups if header_key(name) not in FIELDS or self.groups.count(name) > 1}
        pairs = zip(self.groups, self.lower, strict=True)
        return sum(bool(above) and above in headings and own.lower() in _PARTS for above, own in pairs) > 1

    def _is_merged_down(self) -> bool:
        return any(len(merge.rows) == 2 for merge in self.merges)

    def goes_on_below(self, body: list[Row]) -> bool:
        """Whether the lower row is no data. Taking it for a header in error would lose a row."""
        if self.has_figures:
            return False
        if self._is_merged_down() or self._gains_fields() or self._has_parts():
            return True
        given = filled_columns(self.lower)
        units = [column for column in given if _unit_in(self.lower[column])]
        over_figures = [column for column in given if any(is_figure(row[column]) for row in body)]
        is_keyless = not self.lower[filled_columns(self.upper)[0]]
        if set(units) & set(over_figures) and (is_keyless or len(units) > 1):
            return True
        return is_keyless and any(not self.upper[column] for column in given)

    def begins_above(self) -> bool:
        """Whether the upper row is no title."""
        if self.has_figures:
            return False
        if self._is_merged_down() or self._gains_fields() or self._has_parts():
            return True
        is_headed = len(filled_columns(self.upper)) > 1
        return is_headed and (not self.lower[filled_columns(self.upper)[0]] or self._tells_repeats_apart())

    def _tells_repeats_apart(self) -> bool:
        """As Shipping and Billing do, each above a Street."""
        pairs = [(above, own) for above, own in zip(self.groups, self.lower, strict=True) if own]
        return len(set(pairs)) > len({own for _, own in pairs})

    def names(self) -> list[str]:
        counts = Counter(map(header_key, self.lower))
        names = []
        for above, own in zip(self.groups, self.lower, strict=True):
            both = f"{above} ({_unit_in(own)})" if _unit_in(own) else f"{above} {own}"
            if not above or not own or above == own:
                names.append(above or own)
            elif header_key(both) in _KNOWN:
                names.append(both)
            elif header_key(own) in _KNOWN and counts[header_key(own)] == 1:
                names.append(own)
            else:
                names.append(above if header_key(above) in _KNOWN and self.groups.count(above) == 1 else both)
        return names

    def units(self) -> dict[int, str]:
        units = {}
        for column, (name, own) in enumerate(zip(self.names(), self.lower, strict=True)):
            field, unit = FIELDS.get(header_key(name)), _unit_in(own)
            if field and unit and unit in _UNITS_BY_KIND.get(field.kind, ()):
                units[column] = unit
        return units
