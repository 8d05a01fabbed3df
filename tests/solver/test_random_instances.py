"""The search beside the evaluator, on seeded instances that mix every rule. With LMD_GIS_CHECKED=1 each move is too."""

import math
import os
from dataclasses import replace
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

from lmd_gis.kernels.switches import CHECKED
from lmd_gis.solver.evaluator.schedule import evaluate
from lmd_gis.solver.instance import PERIOD
from lmd_gis.solver.route import Activity, ActivityKind, Route
from lmd_gis.solver.search.budget import Limits
from lmd_gis.solver.search.outer_loop import find_routes
from tests.support.instances import MINUTE, random_instance

DAYS = int(os.environ.get("LMD_GIS_RANDOM_DAYS", 15 if CHECKED else 24))


def score(instance, orders, objective):
    left_out = np.delete(instance.orders["level"], list(orders))
    return tuple(np.bincount(left_out, minlength=3)[::-1]), objective


def steered_by(schedule):
    return schedule.objective + schedule.costs.margin


def legal_score(instance, routes):
    schedules = [evaluate(instance, route) for route in routes]
    assert [found for schedule in schedules for found in schedule.violations] == []
    orders = [order for route in routes for order in route.orders]
    assert len(orders) == len(set(orders))
    assert set(np.flatnonzero(instance.states["is_out"])) <= {route.vehicle for route in routes}
    return score(instance, orders, sum(map(steered_by, schedules)))


def optimum(instance):
    """By evaluating every sequence with every pose and window."""

    def services(order, vehicle):
        given = instance.for_vehicle(vehicle).orders[order]
        choices = product({given["pose"], given["other_pose"]}, range(given["window_count"]))
        return [Activity(ActivityKind.SERVICE, order, pose, window) for pose, window in choices]

    def at_depot(kind, row, poses, hours):
        windows = np.flatnonzero(instance.depot_hours["opens"][hours] < math.inf).tolist()
        return [Activity(kind, row, pose, window) for pose, window in product(poses, windows)]

    @cache
    def cheapest(vehicle, orders):
        own, state = instance.vehicles[vehicle], instance.states[vehicle]
        if not orders and not state["is_out"]:
            return 0.0
        first_poses = {state["pose"]} if state["is_out"] else {own["start_pose"], own["other_start_pose"]}
        starts = at_depot(ActivityKind.START, 0, first_poses, 0 if state["is_out"] else own["start_hours"])
        ends = at_depot(ActivityKind.END, 0, {own["end_pose"], own["other_end_pose"]}, own["end_hours"])
        renewals = [
            visit
            for row in range(own["first_renewal"], own["end_renewal"])
            for pose, other_pose, _, hours in [instance.renewals[row].tolist()]
            for visit in at_depot(ActivityKind.RENEWAL, row, {pose, other_pose}, hours)
        ]
        if any(instance.orders["partner"][order] not in (-1, *orders) for order in orders):
            return math.inf
        ways = (
            tuple(filter(None, way))
            for turn in permutations(orders)
            for way in product(
                starts, *(each for order in turn for each in ([None, *renewals], services(order, vehicle))), ends
            )
        )
        schedules = (evaluate(instance, Route(vehicle, way)) for way in ways)
        return min((steered_by(each) for each in schedules if not each.violations), default=math.inf)

    found, fleet = [], range(len(instance.vehicles))
    for owners in product([None, *fleet], repeat=len(instance.orders)):
        shares = [tuple(order for order, owner in enumerate(owners) if owner == vehicle) for vehicle in fleet]
        if (objective := sum(map(cheapest, fleet, shares))) < math.inf:
            found.append(score(instance, [order for share in shares for order in share], objective))
    return min(found)


@pytest.mark.parametrize("seed", range(DAYS))
def test_a_tiny_instance_is_solved_to_its_optimum(seed):
    instance = random_instance(seed, 4, 2, with_breaks=False)
    if len(instance.renewals):
        instance = random_instance(seed, 3, 2, with_breaks=False)
    missing, objective = legal_score(instance, find_routes(instance, Limits(iterations=10_000)))
    best_missing, best_objective = optimum(instance)
    assert (missing, objective) == (best_missing, pytest.approx(best_objective, rel=1e-5))


@pytest.mark.parametrize("seed", range(1000, 1000 + DAYS))
def test_a_larger_plan_and_its_replan_keep_every_rule(seed):
    instance = random_instance(seed, *[(30, 2), (60, 4), (60, 14)][seed % 3])
    instance = replace(instance, tidiness=0.5 * (seed % 4 == 0), balance=0.5 * (seed % 5 == 0))
    routes = find_routes(instance, Limits(None, 1000, seed, 1 + seed % 2))
    missing, _ = legal_score(instance, routes)

    orders = instance.orders.copy()
    for route in routes:
        orders["home"][list(route.orders)] = route.vehicle
    start = {route.vehicle: route.sequence for route in routes}
    again = find_routes(replace(instance, orders=orders, is_replan=True), Limits(None, 500, seed), start)
    assert sum(legal_score(instance, again)[0]) <= sum(missing) + len(orders) // 10


@pytest.mark.parametrize("seed", range(2000, 2000 + DAYS // 6))
def test_no_fixed_start_beats_the_one_chosen_in_traffic(seed):
    instance = random_instance(seed, 24, 2)
    instance.vehicles["feels_traffic"], instance.vehicles["latest_start"] = True, 90 * MINUTE
    periods = [(40 * MINUTE, 2.0), (75 * MINUTE, 0.7), (130 * MINUTE, 1.4), (math.inf, 1.0)]
    instance = replace(instance, traffic=np.array(periods, PERIOD))
    routes = find_routes(instance, Limits(iterations=300))
    chosen = [steered_by(evaluate(instance, route)) for route in routes]
    for start in range(0, 90 * MINUTE + 1, MINUTE):
        instance.vehicles["earliest_start"] = instance.vehicles["latest_start"] = start
        for route, best in zip(routes, chosen, strict=True):
            fixed = evaluate(instance, route)
            assert fixed.violations or steered_by(fixed) >= best - 1e-4
