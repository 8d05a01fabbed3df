"""GeoJSON, in and out.

Not through GDAL, which would turn text that looks like a date into one, and fetch a `crs` that is a link.
"""

import json
import math
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyproj
import shapely

from lmd_gis.formats.encodings import read_text
from lmd_gis.formats.layer import Layer, file_error
from lmd_gis.model.problems import Problem
from lmd_gis.model.values.cells import cell_text, is_null
from lmd_gis.safe_writing import write_draft


def read_json(path: Path) -> tuple[Any, list[Problem]]:
    """With a warning if its encoding is in doubt."""
    text, notes = read_text(path)
    try:
        if path.suffix.lower() in (".geojsonl", ".geojsons"):
            lines = (line.strip("\x1e \r") for line in text.split("\n"))
            return {"features": [json.loads(line) for line in lines if line]}, notes
        return json.loads(text), notes
    except (ValueError, RecursionError) as error:
        raise file_error(path, f"It is cut short or not valid JSON ({error}). Export it again.") from None


def geojson_layer(path: Path, content: Any) -> Layer:
    if isinstance(content, dict) and content.get("type") == "Feature":
        content = content | {"features": [content]}
    features = content.get("features") if isinstance(content, dict) else content
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise file_error(path, "It holds no list of features. Export it as a GeoJSON FeatureCollection.")
    if isinstance(content, list) and not any("geometry" in feature for feature in features):
        return Layer(path.stem, pd.DataFrame(features, dtype=object))
    texts = [json.dumps(feature["geometry"]) if feature.get("geometry") else None for feature in features]
    shapes = shapely.from_geojson(texts, on_invalid="ignore") if texts else []
    notes = []
    for row, (text, shape) in enumerate(zip(texts, shapes, strict=True)):
        if text and shape is None:
            try:
                # More lenient: it closes an open ring, and takes numbers in quotes.
                shapes[row] = shapely.geometry.shape(features[row]["geometry"])
            except (ValueError, TypeError, KeyError, AttributeError, IndexError, shapely.errors.ShapelyError):
                notes.append(Problem("Its geometry is not valid GeoJSON. Draw or export it again.", path.name, row + 1))
    properties: list[dict] = [
        feature["properties"] if isinstance(feature.get("properties"), dict) else {} for feature in features
    ]
    rows = [{key: json.dumps(v) if isinstance(v, dict | list) else v for key, v in row.items()} for row in properties]
    frame = pd.DataFrame(rows, index=range(len(rows)), dtype=object).rename(columns={"geometry": "geometry_text"})
    return Layer(
        path.stem, gpd.GeoDataFrame(frame, geometry=list(shapes), crs=_stated_crs(path, content)), notes=tuple(notes)
    )


def _stated_crs(path: Path, content: Any) -> pyproj.CRS | str:
    stated = content.get("crs") if isinstance(content, dict) else None
    if not stated:
        return "EPSG:4326"
    try:
        properties = stated["properties"]
        name = f"EPSG:{properties['code']}" if "code" in properties else properties["name"]
        if name.replace(":", "").replace(".", "").isalnum() or name.startswith("http://www.opengis.net/def/crs/"):
            return pyproj.CRS.from_user_input(name)
    except (KeyError, TypeError, AttributeError, pyproj.exceptions.CRSError):
        pass
    raise file_error(path, "Its crs is a link or an unknown name. Export it in longitude and latitude (EPSG:4326).")


def _json_value(value: Any) -> Any:
    if is_null(value):
        return None
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) < 2**53 else value
    return value if isinstance(value, int | str) else cell_text(value)


def write_geojson(frame: pd.DataFrame, path: Path) -> None:
    names = [name for name in frame.columns if name != "geometry"]
    columns = [[_json_value(value) for value in frame[name].tolist()] for name in names]
    shapes = shapely.to_geojson(shapely.orient_polygons(frame.geometry.to_numpy()))
    features = (
        f'{{"type": "Feature", "properties": {json.dumps(dict(zip(names, row, strict=True)), ensure_ascii=False)}, '
        f'"geometry": {shape or "null"}}}'
        for shape, *row in zip(shapes, *columns, strict=True)
    )
    write_draft(path, '{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "\n]}\n")
