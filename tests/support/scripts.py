"""Running a script in an interpreter of its own, for what is decided at import or kept between runs."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

ROOT = Path(__file__).parents[2]


def run_script(folder, source, **variables):
    """Runs it as a file in `folder`, with a cache there, and returns the finished process."""
    script = folder / "script.py"
    script.write_text(textwrap.dedent(source), "utf-8")
    own = {"PYTHONPATH": str(ROOT), "LMD_GIS_CACHE": str(folder / "cache"), "LMD_GIS_CHECKED": "0"}
    environment = os.environ | own | {"PYTHONDONTWRITEBYTECODE": "1"} | variables
    return subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True, check=False)


def output_of(folder, source, **variables):
    finished = run_script(folder, source, **variables)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.strip()
