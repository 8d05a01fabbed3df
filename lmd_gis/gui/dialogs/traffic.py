"""The settings' page for traffic."""

import math

from qtpy.QtWidgets import QWidget

from lmd_gis.gui.dialogs.traffic_curve import TrafficCurve
from lmd_gis.gui.panels.traffic_steps import DAY_MINUTES, Steps
from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import button, column, label, row
from lmd_gis.model.day import Day
from lmd_gis.model.traffic import Traffic
from lmd_gis.model.values.time_zones import local_time

WEEKDAY = {"08:00": 1.03, "10:00": 0.96, "17:00": 1.08, "18:00": 1.21}
WEEKDAY |= {"19:00": 1.0, "20:00": 0.85, "21:00": 0.78, "22:00": 0.73}
_SOURCE = (
    "The weekday is one summer Monday of Porto's taxis, 1 July 2013 (Moreira-Matias and others, UCI data set 339), "
    "against the measured speeds. Your town's rush hours may be worse."
)
_HOW = (
    "Drag across the hours to draw how long vans and trucks take. With the keys, ← and → choose a time, "
    "↑ and ↓ change it, and Shift carries it along."
)


class TrafficPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        located = session.derived.located
        self.curve = TrafficCurve(session.theme, working_minutes(located.day) if located else [])
        self._learned: Traffic | None = None
        self.state = label(style="faint")
        self.clear = button("Clear", lambda: self._show(None))
        buttons = row(button("Use a weekday", lambda: self._show(WEEKDAY)), self.clear, self.state)
        buttons.setStretch(2, 1)
        self.setLayout(column(label(_HOW), self.curve, buttons, label(_SOURCE, "faint"), margin=9))
        self.curve.edited.connect(lambda: self._take(self.curve.steps.traffic))
        self._show(session.document.project.settings.traffic)

    def set_learned(self, traffic: Traffic | None) -> None:
        """The curve that holds while the day has none of its own."""
        if traffic != self._learned:
            self._learned = traffic
            self._show(self.traffic)

    def _show(self, traffic: Traffic | None) -> None:
        self.curve.show_steps(Steps.of(traffic or self._learned))
        self._take(traffic)

    def _take(self, traffic: Traffic | None) -> None:
        self.traffic = traffic
        self.clear.setEnabled(traffic is not None)
        state = "Clear goes back to the learned hours." if traffic else "These are the learned hours."
        self.state.setText(state if self._learned else "")


def working_minutes(day: Day) -> list[tuple[int, int]]:
    """The working day on the local clock, in two spans if it passes midnight."""
    if day.working_day is None:
        return []
    begins, ends = day.working_day
    if not math.isfinite(ends) or ends - begins >= 60 * DAY_MINUTES:
        return [(0, DAY_MINUTES)]
    first, end = (60 * at.hour + at.minute for at in (local_time(each, day.time_zone) for each in day.working_day))
    return [(first, end)] if first <= end else [(first, DAY_MINUTES), (0, end)]
