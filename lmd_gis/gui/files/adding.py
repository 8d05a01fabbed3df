"""Files that are dropped or chosen: each is added to the open day, or opened if it is a day of its own."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from lmd_gis.dispatch.tomorrow.carrying_over import date_of
from lmd_gis.formats import project_file
from lmd_gis.formats.layer import Layer, table_named
from lmd_gis.formats.readers import any_file
from lmd_gis.formats.readers.column_guessing import is_remembered
from lmd_gis.formats.readers.outcomes import Outcomes, read_outcomes
from lmd_gis.formats.readers.whole_day import SETTINGS_FILE
from lmd_gis.gui.choosing import patterns
from lmd_gis.gui.dialogs.importing import ImportDialog
from lmd_gis.gui.files.opening import Opening, read_day
from lmd_gis.gui.files.stages import as_stage, failure_text
from lmd_gis.gui.map.canvas import Canvas
from lmd_gis.gui.session.background import Needs, Request, Result
from lmd_gis.gui.session.speed_switch import with_learned_speeds
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import column_of, filled_from
from lmd_gis.model.learned_speeds import is_learned
from lmd_gis.model.problems import InputError, listed
from lmd_gis.model.project import Project
from lmd_gis.model.settings import Settings
from lmd_gis.streets import source
from lmd_gis.streets.country import country_of_file


class Adding:
    """The private methods deal with the first of their `paths`, and then go on to the next."""

    def __init__(self, canvas: Canvas, opening: Opening) -> None:
        self.canvas, self.opening = canvas, opening
        self.background, self.chooser = opening.background, opening.chooser
        self.document, self.notices = self.background.document, self.background.notices

    def choose_project(self) -> None:
        kinds = f"Projects and days (*.gpkg *.xlsx *.zip {SETTINGS_FILE});;All files (*)"
        if path := self.chooser.file_to_read("Open", kinds):
            self.open(path)

    def choose_folder(self) -> None:
        if path := self.chooser.folder("Open a folder of tables, or a geodatabase"):
            self.open(path)

    def choose_layers(self) -> None:
        kinds = f"Tables and layers ({patterns(any_file.SUFFIXES)});;All files (*)"
        self.add(self.chooser.files_to_read("Add layers", kinds))

    def choose_streets(self) -> None:
        if path := self.chooser.file_to_read("Open a street file", f"Streets ({patterns(source.SUFFIXES)})"):
            self.add([path])

    def choose_outcomes(self) -> None:
        if path := self.chooser.file_to_read(
            "Drivers' reports", f"Tables ({patterns(any_file.SUFFIXES)});;All files (*)"
        ):
            self.background.submit(
                self._reading([path], partial(any_file.read_layers, path), partial(self._take_outcomes, path))
            )

    def add_orders(self, path: Path, then: Callable[[], object]) -> None:
        """With no question, if its columns are those of a file that was added before and nothing is wrong with it."""

        def offer(layers: list[Layer]) -> None:
            if not (filled := [layer for layer in layers if len(layer.frame)]):
                self._refuse(f"{path.name} holds no rows. Check what was exported.", [path])
                return
            dialog = ImportDialog(self.chooser.window, self.canvas, path, filled)
            dialog.accepted.connect(then)
            if dialog.needs_no_look:
                dialog.confirm.click()
            else:
                dialog.open()

        self.background.submit(self._reading([path], partial(any_file.read_layers, path), offer))

    def _outcomes_in(self, layer: Layer) -> Outcomes:
        project = self.document.project
        customers = dict(zip(*(column_of(project.orders, name) for name in ("Name", "Customer")), strict=True))
        return read_outcomes(layer, customers.keys(), date_of(project), customers)

    def _take_outcomes(self, path: Path, layers: list[Layer]) -> None:
        with self.notices.telling_refusals():
            largest = max(layers, key=lambda layer: len(layer.frame), default=Layer(path.name, pd.DataFrame()))
            self.canvas.session.reporting.take_table(path.name, self._outcomes_in(largest))

    def _holds_outcomes(self, layers: list[Layer]) -> bool:
        """A sheet that was once added as a table is none, whatever its columns say."""
        if self.document.plan is None or len(layers) != 1 or is_remembered(layers[0]):
            return False
        try:
            return bool(self._outcomes_in(layers[0]).rows)
        except InputError:
            return False

    def open(self, path: Path) -> None:
        """A project or a whole day. A single table or a street file is added to the open day instead."""
        path = path.parent if path.name.casefold() == SETTINGS_FILE else path
        if path.is_file() and path.suffix.lower() != project_file.SUFFIX:
            self._add([path], is_opening=True)
        else:
            self.opening.open_day(path)

    def add(self, paths: list[Path]) -> None:
        shapefiles = {path.with_suffix("") for path in paths if path.suffix.lower() == ".shp"}
        self._add([p for p in paths if p.suffix.lower() == ".shp" or p.with_suffix("") not in shapefiles])

    def _add(self, paths: list[Path], is_opening: bool = False) -> None:
        if not paths:
            return
        path = paths[0]
        if path.name.lower().endswith(source.SUFFIXES):
            self.background.submit(
                self._reading(paths, partial(country_of_file, path), partial(self._use_streets, paths))
            )
        elif path.is_dir() and path.suffix.lower() != ".gdb":
            self.opening.open_day(path, partial(self._add, paths[1:]))
        elif _holds_speeds(path):
            read = partial(Settings, learned_speeds=str(path))
            self.background.submit(self._reading(paths, read, partial(self._use_speeds, paths)))
        else:
            self.background.submit(
                self._reading(paths, partial(_layers_of, path), partial(self._offer, paths, is_opening))
            )

    def _reading(self, paths: list[Path], read: Callable[[], Result], merge: Callable[[Result], object]) -> Request:
        stage = f"Reading {paths[0].name}"
        return Request(
            self.document.version,
            Needs.SAME_DAY,
            as_stage(stage, read),
            merge,
            lambda error: self._refuse(failure_text(stage, error), paths),
            loss=_not_added(paths),
        )

    def _refuse(self, text: str, paths: list[Path]) -> None:
        self.notices.say(f"{text} {_not_added(paths[1:])} either." if paths[1:] else text, "error")

    def _offer(self, paths: list[Path], is_opening: bool, layers: list[Layer] | None) -> None:
        path, day = paths[0], self.document.day
        is_empty = not any(len(self.document.project[table]) for table in (ORDERS, ROUTES))
        is_whole_day = {ORDERS, ROUTES} <= {table_named(layer.name) for layer in layers or ()}
        if layers is None or (is_whole_day and is_opening and not is_empty):
            self.opening.open_day(path, partial(self._add, paths[1:]))
        elif is_whole_day and is_empty:
            request = self._reading(paths, partial(read_day, path), partial(self._fill, paths))
            # Filling replaces tables, so after an edit it must be decided again.
            again = partial(self._offer, paths, is_opening, layers)
            self.background.submit(replace(request, needs=Needs.SAME_VERSION, repeat=again))
        elif self._holds_outcomes(layers):
            self._take_outcomes(path, layers)
            self._add(paths[1:])
        elif filled := [layer for layer in layers if len(layer.frame)]:
            dialog = ImportDialog(self.chooser.window, self.canvas, path, filled)
            dialog.finished.connect(lambda: self._add(paths[1:] if self.document.day is day else []))
            dialog.open()
        else:
            self._refuse(f"{path.name} holds no rows. Check what was exported.", paths)

    def _use_streets(self, paths: list[Path], country: str) -> None:
        self.document.set_streets(paths[0].resolve(), country)
        self._add(paths[1:])

    def _use_speeds(self, paths: list[Path], holder: Settings) -> None:
        assert holder.learned is not None
        project = with_learned_speeds(self.document.project, holder.learned)
        self.document.apply("Use learned speeds", project)
        hours = " Its own traffic curve still holds, in place of the learned hours." * bool(project.settings.traffic)
        self.notices.say(f"This day now has the learned speeds of {paths[0].name}.{hours}")
        self._add(paths[1:])

    def _fill(self, paths: list[Path], tables: Project) -> None:
        if self.document.day.path is None:
            self.document.day.title = paths[0].stem
        self.document.apply(f"Add {paths[0].name}", filled_from(self.document.project, tables))
        self.canvas.camera.zoom_when_located()
        self.chooser.remember(paths[0])
        self._add(paths[1:])


def _holds_speeds(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return is_learned(file.read(1000))
    return False


def _layers_of(path: Path) -> list[Layer] | None:
    """None for a project file."""
    return None if project_file.is_project_file(path) else any_file.read_layers(path)


def _not_added(paths: list[Path]) -> str:
    return f"{listed([path.name for path in paths], most=3)} {'was' if len(paths) == 1 else 'were'} not added"
