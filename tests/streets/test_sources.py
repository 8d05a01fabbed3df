import networkx as nx
import osmnx
import pytest
import shapely

import lmd_gis
from lmd_gis.folders import bundled
from lmd_gis.progress import Progress
from lmd_gis.streets.source import roads_of
from tests.support.days import STREETS, at, small_day, solved


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("lmd_gis.streets.cache.cache_folder", lambda kind: tmp_path / "cache" / kind)


@pytest.mark.parametrize("form", ["raw", "simplified", "projected", "undirected", "graphml"])
def test_a_graph_gives_the_plan_of_the_file(tmp_path, form):
    graph = osmnx.graph_from_xml(STREETS / "oneway.osm", simplify=form != "raw")
    graph = osmnx.project_graph(graph) if form in ("projected", "graphml") else graph
    graph = osmnx.convert.to_undirected(graph) if form == "undirected" else graph
    if form == "graphml":
        osmnx.save_graphml(graph, tmp_path / "a.graphml")
    streets = (
        lmd_gis.Streets.from_file(tmp_path / "a.graphml") if form == "graphml" else lmd_gis.Streets.from_graph(graph)
    )
    plan = solved(small_day([at(3, 1.02), at(6)], streets=streets))
    assert plan.summary["total_time"] == pytest.approx(13, abs=0.01)
    assert plan.orders[["SourceOID", "PosAlong"]].iloc[1].tolist() == pytest.approx([1, 0.6], abs=1e-4)


def test_a_plain_graph_needs_only_positions():
    graph = nx.Graph([("west", "east")])
    with pytest.raises(lmd_gis.InputError, match="x and y"):
        lmd_gis.Streets.from_graph(graph)
    nx.set_node_attributes(graph, {"west": {"x": 8, "y": 50}, "east": {"x": 8.1, "y": 50}})
    assert solved(small_day([at(2)], streets=lmd_gis.Streets.from_graph(graph))).summary[
        "total_distance"
    ] == pytest.approx(3, abs=0.01)


def test_the_graph_carries_the_barriers():
    slow = shapely.box(at(5)["Longitude"], 49.999, at(6)["Longitude"], 50.001).wkt
    barriers = {"point_barriers": [at(3)], "polygon_barriers": [{"BarrierType": 1, "ScaledTimeFactor": 3, "WKT": slow}]}
    graph = lmd_gis.to_graph(small_day([at(2)], streets="block.osm", **barriers))
    west, east = (next(n for n, x in graph.nodes(data="x") if abs(x - at(km)["Longitude"]) < 1e-5) for km in (0, 10))
    assert nx.shortest_path_length(graph, west, east, "length") == pytest.approx(12_000, abs=2)
    assert nx.shortest_path_length(graph, west, east, "travel_time") == pytest.approx(14 * 60, abs=0.2)
    assert len(osmnx.graph_to_gdfs(graph, nodes=False)) == graph.number_of_edges()


def test_a_large_file_is_cut_to_the_orders(monkeypatch):
    path = bundled("data", "demo", "Helsinki.osm.pbf")
    whole, part = (
        roads_of(lmd_gis.Streets.from_file(path, b), Progress()) for b in (None, (24.935, 60.164, 24.944, 60.169))
    )
    assert 100 < len(part.way_ids) < len(whole.way_ids) / 2
    assert 0 < len(part.restrictions) < len(whole.restrictions)
    assert part.node_tags
    project = lmd_gis.load(path.parent)
    expected = solved(project)
    monkeypatch.setattr("lmd_gis.planning.prepare.stages.CUT_ABOVE_BYTES", 0)
    cut = solved(project)
    assert cut.project.streets.pbf != expected.project.streets.pbf
    assert cut.summary["total_cost"] == expected.summary["total_cost"]


def test_the_network_is_cached_and_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch):
    expected = solved(small_day([at(2)])).summary["total_cost"]
    (cached,) = (tmp_path / "cache" / "networks").iterdir()
    whole = cached.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr("lmd_gis.streets.network.build.build_network", lambda *_: pytest.fail("It was built again."))
        assert solved(small_day([at(2)])).summary["total_cost"] == expected
    cached.write_bytes(whole[:400] + b"\xff" * 64 + whole[464:])
    assert solved(small_day([at(2)])).summary["total_cost"] == expected
    assert solved(small_day([at(2)], settings={"maxspeed_factor": 0.5})).summary["total_cost"] == pytest.approx(
        2 * expected, abs=0.01
    )
