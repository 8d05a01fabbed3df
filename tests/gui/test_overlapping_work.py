"""The user goes on while a solve, a move or a file is still under way."""

from unittest import mock

import pandas as pd
import pytest
from qtpy.QtTest import QTest

import lmd_gis
from lmd_gis.formats import project_file
from lmd_gis.model.catalogue import ORDERS, ROUTES
from tests.support.days import at, small_day
from tests.support.driving import LEFT, HeldLane


def vans(ui):
    """Each order's route, as the window shows them."""
    plan_view = ui.session.derived.plan_view
    names = [*plan_view.names(ROUTES), None]
    return dict(zip(plan_view.names(ORDERS), (names[route] for route in plan_view.route_of), strict=True))


def steps(ui):
    return [ui.document.history.text(index) for index in range(ui.document.history.index())]


def names_in(path):
    return lmd_gis.load(path).orders["Name"].tolist()


def delete(ui, table, row):
    ui.document.select(table, [row])
    ui.session.deleting.delete_selection()


@pytest.fixture
def other_day(tmp_path):
    lmd_gis.save(small_day([at(2) | {"Name": "Other"}]), tmp_path / "other.gpkg")
    return tmp_path / "other.gpkg"


def test_a_new_day_does_not_take_the_file_that_is_being_saved(block, tmp_path):
    with block.held():
        block.begin_saving(tmp_path / "monday.gpkg")
        block.keys("Ctrl+N")
    assert (block.document.day.path, block.window.windowTitle()) == (None, "Untitled – lmd-gis")
    block.begin_saving(tmp_path / "blank.gpkg", "Ctrl+S")
    block.settle()
    assert (names_in(tmp_path / "monday.gpkg"), names_in(tmp_path / "blank.gpkg")) == (list("ABCD"), [])


def test_an_opened_day_does_not_take_the_file_that_is_being_saved(block, tmp_path, other_day):
    with block.held():
        block.window.files.adding.open(other_day)
        block.begin_saving(tmp_path / "monday.gpkg")
    assert (block.document.day.path, block.document.is_modified) == (other_day, False)
    assert names_in(tmp_path / "monday.gpkg") == list("ABCD")


def test_an_opened_day_lets_go_of_a_file_that_another_was_saved_over(block, other_day):
    with block.held():
        block.window.files.adding.open(other_day)
        block.begin_saving(other_day)
    assert (list(vans(block)), block.document.day.path, block.document.is_modified) == (["Other"], None, True)


def test_a_save_just_after_save_as_leaves_the_former_file_alone(block, tmp_path):
    block.save_as(tmp_path / "monday.gpkg")
    with block.held():
        block.begin_saving(tmp_path / "tuesday.gpkg")
        delete(block, ORDERS, 0)
        block.keys("Ctrl+S")
    assert (names_in(tmp_path / "monday.gpkg"), names_in(tmp_path / "tuesday.gpkg")) == (list("ABCD"), list("BCD"))


def test_a_save_that_fails_stays_in_the_banner_and_new_still_asks(block, tmp_path):
    delete(block, ORDERS, 0)
    full = mock.patch.object(project_file, "write_project", side_effect=OSError("The disk is full."))
    with full, block.held(), mock.patch("lmd_gis.gui.files.saving.ask", return_value=None) as asked:
        block.begin_saving(tmp_path / "monday.gpkg")
        block.keys("Ctrl+N")
    delete(block, ORDERS, 0)
    assert (asked.call_count, list(vans(block))) == (1, ["C", "D"])
    assert block.losses == "Saving monday.gpkg failed. The disk is full."
    block.save_as(tmp_path / "monday.gpkg")
    assert block.losses == ""


def test_an_edit_while_a_day_is_being_opened_is_kept(block, other_day):
    with block.held():
        block.window.files.adding.open(other_day)
        delete(block, ORDERS, 0)
    assert list(vans(block)) == list("BCD")
    assert block.losses == "Opening other.gpkg was given up, because the day was changed meanwhile."
    QTest.mouseClick(block.workspace.banner.losses.dismiss, LEFT)
    assert not block.workspace.banner.losses.isVisible()


def test_a_dialog_does_not_outlive_its_day(block, other_day):
    with block.held():
        block.window.files.adding.open(other_day)
        block.tool("settings")
    assert block.losses == "“Settings” was closed, because another day was opened."


def test_a_layer_is_not_added_to_the_next_day(block, tmp_path):
    (tmp_path / "more.csv").write_text("Name,Longitude,Latitude\nE,8.03,50\n")
    with block.held():
        block.window.files.adding.add([tmp_path / "more.csv"])
        block.keys("Ctrl+N")
    assert block.losses == "more.csv was not added, because Test was closed first."


def test_a_dropped_day_does_not_replace_an_order_added_meanwhile(ui, tmp_path):
    with pd.ExcelWriter(tmp_path / "day.xlsx") as workbook:
        pd.DataFrame([{"Name": "A"} | at(2)]).to_excel(workbook, sheet_name="Orders", index=False)
        pd.DataFrame([{"Name": "Van1"}]).to_excel(workbook, sheet_name="Routes", index=False)
    ui.press("Start a new day")
    with ui.held() as (_, files):
        ui.window.files.adding.add([tmp_path / "day.xlsx"])
        files.run_until(lambda: len(files.tasks) == 1)
        files.run_one()
        ui.document.add_named(ORDERS)
    assert (list(vans(ui)), ui.dialog().windowTitle()) == (["Order 1"], "Add day.xlsx")


def test_an_export_says_that_it_lacks_a_later_edit(block, tmp_path):
    with block.held():
        block.keys("Ctrl+E")
        block.dialog().folder.setText(str(tmp_path))
        block.press("Export", block.dialog())
        delete(block, ORDERS, 0)
    assert block.banner.endswith("The changes that you made meanwhile are not in it.")


def test_quitting_waits_for_an_export(block, tmp_path):
    lane = HeldLane(block.window.files.background.lane)
    block.keys("Ctrl+E")
    block.dialog().folder.setText(str(tmp_path))
    block.press("Export", block.dialog())
    assert block.window.close()
    assert len(list(tmp_path.glob("*.xlsx"))) == 1
    lane.release()


def test_a_route_renamed_during_a_solve_keeps_its_orders(block):
    with block.held():
        block.keys("F5")
        block.document.set_cells(ROUTES, {(0, "Name"): "Anna"})
        block.document.set_cells(ORDERS, {(0, "Name"): "Bakery"})
    assert vans(block) == {"Bakery": "Anna", "B": "Anna", "C": "Van2", "D": "Van2"}
    assert block.banner.startswith("Planned 4 orders on 2 routes. Your edits during the search are kept")


def test_the_figures_add_up_to_the_day_as_edited_during_a_solve(block):
    with block.held():
        block.keys("F5")
        delete(block, ROUTES, 0)
        delete(block, ORDERS, 3)
        block.document.add_rows(ORDERS, [{"Name": "D"} | at(4)])
    assert vans(block) == {"A": None, "B": None, "C": "Van2", "D": None}
    assert block.banner.startswith("Planned 1 order on 1 route. 3 orders without a route.")


def test_undo_just_after_solve_takes_back_the_solve(block):
    block.document.set_cells(ROUTES, {(0, "Name"): "Anna"})
    with block.held():
        block.keys("F5")
        assert block.window.commands["undo"].text() == "&Undo: Solve"
        block.keys("Ctrl+Z")
    assert (steps(block), vans(block)["A"]) == (["Edit routes"], "Anna")
    assert block.banner.startswith("“Solve” was cancelled.")
    assert block.session.derived.solved is not None


def test_a_rename_undone_during_a_solve_leaves_the_orders_their_van(block):
    block.document.set_cells(ROUTES, {(0, "Name"): "Anna"})
    with block.held():
        block.keys("F5")
        block.document.set_cells(ORDERS, {(0, "ServiceTime"): 5})
        block.keys("Ctrl+Z")
        block.keys("Ctrl+Z")
    assert (steps(block), vans(block)) == (["Solve"], {"A": "Van1", "B": "Van1", "C": "Van2", "D": "Van2"})


def test_a_solve_does_not_reach_the_next_day(block):
    with block.held():
        block.keys("F5")
        block.keys("Ctrl+N")
    assert (block.document.plan, block.session.solving.is_running) == (None, False)
    assert block.losses == "“Solve” was not done, because Test was closed first."


def test_the_routes_so_far_follow_edits_during_the_search(ui, demo, qtbot):
    ui.show(demo)
    ui.session.solving.seconds = 3600
    ui.tool("solve")
    qtbot.waitUntil(lambda: ui.session.solving.draft is not None, timeout=240_000)
    before, names = ui.session.solving.draft, demo.routes["Name"].tolist()
    route = next(iter(before))
    ui.document.set_cells(ROUTES, {(names.index(route), "Name"): "Anna"})
    delete(ui, ORDERS, 0)
    assert ui.session.solving.draft["Anna"][0] == [row - 1 for row in before[route][0] if row]


def test_a_move_that_an_edit_overtakes_is_still_made_and_its_undo_undoes_it(block):
    with block.held():
        block.session.hand_edits.move([1], 1)
        delete(block, ORDERS, 0)
        block.document.set_cells(ROUTES, {(1, "Name"): "Anna"})
        assert "breaks a rule" not in block.banner
    assert vans(block) == {"B": "Anna", "C": "Anna", "D": "Anna"}
    block.press("Undo", block.workspace.banner)
    block.settle()
    assert vans(block) == {"B": "Van1", "C": "Anna", "D": "Anna"}


def test_a_move_keeps_its_place_between_the_stops(block):
    first, second = block.session.derived.plan_view.stops[1]
    with block.held():
        block.session.hand_edits.move([1], 1, before=1)
        delete(block, ORDERS, 0)
    assert block.session.derived.plan_view.stops[1] == [first - 1, 0, second - 1]


def test_a_move_to_a_route_deleted_meanwhile_is_reported_and_stays_reported(block):
    with block.held():
        block.session.hand_edits.move([0], 1)
        delete(block, ROUTES, 1)
    delete(block, ORDERS, 3)
    assert block.losses == "“Move A to Van2” was not done. The route is no longer there."


def test_moves_a_pin_and_a_solve_build_on_each_other(block):
    with block.held():
        block.session.hand_edits.move([0], None)
        block.session.hand_edits.move([2], 0)
        block.session.hand_edits.pin_to([0], 1)
        block.keys("F6")
    assert steps(block) == ["Unassign A", "Move C to Van1", "Pin 1 order to Van2", "Re-plan"]
    assert (vans(block)["A"], block.document.is_out_of_date) == ("Van2", False)


def test_a_save_just_after_a_move_holds_the_move(block, tmp_path):
    with block.held():
        block.session.hand_edits.move([0], 1)
        block.begin_saving(tmp_path / "monday.gpkg")
    assert project_file.read_project(tmp_path / "monday.gpkg").plan.orders["RouteName"][0] == "Van2"


def test_a_click_places_the_order_that_was_chosen_though_rows_have_shifted(block):
    block.workspace.unassigned.place_wanted.emit(2)
    delete(block, ORDERS, 0)
    block.click(at(4, -0.1))
    orders = block.document.project.orders.set_index("Name")
    assert orders.geometry["C"].x == pytest.approx(at(4)["Longitude"], abs=0.001)


def test_a_remedy_that_an_edit_overtakes_is_reported(remedy_offered):
    ui = remedy_offered
    with ui.held():
        ui.press("Apply")
        ui.document.set_cells(ORDERS, {(0, "Name"): "Bakery"})
    assert vans(ui) == {"Bakery": "Van1", "B": None}
    assert ui.losses == "“Let B in” was not done, because the day was changed meanwhile."
