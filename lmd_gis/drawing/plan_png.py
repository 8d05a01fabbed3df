"""A whole plan as one picture."""

import numpy as np
from qtpy.QtCore import QBuffer
from qtpy.QtGui import QImageWriter

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.drawing.map.basemap import Basemap
from lmd_gis.drawing.map.overlay import Look
from lmd_gis.drawing.map.picture import draw_map
from lmd_gis.drawing.map.scene import Scene
from lmd_gis.drawing.map.viewport import Viewport
from lmd_gis.drawing.theme import LIGHT
from lmd_gis.model.plan import Plan
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.streets.scenery import packed_scenery, unpack_scenery

_WIDTH, _HEIGHT = 1600, 1200


def draw_png(plan: Plan, located: LocatedDay) -> bytes:
    assert located.streets is not None
    scene = Scene(PlanView(plan.project, plan), located)
    view = Viewport(width=_WIDTH, height=_HEIGHT).fitted(np.vstack([scene.extent(), scene.route_lines.points]))
    image = draw_map(view, Basemap(unpack_scenery(packed_scenery(located.streets))), scene, Look(LIGHT))
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())
