"""Making the next day from the one that is open."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from itertools import count
from pathlib import Path
from typing import NamedTuple

from qtpy.QtCore import QDate, Qt
from qtpy.QtWidgets import QCheckBox, QDateEdit, QFormLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from lmd_gis.dispatch.tomorrow.carrying_over import Barrier, NextDay, carry_over, date_of
from lmd_gis.formats import project_file
from lmd_gis.formats.readers import any_file
from lmd_gis.gui.choosing import Chooser, patterns
from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import button, configured, label, row
from lmd_gis.model.problems import InputError, listed
from lmd_gis.model.project import Project

_WEEKDAY = (
    r"(?:mon|tues|wednes|thurs|fri|satur|sun)day|mon|tues?|wed|thu(?:rs?)?|fri"
    r"|(?:mon|diens|donners|frei|sams|sonn)tag|mittwoch"
)
_NAMES_A_DAY = re.compile(rf"\d{{4}}-\d\d-\d\d(?: \(\d+\))?|\b(?:{_WEEKDAY})\b|^untitled$", re.IGNORECASE)


class Wanted(NamedTuple):
    project: Project
    path: Path
    orders: Path | None


def free_path(folder: Path, title: str, on: date) -> Path:
    """Named like the day before, with the new date."""
    name, joint = " ".join(_NAMES_A_DAY.sub("", title).split()).strip("_-"), re.search(r"[_-](?=\d{4}-)", title)
    stem = f"{name}{joint[0] if joint else ' '}{on}" if name else str(on)
    paths = (folder / f"{stem}{f' ({n})' * (n > 1)}{project_file.SUFFIX}" for n in count(1))
    return next(path for path in paths if not path.exists())


class DayEdit(QDateEdit):
    """Steps by days. Qt's own steps the part under the cursor, and so stops at a Sunday or a month's end."""

    def stepBy(self, steps: int) -> None:
        self.setDate(self.date().addDays(steps))

    def stepEnabled(self) -> QDateEdit.StepEnabledFlag:
        return self.StepEnabledFlag.StepUpEnabled | self.StepEnabledFlag.StepDownEnabled


class NextDayDialog(Form):
    def __init__(self, parent: QWidget, session: Session, chooser: Chooser, go_on: Callable[[Wanted], bool]) -> None:
        super().__init__(parent, "Next day", "Make the day")
        self.session, self.document, self.chooser, self.go_on = session, session.document, chooser, go_on
        today = date.fromtimestamp(session.clock.wall())
        following = (date_of(self.document.project) or today) + timedelta(days=1)
        self.date = configured(DayEdit(), calendarPopup=True, displayFormat="dddd d MMMM yyyy", keyboardTracking=False)
        self.date.setMinimumDate(QDate(following))
        self.date.setDate(QDate(max(following, today)))
        self.orders = QLineEdit(placeholderText="A sheet of that day's orders. You can also add it later")
        self.story, self.file = label(), label(style="faint")
        self.barriers = configured(QListWidget(), maximumHeight=96)
        self.keeps: dict[Barrier, bool] = {}
        self.carries = configured(QCheckBox("Carry over the orders that failed or were left out"), checked=True)
        self.leaves = QCheckBox()
        self.form = QFormLayout()
        self.form.addRow("Date", self.date)
        self.form.addRow("New orders", row(self.orders, button("Choose…", self._choose)))
        self.form.addRow("Still closed", self.barriers)
        self.form.addRow("", self.carries)
        self.form.addRow("", self.leaves)
        self.lay_out(self.form, self.story, self.file)
        self.setMinimumWidth(620)
        self._listed: list[Barrier] = []
        self._refresh()
        self.date.dateChanged.connect(self._refresh)
        for box in (self.carries, self.leaves):
            box.toggled.connect(self._refresh)
        self.barriers.itemChanged.connect(self._overrule)
        self.orders.textChanged.connect(
            lambda text: self.confirm.setText("Make and solve it" if text else "Make the day")
        )

    def _following(self) -> NextDay:
        derived = self.session.derived
        project = derived.with_streets(self.document.version)
        return carry_over(
            project,
            derived.plan_view.plan,
            self._date,
            self.keeps,
            drops_owed=not self.carries.isChecked(),
            drops_called_off=self.leaves.isChecked(),
        )

    @property
    def _date(self) -> date:
        return self.date.date().toPython()  # type: ignore[return-value]

    @property
    def _path(self) -> Path:
        day = self.document.day
        return free_path(day.path.parent if day.path else self.chooser.last_folder, day.title, self._date)

    def _refresh(self) -> None:
        following = self._following()
        self.story.setText(self.session.worded("\n".join(following.sentences)))
        self.form.setRowVisible(self.carries, following.owes)
        self.leaves.setText(f"But not what was called off: {listed(following.called_off, most=3)}".replace("&", "&&"))
        self.form.setRowVisible(self.leaves, bool(following.called_off) and self.carries.isChecked())
        self.file.setText(f"It is saved as {self._path}.")
        self.barriers.blockSignals(True)
        if self._listed != list(following.barriers):
            self._listed = list(following.barriers)
            self.barriers.clear()
            self.barriers.addItems([barrier.name for barrier in self._listed])
        for turn, is_kept in enumerate(following.barriers.values()):
            self.barriers.item(turn).setCheckState(Qt.CheckState.Checked if is_kept else Qt.CheckState.Unchecked)
        self.barriers.blockSignals(False)
        self.form.setRowVisible(self.barriers, bool(self._listed))

    def _overrule(self, item: QListWidgetItem) -> None:
        self.keeps[self._listed[self.barriers.row(item)]] = item.checkState() == Qt.CheckState.Checked
        self._refresh()

    def _choose(self) -> None:
        if path := self.chooser.file_to_read(
            "The new orders", f"Tables ({patterns(any_file.SUFFIXES)});;All files (*)"
        ):
            self.orders.setText(str(path))

    def apply(self) -> bool:
        orders = Path(self.orders.text().strip()).expanduser() if self.orders.text().strip() else None
        if orders and not orders.exists():
            raise InputError(f"There is no file {orders}. Choose another, or leave it empty.")
        wanted = Wanted(self._following().project, self._path, orders)
        # Opening a day closes the dialogs of the one before, and says so.
        self.hide()
        if not (has_gone_on := self.go_on(wanted)):
            self.show()
        return has_gone_on
