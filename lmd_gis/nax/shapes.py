"""The shape tokens of cursors. Shapes are Shapely's, in longitude and latitude."""

import json
from collections.abc import Callable
from functools import reduce
from typing import Any

import geopandas as gpd
import shapely
from shapely.geometry import shape as from_mapping

from lmd_gis.model.normalising import WGS84


def _in_degrees(shape: Any, crs: Any) -> Any:
    return gpd.GeoSeries([shape], crs=crs).to_crs(WGS84)[0] if crs else shape


def _crs_of(code: int | None) -> str | None:
    """Esri's own codes lie above EPSG's."""
    return f"{'EPSG' if code < 32_768 else 'ESRI'}:{code}" if code else None


def _from_object(given: Any) -> Any:
    """Shapely's, ArcPy's, or anything else that has a `__geo_interface__`."""
    if isinstance(given, tuple | list):
        return shapely.Point(given)
    code = getattr(getattr(given, "spatialReference", None), "factoryCode", None)
    return given if shapely.is_geometry(given) else _in_degrees(from_mapping(given), _crs_of(code))


def _from_json(given: str | dict) -> Any:
    content = json.loads(given) if isinstance(given, str) else given
    if "type" in content:
        return from_mapping(content)
    if "rings" in content:
        rings = [shapely.make_valid(shapely.Polygon([point[:2] for point in ring])) for ring in content["rings"]]
        shape = reduce(shapely.symmetric_difference, rings)
    elif "paths" in content:
        shape = shapely.MultiLineString([[point[:2] for point in path] for path in content["paths"]])
    else:
        shape = shapely.Point(content["x"], content["y"])
    system = content.get("spatialReference") or {}
    return _in_degrees(shape, _crs_of(system.get("latestWkid") or system.get("wkid")) or system.get("wkt"))


def _to_json(shape: Any) -> str:
    parts = [shapely.get_coordinates(part).tolist() for part in shapely.get_parts(shape)]
    content = {"x": shape.x, "y": shape.y} if shape.geom_type == "Point" else {"paths": parts}
    return json.dumps(content | {"spatialReference": {"wkid": 4326}})


SHAPE_READERS: dict[str, Callable[[Any], Any]] = {
    "SHAPE@": _from_object,
    "SHAPE@XY": shapely.Point,
    "SHAPE@WKT": shapely.from_wkt,
    "SHAPE@WKB": lambda given: shapely.from_wkb(bytes(given)),
    "SHAPE@JSON": _from_json,
}
SHAPE_WRITERS: dict[str, Callable[[Any], Any]] = {
    "SHAPE@": lambda shape: shape,
    "SHAPE": lambda shape: shape.centroid.coords[0],
    "SHAPE@XY": lambda shape: shape.centroid.coords[0],
    "SHAPE@X": lambda shape: shape.centroid.x,
    "SHAPE@Y": lambda shape: shape.centroid.y,
    "SHAPE@WKT": lambda shape: shape.wkt,
    "SHAPE@WKB": lambda shape: bytearray(shape.wkb),
    "SHAPE@JSON": _to_json,
}
