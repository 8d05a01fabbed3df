from datetime import time

import pytest
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest

from lmd_gis.gui.entries import read_entry
from lmd_gis.gui.session.typed_in import write_typed
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import column_of
from tests.support.days import at, small_day

FIELDS = ("TimeWindowStart", "TimeWindowEnd", "TimeWindows")
NIGHT = {"earliest_route_start_time": "22:00"}


def type_in(ui, row, field, text):
    ui.settle()
    write_typed(ui.session, ORDERS, {(row, field): text})
    ui.settle()
    return ui.document.project.orders


@pytest.mark.parametrize(
    ("given", "settings", "typed", "expected"),
    [
        ({"TimeWindows": "before 11"}, {}, ("TimeWindowStart", "9:00"), [time(9), time(11), None]),
        ({"TimeWindows": "1-3"}, {}, ("TimeWindowEnd", "14:00"), [time(13), time(14), None]),
        ({"TimeWindows": "0:30-5:30"}, NIGHT, ("TimeWindowEnd", "3:00"), [time(0, 30), time(3), None]),
        ({"TimeWindowEnd": "10:00"}, {}, ("TimeWindows", "13-14"), [None, None, "13-14"]),
    ],
)
def test_typing_a_part_of_a_window_keeps_the_rest(ui, given, settings, typed, expected):
    ui.show(small_day([at(2) | given], settings=settings))
    orders = type_in(ui, 0, *typed)
    assert [column_of(orders, name)[0] for name in FIELDS] == expected


def test_another_address_moves_an_order_that_was_placed_by_hand(ui, demo):
    ui.show(demo.replace(orders=demo.orders.head(2).assign(Address="Sofiankatu 4")))
    old = demo.orders.geometry[0]
    assert type_in(ui, 0, "Address", "Sofiankatu 4, Helsinki").geometry[0] == old
    assert type_in(ui, 0, "Address", "Bulevardi 7").geometry[0] is None
    assert ui.session.derived.located.matches[ORDERS][0].point
    ui.press("Keep the old place")
    assert ui.document.project.orders[["Address", "geometry"]].iloc[0].tolist() == ["Bulevardi 7", old]


def test_a_route_that_is_typed_in_holds_the_order_until_it_is_erased(ui):
    ui.show(small_day([at(2)], [{}, {"FixedCost": 500}]))
    type_in(ui, 0, "RouteName", "Van2")
    ui.solve()
    assert ui.document.plan.orders["RouteName"].tolist() == ["Van2"]
    type_in(ui, 0, "RouteName", "")
    ui.solve()
    assert ui.document.plan.orders["RouteName"].tolist() == ["Van1"]


def test_a_load_is_typed_once_for_both_ends_of_a_pair(ui):
    orders = [at(2) | {"PickupQuantity_1": 1}, at(5) | {"DeliveryQuantity_1": 1}]
    ui.show(small_day(orders, order_pairs=[{"FirstOrderName": "A", "SecondOrderName": "B"}]))
    assert type_in(ui, 1, "DeliveryQuantity_1", "120")["PickupQuantity_1"][0] == 120


def test_a_column_that_was_read_into_another_cannot_be_typed_in(ui):
    ui.show(small_day([at(2) | {"Ready (as given)": "12:00"}]))
    ui.document.select(ORDERS, [0])
    ui.tab(ui.workspace.inspector)
    fields, before = ui.workspace.inspector.fields, ui.document.project
    index = fields.index([column.title for column in fields.columns].index("Ready (as given)"), 0)
    fields.write([index], "13:30")
    assert ui.document.project is before and not fields.flags(index) & Qt.ItemFlag.ItemIsEditable


def test_orders_for_the_base_are_placed_at_the_depot_by_one_click(ui):
    ui.show(small_day([{"Address": "Lager"}, {"Address": "Lager"}, at(2)]))
    ui.workspace.show_unassigned(0)
    ui.settle()
    ui.press("It is at Depot")
    project = ui.document.project
    assert project.orders.geometry[:2].tolist() == [project.depots.geometry[0]] * 2


@pytest.mark.parametrize(
    ("text", "kg"), [("300 g", 0.3), ("0,2 t", 200), ("1,2t", 1200), ("125 g", 0.125), ("7 kg", 7)]
)
def test_a_load_typed_in_another_unit_is_converted(ui, text, kg):
    day = small_day([at(2)], settings={"quantity_names": ["kg"]})
    ui.show(day)
    assert type_in(ui, 0, "DeliveryQuantity_1", text)["DeliveryQuantity_1"][0] == kg
    assert read_entry("Capacity", ROUTES.inputs["Capacity_1"], text, day.settings) == kg


def test_the_delete_key_empties_a_field_under_details(ui):
    ui.show(small_day([at(2) | {"Note": "Ring twice"}]))
    ui.document.select(ORDERS, [0])
    details = ui.workspace.inspector
    ui.tab(details)
    turn = [each.field.name for each in details.fields.columns].index("Note")
    details.view.setCurrentIndex(details.fields.index(turn, 0))
    details.view.setFocus()
    QTest.keyClick(details.view, Qt.Key.Key_Delete)
    assert column_of(ui.document.project.orders, "Note").tolist() == [None]
