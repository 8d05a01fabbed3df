"""Completing orders from the address book, and giving coordinates to those and to depots that have only an address."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import DEPOTS, ORDERS
from lmd_gis.model.fields import Table
from lmd_gis.model.project import Project
from lmd_gis.planning.prepare.address_book import Lookup, filled_in, has_position, look_up
from lmd_gis.streets.addresses.matching import AddressIndex, Match


def _unplaced(frame: pd.DataFrame) -> dict[int, str]:
    rows = np.flatnonzero(~has_position(frame))
    return {row: text for row, text in zip(rows.tolist(), address_texts(frame.iloc[rows]), strict=True) if text}


class Completed(NamedTuple):
    orders: pd.DataFrame  # with what the address book adds
    placed: Project  # with that, and with every sure match in place
    matches: dict[Table, dict[int, Match]]  # by row, for those with only an address
    lookup: Lookup


def complete(project: Project, index: Callable[[], AddressIndex]) -> Completed:
    lookup = look_up(project)
    filled = filled_in(project, lookup.entries)
    texts = {table: _unplaced(filled[table]) for table in (ORDERS, DEPOTS)}
    matches = {table: {row: index().match(text) for row, text in own.items()} for table, own in texts.items() if own}
    sure = {row: match for row, match in matches.get(ORDERS, {}).items() if match.point and not match.caution}
    if len(project.address_book) and (unknown := sure.keys() - lookup.entries.keys()):
        lookup = look_up(project, {row: sure[row].address for row in unknown})
        filled = filled_in(project, lookup.entries)
        is_placed = has_position(filled.orders)
        matches[ORDERS] = {row: match for row, match in matches[ORDERS].items() if not is_placed[row]}
    points = {
        table.attribute: filled[table].set_geometry(with_matches(filled[table], found), crs=filled[table].crs)
        for table, found in matches.items()
    }
    return Completed(filled.orders, filled.replace(**points) if points else filled, matches, lookup)


def with_matches(frame: pd.DataFrame, matches: dict[int, Match]) -> np.ndarray:
    """A table's shapes, with the point of each sure match."""
    shapes = frame.geometry.to_numpy().copy()
    for row, match in matches.items():
        if match.point:
            shapes[row] = shapely.Point(match.point)
    return shapes
