"""The settings' line about learned speeds: which the day has, and how to change that."""

from pathlib import PureWindowsPath

from qtpy.QtCore import Signal
from qtpy.QtWidgets import QWidget

from lmd_gis.gui.choosing import Chooser
from lmd_gis.gui.dialogs.learning import SPEEDS_FILES
from lmd_gis.gui.widgets import button, column, label, row
from lmd_gis.model.learned_speeds import SpeedsFile, read_speeds_file
from lmd_gis.model.problems import counted
from lmd_gis.model.settings import Settings


class LearnedSpeedsRow(QWidget):
    changed = Signal()
    refused = Signal(str)  # empty once a choice is good

    def __init__(self, settings: Settings, chooser: Chooser) -> None:
        super().__init__()
        self.chooser = chooser
        self.text = label()
        self.remove = button("Remove them", lambda: self._show(None))
        self.setLayout(column(self.text, row(button("Use saved speeds…", self._choose), self.remove, None), margin=1))
        self._show(read_speeds_file(settings.learned_speeds) if settings.learned_speeds else None)

    def _choose(self) -> None:
        if path := self.chooser.file_to_read("Learned speeds", SPEEDS_FILES):
            try:
                self._show(read_speeds_file(path))
            except ValueError as error:
                self.refused.emit(f'"{path.name}" {error}')
            else:
                self.refused.emit("")

    def _show(self, file: SpeedsFile | None) -> None:
        self.file = file
        self.remove.setVisible(file is not None)
        self.text.setText(_about(file) if file else "Plan ▸ Learn speeds fits them to your own vehicles' GPS traces.")
        self.changed.emit()


def _about(file: SpeedsFile) -> str:
    stretches = counted(len(file.speeds.streets), "piece")
    return (
        f"Vans and trucks drive at the learned speeds of {PureWindowsPath(file).name}, which are saved with the day. "
        f"They hold {stretches} of street with a speed of their own; the others go by their area and class. "
        "View ▸ Street speeds shows them on the map."
    )
