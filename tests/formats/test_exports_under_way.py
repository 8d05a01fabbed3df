"""Every format on a day that is under way."""

from datetime import time

import geopandas as gpd
import pandas as pd
import pytest

import lmd_gis
from lmd_gis.drawing.route_wording import RouteWording
from lmd_gis.formats import DRIVER_FORMATS, TABLE_FORMATS
from lmd_gis.formats.writers.handover import itineraries
from tests.formats.test_customer_times import sheets_of
from tests.formats.test_phone_pages import Page
from tests.formats.test_sheets import holds_in_turn, printed
from tests.support.days import at, small_day, solved


def done(clock, trip=1, outcome=1):
    return {"RouteName": "Van1", "Outcome": outcome, "ActualDepartTime": clock, "Trip": trip}


@pytest.fixture(scope="module")
def plan():
    """Van1 has reloaded, failed at B, and cannot reach E in time. The others have nothing left, or never had."""
    on_board = {"RouteName": "Van1", "Trip": 2}
    orders = [
        at(2) | done("08:10"),
        at(3) | done("09:00", 2, outcome=2),
        at(4) | on_board | {"CarriedOver": 2, "TimeWindowEnd": "09:30", "ServiceTime": 30},
        at(6) | on_board,
        at(7) | on_board | {"TimeWindowEnd": "08:30", "MaxViolationTime": 0},
        at(5) | done("08:20") | {"RouteName": "Van2"},
        at(5) | done("08:20") | {"RouteName": "Van3"},
    ]
    out, full = {"ActualStartTime": "08:00"}, {"Capacity_1": 1}
    routes = [out, out | full, out | {"ActualEndTime": "08:40"}, out | full, out | full | {"EndDepotName": None}]
    rest = {"RouteName": "Van1", "ServiceTime": 5, "TimeWindowStart": "08:00", "TimeWindowEnd": "08:30"}
    return solved(
        small_day(
            [order | {"DeliveryQuantity_1": 1} for order in orders],
            routes,
            settings={"now": "09:12"},
            route_renewals=[{"RouteName": "Van1", "DepotName": "Depot"}],
            breaks=[rest | {"ActualDepartTime": "08:20"}],
        )
    )


@pytest.mark.parametrize("kind", [*DRIVER_FORMATS, *TABLE_FORMATS])
def test_every_format_is_written(plan, tmp_path, kind):
    files = lmd_gis.export(plan, tmp_path, kind, directions=True)
    assert files and all(file.stat().st_size for file in files)
    if kind in ("pdf", "html", "gpx", "kml"):
        assert [file.stem for file in files] == [f"Van{number}" for number in range(1, 6)]


def test_a_sheet_leads_through_what_is_left_with_the_same_numbers(plan, tmp_path):
    text = printed(plan, tmp_path, routes="Van1")
    assert holds_in_turn(
        text,
        "As of 09:12: 2 stops done, 2 to go.",
        "Signature 3 C Carried over for 2 days",
        "4 D",
        "End at Depot",
        "Bring back to the depot",
        "B 1 E 1 On board for trip 2",
        "3 C 1 4 D 1 2 orders",
        "Stops 3 to depot",
    )
    assert not any(word in text for word in ("Loadat", "Reload", "Break"))


def test_a_phone_page_does_too(plan, tmp_path):
    first, returning, finished, *_ = map(Page, lmd_gis.export(plan, tmp_path, "html"))
    assert first.values("id") == ["stop-3", "stop-4"]
    assert "Bring back to the depot" in first.text and "On board: 2 orders" in first.text
    assert "1 stop done, none to go" in returning.text and len(returning.values("href")) == 1
    assert "the route is finished" in finished.text and not finished.values("href")


def test_tracks_and_links_begin_where_the_vehicle_is(plan, tmp_path):
    (file,) = lmd_gis.export(plan, tmp_path, "gpx", routes="Van1")
    assert gpd.read_file(file, layer="waypoints")["name"].tolist() == ["3. C", "4. D", "Depot"]
    assert gpd.read_file(file, layer="track_points").geometry[0].x == pytest.approx(at(3)["Longitude"])
    links = pd.read_csv(*lmd_gis.export(plan, tmp_path, "links"))
    assert links["Stops"].tolist() == ["Stops 3 to depot", "To the depot", "To the depot"]


def test_customers_are_promised_nothing_before_now(plan, tmp_path):
    timed, untimed = sheets_of(plan, tmp_path).values()
    assert [(name, row["Stop"]) for name, row in timed.items()] == [("C", 3), ("D", 4)]
    assert (timed["C"]["From"], timed["C"]["To"]) == (time(9, 12), time(9, 30))
    assert list(untimed) == ["B", "E"] and "we could not deliver order B" in untimed["B"]["Message"]


@pytest.mark.parametrize("now", ["08:05", "08:16"])
def test_what_is_loaded_now_for_after_a_reload_is_on_the_first_list(now):
    loaded = {"RouteName": "Van1", "Trip": 1, "DeliveryQuantity_1": 1}
    urgent = {"DeliveryQuantity_1": 1, "InboundArriveTime": "08:25", "TimeWindowEnd": "08:40"}
    day = small_day(
        [at(2) | loaded | {"TimeWindowEnd": "08:20"}, at(9) | loaded | {"TimeWindowStart": "10:00"}, at(3) | urgent],
        [{"ActualStartTime": "08:00", "StartDepotServiceTime": 15, "CostPerUnitDistance": 9}],
        settings={"now": now},
        route_renewals=[{"RouteName": "Van1", "DepotName": "Depot"}],
    )
    plan = solved(day)
    (route,) = itineraries(plan, None)
    lists = RouteWording(route, plan.project.settings).loading_lists()
    assert plan.orders["Trip"].tolist() == [1, 2, 2]
    assert [sorted(order.name for _, order in each.rows) for each in lists] == [["A", "B"], ["C"]]
