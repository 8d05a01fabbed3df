"""Learning speeds from the fleet's GPS traces."""

from pathlib import Path

from qtpy.QtCore import Qt
from qtpy.QtGui import QDragEnterEvent, QDropEvent
from qtpy.QtWidgets import QAbstractItemView, QCheckBox, QDialogButtonBox, QListWidget, QProgressBar, QWidget

from lmd_gis.gui.choosing import Chooser
from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.dialogs.planned_against_real import PlannedAgainstReal, axis_step
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.background import Background, Needs, Request
from lmd_gis.gui.session.speed_switch import with_learned_speeds
from lmd_gis.gui.widgets import button, column, configured, label, row
from lmd_gis.gui.worker_lanes import Lane
from lmd_gis.learning.learned import Learned
from lmd_gis.learning.learner import learn_speeds
from lmd_gis.model.problems import InputError, Problem
from lmd_gis.planning.child_process import in_child
from lmd_gis.progress import Progress

SPEEDS_FILES = "Learned speeds (*.json);;All files (*)"
_TRACE_FILES = "Traces (*.gpx *.csv *.tsv *.txt *.gz *.xlsx);;All files (*)"
_STAGE = "Starting"
_WHAT = (
    "Choose your vehicles' GPS traces, or drop them here: GPX files, or tables with a vehicle, a time and a position. "
    "The more days, the better."
)
_PRIVACY = "The traces stay on this computer. The result holds speeds, and no trace, vehicle or home address."
# A folder of bad files would push the buttons off the screen.
_MOST_PROBLEMS = 4


class LearningDialog(Form):
    """First the traces are chosen, and then the result is judged. The day is changed only by the last button."""

    def __init__(self, parent: QWidget, session: Session, chooser: Chooser) -> None:
        super().__init__(parent, "Learn speeds", "Learn")
        self.session, self.document, self.chooser = session, session.document, chooser
        self.background = Background(self.document, session.notices, Lane(self))
        self.paths: list[Path] = []
        self.learned: Learned | None = None
        self.choices, self.outcome = self._choices(), self._outcome()
        self.stage = label()
        self.bar = configured(QProgressBar(), textVisible=False)
        self.back = button("Other traces…", self._go_back)
        self.save = button("Save as a file…", self._save)
        for each in (self.back, self.save):
            self.buttons.addButton(each, QDialogButtonBox.ButtonRole.ActionRole)
        # It gets the focus while all else is disabled, and a second Enter must not cancel.
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.lay_out(self.choices, self.outcome, self.stage, self.bar)
        self.background.lane.reported.connect(self._report)
        self.finished.connect(self.background.close)
        self.setAcceptDrops(True)
        self.setMinimumWidth(620)
        self._show_step()

    def _choices(self) -> QWidget:
        self.files = configured(QListWidget(), selectionMode=QAbstractItemView.SelectionMode.ExtendedSelection)
        self.remove = button("Remove", self._remove)
        self.files.itemSelectionChanged.connect(lambda: self.remove.setEnabled(bool(self.files.selectedItems())))
        choose = button("Add files…", lambda: self.add(self.chooser.files_to_read("GPS traces", _TRACE_FILES)))
        folder = button("Add a folder…", lambda: self.add(list(filter(None, [self.chooser.folder("GPS traces")]))))
        buttons = row(choose, folder, configured(self.remove, enabled=False), None)
        return configured(
            QWidget(), layout=column(label(_WHAT), self.files, buttons, label(_PRIVACY, "faint"), margin=1)
        )

    def _outcome(self) -> QWidget:
        theme = self.session.theme
        self.verdict, self.warnings = label(style="heading"), label(style="warning")
        self.story = configured(label(), textInteractionFlags=Qt.TextInteractionFlag.TextSelectableByMouse)
        self.before, self.after = PlannedAgainstReal(theme, theme.faint), PlannedAgainstReal(theme, theme.accent)
        key = label("Each dot is a drive that was not learned from. On the line, it took as long as planned.", "faint")
        self.plots = configured(QWidget(), layout=column(row(self.before, self.after), key))
        self.takes_hours = QCheckBox("Let the learned hours replace this day's traffic curve")
        self.takes_hours.setChecked(True)
        parts = (self.verdict, self.story, self.warnings, self.plots, self.takes_hours)
        return configured(QWidget(), layout=column(*parts, margin=1))

    def add(self, paths: list[Path]) -> None:
        self._list([*self.paths, *(path.resolve() for path in paths)])

    def _remove(self) -> None:
        gone = {index.row() for index in self.files.selectedIndexes()}
        self._list([path for index, path in enumerate(self.paths) if index not in gone])

    def _list(self, paths: list[Path]) -> None:
        self.paths = list(dict.fromkeys(paths))
        self.files.clear()
        self.files.addItems([path.name + " (folder)" * path.is_dir() for path in self.paths])
        self._go_back()

    def _go_back(self) -> None:
        self.learned = None
        self._show_step()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self.choices.isEnabled() and any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.add([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def _show_step(self, is_busy: bool = False, complaint: str = "") -> None:
        learned = self.learned
        self.complain(complaint)
        self.choices.setEnabled(not is_busy)
        self.choices.setVisible(learned is None)
        for widget in (self.outcome, self.back, self.save):
            widget.setVisible(learned is not None)
        for widget in (self.stage, self.bar):
            widget.setVisible(is_busy)
        is_advised = learned is None or learned.helps
        self.confirm.setText("Learn" if learned is None else "Use in this day" if is_advised else "Use anyway")
        configured(self.confirm, enabled=bool(self.paths) and not is_busy, autoDefault=is_advised, default=is_advised)
        self.confirm.setObjectName("primary" if is_advised else "")
        self.confirm.style().polish(self.confirm)
        self.adjustSize()

    def apply(self) -> bool:
        project = self.document.project
        if self.learned:
            changed = with_learned_speeds(project, self.learned.file, self.takes_hours.isChecked())
            self.document.apply("Use learned speeds", changed)
            return True
        # A large street file is cut to the traces then, and not to this day's orders.
        streets, paths = project.streets or project.settings.streets, self.paths
        if streets is None:
            raise InputError("This day has no streets yet. Open or download them first.")

        def work(progress: Progress) -> Learned:
            return in_child(_STAGE, progress, learn_speeds, paths, streets, progress)

        self._report(_STAGE, None)
        self._show_step(is_busy=True)
        self.background.submit(Request(self.document.version, Needs.SAME_DAY, work, self._take, self._fail))
        return False

    def _report(self, stage: str, fraction: float | None) -> None:
        self.stage.setText(f"{stage}…")
        self.bar.setRange(0, 0 if fraction is None else 100)
        self.bar.setValue(round(100 * (fraction or 0)))

    def _take(self, learned: Learned) -> None:
        self.learned, drives = learned, learned.drives
        self.verdict.setText("The learned speeds plan better" if learned.helps else "These traces do not help yet")
        self.story.setText(learned.text)
        configured(self.warnings, text=_some(list(learned.warnings)), visible=bool(learned.warnings))
        self.takes_hours.setVisible(self.document.project.settings.traffic is not None)
        self.plots.setVisible(len(drives) > 0)
        for plot, name, error in (
            (self.before, "measured", learned.error_without),
            (self.after, "learned", learned.error),
        ):
            if len(drives):
                title = f"{name.capitalize()} speeds: {error:.0%} off"
                plot.show_drives(title, drives[["real", name]].to_numpy(), axis_step(drives.to_numpy()))
        self._show_step()

    def _fail(self, error: BaseException) -> None:
        self._show_step(complaint=_some(list(error.problems)) if isinstance(error, InputError) else str(error))
        if not isinstance(error, InputError | OSError):
            raise error

    def _save(self) -> None:
        if self.learned and (path := self.chooser.file_to_write("Save the speeds", SPEEDS_FILES, self.learned.file)):
            try:
                self.learned.save(path)
            except (InputError, OSError) as error:
                self._show_step(complaint=f"The speeds were not saved. {error}")
                return
            self._show_step()
            configured(self.stage, text=f"Saved {path.name}. Drop it on the window to use it on any day.", visible=True)


def _some(problems: list[Problem]) -> str:
    """Errors come first."""
    lines = [str(problem) for problem in sorted(problems, key=lambda problem: not problem.is_error)]
    more = [f"And {len(lines) - _MOST_PROBLEMS:,} more."] if len(lines) > _MOST_PROBLEMS else []
    return "\n".join([*lines[:_MOST_PROBLEMS], *more])
