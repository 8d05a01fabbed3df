"""How built-up a place is, by the length of the streets around it."""

from enum import IntEnum

import numpy as np

from lmd_gis.streets.geometry import meters_between, ranges
from lmd_gis.streets.osm.read_roads import Roads


class Place(IntEnum):
    URBAN = 0
    SUBURBAN = 1
    RURAL = 2


# Kilometres of street on a square kilometre. A two-way street counts once.
_URBAN_DENSITY, _SUBURBAN_DENSITY = 11.0, 5.0
_MAIN_CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary")
_COUNTED = {*_MAIN_CLASSES, *(f"{kind}_link" for kind in _MAIN_CLASSES)}
_COUNTED |= {"unclassified", "residential", "living_street", "road"}
# Density is taken in a square of 2 km.
_SQUARE_CELLS = 9
_CELL_METERS = 2000 / _SQUARE_CELLS
# What a corner of the file leaves of that square. On less land, a lone road would count as a town.
_LEAST_SQUARE_KILOMETERS = 1.0
# The world is gridded a tile at a time, so that memory does not grow with the space between the streets.
_TILE_DEGREES = 0.5
_METERS_PER_DEGREE = 111_200


def places_at(roads: Roads, points: np.ndarray) -> np.ndarray:
    """A `Place` for each longitude and latitude."""
    spots, kilometers = _samples(roads)
    tiles = np.floor(points / _TILE_DEGREES)
    keys = tiles[:, 0] * 1000 + tiles[:, 1]
    density = np.zeros(len(points))
    for key, first in zip(*np.unique(keys, return_index=True), strict=True):
        corner = tiles[first] * _TILE_DEGREES
        scale = np.array([np.cos(np.radians(corner[1] + _TILE_DEGREES / 2)), 1]) * _METERS_PER_DEGREE / _CELL_METERS
        asked, cells = (np.floor((found - corner) * scale).astype(np.int64) for found in (points[keys == key], spots))
        density[keys == key] = _density(asked, cells, kilometers)
    return np.select([density > _URBAN_DENSITY, density > _SUBURBAN_DENSITY], list(Place)[:2], Place.RURAL)


def _samples(roads: Roads) -> tuple[np.ndarray, np.ndarray]:
    """Points along every way on land, at least one in a cell, with the kilometres of street that each stands for."""
    way_of = np.repeat(np.arange(len(roads.way_ids)), np.diff(roads.way_starts))
    kinds = [tags.get("highway") for tags in roads.way_tags]
    known = ~np.isnan(roads.coordinates[:, 0]) & np.array([kind is not None for kind in kinds])[way_of]
    segments = np.flatnonzero((way_of[:-1] == way_of[1:]) & known[:-1] & known[1:])
    begin, end = roads.coordinates[segments], roads.coordinates[segments + 1]
    meters = meters_between(begin, end)
    counts = (meters // _CELL_METERS).astype(np.int64) + 1
    steps, owners = ranges(np.zeros_like(counts), counts)
    is_counted = np.array([kind in _COUNTED for kind in kinds])[way_of[segments]]
    spots = begin[owners] + ((steps + 0.5) / counts[owners])[:, None] * (end - begin)[owners]
    return spots, (is_counted * meters / counts / 1000)[owners]


def _density(asked: np.ndarray, cells: np.ndarray, kilometers: np.ndarray) -> np.ndarray:
    """A gap that holds a whole square with not even a path is the sea, or beyond the file, and so is no land."""
    from scipy import ndimage

    low, high = asked.min(axis=0) - 2 * _SQUARE_CELLS, asked.max(axis=0) + 2 * _SQUARE_CELLS
    near = ((cells >= low) & (cells <= high)).all(axis=1)
    streets, has_way = np.zeros(high - low + 1), np.zeros(high - low + 1)
    np.add.at(streets, tuple((cells[near] - low).T), kilometers[near])
    has_way[tuple((cells[near] - low).T)] = 1
    land = ndimage.grey_closing(has_way, _SQUARE_CELLS) * (_CELL_METERS / 1000) ** 2
    length, area = (
        ndimage.uniform_filter(grid, _SQUARE_CELLS)[tuple((asked - low).T)] * _SQUARE_CELLS**2
        for grid in (streets, land)
    )
    return length / np.maximum(area, _LEAST_SQUARE_KILOMETERS)
