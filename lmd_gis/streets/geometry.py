"""Plane and spherical arithmetic that the streets share."""

import numpy as np
import pyproj
import shapely

GEOD = pyproj.Geod(ellps="WGS84")
Bounds = tuple[float, float, float, float]  # west, south, east, north
# About 300 m. So short a geodesic is within a micrometre of its length on a flat map, which is far quicker to find.
_FLAT_RADIANS = 5e-5


def to_plane(coordinates: np.ndarray) -> np.ndarray:
    """Mercator on the ellipsoid: angles are true, north is up, and one unit is `meters_per_unit` metres."""
    longitude = np.radians(coordinates[:, 0])
    latitude = np.radians(np.clip(coordinates[:, 1], -89, 89))
    eccentricity, sine = np.sqrt(GEOD.es), np.sin(latitude)
    return GEOD.a * np.column_stack([longitude, np.arctanh(sine) - eccentricity * np.arctanh(eccentricity * sine)])


def shapes_to_plane(shapes: np.ndarray) -> np.ndarray:
    return shapely.transform(shapes, to_plane)


def meters_per_unit(latitude: np.ndarray | float) -> np.ndarray:
    angle = np.radians(np.clip(latitude, -89, 89))
    return np.cos(angle) / np.sqrt(1 - GEOD.es * np.sin(angle) ** 2)


def meters_between(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    across, up = np.radians(end - start).T
    latitude = np.radians(start[:, 1]) + up / 2
    flattened = 1 - GEOD.es * np.sin(latitude) ** 2
    meters = GEOD.a / np.sqrt(flattened) * np.hypot(across * np.cos(latitude), up * (1 - GEOD.es) / flattened)
    if len(far := np.flatnonzero(np.maximum(np.abs(across), np.abs(up)) > _FLAT_RADIANS)):
        meters[far] = GEOD.inv(*(column.tolist() for column in (*start[far].T, *end[far].T)))[2]
    return meters


def azimuth_of(vectors: np.ndarray) -> np.ndarray:
    return np.degrees(np.arctan2(vectors[..., 0], vectors[..., 1])) % 360


def turn_angle(before: np.ndarray | float, after: np.ndarray | float) -> np.ndarray:
    """From -180 to 180 degrees; to the right is positive."""
    return (np.subtract(after, before) + 180) % 360 - 180


def widened(bounds: Bounds, meters: float) -> Bounds:
    west, south, east, north = bounds
    up = meters / 111_000
    across = up / max(0.05, np.cos(np.radians((south + north) / 2)))
    return max(-180, west - across), max(-90, south - up), min(180, east + across), min(90, north + up)


def ranges(starts: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Several ranges of integers in one array, and for each member the index of its range."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owners)) + (starts - (np.cumsum(counts) - counts))[owners], owners


def starts_of(owners: np.ndarray, count: int) -> np.ndarray:
    """For rows sorted by their owner: owner i has rows starts[i] to starts[i + 1]."""
    return np.concatenate([[0], np.cumsum(np.bincount(owners, minlength=count))]).astype(np.int64)
