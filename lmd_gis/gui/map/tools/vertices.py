"""The corners of a line or polygon, for editing. Parts and holes are kept."""

from dataclasses import dataclass, replace

import numpy as np
import shapely


@dataclass(frozen=True, eq=False)
class Vertices:
    corners: np.ndarray
    ring: np.ndarray  # [corner]: its line or ring, which does not repeat its first corner
    part: np.ndarray  # [ring]: its polygon
    is_area: bool

    @classmethod
    def of(cls, shape: shapely.Geometry) -> "Vertices":
        is_area = bool(shapely.get_dimensions(shape) == 2)
        parts = shapely.get_parts(shape)
        rings, part = shapely.get_rings(parts, return_index=True) if is_area else (parts, np.arange(len(parts)))
        corners, ring = shapely.get_coordinates(rings, return_index=True)
        kept = (np.diff(ring, append=-1) == 0) | (not is_area)
        return cls(corners[kept], ring[kept], part, is_area)

    @property
    def shape(self) -> shapely.Geometry:
        if self.is_area:
            parts = shapely.polygons(shapely.linearrings(self.corners, indices=self.ring), indices=self.part)
        else:
            parts = shapely.linestrings(self.corners, indices=self.ring)
        return (
            parts[0]
            if len(parts) == 1
            else (shapely.multipolygons if self.is_area else shapely.multilinestrings)(parts)
        )

    def _sides(self) -> tuple[np.ndarray, np.ndarray]:
        """The corners at both ends of each side."""
        index = np.arange(len(self.ring))
        goes_on = np.diff(self.ring, append=-1) == 0
        following = np.where(goes_on, index + 1, np.searchsorted(self.ring, self.ring))
        return index[goes_on | self.is_area], following[goes_on | self.is_area]

    @property
    def middles(self) -> np.ndarray:
        first, second = self._sides()
        return (self.corners[first] + self.corners[second]) / 2

    def split(self, side: int) -> tuple["Vertices", int]:
        """With a new corner in the middle of a side, and that corner's index."""
        at = int(self._sides()[0][side]) + 1
        corners = np.insert(self.corners, at, self.middles[side], axis=0)
        ring = np.insert(self.ring, at, self.ring[at - 1])
        return replace(self, corners=corners, ring=ring), at

    def moved(self, index: int, to: np.ndarray) -> "Vertices":
        corners = self.corners.copy()
        corners[index] = to
        return replace(self, corners=corners)

    def without(self, index: int) -> "Vertices | None":
        """None if too few would be left."""
        if (self.ring == self.ring[index]).sum() <= 2 + self.is_area:
            return None
        return replace(self, corners=np.delete(self.corners, index, axis=0), ring=np.delete(self.ring, index))
