"""Schedules that are small enough to work out by eye. The places lie on a line, 10 ticks apart."""

from pathlib import Path

import numpy as np
import pytest

from lmd_gis.solver import evaluator, search
from lmd_gis.solver import instance as solver
from lmd_gis.solver.evaluator.schedule import evaluate
from lmd_gis.solver.evaluator.violations import Rule
from lmd_gis.solver.instance import FIRST, filled, make_instance, make_orders, make_vehicles, make_windows
from lmd_gis.solver.profiles import stack_profiles
from lmd_gis.solver.route import Activity, ActivityKind, BreakPlace, Route, plain_route
from tests.support.instances import legs_of, plane

START, END, RENEWAL = (Activity(kind) for kind in (ActivityKind.START, ActivityKind.END, ActivityKind.RENEWAL))


def line(orders=(), fleet=(), **more):
    """Two orders, each of which delivers 6 and picks up 1, for a vehicle that carries 10."""
    times = 10 * np.abs(np.arange(3)[:, None] - np.arange(3))
    loads = {"delivery": np.full((2, 1), 6), "pickup": np.ones((2, 1), np.int64), "capacity": np.full((1, 1), 10)}
    return make_instance(
        make_orders(2, pose=[1, 2], service=5, **dict(orders)),
        make_vehicles(1, time_rate=1, **dict(fleet)),
        stack_profiles([legs_of(times), legs_of(3 * times, times)]),
        renewals=filled(solver.RENEWAL, 1, service=7),
        **loads | more,
    )


def serve(order, window=0):
    return Activity(ActivityKind.SERVICE, order, order + 1, window)


def schedule_of(instance, *activities):
    return evaluate(instance, Route(0, activities))


def rules(schedule):
    return [found.rule for found in schedule.violations]


def test_a_renewal_unloads_one_trip_and_loads_the_next():
    assert rules(schedule_of(line(), START, serve(0), serve(1), END)) == [Rule.CAPACITY]
    schedule = schedule_of(line(), START, serve(0), RENEWAL, serve(1), END)
    assert [visit.load for visit in schedule.visits] == [[6], [1], [6], [1], [0]]
    assert [visit.times.depart for visit in schedule.visits] == [0, 15, 32, 57, 77]
    assert (schedule.cost, schedule.violations) == (77, [])


def test_inbound_and_outbound_times_hold_for_each_trip():
    trips = (START, serve(0), RENEWAL, serve(1), END)
    schedule = schedule_of(line({"inbound": [0, 40], "outbound": [47, 92]}), *trips)
    assert (schedule.visits[2].times.wait, schedule.end, schedule.violations) == (15, 92, [])
    assert schedule_of(line({"outbound": [31, 99]}), *trips).violations == [(Rule.OUTBOUND, 0, 32, 31, 0)]
    assert schedule_of(line({"inbound": [0, 40]}, {"latest_start": 99}), *trips).start == 15


def test_an_order_is_judged_by_the_window_that_was_chosen():
    instance = line({"window_count": 2}, windows=make_windows((2, 2), opens=[0, 50], due=[5, 60], deadline=[5, 60]))
    assert rules(schedule_of(instance, START, serve(0), END)) == [Rule.WINDOW]
    schedule = schedule_of(instance, START, serve(0, window=1), END)
    assert (schedule.services[0].times.wait, schedule.violations) == (40, [])


@pytest.mark.parametrize(
    ("place", "arrives", "ends"), [(BreakPlace.STOP_AFTER, 25, 53), (BreakPlace.STOP_BEFORE, 28, 53)]
)
def test_a_break_on_arrival_does_not_delay_the_arrival(place, arrives, ends):
    rest = Activity(ActivityKind.BREAK, taken_at=place)
    instance = line(fleet={"end_break": 1}, breaks=filled(solver.BREAK, 1, duration=3, opens=10, closes=40))
    schedule = schedule_of(instance, START, serve(0), rest, serve(1), END)
    assert (schedule.services[1].times.arrive, schedule.end, rules(schedule)) == (arrives, ends, [Rule.CAPACITY])
    assert Rule.BREAK in rules(schedule_of(instance, START, serve(0), serve(1), END))


def test_a_vehicle_drives_the_legs_of_its_own_profile():
    schedule = schedule_of(line(fleet={"profile": 1}), START, serve(1), END)
    assert (schedule.travel, schedule.distance) == (120, 40)


def out_since_100(goods, **fleet):
    state = filled(solver.VEHICLE_STATE, 1, is_out=True, pose=2, started=100, now=150, orders=3, travel=30, distance=30)
    return line({"goods": goods}, {"distance_rate": 2} | fleet, states=state, bound_for_depot=np.full((1, 1), 4))


def test_a_vehicle_that_is_out_goes_on_from_its_state():
    here = Activity(ActivityKind.START, pose=2)
    schedule = schedule_of(out_since_100([0, solver.AT_DEPOT]), here, serve(0), RENEWAL, serve(1), END)
    assert (schedule.start, schedule.services[0].times.arrive, schedule.end) == (100, 160, 227)
    assert [visit.load for visit in schedule.visits] == [[10], [5], [6], [1], [0]]
    assert (schedule.cost, schedule.violations) == (127 + 2 * (30 + 60), [])

    limited = out_since_100(0, max_orders=3, max_travel=49, max_distance=49, max_duration=74)
    broken = {Rule.ORDER_COUNT, Rule.TRAVEL, Rule.DISTANCE, Rule.DURATION}
    assert set(rules(schedule_of(limited, here, serve(0), END))) == broken
    assert rules(schedule_of(limited, here, END)) == []


@pytest.mark.parametrize(
    ("goods", "broken"), [(solver.AT_DEPOT, [Rule.NOT_ON_BOARD]), (1, [Rule.ON_ANOTHER_VEHICLE]), (solver.NO_GOODS, [])]
)
def test_goods_do_not_jump(goods, broken):
    assert rules(schedule_of(out_since_100(goods), Activity(ActivityKind.START, pose=2), serve(0), END)) == broken


@pytest.mark.parametrize(
    ("given", "rule"),
    [
        ({"windows": make_windows((21, 1), deadline=10)}, Rule.WINDOW),
        ({"orders": {"inbound": 10}}, Rule.INBOUND),
        ({"orders": {"outbound": 10}}, Rule.OUTBOUND),
        ({"orders": {"anchor": FIRST}}, Rule.ANCHOR),
        ({"orders": {"rank": np.arange(21, 0, -1)}}, Rule.SEQUENCE),
        ({"fleet": {"max_duration": 10}}, Rule.DURATION),
        ({"fleet": {"max_travel": 10}}, Rule.TRAVEL),
        ({"fleet": {"max_distance": 10}}, Rule.DISTANCE),
        ({"fleet": {"max_orders": 3}}, Rule.ORDER_COUNT),
    ],
)
def test_each_broken_rule_is_found(given, rule):
    everything = plain_route(0, range(21), (0, *range(1, 22), 0))
    assert set(rules(evaluate(plane(21, 1, **given), everything))) == {rule, Rule.CAPACITY}


def test_the_search_and_the_evaluator_keep_each_rule_in_a_file_of_one_name():
    found = [{path.name for path in Path(side.__file__).parent.glob("rules/*.py")} for side in (search, evaluator)]
    # The evaluator always walks, and its traffic is a pace that every rule reads.
    assert found[0] - {"traffic.py", "walking.py"} == found[1] > {"time_windows.py", "capacity.py"}
