"""Asking for a file, and remembering the last folder and the recent days."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qtpy.QtCore import QSettings
from qtpy.QtWidgets import QFileDialog, QWidget

# More than a week of days.
_MOST_RECENT = 8


def patterns(suffixes: tuple[str, ...]) -> str:
    return " ".join(f"*{suffix}" for suffix in suffixes)


class Chooser:
    def __init__(self, window: QWidget, preferences: QSettings) -> None:
        self.window, self._preferences = window, preferences

    @property
    def recent(self) -> list[Path]:
        return [path for path in map(Path, str(self._preferences.value("recent", "")).splitlines()) if path.exists()]

    @property
    def last_folder(self) -> Path:
        return Path(str(self._preferences.value("folder", Path.home())))

    def remember(self, path: Path) -> None:
        paths = list(dict.fromkeys([path.resolve(), *self.recent]))[:_MOST_RECENT]
        self._preferences.setValue("recent", "\n".join(map(str, paths)))

    def file_to_read(self, title: str, kinds: str) -> Path | None:
        return self._ask(QFileDialog.getOpenFileName, title, kinds)

    def files_to_read(self, title: str, kinds: str) -> list[Path]:
        chosen, _ = QFileDialog.getOpenFileNames(self.window, title, str(self.last_folder), kinds)
        if chosen:
            self._preferences.setValue("folder", str(Path(chosen[0]).parent))
        return list(map(Path, chosen))

    def file_to_write(self, title: str, kinds: str, name: str) -> Path | None:
        return self._ask(QFileDialog.getSaveFileName, title, kinds, name=name)

    def folder(self, title: str) -> Path | None:
        return self._ask(QFileDialog.getExistingDirectory, title)

    def _ask(self, dialog: Callable[..., Any], title: str, *more: str, name: str = "") -> Path | None:
        chosen = dialog(self.window, title, str(self.last_folder / name), *more)
        chosen = chosen if isinstance(chosen, str) else chosen[0]
        if chosen:
            self._preferences.setValue("folder", str(Path(chosen).parent))
        return Path(chosen) if chosen else None
