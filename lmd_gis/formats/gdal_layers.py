"""Writing GeoPackage layers and shapefiles. GDAL keeps quiet about some failed writes, so each is checked."""

import errno
import sqlite3
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio.errors
import pyogrio.raw
import pyproj
import shapely

from lmd_gis.formats.column_types import as_texts, cells_of, type_names
from lmd_gis.formats.geopackage import connect, quoted
from lmd_gis.formats.vector import check_lengths
from lmd_gis.model.fields import Shape, Table
from lmd_gis.model.problems import InputError
from lmd_gis.safe_writing import write_draft

# Of a layer with no shapes yet. Routes have none as an input, and lines as an output.
_GEOMETRY_TYPES = {Shape.POINT: "Point", Shape.LINE: "LineString", Shape.POLYGON: "MultiPolygon", None: "LineString"}
# GDAL holds Python's lock while it writes, and a window that autosaves must go on answering.
_ROWS_AT_ONCE = 2000
# GDAL codes a UTC offset as 100 plus its quarter hours, and none as 0.
_UTC_CODE, _QUARTER_HOUR = 100, timedelta(minutes=15)
# Wider whole numbers in a .dbf are read as fractions.
_DBF_INTEGERS = range(-(10**17) + 1, 10**18)
_INTEGERS = range(-(2**63), 2**63)
_FAILURES = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, sqlite3.Error)


class _Column(NamedTuple):
    values: np.ndarray
    is_null: np.ndarray | None = None
    offset_codes: np.ndarray | None = None


def _column(column: pd.Series, may_be_dated: bool, integers: range) -> _Column:
    """In the type of the file's that loses nothing, which at worst is text."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fb":
        return _Column(column.to_numpy(bool if column.dtype.kind == "b" else float))
    cells = cells_of(column)
    present = [cell for cell in cells if cell is not None]
    is_null = np.array([cell is None for cell in cells], bool)
    by_dtype = {"i": "integer", "u": "integer", "f": "real", "b": "boolean", "M": "datetime"}.get(column.dtype.kind, "")
    names = set(type_names(cells).values()) or {by_dtype}
    if names == {"boolean"} or (names == {"integer"} and all(int(cell) in integers for cell in present)):
        return _Column(np.array([cell or 0 for cell in cells], bool if names == {"boolean"} else np.int64), is_null)
    if names == {"real"} or (names == {"integer", "real"} and all(float(cell) == cell for cell in present)):
        return _Column(np.array(cells, float))
    if may_be_dated and names == {"date"}:
        return _Column(np.array(cells, "datetime64[D]"))
    if may_be_dated and names == {"datetime"} and all(map(_fits_gdal, present)):
        clocks = np.array([cell and cell.replace(tzinfo=None) for cell in cells], "datetime64[ms]")
        codes = [_UTC_CODE + cell.utcoffset() // _QUARTER_HOUR if cell and cell.tzinfo else 0 for cell in cells]
        return _Column(clocks, offset_codes=np.array(codes, np.int64))
    return _Column(np.array(as_texts(cells), object))


def _fits_gdal(moment: datetime) -> bool:
    is_in_milliseconds = moment.microsecond % 1000 == 0 and not getattr(moment, "nanosecond", 0)
    return is_in_milliseconds and not (moment.utcoffset() or timedelta()) % _QUARTER_HOUR


def free_name(wanted: str, taken: Iterable[str]) -> str:
    """GDAL's formats tell no names apart by their case alone."""
    folded = {name.casefold() for name in taken}
    while wanted.casefold() in folded:
        wanted += "_"
    return wanted


def _stored_names(frame: pd.DataFrame) -> dict[str, str]:
    """For each column, by its name in the file, its true name."""
    names: dict[str, str] = {}
    for name in frame.columns:
        if name != "geometry" or not isinstance(frame, gpd.GeoDataFrame):
            names[free_name(name, names)] = name
    return names


def _write(
    frame: pd.DataFrame, columns: dict[str, _Column], path: Path, shape: Shape | None, step: int, **options: Any
) -> None:
    shapes = None
    if isinstance(frame, gpd.GeoDataFrame):
        shapes = shapely.to_wkb(frame.geometry.to_numpy(), output_dimension=2)
        kinds = frame.geom_type.dropna().unique().tolist() or [_GEOMETRY_TYPES[shape]]
        options["geometry_type"] = kinds[0] if len(kinds) == 1 else "Unknown"
        options["crs"] = frame.crs and frame.crs.to_string()
    for first in range(0, max(1, len(frame)), step):
        rows = slice(first, first + step)
        pyogrio.raw.write(
            str(path),
            None if shapes is None else shapes[rows],
            [column.values[rows] for column in columns.values()],
            list(columns),
            field_mask=[None if column.is_null is None else column.is_null[rows] for column in columns.values()],
            gdal_tz_offsets={name: c.offset_codes[rows] for name, c in columns.items() if c.offset_codes is not None},
            promote_to_multi=False,
            append=first > 0,
            **options,
        )


@contextmanager
def failing_as_os_error(path: Path) -> Iterator[None]:
    """GDAL and SQLite pass on no error number, and their words are about their own insides."""
    try:
        yield
    except _FAILURES as error:
        is_full = "disk is full" in str(error) or "No space left" in str(error)
        raise OSError(errno.ENOSPC if is_full else errno.EIO, "it came out incomplete", str(path)) from error


def write_geopackage_layer(
    frame: pd.DataFrame, path: Path, layer: str, table: Table | None = None, ids: Sequence[int] | None = None
) -> dict[str, str]:
    """Add a layer, and return the true name of each column that had to be renamed.

    The times in a table's fields are text, since a cell of theirs may hold a time of day alone. Without `ids`, the
    rows are numbered from 1.
    """
    fields: Collection[str] = table.columns if table else ()
    names = _stored_names(frame)
    columns = {stored: _column(frame[name], name not in fields, _INTEGERS) for stored, name in names.items()}
    own_columns = {"FID": free_name("fid", names), "GEOMETRY_NAME": free_name("geom", names)}
    options = {"layer": layer, "driver": "GPKG", "layer_options": own_columns, "dataset_options": {"VERSION": "1.3"}}
    # GDAL takes a column of that name for the ids, but only while it creates the layer.
    columns |= {own_columns["FID"]: _Column(np.array(ids, np.int64))} if ids else {}
    with failing_as_os_error(path), warnings.catch_warnings(action="ignore"):
        _write(frame, columns, path, table.shape if table else None, len(ids or ()) or _ROWS_AT_ONCE, **options)
        _check_layer(frame, path, layer, own_columns["GEOMETRY_NAME"])
    return {stored: name for stored, name in names.items() if stored != name}


def _check_layer(frame: pd.DataFrame, path: Path, layer: str, geometry_column: str) -> None:
    """GDAL writes a layer's count, extent and spatial index as it closes the file, when no error is reported."""
    expected = {
        f"SELECT count(*) FROM {quoted(layer)}": len(frame),
        "SELECT count(*) FROM gpkg_contents WHERE table_name = :layer": 1,
        "SELECT max(feature_count) FROM gpkg_ogr_contents WHERE table_name = :layer": len(frame),
        "SELECT count(*) FROM sqlite_master WHERE tbl_name = :layer AND name LIKE 'trigger%feature_count%'": 2,
    }
    if isinstance(frame, gpd.GeoDataFrame):
        drawn = int((shapely.get_num_coordinates(frame.geometry.to_numpy()) > 0).sum())
        expected[f"SELECT count(*) FROM {quoted(f'rtree_{layer}_{geometry_column}')}"] = drawn
        expected["SELECT count(*) > 0 FROM sqlite_master WHERE tbl_name = :layer AND name LIKE 'rtree%'"] = 1
        if drawn:
            expected["SELECT count(min_x) FROM gpkg_contents WHERE table_name = :layer"] = 1
    with connect(path) as database:
        for query, count in expected.items():
            if database.execute(query, {"layer": layer}).fetchone()[0] != count:
                raise sqlite3.DataError(f"{query} does not give {count}")


def write_geodatabase_layer(frame: pd.DataFrame, path: Path, layer: str, table: Table) -> None:
    """Add or replace a layer. ArcGIS numbers the rows itself, and before Pro 3.2 has no 64-bit integers."""
    frame = frame.drop(columns=[name for name in frame if str(name).casefold() == "objectid"])
    columns = {stored: _column(frame[name], True, _INTEGERS) for stored, name in _stored_names(frame).items()}
    for name, column in columns.items():
        if column.values.dtype.kind == "i":
            widest = np.abs(column.values).max(initial=0)
            kind = np.int32 if widest < 2**31 else float if widest < 2**53 else str
            columns[name] = column._replace(values=column.values.astype(kind).astype(object if kind is str else kind))
    if isinstance(frame, gpd.GeoDataFrame) and table.shape is not Shape.POINT:
        lines = [shape and shapely.multilinestrings(shapely.get_parts(shape)) for shape in frame.geometry]
        frame = frame.set_geometry(gpd.GeoSeries(lines, frame.index, crs=frame.crs))
    with failing_as_os_error(path), warnings.catch_warnings(action="ignore"):
        _write(frame, columns, path, table.shape, max(1, len(frame)), driver="OpenFileGDB", layer=layer)
        if pyogrio.read_info(path, layer=layer)["features"] != len(frame):
            raise pyogrio.errors.DataLayerError("It does not read back as it was written.")


def write_shapefile(frame: gpd.GeoDataFrame, path: Path, shape: Shape | None) -> None:
    """Dates are text, since a shapefile's own hold no time of day."""
    columns = {stored: _column(frame[name], False, _DBF_INTEGERS) for stored, name in _stored_names(frame).items()}
    with failing_as_os_error(path), warnings.catch_warnings(action="ignore"):
        _write(frame, columns, path, shape, max(1, len(frame)), driver="ESRI Shapefile", encoding="UTF-8")
        # Written again, since GDAL does not look whether these two arrive.
        write_draft(path.with_suffix(".cpg"), "UTF-8")
        if frame.crs:
            write_draft(path.with_suffix(".prj"), frame.crs.to_wkt(pyproj.enums.WktVersion.WKT1_ESRI))
        if not _reads_back(frame, path, len(columns)):
            raise pyogrio.errors.DataLayerError("It does not read back as it was written.")


def _reads_back(frame: gpd.GeoDataFrame, path: Path, column_count: int) -> bool:
    try:
        check_lengths({suffix: path.with_suffix(suffix) for suffix in (".shp", ".shx", ".dbf")})
    except InputError:
        return False
    _, _, shapes, columns = pyogrio.raw.read(str(path))
    has_shape = shapely.get_num_coordinates(frame.geometry.to_numpy()) > 0
    return len(columns) == column_count and np.array_equal(pd.notna(shapes), has_shape)
