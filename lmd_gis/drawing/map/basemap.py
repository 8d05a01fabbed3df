"""The base map, drawn from the street file."""

import math
from collections.abc import Mapping

import numpy as np
from qtpy.QtCore import QPointF
from qtpy.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath

from lmd_gis.drawing.map.strokes import Strokes, chevrons, marks_along, pen_of
from lmd_gis.drawing.map.viewport import Viewport, to_world
from lmd_gis.drawing.theme import Theme, faded
from lmd_gis.streets.scenery import Shapes

# For each class of line: its width in metres, its least width in pixels, and the most metres per pixel that show it.
_LINES = {
    "stream": (3, 1.0, 25),
    "rail": (1, 1.0, 40),
    "path": (0.8, 1.0, 2.0),
    "service": (4, 1.0, 7),
    "minor": (8, 1.0, 70),
    "secondary": (11, 1.6, 250),
    "primary": (13, 2.0, 1e9),
    "motorway": (15, 2.4, 1e9),
}
_STREETS = ("service", "minor", "secondary", "primary", "motorway")
_NAMED_BELOW = {"motorway": 14, "primary": 12, "secondary": 7, "minor": 3.2, "service": 1.2}
# In metres a pixel. From further away a house is a speck, and an arrow wider than its street.
_BUILDINGS_BELOW, _ARROWS_BELOW = 6.0, 1.6
# In pixels: a line of text, and far enough apart that one street's name does not crowd out the others.
_LABEL_CELL, _SAME_NAME_PIXELS = 14, 320


class Basemap:
    def __init__(self, scenery: Mapping[str, Shapes]) -> None:
        self.scenery = scenery
        self.strokes = {
            kind: Strokes(to_world(shapes.points), shapes.starts, np.arange(len(shapes.starts) - 1))
            for kind, shapes in scenery.items()
        }

    def extent(self) -> np.ndarray:
        points = np.vstack([self.strokes[kind].points[::5] for kind in (*_STREETS, "path")])
        return (
            np.quantile(points, [0.01, 0.99], axis=0)
            if len(points) > 200
            else np.vstack([s.points for s in self.strokes.values()])
        )

    def paint(self, painter: QPainter, view: Viewport, theme: Theme, with_areas: bool = True) -> None:
        meters = view.meters_per_pixel
        for kind in ("green", "water", "building")[: (2 + (meters < _BUILDINGS_BELOW)) * with_areas]:
            self.strokes[kind].on_screen(view, least=2).fill(painter, QColor(theme.scenery[kind]))
        shown = {
            kind: self.strokes[kind].on_screen(view) for kind, (_, _, coarsest) in _LINES.items() if meters < coarsest
        }
        widths = {kind: max(least, min(width / meters, 3.2 * width)) for kind, (width, least, _) in _LINES.items()}
        for kind, strokes in shown.items():
            if kind not in _STREETS:
                strokes.stroke(painter, pen_of(theme.scenery[kind], min(widths[kind], 3)))
            elif widths[kind] > 1.5:
                strokes.stroke(painter, pen_of(theme.casing, widths[kind] + 1.6))
        for kind in (kind for kind in _STREETS if kind in shown):
            is_hairline = widths[kind] <= 1.5
            color = theme.casing if is_hairline and theme.name != "dark" else theme.scenery[kind]
            shown[kind].stroke(painter, pen_of(color, 1 / view.ratio if is_hairline else widths[kind]))
        if meters < _ARROWS_BELOW:
            for kind in _STREETS:
                directions = self.scenery[kind].one_way
                positions, along, owners = marks_along(
                    shown[kind].take(np.flatnonzero(directions[shown[kind].owners])), 110, view
                )
                self._paint_arrows(painter, positions, along * directions[owners, None], theme)

    def _paint_arrows(self, painter: QPainter, positions: np.ndarray, directions: np.ndarray, theme: Theme) -> None:
        pen = pen_of(faded(theme.label, 0.6), 1.1)
        shafts = np.stack([positions - 9 * directions, positions], axis=1).reshape(-1, 2)
        Strokes(shafts, np.arange(len(positions) + 1) * 2, np.arange(len(positions))).stroke(painter, pen)
        chevrons(positions, directions, 2.4).stroke(painter, pen)

    def paint_names(self, painter: QPainter, view: Viewport, theme: Theme, avoid: np.ndarray) -> None:
        """Along the straightest stretch of each street that has room, clear of each other and of some points."""
        font = QFont()
        font.setPixelSize(11)
        metrics, halo = QFontMetricsF(font), pen_of(faded(theme.land, 0.9), 3)
        taken = set(map(tuple, (avoid // _LABEL_CELL).astype(int).tolist()))
        placed: dict[str, list[np.ndarray]] = {}
        for kind, coarsest in _NAMED_BELOW.items():
            if view.meters_per_pixel >= coarsest:
                continue
            for name, middle, direction in self._name_places(kind, view):
                width = metrics.horizontalAdvance(name)
                along = middle + direction * np.arange(-width / 2 - 4, width / 2 + 10, 6)[:, None]
                cells = set(map(tuple, (along // _LABEL_CELL).astype(int).tolist()))
                if cells & taken or any(
                    np.hypot(*(middle - other)) < _SAME_NAME_PIXELS for other in placed.get(name, ())
                ):
                    continue
                taken |= {(x + dx, y + dy) for x, y in cells for dx, dy in ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1))}
                placed.setdefault(name, []).append(middle)
                letters = QPainterPath()
                letters.addText(-width / 2, metrics.capHeight() / 2, font, name)
                painter.save()
                painter.translate(QPointF(*middle))
                painter.rotate((math.degrees(math.atan2(direction[1], direction[0])) + 90) % 180 - 90)
                painter.strokePath(letters, halo)
                painter.fillPath(letters, QColor(theme.label))
                painter.restore()

    def _name_places(self, kind: str, view: Viewport) -> list[tuple[str, np.ndarray, np.ndarray]]:
        names = self.scenery[kind].names
        strokes = self.strokes[kind].on_screen(view, least=24, coarseness=18)
        if not len(strokes):
            return []
        strokes = strokes.take(np.flatnonzero(names[strokes.owners] != ""))
        positions, directions, owners = marks_along(strokes, 40, view)
        first = strokes.starts[np.searchsorted(strokes.owners, owners)]
        last = strokes.starts[np.searchsorted(strokes.owners, owners) + 1] - 1
        room = np.minimum(
            np.hypot(*(positions - strokes.points[first]).T), np.hypot(*(positions - strokes.points[last]).T)
        )
        best = np.argsort(-np.minimum(room, 90), kind="stable")[:900]
        best = best[view.sees(positions[best], -25)]
        return list(zip(names[owners[best]].tolist(), positions[best], directions[best], strict=True))
