import pandas as pd
import pytest

import lmd_gis
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import add_rows, set_cells, with_rows_changed
from tests.support.days import at, small_day, solved

FLEET = [{"Name": "Van"}, {"Name": "Bike", "TravelMode": "bike"}]


def day_wanting(*words, routes=FLEET):
    return small_day([at(2 + n) | {"Name": "ABCD"[n], "Fahrzeug": word} for n, word in enumerate(words)], routes)


def said(day):
    return [each for each in lmd_gis.check(day) if each.field == "Fahrzeug"]


def cured(day):
    (alarm,) = said(day)
    day = with_rows_changed(day, alarm.cure.changes)
    assert not said(day)
    return day


def test_the_cure_puts_each_order_on_its_kind_of_vehicle():
    day = day_wanting("Lastenrad", "Transporter", "egal", None)
    assert "It says bike or van for A and B" in said(day)[0].message
    routes = solved(cured(day)).orders["RouteName"]
    assert routes[:2].tolist() == ["Bike", "Van"]
    assert routes.notna().all()


def test_a_changed_cell_or_a_new_vehicle_raises_it_again():
    day = cured(day_wanting("bike", "van"))
    changed = cured(set_cells(day, ORDERS, {(0, "Fahrzeug"): "van"}))
    assert changed.order_specialties["SpecialtyName"].tolist() == ["van", "van"]
    larger = add_rows(day, ROUTES, [day.routes.iloc[1].to_dict() | {"Name": "Trike"}])
    assert said(larger)[0].message.startswith("Trike cannot yet take the orders that ask for a bike")
    assert cured(larger).route_specialties["RouteName"].tolist() == ["Van", "Bike", "Trike"]


@pytest.mark.parametrize(("word", "alarms"), [("van", 0), ("bike", 1)])
def test_a_fleet_of_one_kind(word, alarms):
    assert len(said(day_wanting(word, routes=FLEET[:1]))) == alarms


def test_specialties_of_any_name_settle_it():
    needs = pd.DataFrame({"OrderName": ["A"], "SpecialtyName": "pedals"})
    offers = pd.DataFrame({"RouteName": ["Bike"], "SpecialtyName": "pedals"})
    assert not said(day_wanting("Rad").replace(order_specialties=needs, route_specialties=offers))


def test_a_sheet_of_vehicles_tells_their_kinds():
    routes = [{"Name": "One", "Typ": "Lastenrad"}, {"Name": "Two", "Typ": "Sprinter"}]
    day = small_day([at(2) | {"Fahrzeug": "Rad"}], routes, settings={"guess_columns": True})
    assert solved(cured(day)).orders["RouteName"].tolist() == ["One"]


def test_the_next_days_orders_are_kept_to_their_kinds_unasked():
    plan = solved(cured(day_wanting("van")))
    new = pd.DataFrame([at(3) | {"Name": "N", "Fahrzeug": "Rad"}])
    following = lmd_gis.next_day(plan, "2026-06-02", new)
    assert (said(following), solved(following).orders["RouteName"].tolist()) == ([], ["Bike"])


def test_an_order_pinned_to_the_wrong_kind_blames_the_pin():
    day = set_cells(cured(day_wanting("bike")), ORDERS, {(0, "RouteName"): "Van", (0, "AssignmentRule"): 2})
    assert solved(day).orders["Reason"][0] == "Needs bike, which Van lacks. It is pinned to that route."


def test_a_kind_that_no_route_is_stays_in_view():
    day = day_wanting("bike", routes=FLEET[:1])
    (alarm,) = said(with_rows_changed(day, said(day)[0].cure.changes))
    assert "no route is one" in alarm.message


@pytest.mark.parametrize(
    ("other", "kinds", "field"),
    [
        ("Fahrer", ["Rad", "Rad"], "TravelMode"),
        ("Name", ["Rad", "Lkw"], "TravelMode"),
        ("Farbe", ["Rad", "Lkw"], "Name"),
    ],
)
def test_a_column_called_vehicle_holds_kinds_or_names(other, kinds, field):
    routes = pd.DataFrame({other: ["Ibis", "Tapir"], "Fahrzeug": kinds})
    assert lmd_gis.Project(routes=routes, settings=lmd_gis.Settings(guess_columns=True)).routes[field].tolist() == kinds


def test_a_word_that_is_not_understood_stays_in_view_until_its_order_is_pinned():
    day = day_wanting("Rad", "Bulli", "Caddy")
    day = with_rows_changed(day, said(day)[-1].cure.changes)
    (alarm,) = said(day)
    assert alarm.message.startswith('"Bulli" or "Caddy" is not understood, so any vehicle may take B and C.')
    pins = {(row, field): value for row in (1, 2) for field, value in (("RouteName", "Van"), ("AssignmentRule", 2))}
    assert not said(set_cells(day, ORDERS, pins))


def test_the_name_of_the_only_vehicle_of_its_kind_means_that_kind():
    day = day_wanting("Rad", "bus", routes=[{"Name": "Bus"}, FLEET[1]])
    assert solved(cured(day)).orders["RouteName"].tolist() == ["Bike", "Bus"]
    two_vans = day_wanting("Rad", "Bus", routes=[{"Name": "Bus"}, *FLEET])
    assert "is not understood" in said(two_vans)[0].message
