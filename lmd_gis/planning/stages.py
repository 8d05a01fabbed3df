"""The stages before the search, each cached by what it reads."""

import hashlib
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import shapely

from lmd_gis.model.catalogue import BARRIERS, DEPOTS, LOCATION, ORDERS
from lmd_gis.model.clocks import keeps_left, zone_names
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import InputError, Problem
from lmd_gis.model.project import Project
from lmd_gis.model.validation import check_size, validate
from lmd_gis.planning.findings import street_problems
from lmd_gis.planning.geocoding import needs_addresses, place_by_address
from lmd_gis.planning.isolation import in_child
from lmd_gis.planning.survey import Survey
from lmd_gis.progress import Progress
from lmd_gis.streets import building
from lmd_gis.streets.addresses import AddressBook
from lmd_gis.streets.barriers import Roadway, apply_barriers
from lmd_gis.streets.cache import read_cached
from lmd_gis.streets.cutting import area_around
from lmd_gis.streets.geometry import Bounds
from lmd_gis.streets.locating import Locator
from lmd_gis.streets.modes import Mode
from lmd_gis.streets.network import Network
from lmd_gis.streets.scenery import Shapes, packed_scenery, scenery_key, unpack_scenery
from lmd_gis.streets.source import CUT_ABOVE_BYTES, Streets, read_streets, street_error

Result = TypeVar("Result")

_LOCATING_COLUMNS = ["x", "y", "Bearing", "BearingTol", "NavLatency", *(item.name for item in LOCATION)]
_CUT_MARGIN_METERS, _DOWNLOAD_MARGIN_METERS = 5000, 1500
_IN_PROCESS_BYTES = 2**20


@dataclass
class Stages:
    """Keeps the last result of each stage. With `isolated`, work that would hold Python's lock for long runs in a
    child process, so that a window stays responsive."""

    isolated: bool = False
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    lock: threading.RLock = field(default_factory=threading.RLock)
    _kept: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)

    def cached(self, stage: str, key: Hashable, make: Callable[[], Result]) -> Result:
        with self.lock:
            if stage not in self._kept or self._kept[stage][0] != key:
                self._kept[stage] = key, make()
            return self._kept[stage][1]

    @contextmanager
    def timed(self, stage: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.seconds[stage] += time.perf_counter() - began

    def survey(self, project: Project, progress: Progress) -> Survey:
        """Check and locate as far as the project allows. Bad input shows in the result's problems."""
        check_size(project)
        problems: list[Problem] = []
        streets = network = None
        with self.timed("streets"):
            try:
                streets = self.streets(project, progress)
                mode = Mode.of(project.settings)
                network = self.cached(
                    "network", (streets.fingerprint, mode), lambda: self._network(streets, mode, progress)
                )
            except InputError as error:
                problems += error.problems
        if streets is None or network is None:
            day = validate(project)
            return Survey(project, day, (*day.problems, *problems), streets)
        with self.timed("locate"):
            progress.report("Locating")
            placed, matches = (
                place_by_address(project, self.addresses(streets, progress))
                if needs_addresses(project)
                else (project, {})
            )
            home = self.cached("zone", network, lambda: _zone_of(network))
            day = validate(placed, home)
            side = day.settings.driving_side
            locator = Locator(
                network, day.settings.search_tolerance, keeps_left(home) if side == "auto" else side == "left"
            )
            roadway = self._roadway(day, locator)
            places = {table: self._places(table, day, locator, roadway) for table in (ORDERS, DEPOTS)}
            survey = Survey(project, day, day.problems, streets, locator, roadway, places, matches)
            return replace(survey, problems=(*day.problems, *street_problems(survey)))

    def streets(self, project: Project, progress: Progress) -> Streets:
        if project.streets is not None:
            return project.streets
        if project.settings.streets is None:
            raise street_error(
                "There are none. Name a street file, or download the area: see `lmd-gis streets --help`."
            )
        path = Path(project.settings.streets)
        size, changed = (path.stat().st_size, path.stat().st_mtime_ns) if path.is_file() else (0, 0)
        bounds = area_around(points_of(project), _CUT_MARGIN_METERS) if size > CUT_ABOVE_BYTES else None
        return self.cached("streets", (path, size, changed, bounds), lambda: read_streets(path, bounds, progress))

    def addresses(self, streets: Streets, progress: Progress) -> AddressBook:
        return self.cached("addresses", streets.fingerprint, lambda: AddressBook.of(streets, progress))

    def scenery(self, streets: Streets, progress: Progress) -> dict[str, Shapes]:
        packed = read_cached("scenery", scenery_key(streets))
        return unpack_scenery(packed or self._heavy("Drawing the base map", progress, packed_scenery, streets))

    def _network(self, streets: Streets, mode: Mode, progress: Progress) -> Network:
        packed = read_cached("networks", building.network_key(streets, mode))
        return building.unpack_network(
            packed or self._heavy(building.STAGE, progress, building.packed_network, streets, mode)
        )

    def _heavy(self, stage: str, progress: Progress, make: Callable[..., bytes], streets: Streets, *more: Any) -> bytes:
        if self.isolated and len(streets.pbf) > _IN_PROCESS_BYTES:
            return in_child(stage, progress, make, streets, *more)
        return make(streets, *more, progress)

    def _roadway(self, day: Day, locator: Locator) -> Roadway:
        units = (day.settings.impedance, day.settings.time_units, day.settings.distance_units)
        key = (locator.network, locator.tolerance, locator.kerb, units, *(_digest(day[table]) for table in BARRIERS))
        return self.cached("roadway", key, lambda: apply_barriers(locator.network, day, locator))

    def _places(self, table: Table, day: Day, locator: Locator, roadway: Roadway) -> np.ndarray:
        rows = day[table][_LOCATING_COLUMNS]
        key = (locator.network, locator.tolerance, locator.kerb, _digest(rows))
        places = self.cached(f"{table.name} places", key, lambda: locator.locate(rows, for_stopping=True))
        return locator.move_off_closures(rows, places, roadway, day.settings.auto_relocate)


def points_of(project: Project) -> np.ndarray:
    """Longitude and latitude of the orders and depots that have a usable position."""
    shapes = np.concatenate([project[table].geometry.to_numpy() for table in (ORDERS, DEPOTS)])
    points = shapely.get_coordinates(shapes)
    return points[points.any(axis=1) & (np.abs(points) <= [180, 90]).all(axis=1)]


def download_area(project: Project) -> Bounds:
    bounds = area_around(points_of(project), _DOWNLOAD_MARGIN_METERS)
    if bounds is None:
        raise InputError("No order or depot has coordinates, so they mark no area. Name a place instead.")
    return bounds


def _zone_of(network: Network) -> str:
    middle = np.median(network.coordinates[::7], axis=0)
    nearest = network.coordinates[np.abs(network.coordinates - middle).sum(axis=1).argmin()]
    return zone_names(nearest[:1], nearest[1:])[0] or "UTC"


def _digest(frame: pd.DataFrame) -> bytes:
    digest = hashlib.sha256()
    for name, column in frame.items():
        values = column.to_numpy()
        if name == "shape":
            digest.update(b"|".join(shape or b"" for shape in shapely.to_wkb(values)))
        elif name != "Name":
            digest.update(pd.isna(values).tobytes() if values.dtype == object else values.tobytes())
    return digest.digest()
