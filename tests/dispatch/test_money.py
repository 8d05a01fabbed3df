from lmd_gis.dispatch.money import money_text
from lmd_gis.dispatch.plan_view import PlanView
from tests.support.days import at, small_day


def test_a_cost_has_its_countrys_sign_only_if_it_is_money():
    in_minutes, in_money = (PlanView(small_day([at(2)], [route]), None) for route in ({}, {"CostPerUnitTime": 0.4}))
    assert (in_minutes.money(1234.5), in_money.money(1234.5)) == ("1,234.50", "€1,234.50")
    assert (in_money.money(-3, is_change=True), money_text(3, " kr", is_change=True)) == ("-€3.00", "+3.00 kr")
