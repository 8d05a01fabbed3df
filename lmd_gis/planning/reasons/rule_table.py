"""For each rule that a route can break: its ArcGIS code, its words, and the smallest change that would mend it."""

import math
from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple

from lmd_gis.kernels.legs import TICKS_PER_SECOND
from lmd_gis.model.catalogue import DEPOTS, ORDER_PAIRS, ORDERS, ROUTE_SPECIALTIES, ROUTES, OrderRule
from lmd_gis.model.editing import add_rows, set_cells
from lmd_gis.model.problems import counted, listed
from lmd_gis.model.project import Project
from lmd_gis.model.shift_ends import with_start_flexibility
from lmd_gis.model.values.time_zones import local_time
from lmd_gis.planning.reasons.breach import Breach
from lmd_gis.planning.reasons.wording import Wording
from lmd_gis.solver.evaluator.violations import Rule, Violation
from lmd_gis.solver.instance import FIRST

NOT_REACHED = 10

# The project with one rule loosened just enough, and that change in words.
Easing = tuple[Project, str]


class Entry(NamedTuple):
    code: int | None  # for ViolatedConstraint, where ArcGIS has one
    words: Callable[[Breach], str]  # a clause in which "it" is the route
    remedy: Callable[[Breach], Easing | None]
    # Its remedy alters a fact about the world, such as the size of a van, and not a choice of the dispatcher's.
    alters_a_fact: bool = False


def _no_remedy(_: Breach) -> None:
    return None


def _longer(it: Breach) -> str:
    return f"{it.span(it.eased_time)} instead of {it.span(it.allowed)}"


def _offer_specialties(it: Breach) -> Easing:
    rows = [{"RouteName": it.route["Name"], "SpecialtyName": specialty} for specialty in it.missing_specialties]
    return add_rows(it.project, ROUTE_SPECIALTIES, rows), f"if it offers {listed(it.missing_specialties)}"


def _more_room(it: Breach) -> Easing:
    number, steps = it.prepared.quantities[it.which]
    larger = it.changing(ROUTES, **{f"Capacity_{number}": it.needed / steps})
    return larger, f"if it holds {it.load(it.needed)} instead of {it.amount(it.allowed)}"


def _unpin(it: Breach) -> Easing:
    """On a vehicle that has left, the route's name also tells where the goods are."""
    is_on_board = it.prepared.day[ORDERS]["carrier"][it.order_row] >= 0
    route = {} if is_on_board else {"RouteName": None, "Sequence": None}
    return it.changing(ORDERS, AssignmentRule=None, **route), f"if {it.name} is unpinned"


def _allow_lateness(it: Breach) -> Easing:
    windows = it.prepared.instance.for_vehicle(it.vehicle).windows[it.order]
    due = windows["due"][windows["deadline"] == it.allowed][0]
    late, former = it.eased_time - due, it.span(it.allowed - due) if it.allowed > due else "on time"
    text = f"if {it.name} may be {it.span(late)} late instead of {former}"
    return it.changing(ORDERS, MaxViolationTime=it.prepared.span(late)), text


def _start_later(it: Breach) -> Easing | None:
    if it.route["has_left"]:
        return None
    flexibility = it.eased_time - (it.route["stated_start"] - it.prepared.origin) * TICKS_PER_SECOND
    later = with_start_flexibility(it.project, {int(it.prepared.route_rows[it.vehicle]): it.prepared.span(flexibility)})
    return later, f"if it may start at {it.clock(it.eased_time)} instead of {it.clock(it.allowed)}"


def _leave_later(it: Breach) -> Easing:
    leaves = local_time(it.prepared.seconds(it.allowed), it.zone) + timedelta(minutes=it.minutes_short)
    text = f"if the goods of {it.name} may leave at {leaves:%H:%M} instead of {it.clock(it.allowed)}"
    return it.changing(ORDERS, OutboundDepartTime=leaves), text


def _out_of_pair(it: Breach) -> str:
    orders = it.prepared.day[ORDERS]
    partner = orders["Name"][orders["partner"][it.order_row]]
    first, second = (it.name, partner) if orders["collects"][it.order_row] else (partner, it.name)
    return f"it does not serve the pair of {first} and then {second} on one trip"


def _ride_longer(it: Breach) -> Easing:
    cell = int(it.prepared.day[ORDERS]["pair"][it.order_row]), "MaxTransitTime"
    longer = set_cells(it.project, ORDER_PAIRS, {cell: it.prepared.span(it.eased_time)})
    return longer, f"if the goods for {it.name} may ride for {_longer(it)}"


def _depot_is_shut(it: Breach) -> str:
    depot = "its depot" if it.depot_row is None else it.prepared.day[DEPOTS]["Name"][it.depot_row]
    return f"it needs {depot} at {it.clock(it.needed)}, {it.span(it.excess)} after that shuts at {it.clock(it.allowed)}"


def _shut_later(it: Breach) -> Easing | None:
    if (row := it.depot_row) is None:
        return None
    day, depot = it.prepared.day, it.prepared.day[DEPOTS].iloc[row]
    shuts, later = (local_time(it.prepared.seconds(ticks), depot["zone"]) for ticks in (it.allowed, it.eased_time))
    is_plain = day.settings.time_zone_for_time_fields == "local" and not shuts.second
    is_plain &= shuts.date() == later.date() == day.settings.earliest_route_start_date
    more = f"{shuts:%H:%M}-{later:%H:%M}" if is_plain else f"{shuts.isoformat()}/{later.isoformat()}"
    longer = set_cells(it.project, DEPOTS, {(row, "TimeWindows"): f"{depot['TimeWindows']}; {more}"})
    return longer, f"if {depot['Name']} is open until {later:%H:%M} instead of {shuts:%H:%M}"


def _work_longer(it: Breach) -> Easing:
    longer = it.changing(ROUTES, MaxTotalTime=it.prepared.span(it.eased_time))
    return longer, f"if its day may last {_longer(it)}"


def _drive_longer(it: Breach) -> Easing | None:
    if it.eased_time > it.prepared.instance.vehicles["max_duration"][it.vehicle]:
        return None
    longer = it.changing(ROUTES, MaxTotalTravelTime=it.prepared.span(it.eased_time))
    return longer, f"if it may drive for {_longer(it)}"


def _drive_further(it: Breach) -> Easing:
    limit = math.ceil(it.prepared.length(it.needed) * 10) / 10
    text = f"if it may drive {it.length(limit / it.prepared.length(1))} instead of {it.length(it.allowed)}"
    return it.changing(ROUTES, MaxTotalDistance=limit), text


RULES = {
    Rule.NO_PATH: Entry(NOT_REACHED, lambda it: f"no open street leads to or from {it.name} there", _no_remedy),
    Rule.FINISHED: Entry(None, lambda it: "it has finished for the day", _no_remedy),
    Rule.ON_ANOTHER_VEHICLE: Entry(
        None, lambda it: f"the goods for {it.name} are on {it.prepared.route_names[it.given['goods']]}", _no_remedy
    ),
    Rule.NOT_ON_BOARD: Entry(None, lambda it: f"it has left without the goods for {it.name}", _no_remedy),
    Rule.SPECIALTY: Entry(
        6,
        lambda it: f"it lacks {listed(it.missing_specialties)}, which {it.name} needs",
        _offer_specialties,
        alters_a_fact=True,
    ),
    Rule.HARD_ZONE: Entry(
        7,
        lambda it: f"{it.name} is outside its hard zone {it.route['ZoneName']}",
        lambda it: (it.changing(ROUTES, IsHardZone=0), "if its zone is soft instead of hard"),
    ),
    Rule.CLOSED_ROUTE: Entry(
        None,
        lambda it: f"it is closed, and {it.name} does not name it",
        lambda it: (it.changing(ROUTES, AssignmentRule=None), "if it is unlocked"),
    ),
    Rule.BOUND_ELSEWHERE: Entry(
        None,
        lambda it: f"{it.name} is pinned to {it.prepared.day[ORDERS]['RouteName'][it.order_row]}",
        _unpin,
    ),
    Rule.OUT_OF_REACH: Entry(NOT_REACHED, lambda it: f"no street that it may use leads to {it.name}", _no_remedy),
    Rule.PAIR: Entry(9, _out_of_pair, _no_remedy),
    Rule.ORDER_COUNT: Entry(
        0,
        lambda it: f"it has {it.needed:.0f} orders, over its limit of {it.allowed:.0f}",
        lambda it: (
            it.changing(ROUTES, MaxOrderCount=it.needed),
            f"if it may take {counted(int(it.needed), 'order')} instead of {it.allowed:.0f}",
        ),
    ),
    Rule.CAPACITY: Entry(
        1,
        lambda it: f"it carries {it.load(it.needed)}, over its capacity of {it.amount(it.allowed)}",
        _more_room,
        alters_a_fact=True,
    ),
    Rule.ANCHOR: Entry(
        16,
        lambda it: f"{it.name} must be its {'first' if it.given['anchor'] == FIRST else 'last'} order",
        lambda it: (it.changing(ORDERS, AnchorRule=None), f"if {it.name} is not anchored"),
    ),
    Rule.SEQUENCE: Entry(
        None,
        lambda it: f"{it.name} is out of its pinned sequence",
        lambda it: (it.changing(ORDERS, AssignmentRule=int(OrderRule.KEEP_ROUTE)), f"if {it.name} may change its turn"),
    ),
    Rule.WINDOW: Entry(
        5,
        lambda it: (
            f"it reaches {it.name} at {it.clock(it.needed)}, {it.span(it.excess)} after its limit of "
            f"{it.clock(it.allowed)}"
        ),
        _allow_lateness,
    ),
    Rule.TRANSIT: Entry(
        8,
        lambda it: f"the goods for {it.name} ride for {it.span(it.needed)}, over their limit of {it.span(it.allowed)}",
        _ride_longer,
    ),
    Rule.DEPOT_HOURS: Entry(5, _depot_is_shut, _shut_later, alters_a_fact=True),
    Rule.INBOUND: Entry(
        15,
        lambda it: (
            f"it must start by {it.clock(it.allowed)}, but the goods for {it.name} come in at {it.clock(it.needed)}"
        ),
        _start_later,
    ),
    Rule.OUTBOUND: Entry(
        15,
        lambda it: (
            f"{'its trip' if it.may_reload else 'it'} ends at {it.clock(it.needed)}, but the goods of {it.name} must "
            f"leave at {it.clock(it.allowed)}"
        ),
        _leave_later,
        alters_a_fact=True,
    ),
    Rule.DURATION: Entry(
        2, lambda it: f"it takes {it.span(it.needed)}, over its limit of {it.span(it.allowed)}", _work_longer
    ),
    Rule.TRAVEL: Entry(
        3,
        lambda it: f"it drives for {it.span(it.needed)}, over its limit of {it.span(it.allowed)}",
        _drive_longer,
    ),
    Rule.DISTANCE: Entry(
        4,
        lambda it: f"it drives {it.length(it.needed)}, over its limit of {it.length(it.allowed)}",
        _drive_further,
    ),
    Rule.BREAK: Entry(
        5, lambda it: f"it is at no order in time for the break that must begin by {it.clock(it.allowed)}", _no_remedy
    ),
}


def codes_of(rules: list[Rule]) -> list[int]:
    """As many as the Orders table has columns for."""
    return list(dict.fromkeys(code for rule in rules if (code := RULES[rule].code) is not None))[:4]


def in_words(wording: Wording, violations: list[Violation], vehicle: int, most: int | None = 3) -> str:
    """The first broken rule of each kind, the most telling first."""
    first_of_kind = {violation.rule: violation for violation in reversed(violations)}
    if Rule.OUT_OF_REACH in first_of_kind:
        # Whatever else it breaks follows from legs that do not exist.
        first_of_kind = {Rule.OUT_OF_REACH: first_of_kind[Rule.OUT_OF_REACH]}
    kinds = sorted(first_of_kind, key=lambda rule: rule.value)[:most]
    return "; ".join(RULES[rule].words(Breach(wording, first_of_kind[rule], vehicle)) for rule in kinds)
