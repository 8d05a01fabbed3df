"""Which part of the world the map shows."""

from dataclasses import replace

import numpy as np
from qtpy.QtCore import QObject, QPointF, QSize, Signal

from lmd_gis.drawing.map.viewport import Viewport, to_world
from lmd_gis.gui.map.layers import MapLayers
from lmd_gis.model.fields import Table

# A stop's symbol and number are cut off nearer to the edge than this.
_EDGE_PIXELS = 15
# A banner takes less of the height than this, and must not move the map under the pointer.
_BANNER_PIXELS = 90
# Metres of the world to a pixel, at which single houses can be told apart.
_HOUSE_SCALE = 1.2


class Camera(QObject):
    """Until the user moves it, it follows what is loaded."""

    moved = Signal()

    def __init__(self, layers: MapLayers) -> None:
        super().__init__(layers)
        self.layers = layers
        self.view = Viewport()
        # A place that is pointed out, in degrees: a search's result, or a step of the directions.
        self.beacon: np.ndarray | None = None
        self.follows_the_day = True
        self._corner = QPointF()
        layers.scene_changed.connect(lambda have_moved: self._follow() if have_moved else None)
        layers.basemap_changed.connect(self._follow_the_streets)
        layers.document.opened.connect(self._start_afresh)
        layers.document.selection_changed.connect(self._drop_beacon)

    def thing_at(self, pixel: QPointF) -> tuple[Table, list[int]] | None:
        return self.layers.scene.hit(self.view, pixel, self.layers.selection, self.layers.hidden)

    def set_view(self, view: Viewport) -> None:
        self.view, self.follows_the_day = view, False
        self.moved.emit()

    def zoom(self, factor: float, around: QPointF | None = None) -> None:
        self.set_view(self.view.zoomed(factor, around))

    def pan(self, pixels: QPointF) -> None:
        self.set_view(self.view.panned(pixels))

    def zoom_to(self, table: Table | None = None, rows: tuple[int, ...] | None = None) -> None:
        points = self.layers.scene.extent(table, rows)
        if not np.isfinite(points).any() and table is None and self.layers.basemap:
            points = self.layers.basemap.extent()
        self.set_view(self.view.fitted(points))

    def zoom_when_located(self) -> None:
        self.zoom_to()
        self.follows_the_day = True

    def reveal(self, table: Table | None = None, rows: tuple[int, ...] | None = None) -> None:
        """Bring some rows, or the whole day, into sight, moving as little as will do."""
        world = self.layers.scene.extent(table, rows)
        world = world[np.isfinite(world).all(axis=1)]
        if not self.view.sees(self.view.to_pixels(world), -_EDGE_PIXELS).all():
            self.set_view(self.view.fitted(world, finest=self.view.scale))

    def point_out(self, degrees: tuple[float, float]) -> None:
        self.beacon = np.array(degrees)
        self.set_view(self.view.fitted(to_world(self.beacon), finest=min(self.view.scale, _HOUSE_SCALE)))

    def resize(self, size: QSize, corner: QPointF) -> None:
        """`corner` is in the window. A banner moves the map only if it would hide part of the day."""
        grown = QPointF(size.width() - self.view.width, size.height() - self.view.height)
        day = self.layers.scene.extent() if grown.x() < 0 or grown.y() < -_BANNER_PIXELS else np.empty((0, 2))
        saw_it_all = len(day) and self._sees(day)
        resized = replace(self.view, width=size.width(), height=size.height())
        self.view, self._corner = resized.panned(self._corner - corner - grown / 2), corner
        if grown.x() or (grown.y() < 0 and self.follows_the_day and not self._sees(self.layers.scene.extent())):
            self._follow()
        if saw_it_all and not self.follows_the_day:
            self.reveal()
        self.moved.emit()

    def _sees(self, world: np.ndarray) -> bool:
        return bool(self.view.sees(self.view.to_pixels(world[np.isfinite(world).all(axis=1)]), 0).all())

    def _follow(self) -> None:
        if self.follows_the_day:
            self.zoom_when_located()

    def _follow_the_streets(self) -> None:
        if self.layers.basemap and not np.isfinite(self.layers.scene.extent()).any():
            self.follows_the_day = True
        self._follow()

    def _start_afresh(self) -> None:
        self.follows_the_day = True

    def _drop_beacon(self) -> None:
        self.beacon = None
