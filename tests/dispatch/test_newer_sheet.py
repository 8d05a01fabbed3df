import pandas as pd
import pytest

from lmd_gis import Project, Settings
from lmd_gis.dispatch.edit.newer_sheet import with_newer_sheet
from lmd_gis.dispatch.explain.imports import merge_text
from lmd_gis.dispatch.live.breakdown import broken_down
from lmd_gis.dispatch.tomorrow.new_orders import owed_elsewhere, with_new_orders
from lmd_gis.model.catalogue import ORDER_PAIRS, ORDERS
from lmd_gis.model.editing import column_of, delete_rows, set_cells
from lmd_gis.model.for_today import for_today
from lmd_gis.model.values.cells import cell_text
from tests.support.days import at, small_day
from tests.support.live_days import Desk


def jobs(*origins, vans=(None, None, None)):
    rows = [
        {"Job": f"J{n}", "Pickup address": origin, "Delivery address": f"Markt {n}", "Kg": 1, "RouteName": van}
        for n, (origin, van) in enumerate(zip(origins, vans, strict=True), 1)
    ]
    return Project(orders=pd.DataFrame(rows), settings=Settings(guess_columns=True))


def updated(project, newer):
    return with_newer_sheet(project, {ORDERS: newer.orders, ORDER_PAIRS: newer.order_pairs}, keeps_others=True)


def test_a_job_that_now_leaves_from_the_depot_loses_its_pickup():
    merged = updated(jobs("Jakobstr. 1", "Jakobstr. 2", "Jakobstr. 3"), jobs("Lager", "Jakobstr. 2", "Jakobstr. 3"))
    assert merged.removed == ["J1 pickup"] and "J1 pickup" not in set(merged.project.orders["Name"])
    assert merged.project.order_pairs["SecondOrderName"].tolist() == ["J2", "J3"]


def test_pins_stay_unless_the_sheet_names_another_route():
    origins = "Jakobstr. 1", "Jakobstr. 2", "Jakobstr. 3"
    pins = {(row, field): cell for row in range(3) for field, cell in (("RouteName", "Bike"), ("AssignmentRule", 2))}
    merged = updated(set_cells(jobs(*origins), ORDERS, pins), jobs(*origins, vans=(None, "Bike", "Van"))).project
    assert column_of(merged.orders, "RouteName")[:3].tolist() == ["Bike", "Bike", "Van"]
    assert pd.notna(column_of(merged.orders, "AssignmentRule")[:3]).tolist() == [True, True, False]


def test_an_owed_pickup_whose_delivery_gives_way_to_another_job_is_left_out():
    owed = jobs("Jakobstr. 1", "Jakobstr. 2", "Jakobstr. 3")
    owed = owed.replace(orders=owed.orders.assign(CarriedOver=1))
    project, notes = with_new_orders(owed, Project(orders=pd.DataFrame([{"Name": "J1", "Address": "Ring 9"}])).orders)
    assert project.orders.set_index("Name")["AssignmentRule"].dropna().to_dict() == {"J1 pickup": 3}
    assert "J1 pickup would be half a job" in notes[-1].message


def test_what_a_sheet_overwrites_is_listed():
    day = jobs("Jakobstr. 1", "Jakobstr. 2", "Jakobstr. 3")
    assert not updated(day, day).changed
    assert updated(set_cells(day, ORDERS, {(1, "DeliveryQuantity_1"): 15}), day).changed == [
        ("J2", "DeliveryQuantity_1")
    ]


def test_a_breakdown_outlasts_the_same_sheet():
    orders = [at(2.5) | {"PickupQuantity_1": 2}, at(8.5) | {"DeliveryQuantity_1": 2, "InboundArriveTime": None}]
    day = small_day(orders, [{}, {"FixedCost": 9}], order_pairs=[{"FirstOrderName": "A", "SecondOrderName": "B"}])
    desk = Desk(day).set_clock("08:04")
    merged = updated(desk.tell(broken_down, 0, desk.at("08:40")).project, day)
    assert not merged.changed and not len(merged.project.order_pairs)
    assert f"{merged.project.orders['InboundArriveTime'][1]:%H:%M}" == "08:40"


def test_a_job_that_is_now_collected_elsewhere_waits_for_nothing_at_the_depot():
    day = set_cells(jobs("Lager", "Jakobstr. 2", "Jakobstr. 3"), ORDERS, {(0, "InboundArriveTime"): "14:00"})
    merged = updated(day, jobs("Markt 43", "Jakobstr. 2", "Jakobstr. 3"))
    assert pd.isna(column_of(merged.project.orders, "InboundArriveTime")).all()
    assert merged.changed == [("J1", "InboundArriveTime")]


@pytest.mark.parametrize(("said", "window"), [("before 10", ["", "11:00:00"]), ("before 9", ["before 9", ""])])
def test_a_window_eased_for_today_stays_until_the_sheet_has_another(said, window):
    day = small_day([at(2) | {"TimeWindows": "before 10"}])
    eased = for_today(day, set_cells(day, ORDERS, {(0, "TimeWindows"): None, (0, "TimeWindowEnd"): "11:00"}))
    sheet = small_day([at(2) | {"TimeWindows": said}]).orders
    orders = with_newer_sheet(eased, {ORDERS: sheet}, keeps_others=True).project.orders
    assert [cell_text(column_of(orders, field)[0]) for field in ("TimeWindows", "TimeWindowEnd")] == window


def _job_on_its_way():
    orders = [at(2) | {"DeliveryQuantity_1": 1, "AnchorRule": 1}, at(6) | {"Name": "J pickup", "PickupQuantity_1": 2}]
    orders += [at(8) | {"Name": "J", "DeliveryQuantity_1": 2}]
    day = small_day(
        orders,
        [{}, {"FixedCost": 9, "StartFlexibility": 60}],
        order_pairs=[{"FirstOrderName": "J pickup", "SecondOrderName": "J"}],
    )
    return day, Desk(day).set_clock("08:01")


def test_a_job_that_moves_to_the_depot_before_its_pickup_must_be_loaded_there():
    day, desk = _job_on_its_way()
    merged = with_newer_sheet(
        desk.project, {ORDERS: day.orders.drop(index=1).reset_index(drop=True)}, keeps_others=True
    )
    assert merged.removed == ["J pickup"]
    assert desk.replan(merged.project).plan.orders["RouteName"].tolist() == ["Van1", "Van2"]


def test_the_goods_of_a_pair_that_is_undone_before_its_pickup_are_not_on_board():
    _, desk = _job_on_its_way()
    assert desk.replan(delete_rows(desk.project, ORDER_PAIRS, [0])).plan.orders["RouteName"][2] == "Van2"


def test_the_users_own_columns_are_kept_or_named_like_fields():
    day = small_day([at(2) | {"Vehicle": "bike", "Gate": "north"}])
    merged = with_newer_sheet(day, {ORDERS: small_day([at(2) | {"Vehicle": "van"}]).orders}, keeps_others=True)
    assert (merged.changed, merged.project.orders["Gate"][0]) == ([("A", "Vehicle")], "north")


def test_other_orders_can_replace_those_with_a_column_that_they_lack():
    day, sheet = small_day([at(2) | {"Gate": "north"}]), small_day([at(3) | {"Name": "N"}]).orders
    assert with_newer_sheet(day, {ORDERS: sheet}, keeps_others=False).removed == ["A"]


def test_a_point_that_a_sheet_moves_is_listed():
    assert updated(small_day([at(2), at(3)]), small_day([at(2), at(3.2)])).changed == [("B", "the place")]


def test_windows_that_are_now_written_in_other_columns_are_neither_changed_nor_doubled():
    desk = Desk(small_day([at(km) | {"TimeWindows": "before 12"} for km in (2, 8, 9)])).set_clock("08:03")
    merged = updated(
        desk.project, small_day([at(km) | {"TimeWindowEnd": f"{end}:00"} for km, end in ((2, 12), (8, 12), (9, 13))])
    )
    assert merged.changed == [("C", "TimeWindows")]
    assert merged.project.orders[["TimeWindows", "TimeWindowEnd"]].notna().sum(axis=1).tolist() == [1, 1, 1]


@pytest.mark.parametrize(
    ("cells", "has_a_pickup", "is_another"),
    [
        ({"Customer": "Ibis"}, False, True),
        ({"DeliveryQuantity_1": 6}, True, True),
        ({"DeliveryQuantity_1": 6}, False, False),
        ({"Customer": "okapi"}, True, False),
    ],
)
def test_a_reused_number_for_the_same_address_may_be_another_order(cells, has_a_pickup, is_another):
    old = {"Name": "103", "Address": "Markt 1", "Customer": "Okapi", "DeliveryQuantity_1": 180}
    owed = Project(orders=pd.DataFrame([old | {"CarriedOver": 1}]))
    new = Project(orders=pd.DataFrame([old | cells, *[{"Name": "103 pickup", "Address": "Ring 9"}] * has_a_pickup]))
    assert owed_elsewhere(owed, new.orders) == [0] * is_another


@pytest.mark.parametrize(("rows", "said"), [(3, "It keeps what the file lacks: D."), (1, "")])
def test_a_row_that_the_whole_sheet_now_lacks_is_named(rows, said):
    orders = [at(km) for km in (2, 3, 4, 5)]
    assert merge_text(updated(small_day(orders), small_day(orders[:rows])), replaces=False) == said


def test_an_order_that_was_left_out_as_called_off_comes_back_when_the_sheet_orders_again():
    day = small_day([at(2) | {"DeliveryQuantity_1": load, "AssignmentRule": 3} for load in (0, 0, 2)])
    merged = updated(day, small_day([at(2) | {"DeliveryQuantity_1": load} for load in (4, 0, 4)]))
    assert pd.notna(column_of(merged.project.orders, "AssignmentRule")).tolist() == [False, True, True]
