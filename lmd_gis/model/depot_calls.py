"""A plan's visits to depots, as they are shown to people."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from lmd_gis.model.catalogue import QUANTITIES
from lmd_gis.model.fields import Kind
from lmd_gis.model.settings import Settings, si_factor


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
