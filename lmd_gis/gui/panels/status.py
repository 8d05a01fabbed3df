"""What the window says of its own state: the banner above the map, and progress with the search's cost curve."""

import math
from collections.abc import Callable
from functools import partial

from qtpy.QtCore import QPointF, Qt, QTimer
from qtpy.QtGui import QPainter, QPaintEvent, QPolygonF
from qtpy.QtWidgets import QCheckBox, QFrame, QProgressBar, QToolButton, QWidget

from lmd_gis.drawing.map.strokes import pen_of
from lmd_gis.gui.alarms import Alarms
from lmd_gis.gui.remembering import Remembering
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.notices import Notice
from lmd_gis.gui.widgets import button, column, configured, label, restyle, row
from lmd_gis.gui.worker_lanes import Lane

# More would push the map aside. Earlier ones show once these are dismissed.
_MOST_LOSSES = _MOST_ALARMS = 3


class _Strip(QFrame):
    """One notice with its buttons."""

    def __init__(self, dismissed: Callable[[], object]) -> None:
        super().__init__()
        configured(self, objectName="banner")
        self.text = label()
        self.buttons = row()
        self.dismiss = configured(QToolButton(), text="✕")
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = row(self.text, self.buttons, self.dismiss, margin=5)
        layout.setStretch(0, 1)
        layout.setContentsMargins(14, 5, 5, 5)
        self.setMinimumHeight(38)
        self.setLayout(layout)
        self._notice: Notice | None = None
        self.dismiss.clicked.connect(lambda: dismissed())
        self.hide()

    def show_notice(self, notice: Notice | None, may_dismiss: bool = True) -> None:
        former, self._notice = self._notice, notice
        self.setVisible(notice is not None)
        self.text.setText(notice.text if notice else "")
        restyle(self, "level", notice.level if notice else "")
        self.dismiss.setVisible(may_dismiss)
        # Buttons that read the same stay, so that a click is not lost when they are replaced under the pointer.
        if _button_texts(notice) != _button_texts(former):
            while item := self.buttons.takeAt(0):
                if widget := item.widget():
                    widget.hide()
                    widget.deleteLater()
            for index, text in enumerate(_button_texts(notice)):
                self.buttons.addWidget(button(text, partial(self._act, index)))

    def _act(self, index: int) -> None:
        if self._notice:
            self._notice.actions[index][1]()


def _button_texts(notice: Notice | None) -> list[str]:
    return [text for text, _ in notice.actions] if notice else []


class Banner(QWidget):
    """Shows the latest news until the next edit, and otherwise what to do next. Losses, offers and alarms go above."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session, self.notices = session, session.notices
        self.losses = _Strip(lambda: self.notices.dismiss(*self.notices.losses[-_MOST_LOSSES:]))
        self.news = _Strip(lambda: self._announce(None))
        self.offer = _Strip(lambda: None)
        self.alarms = [_Strip(partial(self._dismiss_alarm, index)) for index in range(_MOST_ALARMS)]
        self._alarms = Alarms(session, [strip.show_notice for strip in self.alarms])
        self.setLayout(column(self.losses, self.offer, *self.alarms, self.news))
        self._latest: Notice | None = None
        self._next_step: Notice | None = None
        self.notices.announced.connect(self._announce)
        self.notices.offered.connect(partial(self.offer.show_notice, may_dismiss=False))
        session.words_changed.connect(self._show_news)
        self.notices.losses_changed.connect(self._show_losses)
        session.document.changed.connect(lambda: None if session.document.is_amending else self._announce(None))
        session.solving.running_changed.connect(lambda: self._announce(None) if session.solving.is_running else None)

    def _dismiss_alarm(self, index: int) -> None:
        self._alarms.dismiss(index)

    def offer_to_remember(self, remembering: Remembering) -> None:
        strip, always = _Strip(remembering.decline), QCheckBox("Always")
        always.setToolTip("Remember every correction from now on. Edit ▸ Always remember corrections ends that")
        always.clicked.connect(remembering.set_always)
        strip.layout().insertWidget(2, always)  # type: ignore[union-attr]
        self.layout().insertWidget(1, strip)  # type: ignore[union-attr]
        self.remembering = strip

        def refresh() -> None:
            always.setChecked(remembering.always)
            question = remembering.question
            strip.show_notice(Notice(question, "info", (("Remember", remembering.accept),)) if question else None)

        remembering.changed.connect(refresh)

    def set_next_step(self, notice: Notice | None) -> None:
        self._next_step = notice
        self._show_news()

    def _announce(self, notice: Notice | None) -> None:
        self._latest = notice
        self._show_news()

    def _show_news(self) -> None:
        latest, next_step = self._latest, self._next_step
        notice = latest or next_step
        if latest and next_step and not latest.actions:
            # News must not hide the next step.
            text = latest.text if latest.level == "error" else f"{latest.text} {next_step.text}"
            notice = Notice(text, latest.level, next_step.actions)
        notice = notice and notice._replace(text=self.session.worded(notice.text))
        self.news.show_notice(notice, may_dismiss=latest is not None)

    def _show_losses(self) -> None:
        shown = self.notices.losses[-_MOST_LOSSES:]
        level = "error" if any(loss.level == "error" for loss in shown) else "warning"
        actions = tuple(action for loss in shown for action in loss.actions)
        self.losses.show_notice(Notice("\n".join(loss.text for loss in shown), level, actions) if shown else None)


class _Curve(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.costs: list[float] = []
        self.setFixedSize(150, 20)

    def paintEvent(self, event: QPaintEvent) -> None:
        if len(self.costs) > 1:
            low, span = min(self.costs), max(self.costs) - min(self.costs) or 1
            points = [
                QPointF(index * 148 / (len(self.costs) - 1) + 1, 18 - 16 * (cost - low) / span)
                for index, cost in enumerate(self.costs)
            ]
            with QPainter(self) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(pen_of(self.session.theme.accent, 1.6))
                painter.drawPolyline(QPolygonF(points))


class Activity(QWidget):
    def __init__(self, session: Session, lanes: list[Lane]) -> None:
        super().__init__()
        self.session, self.lanes = session, lanes
        self.stage = label(wraps=False)
        self.cost = label(wraps=False)
        self.curve = _Curve(session)
        self.cost.setToolTip("The cost, plus what lateness, soft zones, tidiness and moved orders count for")
        self.bar = configured(QProgressBar(), textVisible=False, maximumWidth=140, maximumHeight=10)
        self.setLayout(row(self.stage, self.bar, self.curve, self.cost))
        # Work that is over in a blink should not flash a bar.
        self._delay = QTimer(self, singleShot=True, interval=250)
        self._delay.timeout.connect(self.show)
        for lane in lanes:
            lane.reported.connect(self._report)
            lane.busy_changed.connect(self._follow)
        session.solving.running_changed.connect(self._follow_solving)
        session.solving.improved.connect(self._improve)
        self._follow_solving()
        self.hide()

    def _report(self, stage: str, fraction: float | None) -> None:
        self.stage.setText(f"{stage}…")
        self.bar.setRange(0, 0 if fraction is None else 1000)
        self.bar.setValue(round(1000 * (fraction or 0)))

    def _follow(self) -> None:
        if not any(lane.is_busy for lane in self.lanes):
            self._delay.stop()
            self._report("Working", None)
            self.hide()
        elif not self._delay.isActive():
            self._delay.start()

    def _follow_solving(self) -> None:
        self.curve.costs = []
        self.cost.clear()
        self.curve.setVisible(self.session.solving.is_running)

    def _improve(self, cost: float, unassigned: int) -> None:
        # A draft that breaks a rule has no score.
        if not math.isfinite(cost):
            return
        self.curve.costs.append(cost)
        self.cost.setText(f"Score {cost:,.2f}" + (f", {unassigned:,} unassigned" if unassigned else ""))
        self.curve.update()
