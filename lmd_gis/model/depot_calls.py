"""A plan's visits to depots, as they are shown to people."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from lmd_gis.model.catalogue import QUANTITIES
from lmd_gis.model.fields import Kind
from lmd_gis.model.plan import Plan
from lmd_gis.model.settings import Settings, si_factor
from lmd_gis.model.values.cells import is_null


def timed_visits(plan: Plan) -> list[dict[str, Any]]:
    """The rows of DepotVisits in turn. A reload in the past has no times, so it gets the moment that it was due."""
    visits, unit = (
        plan.depot_visits.sort_values("Sequence").to_dict("records"),
        si_factor(Kind.DURATION, plan.project.settings),
    )
    for visit in (visit for visit in visits if is_null(visit["ArriveTime"])):
        name = visit["RouteName"]
        before = plan.orders[(plan.orders["RouteName"] == name) & (plan.orders["Sequence"] < visit["Sequence"])]
        left = max(before["DepartTime"].dropna(), default=plan.routes["StartTime"][plan.routes["Name"] == name].iloc[0])
        due = left + timedelta(seconds=round(visit["FromPrevTravelTime"] * unit))
        visit |= {"ArriveTime": due, "DepartTime": _goods_in(plan, visit, due), "ServiceTime": 0.0}
    return visits


def _goods_in(plan: Plan, reload: Mapping[str, Any], due: datetime) -> datetime:
    """It cannot have ended before the goods of its trip were there."""
    after = plan.orders[
        (plan.orders["RouteName"] == reload["RouteName"]) & (plan.orders["Sequence"] > reload["Sequence"])
    ]
    given = after[after["Trip"] == after["Trip"].min()].get("InboundArriveTime", ())
    moments = (datetime.combine(due.date(), each) if isinstance(each, time) else each for each in given)
    aware = (each.replace(tzinfo=each.tzinfo or due.tzinfo) for each in moments if isinstance(each, datetime))
    left = min(after["DepartTime"].dropna(), default=due)
    return max([due, *(each for each in aware if each <= left)])


class DepotCall(NamedTuple):
    depot: str
    kind: int
    sequence: float
    arrive: datetime
    begin: datetime  # later than `arrive` if the depot is shut or the goods are not in
    depart: datetime
    # By the quantity's number.
    loaded: tuple[tuple[int, float], ...]
    unloaded: tuple[tuple[int, float], ...]

    @classmethod
    def of(cls, visit: Mapping[str, Any], settings: Settings) -> "DepotCall":
        """From a row of DepotVisits."""
        arrive, depart = visit["ArriveTime"], visit["DepartTime"]
        begin = depart - timedelta(seconds=round(visit["ServiceTime"] * si_factor(Kind.DURATION, settings)))
        # Times are rounded to the second.
        begin = begin if begin - arrive > timedelta(seconds=1) else arrive
        loaded, unloaded = (
            tuple((n, amount) for n in QUANTITIES if (amount := visit.get(f"{verb}Quantity_{n}") or 0) > 0)
            for verb in ("Loaded", "Unloaded")
        )
        return cls(visit["DepotName"], visit["VisitType"], visit["Sequence"], arrive, begin, depart, loaded, unloaded)
