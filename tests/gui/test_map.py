import pytest
import shapely
from qtpy.QtCore import QBuffer, QPoint, QPointF, Qt
from qtpy.QtGui import QColor, QImage, QWheelEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication, QToolTip

import lmd_gis
from lmd_gis.model.catalogue import DEPOTS, LINE_BARRIERS, ORDERS, POINT_BARRIERS, POLYGON_BARRIERS, ROUTES, ZONES
from tests.support.days import at, small_day, solved
from tests.support.driving import LEFT
from tests.support.servers import serving

SHIFT, CONTROL = Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier


def pixels_in(ui, color):
    ui.settle()
    image, wanted = ui.canvas.grab().toImage(), QColor(color).rgb()
    return sum(image.pixel(x, y) == wanted for x in range(0, image.width(), 3) for y in range(image.height()))


def test_pan_and_zoom_keep_the_place_under_the_pointer(block):
    point = block.pixel(at(4, 0.5))
    wheel = QWheelEvent(
        QPointF(point),
        QPointF(),
        QPoint(),
        QPoint(0, 240),
        Qt.MouseButton.NoButton,
        Qt.KeyboardModifier.NoModifier,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    scale = block.canvas.camera.view.scale
    QApplication.sendEvent(block.canvas, wheel)
    assert block.canvas.camera.view.scale < 0.7 * scale
    assert (block.pixel(at(4, 0.5)) - point).manhattanLength() <= 2
    block.drag(block.canvas, point, point + QPoint(60, 30))
    assert (block.pixel(at(4, 0.5)) - point - QPoint(60, 30)).manhattanLength() <= 2
    block.keys("Ctrl+0")
    assert block.canvas.camera.view.scale == pytest.approx(scale)


def test_selecting_a_route_dims_the_other_and_a_hidden_layer_goes(block):
    first, second = block.session.theme.routes[:2]
    assert min(pixels_in(block, first), pixels_in(block, second)) > 100
    block.click(at(4, 0.5) if block.canvas.camera.thing_at(QPointF(block.pixel(at(4, 0.5)))) else at(2, 0.5))
    assert block.document.selection.of(ROUTES) == (1,)
    assert (pixels_in(block, first), pixels_in(block, second) > 100) == (0, True)
    before, layers = pixels_in(block, second), block.workspace.layers
    block.tab(layers)
    QTest.mouseClick(
        layers.viewport(), LEFT, pos=layers.visualItemRect(layers.topLevelItem(2)).topLeft() + QPoint(9, 9)
    )
    assert pixels_in(block, second) < before / 3


def test_click_box_and_lasso_share_one_selection_with_the_table(block):
    block.tab(block.workspace.tables)
    block.click(at(1.5, -0.1))
    block.click(at(5, -0.1), CONTROL)
    assert block.workspace.tables.grid.chosen()[0] == [0, 3]
    block.drag(block.canvas, block.pixel(at(1, 0.2)), block.pixel(at(3.5, -0.25)), modifiers=SHIFT)
    assert block.document.selection.of(ORDERS) == (0, 1)
    block.tool("lasso")
    block.drag(block.canvas, *(block.pixel(at(*p)) for p in ((2.5, 1.25), (5.3, 1.25), (5.2, -0.25), (4.6, -0.25))))
    assert block.document.selection.of(ORDERS) == (2, 3)
    assert block.workspace.tables.grid.chosen()[0] == [2, 3]
    block.click(at(5, -0.1), button=Qt.MouseButton.RightButton)
    assert "breaks a rule" in block.choose("Assign to", "Van1")
    assert set(block.document.plan.orders["RouteName"]) == {"Van1"}


@pytest.mark.parametrize("table", [ORDERS, DEPOTS, POINT_BARRIERS], ids=str)
def test_points_are_added_moved_turned_and_deleted(block, table):
    count = len(block.document.project[table])
    block.tool(table.name)
    block.hover(at(4.5, 0.3))
    assert pixels_in(block, block.session.theme.accent) > 10, "the preview ties it to the street"
    block.click(at(4.5, 0.3))
    block.keys("S")
    block.settle()
    block.drag(block.canvas, block.pixel(at(4.5, 0.3)), block.pixel(at(1, 0.3)))
    block.settle()
    point = block.document.project[table].geometry[count]
    assert point.x == pytest.approx(at(1)["Longitude"], abs=3e-4)
    block.drag(block.canvas, block.pixel(point) + QPoint(0, -34), block.pixel(point) + QPoint(80, 0))
    assert block.document.project[table]["Bearing"][count] == pytest.approx(90, abs=1)
    block.keys("Del")
    assert len(block.document.project[table]) == count


def test_a_drag_on_an_unselected_order_pans(block):
    state = block.document.version
    block.drag(block.canvas, block.pixel(at(1.5, -0.1)), block.pixel(at(2, 0.3)))
    assert block.document.version is state


@pytest.mark.parametrize("table", [LINE_BARRIERS, POLYGON_BARRIERS, ZONES], ids=str)
def test_shapes_are_drawn_and_their_corners_edited(block, table):
    def corners():
        block.settle()
        return set(map(tuple, shapely.get_coordinates(block.document.project[table].geometry[0])))

    (action,) = (
        each
        for each in block.window.commands.buttons[POINT_BARRIERS.name].menu().actions()
        if each is block.window.commands[table.name]
    )
    action.trigger()
    for place in (at(3.2, 0.4), at(3.2, -0.25), at(3.8, -0.25), at(4.6, 0.9)):
        block.click(place)
    block.keys("Backspace")
    block.keys("Return")
    drawn = corners()
    assert len(drawn) == 3
    block.drag(block.canvas, block.pixel(at(3.2, 0.4)), block.pixel(at(3.4, 0.7)))
    assert len(corners() - drawn) == 1
    block.drag(block.canvas, block.pixel(at(3.5, -0.25)), block.pixel(at(3.5, -0.1)))
    assert len(corners()) == 4
    QTest.mouseDClick(block.canvas, LEFT, pos=block.pixel(at(3.8, -0.25)))
    assert len(corners()) == 3


def test_a_closure_reroutes_at_once_and_outdates_the_plan(block):
    before = block.document.plan.summary["total_distance"]
    block.tool(POINT_BARRIERS.name)
    block.click(at(3.3, 0))
    block.settle()
    assert block.document.is_out_of_date
    assert "out of date" in block.banner
    assert block.session.derived.plan_view.plan.summary["total_distance"] > before + 1
    block.press("Re-plan", block.workspace.banner)
    block.settle()
    assert not block.document.is_out_of_date
    assert "moved to another route" in block.banner and "Cost" in block.banner


def test_hovering_tells_what_a_thing_is_in_plain_text(block):
    block.document.set_cells(ORDERS, {(0, "Name"): "<b>A</b>"})
    block.settle()
    block.hover(at(1.5, -0.1))
    assert "&lt;b&gt;A&lt;/b&gt;<br>Van1, stop 1, at 08:01" in QToolTip.text()


def test_the_search_box_finds_orders_and_addresses(ui, demo):
    ui.show(demo)
    QTest.keyClicks(ui.workspace.search, "h-120\r")
    assert ui.document.selection.of(ORDERS) == (19,)
    ui.workspace.search.clear()
    QTest.keyClicks(ui.workspace.search, "Sofiamkatu 4\r")
    ui.settle()
    ui.press("Add an order here")
    assert ui.document.project.orders["Address"].iloc[-1].startswith("Sofiankatu 4")


@pytest.mark.parametrize("status", [200, 403])
def test_tiles_come_only_on_request_and_a_block_is_not_kept(block, qtbot, tmp_path, monkeypatch, status):
    monkeypatch.setattr("lmd_gis.gui.map.tiles.cache_folder", lambda name: tmp_path)
    image, buffer = QImage(256, 256, QImage.Format.Format_RGB32), QBuffer()
    image.fill(QColor("#00ffff"))
    image.save(buffer, "PNG")
    assert block.canvas.layers.tiles is None
    with serving(lambda request: (status, {}, bytes(buffer.data().data()))) as (url, seen):
        counts = []
        for _ in range(2):
            block.window.commands["tiles"].trigger()
            block.dialog().url.setText(url + "/{z}/{x}/{y}.png")
            block.press("Show tiles")
            qtbot.waitUntil(
                lambda: "refused" in block.banner if status == 403 else pixels_in(block, "#00ffff") > 50_000,
                timeout=20_000,
            )
            qtbot.waitUntil(lambda: not block.canvas.layers.tiles._pending)
            counts.append(len(seen))
            block.window.commands["tiles"].trigger()
            block.workspace.banner.news.dismiss.click()
    assert all("lmd-gis/" in request for request in seen)
    assert (counts[1] == counts[0]) == (status == 200)


def test_a_click_picks_the_route_that_is_drawn_there_and_explains_its_leg(block):
    shared = at(1, 0)
    block.canvas.camera.point_out((shared["Longitude"], shared["Latitude"]))
    for route, leaving in ((1, True), (0, True), (1, False)):
        block.keys("Esc")
        aside = round(block.canvas.layers.scene.lanes(block.canvas.camera.view, has_focus=False)[1][route])
        block.click(block.pixel(shared) + QPoint(0, aside if leaving else -aside))
        block.settle()
        assert block.document.selection.of(ROUTES) == (route,)
        assert "From Depot to" in block.workspace.inspector.story.text()


def test_the_whole_day_includes_a_detour_beyond_its_stops(ui):
    plan = solved(small_day([at(4.2)], streets="block.osm", point_barriers=[{"Name": "Works"} | at(3, 0)]))
    ui.show(plan.project, plan)
    ui.keys("Ctrl+0")
    assert ui.canvas.rect().contains(ui.pixel(at(3, 1)))


def test_a_depot_can_be_added_where_an_order_is(ui, demo):
    orders = demo.orders.head(1).assign(Address="Sofiankatu 4")
    ui.show(lmd_gis.Project(orders=orders, settings=demo.settings, streets=demo.streets))
    ui.find("Sofiankatu 4", "Add a depot here")
    assert ui.document.project.depots["Address"][0].startswith("Sofiankatu 4")
