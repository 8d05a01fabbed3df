from dataclasses import replace
from datetime import timedelta
from itertools import combinations

import geopandas as gpd
import numpy as np
import pandas as pd
import pypdf
import pytest
from qtpy.QtCore import QRectF

import lmd_gis
from lmd_gis.drawing.route_maps import framing
from lmd_gis.drawing.sheets.driver_sheets import SheetOptions, lay_out_sheets
from lmd_gis.drawing.sheets.marks import Text
from lmd_gis.drawing.sheets.pages import Pages, Row
from tests.support.days import at, small_day, solved

ORDERS = [
    at(2) | {"Customer": "Müller & Co", "Phone": "0241 123", "Note": "<b>Ring</b>\ntwice", "DeliveryQuantity_1": 3},
    at(8) | {"TimeWindows": "8-9; after 2pm", "DeliveryQuantity_1": 1, "DeliveryQuantity_2": 12.5},
    at(9) | {"TimeWindowEnd": "2026-06-01T09:30:00Z", "PickupQuantity_2": 4, "AnchorRule": 2, "Note": "word " * 2000},
]


@pytest.fixture(scope="module")
def plan():
    return solved(small_day(ORDERS, settings={"quantity_names": ["parcels", "kg"], "default_service_time": 5}))


def printed(plan, folder, **options):
    """Without its spaces, which depend on the font."""
    (file,) = lmd_gis.export(plan, folder, **options)
    return "".join("".join(page.extract_text().split()) for page in pypdf.PdfReader(file).pages)


def holds_in_turn(text, *parts):
    for part in parts:
        _, found, text = text.partition(part.replace(" ", ""))
        assert found, part
    return True


def test_a_sheet_names_quantities_customers_and_windows(plan, tmp_path):
    assert holds_in_turn(
        printed(plan, tmp_path),
        "Goods Signature",
        "A Müller & Co Tel. 0241 123 <b>Ring</b> twice",
        "Deliver 3 parcels",
        "B 08:00–09:00 from 14:00",
        "Deliver 1 parcel 12.5 kg",
        "(cut short) by 11:30",
        "Pick up 4 kg",
        "2 orders 4 parcels, 12.5 kg",
    )


def test_the_customer_and_the_phone_have_lines_of_their_own(plan, qapp):
    first = lay_out_sheets(plan, None, SheetOptions())[0]
    lines = [mark.text for mark in first.marks if isinstance(mark, Text)]
    assert lines[lines.index("A") :][:3] == ["A", "Müller & Co", "Tel. 0241 123"]


@pytest.mark.parametrize("paper", ["a4", "letter"])
def test_long_names_overprint_nothing_and_stay_on_the_paper(paper, qapp):
    order = at(2) | {"Name": "W" * 120, "Customer": "Long 📦 name " * 400 + "END", "Phone": "1" * 200}
    plan = solved(small_day([order], [{"Name": "Route " * 20}]))
    pages = lay_out_sheets(plan, None, SheetOptions(paper, directions=True))
    texts = [[mark for mark in page.marks if isinstance(mark, Text)] for page in pages]
    for page, own in zip(pages, texts, strict=True):
        boxes = [QRectF(each.left, each.top, each.type.width(each.text), each.type.size) for each in own]
        assert not any(first.intersects(second) for first, second in combinations(boxes, 2))
        assert all(QRectF(0, 0, page.size.width() - 71, page.size.height() - 71).contains(box) for box in boxes)
        assert own[-2].text.endswith(f"…, 2026-06-01 · page {page.number} of {len(pages)}")
    assert sum("END" in each.text for own in texts for each in own) == 2


def test_windows_given_in_utc_are_printed_on_the_driver_s_clock(tmp_path):
    orders = [at(2) | {"TimeWindowStart": "08:00", "TimeWindowEnd": "09:00"}, at(3) | {"TimeWindows": "9-11"}]
    plan = solved(small_day(orders, settings={"time_zone_for_time_fields": "utc"}))
    assert holds_in_turn(printed(plan, tmp_path), "10:00–11:00", "B Wait until 11:00 11:00–13:00")


def test_an_appointment_is_one_time(tmp_path):
    assert "at09:00" in printed(solved(small_day([at(2) | {"TimeWindows": "at 9"}])), tmp_path)


def test_a_column_that_was_not_planned_by_is_not_printed_as_the_window(plan, tmp_path):
    older = plan.project.replace(_own_columns=plan.project._own_columns | {"Orders": frozenset({"TimeWindows"})})
    assert "from14:00" not in printed(replace(plan, project=older), tmp_path)


def test_breaks_are_listed_at_their_times_whether_at_a_stop_or_by_the_road(plan, tmp_path):
    left, minute = plan.orders["DepartTime"].tolist(), timedelta(minutes=1)
    begins = [left[2] + minute, left[0] + 2 * minute, left[0], plan.routes["StartTime"][0], None]
    breaks = pd.DataFrame({"RouteName": "Van1", "ArriveTime": begins, "OrderName": [None, None, "A", None, None]})
    breaks["DepartTime"] = [begin and begin + minute for begin in begins]
    road = [f"Break until {begins[n] + minute:%H:%M}, by the road {begins[n]:%H:%M}" for n in (3, 1, 0)]
    text = printed(replace(plan, breaks=breaks), tmp_path)
    assert holds_in_turn(text, "Load at", road[0], "1 A", ", at A", road[1], "2 B", "3 C", road[2], "End at")
    assert text.count("Breakuntil") == 4


def test_a_track_tells_whom_to_call(plan, tmp_path):
    (file,) = lmd_gis.export(plan, tmp_path, "gpx")
    mark = gpd.read_file(file, layer="waypoints").iloc[1]
    assert (mark["name"], mark["desc"][5:]) == ("1. A · Müller & Co", ", Tel. 0241 123, <b>Ring</b> twice")


def test_a_break_that_the_solver_puts_in_a_long_leg_is_printed(tmp_path):
    rest = {"RouteName": "Van1", "ServiceTime": 15, "TimeWindowStart": "08:30", "TimeWindowEnd": "08:35"}
    plan = solved(small_day([at(8.5)], settings={"maxspeed_factor": 0.1}, breaks=[rest]))
    assert holds_in_turn(printed(plan, tmp_path), "Load at", "by the road 08:3", "1 A 09:35", "End at")


def test_a_short_round_has_a_smaller_map_rather_than_a_page_for_its_code_alone(qapp):
    day = small_day([at(km) | {"DeliveryQuantity_1": 1, "Customer": "Okapi"} for km in (2, 3, 4, 5)])
    assert len(lay_out_sheets(solved(day), None, SheetOptions())) == 1


def test_a_short_table_is_on_one_page_wherever_it_begins(qapp):
    for lines in range(30, 55):
        pages = Pages("a4", "Van", "today")
        for _ in range(lines):
            pages.paragraph("Above")
        pages.table("List", ["Load"], [0], [Row(["1"])] * 8)
        marks = (mark for page in pages.finished() for mark in page.marks)
        assert sum(isinstance(mark, Text) and mark.text == "Load" for mark in marks) == 1


@pytest.mark.parametrize(("depot", "middle"), [(-4000, 0), (-40000, 2000)])
def test_a_sheets_map_has_the_depot_unless_it_is_far(depot, middle):
    stops = np.array([[0.0, 0], [4000, 0]])
    assert framing(stops, np.array([[depot, 0], *stops]), 800, 500).x == middle
