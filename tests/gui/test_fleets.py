import re

import pytest
from qtpy.QtCore import QPoint, Qt
from qtpy.QtTest import QTest

from lmd_gis.model.catalogue import ORDER_PAIRS, ORDERS, ROUTE_RENEWALS, ROUTES
from tests.support.days import at, content_of, fleet_day, small_day, solved
from tests.support.driving import LEFT
from tests.support.sheets import cells

A, B, C, D, E = range(5)
CTRL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture(scope="module")
def plan():
    return solved(fleet_day())


@pytest.fixture
def fleet(ui, plan):
    ui.show(plan.project, plan)
    ui.tab(ui.workspace.stops)
    return ui


def retype(editor, text):
    editor.selectAll()
    QTest.keyClicks(editor, text)


def test_a_reload_is_a_row_of_the_stop_list_that_is_no_order(fleet):
    stops = fleet.workspace.stops
    reload = stops.items[2]
    assert stops.items == [A, B, reload, C, D, E]
    assert stops.text_of(reload).splitlines()[-2:] == ["Waits until 08:50", "Loads 2 units"]
    fleet.click_item(stops, reload)
    assert fleet.document.selection.rows == ()
    fleet.click_item(stops, B)
    fleet.keys("Down", stops)
    assert fleet.document.selection.of(ORDERS) == (C,)
    assert "Van1, trip 2, stop 3" in stops.text_of(C)
    fleet.keys("Ctrl+A", stops)
    assert sorted(fleet.document.selection.of(ORDERS)) == [A, B, C, D, E]


def test_a_drop_below_a_reload_goes_where_it_is_shown(fleet):
    stops = fleet.workspace.stops
    fleet.drag(stops.viewport(), stops.place_of(A), stops.place_of(C) + QPoint(0, 8))
    fleet.settle()
    assert stops.orders == [B, C, A, D, E]


def test_the_timeline_tells_of_the_reload_the_windows_and_the_pair(fleet):
    timeline = fleet.workspace.timeline
    (call,) = fleet.session.derived.plan_view.reloads_of(0)
    told = timeline.text_at(QPoint(round(timeline.x_of(call.begin.timestamp())), timeline.y_of(0)))
    assert told.startswith("Reload at Depot")
    assert "Open 07:00-08:05; 08:50-18:00" in told
    assert "Windows 07:00-07:30; 09:00-09:30" in timeline.text_at(timeline.place_of(C))
    told = timeline.text_at(timeline.place_of(E))
    assert re.search(r"Bring from D\nThe goods ride for \d+ \w+, and may ride for 15 min", told)
    assert timeline.text_at(QPoint(20, timeline.y_of(0))).endswith("Cargo bike\nReloads at Depot at 08:50")


def test_the_map_cuts_a_route_into_its_trips_at_the_depot(fleet):
    fleet.click_item(fleet.workspace.routes.list, 0)
    fleet.settle()
    scene = fleet.canvas.layers.scene
    first, second = (scene.trip_lines(0).owned_by(trip).points for trip in (1, 2))
    assert first[0].tolist() == first[-1].tolist() == second[0].tolist() == second[-1].tolist()
    furthest = [first[:, 0].max(), second[:, 0].max()]
    assert furthest == pytest.approx(scene.points[ORDERS].own[[B, D], 0].tolist(), rel=1e-6)


def test_the_ends_of_a_pair_are_pinned_and_unpinned_together(fleet):
    def after(place, *entries):
        fleet.click(place)
        fleet.open_menu()
        fleet.choose(*entries)
        return cells(fleet.document.project.orders, "RouteName")[D:]

    assert after(at(3), "Pin to its route") == ["Van1", "Van1"]
    assert after(at(2.5), "Pin to…", "Van2") == ["Van2", "Van2"]
    assert after(at(3), "Unpin") == ["", ""]


def test_two_selected_orders_become_a_pair_and_part_again(ui):
    ui.show(small_day([at(2) | {"DeliveryQuantity_1": 3}, at(6) | {"DeliveryQuantity_1": 5}]))
    before = content_of(ui.document.project)
    ui.click(at(2))
    ui.click(at(6), CTRL)
    ui.open_menu()
    ui.choose("Pair these two")
    dialog = ui.dialog()
    ui.pick(dialog.first, "B")
    assert (dialog.second.text(), dialog.loads[1].text()) == ("A", "3")
    assert "replaces the delivery of 5 units at B." in dialog.note.text()
    retype(dialog.ride, "soon\r")
    assert dialog.error.text().startswith('Longest ride: "soon"')
    retype(dialog.ride, "20\r")
    ui.settle()
    project = ui.document.project
    assert cells(project.order_pairs, *ORDER_PAIRS.inputs) == ["B|A|20"]
    assert cells(project.orders, "DeliveryQuantity_1", "PickupQuantity_1") == ["3|", "|3"]
    ui.solve()
    assert ui.session.derived.plan_view.stops == {0: [B, A]}
    ui.open_menu()
    ui.choose("Change the pair")
    retype(ui.dialog().ride, "30\r")
    ui.settle()
    assert cells(ui.document.project.order_pairs, *ORDER_PAIRS.inputs) == ["B|A|30"]
    ui.open_menu()
    ui.choose("Unpair")
    assert not len(ui.document.project.order_pairs)
    for _ in range(4):
        ui.keys("Ctrl+Z")
    assert content_of(ui.document.project) == before


def test_add_vans_offers_a_kind_and_reloading_as_one_step(ui):
    ui.show(small_day([at(2)]))
    ui.keys("Ctrl+Shift+V")
    dialog = ui.dialog()
    retype(dialog.count, "2")
    ui.pick(dialog.kind, "Cargo bike")
    QTest.keyClick(dialog.reloading.wanted, Qt.Key.Key_Space)
    retype(dialog.reloading.time, "7\r")
    ui.settle()
    project = ui.document.project
    assert cells(project.routes, "Name", "TravelMode") == ["Van1|", "Cargo bike 1|bike", "Cargo bike 2|bike"]
    assert cells(project.route_renewals, *ROUTE_RENEWALS.inputs) == ["Cargo bike 1|Depot|7", "Cargo bike 2|Depot|7"]
    assert ui.document.selection.of(ROUTES) == (1, 2)
    ui.keys("Ctrl+Z")
    assert (len(ui.document.project.routes), len(ui.document.project.route_renewals)) == (1, 0)


def test_a_route_is_given_reloading_and_loses_it_from_its_menu(fleet):
    for route, expected in ((1, ["Van1|Depot|10", "Van2|Depot|10"]), (0, ["Van2|Depot|10"])):
        fleet.click_item(fleet.workspace.routes.list, route)
        fleet.open_menu()
        fleet.choose("Reloading")
        dialog = fleet.dialog()
        if route == 0:
            assert dialog.entries.time.text() == "10"
            QTest.keyClick(dialog.entries.wanted, Qt.Key.Key_Space)
        fleet.press("OK", dialog)
        fleet.settle()
        assert cells(fleet.document.project.route_renewals, *ROUTE_RENEWALS.inputs) == expected


def test_the_new_tables_are_imported_and_edited_like_the_others(ui, tmp_path):
    ui.show(fleet_day().replace(order_pairs=None))
    (tmp_path / "OrderPairs.csv").write_text("FirstOrderName,SecondOrderName\nD,E\n")
    ui.drop(tmp_path / "OrderPairs.csv")
    dialog = ui.dialog()
    assert dialog.table is ORDER_PAIRS
    QTest.mouseClick(dialog.confirm, LEFT)
    ui.settle()
    tables = ui.workspace.tables
    ui.tab(tables)
    for table, field in ((ORDER_PAIRS, "MaxTransitTime"), (ROUTE_RENEWALS, "ServiceTime")):
        ui.pick(tables.chooser, table.title)
        QTest.mouseClick(tables.grid.viewport(), LEFT, pos=ui.cell(0, field))
        ui.type_into(tables.grid, "12")
        assert ui.document.project[table][field].tolist() == [12]
    assert ui.session.derived.plan_view.pairs == {0: (D, E)}


def test_a_column_that_asks_for_a_bike_binds_after_one_click(ui, tmp_path):
    ui.show(small_day([at(2) | {"Name": "A", "Vehicle": "bike"}], [{}, {"Name": "Bike", "TravelMode": "bike"}]))
    ui.press("Keep to the column")
    ui.settle()
    project = ui.document.project
    assert project.order_specialties.to_numpy().tolist() == [["A", "bike"]]
    assert project.route_specialties.to_numpy().tolist() == [["Bike", "bike"]]
    (tmp_path / "Orders.csv").write_text("Name,Longitude,Latitude,Vehicle\nB,8.03,50,bike\n")
    ui.drop(tmp_path / "Orders.csv")
    ui.dialog().confirm.click()
    assert ui.document.project.order_specialties["OrderName"].tolist() == ["A", "B"]


def test_a_rush_job_can_be_kept_to_a_bike_and_names_who_is_at_each_end(ui):
    plan = solved(small_day([at(2)], [{}, {"Name": "Bike", "TravelMode": "bike"}]))
    ui.show(plan.project, plan)
    ui.set_clock("08:00")
    ui.keys("Ctrl+R")
    dialog = ui.dialog()
    dialog.paired.click()
    dialog.kind.setCurrentIndex(dialog.kind.findData("bike"))
    for editor, text in (
        (dialog.address, "Lindenweg 4"),
        (dialog.origin, "Lindenweg 8"),
        (dialog.sending, "Okapi"),
        (dialog.editors["Customer"], "Tapir"),
    ):
        editor.setText(text)
    dialog.confirm.click()
    ui.settle()
    project = ui.document.project
    assert project.orders["Customer"].tolist()[1:] == ["Tapir", "Okapi"]
    assert project.order_specialties.to_numpy().tolist() == [["Rush 1", "bike"]]
    assert project.route_specialties.to_numpy().tolist() == [["Bike", "bike"]]
