"""What the dialogs share."""

from datetime import datetime, time
from typing import Any

from qtpy.QtWidgets import QDialog, QDialogButtonBox, QLayout, QWidget

from lmd_gis.dispatch.live.clock import instant_in
from lmd_gis.gui.widgets import column, label
from lmd_gis.model.catalogue import ORDERS, QUANTITIES
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Field
from lmd_gis.model.problems import InputError
from lmd_gis.model.project import Project
from lmd_gis.model.settings import SECONDS_IN, Settings
from lmd_gis.model.values.cells import Notation, read_cell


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


def read_entry(title: str, field: Field, text: str, settings: Settings) -> Any:
    """What was typed for a field, or None. Raises `InputError`, naming the entry."""
    try:
        value = read_cell(field, text, Notation(SECONDS_IN[settings.time_units]))
        if value is not None and field.kind.is_numeric and not field.allows(value):
            raise ValueError(f"is not allowed. Use {field.legal_values}.")
    except ValueError as error:
        raise InputError(f'{title}: "{text}" {error}') from None
    return value


def read_moment(title: str, text: str, day: Day) -> float:
    """Seconds since 1970 of what was typed for a time of the day. Raises `InputError`, naming the entry."""
    when = read_entry(title, ORDERS.inputs["TimeWindowStart"], text, day.settings)
    if not isinstance(when, datetime | time):
        raise InputError(f"{title}: enter a time of the planned day, such as 10:00.")
    try:
        return instant_in(day, when)
    except ValueError as error:
        raise InputError(f'{title}: "{text}" {error}') from None
