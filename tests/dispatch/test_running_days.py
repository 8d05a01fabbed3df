"""Days on end with delays, failures, rush orders, closures and breakdowns, under the eye of an independent checker."""

import os
from dataclasses import replace
from datetime import timedelta

import pandas as pd
import pytest

from tests.support.live_checker import Checker
from tests.support.live_days import Desk, Firm

# For the long run: LMD_GIS_LIVE_DAYS=100 pytest -s -n 2 tests/dispatch/test_running_days.py
DAYS = int(os.environ.get("LMD_GIS_LIVE_DAYS", 4))


@pytest.mark.parametrize("seed", [7, 8])
def test_the_past_stays_and_no_parcel_jumps_or_is_lost(demo, seed):
    checker = Checker()
    for event, plan in Firm(demo, seed).days(DAYS // 2):
        checker.see(event, plan)
    checker.end_the_day()
    print(dict(checker.counts))
    assert all(checker.counts[name] for name in ("stops that stayed", "parcels that stayed", "carried over"))


@pytest.fixture(scope="module")
def under_way(demo):
    """With stops that are over, and parcels on board."""
    firm = Firm(demo, 7)
    orders = pd.DataFrame([firm.order(DeliveryQuantity_1=2) for _ in range(30)])
    return (
        Desk(firm.project.replace(orders=orders.assign(RouteName="Ada", AssignmentRule=[2, 3] * 15)))
        .set_clock("08:50")
        .plan
    )


def tampered(plan, is_done, **cells):
    orders = plan.orders.copy()
    on_board = (orders["Trip"] == 1) & orders["RouteName"].isin(["Ada", "Ben"]) & (orders["DeliveryQuantity_1"] > 0)
    row = orders.index[(orders["Outcome"] == 1) if is_done else on_board & orders["Outcome"].isna()][0]
    for name, change in cells.items():
        orders.loc[row, name] = change(orders[name][row])
    return replace(plan, orders=orders)


@pytest.mark.parametrize(
    ("is_done", "cells", "complaint"),
    [
        (True, {"DepartTime": lambda at: at + timedelta(minutes=10)}, "changed its time"),
        (False, {"ArriveTime": lambda at: at - timedelta(hours=9)}, "in the past"),
        (False, {"RouteName": lambda name: "Bike"}, "jumped off"),
        (True, {"Outcome": lambda _: None}, "was over"),
    ],
)
def test_the_checker_notices(under_way, is_done, cells, complaint):
    checker = Checker()
    checker.before = under_way
    with pytest.raises(AssertionError, match=complaint):
        checker.see("re-plan", tampered(under_way, is_done, **cells))
