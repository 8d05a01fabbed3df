"""A plan in other programs' formats."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from lmd_gis.formats import DRIVER_FORMATS
from lmd_gis.formats.delimited import write_csv
from lmd_gis.formats.geojson import write_geojson
from lmd_gis.formats.geopackage import connect
from lmd_gis.formats.project_file.contents import LayerEntry, Role
from lmd_gis.formats.project_file.looks import look_of
from lmd_gis.formats.project_file.saving import refuse_if_held_open
from lmd_gis.formats.project_file.styles import write_styles
from lmd_gis.formats.readers.whole_day import SETTINGS_SHEET
from lmd_gis.formats.workbook import write_workbook
from lmd_gis.formats.writers.clock_times import Clocks
from lmd_gis.formats.writers.customer_times import write_customer_times
from lmd_gis.formats.writers.gpx_kml import write_gpx, write_kml
from lmd_gis.formats.writers.handover import itineraries
from lmd_gis.formats.writers.navigation import navigation_links
from lmd_gis.formats.writers.output_folder import (
    copy_learned_speeds,
    filling,
    flat,
    has_foreign_settings,
    output_settings,
    write_settings,
    written_tables,
)
from lmd_gis.formats.writers.shapefile_limits import cut_text_warnings, fitted
from lmd_gis.model.catalogue import DIRECTION_LINES
from lmd_gis.model.fields import Table
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import Problem
from lmd_gis.model.settings import OPTIONS, Settings, setting_text

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def file_stems(names: Iterable[str]) -> Iterator[str]:
    """Route names as file names that are legal and distinct on every system."""
    used: set[str] = set()
    for name in names:
        stem = re.sub(r"[^\w\- ]", "_", name).strip()[:60] or "Route"
        while stem.casefold() in used or _RESERVED.fullmatch(stem):
            stem += "_"
        used.add(stem.casefold())
        yield stem


def settings_sheet(settings: Settings) -> pd.DataFrame:
    values = output_settings(settings)
    rows = [(name, setting_text(values.get(name)), option.help) for name, option in OPTIONS.items()]
    return pd.DataFrame(rows, columns=["Setting", "Value", "Meaning"])


def export_key(kind: str, routes: Iterable[str] | None) -> str:
    """An export replaces the files of the last one with the same key."""
    return kind if routes is None else f"{kind} {sorted(routes)}"


def export_plan(plan: Plan, kind: str, folder: Path, routes: Iterable[str] | None = None) -> list[str]:
    """Write one format into a folder, and return the files' names. `routes` narrows a drivers' format."""
    if kind == "gpkg":
        refuse_if_held_open(folder / "Plan.gpkg")
    with filling(folder, export_key(kind, routes)) as scratch:
        if kind == "etas":
            write_customer_times(plan, scratch / "ETAs.xlsx", routes)
        elif kind in DRIVER_FORMATS:
            _write_for_drivers(plan, kind, scratch, routes)
        elif kind == "xlsx":
            _write_as_workbook(plan, scratch / "Plan.xlsx")
        else:
            for table in written_tables(plan):
                _write_table(table, plan[table], kind, scratch)
            if kind == "gpkg":
                _add_styles(plan, scratch / "Plan.gpkg")
            _add_settings(plan.project.settings, kind, scratch, folder)
        return sorted(path.name for path in scratch.iterdir())


def export_warnings(plan: Plan, kind: str) -> list[Problem]:
    """What a format loses of the plan."""
    tables = [table for table in written_tables(plan) if kind == "shp" and "geometry" in plan[table]]
    return [problem for table in tables for problem in cut_text_warnings(table, plan[table])]


def _add_settings(settings: Settings, kind: str, scratch: Path, folder: Path) -> None:
    """Without them, a day of bikes in miles would load again as one of vans in kilometres."""
    if kind == "gpkg":
        from lmd_gis.formats.gdal_layers import write_geopackage_layer

        write_geopackage_layer(settings_sheet(settings), scratch / "Plan.gpkg", SETTINGS_SHEET)
        copy_learned_speeds(settings, scratch)
    elif not has_foreign_settings(folder):
        write_settings(settings, scratch)


def _add_styles(plan: Plan, path: Path) -> None:
    from lmd_gis.formats.gdal_layers import failing_as_os_error

    looks = {table.name: look_of(LayerEntry(Role.PLAN, table.name), plan) for table in written_tables(plan)}
    with failing_as_os_error(path), connect(path, writable=True) as database:
        write_styles(database, {name: qml for name, qml in looks.items() if qml})


def _write_as_workbook(plan: Plan, path: Path) -> None:
    clocks, tables = Clocks(plan), [table for table in written_tables(plan) if table is not DIRECTION_LINES]
    sheets = {table.name: flat(table, clocks.without_offsets(table)) for table in tables}
    write_workbook(sheets | {SETTINGS_SHEET: settings_sheet(plan.project.settings)}, path, is_utc=clocks.is_utc)
    copy_learned_speeds(plan.project.settings, path.parent)


def _write_for_drivers(plan: Plan, kind: str, folder: Path, routes: Iterable[str] | None) -> None:
    chosen = itineraries(plan, routes)
    if kind == "links":
        rows = [(route.name, *link) for route in chosen for link in navigation_links(route)]
        write_csv(pd.DataFrame(rows, columns=["RouteName", "Stops", "Link"]), folder / "NavigationLinks.csv")
        return
    for route, stem in zip(chosen, file_stems(route.name for route in chosen), strict=True):
        (write_gpx if kind == "gpx" else write_kml)(route, folder / f"{stem}.{kind}")


def _write_table(table: Table, frame: pd.DataFrame, kind: str, folder: Path) -> None:
    has_shapes = "geometry" in frame
    if kind == "geojson" and has_shapes:
        write_geojson(frame, folder / f"{table.name}.geojson")
    elif kind in ("csv", "geojson") or (kind == "shp" and not has_shapes):
        write_csv(flat(table, frame), folder / f"{table.name}.csv", for_spreadsheet=kind == "csv")
    else:
        from lmd_gis.formats.gdal_layers import write_geopackage_layer, write_shapefile

        if kind == "gpkg":
            write_geopackage_layer(frame, folder / "Plan.gpkg", table.name, table)
        else:
            write_shapefile(fitted(table, frame), folder / f"{table.name}.shp", table.shape)
