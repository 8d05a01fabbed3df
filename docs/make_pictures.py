"""Remake the manual's pictures. Run it as `python docs/make_pictures.py`; it needs no display, but `pdftoppm`."""

import os
import subprocess
import tempfile
from pathlib import Path

import shapely

import lmd_gis
from lmd_gis.dispatch.explain.answers import about_order
from lmd_gis.drawing.qt_application import application
from lmd_gis.folders import bundled
from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES
from lmd_gis.model.live_fields import Outcome

PICTURES = Path(__file__).with_name("pictures")


class Studio:
    def __init__(self):
        from lmd_gis.gui.window import Window

        self.window = Window()
        self.session, self.document, self.workspace = self.window.session, self.window.document, self.window.workspace
        self.camera = self.workspace.canvas.camera
        self.session.clock.wall = lambda: 1.78e9
        self.window.showNormal()
        self.window.resize(1366, 768)
        self.workspace.reset_layout()

    def settle(self):
        from qtpy.QtCore import QEventLoop, QTimer

        while True:
            pause = QEventLoop()
            QTimer.singleShot(300, pause.quit)
            pause.exec()
            if self.window.is_idle:
                return

    def take(self, name, widget=None):
        self.settle()
        (widget or self.window).grab().save(str(PICTURES / f"{name}.png"))

    def dialog(self):
        from lmd_gis.gui.dialogs.form import Form

        self.settle()
        return next(each for each in self.window.findChildren(Form) if each.isVisible())


def the_guides_days(studio):
    """As `dispatcher.md` tells them."""
    window, session, document, workspace = studio.window, studio.session, studio.document, studio.workspace
    window.files.opening.new()
    settings = document.project.settings.replace(earliest_route_start_date="2026-06-01")
    document.apply("", document.project.replace(settings=settings))
    window.files.adding.add([bundled("data", "demo", "Helsinki.osm.pbf"), bundled("data", "first-day", "Monday.csv")])
    dialog = studio.dialog()
    dialog.minutes.setText("6")
    studio.take("orders", dialog)
    dialog.confirm.click()

    document.add_named(DEPOTS, geometry=shapely.Point(24.9447, 60.1738))
    window.commands["vans"].trigger()
    dialog = studio.dialog()
    dialog.count.setValue(3)
    dialog.editors["Capacity_1"].setText("25")
    dialog.editors["StartDepotServiceTime"].setText("10")
    studio.take("vans", dialog)
    dialog.confirm.click()

    document.select(ORDERS)
    session.solving.solve()
    studio.take("planned")
    workspace.show_unassigned()
    studio.take("unassigned")

    document.select(ORDERS)
    workspace.left.setCurrentWidget(workspace.routes)
    with tempfile.TemporaryDirectory() as folder:
        sheet = lmd_gis.export(document.plan, folder)[0]
        page = ["-r", "80", "-singlefile", "-H", "640", "-png"]
        subprocess.run(["pdftoppm", *page, sheet, PICTURES / "sheet"], check=True)

    route, stops = next(iter(session.derived.plan_view.stops.items()))
    session.clock.set(document.plan.orders["DepartTime"][stops[4]].timestamp() + 30)
    studio.settle()
    session.reporting.mark([stops[3]], Outcome.FAILED)
    studio.settle()
    document.select(ROUTES, [route])
    workspace.right.setCurrentWidget(workspace.stops)
    studio.camera.zoom_to()
    studio.take("live")

    document.day.path = Path("Deliveries", "2026-06-01.gpkg")
    window.commands["next"].trigger()
    dialog = studio.dialog()
    dialog.orders.setText("Tuesday.csv")
    studio.take("next", dialog)
    dialog.reject()


def the_demo(studio):
    from lmd_gis.drawing.map.viewport import to_world
    from lmd_gis.drawing.theme import DARK
    from lmd_gis.gui.session.version import OpenDay

    workspace, camera = studio.workspace, studio.camera
    plan = lmd_gis.solve(lmd_gis.load(bundled("data", "demo")), iterations=200_000, threads=1)
    studio.document.open(OpenDay("Helsinki demo"), plan.project, plan)
    studio.settle()
    camera.point_out((24.9445, 60.1674))
    camera.beacon = None
    camera.set_view(camera.view.zoomed(camera.view.meters_per_pixel / 1.5))
    studio.take("window")

    studio.session.set_theme(DARK)
    workspace.right.setCurrentWidget(workspace.inspector)
    legs = {row: about_order(studio.session.derived.solved, row).leg for row in range(len(plan.orders))}
    detours = [row for row, leg in legs.items() if leg and leg.shortcut and "one-way" in leg.text]
    row = max(detours, key=lambda row: min(legs[row].shortcut.length, 0.002) / legs[row].driven.length)
    studio.document.select(ORDERS, [row])
    camera.set_view(camera.view.fitted(to_world(legs[row].driven.coords), padding=120))
    studio.take("detour")


def main():
    os.environ["LMD_GIS_STATE"] = tempfile.mkdtemp()
    application(with_window=False)
    studio = Studio()
    the_guides_days(studio)
    the_demo(studio)
    studio.window.close()


if __name__ == "__main__":
    main()
