"""The little that is done to a GeoPackage as a plain SQLite database."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePath
from urllib.parse import quote

_BOOKKEEPING = (
    "gpkg_extensions",
    "gpkg_geometry_columns",
    "gpkg_ogr_contents",
    "gpkg_data_columns",
    "gpkg_metadata_reference",
    "gpkg_contents",
)


def sqlite_uri(path: PurePath) -> str:
    """SQLite refuses a URI that names a host, so the server of a Windows share goes into its path."""
    text = path.as_posix()
    return "file://" + quote(os.fsencode(text if text.startswith("/") else f"/{text}"), safe="/:")


@contextmanager
def connect(path: Path, writable: bool = False) -> Iterator[sqlite3.Connection]:
    with closing(
        sqlite3.connect(f"{sqlite_uri(path.resolve())}?mode={'rwc' if writable else 'ro'}", uri=True)
    ) as database:
        database.execute("PRAGMA trusted_schema = OFF")
        with database:
            yield database


def is_held_open(path: Path) -> bool:
    """Whether another program has it open with a write-ahead log, which would corrupt a file put in its place.

    A log that nobody holds is folded into the file.
    """
    if not (path.is_file() and path.with_name(f"{path.name}-wal").exists()):
        return False
    try:
        with connect(path, writable=True) as database:
            database.execute("PRAGMA busy_timeout = 200")
            return database.execute("PRAGMA journal_mode = DELETE").fetchone()[0] != "delete"
    except sqlite3.OperationalError:
        return True


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def table_names(database: sqlite3.Connection) -> list[str]:
    return [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]


def geometry_column(database: sqlite3.Connection, layer: str) -> str | None:
    if "gpkg_geometry_columns" not in table_names(database):
        return None
    found = database.execute("SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", (layer,)).fetchall()
    return found[0][0] if found else None


def data_columns(database: sqlite3.Connection, layer: str) -> list[str]:
    """All but the row's id and its shape."""
    shapes = geometry_column(database, layer)
    columns = database.execute(f"PRAGMA table_info({quoted(layer)})")
    return [name for _, name, *_, is_key in columns if not is_key and name != shapes]


def create_plain_table(database: sqlite3.Connection, name: str, columns: str, description: str) -> None:
    """With a whole number for a key and a row among the contents. Without them QGIS lists a broken layer."""
    database.execute(f"CREATE TABLE {quoted(name)} (id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {columns})")
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) "
        "VALUES (?, 'attributes', ?, ?, 0)",
        (name, name, description),
    )


def drop_layer(database: sqlite3.Connection, name: str) -> None:
    tables = table_names(database)
    if column := geometry_column(database, name):
        database.execute(f"DROP TABLE IF EXISTS {quoted(f'rtree_{name}_{column}')}")
    database.execute(f"DROP TABLE IF EXISTS {quoted(name)}")
    for table in _BOOKKEEPING:
        if table in tables:
            database.execute(f"DELETE FROM {table} WHERE table_name = ?", (name,))


def copy_database(source: Path, target: Path) -> None:
    """A consistent copy, even while another program has the source open."""
    with connect(source) as original, connect(target, writable=True) as copy:
        original.backup(copy)
        copy.execute("PRAGMA journal_mode = DELETE")
