"""Save, Save As, and the question about unsaved changes."""

from functools import partial
from pathlib import Path
from typing import cast

from qtpy.QtCore import QObject, Signal
from qtpy.QtGui import QGuiApplication

from lmd_gis.formats import project_file
from lmd_gis.gui.choosing import Chooser
from lmd_gis.gui.files.stages import as_stage, failure_text
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.background import Background, Needs, Request
from lmd_gis.gui.session.notices import Notice
from lmd_gis.gui.session.version import OpenDay, Version
from lmd_gis.gui.widgets import ask
from lmd_gis.progress import Progress


class Saving(QObject):
    saved = Signal()
    reopening_wanted = Signal(object)  # with the path

    def __init__(self, session: Session, background: Background, chooser: Chooser) -> None:
        super().__init__(background)
        self.session, self.document = session, session.document
        self.background, self.chooser = background, chooser
        self._failures: list[Notice] = []
        self._of_other_edits: list[Notice] = []
        session.solving.running_changed.connect(self._look_for_other_edits)
        session.document.opened.connect(self._look_for_other_edits)
        cast(QGuiApplication, QGuiApplication.instance()).applicationStateChanged.connect(self._look_for_other_edits)

    def _look_for_other_edits(self, *_: object) -> None:
        if path := self.document.day.path:
            tell = partial(self._tell_of_other_edits, path)
            self.background.submit(
                Request(
                    self.document.version,
                    Needs.SAME_DAY,
                    lambda _: project_file.stored_tables_digest(path),
                    tell,
                    topic="other edits",
                )
            )
        else:
            self.session.notices.dismiss(*self._of_other_edits)

    def _tell_of_other_edits(self, path: Path, digest: bytes | None) -> None:
        day, notices = self.document.day, self.session.notices
        notices.dismiss(*self._of_other_edits)
        if day.path == path and _tells_of_other_edits(digest, day):
            text = f"Another program has edited {path.name}. This window plans without that until you open it again."
            again = "Open it again", partial(self.reopening_wanted.emit, path)
            self._of_other_edits = [notices.report_loss(text, "warning", again)]

    def may_discard(self) -> bool:
        """Ask about unsaved changes, and save them if wanted. A save counts only once it has ended well."""
        self.session.hand_edits.finish()
        self._finish_saves()
        if not self.document.is_modified:
            return True
        answer = ask(self.chooser.window, f"Save the changes to {self.document.day.title}?", "Save", "Discard")
        if answer == "Save" and self.save():
            self._finish_saves()
            return not self.document.is_modified
        return answer == "Discard"

    def save(self, elsewhere: bool = False) -> bool:
        """Whether a save was begun."""
        asked_in = self.document.version
        day = asked_in.day
        path = _file_of(day)
        if path and not elsewhere and _tells_of_other_edits(project_file.stored_tables_digest(path), day):
            question = f"Another program has edited the tables of {path.name}. Saving over it would lose those edits."
            if (answer := ask(self.chooser.window, question, "Save under another name…", "Save over it")) is None:
                return False
            elsewhere = answer != "Save over it"
        if (path is None or elsewhere) and (path := self._choose_path(day)) is None:
            return False
        self.session.hand_edits.finish()
        # A day that was being opened may have arrived by now.
        self._write(self.document.version if self.document.day is day else asked_in, path)
        return True

    def _finish_saves(self) -> None:
        self.background.lane.wait_until(lambda: not self.document.day.saving_to)

    def _choose_path(self, day: OpenDay) -> Path | None:
        path = self.chooser.file_to_write("Save the project", "Project (*.gpkg)", f"{day.title}.gpkg")
        if path is None or path.suffix.lower() == project_file.SUFFIX:
            return path
        # The dialog has asked about replacing only the name as it was typed.
        path = path.with_name(path.name + project_file.SUFFIX)
        is_kept = path.exists() and not ask(self.chooser.window, f"{path.name} exists. Replace it?", "Replace")
        return None if is_kept else path

    def _write(self, version: Version, path: Path) -> None:
        day, stage, former = version.day, f"Saving {path.name}", _file_of(version.day)
        project = self.session.derived.with_streets(version)

        def write() -> bytes | None:
            whole = project
            if project.streets is None and project.settings.streets and Path(project.settings.streets).is_file():
                whole = project.replace(streets=self.session.planner.stages.streets(project, Progress()))
            project_file.write_project(path, whole, version.plan, former, by_hand=True)
            return project_file.stored_tables_digest(path)

        def fail(error: BaseException) -> None:
            day.saving_to.remove(path)
            elsewhere = "Save as…", partial(self.save, elsewhere=True)
            self._failures.append(self.session.notices.report_loss(failure_text(stage, error), "error", elsewhere))

        day.saving_to.append(path)
        self.background.submit(
            Request(version, Needs.NOTHING, as_stage(stage, write), partial(self._mark_saved, version, path), fail)
        )

    def _mark_saved(self, version: Version, path: Path, file_digest: bytes | None) -> None:
        day, present = version.day, self.document.day
        day.saving_to.remove(path)
        day.saved, day.path, day.title, day.file_digest = version, path, path.stem, file_digest
        if present is day:
            self.session.notices.dismiss(*self._failures, *self._of_other_edits)
            self._failures.clear()
        elif present.path and present.path.resolve() == path.resolve():
            # The open day was read from this file, which now holds another.
            present.saved = present.path = None
        self.chooser.remember(path)
        self.saved.emit()


def _tells_of_other_edits(digest: bytes | None, day: OpenDay) -> bool:
    return not day.saving_to and day.file_digest is not None and digest not in (None, day.file_digest)


def _file_of(day: OpenDay) -> Path | None:
    """After Save As the day belongs in the new file, even while that is still being written."""
    return day.saving_to[-1] if day.saving_to else day.path
