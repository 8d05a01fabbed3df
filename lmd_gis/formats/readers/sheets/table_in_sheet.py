"""From a grid of cells to the table in it, with a warning for each row that is left out."""

from typing import Any

import pandas as pd

from lmd_gis.formats.readers.sheets.headers import Header, read_header
from lmd_gis.formats.readers.sheets.sheet import Row, Sheet, filled_columns, is_figure
from lmd_gis.formats.readers.sheets.stray_rows import is_named_as_a_sum, stray_rows
from lmd_gis.model.problems import Problem, counted, listed, warning
from lmd_gis.model.values.cells import cell_text, is_null
from lmd_gis.model.values.numbers import parse_number


def table_in(sheet: Sheet, place: str) -> tuple[pd.DataFrame, list[Problem]]:
    """The frame's index is each row's own in the sheet. `place` names the sheet in messages."""
    filled = [index for index, row in enumerate(sheet.rows) if not all(map(is_null, row))]
    if not filled:
        return pd.DataFrame(), []
    width = max(max(map(len, sheet.rows)), max((merge.columns.stop for merge in sheet.merges), default=0))
    for row in sheet.rows:
        row.extend([None] * (width - len(row)))
    header = read_header(sheet.rows, sheet.merges)
    body = [index for index in filled if index > header.last_row]
    strays = stray_rows(sheet, header, body)
    body = [index for index in body if index not in strays]
    _spread_merged_cells(sheet, header, set(body))
    frame = pd.DataFrame([sheet.rows[index] for index in body], body, range(width), dtype=object)
    for column, unit in header.units.items():
        frame[column] = frame[column].map(lambda cell, unit=unit: _with_unit(cell, unit)).astype(object)
    names: dict[int, str] = {}
    for column in range(width):
        if header.names[column] or not all(map(is_null, frame[column])):
            name = header.names[column] or f"Column {column + 1}"
            while name in names.values():
                name += " "
            names[column] = name
    notes = [warning(message, place) for message in _assumptions(sheet, header, body, strays)]
    return frame[list(names)].rename(columns=names), notes + _formula_errors(sheet, body, names, place)


def _spread_merged_cells(sheet: Sheet, header: Header, body: set[int]) -> None:
    for merge in sheet.merges:
        if merge.rows[0] in body:
            value = sheet.rows[merge.rows[0]][merge.columns[0]]
            # A cell that is merged sideways only to be wider has no header over its other parts.
            columns = [merge.columns[0], *(column for column in merge.columns[1:] if header.names[column])]
            for index in body.intersection(merge.rows):
                for column in columns:
                    sheet.rows[index][column] = value


def _with_unit(cell: Any, unit: str) -> Any:
    try:
        parse_number(cell_text(cell), ".")
    except ValueError:
        return cell
    return f"{cell_text(cell)} {unit}"


def _quoted(sheet: Sheet, index: int) -> str:
    row = sheet.rows[index]
    return f'{index + 1} ("{cell_text(row[filled_columns(row)[0]]).strip()[:40]}")'


def _assumptions(sheet: Sheet, header: Header, body: list[int], strays: dict[int, str]) -> list[str]:
    def rows(indices: list[int]) -> str:
        return f"row{'s' * (len(indices) > 1)} {listed((_quoted(sheet, index) for index in indices), most=6)}"

    messages = []
    if header.last_row > header.first_row:
        names = listed(filter(None, header.names))
        messages.append(f"Rows {header.first_row + 1} and {header.last_row + 1} were read as one header: {names}.")
    width = sum(map(bool, header.names))
    if above := [index for index in range(header.first_row) if _looks_like_data(sheet.rows[index], width)]:
        messages.append(f"The header is in row {header.first_row + 1}, so {rows(above)} above it went unread.")
    if sum(map(is_figure, header.names)) > width / 2:
        messages.append(f"The header, {rows([header.first_row])}, looks like data. If it is, add a header above it.")
    for kind in dict.fromkeys(filter(None, strays.values())):
        messages.append(f"Skipped as {kind}: {rows(sorted(index for index in strays if strays[index] == kind))}.")
    if body and is_named_as_a_sum(sheet.rows[body[-1]]):
        messages.append(f"The last {rows(body[-1:])} was read like any other. If it holds sums, remove it.")
    if hidden := [index for index in body if index in sheet.hidden_rows]:
        messages.append(
            f"The sheet has {counted(len(hidden), 'hidden row')}, read like any other: {rows(hidden)}. "
            "Delete what should not be planned."
        )
    return messages


def _looks_like_data(row: Row, width: int) -> bool:
    has_labels = any(cell_text(cell).strip().endswith(":") for cell in row)
    count = len(filled_columns(row))
    return count > max(1, 0.6 * width) and (count >= width or any(map(is_figure, row))) and not has_labels


def _formula_errors(sheet: Sheet, body: list[int], names: dict[int, str], place: str) -> list[Problem]:
    """One for each column, at its first such cell."""
    numbers = {index: number for number, index in enumerate(body, 1)}
    by_column: dict[int, list[int]] = {}
    for index, column in sorted(sheet.uncalculated):
        if index in numbers:
            by_column.setdefault(column, []).append(numbers[index])
    problems = []
    for column, (first, *others) in by_column.items():
        more = f", as do {len(others):,} more in this column" if others else ""
        message = (
            f"The cell holds a formula with no saved value{more}. "
            "Open the workbook in a spreadsheet program, let it calculate, and save it."
        )
        problems.append(Problem(message, place, first, names[column]))
    return problems
