import networkx as nx
import pytest

import lmd_gis
from lmd_gis.progress import Progress
from lmd_gis.streets.source import roads_of
from tests.support.days import at, small_day, solved
from tests.support.streets import shortcut, streets_of


def leg_to(order, streets, **settings):
    """Kilometres and minutes from the depot."""
    row = solved(small_day([order], streets=streets, settings=settings)).orders.iloc[0]
    return pytest.approx((row["FromPrevDistance"], row["FromPrevTravelTime"]), abs=0.02)


@pytest.mark.parametrize("impedance", ["time", "distance"])
@pytest.mark.parametrize("tags", [{"access": "private"}, {"locked": "yes"}])
def test_a_private_gate_is_no_shortcut_but_serves_what_lies_behind_it(tags, impedance):
    gate = {"barrier": "gate"} | tags
    assert leg_to(at(2.5), shortcut(gate=gate, detour=8), impedance=impedance) == (18, 18)
    drive = streets_of(({}, (0, 0), (1, 0), (3, 0)), node_tags={(1, 0): gate})
    assert leg_to(at(2.5), drive, impedance=impedance) == (2, 2)


def test_a_limit_on_a_bare_node_is_read():
    assert leg_to(at(2.5), shortcut(gate={"maxheight:physical": "2.2"})) == (4, 4)


def test_a_weight_binds_only_its_own_direction():
    plan = solved(small_day([at(2.5)], streets=shortcut({"motor_vehicle:backward": "destination"})))
    assert (plan.orders["FromPrevDistance"][0], plan.summary["total_distance"]) == pytest.approx((2, 6), abs=0.01)


@pytest.mark.parametrize(("mode", "minutes"), [("van", 26), ("bike", 29)])
def test_a_ferry_takes_its_duration_over_all_its_edges(mode, minutes):
    streets = streets_of(
        ({}, (0, 0), (1, 0)),
        ({"route": "ferry", "duration": "PT25M"}, (1, 0), (1.2, 0), (2, 0)),
        ({}, (1.2, 0), (1.2, 1)),
        ({}, (2, 0), (3, 0)),
    )
    assert leg_to(at(2.5), streets, travel_mode=mode) == (2, minutes)


def test_tags_for_one_direction_survive_a_graph():
    graph = lmd_gis.to_graph(small_day([at(2.5)], streets=shortcut({"motor_vehicle:forward": "no"})))
    plan = solved(small_day([at(2.5)], streets=lmd_gis.Streets.from_graph(graph)))
    assert (plan.orders["FromPrevDistance"][0], plan.summary["total_distance"]) == pytest.approx((4, 6), abs=0.01)


def test_a_merged_edge_keeps_the_strictest_of_its_tags():
    graph = nx.Graph()
    graph.add_nodes_from([(1, {"x": 8, "y": 50}), (2, {"x": 8.1, "y": 50})])
    graph.add_edge(1, 2, access=["destination", "no"], maxheight=["4", "below_default"], tunnel=["no", "yes"])
    (tags,) = roads_of(lmd_gis.Streets.from_graph(graph), Progress()).way_tags
    assert (tags["access"], tags["maxheight"], tags["tunnel"]) == ("no", "4;below_default", "yes")
