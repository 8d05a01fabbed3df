"""The arrays that the compiled search works on, grouped by role.

A route is a linked list of nodes, each of them one activity with a place. With n orders, nodes 0 to n - 1 are the
orders, node n + 2r is the start of route r, and node n + 2r + 1 its end. The nodes after those are a pool, from which
renewals are taken as they are needed. Orders and renewals are *stops*. A gap is the place after a node. Breaks are no
nodes: each pricing of a route places them anew.
"""

from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import Record, helper, inlined
from lmd_gis.kernels.legs import Legs, cached_leg
from lmd_gis.kernels.prefetching import prefetch
from lmd_gis.solver.instance import record

UNROUTED = NO_RENEWAL = -1


class Uses(NamedTuple):
    """The rules that the day has. The others are skipped, and so cost next to nothing."""

    times: bool  # some window, inbound or outbound time, break, pair or traffic exists
    irregular: bool  # there is traffic or one of the next two, which clocks cannot sum up
    split_hours: bool  # some depot closes and opens again
    transits: bool  # some pair has a limit on its transit
    trips: bool  # some vehicle may renew
    pairs: bool
    several_windows: bool
    own_windows: bool  # some order's depend on the vehicle
    inbound_outbound: bool
    peaks: bool  # a route's sums do not tell whether its load fits
    headings: bool  # some node has two poses
    surcharges: bool  # soft zones, home vehicles or tidiness add to the cost
    mixed_fleet: bool
    labels: bool  # the legs have no full table
    prefetching: bool  # they have a large one, and windows send the search to far corners of it


# As in the instance's ORDER, for every node.
NODE = record(
    pose="u4",
    other_pose="u4",
    service=float,
    size=np.int64,  # its demand in the tightest column
    anchor=np.int32,
    rank=np.int32,
    level=np.int32,
    group=np.int32,
    inbound=float,
    outbound=float,
    x=float,
    y=float,
    home=np.int32,
    partner=np.int32,
    first_window="u4",  # its windows are windows[first_window:end_window]
    end_window="u4",
)

# What few days ask about a node, kept apart so that it takes no room in the cache.
DETAIL = record(
    max_transit=float,
    hours=np.int32,  # a depot's row of `depot_hours`
    is_second=bool,  # of its pair
    is_on_board=bool,  # of the vehicle that may carry it
    is_at_depot=bool,
    renewal=np.int32,  # the row that a node of the pool stands for
)

# An order's goods, for one quantity.
GOODS = record(loaded=np.int64, change=np.int64)  # at the depot, and in the load at its stop
# A vehicle's hold, likewise.
HOLD = record(
    capacity=np.int64,
    on_board=np.int64,  # before its first trip is loaded
    share_of_order=float,  # one over the amount of a usual order, in which overloads are counted
)

PRICES = record(
    lateness=float,
    overload=float,  # for each usual order too many on a trip. At 0 there may be none
    move=float,  # for each order that is not on its home vehicle
    spread=float,  # per squared distance from an order to its route's centre
    balance=float,  # per tick of a used route, which counts as lasting at least `fair_duration`
    fair_duration=float,
    cheapest_time=float,  # the lowest rate in the fleet
)

# Against the clock, the first thread to end its epoch ends the others' too, so that none stands idle.
RACE = record(is_on=bool, is_over=bool)

# The period of a vehicle's earliest start, and the least and greatest factor that it can meet.
PACE = record(first_period=np.int64, fastest=float, slowest=float)


class Problem(NamedTuple):
    """Shared between the threads. Kernels write only to `race`, and to the pool's rows, of which each has its own."""

    order_count: int
    first_renewal: int  # the pool's first node
    pose_count: int
    uses: Uses
    prices: np.ndarray  # PRICES, one row
    race: np.ndarray  # RACE, one row
    nodes: np.ndarray  # NODE
    details: np.ndarray  # DETAIL
    windows: np.ndarray  # WINDOW. A depot's is from its first opening to its last closing
    window_spans: np.ndarray  # [order, profile]: the first and the end of its own among the order's windows
    depot_hours: np.ndarray  # WINDOW [row, choice]
    opening_spans: np.ndarray  # WINDOW [row of `depot_hours`]
    renewals: np.ndarray  # RENEWAL
    vehicles: np.ndarray  # VEHICLE [route]
    kinds: np.ndarray  # [route]: vehicles of one kind are interchangeable
    breaks: np.ndarray  # BREAK
    traffic: np.ndarray  # PERIOD
    paces: np.ndarray  # PACE [route]
    legs: Legs
    demand: np.ndarray  # [order, column]: a column for each limited quantity's deliveries, and one for its pickups
    capacity: np.ndarray  # [route, column]: what the sum over the whole route may reach
    goods: np.ndarray  # GOODS [order, quantity with peaks]
    holds: np.ndarray  # HOLD [route, quantity with peaks]
    barred: np.ndarray  # [group, route]
    zone_cost: np.ndarray
    neighbours: np.ndarray  # [order]: other orders, nearest first
    remoteness: np.ndarray  # [order]: how far it is from a depot


# A node's place in the plan, and what was chosen for it. It fills half a cache line.
LINK = record(
    previous="u4",
    next="u4",
    route=np.int32,
    pose="u4",
    window="u4",
    travel=np.int32,  # to the next node, with the vehicle's delay
    distance=np.int32,  # to the next node
    saved_in="u4",  # the last change that saved it for undoing
)

# The `Clock` on leaving a node, and the `Rest` of the route from the arrival there. Breaks are left out.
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

# In traffic, the leg from a node as the timings take it: when it leaves, in which period, for how long, and what
# all the legs before it take.
FROZEN = record(leaves=float, period=np.int64, travel=float, travel_before=float)

# Within a node's trip, on leaving the node.
LOAD = record(
    now=np.int64,
    to_deliver=np.int64,  # of what the depot loaded
    peak_before=np.int64,
    peak_after=np.int64,
)

# The trip that a gap is in. It is kept up only for a vehicle that may renew, or if pairs have limits.
TRIP = record(
    begins="u4",  # the route's start, or a renewal
    ends="u4",
    open_pairs=np.int64,  # how many have goods on board
    inbound_after=float,  # the last inbound time of its later orders
    spare_transit=float,  # by how much the frozen rides of those pairs may all grow
)

TOTALS = record(
    room=np.int64,  # capacity left in the tightest column
    count=np.int64,  # of stops
    travel=float,  # in base time, with delays
    traffic_time=float,  # what freezing the legs adds to that
    distance=float,
    service=float,  # depots included
    overload=float,  # of its trips at their fullest, in usual orders
    surcharge=float,  # soft zones, and orders away from their home vehicle
    sum_x=float,  # sums over its orders, from which their spread follows
    sum_y=float,
    sum_squares=float,
    earliest_start=float,  # with its orders' inbound times
    end_by=float,  # the first of its orders' outbound times
    start=float,  # in traffic, the best that its pricing found
    duration=float,
    lateness=float,  # at the earliest start
    cost=float,  # infinite while it breaks a rule
    unseen_cost=float,  # the part of the cost that its timings do not show: breaks, and changes of pace
    unseen_time=float,
    saved_in="u4",
    renewals=np.int32,
    keeps_transits=bool,  # by its frozen legs
    breaks_are_guessed=bool,  # its cost has the unseen part from before the change under way
    stale=bool,  # its timings and peaks are out of date
)


class Routes(NamedTuple):
    """The plan as it stands."""

    links: np.ndarray  # LINK [node]
    totals: np.ndarray  # TOTALS [route]
    timings: np.ndarray  # TIMING [node]
    frozen: np.ndarray  # FROZEN [node]
    loads: np.ndarray  # [route, column]
    peaks: np.ndarray  # LOAD [node, quantity with peaks]
    trips: np.ndarray  # TRIP [node]
    depot_windows: np.ndarray  # [node]: which of its depot's windows the last walk took
    break_slots: np.ndarray  # [break]: where the last pricing took it


CHANGE_COUNTS = record(number="u4", nodes=np.int64, routes=np.int64, removed=np.int64)


class Change(NamedTuple):
    """The change under way: what it has touched, as that was before, and the orders that it has yet to insert."""

    counts: np.ndarray  # CHANGE_COUNTS, one row
    nodes: np.ndarray
    links: np.ndarray
    routes: np.ndarray
    totals: np.ndarray
    removed: np.ndarray


# What a route asks for the order being inserted, worked out once for all its gaps.
OFFER = record(
    asked_in=np.int64,
    base=float,  # a floor for the added cost before any detour; infinite if the route cannot take the order
    extras=float,  # the cost of the route with the order, but for time and distance
    travel_rate=float,
    distance_rate=float,
    delay=float,
    slowness=float,
    spare_travel=float,
    first_row=np.int64,  # of its profile's legs
)

# The best place found so far. Of the two nodes beside it, only a depot may take another pose.
CHOICE = record(
    number=np.int64,  # counts the insertions begun, once for each window tried
    cost=float,
    gap=np.int64,
    pose=np.int64,
    pose_before=np.int64,
    pose_after=np.int64,
    window=np.int64,
    # For the second order of a pair.
    partner_gap=np.int64,
    partner_pose=np.int64,
    partner_window=np.int64,
    # For a renewal that comes with the order or the pair, right before or right after it.
    renewal=np.int64,  # its row, or NO_RENEWAL
    renewal_pose=np.int64,
    renewal_leads=bool,
)


class Insertion(NamedTuple):
    """The order being inserted."""

    choice: np.ndarray  # CHOICE, one row
    offers: np.ndarray  # OFFER [route]
    tried_in: np.ndarray  # [gap]: the last insertion that tried it


SHARE_COUNTS = record(orders=np.int64, used_routes=np.int64, spares=np.int64, spares_stale=bool)


class Share(NamedTuple):
    """What this thread may change."""

    counts: np.ndarray  # SHARE_COUNTS, one row
    orders: np.ndarray
    may_use: np.ndarray  # [route]
    spares: np.ndarray  # one empty route of each kind


# The rows of `Unrouted.missing`: with the change under way, without it, and in the best plan.
NOW, BEFORE, BEST = 0, 1, 2


class Unrouted(NamedTuple):
    """This thread's orders that are on no route."""

    size: np.ndarray  # one number
    orders: np.ndarray
    slots: np.ndarray  # [order]: its index in `orders`, or -1
    absences: np.ndarray  # [order]: how often it found no place
    missing: np.ndarray  # [NOW, BEFORE or BEST, level]: how many there are


# The rows of `Packed.plans`, and its columns.
CURRENT_PLAN, BEST_PLAN = 0, 1
NEXT, POSE, WINDOW = 0, 1, 2
# With renewals there are three more columns. Each renewal is held by the order after it.
RENEWAL, RENEWAL_POSE, RENEWAL_WINDOW = 3, 4, 5


class Packed(NamedTuple):
    """Plans as Python hands them in and takes them out."""

    plans: np.ndarray  # [CURRENT_PLAN or BEST_PLAN, node outside the pool, column]
    changed_count: np.ndarray  # one number
    changed: np.ndarray  # the routes that differ from the best plan
    is_changed: np.ndarray  # [route]


# A route driven in traffic from one start. Gains are explained in `walking.py`.
WALK = record(
    now=float,
    gain=float,
    period=np.int64,
    steady=float,  # how much later the start may be before any gain changes
    travel=float,
    travel_gain=float,
    lateness=float,
    waited=float,
    # If no leg changed, how much later the start could be: with no more lateness, and within all deadlines. The
    # second is negative once a deadline is missed.
    free=float,
    spare=float,
    overstay=float,  # how much later the start must at least be, for all pairs to keep their limits
    halts_in_short_leg=bool,
)

# The walk on leaving the first order of a pair.
COLLECTED = record(now=float, gain=float, waited=float)

# For each gap of a route, a floor for what the second order of a pair adds there, and the least from there on.
DETOUR = record(cost=float, least=float, leg_in=np.int64, leg_out=np.int64)

# A gap that a node was spliced into, as it was before.
SPLICE = record(gap=np.int64, next="u4", travel=np.int32, distance=np.int32)

# The best start in traffic so far, and what the route's breaks and orders ask of each.
BEST_START = record(
    cost=float, duration=float, start=float, first_end=float, end_by=float, unpaid=float, end_break=np.int64
)


class Scratch(NamedTuple):
    """Each array has one user, and holds nothing between its calls."""

    sort_keys: np.ndarray
    turns: np.ndarray
    former_windows: np.ndarray
    is_kind_listed: np.ndarray
    useful_slots: np.ndarray
    break_options: np.ndarray
    walk: np.ndarray  # WALK, one row
    best_start: np.ndarray  # BEST_START, one row
    collected: np.ndarray  # COLLECTED [order]
    detours: np.ndarray  # DETOUR [node]
    splices: np.ndarray  # SPLICE
    pair_marks: np.ndarray  # [order]


RUN = record(
    random="u8",
    temperature=float,
    pressure=float,  # what each past absence adds to the cost of leaving an order out
    opening=float,  # the chance that the first order put back opens a route
    blink=float,  # the chance of overlooking a gap
    squeezing=bool,  # a route is withheld, and orders that are hard to place take the room of any number of easy ones
    estimating=bool,  # an insertion may turn out to break a rule
    hurrying=bool,  # a long route's breaks are taken to last as long with one more order
    guessing=bool,  # and they are not placed again until the change has proved promising
    cost=float,
    best_cost=float,
    cursor=np.int64,
    iterations=np.int64,  # done in the last epoch
)


class Search(NamedTuple):
    """One thread's search."""

    problem: Problem
    routes: Routes
    change: Change
    insertion: Insertion
    share: Share
    unrouted: Unrouted
    packed: Packed
    scratch: Scratch
    run: np.ndarray  # RUN, one row


@inlined
def start_of(search: Search, route: int) -> int:
    return search.problem.order_count + 2 * route


@inlined
def is_order(search: Search, node: int) -> bool:
    return node < search.problem.order_count


@inlined
def is_renewal(search: Search, node: int) -> bool:
    return node >= search.problem.first_renewal


@inlined
def is_stop(search: Search, node: int) -> bool:
    return is_order(search, node) | is_renewal(search, node)


@inlined
def may_renew(vehicle: Record) -> bool:
    return vehicle.end_renewal > vehicle.first_renewal


@inlined
def window_of(search: Search, node: int) -> Record:
    return search.problem.windows[search.routes.links[node].window]


@inlined
def timed_travel(search: Search, node: int, in_traffic: bool) -> float:
    """The leg from a node, as the timings take it."""
    return search.routes.frozen[node].travel if in_traffic else float(search.routes.links[node].travel)


@inlined
def has_two_poses(search: Search, node: int) -> bool:
    given = search.problem.nodes[node]
    return given.pose != given.other_pose


@inlined
def other_pose(search: Search, node: int) -> int:
    given = search.problem.nodes[node]
    return given.other_pose if search.routes.links[node].pose == given.pose else given.pose


@inlined
def first_row_of(search: Search, route: int) -> int:
    """Where the legs of a route's profile begin."""
    return search.problem.vehicles[route].profile * search.problem.pose_count


@inlined
def leg_between(search: Search, first_row: int, origin: int, target: int) -> int:
    if search.problem.uses.labels:
        return _leg_from_labels(search, first_row + origin, first_row + target)
    return search.problem.legs.table[first_row + origin, target]


@inlined
def expect_detour(search: Search, first_row: int, gap: int, pose: int) -> None:
    """Have the two legs of a detour from a gap fetched while other work goes on."""
    links, table = search.routes.links, search.problem.legs.table
    prefetch(table, first_row + links[gap].pose, pose)
    prefetch(table, first_row + pose, links[links[gap].next].pose)


@helper
def _leg_from_labels(search: Search, origin: int, target: int) -> int:
    return cached_leg(search.problem.legs, origin, target)
