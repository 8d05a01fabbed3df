"""A whole map as an image, with its scale bar and credit."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from qtpy.QtCore import QLineF, QPointF, QRectF, Qt
from qtpy.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPixmap

from lmd_gis.drawing.map.basemap import Basemap
from lmd_gis.drawing.map.overlay import Look, Overlay
from lmd_gis.drawing.map.scene import Scene
from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.drawing.map.symbols import font_of
from lmd_gis.drawing.map.viewport import Viewport
from lmd_gis.drawing.theme import Theme, faded
from lmd_gis.model.settings import IMPERIAL_UNITS, METERS_IN
from lmd_gis.streets.source import CREDIT

BASE_MAP = "Base map"


@contextmanager
def painting(image: QImage | QPixmap) -> Iterator[QPainter]:
    painter = QPainter(image)
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform)
    try:
        yield painter
    finally:
        painter.end()


def blank_image(view: Viewport, theme: Theme) -> QImage:
    image = QImage(
        round(view.width * view.ratio), round(view.height * view.ratio), QImage.Format.Format_ARGB32_Premultiplied
    )
    image.setDevicePixelRatio(view.ratio)
    image.fill(QColor(theme.land))
    return image


def paint_scene(painter: QPainter, view: Viewport, basemap: Basemap | None, scene: Scene, look: Look) -> None:
    shows_names = basemap is not None and BASE_MAP not in look.hidden
    Overlay(painter, view, scene, look).paint(
        (lambda avoid: basemap.paint_names(painter, view, look.theme, avoid)) if basemap and shows_names else None
    )


def paint_furniture(painter: QPainter, view: Viewport, theme: Theme, distance_units: str, credit: str = CREDIT) -> None:
    imperial = distance_units in IMPERIAL_UNITS
    meters = 110 * view.meters_per_pixel
    large, small = (("miles", "mi"), ("feet", "ft")) if imperial else (("kilometers", "km"), ("meters", "m"))
    unit, symbol = large if meters >= METERS_IN[large[0]] else small
    power = 10 ** math.floor(math.log10(meters / METERS_IN[unit]))
    length = max(step * power for step in (1, 2, 5) if step * power * METERS_IN[unit] <= meters * 1.001)
    pixels = length * METERS_IN[unit] / view.meters_per_pixel
    base = view.height - 9.0
    painter.setFont(font_of(10))
    credit_width = QFontMetricsF(painter.font()).horizontalAdvance(credit) + 10
    credit_box = QRectF(view.width - credit_width, view.height - 16, credit_width, 16)
    for box in (QRectF(4, base - 17, pixels + 12, 22), credit_box):
        painter.fillRect(box, faded(theme.base, 0.8))
    painter.setPen(pen_of(theme.text, 1.2))
    painter.drawLines([QLineF(10, base, 10 + pixels, base), *(QLineF(x, base, x, base - 5) for x in (10, 10 + pixels))])
    painter.drawText(QPointF(15, base - 5), f"{length:g} {symbol}")
    painter.drawText(credit_box, Qt.AlignmentFlag.AlignCenter, credit)


def draw_map(view: Viewport, basemap: Basemap | None, scene: Scene, look: Look) -> QImage:
    image = blank_image(view, look.theme)
    with painting(image) as painter:
        if basemap:
            basemap.paint(painter, view, look.theme)
        paint_scene(painter, view, basemap, scene, look)
        paint_furniture(painter, view, look.theme, scene.project.settings.distance_units)
    return image
