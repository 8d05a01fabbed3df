import random
from datetime import time

import pytest
import shapely
from qtpy.QtCore import QDate, QPoint, Qt, QTime
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication, QTimeEdit

from lmd_gis.dispatch import pins
from lmd_gis.gui.commands import _SEARCH_TIMES
from lmd_gis.gui.dialogs.next_day import DayEdit
from lmd_gis.gui.dialogs.settings import SettingsDialog
from lmd_gis.gui.dialogs.vans import VansDialog
from lmd_gis.model.catalogue import DEPOTS, ORDERS, ROUTES, TABLES, ZONES, RouteRule
from lmd_gis.model.settings import OPTIONS
from tests.support.days import at, content_of, small_day, solved
from tests.support.driving import LEFT, NONE


@pytest.fixture
def grid(block):
    block.tab(block.workspace.tables)
    return block.workspace.tables.grid


def test_one_value_goes_to_all_selected_rows_and_a_bad_one_is_listed(block, grid):
    QTest.mouseClick(grid.viewport(), LEFT, NONE, block.cell(0, "ServiceTime"))
    QTest.mouseClick(grid.viewport(), LEFT, Qt.KeyboardModifier.ShiftModifier, block.cell(2, "ServiceTime"))
    block.type_into(grid, "0:07:30")
    assert block.document.project.orders["ServiceTime"].tolist() == [7.5, 7.5, 7.5, 4]
    QTest.mouseClick(grid.viewport(), LEFT, NONE, block.cell(3, "DeliveryQuantity_1"))
    block.type_into(grid, "lots")
    block.document.select(ROUTES)
    block.tab(block.workspace.problems)
    block.click_item(block.workspace.problems, block.workspace.problems.items[0])
    assert grid.isVisible()
    assert grid.currentIndex().data() == "lots"
    block.solve()
    assert block.banner.startswith("Cannot solve. Orders, row 4 (D), Load to deliver")


def test_codes_have_labels_and_times_a_picker(block, grid, qtbot):
    QTest.mouseClick(grid.viewport(), LEFT, NONE, block.cell(1, "CurbApproach"))
    QTest.keyClick(grid, Qt.Key.Key_F2)
    choices = grid.indexWidget(grid.currentIndex())
    qtbot.waitUntil(choices.view().isVisible)
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Return):
        QTest.keyClick(choices.view(), key)
    block.settle()
    assert (block.document.project.orders["CurbApproach"][1], grid.currentIndex().data()) == (1, "On the right")
    QTest.mouseClick(grid.viewport(), LEFT, NONE, block.cell(1, "TimeWindowEnd"))
    QTest.keyClick(grid, Qt.Key.Key_F2)
    picker = grid.indexWidget(grid.currentIndex()).pick()
    picker.findChild(QTimeEdit).setTime(QTime(9, 30))
    block.press("OK", picker)
    assert block.document.project.orders["TimeWindowEnd"][1] == time(9, 30)


def test_sort_filter_copy_and_paste(block, grid):
    header = grid.horizontalHeader()
    for _ in range(2):
        QTest.mouseClick(header.viewport(), LEFT, NONE, QPoint(header.sectionViewportPosition(0) + 20, 8))
    assert grid.cells.rows == [3, 2, 1, 0]
    QTest.mouseClick(grid.viewport(), LEFT, NONE, block.cell(1, "ServiceTime"))
    QApplication.clipboard().setText("11\t9:00\n12\t\n")
    block.keys("Ctrl+V", grid)
    assert block.document.project.orders["ServiceTime"].tolist() == [12, 11, 4, 4]
    QApplication.clipboard().setText(f"latitude\tName\tLongitude\tDock\n50\t'=new\t{at(6)['Longitude']}\t7\n")
    block.keys("Ctrl+V", grid)
    block.settle()
    added = block.document.project.orders.iloc[4]
    assert (added["Name"], added["Dock"], added.geometry.y) == ("=new", "7", 50)
    QTest.keyClicks(block.workspace.tables.filter, "new")
    assert grid.cells.rows == [4]
    QTest.mouseClick(grid.viewport(), LEFT, NONE, block.cell(4, "Name"))
    block.keys("Ctrl+C", grid)
    assert QApplication.clipboard().text() == "'=new\n"


def test_renaming_in_the_inspector_follows_references_and_keeps_the_plan(block):
    view = block.workspace.inspector.view
    for table, name in ((DEPOTS, "Yard"), (ROUTES, "<i>Anna</i>")):
        block.document.select(table, [0])
        cell = view.model().index([column.title for column in view.model().columns].index("Name"), 0)
        QTest.mouseClick(view.viewport(), LEFT, NONE, view.visualRect(cell).center())
        block.type_into(view, name)
    assert set(block.document.project.routes["EndDepotName"]) == {"Yard"}
    assert block.session.derived.plan_view.plan.orders["RouteName"][0] == "<i>Anna</i>"
    assert block.workspace.inspector.title.textFormat() == Qt.TextFormat.PlainText


def test_a_drag_in_the_timeline_previews_then_marks_the_broken_rule(block):
    timeline, plan = block.workspace.timeline, block.document.plan
    target = timeline.place_of(2) - QPoint(90, 0)
    block.drag(timeline.viewport(), timeline.place_of(0), target, release=False)
    assert "A to Van2: cost" in block.workspace.drag.bubble.text()
    assert "over its capacity of 2" in block.workspace.drag.bubble.text()
    assert block.document.plan is plan
    QTest.mouseRelease(timeline.viewport(), LEFT, NONE, target)
    block.settle()
    assert block.document.plan.orders["RouteName"][0] == "Van2"
    assert "Breaks a rule" in block.workspace.routes.list.text_of(1)
    block.keys("Ctrl+Z")
    assert block.document.plan is plan


def test_a_drag_in_the_stop_list_reorders_and_onto_a_route_assigns(block):
    stops, routes = block.workspace.stops, block.workspace.routes.list
    block.click_item(routes, 0)
    assert stops.isVisible()
    assert stops.items == [0, 1]
    block.drag(stops.viewport(), stops.place_of(0), stops.place_of(1) + QPoint(0, 12))
    block.settle()
    assert stops.items == [1, 0]
    block.drag(
        stops.viewport(),
        stops.place_of(1),
        stops.viewport().mapFromGlobal(routes.viewport().mapToGlobal(routes.place_of(1))),
    )
    block.settle()
    assert block.document.plan.orders["RouteName"][1] == "Van2"


def test_pin_lock_and_exclude(block):
    block.click(at(5, -0.1), button=Qt.MouseButton.RightButton)
    block.choose("Pin to its route and turn")
    assert block.document.project.orders.loc[3, ["AssignmentRule", "RouteName", "Sequence"]].tolist() == [1, "Van2", 1]
    for route, entry in ((0, "Lock"), (1, "Exclude")):
        block.click_item(block.workspace.routes.list, route)
        block.window.commands.open_menu(QPoint(100, 100))
        block.choose(entry)
    block.solve("replan")
    assert block.document.project.routes["AssignmentRule"].tolist() == [1, 2]
    assert block.document.plan.orders["Assigned"].tolist() == [1, 1, 0, 0]
    assert block.workspace.unassigned.list.items == [2, 3]


def test_a_remedy_is_applied_with_one_click(remedy_offered):
    ui = remedy_offered
    ui.press("Apply")
    ui.settle()
    assert (ui.document.project.routes["MaxTotalTime"][0], ui.document.plan.summary["unassigned"]) == (16.5, 0)
    assert not ui.document.is_out_of_date


def test_a_step_of_the_directions_is_shown_on_the_map(block):
    block.click_item(block.workspace.routes.list, 1)
    block.tab(block.workspace.directions)
    block.click_item(block.workspace.directions, 1)
    steps = block.document.plan.direction_points
    step = steps[steps["RouteName"] == "Van2"].geometry.iloc[1]
    assert (block.pixel(step) - block.canvas.rect().center()).manhattanLength() < 5


def test_routes_improve_live_and_stop_keeps_the_best(ui, demo, qtbot):
    ui.show(demo)
    ui.session.solving.seconds = 3600
    ui.tool("solve")
    qtbot.waitUntil(lambda: ui.canvas.layers.scene.draft is not None, timeout=240_000)
    assert (len(ui.canvas.layers.scene.route_lines) >= 3, ui.document.plan) == (True, None)
    ui.solve("stop")
    assert ui.document.plan.summary["assigned"] > 140


def test_the_settings_dialog_has_every_setting_and_converts_units(block):
    block.tool("settings")
    dialog = block.dialog()
    assert isinstance(dialog, SettingsDialog)
    assert {*dialog.editors, "speeds", "streets", "traffic", "learned_speeds", "now"} == set(OPTIONS)
    QTest.keyClicks(dialog.editors["vehicle_height"], "tall")
    block.press("OK", dialog)
    assert "vehicle_height" in dialog.error.text()
    dialog.editors["vehicle_height"].clear()
    block.pick(dialog.editors["time_units"], "seconds")
    QTest.keyClick(dialog.editors["balance"], Qt.Key.Key_End)
    block.press("OK", dialog)
    project = block.document.project
    assert (project.settings.balance, project.settings.max_route_total_time, project.orders["ServiceTime"][0]) == (
        1,
        28_800,
        240,
    )


@pytest.mark.parametrize("seed", range(2))
def test_random_edits_all_undone_give_back_the_project(ui, demo_plan, seed):
    ui.show(demo_plan.project, demo_plan)
    ui.tab(ui.workspace.tables)
    draw, document, before = random.Random(seed), ui.document, content_of(demo_plan.project)
    for _ in range(30):
        table = draw.choice([ORDERS, ROUTES, *TABLES])
        count = len(document.project[table])
        document.select(table, draw.sample(range(count), min(count, draw.randint(1, 3))))
        point = shapely.Point(draw.uniform(24.937, 24.952), draw.uniform(60.165, 60.177))
        field, text = draw.choice(list(table.inputs)), draw.choice(["", "1", "2", "9:30", "Van 1", "soon"])
        action = draw.randrange(8)
        if action == 0:
            ui.session.deleting.delete_selection()
        elif action == 1:
            document.add_named(
                table, **({"geometry": point.buffer(0.001) if table is ZONES else point} if table.shape else {})
            )
        elif action == 2:
            pin = draw.choice([pins.pinned_to_route, pins.pinned_in_turn])
            document.set_cells(ORDERS, pin(ui.session.derived.plan_view, document.selection.of(ORDERS)))
        elif action == 3 and document.selection.of(ROUTES):
            rule = draw.choice([None, *RouteRule])
            document.apply("Rule", pins.with_route_rule(ui.session.derived.plan_view, document.selection.rows, rule))
        elif action == 4 and document.selection.of(ORDERS):
            ui.session.hand_edits.move(document.selection.rows, 0)
        elif action == 5:
            ui.solve(draw.choice(["solve", "replan"]))
        elif count:
            document.set_cells(table, {(row, field): text for row in document.selection.rows})
        ui.settle() if draw.random() < 0.5 else QApplication.processEvents()
    ui.settle()
    after, steps = content_of(document.project), document.history.count()
    assert after != before
    for _ in range(steps):
        ui.keys("Ctrl+Z")
    assert (content_of(document.project), document.plan, document.is_modified) == (before, demo_plan, False)
    for _ in range(steps):
        ui.keys("Ctrl+Y")
    assert content_of(document.project) == after


def test_a_narrow_window_keeps_solve_in_sight(block):
    block.window.resize(900, 600)
    block.settle()
    for key in ("stop", "replan", "solve"):
        button = block.window.commands.buttons[key]
        assert button.isVisible()
        assert button.mapTo(block.window, button.rect().topRight()).x() < 900


def test_a_rush_pickup_is_clicked_in_and_goes_to_a_van_that_is_out(block):
    block.keys("Ctrl+R")
    dialog = block.dialog()
    dialog.now.setText("soon")
    QTest.mouseClick(dialog.confirm, LEFT)
    assert 'It is now: "soon"' in dialog.error.text()
    dialog.now.setText("08:10")
    QTest.keyClicks(dialog.editors["DeliveryQuantity_1"], "1")
    QTest.keyClick(dialog.on_the_way, Qt.Key.Key_Space)
    QTest.mouseClick(dialog.confirm, LEFT)
    block.settle()
    block.click(at(2, -0.1))
    block.settle()
    rush = block.document.plan.orders.iloc[-1]
    assert (rush["Sequence"], rush["PickupQuantity_1"], rush["ServiceTime"]) == (3, 1, 4)
    assert f"{rush['RouteName']} reaches Rush 1 at 08:1" in block.banner


def test_news_does_not_hide_the_next_step(ui):
    ui.show(small_day([at(2)]))
    ui.session.notices.say("Wrote it.")
    ui.settle()
    assert ui.banner == "Wrote it. Ready to plan."
    ui.press("Solve", ui.workspace.banner)
    ui.settle()
    assert ui.banner == "Planned 1 order on 1 route."


def test_the_van_stops_near_an_order_that_is_cut_off_until_told_otherwise(ui):
    plan = solved(small_day([at(2), at(5.5), at(7)]))
    ui.show(plan.project, plan)
    ui.close_street(at(5.3, 0))
    assert "This cuts off 2 orders" in ui.banner
    ui.press("Stop nearby", ui.workspace.banner)
    ui.settle()
    assert "up to 200 m. For 1 order no street within a walk can be reached." in ui.banner
    assert ui.session.derived.plan_view.unassigned == [2]
    ui.click(at(5.5), button=Qt.MouseButton.RightButton)
    ui.choose("Stop at the nearest street again")
    assert ui.session.derived.plan_view.unassigned == [1, 2]


def test_orders_that_are_cut_off_do_not_hide_a_broken_rule(ui):
    plan = solved(small_day([at(2), at(3), at(7)]))
    ui.show(plan.project, plan)
    ui.document.set_cells(ROUTES, {(0, "MaxOrderCount"): 1})
    ui.close_street(at(5.3, 0))
    assert "This cuts off 1 order" in ui.banner
    assert "A rule is broken on Van1" in ui.banner


def test_the_menu_sets_how_long_a_solve_searches(ui):
    text, seconds = _SEARCH_TIMES[-1]
    ui.window.commands[text].trigger()
    assert ui.session.solving.seconds == seconds


def test_a_remedy_says_that_other_orders_are_still_out(ui):
    plan = solved(small_day([at(km) | {"DeliveryQuantity_1": 1} for km in (2, 3, 4)], [{"Capacity_1": 1}]))
    ui.show(plan.project, plan)
    ui.workspace.show_unassigned(ui.session.derived.plan_view.unassigned[0])
    ui.settle()
    ui.press("Apply")
    ui.settle()
    assert "That leaves 1 order without a route" in ui.banner


def test_a_remedy_that_leaves_an_order_late_offers_a_replan(ui):
    due = {"DeliveryQuantity_1": 2, "TimeWindowEnd": "08:01"}
    plan = solved(small_day([at(2), at(7) | due], [{"Capacity_1": 1}]))
    ui.show(plan.project, plan)
    ui.workspace.show_unassigned(1)
    ui.settle()
    ui.press("Apply")
    ui.settle()
    assert "1 order will be late, which a re-plan may now avoid" in ui.banner


@pytest.mark.parametrize(("loading", "typed", "minutes"), [("15", "", 15), ("", "", 10), ("15", "0", 0)])
def test_a_reload_takes_time_unless_none_is_typed(ui, loading, typed, minutes):
    ui.show(small_day([at(2)]))
    dialog = VansDialog(ui.window, ui.session)
    dialog.editors["StartDepotServiceTime"].setText(loading)
    dialog.reloading.wanted.setChecked(True)
    dialog.reloading.time.setText(typed)
    assert dialog.apply()
    assert ui.document.project.route_renewals["ServiceTime"].tolist() == [minutes]


def test_the_arrow_keys_step_the_next_day_past_a_sunday(qapp):
    edit = DayEdit(displayFormat="dddd d MMMM yyyy", date=QDate(2027, 1, 31))
    QTest.keyClick(edit, Qt.Key.Key_Up)
    assert edit.date() == QDate(2027, 2, 1)
