"""Writing files for drivers and for other programs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from qtpy.QtCore import QUrl
from qtpy.QtGui import QDesktopServices

from lmd_gis.gui.choosing import Chooser
from lmd_gis.gui.dialogs.exporting import ExportDialog, Exported
from lmd_gis.gui.files.stages import as_stage, failure_text
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.background import Background, Needs, Request, Result
from lmd_gis.gui.session.version import Version
from lmd_gis.model.problems import listed


class Exporting:
    def __init__(self, session: Session, background: Background, chooser: Chooser) -> None:
        self.session, self.document, self.notices = session, session.document, session.notices
        self.background, self.chooser = background, chooser

    def export(self, kind: str) -> None:
        self.session.hand_edits.finish()
        day, origin = self.document.day, self.document.version

        def run(work: Callable[[], Exported], folder: Path) -> None:
            self._write(origin, "Exporting", work, partial(self._report, origin, folder))

        home = day.path.parent if day.path else self.chooser.last_folder
        ExportDialog(self.chooser.window, self.session, kind, home / f"{day.title} export", run).open()

    def write_template(self) -> None:
        from lmd_gis.formats.writers.templates import write_template

        if path := self.chooser.file_to_write("Blank tables", "Workbook (*.xlsx);;GeoPackage (*.gpkg)", "Day.xlsx"):
            work = partial(write_template, path)
            self._write(
                self.document.version, "Writing the template", work, lambda _: self.notices.say(f"Wrote {path}.")
            )

    def _write(self, origin: Version, stage: str, work: Callable[[], Result], done: Callable[[Result], object]) -> None:
        def fail(error: BaseException) -> None:
            self.notices.report_loss(failure_text(stage, error), "error")

        self.background.submit(Request(origin, Needs.NOTHING, as_stage(stage, work), done, fail))

    def _report(self, origin: Version, folder: Path, exported: Exported) -> None:
        names = exported.names
        if exported.warnings:
            self.notices.report_loss(" ".join(map(str, exported.warnings)))
        text, is_behind = f"Wrote {listed(names, most=3)} to {folder}.", origin is not self.document.version
        if origin.day is not self.document.day:
            text += f" That is the plan of {origin.day.title}, not of this day."
        elif is_behind:
            text += " The changes that you made meanwhile are not in it."
        target = QUrl.fromLocalFile(str(folder.resolve() / names[0] if len(names) == 1 else folder.resolve()))
        self.notices.say(text, "warning" if is_behind else "info", ("Open", lambda: QDesktopServices.openUrl(target)))
