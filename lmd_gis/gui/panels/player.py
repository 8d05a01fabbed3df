"""Playing the selected routes, or the whole day, along the map. It changes nothing, and is not the day's clock."""

from qtpy.QtCore import Qt, QTimer
from qtpy.QtWidgets import QComboBox, QSlider, QWidget

from lmd_gis.dispatch.tracks import Track, track_of
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.widgets import button, configured, label, row
from lmd_gis.model.catalogue import ROUTES
from lmd_gis.model.values.time_zones import local_time

_FRAME_MILLISECONDS = 50
# Seconds of the day to one of the user's.
_SPEEDS, _USUAL_SPEED = (20, 60, 200, 600), 200


class Player(QWidget):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self.canvas, self.session = canvas, canvas.session
        self.toggle = button("Pause", lambda: self._run(not self._timer.isActive()))
        self.slider = configured(QSlider(Qt.Orientation.Horizontal), singleStep=10, pageStep=600)
        self.reading, self.speed = label(style="heading", wraps=False), QComboBox()
        for speed in _SPEEDS:
            self.speed.addItem(f"× {speed}", speed)
        self.speed.setCurrentIndex(_SPEEDS.index(_USUAL_SPEED))
        self.setLayout(row(self.toggle, self.reading, self.slider, self.speed, button("Close", self.stop), margin=4))
        self._tracks: dict[int, Track] = {}
        self._begin, self._zone = 0.0, "UTC"
        self._timer = QTimer(self, interval=_FRAME_MILLISECONDS)
        self._timer.timeout.connect(self._advance)
        self.slider.valueChanged.connect(self._show)
        self.session.document.changed.connect(self.stop)
        self.hide()

    def play(self) -> None:
        plan_view, selection = self.session.derived.plan_view, self.session.document.selection
        routes = plan_view.routes_in(selection.table, selection.rows) or list(plan_view.stops)
        tracks = (
            (route, plan_view.plan and track_of(plan_view.plan, plan_view.names(ROUTES)[route])) for route in routes
        )
        self._tracks = {route: track for route, track in tracks if track}
        if not self._tracks:
            self.session.notices.say("There is nothing to play: no route here has anything left to drive.")
            return
        self._begin, self._zone = min(track.seconds[0] for track in self._tracks.values()), plan_view.day.time_zone
        self.slider.setRange(0, round(max(track.seconds[-1] for track in self._tracks.values()) - self._begin))
        self.slider.setValue(0)
        self.show()
        self._show()
        self._run(True)

    def stop(self) -> None:
        self._timer.stop()
        self._tracks = {}
        self.canvas.show_vehicles({})
        self.hide()

    def _run(self, is_on: bool) -> None:
        if is_on and self.slider.value() == self.slider.maximum():
            self.slider.setValue(0)
        self.toggle.setText("Pause" if is_on else "Play")
        if is_on:
            self._timer.start()
        else:
            self._timer.stop()

    def _advance(self) -> None:
        if not self.slider.isSliderDown():
            self.slider.setValue(self.slider.value() + self.speed.currentData() * _FRAME_MILLISECONDS // 1000)
        if self.slider.value() == self.slider.maximum():
            self._run(False)

    def _show(self) -> None:
        moment = self._begin + self.slider.value()
        self.reading.setText(f"{local_time(moment, self._zone):%H:%M}")
        self.canvas.show_vehicles({route: track.at(moment) for route, track in self._tracks.items()})
