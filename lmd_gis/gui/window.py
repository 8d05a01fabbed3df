"""The main window: it joins the session, the workspace, the files and the commands, and keeps their layout."""

import gc
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType
from typing import Any

from qtpy.QtCore import QByteArray, QSettings, QSize, Qt
from qtpy.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from qtpy.QtWidgets import QApplication, QMainWindow, QMenu, QStackedWidget

from lmd_gis.drawing.theme import DARK, LIGHT
from lmd_gis.folders import state_folder
from lmd_gis.gui.commands import Commands
from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.files import Files
from lmd_gis.gui.garbage import Collector
from lmd_gis.gui.guidance import Guidance
from lmd_gis.gui.panels.status import Activity
from lmd_gis.gui.remembering import Remembering
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.version import OpenDay
from lmd_gis.gui.speed_offer import SpeedOffer
from lmd_gis.gui.start import StartScreen, application_icon
from lmd_gis.gui.style import apply_theme
from lmd_gis.gui.widgets import label
from lmd_gis.gui.workspace import Workspace
from lmd_gis.model.project import Project
from lmd_gis.streets.country import country_at

# Leaves room around the window on a full HD screen. On a smaller one it is maximised.
_USUAL_SIZE = QSize(1500, 950)
_TITLE_BAR = QSize(0, 40)


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self._collector = Collector(self)
        self.preferences = QSettings(str(state_folder() / "preferences.ini"), QSettings.Format.IniFormat, self)
        session = self.session = Session(self)
        self.document = session.document
        self.workspace = Workspace(session, self)
        self.files = Files(self, self.workspace.canvas, self.preferences)
        self.remembering = Remembering(session, self.preferences)
        self.workspace.banner.offer_to_remember(self.remembering)
        self.commands = Commands(self, self.workspace, self.files, self.remembering)
        self.guidance = Guidance(self.workspace, self.commands)
        self.speed_offer = SpeedOffer(session, self.preferences)
        self.hint = label(style="faint", wraps=False)
        self._lanes = [session.planning.lane, self.files.background.lane, self.workspace.canvas.layers.lane]
        self._lanes.append(self.speed_offer.background.lane)
        self._lay_out()
        for bar in self.commands.toolbars:
            self.addToolBar(bar)
            bar.hide()
        self._connect()
        session.set_theme(DARK if self.preferences.value("theme") == DARK.name else LIGHT)
        self.setWindowIcon(application_icon())
        self.setAcceptDrops(True)
        self._restore_layout()
        self.commands.refresh()
        self._refresh()

    @property
    def is_idle(self) -> bool:
        """Whether all background work has ended, and the map is drawn."""
        return not (any(lane.is_busy for lane in self._lanes) or self.workspace.canvas.renderer.is_busy)

    def _lay_out(self) -> None:
        self.start, self.screens = StartScreen(self.files), QStackedWidget()
        self.screens.addWidget(self.start)
        self.screens.addWidget(self.workspace)
        self.setCentralWidget(self.screens)
        self.statusBar().addWidget(self.hint, 1)
        self.hint.setMinimumWidth(10)
        self.statusBar().addPermanentWidget(Activity(self.session, self._lanes))

    def _connect(self) -> None:
        for changed in (self.session.derived.updated, self.files.saving.saved, self.workspace.canvas.tool_changed):
            changed.connect(self._refresh)
        self.session.theme_changed.connect(self._apply_theme)
        self.document.changed.connect(self._leave_start_screen)
        self.document.opened.connect(self._close_dialogs)

    def _apply_theme(self) -> None:
        self.preferences.setValue("theme", self.session.theme.name)
        apply_theme(QApplication.instance(), self.session.theme)  # type: ignore[arg-type]
        self.update()

    def _restore_layout(self) -> None:
        room = self.screen().availableSize()
        self.resize((room - _TITLE_BAR).boundedTo(_USUAL_SIZE))
        if room.height() < _USUAL_SIZE.height():
            self.setWindowState(Qt.WindowState.WindowMaximized)
        self.workspace.reset_layout()
        for key, restore in (
            ("window", self.restoreGeometry),
            ("columns", self.workspace.restoreState),
            ("rows", self.workspace.rows.restoreState),
        ):
            if isinstance(stored := self.preferences.value(key), QByteArray):
                restore(stored)

    def _leave_start_screen(self) -> None:
        if self.screens.currentWidget() is self.start:
            self.screens.setCurrentWidget(self.workspace)
            for bar in self.commands.toolbars:
                bar.show()
            self.workspace.canvas.setFocus()
            self._refresh()

    def _close_dialogs(self) -> None:
        """They were filled in for the day before, and so was any menu that is open."""
        for menu in self.findChildren(QMenu):
            menu.close()
        for form in self.findChildren(Form):
            if form.isVisible():
                form.reject()
                self.session.notices.report_loss(f"“{form.windowTitle()}” was closed, because another day was opened.")

    def _refresh(self) -> None:
        is_working = self.screens.currentWidget() is not self.start
        title = f"{self.document.day.title}{' •' if self.document.is_modified else ''} – lmd-gis"
        self.setWindowTitle(title if is_working else "lmd-gis")
        self.hint.setText(self.workspace.canvas.tool.hint if is_working else "")

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.adding.add([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def report_unexpected(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, ChildProcessError):
            self.session.notices.say(str(error), "error")
            return
        details = "".join(traceback.format_exception(kind, error, trace))
        print(details, file=sys.stderr)
        self.files.autosave.now()
        text = f"Something went wrong ({kind.__name__}: {str(error)[:200]}). Your work is still here, and can be saved."
        self.session.notices.say(text, "error", ("Copy the details", lambda: QApplication.clipboard().setText(details)))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.opening.may_close():
            event.ignore()
            return
        self.preferences.setValue("window", self.saveGeometry())
        if self.screens.currentWidget() is self.workspace:
            self.preferences.setValue("columns", self.workspace.saveState())
            self.preferences.setValue("rows", self.workspace.rows.saveState())
        self.preferences.sync()
        self.speed_offer.background.close()
        self.session.close()
        self.files.close()
        for lane in (self.workspace.canvas.renderer.lane, self.workspace.canvas.layers.lane):
            lane.close()
        self.document.history.blockSignals(True)
        self._collector.close()


def share_the_interpreter() -> None:
    """Let the window's thread get Python's lock back quickly, and keep full garbage collections short and rare."""
    # A repaint takes the lock many times, and by default waits 5 ms for each.
    sys.setswitchinterval(0.0005)
    # Its first answer holds the lock for a tenth of a second, which is better spent before there is a day to show.
    country_at(0, 0)
    gc.freeze()
    # A large day holds millions of objects, and the window stands still while a full collection walks them.
    gc.set_threshold(50_000, 20, 50)


def run_window(application: Any, path: Path | None, demo: bool, project: Project | None = None) -> int:
    application.setApplicationName("lmd-gis")
    window = Window()
    sys.excepthook = window.report_unexpected
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    share_the_interpreter()
    window.show()
    if demo:
        window.files.opening.open_demo()
    elif path and project is not None:
        window.files.opening.replace_with(OpenDay(path.resolve().stem), project)
    elif path:
        window.files.adding.open(path)
    return application.exec()
