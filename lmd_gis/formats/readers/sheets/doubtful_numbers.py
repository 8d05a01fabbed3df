"""A warning where nothing in a table shows whether 1.250 is one and a quarter or over a thousand."""

import re

import pandas as pd

from lmd_gis.formats.readers.sheets.headers import FIELDS
from lmd_gis.model.fields import header_key
from lmd_gis.model.normalising import coordinate_columns, texts_in
from lmd_gis.model.problems import Problem, warning
from lmd_gis.model.values.cells import digits_of
from lmd_gis.model.values.numbers import decimal_marks, parse_number

_DOUBTFUL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def doubtful_numbers(frame: pd.DataFrame, place: str, usual_mark: str | None = None) -> list[Problem]:
    """`usual_mark` is the one that files with this separator mostly have."""
    coordinates = coordinate_columns(frame.columns) or ()
    doubtful, told = {}, set()
    for name in frame.columns:
        field = FIELDS.get(header_key(name))
        if name in coordinates or (field and not field.kind.is_numeric):
            continue
        texts = digits_of(texts_in(frame, [name]))
        example = min(filter(_DOUBTFUL.fullmatch, texts), default=None)
        marks = decimal_marks(texts) if field or example else set()
        told |= marks if field else set()
        # With no usual mark a comma is refused, and between commas a point is no surprise.
        if example and not marks and ("." in example) == (usual_mark != "."):
            doubtful[name] = example
    # Coordinates are pasted with points into files that otherwise have commas, so only their commas tell.
    placed = decimal_marks(texts_in(frame, coordinates)) if doubtful else set()
    if not doubtful or told or placed == {","} or (placed and usual_mark == "."):
        return []
    mark = "." if placed else usual_mark
    return [
        warning(
            f'"{text}" is read as {parse_number(text, mark):g} unless other numbers show the decimal mark. '
            "If that is wrong, save the numbers without grouping, or with another count of decimals.",
            place,
            name,
        )
        for name, text in doubtful.items()
    ]
