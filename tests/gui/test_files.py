import pytest
from qtpy.QtCore import Qt, QTimer
from qtpy.QtGui import QGuiApplication
from qtpy.QtTest import QTest

import lmd_gis
from lmd_gis.formats.geopackage import connect
from lmd_gis.gui.files import recovery
from lmd_gis.gui.start import StartScreen
from lmd_gis.model.catalogue import DEPOTS, ORDERS, POINT_BARRIERS
from tests.support.days import STREETS, at, content_of, small_day, solved
from tests.support.driving import LEFT
from tests.support.servers import overpass_of, serving


def answer(ui, text):
    QTimer.singleShot(0, lambda: ui.press(text, ui.dialog()))


def test_a_day_from_a_street_file_and_nothing_else(ui, tmp_path):
    ui.press("Start a new day")
    assert "streets" in ui.banner
    ui.drop(STREETS / "block.osm")
    ui.press("Place the depot")
    ui.click(at(0.5, -0.1))
    ui.settle()
    ui.press("Click them in")
    for km in range(1, 10):
        ui.click(at(km + 0.4, 0.15))
    ui.keys("Esc")
    ui.settle()
    ui.press("Add vans", ui.workspace.banner)
    QTest.keyClicks(ui.dialog().count, "2")
    QTest.keyClicks(ui.dialog().editors["Capacity_1"], "5\r")
    ui.settle()
    assert ui.banner == "Ready to plan."
    ui.solve()
    assert (ui.document.plan.summary["assigned"], ui.document.project.routes["Capacity_1"].tolist()) == (9, [5, 5])
    assert (len(ui.document.project[DEPOTS]), len(ui.document.project[POINT_BARRIERS])) == (1, 0)

    ui.save_as(tmp_path / "monday")
    saved = content_of(ui.document.project)
    ui.keys("Ctrl+N")
    ui.window.files.adding.open(ui.window.files.chooser.recent[0])
    ui.settle()
    assert (content_of(ui.document.project), ui.document.day.title, ui.document.is_out_of_date) == (
        saved,
        "monday",
        False,
    )
    ui.keys("Ctrl+P")
    ui.press("Export", ui.dialog())
    ui.settle()
    assert len(list((tmp_path / "monday export").glob("*.pdf"))) == 1


def test_the_start_screen_opens_and_solves_the_demo(ui):
    ui.press("Try the demo")
    ui.settle()
    assert ui.document.plan.summary["assigned"] == 149


def test_a_dropped_table_is_previewed_corrected_and_remembered(block, tmp_path):
    for day, mode in (("monday", "Add to"), ("tuesday", "Replace")):
        (tmp_path / f"{day}.csv").write_text(f"Ref;East;North;Stay\n{day};430000;5539000;7,5\n")
        block.drop(tmp_path / f"{day}.csv")
        dialog = block.dialog()
        if day == "monday":
            assert "coordinate system" in dialog.error.text()
            QTest.keyClicks(dialog.crs, "EPSG:25832")
            block.pick(dialog.mappings["Stay"], "Time at the stop")
        block.press(mode, dialog)
        QTest.mouseClick(dialog.confirm, LEFT)
        block.settle()
        orders = block.document.project.orders
        assert (len(orders), orders["Name"].iloc[-1], orders["ServiceTime"].iloc[-1]) == (
            5 if day == "monday" else 1,
            day,
            7.5,
        )
        assert orders.geometry.iloc[-1].y == pytest.approx(50, abs=0.01)


def test_any_layer_can_be_a_reference_and_a_bad_file_says_why(block, tmp_path):
    (tmp_path / "ponds.csv").write_text('WKT,depth\n"POLYGON ((8.02 50, 8.03 50, 8.03 50.01, 8.02 50))",3\n')
    block.drop(tmp_path / "ponds.csv")
    block.pick(block.dialog().table_box, "Only")
    QTest.mouseClick(block.dialog().confirm, LEFT)
    assert [reference.name for reference in block.canvas.layers.references] == ["ponds (reference)"]
    (tmp_path / "masts.csv").write_text("x,y,height\n8.02,50.001,30\n")
    block.drop(tmp_path / "masts.csv")
    block.pick(block.dialog().table_box, "Only")
    QTest.mouseClick(block.dialog().confirm, LEFT)
    assert block.canvas.layers.references[-1].name == "masts (reference)"
    state = block.document.version
    (tmp_path / "broken.geojson").write_text('{"features": [')
    block.drop(tmp_path / "broken.geojson")
    assert "cut short" in block.banner
    assert block.document.version is state


def test_streets_are_downloaded_around_the_orders_on_request(block, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr("lmd_gis.streets.cache.cache_folder", lambda kind: tmp_path / kind)
    with serving(overpass_of(block.document.project.streets)) as (url, seen):
        block.show(block.document.project.replace(streets=None))
        block.press("Download", block.workspace.banner)
        block.dialog().overpass.setText(url)
        assert seen == []
        QTest.mouseClick(block.dialog().confirm, LEFT)
        qtbot.waitUntil(lambda: block.document.project.streets is not None, timeout=120_000)
    block.solve()
    assert block.document.plan.summary["assigned"] == 4


def test_closing_asks_about_unsaved_changes(block, tmp_path):
    block.document.day.path = tmp_path / "day.gpkg"
    block.document.set_cells(ORDERS, {(0, "ServiceTime"): 9})
    answer(block, "Cancel")
    assert not block.window.close()
    answer(block, "Save")
    assert block.window.files.saving.may_discard()
    assert lmd_gis.load(tmp_path / "day.gpkg").orders["ServiceTime"][0] == 9


def test_an_unexpected_error_is_shown_and_the_work_can_be_recovered(block):
    block.document.set_cells(ORDERS, {(0, "ServiceTime"): 9})
    work = content_of(block.document.project)
    block.window.report_unexpected(ZeroDivisionError, ZeroDivisionError("oops"), None)
    block.settle()
    assert "oops" in block.banner
    assert recovery.orphans() == [], "its window is still open"
    block.window.files.autosave._lock.unlock()
    block.window.files.autosave.file = block.window.files.autosave.file.with_stem("next")
    block.show(lmd_gis.Project())
    start = StartScreen(block.window.files)
    start.show()
    block.press("Recover", start)
    block.settle()
    assert (content_of(block.document.project), block.document.is_modified) == (work, True)


def test_a_bad_setting_in_a_file_is_mended_in_the_dialog(ui, tmp_path):
    lmd_gis.save(solved(small_day([at(2)])), tmp_path)
    with (tmp_path / "settings.toml").open("a", encoding="utf-8") as settings:
        settings.write(f"tidyness = 1\nstreets = '{STREETS / 'line.osm'}'\n")
    ui.drop(tmp_path)
    assert "tidyness" in ui.banner
    ui.press("Show", ui.workspace.banner)
    ui.press("OK", ui.dialog())
    ui.settle()
    assert ui.banner == "Ready to plan."


def test_a_child_process_that_died_is_reported_in_its_own_words(block, capsys):
    error = ChildProcessError('"Preparing streets" did not finish. Its process crashed (SIGSEGV).')
    block.window.report_unexpected(ChildProcessError, error, None)
    block.settle()
    assert str(error) in block.banner
    assert "ChildProcessError" not in block.banner + capsys.readouterr().err


def test_saving_asks_before_it_loses_what_another_program_has_edited(block, tmp_path, monkeypatch):
    path, questions = tmp_path / "day.gpkg", []
    monkeypatch.setattr("lmd_gis.gui.files.saving.ask", lambda _, question, *answers: questions.append(question))
    block.save_as(path)
    block.keys("Ctrl+S")
    block.settle()
    assert not questions
    with connect(path, writable=True) as database:
        database.execute("UPDATE Routes SET Capacity_1 = 45")
    block.solve()
    assert "Another program has edited day.gpkg" in block.losses
    block.keys("Ctrl+S")
    block.settle()
    assert "Another program has edited" in questions[0]
    assert set(lmd_gis.load(path).routes["Capacity_1"]) == {45}


def test_one_click_takes_in_what_another_program_has_edited(block, tmp_path):
    block.save_as(path := tmp_path / "day.gpkg")
    with connect(path, writable=True) as database:
        database.execute("UPDATE Routes SET Capacity_1 = 45")
    QGuiApplication.instance().applicationStateChanged.emit(Qt.ApplicationState.ApplicationActive)
    block.settle()
    block.press("Open it again")
    block.settle()
    assert (set(block.document.project.routes["Capacity_1"]), block.losses) == ({45}, "")
