"""Traffic and the margin before windows' ends, on a street where 1 km takes 1 minute."""

import pytest

import lmd_gis
from lmd_gis.dispatch.edit.moves import try_move
from lmd_gis.dispatch.edit.remedies import find_remedies
from lmd_gis.progress import Progress
from tests.support.days import at, planned, small_day, solved

RUSH = {"traffic": {"08:04": 3, "09:00": 1}}


def test_the_steps_of_directions_follow_the_pace():
    plan = solved(small_day([at(8.5)], settings=RUSH))
    # Four kilometres in four minutes, and the other twelve in three each.
    assert [f"{time:%H:%M}" for time in plan.direction_points["ArrivalTime"]] == ["08:00", "08:16", "08:16", "08:40"]
    assert plan.direction_lines["Minutes"].tolist() == pytest.approx([16, 24], abs=0.02)


def test_a_step_is_timed_by_the_pace_before_it():
    day = small_day([at(3.5, 1.02)], [{"EndDepotName": None}], streets="block.osm")
    steady = solved(day).direction_lines["Minutes"]
    slow_after = int(steady[0]) + 1
    assert slow_after < steady.sum() - 0.5
    traffic = {"00:00": 1, f"08:{slow_after:02d}": 4}
    minutes = solved(day.replace(settings=day.settings.replace(traffic=traffic))).direction_lines["Minutes"]
    assert minutes[0] == pytest.approx(steady[0], abs=0.01)
    assert minutes.sum() == pytest.approx(slow_after + 4 * (steady.sum() - slow_after), abs=0.01)


def test_a_move_by_hand_is_priced_in_traffic():
    _, (_, prepared, schedules) = planned(small_day([at(8.5)], [{}, {"EarliestStartTime": "09:00"}], settings=RUSH))
    assert try_move(prepared, schedules, [0], 0).added_cost == pytest.approx(40 - 16, abs=0.02)


def test_a_remedy_counts_the_minutes_in_traffic():
    planner, (plan, prepared, schedules) = planned(small_day([at(8.5)], [{"MaxTotalTime": 20.5}], settings=RUSH))
    assert "takes 40 min" in plan.orders["Reason"][0]
    assert "if its day may last" in find_remedies(planner, prepared, schedules, 0, Progress())[0].text


def test_one_factor_holds_all_day():
    plan = solved(small_day([at(8.5)], settings={"traffic": {"12:00": 1.5}}))
    assert plan.routes["TotalTravelTime"][0] == pytest.approx(24, abs=0.02)


def test_a_bike_feels_no_traffic_and_is_told_so():
    bike = {"travel_mode": "bike"}
    day = small_day([at(8.5)], settings=bike | RUSH)
    assert solved(day).summary["total_time"] == solved(small_day([at(8.5)], settings=bike)).summary["total_time"]
    assert any("does not use traffic" in problem.message for problem in lmd_gis.check(day))


def test_the_margin_sends_a_van_out_sooner_and_is_in_no_figure():
    orders = [at(4.5) | {"TimeWindowEnd": "08:30"}, at(8.5) | {"TimeWindowStart": "09:00"}]
    tight, safe = (
        solved(small_day(orders, [{"StartFlexibility": 60}], settings={"window_margin": margin})) for margin in (0, 10)
    )
    assert [f"{plan.orders['ArriveTime'][0]:%H:%M}" for plan in (tight, safe)] == ["08:30", "08:20"]
    assert safe.summary["objective"] == safe.summary["total_cost"]
    assert safe.orders["ViolationTime"].sum() == 0
