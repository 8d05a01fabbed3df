"""A new day from the one before: the fleet as it usually is, and the orders that are still owed."""

import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date, time
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from lmd_gis.dispatch.live.ledger import without_now
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.dispatch.tomorrow.moved_dates import with_dates_moved
from lmd_gis.model.catalogue import (
    ADDRESS_BOOK,
    BARRIERS,
    BREAKS,
    DEPOTS,
    ORDER_PAIRS,
    ORDERS,
    ROUTES,
    TABLE_NAMED,
    OrderRule,
)
from lmd_gis.model.columns.headers import AS_GIVEN
from lmd_gis.model.columns.notes import is_called_off
from lmd_gis.model.columns.reading import READ_WITH
from lmd_gis.model.day import Day
from lmd_gis.model.editing import column_of, delete_rows, set_cells
from lmd_gis.model.fields import Kind, Table
from lmd_gis.model.for_today import Change, taken_back
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.own_results import own_results
from lmd_gis.model.plan import Plan
from lmd_gis.model.problems import InputError, counted, listed
from lmd_gis.model.project import Project
from lmd_gis.model.settings import si_factor
from lmd_gis.model.validation.whole_project import validate
from lmd_gis.model.values.cells import Notation, read_cell
from lmd_gis.model.values.time_zones import local_time, zone_names

# How the first release named the row that it added to Routes for a second trip.
_EXTRA_TRIP = re.compile(r"(.+?)(?:, extra trip \d+)+")
# The first release printed these from columns of the user's own, and they mean the same as fields.
_ALWAYS_MEANT = ("Customer", "Phone", "Note")
_NAMED = 5


class Barrier(NamedTuple):
    table: Table
    row: int
    name: str


class NextDay(NamedTuple):
    project: Project
    sentences: list[str]  # what it carries over, and what it leaves behind
    barriers: dict[Barrier, bool]  # each of the day before, and whether it is kept
    owes: bool  # whether there were orders to carry over
    called_off: list[str]  # the names of those of them that look cancelled


def checked_day(project: Project, plan: Plan | None) -> Day:
    """With no need of the streets. The plan tells the time zone where no row has coordinates."""
    shapes = np.concatenate([(plan or project)[table].geometry.to_numpy() for table in (DEPOTS, ORDERS)])
    zones = zone_names(*shapely.get_coordinates(shapes)[:1].T)
    return validate(project, next(filter(None, zones), "UTC"))


def read_date(value: object) -> date:
    try:
        if on := read_cell(ROUTES.inputs["EarliestStartDate"], value, Notation()):
            return on
    except ValueError as error:
        raise InputError(f'The date "{value}" {error}') from None
    raise InputError("The date is empty. Write it as 2026-06-02.")


def date_of(project: Project) -> date | None:
    starts = (cell for name in ("EarliestStartDate", "EarliestStartTime") for cell in column_of(project.routes, name))
    dates = (date(cell.year, cell.month, cell.day) for cell in starts if isinstance(cell, date))
    return project.settings.earliest_route_start_date or min(dates, default=None)


def carry_over(
    project: Project,
    plan: Plan | None,
    on: date,
    keeps: Mapping[Barrier, bool] | None = None,
    drops_owed: bool = False,
    drops_called_off: bool = False,
) -> NextDay:
    """Every order on a route of the plan counts as served, unless it failed. `keeps` overrules barriers' own ends."""
    today = date_of(project) or on
    if date_of(project) and on <= today:
        raise InputError(f"The next day must come after {today}, and {on} does not. Give a later date.")
    day, sentences = checked_day(project, plan), list[str]()
    called_off = _called_off(project, day)
    owed = _owed(
        PlanView(project, plan),
        day,
        called_off & drops_called_off,
        "Drops" if drops_owed else "Carries over",
        sentences,
    )
    owes, owed = bool(owed.any()), owed & (not drops_owed)
    following, undone = taken_back(_without_results(without_now(project)))
    following = _with_orders(following, day, owed, sentences)
    following = _with_usual_fleet(following, day, sentences)
    if remedied := _remedied(undone, following):
        sentences.append(f"Takes back what was changed for that day alone: {'; '.join(remedied)}.")
    following = _on_date(following, day, owed, today, on)
    following, barriers = _with_barriers(following, day, keeps or {}, sentences)
    kept = [counted(len(following[table]), table.noun) for table in (DEPOTS, ROUTES)]
    kept += ["the address book"] * bool(len(following.address_book))
    sentences.append(f"Keeps the streets, the settings, {listed(kept)}.")
    return NextDay(following.replace(_notes=()), sentences, barriers, owes, day[ORDERS]["Name"][called_off].tolist())


def _called_off(project: Project, day: Day) -> np.ndarray:
    """[row of Orders]: held out of the plan, with a load of 0 or words such as "cancelled", and their partners."""
    orders = day[ORDERS]
    is_held_out = ((orders["AssignmentRule"] == OrderRule.UNASSIGN) & orders["Outcome"].isna()).to_numpy()
    found = np.zeros(len(orders), bool)
    for row in np.flatnonzero(is_held_out).tolist():
        found[row] = is_called_off(project.orders.iloc[row])
    return found | (np.append(found, False)[orders["partner"]] & orders["Outcome"].isna().to_numpy())


def _owed(plan_view: PlanView, day: Day, called_off: np.ndarray, verb: str, sentences: list[str]) -> np.ndarray:
    """[row of Orders]."""
    outcomes, names = day[ORDERS]["Outcome"].to_numpy(), plan_view.names(ORDERS)
    is_open = np.isnan(outcomes) & (plan_view.route_of < 0) & ~called_off
    groups = {
        "that failed": outcomes == Outcome.FAILED,
        "that no route served": is_open & ~plan_view.excluded,
        "of excluded routes": is_open & plan_view.excluded,
    }
    for words, is_in in groups.items():
        if is_in.any():
            sentences.append(
                f"{verb} {counted(int(is_in.sum()), 'order')} {words}: {listed(names[is_in], most=_NAMED)}."
            )
    owed = np.any(list(groups.values()), axis=0)
    sentences += ["No order is carried over."] * (not owed.any())
    sentences += [f"Leaves behind what was called off: {listed(names[called_off], most=_NAMED)}."] * bool(
        called_off.any()
    )
    is_reported = (outcomes == Outcome.SERVED) & (day[ORDERS]["IsAssumed"] != 1).to_numpy()
    if unreported := np.count_nonzero(~owed & ~is_reported & ~called_off):
        sentences.append(f"Takes {counted(int(unreported), 'order')} to have been served as planned, with no report.")
    return owed


def _without_results(project: Project) -> Project:
    """Tables that were loaded from a plan still have its figures."""
    tables: dict[str, Any] = {}
    for table in (ORDERS, ROUTES, BREAKS):
        frame, own = project[table], project._own_columns[table.name]
        results = {field.name for field in table.results}.difference(table.inputs, own, own_results(project, table))
        is_output = table is not ORDERS or "Assigned" in frame
        if is_output and (stale := results.intersection(frame.columns)):
            tables[table.attribute] = frame.drop(columns=list(stale))
    return project.replace(**tables)


def _with_orders(project: Project, day: Day, owed: np.ndarray, sentences: list[str]) -> Project:
    partners, names = day[ORDERS]["partner"].to_numpy(), column_of(project.orders, "Name")
    # A remedy or a breakdown changes no row of Orders but in its cells, so they are still the day's.
    if (alone := owed & (partners >= 0) & ~owed[partners]).any():
        sentences.append(f"The goods of {listed(names[alone], most=_NAMED)} now go by way of the depot, with no pair.")
    # Goods that have been out and back are not waited for again.
    waits = owed & day[ORDERS]["Outcome"].notna().to_numpy() & day[ORDERS]["InboundArriveTime"].notna().to_numpy()
    if waits.any():
        project = set_cells(
            project, ORDERS, {(row, "InboundArriveTime"): None for row in np.flatnonzero(waits).tolist()}
        )
    project = delete_rows(project, ORDERS, np.flatnonzero(~owed).tolist())
    own = project._own_columns[ORDERS.name].intersection(ORDERS.inputs).difference(_ALWAYS_MEANT)
    counts = day[ORDERS]["CarriedOver"].fillna(0).to_numpy()[owed] + 1
    if (
        "CarriedOver" in project.orders
        and day[ORDERS]["CarriedOver"].isna().all()
        and project.orders["CarriedOver"].notna().any()
    ):
        own |= {"CarriedOver"}
    orders = project.orders.rename(columns={name: name + AS_GIVEN for name in own})
    orders = orders.drop(columns=["RouteName", "Sequence", "AssignmentRule"], errors="ignore").assign(
        CarriedOver=counts
    )
    orders = orders[[name for name in orders if name in ("Name", "geometry") or orders[name].notna().any()]]
    return _as_edited(project, ORDERS, orders, _own_columns={**project._own_columns, ORDERS.name: frozenset()})


def _as_edited(project: Project, table: Table, frame: pd.DataFrame, **more: Any) -> Project:
    """A table that has lost columns would be taken for a new one, and have its columns guessed at again."""
    frame.attrs[READ_WITH] = {}
    return project.replace(**{table.attribute: frame}, **more)


def _with_usual_fleet(project: Project, day: Day, sentences: list[str]) -> Project:
    names, routes = column_of(project.routes, "Name").tolist(), day[ROUTES]
    if ruled := np.flatnonzero(routes["AssignmentRule"].notna()).tolist():
        sentences.append(f"Opens {listed((names[row] for row in ruled), most=_NAMED)} again.")
        project = set_cells(project, ROUTES, {(row, "AssignmentRule"): None for row in ruled})
    matches = {row: _EXTRA_TRIP.fullmatch(name or "") for row, name in enumerate(names)}
    extras = {row: names.index(match[1]) for row, match in matches.items() if match and match[1] in names}
    if not extras:
        return project
    # That remedy cut the vehicle's own day short, and gave the rest of it to the new row.
    ends, unit = routes["stated_start"] + routes["MaxTotalTime"], si_factor(Kind.DURATION, project.settings)
    lengths = {(own, "MaxTotalTime"): (ends[row] - routes["stated_start"][own]) / unit for row, own in extras.items()}
    dropped = listed(names[row] for row in extras)
    sentences.append(f"Drops {dropped}, and gives the time back to the vehicle. Check its other limits.")
    return delete_rows(set_cells(project, ROUTES, lengths), ROUTES, extras)


def _remedied(undone: list[Change], project: Project) -> list[str]:
    """In words, but for those of orders that are gone."""
    orders, changed = set(column_of(project.orders, "Name")), defaultdict[str, dict[str, None]](dict)
    for change in undone:
        table, (name, *_) = TABLE_NAMED[change["table"]], change["key"].values()
        if table not in (ORDERS, ORDER_PAIRS) or name in orders:
            changed[change.get("field") or f"the {table.noun}"][name] = None
    return [f"{what} of {listed(names, most=3)}" for what, names in changed.items()]


def _on_date(project: Project, day: Day, owed: np.ndarray, today: date, on: date) -> Project:
    """An order that was always meant for a later day keeps its dates."""
    opens = np.array([windows[0].opens for windows in day[ORDERS]["windows"][owed]])
    last_end = day.working_day[1] if day.working_day else np.inf
    is_later = [each > last_end and local_time(each, day.time_zone).date() >= on for each in opens.tolist()]
    tables: dict[str, Any] = {}
    for table in (ORDERS, DEPOTS, ROUTES, BREAKS, ADDRESS_BOOK):
        frame, fields = project[table], project._for_planning(table).columns
        rows = [row for row in range(len(frame)) if table is not ORDERS or not is_later[row]]
        tables[table.attribute] = with_dates_moved(table, frame, fields, today, (on - today).days, day.time_zone, rows)
    return project.replace(**tables, settings=project.settings.replace(earliest_route_start_date=on))


def _with_barriers(
    project: Project, day: Day, keeps: Mapping[Barrier, bool], sentences: list[str]
) -> tuple[Project, dict[Barrier, bool]]:
    """A time with no date meant the day before, so it gets that date."""
    span, found = validate(project, day.time_zone).working_day, {}
    for table in (table for table in BARRIERS if len(project[table])):
        cells: dict[tuple[int, str], Any] = {}
        for row, name in enumerate(column_of(project[table], "Name")):
            for field in ("ActiveFrom", "ActiveUntil"):
                if isinstance(column_of(project[table], field)[row], time) and (at := day[table][field][row]) == at:
                    cells[row, field] = local_time(at, day[table]["zone"][row])
            has_ended = bool(span and day[table]["ActiveUntil"][row] <= span[0])
            barrier = Barrier(table, row, name or f"{table.noun} {row + 1}")
            found[barrier] = keeps.get(barrier, not has_ended)
            cells |= {(row, "ActiveUntil"): None} if has_ended and found[barrier] else {}
        gone = [barrier.row for barrier, is_kept in found.items() if barrier.table is table and not is_kept]
        project = delete_rows(set_cells(project, table, cells), table, gone)
    for verb, wanted in (("Lifts", False), ("Keeps", True)):
        if names := [barrier.name for barrier, is_kept in found.items() if is_kept is wanted]:
            sentences.append(f"{verb} {counted(len(names), 'barrier')}: {listed(names, most=_NAMED)}.")
    return project, found
