"""The stages before the search, each cached by what it reads."""

import hashlib
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.catalogue import BARRIERS, DEPOTS, LOCATION, ORDERS, ROUTES
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Table
from lmd_gis.model.learned_speeds import SpeedsFile
from lmd_gis.model.problems import InputError, Problem, warning
from lmd_gis.model.project import Project
from lmd_gis.model.settings import Settings
from lmd_gis.model.validation.vehicles import kinds_in_use
from lmd_gis.model.validation.whole_project import check_size, validate
from lmd_gis.model.values.time_zones import zone_names
from lmd_gis.model.vehicle_kinds import VehicleKind
from lmd_gis.planning.child_process import in_child
from lmd_gis.planning.prepare.address_book import filled_in, look_up, usual_routes
from lmd_gis.planning.prepare.geocoding import complete
from lmd_gis.planning.prepare.kinds import joined, seen_by
from lmd_gis.planning.prepare.located_day import LocatedDay
from lmd_gis.planning.prepare.positions import with_positions
from lmd_gis.planning.prepare.street_hours import keep_street_hours
from lmd_gis.progress import Progress
from lmd_gis.streets.addresses.matching import AddressIndex, Match
from lmd_gis.streets.cache import read_cached
from lmd_gis.streets.country import country_at, keeps_left
from lmd_gis.streets.geometry import Bounds
from lmd_gis.streets.network import build
from lmd_gis.streets.network.barriers import Roadway, apply_barriers
from lmd_gis.streets.network.edges import Network
from lmd_gis.streets.network.hours.approaches import Tree, reopened, trees_of
from lmd_gis.streets.network.hours.clock import Clock
from lmd_gis.streets.network.hours.timetable import Changes, changed_network, read_timetable
from lmd_gis.streets.network.learned import area_factors, with_learned_speeds
from lmd_gis.streets.network.locating import Locator
from lmd_gis.streets.network.relocating import Relocator
from lmd_gis.streets.network.tag_rules import Mode
from lmd_gis.streets.network.turn_graph import TurnGraph, build_turn_graph
from lmd_gis.streets.osm.clip_to_area import area_around
from lmd_gis.streets.scenery import Shapes, packed_scenery, scenery_key, unpack_scenery
from lmd_gis.streets.source import CUT_ABOVE_BYTES, Streets, read_streets, street_error

Result = TypeVar("Result")

_LOCATING_COLUMNS = ["x", "y", "Bearing", "BearingTol", "NavLatency", *(item.name for item in LOCATION)]
# Room for detours around the outermost stops. A cut of a local file is cheap, and a download burdens a public server.
_CUT_MARGIN_METERS, _DOWNLOAD_MARGIN_METERS = 5000, 1500
# Streets this small are prepared sooner than a child process starts.
_IN_PROCESS_BYTES = 2**20


@dataclass
class Stages:
    """Keeps the last result of each stage. With `isolated`, work that would hold Python's lock for long runs in a
    child process, so that a window stays responsive."""

    isolated: bool = False
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    lock: threading.RLock = field(default_factory=threading.RLock)
    _kept: dict[tuple[str, VehicleKind | None], tuple[Hashable, Any]] = field(default_factory=dict)
    _located: LocatedDay | None = None

    def cached(self, stage: str, key: Hashable, make: Callable[[], Result], kind: VehicleKind | None = None) -> Result:
        with self.lock:
            if (stage, kind) not in self._kept or self._kept[stage, kind][0] != key:
                self._kept[stage, kind] = key, make()
            return self._kept[stage, kind][1]

    def of_kind(self, settings: Settings, stage: str, key: Hashable, make: Callable[[], Result]) -> Result:
        """For a stage that each kind of vehicle has of its own."""
        return self.cached(stage, key, make, settings.vehicle_kind)

    def _forget_all_but(self, kinds: Sequence[VehicleKind]) -> None:
        with self.lock:
            self._kept = {name: kept for name, kept in self._kept.items() if name[1] in (None, *kinds)}

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.seconds[stage] += time.perf_counter() - began

    def locate(self, project: Project, progress: Progress) -> LocatedDay:
        """Check and locate as far as the project allows. Bad input shows in the result's problems."""
        last = self._located
        # Only a window's projects are never changed in place.
        if self.isolated and last and last.project is project and last.is_located:
            with suppress(InputError):
                if self.streets(project, progress) is last.streets:
                    return last
        located = self._located = self._locate(project, progress)
        return located

    def _locate(self, project: Project, progress: Progress) -> LocatedDay:
        check_size(project)
        kinds, streets = kinds_in_use(project), None
        self._forget_all_but(kinds)
        try:
            with self.timed("streets"):
                streets = self.streets(project, progress)
                networks = [self._network(streets, project.settings.for_kind(kind), progress) for kind in kinds]
        except InputError as error:
            day = validate(project)
            return LocatedDay(project, day, (*day.problems, *error.problems), streets)
        with self.timed("locate"):
            progress.report("Locating")
            orders, placed, matches, lookup = complete(project, partial(self.addresses, streets, progress))
            first, problems = networks[0]
            home = self.cached("home", first, lambda: home_of(first))
            day = validate(placed, home[0])
            day[ORDERS]["usual"] = pd.Series(usual_routes(project, lookup.entries), dtype=object)
            unlocated = LocatedDay(project, day, (), streets, matches=matches, entries=lookup.entries, filled=orders)
            each = [
                self._on_streets(replace(unlocated, day=seen_by(day, kind)), network, home)
                for kind, (network, _) in zip(kinds, networks, strict=True)
            ]
            return joined(day, each, (*day.problems, *lookup.problems, *problems))

    def _on_streets(self, unlocated: LocatedDay, network: Network, home: tuple[str, str, list[float]]) -> LocatedDay:
        """For one kind of vehicle."""
        day, (_, country, centre) = unlocated.day, home
        settings, side = day.settings, day.settings.driving_side
        locator = Locator(network, settings.search_tolerance, keeps_left(country) if side == "auto" else side == "left")
        clock = Clock(day.working_day, day.time_zone, country, *centre)
        timetable = self.of_kind(
            settings, "timetable", (network, clock), lambda: read_timetable(network, Mode.of(settings), clock)
        )
        roadway = self._roadway(day, locator, timetable.changes)
        nearest = {
            table: self._places(table, day, locator, unlocated.matches.get(table, {})) for table in (ORDERS, DEPOTS)
        }
        relocator, places = _relocated(day, locator, roadway, lambda: self.turns(day, locator, roadway), nearest)
        located = replace(unlocated, locator=locator, roadway=roadway, relocator=relocator, places=places)
        if len(timetable.hours) > 1:
            located = keep_street_hours(located, nearest, timetable.hours, self._trees(located))
        return with_positions(located)

    def streets(self, project: Project, progress: Progress) -> Streets:
        if project.streets is not None:
            return cast(Streets, project.streets)
        if project.settings.streets is None:
            raise street_error(
                "There are none. Name a street file (--streets) or a project that has them (--settings), "
                "or download the area: see `lmd-gis streets --help`."
            )
        path = Path(project.settings.streets)
        size, changed = (path.stat().st_size, path.stat().st_mtime_ns) if path.is_file() else (0, 0)
        bounds = area_around(points_of(project), _CUT_MARGIN_METERS) if size > CUT_ABOVE_BYTES else None
        return self.cached("streets", (path, size, changed, bounds), lambda: read_streets(path, bounds, progress))

    def addresses(self, streets: Streets, progress: Progress) -> AddressIndex:
        return self.cached("addresses", streets.fingerprint, lambda: AddressIndex.of(streets, progress))

    def scenery(self, streets: Streets, progress: Progress) -> dict[str, Shapes]:
        packed = read_cached("scenery", scenery_key(streets))
        return unpack_scenery(packed or self._heavy("Drawing the base map", progress, packed_scenery, streets))

    def turns(self, day: Day, locator: Locator, roadway: Roadway) -> TurnGraph:
        settings = day.settings
        key = (roadway, settings.impedance, settings.u_turns, settings.turn_delays)
        return self.of_kind(settings, "turns", key, lambda: build_turn_graph(roadway, settings, locator.keeps_left))

    def _network(self, streets: Streets, settings: Settings, progress: Progress) -> tuple[Network, tuple[Problem, ...]]:
        mode = Mode.of(settings)
        network = self.of_kind(
            settings, "network", (streets.fingerprint, mode), lambda: self._built(streets, mode, progress)
        )
        if learned := settings.learned:
            return self.of_kind(settings, "learned", (network, learned), partial(_learned, network, learned))
        return network, ()

    def _built(self, streets: Streets, mode: Mode, progress: Progress) -> Network:
        packed = read_cached("networks", build.network_key(streets, mode))
        return build.unpack_network(packed or self._heavy(build.STAGE, progress, build.packed_network, streets, mode))

    def _heavy(self, stage: str, progress: Progress, make: Callable[..., bytes], streets: Streets, *more: Any) -> bytes:
        if self.isolated and len(streets.pbf) > _IN_PROCESS_BYTES:
            return in_child(stage, progress, make, streets, *more)
        return make(streets, *more, progress)

    def _roadway(self, day: Day, locator: Locator, changes: Changes) -> Roadway:
        units = (day.settings.impedance, day.settings.time_units, day.settings.distance_units)
        network = self.of_kind(
            day.settings, "day's network", (locator.network, changes), lambda: changed_network(locator.network, changes)
        )
        key = (network, locator.tolerance, locator.kerb, units, *(_digest(day[table]) for table in BARRIERS))
        return self.of_kind(day.settings, "roadway", key, lambda: apply_barriers(network, day, locator))

    def _trees(self, located: LocatedDay) -> list[Tree]:
        roadway, turns = located.roadway, self.turns(located.day, located.locator, located.roadway)

        def pieces(end: int) -> tuple[int, ...]:
            depots = (ends[end] for ends in located.relocator.route_ends)
            found = {int(roadway.piece_at(at["edge"], at["offset"])[0]) for at in depots if at is not None}
            return tuple(sorted(found - {-1}))

        def grow() -> list[Tree]:
            wider = reopened(roadway)
            graph = (
                turns if wider is roadway else build_turn_graph(wider, located.day.settings, located.locator.keeps_left)
            )
            return trees_of(graph, roadway, pieces(0), pieces(1))

        return self.of_kind(located.day.settings, "approaches", (turns, pieces(0), pieces(1)), grow)

    def _places(self, table: Table, day: Day, locator: Locator, matches: Mapping[int, Match]) -> np.ndarray:
        rows = day[table][_LOCATING_COLUMNS]
        streets = tuple(matches[row].street if row in matches else "" for row in range(len(rows)))
        key = (locator.network, locator.tolerance, locator.kerb, _digest(rows), streets)
        return self.of_kind(
            day.settings, f"{table.name} places", key, lambda: locator.locate(rows, True, streets=streets)
        )


def _relocated(
    day: Day, locator: Locator, roadway: Roadway, turns: Callable[[], TurnGraph], nearest: dict[Table, np.ndarray]
) -> tuple[Relocator, dict[Table, np.ndarray]]:
    """The places of orders and depots after any move, and what moved the orders."""
    # A depot on a closed street moves to where the orders can be reached, and then they move to where it can.
    relocator = Relocator(locator, roadway, turns, [(nearest[ORDERS], nearest[ORDERS])], day.settings.auto_relocate)
    depots = relocator.move_off_closures(day[DEPOTS], nearest[DEPOTS])
    place_of = {name: depots[[row]] for row, name in enumerate(day[DEPOTS]["Name"]) if name is not None}
    routes = day[ROUTES][~day[ROUTES]["excluded"]]
    pairs = set(zip(routes["StartDepotName"], routes["EndDepotName"], strict=True))
    relocator = replace(relocator, route_ends=[(place_of.get(start), place_of.get(end)) for start, end in pairs])
    return relocator, {ORDERS: relocator.settle(day[ORDERS], nearest[ORDERS]), DEPOTS: depots}


def points_of(project: Project) -> np.ndarray:
    """Longitude and latitude of the orders and depots that have a usable position."""
    orders = filled_in(project, look_up(project).entries).orders
    shapes = np.concatenate([frame.geometry.to_numpy() for frame in (orders, project.depots)])
    points = shapely.get_coordinates(shapes)
    return points[points.any(axis=1) & (np.abs(points) <= [180, 90]).all(axis=1)]


def download_area(project: Project) -> Bounds:
    bounds = area_around(points_of(project), _DOWNLOAD_MARGIN_METERS)
    if bounds is None:
        raise InputError("No order or depot has coordinates, so they mark no area. Name a place instead.")
    return bounds


def _learned(network: Network, file: SpeedsFile) -> tuple[Network, tuple[Problem, ...]]:
    is_elsewhere = file.speeds.areas and (area_factors(network, file.speeds) == 1).all()
    message = "They were learned in another area, so only their factors by class of street and by hour apply."
    problems = (warning(message, "Settings", "learned_speeds"),) if is_elsewhere else ()
    return with_learned_speeds(network, file.speeds), problems


def home_of(network: Network) -> tuple[str, str, list[float]]:
    """The time zone, the country and the coordinates of a point amid the streets."""
    middle = np.median(network.coordinates[::7], axis=0)
    nearest = network.coordinates[np.abs(network.coordinates - middle).sum(axis=1).argmin()]
    return zone_names(nearest[:1], nearest[1:])[0] or "UTC", country_at(*nearest.tolist()), nearest.tolist()


def _digest(frame: pd.DataFrame) -> bytes:
    digest = hashlib.sha256()
    for name, column in frame.items():
        values = column.to_numpy()
        if name == "shape":
            digest.update(b"|".join(shape or b"" for shape in shapely.to_wkb(values)))
        elif name != "Name":
            digest.update(pd.isna(values).tobytes() if values.dtype == object else values.tobytes())
    return digest.digest()
