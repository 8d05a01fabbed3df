"""Settings as people write them: in settings.toml, on a sheet, or on the command line."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from lmd_gis.formats.encodings import read_text
from lmd_gis.formats.layer import Layer, file_error
from lmd_gis.model.fields import Kind, header_key
from lmd_gis.model.problems import Problem, warning
from lmd_gis.model.settings import DEFAULTS, OPTIONS, SECONDS_IN
from lmd_gis.model.values.cells import cell_text, is_null, span_seconds

# No setting goes deeper than a table of tables, and Python cannot even print a value that goes a thousand deep.
_DEEPEST = 8
_TOO_DEEP = "Its brackets or dotted keys are nested too deeply"
_KEYS = {header_key(name) for name in OPTIONS}


def _parsed(text: str) -> dict[str, Any]:
    try:
        content = tomllib.loads(text)
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    level: list[Any] = [content]
    for _ in range(_DEEPEST):
        nested = (each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list))
        level = [value for values in nested for value in values]
    if level:
        raise ValueError(_TOO_DEEP)
    return content


def parse_setting(text: str) -> Any:
    """A value as typed on a command line or in a cell: a table, a list, or text for the setting to read."""
    # A spreadsheet curls the quotes that are typed into it.
    for spelling in (text, re.sub("[“”„]", '"', text)):
        if spelling.lstrip().startswith(("{", "[", '"')):
            try:
                return _parsed(f"value = {spelling}")["value"]
            except ValueError:
                continue
    return text


def read_settings_file(path: Path) -> tuple[dict[str, Any], list[Problem]]:
    """Raises `InputError`."""
    try:
        text, notes = read_text(path)
    except OSError as error:
        raise file_error(path, f"It cannot be read: {error.strerror or error}.") from None
    text = re.sub(r"\r\n?", "\n", text)
    # Lines that are copied from a web page have no-break spaces before their values.
    text = re.sub(r"(?m)^[\w\xa0 .]+=[\xa0 ]*", lambda key: key[0].replace("\xa0", " "), text)
    try:
        return _parsed(text), notes
    except ValueError as error:
        remedy = "Write one key = value a line, with text in straight quotes."
        if number := re.search(r"at line (\d+)", str(error)):
            line = text.split("\n")[int(number[1]) - 1].strip()
            remedy = "Write a path with / in place of \\." if "\\" in line else remedy
            remedy = f"The line is: {line[:80]!r}. {remedy}"
        raise file_error(path, f"{error}. {remedy}") from None


def read_settings_sheet(layer: Layer) -> tuple[dict[str, Any], list[Problem]]:
    """A row for each setting, with or without a header, or a column for each."""
    headers, rows = [name.strip() for name in layer.frame.columns], layer.frame.to_numpy(object).tolist()
    is_key = [header_key(name) in _KEYS for name in headers]
    if sum(is_key) > 1 and len(rows) == 1:
        rows = [list(pair) for pair in zip(headers, rows[0], strict=True)]
    elif any(is_key[:1]):
        rows.insert(0, [None if re.fullmatch(r"Column \d+", name) else name for name in headers])
    elif (value := next((at for at, name in enumerate(headers) if header_key(name) == "value"), 0)) > 1:
        rows = [[row[0], row[value]] for row in rows]
    pairs = [(cell_text(row[0]).strip(), row[1]) for row in rows if len(row) > 1 and not all(map(is_null, row[:2]))]
    is_ours = list(map(header_key, headers[:2])) == ["setting", "value"]
    if not is_ours and not any(header_key(key) in _KEYS for key, _ in pairs):
        message = "The sheet names no setting in its first column, so it was ignored."
        return {}, [warning(message, layer.name)] if rows else []
    given: dict[str, Any] = {}
    notes = list(layer.notes)
    for key, cell in pairs:
        value = parse_setting(cell) if isinstance(cell, str) else cell
        if not is_null(given.get(key)) and not is_null(value) and value != given[key]:
            notes.append(Problem("It is given twice, with different values. Keep one.", "Settings", field=key))
        given[key] = given.get(key) if is_null(value) else value
    return given, notes


def with_spans_in_time_units(given: Mapping[str, Any]) -> dict[str, Any]:
    """A time span that states its unit, as "8 h" does, as a number in the settings' own unit."""
    unit = SECONDS_IN.get(cell_text(given.get("time_units")).strip().lower(), SECONDS_IN[DEFAULTS["time_units"]])
    spans = (name for name, option in OPTIONS.items() if option.cell and option.cell.kind is Kind.DURATION)
    stated = {name: span_seconds(given.get(name)) for name in spans}
    return {**given, **{name: seconds / unit for name, seconds in stated.items() if seconds is not None}}
