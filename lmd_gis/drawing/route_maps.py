"""A small map of one route, for its driver."""

from typing import cast

import numpy as np
from qtpy.QtCore import QBuffer
from qtpy.QtGui import QImage

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.drawing.map.basemap import Basemap
from lmd_gis.drawing.map.overlay import Look
from lmd_gis.drawing.map.picture import draw_map
from lmd_gis.drawing.map.scene import Scene
from lmd_gis.drawing.map.selection import Selection
from lmd_gis.drawing.map.viewport import Viewport, to_world
from lmd_gis.drawing.theme import LIGHT, PRINT, Theme
from lmd_gis.formats.writers.itinerary import Itinerary
from lmd_gis.model.catalogue import ORDERS, ROUTES, ZONES
from lmd_gis.model.plan import Plan, as_planned
from lmd_gis.streets.scenery import packed_scenery, unpack_scenery
from lmd_gis.streets.source import Streets

_SHARPNESS, _JPEG_QUALITY = 2.0, 55
# In pixels. It keeps the stops clear of the scale bar and the credit.
_PADDING = 36
_MOST_SHRINKING = 2.5
# For PNG this is how little it is packed, and packing harder takes longer than drawing.
_PNG_QUALITY = 80


class RouteMaps:
    """Each is fitted to the orders that a route has ahead, and packed, since a large fleet's would fill the memory."""

    def __init__(self, plan: Plan) -> None:
        streets = cast(Streets | None, plan.project.streets)
        self._basemap = Basemap(unpack_scenery(packed_scenery(streets))) if streets else None
        self._scene = Scene(PlanView(as_planned(plan), plan), None)

    def in_grey(self, route: Itinerary, width: int, height: int) -> bytes:
        """As PNG."""
        image = self._drawn(route, width, height, PRINT)
        return _packed(image.convertToFormat(QImage.Format.Format_Grayscale8), "PNG", _PNG_QUALITY)

    def in_colour(self, route: Itinerary, width: int, height: int) -> bytes:
        """As JPEG."""
        return _packed(self._drawn(route, width, height, LIGHT), "JPEG", _JPEG_QUALITY)

    def _drawn(self, route: Itinerary, width: int, height: int, theme: Theme) -> QImage:
        row = self._scene.plan_view.names(ROUTES).tolist().index(route.name)
        shown = self._scene.extent(ORDERS, tuple(self._scene.stops[row][route.done :]))
        if route.done:
            shown = np.vstack([shown, to_world(np.array(route.line.coords[:1]))])
        view = framing(shown, to_world(np.array(route.line.coords)), width, height)
        look = Look(theme, Selection(ROUTES, (row,)), frozenset({ZONES.name}), alone=True)
        return draw_map(view, self._basemap, self._scene, look)


def framing(stops: np.ndarray, line: np.ndarray, width: int, height: int) -> Viewport:
    """The whole route, unless a far depot would leave its stops a small cluster."""
    blank = Viewport(0, 0, 1, width, height, _SHARPNESS)
    close, whole = (blank.fitted(shown, padding=_PADDING) for shown in (stops, np.vstack([stops, line])))
    return whole if whole.scale <= _MOST_SHRINKING * close.scale else close


def _packed(image: QImage, kind: str, quality: int) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if not image.save(buffer, kind, quality):  # type: ignore[call-overload]
        raise OSError(f"Qt cannot write a map as {kind}. Install lmd-gis again.")
    return bytes(buffer.data().data())
