"""What the window has to tell the user."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from qtpy.QtCore import QObject, Signal

from lmd_gis.model.problems import InputError

Action = tuple[str, Callable[[], object]]


class Notice(NamedTuple):
    """A message for the banner, with the buttons to offer beside it."""

    text: str
    level: str = "info"
    actions: tuple[Action, ...] = ()


class Notices(QObject):
    """News gives way to the next edit. A loss, which is something asked for and not done, stays until dismissed."""

    announced = Signal(object)
    losses_changed = Signal()
    offered = Signal(object)  # a question that stays until it is answered, or None

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.losses: list[Notice] = []

    def say(self, text: str, level: str = "info", *actions: Action) -> None:
        self.announced.emit(Notice(text, level, actions))

    @contextmanager
    def telling_refusals(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.say(str(error), "error")

    def report_loss(self, text: str, level: str = "warning", *actions: Action) -> Notice:
        loss = Notice(text, level, actions)
        self.losses = [*(each for each in self.losses if each.text != text), loss]
        self.losses_changed.emit()
        return loss

    def dismiss(self, *losses: Notice) -> None:
        self.losses = [each for each in self.losses if each not in losses]
        self.losses_changed.emit()
