from datetime import date, time

import openpyxl
import pandas as pd
import pytest

import lmd_gis
from lmd_gis.model.catalogue import RouteRule
from tests.support.days import at, small_day, solved

# A kilometre takes ten minutes.
SLOW = {"maxspeed_factor": 0.1}


def sheets_of(plan, folder, **options):
    (file,) = lmd_gis.export(plan, folder, "etas", **options)
    return {
        sheet.title: {row[0]: dict(zip(header, row, strict=True)) for row in rows}
        for sheet in openpyxl.load_workbook(file)
        for header, *rows in [sheet.values]
    }


def in_turn(*orders, **more):
    pinned = [order | {"RouteName": "Van1", "Sequence": n, "AssignmentRule": 1} for n, order in enumerate(orders, 1)]
    return small_day(pinned, settings=SLOW, **more)


def ranges_of(project, folder):
    rows = sheets_of(solved(project), folder)["Times"].values()
    return [f"{row['From']:%H:%M}-{row['To']:%H:%M} {row['Remark'] or ''}".strip() for row in rows]


def test_a_range_widens_with_the_driving_before_it(tmp_path):
    # Planned for 08:18, 08:42 and 09:22.
    assert ranges_of(in_turn(at(2.3), at(4.7), at(8.7)), tmp_path) == ["08:05-08:30", "08:25-09:00", "08:55-09:50"]


def test_long_work_at_a_stop_widens_the_next_range(tmp_path):
    assert ranges_of(in_turn(at(2.3) | {"ServiceTime": 100}, at(2.3)), tmp_path)[1] == "09:35-10:20"


def test_waiting_for_a_window_takes_up_the_doubt_before_it(tmp_path):
    day = in_turn(at(8.7) | {"TimeWindowStart": "11:02"}, at(9.1))
    assert ranges_of(day, tmp_path) == ["11:02-11:20", "11:00-11:15"]


def test_waiting_at_a_depot_takes_it_up_too(tmp_path):
    orders = [at(8.7) | {"TimeWindowEnd": "10:00", "MaxViolationTime": 0}, at(0.9) | {"InboundArriveTime": "13:00"}]
    orders = [order | {"DeliveryQuantity_1": 1} for order in orders]
    day = small_day(orders, settings=SLOW, route_renewals=[{"RouteName": "Van1", "DepotName": "Depot"}])
    assert ranges_of(day, tmp_path)[1] == "12:55-13:10"


@pytest.mark.parametrize(
    ("window", "expected"),
    [
        ("09:10-09:27", "09:10-09:27 May be late"),
        ("07:00-07:30; 09:00-09:45; 09:48-12:00", "09:00-09:45"),
        ("07:00-07:30; 11:00-11:00", "11:00-11:00"),
        ("08:00-09:15", "09:16-09:50 Late"),
        ("07:00-07:30; 08:00-09:15", "09:16-09:50 Late"),
    ],
)
def test_a_range_is_inside_a_window_that_is_kept_and_after_one_that_is_missed(window, expected, tmp_path):
    assert ranges_of(in_turn(at(8.7) | {"TimeWindows": window}), tmp_path) == [expected]


def test_the_address_book_s_window_and_phone_count(tmp_path):
    entry = {"Name": "Ann", "Address": "Elm Row 1", "TimeWindows": "09:10-09:27", "Phone": "0241 123"} | at(8.7)
    plan = solved(small_day([at(8.7) | {"Address": "Elm Row 1"}], settings=SLOW, address_book=[entry]))
    row = sheets_of(plan, tmp_path)["Times"]["A"]
    assert (row["Phone"], row["From"], row["To"]) == ("0241 123", time(9, 10), time(9, 27))


def test_a_break_before_the_service_is_inside_the_range(tmp_path):
    rest = {"RouteName": "Van1", "ServiceTime": 45, "TimeWindowStart": "08:15", "TimeWindowEnd": "08:20"}
    plan = solved(in_turn(at(2.3) | {"ServiceTime": 10}, breaks=[rest]))
    served = plan.orders["DepartTime"][0] - pd.Timedelta(minutes=10)
    row = sheets_of(plan, tmp_path)["Times"]["A"]
    assert row["From"] < time(8, 18) and time(9) < served.time() < row["To"]


def test_messages_are_ready_to_send_and_no_text_is_a_formula(tmp_path):
    orders = [
        at(2.3) | {"Customer": "=1+1", "Phone": "+49 241 1"},
        at(4.7) | {"PickupQuantity_1": 1, "TimeWindowEnd": "08:30"},
    ]
    first, second = sheets_of(solved(in_turn(*orders)), tmp_path)["Times"].values()
    assert (first["Customer"], first["Phone"], first["Date"].date()) == ("=1+1", "+49 241 1", date(2026, 6, 1))
    assert first["Message"] == "Hello =1+1, we expect to deliver order A on Mon 1 Jun between 08:05 and 08:30."
    assert second["Message"] == (
        "Hello, we expect to collect order B on Mon 1 Jun between 08:31 and 09:00. "
        "We are sorry that this is later than agreed."
    )
    assert "f" not in {cell.data_type for row in openpyxl.load_workbook(tmp_path / "ETAs.xlsx").active for cell in row}


def test_a_range_over_midnight_names_both_days(tmp_path):
    plan = solved(small_day([at(2.3)], settings=SLOW | {"earliest_route_start_time": "23:40"}))
    message = sheets_of(plan, tmp_path)["Times"]["A"]["Message"]
    assert message.endswith("on Mon 1 Jun between 23:45 and 00:10 on Tue 2 Jun.")


def test_an_unassigned_order_gets_no_time_and_is_kept_apart(tmp_path):
    orders = [at(2), at(3) | {"DeliveryQuantity_1": 9}, at(4) | {"AssignmentRule": 2, "RouteName": "Van2"}]
    plan = solved(small_day(orders, [{"Capacity_1": 1}, {"AssignmentRule": int(RouteRule.EXCLUDED)}]))
    sheets = sheets_of(plan, tmp_path)
    assert {name: list(rows) for name, rows in sheets.items()} == {"Times": ["A"], "No time": ["B"]}
    assert sheets["No time"]["B"]["Reason"] == plan.orders["Reason"][1]
    assert "cannot yet say when" in sheets["No time"]["B"]["Message"]
    assert list(sheets_of(plan, tmp_path / "one", routes="Van1")) == ["Times"]


def test_every_range_of_the_demo_holds_its_planned_time(demo_plan, tmp_path):
    rows, orders = sheets_of(demo_plan, tmp_path)["Times"], demo_plan.orders[demo_plan.orders["Assigned"] == 1]
    assert rows.keys() == set(orders["Name"])
    rested = demo_plan.breaks.set_index("OrderName")["DepartTime"]
    for order in orders.itertuples():
        rests_last = rested.get(order.Name) == order.DepartTime
        begin = order.ArriveTime if rests_last else order.DepartTime - pd.Timedelta(minutes=order.ServiceTime)
        assert rows[order.Name]["From"] <= begin.time().replace(second=0, microsecond=0) <= rows[order.Name]["To"]
