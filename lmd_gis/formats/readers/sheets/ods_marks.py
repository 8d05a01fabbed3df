"""The merged cells, hidden rows, errors, formulas and number formats of an .ods workbook."""

import re
from collections.abc import Callable
from datetime import timedelta
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from lmd_gis.formats.readers.sheets.sheet import Cell, Marks, Merge

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_VALUE_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_PARAGRAPH = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}p"
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPAN = re.compile(r"PT(\d{1,6})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_SHOWN_UNIT = re.compile(r"[\d.,]+ ?([a-z]+)\.?", re.IGNORECASE)
# No spreadsheet program has more. An empty row is written once, with a count that reaches the sheet's end.
_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14


def span_in(text: str) -> timedelta | None:
    """calamine passes on a time of 24 hours or more as the file spells it."""
    match = _SPAN.fullmatch(text) if text.startswith("PT") else None
    return timedelta(hours=int(match[1]), minutes=int(match[2]), seconds=float(match[3])) if match else None


def reader(archive: ZipFile) -> Callable[[str], Marks]:
    """What gives a sheet's marks by its name."""
    sheets, marks, row = {}, Marks(), 0
    with archive.open("content.xml") as stream:
        for _, element in iterparse(stream):
            if element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name")] = marks
                marks, row = Marks(), 0
            elif element.tag == f"{_TABLE}table-row":
                rows = range(row, min(row + _count(element, "number-rows-repeated"), _MOST_ROWS))
                _mark_row(marks, element, rows)
                row = rows.stop
                element.clear()
    return sheets.__getitem__


def _count(element: Element, name: str) -> int:
    return int(element.get(_TABLE + name, 1))


def _mark_row(marks: Marks, element: Element, rows: range) -> None:
    column, is_filled = 0, False
    for cell in element if rows else ():
        columns = range(column, min(column + _count(cell, "number-columns-repeated"), _MOST_COLUMNS))
        column = columns.stop
        if not columns or not (cell.get(_VALUE_TYPE) or cell.get(f"{_TABLE}formula")):
            continue
        is_filled = True
        marks.extent = max(marks.extent[0], rows[-1]), max(marks.extent[1], columns[-1])
        height, width = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
        if height * width > 1:
            marks.sheet.merges.append(Merge(range(rows[0], rows[0] + height), range(columns[0], columns[0] + width)))
        # A value that fills a block of this size is refused by the sheet's extent, before any mark is needed.
        if len(rows) * len(columns) <= _MOST_ROWS:
            _mark_cells(marks, cell, [(row, each) for row in rows for each in columns])
    if is_filled and element.get(f"{_TABLE}visibility") in ("collapse", "filter"):
        marks.sheet.hidden_rows.update(rows)


def _mark_cells(marks: Marks, cell: Element, places: list[Cell]) -> None:
    kind, paragraph = cell.get(_VALUE_TYPE), cell.find(_PARAGRAPH)
    shown = "" if paragraph is None else "".join(paragraph.itertext())
    is_formula = cell.get(f"{_TABLE}formula") is not None
    has_value = any(key.endswith("value") for key in cell.attrib)
    if cell.get(_CALC_TYPE) == "error" or (is_formula and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", shown)):
        marks.errors.update(dict.fromkeys(places, shown or "#VALUE!"))
    elif is_formula and paragraph is None and not has_value:
        marks.sheet.uncalculated.update(places)
    elif number_format := _format_of(kind, shown):
        marks.number_formats.update(dict.fromkeys(places, number_format))


def _format_of(kind: str | None, shown: str) -> str | None:
    """A format that would show a value so. The file has the shown text beside each value."""
    if kind == "date":
        return "h:mm" if ":" in shown else None
    if kind == "float" and re.fullmatch(r"0\d+", shown):
        return "0" * len(shown)
    return f'0 "{match[1]}"' if kind == "float" and (match := _SHOWN_UNIT.fullmatch(shown)) else None
