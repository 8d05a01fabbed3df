"""From each older format to the next. Nothing here may follow the catalogue, which changes while old files do not."""

import json
import sqlite3
from typing import Any

from lmd_gis.formats.geopackage import data_columns, table_names
from lmd_gis.model.fields import header_key

# Every field and result that format 1 knew. # stands for 1 to 9.
_FORMAT_1_COLUMNS = {
    "Orders": (
        "Name ServiceTime TimeWindowStart TimeWindowEnd MaxViolationTime InboundArriveTime OutboundDepartTime "
        "DeliveryQuantity_# PickupQuantity_# AnchorRule AssignmentRule RouteName Sequence CurbApproach Bearing "
        "BearingTol NavLatency SourceID SourceOID PosAlong SideOfEdge Priority Address Street HouseNumber Postcode "
        "City Assigned ArriveTime DepartTime WaitTime ViolationTime FromPrevTravelTime FromPrevDistance "
        "CumulTravelTime CumulDistance CumulTime ArriveCurbApproach DepartCurbApproach ViolatedConstraint_1 "
        "ViolatedConstraint_2 ViolatedConstraint_3 ViolatedConstraint_4 Reason Status SnapX SnapY "
        "DistanceToNetworkInMeters MatchedAddress MatchScore"
    ),
    "Depots": (
        "Name CurbApproach Bearing BearingTol NavLatency SourceID SourceOID PosAlong SideOfEdge Address Street "
        "HouseNumber Postcode City Status SnapX SnapY DistanceToNetworkInMeters MatchedAddress MatchScore"
    ),
    "Routes": (
        "Name StartDepotName EndDepotName StartDepotServiceTime EndDepotServiceTime EarliestStartDate "
        "EarliestStartTime StartFlexibility ArriveDepartDelay Capacity_# FixedCost CostPerUnitTime "
        "CostPerUnitDistance OvertimeStartTime CostPerUnitOvertime MaxOrderCount MaxTotalTime MaxTotalTravelTime "
        "MaxTotalDistance ZoneName IsHardZone AssignmentRule OrderCount TotalCost RegularTimeCost OvertimeCost "
        "DistanceCost TotalTime TotalOrderServiceTime TotalTravelTime TotalDistance TotalWaitTime TotalViolationTime "
        "StartTime EndTime BrokenRules"
    ),
    "Zones": "Name",
    "OrderSpecialties": "OrderName SpecialtyName",
    "RouteSpecialties": "RouteName SpecialtyName",
    "PointBarriers": (
        "Name BarrierType Additional_Time Additional_Distance AdditionalCost FullEdge CurbApproach Bearing BearingTol "
        "NavLatency SourceID SourceOID PosAlong SideOfEdge Status SnapX SnapY DistanceToNetworkInMeters"
    ),
    "LineBarriers": "Name BarrierType ScaledTimeFactor ScaledDistanceFactor ScaledCostFactor Locations",
    "PolygonBarriers": "Name BarrierType ScaledTimeFactor ScaledDistanceFactor ScaledCostFactor Locations",
    "Breaks": "RouteName ServiceTime TimeWindowStart TimeWindowEnd IsPaid ArriveTime DepartTime OrderName",
    "DepotVisits": (
        "DepotName VisitType RouteName Sequence ServiceTime ArriveTime DepartTime FromPrevTravelTime FromPrevDistance "
        "LoadedQuantity_# UnloadedQuantity_#"
    ),
    "DirectionPoints": "ObjectID RouteName Sequence DirectionPointType DisplayText ArrivalTime Name Azimuth",
    "DirectionLines": "RouteName DirectionPointID Meters Minutes",
}


def _from_format_1(values: dict[str, Any], database: sqlite3.Connection) -> dict[str, Any]:
    """It told its layers by their names, its fields by the catalogue of its day, and drove by speed limits."""
    present = table_names(database)
    layers: dict[str, dict[str, Any]] = {}
    for layer, renamed in json.loads(values["columns"]).items():
        table = layer.removeprefix("Plan_")
        known = {header_key(name.replace("#", n)) for name in _FORMAT_1_COLUMNS[table].split() for n in "123456789"}
        columns = [renamed.get(name, name) for name in data_columns(database, layer)] if layer in present else []
        layers[layer] = {
            "role": "input" if layer == table else "plan",
            "name": table,
            "renamed": renamed,
            "own_columns": [name for name in columns if header_key(name) not in known],
        }
    if "streets_drawn" in values:
        layers["Streets"] = {"role": "streets", "name": "Streets"}
    settings = {
        key: json.dumps(json.loads(values[key]) | {"speed_model": "limits"})
        for key in values.keys() & {"settings", "plan_settings"}
    }
    return values | settings | {"layers": json.dumps(layers), "note/limits_chosen": "false"}


# By the format that each one reads.
MIGRATIONS = {1: _from_format_1}
