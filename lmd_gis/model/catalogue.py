"""Every table and field, declared once. Validation, column matching, editors, templates and the manual read this."""

import math
from dataclasses import replace
from enum import IntEnum

from lmd_gis.model import live_fields
from lmd_gis.model.fields import Field, Kind, Shape, Table
from lmd_gis.model.vehicle_kinds import SIZE_FIELDS, TRAVEL_MODES, USUAL_SIZES

QUANTITIES = range(1, 10)
MOST_ORDERS = 50_000
MOST_ROUTES = 5_000


class Status(IntEnum):
    OK = 0
    NOT_LOCATED = 1
    ON_A_CLOSED_STREET = 3
    INVALID_VALUES = 4
    NOT_REACHED = 5
    SERVED_LATE = 6
    MOVED_OFF_A_CLOSED_STREET = 7


class Curb(IntEnum):
    EITHER = 0
    RIGHT = 1
    LEFT = 2
    NO_TURNING = 3


class OrderRule(IntEnum):
    KEEP_SEQUENCE = 1
    KEEP_ROUTE = 2
    UNASSIGN = 3


class RouteRule(IntEnum):
    CLOSED = 1
    EXCLUDED = 2


PINNING_RULES = (OrderRule.KEEP_SEQUENCE, OrderRule.KEEP_ROUTE)
RESTRICTION = 0
# Of VisitType.
START_VISIT, END_VISIT, RENEWAL_VISIT = 1, 2, 3
# Of DirectionPointType.
ARRIVE, DEPART = 50, 51

_YES_NO = {0: "No", 1: "Yes"}
_SIDES = {1: "Right", 2: "Left"}
_CONSTRAINTS = {
    0: "Order count",
    1: "Capacity",
    2: "Total time",
    3: "Travel time",
    4: "Distance",
    5: "Time window",
    6: "Specialty",
    7: "Hard zone",
    8: "Transit time of its pair",
    9: "The other order of its pair",
    10: "Not located or not reached",
    15: "Inbound or outbound time",
    16: "Anchor",
}


def _numbered(prefix: str, text: str, default: float | None = None, alias: str = "") -> tuple[Field, ...]:
    return tuple(
        Field(f"{prefix}_{n}", Kind.NUMBER, text, default, aliases=(alias,) if alias and n == 1 else ())
        for n in QUANTITIES
    )


def _reference(name: str, table: str, text: str, required: bool = False) -> Field:
    return Field(name, Kind.TEXT, text, refers_to=table, required=required)


def _own_size(size: str) -> Field:
    van, truck = (USUAL_SIZES[mode][size] for mode in ("van", "truck"))
    text = f"In {'tonnes' if size == 'weight' else 'metres'}. Empty takes the setting vehicle_{size} if its mode is "
    text += f"the setting's, else {van:g} for a van and {truck:g} for a truck."
    return Field(SIZE_FIELDS[size], Kind.NUMBER, text, exclusive=True)


_KEY = Field("Name", Kind.TEXT, "Unique in its table, and case sensitive.", required=True)
_LABEL = Field("Name", Kind.TEXT, "A label for the map and for messages.")
_CURB = Field(
    "CurbApproach",
    Kind.CODE,
    "The side of the vehicle on which the stop must be. Only with 0 may the vehicle turn round at the stop.",
    0,
    codes={0: "Either side", 1: "On the right", 2: "On the left", 3: "Either side, no turning"},
)
_BEARING = (
    Field("Bearing", Kind.NUMBER, "The direction of travel here, in degrees clockwise from true north.", high=360),
    Field(
        "BearingTol",
        Kind.NUMBER,
        "A street qualifies if it can be driven within half this many degrees of Bearing.",
        30,
        high=180,
        exclusive=True,
    ),
    Field("NavLatency", Kind.DURATION, "With Bearing, moves the place ahead by this much driving.", 0),
)
LOCATION = (
    Field("SourceID", Kind.WHOLE, "1 for the streets. All four location fields together fix the place.", low=-math.inf),
    Field("SourceOID", Kind.WHOLE, "The id of the OpenStreetMap way.", low=-math.inf),
    Field("PosAlong", Kind.NUMBER, "The place along the whole way, from 0 to 1 by length.", low=-math.inf),
    Field("SideOfEdge", Kind.WHOLE, "1 right or 2 left of the way's node order.", low=-math.inf),
)
ADDRESS = (
    Field("Address", Kind.TEXT, "Street and house number. Places a row that has no coordinates."),
    Field("Street", Kind.TEXT, "The street, if the address is in several columns.", aliases=("StreetName",)),
    Field("HouseNumber", Kind.TEXT, "The house number.", aliases=("Number", "HouseNo", "StreetNumber")),
    Field("Postcode", Kind.TEXT, "Tells streets of one name apart.", aliases=("PostalCode", "Zip", "ZipCode")),
    Field("City", Kind.TEXT, "Tells streets of one name apart.", aliases=("Town",)),
)
_LOCATED = (
    Field(
        "Status",
        Kind.CODE,
        "How locating and solving went.",
        codes={int(status): status.name.replace("_", " ").capitalize() for status in Status} | {0: "OK"},
    ),
    Field("SnapX", Kind.NUMBER, "Longitude of the place on the street."),
    Field("SnapY", Kind.NUMBER, "Latitude of the place on the street."),
    Field("DistanceToNetworkInMeters", Kind.NUMBER, "From the row's own point to its place on the street."),
)
_MATCHED = (
    Field("MatchedAddress", Kind.TEXT, "The address that placed a row without coordinates."),
    Field("MatchScore", Kind.WHOLE, "How well it matched, up to 100."),
)
_ARRIVE = Field("ArriveTime", Kind.MOMENT, "When the vehicle gets here.")
_DEPART = Field("DepartTime", Kind.MOMENT, "When the vehicle is done here.")
_FROM_PREVIOUS = (
    Field("FromPrevTravelTime", Kind.DURATION, "Travel time from the stop before."),
    Field("FromPrevDistance", Kind.DISTANCE, "Distance from the stop before."),
)

ORDERS = Table(
    "Orders",
    "order",
    "The stops to serve.",
    Shape.POINT,
    keyed=True,
    fields=(
        _KEY,
        Field("ServiceTime", Kind.DURATION, "Time spent at the stop. Empty takes the setting default_service_time."),
        Field("TimeWindowStart", Kind.MOMENT, "A vehicle that arrives earlier waits."),
        Field("TimeWindowEnd", Kind.MOMENT, "A vehicle that arrives later is late. Service may run past it."),
        Field("MaxViolationTime", Kind.DURATION, "How late the arrival may be. 0 is a hard window; empty is no limit."),
        Field("InboundArriveTime", Kind.MOMENT, "The goods reach the depot then, so loading cannot begin earlier."),
        Field("OutboundDepartTime", Kind.MOMENT, "Its trip must have ended and unloaded by then."),
        *_numbered(
            "DeliveryQuantity", "Brought from a depot, or from the first order of its pair.", 0, "DeliveryQuantity"
        ),
        *_numbered("PickupQuantity", "Taken to a depot, or to the second order of its pair.", 0, "PickupQuantity"),
        Field("AnchorRule", Kind.CODE, "Makes it the first or last order of its route.", codes={1: "First", 2: "Last"}),
        Field(
            "AssignmentRule",
            Kind.CODE,
            "Empty leaves the solver free. An order that cannot keep rule 1 or 2 is left out, never moved.",
            codes={1: "Keep route and sequence", 2: "Keep route", 3: "Leave unassigned"},
        ),
        _reference("RouteName", "Routes", "Its route. Binds only with AssignmentRule 1 or 2."),
        Field("Sequence", Kind.WHOLE, "Its turn on RouteName. Unique in a route; gaps are allowed.", low=1),
        _CURB,
        *_BEARING,
        *LOCATION,
        Field(
            "Priority",
            Kind.WHOLE,
            "When not all fit, one order outranks any number of orders of lower priority.",
            0,
            low=-math.inf,
        ),
        *ADDRESS,
        Field(
            "TimeWindows",
            Kind.TEXT,
            "One range or more, as in `9-12; 14:00-17:00`, `before 10` or `after 2pm`. It is served in one of them.",
        ),
        Field("Customer", Kind.TEXT, "Who receives it, for the driver's sheet."),
        Field("Phone", Kind.TEXT, "The number to call, for the driver's sheet."),
        Field("Note", Kind.TEXT, "What the driver should know."),
        Field("CarriedOver", Kind.WHOLE, "How many planned days have passed it on to the next.", may_be_own=True),
    ),
    live=live_fields.OF_ORDERS,
    results=(
        Field(
            "Assigned",
            Kind.CODE,
            "Whether this solve routed it. Filter on this, since an order that is left out keeps its given RouteName.",
            codes=_YES_NO,
        ),
        Field("Trip", Kind.WHOLE, "Its trip on its route: 1, and one more after each renewal.", may_be_own=True),
        _ARRIVE,
        _DEPART,
        Field("WaitTime", Kind.DURATION, "Time spent waiting for a window to open."),
        Field("ViolationTime", Kind.DURATION, "How late the arrival is."),
        *_FROM_PREVIOUS,
        Field("CumulTravelTime", Kind.DURATION, "Travel time since the route's start."),
        Field("CumulDistance", Kind.DISTANCE, "Distance since the route's start."),
        Field("CumulTime", Kind.DURATION, "Time from the route's start to DepartTime."),
        Field("ArriveCurbApproach", Kind.CODE, "The vehicle's side that the stop is on at arrival.", codes=_SIDES),
        Field("DepartCurbApproach", Kind.CODE, "The vehicle's side that the stop is on at departure.", codes=_SIDES),
        *(
            Field(f"ViolatedConstraint_{n}", Kind.CODE, "What keeps it out, most telling first.", codes=_CONSTRAINTS)
            for n in range(1, 5)
        ),
        Field("Reason", Kind.TEXT, "Why it is unassigned, with the figures."),
        *_LOCATED,
        *_MATCHED,
    ),
)

DEPOTS = Table(
    "Depots",
    "depot",
    "Where routes start, reload and end.",
    Shape.POINT,
    keyed=True,
    fields=(
        _KEY,
        _CURB,
        *_BEARING,
        *LOCATION,
        *ADDRESS,
        Field("TimeWindows", Kind.TEXT, "Its hours, as in `6-12; 13:00-18:00`. Loading and unloading begin in them."),
    ),
    results=(*_LOCATED, *_MATCHED),
)

ROUTES = Table(
    "Routes",
    "route",
    "The vehicles, a row for each.",
    None,
    keyed=True,
    fields=(
        _KEY,
        _reference("StartDepotName", "Depots", "Empty starts the route at its first order."),
        _reference("EndDepotName", "Depots", "Empty ends the route at its last order."),
        Field("StartDepotServiceTime", Kind.DURATION, "Time spent loading.", 0),
        Field("EndDepotServiceTime", Kind.DURATION, "Time spent unloading.", 0),
        Field("EarliestStartDate", Kind.DATE, "Empty takes the setting earliest_route_start_date."),
        Field("EarliestStartTime", Kind.CLOCK, "Empty takes the setting earliest_route_start_time."),
        Field("StartFlexibility", Kind.DURATION, "How much later than that the route may start.", 0),
        Field("ArriveDepartDelay", Kind.DURATION, "Added to each leg on which the vehicle moves.", 0),
        *_numbered("Capacity", "The most of that quantity on board at once. Empty is unlimited.", alias="Capacity"),
        Field("FixedCost", Kind.NUMBER, "Paid if the route has any order.", 0),
        Field("CostPerUnitTime", Kind.TIME_RATE, "Paid on the whole duration.", 1),
        Field("CostPerUnitDistance", Kind.DISTANCE_RATE, "Paid on the distance driven.", 0),
        Field("OvertimeStartTime", Kind.DURATION, "The duration past which overtime is paid. Empty is never."),
        Field("CostPerUnitOvertime", Kind.TIME_RATE, "Replaces CostPerUnitTime in overtime. Empty is the same rate."),
        Field("MaxOrderCount", Kind.WHOLE, "The most orders. Empty is no limit."),
        Field("MaxTotalTime", Kind.DURATION, "The longest duration. Empty takes the setting max_route_total_time."),
        Field("MaxTotalTravelTime", Kind.DURATION, "The most driving, up to MaxTotalTime. Empty is no limit."),
        Field("MaxTotalDistance", Kind.DISTANCE, "The longest distance. Empty is no limit."),
        _reference("ZoneName", "Zones", "The zone that its orders should lie in. Empty goes anywhere."),
        Field(
            "IsHardZone",
            Kind.CODE,
            "A hard zone admits only orders inside it. A soft one admits any, at the setting soft_zone_cost.",
            1,
            codes={0: "Soft", 1: "Hard"},
        ),
        Field(
            "AssignmentRule",
            Kind.CODE,
            "Empty is open. A closed route takes only orders that name it. An excluded one stays out, with its orders.",
            codes={1: "Closed", 2: "Excluded"},
        ),
        Field(
            "TravelMode",
            Kind.TEXT,
            "Decides which streets are open to it. Empty takes the setting travel_mode.",
            choices=TRAVEL_MODES,
        ),
        *map(_own_size, SIZE_FIELDS),
        Field(
            "SpeedFactor", Kind.NUMBER, "2 drives twice as fast as its mode, and 0.5 half as fast.", 1, exclusive=True
        ),
    ),
    live=live_fields.OF_ROUTES,
    results=(
        Field("OrderCount", Kind.WHOLE, "Orders served."),
        Field("RenewalCount", Kind.WHOLE, "Visits to a depot between its trips.", may_be_own=True),
        Field("TotalCost", Kind.NUMBER, "FixedCost plus the three costs that follow."),
        Field("RegularTimeCost", Kind.NUMBER, "The cost of the paid time up to OvertimeStartTime."),
        Field("OvertimeCost", Kind.NUMBER, "The cost of the paid time past it."),
        Field("DistanceCost", Kind.NUMBER, "The cost of the distance."),
        Field("TotalTime", Kind.DURATION, "From StartTime to EndTime."),
        Field("TotalOrderServiceTime", Kind.DURATION, "Service at orders, without the depots."),
        Field("TotalTravelTime", Kind.DURATION, "Driving, with ArriveDepartDelay."),
        Field("TotalDistance", Kind.DISTANCE, "Distance driven."),
        Field("TotalWaitTime", Kind.DURATION, "Waiting for windows, depots and goods."),
        Field("TotalViolationTime", Kind.DURATION, "Lateness at all its orders."),
        Field("StartTime", Kind.MOMENT, "When loading begins."),
        Field("EndTime", Kind.MOMENT, "When unloading ends."),
        Field("BrokenRules", Kind.TEXT, "The rules that a change by hand broke. A solve breaks none."),
    ),
)

ZONES = Table("Zones", "zone", "Areas that routes keep to.", Shape.POLYGON, (_KEY,), keyed=True)

_SPECIALTY = Field("SpecialtyName", Kind.TEXT, "One word, case sensitive.", required=True)
ORDER_SPECIALTIES = Table(
    "OrderSpecialties",
    "order specialty",
    "What an order needs of its route, a row for each need.",
    None,
    (_reference("OrderName", "Orders", "The order.", required=True), _SPECIALTY),
)
_ROUTE_NAME = _reference("RouteName", "Routes", "The route.", required=True)
ROUTE_SPECIALTIES = Table(
    "RouteSpecialties", "route specialty", "What a route offers, a row for each.", None, (_ROUTE_NAME, _SPECIALTY)
)

_ACTIVE = tuple(
    Field(name, Kind.MOMENT, f"{text} One that is active at any time of the day holds all day.", may_be_own=True)
    for name, text in (
        ("ActiveFrom", "It is ignored if all routes must end by then."),
        ("ActiveUntil", "It is ignored if no route starts before then."),
    )
)
POINT_BARRIERS = Table(
    "PointBarriers",
    "point barrier",
    "Spots that are closed, or that cost something to pass.",
    Shape.POINT,
    fields=(
        _LABEL,
        Field("BarrierType", Kind.CODE, "What it does.", 0, codes={0: "Restriction", 2: "Added cost"}),
        Field("Additional_Time", Kind.DURATION, "Added on every pass of an added-cost barrier.", 0),
        Field("Additional_Distance", Kind.DISTANCE, "Added on every pass of an added-cost barrier.", 0),
        Field("AdditionalCost", Kind.NUMBER, "Added to the impedance, in its units. Steers and is not reported.", 0),
        Field("FullEdge", Kind.CODE, "A restriction closes its street from junction to junction.", 0, codes=_YES_NO),
        replace(
            _CURB,
            help="Affects only vehicles that have it on this side.",
            codes={0: "Either side", 1: "On the right", 2: "On the left"},
        ),
        *_BEARING,
        *LOCATION,
        *_ACTIVE,
    ),
    results=_LOCATED,
)


def _covering_barriers(name: str, shape: Shape, text: str) -> Table:
    def factor(field: str, effect: str) -> Field:
        return Field(field, Kind.NUMBER, f"A scaled-cost barrier multiplies {effect}", 1, exclusive=True)

    return Table(
        name,
        f"{shape.value} barrier",
        text,
        shape,
        fields=(
            _LABEL,
            Field("BarrierType", Kind.CODE, "What it does.", 0, codes={0: "Restriction", 1: "Scaled cost"}),
            factor("ScaledTimeFactor", "the travel time by this."),
            factor("ScaledDistanceFactor", "the distance by this."),
            factor("ScaledCostFactor", "the impedance by this. Steers and is not reported."),
            *_ACTIVE,
        ),
        results=(Field("Locations", Kind.TEXT, "What it covers, as JSON: a list of [way id, from, to]."),),
    )


LINE_BARRIERS = _covering_barriers("LineBarriers", Shape.LINE, "Lines that close or slow the streets along them.")
POLYGON_BARRIERS = _covering_barriers("PolygonBarriers", Shape.POLYGON, "Areas in which streets are closed or slowed.")

BREAKS = Table(
    "Breaks",
    "break",
    "Drivers' rests. A route takes one if, and only if, it is out during its whole window.",
    None,
    fields=(
        _ROUTE_NAME,
        Field("ServiceTime", Kind.DURATION, "How long the break lasts.", 0),
        Field("TimeWindowStart", Kind.MOMENT, "The earliest that it may begin.", required=True),
        Field("TimeWindowEnd", Kind.MOMENT, "The latest that it may begin.", required=True),
        Field("IsPaid", Kind.CODE, "An unpaid break counts in TotalTime and costs nothing.", 1, codes=_YES_NO),
    ),
    live=live_fields.OF_BREAKS,
    results=(
        replace(_ARRIVE, help="When the break begins. Empty if it is not taken."),
        replace(_DEPART, help="When it ends."),
        Field("OrderName", Kind.TEXT, "The order at which it is taken. Empty if that is by the road."),
    ),
)

ROUTE_RENEWALS = Table(
    "RouteRenewals",
    "route renewal",
    "Where a route may unload and reload between orders, as often as it needs. A row for each route and depot.",
    None,
    fields=(
        _ROUTE_NAME,
        _reference("DepotName", "Depots", "The depot.", required=True),
        Field("ServiceTime", Kind.DURATION, "Time spent unloading and loading at each such visit.", 0),
    ),
)

ORDER_PAIRS = Table(
    "OrderPairs",
    "order pair",
    "Goods that go from one order to another. Both are served, in turn and on one trip, or neither.",
    None,
    fields=(
        _reference("FirstOrderName", "Orders", "The order that picks them up.", required=True),
        _reference("SecondOrderName", "Orders", "The order that delivers the same quantities.", required=True),
        Field("MaxTransitTime", Kind.DURATION, "From leaving the first to reaching the second. Empty is no limit."),
    ),
)

ADDRESS_BOOK = Table(
    "AddressBook",
    "address",
    "What is known of customers from day to day. An order takes its entry's point, if that has one, and each field "
    "that it leaves empty itself.",
    Shape.POINT,
    fields=(
        Field("Name", Kind.TEXT, "The customer. It tells apart entries at one address, and finds an order with none."),
        Field("Address", Kind.TEXT, "Finds the orders at this address, however they write it."),
        Field("ServiceTime", Kind.DURATION, "Time spent at the stop."),
        Field("TimeWindows", Kind.TEXT, "Its hours, for an order that has no window of its own."),
        replace(_CURB, default=None),
        Field(
            "RouteName",
            Kind.TEXT,
            "The usual route, which yields to a clear gain. It is ignored if no such route is in the solve.",
            refers_to="Routes",
            may_dangle=True,
        ),
        *(ORDERS.inputs[name] for name in ("Phone", "Note")),
    ),
)

BARRIERS = (POINT_BARRIERS, LINE_BARRIERS, POLYGON_BARRIERS)
TABLES = (
    ORDERS,
    DEPOTS,
    ROUTES,
    ZONES,
    ORDER_SPECIALTIES,
    ROUTE_SPECIALTIES,
    *BARRIERS,
    BREAKS,
    ROUTE_RENEWALS,
    ORDER_PAIRS,
    ADDRESS_BOOK,
)
TABLE_NAMED = {table.name: table for table in TABLES}

DEPOT_VISITS = Table(
    "DepotVisits",
    "depot visit",
    "A row for each visit to a real depot.",
    None,
    fields=(),
    results=(
        Field("DepotName", Kind.TEXT, "The depot."),
        Field("VisitType", Kind.CODE, "Why the route is here.", codes={1: "Start", 2: "End", 3: "Renewal"}),
        _ROUTE_NAME,
        Field("Sequence", Kind.WHOLE, "0 at the start, and later one step past the stop before."),
        Field("ServiceTime", Kind.DURATION, "Time spent loading or unloading."),
        _ARRIVE,
        _DEPART,
        *_FROM_PREVIOUS,
        *_numbered("LoadedQuantity", "Taken on board."),
        *_numbered("UnloadedQuantity", "Taken off."),
    ),
)

DIRECTION_TYPES = {
    50: "Arrive",
    51: "Depart",
    52: "Straight",
    103: "Roundabout",
    104: "U-turn",
    **{200 + step: f"{word} left" for step, word in ((0, "Fork"), (1, "Ramp"), (4, "Bear"), (5, "Turn"), (6, "Sharp"))},
    **{
        300 + step: f"{word} right" for step, word in ((0, "Fork"), (1, "Ramp"), (4, "Bear"), (5, "Turn"), (6, "Sharp"))
    },
}
DIRECTION_POINTS = Table(
    "DirectionPoints",
    "direction",
    "Turn-by-turn instructions.",
    Shape.POINT,
    fields=(),
    results=(
        Field("ObjectID", Kind.WHOLE, "Numbers the instructions of the whole plan."),
        _ROUTE_NAME,
        Field("Sequence", Kind.WHOLE, "Numbers the instructions of one route."),
        Field("DirectionPointType", Kind.CODE, "The manoeuvre.", codes=DIRECTION_TYPES),
        Field("DisplayText", Kind.TEXT, "The instruction."),
        Field("ArrivalTime", Kind.MOMENT, "When the vehicle gets here."),
        Field("Name", Kind.TEXT, "The street turned into, or the stop."),
        Field("Azimuth", Kind.NUMBER, "The heading after the manoeuvre, in degrees."),
    ),
)
DIRECTION_LINES = Table(
    "DirectionLines",
    "direction line",
    "The stretch that follows each instruction.",
    Shape.LINE,
    fields=(),
    results=(
        _ROUTE_NAME,
        Field("DirectionPointID", Kind.WHOLE, "The ObjectID of its instruction."),
        Field("Meters", Kind.NUMBER, "Its length."),
        Field("Minutes", Kind.NUMBER, "Its travel time."),
    ),
)
RESULT_TABLES = (DEPOT_VISITS, DIRECTION_POINTS, DIRECTION_LINES)
