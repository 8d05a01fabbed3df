"""How long a start takes, as a whole process: with nothing compiled, for a solve of two orders, and for the window."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from lmd_gis.folders import bundled

_UNTIL_PAINTED = """
import os
from lmd_gis.cli import main
from lmd_gis.gui.start import StartScreen
StartScreen.paintEvent = lambda *_: os._exit(0)
main([])
"""
_UNTIL_ROUTES = """
import multiprocessing
import os
from lmd_gis.cli import main
from lmd_gis.gui.map.canvas import Canvas

def paint(canvas, event, paint=Canvas.paintEvent):
    paint(canvas, event)
    if canvas.layers.scene.stops:
        for child in multiprocessing.active_children():
            child.kill()
        os._exit(0)

Canvas.paintEvent = paint
main(["demo"])
"""


def timed(folder: Path, *words: object) -> tuple[float, str]:
    """The seconds of one run of Python, and what it said on standard error."""
    own_folders = {"LMD_GIS_CACHE": str(folder / "cache"), "LMD_GIS_STATE": str(folder / "state")}
    began = perf_counter()
    run = subprocess.run(
        [sys.executable, *map(str, words)], env=os.environ | own_folders, capture_output=True, check=True
    )
    return perf_counter() - began, run.stderr.decode(errors="replace").strip()


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file in ("settings.toml", "Helsinki.osm.pbf"):
            shutil.copy(bundled("data", "demo", file), folder)
        (folder / "Orders.csv").write_text("Name,Longitude,Latitude\nA,24.945,60.168\nB,24.950,60.172\n", "utf-8")
        (folder / "Routes.csv").write_text("Name\nVan\n", "utf-8")
        seconds = timed(folder / "fresh", "-c", _UNTIL_ROUTES)[0]
        print(f"From the first start to the demo's first routes, with an empty cache: {seconds:.1f} s")
        solve = ("-m", "lmd_gis", "solve", folder, "--out", folder / "plan")
        seconds, said = timed(folder, *solve)
        print(f'The first solve, with an empty cache: {seconds:.1f} s, saying "{said.splitlines()[0]}"')
        print(f"Two orders, median of 5: {median(timed(folder, *solve)[0] for _ in range(5)):.2f} s")
        print(f"The window, median of 5: {median(timed(folder, '-c', _UNTIL_PAINTED)[0] for _ in range(5)):.2f} s")


if __name__ == "__main__":
    main()
