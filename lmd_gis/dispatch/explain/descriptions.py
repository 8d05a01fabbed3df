"""What a thing on the map is, in words."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time

import numpy as np

from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.dispatch.texts import VEHICLE_KINDS, clock_text, length_text, span_text, window_text
from lmd_gis.dispatch.windows import WINDOW_FIELDS, window_of
from lmd_gis.model.catalogue import (
    BARRIERS,
    DEPOTS,
    END_VISIT,
    ORDER_PAIRS,
    ORDERS,
    PINNING_RULES,
    POINT_BARRIERS,
    QUANTITIES,
    RENEWAL_VISIT,
    ROUTES,
    START_VISIT,
    ZONES,
    Curb,
    RouteRule,
    Status,
)
from lmd_gis.model.depot_calls import DepotCall
from lmd_gis.model.everyday_messages import with_customers
from lmd_gis.model.fields import Kind, Table
from lmd_gis.model.problems import counted, listed
from lmd_gis.model.settings import amount_text, si_factor, unit_symbol
from lmd_gis.model.values.cells import cell_text, is_null
from lmd_gis.model.values.numbers import figure

_CALL_VERBS = {START_VISIT: "Start", END_VISIT: "End", RENEWAL_VISIT: "Reload"}
# As many as a tooltip can show without hiding the map.
_MOST_LINES = 8


def title_of(plan_view: PlanView, table: Table, row: int) -> str:
    name = plan_view.names(table)[row]
    return with_customers(str(name), plan_view.customer_of) if name else f"{table.noun.capitalize()} in row {row + 1}"


def contact_of(plan_view: PlanView, row: int) -> list[str]:
    """An order's customer, phone and note, each of them empty if it has none."""
    return [cell_text(plan_view.filled(name)[row]) for name in ("Customer", "Phone", "Note")]


def order_title(plan_view: PlanView, row: int) -> str:
    """With its customer, for a list."""
    name, customer = title_of(plan_view, ORDERS, row), contact_of(plan_view, row)[0]
    return name if customer in name else f"{name} · {customer}"


def describe(plan_view: PlanView, table: Table, row: int) -> list[str]:
    """A few lines, without the name."""
    if table is ORDERS:
        return _order(plan_view, row)
    if table is ROUTES:
        return _route(plan_view, row)
    if table in BARRIERS:
        return [f"{table.noun.capitalize()}: {_effect(plan_view, table, row)}", *_when_active(plan_view, table, row)]
    if table is ZONES:
        users = plan_view.names(ROUTES)[plan_view.given(ROUTES, "ZoneName") == plan_view.names(table)[row]]
        return [f"Zone of {listed(users, most=5)}" if len(users) else "Zone. Give it to a route under ZoneName."]
    if table is DEPOTS:
        return _depot(plan_view, row)
    if table is ORDER_PAIRS and row in plan_view.pairs:
        first, second = (title_of(plan_view, ORDERS, order) for order in plan_view.pairs[row])
        return [f"Collected at {first} and brought to {second}", *_ride(plan_view, row)]
    return [table.noun.capitalize()]


def _hours(plan_view: PlanView, depot: str) -> list[str]:
    if "TimeWindows" not in plan_view.project._for_planning(DEPOTS):
        return []
    written = plan_view.given(DEPOTS, "TimeWindows")[plan_view.names(DEPOTS) == depot][:1]
    return [f"Open {hours}" for text in written if (hours := window_of({"TimeWindows": text}))]


def _reload_times(plan_view: PlanView, route: int, depot: str) -> str:
    return listed([clock_text(call.begin) for call in plan_view.reloads_of(route) if call.depot == depot], most=6)


def _depot(plan_view: PlanView, row: int) -> list[str]:
    name = plan_view.names(DEPOTS)[row]
    lines = ["Depot", *_hours(plan_view, name)]
    for route in plan_view.stops:
        if any(call.depot == name for call in plan_view.reloads_of(route)):
            lines.append(f"{plan_view.names(ROUTES)[route]} reloads here at {_reload_times(plan_view, route, name)}")
    return lines[:_MOST_LINES] + [f"and {len(lines) - _MOST_LINES} more"] * (len(lines) > _MOST_LINES)


def call_title(call: DepotCall) -> str:
    return f"{_CALL_VERBS[call.kind]} at {call.depot}"


def describe_call(plan_view: PlanView, call: DepotCall) -> list[str]:
    """A visit to a depot, without its title."""
    lines = [f"Arrives {clock_text(call.arrive)}, done {clock_text(call.depart)}", *_hours(plan_view, call.depot)]
    lines += [f"Waits until {clock_text(call.begin)}"] * (call.begin > call.arrive)
    for verb, amounts in (("Unloads", call.unloaded), ("Loads", call.loaded)):
        if amounts:
            lines.append(f"{verb} {listed(amount_text(figure(a), plan_view.settings, n) for n, a in amounts)}")
    return lines


def pair_text(plan_view: PlanView, order: int) -> str:
    """Empty for an order that is in no pair."""
    if (partner := plan_view.partners.get(order)) is None:
        return ""
    return f"{'Collect for' if partner.is_second else 'Bring from'} {title_of(plan_view, ORDERS, partner.row)}"


def moved_text(plan_view: PlanView, rows: Sequence[int]) -> str:
    """What goes when some orders are moved."""
    moved = plan_view.with_partners(rows)
    if len(rows) > 1:
        return counted(len(moved), "order")
    return " with its partner ".join(title_of(plan_view, ORDERS, row) for row in moved)


def _ride(plan_view: PlanView, pair: int) -> list[str]:
    (first, second), settings = plan_view.pairs[pair], plan_view.settings
    parts = []
    if plan_view.route_of[first] == plan_view.route_of[second] >= 0 and plan_view.result(ORDERS, "ArriveTime")[second]:
        ride = plan_view.result(ORDERS, "ArriveTime")[second] - plan_view.result(ORDERS, "DepartTime")[first]
        if ride.total_seconds() >= 0:
            parts.append(f"ride for {span_text(ride.total_seconds() / si_factor(Kind.DURATION, settings), settings)}")
    if (longest := plan_view.numbers(ORDER_PAIRS, "MaxTransitTime", planned=False)[pair]) >= 0:
        parts.append(f"may ride for {span_text(longest, plan_view.project.settings)}")
    return [f"The goods {', and '.join(parts)}"] if parts else []


def _as_read(plan_view: PlanView, row: int, written: str) -> str:
    """Of a window in words, or on another date than the plan's."""
    if not (bounds := plan_view.window_bounds(row)):
        return ""
    first = bounds[0] or bounds[1]
    is_another_day = first is not None and first.date() != plan_view.settings.earliest_route_start_date
    read = window_text(*bounds)
    is_plain = (
        re.sub(r"\b(?=\d:)", "0", written.replace("-", "–").replace("before", "by").replace("after", "from")) == read
    )
    return f", that is {read}" * (not is_plain) + (
        f" on {first:%a} {first.day} {first:%b}" if first and is_another_day else ""
    )


def _order(plan_view: PlanView, row: int) -> list[str]:
    def given(name: str) -> object:
        return plan_view.given(ORDERS, name)[row]

    def result(name: str) -> object:
        return plan_view.result(ORDERS, name)[row]

    customer, phone, note = contact_of(plan_view, row)
    lines = [" · ".join(filter(None, (customer, phone))), plan_view.addresses[row], note and f"Note: {note}"]
    route = int(plan_view.route_of[row])
    if window := window_of({name: plan_view.filled(name)[row] for name in WINDOW_FIELDS}):
        lines.append(f"Window{'s' * (';' in window)} {window}{_as_read(plan_view, row, window)}")
    if row in plan_view.partners:
        lines += [pair_text(plan_view, row), *_ride(plan_view, plan_view.partners[row].pair)]
    if route >= 0 and result("ArriveTime") is None:
        stop = plan_view.stops[route].index(row) + 1
        lines.append(f"{plan_view.names(ROUTES)[route]}, stop {stop}: {outcome_text(plan_view, row)}")
    elif route >= 0:
        side = "right" if result("ArriveCurbApproach") == Curb.RIGHT else "left"
        turns = ", and it turns round there" if result("ArriveCurbApproach") != result("DepartCurbApproach") else ""
        stop = plan_view.stops[route].index(row) + 1
        trip = f", trip {plan_view.trip_of[row]}" if plan_view.reloads_of(route) else ""
        lines.append(f"{plan_view.names(ROUTES)[route]}{trip}, stop {stop}, at {clock_text(result('ArriveTime'))}")
        lines.append(f"The stop is on the vehicle's {side}{turns}")
        for name, words in (("ViolationTime", "Late by {}"), ("WaitTime", "Waits {}")):
            if isinstance(value := result(name), float) and value > 0:
                lines.append(words.format(span_text(value, plan_view.settings)))
        if row in plan_view.barely_on_time:
            lines.append(f"Only just on time: {spare_text(plan_view, row)}")
    elif plan_view.excluded[row]:
        lines.append(f"Left out with the excluded route {given('RouteName')}")
    elif plan_view.plan:
        lines.append(f"Unassigned. {result('Reason') or 'It is newer than the plan.'}")
    if route >= 0 and (delay := minutes_behind(plan_view, row)):
        lines.append(f"{abs(delay)} min {'later' if delay > 0 else 'earlier'} than planned when it was loaded")
    if (days := plan_view.numbers(ORDERS, "CarriedOver", planned=False)[row]) > 0:
        lines.append(f"Carried over for {counted(int(days), 'day')}")
    if result("Status") == Status.MOVED_OFF_A_CLOSED_STREET:
        lines.append("Moved off a street that is closed or cut off")
    if result("MatchedAddress"):
        lines.append(f"Placed at {result('MatchedAddress')} (match {cell_text(result('MatchScore'))} of 100)")
    if given("AssignmentRule") in PINNING_RULES:
        lines.append(f"Pinned to {given('RouteName')}")
    return [line for line in lines if line]


def outcome_text(plan_view: PlanView, row: int) -> str:
    """Of an order that is done."""
    live, left = plan_view.live, clock_text(plan_view.result(ORDERS, "DepartTime")[row])
    verb = "failed" if live.has_failed[row] else "served" if live.is_reported[row] else "taken as served"
    text = f"being served, until {left}" if _is_being_served(plan_view, row) else f"{verb} at {left}"
    return text + ", after its window" * was_served_late(plan_view, row)


def _is_being_served(plan_view: PlanView, row: int) -> bool:
    departure, now = plan_view.result(ORDERS, "DepartTime")[row], plan_view.settings.now
    is_ahead = departure and isinstance(now, datetime) and now.tzinfo and departure > now
    return bool(is_ahead and not plan_view.live.is_reported[row])


def was_served_late(plan_view: PlanView, row: int) -> bool:
    """Of an order that is done: by when it was left, less the time that a stop there takes."""
    orders = plan_view.day[ORDERS]
    began = orders["ActualDepartTime"][row] - orders["ServiceTime"][row]
    return bool(not plan_view.live.has_failed[row] and began > orders["windows"][row][-1].due + 60)


def served_late(plan_view: PlanView) -> list[str]:
    """The names of the orders that are over, and missed their windows."""
    done = (row for row in np.flatnonzero(plan_view.live.is_done).tolist() if not _is_being_served(plan_view, row))
    return [plan_view.names(ORDERS)[row] for row in done if was_served_late(plan_view, row)]


def minutes_behind(plan_view: PlanView, row: int) -> int:
    """Of an order, against the plan as it was when its vehicle was loaded. Ahead is below 0."""
    left, planned = plan_view.result(ORDERS, "DepartTime")[row], plan_view.live.planned_departures[row]
    return round((left.timestamp() - planned) / 60) if left and not np.isnan(planned) else 0


def goods_text(plan_view: PlanView, rows: list[int]) -> str:
    """What is to be delivered to some orders."""
    totals = ((n, np.nansum(plan_view.numbers(ORDERS, f"DeliveryQuantity_{n}", False)[rows])) for n in QUANTITIES)
    return listed(amount_text(figure(float(total)), plan_view.settings, n) for n, total in totals if total)


def consequences(plan_view: PlanView) -> str:
    """The windows that will be missed, and the other rules that will be broken. Empty if there are none."""
    done = np.flatnonzero(plan_view.live.is_done).tolist()
    under_way = [row for row in done if _is_being_served(plan_view, row) and was_served_late(plan_view, row)]
    late = plan_view.names(ORDERS)[under_way + plan_view.late]
    sentences = [f"{counted(len(late), 'order')} will be late: {listed(late, most=3)}."] * bool(len(late))
    broken = zip(plan_view.names(ROUTES), plan_view.result(ROUTES, "BrokenRules"), strict=True)
    sentences += [
        f"{plan_view.names(ROUTES)[route]} would have {amount_text(figure(load), plan_view.settings, number)} "
        f"on board, with room for {figure(room)}."
        for route, loads in plan_view.loads.items()
        for number, load, room in loads
        if load > room and not (plan_view.result(ROUTES, "BrokenRules")[route] or plan_view.live.is_finished[route])
    ][:2]
    return " ".join([*sentences, *[f"{name} breaks a rule: {rules}." for name, rules in broken if rules][:2]])


def spare_text(plan_view: PlanView, row: int) -> str:
    """Of an order that is barely on time. Minutes are rounded down, so as to promise no more than there is."""
    minutes = int(plan_view.barely_on_time[row] // 60)
    return f"{minutes or 'under 1'} min to spare"


def route_figures(plan_view: PlanView, row: int) -> str:
    duration, distance = (plan_view.result(ROUTES, name)[row] for name in ("TotalTime", "TotalDistance"))
    stops = counted(len(plan_view.stops[row]), "stop")
    stops += f" · {counted(len(reloads), 'reload')}" if (reloads := plan_view.reloads_of(row)) else ""
    return f"{stops} · {span_text(duration, plan_view.settings)} · {length_text(distance, plan_view.settings)}"


def route_state(plan_view: PlanView, row: int) -> str:
    rule = plan_view.given(ROUTES, "AssignmentRule")[row]
    if rule == RouteRule.EXCLUDED:
        return "Excluded"
    if plan_view.live.is_finished[row]:
        return "Stopped" if plan_view.live.was_stopped[row] else "Finished"
    delays = [
        minutes_behind(plan_view, order) for order in plan_view.stops.get(row, ()) if not plan_view.live.is_done[order]
    ]
    # After a re-plan the next stop may have moved far forward, which does not put the vehicle ahead.
    if delays and (delay := delays[0] if delays[0] >= 0 else min(0, max(delays))):
        return f"{delay:+} min"
    return "Locked" if rule == RouteRule.CLOSED else "Out" if plan_view.live.has_left[row] else ""


def _route(plan_view: PlanView, row: int) -> list[str]:
    return [*_route_day(plan_view, row), *_vehicle(plan_view, row)]


def _vehicle(plan_view: PlanView, row: int) -> list[str]:
    """Nothing for a van among vans that does not reload."""
    lines = [VEHICLE_KINDS[plan_view.travel_modes[row]]] if plan_view.has_other_vehicles else []
    if reloads := plan_view.reloads_of(row):
        for depot in dict.fromkeys(call.depot for call in reloads):
            lines.append(f"Reloads at {depot} at {_reload_times(plan_view, row, depot)}")
    elif depots := plan_view.reloads_at.get(row):
        lines.append(f"May come back to reload at {listed(depots, 'or')}")
    return lines


def _route_day(plan_view: PlanView, row: int) -> list[str]:
    if row not in plan_view.stops:
        return [route_state(plan_view, row) or ("Not used" if plan_view.plan else "Not planned yet")]
    start, end, cost, broken = (
        plan_view.result(ROUTES, n)[row] for n in ("StartTime", "EndTime", "TotalCost", "BrokenRules")
    )
    hours = f"{window_text(start, end)}, cost {plan_view.money(cost)}"
    lines = [route_figures(plan_view, row), hours, route_state(plan_view, row)]
    return [line for line in (*lines, broken and f"Breaks a rule: {broken}.") if line]


def _when_active(plan_view: PlanView, table: Table, row: int) -> list[str]:
    fields = plan_view.project._for_planning(table)
    ends = [
        f"{word} {value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else f"{word} {cell_text(value)}"
        for word, name in (("from", "ActiveFrom"), ("until", "ActiveUntil"))
        if name in fields and isinstance(value := plan_view.given(table, name)[row], date | time)
    ]
    return [f"Active {' '.join(ends)}"] if ends else []


def _effect(plan_view: PlanView, table: Table, row: int) -> str:
    if is_null(kind := plan_view.given(table, "BarrierType")[row]) or kind == 0:
        whole = table is POINT_BARRIERS and plan_view.given(table, "FullEdge")[row] == 1
        return "closes its street from junction to junction" if whole else "closed"
    names = [name for name in table.inputs if name.startswith(("Additional", "Scaled"))]
    values = {name: plan_view.given(table, name)[row] for name in names}
    parts = [
        f"{name.removeprefix('Scaled').removesuffix('Factor').lower()} × {cell_text(value)}"
        if name.startswith("Scaled")
        else f"+{cell_text(value)} {unit_symbol(table.inputs[name].kind, plan_view.project.settings) or 'cost'}"
        for name, value in values.items()
        if not is_null(value)
    ]
    return ", ".join(parts) or "changes nothing yet"
