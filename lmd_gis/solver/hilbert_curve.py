"""An order of points in which near ones mostly follow each other, so that they share the processor's cache."""

import numpy as np


def curve_order(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The indexes of points along a Hilbert curve."""
    if len(x) == 0:
        return np.empty(0, np.int64)
    side = 1 << 16
    scale = (side - 1) / max(np.ptp(x), np.ptp(y), 1e-9)
    column = ((x - x.min()) * scale).astype(np.int64)
    row = ((y - y.min()) * scale).astype(np.int64)
    position = np.zeros(len(x), np.int64)
    for half in side >> np.arange(1, 17):
        right, upper = (column & half) > 0, (row & half) > 0
        position += half * half * ((3 * right) ^ upper)
        mirrored = right & ~upper
        column = np.where(mirrored, side - 1 - column, column)
        row = np.where(mirrored, side - 1 - row, row)
        column, row = np.where(upper, column, row), np.where(upper, row, column)
    return np.argsort(position, kind="stable")
