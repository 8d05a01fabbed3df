from datetime import date

import pandas as pd

import lmd_gis
from lmd_gis.dispatch.tomorrow.carrying_over import carry_over
from lmd_gis.model.editing import column_of, with_rows_changed
from tests.support.days import at, small_day


def test_goods_that_came_back_are_not_waited_for_again():
    failed = {"Outcome": 2, "RouteName": "Van1", "ActualDepartTime": "12:00"}
    orders = [at(2) | {"InboundArriveTime": "11:00"} | failed, at(3) | {"InboundArriveTime": "11:00"}]
    day = small_day(orders, [{"ActualStartTime": "11:00"}], settings={"now": "2026-06-01 13:00"})
    following = carry_over(day, None, date(2026, 6, 2)).project
    assert pd.notna(column_of(following.orders, "InboundArriveTime")).tolist() == [False, True]


def test_an_owed_order_beside_a_new_one_for_the_same_customer_can_be_dropped():
    owed = [at(2) | {"Customer": "Okapi", "CarriedOver": 1}, at(3) | {"Customer": "Tapir", "CarriedOver": 1}]
    day = small_day([*owed, at(2) | {"Customer": "okapi"}, at(4)])
    (alarm,) = (each for each in lmd_gis.check(day) if "carried over" in each.message)
    assert alarm.message.startswith("For Okapi there")
    assert with_rows_changed(day, alarm.cure.changes).orders["Name"].tolist() == ["B", "C", "D"]
