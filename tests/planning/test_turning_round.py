"""turn_round_time, on a street of 10 km with the depot at km 0.5."""

import numpy as np
import pytest

from lmd_gis.dispatch.edit.moves import schedule_all
from lmd_gis.dispatch.explain.answers import about_order
from lmd_gis.kernels.legs import look_up
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from tests.support.days import at, planned, small_day, solved
from tests.support.streets import streets_of
from tests.support.towns import random_day

BLOCK = ({}, (0, 0), (1, 0), (2, 0), (2, 0.2), (1, 0.2), (1, 0))


def day(orders, minutes=3, routes=({},), streets="line.osm", **settings):
    return small_day(orders, routes, streets, {"turn_round_time": minutes} | settings)


def legs(plan):
    """Minutes, in the order driven."""
    stops = plan.orders.sort_values("Sequence")["FromPrevTravelTime"]
    return pytest.approx([*stops, *plan.depot_visits["FromPrevTravelTime"][1:]], abs=0.01)


def turns(plan):
    orders = plan.orders.sort_values("Sequence")
    return (orders["ArriveCurbApproach"] != orders["DepartCurbApproach"]).tolist()


@pytest.mark.parametrize(
    ("minutes", "settings", "expected", "does_turn"),
    [
        (3, {}, [2, 5], True),
        (180, {"time_units": "seconds", "max_route_total_time": 9000}, [120, 300], True),
        (20, {}, [2, 17], False),
        (20, {"u_turns": "nowhere"}, [2, 22], True),
        (20, {"impedance": "distance"}, [2, 22], True),
        (3, {"travel_mode": "bike"}, [8, 8], True),
        (1e12, {}, [2, 17], False),
    ],
)
def test_the_turn_is_in_the_next_leg_and_weighed_against_driving_on(minutes, settings, expected, does_turn):
    plan = solved(day([at(2.5)], minutes, **settings))
    assert (legs(plan), turns(plan)) == (expected, [does_turn])


def test_orders_at_one_position_turn_once_after_the_last():
    plan = solved(day([at(2.5), at(2.5, 0.02), at(2.5) | {"TimeWindowStart": "09:00"}]))
    assert (legs(plan), turns(plan)) == ([2, 0, 0, 5], [False, False, True])


def test_a_turn_for_the_side_of_the_next_order_is_in_the_directions():
    orders = [at(2.5) | {"AnchorRule": 1}, at(2.5) | {"CurbApproach": 2}]
    plan = solved(day(orders, u_turns="nowhere"))
    assert (legs(plan), turns(plan)) == ([2, 3, 2], [True, False])
    assert plan.direction_points["DisplayText"][2].startswith("Turn round and head west")
    assert plan.direction_lines["Minutes"].tolist() == pytest.approx([2, 3, 2], abs=0.01)


def test_the_first_direction_takes_the_time_of_the_turn():
    streets = streets_of(({"name": "High Street"}, (0, 0), (1, 0)), ({"name": "Low Street"}, (1, 0), (9, 0)))
    plan = solved(day([at(2.5)], streets=streets))
    assert plan.direction_lines["Minutes"].tolist() == pytest.approx([0.5, 1.5, 4.5, 0.5], abs=0.01)


def test_turning_is_free_at_a_depot_and_after_the_last_order():
    assert legs(solved(day([at(0.5)]))) == [0, 0]
    assert legs(solved(day([at(2.5)], routes=[{"EndDepotName": None}]))) == [2]


def test_the_tip_of_a_dead_end_is_no_free_place_to_turn():
    plan = solved(day([at(10.02, 0) | {"TimeWindowStart": "09:00"}]))
    assert (legs(plan), turns(plan)) == ([9.5, 12.5], [True])


def test_a_private_street_is_no_way_to_arrive_facing_home():
    streets = streets_of(({}, (0, 0), (1, 0), (2, 0)), ({"access": "private"}, (1, 0), (1.5, 0.1), (2, 0)))
    plan = solved(day([at(1.9)], streets=streets, u_turns="nowhere"))
    assert legs(plan) == [1.4, 4.4]


def test_a_waiting_vehicle_does_not_drive_about_to_spare_the_turn():
    assert legs(solved(day([at(2.5) | {"TimeWindowStart": "11:00"}]))) == [2, 5]


def test_a_sequence_made_by_hand_gets_its_headings():
    _, found = planned(day([at(2.5), at(1.5), at(3.5)]))
    order = {name: index for index, name in enumerate(found.prepared.order_names)}
    (schedule,) = schedule_all(found.prepared, {0: [order[name] for name in "ABC"]}).values()
    assert found.prepared.span(schedule.travel) == pytest.approx(2 + (3 + 1) + (3 + 2) + (3 + 3), abs=0.01)


def test_a_way_round_the_block_is_explained_by_the_turn():
    _, found = planned(day([at(1.9) | {"AnchorRule": 1}, at(1.5)], 5, streets=streets_of(BLOCK), u_turns="dead_ends"))
    text = about_order(found, 1).paragraphs[0] + about_order(found, 0).paragraphs[0]
    assert "turning round at A would take 5" in text


def test_the_kept_table_follows_the_setting_and_only_days_that_ask_pay():
    planner, orders, sizes = Planner(), [at(km) for km in (1, 2, 3)], []
    for minutes in (0, 3, 1, 0):
        kept, fresh = (each.prepare(day(orders, minutes), Progress()) for each in (planner, Planner()))
        assert np.array_equal(kept.instance.profiles.legs.table, fresh.instance.profiles.legs.table)
        sizes.append(len(kept.paths[0].poses))
    assert sizes == [5, 8, 8, 5]


@pytest.mark.parametrize("impedance", ["time", "distance"])
def test_labels_give_the_legs_of_the_full_table(impedance):
    town = random_day(1, order_count=40, size=4)
    town.settings |= {"turn_round_time": 0.5, "impedance": impedance}
    prepared = Planner().prepare(town.project(), Progress())
    everyone = np.arange(len(prepared.paths[0].poses))
    found, table = prepared.paths[0].labels(Progress()), prepared.instance.profiles.legs
    assert np.array_equal(look_up(found, everyone[:, None], everyone), look_up(table, everyone[:, None], everyone))
