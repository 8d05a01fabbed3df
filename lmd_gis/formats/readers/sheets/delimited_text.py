"""Reading CSV and its kin."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lmd_gis.formats.delimited import unguarded
from lmd_gis.formats.encodings import read_text
from lmd_gis.formats.layer import Layer, file_error
from lmd_gis.formats.readers.sheets.doubtful_numbers import doubtful_numbers
from lmd_gis.formats.readers.sheets.headers import SCREEN_OF_ROWS, find_header, known_headers
from lmd_gis.formats.readers.sheets.sheet import Sheet, is_figure
from lmd_gis.formats.readers.sheets.table_in_sheet import table_in
from lmd_gis.model.problems import Problem
from lmd_gis.model.values.cells import Notation

_SEPARATORS = ",;\t|"
_LINE_BREAK = re.compile(r"\r\n|\r|\n")
# Shapes and JSON are full of commas, and may be spread over lines.
_STRUCTURED = re.compile(r"\s*([\[{]|(SRID=|(MULTI)?(POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION))", re.IGNORECASE)
# More errors of one kind tell nothing new.
_MOST_ERRORS = 20

csv.field_size_limit(2**27)


def read_delimited(path: Path, encoding: str | None = None) -> Layer:
    text, notes = read_text(path, encoding)
    if "\0" in text:
        raise file_error(path, "It is not a text file. Give it its true ending, such as .xlsx, or save it as CSV.")
    # A table copied from a chat or a wiki comes between fences.
    text = re.sub(r"\A```\w*\s*\n(.*)```\s*\Z", r"\1", text, flags=re.DOTALL)
    stated = re.match(r'"?sep=(.)"?[^\r\n]*[\r\n]+', text)
    text = text[stated.end() :] if stated else text
    separator = stated[1] if stated else max(_SEPARATORS, key=lambda candidate: _fit(text, candidate))
    rows = list(_rows(text, separator))
    sheet = Sheet([[unguarded(cell) if cell[:1] in "'=" else cell for cell in row] for row in rows])
    frame, assumed = table_in(sheet, path.name)
    if frame.shape[1]:
        notes += assumed + _broken_rows(path, rows, frame.index.tolist(), text, separator)
    mark = {",": ".", ";": ","}.get(separator)
    notes += doubtful_numbers(frame, path.name, mark)
    return Layer(path.stem, frame.reset_index(drop=True), Notation(decimal_mark=mark), notes=tuple(notes))


def _rows(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _fit(text: str, separator: str) -> tuple[int, bool, float, int]:
    """How well a separator splits the beginning of a text into a header and rows of its width."""
    rows = [row for row in _rows(text[:50_000], separator) if any(row)][: 2 * SCREEN_OF_ROWS]
    rows = rows[find_header(rows) :]
    width = len(rows[0]) if rows else 0
    return (
        known_headers(rows[0]) if rows else 0,
        width > 1,
        round(sum(len(row) == width for row in rows) / max(len(rows), 1), 1),
        width,
    )


def _broken_rows(path: Path, rows: list[list[str]], body: list[int], text: str, separator: str) -> list[Problem]:
    """`body` has the index of each row of the table."""
    above = [row for row in rows[: body[0] if body else None] if any(row)]
    width = max(map(len, above[max(0, find_header(above) - 1) :]), default=0)
    numbers = {index: number for number, index in enumerate(body, 1)}
    problems = [
        Problem(message, path.name, numbers.get(index))
        for index, message in _stray_quotes(rows, body, text, separator, width)
    ]
    for index in (index for index in body if any(cell.strip() for cell in rows[index][width:])):
        message = f"It has {len(rows[index])} cells under {width} headers. Quote any cell that holds the separator."
        problems.append(Problem(message, path.name, numbers[index]))
    if not problems and len(rows) - 1 in numbers and len(rows[-1]) < width and not text.endswith(("\n", "\r")):
        message = f"The file ends after {len(rows[-1])} of this row's {width} cells. Was it cut short?"
        problems.append(Problem(message, path.name, len(body), is_error=False))
    return problems[:_MOST_ERRORS]


def _stray_quotes(
    rows: list[list[str]], body: list[int], text: str, separator: str, width: int
) -> Iterator[tuple[int, str]]:
    """The rows in which a quote has folded the following lines into one cell."""
    if '"' not in text:
        return
    lines, line = _LINE_BREAK.split(text), 0
    spans = [1 + len(_LINE_BREAK.findall("\0".join(row))) for row in rows]
    # Some programs leave out a row's last cells if they are empty.
    fewest = max(2, min([width, *(len(rows[index]) for index in body if spans[index] == 1 and len(rows[index]) > 1)]))
    # In a sentence or an address, a space follows the separator.
    is_spaced = all(f"{separator} " in each for each in lines[:SCREEN_OF_ROWS] if separator in each)
    dividing = re.compile(re.escape(separator) + ("" if is_spaced and width > 3 else "(?! )"))
    for index, (row, span) in enumerate(zip(rows, spans, strict=True)):
        own, first = lines[line : line + span], line + 1
        line += span
        if span == 1 or not any(own[1:]):
            continue
        folded = [cell for cell in row if _LINE_BREAK.search(cell) and not _STRUCTURED.match(cell)]
        holds_rows = any(len(dividing.findall(cell)) >= fewest - 1 for cell in folded) and any(
            len(dividing.findall(each)) >= fewest - 1 and (width > 3 or is_figure(each) == is_figure(row[0]))
            for each in own[1:]
        )
        if index == len(rows) - 1 and "".join(own).count('"') % 2 and row[-1] in folded:
            yield index, f"A quote opens in line {first} and is never closed. Close or remove it."
        elif holds_rows or (folded and not _is_well_quoted(own, separator)):
            message = f"A quote in line {first} makes one cell of the lines up to {line}, which look like rows."
            yield index, f"{message} Remove the stray quote, or close it in its own line."


def _is_well_quoted(lines: list[str], separator: str) -> bool:
    record = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', "\n".join(lines))
    try:
        list(csv.reader(io.StringIO(record), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    return True
