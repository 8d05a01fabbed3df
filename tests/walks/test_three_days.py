"""Three days running, from three sheets. What is corrected on the first is not corrected again."""

import openpyxl
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest

from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.live_fields import Outcome
from tests.support.days import HELSINKI
from tests.support.driving import LEFT, opened_window

CUSTOMERS = [
    ("Okapi Oy", "Bulevardi 999"),
    ("Kahvila Kallio", "Kirkkokatu 20"),
    ("Leipomo", "Sofiankatu 4"),
    ("Kukka", "Annankatu 16"),
]


def sheet(folder, day):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Order no", "Customer", "Delivery address", "Parcels", "Minutes"])
    for number, (customer, address) in enumerate(CUSTOMERS, 100 * day):
        spelled = address.upper() if day == 3 else address
        workbook.active.append([number, customer, spelled, 2, None if customer == "Kahvila Kallio" else 5])
    workbook.save(folder / f"day {day}.xlsx")
    return folder / f"day {day}.xlsx"


def first_day(ui, folder):
    ui.press("Start a new day")
    ui.drop(HELSINKI, sheet(folder, 1))
    QTest.mouseClick(ui.dialog().confirm, LEFT)
    ui.settle()
    ui.find("Kaivokatu 1", then="Add a depot here")
    ui.press("Add vans", ui.workspace.banner)
    QTest.keyClicks(ui.dialog().count, "2")
    QTest.keyClicks(ui.dialog().editors["Capacity_1"], "6\r")
    ui.settle()
    for button in ("Settle", "Use this", "Always"):
        ui.press(button)
        ui.settle()
    ui.document.set_cells(ORDERS, {(1, "ServiceTime"): "14"})
    ui.solve()
    ui.click(ui.document.plan.orders.geometry[1], button=Qt.MouseButton.RightButton)
    ui.choose("Pin to…", "Van 2")
    ui.solve("replan")
    ui.set_clock("12:00")
    ui.mark(3, Outcome.FAILED)
    ui.save_as(folder / "Rounds.gpkg")
    return ui.document.plan.orders["SnapX"][0]


def test_three_days_running(ui, qtbot, tmp_path):
    settled = first_day(ui, tmp_path)
    assert ui.window.close()
    for day, carried in ((2, ["103"]), (3, [])):
        with opened_window(qtbot) as again:
            again.press("Plan the next day")
            again.settle()
            again.dialog().orders.setText(str(sheet(tmp_path, day)))
            again.press("Make and solve it", again.dialog())
            again.settle()
            orders = again.document.plan.orders.set_index("Name")
            assert orders.index.tolist() == [*carried, *(str(100 * day + turn) for turn in range(4))]
            assert orders["Assigned"].all()
            assert orders["SnapX"][f"{day}00"] == settled
            assert orders.loc[f"{day}01", ["ServiceTime", "RouteName"]].tolist() == [14, "Van 2"]
            again.keys("Ctrl+S")
            again.settle()
            assert again.window.close()
    assert len(list(tmp_path.glob("Rounds*.gpkg"))) == 3
