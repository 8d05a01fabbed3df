"""Whole sheets in the layouts of shops, planners and firms, from reading to the outputs and back."""

import geopandas as gpd
import pytest
import shapely

import lmd_gis
from lmd_gis.model import editing
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.problems import Alarm
from tests.support.days import STREETS, content, content_of, solved
from tests.support.sheets import DEPOT, cells, day_of, errors, said, sheet

SHOP = """\
Name,Financial Status,Lineitem quantity,Lineitem name,Billing Name,Billing Address1,Billing City,Shipping Name,\
Shipping Street,Shipping Address1,Shipping Address2,Shipping City,Shipping Zip,Cancelled at,Id,Status
#1001,paid,2,Tea,Ibis,Mühlgasse 12,Westheim,Okapi,"Lindenweg 4, Flat 2",Lindenweg 4,Flat 2,Ostheim,'55100,,51,open
#1001,,3,Cups,,,,,,,,,,,,
#1002,paid,1,Tea,Tapir,Mühlgasse 12,Ostheim,,,,,,,,52,open
#1003,paid,1,Tea,Ibis,Mühlgasse 12,Ostheim,Ibis,Mühlgasse 12,Mühlgasse 12,,Ostheim,55100,2026-05-31 11:00,53,open"""
ERP = """\
Auftrags-Nr.;Pos.;Kunden-Nr.;Name 1;Straße;Nr.;PLZ;Ort;Liefertermin;Anlieferung von;Anlieferung bis;\
Gewicht netto (kg);Gewicht brutto (kg);Paletten;Abladezeit (Min.)
AB-1;10;1001;Okapi GmbH;Lindenweg;4;55100;Ostheim;01.06.2026;09:00;12:00;1.000;1.020,5;2;20
AB-1;20;1001;Okapi GmbH;Lindenweg;4;55100;Ostheim;01.06.2026;09:00;12:00;1.990;2.000;1;20
AB-2;10;1002;Tapir KG;Mühlgasse;12;55100;Ostheim;01.06.2026;13:00;15:00;7.900;8.000;1;15
;;;Summe;;;;;;;;10.890;11.020,5;4;"""
LORRIES = "Kennzeichen;Fahrer;Stellplätze;Nutzlast (t);Arbeitszeit;Standort\nAC-X 1;Ibis;8;7,5;6-14 Uhr;depot"
BAKERY = '''\
Shop,Where,Trays,Deliver by,Empties,Del/Coll
Okapi Cafe,Lindenweg 4,3,9.30,2,Delivery
Tapir Deli,Mühlgasse 12,-,10am,,Delivery
Ibis Hotel,"""",2,ASAP,,Collection'''
VANS = "Van,Max trays,Start time,Back by\nBlue,40,08:30,11:00"


def test_a_shops_lines_become_orders_at_the_shipping_address():
    project = day_of(SHOP)
    assert cells(project.orders, "Name", "Customer", "Address", "City", "DeliveryQuantity_1", "AssignmentRule") == [
        "#1001|Okapi|Lindenweg 4|Ostheim|5|",
        "#1002|Tapir|Mühlgasse 12|Ostheim|1|",
        "#1003|Ibis|Mühlgasse 12|Ostheim|1|3",
    ]
    first = cells(project.orders, "Postcode", "Note", "Lineitem name", "Status (as given)")[0]
    assert first == "55100|Flat 2|Tea; Cups|open"
    assert 'It is empty for 1 order (#1002), so "Billing Address1" is used there.' in said(project)


def test_names_in_two_columns_and_a_firm_on_the_first_line():
    project = day_of(
        "order-id\tFirst Name (Billing)\tFirst Name (Shipping)\tLast Name (Shipping)\tship-address-1\tship-address-2\t"
        "quantity-purchased\tquantity-to-ship\n"
        "3-1\tX\tBlue\tOkapi\tOkapi GmbH\tLindenweg 4\t3\t2\n3-2\tX\tRed\tTapir\tMühlgasse\t12\t1\t1"
    )
    assert cells(project.orders, "Customer", "Address", "DeliveryQuantity_1") == [
        "Blue Okapi|Okapi GmbH, Lindenweg 4|2",
        "Red Tapir|Mühlgasse 12|1",
    ]


def test_a_german_export_and_its_lorries():
    project = day_of(ERP, LORRIES)
    fields = ("Name", "Street", "HouseNumber", "TimeWindowStart", "DeliveryQuantity_1", "DeliveryQuantity_2")
    assert cells(project.orders, *fields, "ServiceTime") == [
        "AB-1|Lindenweg|4|09:00:00|3020.5|3|20",
        "AB-2|Mühlgasse|12|13:00:00|8000|1|15",
    ]
    fields = ("Name", "Capacity_1", "Capacity_2", "EarliestStartTime", "MaxTotalTime", "StartDepotName", "EndDepotName")
    assert cells(project.routes, *fields) == ["AC-X 1|7500|8|06:00:00|480|Depot|Depot"]
    assert project.settings.quantity_names == ("kg", "Paletten")
    assert errors(project) == []


def test_a_bakerys_sheet_and_its_van():
    project = day_of(BAKERY, VANS)
    assert cells(project.orders, "Name", "Address", "TimeWindows", "DeliveryQuantity_1", "PickupQuantity_1") == [
        "Order 1|Lindenweg 4|before 9.30|3|2",
        "Order 2|Mühlgasse 12|before 10am||",
        "Order 3|Mühlgasse 12|||2",
    ]
    assert cells(project.routes, "EarliestStartTime", "MaxTotalTime", "StartDepotName") == ["08:30:00|150|Depot"]


def test_drivers_addresses_make_the_depots():
    project = day_of(BAKERY, "Driver Name,Start Address,End Address\nIbis,Lindenweg 4,Lindenweg 4", depots=None)
    assert cells(project.depots, "Name", "Address") == ["Lindenweg 4|Lindenweg 4"]
    assert errors(project) == []


def _folder(tmp_path, orders, routes):
    for name, text in (("Orders", orders), ("Routes", routes), ("Depots", DEPOT)):
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
    return tmp_path


@pytest.mark.parametrize(
    ("orders", "routes"), [(SHOP, VANS), (ERP, LORRIES), (BAKERY, VANS)], ids=["shop", "erp", "bakery"]
)
def test_files_are_read_as_frames_are_and_outputs_are_not_guessed_again(tmp_path, orders, routes):
    given = day_of(orders, routes)
    settings = {name: getattr(given.settings, name) for name in ("earliest_route_start_date", "default_service_time")}
    settings |= {"guess_columns": True, "earliest_route_start_time": "08:00", "streets": STREETS / "houses.osm"}
    project = lmd_gis.load(_folder(tmp_path, orders, routes), **settings)
    assert content_of(project) == content_of(given)
    assert project.settings.quantity_names == given.settings.quantity_names
    plan = solved(project)
    for out in ("out", "out.gpkg"):
        lmd_gis.save(plan, tmp_path / out)
        again = lmd_gis.load(tmp_path / out)
        assert set(again._notes) <= {note for note in project._notes if isinstance(note, Alarm)}
        assert "passed through" not in said(again) and "replaces this column" not in said(again)
        assert again.settings.quantity_names == project.settings.quantity_names
        loaded, first = content(again.orders), content(project.orders)
        assert all(loaded[name] == first[name] for name in first if name != "geometry")


def test_a_reason_calls_a_quantity_by_its_name():
    project = day_of(ERP, LORRIES).replace(streets=lmd_gis.Streets.from_file(STREETS / "houses.osm"))
    assert solved(project).orders["Reason"][1] == "Needs 8000 kg; the largest route carries 7500."


def test_chosen_columns_are_not_moved_again_in_an_output(tmp_path):
    chosen = {"Orders": {"Name": "Customer", "K1": "Name"}}
    project = day_of("K1,Name,Address\nA,Okapi,Lindenweg 4", guess_columns=False, columns=chosen)
    lmd_gis.save(solved(project.replace(streets=lmd_gis.Streets.from_file(STREETS / "houses.osm"))), tmp_path / "out")
    again = lmd_gis.load(tmp_path / "out")
    assert (cells(again.orders, "Name", "Customer"), said(again)) == (["A|Okapi"], "")


def test_turning_the_setting_on_reads_the_tables_and_an_edit_does_not():
    project = day_of(SHOP, guess_columns=False)
    assert "Status: The plan has a result of this name, which replaces this column" in said(project)
    project = project.replace(settings=project.settings.replace(guess_columns=True))
    assert len(project.orders) == 3
    edited = editing.set_cells(project, ORDERS, {(2, "Name"): "#1002"})
    assert (len(edited.orders), len(errors(edited))) == (3, 1)
    assert cells(project.replace(orders=sheet(BAKERY)).orders, "Customer")[0] == "Okapi Cafe"


def test_a_callers_frame_keeps_its_shapes_and_is_left_as_it_was():
    points = [shapely.Point(430_000, 5_539_000), None]
    frame = gpd.GeoDataFrame({"Order no": [7, 7], "kg": [0.1, 0.2], "shape": points}, geometry="shape", crs=25832)
    before = content(frame)
    orders = lmd_gis.Project(orders=frame, settings=lmd_gis.Settings(guess_columns=True)).orders
    assert (cells(orders, "Name", "DeliveryQuantity_1"), round(orders.geometry[0].y)) == (["7|0.3"], 50)
    assert content(frame) == before
