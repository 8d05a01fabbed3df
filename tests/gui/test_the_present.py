"""The clock, reports from the street, the address book and the next day, in the window."""

from datetime import UTC, date, datetime

import pandas as pd
import pytest
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QLabel

from lmd_gis.dispatch.explain.descriptions import outcome_text
from lmd_gis.gui.dialogs.breakdown import BreakdownDialog
from lmd_gis.gui.dialogs.next_day import free_path
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.live_fields import Outcome
from tests.support.days import at, small_day, solved
from tests.support.driving import LEFT


def wall(clock):
    """On the small days' date."""
    return datetime.fromisoformat(f"2026-06-01T{clock}+02:00").astimezone(UTC).timestamp()


@pytest.fixture
def day(ui):
    """Van1 leaves A at 08:07, B at 08:14 and C at 08:21. C must be reached by 08:20."""
    orders = [at(km) | {"ServiceTime": 5, "DeliveryQuantity_1": 1} for km in (2.5, 4.5, 6.5)]
    orders[0] |= {"AnchorRule": 1, "Customer": "Okapi", "Address": "Lindenweg 4"}
    orders[2] |= {"TimeWindowEnd": "08:20", "AnchorRule": 2}
    plan = solved(small_day(orders, [{}, {"FixedCost": 500, "StartFlexibility": 120}]))
    ui.show(plan.project, plan)
    return ui


def left_at(ui):
    return [f"{moment:%H:%M}" for moment in ui.session.derived.plan_view.result(ORDERS, "DepartTime")]


def test_the_date_shows_and_the_clock_is_typed(day):
    assert day.workspace.clock.date.text() == "Monday 1 June 2026"
    day.set_clock("08:08")
    assert day.session.derived.plan_view.live.is_done.tolist() == [True, False, False]
    spot = day.canvas.camera.view.to_pixels(day.canvas.layers.scene.vehicles[0])
    assert spot[0] == pytest.approx(day.pixel(at(3.5, 0)).x(), abs=3)
    day.keys("Ctrl+Z")
    day.settle()
    assert (day.workspace.clock.reading.text(), day.session.derived.plan_view.live.is_done.any()) == ("08:00", False)


def test_a_running_clock_adds_no_steps_and_outlasts_undo(day):
    clock = day.session.clock
    clock.wall = lambda: wall("08:01:30")
    day.press("Start the clock")
    day.settle()
    day.document.set_cells(ORDERS, {(2, "ServiceTime"): 9})
    day.settle()
    clock.wall = lambda: wall("08:08:10")
    clock.catch_up()
    day.settle()
    assert (clock.now, day.document.history.count(), day.document.is_out_of_date) == (wall("08:08"), 2, True)
    day.keys("Ctrl+Z")
    day.solve("replan")
    assert (clock.now, left_at(day)) == (wall("08:08"), ["08:07", "08:14", "08:21"])
    assert day.session.derived.plan_view.live.is_done[0]


def test_today_with_the_clock_off_the_banner_asks_for_it(day):
    day.session.clock.wall = lambda: wall("10:15")
    day.close_street(at(9, 0))
    assert "start the clock" in day.banner


def test_one_click_marks_a_stop_and_another_takes_it_back(day):
    day.set_clock("08:15")
    day.mark(0, Outcome.FAILED)
    assert (day.session.derived.plan_view.live.has_failed[0], day.banner) == (
        True,
        "A: failed. Every window still holds.",
    )
    day.mark(0, Outcome.FAILED)
    assert not day.session.derived.plan_view.live.is_done[0]


def test_one_click_makes_a_van_late_and_the_broken_window_shows(day):
    day.set_clock("08:01")
    day.tab(day.workspace.stops)
    day.press("+15 min")
    day.settle()
    assert left_at(day) == ["08:22", "08:29", "08:36"]
    assert "1 order will be late: C." in day.banner
    assert "+15 min" in day.workspace.routes.list.text_of(0)


def test_a_van_is_clicked_to_where_it_stands(day):
    day.set_clock("08:01")
    day.tab(day.workspace.stops)
    day.press("Is at")
    day.click(at(0.5, 0))
    day.settle()
    assert left_at(day)[0] == "08:08"


def test_a_table_from_a_drivers_app_is_dropped_in(day, tmp_path):
    (tmp_path / "app.csv").write_text("Order,Status,Time\nA,Delivered,08:12\nB,Not home,08:19\nZ,Delivered,08:10\n")
    day.drop(tmp_path / "app.csv")
    assert left_at(day) == ["08:12", "08:19", "08:26"]
    assert day.banner.startswith("1 order served, 1 failed. The clock is now at 08:19.")
    assert "no order Z" in day.banner


def test_a_broken_down_van_names_its_goods_and_hands_them_on(day):
    day.set_clock("08:08")
    day.document.select(ROUTES, [0])
    day.open_menu()
    day.choose("Has broken down")
    dialog = day.dialog()
    assert [dialog.goods.item(turn).text()[0] for turn in range(dialog.goods.count())] == ["B", "C"]
    QTest.mouseClick(dialog.confirm, LEFT)
    day.settle()
    assert day.document.plan.orders["RouteName"].tolist() == ["Van1", "Van2", "Van2"]
    assert f"{day.document.plan.routes['StartTime'][1]:%H:%M}" == "08:53"
    assert "Stopped" in day.workspace.routes.list.text_of(0)


def test_a_failed_pickup_adds_nothing_to_a_routes_load(ui):
    plan = solved(small_day([at(2) | {"PickupQuantity_1": 7}, at(3) | {"PickupQuantity_1": 2}]))
    ui.show(plan.project, plan)
    ui.set_clock("08:01")
    assert ui.session.derived.plan_view.loads[0][0][1] == 9
    ui.session.reporting.mark([0], Outcome.FAILED)
    ui.settle()
    assert ui.session.derived.plan_view.loads[0][0][1] == 2
    assert ui.workspace.routes.totals.text().endswith("1 failed")


def test_a_van_that_has_left_cannot_be_excluded(day):
    day.set_clock("08:08")
    day.document.select(ROUTES, [0])
    day.open_menu()
    day.choose("Exclude")
    assert "Van1 has left" in day.banner


def test_a_correction_is_offered_once_and_then_always_kept(day):
    offer = day.workspace.banner.remembering
    day.document.set_cells(ORDERS, {(0, "ServiceTime"): "9", (1, "ServiceTime"): "9"})
    assert offer.text.text() == "Remember the service time of Okapi for later days?"
    day.keys("Ctrl+Z")
    assert not offer.isVisible()
    day.document.set_cells(ORDERS, {(0, "Note"): "Ring twice"})
    day.press("Always", offer)
    day.document.set_cells(ORDERS, {(0, "ServiceTime"): "7"})
    day.settle()
    assert day.document.project.address_book[["Name", "Note", "ServiceTime"]].to_numpy().tolist() == [
        ["Okapi", "Ring twice", 7]
    ]
    assert not offer.isVisible()
    day.keys("Ctrl+Z")
    assert "ServiceTime" not in day.document.project.address_book


def test_moving_a_pin_that_the_book_placed_moves_its_entry(day):
    for km in (3, 4):
        day.click(day.document.project.orders.geometry[0])
        day.drag(day.canvas, day.pixel(day.document.project.orders.geometry[0]), day.pixel(at(km, -0.2)))
        day.settle()
        if km == 3:
            day.press("Remember")
            day.settle()
    assert day.session.derived.plan_view.result(ORDERS, "SnapX")[0] == pytest.approx(at(4)["Longitude"], abs=3e-4)


def test_the_next_day_is_saved_beside_this_one_without_its_closure(day, tmp_path):
    day.close_street(at(9, 0))
    day.set_clock("08:15")
    day.mark(0, Outcome.FAILED)
    day.save_as(tmp_path / "Monday rounds.gpkg")
    saved = (tmp_path / "Monday rounds.gpkg").read_bytes()
    day.session.clock.wall = lambda: wall("18:00")
    day.keys("Ctrl+Shift+N")
    dialog = day.dialog()
    assert "Carries over 1 order that failed: A." in dialog.story.text() and "Lifts 1 barrier" in dialog.story.text()
    dialog.barriers.item(0).setCheckState(Qt.CheckState.Checked)
    assert "Keeps 1 barrier" in dialog.story.text()
    QTest.mouseClick(dialog.confirm, LEFT)
    day.settle()
    assert (day.document.day.path.name, day.document.is_modified, day.losses) == ("rounds 2026-06-02.gpkg", False, "")
    assert (day.document.project.orders["Name"].tolist(), day.session.clock.is_on) == (["A"], False)
    assert (tmp_path / "Monday rounds.gpkg").read_bytes() == saved


def test_a_rush_job_from_one_address_to_another_is_added_as_a_pair(ui, demo_plan):
    ui.show(demo_plan.project, demo_plan)
    ui.keys("Ctrl+R")
    dialog = ui.dialog()
    dialog.paired.click()
    entries = {dialog.address: "Sofiankatu 4", dialog.origin: "Bulevardi 7", dialog.ride: "40", dialog.now: "08:30"}
    for editor, text in (entries | {dialog.editors["DeliveryQuantity_1"]: "2", dialog.ready: "10:15"}).items():
        editor.setText(text)
    dialog.confirm.click()
    ui.settle()
    delivery, pickup = ui.document.plan.orders.iloc[-2:].itertuples()
    assert (pickup.Address, pickup.PickupQuantity_1, delivery.DeliveryQuantity_1) == ("Bulevardi 7", 2, 2)
    assert pickup.RouteName == delivery.RouteName and pickup.Sequence < delivery.Sequence
    assert f"{pickup.DepartTime:%H:%M}" >= "10:15" and str(pickup.TimeWindowStart).startswith("10:15")
    assert ui.document.project.order_pairs["MaxTransitTime"].iloc[-1] == 40


def test_a_van_that_is_back_can_be_sent_out_again(block):
    block.set_clock("11:00")
    block.document.select(ROUTES, [0])
    block.open_menu()
    block.choose("Send out again")
    assert block.session.derived.plan_view.live.is_finished.tolist() == [False, True]
    assert block.document.project.route_renewals["RouteName"].tolist() == ["Van1"]


def test_a_failed_pickup_names_the_delivery_that_goes_with_it(ui):
    orders = [at(2) | {"PickupQuantity_1": 1}, at(5) | {"DeliveryQuantity_1": 1}]
    day = small_day(orders, order_pairs=[{"FirstOrderName": "A", "SecondOrderName": "B"}])
    ui.show(day, solved(day))
    ui.set_clock("08:03")
    ui.mark(0, Outcome.FAILED)
    assert "Now on no route: B." in ui.banner


def test_a_rush_order_with_a_time_that_is_past_stays_in_its_form(day):
    day.set_clock("08:10")
    day.keys("Ctrl+R")
    dialog = day.dialog()
    dialog.now.setText("08:02")
    dialog.confirm.click()
    assert dialog.isVisible() and "after 08:10" in dialog.error.text()


@pytest.mark.parametrize("choice", ["revise", "replace"])
def test_a_newer_sheet_keeps_what_has_happened(day, tmp_path, choice):
    day.set_clock("08:10")
    day.mark(0, Outcome.FAILED)
    orders = day.document.project.orders
    sheet = pd.DataFrame({"Name": orders["Name"], "Longitude": orders.geometry.x, "Latitude": orders.geometry.y})
    new = pd.DataFrame([{"Name": "New", "PickupQuantity_1": 1} | at(7)])
    pd.concat([sheet.head(2).assign(Note="Ring"), new]).to_csv(tmp_path / "Orders.csv", index=False)
    day.drop(tmp_path / "Orders.csv")
    dialog = day.dialog()
    getattr(dialog, choice).click()
    dialog.confirm.click()
    day.solve("replan")
    after = day.document.plan.orders.set_index("Name")
    assert (after["Outcome"]["A"], after["Note"]["B"]) == (Outcome.FAILED, "Ring")
    assert after["RouteName"][["B", "C"]].tolist() == ["Van1"] * 2 and after["Assigned"]["New"] == 1


def test_a_breakdown_names_the_pins_that_it_will_lift(day):
    day.document.set_cells(ORDERS, {(2, "RouteName"): "Van1", (2, "AssignmentRule"): 2})
    day.set_clock("08:10")
    dialog = BreakdownDialog(day.window, day.session, day.session.derived.solved, 0)
    dialog.open()
    assert "free for any other vehicle: C." in day.shown_text(dialog)
    dialog.reject()


def test_a_couriers_rush_order_is_a_pair_unless_told_otherwise(ui):
    day = small_day([at(2), at(5)], order_pairs=[{"FirstOrderName": "A", "SecondOrderName": "B"}])
    ui.show(day, solved(day))
    ui.keys("Ctrl+R")
    assert ui.dialog().paired.isChecked() and ui.dialog().origin.isVisible()
    assert not ui.dialog().from_depot.isChecked()


def test_a_breakdown_names_the_failed_deliveries_on_board(day):
    day.set_clock("08:08")
    day.session.reporting.mark([0], Outcome.FAILED)
    day.settle()
    day.document.select(ROUTES, [0])
    day.open_menu()
    day.choose("Has broken down")
    assert any("could not deliver to A" in each.text() for each in day.dialog().findChildren(QLabel))


@pytest.mark.parametrize(
    ("title", "stem"),
    [("night-2026-06-01", "night-2026-06-02"), ("Monday north", "north 2026-06-02"), ("Mon", "2026-06-02")],
)
def test_the_next_days_file_is_named_like_the_last(tmp_path, title, stem):
    assert free_path(tmp_path, title, date(2026, 6, 2)).stem == stem


def test_a_stop_that_was_served_late_still_says_so(day, tmp_path):
    (tmp_path / "app.csv").write_text("Order,Status,Time\nA,Delivered,08:12\nC,Delivered,08:40\n")
    day.drop(tmp_path / "app.csv")
    texts = [outcome_text(day.session.derived.plan_view, row) for row in (0, 2)]
    assert texts == ["served at 08:12", "served at 08:40, after its window"]


def test_a_failure_that_overloads_a_van_in_the_assumed_past_is_named(ui):
    orders = [at(2) | {"DeliveryQuantity_1": 4}, at(3) | {"PickupQuantity_1": 4}, at(9) | {"AnchorRule": 2}]
    plan = solved(small_day(orders, [{"Capacity_1": 5}]))
    ui.show(plan.project, plan)
    ui.set_clock("08:05")
    ui.session.reporting.mark([0], Outcome.FAILED)
    ui.settle()
    assert "Van1 would have 8 units on board, with room for 5" in ui.banner


def test_a_re_plan_names_the_order_that_it_could_not_place(day):
    day.document.add_named(ORDERS, Address="Nowhere 1")
    day.solve("replan")
    assert "1 order could not be served: Order 1." in day.banner


def test_a_van_that_is_back_is_offered_for_a_late_order(ui):
    orders = [at(km) | {"RouteName": van, "AssignmentRule": 2} for km, van in ((1, "Van1"), (8, "Van2"))]
    orders[1]["ServiceTime"] = 90
    plan = solved(small_day(orders, [{}, {}]))
    ui.show(plan.project, plan)
    ui.set_clock("08:30")
    ui.document.add_rows(ORDERS, [at(2) | {"Name": "Rush", "PickupQuantity_1": 1, "TimeWindowEnd": "09:00"}])
    ui.solve("replan")
    ui.press("Send Van1 out again")
    ui.settle()
    assert (ui.document.plan.orders["RouteName"][2], ui.session.derived.plan_view.late) == ("Van1", [])


def test_a_delay_names_the_stop_under_way_whose_window_it_misses(day):
    day.set_clock("08:25")
    day.session.reporting.running_late(0, 7)
    day.settle()
    assert "1 order will be late: C." in day.banner
    assert outcome_text(day.session.derived.plan_view, 2).endswith("after its window")


@pytest.mark.parametrize(("recalls", "route"), [(True, "Van1"), (False, None)])
def test_a_rush_job_from_the_depot_may_go_to_a_van_that_is_back(ui, recalls, route):
    plan = solved(small_day([at(1) | {"DeliveryQuantity_1": 1}]))
    ui.show(plan.project, plan)
    ui.set_clock("08:30")
    ui.keys("Ctrl+R")
    dialog = ui.dialog()
    dialog.paired.click()
    dialog.origin.setText("Lager")
    dialog.editors["DeliveryQuantity_1"].setText("1")
    dialog.recalls.setChecked(recalls)
    dialog.confirm.click()
    ui.settle()
    ui.click(at(2))
    ui.settle()
    assert ui.session.derived.plan_view.result(ORDERS, "RouteName").tolist() == ["Van1", route]


def test_a_new_minute_leaves_the_reading_ready_to_be_typed_over(day):
    day.set_clock("08:08")
    day.workspace.clock.reading.selectAll()
    day.session.clock.changed.emit()
    assert day.workspace.clock.reading.selectedText() == "08:08"


def test_a_van_whose_hours_are_used_up_is_not_sent_out(block):
    block.document.set_cells(ROUTES, {(0, "MaxTotalTime"): 120})
    block.settle()
    block.set_clock("11:00")
    block.document.select(ROUTES, [0])
    block.open_menu()
    block.choose("Send out again")
    assert "The hours of Van1 are used up" in block.banner and "MaxTotalTime" not in block.banner
    assert block.session.derived.plan_view.live.is_finished.all()


def test_a_van_that_would_be_no_help_stays_in(ui):
    orders = [at(km) | {"RouteName": van, "AssignmentRule": 2} for km, van in ((1, "Van1"), (8, "Van2"))]
    orders[1]["ServiceTime"] = 30
    plan = solved(small_day(orders, [{}, {}]))
    ui.show(plan.project, plan)
    ui.set_clock("08:40")
    ui.document.add_rows(ORDERS, [at(8.2) | {"Name": "Rush", "PickupQuantity_1": 1, "TimeWindowEnd": "08:41"}])
    ui.solve("replan")
    ui.press("Send Van1 out again")
    ui.settle()
    assert "Van1 stays in" in ui.banner and ui.session.derived.plan_view.live.is_finished[0]


def test_a_report_of_a_late_delivery_is_not_answered_that_every_window_holds(ui, tmp_path):
    plan = solved(small_day([at(2) | {"TimeWindowEnd": "08:30"}]))
    ui.show(plan.project, plan)
    ui.set_clock("10:00")
    (tmp_path / "app.csv").write_text("Order,Status,Time\nA,delivered,09:15\n")
    ui.window.files.adding.add([tmp_path / "app.csv"])
    ui.settle()
    assert "Served after the window: A." in ui.banner and "still holds" not in ui.banner
