"""Giving coordinates to the orders and depots that have only an address."""

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import DEPOTS, ORDERS
from lmd_gis.model.fields import Table
from lmd_gis.model.project import Project
from lmd_gis.streets.addresses.matching import AddressIndex, Match


def _unplaced(frame: pd.DataFrame) -> dict[int, str]:
    bounds = shapely.bounds(frame.geometry.to_numpy())
    rows = np.flatnonzero(np.isnan(bounds[:, 0]) | ~bounds.any(axis=1))
    return {row: text for row, text in zip(rows.tolist(), address_texts(frame.iloc[rows]), strict=True) if text}


def needs_addresses(project: Project) -> bool:
    return any(_unplaced(project[table]) for table in (ORDERS, DEPOTS))


def place_by_address(project: Project, book: AddressIndex) -> tuple[Project, dict[Table, dict[int, Match]]]:
    """The project with every sure match in place, and each such row's match."""
    matches = {
        table: {row: book.match(text) for row, text in _unplaced(project[table]).items()} for table in (ORDERS, DEPOTS)
    }
    for table, found in matches.items():
        if found:
            frame = project[table]
            project = project.replace(
                **{table.attribute: frame.set_geometry(with_matches(frame, found), crs=frame.crs)}
            )
    return project, matches


def with_matches(frame: pd.DataFrame, matches: dict[int, Match]) -> np.ndarray:
    """A table's shapes, with the point of each sure match."""
    shapes = frame.geometry.to_numpy().copy()
    for row, match in matches.items():
        if match.point:
            shapes[row] = shapely.Point(match.point)
    return shapes
