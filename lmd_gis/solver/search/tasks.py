"""The one door from Python into the compiled search. With several, Numba would compile all of it for each."""

from math import inf
from typing import NamedTuple

import numpy as np

from lmd_gis.kernels.compiling import CHECKED, helper, kernel
from lmd_gis.kernels.references import by_reference
from lmd_gis.solver.search.accepted_changes import keep_as_best, keep_change, pack_route, update_unrouted
from lmd_gis.solver.search.annealing import anneal
from lmd_gis.solver.search.linked_routes import begin_change, link, undo_change
from lmd_gis.solver.search.moves.headings import repick_headings
from lmd_gis.solver.search.moves.insertion import insert_at
from lmd_gis.solver.search.moves.last_insertions import insert_unrouted
from lmd_gis.solver.search.moves.mending import add_renewal, mend
from lmd_gis.solver.search.moves.ties import settle_ties
from lmd_gis.solver.search.moves.window_choice import polish_windows, repick_windows
from lmd_gis.solver.search.pricing import reprice_all
from lmd_gis.solver.search.rules.eligibility import may_carry
from lmd_gis.solver.search.rules.sequence import keeps_sequence
from lmd_gis.solver.search.rules.walking import walk_in_traffic
from lmd_gis.solver.search.state import (
    BEFORE,
    BEST,
    BEST_PLAN,
    CURRENT_PLAN,
    NEXT,
    NOW,
    POSE,
    RENEWAL,
    RENEWAL_POSE,
    UNROUTED,
    WINDOW,
    Search,
    is_order,
    start_of,
)

ARRANGE = 0  # keep the sequences whatever they break, and choose their headings, windows and breaks
BUILD = 1  # drop what breaks a rule, and insert the unrouted orders
ANNEAL = 2
FINISH = 3  # insert all that still fits, and settle ties


class Score(NamedTuple):
    """Lower is better."""

    missing: tuple[int, ...]  # unrouted orders at each priority, the highest first
    cost: float


class TaskResult(NamedTuple):
    current: np.ndarray  # a packed plan
    score: Score
    route_of: np.ndarray  # [node], in the current plan
    durations: np.ndarray  # [route], in the current plan
    overload: float  # likewise
    best: np.ndarray  # the best packed plan that the task has seen
    best_score: Score


def perform(search: Search, packed: np.ndarray, task: int, iterations: int = 0) -> TaskResult:
    """Do a task on the search's share of a packed plan."""

    def score(row: int, cost: str) -> Score:
        return Score(tuple(search.unrouted.missing[row, ::-1].tolist()), float(search.run[0][cost]))

    search.packed.plans[CURRENT_PLAN] = packed
    _perform(search, task, iterations)
    current, best = search.packed.plans.copy()
    route_of, totals = search.routes.links["route"].copy(), search.routes.totals
    figures = totals["duration"].copy(), float(totals["overload"].sum())
    return TaskResult(current, score(NOW, "cost"), route_of, *figures, best, score(BEST, "best_cost"))


@helper
def _clear(search: Search) -> None:
    problem, routes, unrouted = search.problem, search.routes, search.unrouted
    search.run[0].cost = 0.0
    search.share.counts[0].spares_stale = True
    unrouted.size[0] = search.packed.changed_count[0] = search.change.counts[0].number = 0
    for node in range(len(routes.links)):
        routes.links[node].saved_in = 0
    for node in range(problem.first_renewal, len(routes.links)):
        routes.links[node].route = UNROUTED
    for order in range(problem.order_count):
        routes.links[order].route, unrouted.slots[order] = UNROUTED, -1
    for level in range(unrouted.missing.shape[1]):
        unrouted.missing[BEFORE, level] = 0
    for route in range(len(routes.totals)):
        start, totals = start_of(search, route), routes.totals[route]
        for node in range(start, start + 2):
            own = routes.links[node]
            own.previous, own.next, own.route = start, start + 1, route
            own.pose, own.travel, own.distance = search.packed.plans[CURRENT_PLAN, node, POSE], 0, 0
        totals.count, totals.travel, totals.distance, totals.saved_in = 0, 0.0, 0.0, 0
        totals.room, totals.renewals = problem.capacity[route, 0], 0
        totals.service = problem.nodes[start].service + problem.nodes[start + 1].service
        search.packed.is_changed[route] = False
        for column in range(routes.loads.shape[1]):
            routes.loads[route, column] = 0
        reprice_all(search, route)


@helper
def _load_route(search: Search, route: int, task: int) -> None:
    plans, start = search.packed.plans, start_of(search, route)
    begin_change(search)
    gap, order = start, plans[CURRENT_PLAN, start, NEXT]
    while is_order(search, order):
        if task == ARRANGE or (may_carry(search, order, route) and keeps_sequence(search, order, gap)):
            if search.problem.uses.trips:
                gap = add_renewal(
                    search, plans[CURRENT_PLAN, order, RENEWAL], gap, plans[CURRENT_PLAN, order, RENEWAL_POSE]
                )
            search.routes.links[order].window = plans[CURRENT_PLAN, order, WINDOW]
            link(search, order, gap, plans[CURRENT_PLAN, order, POSE])
            gap = order
        order = plans[CURRENT_PLAN, order, NEXT]
    if search.problem.uses.pairs and task == BUILD:
        mend(search, route)
    reprice_all(search, route)
    if task <= BUILD:
        repick_headings(search, route)
        repick_windows(search, route)
        polish_windows(search, route)
    if search.routes.totals[route].cost == inf and task != ARRANGE:
        # Keep as much of the sequence as is legal.
        undo_change(search)
        begin_change(search)
        gap, order = start, plans[CURRENT_PLAN, start, NEXT]
        while is_order(search, order):
            if search.problem.nodes[order].partner < 0 and insert_at(search, order, gap):
                gap = order
            order = plans[CURRENT_PLAN, order, NEXT]
    keep_change(search)


@kernel
def _perform(state: Search, task: int, iterations: int) -> None:
    search = by_reference(state)
    run, route_count = search.run[0], len(search.routes.totals)
    blink, run.blink, run.estimating = run.blink, 0.0, False
    run.hurrying = False
    _clear(search)
    for route in range(route_count):
        if search.share.may_use[route]:
            _load_route(search, route, task)
    for index in range(search.share.counts[0].orders):
        update_unrouted(search, search.share.orders[index])
    begin_change(search)
    keep_change(search)
    run.hurrying = task != FINISH
    if task in (BUILD, FINISH):
        while insert_unrouted(search, task == FINISH) and task == FINISH:
            pass
    if task == FINISH:
        settle_ties(search)
        while insert_unrouted(search, True):
            pass
    for route in range(route_count):
        pack_route(search, route, BEST_PLAN)
    keep_as_best(search)
    run.blink, run.estimating = blink, task == ANNEAL
    if task == ANNEAL:
        for route in range(route_count if search.problem.uses.irregular else 0):
            # Its legs are now frozen in the other way.
            reprice_all(search, route)
        anneal(search, iterations)
    for route in range(route_count):
        if task != ANNEAL or CHECKED:
            # Leaves the route's own breaks in `break_slots`, where a trial may have left others.
            reprice_all(search, route)
            if search.problem.uses.split_hours:
                # Likewise for `depot_windows`.
                walk_in_traffic(
                    search, route, search.routes.totals[route].start, 0.0, search.problem.vehicles[route].end_break
                )
        pack_route(search, route, CURRENT_PLAN)
