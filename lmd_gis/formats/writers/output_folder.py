"""Writing several files into a folder without destroying any that are not ours, and the output folder of a solve."""

import hashlib
import json
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
import tomli_w

from lmd_gis.formats.delimited import write_csv
from lmd_gis.formats.geojson import write_geojson
from lmd_gis.model.catalogue import DEPOTS, ORDERS, RESULT_TABLES, ROUTES, TABLES
from lmd_gis.model.fields import Shape, Table
from lmd_gis.model.learned_speeds import COPY_NAME, SpeedsFile
from lmd_gis.model.normalising import LATITUDE, LONGITUDE, WKT
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import InputError, Problem, listed, warning
from lmd_gis.model.settings import Settings, plain_settings
from lmd_gis.safe_writing import clear_abandoned, replacing_several, write_draft

# Lists what was written into a folder, which is all that a later run may replace.
MANIFEST = ".lmd-gis-files.json"
_CHECKSUMS, _EDITED = "checksums", "edited"
_PLAN = "plan"
_ALWAYS = (ORDERS, DEPOTS, ROUTES, *RESULT_TABLES)


def written_tables(plan: Plan) -> list[Table]:
    return [table for table in (*TABLES, *RESULT_TABLES) if table in _ALWAYS or len(plan[table])]


def flat(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """A table with its points as Longitude and Latitude, and other shapes as WKT. A route's line is left out."""
    plain = pd.DataFrame(frame.drop(columns="geometry", errors="ignore"))
    if table.shape is None:
        return plain
    shapes = frame.geometry.to_numpy()
    if table.shape is Shape.POINT:
        shapes = np.where(shapely.get_type_id(shapes) == 0, shapes, None)
        written = {LONGITUDE.name: shapely.get_x(shapes), LATITUDE.name: shapely.get_y(shapes)}
    else:
        written = {WKT: shapely.to_wkt(shapes, rounding_precision=-1)}
    for index, (name, values) in enumerate(written.items(), int(plain.columns[:1].tolist() == ["Name"])):
        unread = plain.pop(name).to_numpy(object) if name in plain else None
        plain.insert(index, name, values if unread is None else np.where(shapely.is_missing(shapes), unread, values))
    return plain


def _manifest(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / MANIFEST).read_text("utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def _own_files(folder: Path) -> dict[str, list[str]]:
    listing = {kind: names for kind, names in _manifest(folder).items() if kind != _CHECKSUMS}
    try:
        # Only plain names: the list must not point outside its folder.
        return {kind: [name for name in names if Path(name).name == name] for kind, names in listing.items()}
    except TypeError:
        return {}


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha1").hexdigest()


def _keep_edited(folder: Path, names: set[str], checksums: Mapping[str, str]) -> None:
    """Copy aside the files that were changed since they were written, each with its sidecars."""
    present = [folder / name for name in names if (folder / name).is_file()]
    if stems := {path.stem for path in present if path.name in checksums and _checksum(path) != checksums[path.name]}:
        aside = Path(tempfile.mkdtemp(prefix=f"{_EDITED} {date.today()} ", dir=folder))
        shutil.copymode(folder, aside)
        for path in (path for path in present if path.stem in stems):
            shutil.copy2(path, aside)


@contextmanager
def noting_edited(folder: Path) -> Iterator[list[Problem]]:
    """Yield a list that afterwards tells of the edited files that an export has put aside."""
    notes, before = list[Problem](), set(folder.glob(f"{_EDITED} *"))
    yield notes
    for aside in set(folder.glob(f"{_EDITED} *")) - before:
        names = listed(sorted(path.name for path in aside.iterdir()), most=3)
        notes.append(warning(f"{names} had changed since the last export, so that version is kept in {aside}."))


def check_folder(folder: Path, names: list[str]) -> None:
    """Refuse if writing these names would replace a file that an earlier run did not write."""
    blocker = next((path for path in (folder, *folder.parents) if path.exists()), folder)
    if not blocker.is_dir():
        raise InputError(f"{blocker} is a file, so the output cannot go into it. Choose a folder.")
    if folder.exists():
        clear_abandoned(folder)
        ours = {name.casefold() for listing in _own_files(folder).values() for name in listing}
        wanted = {name.casefold() for name in names}
        if foreign := [path.name for path in sorted(folder.iterdir()) if path.name.casefold() in wanted - ours]:
            raise InputError(
                f"{folder} already holds {listed(foreign)}, which lmd-gis did not write. Choose another folder."
            )


@contextmanager
def filling(folder: Path, kind: str) -> Iterator[Path]:
    """Yield a scratch folder. On success its files replace those that the last run of this kind left in `folder`."""
    check_folder(folder, [])
    outdated: list[str] = []
    with replacing_several(folder, outdated) as scratch:
        yield scratch
        names = sorted(path.name for path in scratch.iterdir())
        check_folder(folder, names)
        listing = _own_files(folder)
        others = {name for other, its_names in listing.items() if other != kind for name in its_names}
        outdated += [name for name in listing.get(kind, []) if name not in others]
        checksums = found if isinstance(found := _manifest(folder).get(_CHECKSUMS), dict) else {}
        # A plan's own folder is meant to be edited and solved again.
        if kind != _PLAN:
            _keep_edited(folder, {*names, *outdated}, checksums)
        checksums |= {name: _checksum(scratch / name) for name in names}
        write_draft(scratch / MANIFEST, json.dumps(listing | {kind: names, _CHECKSUMS: checksums}))


def _file_name(table: Table) -> str:
    return f"{table.name}.csv" if table.shape is None or table in (ORDERS, DEPOTS) else f"{table.name}.geojson"


OUTPUT_FILES = [*map(_file_name, (*TABLES, *RESULT_TABLES)), "Routes.geojson", "summary.json", "settings.toml"]


def write_output_folder(plan: Plan, folder: Path) -> None:
    """With the zones, specialties and settings too, so that the folder loads again as an input."""
    with filling(folder, _PLAN) as scratch:
        for table in written_tables(plan):
            path = scratch / _file_name(table)
            if path.suffix == ".csv":
                write_csv(flat(table, plan[table]), path)
            else:
                write_geojson(plan[table], path)
        write_geojson(plan.routes[plan.routes.geometry.notna()], scratch / "Routes.geojson")
        write_draft(scratch / "summary.json", json.dumps(plan.summary, indent=2, ensure_ascii=False) + "\n")
        write_settings(plan.project.settings, scratch)


def write_settings(settings: Settings, folder: Path) -> None:
    write_draft(folder / "settings.toml", tomli_w.dumps(output_settings(settings)))
    copy_learned_speeds(settings, folder)


def has_foreign_settings(folder: Path) -> bool:
    return (folder / "settings.toml").exists() and not any(
        "settings.toml" in own for own in _own_files(folder).values()
    )


def output_settings(settings: Settings) -> dict[str, Any]:
    """Outputs are in longitude and latitude, and have their own copy of any learned speeds."""
    values = {key: value for key, value in plain_settings(settings).items() if key != "crs"}
    return values | ({"learned_speeds": COPY_NAME} if settings.learned_speeds else {})


def copy_learned_speeds(settings: Settings, folder: Path) -> None:
    if isinstance(settings.learned_speeds, SpeedsFile):
        write_draft(folder / COPY_NAME, settings.learned_speeds.content)
