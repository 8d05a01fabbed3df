"""Bringing any frame into a project's form: proper headers, typed cells, shapes in longitude and latitude.

Nothing is refused here. What cannot be read stays in its cell as it was, for validation to report.
"""

from collections.abc import Collection, Iterable
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from lmd_gis.model.fields import Field, Kind, Shape, Table, header_key
from lmd_gis.model.settings import METERS_IN, SECONDS_IN, Settings
from lmd_gis.model.shapefile_names import NAME_LENGTH
from lmd_gis.model.values.cells import Notation, cell_text, digits_of, is_null, none_where, read_column
from lmd_gis.model.values.clocks import detect_clock_numbers
from lmd_gis.model.values.dates import detect_day_first
from lmd_gis.model.values.loads import unit_in_name
from lmd_gis.model.values.numbers import detect_decimal_mark
from lmd_gis.model.values.positions import parse_position

WGS84 = pyproj.CRS("EPSG:4326")
LONGITUDE = Field("Longitude", Kind.NUMBER, "Degrees east.", low=-180, high=180, aliases=("Lon", "Lng", "Long"))
LATITUDE = Field("Latitude", Kind.NUMBER, "Degrees north.", low=-90, high=90, aliases=("Lat",))
WKT = "WKT"


def empty_table(table: Table) -> pd.DataFrame:
    columns = {item.name: pd.Series(dtype=object) for item in table.fields if item.required or item.name == "Name"}
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(crs=WGS84)) if table.shape else pd.DataFrame(columns)


def find_column(columns: Iterable[str], *names: str) -> str | None:
    """The column that matches the first possible of the names."""
    keyed = {header_key(column): column for column in reversed(list(columns))}
    return next((keyed[header_key(name)] for name in names if header_key(name) in keyed), None)


def live_columns(table: Table, frame: pd.DataFrame, settings: Settings) -> dict[str, str]:
    """The column of each live field that is read. A shapefile may have cut its name short."""
    names = table.live_fields if settings.now is not None else ()
    return {name: found for name in names if (found := find_column(frame.columns, name, name[:NAME_LENGTH]))}


def coordinate_columns(columns: Iterable[str]) -> tuple[str, str] | None:
    columns = list(columns)
    for east, north in (((LONGITUDE.name, *LONGITUDE.aliases), (LATITUDE.name, *LATITUDE.aliases)), (("X",), ("Y",))):
        x, y = find_column(columns, *east), find_column(columns, *north)
        if x and y:
            return x, y
    return None


def texts_in(frame: pd.DataFrame, columns: Iterable[str]) -> set[str]:
    chosen = (frame[name] for name in columns if frame[name].dtype.kind == "O")
    return {cell for column in chosen for cell in column.tolist() if isinstance(cell, str)}


def notation_of(settings: Settings) -> Notation:
    """With the project's units."""
    return Notation(
        seconds_per_unit=SECONDS_IN[settings.time_units],
        meters_per_unit=METERS_IN[settings.distance_units],
        load_units=tuple(map(unit_in_name, settings.quantity_names or ())),
    )


def detect_notation(table: Table, frame: pd.DataFrame, settings: Settings, hint: Notation | None = None) -> Notation:
    """How a frame with proper headers writes numbers and dates. A hint's mark counts only if no value tells."""
    hint = hint or Notation()
    kinds = {name: table.inputs[name].kind for name in frame.columns if name in table.inputs}
    mark = detect_decimal_mark(texts_in(frame, coordinate_columns(frame.columns) or ()), hint.decimal_mark)
    if (mark, hint.decimal_mark) == (".", ","):
        # Coordinates are pasted with points into files that otherwise have commas.
        mark = None
    mark = detect_decimal_mark(digits_of(texts_in(frame, (name for name in kinds if kinds[name].is_numeric))), mark)
    temporal = [name for name, kind in kinds.items() if kind.is_temporal]
    dated, day_first = texts_in(frame, temporal), hint.day_first
    if day_first is None:
        day_first = detect_day_first(dated, settings.earliest_route_start_date)
    numbers = {cell for name in temporal for cell in frame[name].tolist() if isinstance(cell, int | float) and cell > 0}
    are_clocks = detect_clock_numbers([*dated, *map(cell_text, numbers)])
    return replace(notation_of(settings), decimal_mark=mark, day_first=day_first, numbers_are_clocks=are_clocks)


def with_proper_headers(table: Table, frame: pd.DataFrame, own_columns: Collection[str] = ()) -> pd.DataFrame:
    proper = {header_key(name): name for name in table.columns}
    names: list[str] = []
    for header in map(str, frame.columns):
        name = header if header in own_columns else proper.get(header_key(header), header)
        name = header if name in names else name
        while name in names:
            name += " "
        names.append(name)
    return frame.set_axis(names, axis="columns")


def with_numbered_rows(frame: pd.DataFrame) -> pd.DataFrame:
    """With rows counted from 0. An index that has a name becomes a column, unless it repeats one."""
    taken = {header_key(column) for column in frame.columns}
    named = [level for level, name in enumerate(frame.index.names) if name and header_key(name) not in taken]
    return (frame.reset_index(named) if named else frame).reset_index(drop=True)


def tidy_table(
    table: Table,
    frame: pd.DataFrame,
    settings: Settings,
    hint: Notation | None = None,
    own_columns: Collection[str] = (),
) -> pd.DataFrame:
    """`own_columns` are left as they are, even if they have a field's name."""
    shapes = None
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name is not None:
        shapes = frame.geometry.reset_index(drop=True)
        frame = frame.drop(columns=frame.active_geometry_name)
    frame = with_proper_headers(table, with_numbered_rows(pd.DataFrame(frame)), own_columns)
    fields = [name for name in frame.columns if name in table.inputs and name not in own_columns]
    notation = detect_notation(table, frame.drop(columns=[n for n in own_columns if n in table.inputs]), settings, hint)
    for name in fields:
        frame[name] = _typed(table.inputs[name], frame[name], notation)
    if table.shape is None:
        return frame
    if shapes is not None:
        shapes = _in_degrees(shapes, settings)
    if shapes is None or shapes.isna().any():
        frame, written = _shapes_from_columns(table, frame, settings, notation)
        shapes = written if shapes is None or shapes.isna().all() else shapes.where(~shapes.isna(), written.to_numpy())
    if table.shape is Shape.POINT and not shapes.isna().any():
        frame = frame.drop(columns=[name for name in frame.columns if header_key(name) in ("longitude", "latitude")])
    frame = frame.rename(columns={"geometry": "geometry_text"})
    return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(_simplest(shapes.to_numpy(), table.shape), crs=shapes.crs))


def _typed(field: Field, column: pd.Series, notation: Notation) -> pd.Series:
    values, faults = read_column(field, column, notation)
    if faults:
        values = none_where(pd.isna(values), values)
        values[list(faults)] = column.iloc[list(faults)].to_numpy(object)
    return pd.Series(values, dtype=values.dtype)


def _shapes_from_columns(
    table: Table, frame: pd.DataFrame, settings: Settings, notation: Notation
) -> tuple[pd.DataFrame, gpd.GeoSeries]:
    """Take shapes out of coordinate or WKT columns. Only cells that could not be read stay in such a column."""
    shapes, named_degrees = np.full(len(frame), None), False
    if table.shape is Shape.POINT and (pair := coordinate_columns(frame.columns)):
        x, y = _coordinates(frame[pair[0]], frame[pair[1]], notation)
        complete = ~(np.isnan(x) | np.isnan(y))
        shapes[complete] = shapely.points(x[complete], y[complete])
        named_degrees = header_key(pair[0]) != "x"
        cells = [frame[name].astype(object).where(~complete, None) for name in pair]
        frame = frame.drop(columns=list(pair))
        if not all(is_null(cell) for column in cells for cell in column[~complete]):
            frame[LONGITUDE.name], frame[LATITUDE.name] = cells
    if column := find_column(frame.columns, WKT, "geometry"):
        cells = frame[column].to_numpy(object)
        parsed = shapely.from_wkt([cell if isinstance(cell, str) else None for cell in cells], on_invalid="ignore")
        parsed = np.where(shapely.is_geometry(cells), cells, parsed)
        unread = np.array(
            [shape is None and not is_null(cell) for shape, cell in zip(parsed, cells, strict=True)], bool
        )
        shapes = np.where(shapely.is_missing(shapes), parsed, shapes)
        frame = frame.drop(columns=column)
        if unread.any():
            frame[WKT] = pd.Series(np.where(unread, cells, None), dtype=object)
    return frame, _in_degrees(gpd.GeoSeries(shapes), settings, named_degrees)


def _coordinates(east: pd.Series, north: pd.Series, notation: Notation) -> tuple[np.ndarray, np.ndarray]:
    (x, x_faults), (y, y_faults) = read_column(LONGITUDE, east, notation), read_column(LATITUDE, north, notation)
    x, y = x.copy(), y.copy()
    for row in x_faults.keys() | y_faults.keys():
        # A whole position may have been pasted into one of the two cells.
        filled = {cell_text(cell) for cell in (east.iloc[row], north.iloc[row]) if not is_null(cell)}
        if len(filled) == 1 and (position := parse_position(filled.pop())):
            x[row], y[row] = position
    return x, y


def fits_degrees(shapes: np.ndarray) -> np.ndarray:
    """For each shape, whether its coordinates can be longitude and latitude. A missing one can."""
    return ~(np.abs(shapely.bounds(shapes)) > [180, 90, 180, 90]).any(axis=1)


def _in_degrees(shapes: gpd.GeoSeries, settings: Settings, named_degrees: bool = False) -> gpd.GeoSeries:
    """The shapes in WGS 84. If nothing tells their system and they cannot be degrees, they stay without a CRS."""
    present = ~(shapes.isna() | shapes.is_empty).to_numpy()
    could_be_degrees = not present.any() or fits_degrees(shapes.to_numpy()[present]).mean() > 0.5
    crs = shapes.crs
    if crs is not None and not (crs.is_projected or (crs.is_geographic and could_be_degrees)):
        # GeoJSON is read as WGS 84 whatever it holds, and some programs write a placeholder system.
        crs = None
    if crs is None and settings.crs:
        crs = pyproj.CRS.from_user_input(settings.crs)
        crs = WGS84 if crs.is_projected and named_degrees and could_be_degrees else crs
    if crs is None or (crs.is_geographic and not could_be_degrees):
        return shapes.set_crs(WGS84 if could_be_degrees else None, allow_override=True)
    if crs == WGS84:
        return shapes.set_crs(WGS84, allow_override=True)
    # 0, 0 marks a failed address search in any system.
    at_origin = (shapely.bounds(shapes.to_numpy()) == 0).all(axis=1)
    return shapes.where(~at_origin, None).set_crs(crs, allow_override=True).to_crs(WGS84)


def _simplest(shapes: np.ndarray, wanted: Shape) -> np.ndarray:
    """Without heights, measures and empty shapes, and with a collection reduced to the wanted kind."""
    shapes = none_where(shapely.is_empty(shapes), shapes)
    if (shapely.has_z(shapes) | shapely.has_m(shapes)).any():
        shapes = shapely.force_2d(shapes)
    if wanted is Shape.POINT:
        single = (shapely.get_type_id(shapes) >= 4) & (shapely.get_num_geometries(shapes) == 1)
        shapes[single] = shapely.get_geometry(shapes[single], 0)
        return shapes
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        if len(parts := parts[shapely.get_dimensions(parts) == (1 if wanted is Shape.LINE else 2)]):
            shapes[row] = (shapely.multilinestrings if wanted is Shape.LINE else shapely.multipolygons)(parts)
    return shapes
