"""Downloading an area's streets. Nothing here runs unless the user asks for it.

OSMnx changes settings for its whole process and cannot be interrupted, so it runs in a child: see `fetching`.
"""

import contextlib
import hashlib
import json
import os
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

from lmd_gis.model.problems import InputError
from lmd_gis.progress import Progress
from lmd_gis.streets.cache import cached_bytes
from lmd_gis.streets.geometry import Bounds

OVERPASS_URL = "https://overpass-api.de/api"
NOMINATIM_URL = "https://nominatim.openstreetmap.org"
NOMINATIM_POLICY = "https://operations.osmfoundation.org/policies/nominatim/"
MOST_SQUARE_KILOMETERS = 5000
_CACHE_SECONDS = 7 * 86_400


class DownloadError(OSError):
    """A server was busy, out of reach, or sent less than was asked."""


@dataclass(frozen=True)
class Request:
    area: str | Bounds
    overpass_url: str | None = None
    nominatim_url: str | None = None


def download_pbf(request: Request, progress: Progress) -> bytes:
    """Raises `InputError` for an area that cannot be had, and `DownloadError` for a server's failing."""
    request = Request(
        request.area if isinstance(request.area, str) else _checked(request.area),
        request.overpass_url or OVERPASS_URL,
        request.nominatim_url or NOMINATIM_URL,
    )
    text = json.dumps(asdict(request))
    return cached_bytes(
        "downloads", hashlib.sha256(text.encode()).hexdigest()[:32], lambda: _fetch(text, progress), _CACHE_SECONDS
    )


def _checked(bounds: Bounds) -> Bounds:
    west, south, east, north = map(float, bounds)
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise InputError(
            f"{west:g}, {south:g}, {east:g}, {north:g} is no area. Give west, south, east and north in degrees."
        )
    return west, south, east, north


def _fetch(request: str, progress: Progress) -> bytes:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "request.json").write_text(request, "utf-8")
        search_path = os.pathsep.join(filter(None, (str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH"))))
        with (folder / "log.txt").open("wb") as log:
            child = subprocess.Popen(
                [sys.executable, "-m", "lmd_gis.streets.fetching"],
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
        if child.returncode or "failure" in event:
            log_text = (folder / "log.txt").read_text("utf-8", "replace").strip().splitlines()
            raise DownloadError(event.get("failure") or f"The download ended unexpectedly: {''.join(log_text[-1:])}")
        return (folder / "streets.osm.pbf").read_bytes()


def _last_event(folder: Path) -> dict:
    try:
        return json.loads((folder / "events.jsonl").read_text("utf-8").rsplit("\n", 2)[-2])
    except (OSError, ValueError, IndexError):
        return {}
