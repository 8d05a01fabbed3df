"""Writing files for drivers and for other programs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from qtpy.QtCore import QUrl
from qtpy.QtGui import QDesktopServices
from qtpy.QtPrintSupport import QPrinter

from lmd_gis.drawing.sheets.pages import Page
from lmd_gis.drawing.sheets.printing import destination_of, print_pages
from lmd_gis.formats.writers.output_folder import noting_edited
from lmd_gis.gui.choosing import Chooser
from lmd_gis.gui.dialogs.exporting import ExportDialog, Exported, LayOut
from lmd_gis.gui.files.stages import as_stage, failure_text
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.background import Background, Needs, Request, Result
from lmd_gis.gui.session.version import Version
from lmd_gis.model.problems import counted, listed


class Exporting:
    def __init__(self, session: Session, background: Background, chooser: Chooser) -> None:
        self.session, self.document, self.notices = session, session.document, session.notices
        self.background, self.chooser = background, chooser

    def export(self, kind: str) -> None:
        self.session.hand_edits.finish()
        day, errands = self.document.day, _Errands(self, self.document.version)
        home = day.path.parent if day.path else self.chooser.last_folder
        ExportDialog(self.chooser.window, self.session, kind, home / f"{day.title} export", errands).open()

    def write_template(self) -> None:
        from lmd_gis.formats.writers.templates import write_template

        if path := self.chooser.file_to_write("Blank tables", "Workbook (*.xlsx);;GeoPackage (*.gpkg)", "Day.xlsx"):
            work = partial(write_template, path)
            self.write(
                self.document.version, "Writing the template", work, lambda _: self.notices.say(f"Wrote {path}.")
            )

    def write(
        self,
        origin: Version,
        stage: str,
        work: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[str], None] | None = None,
    ) -> None:
        def fail(error: BaseException) -> None:
            if failed:
                failed(failure_text(stage, error))
            else:
                self.notices.report_loss(failure_text(stage, error), "error")

        self.background.submit(Request(origin, Needs.NOTHING, as_stage(stage, work), done, fail))


class _Errands:
    """Those of one export dialog, on the version that it was opened with."""

    def __init__(self, exporting: Exporting, origin: Version) -> None:
        self.write, self.origin = exporting.write, origin
        self.document, self.notices = exporting.document, exporting.notices

    def export(self, work: Callable[[], Exported], folder: Path) -> None:
        def write() -> Exported:
            with noting_edited(folder) as notes:
                exported = work()
            return exported._replace(warnings=[*notes, *exported.warnings])

        self.write(self.origin, "Exporting", write, partial(self._report_files, folder))

    def preview(self, work: LayOut, done: Callable[[list[Page]], None], failed: Callable[[str], None]) -> None:
        self.write(self.origin, "Drawing the sheets", work, done, failed)

    def print(self, work: LayOut, printer: QPrinter) -> None:
        def report(count: int) -> None:
            self._say(f"Sent {counted(count, 'page')} to {destination_of(printer)}.")

        self.write(self.origin, "Printing", lambda: print_pages(work(), printer), report)

    def _report_files(self, folder: Path, exported: Exported) -> None:
        names = exported.names
        if exported.warnings:
            self.notices.report_loss(" ".join(map(str, exported.warnings)))
        target = QUrl.fromLocalFile(str(folder.resolve() / names[0] if len(names) == 1 else folder.resolve()))
        self._say(f"Wrote {listed(names, most=3)} to {folder}.", ("Open", lambda: QDesktopServices.openUrl(target)))

    def _say(self, text: str, *actions: tuple[str, Callable[[], object]]) -> None:
        is_behind = self.origin is not self.document.version
        if self.origin.day is not self.document.day:
            text += f" That is the plan of {self.origin.day.title}, not of this day."
        elif is_behind:
            text += " The changes that you made meanwhile are not in it."
        self.notices.say(text, "warning" if is_behind else "info", *actions)
