"""Solves, moves by hand and other steps that take a while: each waits for those before it, and builds on them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Generic

from qtpy.QtCore import QObject, Signal

from lmd_gis.gui.session.background import Background, Needs, Request, Result
from lmd_gis.gui.session.version import Version
from lmd_gis.model.problems import InputError
from lmd_gis.progress import Cancelled, Progress

_TOPIC = "change"


@dataclass(eq=False)
class Change(Generic[Result]):
    """`work` and `merge` get the version that is open when its turn comes. `work` refuses with an `InputError`."""

    text: str  # as the undo history will name it. Empty for what the user did not ask for
    asked_in: Version
    work: Callable[[Version, Progress], Result]
    merge: Callable[[Version, Result], object]
    # With the same version needed, an edit makes it start again. Otherwise `merge` must allow for edits.
    needs: Needs = Needs.SAME_VERSION
    # It was worked out for the version that it was asked in, and fits no other.
    is_ready_made: bool = False
    refused: Callable[[InputError], object] | None = None
    is_latest_step: bool = True  # until the user edits, undoes or redoes
    progress: Progress | None = None  # once its turn has come


class ChangeQueue(QObject):
    changed = Signal()

    def __init__(self, background: Background) -> None:
        super().__init__(background)
        self.background, self.document, self.notices = background, background.document, background.notices
        self.pending: list[Change] = []
        self._is_merging = False
        self.document.changed.connect(self._note_an_edit)

    @property
    def undoable(self) -> Change | None:
        """The pending change that is the last thing the user did."""
        return self.pending[-1] if self.pending and self.pending[-1].is_latest_step else None

    def add(self, change: Change) -> None:
        self.pending.append(change)
        self._go_on()

    def cancel(self, change: Change) -> None:
        if change is self.pending[0]:
            self.background.cancel(_TOPIC)
        self._end(change)

    def undo(self) -> None:
        """Take back the last thing that the user did, even if it has not reached the history yet."""
        if change := self.undoable:
            self.cancel(change)
            self.notices.say(f"“{change.text}” was cancelled.")
        else:
            self.document.history.undo()

    def _note_an_edit(self) -> None:
        for change in () if self._is_merging else self.pending:
            change.is_latest_step = False

    def _go_on(self) -> None:
        if self.pending and self.pending[0].progress is None and not self._is_merging:
            self._start(self.pending[0])
        self.changed.emit()

    def _start(self, change: Change) -> None:
        is_bound = change.is_ready_made or change.asked_in.day is not self.document.day
        origin = change.asked_in if is_bound else self.document.version
        request = Request(
            origin,
            change.needs,
            partial(change.work, origin),
            partial(self._merge, change, origin),
            partial(self._fail, change),
            topic=_TOPIC,
            loss=change.text and _not_done(change),
            repeat=None if is_bound else partial(self._start, change),
            dropped=partial(self._end, change),
        )
        change.progress = self.background.submit(request)

    def _merge(self, change: Change[Result], origin: Version, result: Result) -> None:
        self.pending.remove(change)
        self._is_merging = True
        try:
            change.merge(origin, result)
        finally:
            self._is_merging = False
            self._go_on()

    def _fail(self, change: Change, error: BaseException) -> None:
        is_awaited = change is self.undoable
        self._end(change)
        if isinstance(error, Cancelled):
            return
        if not isinstance(error, InputError):
            raise error
        if change.refused:
            change.refused(error)
        elif is_awaited:
            self.notices.say(str(error), "error")
        else:
            self.notices.report_loss(f"{_not_done(change)}. {error}")

    def _end(self, change: Change) -> None:
        self.pending.remove(change)
        self._go_on()


def _not_done(change: Change) -> str:
    return f"“{change.text}” was not done"
