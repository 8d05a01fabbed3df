"""Many lines at once: choosing the visible ones, and handing them to Qt without a call for each point."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from qtpy.QtCore import QByteArray, QDataStream, Qt
from qtpy.QtGui import QColor, QPainter, QPainterPath, QPen

from lmd_gis.drawing.map.viewport import Viewport, to_world
from lmd_gis.streets.geometry import ranges, starts_of

# How QDataStream holds one element of a QPainterPath.
_ELEMENT = np.dtype([("kind", ">i4"), ("x", ">f8"), ("y", ">f8")])
# Qt's time for a wide stroke grows faster than the number of its points, and it holds Python's lock meanwhile.
_POINTS_PER_PATH = 80


@dataclass(frozen=True, eq=False)
class Strokes:
    """Lines or rings. Part i is points[starts[i]:starts[i + 1]], and belongs to `owners[i]`."""

    points: np.ndarray
    starts: np.ndarray
    owners: np.ndarray

    @classmethod
    def of(cls, shapes: np.ndarray) -> "Strokes":
        """The lines and the rings of the polygons among some shapes in degrees, in the world."""
        parts, owners = shapely.get_parts(np.asarray(shapes, object), return_index=True)
        rings, of_part = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)
        lines = np.flatnonzero((shapely.get_type_id(parts) == 1) & ~shapely.is_empty(parts))
        points, index = shapely.get_coordinates(np.concatenate([rings, parts[lines]]), return_index=True)
        return cls(
            to_world(points), starts_of(index, len(rings) + len(lines)), owners[np.concatenate([of_part, lines])]
        )

    def __len__(self) -> int:
        return len(self.owners)

    @cached_property
    def _boxes(self) -> np.ndarray:
        firsts = self.starts[:-1]
        return np.hstack([np.minimum.reduceat(self.points, firsts), np.maximum.reduceat(self.points, firsts)])

    def take(self, parts: np.ndarray) -> "Strokes":
        indexes, index = ranges(self.starts[parts], np.diff(self.starts)[parts])
        return Strokes(self.points[indexes], starts_of(index, len(parts)), self.owners[parts])

    def owned_by(self, owners: object) -> "Strokes":
        return self.take(np.flatnonzero(np.isin(self.owners, owners)))  # type: ignore[arg-type]

    def on_screen(self, view: Viewport, least: float = 0.0, coarseness: float = 0.8) -> "Strokes":
        """In pixels, without parts that are out of sight or under `least` pixels, or points too close to tell apart."""
        if not len(self):
            return self
        box, boxes = view.bounds(30), self._boxes
        seen = (boxes[:, :2] <= box[2:]).all(axis=1) & (boxes[:, 2:] >= box[:2]).all(axis=1)
        part = self.take(np.flatnonzero(seen & ((boxes[:, 2:] - boxes[:, :2]).max(axis=1) >= least * view.scale)))
        pixels = view.to_pixels(part.points)
        cells, kept = np.floor(pixels / coarseness), np.ones(len(pixels), bool)
        kept[1:] = (cells[1:] != cells[:-1]).any(axis=1)
        kept[part.starts[:-1]] = kept[part.starts[1:] - 1] = True
        return Strokes(pixels[kept], np.concatenate([[0], np.cumsum(kept)])[part.starts], part.owners)

    def paths(self, most_points: int = _POINTS_PER_PATH) -> Iterator[QPainterPath]:
        elements = np.ones(len(self.points), _ELEMENT)
        elements["x"], elements["y"] = self.points.T
        elements["kind"][self.starts[:-1]] = 0
        cuts = np.unique(self.starts[np.searchsorted(self.starts, np.arange(0, len(elements), most_points))]).tolist()
        for first, end in zip(cuts, [*cuts[1:], len(elements)], strict=False):
            if end > first:
                yield _path(elements[first:end])

    def stroke(self, painter: QPainter, pen: QPen) -> None:
        for path in self.paths():
            painter.strokePath(path, pen)

    def fill(self, painter: QPainter, color: QColor, most_points: int = 2**30) -> None:
        for path in self.paths(most_points):
            painter.fillPath(path, color)

    def nearest(self, world: np.ndarray, reach: float, aside: np.ndarray | None = None) -> int | None:
        """The owner of the nearest part within reach. `aside` is how far to its right each owner is drawn."""
        if not len(self):
            return None
        margin = reach + (0 if aside is None else np.abs(aside).max())
        is_near = ((self._boxes[:, :2] - margin <= world) & (self._boxes[:, 2:] + margin >= world)).all(axis=1)
        near = self.take(np.flatnonzero(is_near))
        if not len(near):
            return None
        begin, step = near.points[:-1], np.diff(near.points, axis=0)
        owners = np.repeat(near.owners, np.diff(near.starts))[:-1]
        lengths = np.maximum(np.hypot(*step.T), 1e-6)
        if aside is not None:
            begin = begin + step[:, ::-1] * [1, -1] * (aside[owners] / lengths)[:, None]
        share = np.clip(((world - begin) * step).sum(axis=1) / lengths**2, 0, 1)
        gaps = np.hypot(*(begin + share[:, None] * step - world).T)
        gaps[near.starts[1:-1] - 1] = np.inf
        return int(owners[gaps.argmin()]) if gaps.min() <= reach else None


def _path(elements: np.ndarray) -> QPainterPath:
    # After the elements come the start of the last part and the fill rule, here winding.
    data = len(elements).to_bytes(4, "big") + elements.tobytes() + (0).to_bytes(4, "big") + (1).to_bytes(4, "big")
    path, buffer = QPainterPath(), QByteArray(data)
    QDataStream(buffer) >> path
    return path


def pen_of(color: QColor | str, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    cap = Qt.PenCapStyle.RoundCap if style == Qt.PenStyle.SolidLine else Qt.PenCapStyle.FlatCap
    return QPen(QColor(color), width, style, cap, Qt.PenJoinStyle.RoundJoin)


def shifted(points: np.ndarray, pixels: float) -> np.ndarray:
    """A line in pixels moved to its right. Where it turns round, it swings over to the other side."""
    points = points[np.concatenate([[True], np.hypot(*np.diff(points, axis=0).T) > 1e-6])]
    if len(points) < 2:
        return points
    steps = np.diff(points, axis=0)
    normals = steps[:, ::-1] * [-1, 1] / np.hypot(*steps.T)[:, None]
    before = np.vstack([normals[:1], normals])
    after = np.vstack([normals, normals[-1:]])
    alike = (before * after).sum(axis=1)[:, None]
    is_sharp = alike < -0.5
    mitre = (before + after) / np.maximum(1 + alike, 0.5)
    pairs = np.stack([points + pixels * np.where(is_sharp, before, mitre), points + pixels * after], axis=1)
    return pairs[np.column_stack([np.ones(len(points), bool), is_sharp[:, 0]])]


def visible_runs(points: np.ndarray, view: Viewport, longest: int = 60) -> Strokes:
    """The stretches of one line in pixels that come near the screen, in short parts."""
    low = np.minimum(points[:-1], points[1:])
    high = np.maximum(points[:-1], points[1:])
    seen = np.flatnonzero(((high > -20) & (low < [view.width + 20, view.height + 20])).all(axis=1))
    opens = np.flatnonzero((np.diff(seen, prepend=-2) > 1) | (seen % longest == 0))
    indexes, owners = ranges(seen[opens], np.diff(opens, append=len(seen)) + 1)
    return Strokes(points[indexes], starts_of(owners, len(opens)), np.zeros(len(opens), int))


def marks_along(strokes: Strokes, spacing: float, view: Viewport) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Places at even distances along lines in pixels: their positions, unit directions and owners."""
    steps = np.diff(strokes.points, axis=0)
    lengths = np.hypot(*steps.T)
    lengths[strokes.starts[1:-1] - 1] = 0
    passed = np.concatenate([[0], np.cumsum(lengths)])
    places = np.arange(spacing / 2, min(passed[-1], 1e5 * spacing), spacing)
    index = np.searchsorted(passed, places, "right") - 1
    directions = steps[index] / lengths[index, None]
    positions = strokes.points[index] + directions * (places - passed[index])[:, None]
    kept = view.sees(positions) & (np.minimum(places - passed[index], passed[index + 1] - places) > 2)
    return positions[kept], directions[kept], strokes.owners[np.searchsorted(strokes.starts, index[kept], "right") - 1]


def chevrons(positions: np.ndarray, directions: np.ndarray, size: float) -> Strokes:
    sideways = directions[:, ::-1] * [-1, 1]
    corners = [
        positions - directions * size + sideways * size,
        positions + directions * size * 0.4,
        positions - directions * size - sideways * size,
    ]
    return Strokes(
        np.stack(corners, axis=1).reshape(-1, 2), np.arange(len(positions) + 1) * 3, np.zeros(len(positions), int)
    )
