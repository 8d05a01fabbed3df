import pandas as pd
import pytest

from tests.support.days import at, small_day, solved


@pytest.mark.parametrize("count", [2, 3, 6])
def test_a_long_route_takes_each_of_its_breaks_in_its_window(count):
    orders = [at(1 + index / 5) | {"ServiceTime": 10} for index in range(40)]
    hours = range(9, 9 + count)
    breaks = [
        {"RouteName": "Van1", "ServiceTime": 5, "TimeWindowStart": f"{hour}:00", "TimeWindowEnd": f"{hour}:15"}
        for hour in hours
    ]
    plan = solved(small_day(orders, breaks=breaks))
    assert plan.summary["unassigned"] == 0
    # Out to km 8.8 and back, with no standing about for a window to open.
    assert plan.summary["total_time"] == pytest.approx(2 * 8.3 + 400 + 5 * count, abs=0.05)
    for hour, began in zip(hours, map(pd.Timestamp, plan.breaks["ArriveTime"]), strict=True):
        assert (began.hour, began.minute <= 15) == (hour, True)
