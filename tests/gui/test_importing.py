"""Other systems' sheets in the window."""

import pandas as pd
import pytest
from qtpy.QtTest import QTest

from lmd_gis.model import catalogue
from lmd_gis.model.editing import pair_names
from tests.support.days import at, small_day
from tests.support.driving import LEFT
from tests.support.sheets import cells

ORDERS = """\
Order #,Customer,Position,Slot,Weight (kg),Parcels
S1,Okapi,"49.9998, 8.0348",9-12,7.5,2
S1,,,,2.5,1
S2,Tapir,"49.9998, 8.0627",,3,1
"""


def _added(ui, path, text, prepare=lambda dialog: None):
    path.write_text(text)
    ui.drop(path)
    dialog = ui.dialog()
    prepare(dialog)
    shown = dialog.verdict.toPlainText()
    QTest.mouseClick(dialog.confirm, LEFT)
    ui.settle()
    return shown


def test_the_dialog_shows_what_it_will_do_and_asks_for_the_minutes(ui, tmp_path):
    ui.show(small_day([], routes=()))
    shown = _added(ui, tmp_path / "monday.csv", ORDERS, lambda dialog: QTest.keyClicks(dialog.minutes, "4"))
    assert shown.startswith("2 orders; 1 with a time window; 13 kg and 4 parcels to deliver.")
    _added(ui, tmp_path / "fleet.csv", "Vehicle,Max parcels,Payload (t)\nBlue,50,1.2\n")
    _added(ui, tmp_path / "late.csv", 'Parcels,GPS,Weight (g)\n5,"49.9998, 8.05",500\n')
    project = ui.document.project
    assert cells(project.orders, "Name", "DeliveryQuantity_1", "DeliveryQuantity_2") == [
        "S1|10|3",
        "S2|3|1",
        "Order 1|0.5|5",
    ]
    assert cells(project.routes, "Name", "Capacity_1", "Capacity_2", "EndDepotName") == ["Blue|1200|50|Depot"]
    assert (project.settings.default_service_time, project.settings.quantity_names) == (4, ("kg", "parcels"))
    assert (ui.banner.endswith("Ready to plan."), ui.session.derived.problems) == (True, ())


def test_a_guess_that_the_user_refuses_is_neither_used_nor_warned_of(ui, tmp_path):
    ui.show(small_day([], settings={"default_service_time": 2}))
    _added(ui, tmp_path / "monday.csv", ORDERS, lambda dialog: ui.pick(dialog.mappings["Slot"], "(keep"))
    assert "TimeWindows" not in ui.document.project.orders
    assert not ui.session.derived.problems


def test_the_banner_offers_the_guesses_and_then_asks_for_the_minutes(ui):
    ui.show(small_day([at(2) | {"Delivery Window": "9-12"}]))
    assert '"Delivery Window"' in ui.banner
    ui.press("Read them", ui.workspace.banner)
    ui.settle()
    ui.press("Set the minutes per stop", ui.workspace.banner)
    QTest.keyClicks(ui.dialog().minutes, "7\r")
    ui.settle()
    project = ui.document.project
    assert (cells(project.orders, "TimeWindows"), project.settings.default_service_time) == (["9-12"], 7)


def test_distances_of_doubtful_unit_stay_in_view_and_keep_their_figures_when_it_is_stated(ui, tmp_path):
    (tmp_path / "Routes.csv").write_text("ObjectID,Name,MaxTotalDistance\n1,Truck,40\n")
    ui.show(small_day([at(2)]))
    ui.drop(tmp_path / "Routes.csv")
    ui.dialog().confirm.click()
    ui.document.set_cells(catalogue.ORDERS, {(0, "ServiceTime"): 3})
    ui.settle()
    assert "usually in miles" in ui.workspace.banner.alarms[0].text.text()
    ui.tool("settings")
    dialog = ui.dialog()
    ui.pick(dialog.editors["distance_units"], "miles")
    assert dialog.convert.isVisible() and "60 kilometers become 37.28 miles" in dialog.convert.text()
    dialog.confirm.click()
    ui.settle()
    assert ui.document.project.routes["MaxTotalDistance"][1] == 40
    assert not ui.workspace.banner.alarms[0].isVisible()


def test_a_sheet_that_replaces_the_orders_keeps_those_carried_over_and_says_what_goes(ui, tmp_path):
    (tmp_path / "Orders.csv").write_text("Name,Longitude,Latitude\nB,8.03,50\nNew,8.04,50\n")
    ui.show(small_day([at(2) | {"CarriedOver": 1}, at(3), at(4)]))
    ui.drop(tmp_path / "Orders.csv")
    dialog = ui.dialog()
    assert "B would be there twice" in dialog.error.text()
    dialog.replace.click()
    assert "This removes C, which the file lacks" in dialog.error.text()
    dialog.confirm.click()
    assert ui.document.project.orders["Name"].tolist() == ["A", "B", "New"]


@pytest.mark.parametrize("choice", ["revise", "replace"])
def test_a_sheet_with_no_numbers_is_matched_by_customer_and_place(ui, tmp_path, choice):
    rows = "Hotel,8.05,50,10\nNew,8.06,50,1\nCafe,8.04,50,2\n"
    (tmp_path / "Orders.csv").write_text(f"Customer,Longitude,Latitude,DeliveryQuantity_1\n{rows}")
    orders = [
        {"Name": "Order 1", "Customer": "Hotel", "Longitude": 8.05, "CarriedOver": 1},
        {"Name": "Order 2", "Customer": "Cafe", "Longitude": 8.04, "RouteName": "Van1", "AssignmentRule": 2},
        {"Name": "Order 3", "Customer": "Hotel", "Longitude": 8.05},
    ]
    ui.show(small_day([order | {"Latitude": 50, "DeliveryQuantity_1": 5} for order in orders]))
    ui.drop(tmp_path / "Orders.csv")
    dialog = ui.dialog()
    assert dialog.revise.isChecked()
    dialog.append.click()
    assert "Order 2 (Cafe) and Order 3 (Hotel) would be there twice" in dialog.error.text()
    getattr(dialog, choice).click()
    dialog.confirm.click()
    after = ui.document.project.orders.set_index("Name")
    assert after["DeliveryQuantity_1"].to_dict() == {"Order 1": 5, "Order 3": 10, "Order 4": 1, "Order 2": 2}
    assert after["RouteName"].dropna().to_dict() == {"Order 2": "Van1"}


def test_a_long_sheet_too_says_what_it_removes(ui, tmp_path, monkeypatch):
    monkeypatch.setattr("lmd_gis.gui.dialogs.importing._CHECKED_ROWS", 1)
    (tmp_path / "Orders.csv").write_text("Name,Longitude,Latitude\nA,8.03,50\nB,8.04,50\n")
    ui.show(small_day([at(2), at(3), at(4)]))
    ui.drop(tmp_path / "Orders.csv")
    ui.dialog().replace.click()
    assert "This removes C, which" in ui.dialog().error.text()


@pytest.mark.parametrize(("address", "updates"), [("Lindenweg 4", True), ("Ulmenweg 9", False)])
def test_updating_is_chosen_for_the_same_orders_but_not_for_the_same_numbers(ui, tmp_path, address, updates):
    (tmp_path / "Orders.csv").write_text(f"Name,Address\nA,{address}\n")
    ui.show(small_day([at(2) | {"Address": "Lindenweg 4"}]))
    ui.drop(tmp_path / "Orders.csv")
    assert ui.dialog().revise.isChecked() is updates


def test_an_owed_job_can_stay_beside_a_new_one_of_its_number(ui, tmp_path):
    owed = [
        at(2) | {"Name": "7 pickup", "Address": "Lindenweg 4", "PickupQuantity_1": 1, "CarriedOver": 1},
        at(3) | {"Name": "7", "Address": "Lindenweg 8", "DeliveryQuantity_1": 1, "CarriedOver": 1},
    ]
    pairs = pd.DataFrame({"FirstOrderName": ["7 pickup"], "SecondOrderName": ["7"]})
    ui.show(small_day(owed).replace(order_pairs=pairs))
    sheet = "Name,Pickup address,Delivery address\n7,Lindenweg 4,Ulmenweg 9\n8,Ulmenweg 1,Ulmenweg 3\n"
    shown = _added(ui, tmp_path / "Orders.csv", sheet, lambda dialog: None)
    assert shown.startswith("4 orders, with both ends of 2 jobs")
    assert pair_names(ui.document.project) == [("Owed 7 pickup", "Owed 7"), ("7 pickup", "7"), ("8 pickup", "8")]
    assert (len(ui.document.project.orders), ui.losses) == (6, "")


def test_several_files_can_be_chosen_at_once(ui, tmp_path, monkeypatch):
    ui.show(small_day([at(2)]))
    (tmp_path / "Routes.csv").write_text("Name\nSpare\n")
    (tmp_path / "Depots.csv").write_text("Name,Longitude,Latitude\nYard,8.01,50\n")
    chosen = [str(tmp_path / name) for name in ("Routes.csv", "Depots.csv")]
    monkeypatch.setattr("qtpy.QtWidgets.QFileDialog.getOpenFileNames", lambda *_: (chosen, ""))
    ui.window.files.adding.choose_layers()
    for _ in chosen:
        ui.settle()
        ui.dialog().confirm.click()
    ui.settle()
    assert (len(ui.document.project.routes), len(ui.document.project.depots)) == (2, 2)
