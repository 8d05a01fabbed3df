"""What a shapefile cannot hold: long names for its columns, and long text in them."""

import unicodedata

import pandas as pd

from lmd_gis.formats.column_types import as_texts, cells_of
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import Problem, listed, warning
from lmd_gis.model.shapefile_names import NAME_LENGTH, clash_groups

_MOST_BYTES = 254


def fitted(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """With long text cut, whole numbers as such, and columns in an order in which their cut names read back right."""
    frame = frame.copy()
    for name, (texts, _) in _too_long(frame).items():
        frame[name] = pd.Series([text and _cut(text) for text in texts], frame.index, object)
    groups = clash_groups(list(table.columns.values()))
    present = set(frame.columns)
    for name in frame.columns.intersection(list(table.columns)):
        group = [field.name for field in groups.get(name[:NAME_LENGTH].casefold(), ())]
        # Those before it give it its number. The first needs a second, or it might be either.
        present.update(group[: max(2, group.index(name) + 1)] if name in group else ())
        if table.columns[name].kind.is_whole and frame[name].dtype.kind == "f" and not (frame[name] % 1).any():
            frame[name] = frame[name].astype("Int64")
    ordered = [name for name in table.columns if name in present]
    return frame.reindex(columns=[*ordered, *frame.columns.difference(ordered, sort=False)])


def cut_text_warnings(table: Table, frame: pd.DataFrame) -> list[Problem]:
    names = cells_of(frame["Name"]) if table.keyed else [None] * len(frame)
    problems = []
    for column, (_, rows) in _too_long(frame).items():
        places = (f"{row + 1} ({names[row]})" if names[row] and column != "Name" else row + 1 for row in rows)
        message = (
            f"A shapefile holds {_MOST_BYTES} bytes of text, so it is cut in row{'s' * (len(rows) > 1)} "
            f"{listed(places)}. A GeoPackage keeps all of it."
        )
        problems.append(warning(message, table.name, column))
    return problems


def _too_long(frame: pd.DataFrame) -> dict[str, tuple[list[str | None], list[int]]]:
    """For each column with such text: all its cells as text, and the rows that do not fit."""
    found = {}
    for name, column in frame.items():
        if name != "geometry" and column.dtype.kind not in "fiubMm":
            texts = as_texts(cells_of(column))
            if rows := [row for row, text in enumerate(texts) if text and len(text.encode()) > _MOST_BYTES]:
                found[name] = texts, rows
    return found


def _cut(text: str) -> str:
    """Between two characters, and not between a letter and its accent."""
    end = len(text.encode()[:_MOST_BYTES].decode(errors="ignore"))
    while 1 < end < len(text) and unicodedata.category(text[end]).startswith("M"):
        end -= 1
    return text[:end]
