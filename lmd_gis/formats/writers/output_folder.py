"""Writing several files into a folder without destroying any that are not ours, and the output folder of a solve."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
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
from lmd_gis.model.problems import InputError, listed
from lmd_gis.model.settings import Settings, plain_settings
from lmd_gis.safe_writing import clear_abandoned, replacing_several, write_draft

# Lists what was written into a folder, which is all that a later run may replace.
MANIFEST = ".lmd-gis-files.json"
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


def _own_files(folder: Path) -> dict[str, list[str]]:
    try:
        listing = dict(json.loads((folder / MANIFEST).read_text("utf-8")))
        # Only plain names: the list must not point outside its folder.
        return {kind: [name for name in names if Path(name).name == name] for kind, names in listing.items()}
    except (OSError, ValueError, TypeError):
        return {}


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
        write_draft(scratch / MANIFEST, json.dumps(listing | {kind: names}))


def _file_name(table: Table) -> str:
    return f"{table.name}.csv" if table.shape is None or table in (ORDERS, DEPOTS) else f"{table.name}.geojson"


OUTPUT_FILES = [*map(_file_name, (*TABLES, *RESULT_TABLES)), "Routes.geojson", "summary.json", "settings.toml"]


def write_output_folder(plan: Plan, folder: Path) -> None:
    """With the zones, specialties and settings too, so that the folder loads again as an input."""
    with filling(folder, "plan") as scratch:
        for table in written_tables(plan):
            path = scratch / _file_name(table)
            if path.suffix == ".csv":
                write_csv(flat(table, plan[table]), path)
            else:
                write_geojson(plan[table], path)
        write_geojson(plan.routes[plan.routes.geometry.notna()], scratch / "Routes.geojson")
        write_draft(scratch / "summary.json", json.dumps(plan.summary, indent=2, ensure_ascii=False) + "\n")
        write_draft(scratch / "settings.toml", tomli_w.dumps(output_settings(plan.project.settings)))
        copy_learned_speeds(plan.project.settings, scratch)


def output_settings(settings: Settings) -> dict[str, Any]:
    """Outputs are in longitude and latitude, and have their own copy of any learned speeds."""
    values = {key: value for key, value in plain_settings(settings).items() if key != "crs"}
    return values | ({"learned_speeds": COPY_NAME} if settings.learned_speeds else {})


def copy_learned_speeds(settings: Settings, folder: Path) -> None:
    if isinstance(settings.learned_speeds, SpeedsFile):
        write_draft(folder / COPY_NAME, settings.learned_speeds.content)
