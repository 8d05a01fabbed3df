"""Writing Excel workbooks."""

import io
import math
import re
import zipfile
from collections.abc import Mapping
from datetime import date, datetime, time
from pathlib import Path
from typing import Any

import pandas as pd

from lmd_gis.model.catalogue import RESULT_TABLES, TABLES
from lmd_gis.model.fields import Field, Kind, Table
from lmd_gis.model.values.cells import cell_text, is_null
from lmd_gis.safe_writing import write_draft

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]|_(?=x[0-9A-Fa-f]{4}_)")
# A template's lists of choices reach as far as anyone types by hand.
_TEMPLATE_ROWS = 2000
_TABLES = {table.name: table for table in (*TABLES, *RESULT_TABLES)}
_GENERAL, _TEXT, _DATE = "General", "@", "yyyy-mm-dd"
# From here on the general format shows a parcel's number as 1.23E+11.
_SHOWN_AS_POWER = 1e11
# In characters. The widest holds an address, and still leaves other columns on the screen.
_NARROWEST, _WIDEST = 10, 50
# The first rows tell how wide a column must be.
_MEASURED_ROWS = 500


def _fits_a_cell(value: Any) -> bool:
    """A spreadsheet keeps 15 digits, and knows no UTC offset, no 24:00 and no infinity."""
    if isinstance(value, datetime | time):
        return value.tzinfo is None and value != time.max
    if isinstance(value, int):
        return abs(value) < 10**15
    return math.isfinite(value) if isinstance(value, float) else isinstance(value, date)


def write_workbook(
    frames: Mapping[str, pd.DataFrame], path: Path, with_help: bool = False, is_utc: bool = False
) -> None:
    """A sheet for each frame. Text stays text, whatever it begins with. `is_utc` marks the fields' times as such."""
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter
    from openpyxl.writer.excel import ExcelWriter

    book = openpyxl.Workbook(write_only=True)
    for name, frame in frames.items():
        sheet, table = book.create_sheet(name), _TABLES.get(name)
        sheet.freeze_panes = "A2"
        header, columns = [], []
        for index, (title, cells) in enumerate(frame.items(), 1):
            letter, column = get_column_letter(index), _Column(table, str(title), cells.tolist(), is_utc)
            header.append(_text_cell(sheet, str(title)))
            header[-1].font = Font(bold=True)
            sheet.column_dimensions[letter].width = column.width
            sheet.column_dimensions[letter].number_format = column.format_for_typing
            if with_help and column.field:
                _add_help(sheet, header[-1], letter, column.field)
            columns.append(column)
        if len(frame) and table:
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(frame) + 1}"
        _keep_in_memory(sheet)
        sheet.append(header)
        for row in range(len(frame)):
            sheet.append([column.cell(sheet, row) for column in columns])
    content = io.BytesIO()
    ExcelWriter(book, _ArchiveOfStreams(content, "w", zipfile.ZIP_DEFLATED)).save()
    write_draft(path, content.getvalue())


class _Column:
    """How one column's values are shown. No format changes a value."""

    def __init__(self, table: Table | None, title: str, values: list[Any], is_utc: bool) -> None:
        self.title, self.values = title, [None if is_null(value) else value for value in values]
        self.field = field = table.columns.get(title) if table else None
        is_result = table is not None and field is not None and title not in table.inputs
        has_seconds = not is_result and any(getattr(value, "second", 0) for value in self.values)
        self._clock = ("hh:mm:ss" if has_seconds else "hh:mm") + (' "UTC"' if is_utc and field else "")
        is_measured = field is not None and (field.kind in (Kind.DURATION, Kind.DISTANCE) or title.endswith("Cost"))
        self._number = "0.00" if is_result and is_measured else _GENERAL

    @property
    def format_for_typing(self) -> str:
        """In a cell that is not marked as text, a spreadsheet takes the 0 off a postcode or a phone number."""
        return _TEXT if self.field and self.field.kind is Kind.TEXT else _GENERAL

    @property
    def width(self) -> int:
        longest = max(map(self._characters, self.values[:_MEASURED_ROWS]), default=0)
        if self.field and self.field.kind is Kind.MOMENT:
            longest = max(longest, self._characters(datetime.min))
        # A header is bold, and has the filter's button beside it.
        return max(_NARROWEST, len(self.title) + 5, min(longest + 2, _WIDEST))

    def _characters(self, value: Any) -> int:
        if not _fits_a_cell(value):
            return len(cell_text(value))
        shown_as = self._format(value)
        return (
            len(shown_as)
            if isinstance(value, date | time)
            else len(f"{value:.0f}" if shown_as == "0" else f"{value:.9g}")
        )

    def _format(self, value: Any) -> str:
        if isinstance(value, datetime):
            return f"{_DATE} {self._clock}"
        if isinstance(value, date | time):
            return _DATE if isinstance(value, date) else self._clock
        return "0" if abs(value) >= _SHOWN_AS_POWER and value == int(value) else self._number

    def cell(self, sheet: Any, row: int) -> Any:
        from openpyxl.cell import WriteOnlyCell

        value = self.values[row]
        if value is None:
            return None
        if not _fits_a_cell(value):
            return _text_cell(sheet, cell_text(value))
        if (shown_as := self._format(value)) == _GENERAL:
            return value
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = shown_as
        return cell


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _CONTROL.sub(lambda match: f"_x{ord(match[0]):04X}_", text))
    cell.data_type = "s"
    if text[:1] in "0+-=":
        # So that it stays text when it is edited, too.
        cell.number_format = _TEXT
    return cell


def _add_help(sheet: Any, header: Any, letter: str, field: Field) -> None:
    from openpyxl.comments import Comment
    from openpyxl.worksheet.datavalidation import DataValidation

    legal = f"\nUse {field.legal_values}." if field.codes else ""
    header.comment = Comment(f"{field.help} ({field.kind.value}){legal}", "lmd-gis", height=140, width=340)
    if field.codes:
        choices = DataValidation("list", f'"{",".join(map(str, field.codes))}"', allow_blank=True)
        choices.add(f"{letter}2:{letter}{_TEMPLATE_ROWS}")
        sheet.data_validations.append(choices)


def _keep_in_memory(sheet: Any) -> None:
    """openpyxl would use a temporary file, which a kill leaves behind and a full disk turns into a traceback."""
    from openpyxl.worksheet._writer import WorksheetWriter

    sheet._writer = WorksheetWriter(sheet, io.BytesIO())
    sheet._writer.cleanup = sheet._writer.out.close
    sheet._writer.write_top()


class _ArchiveOfStreams(zipfile.ZipFile):
    """Takes a sheet from memory where openpyxl means to hand over its temporary file."""

    def write(self, filename: Any, arcname: Any = None, *_: Any, **__: Any) -> None:
        self.writestr(arcname, filename.getvalue())
