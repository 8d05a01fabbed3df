import numpy as np
import pytest

import lmd_gis
from lmd_gis.kernels.legs import full_legs
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator import Rule, evaluate
from lmd_gis.solver.instance import FIRST, Instance, Route, make_stops, make_vehicles
from lmd_gis.solver.search import Limits, find_routes
from tests.support.days import at, content, small_day, solved


def plane(count, vehicles, orders=(), fleet=(), **more):
    points = np.random.default_rng(1).uniform(0, 10_000, (count + 1, 2))
    points[0] = 5000
    table = np.rint(np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64) * ((1 << 32) + 1)
    stops = make_stops(count, pose=np.arange(count) + 1, x=points[1:, 0], y=points[1:, 1], **dict(orders))
    ones, capacity = np.ones((count, 1), np.int64), np.full((vehicles, 1), 20)
    vans = make_vehicles(vehicles, time_rate=1, **dict(fleet))
    return Instance(
        stops, vans, full_legs(table), ones, 0 * ones, capacity, np.zeros((1, vehicles), np.uint8), 0.0 * ones, **more
    )


def cost(instance, routes):
    schedules = [evaluate(instance, route) for route in routes]
    assert sorted(order for route in routes for order in route.orders) == list(range(len(instance.orders)))
    assert not any(schedule.violations for schedule in schedules)
    return sum(schedule.cost for schedule in schedules)


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_a_seed_repeats_its_plan_and_more_iterations_improve_it(threads):
    instance = plane(300, 20)
    first, again, other, brief = (
        find_routes(instance, Limits(None, n, seed, threads))
        for n, seed in ((20_000, 1), (20_000, 1), (20_000, 2), (0, 1))
    )
    assert first == again != other
    assert cost(instance, first) < 0.99 * cost(instance, brief)


def test_the_search_prices_a_plan_as_the_evaluator_does(demo):
    instance, scores = (
        Planner().prepare(demo.replace(settings=demo.settings.replace(tidiness=0)), Progress()).instance,
        [],
    )
    routes = find_routes(
        instance, Limits(iterations=20_000), watcher=lambda snapshot: scores.append(snapshot.score.cost)
    )
    assert sum(evaluate(instance, route).objective for route in routes) == pytest.approx(scores[-1], rel=2e-3)


def test_stopping_keeps_the_best_plan_so_far():
    instance, progress = plane(100, 8), Progress()
    progress.searching = True
    routes = find_routes(
        instance, Limits(seconds=3600), None, progress, lambda found: found.iterations > 500 and progress.stop()
    )
    assert cost(instance, routes) > 0


def test_legs_from_labels_give_the_plan_of_the_full_table(demo, monkeypatch):
    expected = solved(demo)
    monkeypatch.setattr("lmd_gis.planning.planner._LARGEST_TABLE_BYTES", 0)
    assert content(solved(demo).orders) == content(expected.orders)


def test_tidiness_and_balance_each_improve_their_measure(demo):
    def summary(**settings):
        plain = demo.orders[["Name", "ServiceTime", "DeliveryQuantity_1", "geometry"]]
        project = demo.replace(
            orders=plain,
            order_specialties=None,
            breaks=None,
            routes=demo.routes.drop(columns="ZoneName").assign(Capacity_1=450),
        )
        return lmd_gis.solve(
            project.replace(settings=demo.settings.replace(**settings)), iterations=60_000, threads=1
        ).summary

    free = summary(tidiness=0)
    assert summary(tidiness=1)["overlap"] < 0.6 * free["overlap"]
    assert summary(tidiness=0, balance=1)["time_spread"] < 0.15 < free["time_spread"]


def test_stops_are_served_at_the_first_pass_and_together():
    plan = solved(small_day([at(7), at(3), at(5), at(3, 0.02), at(9)]))
    assert plan.orders["CumulDistance"].tolist() == pytest.approx([6.5, 2.5, 4.5, 2.5, 8.5], abs=0.01)
    plan = solved(small_day([at(3), at(3) | {"TimeWindowStart": "08:10"}, at(9)]))
    assert plan.orders["CumulDistance"].tolist() == pytest.approx([14.5, 14.5, 8.5], abs=0.01)


@pytest.mark.parametrize(
    ("orders", "fleet", "rule"),
    [
        ({"deadline": 10}, {}, Rule.WINDOW),
        ({"inbound": 10}, {}, Rule.INBOUND),
        ({"outbound": 10}, {}, Rule.OUTBOUND),
        ({"anchor": FIRST}, {}, Rule.ANCHOR),
        ({"rank": np.arange(21, 0, -1)}, {}, Rule.SEQUENCE),
        ({}, {"max_duration": 10}, Rule.DURATION),
        ({}, {"max_travel": 10}, Rule.TRAVEL),
        ({}, {"max_distance": 10}, Rule.DISTANCE),
        ({}, {"max_orders": 3}, Rule.ORDER_COUNT),
    ],
)
def test_the_evaluator_finds_each_broken_rule(orders, fleet, rule):
    everything = Route(0, tuple(range(21)), (0, *range(1, 22), 0))
    assert {found.rule for found in evaluate(plane(21, 1, orders, fleet), everything).violations} == {
        rule,
        Rule.CAPACITY,
    }
