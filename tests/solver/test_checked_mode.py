"""The checks can fail. `.ci/run` runs this file, and the random days, with LMD_GIS_CHECKED=1."""

from dataclasses import replace

import pytest

from lmd_gis.kernels.compiling import CHECKED
from lmd_gis.solver.instance import make_windows
from lmd_gis.solver.search.checks.against_evaluator import check_plan
from lmd_gis.solver.search.neighbours import find_neighbours
from lmd_gis.solver.search.packed_plans import pack_sequences
from lmd_gis.solver.search.setup import new_search
from lmd_gis.solver.search.tasks import BUILD, perform
from tests.support.instances import plane

in_checked_mode = pytest.mark.skipif(not CHECKED, reason="needs LMD_GIS_CHECKED=1")


@pytest.fixture
def instance():
    return plane(30, 2, windows=make_windows((30, 1), deadline=1e6))


@pytest.fixture
def search(instance):
    return new_search(instance, find_neighbours(instance)[0])


def build(search):
    return perform(search, pack_sequences(search, {}), BUILD)


@in_checked_mode
def test_an_index_out_of_bounds_is_noticed(search):
    search.problem.neighbours[3, 0] = 1000
    with pytest.raises(IndexError):
        build(search)


@in_checked_mode
def test_a_sum_that_went_wrong_is_noticed(search):
    search.problem.nodes["size"][3] = 2
    with pytest.raises(AssertionError, match="room is wrong"):
        build(search)


@in_checked_mode
def test_a_wrong_prediction_is_noticed(search):
    # Only insertion reads this, and takes it for a drive from the end depot onward.
    search.routes.timings["run_after"][31] = 500
    with pytest.raises(AssertionError, match="did not cost what was predicted"):
        build(search)


def test_the_evaluator_notices_another_cost_or_a_broken_rule(instance, search):
    build(search)
    check_plan(instance, search)
    with pytest.raises(AssertionError, match="The search prices"):
        check_plan(replace(instance, zone_cost=instance.zone_cost + 0.01), search)
    with pytest.raises(AssertionError, match="breaks a rule"):
        check_plan(replace(instance, capacity=instance.capacity // 2), search)
