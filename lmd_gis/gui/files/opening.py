"""Putting another day in the place of the open one."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from lmd_gis.folders import bundled
from lmd_gis.formats import project_file
from lmd_gis.formats.readers.whole_day import read_input
from lmd_gis.gui.files.recovery import Autosave, Orphan
from lmd_gis.gui.files.saving import Saving
from lmd_gis.gui.files.stages import as_stage, failure_text
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.background import Needs, Request
from lmd_gis.gui.session.document import UNTITLED, new_project
from lmd_gis.gui.session.version import OpenDay
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import raise_errors
from lmd_gis.model.project import Project

_TOPIC = "open"


class _Found(NamedTuple):
    day: OpenDay
    project: Project
    plan: Plan | None = None
    is_saved: bool = True


def read_day(path: Path) -> Project:
    project = read_input(path)
    # Bad values can be mended in the window. A row that was never read cannot.
    raise_errors(note for note in project._notes if note.table != "Settings")
    return project


class Opening:
    def __init__(self, session: Session, saving: Saving, autosave: Autosave) -> None:
        self.session, self.document = session, session.document
        self.saving, self.autosave = saving, autosave
        self.background, self.chooser = saving.background, saving.chooser

    def may_close(self) -> bool:
        """Whether the open day may go. The wish for another day takes the place of any earlier one."""
        self.background.cancel(_TOPIC)
        return self.saving.may_discard()

    def new(self) -> None:
        if self.may_close():
            self._show(_Found(OpenDay(UNTITLED), new_project()))

    def replace_with(self, day: OpenDay, project: Project) -> bool:
        """With a day that is not saved yet. False if the user keeps the open one."""
        if may_go := self.may_close():
            self._show(_Found(day, project, is_saved=False))
        return may_go

    def open_demo(self) -> None:
        def read() -> _Found:
            return _Found(OpenDay("Helsinki demo"), read_input(bundled("data", "demo")))

        self._open("the demo", read, self.session.solving.solve)

    def open_day(self, path: Path, then: Callable[[], object] = lambda: None) -> None:
        """A project file, or the tables of a whole day."""

        def read() -> _Found:
            title = path.resolve().stem
            if project_file.is_project_file(path):
                day = OpenDay(title, path, file_digest=project_file.stored_tables_digest(path))
                return _Found(day, *project_file.read_project(path))
            return _Found(OpenDay(title), read_day(path))

        def opened() -> None:
            self.chooser.remember(path)
            then()

        self._open(path.name, read, opened)

    def recover(self, orphan: Orphan) -> None:
        def read() -> _Found:
            return _Found(OpenDay(orphan.title, orphan.path), *project_file.read_project(orphan.file), is_saved=False)

        self._open(f"the unsaved work on {orphan.title}", read, lambda: self.autosave.now(replacing=orphan.file))

    def _open(self, name: str, read: Callable[[], _Found], then: Callable[[], object]) -> None:
        if not self.may_close():
            return
        stage = f"Opening {name}"

        def merge(found: _Found) -> None:
            self._show(found)
            then()

        # The user agreed to give up this version, and no later one.
        self.background.submit(
            Request(
                self.document.version,
                Needs.SAME_VERSION,
                as_stage(stage, read),
                merge,
                lambda error: self.session.notices.say(failure_text(stage, error), "error"),
                topic=_TOPIC,
                loss=f"{stage} was given up",
            )
        )

    def _show(self, found: _Found) -> None:
        self.document.open(*found)
        self.autosave.clear()
