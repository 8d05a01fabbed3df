"""Remake the manual's pictures from the demo day. Run it as `python docs/make_pictures.py`; it needs no display."""

import os
import tempfile
from pathlib import Path

import lmd_gis
from lmd_gis.dispatch.explain.answers import about_order
from lmd_gis.drawing.qt_application import application
from lmd_gis.folders import bundled
from lmd_gis.model.catalogue import ORDERS, ROUTES

PICTURES = Path(__file__).with_name("pictures")


def main() -> None:
    os.environ["LMD_GIS_STATE"] = tempfile.mkdtemp()
    application(with_window=False)
    from qtpy.QtCore import QEventLoop, QTimer

    from lmd_gis.drawing.map.viewport import to_world
    from lmd_gis.drawing.theme import DARK
    from lmd_gis.gui.session.version import OpenDay
    from lmd_gis.gui.window import Window

    plan = lmd_gis.solve(lmd_gis.load(bundled("data", "demo")), iterations=200_000, threads=1)
    window = Window()
    window.showNormal()
    window.resize(1440, 860)
    window.workspace.reset_layout()

    def settle() -> None:
        while True:
            pause = QEventLoop()
            QTimer.singleShot(300, pause.quit)
            pause.exec()
            if window.is_idle:
                return

    def take(name: str) -> None:
        settle()
        PICTURES.mkdir(exist_ok=True)
        window.grab().save(str(PICTURES / f"{name}.png"))

    window.document.open(OpenDay("Helsinki demo"), plan.project, plan)
    settle()
    window.workspace.right.setCurrentWidget(window.workspace.stops)
    window.workspace.canvas.camera.point_out((24.9445, 60.1674))
    window.workspace.canvas.camera.beacon = None
    window.workspace.canvas.camera.set_view(
        window.workspace.canvas.camera.view.zoomed(window.workspace.canvas.camera.view.meters_per_pixel / 1.32)
    )
    take("window")

    window.workspace.right.setCurrentWidget(window.workspace.inspector)
    legs = {row: about_order(window.session.derived.solved, row).leg for row in range(len(plan.orders))}
    detours = [row for row, leg in legs.items() if leg and leg.shortcut and "one-way" in leg.text]
    row = max(detours, key=lambda row: min(legs[row].shortcut.length, 0.002) / legs[row].driven.length)
    window.document.select(ORDERS, [row])
    window.workspace.canvas.camera.set_view(
        window.workspace.canvas.camera.view.fitted(to_world(legs[row].driven.coords), padding=120)
    )
    take("detour")

    route = next(iter(window.session.derived.plan_view.stops))
    window.session.clock.set(plan.routes["StartTime"][route].timestamp() + 90 * 60)
    settle()
    window.session.reporting.running_late(route, 15)
    window.document.select(ROUTES, [route])
    window.workspace.right.setCurrentWidget(window.workspace.stops)
    window.workspace.zoom_to_selection()
    take("live")

    window.document.open(OpenDay("Helsinki demo"), plan.project, plan)
    settle()
    window.session.set_theme(DARK)
    window.workspace.left.setCurrentWidget(window.workspace.unassigned)
    window.workspace.right.setCurrentWidget(window.workspace.inspector)
    window.workspace.below.setCurrentWidget(window.workspace.tables)
    window.document.select(ORDERS, window.session.derived.plan_view.unassigned[:1])
    window.workspace.zoom_to_selection()
    take("unassigned")
    window.close()


if __name__ == "__main__":
    main()
