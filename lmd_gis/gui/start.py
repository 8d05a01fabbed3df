"""The start screen."""

from collections.abc import Callable
from functools import partial

from qtpy.QtGui import QIcon
from qtpy.QtWidgets import QLabel, QWidget

from lmd_gis.folders import bundled
from lmd_gis.formats import project_file
from lmd_gis.gui.files import Files, recovery
from lmd_gis.gui.widgets import ask, button, column, label, row, tip

# With these the choices still fit on a laptop's screen.
_MOST_ORPHANS, _MOST_RECENT = 3, 4


def application_icon() -> QIcon:
    return QIcon(str(bundled("resources", "icon.svg")))


class StartScreen(QWidget):
    def __init__(self, files: Files) -> None:
        super().__init__()
        self.files = files
        emblem = QLabel()
        self.message = label(style="error")
        emblem.setPixmap(application_icon().pixmap(56, 56))
        items: list = [
            row(emblem, label("lmd-gis", "title", wraps=False), None),
            label("Delivery routes on OpenStreetMap streets, planned offline.", "faint"),
        ]

        def choice(text: str, action: Callable[[], object], hint: str = "") -> QWidget:
            widget = button(text, action, "choice")
            widget.setToolTip(tip(hint))
            return widget

        for orphan in recovery.orphans()[:_MOST_ORPHANS]:
            recover = choice(
                f"Recover the unsaved work on {orphan.title}, of {orphan.saved_at:%d %b %H:%M}",
                partial(files.opening.recover, orphan),
            )
            line = QWidget()
            line.setLayout(row(recover, button("Discard", partial(self._discard, orphan, line))))
            items.append(line)
        for last in [path for path in files.chooser.recent if path.suffix.lower() == project_file.SUFFIX][:1]:
            hint = "The same fleet and address book, with the orders that are still owed"
            items.append(choice(f"Plan the next day, after {last.stem}", partial(files.following.after, last), hint))
        items += [
            choice("Try the demo: 150 orders in Helsinki", files.opening.open_demo),
            choice("Start a new day", files.opening.new),
            choice("Open a project or workbook…", files.adding.choose_project),
            choice("Open a folder of tables…", files.adding.choose_folder),
        ]
        if recent := files.chooser.recent[:_MOST_RECENT]:
            items += [
                label("Recent", "faint"),
                *(choice(path.name, partial(files.adding.open, path), str(path)) for path in recent),
            ]
        panel = QWidget(minimumWidth=460, maximumWidth=620)
        panel.setLayout(column(*items, label("Or drop any file here.", "faint"), self.message, margin=8))
        self.setLayout(column(None, row(None, panel, None), None))
        files.background.notices.announced.connect(lambda notice: self.message.setText(notice.text))

    def _discard(self, orphan: recovery.Orphan, line: QWidget) -> None:
        if ask(self, f"Delete the unsaved work on {orphan.title} for good?", "Delete"):
            recovery.discard(orphan.file)
            line.hide()
