import pandas as pd
import pytest

from lmd_gis.dispatch.edit.later_starts import needless_waits, with_later_starts
from lmd_gis.dispatch.plan_view import PlanView
from tests.support.days import at, small_day, solved
from tests.support.live_days import Desk


def day_with(order, **route):
    day = small_day([order], settings={"guess_columns": True}).replace(routes=None)
    return day.replace(
        routes=pd.DataFrame([{"Name": "Van1", "StartDepotName": "Depot", "EndDepotName": "Depot"} | route])
    )


@pytest.mark.parametrize(
    ("route", "length"), [({"Schicht": "9:30-14:00"}, 120), ({"EarliestStartTime": "9:30", "MaxTotalTime": 270}, 270)]
)
def test_a_remedy_that_starts_later_keeps_the_end_of_a_shift(route, length):
    day = day_with(at(2) | {"InboundArriveTime": "12:00", "DeliveryQuantity_1": 1}, **route)
    remedy = next(each for each in Desk(day).remedies(0) if "may start at 12:00" in each.text)
    assert remedy.prepared.located.project.routes["MaxTotalTime"][0] == length


def test_starting_later_for_a_wait_keeps_it_too():
    day = day_with(at(2) | {"TimeWindowStart": "12:00"}, Schicht="9:30-14:00")
    plan_view = PlanView(day, solved(day))
    routes = with_later_starts(plan_view, needless_waits(plan_view)).routes
    assert routes["StartFlexibility"][0] > 140
    assert routes["StartFlexibility"][0] + routes["MaxTotalTime"][0] == pytest.approx(270)
