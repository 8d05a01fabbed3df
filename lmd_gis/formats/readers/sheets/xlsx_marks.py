"""The hidden rows, errors, formulas and number formats of an .xlsx workbook."""

import posixpath
import re
from collections.abc import Callable
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from lmd_gis.formats.readers.sheets.sheet import Cell, Marks

# Of the formats that a workbook need not spell out, those that show a time of day.
TIME_FORMATS = dict.fromkeys((18, 19, 20, 21, 22), "h:mm")
_TRUE = ("1", "true")


class _Link(NamedTuple):
    """From one part of the archive to another."""

    key: str
    kind: str
    path: str


def _link(folder: str, about: dict[str, str]) -> _Link:
    path = posixpath.normpath(posixpath.join("/", folder, about["target"]))
    return _Link(about["id"], posixpath.basename(about["type"]), path[1:].lower())


def reader(archive: ZipFile) -> Callable[[str], Marks]:
    """What gives a sheet's marks by its name."""
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def links_of(folder: str, part: str) -> list[_Link]:
        listing = fromstring(archive.read(members[posixpath.join(folder, "_rels", f"{part}.rels")]))
        return [_link(folder, {key.lower(): value for key, value in each.items()}) for each in listing]

    main = next((link.path for link in links_of("", "") if link.kind == "officeDocument"), "")
    book, links = fromstring(archive.read(members[main])), links_of(*posixpath.split(main))
    paths = {link.key: link.path for link in links}
    ids = {
        sheet.attrib["name"]: value
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }
    styles = next((link.path for link in links if link.kind == "styles"), "")
    formats = _number_formats(fromstring(archive.read(members[styles]))) if styles in members else {}
    awaits_calculation = any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr"))
    return lambda name: _marks(archive, members[paths[ids[name]]], formats, awaits_calculation)


def _number_formats(styles: Element) -> dict[str | None, str]:
    """By the index of a cell's style."""
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = TIME_FORMATS | {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in own}
    used = (int(style.get("numFmtId", 0)) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(index): codes[number] for index, number in enumerate(used) if number in codes}


@cache
def _column(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def _marks(archive: ZipFile, member: str, formats: dict[str | None, str], awaits_calculation: bool) -> Marks:
    marks, row, last_row, last_column = Marks(), -1, 0, 0
    results: dict[Cell, str] = {}
    with archive.open(member) as stream:
        for _, element in iterparse(stream):
            if not element.tag.endswith("row") or element.tag.rpartition("}")[2] != "row":
                continue
            space, column = element.tag.removesuffix("row"), -1
            row = int(element.get("r", row + 2)) - 1
            if element.get("hidden") in _TRUE or re.fullmatch(r"0(\.0*)?", element.get("ht", "")):
                marks.sheet.hidden_rows.add(row)
            for cell in element:
                column = _column(place.rstrip("0123456789")) if (place := cell.get("r")) else column + 1
                if not len(cell):
                    continue
                last_row, last_column = max(last_row, row), max(last_column, column)
                kind, value = cell.get("t"), cell.findtext(f"{space}v")
                if cell.find(f"{space}f") is not None and kind != "inlineStr":
                    if value or (kind == "str" and value is not None):
                        results[row, column] = value
                    else:
                        marks.sheet.uncalculated.add((row, column))
                if kind == "e" and value:
                    marks.errors[row, column] = value
                elif cell.get("s") in formats:
                    marks.number_formats[row, column] = formats[cell.get("s")]
            element.clear()
    if awaits_calculation and set(results.values()) == {"0"}:
        # Some libraries save 0 for every formula, and ask the spreadsheet program to work them out.
        marks.sheet.uncalculated.update(results)
    marks.extent = last_row, last_column
    return marks
