"""Shifts may run over while a vehicle is saved, but never in the plan. `.ci/run` repeats this in the checked mode."""

from dataclasses import replace

import numpy as np
import pytest

from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.schedule import evaluate
from lmd_gis.solver.search import long_shifts
from lmd_gis.solver.search.budget import Limits
from lmd_gis.solver.search.outer_loop import find_routes
from tests.support.instances import plane, random_instance


def day(shift, fixed_cost=50_000):
    instance = plane(80, 6, orders={"service": 3000}, fleet={"max_duration": shift, "fixed_cost": fixed_cost})
    return replace(instance, capacity=instance.capacity * 9)


def keeps_the_rules(instance, routes):
    return not any(evaluate(instance, route).violations for route in routes)


def served(routes):
    return sum(len(route.orders) for route in routes)


@pytest.fixture
def allowed(monkeypatch):
    """For each attempt to save a vehicle, whether shifts could run over."""
    answers, usual = [], long_shifts.LongShifts.allow_instead_of
    monkeypatch.setattr(
        long_shifts.LongShifts, "allow_instead_of", lambda *given: answers.append(usual(*given)) or answers[-1]
    )
    return answers


def test_a_vehicle_is_saved_that_firm_limits_keep(monkeypatch):
    instance = day(108_000)
    relaxed = [len(find_routes(instance, Limits(None, 3000, seed))) for seed in range(6)]
    monkeypatch.setattr(long_shifts, "_LAST_BEGINNING", 0)
    assert sum(relaxed) < sum(len(find_routes(instance, Limits(None, 3000, seed))) for seed in range(6))


def test_a_vehicle_that_is_missed_after_all_comes_back(monkeypatch, allowed):
    monkeypatch.setattr(long_shifts, "_LEFT_WHEN_COOL", 0.3)
    instance = day(100_000)
    routes = find_routes(instance, Limits(iterations=3000))
    assert any(allowed)
    assert (len(routes), served(routes), keeps_the_rules(instance, routes)) == (4, 80, True)


def test_stopping_while_shifts_run_over_gives_a_whole_legal_plan(monkeypatch):
    monkeypatch.setattr(long_shifts, "_LEFT_WHEN_COOL", 0.3)
    instance, progress = day(100_000), Progress()
    progress.searching = True

    def stop_when_too_long(found):
        if not keeps_the_rules(instance, found.routes()):
            progress.stop()

    routes = find_routes(instance, Limits(iterations=3000), None, progress, stop_when_too_long)
    assert (progress.stopped, served(routes), keeps_the_rules(instance, routes)) == (True, 80, True)


def test_a_cheap_vehicle_is_not_worth_it(allowed):
    find_routes(day(110_000, fixed_cost=100), Limits(iterations=1000))
    assert allowed and not any(allowed)


def test_every_other_rule_holds_throughout(monkeypatch, allowed):
    monkeypatch.setattr(long_shifts, "_LEFT_WHEN_COOL", 0)
    for seed in range(12):
        instance = random_instance(seed, 40, 5)
        instance.vehicles["fixed_cost"], instance.vehicles["overtime_after"] = 300, np.inf
        assert keeps_the_rules(instance, find_routes(instance, Limits(None, 600, seed)))
    assert any(allowed)
