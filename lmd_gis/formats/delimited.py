"""CSV and its kin, in and out."""

import csv
import io
import re
from pathlib import Path
from typing import Any

import pandas as pd

from lmd_gis.formats.encodings import WESTERN, guess_encoding, marked_encoding
from lmd_gis.formats.layer import Layer, file_error, find_header, frame_from_rows, known_headers
from lmd_gis.model.cells import Notation, cell_text
from lmd_gis.model.problems import Problem, warning

_SEPARATORS = ",;\t|"
# What a spreadsheet would run as a formula is written behind an apostrophe, which reading takes off again.
_FORMULA = re.compile(r"'*\s*[=+\-@\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?(e[+-]?\d+)?")

csv.field_size_limit(2**27)


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    if text.startswith('="') and text.endswith('"') and len(text) > 2 and '"' not in text[2:-1]:
        # How other programs keep leading zeros from a spreadsheet.
        return text[2:-1]
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def read_delimited(path: Path, encoding: str | None = None) -> Layer:
    data, notes = path.read_bytes(), []
    if not (encoding := encoding or marked_encoding(data)):
        encoding = guess_encoding(data)
        if encoding not in ("utf-8", WESTERN):
            notes.append(warning(f"Its text was read as {encoding}. If names look wrong, save it as UTF-8.", path.name))
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError as error:
        raise file_error(path, f"It is damaged or cut short: its text is not valid {encoding} ({error}).") from None
    if "\0" in text:
        raise file_error(path, "It is not a text file. Give it its true ending, such as .xlsx, or save it as CSV.")
    # A table copied from a chat or a wiki comes between fences.
    text = re.sub(r"\A```\w*\s*\n(.*)```\s*\Z", r"\1", text, flags=re.DOTALL)
    stated = re.match(r'"?sep=(.)"?[^\r\n]*[\r\n]+', text)
    text = text[stated.end() :] if stated else text
    separator = stated[1] if stated else max(_SEPARATORS, key=lambda candidate: _fit(text, candidate))
    rows = [row for row in _rows(text, separator) if any(cell.strip() for cell in row)]
    if rows:
        notes += _check_widths(path, rows[find_header(rows) :], text)
    frame = frame_from_rows([[unguarded(cell) if cell[:1] in "'=" else cell for cell in row] for row in rows])
    mark = {",": ".", ";": ","}.get(separator)
    return Layer(path.stem, frame, Notation(decimal_mark=mark), notes=tuple(notes))


def _rows(text: str, separator: str) -> Any:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)


def _fit(text: str, separator: str) -> tuple[int, bool, float, int]:
    """How well a separator splits the beginning of a text into a header and rows of its width."""
    rows = [row for row in _rows(text[:50_000], separator) if any(row)][:60]
    rows = rows[find_header(rows) :]
    width = len(rows[0]) if rows else 0
    return (
        known_headers(rows[0]) if rows else 0,
        width > 1,
        round(sum(len(row) == width for row in rows) / max(len(rows), 1), 1),
        width,
    )


def _check_widths(path: Path, rows: list[list[str]], text: str) -> list[Problem]:
    width, problems = len(rows[0]), []
    long = [number for number, row in enumerate(rows) if any(cell.strip() for cell in row[width:])]
    for number in long[:20]:
        message = f"It has {len(rows[number])} cells under {width} headers. Quote any cell that holds the separator."
        problems.append(Problem(message, path.name, number))
    if text.count('"') % 2 and "\n" in rows[-1][-1].strip():
        problems.append(
            Problem("A quote opens here and is never closed. Close or remove it.", path.name, len(rows) - 1)
        )
    elif len(rows[-1]) < width and not text.endswith(("\n", "\r")):
        message = f"The file ends after {len(rows[-1])} of this row's {width} cells. Was it cut short?"
        problems.append(Problem(message, path.name, len(rows) - 1, is_error=False))
    return problems


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    columns = [[guarded(cell_text(cell)) for cell in column.tolist()] for _, column in frame.items()]
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerows(
            [[guarded(str(name)) for name in frame.columns], *zip(*columns, strict=True)]
        )
