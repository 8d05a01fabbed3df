"""However large a factor or a charge, a leg is its true size or there is no way."""

from itertools import product

import numpy as np
import pytest
import shapely

import lmd_gis
from lmd_gis.kernels.legs import CACHE_WIDTH, LONGEST, NO_HEADING, PLACE, Legs, look_up
from lmd_gis.paths.router import POSE, PoseSet, Router
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.streets.network.turn_graph import build_turn_graph
from tests.support.days import at, small_day, solved

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BLOCKS = 40
EVERYWHERE = shapely.box(7, 49, 9, 51).wkt


def long_street():
    """Blocks of 1 km and 1 minute, each a way of its own."""
    places = [at(km, 0) for km in range(BLOCKS + 1)]
    nodes = (f'<node id="{n}" lon="{p["Longitude"]:.7f}" lat="{p["Latitude"]}"/>' for n, p in enumerate(places, 1))
    tags = '<tag k="highway" v="primary"/><tag k="maxspeed" v="60"/>'
    ways = (f'<way id="{n}"><nd ref="{n}"/><nd ref="{n + 1}"/>{tags}</way>' for n in range(1, BLOCKS + 1))
    return lmd_gis.Streets(f'<osm version="0.6">{"".join(nodes)}{"".join(ways)}</osm>'.encode(), "a long street")


def scaled(*factors, **more):
    return {"polygon_barriers": [{"BarrierType": 1, "WKT": EVERYWHERE} | row for row in (*factors, more)]}


def charged(**charges):
    return {"point_barriers": [at(km + 0.9, 0) | {"BarrierType": 2} | charges for km in range(BLOCKS)]}


# A day's changes, then the minutes and kilometres that each whole block takes.
CASES = {
    **{f"distance times {f:g}": (scaled(ScaledDistanceFactor=f), 1, f) for f in (2e3, 2.6e3, 3e3, 1e14)},
    **{f"time times {f:g}": (scaled(ScaledTimeFactor=f), f, 1) for f in (4e3, 5e3, 1e14)},
    "both": (scaled(ScaledTimeFactor=4e3, ScaledDistanceFactor=2e3), 4e3, 2e3),
    "overlapping": (scaled(*[{"ScaledTimeFactor": 1e14}] * 25), 1e308, 1),
    "cost": (scaled(*[{"ScaledCostFactor": 1e14}] * 25), 1, 1),
    **{f"{t:g} minutes added": (charged(Additional_Time=t), 1 + t, 1) for t in (4e3, 1e14)},
    **{f"{d:g} km added": (charged(Additional_Distance=d), 1, 1 + d) for d in (2e3, 1e14)},
    "cost added": (charged(AdditionalCost=1e14, CurbApproach=1), 1, 1),
    **{f"speed times {s:g}": ({"settings": {"maxspeed_factor": s}}, 1 / s, 1) for s in (2.5e-4, 1e-7, 1e-308)},
}


@pytest.mark.parametrize("impedance", ["time", "distance"])
@pytest.mark.parametrize("case", CASES)
def test_a_leg_is_true_or_there_is_no_way(case, impedance):
    changes, minutes, kilometres = CASES[case]
    changes = changes | {"settings": changes.get("settings", {}) | {"impedance": impedance}}
    project = small_day([at(1.5)], streets=long_street(), **changes)
    located = Planner().locate(project)
    assert not [problem for problem in located.problems if "Barriers" in problem.table and problem.is_error]
    roadway = located.roadway
    middles = [(roadway.piece_starts[block], 500.0, 0, 0, 0) for block in range(BLOCKS)]
    poses = PoseSet(Router(build_turn_graph(roadway, project.settings, False)), np.array(middles, POSE))
    is_closed = minutes * 60_000 >= 2**28 or kilometres * 100_000 >= 2**28
    for legs in (poses.full_table(1, Progress()), poses.labels(Progress())):
        for first, blocks in product((0, 3), range(1, BLOCKS - 3)):
            true = (blocks * minutes * 60_000, blocks * kilometres * 100_000)
            has_way = not is_closed and max(true) <= LONGEST
            assert look_up(legs, first, first + blocks) == pytest.approx(true if has_way else (LONGEST,) * 2, rel=1e-4)
            assert bool(len(poses.path(first, first + blocks).pieces)) == has_way


def test_an_order_inside_an_endless_stretch_is_not_reached_cheaply():
    area = shapely.box(at(2)["Longitude"], 49.99, at(4)["Longitude"], 50.01).wkt
    barrier = {"BarrierType": 1, "ScaledDistanceFactor": 1e9, "WKT": area}
    plan = solved(small_day([at(1), at(3)], polygon_barriers=[barrier], settings={"auto_relocate": False}))
    assert plan.orders["RouteName"].notna().tolist() == [True, False]


def test_the_cache_of_labels_does_not_mistake_a_far_pose_for_a_near_one():
    """Their keys differ only in bits for which a cached word has no room."""
    far = 256 * CACHE_WIDTH
    spots = np.zeros((far + 1, 2, 3), np.int64)
    spots[:, :, PLACE] = NO_HEADING
    # Pose 0 leaves by hub 0, and only poses 0 and `far` are entered from it.
    starts = np.array([0, 1, *[2] * (2 * far), 3])
    legs = Legs(np.zeros((1, CACHE_WIDTH), np.int64), spots, starts, np.array([[0, 0, 0], [0, 9, 900], [0, 1, 100]]))
    assert look_up(legs, 0, np.array([far, 0, far]))[1].tolist() == [100, 900, 100]
