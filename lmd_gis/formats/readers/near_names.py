"""Warnings of files, sheets and layers that were passed over although they seem meant to be read."""

import difflib
import re
from collections.abc import Collection, Iterable
from pathlib import Path

from lmd_gis.formats.layer import table_named
from lmd_gis.formats.readers.any_file import SUFFIXES
from lmd_gis.model.catalogue import RESULT_TABLES, TABLES
from lmd_gis.model.fields import Table, header_key
from lmd_gis.model.problems import Alarm, Problem, warning

SETTINGS_FILE = "settings.toml"
SETTINGS_SHEET = "Settings"

_NAMES = {header_key(name): name for name in (*(table.name for table in TABLES), SETTINGS_SHEET)}
_NAMES["barriers"] = "PointBarriers, LineBarriers or PolygonBarriers"
# One slip of a finger in a name of five letters.
_LEAST_LIKENESS = 0.8
# Tables and maps in forms that are not read, or are only the sidecars of a shapefile that is missing.
_UNREAD_SUFFIXES = ("", ".numbers", ".xlsb", ".xml", ".shx", ".parquet", ".gz", ".7z", ".rar", ".dat", ".fods")
_SHAPE_SUFFIXES = (".shp", ".geojson", ".kml", ".kmz")
_RESULTS = {table.name for table in RESULT_TABLES}


def _nearly(name: str) -> str | None:
    """What a name is a slip or a copy of, as "Zone", "Orders (1)" and "Copy of Orders" are."""
    words = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?i)^(copy of|kopie von) ", "", name))
    # The whole name first, since "Order Specialty" is nearer to another table than its first word is.
    for count in range(len(words), 0, -1):
        key = header_key("".join(words[:count]))
        if key not in _NAMES and (count < len(words) or not key.isalpha()):
            continue
        if close := difflib.get_close_matches(key, _NAMES, 1, _LEAST_LIKENESS):
            return _NAMES[close[0]]
    return None


def passed_over_files(folder: Path, read: Collection[Table]) -> list[Problem]:
    notes = []
    for path in sorted(folder.iterdir()):
        suffix, table = path.suffix.lower(), table_named(path.stem)
        if path.name.startswith((".", "~$")) or path.name.casefold() == SETTINGS_FILE or table in read:
            continue
        meant = _nearly(path.stem)
        if meant == SETTINGS_SHEET:
            notes.append(warning(f"It was not read. If it holds the settings, make it {SETTINGS_FILE}.", path.name))
        elif table and suffix in _UNREAD_SUFFIXES:
            message = f"It was not read, since this is no kind of file for a table. Save it as {table.name}.csv."
            notes.append(warning(message, path.name))
        elif meant and not table and suffix in SUFFIXES and not _is_sidecar(path):
            notes.append(_not_read(path.name, meant))
        elif not table and suffix in _SHAPE_SUFFIXES and path.stem not in _RESULTS:
            message = f"{path.name} was not read. If it closes streets, import it, or name it {_NAMES['barriers']}."
            notes.append(Alarm(message, path.name))
    return notes


def _is_sidecar(path: Path) -> bool:
    return path.suffix.lower() == ".dbf" and path.with_suffix(".shp").exists()


def passed_over_layers(names: Iterable[str]) -> list[Problem]:
    unread = (name for name in names if not table_named(name) and header_key(name) != header_key(SETTINGS_SHEET))
    return [_not_read(name, meant) for name in unread if (meant := _nearly(name))]


def _not_read(name: str, meant: str) -> Problem:
    return warning(f"It was not read, since its name is not quite a table's. To use it, name it {meant}.", name)
