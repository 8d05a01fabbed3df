"""Keeps the warnings that must not be missed above the map, until they are mended or dismissed."""

from collections.abc import Callable
from functools import partial

from lmd_gis.gui.session import Session
from lmd_gis.gui.session.notices import Action, Notice
from lmd_gis.model.catalogue import TABLE_NAMED
from lmd_gis.model.problems import Alarm
from lmd_gis.model.project import Project


class Alarms:
    def __init__(self, session: Session, show: Callable[[Notice | None], object]) -> None:
        self.session, self.document, self._show = session, session.document, show
        self._dismissed: set[str] = set()
        session.derived.updated.connect(self._refresh)
        session.words_changed.connect(self._refresh)
        self.document.opened.connect(self._dismissed.clear)

    @property
    def _first(self) -> Alarm | None:
        alarms = (problem for problem in self.session.derived.problems if isinstance(problem, Alarm))
        return next((alarm for alarm in alarms if alarm.message not in self._dismissed), None)

    def dismiss(self) -> None:
        if alarm := self._first:
            self._dismissed.add(alarm.message)
        self._refresh()

    def _refresh(self) -> None:
        if (alarm := self._first) is None:
            self._show(None)
            return
        located, actions = self.session.derived.located, list[Action]()
        if alarm.cure and located:
            actions.append((alarm.cure.text, partial(self._cure, alarm, located.project)))
        self._show(Notice(self.session.worded_problem(alarm).message, "error", tuple(actions)))

    def _cure(self, alarm: Alarm, checked: Project) -> None:
        assert alarm.cure and alarm.table
        table, (text, rows, fields, value) = TABLE_NAMED[alarm.table], alarm.cure
        # An edit since may have moved the rows. The alarm then comes again, with the right ones.
        if checked[table] is self.document.project[table]:
            self.document.set_cells(table, {(row, field): value for row in rows for field in fields}, text)
