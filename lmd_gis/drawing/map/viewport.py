"""Which part of the world the map shows. The world is in Web Mercator metres, as tile servers have it."""

import math
from dataclasses import dataclass, replace

import numpy as np
from qtpy.QtCore import QPointF, QRectF

RADIUS = 6_378_137.0
# In metres a pixel: from one doorway to the whole world.
_FINEST, _COARSEST = 0.04, 80_000.0


def to_world(coordinates: np.ndarray) -> np.ndarray:
    radians = np.radians(np.asarray(coordinates, float).reshape(-1, 2))
    return RADIUS * np.column_stack([radians[:, 0], np.arctanh(np.sin(np.clip(radians[:, 1], -1.5, 1.5)))])


def to_degrees(world: np.ndarray) -> np.ndarray:
    scaled = np.asarray(world, float).reshape(-1, 2) / RADIUS
    return np.degrees(np.column_stack([scaled[:, 0], np.arctan(np.sinh(scaled[:, 1]))]))


@dataclass(frozen=True)
class Viewport:
    x: float = 0.0  # the centre
    y: float = 0.0
    scale: float = 20_000.0  # world units in a pixel
    width: int = 1
    height: int = 1
    ratio: float = 1.0  # device pixels in a pixel

    @property
    def meters_per_pixel(self) -> float:
        return self.scale / math.cosh(min(abs(self.y) / RADIUS, 5))

    def bounds(self, margin: float = 0.0) -> np.ndarray:
        half = (np.array([self.width, self.height]) / 2 + margin) * self.scale
        return np.tile([self.x, self.y], 2) + np.concatenate([-half, half])

    def to_pixels(self, world: np.ndarray) -> np.ndarray:
        return (world - [self.x, self.y]) * [1 / self.scale, -1 / self.scale] + [self.width / 2, self.height / 2]

    def world_at(self, pixel: QPointF) -> np.ndarray:
        return np.array(
            [self.x + (pixel.x() - self.width / 2) * self.scale, self.y - (pixel.y() - self.height / 2) * self.scale]
        )

    def degrees_at(self, pixel: QPointF) -> np.ndarray:
        return to_degrees(self.world_at(pixel))[0].round(7)

    def pixel_of(self, degrees: np.ndarray | tuple[float, float]) -> QPointF:
        return QPointF(*self.to_pixels(to_world(np.asarray(degrees)))[0])

    def sees(self, pixels: np.ndarray, margin: float = 20.0) -> np.ndarray:
        inside = (pixels > -margin) & (pixels < [self.width + margin, self.height + margin])
        return inside[:, 0] & inside[:, 1]

    def rectangle_of(self, other: "Viewport") -> QRectF:
        """Where a picture of another viewport belongs in this one."""
        (left, bottom), (right, top) = self.to_pixels(other.bounds().reshape(2, 2))
        return QRectF(left, top, right - left, bottom - top)

    def panned(self, by: QPointF) -> "Viewport":
        limit = math.pi * RADIUS
        x, y = np.clip([self.x - by.x() * self.scale, self.y + by.y() * self.scale], -limit, limit).tolist()
        return replace(self, x=x, y=y)

    def zoomed(self, factor: float, around: QPointF | None = None) -> "Viewport":
        scale = min(max(self.scale / factor, _FINEST), _COARSEST)
        anchor = np.array([self.x, self.y]) if around is None else self.world_at(around)
        x, y = (anchor + ([self.x, self.y] - anchor) * scale / self.scale).tolist()
        return replace(self, x=x, y=y, scale=scale)

    def fitted(self, world: np.ndarray, finest: float = 0.6, padding: float = 36.0) -> "Viewport":
        world = world[np.isfinite(world).all(axis=1)]
        if not len(world):
            return self
        low, high = world.min(axis=0), world.max(axis=0)
        room = np.maximum([self.width - 2 * padding, self.height - 2 * padding], 50)
        x, y = ((low + high) / 2).tolist()
        return replace(self, x=x, y=y, scale=float(np.clip(((high - low) / room).max(), finest, _COARSEST)))
