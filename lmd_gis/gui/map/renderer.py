"""Draws the map's picture on a thread of its own. Meanwhile the last picture is moved and stretched."""

from dataclasses import replace
from typing import Any

from qtpy.QtCore import QObject, QRectF, QTimer
from qtpy.QtGui import QImage, QPainter
from qtpy.QtWidgets import QWidget

from lmd_gis.drawing.map.basemap import Basemap
from lmd_gis.drawing.map.overlay import Look
from lmd_gis.drawing.map.picture import BASE_MAP, blank_image, paint_scene, painting
from lmd_gis.drawing.map.street_speeds import StreetSpeeds
from lmd_gis.drawing.map.viewport import Viewport
from lmd_gis.gui.map.camera import Camera
from lmd_gis.gui.map.layers import MapLayers
from lmd_gis.gui.worker_lanes import Lane

# A few frames: one picture then serves several steps of the wheel, and the wait is not yet felt.
_SETTLE_MILLISECONDS = 70
# Over tiles, our own streets show what can be driven without hiding the tiles' names.
_OPACITY_OVER_TILES = 0.35


class Renderer(QObject):
    def __init__(self, widget: QWidget, layers: MapLayers, camera: Camera) -> None:
        super().__init__(widget)
        self.widget, self.layers, self.camera = widget, layers, camera
        self.lane = Lane(self)
        self._picture: tuple[Viewport, QImage] | None = None
        self._ground: tuple[Any, QImage] | None = None
        self._is_behind = False
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MILLISECONDS)
        self._settle.timeout.connect(self._redraw)
        self.lane.busy_changed.connect(self._catch_up)
        layers.look_changed.connect(self._redraw)
        # Not at once: the panels repaint first, before this thread competes for Python's lock.
        layers.scene_changed.connect(self.redraw_soon)
        layers.tile_arrived.connect(self.redraw_soon)
        camera.moved.connect(self.redraw_soon)
        layers.document.opened.connect(self._forget)

    @property
    def is_busy(self) -> bool:
        return self._settle.isActive() or self.lane.is_busy

    def redraw_soon(self) -> None:
        if not self._settle.isActive():
            self._settle.start()

    def paint(self, painter: QPainter) -> None:
        if self._picture:
            view, image = self._picture
            painter.drawImage(self.camera.view.rectangle_of(view), image)

    def _forget(self) -> None:
        self.lane.drop()
        self._picture = None

    def _catch_up(self) -> None:
        if self._is_behind and not self.lane.is_busy:
            self._redraw()

    def _redraw(self) -> None:
        self.widget.update()
        self._is_behind = self.lane.is_busy
        if self._is_behind or not self.widget.isVisible():
            return
        view = replace(self.camera.view, ratio=self.widget.devicePixelRatioF())
        scene, basemap, look, tiles = self.layers.scene, self.layers.basemap, self.layers.look, []
        speeds = self.layers.speeds
        if self.layers.tiles:
            self.layers.tiles.request(view)
            tiles = self.layers.tiles.in_view(view)

        def draw(_: object) -> QImage:
            image = self._ground_for(view, basemap, speeds, look, tiles).copy()
            with painting(image) as painter:
                paint_scene(painter, view, None if tiles else basemap, scene, look)
            return image

        self.lane.submit(draw, lambda image: self._take(view, image))

    def _ground_for(
        self,
        view: Viewport,
        basemap: Basemap | None,
        speeds: StreetSpeeds | None,
        look: Look,
        tiles: list[tuple[QRectF, QImage]],
    ) -> QImage:
        """On the lane's thread: the tiles and streets, which are kept while only the day changes."""
        key = (view, basemap, speeds, look.theme, BASE_MAP in look.hidden, len(tiles))
        if self._ground is None or self._ground[0] != key:
            ground = blank_image(view, look.theme)
            with painting(ground) as painter:
                for rectangle, tile in tiles:
                    painter.drawImage(rectangle, tile)
                if basemap and BASE_MAP not in look.hidden:
                    painter.setOpacity(_OPACITY_OVER_TILES if tiles else 1.0)
                    basemap.paint(painter, view, look.theme, with_areas=not tiles)
                if speeds:
                    painter.setOpacity(1.0)
                    speeds.paint(painter, view, look.theme)
            self._ground = key, ground
        return self._ground[1]

    def _take(self, view: Viewport, image: QImage) -> None:
        self._picture = view, image
        self.widget.update()
