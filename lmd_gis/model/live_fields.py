"""The fields that say how a day has gone so far. They are read only with the setting `now`."""

from enum import IntEnum

from lmd_gis.model.fields import Field, Kind


class Outcome(IntEnum):
    SERVED = 1
    FAILED = 2


def _moment(name: str, text: str) -> Field:
    return Field(name, Kind.MOMENT, text, may_be_own=True)


def _trip(name: str, text: str) -> Field:
    return Field(name, Kind.WHOLE, text, low=1, may_be_own=True)


def _is_assumed(text: str) -> Field:
    return Field("IsAssumed", Kind.CODE, text, codes={0: "No", 1: "Yes"}, may_be_own=True)


OF_ORDERS = (
    Field("Outcome", Kind.CODE, "Empty is still to do.", codes={1: "Served", 2: "Failed"}, may_be_own=True),
    _moment("ActualDepartTime", "When the vehicle left it, served or not."),
    _trip("Trip", "The trip of RouteName on which it was served, or is on board. Empty is 1."),
    _is_assumed("The window took its Outcome from the plan, and nobody has confirmed it."),
    _moment("PlannedDepartTime", "What the plan said when its vehicle was loaded. The window shows delays against it."),
)
OF_ROUTES = (
    _moment("ActualStartTime", "When loading began. With it, the route is out."),
    _moment("ActualEndTime", "When unloading ended. With it, the route is finished."),
    _trip("NowTrip", "The trip that it is on. Empty is that of its last finished order."),
    *(
        Field(
            f"Now{axis}",
            Kind.NUMBER,
            "Where it is. Empty is at its last finished order, or else at its depot.",
            low=-limit,
            high=limit,
            may_be_own=True,
        )
        for axis, limit in (("Longitude", 180), ("Latitude", 90))
    ),
    _moment("BusyUntil", "It goes on, or starts, no earlier. What it does until then may count as finished already."),
    _is_assumed("The window took its actual times from the plan."),
)
OF_BREAKS = (_moment("ActualDepartTime", "When it ended. With it, the break is taken."),)
