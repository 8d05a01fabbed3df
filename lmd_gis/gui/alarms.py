"""Keeps the warnings that must not be missed above the map, until they are mended or dismissed."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import zip_longest

from lmd_gis.gui.session import Session
from lmd_gis.gui.session.notices import Action, Notice
from lmd_gis.model.catalogue import TABLE_NAMED
from lmd_gis.model.editing import set_cells, with_rows_changed
from lmd_gis.model.for_today import for_today
from lmd_gis.model.problems import Alarm, Cure, CureOfRows
from lmd_gis.model.project import Project


class Alarms:
    """Each of `strips` shows one. Those of the day as it is now come before those of reading its files."""

    def __init__(self, session: Session, strips: Sequence[Callable[[Notice | None], object]]) -> None:
        self.session, self.document, self._strips = session, session.document, strips
        self._dismissed: set[str] = set()
        self._waiting: list[Alarm] = []
        session.derived.updated.connect(self._refresh)
        session.words_changed.connect(self._refresh)
        self.document.opened.connect(self._dismissed.clear)

    def dismiss(self, strip: int) -> None:
        self._dismissed.update(alarm.message for alarm in self._waiting[strip : strip + 1])
        self._refresh()

    def _refresh(self) -> None:
        alarms = (problem for problem in self.session.derived.problems if isinstance(problem, Alarm))
        waiting = (alarm for alarm in alarms if alarm.message not in self._dismissed)
        self._waiting = sorted(waiting, key=lambda alarm: (alarm in self.document.project._notes, not _recurs(alarm)))
        notices = [self._notice(alarm) for alarm in self._waiting[: len(self._strips)]]
        if more := len(self._waiting) - len(notices):
            notices[-1] = notices[-1]._replace(text=f"{notices[-1].text} Close this line to see {more} more.")
        for show, notice in zip_longest(self._strips, notices):
            show(notice)

    def _notice(self, alarm: Alarm) -> Notice:
        located, worded, actions = self.session.derived.located, self.session.worded_problem(alarm), list[Action]()
        if alarm.cure and located:
            actions.append((alarm.cure.text, partial(self._cure, alarm, located.project)))
        about = worded.field or (worded.row and (worded.name or f"{worded.table}, row {worded.row}"))
        if not about and alarm in self.document.project._notes and alarm.table in TABLE_NAMED:
            about = worded.table
        return Notice(f"{about}: {worded.message}" if about else worded.message, "error", tuple(actions))

    def _cure(self, alarm: Alarm, checked: Project) -> None:
        assert alarm.cure and alarm.table
        cure, project = alarm.cure, self.document.project
        names = [change.table for change in cure.changes] if isinstance(cure, CureOfRows) else []
        tables = [TABLE_NAMED[name] for name in (alarm.table, *names)]
        # An edit since may have moved the rows. The alarm then comes again, with the right ones.
        if any(checked[table] is not project[table] for table in tables):
            return
        if isinstance(cure, CureOfRows):
            self.document.apply(cure.text, with_rows_changed(project, cure.changes), tables[1:])
        elif cure.is_for_today:
            self.document.apply(cure.text, for_today(project, set_cells(project, tables[0], cure.cells)))
        else:
            self.document.set_cells(tables[0], cure.cells, cure.text)


def _recurs(alarm: Alarm) -> bool:
    """A cure for one day is needed again on the next, when its alarm must not hide behind others."""
    return isinstance(alarm.cure, Cure) and alarm.cure.is_for_today
