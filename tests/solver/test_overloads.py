"""Trips may carry too much for a while, but never in the plan. `.ci/run` repeats this in the checked mode."""

from dataclasses import replace

import pytest

from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.schedule import evaluate
from lmd_gis.solver.instance import RENEWAL, filled
from lmd_gis.solver.search import overloads
from lmd_gis.solver.search.budget import Limits
from lmd_gis.solver.search.outer_loop import find_routes
from tests.support.instances import plane, random_instance


def vans_and_a_bike(**fleet):
    """Two vans carry 20 each, and the bike 5 a trip."""
    instance = plane(60, 3, fleet={"end_renewal": [0, 0, 1]} | fleet, renewals=filled(RENEWAL, 1))
    return replace(instance, capacity=instance.capacity // [[1], [1], [4]])


def outcome(instance, routes):
    return sum(len(route.orders) for route in routes), any(evaluate(instance, route).violations for route in routes)


@pytest.fixture
def overloaded(monkeypatch):
    """After each epoch, by how much."""
    amounts, usual = [], overloads.Overloads.adjust
    monkeypatch.setattr(overloads, "_LEAST_EFFORT", 0)
    monkeypatch.setattr(
        overloads.Overloads, "adjust", lambda own, last, *at: amounts.append(last.overload) or usual(own, last, *at)
    )
    return amounts


@pytest.mark.parametrize("threads", [1, 2])
def test_the_overload_is_gone_in_the_end(overloaded, threads):
    instance = vans_and_a_bike()
    assert outcome(instance, find_routes(instance, Limits(iterations=4000, threads=threads))) == (60, False)
    assert max(overloaded) > 0 == overloaded[-1]


@pytest.mark.usefixtures("overloaded")
def test_stopping_while_trips_are_overloaded_gives_a_whole_legal_plan():
    instance, progress = vans_and_a_bike(), Progress()
    progress.searching = True

    def stop_when_overloaded(found):
        if outcome(instance, found.routes())[1]:
            progress.stop()

    routes = find_routes(instance, Limits(iterations=4000), None, progress, stop_when_overloaded)
    assert (progress.stopped, *outcome(instance, routes)) == (True, 60, False)


def test_a_day_that_cannot_serve_all_keeps_its_capacities_firm(overloaded):
    instance = vans_and_a_bike(max_orders=[60, 60, 10])
    assert outcome(instance, find_routes(instance, Limits(iterations=2000))) == (50, False)
    assert not any(overloaded)


def test_every_other_rule_holds_throughout(monkeypatch, overloaded):
    usual = overloads.Overloads.adjust
    # These days seldom serve every order.
    monkeypatch.setattr(
        overloads.Overloads,
        "adjust",
        lambda own, last, *at: usual(own, last._replace(score=last.score._replace(missing=())), *at),
    )
    for seed in range(16):
        instance = random_instance(seed, 40, 5)
        assert not outcome(instance, find_routes(instance, Limits(None, 600, seed)))[1]
    assert any(overloaded)
