"""One header, or one kind of value, at a time."""

import pytest

from tests.support.sheets import cells, day_of, errors, said

STREET = "Lindenweg 4"


@pytest.mark.parametrize(
    ("field", "value", "headers"),
    [
        ("Name", "A-17", "Order #|order_id|Order No.|Auftrags-Nr.|Bestellnummer|Lieferschein|Docket|Job ref|Rx No|ID"),
        ("Customer", "Okapi", "Recipient|Ship To Name|Kunde|Empfänger|Client name|Company|Patient|recipient-name"),
        ("Phone", "555 01", "Tel.|Mobile|Phone (Shipping)|Telefonnummer|Contact number|Recipient_Phone"),
        ("Note", "side door", "Notes|Delivery instructions|Bemerkung|Hinweis für Fahrer|Comments|Driver notes"),
        ("Postcode", "55100", "PLZ|Shipping Zip|ship-postal-code|Postal code|Lieferadresse PLZ|ZIP/Postal Code"),
        ("City", "Ostheim", "Ort|Town/City|Lieferort|City (Shipping)|Suburb"),
        ("TimeWindows", "9-12", "Delivery Window|Slot|Zeitfenster|Lieferzeit|When|Opening hours|Time Window|Uhrzeit"),
        ("TimeWindowStart", "09:00:00", "From|Earliest Time|TW start|Lieferung ab|Zeitfenster von|completeAfter|Opens"),
        ("TimeWindowEnd", "12:00:00", "To|Latest arrival|Deliver by|bis|spätestens|Time window to|Deadline|Window End"),
        ("ServiceTime", "5", "Minutes at stop|Duration|Standzeit|Unload (min)|Service Time (min)|Stop time|Dauer|Mins"),
        ("DeliveryQuantity_1", "5", "Qty|Parcels|No. of boxes|Gewicht (kg)|Anzahl Pakete|Volume m³|Load|Bruttogewicht"),
        ("PickupQuantity_1", "5", "Empties|Crates to collect|Leergut|Pickup quantity"),
    ],
)
def test_a_header_is_read_as_its_field(field, value, headers):
    for header in headers.split("|"):
        project = day_of(f"Address;{header}\n{STREET};{value}")
        assert cells(project.orders, field) == [value], header
        assert f"{header}: Read as {field}" in said(project)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Customer No", "1001"),
        ("Box no.", "7"),
        ("Item #", "2"),
        ("Unit", "4"),
        ("Total", "19.90"),
        ("Price per kg", "3"),
        ("Order", "2 white loaves"),
        ("Order Date", "2026-05-30"),
        ("Created at", "2026-05-30 10:00"),
        ("Email address", "a@example.com"),
        ("Sender address", "1 High Street"),
        ("Billing City", "Westheim"),
        ("Size", "XL"),
    ],
)
def test_a_column_that_only_sounds_like_a_field_passes_through(header, value):
    project = day_of(f"Name;Address;{header}\nA;{STREET};{value}")
    assert list(project.orders.columns) == ["Name", "Address", header, "geometry"]


def test_by_default_a_guess_is_a_warning_and_changes_nothing():
    project = day_of(f"Name,Address,Slot,Weight (kg)\nA,{STREET},9-12,3", guess_columns=False)
    assert list(project.orders.columns) == ["Name", "Address", "Slot", "Weight (kg)", "geometry"]
    assert "Slot: This column is not a field, so it is only passed through. Did you mean TimeWindows?" in said(project)
    assert said(project).count("Set guess_columns = true") == 2
    assert project.settings.quantity_names is None


@pytest.mark.parametrize(
    ("header", "value", "minutes"),
    [("Service (sec)", "90", "1.5"), ("Time on site (hrs)", "0.25", "15"), ("Duration", "1 h", "60")],
)
def test_a_service_time_is_converted_by_its_unit(header, value, minutes):
    assert cells(day_of(f"Address,{header}\n{STREET},{value}").orders, "ServiceTime") == [minutes]


def test_minutes_are_converted_to_the_projects_unit():
    orders = day_of(f"Address,Minutes at stop\n{STREET},30", time_units="hours").orders
    assert cells(orders, "ServiceTime", "Minutes at stop (as given)") == ["0.5|30"]


def test_bare_hours_in_two_columns_become_a_range():
    project = day_of(f"Address,From,To\n{STREET},11,1\n{STREET},,10\n{STREET},ask,")
    assert cells(project.orders, "TimeWindows", "From (as given)") == ["11 - 1|11", "before 10|", "|ask"]
    assert 'No time can be told from "ask"' in said(project)


def test_a_second_pair_of_columns_is_a_second_range():
    project = day_of(f"Address,Open 1,Close 1,Open 2,Close 2\n{STREET},08:00,10:00,14:00,16:00")
    assert cells(project.orders, "TimeWindows") == ["08:00 - 10:00; 14:00 - 16:00"]


@pytest.mark.parametrize(("header", "read"), [("Delivery time", "at 10:30"), ("Deliver by", "before 10:30")])
def test_a_single_time_among_ranges_goes_by_its_header(header, read):
    orders = day_of(f"Address,{header}\n{STREET},10:30\n{STREET},9-12").orders
    assert cells(orders, "TimeWindows") == [read, "9-12"]


def test_orders_of_another_day_are_dated_and_left_unassigned():
    project = day_of(f"Ref,Address,Delivery date,Slot\nA1,{STREET},01.06.2026,9-12\nA2,{STREET},02.06.2026,1-3")
    assert cells(project.orders, "TimeWindows", "AssignmentRule") == ["9-12|", "2026-06-02T13:00/2026-06-02T15:00|3"]
    assert "due on 2026-06-02 and not on 2026-06-01: 1 order (A2)" in said(project)


def _dated(*rows):
    return "Ref;Address;Liefertag;Zeitfenster\n" + "\n".join(f"A{n};{STREET};{row}" for n, row in enumerate(rows))


def test_a_night_has_the_orders_of_its_morning():
    project = day_of(_dated("02.06.2026;bis 2:00", "02.06.2026;23:30-01:00"), earliest_route_start_time="22:30")
    assert cells(project.orders, "TimeWindows") == ["bis 2:00", "23:30-01:00"]
    assert "for the night before it" in said(project) and "AssignmentRule" not in project.orders


def test_a_night_takes_a_sheet_of_both_its_dates_by_the_clock():
    rows = "01.06.2026;23-1", "01.06.2026;4-5", "02.06.2026;4-5", "02.06.2026;23-1"
    project = day_of(_dated(*rows), earliest_route_start_time="22:30")
    assert cells(project.orders, "TimeWindows", "AssignmentRule") == [
        "23-1|",
        "2026-06-01T04:00/2026-06-01T05:00|3",
        "4-5|",
        "2026-06-02T23:00/2026-06-03T01:00|3",
    ]


def test_an_evening_van_beside_those_of_the_day_makes_no_night():
    vans = "Name;EarliestStartTime\nDay;08:00\nLate;18:00"
    project = day_of(_dated("01.06.2026;9-12", "02.06.2026;9-12"), vans)
    assert cells(project.orders, "AssignmentRule") == ["", "3"]


def test_early_hours_of_another_date_stay_early_for_routes_of_the_small_hours():
    project = day_of(_dated("03.06.2026;4-5"), earliest_route_start_time="03:00")
    assert cells(project.orders, "TimeWindows") == ["2026-06-03T04:00/2026-06-03T05:00"]


def test_the_delivery_date_is_the_plans_if_it_has_none():
    project = day_of(f"Address,Lieferdatum\n{STREET},03.06.2026", earliest_route_start_date=None)
    assert str(project.settings.earliest_route_start_date) == "2026-06-03"


def test_a_position_is_read_from_one_cell_or_a_link():
    rows = ["50.1, 8.2", "https://maps.google.com/?q=50.3,8.4", "https://maps.app.goo.gl/x"]
    project = day_of("Ref;Pin\n" + "\n".join(f"A{n};{row}" for n, row in enumerate(rows)))
    assert [point and point.coords[0] for point in project.orders.geometry] == [(8.2, 50.1), (8.4, 50.3), None]
    assert "no latitude and longitude for 1 order (A2)" in said(project)


@pytest.mark.parametrize(
    ("weight", "payload", "capacity"),
    [
        ("Weight (kg)", "Payload (t)", 2000),
        ("Weight (t)", "Max kg", 0.002),
        ("Weight (kg)", "Capacity (lbs)", 0.90718474),
        ("Grams", "Nutzlast kg", 2000),
        ("Gewicht", "Nutzlast (t)", 2000),
    ],
)
def test_a_capacity_gets_the_number_and_the_unit_of_its_quantity(weight, payload, capacity):
    project = day_of(f"Address,Parcels,{weight}\n{STREET},3,400", f"Van,{payload},Max parcels\nBlue,2,50")
    assert project.routes[["Capacity_1", "Capacity_2"]].iloc[0].tolist() == [50, pytest.approx(capacity)]


def test_a_weight_never_limits_parcels():
    project = day_of(f"Address,Parcels\n{STREET},3", "Van,Payload (kg)\nBlue,800")
    assert "Capacity_1" not in project.routes
    assert "it limits nothing" in said(project)
    assert "No column gives a capacity for parcels" in said(project)


def test_goods_that_only_the_vehicles_name_are_a_quantity():
    project = day_of(f"Address,Floor,Hampers\n{STREET},2,3", "Van,Max hampers\nBlue,20")
    assert project.settings.quantity_names == ("hampers",)
    assert cells(project.orders, "DeliveryQuantity_1") + cells(project.routes, "Capacity_1") == ["3", "20"]


def test_given_names_decide_the_numbers_and_the_unit():
    project = day_of(f"Address,Weight,Boxes\n{STREET},1.5 t,2\n{STREET},80 kg,1", quantity_names=["cartons", "kg"])
    assert cells(project.orders, "DeliveryQuantity_1", "DeliveryQuantity_2") == ["2|1500", "1|80"]
    assert project.settings.quantity_names == ("cartons", "kg")


@pytest.mark.parametrize(
    ("header", "values", "total"),
    [
        ("Weight", (2, 3), "5"),
        ("Total weight", (4, 4), "4"),
        ("Unit weight", (4, 4), "12"),
        ("Line weight", (4, 4), "8"),
    ],
)
def test_lines_are_summed_but_a_repeated_total_is_not(header, values, total):
    project = day_of(f"Order no,Address,Qty,{header}\n7,{STREET},1,{values[0]}\n7,{STREET},2,{values[1]}")
    assert cells(project.orders, "DeliveryQuantity_1", "DeliveryQuantity_2", "Qty (as given)") == [f"3|{total}|1; 2"]


def test_a_line_that_cannot_be_summed_is_an_error():
    (error,) = errors(day_of(f"Order no,Address,Qty\n7,{STREET},1\n7,,some\n8,{STREET},2"))
    assert '"1 + some" is not a number' in error


def test_one_number_at_two_addresses_is_two_orders():
    project = day_of(f"Order no,Address,Qty\n7,{STREET},1\n7,Mühlgasse 12,2\n,,4")
    assert cells(project.orders, "Name", "DeliveryQuantity_1") == ["7|1", "7 (2)|6"]


def test_a_customer_under_name_gives_way_to_the_orders_number():
    assert cells(day_of(f"Name,Order #,Address\nOkapi,7,{STREET}").orders, "Name", "Customer") == ["7|Okapi"]
    orders = day_of(f"Name,Address\nOkapi,{STREET}\nOkapi,Mühlgasse 12").orders
    assert cells(orders, "Name", "Customer") == ["Order 1|Okapi", "Order 2|Okapi"]


@pytest.mark.parametrize(
    ("header", "values", "words"),
    [
        ("Day", ("Mon", "Tue"), "several days"),
        ("Promised", ("2026-06-01", "2026-06-02"), "several days"),
        ("Gate locked", ("17:00", "16:00"), "seems to hold times"),
        ("Weight class", ("up to 5", "up to 10"), "seems to hold a load"),
        ("Fridge item?", ("Y", "N"), "OrderSpecialties"),
        ("Driver", ("Ibis", "Tapir"), "RouteName"),
        ("Notes", ("before 10 please", ""), "reads no times"),
        ("Order status", ("on hold", "paid"), '"on hold" for A. Such orders are planned all the same'),
    ],
)
@pytest.mark.parametrize("guesses", [True, False])
def test_an_unused_column_that_bears_on_the_plan_is_warned_of(header, values, words, guesses):
    assert words in said(
        day_of(f"Name;Address;{header}\nA;{STREET};{values[0]}\nB;{STREET};{values[1]}", guess_columns=guesses)
    )


def test_columns_overrides_a_guess_and_silences_a_warning():
    chosen = {"Orders": {"k7": "ServiceTime", "Duration": "", "Weight (t)": "DeliveryQuantity_2"}}
    project = day_of(f"Name,Address,K7,Duration,Weight (t),Boxes\nA,{STREET},12,99,2,3", columns=chosen)
    assert cells(project.orders, "ServiceTime", "Duration", "DeliveryQuantity_1", "DeliveryQuantity_2") == ["12|99|3|2"]
    assert project.settings.quantity_names == ("boxes", "t")
    assert "Duration" not in said(project)


def test_columns_with_a_header_that_is_not_there_is_an_error():
    (error,) = errors(day_of(f"Name,Address,K7\nA,{STREET},12", columns={"Orders": {"K8": "ServiceTime"}}))
    assert 'Orders has no column "K8" to read as ServiceTime. Its columns are: Name, Address and K7.' in error
    assert '"Nr"' in said(day_of(f"Name,Address\nA,{STREET}", columns={"Orders": {"Nr": "Name"}}))


@pytest.mark.parametrize(
    ("headers", "names"),
    [
        ("Small box;Large box", ("Small box", "Large box")),
        ("Hangers;Floors", ("hangers",)),
        ("Veg tiffins;Non-veg tiffins", ("Veg tiffins", "Non-veg tiffins")),
        ("Thermoboxen;Torten", ("Thermoboxen", "Torten")),
        ("Small box;Total boxes", ("boxes",)),
        ("Pos_Anz;Volumen_m3", ("m³",)),
        ("Line count;Item count", ("items",)),
    ],
)
def test_which_of_two_figures_are_loads(headers, names):
    assert day_of(f"Address;{headers}\n{STREET};2;3").settings.quantity_names == names


def test_midnight_at_both_ends_is_no_window():
    project = day_of(f"Address,Zeit_von,Zeit_bis\n{STREET},00:00:00,00:00:00\n{STREET},00:00:00,10:00:00")
    assert cells(project.orders, "TimeWindowStart", "TimeWindowEnd") == ["|", "00:00:00|10:00:00"]
    assert "From 00:00 to 00:00 is read as no window, for 1 order" in said(project)


def test_a_delivery_notes_number_is_no_date():
    assert cells(day_of(f"Lieferschein;Address\n26410;{STREET}").orders, "Name") == ["26410"]


def test_values_tell_what_an_unknown_header_does_not():
    project = day_of(f"DESP_NO;Address;Rückruf;Aufbau;Anfahrt\n0061840;{STREET};0241 555010;15 Min.;20 min")
    assert cells(project.orders, "Name", "Phone", "ServiceTime") == ["0061840|0241 555010|15"]
    assert "Anfahrt: The plan does not use this column. It seems to hold a length of time." in said(project)


def test_small_numbers_under_a_strange_header_are_warned_of():
    project = day_of(f"Address;Sourdough;Zone\n{STREET};2;1\n{STREET};3;2")
    assert "Sourdough: The plan does not use this column. If its numbers count goods" in said(project)
    assert "Zone" not in said(project)


@pytest.mark.parametrize(
    ("header", "value", "read"),
    [
        ("When should we come?", "Evening (4pm - 7pm)", "4pm - 7pm"),
        ("Attributes", "Date: 2026-06-01 Time: 1:00 PM - 5:00 PM", "1:00 PM - 5:00 PM"),
        ("Access", "not 12:00-13:00", None),
        ("Goods", "Size 9-12", None),
    ],
)
def test_a_range_among_other_words(header, value, read):
    assert day_of(f"Address;{header}\n{STREET};{value}").orders.get("TimeWindows", [None])[0] == read


def test_an_unknown_word_before_from_and_to_does_not_hide_a_window():
    orders = day_of(f"Address;XYZ_FROM;XYZ_TO\n{STREET};0900;1700").orders
    assert cells(orders, "TimeWindowStart", "TimeWindowEnd") == ["09:00:00|17:00:00"]


def test_orders_do_not_pass_for_routes():
    orders = f"Name,Address,ServiceTime,DeliveryQuantity_1,TimeWindowEnd\nA,{STREET},2,3,12:00"
    found = errors(day_of(orders, routes=orders, guess_columns=False))
    assert any("It has the columns of orders" in error for error in found)
    assert not errors(
        day_of(orders, routes=orders.replace("Name,", "Name,Capacity_1,").replace("A,", "A,9,"), guess_columns=False)
    )
