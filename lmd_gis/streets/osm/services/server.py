"""Asking a shared server as its operators want it: under our name, and not again before it says so."""

import hashlib
import math
import time
from contextlib import suppress
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import Any

import requests

from lmd_gis import __version__
from lmd_gis.progress import Progress
from lmd_gis.streets.osm.errors import DownloadError
from lmd_gis.streets.osm.services import WAITING
from lmd_gis.streets.osm.services.urls import host_of, page_url

_TOO_MANY, _OVERLOADED, _BLOCKED = 429, (502, 503, 504), (403, 406)
_TRIES = 3
# Overpass's operators block whoever comes back sooner after a 429.
_LEAST_PAUSE = 30
# For an overloaded server that names no time.
_USUAL_PAUSE = 10
# Nobody sits through more, and a script would seem to hang. The error says when to come back instead.
_LONGEST_PAUSE = 15 * 60
# A little more than a query may run, to hear the server say that it gave up.
_ANSWER_SECONDS = 200


class NoSuchPage(DownloadError):
    """HTTP 404."""


class Server:
    """`folder` remembers a pause, so that cancelling and starting again does not cut it short."""

    policy = ""
    instead = ""  # what a user who is blocked can do

    def __init__(self, url: str, folder: Path, progress: Progress) -> None:
        self.url, self.host, self.progress = url, host_of(url), progress
        self.session = requests.Session()
        self.session.headers["User-Agent"] = self.session.headers["Referer"] = f"lmd-gis/{__version__}"
        self._pause_file = folder / f"pause-{hashlib.sha256(self.host.encode()).hexdigest()[:16]}"
        self._not_before = 0.0
        with suppress(OSError, ValueError):
            self._not_before = float(self._pause_file.read_text("ascii"))

    def seconds_to_slot(self) -> float:
        """What the server says elsewhere about when it will answer again."""
        return 0

    def ask(self, method: str, page: str, stage: str, fraction: float | None, **arguments: Any) -> bytes:
        for _ in range(_TRIES):
            self._wait(fraction)
            self.progress.report(stage, fraction)
            response = self._send(method, page, arguments)
            if response.status_code not in (_TOO_MANY, *_OVERLOADED):
                return self._content(response)
            self._note_pause(response)
        raise DownloadError(
            f"{self.host} is busy (HTTP {response.status_code}). Try again later, or use another server."
        )

    def _send(self, method: str, page: str, arguments: dict[str, Any]) -> requests.Response:
        try:
            return self.session.request(method, page_url(self.url, page), timeout=_ANSWER_SECONDS, **arguments)
        except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
            raise DownloadError(f"{self.host} sent a partial answer: the connection broke. Try again.") from None
        except requests.RequestException:
            message = f"{self.host} is out of reach. Check the connection and the server's address."
            raise DownloadError(message) from None

    def _content(self, response: requests.Response) -> bytes:
        status = response.status_code
        if status in _BLOCKED:
            raise DownloadError(
                f"{self.host} has blocked this program or your network (HTTP {status}), so trying again will not help. "
                f"{self.instead} The public server's usage policy is at {self.policy}"
            )
        if not response.ok:
            remedy = "Try again later, or use another server." if status >= 500 else "Check its address."
            error = NoSuchPage if status == 404 else DownloadError
            raise error(f"{self.host} refused the request (HTTP {status} {response.reason}). {remedy}")
        return response.content

    def _note_pause(self, response: requests.Response) -> None:
        pause = _retry_after(response)
        if response.status_code == _TOO_MANY:
            pause = max(_LEAST_PAUSE, pause or 0, self.seconds_to_slot())
        self._not_before = time.time() + (_USUAL_PAUSE if pause is None else pause)
        with suppress(OSError):
            self._pause_file.parent.mkdir(parents=True, exist_ok=True)
            self._pause_file.write_text(repr(self._not_before), "ascii")

    def _wait(self, fraction: float | None) -> None:
        while (left := self._not_before - time.time()) > 0:
            if left > _LONGEST_PAUSE:
                raise DownloadError(
                    f"{self.host} is busy, and asks not to be called for another {math.ceil(left / 60):,} minutes. "
                    "Try again then, or use another server."
                )
            self.progress.report(f"{WAITING} {math.ceil(left)} s, because {self.host} is busy", fraction)
            time.sleep(min(1, left))


def _retry_after(response: requests.Response) -> float | None:
    """The header holds seconds or a date. A date is taken on the server's own clock, since ours may be off."""
    stated = response.headers.get("Retry-After", "").strip()
    if stated.isdecimal():
        return int(stated)
    then = _instant(stated)
    return None if then is None else max(0, then - (_instant(response.headers.get("Date", "")) or time.time()))


def _instant(text: str) -> float | None:
    try:
        moment = parsedate_to_datetime(text)
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
