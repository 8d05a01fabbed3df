import pytest

from lmd_gis.dispatch.edit.moves import adopt, try_move
from tests.support.days import at, planned, small_day

PAIR = [{"FirstOrderName": "A", "SecondOrderName": "B"}]
RELOADING = [{"RouteName": "Van1", "DepotName": "Depot"}]


def stops_of(prepared, move):
    """For each route, the names of its orders, with a bar for each renewal."""
    return [
        "".join("|" if item < 0 else prepared.order_names[item] for item in schedule.route.sequence)
        for _, schedule in sorted(move.schedules.items())
    ]


def in_turn(project, *names):
    """Planned, and then with the named orders on the first route in that turn."""
    _, (_, prepared, schedules) = planned(project)
    return prepared, try_move(prepared, schedules, [ord(name) - 65 for name in names], 0, 0).schedules


@pytest.fixture(scope="module")
def with_pair():
    orders = [at(2) | {"PickupQuantity_1": 1}, at(6) | {"DeliveryQuantity_1": 1}, at(4), at(8)]
    return in_turn(small_day(orders, [{"Capacity_1": 1}] * 2, order_pairs=PAIR), *"ACBD")


@pytest.mark.parametrize(
    ("rows", "route", "before", "stops"),
    [
        ([1], 1, None, ["CD", "AB"]),
        ([1], 1, 0, ["CD", "AB"]),
        ([1, 0], 1, 0, ["CD", "AB"]),
        ([0], None, None, ["CD"]),
        ([1], 0, 4, ["ACDB"]),
        ([1], 0, 0, ["ABCD"]),
        ([0], 0, 4, ["CDAB"]),
    ],
)
def test_the_two_ends_of_a_pair_move_together(with_pair, rows, route, before, stops):
    move = try_move(*with_pair, rows, route, before)
    assert (stops_of(with_pair[0], move), move.broken_rules) == (stops, ())


def test_a_pair_that_is_taken_off_says_so(with_pair):
    plan = adopt(with_pair[0], try_move(*with_pair, [0], None).schedules).plan
    assert all("could take its pair" in reason for reason in plan.orders["Reason"][:2])


def test_trips_are_chosen_again_after_a_move():
    orders = [at(km) | {"DeliveryQuantity_1": 2} for km in (2, 7, 8)]
    prepared, schedules = in_turn(small_day(orders, [{"Capacity_1": 4}, {}], route_renewals=RELOADING), *"ABC")
    assert stops_of(prepared, try_move(prepared, schedules, [0], 0, 3)) == ["BC|A"]
    away = try_move(prepared, schedules, [0], 1)
    assert stops_of(prepared, away) == ["BC", "A"]
    back = try_move(prepared, away.schedules, [0], 0)
    assert stops_of(prepared, back) in (["A|BC"], ["BC|A"])
    assert (back.broken_rules, back.added_cost) == ((), pytest.approx(0, abs=0.01))


def test_no_renewal_parts_a_pair():
    orders = [at(8) | {"PickupQuantity_1": 2}, at(1) | {"DeliveryQuantity_1": 2}, at(7) | {"DeliveryQuantity_1": 2}]
    project = small_day(orders, [{"Capacity_1": 2}], route_renewals=RELOADING, order_pairs=PAIR)
    prepared, schedules = in_turn(project, *"ABC")
    move = try_move(prepared, schedules, [2], 0, 1)
    assert stops_of(prepared, move) == ["ACB"]
    assert move.broken_rules == ("Van1: it carries 4 units, over its capacity of 2.",)


def test_a_move_that_overloads_still_waits_for_the_next_window():
    late = {"TimeWindows": "07:00-08:01; 10:00-11:00", "MaxViolationTime": 0, "DeliveryQuantity_1": 2}
    _, (_, prepared, schedules) = planned(small_day([at(3) | late], [{}, {"Capacity_1": 1}]))
    assert try_move(prepared, schedules, [0], 1).broken_rules == ("Van2: it carries 2 units, over its capacity of 1.",)
