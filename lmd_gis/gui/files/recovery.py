"""Autosaving unsaved work, and finding it again after a crash."""

import contextlib
import json
import uuid
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from qtpy.QtCore import QLockFile, QObject, QTimer

from lmd_gis.folders import state_folder
from lmd_gis.formats.project_file import write_project
from lmd_gis.gui.session.background import Background, Needs, Request
from lmd_gis.gui.session.derived import Derived
from lmd_gis.gui.session.document import UNTITLED
from lmd_gis.gui.session.version import Version

# A crash costs no more than a few edits, and a large day is not written out after each.
_AFTER_MILLISECONDS = 20_000


class Orphan(NamedTuple):
    """The autosave of a window that is gone."""

    file: Path
    title: str
    path: Path | None
    saved_at: datetime


def _folder() -> Path:
    return state_folder() / "autosave"


def _lock(file: Path) -> QLockFile:
    lock = QLockFile(str(file.with_suffix(".lock")))
    # Only the death of its process makes a lock stale, never its age.
    lock.setStaleLockTime(0)
    return lock


def discard(file: Path) -> None:
    for each in (file, file.with_suffix(".json")):
        with contextlib.suppress(OSError):
            each.unlink()


def orphans() -> list[Orphan]:
    found = []
    for file in _folder().glob("*.gpkg"):
        lock = _lock(file)
        if lock.tryLock(0):
            lock.unlock()
            try:
                note = json.loads(file.with_suffix(".json").read_text("utf-8"))
            except (OSError, ValueError):
                note = {}
            path = Path(note["path"]) if note.get("path") else None
            found.append(Orphan(file, note.get("title", UNTITLED), path, datetime.fromtimestamp(file.stat().st_mtime)))
    return sorted(found, key=lambda orphan: orphan.saved_at, reverse=True)


class Autosave(QObject):
    def __init__(self, derived: Derived, background: Background) -> None:
        super().__init__(background)
        self.derived, self.background, self.document = derived, background, background.document
        self.file = _folder() / f"{uuid.uuid4().hex}.gpkg"
        self._lock = _lock(self.file)
        self._written: Version | None = None
        self._timer = QTimer(self, singleShot=True, interval=_AFTER_MILLISECONDS)
        self._timer.timeout.connect(self.now)
        self.document.changed.connect(lambda: self._timer.isActive() or self._timer.start())

    def now(self, replacing: Path | None = None) -> None:
        """`replacing` is a recovered autosave, which goes once this one holds its work."""
        version = self.document.version
        if not self.document.is_modified:
            self.clear()
        elif version is not self._written:
            self._written = version
            project = self.derived.with_streets(version)
            note = {"title": version.day.title, "path": str(version.day.path or "")}

            def write(_: object) -> None:
                self.file.parent.mkdir(parents=True, exist_ok=True)
                self._lock.tryLock(0)
                write_project(self.file, project, version.plan, draws_streets=False)
                self.file.with_suffix(".json").write_text(json.dumps(note), "utf-8")
                if replacing:
                    discard(replacing)

            self.background.submit(Request(version, Needs.NOTHING, write, lambda _: None, self._fail))

    def clear(self) -> None:
        self._written = None
        self.background.submit(
            Request(self.document.version, Needs.NOTHING, lambda _: discard(self.file), lambda _: None)
        )

    def _fail(self, error: BaseException) -> None:
        self._written = None
        self.background.notices.say(f"Autosave failed: {error}", "warning")

    def close(self) -> None:
        """After the lane has ended."""
        self._timer.stop()
        discard(self.file)
        self._lock.unlock()
