"""Running the lmd-gis command as a process of its own."""

from __future__ import annotations

import json
import os
import queue
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO, Any

from qgis.core import QgsProcessingException, QgsSettings

COMMAND_SETTING = "LMD_GIS_COMMAND"
# QGIS points these at its own Python and libraries, which would break ours.
_QGIS_VARIABLES = ("PYTHON", "QT_", "GDAL_", "PROJ_", "OGR_", "GEOS_", "DYLD_")
_NO_CONSOLE = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_POLL_SECONDS = 0.1
# Long enough for the window to say that it cannot open.
_STARTING_SECONDS = 4
# The share of QGIS's one bar that each stage gets, by its first words. The others are short or tell no fraction.
_SHARES = {"Measuring": (5, 15), "Planning routes": (15, 98)}


def _command() -> list[str]:
    """The user's choice, else the one that wrote the plugin, else one that is installed here."""
    if chosen := QgsSettings().value(f"Processing/Configuration/{COMMAND_SETTING}", ""):
        return [chosen]
    noted = Path(__file__).with_name("command.json")
    words = json.loads(noted.read_text("utf-8")) if noted.is_file() else []
    if words and Path(words[0]).is_file():
        return words
    if found := shutil.which("lmd-gis") or shutil.which("lmd-gis", path=str(Path.home() / ".local" / "bin")):
        return [found]
    raise QgsProcessingException(
        "The lmd-gis program was not found. Run `lmd-gis qgis --install` again, or name the program under "
        "Settings > Options > Processing > Providers > lmd-gis."
    )


def _start(arguments: list[str], output: Any, **options: Any) -> subprocess.Popen:
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith(_QGIS_VARIABLES)}
    words = [*_command(), *arguments]
    try:
        return subprocess.Popen(
            words,
            env={**environment, "PYTHONUTF8": "1"},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
            creationflags=_NO_CONSOLE,
            **options,
        )
    except OSError as error:
        raise QgsProcessingException(f"{words[0]} could not be started: {error.strerror or error}.") from None


def _pass_lines(stream: IO[bytes], lines: queue.Queue) -> None:
    with stream:
        for line in stream:
            lines.put(line.decode("utf-8", "replace").rstrip())
    lines.put(None)


def _show_progress(text: str, feedback: Any, stages: set[str]) -> None:
    fraction, _, stage = text.partition(" ")
    if stage not in stages:
        stages.add(stage)
        feedback.setProgressText(stage)
    for words, (low, high) in _SHARES.items():
        if stage.startswith(words) and fraction != "-":
            feedback.setProgress(low + (high - low) * float(fraction))


def run(arguments: list[str], feedback: Any, warnings: list[str]) -> bool:
    """Passes on its progress and messages, and adds to `warnings`. False if it was cancelled; its errors are raised."""
    process = _start([*arguments, "--progress"], subprocess.PIPE)
    lines: queue.Queue = queue.Queue()
    threading.Thread(target=_pass_lines, args=(process.stdout, lines), daemon=True).start()
    errors: list[str] = []
    stages: set[str] = set()
    try:
        while not feedback.isCanceled():
            try:
                line = lines.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if line is None:
                if process.wait():
                    said = "\n".join(errors) or f"lmd-gis ended with exit code {process.returncode}. See the log."
                    raise QgsProcessingException(said)
                return True
            kind, _, text = line.partition(": ")
            if kind == "progress":
                _show_progress(text, feedback, stages)
            elif kind == "error":
                errors.append(text)
            elif kind == "warning":
                feedback.pushWarning(text)
                warnings.append(text)
            else:
                # The place that it names is only a temporary one.
                feedback.pushInfo(line.partition(" Written to ")[0])
        feedback.pushInfo("Cancelled.")
        return False
    finally:
        process.kill()
        process.wait()


def open_window(arguments: list[str], log: Path) -> None:
    """The window outlives QGIS."""
    with log.open("wb") as output:
        process = _start(arguments, output, start_new_session=sys.platform != "win32")
    try:
        if process.wait(_STARTING_SECONDS):
            raise QgsProcessingException(log.read_text("utf-8", "replace").strip() or "The window did not open.")
    except subprocess.TimeoutExpired:
        threading.Thread(target=process.wait, daemon=True).start()
