"""An order whose goods reach the depot after the vehicle has started."""

from lmd_gis.dispatch.plan_view import PlanView
from tests.support.days import at, small_day
from tests.support.live_days import Desk


def test_a_remedy_reloads_between_the_jobs_before_the_goods_and_those_after():
    early = [at(1), at(4) | {"TimeWindowEnd": "09:00"}]
    late = [at(km) | {"TimeWindowStart": "13:00", "TimeWindowEnd": "14:00"} for km in (5, 6, 7, 8, 9)]
    waiting = at(8.5) | {"DeliveryQuantity_1": 1, "InboundArriveTime": "11:00", "TimeWindowEnd": "12:00"}
    desk = Desk(small_day([*early, *late, waiting], order_pairs=[{"FirstOrderName": "A", "SecondOrderName": "B"}]))
    (reloading,) = (remedy.text for remedy in desk.remedies(7) if "reload" in remedy.text)
    assert "late" not in reloading


def test_a_reload_in_the_past_is_shown_to_have_waited_for_its_goods():
    orders = [at(2) | {"TimeWindowEnd": "08:30"}, at(3) | {"DeliveryQuantity_1": 1, "InboundArriveTime": "11:00"}]
    desk = Desk(small_day(orders, route_renewals=[{"RouteName": "Van1", "DepotName": "Depot"}])).set_clock("12:00")
    (call,) = PlanView(desk.project, desk.plan).reloads_of(0)
    assert (f"{call.arrive:%H:%M}", f"{call.begin:%H:%M}") == ("08:03", "11:00")
