import threading

import networkx as nx
import osmnx
import pytest
import shapely

import lmd_gis
from lmd_gis.folders import bundled
from lmd_gis.progress import Cancelled, Progress
from lmd_gis.streets.download import DownloadError, Request, download_pbf
from lmd_gis.streets.source import roads_of
from tests.support.days import STREETS, at, content, small_day, solved
from tests.support.servers import overpass_of, serving

BOUNDS = (8.0, 49.99, 8.14, 50.02)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("lmd_gis.streets.cache.cache_folder", lambda kind: tmp_path / "cache" / kind)


def test_a_download_gives_the_plan_of_the_file_and_is_cached(tmp_path, command):
    streets = lmd_gis.Streets.from_file(STREETS / "bans.osm")
    with serving(overpass_of(streets)) as (url, seen):
        options = ["--place", "Testville", "--overpass-url", url, "--nominatim-url", url]
        assert command("streets", *options, "--out", tmp_path / "a.osm.pbf") == (0, "")
        count = len(seen)
        downloaded = lmd_gis.Streets.download("Testville", overpass_url=url, nominatim_url=url)
        assert len(seen) == count
    assert all("lmd-gis/" in request for request in seen)
    assert downloaded.pbf == (tmp_path / "a.osm.pbf").read_bytes()
    expected = solved(small_day([at(8.5)], streets=streets))
    assert content(solved(small_day([at(8.5)], streets=downloaded)).routes) == content(expected.routes)
    assert expected.summary["total_distance"] > 17, "the bans force a detour"


@pytest.mark.parametrize(
    ("answer", "error", "words", "requests"),
    [
        ((429, {"Retry-After": "0"}, b""), DownloadError, r"busy \(HTTP 429\)", 3),
        ((504, {"Retry-After": "0"}, b""), DownloadError, r"busy \(HTTP 504\)", 3),
        (
            (200, {}, {"elements": [], "remark": "runtime error: Query timed out"}),
            DownloadError,
            "partial answer.*timed out",
            1,
        ),
        ((200, {}, b'{"elements": [{"ty'), DownloadError, "partial answer", 1),
        ((200, {}, {"elements": []}), lmd_gis.InputError, "has no streets", 1),
    ],
)
def test_a_failed_download_says_why_and_is_not_cached(tmp_path, answer, error, words, requests):
    with serving(lambda request: answer) as (url, seen), pytest.raises(error, match=words):
        lmd_gis.Streets.download(BOUNDS, overpass_url=url)
    assert len(seen) == requests
    assert not (tmp_path / "cache" / "downloads").exists()


def test_an_unknown_place_and_a_server_that_is_gone():
    with serving(lambda request: (200, {}, [])) as (url, _), pytest.raises(lmd_gis.InputError, match="No place named"):
        lmd_gis.Streets.download("Nowhere", overpass_url=url, nominatim_url=url)
    with pytest.raises(DownloadError, match="out of reach"):
        lmd_gis.Streets.download(BOUNDS, overpass_url=url)


def test_a_download_can_be_cancelled_while_the_server_is_silent():
    progress, released = Progress(), threading.Event()

    def hang(request):
        progress.cancel()
        released.wait(60)
        return 200, {}, b""

    with serving(hang) as (url, _):
        with pytest.raises(Cancelled):
            download_pbf(Request(BOUNDS, url), progress)
        released.set()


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
    monkeypatch.setattr("lmd_gis.planning.stages.CUT_ABOVE_BYTES", 0)
    cut = solved(project)
    assert cut.project.streets.pbf != expected.project.streets.pbf
    assert cut.summary["total_cost"] == expected.summary["total_cost"]


def test_the_network_is_cached_and_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch):
    expected = solved(small_day([at(2)])).summary["total_cost"]
    (cached,) = (tmp_path / "cache" / "networks").iterdir()
    whole = cached.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr("lmd_gis.streets.building.build_network", lambda *_: pytest.fail("It was built again."))
        assert solved(small_day([at(2)])).summary["total_cost"] == expected
    cached.write_bytes(whole[:400] + b"\xff" * 64 + whole[464:])
    assert solved(small_day([at(2)])).summary["total_cost"] == expected
    assert solved(small_day([at(2)], settings={"maxspeed_factor": 0.5})).summary["total_cost"] == pytest.approx(
        2 * expected, abs=0.01
    )
