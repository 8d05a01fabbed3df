from datetime import time

import pandas as pd
import pytest

import lmd_gis
from lmd_gis import Project, Settings
from lmd_gis.model.everyday_messages import in_everyday_words
from lmd_gis.model.problems import Alarm
from lmd_gis.model.validation.whole_project import validate


def read(rows, **more):
    return Project(orders=pd.DataFrame(rows), settings=Settings(guess_columns=True, time_units="hours"), **more)


@pytest.mark.parametrize(
    "headers",
    [
        (
            "Auftrag",
            "Abholadresse",
            "Abholung ab",
            "Lieferadresse",
            "Zustellung bis",
            "Gewicht (kg)",
            "Max. Fahrzeit (min)",
        ),
        ("Nr", "Holen bei", "Fertig ab", "Bringen nach", "Spätestens", "Gewicht (kg)", "Max. Fahrzeit (min)"),
        ("Job no", "From", "Ready at", "To", "Deliver by", "Weight (kg)", "Longest ride (min)"),
        ("Order ID", "Pickup address", "Pickup time", "Delivery address", "Deadline", "Kg", "Max transit (min)"),
    ],
)
def test_a_row_with_two_addresses_becomes_a_pair(headers):
    jobs = [
        ("D1", "Theaterplatz 9", "10:00", "Boxgraben 30", "12:00", 4, 30),
        ("D2", "Franzstr. 48", "11:00", "Monheimsallee 52", "15:00", 180, None),
        ("P3", None, None, "Hauptstr. 4", None, 2, None),
    ]
    project = read([dict(zip(headers, job, strict=True)) for job in jobs])
    orders, pairs = project.orders.set_index("Name"), project.order_pairs
    assert orders.index.tolist() == ["D1", "D2", "P3", "D1 pickup", "D2 pickup"]
    pickup, delivery = orders.loc["D1 pickup"], orders.loc["D1"]
    assert (pickup["Address"], str(pickup["TimeWindowStart"]), pickup["PickupQuantity_1"]) == (
        "Theaterplatz 9",
        "10:00:00",
        4,
    )
    assert (delivery["Address"], str(delivery["TimeWindowEnd"]), delivery["DeliveryQuantity_1"]) == (
        "Boxgraben 30",
        "12:00:00",
        4,
    )
    assert pickup[["TimeWindowEnd", "DeliveryQuantity_1"]].isna().all()
    assert pairs.iloc[0].tolist() == ["D1 pickup", "D1", 0.5] and len(pairs) == 2
    assert len(project.replace(settings=project.settings.replace(columns={"Orders": {"x": ""}})).orders) == 5


def test_a_pickup_has_none_of_the_deliverys_coordinates():
    rows = [
        {"Name": name, "Address": "Mill Road 1", "Longitude": 8, "Latitude": 50, "Pickup address": f"{n} High Street"}
        for n, name in enumerate("AB", 1)
    ]
    assert read(rows).orders.geometry.isna().tolist() == [False, False, True, True]


def test_one_pickup_address_for_all_or_no_other_address_makes_no_pairs():
    from_the_depot = [{"Name": name, "Pickup address": "1 Dock Road", "Address": "2 Mill Road"} for name in "AB"]
    collections = [{"Name": name, "Pickup address": f"{n} High Street"} for n, name in enumerate("AB", 1)]
    assert not len(read(from_the_depot).order_pairs) and not len(read(collections).order_pairs)


def test_a_couriers_sheet_with_bare_hours_and_jobs_from_the_base(tmp_path):
    (tmp_path / "Orders.csv").write_text(
        "Job,Collect from,Ready at,Deliver to,Deliver by\n"
        "301,,14:00,Via Vigevano 18,17:00\n"
        "302,Via Solferino 25,3.15,Via Washington 50,5.30\n"
        "303,Via Farini 30,9:00,Viale Papiniano 44,ASAP\n"
        "304,Base,2:30,Via della Spiga 15,16:00\n"
        "305,Via Savona 35,after 2,Corso Garibaldi 50,16:00\n"
    )
    (tmp_path / "Routes.csv").write_text("Name\nBike\n")
    (tmp_path / "settings.toml").write_text("guess_columns = true")
    project = lmd_gis.load(tmp_path)
    orders = project.orders.set_index("Name")
    assert project.order_pairs["SecondOrderName"].tolist() == ["302", "303", "305"]
    assert orders["InboundArriveTime"].dropna().to_dict() == {"301": time(14), "304": time(14, 30)}
    assert orders["TimeWindows"].tail(3).tolist() == ["after 3.15", "after 9:00", "after 2"]
    assert [each.field for each in project._notes if isinstance(each, Alarm)] == ["Deliver by"]


def test_lines_of_one_job_with_two_pickups_stay_apart():
    job = {"Auftrag": "212", "Zustellung": "Templergraben 55", "Abholbereit ab": "10:00", "Zustellen bis": "15:00"}
    origins = ("Süsterfeldstr. 83", "Jülicher Straße 191", '"', "Lager")
    rows = [job | {"Abholung": origin, "Gewicht (kg)": 5} for origin in origins]
    orders = read([*rows[:3], rows[3] | {"Auftrag": "213", "Abholbereit ab": "10-11"}]).orders
    pickups = orders[orders["PickupQuantity_1"] > 0]
    assert dict(zip(pickups["Address"], pickups["PickupQuantity_1"], strict=True)) == {origins[0]: 5, origins[1]: 10}
    assert orders["InboundArriveTime"].dropna().tolist() == [time(10)]


def test_each_end_of_a_job_keeps_its_own_phone():
    job = {"Auftrag": "1", "Abholung": "Jakobstraße 13", "Tel. Absender": "0241 555", "Zustellung": "Markt 33"}
    assert read([job | {"Tel. Empfänger": "0241 666"}]).orders["Phone"].tolist() == ["0241 666", "0241 555"]


def test_deadlines_with_a_range_among_them_are_windows():
    cells = ["10 Uhr", "11:00", "13.00", "12:00", "14-16"]
    orders = read([{"Name": str(n), "Lieferung bis": cell} for n, cell in enumerate(cells)]).orders
    assert orders["TimeWindows"].tolist() == [*(f"before {cell}" for cell in cells[:-1]), "14-16"]


@pytest.mark.parametrize(("first", "kg"), [("500 g", 0.5), ("1.200 g", 1.2), ("0,3 t", 300)])
def test_plain_weights_beside_one_in_grams_are_kilograms(first, kg):
    project = read([{"Name": str(n), "Gewicht": cell} for n, cell in enumerate([first, "180", "25"])])
    assert project.orders["DeliveryQuantity_1"].tolist() == [kg, 180, 25]
    assert list(project.settings.quantity_names) == ["kg"]


@pytest.mark.parametrize(
    ("people", "at_delivery", "at_pickup"),
    [
        ({"Kunde": "Okapi", "Empfänger": "Tapir"}, "Tapir", "Okapi"),
        ({"Recipient": "Tapir", "Customer": "Okapi"}, "Tapir", "Okapi"),
        ({"Empfänger": "Tapir"}, "Tapir", None),
        ({"Absender": "Okapi", "Kunde": "Tapir"}, "Tapir", "Okapi"),
        ({"Kunde": "Okapi"}, "Okapi", "Okapi"),
    ],
)
def test_a_pickup_never_bears_the_recipients_name(people, at_delivery, at_pickup):
    orders = read([{"Auftrag": "D1", "Abholadresse": "Markt 1", "Lieferadresse": "Boxgraben 30"} | people]).orders
    assert orders["Customer"].tolist() == [at_delivery, at_pickup]


@pytest.mark.parametrize(
    ("header", "others", "is_alarming"),
    [
        ("Then on to", ["Boxgraben 30", "Monheimsallee 52"], True),
        ("Sender address", ["Boxgraben 30", "Monheimsallee 52"], True),
        ("Sender address", ["Boxgraben 30", "Boxgraben 30"], False),
        ("Billing address", ["Boxgraben 30", "Monheimsallee 52"], False),
        ("Match_addr", ["THEATERPLATZ 9, Aachen", "Franzstraße 48, Aachen"], False),
    ],
)
def test_a_second_address_that_is_not_read_raises_an_alarm(header, others, is_alarming):
    project = read({"Name": ["A", "B"], "Address": ["Theaterplatz 9", "Franzstr. 48"], header: others})
    alarms = [each for each in validate(project).problems if isinstance(each, Alarm) and each.field == header]
    assert ["second address" in each.message for each in alarms] == [True] * is_alarming


def test_a_part_of_a_job_has_its_everyday_title_in_a_message():
    assert in_everyday_words("Read it as PickupAddress.", Settings()) == "Read it as “Collect: address”."
