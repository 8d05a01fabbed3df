"""What a dispatcher calls each field, and which fields belong together."""

import re

from lmd_gis.model import column_targets as parts
from lmd_gis.model.catalogue import ADDRESS_BOOK, BREAKS, DEPOTS, ORDERS, ROUTES
from lmd_gis.model.fields import Field, Table
from lmd_gis.model.settings import Settings, quantity_name, with_unit

# By group. A field that is not listed comes under the last, with its name spelt out.
_GROUPS = {
    "Who and where": {
        "Name": "Name",
        "Customer": "Customer",
        "Address": "Address",
        "Street": "Street",
        "HouseNumber": "House number",
        "Postcode": "Postcode",
        "City": "Town",
        "Phone": "Phone",
        "Note": "Note",
        "TravelMode": "Kind of vehicle",
        "StartDepotName": "Starts at",
        "EndDepotName": "Ends at",
        "ZoneName": "Zone",
        "IsHardZone": "Zone is",
        "DepotName": "Depot",
        "OrderName": "Order",
        "FirstOrderName": "Collect at",
        "SecondOrderName": "Bring to",
        "SpecialtyName": "Specialty",
        "BarrierType": "Effect",
        "FullEdge": "Whole block",
    },
    "When": {
        "ServiceTime": "Time at the stop",
        "TimeWindowStart": "Window from",
        "TimeWindowEnd": "Window until",
        "TimeWindows": "Windows",
        "MaxViolationTime": "May be late by",
        "InboundArriveTime": "Goods come in at",
        "OutboundDepartTime": "Back at the depot by",
        "EarliestStartDate": "Start date",
        "EarliestStartTime": "Start time",
        "StartFlexibility": "May start later by",
        "StartDepotServiceTime": "Loading",
        "EndDepotServiceTime": "Unloading",
        "ArriveDepartDelay": "Parking",
        "MaxTotalTime": "Longest day",
        "MaxTotalTravelTime": "Most driving",
        "MaxTransitTime": "Longest ride",
        "Additional_Time": "Delay",
    },
    "Load": {
        "DeliveryQuantity": "{} to deliver",
        "PickupQuantity": "{} to collect",
        "Capacity": "Room for {}",
        "MaxOrderCount": "Most orders",
    },
    "Cost": {
        "FixedCost": "Cost if used",
        "CostPerUnitTime": "Cost of time",
        "CostPerUnitDistance": "Cost of distance",
        "OvertimeStartTime": "Overtime after",
        "CostPerUnitOvertime": "Cost of overtime",
        "IsPaid": "Paid",
    },
    "More": {
        "AssignmentRule": "Pinned",
        "RouteName": "Route",
        "Sequence": "Pinned turn",
        "AnchorRule": "First or last",
        "CurbApproach": "Side of the street",
        "BearingTol": "Bearing tolerance",
        "MaxTotalDistance": "Longest distance",
        "Additional_Distance": "Added distance",
        "ScaledTimeFactor": "Time factor",
        "ScaledDistanceFactor": "Distance factor",
        "CarriedOver": "Days carried over",
        "ArriveTime": "Arrives",
        "DepartTime": "Leaves",
        "WaitTime": "Waits",
        "ViolationTime": "Late by",
        "Reason": "Why it is left out",
        "OrderCount": "Orders",
        "RenewalCount": "Reloads",
        "TotalCost": "Cost",
        "TotalTime": "Working time",
        "TotalDistance": "Distance",
        "StartTime": "Starts",
        "EndTime": "Ends",
        "ActualDepartTime": "Left at",
        "ActualStartTime": "Started at",
        "ActualEndTime": "Ended at",
    },
}
GROUPS = tuple(_GROUPS)
_WORDS = {name: words for group in _GROUPS.values() for name, words in group.items()}
_IN_ONE_TABLE = {
    (ORDERS, "RouteName"): "Pinned to",
    (ROUTES, "AssignmentRule"): "Locked or excluded",
    (DEPOTS, "TimeWindows"): "Opening hours",
    (BREAKS, "ServiceTime"): "Length",
    (BREAKS, "TimeWindowStart"): "Begins from",
    (BREAKS, "TimeWindowEnd"): "Begins by",
    (ADDRESS_BOOK, "RouteName"): "Usual route",
}
_PART_TITLES = {
    parts.POSITION: "Both coordinates",
    parts.ADDRESS_LINE_2: "Address, second line",
    parts.FIRST_NAME: "First name",
    parts.DELIVERY_DATE: "Delivery date",
    parts.SECOND_START: "Second window from",
    parts.SECOND_END: "Second window until",
    parts.ORDER_STATUS: "Cancelled or not",
    parts.STOP_TYPE: "Pickup or delivery",
    **{part: f"Collect: {_WORDS[field].lower()}" for part, field in parts.OF_THE_PICKUP.items()},
    parts.LONGEST_RIDE: "Longest ride",
    parts.SHIFT_END: "End of the shift",
}


def _stem(field: Field) -> tuple[str, str]:
    """Its name without any number, and that number."""
    stem, _, number = field.name.rpartition("_")
    return (stem, number) if stem and number.isdigit() else (field.name, "")


def group_of(field: Field) -> str:
    return next((group for group, words in _GROUPS.items() if _stem(field)[0] in words), GROUPS[-1])


def everyday_title(table: Table, field: Field, settings: Settings) -> str:
    """With its unit."""
    return with_unit(everyday_name(table, field, settings), field.kind, settings)


def everyday_name(table: Table, field: Field, settings: Settings) -> str:
    stem, number = _stem(field)
    if number and "{}" in _WORDS.get(stem, ""):
        title = _WORDS[stem].format(quantity_name(settings, int(number)))
        # A unit such as kg keeps its small letters.
        return title if len(title.split()[0]) <= 2 else title[0].upper() + title[1:]
    spelt_out = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", field.name).capitalize()
    return _IN_ONE_TABLE.get((table, field.name), _WORDS.get(field.name, spelt_out))


def target_title(table: Table, target: str, settings: Settings | None) -> str:
    """What a column can be read as: in everyday words or, without settings, as files name it."""
    if settings is None:
        return target
    return (
        everyday_title(table, table.inputs[target], settings)
        if target in table.inputs
        else _PART_TITLES.get(target, target)
    )
