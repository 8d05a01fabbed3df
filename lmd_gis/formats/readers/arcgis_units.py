"""Tables carry no unit of distance. That of ArcGIS's, and of some countries', is usually not ours."""

from collections.abc import Iterable, Mapping

import geopandas as gpd
import pandas as pd
import shapely

from lmd_gis.formats.layer import Layer
from lmd_gis.model.fields import Kind, Table, header_key
from lmd_gis.model.normalising import fits_degrees
from lmd_gis.model.problems import Alarm, Problem, listed
from lmd_gis.model.settings import Settings
from lmd_gis.streets.country import SIGNS_MILES, country_at

# What ArcGIS adds to a table as it stores or exports it. A shapefile cuts the longer ones.
_OWN_COLUMNS = {"objectid", "oid", "globalid", "shapelength", "shapeleng", "shapearea"}
_NULL = "<Null>"
_LOOK_LIKE_ARCGIS = "These look like ArcGIS's tables, whose distances are usually in miles."
SIGNS_SAY_MILES = "Distances in this country are usually in miles."


def come_from_arcgis(layers: Iterable[Layer]) -> bool:
    return any(
        layer.is_esri
        or _OWN_COLUMNS.intersection(header_key(str(name)) for name in layer.frame.columns)
        or any((column == _NULL).any() for _, column in layer.frame.select_dtypes(["object", "string"]).items())
        for layer in layers
    )


def lie_where_signs_are_in_miles(frames: Iterable[pd.DataFrame]) -> bool:
    for frame in (frame for frame in frames if isinstance(frame, gpd.GeoDataFrame)):
        shapes = frame.geometry.to_numpy()[:20]
        if len(places := shapely.get_coordinates(shapes[fits_degrees(shapes)])):
            return country_at(*places[0].tolist()) in SIGNS_MILES
    return False


def unit_warnings(
    frames: Mapping[Table, pd.DataFrame], settings: Settings, hint: str = _LOOK_LIKE_ARCGIS
) -> list[Problem]:
    """For tidy tables that came with no word on their unit."""
    in_use = [
        field.name
        for table, frame in frames.items()
        for field in table.fields
        if field.kind in (Kind.DISTANCE, Kind.DISTANCE_RATE)
        and field.name in frame
        and (pd.to_numeric(frame[field.name], errors="coerce") > 0).any()
    ]
    message = (
        f"No unit is given, so {listed(in_use)} {'is' if len(in_use) == 1 else 'are'} read in "
        f"{settings.distance_units}. {hint} "
        "State the unit in the setting distance_units."
    )
    return [Alarm(message, "Settings", field="distance_units")] if in_use else []
