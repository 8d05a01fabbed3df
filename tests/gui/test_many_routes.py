import pytest
from qtpy.QtCore import QRectF
from qtpy.QtTest import QTest

from lmd_gis.model.catalogue import ORDERS, ROUTES
from tests.support.days import at, small_day
from tests.support.driving import LEFT


def test_a_route_is_shown_alone_until_all_are_shown(block):
    stops, places = block.session.derived.plan_view.stops, block.document.project.orders.geometry

    def can_be_clicked(route):
        return block.canvas.camera.thing_at(block.pixel(places[stops[route][0]]).toPointF()) == (
            ORDERS,
            stops[route][:1],
        )

    block.document.select(ROUTES, [0])
    block.open_menu()
    block.choose("Show alone")
    block.settle()
    assert (can_be_clicked(0), can_be_clicked(1)) == (True, False)
    block.press("Show all", block.workspace.routes)
    assert can_be_clicked(1)


def test_a_large_fleet_opens_on_an_overview_that_fits(ui):
    ui.show(small_day([at(1 + n / 5) | {"Name": f"O{n}"} for n in range(24)], [{"MaxOrderCount": 1}] * 24))
    ui.solve()
    fleet, cells = ui.workspace.fleet, ui.workspace.fleet.cells()
    assert fleet.isVisible() and len(cells) == 24
    assert all(
        QRectF(fleet.rect()).adjusted(0, 0, 1, 1).contains(cell) and cell.height() >= 10 for cell in cells.values()
    )
    QTest.mouseClick(fleet, LEFT, pos=cells[23].center().toPoint())
    assert ui.document.selection.of(ROUTES) == (23,)


def test_a_played_van_is_at_each_stop_when_the_plan_says(block):
    plan, player = block.document.plan, block.workspace.player
    block.document.select(ROUTES, [1])
    block.keys("F8")
    block.press("Pause", player)
    for row in block.session.derived.plan_view.stops[1]:
        order = plan.orders.iloc[row]
        player.slider.setValue(round((order["ArriveTime"] - plan.routes["StartTime"][1]).total_seconds()) + 60)
        assert block.canvas.played == {1: pytest.approx((order["SnapX"], order["SnapY"]), abs=1e-5)}
    block.document.set_cells(ORDERS, {(0, "Note"): "Any edit ends it"})
    assert not player.isVisible() and not block.canvas.played


def test_a_smaller_window_still_shows_the_whole_day(block):
    camera = block.canvas.camera
    camera.zoom_to()
    block.window.resize(950, 560)
    block.settle()
    assert camera.view.sees(camera.view.to_pixels(block.canvas.layers.scene.extent()), 0).all()
