import pytest

from tests.support.days import at, small_day, solved


def with_breaks(*windows, kilometers=9):
    """A kilometre takes ten minutes."""
    rests = [{"RouteName": "Van1", "ServiceTime": 15, "TimeWindowStart": a, "TimeWindowEnd": b} for a, b in windows]
    return solved(small_day([at(0.5 + kilometers)], settings={"maxspeed_factor": 0.1}, breaks=rests))


def clock(moment):
    return f"{moment:%H:%M}"


def test_breaks_in_a_long_leg_are_taken_by_the_road_as_their_windows_open():
    plan = with_breaks(("08:30", "08:35"), ("09:00", "09:15"), ("11:00", "11:05"))
    assert list(map(clock, plan.breaks["ArriveTime"])) == ["08:30", "09:00", "11:00"]
    assert plan.breaks["OrderName"].isna().all()
    assert (clock(plan.orders["ArriveTime"][0]), plan.routes["TotalTime"][0]) == ("10:00", pytest.approx(225, abs=0.1))


def test_a_break_is_taken_at_an_order_where_that_costs_no_more():
    assert with_breaks(("09:00", "10:00")).breaks["OrderName"][0] == "A"


@pytest.mark.parametrize(("kilometers", "assigned"), [(2.99, 0), (3.01, 1)])
def test_no_break_is_taken_in_a_leg_of_half_an_hour(kilometers, assigned):
    assert with_breaks(("08:10", "08:15"), kilometers=kilometers).summary["assigned"] == assigned


def test_the_directions_leave_before_a_break_by_the_road():
    points = with_breaks(("09:00", "09:15")).direction_points
    assert list(map(clock, points["ArrivalTime"])) == ["08:00", "09:45", "09:45", "11:15"]
