"""An INPUT as a project: a folder, a project file, a GeoPackage, a geodatabase, a workbook or a zip of tables."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from lmd_gis.formats.layer import Layer, file_error, table_named
from lmd_gis.formats.project_file import is_project_file, read_project
from lmd_gis.formats.readers.any_file import data_files, read_layers
from lmd_gis.formats.readers.layers_to_tables import interpret
from lmd_gis.formats.readers.near_names import SETTINGS_FILE, SETTINGS_SHEET, passed_over_files, passed_over_layers
from lmd_gis.formats.readers.older_arcgis_tables import LOST_TABLES
from lmd_gis.formats.readers.quantity_units import clashing_units
from lmd_gis.formats.readers.sheets.headers import known_headers
from lmd_gis.formats.readers.typed_settings import (
    parse_setting,
    read_settings_file,
    read_settings_sheet,
    with_spans_in_time_units,
)
from lmd_gis.model.catalogue import ORDERS, ROUTES, TABLES
from lmd_gis.model.fields import Table, header_key
from lmd_gis.model.problems import Alarm, InputError, Problem, listed, warning
from lmd_gis.model.project import Project
from lmd_gis.model.settings import plain_settings, read_settings
from lmd_gis.model.values.cells import is_null
from lmd_gis.safe_writing import clear_abandoned

__all__ = ["SETTINGS_FILE", "SETTINGS_SHEET", "parse_setting", "read_input", "settings_in"]


def read_input(path: Path, overrides: Mapping[str, Any] | None = None) -> Project:
    """Bad values do not raise here: they are listed with every other problem when the project is checked."""
    overrides = dict(overrides or {})
    if isinstance(overrides.get("streets"), str | Path):
        overrides["streets"] = str(Path(overrides["streets"]).resolve())
    if not path.exists():
        raise InputError(f"There is no file or folder {path}. Check the path.")
    if is_project_file(path):
        project = read_project(path).project
        settings, notes = read_settings(with_spans_in_time_units(plain_settings(project.settings) | overrides))
        return project.replace(
            settings=settings, streets=None if settings.streets else project.streets, _notes=(*project._notes, *notes)
        )
    is_folder = path.is_dir() and path.suffix.lower() != ".gdb"
    layers, given, notes = _read_folder(path) if is_folder else _read_container(path)
    given, refused = _with_files_found(given, path if is_folder else path.parent)
    settings, problems = read_settings(with_spans_in_time_units(given | overrides))
    states_unit = not is_null((given | overrides).get("distance_units"))
    frames, assumed = interpret(layers, settings, states_distance_units=states_unit)
    tables = {table.attribute: frame for table, frame in frames.items()}
    clashes = clashing_units(layers, settings)
    return Project(**tables, settings=settings, _notes=(*problems, *notes, *refused, *assumed, *clashes))


def settings_in(file: Path) -> tuple[dict[str, Any], list[Problem]]:
    """Those of a settings file that lies anywhere, to serve as overrides."""
    given, doubts = read_settings_file(file)
    given, refused = _with_files_found(given, file.parent)
    return given, [*doubts, *refused]


def read_like_project(path: Path, model: Path, overrides: Mapping[str, Any]) -> Project:
    """An input with the settings and the streets of a project file."""
    saved = read_project(model).project
    project = read_input(path, plain_settings(saved.settings) | dict(overrides))
    notes = [
        Alarm(f"{model.name} also has {table.name}, which was not given. The plan does not keep to it.", table.name)
        for table in TABLES
        if len(saved[table]) and not len(project[table])
    ]
    streets = None if project.settings.streets else saved.streets or project.streets
    return project.replace(streets=streets, _notes=(*project._notes, *notes))


def _with_files_found(given: Mapping[str, Any], folder: Path) -> tuple[dict[str, Any], list[Problem]]:
    found, refused = dict(given), []
    for key, option in (("streets", "--streets"), ("learned_speeds", "--set")):
        if not isinstance(name := given.get(key), str) or is_null(name):
            continue
        if name.startswith(("//", "\\\\")):
            message = f"It names a file on another computer. Give that with {option}."
            refused.append(Problem(message, "Settings", field=key))
            del found[key]
        else:
            # Settings that were written on Windows may have backslashes.
            found[key] = str((folder / name.replace("\\", "/")).resolve())
    return found, refused


def _lost(name: str) -> list[Problem]:
    is_lost = header_key(name) in map(header_key, LOST_TABLES)
    return (
        [warning("This older VRP table cannot be carried over, and the plan does not keep to it.", name)]
        if is_lost
        else []
    )


def _read_folder(folder: Path) -> tuple[dict[Table, Layer], dict[str, Any], list[Problem]]:
    # An output folder whose last write was killed may hold files of two plans.
    clear_abandoned(folder)
    files = data_files(folder)
    notes = [note for file in files for note in _lost(file.stem)]
    layers = {}
    fatal: list[Problem] = []
    for table in TABLES:
        found = [file for file in files if table_named(file.stem) is table]
        if table is ROUTES and (folder / "summary.json").exists() and (folder / "Routes.csv") in found:
            # In an output folder the GeoJSON only draws the used routes.
            found = [folder / "Routes.csv"]
        try:
            if len(found) > 1:
                raise InputError(
                    [Problem(f"Both {listed(file.name for file in found)} are here. Keep one.", table.name)]
                )
            if found:
                layers[table] = one_layer(found[0], table)
        except InputError as error:
            fatal += error.problems
    if not fatal and ORDERS not in layers and ROUTES not in layers:
        here = listed(file.name for file in files) or "no table"
        message = (
            f"It has no Orders or Routes file, such as Orders.csv; it holds {here}. Name each file after its table."
        )
        fatal.append(Problem(message, folder.resolve().name))
    given: dict[str, Any] = {}
    if file := next((file for file in sorted(folder.iterdir()) if file.name.casefold() == SETTINGS_FILE), None):
        try:
            given, doubts = read_settings_file(file)
            notes += doubts
        except InputError as error:
            fatal += error.problems
    notes += passed_over_files(folder, {named for file in files if (named := table_named(file.stem))})
    if fatal:
        raise InputError([*fatal, *notes])
    return layers, given, notes


def one_layer(path: Path, table: Table) -> Layer:
    """The layer of a file that is named after a table."""
    layers = [layer for layer in read_layers(path) if layer.frame.shape[1]] or [Layer(path.stem, pd.DataFrame())]
    named = [layer for layer in layers if table_named(layer.name) is table]
    if path.suffix.lower() in (".kml", ".kmz"):
        # KML's folders only group the placemarks of one map.
        if own := [layer for layer in layers if table_named(layer.name) in (table, None)]:
            return replace(own[0], frame=pd.concat([layer.frame for layer in own], ignore_index=True))
    elif len(layers) > 1 and not named:
        fitting = [layer for layer in layers if known_headers(layer.frame.columns) > 1]
        if len(fitting) == 1 and not table_named(fitting[0].name):
            note = warning(f"Of {listed(layer.name for layer in layers)}, only {fitting[0].name} was read.", path.name)
            return replace(fitting[0], notes=(note, *fitting[0].notes))
    if len(named or layers) > 1:
        raise file_error(path, f"It holds {listed(layer.name for layer in layers)}. Name the one to use {table.name}.")
    return (named or layers)[0]


def _read_container(path: Path) -> tuple[dict[Table, Layer], dict[str, Any], list[Problem]]:
    seen: list[str] = []

    def wanted(name: str) -> bool:
        seen.append(name)
        return table_named(name) is not None or header_key(name) == header_key(SETTINGS_SHEET)

    layers: dict[Table, Layer] = {}
    given: dict[str, Any] = {}
    notes: list[Problem] = []
    for layer in read_layers(path, wanted):
        if table := table_named(layer.name):
            if table in layers:
                raise file_error(path, f"It holds {table.name} twice. Keep one.")
            layers[table] = layer
        elif header_key(layer.name) == header_key(SETTINGS_SHEET):
            given, notes = read_settings_sheet(layer)
    if (ORDERS not in layers and ROUTES not in layers) or not seen:
        here = listed(dict.fromkeys(filter(None, seen))) or "a single table"
        raise file_error(path, f"It holds {here}, and a day needs Orders and Routes. Give a folder or file with both.")
    names = list(dict.fromkeys(seen))
    return layers, given, [*notes, *(note for name in names for note in _lost(name)), *passed_over_layers(names)]
