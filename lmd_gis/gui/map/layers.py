"""What the map shows: the day, the streets and tiles under it, reference layers, and which of them are hidden."""

from collections.abc import Iterable, Mapping

import geopandas as gpd
from qtpy.QtCore import QObject, Signal

from lmd_gis.drawing.map.basemap import Basemap
from lmd_gis.drawing.map.overlay import Look
from lmd_gis.drawing.map.scene import Reference, Scene, route_key
from lmd_gis.drawing.map.selection import Selection
from lmd_gis.drawing.map.street_speeds import STREET_SPEEDS, StreetSpeeds, speed_unit
from lmd_gis.gui.map.tiles import Tiles
from lmd_gis.gui.session import Session
from lmd_gis.gui.session.speed_switch import is_motor
from lmd_gis.gui.worker_lanes import Lane
from lmd_gis.model.catalogue import ROUTES
from lmd_gis.model.normalising import WGS84
from lmd_gis.streets.network.edges import Network
from lmd_gis.streets.source import CREDIT, Streets


class MapLayers(QObject):
    scene_changed = Signal(bool)  # whether its points may have moved
    basemap_changed = Signal()
    references_changed = Signal()
    hidden_changed = Signal()
    look_changed = Signal()
    tile_arrived = Signal()

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self.session, self.document = session, session.document
        self.scene = Scene(session.derived.plan_view, None)
        self.basemap: Basemap | None = None
        self.tiles: Tiles | None = None
        self.hidden: frozenset[str] = frozenset({STREET_SPEEDS})
        self.speeds: StreetSpeeds | None = None  # only while they are shown
        self._speeds_of: tuple[Network, str] | None = None
        self.references: tuple[Reference, ...] = ()
        self._reference_layers: Mapping[str, gpd.GeoDataFrame] = {}
        self.lane = Lane(self)
        self._streets: Streets | None = None
        session.derived.updated.connect(self._follow_the_day)
        session.solving.drafted.connect(self._follow_the_day)
        self.document.changed.connect(self._follow_the_references)
        self.document.opened.connect(self.hide_routes)
        for signal in (session.theme_changed, session.explaining.answered, self.document.selection_changed):
            signal.connect(self.look_changed)

    @property
    def awaits_streets(self) -> bool:
        located = self.session.derived.located
        return located is None or located.streets is None or self.lane.is_busy

    @property
    def selection(self) -> Selection:
        return self.document.selection if self.scene.project is self.document.project else Selection()

    @property
    def look(self) -> Look:
        leg = self.session.explaining.answer.leg
        return Look(
            self.session.theme, self.selection, self.hidden, self.references, leg, over_speeds=bool(self.speeds)
        )

    @property
    def credit(self) -> str:
        return " · ".join(dict.fromkeys((CREDIT, self.tiles.credit if self.tiles else CREDIT)))

    @property
    def speed_notes(self) -> list[str]:
        """For the legend: where the speeds come from, and what they leave out."""
        located = self.session.derived.located
        if located is None or not is_motor(located.day.settings.travel_mode):
            return ["The same at any hour"]
        settings = located.day.settings
        source = "From speed limits" if settings.uses_limits else "Learned" if settings.learned else "Measured"
        return [source, "Before traffic"] if located.traffic else [source]

    def set_hidden(self, name: str, is_hidden: bool) -> None:
        self.hidden = self.hidden | {name} if is_hidden else self.hidden - {name}
        self._load_speeds()
        self.hidden_changed.emit()
        self.look_changed.emit()

    @property
    def hidden_routes(self) -> set[int]:
        names = self.session.derived.plan_view.names(ROUTES)
        return {row for row, name in enumerate(names) if route_key(name) in self.hidden}

    def hide_routes(self, routes: Iterable[int] = ()) -> None:
        """These, and no others."""
        names = self.session.derived.plan_view.names(ROUTES)[list(routes)]
        self.hidden = frozenset(
            {*(each for each in self.hidden if not each.startswith(route_key(""))), *map(route_key, names)}
        )
        self.hidden_changed.emit()
        self.look_changed.emit()

    def set_references(self, references: tuple[Reference, ...]) -> None:
        self.references = references
        self.references_changed.emit()
        self.look_changed.emit()

    def set_tiles(self, url: str | None, credit: str = CREDIT) -> None:
        if self.tiles:
            self.tiles.deleteLater()
        self.tiles = Tiles(self, url, credit) if url else None
        if self.tiles:
            self.tiles.arrived.connect(self.tile_arrived)
            self.tiles.refused.connect(
                lambda text: self.session.notices.say(f"{text} The map is drawn without it.", "warning")
            )
        self.look_changed.emit()

    def _follow_the_references(self) -> None:
        """They are the project's, so undo, opening and recovery bring them back."""
        layers, former = self.document.project._extras.reference_layers, self._reference_layers
        if layers is not former:
            self._reference_layers = layers
            kept = {each.name: each for each in self.references if layers.get(each.name) is former.get(each.name)}
            self.set_references(tuple(kept.get(name) or _drawn(name, layer) for name, layer in layers.items()))

    def _follow_the_day(self) -> None:
        derived, before = self.session.derived, self.scene
        if derived.plan_view.project is not self.document.project:
            # The edit is still on its way to the derived state, which will call again.
            return
        self.scene = Scene(derived.plan_view, derived.located, self.session.solving.draft)
        self._load_basemap(derived.located.streets if derived.located else None)
        self._load_speeds()
        has_routes = self.scene.draft or derived.plan_view.plan
        self.scene_changed.emit(before.project is not self.scene.project or before.located is None or not has_routes)

    def _load_basemap(self, streets: Streets | None) -> None:
        """It is made from the streets alone, so it serves every version that has them."""
        if streets is not self._streets:
            self._streets = streets
            self.lane.submit(
                lambda progress: streets and Basemap(self.session.planner.stages.scenery(streets, progress)),
                self._take_basemap,
                lambda error: self._take_basemap(None),
                "basemap",
            )

    def _load_speeds(self) -> None:
        located, wanted = self.session.derived.located, None
        if located and located.is_located and STREET_SPEEDS not in self.hidden:
            wanted = located.roadway.network, speed_unit(located.project.settings.distance_units)
        if wanted == self._speeds_of:
            return
        self._speeds_of = wanted
        self.lane.drop(STREET_SPEEDS)
        self._take_speeds(None)
        if located and wanted:
            network, unit = wanted
            self.lane.submit(
                lambda _: StreetSpeeds(network, located.edge_speeds, unit), self._take_speeds, topic=STREET_SPEEDS
            )

    def _take_speeds(self, speeds: StreetSpeeds | None) -> None:
        self.speeds = speeds
        self.look_changed.emit()

    def _take_basemap(self, basemap: Basemap | None) -> None:
        self.basemap = basemap
        self.basemap_changed.emit()
        self.look_changed.emit()


def _drawn(name: str, layer: gpd.GeoDataFrame) -> Reference:
    return Reference.of(name, (layer.geometry.to_crs(WGS84) if layer.crs else layer.geometry).to_numpy())
