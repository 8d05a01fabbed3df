"""One layer by its path, which may lead into a geodatabase or a GeoPackage, as in `day.gdb/Orders`."""

import re
import shutil
from pathlib import Path

import pandas as pd

from lmd_gis.formats.delimited import write_csv
from lmd_gis.formats.geojson import write_geojson
from lmd_gis.formats.geopackage import connect, copy_database, drop_layer, table_names
from lmd_gis.formats.writers.output_folder import flat
from lmd_gis.formats.writers.shapefile_limits import cut_text_warnings, fitted
from lmd_gis.model.fields import Table
from lmd_gis.model.problems import InputError, Problem
from lmd_gis.safe_writing import replacing, replacing_several

# A feature dataset may come between, and ArcGIS puts "main." before a GeoPackage's layers.
_INSIDE = re.compile(r"(?i)(.+?\.(?:gdb|gpkg))[\\/](?:.*[\\/])?(?:main\.)?([^\\/]+)")


def container_of(path: str | Path) -> tuple[Path, str] | None:
    """The file and the layer's name, if it lies inside one."""
    return (Path(found[1]), found[2]) if (found := _INSIDE.fullmatch(str(path))) else None


def write_layer(frame: pd.DataFrame, table: Table, target: str | Path) -> list[Problem]:
    """It replaces a layer of that name, and leaves the others. Returns what the format loses."""
    from lmd_gis.formats import gdal_layers

    path, name = container_of(target) or (Path(target), Path(target).stem)
    suffix, has_shapes = path.suffix.lower(), "geometry" in frame
    if suffix == ".shp" and has_shapes:
        with replacing_several(path.parent) as drafts:
            gdal_layers.write_shapefile(fitted(table, frame), drafts / path.name, table.shape)
        return cut_text_warnings(table, frame)
    if suffix == ".gdb" and container_of(target):
        is_new = not path.exists()
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            gdal_layers.write_geodatabase_layer(frame, path, name, table)
        except OSError:
            if is_new:
                shutil.rmtree(path, ignore_errors=True)
            raise
    elif suffix == ".gpkg":
        with replacing(path) as draft, gdal_layers.failing_as_os_error(draft):
            _copy_without(path, draft, name)
            gdal_layers.write_geopackage_layer(frame, draft, name)
    elif suffix == ".csv":
        with replacing(path) as draft:
            write_csv(flat(table, frame) if has_shapes else frame, draft)
    elif suffix in (".geojson", ".json") and has_shapes:
        with replacing(path) as draft:
            write_geojson(frame, draft)
    else:
        files = ".gpkg, .shp, .geojson or .csv" if has_shapes else ".gpkg or .csv"
        raise InputError(
            f"{table.name} cannot be written to {target}. Use a path such as out.gdb/Name, or a {files} file."
        )
    return []


def _copy_without(path: Path, draft: Path, name: str) -> None:
    if path.is_file() and path.stat().st_size:
        copy_database(path, draft)
        with connect(draft, writable=True) as database:
            for layer in [layer for layer in table_names(database) if layer.casefold() == name.casefold()]:
                drop_layer(database, layer)
