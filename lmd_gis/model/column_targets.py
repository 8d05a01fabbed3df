"""What a column can be read as: a field, or a part that is no field but goes into one."""

from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES
from lmd_gis.model.fields import Shape, Table

# The column only passes through.
UNUSED = ""
POSITION, ADDRESS_LINE_2, FIRST_NAME = "Position", "AddressLine2", "FirstName"
DELIVERY_DATE, SECOND_START, SECOND_END = "DeliveryDate", "SecondWindowStart", "SecondWindowEnd"
ORDER_STATUS, STOP_TYPE = "OrderStatus", "StopType"
DEPOT, SHIFT, SHIFT_END = "Depot", "Shift", "ShiftEnd"
# A row with the first of these is a job from one address to another. Each is a field of its pickup.
PICKUP_ADDRESS, LONGEST_RIDE = "PickupAddress", "LongestRide"
PICKUP_START, PICKUP_END, PICKUP_WINDOWS = "PickupWindowStart", "PickupWindowEnd", "PickupWindows"
OF_THE_PICKUP = {
    PICKUP_ADDRESS: "Address",
    "PickupPostcode": "Postcode",
    "PickupCity": "City",
    "PickupCustomer": "Customer",
    "PickupPhone": "Phone",
    PICKUP_START: "TimeWindowStart",
    PICKUP_END: "TimeWindowEnd",
    PICKUP_WINDOWS: "TimeWindows",
}

# Each part, in the words of a message.
PARTS = {
    POSITION: "Longitude and Latitude",
    ADDRESS_LINE_2: "the second line of Address",
    FIRST_NAME: "the first name of Customer",
    DELIVERY_DATE: "the date of the time window",
    SECOND_START: "the start of a second range in TimeWindows",
    SECOND_END: "the end of a second range in TimeWindows",
    ORDER_STATUS: "a mark on orders that are not to be delivered (AssignmentRule 3)",
    STOP_TYPE: "a mark on orders that are pickups (PickupQuantity_1 and so on)",
    **{part: f"the {field} of a pickup, which is paired with the row" for part, field in OF_THE_PICKUP.items()},
    LONGEST_RIDE: "the MaxTransitTime of the row and its pickup",
    DEPOT: "StartDepotName and EndDepotName",
    SHIFT: "the shift (EarliestStartTime and MaxTotalTime)",
    SHIFT_END: "the end of the shift (MaxTotalTime)",
}
# Several columns of a table may be read as these.
MAY_REPEAT = (UNUSED, ORDER_STATUS)

# What most sheets have, for the top of a list.
_LIKELY = (
    *("Name", "Address", "Longitude", "Latitude", "Customer", "Phone", "Note", "DeliveryQuantity_1", "ServiceTime"),
    *("TimeWindowStart", "TimeWindowEnd", "TimeWindows", "Postcode", "City", "PickupQuantity_1"),
    *(PICKUP_ADDRESS, PICKUP_START, PICKUP_END, "PickupCustomer"),
    *("Capacity_1", DEPOT, "EarliestStartTime", "MaxTotalTime", "TravelMode"),
)

_PARTS_OF = {
    ORDERS: (
        ADDRESS_LINE_2,
        FIRST_NAME,
        DELIVERY_DATE,
        SECOND_START,
        SECOND_END,
        ORDER_STATUS,
        STOP_TYPE,
        *OF_THE_PICKUP,
        LONGEST_RIDE,
    ),
    DEPOTS: (ADDRESS_LINE_2,),
    ROUTES: (DEPOT, SHIFT, SHIFT_END),
}


def targets_of(table: Table) -> list[str]:
    shapes = {None: [], Shape.POINT: ["Longitude", "Latitude", POSITION, "WKT"]}.get(table.shape, ["WKT"])
    targets = [*table.inputs, *shapes, *_PARTS_OF.get(table, ())]
    return [*(name for name in _LIKELY if name in targets), *(name for name in targets if name not in _LIKELY)]


def about_target(table: Table, target: str) -> str:
    about = table.inputs[target].help if target in table.inputs else PARTS.get(target)
    return f"{target}: {about}" if about else ""
