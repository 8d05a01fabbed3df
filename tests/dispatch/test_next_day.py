"""What one day hands to the next."""

from datetime import date, datetime

import pandas as pd
import pytest
import shapely

import lmd_gis
from lmd_gis.dispatch.tomorrow.carrying_over import carry_over
from lmd_gis.dispatch.tomorrow.remembering import corrections, remembered
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.editing import set_cells
from lmd_gis.model.live_fields import Outcome
from lmd_gis.model.values.cells import cell_text
from tests.support.days import at, content, small_day, solved
from tests.support.live_days import Desk

TOO_LARGE = {"DeliveryQuantity_1": 99}
VAN = {"Capacity_1": 10}


def cells(frame, name):
    return [cell_text(cell) for cell in frame[name]]


@pytest.fixture(scope="module")
def monday():
    """A is served, B fails, C is too large, and D belongs to a van that is excluded."""
    orders = [at(2), at(3) | {"AssignmentRule": 1, "RouteName": "Van1", "Sequence": 4}, at(4) | TOO_LARGE]
    orders += [at(5) | {"RouteName": "Van2"}]
    orders[1] |= {"TimeWindowStart": "2026-06-01 08:00", "TimeWindowEnd": "2026-06-01T12:00+02:00", "Floor": 3}
    project = small_day(
        orders,
        [VAN | {"EarliestStartDate": "2026-06-01"}, VAN | {"AssignmentRule": 2}, VAN | {"AssignmentRule": 1}],
        order_specialties=[{"OrderName": name, "SpecialtyName": "Cold"} for name in "AB"],
        route_specialties=[{"RouteName": "Van1", "SpecialtyName": "Cold"}],
        breaks=[{"RouteName": "Van1", "TimeWindowStart": "2026-06-01 12:00", "TimeWindowEnd": "13:00"}],
    )
    return Desk(project).set_clock("09:00").report(B=Outcome.FAILED).plan


def test_it_carries_what_is_owed_and_drops_the_rest_of_the_day(monday):
    day = lmd_gis.next_day(monday, "2026-06-02")
    assert content(day.orders[["Name", "CarriedOver"]]) == {"Name": ["B", "C", "D"], "CarriedOver": ["1"] * 3}
    assert not {"RouteName", "AssignmentRule", "Outcome", "ActualDepartTime", "Trip"} & set(day.orders)
    assert (
        not any(name.startswith(("Actual", "Now")) for name in day.routes) and day.routes["AssignmentRule"].isna().all()
    )
    assert (day.settings.now, day.settings.earliest_route_start_date) == (None, date(2026, 6, 2))
    assert day.order_specialties["OrderName"].tolist() == ["B"]
    assert (day.orders["TimeWindowStart"][0], day.orders["Floor"][0]) == (datetime(2026, 6, 2, 8), 3)
    assert (day.routes["EarliestStartDate"][0], day.breaks["TimeWindowStart"][0].day) == (date(2026, 6, 2), 2)
    after = lmd_gis.next_day(solved(day), date(2026, 6, 3))
    assert content(after.orders[["Name", "CarriedOver"]]) == {"Name": ["C"], "CarriedOver": ["2"]}


def test_times_keep_their_reading_across_a_clock_change(monday):
    assert cells(lmd_gis.next_day(monday, "2026-11-02").orders, "TimeWindowEnd")[0] == "2026-11-02T12:00:00+01:00"


@pytest.mark.parametrize(
    ("written", "moved"),
    [
        ("9-12; 2-5", "9-12; 2-5"),
        ("2026-06-01T09:00/2026-06-01T12:00", "2026-06-02T09:00:00/2026-06-02T12:00:00"),
        (
            "1.6.2026 9:00 - 12:00; after 2026-06-01 15:00",
            "2026-06-02T09:00:00/2026-06-02T12:00:00; after 2026-06-02T15:00:00",
        ),
        ("2026-06-04 09:00-12:00", "2026-06-04 09:00-12:00"),
    ],
)
def test_dates_in_windows_move_unless_they_were_always_later(written, moved):
    day = lmd_gis.next_day(solved(small_day([at(2) | TOO_LARGE | {"TimeWindows": written}], [VAN])), "2026-06-02")
    assert day.orders["TimeWindows"][0] == moved
    assert not [problem for problem in lmd_gis.check(day) if problem.is_error]


def test_barriers_stay_until_they_end():
    ends = [None, "2026-06-01", "14:00", "2026-06-02 07:00", "2026-06-02", "2026-06-09"]
    barriers = [at(9, 0) | {"Name": str(end), "ActiveUntil": end} for end in ends]
    plan = solved(small_day([at(2)], point_barriers=barriers))
    found = carry_over(plan.project, plan, date(2026, 6, 2))
    assert found.project.point_barriers["Name"].tolist() == ["None", "2026-06-02", "2026-06-09"]
    kept = carry_over(plan.project, plan, date(2026, 6, 2), {each: not kept for each, kept in found.barriers.items()})
    assert (len(kept.project.point_barriers), kept.project.point_barriers["ActiveUntil"].any()) == (3, False)


def test_a_new_order_replaces_one_of_its_name(monday):
    new = pd.DataFrame([{"Name": "B"} | at(7), {"Name": "A"} | at(8)])
    day = lmd_gis.next_day(monday, "2026-06-02", new)
    assert content(day.orders[["Name", "CarriedOver"]]) == {"Name": list("CDBA"), "CarriedOver": ["1", "1", "", ""]}
    assert day.order_specialties["OrderName"].tolist() == ["B"]
    assert "take the place of B" in str(lmd_gis.check(day))


def test_a_name_that_is_used_again_for_another_door_is_warned_of():
    plan = solved(small_day([at(2) | TOO_LARGE | {"Address": "Lindenweg 4"}], [VAN]))
    day = lmd_gis.next_day(plan, "2026-06-02", pd.DataFrame([{"Name": "A", "Address": "Mühlgasse 12"} | at(4)]))
    assert "A was still owed to Lindenweg 4" in str(lmd_gis.check(day))


def test_orders_with_no_number_take_none_that_is_carried():
    first = small_day([at(2) | TOO_LARGE | {"Name": "1"}], [VAN], settings={"guess_columns": True})
    day = lmd_gis.next_day(solved(first), "2026-06-02", pd.DataFrame([at(3), at(4)]))
    assert (len(day.orders), day.orders["Name"].is_unique) == (3, True)


@pytest.mark.parametrize(("failing", "carried", "pairs"), [("A", ["A", "B"], 1), ("B", ["B"], 0)])
def test_a_pair_stays_whole_unless_its_goods_were_collected(failing, carried, pairs):
    orders = [at(2) | {"PickupQuantity_1": 1}, at(3) | {"DeliveryQuantity_1": 1}]
    desk = Desk(small_day(orders, order_pairs=[{"FirstOrderName": "A", "SecondOrderName": "B"}]))
    day = lmd_gis.next_day(desk.set_clock("09:00").report(**{failing: Outcome.FAILED}).plan, "2026-06-02")
    assert (day.orders["Name"].tolist(), len(day.order_pairs), solved(day).summary["unassigned"]) == (carried, pairs, 0)


def test_remedies_are_for_their_day_alone_also_after_renaming_and_saving(tmp_path):
    orders = [at(km) | {"DeliveryQuantity_1": 6} for km in (5, 8)]
    remedies = lmd_gis.explain(solved(small_day(orders, [VAN])), "B").remedies
    assert len(remedies) == 2
    for remedy in remedies:
        lmd_gis.save(solved(set_cells(remedy.plan.project, ROUTES, {(0, "Name"): "Ada"})), tmp_path / "day.gpkg")
        day = lmd_gis.next_day(lmd_gis.load_plan(tmp_path / "day.gpkg"), "2026-06-02")
        assert (day.routes["Capacity_1"].tolist(), len(day.route_renewals)) == ([10], 0)
    bought = set_cells(remedies[0].plan.project, ROUTES, {(0, "Capacity_1"): 20})
    assert lmd_gis.next_day(solved(bought), "2026-06-02").routes["Capacity_1"].tolist() == [20]


def test_the_first_releases_extra_trip_is_dropped():
    extra = {"Name": "Van1, extra trip 1", "EarliestStartTime": "10:00", "MaxTotalTime": 360}
    day = lmd_gis.next_day(solved(small_day([at(2)], [{"MaxTotalTime": 120}, extra])), "2026-06-02")
    assert content(day.routes[["Name", "MaxTotalTime"]]) == {"Name": ["Van1"], "MaxTotalTime": ["480"]}


def test_the_command(monday, tmp_path, command, capsys):
    today, tomorrow, sheet = tmp_path / "monday.gpkg", tmp_path / "tuesday.gpkg", tmp_path / "new.csv"
    lmd_gis.save(monday, today)
    sheet.write_text("Order no;Lon;Lat\nN1;8,05;49,9998\n")
    saved, words = today.read_bytes(), ["next", today, "--date", "2026-06-02", "--orders", sheet, "--out"]
    for more, complaint in (
        ([today], "is the day that it follows"),
        ([tomorrow], "no column Name"),
        ([tomorrow, "--date", "2026-06-01"], "must come after 2026-06-01"),
        ([tomorrow, "--date", "soon"], 'The date "soon"'),
    ):
        code, errors = command(*words, *more)
        assert (code, complaint in errors, tomorrow.exists()) == (2, True, False)
    assert command(*words, tomorrow, "--set", "guess_columns=true")[0] == 0
    assert command("solve", tomorrow, "--out", tmp_path / "plan", "--iterations", 200)[0] == 0
    assert pd.read_csv(tmp_path / "plan" / "Orders.csv")["Name"].tolist() == ["B", "C", "D", "N1"]
    assert today.read_bytes() == saved


def test_corrections_come_back_from_the_address_book():
    orders = [{"Address": "Lindenweg 4", "Customer": "Okapi"}, {"Customer": "Kiosk"}, at(3)]
    before = small_day(orders, [{}, {}], streets="houses.osm")
    gate, kiosk = (shapely.Point(*at(km).values()) for km in (6.5, 1.5))
    edits = {"geometry": gate, "ServiceTime": "7", "TimeWindowStart": "9:00", "AssignmentRule": 2, "RouteName": "Van2"}
    edited = {(0, name): value for name, value in edits.items()} | {(1, "geometry"): kiosk, (2, "Note"): "Unknowable"}
    after = set_cells(before, ORDERS, edited)
    kept = remembered(after, corrections(before, after, [0, 1, 2], {}))
    noted = set_cells(kept, ORDERS, {(0, "Note"): "Ring twice"})
    kept = remembered(noted, corrections(kept, noted, [0], {0: 0}))
    assert kept.address_book["Name"].tolist() == ["Okapi", "Kiosk"]
    new = pd.DataFrame([{"Name": "X", "Address": "LINDENWEG  4"}, {"Name": "Y", "Customer": "kiosk"}])
    found = solved(lmd_gis.next_day(solved(kept), "2026-06-02", new)).orders
    assert found.geometry.tolist() == [gate, kiosk]
    assert (found["RouteName"][0], found["Note"][0], f"{found['DepartTime'][0]:%H:%M}") == (
        "Van2",
        "Ring twice",
        "09:07",
    )


def test_the_depot_is_not_remembered_as_a_customers_place():
    before = small_day([{"Customer": "Okapi", "Address": "our place"}])
    after = set_cells(before, ORDERS, {(0, "geometry"): before.depots.geometry[0]})
    (found,) = corrections(before, after, [0], {})
    assert (found.customer, found.address) == ("", "our place")


def test_what_was_called_off_can_be_left_behind_apart_from_what_was_put_off():
    held = [{"DeliveryQuantity_1": 0}, {"Note": "Fällt aus"}, {"DeliveryQuantity_1": 2}]
    plan = solved(small_day([at(2), *(at(3) | {"AssignmentRule": 3} | cells for cells in held)]))
    following = carry_over(plan.project, plan, date(2026, 6, 2), drops_called_off=True)
    assert following.project.orders["Name"].tolist() == ["D"]
    assert "Leaves behind what was called off: B and C." in following.sentences
    assert lmd_gis.next_day(plan, "2026-06-02").orders["Name"].tolist() == ["B", "C", "D"]
