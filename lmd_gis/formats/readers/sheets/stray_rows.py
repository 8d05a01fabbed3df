"""The rows under a header that are no data: sums, headings, remarks and the header again."""

import math
import re
from collections.abc import Iterable
from typing import Any

from lmd_gis.formats.readers.sheets.headers import Header
from lmd_gis.formats.readers.sheets.sheet import Row, Sheet, filled_columns
from lmd_gis.model.values.cells import cell_text, is_null, span_seconds
from lmd_gis.model.values.numbers import parse_number
from lmd_gis.model.values.units import split_unit

_SUM_WORD = r"(grand |sub-?)?totals?|sum|(zwischen|gesamt)?summe|(ins)?gesamt|(gesamt)?ergebnis|totale|totaal|[σ∑]"
_SUM_LABEL = re.compile(rf"(.* )?({_SUM_WORD})([ :].*)?", re.DOTALL)
_PLAIN_SUM_LABEL = re.compile(rf"({_SUM_WORD}) ?:?")
_RULE = re.compile(r"[-=_:+ ]*[-=_]{2}[-=_:+ ]*")
_REMARK = re.compile(r"(#|//|\*) .*|\(\d+ \w+( \w+)?\)|\d+ (rows?|records?|zeilen)\b.*|(page|seite) \d+ .*", re.DOTALL)
# A label and a count such as "12 orders" are all the words that a row of sums has.
_MOST_WORDED_CELLS = 2


def stray_rows(sheet: Sheet, header: Header, body: list[int]) -> dict[int, str]:
    """What each is, of the filled rows `body`. It is empty for those that plainly hold nothing of a table's."""
    filled = {index: filled_columns(sheet.rows[index]) for index in body}
    heads = [list(map(cell_text, row)) for row in sheet.rows[header.first_row : header.last_row + 1]]
    width = sum(map(bool, header.names))
    strays = {}
    for index in body:
        row = sheet.rows[index]
        is_header_again = width > 1 and any(row[filled[index][0]] == head[filled[index][0]] for head in heads)
        if is_header_again and list(map(cell_text, row)) in heads:
            strays[index] = ""
        if all(isinstance(row[column], str) and _RULE.fullmatch(row[column]) for column in filled[index]):
            strays[index] = ""
    if width > 1:
        strays |= dict.fromkeys(_remarks(sheet, filled, width) - strays.keys(), "a heading or a remark")
    rest = {index: columns for index, columns in filled.items() if index not in strays}
    return strays | dict.fromkeys(_rows_of_sums(sheet, rest), "a row of sums")


def _remarks(sheet: Sheet, filled: dict[int, list[int]], width: int) -> set[int]:
    """A lone cell is as well an order with only a name, so something more must set it apart."""
    lone = {index: cell_text(sheet.rows[index][own[0]]).strip() for index, own in filled.items() if len(own) == 1}
    if len(lone) == len(filled):
        return set()
    across = {merge.rows[0] for merge in sheet.merges if len(merge.columns) > max(1, width / 2)}
    remarks = {index for index, text in lone.items() if index in across or _REMARK.fullmatch(text.lower())}
    last, is_apart = max(filled.keys() - lone.keys()), False
    for index in (index for index in lone if index > last):
        is_apart |= index - 1 not in filled
        words = lone[index].split()
        if (is_apart and len(words) > 2) or (len(words) > 1 and words[0].endswith(":")):
            remarks.add(index)
    return remarks


def _amount(cell: Any) -> float | None:
    if (seconds := span_seconds(cell)) is not None:
        return seconds
    try:
        # Whichever mark is taken, a sum and its parts are read alike.
        return parse_number(split_unit(cell_text(cell))[0], ".")
    except ValueError:
        return None


def _is_sum(total: float, rows: Iterable[Row], column: int) -> bool:
    parts = [_amount(row[column]) or 0 for row in rows if not is_null(row[column])]
    # Sums are often shown rounded.
    return len(parts) > 0 and total > 0 and math.isclose(sum(parts), total, rel_tol=1e-3)


def _rows_of_sums(sheet: Sheet, filled: dict[int, list[int]]) -> list[int]:
    """A firm may be called Total, so the figures or the gaps in the row must agree with the label."""
    if len(filled) < 2:
        return []
    labels = {index: cell_text(sheet.rows[index][columns[0]]).strip().lower() for index, columns in filled.items()}
    suspects = {index for index, label in labels.items() if _SUM_LABEL.fullmatch(label)}
    first, last = min(filled), max(filled)
    if len(filled) > 2 and filled[last][0] > filled[first][0]:
        suspects.add(last)
    data = [index for index in filled if index not in suspects]
    if not suspects or not data:
        return []
    always_filled = set.intersection(*(set(filled[index]) for index in data))
    found: list[int] = []
    for index in sorted(suspects):
        row, is_labelled = sheet.rows[index], bool(_SUM_LABEL.fullmatch(labels[index]))
        cells = [column for column in filled[index] if (index, column) not in sheet.uncalculated]
        amounts = {column: amount for column in cells if (amount := _amount(row[column])) is not None}
        if len(cells) - len(amounts) > (_MOST_WORDED_CELLS if is_labelled else 0):
            continue
        group = [other for other in data if max(found, default=-1) < other < index]
        sums = sum(
            any(_is_sum(amount, (sheet.rows[other] for other in rows), column) for rows in (group, data))
            for column, amount in amounts.items()
        )
        is_plain, has_gaps = _PLAIN_SUM_LABEL.fullmatch(labels[index]), len(always_filled - set(filled[index])) > 1
        adds_up = sums > 0 and (sums >= len(amounts) / 2 if is_labelled else sums == len(amounts))
        has_only_formulas = not amounts and len(cells) < len(filled[index])
        if (adds_up and (len(data) > 1 or has_gaps)) or (is_plain and (has_gaps or has_only_formulas)):
            found.append(index)
    return found


def is_named_as_a_sum(row: Row) -> bool:
    first = next((cell for cell in row if not is_null(cell)), "")
    return isinstance(first, str) and _PLAIN_SUM_LABEL.fullmatch(first.strip().lower()) is not None
