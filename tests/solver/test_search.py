from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import lmd_gis
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.schedule import evaluate
from lmd_gis.solver.instance import VEHICLE, make_depot_hours
from lmd_gis.solver.profiles import stack_profiles
from lmd_gis.solver.search.budget import Budget, Limits
from lmd_gis.solver.search.cooling import Cooling
from lmd_gis.solver.search.outer_loop import find_routes
from lmd_gis.solver.search.setup import new_search
from tests.support.days import at, content, small_day, solved
from tests.support.instances import plane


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


def test_a_stopped_search_cools_its_plan():
    instance, progress, hot = plane(400, 40), Progress(), []
    progress.searching = True

    def stop_while_hot(found):
        if found.iterations > 40_000:
            hot.append(found.score.cost)
            progress.stop()

    routes = find_routes(instance, Limits(iterations=10**7), None, progress, stop_while_hot)
    assert cost(instance, routes) < 0.995 * hot[0]


@pytest.mark.parametrize(
    ("limits", "orders", "ends"),
    [
        (Limits(17), 1000, [1]),
        (Limits(60), 1000, [0.2, 1]),
        (Limits(120), 10_000, [0.04, 0.2, 1]),
        (Limits(120), 30_000, [0.2, 1]),
        (Limits(120, iterations=10**9), 1000, [1]),
    ],
)
def test_only_a_long_search_against_the_clock_has_earlier_rounds(limits, orders, ends):
    assert Budget(limits, orders).round_ends() == pytest.approx(ends)


def test_a_later_round_heats_the_plan_again_and_never_shows_a_worse_one(monkeypatch):
    instance, scores, heat, adjust = plane(200, 20), [], [], Cooling.adjust
    monkeypatch.setattr(Budget, "round_ends", lambda _: [0.5, 1.0])
    monkeypatch.setattr(Cooling, "adjust", lambda *given: (adjust(*given), heat.append(given[1]["temperature"][0])))
    routes = find_routes(instance, Limits(iterations=20_000), watcher=lambda found: scores.append(found.score.cost))
    assert sum(later > 10 * earlier for earlier, later in pairwise(heat)) == 1
    assert all(later <= earlier * (1 + 1e-9) for earlier, later in pairwise(scores))
    assert cost(instance, routes) <= scores[-1] * (1 + 1e-6)


def test_legs_from_labels_give_the_plan_of_the_full_table(demo, monkeypatch):
    expected = solved(demo)
    monkeypatch.setattr("lmd_gis.planning.prepare.measuring._LARGEST_TABLE_BYTES", 0)
    assert content(solved(demo).orders) == content(expected.orders)


def test_tidiness_and_balance_each_improve_their_measure(demo):
    def summary(**settings):
        plain = demo.orders[["Name", "ServiceTime", "DeliveryQuantity_1", "geometry"]]
        project = demo.replace(
            orders=plain,
            order_specialties=None,
            breaks=None,
            order_pairs=None,
            route_renewals=None,
            routes=demo.routes[:5].drop(columns="ZoneName").assign(Capacity_1=450),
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


def test_labels_of_several_profiles_give_each_its_own_legs(demo):
    def legs(**settings):
        paths = Planner().prepare(demo.replace(settings=demo.settings.replace(**settings)), Progress()).paths[0]
        return paths.full_table(1, Progress()), paths.labels(Progress())

    tables, labels = zip(legs(), legs(impedance="distance"), strict=True)
    poses = np.arange(len(tables[0].table))
    for profile, own in enumerate(tables):
        for stacked in (stack_profiles(tables), stack_profiles(labels)):
            times, distances = stacked.look_up(profile, poses[:, None], poses)
            assert np.array_equal(times << 32 | distances, own.table)
    assert not np.array_equal(tables[0].table, tables[1].table)


@pytest.mark.parametrize("field", [name for name in VEHICLE.names if not name.endswith(("_break", "_renewal"))])
def test_any_field_tells_two_kinds_of_vehicle_apart(field):
    instance = plane(2, 3, fleet=dict.fromkeys(("max_orders", "max_travel", "max_distance", "max_duration"), 9))
    instance = replace(instance, depot_hours=make_depot_hours([[(0, 99)]]))
    instance.vehicles["overtime_after"] = 9
    instance.vehicles[field][1] += 1
    assert new_search(instance, np.zeros((2, 0), np.uint32)).problem.kinds.tolist() == [0, 1, 0]
