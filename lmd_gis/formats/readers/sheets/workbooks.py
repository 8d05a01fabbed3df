"""Reading .xlsx, .xls and .ods workbooks. The values come from calamine, and their marks from each format's module."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Callable
from datetime import date, datetime, time
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import python_calamine as calamine

from lmd_gis.formats.layer import Layer, file_error, table_named
from lmd_gis.formats.readers.sheets import ods_marks, xls_marks, xlsx_marks
from lmd_gis.formats.readers.sheets.doubtful_numbers import doubtful_numbers
from lmd_gis.formats.readers.sheets.sheet import Marks, Merge, Sheet
from lmd_gis.formats.readers.sheets.table_in_sheet import table_in
from lmd_gis.formats.zip_archives import check_archive
from lmd_gis.model.problems import InputError
from lmd_gis.model.values.numbers import format_number
from lmd_gis.model.values.units import METERS_BY_WORD, SECONDS_BY_WORD

_ZIP = b"PK\x03\x04"
_DAMAGE = (calamine.CalamineError, ParseError, zipfile.BadZipFile, zlib.error, struct.error)
_DAMAGE_INSIDE = (LookupError, ValueError, EOFError, OverflowError, RuntimeError, OSError)
# calamine holds every cell up to the last filled one. This is far above 50,000 orders of 200 columns.
_MOST_CELLS = 30_000_000
# A time of 24:00 or more is stored as a count of days, and comes back as a date just after the format's day 0.
_DAY_ZERO = {1899: datetime(1899, 12, 30), 1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
_LONGEST_SPAN_IN_DAYS = 59
_LITERAL = re.compile(r'"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]')
_SHOWN_UNIT = re.compile(r"[#0,.]+ ?([a-z]+)\.?")


def is_workbook(path: Path) -> bool:
    """By its content: many programs export text under the ending .xls."""
    with path.open("rb") as stream:
        return stream.read(8).startswith((_ZIP, xls_marks.SIGNATURE))


def read_workbook(path: Path, wanted: Callable[[str], bool]) -> list[Layer]:
    """Hidden sheets are left out, unless they are named after a table or asked for by name."""
    data = path.read_bytes()
    if data.startswith(_ZIP):
        check_archive(path)
    try:
        sheets = _sheets(path, data, wanted)
    except InputError:
        raise
    except calamine.PasswordError:
        raise file_error(path, "It is protected by a password. Save a copy without one.") from None
    except BaseException as error:
        # A panic in calamine's Rust code is no Exception, and its class cannot be imported.
        if not isinstance(error, _DAMAGE + _DAMAGE_INSIDE) and type(error).__module__ != "pyo3_runtime":
            raise
        raise file_error(path, f"It is damaged, cut short or no workbook ({error}). Save it again as .xlsx.") from None
    layers = []
    for name, sheet in sheets.items():
        place = path.name if table_named(path.stem) else f"{path.name}, sheet {name}"
        frame, notes = table_in(sheet, place)
        layers.append(Layer(name, frame.reset_index(drop=True), notes=(*notes, *doubtful_numbers(frame, place))))
    return layers


def _sheets(path: Path, data: bytes, wanted: Callable[[str], bool]) -> dict[str, Sheet]:
    is_ods = False
    if not data.startswith(_ZIP):
        if xls_marks.is_encrypted(data):
            raise calamine.PasswordError
        marks_of = xls_marks.reader(data)
    else:
        archive = zipfile.ZipFile(io.BytesIO(data))
        is_ods = "content.xml" in archive.namelist()
        marks_of = (ods_marks if is_ods else xlsx_marks).reader(archive)
    sheets = {}
    with calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            is_shown = about.visible == calamine.SheetVisibleEnum.Visible or table_named(about.name) or not wanted("")
            if about.typ == calamine.SheetTypeEnum.WorkSheet and wanted(about.name) and is_shown:
                marks = marks_of(about.name)
                rows, columns = (last + 1 for last in marks.extent)
                if rows * columns > _MOST_CELLS:
                    reach = f"Its sheet {about.name} reaches to row {rows:,} and column {columns:,}."
                    raise file_error(path, f"{reach} Delete the cells that lie far from the table.")
                values, merges = _values(book, about.name, with_merges=not is_ods)
                marks.sheet.merges += merges
                sheets[about.name] = _marked(values, marks)
    return sheets


def _values(
    book: calamine.CalamineWorkbook, name: str, with_merges: bool
) -> tuple[calamine.CalamineSheet, list[Merge]]:
    """calamine knows no merged cells in an .ods file. New versions must be asked for them, and old ones cannot be."""
    try:
        values = book.get_sheet_by_name(name, load_merged_cells=with_merges)
    except TypeError:
        values = book.get_sheet_by_name(name)
    ranges = values.merged_cell_ranges if with_merges else None
    return values, [Merge(range(a[0], b[0] + 1), range(a[1], b[1] + 1)) for a, b in ranges or ()]


def _marked(values: calamine.CalamineSheet, marks: Marks) -> Sheet:
    sheet = marks.sheet
    sheet.rows = [
        [_plain(cell) for cell in row] if any(c != "" for c in row) else [] for row in values.to_python(False)
    ]
    for (row, column), number_format in marks.number_formats.items():
        if row < len(sheet.rows) and column < len(sheet.rows[row]):
            sheet.rows[row][column] = _as_shown(sheet.rows[row][column], number_format)
    for (row, column), text in (marks.errors | dict.fromkeys(sheet.uncalculated, "#FORMULA!")).items():
        sheet.rows += [[] for _ in range(row + 1 - len(sheet.rows))]
        sheet.rows[row] += [None] * (column + 1 - len(sheet.rows[row]))
        sheet.rows[row][column] = text
    width = max(map(len, sheet.rows), default=0)
    cut = (
        Merge(rows[: max(0, len(sheet.rows) - rows.start)], c[: max(0, width - c.start)]) for rows, c in sheet.merges
    )
    sheet.merges = [merge for merge in cut if merge.rows and merge.columns]
    return sheet


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    if isinstance(value, str):
        return ods_marks.span_in(value) or value or None
    if isinstance(value, date) and value.year in _DAY_ZERO:
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if 1 <= (span := moment - _DAY_ZERO[value.year]).days <= _LONGEST_SPAN_IN_DAYS:
            return span
    return value


def _as_shown(value: Any, number_format: str) -> Any:
    """With what its format adds to its meaning."""
    if type(value) is date:
        return datetime.combine(value, time()) if "h" in _LITERAL.sub("", number_format).lower() else value
    if type(value) is int and re.fullmatch("00+", number_format):
        # A postcode, an id or a time, shown with its leading zeros.
        return str(value).zfill(len(number_format))
    shown = _SHOWN_UNIT.fullmatch(re.sub(r'["\\]', "", number_format).lower())
    if type(value) in (int, float) and shown and (shown[1] in SECONDS_BY_WORD or shown[1] in METERS_BY_WORD):
        return f"{format_number(value)} {shown[1]}"
    return value
