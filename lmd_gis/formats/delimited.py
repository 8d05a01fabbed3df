"""Writing CSV, with text guarded against being run as a formula."""

import csv
import io
import re
from pathlib import Path

import pandas as pd

from lmd_gis.model.values.cells import cell_text
from lmd_gis.safe_writing import write_draft

# What a spreadsheet would run as a formula is written behind an apostrophe, which reading takes off again.
# So is text that reading would take for a guarded phone number.
_FORMULA = re.compile(r"'*\s*[=+\-@\t\r]|'+\d{6,}$")
_NUMBER = re.compile(r"[+-]?\d+(\.\d*)?(e[+-]?\d+)?")
_PHONE = re.compile(r"\+?\d{6,}")
_PHONE_HEADER = re.compile(r"phone|\btel\b|telef|mobil|handy|rufnummer|fax", re.IGNORECASE)


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def _guarded_phone(text: str) -> str:
    return f"'{text}" if _PHONE.fullmatch(text) else guarded(text)


def unguarded(text: str) -> str:
    if text.startswith('="') and text.endswith('"') and len(text) > 2 and '"' not in text[2:-1]:
        # How other programs keep leading zeros from a spreadsheet.
        return text[2:-1]
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(frame: pd.DataFrame, path: Path, for_spreadsheet: bool = False) -> None:
    """A spreadsheet needs a byte-order mark to see the accents, and a guard to keep the 0 or + of a phone number."""
    columns = []
    for name, column in frame.items():
        guard = _guarded_phone if for_spreadsheet and _PHONE_HEADER.search(str(name)) else guarded
        columns.append([guard(cell_text(cell)) for cell in column.tolist()])
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [[guarded(str(name)) for name in frame.columns], *zip(*columns, strict=True)]
    )
    write_draft(path, "\ufeff" * for_spreadsheet + text.getvalue())
