import pandas as pd
import pytest

from lmd_gis import Project, Settings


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
