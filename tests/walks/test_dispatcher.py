"""A dispatcher's morning, from a spreadsheet of addresses and a street file to the printed sheets."""

import random
from datetime import datetime

import openpyxl
import pypdf
import shapely
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest

import lmd_gis
from lmd_gis.model.plan import stops_by_route
from tests.support.days import HELSINKI, content_of
from tests.support.driving import LEFT, opened_window


def write_spreadsheet(path):
    """300 addresses under a shop's own headers. The last one has a house number that does not exist."""
    known = lmd_gis.load(HELSINKI.parent).orders["Address"].dropna()
    addresses = random.Random(1).choices([text for text in known if "Kaivokatu" not in text], k=299)
    workbook = openpyxl.Workbook()
    workbook.active.append(["Order no", "Delivery address", "Parcels", "Minutes", "Until"])
    for number, address in enumerate([*addresses, "Bulevardi 999"], 1001):
        workbook.active.append([number, address, 1 + number % 3, 4, None if number % 9 else datetime(2026, 6, 2, 12)])
    workbook.save(path)


def names_by_route(plan):
    return {route: plan.orders["Name"][rows].tolist() for route, rows in stops_by_route(plan).items()}


def loads(plan):
    """A re-plan may improve the turn of the stops to come."""
    return {route: set(names) for route, names in names_by_route(plan).items()}


def set_up_the_day(ui, folder):
    write_spreadsheet(folder / "Tuesday.xlsx")
    ui.press("Start a new day")
    ui.drop(HELSINKI, folder / "Tuesday.xlsx")
    QTest.mouseClick(ui.dialog().confirm, LEFT)
    ui.settle()
    assert "date is now 2026-06-02" in ui.banner
    ui.find("Kaivokatu 1", then="Add a depot here")
    ui.press("Add vans", ui.workspace.banner)
    QTest.keyClicks(ui.dialog().count, "6")
    QTest.keyClicks(ui.dialog().editors["Capacity_1"], "130\r")
    ui.settle()
    assert "1 order could not be placed" in ui.banner
    ui.press("Settle")
    ui.settle()
    ui.press("Use this")
    ui.settle()
    assert ui.banner == "Ready to plan."


def close_a_street(ui):
    """It is one-way, so the vans could not leave the orders that lie before the closure."""
    works = shapely.Point(24.947851, 60.171974)
    ui.canvas.camera.point_out((works.x, works.y))
    ui.close_street(works)
    assert "This cuts off 6 orders" in ui.banner
    ui.press("Stop nearby", ui.workspace.banner)
    ui.settle()
    assert "For 6 orders the driver now stops nearby" in ui.banner
    assert "The same stops would now cost" in ui.banner
    ui.press("Re-plan", ui.workspace.banner)
    ui.settle()
    assert "Re-planned" in ui.banner


def test_a_dispatchers_morning(ui, qtbot, tmp_path):
    set_up_the_day(ui, tmp_path)
    ui.solve()
    assert ui.document.plan.summary["assigned"] == 300
    close_a_street(ui)

    ill, *_ = ui.session.derived.plan_view.stops
    ill_name = ui.document.project.routes["Name"][ill]
    ui.tab(ui.workspace.routes)
    ui.click_item(ui.workspace.routes.list, ill)
    ui.open_menu()
    ui.choose("Exclude")
    ui.solve("replan")
    assert ill_name not in names_by_route(ui.document.plan)
    assert ui.document.plan.summary["assigned"] == 300

    ui.find("1042")
    usual = next(name for name, orders in names_by_route(ui.document.plan).items() if "1042" not in orders)
    ui.click(ui.document.plan.orders.geometry[41], button=Qt.MouseButton.RightButton)
    ui.choose("Pin to…", usual)
    assert "1042" in names_by_route(ui.document.plan)[usual]
    ui.solve("replan")
    morning = loads(ui.document.plan)
    assert "1042" in morning[usual]

    ui.keys("Ctrl+R")
    dialog = ui.dialog()
    QTest.keyClicks(dialog.address, "Sofiankatu 4")
    dialog.now.selectAll()
    QTest.keyClicks(dialog.now, "10:00")
    QTest.mouseClick(dialog.confirm, LEFT)
    ui.settle()
    assert loads(ui.document.plan) == morning, "the vans have left"
    ui.press("Show why")
    ui.settle()
    ui.press("Apply")
    ui.settle()
    evening, orders = loads(ui.document.plan), ui.document.plan.orders.set_index("Name")
    van, in_turn = orders["RouteName"]["Rush 1"], names_by_route(ui.document.plan)
    assert evening | {van: evening[van] - {"Rush 1"}} == morning
    assert orders["Trip"]["Rush 1"] == 2

    ui.save_as(tmp_path / "tuesday.gpkg")
    ui.keys("Ctrl+P")
    ui.press("Export", ui.dialog())
    ui.settle()
    printed = " ".join(
        page.extract_text() for page in pypdf.PdfReader(tmp_path / "tuesday export" / "Sheets.pdf").pages
    )
    assert all(name in " ".join(printed.split()) for name in orders.index[orders["Outcome"].isna()])

    saved = content_of(ui.document.project)
    assert ui.window.close()
    with opened_window(qtbot) as again:
        again.press("tuesday.gpkg")
        again.settle()
        assert (content_of(again.document.project), names_by_route(again.document.plan)) == (saved, in_turn)
        assert not again.document.is_out_of_date
