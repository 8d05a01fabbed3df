"""One click for what a driver phones in."""

from qtpy.QtCore import Signal
from qtpy.QtWidgets import QToolButton, QWidget

from lmd_gis.gui.session import Session
from lmd_gis.gui.widgets import configured, row


class VanButtons(QWidget):
    """For the route that it is told to show."""

    place_wanted = Signal(int)
    breakdown_wanted = Signal(int)

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.session, self.route = session, 0
        actions = [
            ("+5", "It is running 5 minutes later", lambda: session.reporting.running_late(self.route, 5)),
            ("+15 min", "It is running 15 minutes later", lambda: session.reporting.running_late(self.route, 15)),
            ("Is at…", "Click on the map where it stands", lambda: self.place_wanted.emit(self.route)),
            ("Broken down…", "It cannot go on today", lambda: self.breakdown_wanted.emit(self.route)),
        ]
        buttons = [configured(QToolButton(), text=text, toolTip=hint, objectName="chip") for text, hint, _ in actions]
        for button, (*_, action) in zip(buttons, actions, strict=True):
            button.clicked.connect(lambda _=False, action=action: action())
        self.setLayout(row(*buttons, None))
        self.layout().setSpacing(3)  # type: ignore[union-attr]

    def show_route(self, route: int | None) -> bool:
        """Whether there is anything to tell of it."""
        plan_view = self.session.derived.plan_view
        is_live = plan_view.live.is_on and route in plan_view.stops and not plan_view.live.is_finished[route]
        self.route = route or 0
        self.setVisible(is_live)
        return is_live
