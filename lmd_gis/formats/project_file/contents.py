"""A project file's own table of keys and values, which says what each layer is and holds all that is no layer."""

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path, PureWindowsPath
from typing import Any

import shapely

from lmd_gis.formats.column_types import Description
from lmd_gis.formats.geopackage import connect, create_plain_table, quoted, table_names
from lmd_gis.formats.layer import file_error
from lmd_gis.formats.project_file.migrations import MIGRATIONS
from lmd_gis.model.catalogue import RESULT_TABLES, TABLE_NAMED, TABLES
from lmd_gis.model.learned_speeds import SpeedsFile
from lmd_gis.model.normalising import live_columns
from lmd_gis.model.problems import InputError, Problem, listed, raise_errors
from lmd_gis.model.project import Project
from lmd_gis.model.settings import OPTIONS, Settings, plain_settings, read_settings
from lmd_gis.model.values.cells import cell_text

FORMAT_VERSION = 2
# The places of the alarms that the plan's own layers were edited, or were only given more columns.
OF_PLAN_LAYERS = EDITED_PLAN, ADDED_TO_PLAN = "Plan", "Plan layers"
SUFFIX = ".gpkg"
OWN_TABLE = "lmd_gis"
ATTACHMENT, NOTE = "attachment/", "note/"
_LEARNED = "learned_speeds"
PLAN_TABLES = tuple(table for table in (*TABLES, *RESULT_TABLES) if table.results)


class Role(StrEnum):
    INPUT = "input"
    PLAN = "plan"
    REFERENCE = "reference"
    STREETS = "streets"


@dataclass(frozen=True)
class LayerEntry:
    """What one of the project's layers holds. Columns go by their true names."""

    role: str
    # Of its table, or of the reference layer.
    name: str
    # The true name of each column that has another in the layer.
    renamed: Mapping[str, str] = field(default_factory=dict)
    # The columns that were fields when it was saved. A version that lacks one cannot plan its rows.
    fields: list[str] = field(default_factory=list)
    # The columns that were the user's own, and stay so even if a later version has a field of that name.
    own_columns: list[str] = field(default_factory=list)
    types: Mapping[str, Description] = field(default_factory=dict)
    # Each is a field, a row's name and seconds.
    stated_spans: list[list[Any]] = field(default_factory=list)


@dataclass(frozen=True)
class Contents:
    """In the present format, whichever the file has."""

    values: dict[str, Any]
    layers: dict[str, LayerEntry]

    def under(self, prefix: str) -> dict[str, Any]:
        return {key.removeprefix(prefix): value for key, value in self.values.items() if key.startswith(prefix)}

    def settings(self, key: str) -> Settings:
        given = {name: value for name, value in json.loads(self.values[key]).items() if name in OPTIONS}
        # The streets and the learned speeds are inside the file, and no path in it is followed.
        if name := given.get(_LEARNED):
            content = self.values.get(f"{key}/{_LEARNED}") or self.values[f"settings/{_LEARNED}"]
            try:
                given[_LEARNED] = SpeedsFile(name, bytes(content))
            except ValueError as error:
                raise InputError([Problem(f'"{name}" {error}', "Settings", field=_LEARNED)]) from None
        settings, problems = read_settings(given | {"streets": None})
        raise_errors(problems)
        return settings


def settings_values(key: str, settings: Settings, beside: Settings | None = None) -> dict[str, Any]:
    """What `Contents.settings` reads. Learned speeds that the settings `beside` have too are held once."""
    plain, values = {name: value for name, value in plain_settings(settings).items() if name != "streets"}, {}
    if file := plain.get(_LEARNED):
        plain[_LEARNED] = PureWindowsPath(file).name
        if beside is None or beside.learned_speeds != file:
            values[f"{key}/{_LEARNED}"] = file.content
    return values | {key: json.dumps(plain)}


@contextmanager
def opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with connect(path) as database:
            yield database
    except sqlite3.Error as error:
        raise file_error(path, f"It is damaged, cut short or no GeoPackage ({error}). Get it again.") from None


@contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, AttributeError, json.JSONDecodeError, UnicodeError) as error:
        message = f"It is damaged: its {OWN_TABLE} table cannot be read ({error}). Get it again."
        raise file_error(path, message) from None


def is_project_file(path: Path) -> bool:
    if path.suffix.lower() != SUFFIX or not path.is_file():
        return False
    with opened(path) as database:
        return OWN_TABLE in table_names(database)


def read_contents(path: Path) -> Contents:
    """Refuses a file that this version could only plan wrongly, or save with losses."""
    with opened(path) as database, reporting_damage(path):
        values = dict(database.execute(f"SELECT key, value FROM {OWN_TABLE}"))
        version = values.get("format_version")
        if not isinstance(version, int) or version < 1:
            raise file_error(path, "It is damaged: it states no format version. Get it again.")
        if version > FORMAT_VERSION:
            message = f"It has format version {version}, and this lmd-gis reads up to {FORMAT_VERSION}."
            raise file_error(path, f"{message} Install a newer lmd-gis.")
        for older in range(version, FORMAT_VERSION):
            values = MIGRATIONS[older](values, database)
        layers = {layer: LayerEntry(**entry) for layer, entry in json.loads(values["layers"]).items()}
        unknown = _unknown_settings(json.loads(values["settings"]))
        for layer in table_names(database):
            if layer in layers and database.execute(f"SELECT 1 FROM {quoted(layer)} LIMIT 1").fetchall():
                unknown += _unknown_in(layers[layer])
    if unknown:
        raise file_error(path, f"It uses {listed(unknown)}, which this lmd-gis lacks. Install a newer lmd-gis.")
    return Contents(values, layers)


def _unknown_settings(given: Mapping[str, Any]) -> list[str]:
    return [f"the setting {name}" for name in given if name not in OPTIONS]


def _unknown_in(entry: LayerEntry) -> list[str]:
    if entry.role not in tuple(Role) or (entry.role == Role.INPUT and entry.name not in TABLE_NAMED):
        return [f"the table {entry.name}"]
    return [f"the field {name} of {entry.name}" for name in entry.fields if name not in TABLE_NAMED[entry.name].inputs]


def write_contents(database: sqlite3.Connection, contents: Contents) -> None:
    layers = {
        layer: {key: value for key, value in vars(entry).items() if value or key == "name"}
        for layer, entry in contents.layers.items()
    }
    values = {"format_version": FORMAT_VERSION, "layers": json.dumps(layers)} | contents.values
    columns = "key TEXT NOT NULL UNIQUE, value BLOB"
    create_plain_table(database, OWN_TABLE, columns, "The settings, the streets and the rest of an lmd-gis project")
    database.executemany(f"INSERT INTO {OWN_TABLE} (key, value) VALUES (?, ?)", values.items())


def input_digest(project: Project) -> str:
    """Tells whether another program has edited the tables since they were saved. Later versions must agree."""
    digest = hashlib.sha256()
    for table in TABLES:
        live = live_columns(table, project[table], project.settings).values()
        for name, column in project._for_planning(table).items():
            if name == "geometry":
                digest.update(shapely.get_coordinates(column.to_numpy()).tobytes())
            elif (name in table.inputs or name in live) and len(column):
                digest.update("\0".join(map(cell_text, [name, *column.tolist()])).encode())
    return digest.hexdigest()


def tables_digest(database: sqlite3.Connection) -> bytes:
    """Of the cells, a plan's too. The file's date changes when QGIS opens it, and an edit in SQL leaves no note."""
    digest = hashlib.sha256()
    for name in sorted(name for name in table_names(database) if name.removeprefix("Plan_").rstrip("_") in TABLE_NAMED):
        digest.update(repr((name, database.execute(f"SELECT * FROM {quoted(name)}").fetchall())).encode())
    return digest.digest()


def stored_tables_digest(path: Path) -> bytes | None:
    try:
        with connect(path) as database:
            return tables_digest(database)
    except sqlite3.Error:
        return None


def plan_marks(database: sqlite3.Connection, layers: Mapping[str, LayerEntry]) -> dict[str, str]:
    """A short hash of each column of the plan's orders, depots and routes, which tells if it is edited."""
    marks, present = {}, table_names(database)
    for layer, entry in layers.items():
        if entry.role == Role.PLAN and entry.name in TABLE_NAMED and layer in present:
            rows = database.execute(f"SELECT * FROM {quoted(layer)}")
            names = [name for name, *_ in rows.description]
            for name, cells in zip(names, zip(*rows.fetchall(), strict=True), strict=False):
                marks[f"{layer}.{name}"] = hashlib.sha256(repr(cells).encode()).hexdigest()[:12]
    return marks
