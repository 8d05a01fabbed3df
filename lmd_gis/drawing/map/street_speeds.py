"""The streets coloured by the speed at which they are driven, with a legend."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from qtpy.QtCore import QLineF, QPointF, QRectF, Qt
from qtpy.QtGui import QFontMetricsF, QPainter

from lmd_gis.drawing.map.strokes import Strokes, pen_of
from lmd_gis.drawing.map.symbols import font_of
from lmd_gis.drawing.map.viewport import Viewport, to_world
from lmd_gis.drawing.theme import Theme, faded
from lmd_gis.model.settings import IMPERIAL_UNITS, METERS_IN
from lmd_gis.streets.network.edges import MINOR, Network

STREET_SPEEDS = "Street speeds"
# Where each band but the first begins. They are narrow at town speeds, where most delivering is done.
_BANDS = {"km/h": (10, 15, 20, 30, 50, 80), "mph": (6, 10, 15, 20, 30, 50)}
# In metres a pixel. From further away, yards and tracks only blot out the streets.
_MINOR_BELOW = 7.0
# Qt draws a hairline several times as fast as any wider one.
_HAIRLINE_PIXELS = 1.5
# As near as the pointer must come to a route.
_REACH_PIXELS = 7
_LEGEND_ROW = 15
_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def speed_unit(distance_units: str) -> str:
    return "mph" if distance_units in IMPERIAL_UNITS else "km/h"


class StreetSpeeds:
    def __init__(self, network: Network, speeds: np.ndarray, unit: str) -> None:
        """`speeds` is in km/h by edge and direction, and NaN where that is closed."""
        self.network, self.unit = network, unit
        self.speeds = np.round(speeds * (1000 / METERS_IN["miles"] if unit == "mph" else 1))
        slower = np.fmin(*self.speeds.T)
        self.bands = np.where(np.isnan(slower), -1, np.digitize(slower, _BANDS[unit]))
        self._edges = Strokes(to_world(network.coordinates), network.starts, np.arange(len(slower)))
        self._runs = self._joined()

    def _joined(self) -> Strokes:
        """Edges that go on from each other and look alike as one line, which is owned by the first."""
        ends, looks = self.network.ends, 2 * self.bands + self._is_minor
        goes_on = (ends[1:, 0] == ends[:-1, 1]) & (looks[1:] == looks[:-1])
        firsts = np.flatnonzero(np.concatenate([[True], ~goes_on]))
        return Strokes(self._edges.points, self.network.starts[np.append(firsts, len(ends))], firsts)

    @cached_property
    def _is_minor(self) -> np.ndarray:
        return self.network.traits & MINOR > 0

    def _are_shown(self, edges: np.ndarray, view: Viewport) -> np.ndarray:
        return (self.bands[edges] >= 0) & ~(self._is_minor[edges] & (view.meters_per_pixel >= _MINOR_BELOW))

    def paint(self, painter: QPainter, view: Viewport, theme: Theme) -> None:
        """Faster streets are wider too, so that they can be told without colour."""
        runs = self._runs.on_screen(view, least=1)
        bands = np.where(self._are_shown(runs.owners, view), self.bands[runs.owners], -1)
        for band, color in enumerate(theme.speeds):
            width = min(9 / view.meters_per_pixel, 5) * _thickness(band) + 0.9 * max(0, band - 3)
            pen = pen_of(color, 1 / view.ratio if width < _HAIRLINE_PIXELS else width)
            runs.take(np.flatnonzero(bands == band)).stroke(painter, pen)

    def text_at(self, view: Viewport, pixel: QPointF) -> str:
        """The name and the speed of the street there, if there is one."""
        edge = self._edges.nearest(view.world_at(pixel), _REACH_PIXELS * view.scale)
        if edge is None or not self._are_shown(np.array(edge), view):
            return ""
        network, speeds = self.network, self.speeds[edge]
        name = network.names[network.name[edge]] or "Unnamed street"
        if speeds[0] == speeds[1]:
            return f"{name}: {speeds[0]:.0f} {self.unit}"
        heading = round(float(network.azimuth(np.array([edge]), 0, network.length[edge])[0]) / 45)
        ways = [
            f"{speed:.0f} {self.unit} going {_COMPASS[(heading + 4 * direction) % 8]}"
            for direction, speed in enumerate(speeds.tolist())
            if not np.isnan(speed)
        ]
        return f"{name}: {', '.join(ways)}{'' if ways[1:] else ' (one-way)'}"

    @property
    def band_names(self) -> list[str]:
        firsts = _BANDS[self.unit]
        between = (f"{low}–{high - 1}" for low, high in pairwise(firsts))
        return [f"under {firsts[0]}", *between, f"{firsts[-1]} or more"]

    def paint_legend(self, painter: QPainter, theme: Theme, notes: list[str]) -> None:
        """In the top left corner, with the fastest first."""
        painter.setFont(font_of(11))
        width = max(100, *map(QFontMetricsF(painter.font()).horizontalAdvance, notes)) + 16
        painter.setPen(pen_of(theme.border, 1))
        painter.setBrush(faded(theme.base, 0.92))
        painter.drawRoundedRect(QRectF(6.5, 6.5, width, _LEGEND_ROW * (1 + len(theme.speeds) + len(notes)) + 10), 4, 4)

        def write(line: int, left: int, text: str, color: str) -> None:
            painter.setPen(pen_of(color, 1))
            painter.drawText(
                QRectF(left, 11 + line * _LEGEND_ROW, width, _LEGEND_ROW), Qt.AlignmentFlag.AlignVCenter, text
            )

        for band, (color, name) in enumerate(zip(theme.speeds, self.band_names, strict=True)):
            line = len(theme.speeds) - band
            y = 11 + (line + 0.5) * _LEGEND_ROW
            painter.setPen(pen_of(color, 5 * _thickness(band)))
            painter.drawLine(QLineF(18, y, 38, y))
            write(line, 47, name, theme.text)
        for line, note in enumerate(notes, 1 + len(theme.speeds)):
            write(line, 14, note, theme.faint)
        painter.setFont(font_of(11, bold=True))
        write(0, 14, f"Speed in {self.unit}", theme.text)


def _thickness(band: int) -> float:
    return 0.5 + 0.15 * band
