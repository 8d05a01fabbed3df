"""Setting a day's clock, and reading reported times by it."""

import math
from collections import defaultdict
from datetime import datetime, time

from lmd_gis.dispatch.live.advancing import advanced
from lmd_gis.dispatch.live.reports import Report, set_back
from lmd_gis.formats.readers.outcomes import Outcomes
from lmd_gis.model.catalogue import ORDERS, QUANTITIES
from lmd_gis.model.day import Day
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.problems import InputError, counted, listed
from lmd_gis.model.project import Project
from lmd_gis.model.validation.working_day import WorkingDay
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.planner import Solved

# A running clock moves on by this much.
_MINUTE = 60
# Further than this outside the working day, a report is of another day.
_OUTSIDE_SECONDS = 4 * 3600


def instant_in(day: Day, when: datetime | time) -> float:
    """Seconds since 1970 of a reading of the local clock. Raises ValueError with the remedy."""
    first, last = day.working_day or (math.nan, math.nan)
    date = local_time(first, day.time_zone).date() if day.working_day else day.settings.earliest_route_start_date
    return WorkingDay(first, last, date, day.time_zone).single_moment(when, day.time_zone)


def project_at(solved: Solved, now: float) -> Project:
    """Raises `InputError` if that is before something that was reported."""
    present = solved.prepared.day.now
    return set_back(solved, now) if present is not None and now < present else advanced(solved, now)


def reports_of(solved: Solved, outcomes: Outcomes, may_advance: bool) -> tuple[dict[int, Report], float, list[str]]:
    """By row of Orders the last report of each, the time that it must then be, and what was and was not taken."""
    prepared, day = solved.prepared, solved.prepared.day
    rows = {name: row for row, name in enumerate(day[ORDERS]["Name"])}
    routes = prepared.routes_serving(schedule.route for schedule in solved.schedules.values())
    first, last = day.working_day or (-math.inf, math.inf)
    last = last + _OUTSIDE_SECONDS if may_advance or day.now is None else day.now + _MINUTE
    found: dict[int, Report] = {}
    guessed: list[str] = []
    skipped: dict[str, list[str]] = defaultdict(list)
    for name, (outcome, when, is_of_a_pickup) in outcomes.rows:
        try:
            row, time = rows[name], None if when is None else float(round(instant_in(day, when)))
        except (KeyError, ValueError):
            skipped["which cannot be read"].append(name)
            continue
        if (first_end := _pickup_of(day, row)) is not None:
            if is_of_a_pickup is None and _is_nearer(solved, time, first_end, row):
                is_of_a_pickup = True
                guessed.append(name)
            row = first_end if is_of_a_pickup else row
        if is_of_a_pickup and _only_delivers(day, row):
            skipped["which is a delivery, and was only picked up"].append(name)
        elif routes[row] < 0 and day[ORDERS]["carrier"][row] < 0:
            skipped["which no route has"].append(name)
        elif time is not None and not first - _OUTSIDE_SECONDS <= time <= last:
            skipped["whose time is not of this day so far"].append(name)
        elif row not in found or (time or math.inf) >= (found[row].time or -math.inf):
            found[row] = Report(outcome, time)
    sentences = [f"Skipped {listed(names, most=4)}, {why}." for why, names in skipped.items()]
    sentences += [f"By its time, the report of {listed(guessed, most=4)} was taken for the pickup."] * bool(guessed)
    times = [time for time in (day.now, *(report.time for report in found.values())) if time is not None]
    if not (found and times):
        raise InputError(" ".join(["No report could be taken.", *sentences, *outcomes.sentences]))
    failed = sum(report.outcome is Outcome.FAILED for report in found.values())
    headline = f"{counted(len(found) - failed, 'order')} served, {failed:,} failed."
    if max(times) != day.now and may_advance:
        headline += f" The clock is now at {local_time(max(times), day.time_zone):%H:%M}."
    return found, max(times), [headline, *sentences, *outcomes.sentences]


def _pickup_of(day: Day, row: int) -> int | None:
    """Of the second order of a pair. Drivers know a job by that one name."""
    partner = int(day[ORDERS]["partner"][row])
    return partner if partner >= 0 and day[ORDERS]["collects"][partner] else None


def _is_nearer(solved: Solved, time: float | None, first: int, second: int) -> bool:
    """Whether a time fits a pickup that nobody has reported better than its delivery."""
    orders, planned = solved.prepared.day[ORDERS], solved.plan.orders["DepartTime"][[first, second]]
    if time is None or planned.isna().any() or (orders["is_done"][first] and orders["IsAssumed"][first] != 1):
        return False
    to_first, to_second = (abs(each.timestamp() - time) for each in planned)
    return to_first < to_second


def _only_delivers(day: Day, row: int) -> bool:
    delivers, collects = (
        any(day[ORDERS][f"{kind}Quantity_{n}"][row] > 0 for n in QUANTITIES) for kind in ("Delivery", "Pickup")
    )
    return delivers and not collects
