"""The day's date and its clock."""

from qtpy.QtCore import QSize, Qt
from qtpy.QtGui import QMouseEvent
from qtpy.QtWidgets import QLineEdit, QToolButton, QWidget

from lmd_gis.dispatch.texts import date_text
from lmd_gis.dispatch.tomorrow.carrying_over import date_of
from lmd_gis.gui.entries import read_moment
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import ask, configured, icon, label, row
from lmd_gis.model.problems import counted
from lmd_gis.model.values.time_zones import local_time


class _Reading(QLineEdit):
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """So that a time can be typed straight over it."""
        super().mouseReleaseEvent(event)
        if not self.isModified():
            self.selectAll()


class ClockBar(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.clock = session, session.clock
        self.date = label(style="heading", wraps=False)
        self.reading = configured(_Reading(), alignment=Qt.AlignmentFlag.AlignCenter)
        self.reading.setFixedWidth(self.fontMetrics().horizontalAdvance("00:00") + 20)
        self.reading.setToolTip("The time it is now. Type another, and press Enter")
        self.start, self.rush, self.run, self.off = (
            configured(
                QToolButton(), iconSize=QSize(16, 16), toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon
            )
            for _ in range(4)
        )
        self.start.setText("Start the clock")
        self.start.setToolTip("Follow the day as it happens: what is past stays as it is, and goods stay on their vans")
        configured(self.off, text="Off", toolTip="Turn the clock off, and plan as before the day began")
        self.setLayout(row(self.rush, self.date, self.start, self.reading, self.run, self.off))
        self.layout().setContentsMargins(0, 0, 6, 0)  # type: ignore[union-attr]
        self.start.clicked.connect(lambda: self.clock.start())
        self.run.clicked.connect(lambda: self.clock.pause() if self.clock.is_running else self.clock.run())
        self.off.clicked.connect(lambda: self._turn_off())
        self.reading.editingFinished.connect(self._set)
        for changed in (self.clock.changed, session.theme_changed):
            changed.connect(self._refresh)

    def _refresh(self) -> None:
        clock, color = self.clock, self.session.theme.text
        date = date_of(self.session.document.project)
        if clock.day and clock.now is not None:
            date = local_time(clock.now, clock.day.time_zone).date()
        self.date.setText("" if not date else f"{date:%a} {date.day} {date:%b}" if clock.is_on else date_text(date))
        self.start.setVisible(not clock.is_on)
        self.start.setEnabled(bool(clock.day and clock.day.working_day))
        self.start.setIcon(icon("clock-outline", color))
        for widget in (self.rush, self.reading, self.run, self.off):
            widget.setVisible(clock.is_on)
        self.run.setText("Running" if clock.is_running else "Let it run")
        self.run.setIcon(icon("pause" if clock.is_running else "play", color))
        self.run.setToolTip("Hold the clock" if clock.is_running else "Let the clock run on")
        if clock.day and clock.now is not None and not self.reading.isModified():
            was_selected = self.reading.hasSelectedText()
            self.reading.setText(f"{local_time(clock.now, clock.day.time_zone):%H:%M}")
            if was_selected:
                # A new minute may come between the click and the first key.
                self.reading.selectAll()

    def _set(self) -> None:
        if self.clock.day and self.reading.isModified():
            text = self.reading.text()
            self.reading.setModified(False)
            # It shows the new time once that holds.
            self._refresh()
            with self.session.notices.telling_refusals():
                self.clock.set(read_moment("The clock", text, self.clock.day))

    def _turn_off(self) -> None:
        count = int(self.session.derived.plan_view.live.is_reported.sum())
        if not count or ask(self, f"Forget what was reported of {counted(count, 'stop')}?", "Turn the clock off"):
            self.clock.turn_off()
