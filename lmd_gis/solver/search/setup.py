"""From an instance to the arrays of a search."""

import copy
from dataclasses import replace

import numpy as np

from lmd_gis.solver.instance import (
    AT_DEPOT,
    ORDER,
    SECOND_OF_PAIR,
    VEHICLE,
    Instance,
    filled,
    make_orders,
)
from lmd_gis.solver.search import state
from lmd_gis.solver.search.break_placing import OPTION_COLUMNS
from lmd_gis.solver.search.cooling import TINY
from lmd_gis.solver.search.moves.splicing import MOST_SPLICES
from lmd_gis.solver.search.neighbours import driving_costs
from lmd_gis.solver.search.own_windows import with_all_windows
from lmd_gis.solver.search.rules.breaks import SLOTS_PER_NODE
from lmd_gis.solver.search.rules.capacity import pack_loads
from lmd_gis.solver.search.rules.depot_hours import opening_spans, starting_in_hours
from lmd_gis.solver.search.rules.route_limits import pack_limits
from lmd_gis.solver.search.rules.time_windows import pack_windows
from lmd_gis.solver.search.rules.traffic import pack_traffic
from lmd_gis.solver.search.state import Problem, Search

# Of the cost of driving: enough to prefer the shorter of two routes that cost the same, too little to change a cost.
_TIE_BREAK = 1e-7
# Remoteness only orders insertions, so a few depots tell enough, and a day with thousands needs no table of them all.
_DEPOTS_FOR_REMOTENESS = 8
# Each renewal loads an order. One change may set them all free, take as many for a swap of tails, and again to insert.
_POOL_PER_ORDER = 3
# A table of legs up to this size stays in a core's own cache.
_CACHED_BYTES = 2**21


def with_tie_break(instance: Instance) -> Instance:
    vehicles = instance.vehicles.copy()
    vehicles["distance_rate"] += _TIE_BREAK * (vehicles["time_rate"].mean() or vehicles["distance_rate"].mean() or 1e-5)
    return replace(instance, vehicles=vehicles)


def new_search(instance: Instance, neighbours: np.ndarray) -> Search:
    """A search whose share is every order and route."""
    problem = _problem_of(instance, neighbours)
    orders, nodes, routes = problem.order_count, len(problem.nodes), len(problem.vehicles)
    breaks, service, own = len(problem.breaks), problem.nodes["service"], problem.windows[problem.nodes["first_window"]]
    rests = {
        "run_after": service,
        "ready_after": own["opens"] + service,
        "hard_after": own["deadline"],
        "soft_after": np.inf,
    }
    return Search(
        problem,
        state.Routes(
            links=filled(state.LINK, nodes, window=problem.nodes["first_window"]),
            totals=filled(state.TOTALS, routes, earliest_start=problem.vehicles["earliest_start"], end_by=np.inf),
            timings=filled(state.TIMING, nodes, **rests),
            frozen=filled(state.FROZEN, nodes),
            loads=np.zeros_like(problem.capacity),
            peaks=filled(state.LOAD, (nodes, problem.goods.shape[1])),
            trips=filled(state.TRIP, nodes, spare_transit=np.inf),
            depot_windows=_integers(nodes),
            break_slots=_integers(breaks),
        ),
        state.Change(
            counts=filled(state.CHANGE_COUNTS, 1),
            nodes=_integers(nodes),
            links=filled(state.LINK, nodes),
            routes=_integers(routes),
            totals=filled(state.TOTALS, routes),
            removed=_integers(nodes),
        ),
        state.Insertion(choice=filled(state.CHOICE, 1), offers=filled(state.OFFER, routes), tried_in=_integers(nodes)),
        state.Share(
            counts=filled(state.SHARE_COUNTS, 1, orders=orders),
            orders=np.arange(orders, dtype=np.int64),
            may_use=np.ones(routes, bool),
            spares=_integers(routes),
        ),
        state.Unrouted(
            size=_integers(1),
            orders=_integers(orders),
            slots=_integers(orders),
            absences=_integers(orders),
            missing=_integers(3, instance.orders["level"].max(initial=0) + 1),
        ),
        state.Packed(
            plans=_integers(
                2, problem.first_renewal, 1 + (state.RENEWAL_WINDOW if problem.uses.trips else state.WINDOW)
            ),
            changed_count=_integers(1),
            changed=_integers(routes),
            is_changed=np.zeros(routes, bool),
        ),
        state.Scratch(
            sort_keys=np.zeros(orders),
            turns=_integers(nodes),
            former_windows=_integers(nodes),
            is_kind_listed=np.zeros(routes, bool),
            useful_slots=_integers(SLOTS_PER_NODE * (2 * orders + 2)),
            break_options=_integers(breaks, OPTION_COLUMNS),
            walk=filled(state.WALK, 1),
            best_start=filled(state.BEST_START, 1),
            collected=filled(state.COLLECTED, orders),
            detours=filled(state.DETOUR, nodes),
            splices=filled(state.SPLICE, MOST_SPLICES),
            pair_marks=_integers(orders),
        ),
        filled(state.RUN, 1, random=1),
    )


def twin_of(search: Search) -> Search:
    """A search for another thread, which shares only the problem."""
    problem = search.problem
    if problem.uses.trips:
        problem = problem._replace(
            nodes=problem.nodes.copy(), details=problem.details.copy(), windows=problem.windows.copy()
        )
    return copy.deepcopy(search, {id(search.problem): problem})


def _integers(*shape: int) -> np.ndarray:
    return np.zeros(shape, np.int64)


def _problem_of(instance: Instance, neighbours: np.ndarray) -> Problem:
    instance, window_spans = with_all_windows(instance)
    loads, spans, orders = pack_loads(instance), opening_spans(instance.depot_hours), instance.orders
    vehicles, kinds = starting_in_hours(pack_limits(instance.vehicles), spans), _vehicle_kinds(instance)
    renews, first_renewal = vehicles["end_renewal"] > vehicles["first_renewal"], len(orders) + 2 * len(vehicles)
    nodes, details = _nodes_of(instance, loads.demand[:, 0], _POOL_PER_ORDER * len(orders) + 1 if renews.any() else 0)
    windows = np.concatenate([pack_windows(instance), spans[details["hours"][len(orders) :]]])
    inbound_outbound = any(np.isfinite(nodes[name]).any() for name in ("inbound", "outbound"))
    inbound_outbound |= bool((renews & vehicles["has_left"]).any())
    has_windows = any(
        np.isfinite(each[name]).any() for each in (windows, spans) for name in ("opens", "due", "deadline")
    )
    has_traffic = len(instance.traffic) > 0 and bool(vehicles["feels_traffic"].any())
    has_pairs, transits = bool(orders["role"].any()), bool(np.isfinite(orders["max_transit"]).any())
    split_hours = instance.depot_hours.shape[1] > 1
    traffic, paces = pack_traffic(instance)
    has_times = has_windows or inbound_outbound or len(instance.breaks) > 0 or has_traffic or has_pairs
    has_labels = len(instance.profiles.legs.spots) > 0
    uses = state.Uses(
        times=has_times,
        irregular=has_traffic or split_hours or transits,
        split_hours=split_hours,
        transits=transits,
        trips=bool(renews.any()),
        pairs=has_pairs,
        several_windows=bool((orders["window_count"] > 1).any()),
        own_windows=len(window_spans) > 0,
        inbound_outbound=inbound_outbound,
        peaks=loads.goods.size > 0 or bool(renews.any()),
        headings=bool(any((each["pose"] != each["other_pose"]).any() for each in (nodes, instance.renewals))),
        surcharges=bool(instance.zone_cost.any() or (nodes["home"] >= 0).any() or instance.tidiness > 0),
        mixed_fleet=bool(kinds.any()),
        labels=has_labels,
        prefetching=has_times and not has_labels and instance.profiles.legs.table.nbytes > _CACHED_BYTES,
    )
    cheapest_time = min(vehicles["time_rate"].min(), vehicles["overtime_rate"].min())
    if uses.irregular and len(instance.orders) <= TINY:
        # More service may carry later legs out of a rush, so it is no sure cost.
        cheapest_time = 0.0
    depots = np.unique(np.concatenate([vehicles["start_pose"], vehicles["end_pose"]]))[:_DEPOTS_FOR_REMOTENESS]
    return Problem(
        order_count=len(instance.orders),
        first_renewal=first_renewal,
        pose_count=instance.profiles.pose_count,
        uses=uses,
        prices=filled(state.PRICES, 1, lateness=instance.lateness_cost, cheapest_time=cheapest_time),
        race=filled(state.RACE, 1),
        nodes=nodes,
        details=details,
        windows=windows,
        window_spans=window_spans,
        depot_hours=instance.depot_hours,
        opening_spans=spans,
        renewals=instance.renewals,
        vehicles=vehicles,
        kinds=kinds,
        breaks=instance.breaks,
        traffic=traffic,
        paces=paces,
        legs=instance.profiles.legs,
        **loads._asdict(),
        barred=np.ascontiguousarray(instance.barred, np.uint8),
        zone_cost=np.ascontiguousarray(instance.zone_cost, float),
        neighbours=neighbours,
        remoteness=driving_costs(instance, depots[None, :], instance.orders["pose"][:, None]).mean(axis=1),
    )


def _nodes_of(instance: Instance, sizes: np.ndarray, pool: int) -> tuple[np.ndarray, np.ndarray]:
    """And their details."""

    def at_both_ends(start: str, end: str) -> np.ndarray:
        return np.column_stack([instance.vehicles[start], instance.vehicles[end]]).ravel()

    depots = make_orders(
        2 * len(instance.vehicles),
        pose=at_both_ends("start_pose", "end_pose"),
        other_pose=at_both_ends("other_start_pose", "other_end_pose"),
        service=at_both_ends("loading", "unloading"),
    )
    given, count = np.concatenate([instance.orders, depots, make_orders(pool)]), len(instance.orders)
    shared = set(ORDER.names or ()) & set(state.NODE.names or ())
    nodes = filled(state.NODE, len(given), **{name: given[name] for name in shared})
    nodes["size"][:count] = sizes
    numbers = np.arange(len(given))
    nodes["first_window"] = numbers + np.minimum(numbers, count) * (instance.windows.shape[1] - 1)
    nodes["end_window"] = nodes["first_window"] + given["window_count"]
    details = filled(
        state.DETAIL,
        len(given),
        max_transit=given["max_transit"],
        is_second=given["role"] == SECOND_OF_PAIR,
        is_on_board=given["goods"] >= 0,
        is_at_depot=given["goods"] == AT_DEPOT,
        renewal=state.NO_RENEWAL,
    )
    details["hours"][count : count + len(depots)] = at_both_ends("start_hours", "end_hours")
    return nodes, details


def _vehicle_kinds(instance: Instance) -> np.ndarray:
    """Two vehicles are of one kind if nothing in the instance tells them apart."""
    homes = set(instance.orders["home"].tolist())
    # Its rows of breaks and renewals are a vehicle's own, so what they hold is compared.
    rows = ("first_break", "end_break", "first_renewal", "end_renewal")
    fields = instance.vehicles[[name for name in VEHICLE.names or () if name not in rows]]
    kinds: dict[tuple, int] = {}
    found = []
    for index, vehicle in enumerate(instance.vehicles):
        breaks = instance.breaks[vehicle["first_break"] : vehicle["end_break"]].tolist()
        renewals = instance.renewals[vehicle["first_renewal"] : vehicle["end_renewal"]].tolist()
        columns = (instance.capacity[index], instance.bound_for_depot[index], instance.barred[:, index])
        traits = (
            fields[index].tolist(),
            tuple(breaks),
            tuple(renewals),
            *(each.tobytes() for each in columns),
            index if index in homes else -1,
        )
        found.append(kinds.setdefault(traits, len(kinds)))
    return np.array(found, np.int64)
