import os
import sys
import threading
from types import SimpleNamespace

import osmium
import psutil
import pytest

import lmd_gis
from lmd_gis.cli import main
from lmd_gis.progress import Cancelled, Progress
from lmd_gis.streets.osm import download
from lmd_gis.streets.osm.download_process import answer_to
from lmd_gis.streets.osm.errors import DownloadError
from lmd_gis.streets.osm.services import WAITING, urls
from lmd_gis.streets.osm.write_pbf import elements_of, to_pbf
from tests.support.days import STREETS, at, content, small_day, solved
from tests.support.servers import overpass_of, serving

BOUNDS, THREE_PARTS = (8.0, 49.99, 8.14, 50.02), (8.0, 49.99, 8.5, 50.02)
BANS = lmd_gis.Streets.from_file(STREETS / "bans.osm")
SLOTS = b"Rate limit: 2\nSlot available after: 2026-06-01T08:02:20Z, in 140 seconds.\n"
SLOTS += b"Slot available after: 2026-06-01T08:01:14Z, in 74 seconds.\n"


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    for module in ("lmd_gis.streets.cache", "lmd_gis.streets.osm.download"):
        monkeypatch.setattr(f"{module}.cache_folder", lambda kind: tmp_path / "cache" / kind)


@pytest.fixture
def clock(monkeypatch):
    """Downloads run in this process, on a clock that only sleeping moves."""
    clock = SimpleNamespace(now=0.0)
    clock.time, clock.sleep = lambda: clock.now, lambda seconds: setattr(clock, "now", clock.now + seconds)
    for module in ("server", "nominatim"):
        monkeypatch.setattr(f"lmd_gis.streets.osm.services.{module}.time", clock)
    monkeypatch.setattr(download, "_ask_child", answer_to)
    return clock


def refusing(refusals, status=b""):
    """Gives each refusal once, with None for a proper answer, and then answers."""
    refusals, answer = list(refusals), overpass_of(BANS)
    return lambda request: (
        (200, {}, status) if "/status" in request else (refusals and refusals.pop(0)) or answer(request)
    )


def queries(seen):
    return [request for request in seen if "/interpreter" in request]


def test_a_download_says_what_it_matched_gives_the_plan_of_the_file_and_is_cached(tmp_path, capsys):
    said_first, answer = [], overpass_of(BANS)

    def listening(request):
        said_first.append(capsys.readouterr().out)
        return answer(request)

    with serving(listening) as (url, seen):
        options = ["--place", "Testville", "--overpass-url", url, "--nominatim-url", url]
        assert main(["streets", *options, "--out", str(tmp_path / "a.osm.pbf")]) == 0
        downloaded = lmd_gis.Streets.download("Testville", overpass_url=url, nominatim_url=url)
    assert len(seen) == 2
    assert "taken to be Testville, Hesse (11 × 4 km, 48 km²).\nIt could also be Testville, Ohio" in said_first[1]
    assert all("lmd-gis/" in request for request in seen)
    assert (downloaded.name, downloaded.pbf) == ("Testville, Hesse", (tmp_path / "a.osm.pbf").read_bytes())
    expected = solved(small_day([at(8.5)], streets=BANS))
    assert content(solved(small_day([at(8.5)], streets=downloaded)).routes) == content(expected.routes)
    assert expected.summary["total_distance"] > 17, "the bans force a detour"


def test_a_download_brings_all_that_planning_reads(clock):
    node_tags = [{"barrier": "gate", "locked": "yes"}, {}, {}, {"addr:housenumber": "1"}, {"addr:housenumber": "9"}]
    node_tags += [{"place": "village", "name": "Testville"}, {}, {}, {"amenity": "bench"}, {"amenity": "post_office"}]
    ways = [
        ([1, 2], {"highway": "pedestrian", "motor_vehicle:conditional": "delivery @ (06:00-10:00)"}),
        ([2, 3], {"route": "ferry", "duration": "00:25"}),
        ([4, 5], {"addr:interpolation": "odd"}),
        ([7, 8], {}),
    ]
    relations = [
        (1, {"type": "restriction", "restriction:conditional": "no_left_turn @ (07:00-09:00)"}),
        (1, {"type": "restriction:hgv", "restriction:hgv": "no_u_turn"}),
        (4, {"type": "multipolygon", "addr:housenumber": "20"}),
        (3, {"type": "associatedStreet", "name": "High Street"}),
        (4, {"type": "boundary", "admin_level": "8", "name": "Testville"}),
    ]
    elements = [{"type": "node", "id": n, "lon": 8, "lat": 50, "tags": tags} for n, tags in enumerate(node_tags, 1)]
    elements += [{"type": "way", "id": n, "nodes": nodes, "tags": tags} for n, (nodes, tags) in enumerate(ways, 1)]
    for n, (way, tags) in enumerate(relations, 1):
        elements += [{"type": "relation", "id": n, "members": [{"type": "way", "ref": way, "role": ""}], "tags": tags}]
    with serving(overpass_of(lmd_gis.Streets(to_pbf(elements), "all"))) as (url, _):
        found = lmd_gis.Streets.download(BOUNDS, overpass_url=url)
    wanted = [(e["type"], e["id"], e["tags"]) for e in elements if e["tags"] != {"amenity": "bench"}]
    assert [(e["type"], e["id"], e["tags"]) for e in elements_of(osmium.io.FileBuffer(found.pbf, "pbf"))] == wanted


@pytest.mark.parametrize(
    ("code", "headers", "status", "seconds"),
    [
        (429, {}, b"", 30),
        (429, {"Retry-After": "0"}, b"", 30),
        (429, {"Retry-After": "soon"}, b"", 30),
        (429, {"Retry-After": "240"}, SLOTS, 240),
        (429, {"Retry-After": "Mon, 01 Jun 2026 08:01:40 GMT", "Date": "Mon, 01 Jun 2026 08:00:00 GMT"}, b"", 100),
        (429, {"Retry-After": "Thu Jan  1 00:02:00 1970"}, b"", 120),
        (429, {}, SLOTS, 75),
        (429, {}, b"1 slots available now.\n" + SLOTS, 30),
        (504, {}, SLOTS, 10),
        (503, {"Retry-After": "3"}, b"", 3),
    ],
)
def test_a_busy_server_is_waited_for_as_long_as_it_asks(clock, code, headers, status, seconds):
    stages = []
    with serving(refusing([(code, headers, b"")], status)) as (url, seen):
        download.download_pbf(BOUNDS, url, Progress(lambda stage, _: stages.append(stage)))
    assert (clock.now, len(queries(seen))) == (seconds, 2)
    assert [int(stage.split()[3]) for stage in stages if "is busy" in stage] == list(range(seconds, 0, -1))


def test_the_command_says_once_that_it_waits(clock, command, tmp_path):
    with serving(refusing([(429, {"Retry-After": "45"}, b"")])) as (url, _):
        said = command("streets", "--bbox", *BOUNDS, "--overpass-url", url, "--out", tmp_path / "a.osm.pbf")
    assert said == (0, f"Trying again in 45 s, because {urls.host_of(url)} is busy\n")


def test_starting_again_does_not_cut_a_long_wait_short(clock):
    with serving(refusing([(429, {"Retry-After": "3600"}, b"")])) as (url, seen):
        for clock.now, minutes in ((0, 60), (600, 50)):
            with pytest.raises(DownloadError, match=f"another {minutes} minutes"):
                lmd_gis.Streets.download(BOUNDS, overpass_url=url)
        assert len(queries(seen)) == 1
        clock.now = 3500
        lmd_gis.Streets.download(BOUNDS, overpass_url=url)
    assert clock.now == 3600


@pytest.mark.parametrize(("mishap", "asked_again"), [("none", 1), ("cut short", 2), ("two days old", 3)])
def test_a_second_try_asks_only_for_the_parts_that_are_missing(clock, tmp_path, mishap, asked_again):
    with serving(refusing([None, None, (200, {}, {"elements": [], "remark": "timed out"})])) as (url, seen):
        with pytest.raises(DownloadError, match=r"2 of 3 parts arrived.*timed out"):
            lmd_gis.Streets.download(THREE_PARTS, overpass_url=url)
        parts = list(tmp_path.rglob("*.json.gz"))
        if mishap == "cut short":
            parts[0].write_bytes(parts[0].read_bytes()[:-5])
        for part in parts if mishap == "two days old" else ():
            os.utime(part, (0, part.stat().st_mtime - 2 * 86_400))
        streets = lmd_gis.Streets.download(THREE_PARTS, overpass_url=url)
        assert (len(seen), seen[-1]) == (3 + asked_again, seen[2])
        assert streets.pbf == lmd_gis.Streets.download(BOUNDS, overpass_url=url).pbf
    assert not list(tmp_path.rglob("*.json.gz"))


@pytest.mark.parametrize(
    ("answer", "error", "words", "requests"),
    [
        ((429, {}, b""), DownloadError, r"busy \(HTTP 429\)", 3),
        ((504, {}, b""), DownloadError, r"busy \(HTTP 504\)", 3),
        ((406, {}, b""), DownloadError, rf"blocked.*HTTP 406.*\.osm\.pbf.*{urls.OVERPASS_POLICY}$", 1),
        ((404, {}, b""), DownloadError, "HTTP 404.*Check its address", 2),
        ((200, {}, {"elements": [], "remark": "Query timed out"}), DownloadError, "partial answer.*timed out", 1),
        ((200, {}, b'{"elements": [{"ty'), DownloadError, "partial answer", 1),
        ((200, {"Content-Length": 99}, b"{"), DownloadError, "connection broke", 1),
        ((200, {}, {"elements": []}), lmd_gis.InputError, "has no streets", 1),
    ],
)
def test_a_failed_download_says_why_and_is_not_cached(clock, tmp_path, answer, error, words, requests):
    with serving(lambda request: answer) as (url, seen), pytest.raises(error, match=words):
        lmd_gis.Streets.download(BOUNDS, overpass_url=url)
    assert len(queries(seen)) == requests
    assert not (tmp_path / "cache" / "downloads").exists()
    assert not list(tmp_path.rglob("*.json.gz"))


@pytest.mark.parametrize(
    "pasted",
    [
        "URL/api",
        "URL/api/",
        "URL/api/interpreter",
        " <URL/api/interpreter/> ",
        "URL/api/status",
        "URL",
        "URL/api/interpreter?data=out;#a",
    ],
)
def test_a_server_is_found_however_its_address_is_pasted(clock, pasted):
    answer = overpass_of(BANS)
    with serving(lambda text: answer(text) if text.startswith("/api/interpreter ") else (404, {}, b"")) as (url, seen):
        lmd_gis.Streets.download(THREE_PARTS, overpass_url=pasted.replace("URL", url))
    assert len(seen) == 3 + (pasted == "URL")


def test_addresses_are_tidied_or_refused():
    assert urls.overpass_url("overpass-api.de/api/interpreter") == urls.overpass_url(" ") == urls.OVERPASS_URL
    assert urls.nominatim_url(f"{urls.NOMINATIM_URL}/ui/search.html?q=Aachen") == urls.NOMINATIM_URL
    keyed = urls.overpass_url("https://me:secret@streets.example/v1/interpreter?key=7")
    assert (urls.page_url(keyed, "status")[-16:], urls.host_of(keyed)) == ("/v1/status?key=7", "streets.example")
    for pasted in ("ftp://streets.example", "my server", "https://", "http://streets.example:port"):
        with pytest.raises(lmd_gis.InputError, match="no address of a server"):
            urls.overpass_url(pasted)
    with pytest.raises(lmd_gis.InputError, match="web page"):
        urls.overpass_url("https://overpass-turbo.eu/")


@pytest.mark.parametrize(
    ("answer", "error", "words"),
    [
        ([], lmd_gis.InputError, "No place named"),
        (b"<html>", DownloadError, "no list of places"),
        ([{"display_name": "Texas", "boundingbox": [26, 36, -106, -93]}], lmd_gis.InputError, "area of Texas is 1,"),
    ],
)
def test_a_place_that_cannot_be_had(clock, answer, error, words):
    with serving(lambda request: (200, {}, answer)) as (url, seen), pytest.raises(error, match=words):
        lmd_gis.Streets.download("Somewhere", overpass_url=url, nominatim_url=url)
    assert not queries(seen)


def test_a_server_that_is_gone(clock):
    with serving(refusing([])) as (url, _):
        pass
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
            download.download_pbf(BOUNDS, url, progress)
        released.set()


def test_a_download_can_be_cancelled_while_it_waits_and_keeps_its_parts(tmp_path):
    progress = Progress(lambda stage, _: stage.startswith(WAITING) and progress.cancel())
    with serving(refusing([None, (429, {"Retry-After": "600"}, b"")])) as (url, seen), pytest.raises(Cancelled):
        download.download_pbf(THREE_PARTS, url, progress)
    assert (len(queries(seen)), len(list(tmp_path.rglob("*.json.gz")))) == (2, 1)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals.")
def test_a_download_whose_process_dies_says_how(tmp_path, command):
    def stop_the_child(request):
        (child,) = (p for p in psutil.Process().children() if "download_process" in " ".join(p.cmdline()))
        child.terminate()
        return 200, {}, b""

    with serving(stop_the_child) as (url, _):
        code, said = command("streets", "--bbox", *BOUNDS, "--overpass-url", url, "--out", tmp_path / "a.osm.pbf")
    assert code == 1
    assert "The download did not finish. Its process was stopped from outside (SIGTERM)." in " ".join(said.split())
