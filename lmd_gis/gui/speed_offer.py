"""Offers measured speeds to a day that keeps the first release's times, and says what they would change."""

from functools import partial

from qtpy.QtCore import QObject, QSettings

from lmd_gis.gui.session import Session, speed_switch
from lmd_gis.gui.session.background import Background, Needs, Request
from lmd_gis.gui.session.document import UNTITLED
from lmd_gis.gui.session.notices import Notice
from lmd_gis.gui.session.speed_switch import Figures
from lmd_gis.gui.worker_lanes import Lane
from lmd_gis.model.problems import InputError
from lmd_gis.planning.planner import Planner, Solved
from lmd_gis.planning.prepare.stages import Stages

_TOPIC = "measured speeds"
# A folder of tables cannot hold the answer, and a project may be closed unsaved, so the preferences keep it too.
DECLINED = "days that keep speed limits"
# Months of days.
_MOST_DECLINED = 200


class SpeedOffer(QObject):
    """It has a lane and a planner of its own, so that it neither holds up a solve nor displaces the day's stages."""

    def __init__(self, session: Session, preferences: QSettings) -> None:
        super().__init__(session)
        self.session, self.document, self.preferences = session, session.document, preferences
        self.background = Background(self.document, session.notices, Lane(self))
        self._planner: Planner | None = None
        self._compared: Solved | None = None
        self._change = ""
        self._was_declined = False
        self.document.opened.connect(self._recall)
        session.derived.updated.connect(self._refresh)
        session.solving.running_changed.connect(self._refresh)

    @property
    def _day_name(self) -> str:
        day = self.document.day
        return str(day.path.resolve()) if day.path else day.title

    @property
    def _declined(self) -> list[str]:
        return str(self.preferences.value(DECLINED, "")).splitlines()

    def _recall(self) -> None:
        self._was_declined = self._day_name in self._declined

    def _refresh(self) -> None:
        is_offered = not self._was_declined and speed_switch.has_unchosen_limits(self.document.project)
        solved = self.session.derived.solved if is_offered and not self.session.solving.is_running else None
        if solved is not self._compared:
            self._compared, self._change = solved, ""
            self.background.cancel(_TOPIC)
            if solved and solved.schedules:
                self._compare(solved)
        if not is_offered:
            self._planner = None
        self.session.notices.offered.emit(self._notice() if is_offered else None)

    def _compare(self, solved: Solved) -> None:
        self._planner = self._planner or Planner(Stages(isolated=True))
        self._change = "Working out what measured speeds would change…"
        work, merge = partial(speed_switch.measured_figures, solved, self._planner), partial(self._take, solved)
        self.background.submit(Request(self.document.version, Needs.SAME_VERSION, work, merge, self._fail, _TOPIC))

    def _take(self, solved: Solved, after: Figures) -> None:
        self._change = speed_switch.change_text(Figures.of(solved.plan), after, solved.plan.project.settings)
        self._refresh()

    def _fail(self, error: BaseException) -> None:
        if not isinstance(error, InputError):
            raise error
        self._change = f"What measured speeds would change is not known. {error}"
        self._refresh()

    def _notice(self) -> Notice:
        change = self._change or "Once it has routes, this line says what measured speeds would change."
        text = f"This day's times come from speed limits, and real drives often take longer. {change}"
        return Notice(text, "info", (("Use measured speeds", self._switch), ("Keep these times", self._decline)))

    def _switch(self) -> None:
        self.document.apply("Use measured speeds", speed_switch.with_measured_speeds(self.document.project))

    def _decline(self) -> None:
        if self._day_name != UNTITLED:
            self.preferences.setValue(DECLINED, "\n".join([*self._declined, self._day_name][-_MOST_DECLINED:]))
        self.document.apply("Keep the speed limits", speed_switch.with_limits_chosen(self.document.project))
        self.session.notices.say("The times stay as they are. You can switch later under Settings ▸ Speeds.")
