import csv

import geopandas as gpd
import pypdf
import pytest

from lmd_gis.drawing.sheets.driver_sheets import SheetOptions, write_sheets
from lmd_gis.formats.writers.exports import export_plan
from tests.support.days import at, fleet_day, small_day, solved


@pytest.fixture(scope="module")
def plan():
    return solved(fleet_day())


def sheet_text(plan, folder):
    (name,) = write_sheets(plan, folder, None, SheetOptions())
    return " ".join(" ".join(page.extract_text() for page in pypdf.PdfReader(folder / name).pages).split())


def test_a_sheet_has_the_reload_and_a_loading_list_for_each_trip(plan, tmp_path, qapp):
    head, first, second = sheet_text(plan, tmp_path).split("Loading list for trip ")
    in_turn = ["2 trips", "Cargo bike", "2 B", "Reload at Depot for trip 2, leave 09:00 Wait until 08:50", "3 C"]
    in_turn += ["09:00–09:30", "Collect for E (stop 5)", "Bring what you collected at D (stop 4)", "End at Depot"]
    assert sorted(in_turn, key=head.index) == in_turn
    assert "2 B 1 1 A 1 2 orders 2" in first
    assert second.startswith("2 (Depot, 08:50)")
    assert "Load 3 C 2 1 order 2" in second


def test_a_route_that_first_drives_to_the_goods_loads_nothing_at_its_start(tmp_path, qapp):
    day = small_day(
        [at(2) | {"DeliveryQuantity_1": 1, "InboundArriveTime": "09:00"}],
        route_renewals=[{"RouteName": "Van1", "DepotName": "Depot"}],
    )
    text = sheet_text(solved(day), tmp_path)
    assert text.count("Loading list") == 1
    assert "Start at Depot, and stay there" in text
    assert "Loading list for trip 2 (Depot, 09:00)" in text


def test_a_track_has_the_reload_as_a_stop_and_names_partners(plan, tmp_path):
    export_plan(plan, "gpx", tmp_path)
    marks = gpd.read_file(tmp_path / "Van1.gpx", layer="waypoints")
    assert marks["name"].tolist() == ["Depot", "1. A", "2. B", "Reload at Depot", "3. C", "4. D", "5. E", "Depot"]
    assert "Collect for E (stop 5)" in marks["desc"][5]


def test_links_go_by_the_routes_own_mode_and_end_at_a_reload(plan, tmp_path):
    export_plan(plan, "links", tmp_path)
    with (tmp_path / "NavigationLinks.csv").open(encoding="utf-8-sig") as stream:
        links = list(csv.DictReader(stream))
    assert [link["Stops"] for link in links] == ["Stops 1 to reload", "Stops 3 to depot"]
    assert all("travelmode=bicycling" in link["Link"] for link in links)
