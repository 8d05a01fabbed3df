"""How responsive the window is. Needs a display, or QT_QPA_PLATFORM=offscreen, and compiled kernels."""

import argparse
import os
import tempfile
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from statistics import median
from time import perf_counter

import shapely

from lmd_gis.drawing.qt_application import application


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("--seconds", type=float, default=5, help="of the solve")
    arguments = parser.parse_args()
    os.environ["LMD_GIS_STATE"] = tempfile.mkdtemp()
    app = application(with_window=True)
    from qtpy.QtCore import QEventLoop, QPointF, QTimer

    from lmd_gis.gui.window import Window, share_the_interpreter
    from lmd_gis.model.catalogue import POINT_BARRIERS

    window = Window()
    share_the_interpreter()
    window.show()
    session, canvas = window.session, window.workspace.canvas

    def wait(is_done: Callable[[], bool] = lambda: window.is_idle) -> float:
        """Run the event loop until then, and return the longest that it went without a turn, in ms."""
        loop = QEventLoop()
        timer = QTimer()
        turns = [perf_counter()]

        def tick() -> None:
            turns.append(perf_counter())
            if is_done():
                loop.quit()

        timer.timeout.connect(tick)
        timer.start(5)
        loop.exec()
        return 1000 * max(after - before for before, after in pairwise(turns))

    wait()
    window.files.adding.open(arguments.day)
    print(f"Longest block while loading: {wait():.0f} ms")
    session.solving.seconds = arguments.seconds
    session.solving.solve()
    print(f"Longest block while solving: {wait():.0f} ms")

    window.files.autosave.now()
    print(f"Longest block while autosaving: {wait():.0f} ms")

    frames = []
    for step in range(240):
        began, view = perf_counter(), canvas.camera.view
        canvas.camera.set_view(
            view.zoomed(1.05 if step < 160 else 0.9) if step % 2 else view.panned(QPointF(6, step % 7 - 3))
        )
        canvas.repaint()
        app.processEvents()
        frames.append(1000 * (perf_counter() - began))
        pause = QEventLoop()
        QTimer.singleShot(8, pause.quit)
        pause.exec()
    print(f"Pan or zoom frame: median {median(frames):.1f} ms, slowest {max(frames):.0f} ms")
    canvas.camera.zoom_to()
    began = perf_counter()
    wait()
    print(f"The whole day redrawn: {perf_counter() - began:.2f} s")

    stops, previews = list(session.derived.plan_view.stops.items()), []
    for index in range(40):
        _, rows = stops[index % len(stops)]
        target, others = stops[(index + 1) % len(stops)]
        began = perf_counter()
        session.hand_edits.preview([rows[index % len(rows)]], target, index % len(others))
        previews.append(1000 * (perf_counter() - began))
    print(f"A dragged order's preview: median {median(previews):.1f} ms, slowest {max(previews):.0f} ms")

    # The first barrier after installing also compiles two small kernels.
    for line in session.derived.plan_view.plan.routes.geometry.dropna().iloc[:4]:
        before, began = session.derived.plan_view.plan, perf_counter()
        window.document.add_named(POINT_BARRIERS, geometry=shapely.line_interpolate_point(line, 0.03, normalized=True))
        wait(lambda old=before: session.derived.plan_view.plan is not old and not canvas.renderer.is_busy)
        costs = " to ".join(f"{plan.summary['total_cost']:,.2f}" for plan in (before, session.derived.plan_view.plan))
        print(f"From a new barrier to routes redrawn around it: {perf_counter() - began:.2f} s (cost {costs})")
        wait()
    window.files.saving.may_discard = lambda: True
    window.close()


if __name__ == "__main__":
    main()
