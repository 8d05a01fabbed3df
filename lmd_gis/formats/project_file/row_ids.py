"""Keeping each row's fid from one save to the next.

QGIS writes an edit by the fid that it read earlier, so a fid that went to another row would get that row edited.
"""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from lmd_gis.formats.geopackage import quoted, table_names
from lmd_gis.formats.project_file.contents import LayerEntry, Role
from lmd_gis.model.catalogue import TABLE_NAMED
from lmd_gis.model.fields import Table
from lmd_gis.model.values.cells import cell_text

Key = tuple[str, ...]


class FormerIds(NamedTuple):
    by_key: dict[Key, list[int]]
    highest: int  # that the layer has ever had


def _key_fields(table: Table) -> list[str]:
    return ["Name"] if "Name" in table.inputs else [field.name for field in table.fields if field.required]


def former_ids(database: sqlite3.Connection, layers: Mapping[str, LayerEntry]) -> dict[str, FormerIds]:
    """By table name."""
    found, present = {}, table_names(database)
    ever = dict(database.execute("SELECT name, seq FROM sqlite_sequence")) if "sqlite_sequence" in present else {}
    for layer, entry in layers.items():
        if entry.role == Role.INPUT and entry.name in TABLE_NAMED and layer in present:
            rows = database.execute(f"SELECT rowid, * FROM {quoted(layer)} ORDER BY rowid")
            names, by_key = [name for name, *_ in rows.description], defaultdict(list)
            places = [names.index(name) if name in names else None for name in _key_fields(TABLE_NAMED[entry.name])]
            for row in rows:
                by_key[tuple(cell_text(place and row[place]) for place in places)].append(row[0])
            highest = max([ever.get(layer, 0), *(ids[-1] for ids in by_key.values())])
            found[entry.name] = FormerIds(dict(by_key), highest)
    return found


def ids_for(table: Table, frame: pd.DataFrame, former: FormerIds) -> list[int]:
    """They must rise, since they give the order of the rows. So from the first new row on, all get new ones."""
    keys = [tuple(map(cell_text, cells)) for cells in frame.reindex(columns=_key_fields(table)).itertuples(index=False)]
    # Of rows that are alike, nothing tells which has gone.
    known = {key: iter(had) for key, count in Counter(keys).items() if len(had := former.by_key.get(key, [])) <= count}
    ids: list[int] = []
    for key in keys:
        last, own = ids[-1] if ids else 0, next(known.get(key, iter(())), 0)
        ids.append(own if own > last else max(last, former.highest) + 1)
    return ids


def keep_highest(database: sqlite3.Connection, layer: str, former: FormerIds) -> None:
    """So that the fid of a last row that has gone is not given again."""
    query = "SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = ?"
    highest = max(former.highest, database.execute(query, (layer,)).fetchone()[0])
    database.execute("DELETE FROM sqlite_sequence WHERE name = ?", (layer,))
    database.execute("INSERT INTO sqlite_sequence VALUES (?, ?)", (layer, highest))
