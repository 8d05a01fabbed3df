"""The arrays that the compiled search works on.

A route is a linked list of nodes. With n orders, nodes 0 to n - 1 are the orders, node n + 2r is the start of route r,
and node n + 2r + 1 its end. A gap is the place after a node.
"""

from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import helper, inlined
from lmd_gis.kernels.legs import Legs, cached_leg
from lmd_gis.solver.instance import record

UNROUTED = -1

VISIT = record(
    previous="u4",
    next="u4",
    route=np.int32,
    pose="u4",
    travel=float,  # to the next node, with the vehicle's delay
    distance="u4",  # to the next node
    saved_in="u4",  # the last change that saved this visit for undoing
)

# The `Clock` on leaving a node, then the same for the rest of the route, seen from the arrival at the node:
# arriving at t ends the route at max(t + run_after, ready_after). It is forbidden past hard_after, and adds lateness
# past soft_after. Breaks are left out.
TIMING = record(
    run=float,
    ready=float,
    hard=float,
    soft=float,
    lateness=float,
    run_after=float,
    ready_after=float,
    hard_after=float,
    soft_after=float,
)

TOUR = record(
    room=np.int64,  # capacity left in the first quantity
    count=np.int64,
    travel=float,
    distance=float,
    service=float,  # depots included
    surcharge=float,  # soft zones, and orders away from their home vehicle
    sum_x=float,  # sums over its orders, from which their spread follows
    sum_y=float,
    sum_squares=float,
    earliest_start=float,  # with its orders' inbound times
    end_by=float,  # the first of its orders' outbound times
    duration=float,
    lateness=float,  # at the earliest start
    cost=float,  # infinite while it breaks a rule
    break_cost=float,  # the part of the cost that its breaks cause
    break_time=float,
    saved_in="u4",
    kind=np.int32,  # vehicles of one kind are interchangeable
    stale=bool,  # its timings and peaks are out of date
    usable=bool,  # it belongs to this thread
    unrecorded=bool,  # it has changed since the best plan was recorded
)

# What a route asks for the order being inserted, worked out once for all its gaps.
OFFER = record(
    asked_in=np.int64,
    base=float,  # a floor for the added cost before any detour; infinite if the route cannot take the order
    extras=float,  # the cost of the route with the order, but for time and distance
    travel_rate=float,
    distance_rate=float,
    delay=float,
    spare_travel=float,
)

# The best place found so far for the order being inserted. Only a depot's pose can differ from its present one.
CHOICE = record(cost=float, gap=np.int64, pose=np.int64, pose_before=np.int64, pose_after=np.int64)

RULES = record(
    order_count=np.int64,
    timed=bool,  # some window, inbound or outbound time, or break exists
    soft=bool,  # some order may be late
    handovers=bool,  # some inbound or outbound time exists
    mixed=bool,  # some quantity is both delivered and picked up
    headings=bool,  # some stop has two poses
    surcharged=bool,  # soft zones, home vehicles or tidiness add to the cost
    mixed_fleet=bool,
    cached=bool,  # legs come from labels
    lateness_cost=float,
    move_cost=float,
    spread_cost=float,  # per squared distance from an order to its route's centre
    balance_cost=float,  # per tick of a used route, which counts as lasting at least `fair_duration`
    fair_duration=float,
    cheapest_time=float,  # the lowest rate in the fleet
)

RUN = record(
    random="u8",
    temperature=float,
    pressure=float,  # what each past absence adds to the cost of leaving an order out
    opening=float,  # the chance that the first order put back opens a route
    estimating=bool,  # an insertion may turn out to break a rule
    blink=float,  # the chance of overlooking a gap
    cost=float,
    best_cost=float,
    change="u4",  # counts the changes begun
    insertion=np.int64,  # counts the orders offered
    saved_visit_count=np.int64,
    saved_tour_count=np.int64,
    removed_count=np.int64,
    pool_count=np.int64,
    own_count=np.int64,
    spare_count=np.int64,
    spares_stale=bool,
    unrecorded_count=np.int64,
    used_count=np.int64,
    cursor=np.int64,
)


class Search(NamedTuple):
    """One thread's search. The first block is shared between threads and never written."""

    stops: np.ndarray  # STOP [node]
    vehicles: np.ndarray  # VEHICLE [route]
    breaks: np.ndarray  # BREAK
    legs: Legs
    table: np.ndarray  # legs.table, at hand for the hot loop
    demand: np.ndarray  # [order, column]: a column for each limited quantity's deliveries, and one for its pickups
    capacity: np.ndarray  # [route, column]
    mixed_columns: np.ndarray  # [mixed quantity]: its delivery column and its pickup column
    barred: np.ndarray
    zone_cost: np.ndarray
    neighbours: np.ndarray  # [order]: other orders, nearest first
    remoteness: np.ndarray  # [order]: how far it is from a depot
    curve: np.ndarray  # the orders along a space-filling curve

    rules: np.ndarray  # RULES, one row
    run: np.ndarray  # RUN, one row
    visits: np.ndarray  # VISIT [node]
    timings: np.ndarray  # TIMING [node]
    tours: np.ndarray  # TOUR [route]
    loads: np.ndarray  # [route, column]
    peak_before: np.ndarray  # [node, mixed quantity]: the highest load up to leaving the node
    peak_after: np.ndarray  # the highest load from leaving the node on
    placements: np.ndarray  # [break]: where the last pricing took it
    break_options: np.ndarray  # [break]: scratch, the placements to try
    offers: np.ndarray  # OFFER [route]
    tried_in: np.ndarray  # [gap]: the last insertion that tried it
    choice: np.ndarray  # CHOICE, one row

    saved_nodes: np.ndarray  # the nodes that the current change touched
    saved_visits: np.ndarray  # their visits before it
    saved_routes: np.ndarray
    saved_tours: np.ndarray

    own: np.ndarray  # the orders that belong to this thread
    pool: np.ndarray  # those of them that are unrouted
    pool_slots: np.ndarray  # [order]: its index in `pool`, or -1
    absences: np.ndarray  # [order]: how often it found no place
    removed: np.ndarray  # the orders that the current change must insert
    keys: np.ndarray  # scratch, a float for each node
    nodes: np.ndarray  # scratch, two ints for each node
    spares: np.ndarray  # one empty route of each kind
    missing: np.ndarray  # [0 now, 1 before the change, 2 in the best plan][level]: unrouted orders

    successors: np.ndarray  # [0 plan to load or the current one, 1 best plan][node]: the next node
    poses: np.ndarray  # the same for poses
    unrecorded: np.ndarray  # the routes that differ from the best plan


@inlined
def start_of(search: Search, route: int) -> int:
    return search.rules[0].order_count + 2 * route


@inlined
def is_order(search: Search, node: int) -> bool:
    return node < search.rules[0].order_count


@inlined
def has_two_poses(search: Search, node: int) -> bool:
    return search.stops[node].pose != search.stops[node].other_pose


@inlined
def other_pose(search: Search, node: int) -> int:
    stop = search.stops[node]
    return stop.other_pose if search.visits[node].pose == stop.pose else stop.pose


@inlined
def leg_between(search: Search, origin: int, target: int) -> int:
    if search.rules[0].cached:
        return _leg_from_labels(search, origin, target)
    return search.table[origin, target]


@helper
def _leg_from_labels(search: Search, origin: int, target: int) -> int:
    return cached_leg(search.legs, origin, target)


@inlined
def uniform(search: Search) -> float:
    """A random number above 0 and below 1 (xorshift64)."""
    run = search.run[0]
    bits = run.random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    run.random = bits
    return (np.int64(bits >> np.uint64(12)) + 0.5) / 2.0**52


@inlined
def below(search: Search, count: int) -> int:
    return int(uniform(search) * count)
