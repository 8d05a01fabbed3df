"""With ArcGIS's names and numbers."""

from enum import IntEnum
from typing import Any, TypeVar

from lmd_gis.model.problems import listed

Member = TypeVar("Member", bound=IntEnum)


class LastMileDeliveryInputDataType(IntEnum):
    Orders = 200
    Depots = 201
    Routes = 202
    OrderSpecialties = 203
    RouteSpecialties = 204
    Zones = 205
    PointBarriers = 206
    LineBarriers = 207
    PolygonBarriers = 208


class LastMileDeliveryOutputDataType(IntEnum):
    Orders = 250
    Depots = 251
    DepotVisits = 252
    Routes = 253
    DirectionPoints = 254
    DirectionLines = 255


class TimeUnits(IntEnum):
    Seconds = 20
    Minutes = 21
    Hours = 22
    Days = 23


class DistanceUnits(IntEnum):
    Feet = 3
    Yards = 4
    Miles = 5
    NauticalMiles = 6
    Meters = 9
    Kilometers = 10


class RouteShapeType(IntEnum):
    NoLine = 0
    StraightLine = 1
    TrueShape = 2
    TrueShapeWithMeasures = 3


class TimeZoneUsage(IntEnum):
    LocalTimeAtLocations = 0
    UTC = 1


class MessageSeverity(IntEnum):
    All = 0
    Warning = 1
    Error = 2
    Info = 3


def member_of(kind: type[Member], value: Any) -> Member:
    """Its number will do, but not a member of another enum that happens to have it."""
    is_foreign = isinstance(value, bool | IntEnum) and not isinstance(value, kind)
    if is_foreign or value not in list(kind):
        raise ValueError(f"{value!r} is no {kind.__name__}. Use its {listed(kind.__members__, 'or', 99)}.")
    return kind(value)


def unit_word(unit: IntEnum) -> str:
    """As our settings spell it."""
    return unit.name.lower().replace("nautical", "nautical_")
