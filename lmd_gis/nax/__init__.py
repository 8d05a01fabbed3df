"""ArcGIS's Last Mile Delivery analysis, shaped as in `arcpy.nax`, on our solver. docs/arcgis.md says what differs."""

from lmd_gis.nax.analysis import LastMileDelivery
from lmd_gis.nax.enums import (
    DistanceUnits,
    LastMileDeliveryInputDataType,
    LastMileDeliveryOutputDataType,
    MessageSeverity,
    RouteShapeType,
    TimeUnits,
    TimeZoneUsage,
)
from lmd_gis.nax.networks import GetTravelModes, MakeNetworkDatasetLayer
from lmd_gis.nax.result import LastMileDeliveryResult

__all__ = [
    "DistanceUnits",
    "GetTravelModes",
    "LastMileDelivery",
    "LastMileDeliveryInputDataType",
    "LastMileDeliveryOutputDataType",
    "LastMileDeliveryResult",
    "MakeNetworkDatasetLayer",
    "MessageSeverity",
    "RouteShapeType",
    "TimeUnits",
    "TimeZoneUsage",
]
