"""What the dialogs share."""

from qtpy.QtWidgets import QDialog, QDialogButtonBox, QLayout, QWidget

from lmd_gis.gui.widgets import column, label
from lmd_gis.model.catalogue import QUANTITIES
from lmd_gis.model.problems import InputError
from lmd_gis.model.project import Project


class Form(QDialog):
    """Stays open, with the message shown, if `apply` raises `InputError`."""

    def __init__(self, parent: QWidget, title: str, verb: str = "OK") -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.error = label(style="error")
        self.error.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = self.buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.confirm.setObjectName("primary")
        self.confirm.setDefault(True)
        self.buttons.accepted.connect(self._confirm)
        self.buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)

    def lay_out(self, *items: QWidget | QLayout) -> None:
        self.setLayout(column(*items, self.error, self.buttons, margin=12))

    def complain(self, text: str) -> None:
        self.error.setText(text)
        self.error.setVisible(bool(text))

    def apply(self) -> bool:
        """Do the dialog's work. True closes it."""
        raise NotImplementedError

    def _confirm(self) -> None:
        try:
            if self.apply():
                self.accept()
        except InputError as error:
            self.complain(str(error))


def quantity_titles(word: str, project: Project) -> dict[int, str]:
    """For each quantity that a day uses, by its number, the title of an entry."""
    names = project.settings.quantity_names or ()
    numbers = [
        n
        for n in QUANTITIES
        if n <= len(names) or {f"DeliveryQuantity_{n}", f"PickupQuantity_{n}"} & set(project.orders.columns)
    ] or [1]
    return {n: word if numbers == [1] or any(names[n - 1 : n]) else f"{word} {n}" for n in numbers}
