"""Downloading an area's streets. Nothing here runs unless the user asks for it.

A request cannot be interrupted, and reading a large answer holds Python's lock, so both run in a child process.
"""

import contextlib
import hashlib
import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from lmd_gis.folders import cache_folder
from lmd_gis.model.problems import InputError
from lmd_gis.process_exit import why_it_ended
from lmd_gis.progress import Progress
from lmd_gis.streets.cache import cached_bytes, code_version
from lmd_gis.streets.geometry import Bounds
from lmd_gis.streets.osm.errors import DownloadError
from lmd_gis.streets.osm.services import urls
from lmd_gis.streets.osm.services.areas import Place, kilometers_across

# A large city with its suburbs. More would abuse a public server, and a regional file is the better source.
_MOST_SQUARE_KILOMETERS = 5000
# Spares the servers while a day is tried again and again, yet picks up a mapper's correction within a week.
_CACHE_SECONDS = 7 * 86_400
# The older the parts, the likelier that a street on their seam has been edited since.
_PARTS_SECONDS = 86_400


def find_places(name: str, nominatim_url: str | None, progress: Progress) -> list[Place]:
    """One or more, the likeliest first. Raises as `download_pbf` does."""
    if not name.strip():
        raise InputError("Give the name of a town or district.")
    request = {"name": name.strip(), "url": urls.nominatim_url(nominatim_url)}
    answer = cached_bytes("places", _key(request), lambda: _fetch(request, progress), _CACHE_SECONDS)
    return [Place(found, tuple(bounds)) for found, bounds in json.loads(answer)]


def download_pbf(area: Place | Bounds, overpass_url: str | None, progress: Progress) -> bytes:
    """Raises `InputError` for an area that cannot be had, and `DownloadError` for a server's failing."""
    request = {"bounds": _checked(area), "url": urls.overpass_url(overpass_url)}
    return cached_bytes("downloads", _key(request), lambda: _fetch(request, progress), _CACHE_SECONDS)


def _key(request: dict[str, Any]) -> str:
    return hashlib.sha256(f"{json.dumps(request)} {code_version()}".encode()).hexdigest()[:32]


def _checked(area: Place | Bounds) -> Bounds:
    west, south, east, north = map(float, area.bounds if isinstance(area, Place) else area)
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise InputError(
            f"{west:g}, {south:g}, {east:g}, {north:g} is no area. Give west, south, east and north in degrees."
        )
    size = math.prod(kilometers_across((west, south, east, north)))
    if size > _MOST_SQUARE_KILOMETERS:
        raise InputError(
            f"The area{f' of {area.name}' if isinstance(area, Place) else ''} is {size:,.0f} km², and a download is "
            f"limited to {_MOST_SQUARE_KILOMETERS:,}. Choose a smaller one, or get a regional .osm.pbf file."
        )
    return west, south, east, north


def _fetch(request: dict[str, Any], progress: Progress) -> bytes:
    """The parts that arrive are kept until the download has ended in a way that a second try would not change."""
    kept, key = cache_folder("unfinished-downloads").resolve(), _key(request)
    _forget_old_parts(kept)
    try:
        answer = _ask_child(request | {"kept": str(kept), "key": key}, progress)
    except InputError:
        shutil.rmtree(kept / key, ignore_errors=True)
        raise
    shutil.rmtree(kept / key, ignore_errors=True)
    return answer


def _forget_old_parts(kept: Path) -> None:
    # The files of a folder come before it. Removing one that is not empty fails, and leaves it.
    for path in [*kept.glob("*/*"), *kept.glob("*")]:
        with contextlib.suppress(OSError):
            if time.time() - path.stat().st_mtime > _PARTS_SECONDS:
                path.rmdir() if path.is_dir() else path.unlink()


def _ask_child(request: dict[str, Any], progress: Progress) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "request.json").write_text(json.dumps(request), "utf-8")
        search_path = os.pathsep.join(filter(None, (str(Path(__file__).parents[3]), os.environ.get("PYTHONPATH"))))
        with (folder / "log.txt").open("wb") as log:
            child = subprocess.Popen(
                [sys.executable, "-m", "lmd_gis.streets.osm.download_process"],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": search_path},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        try:
            while child.poll() is None:
                stage, fraction = _last_event(folder).get("progress", ("Starting the download", None))
                progress.report(stage, fraction)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(0.1)
        finally:
            child.kill()
            child.wait()
        event = _last_event(folder)
        if "bad_input" in event:
            raise InputError(event["bad_input"])
        if "failure" in event:
            raise DownloadError(event["failure"])
        if child.returncode:
            log_lines = (folder / "log.txt").read_text("utf-8", "replace").strip().splitlines()
            last_words = f" Its last words: {log_lines[-1][:200]}" if log_lines and child.returncode > 0 else ""
            raise DownloadError(f"The download did not finish. {why_it_ended(child.returncode)}{last_words}")
        return (folder / "answer").read_bytes()


def _last_event(folder: Path) -> dict:
    try:
        return json.loads((folder / "events.jsonl").read_text("utf-8").rsplit("\n", 2)[-2])
    except (OSError, ValueError, IndexError):
        return {}
