"""The routes' names on the map, each beside a stop amid its own."""

from collections.abc import Sequence

import numpy as np
from qtpy.QtCore import QPointF, QRectF, Qt
from qtpy.QtGui import QFontMetricsF, QPainter

from lmd_gis.drawing.map.scene import Scene
from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.drawing.map.symbols import font_of
from lmd_gis.drawing.map.viewport import Viewport
from lmd_gis.drawing.theme import Theme, ink_on
from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES

# In pixels. A label stands clear of a numbered stop.
_HEIGHT, _WIDEST, _ABOVE = 16, 110, 11
# Of a route's stops, from its middle outwards. If none has room, it goes without a name.
_PLACES_TRIED = 12


def paint_route_labels(
    painter: QPainter, view: Viewport, scene: Scene, theme: Theme, routes: Sequence[int], captions: Sequence[QPointF]
) -> None:
    """They keep clear of each other, of depots and of the `captions`."""
    if len(scene.stops) < 2:
        return
    font = font_of(10, bold=True)
    metrics, pixels = QFontMetricsF(font), view.to_pixels(scene.points[ORDERS].own)
    depots = view.to_pixels(scene.points[DEPOTS].own)
    taken = [QRectF(x - 20, y - 14, 40, 42) for x, y in depots[view.sees(depots)].tolist()]
    taken += [QRectF(at.x() - 35, at.y() - 7, 70, 14) for at in captions]
    painter.setFont(font)
    for route in routes:
        own = pixels[scene.stops[route]]
        if not len(own := own[view.sees(own, -2 * _HEIGHT)]):
            continue
        text = metrics.elidedText(scene.plan_view.names(ROUTES)[route] or "", Qt.TextElideMode.ElideMiddle, _WIDEST)
        width, outwards = metrics.horizontalAdvance(text) + 10, np.argsort(np.hypot(*(own - np.median(own, axis=0)).T))
        places = own[outwards[:: len(own) // _PLACES_TRIED + 1]].tolist()
        boxes = (QRectF(x - width / 2, y - _ABOVE - _HEIGHT, width, _HEIGHT) for x, y in places)
        if box := next((box for box in boxes if not any(map(box.intersects, taken))), None):
            taken.append(box)
            color = theme.route_color(scene.plan_view.colors[route])
            painter.setPen(pen_of(theme.base, 1.5))
            painter.setBrush(color)
            painter.drawRoundedRect(box, 4, 4)
            painter.setPen(ink_on(color))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
