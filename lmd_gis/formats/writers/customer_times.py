"""The workbook from which customers are told when to expect the driver."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from lmd_gis.formats.workbook import write_workbook
from lmd_gis.formats.writers.arrival_ranges import ArrivalRange, arrival_ranges
from lmd_gis.formats.writers.customer_messages import no_time_message, time_message
from lmd_gis.formats.writers.handover import Handover
from lmd_gis.formats.writers.itinerary import Order
from lmd_gis.model.plan import Plan

# The message comes last, where no other cell cuts it off.
_TIMED = ["Order", "Customer", "Phone", "Date", "From", "To", "Route", "Stop", "Remark", "Message"]
_UNTIMED = ["Order", "Customer", "Phone", "Reason", "Message"]


def write_customer_times(plan: Plan, path: Path, routes: Iterable[str] | None) -> None:
    """Orders with no time have a sheet of their own, so that sending a whole column does not reach them."""
    handover = Handover(plan)
    chosen = handover.itineraries(routes)
    timed = [_timed(route.name, each) for route in chosen for each in arrival_ranges(route, plan.project.settings)]
    sheets = {"Times": pd.DataFrame(timed, columns=_TIMED, dtype=object)}
    names = {route.name for route in chosen}
    others = [each for each in handover.orders_without_a_stop() if routes is None or each.row["RouteName"] in names]
    if others:
        sheets["No time"] = pd.DataFrame(map(_untimed, others), columns=_UNTIMED, dtype=object)
    write_workbook(sheets, path)


def _contact(order: Order) -> list[str | None]:
    return [order.name, order.customer or None, order.phone or None]


def _timed(route: str, expected: ArrivalRange) -> list[Any]:
    stop, order, earliest, latest, is_tight = expected
    remark = "Late" if stop.is_late else "May be late" if is_tight else None
    times = [earliest.date(), earliest.time(), latest.time()]
    return [*_contact(order), *times, route, stop.number, remark, time_message(expected)]


def _untimed(order: Order) -> list[Any]:
    return [*_contact(order), "The visit failed." if order.has_failed else order.row["Reason"], no_time_message(order)]
