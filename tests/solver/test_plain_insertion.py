import pytest

from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.solver.evaluator.schedule import evaluate
from lmd_gis.solver.plain_insertion import inserted_one_by_one
from tests.support.instances import random_instance


def test_the_demo_is_sketched_without_the_compiled_search(demo, monkeypatch):
    monkeypatch.setattr("lmd_gis.solver.search.tasks._perform", None)
    sketch = Planner().sketch(demo, Progress(), lambda: True)
    served = [row for rows, _ in sketch.routes().values() for row in rows]
    assert len(set(served)) == len(served) == len(demo.orders) - sketch.unassigned > 140


@pytest.mark.parametrize("seed", range(8))
def test_a_sketch_keeps_every_rule(seed):
    instance = random_instance(seed, 25, 4)
    schedules = inserted_one_by_one(instance, lambda: True)
    served = [order for schedule in schedules.values() for order in schedule.route.orders]
    assert len(set(served)) == len(served) > 0
    assert not any(evaluate(instance, schedule.route).violations for schedule in schedules.values())
