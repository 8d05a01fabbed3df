"""The hierarchy beside NetworkX's Dijkstra, on seeded random towns with one-ways, bans and barriers."""

from itertools import pairwise, product

import numpy as np
import pytest

from lmd_gis.kernels.legs import LONGEST, look_up
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.paths.shapes import stretches_of
from lmd_gis.planning.planner import Planner
from lmd_gis.planning.prepare.poses import find_poses
from lmd_gis.progress import Progress
from tests.support.reference_streets import Streets
from tests.support.towns import random_day


@pytest.mark.parametrize("seed", range(12))
def test_legs_and_paths_match_dijkstra(seed):
    day = random_day(seed, order_count=14, size=6)
    prepared, reference = Planner().prepare(day.project(), Progress(), threads=2), Streets(day)
    roadway, rates = prepared.located.roadway, prepared.paths[0].router.graph.rates
    own = find_poses(prepared.located).of[ORDERS]
    poses = [
        (pose, own[row, side])
        for row, order in enumerate(day.orders)
        for side, pose in enumerate(reference.poses(order))
    ]
    for (origin, first), (target, last) in product(poses, repeat=2):
        expected, (time, distance) = (
            reference.leg(origin, target),
            look_up(prepared.instance.profiles.legs, first, last),
        )
        path = prepared.paths[0].path(first, last)
        if expected is None:
            assert (time, len(path.pieces)) == (LONGEST, 0)
            continue
        assert (time / 60_000, distance / 100_000) == pytest.approx(expected, abs=2e-3)
        assert all(roadway.ends.ravel()[a ^ 1] == roadway.ends.ravel()[b] for a, b in pairwise(path.pieces))
        stretches = stretches_of(roadway, [path])
        driven = (np.abs(stretches.end - stretches.begin) * rates[stretches.piece, 2]).sum()
        assert driven + 100 * roadway.added.reshape(-1, 3)[stretches.piece, 1].sum() == pytest.approx(distance, abs=30)


@pytest.mark.parametrize("seed", range(4))
def test_labels_give_the_legs_of_the_full_table(seed):
    prepared = Planner().prepare(random_day(seed, order_count=60, size=7).project(), Progress())
    everyone, labels = np.arange(len(prepared.paths[0].poses)), prepared.paths[0].labels(Progress())
    for _ in ("found", "cached"):
        assert np.array_equal(
            look_up(labels, everyone[:, None], everyone),
            look_up(prepared.instance.profiles.legs, everyone[:, None], everyone),
        )


def test_a_moved_order_redoes_only_its_row_and_column(demo, monkeypatch):
    from lmd_gis.model.editing import set_cells
    from lmd_gis.paths.router import PoseSet

    planner, moved = Planner(), set_cells(demo, ORDERS, {(3, "Longitude"): 24.9471, (3, "Latitude"): 60.1702})
    planner.prepare(demo, Progress())
    fresh, fill, filled = Planner().prepare(moved, Progress()), PoseSet._fill, []
    monkeypatch.setattr(
        PoseSet, "_fill", lambda self, table, near, *rest: (filled.append(len(near)), fill(self, table, near, *rest))
    )
    assert np.array_equal(
        planner.prepare(moved, Progress()).instance.profiles.legs.table, fresh.instance.profiles.legs.table
    )
    # With a time to turn round, an order has two poses, on the vans' streets and on the bike's.
    assert filled == [2, 2] * 2


def test_given_routes_need_no_new_table_until_a_search_does(demo, monkeypatch):
    monkeypatch.setattr("lmd_gis.planning.prepare.measuring._QUICK_TABLE_POSES", 10)
    planner = Planner()
    quick = planner.prepare(demo, Progress(), threads=2, for_search=False).instance.profiles
    assert len(quick.legs.spots)
    assert planner.prepare(demo, Progress(), for_search=False).instance.profiles is quick
    full, everyone = planner.prepare(demo, Progress()).instance.profiles, np.arange(quick.pose_count)
    assert not len(full.legs.spots)
    for profile in range(full.size):
        assert np.array_equal(*(each.look_up(profile, everyone[:, None], everyone) for each in (quick, full)))
    assert planner.prepare(demo, Progress(), for_search=False).instance.profiles is full


def test_more_paths_than_one_buffer_holds_are_those_found_singly():
    together, singly = (Planner().prepare(random_day(3, 40, 6).project(), Progress()).paths[0] for _ in range(2))
    pairs = list(product(range(len(together.poses)), repeat=2))
    paths = together.paths(pairs)
    assert sum(len(path.pieces) for path in paths) > 3 * len(together._vertices)
    for pair, path in zip(pairs, paths, strict=True):
        alone = singly.path(*pair)
        assert (path.pieces.tolist(), *path[1:]) == (alone.pieces.tolist(), *alone[1:])
