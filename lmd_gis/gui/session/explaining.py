"""Answers the questions that the selection raises: why an order is late, or why a route goes round."""

from qtpy.QtCore import QObject, Signal

from lmd_gis.dispatch.explain.answers import Answer, about_order, about_place
from lmd_gis.gui.session.background import Needs, Request
from lmd_gis.gui.session.derived import Derived
from lmd_gis.gui.session.solving import Solving
from lmd_gis.model.catalogue import ORDERS

_TOPIC = "answer"


class Explaining(QObject):
    answered = Signal()

    def __init__(self, derived: Derived, solving: Solving) -> None:
        super().__init__(derived)
        self.derived, self.solving = derived, solving
        self.document, self.background = derived.document, derived.background
        self.answer = Answer()
        self.document.selection_changed.connect(self._ask)
        derived.updated.connect(self._ask)

    def _ask(self) -> None:
        selection, solved = self.document.selection, self.derived.solved
        self.background.cancel(_TOPIC)
        self._take(Answer())
        if solved is None or self.solving.is_running or len(selection.rows) != 1:
            return
        (row,), place = selection.rows, selection.clicked_at

        def work(_: object) -> Answer:
            return about_place(solved, row, place) if place else about_order(solved, row)

        if selection.table is ORDERS or place:
            self.background.submit(Request(self.document.version, Needs.SAME_VERSION, work, self._take, topic=_TOPIC))

    def _take(self, answer: Answer) -> None:
        if answer != self.answer:
            self.answer = answer
            self.answered.emit()
