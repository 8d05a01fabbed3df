from datetime import date

import pytest

from lmd_gis.model.catalogue import ORDERS, ROUTES
from tests.support.days import at, small_day

EVENING = {"earliest_route_start_date": "2026-06-01", "earliest_route_start_time": "22:00"}


def night(ui):
    orders = [at(2) | {"TimeWindows": "23:00-01:00"}, at(3) | {"TimeWindows": "4-5"}]
    ui.show(small_day(orders, [{}, {"EarliestStartTime": "03:00"}], settings=EVENING))
    return ui.workspace.banner.alarms[0]


def test_a_van_that_would_start_a_night_early_is_named_above_the_map_and_mended_by_a_click(ui):
    alarm = night(ui)
    ui.solve()
    assert "Van2 would start on the morning of 2026-06-01 at 03:00" in alarm.text.text()
    ui.press("Start that night", alarm)
    ui.solve()
    assert not alarm.isVisible()
    assert [f"{each:%d %H}" for each in ui.document.plan[ORDERS]["DepartTime"]] == ["01 23", "02 04"]


def test_an_alarm_can_be_dismissed(ui):
    alarm = night(ui)
    alarm.dismiss.click()
    ui.solve()
    assert not alarm.isVisible()


def test_a_van_of_the_small_hours_follows_a_change_of_the_date(ui):
    ui.press("Start that night", night(ui))
    ui.tool("settings")
    dialog = ui.dialog()
    dialog.editors["earliest_route_start_date"].setText("2026-06-05")
    dialog.confirm.click()
    assert ui.document.project.routes["EarliestStartDate"][1] == date(2026, 6, 6)


def test_a_van_that_would_leave_only_to_wait_is_offered_a_later_start(ui):
    ui.show(small_day([at(2) | {"TimeWindows": "01:00-02:00"}], settings=EVENING))
    ui.solve()
    assert "Van1 leaves only to wait 2 h 5" in ui.banner
    ui.press("Start later", ui.workspace.banner)
    ui.settle()
    assert ui.document.plan.routes["TotalWaitTime"][0] == 0


def test_an_order_is_shown_with_its_customer_and_its_window_as_read(ui):
    ui.show(
        small_day([at(2) | {"Name": "Order 1", "Customer": "Corner Shop", "TimeWindows": "11.30-1"}], settings=EVENING)
    )
    ui.solve()
    ui.document.select(ORDERS, [0])
    ui.tab(inspector := ui.workspace.inspector)
    assert inspector.title.text() == "Order 1 (Corner Shop)"
    assert "Window 11.30-1, that is 23:30–01:00\n" in inspector.story.text()


def test_the_next_day_can_do_without_what_is_still_owed(remedy_offered, tmp_path):
    remedy_offered.save_as(tmp_path / "day.gpkg")
    remedy_offered.keys("Ctrl+Shift+N")
    dialog = remedy_offered.dialog()
    dialog.carries.click()
    assert "Drops 1 order that no route served: B." in dialog.story.text()
    dialog.confirm.click()
    remedy_offered.settle()
    assert not len(remedy_offered.document.project.orders)


def test_one_alarm_hides_no_other(ui):
    orders = [at(2) | {"TimeWindows": "ab 8 Uhr", "Note": "cancelled"}, at(3) | {"RouteName": "Van1"}]
    ui.show(small_day(orders, [{"MaxTotalDistance": 0}, {"EarliestStartTime": "03:00"}], settings=EVENING))
    ui.settle()
    strips = ui.workspace.banner.alarms
    texts = [strip.text.text() for strip in strips]
    assert len(set(texts)) == 3 and "Close this line to see" in texts[-1]
    strips[1].dismiss.click()
    assert strips[0].text.text() == texts[0] and texts[2].startswith(strips[1].text.text())


def test_alarms_do_not_hide_the_northern_stops(ui):
    day = small_day([at(0.5, 0.3), at(0.5, -0.3)], [{}, {}])
    ui.show(day)
    for field in ("MaxOrderCount", "MaxTotalDistance", "MaxTotalTravelTime"):
        ui.document.set_cells(ROUTES, {(0, field): 0})
        ui.settle()
    assert ui.pixel(day.orders.geometry[0]).y() > 0


def test_a_closure_that_is_nowhere_near_is_named_above_the_map(ui):
    ui.show(small_day([at(2)], point_barriers=[at(2, 40) | {"Name": "Parade"}]))
    assert ui.workspace.banner.alarms[0].text.text().startswith("Parade: It covers no street")


def test_a_morning_deadline_with_no_start_can_be_kept_out_of_the_evening(ui):
    windows = {"TimeWindows": "before 5:30"}, {"TimeWindowEnd": "04:00"}, {"TimeWindows": "before 1:00"}
    ui.show(small_day([at(2 + n) | window for n, window in enumerate(windows)], settings=EVENING))
    alarm = ui.workspace.banner.alarms[0]
    assert "The window of A and B has no start" in alarm.text.text()
    ui.press("Not before midnight", alarm)
    ui.solve()
    assert not alarm.isVisible()
    assert [f"{each:%d %H}" for each in ui.document.plan[ORDERS]["DepartTime"][:2]] == ["02 00"] * 2
    assert ui.session.derived.plan_view.window_bounds(0)[1].strftime("%d %H:%M") == "02 05:30"


def test_the_alarm_that_comes_every_night_is_not_hidden_behind_others(ui):
    orders = [at(2) | {"TimeWindows": "before 5:30"}, at(3) | {"Note": "cancelled"}]
    ui.show(small_day(orders, settings=EVENING))
    assert "has no start" in ui.workspace.banner.alarms[0].text.text()


@pytest.mark.parametrize(("start", "minutes"), [("06:00", 30), ("23:30", 420), ("07:00", 210)])
def test_a_shift_from_a_sheet_keeps_its_end_when_another_start_is_typed(ui, start, minutes):
    routes = [{"Abfahrt": "03:00", "Zurück bis": "06:30"}]
    ui.show(small_day([at(2)], routes, settings={"guess_columns": True}))
    ui.document.set_cells(ROUTES, {(0, "EarliestStartTime"): start})
    assert ui.document.project.routes["MaxTotalTime"].tolist() == [minutes]
