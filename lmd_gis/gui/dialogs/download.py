"""Downloading streets, and choosing a tile server. Nothing else in the window goes to the network."""

from collections.abc import Callable
from functools import partial

from qtpy.QtCore import QSettings, Qt
from qtpy.QtWidgets import (
    QDialogButtonBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QProgressBar,
    QRadioButton,
    QWidget,
)

from lmd_gis.drawing.map.viewport import to_degrees
from lmd_gis.gui.dialogs.form import Form
from lmd_gis.gui.map import tiles
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.session.background import Background, Needs, Request, Result
from lmd_gis.gui.widgets import column, configured, label, row
from lmd_gis.gui.worker_lanes import Lane
from lmd_gis.model.problems import InputError
from lmd_gis.planning.prepare.stages import download_area, points_of
from lmd_gis.progress import Progress
from lmd_gis.streets.country import country_at
from lmd_gis.streets.geometry import Bounds
from lmd_gis.streets.osm import download
from lmd_gis.streets.osm.services import urls
from lmd_gis.streets.osm.services.areas import Place
from lmd_gis.streets.source import CREDIT, Streets, download_streets

# Metres to a pixel. Beyond this the map shows a whole region, which is too much to ask of a public server.
_WIDEST_VIEW = 200
_NO_SCROLL_BAR = Qt.ScrollBarPolicy.ScrollBarAlwaysOff


def _policy(url: str, text: str = "") -> QLabel:
    link = QLabel(f'{text} <a href="{url}">Usage policy</a>')
    return configured(link, openExternalLinks=True, wordWrap=bool(text), objectName="faint")


class DownloadDialog(Form):
    """A name is looked up first, and its streets are fetched only once the user has seen what it matched."""

    def __init__(self, parent: QWidget, canvas: Canvas, preferences: QSettings) -> None:
        super().__init__(parent, "Download streets", "Download")
        self.canvas = canvas
        self.document = canvas.session.document
        self.preferences = preferences
        self.background = Background(self.document, canvas.session.notices, Lane(self))
        has_points = len(points_of(self.document.project)) > 0
        self.around = configured(QRadioButton("Around the orders and depots"), enabled=has_points, checked=has_points)
        self.visible = configured(
            QRadioButton("What the map shows now"), enabled=canvas.camera.view.meters_per_pixel < _WIDEST_VIEW
        )
        self.named = configured(QRadioButton("A place:"), checked=not has_points)
        self.place = QLineEdit(placeholderText="Aachen, Germany")
        self.found: list[Place] = []
        self.matches = configured(QListWidget(), wordWrap=True, spacing=3, horizontalScrollBarPolicy=_NO_SCROLL_BAR)
        self.overpass = QLineEdit(str(preferences.value("overpass", urls.OVERPASS_URL)))
        self.nominatim = QLineEdit(str(preferences.value("nominatim", urls.NOMINATIM_URL)))
        self.stage = label()
        self.bar = configured(QProgressBar(), textVisible=False, visible=False)
        self._lay_out()
        self.place.textEdited.connect(lambda: self.named.setChecked(True))
        for signal in (self.place.textChanged, self.nominatim.textChanged):
            signal.connect(lambda: self._show_places([]))
        self.named.toggled.connect(self._show_step)
        self.background.lane.reported.connect(self._report)
        self.finished.connect(self.background.close)
        self._show_step()

    def _lay_out(self) -> None:
        servers = QFormLayout()
        servers.addRow("Street server", row(self.overpass, _policy(urls.OVERPASS_POLICY)))
        servers.addRow("Place server", row(self.nominatim, _policy(urls.NOMINATIM_POLICY)))
        note = label("Only the area's bounds, or the name that you type, are sent.", "faint")
        self.choices = QWidget()
        self.choices.setLayout(
            column(self.around, self.visible, row(self.named, self.place), self.matches, servers, note, margin=1)
        )
        self.lay_out(self.choices, self.stage, self.bar)
        self.error.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        # It gets the focus while all else is disabled, and a second Enter must not cancel.
        self.buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        self.setMinimumWidth(560)

    @property
    def _must_look_up(self) -> bool:
        return self.named.isChecked() and not self.found

    def _show_step(self) -> None:
        self.confirm.setText("Find the place" if self._must_look_up else "Download")
        self.matches.setVisible(self.named.isChecked() and bool(self.found))
        self.choices.adjustSize()
        self.adjustSize()

    def _show_places(self, places: list[Place]) -> None:
        self.found = places
        self.stage.clear()
        self.matches.clear()
        self.matches.addItems([f"{place.name}\n{place.size}" for place in places])
        self.matches.setCurrentRow(0)
        self._show_step()

    def _area(self) -> Place | Bounds:
        if self.around.isChecked():
            return download_area(self.document.project)
        if self.visible.isChecked():
            west, south, east, north = to_degrees(self.canvas.camera.view.bounds()).round(4).ravel().tolist()
            return west, south, east, north
        return self.found[self.matches.currentRow()]

    def apply(self) -> bool:
        overpass, nominatim = urls.overpass_url(self.overpass.text()), urls.nominatim_url(self.nominatim.text())
        self.preferences.setValue("overpass", overpass)
        self.preferences.setValue("nominatim", nominatim)
        if self._must_look_up:
            self._begin(partial(download.find_places, self.place.text(), nominatim), self._take_places)
        else:
            area = self._area()
            self._begin(partial(download_streets, area, overpass), partial(self._take_streets, area))
        return False

    def _begin(self, work: Callable[[Progress], Result], merge: Callable[[Result], None]) -> None:
        self.complain("")
        self._set_busy(True)
        self.background.submit(Request(self.document.version, Needs.SAME_DAY, work, merge, self._fail))

    def _set_busy(self, is_busy: bool) -> None:
        self.confirm.setEnabled(not is_busy)
        self.choices.setEnabled(not is_busy)
        # Losing the focus has taken that from it.
        self.confirm.setDefault(True)
        self.stage.clear()
        self.bar.hide()

    def _report(self, stage: str, fraction: float | None) -> None:
        self.stage.setText(f"{stage}…")
        self.bar.setRange(0, 100 if fraction else 0)
        self.bar.setValue(round(100 * (fraction or 0)))
        self.bar.show()

    def _take_places(self, places: list[Place]) -> None:
        self._set_busy(False)
        self._show_places(places)
        self.matches.setFocus()
        self.stage.setText("Choose the place that you mean." if places[1:] else "Is this the place that you mean?")

    def _take_streets(self, area: Place | Bounds, streets: Streets) -> None:
        west, south, east, north = area.bounds if isinstance(area, Place) else area
        self.document.set_streets(streets, country_at((west + east) / 2, (south + north) / 2))
        self.accept()

    def _fail(self, error: BaseException) -> None:
        self._set_busy(False)
        if not isinstance(error, InputError | OSError):
            raise error
        self.complain(str(error))
        self.adjustSize()


class TilesDialog(Form):
    def __init__(self, parent: QWidget, canvas: Canvas, preferences: QSettings) -> None:
        super().__init__(parent, "Online tiles", "Show tiles")
        self.canvas, self.preferences = canvas, preferences
        self.url = QLineEdit(str(preferences.value("tiles", tiles.DEFAULT_URL)))
        self.credit = QLineEdit(str(preferences.value("tile credit", CREDIT)))
        form = QFormLayout()
        form.addRow("Address", self.url)
        form.addRow("Credit", self.credit)
        self.lay_out(
            form,
            _policy(tiles.POLICY, "The server learns which area you look at. Tiles are off again at the next start."),
        )
        self.setMinimumWidth(520)

    def apply(self) -> bool:
        url = self.url.text().strip()
        if not (url.startswith(("http://", "https://")) and all(f"{{{name}}}" in url for name in "zxy")):
            raise InputError("The address must begin with https:// and hold {z}, {x} and {y}.")
        self.preferences.setValue("tiles", url)
        self.preferences.setValue("tile credit", self.credit.text())
        self.canvas.layers.set_tiles(url, self.credit.text() or CREDIT)
        return True
