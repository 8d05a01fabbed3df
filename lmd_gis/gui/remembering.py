"""Offers to keep the dispatcher's corrections to an order in the address book, or always does so."""

from collections.abc import Sequence

from qtpy.QtCore import QObject, QSettings, Signal

from lmd_gis.dispatch.tomorrow.remembering import WORDS, Correction, corrections, remembered
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.version import Version
from lmd_gis.model.problems import counted, listed
from lmd_gis.planning.prepare.address_book import look_up

_ALWAYS = "always remember corrections"


class Remembering(QObject):
    """The offer stays through further edits, and grows with them, until it is answered or one is undone."""

    changed = Signal()

    def __init__(self, session: Session, preferences: QSettings) -> None:
        super().__init__(session)
        self.session, self.document, self.preferences = session, session.document, preferences
        # Each with the number of steps in the history once it was made.
        self._offered: list[tuple[int, Correction]] = []
        self.document.orders_corrected.connect(self._notice)
        self.document.opened.connect(self.decline)
        self.document.history.indexChanged.connect(self._forget_the_undone)

    @property
    def always(self) -> bool:
        return self.preferences.value(_ALWAYS, "") in (True, "true")

    def set_always(self, always: bool) -> None:
        self.preferences.setValue(_ALWAYS, always)
        if always and self._offered:
            self.accept()
        self.changed.emit()

    @property
    def question(self) -> str:
        return f"Remember {_in_words([each for _, each in self._offered])} for later days?" if self._offered else ""

    def accept(self) -> None:
        found = [each for _, each in self._offered]
        self.decline()
        self._keep(found, "Remember in the address book")

    def decline(self) -> None:
        self._offered = []
        self.changed.emit()

    def _keep(self, found: list[Correction], text: str | None) -> None:
        self.document.push(text, self.document.version.edited(remembered(self.document.project, found)))
        self.session.notices.say(f"The address book now has {_in_words(found)}.")

    def _notice(self, before: Version, rows: Sequence[int]) -> None:
        located = self.session.derived.located
        entries = located.entries if located and located.project is before.project else look_up(before.project).entries
        found = corrections(before.project, self.document.project, sorted(rows), entries)
        if kept := [each for each in found if self.always or each.overrules_the_book]:
            # As part of the edit, so that one Undo takes back both.
            self._keep(kept, None)
        self._offered += [(self.document.history.index(), each) for each in found if each not in kept]
        self.changed.emit()

    def _forget_the_undone(self, steps: int) -> None:
        self._offered = [(step, each) for step, each in self._offered if step <= steps]
        self.changed.emit()


def _in_words(found: list[Correction]) -> str:
    whose = list(dict.fromkeys(each.title for each in found))
    what = listed(word for name, word in WORDS.items() if any(name in each.cells for each in found))
    return f"the {what} of {listed(whose) if len(whose) < 3 else counted(len(whose), 'customer')}"
