"""Paths as stretches of street and as coordinates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from lmd_gis.paths.router import Path
from lmd_gis.streets.network.barriers import Roadway
from lmd_gis.streets.network.edges import Network


class Stretches(NamedTuple):
    """One row for each piece of several paths, in the order driven."""

    path: np.ndarray
    piece: np.ndarray  # directed
    edge: np.ndarray
    begin: np.ndarray  # metres along the edge
    end: np.ndarray


def stretches_of(roadway: Roadway, paths: Sequence[Path]) -> Stretches:
    counts = np.array([len(path.pieces) for path in paths], np.int64)
    pieces = np.concatenate([np.empty(0, np.int64), *(path.pieces for path in paths)])
    begin = roadway.span[pieces // 2, pieces % 2]
    end = roadway.span[pieces // 2, 1 - pieces % 2]
    last = np.cumsum(counts)[counts > 0] - 1
    begin[last + 1 - counts[counts > 0]] = [path.begin for path in paths if len(path.pieces)]
    end[last] = [path.end for path in paths if len(path.pieces)]
    return Stretches(np.repeat(np.arange(len(paths)), counts), pieces, roadway.edge[pieces // 2], begin, end)


def lines_of(network: Network, stretches: Stretches, groups: np.ndarray, count: int) -> np.ndarray:
    """A LineString for each group of consecutive stretches, and None for a group that has none."""
    lines = np.full(count, None)
    points, owners = network.trace(stretches.edge, stretches.begin, stretches.end)
    points, groups = points.round(7), groups[owners]
    if len(points):
        opens = np.concatenate([[True], groups[1:] != groups[:-1]])
        kept = opens | np.concatenate([[True], (points[1:] != points[:-1]).any(axis=1)])
        # A line needs two points even if the vehicle never moves.
        kept |= np.roll(opens, -1) & (np.bincount(groups[kept], minlength=count)[groups] == 1)
        shapely.linestrings(points[kept], indices=groups[kept], out=lines)
    return lines
