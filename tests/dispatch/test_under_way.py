"""The clock, and what the dispatcher is told. On the line 1 km takes 1 minute, and the depot is at km 0.5."""

import pandas as pd
import pytest

import lmd_gis
from lmd_gis.dispatch import pins
from lmd_gis.dispatch.live import reports
from lmd_gis.dispatch.live.breakdown import broken_down, could_fetch, needed_to_fetch, on_board
from lmd_gis.dispatch.live.ledger import without_now
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.drawing.route_wording import RouteWording
from lmd_gis.formats.writers.handover import itineraries
from lmd_gis.model.catalogue import ORDERS, RouteRule
from lmd_gis.model.editing import add_rows, set_cells
from lmd_gis.model.live_fields import Outcome
from lmd_gis.progress import Progress
from tests.support.days import at, content, small_day
from tests.support.live_days import Desk, Firm

SERVED, FAILED = Outcome.SERVED, Outcome.FAILED
RELOADING = [{"RouteName": "Van1", "DepotName": "Depot", "ServiceTime": 3}]


def three_stops(*routes, last=(), **more):
    """Van1 leaves A at 08:07, B at 08:14 and C at 08:21, and is back at 08:27."""
    orders = [at(km) | {"ServiceTime": 5, "DeliveryQuantity_1": 1} for km in (2.5, 4.5, 6.5)]
    orders[0]["AnchorRule"], orders[2]["AnchorRule"] = 1, 2
    orders[2] |= dict(last)
    return Desk(small_day(orders, routes or [{}], **more))


def with_a_spare():
    return three_stops({}, {"FixedCost": 500})


def outcomes(desk):
    return [None if pd.isna(code) else int(code) for code in pd.to_numeric(desk.plan.orders["Outcome"])]


def test_the_plan_goes_on_as_it_was_whenever_the_clock_is_read(demo):
    firm = Firm(demo, 3)
    orders = pd.DataFrame([firm.order() for _ in range(40)])
    # Enough work that Ada is out for her break, whatever the search does with the rest.
    orders = orders.assign(RouteName="Ada", AssignmentRule=[2, 3, 3] * 13 + [2])
    desk = Desk(firm.with_pair(firm.project.replace(orders=orders)))
    planned = desk.plan
    for minute in range(-2, 300, 7):
        desk.set_clock(desk.at("08:00") + 60 * minute)
        assert not desk.plan.routes["BrokenRules"].any()
    for table, field in (("orders", "DepartTime"), ("routes", "EndTime"), ("breaks", "DepartTime")):
        before, after = (getattr(plan, table)[field].dropna() for plan in (planned, desk.plan))
        assert len(before) == len(after) > 0
        assert max(abs((one - other).total_seconds()) for one, other in zip(before, after, strict=True)) <= 2
    assert desk.plan.orders["Trip"].equals(planned.orders["Trip"])


@pytest.mark.parametrize(
    ("clock", "done", "km"), [("08:01", [None] * 3, 1.5), ("08:08", [1, None, None], 3.5), ("08:23", [1] * 3, 4.5)]
)
def test_a_van_is_where_it_should_be(clock, done, km):
    desk = three_stops().set_clock(clock)
    assert desk.project.routes["NowLongitude"][0] == pytest.approx(at(km)["Longitude"], abs=3e-4)
    assert pd.Series(done, dtype=float).equals(desk.plan.orders.get("Outcome", pd.Series([None] * 3)).astype(float))


def test_a_stop_that_has_begun_ends_as_planned():
    desk = with_a_spare().set_clock("08:10").rush(**at(4.4), PickupQuantity_1=1)
    assert desk.clocks()["B"] == "08:14:00"
    assert desk.clocks("ArriveTime")["Rush"] == "08:14:06"


def test_a_rush_order_and_every_later_replan_leave_the_vans_load_alone():
    desk = with_a_spare().set_clock("08:08").rush(**at(5), DeliveryQuantity_1=1).replan()
    assert desk.plan.orders["RouteName"].tolist() == ["Van1"] * 3 + ["Van2"]
    assert f"{desk.plan.routes['StartTime'][1]:%H:%M}" == "08:08"
    assert "AssignmentRule" not in desk.project.orders


def test_what_is_on_board_is_not_given_up_for_a_more_urgent_order():
    desk = three_stops({"MaxOrderCount": 3}).set_clock("08:01").rush(**at(3), PickupQuantity_1=1, Priority=9)
    assert desk.plan.orders["Assigned"].tolist() == [1, 1, 1, 0]


def test_an_order_that_only_names_a_van_is_not_on_board():
    orders = [at(2), at(3) | {"RouteName": "Van1", "DeliveryQuantity_1": 9}]
    desk = Desk(small_day(orders, [{"Capacity_1": 5}])).set_clock("08:01")
    assert "still on" not in desk.plan.orders["Reason"][1]


@pytest.mark.parametrize(("clock", "words"), [("08:08", "may reload at Depot"), ("09:00", "goes out again")])
def test_a_van_is_offered_another_trip(clock, words):
    desk = three_stops(last={"AnchorRule": None}).set_clock(clock).rush(**at(1.5), DeliveryQuantity_1=1)
    (remedy,) = desk.remedies(3)
    assert words in remedy.text
    plan = lmd_gis.solve(remedy.prepared.located.project, iterations=500)
    assert plan.orders["Trip"][3] == 2
    assert f"{plan.orders['ArriveTime'][3]:%H:%M}" > clock
    assert not len(lmd_gis.next_day(plan, "2026-06-02").route_renewals)


def test_of_the_vans_that_are_back_the_last_goes_out_again():
    orders = [at(km) | {"RouteName": van, "AssignmentRule": 2} for km, van in ((2, "Van1"), (6, "Van2"))]
    orders[1] |= {"ServiceTime": 60}
    desk = Desk(small_day(orders, [{}, {}])).set_clock("10:00").rush(**at(1.5), DeliveryQuantity_1=1)
    assert desk.remedies(2)[0].text.startswith("Van2 could take it if it goes out again")


def test_a_van_that_comes_back_anyway_is_offered_before_one_that_has_long_finished():
    orders = [at(km) | {"RouteName": van, "AssignmentRule": 2} for km, van in ((2, "Van1"), (6, "Van2"))]
    orders[1] |= {"ServiceTime": 130}
    desk = Desk(small_day(orders, [{}, {}])).set_clock("10:00").rush(**at(1.5), DeliveryQuantity_1=1)
    assert desk.remedies(2)[0].text.startswith("Van2 could take it if it may reload")


def test_the_second_trip_is_on_board_once_it_is_loaded():
    desk = three_stops({"Capacity_1": 2}, {"FixedCost": 500}, route_renewals=RELOADING)
    assert not desk.set_clock("08:03").move([2], 1).refusal
    assert "goods for C are on Van1" in desk.set_clock("08:10").move([2], 1).refusal


def test_moves_by_hand_honour_the_present():
    desk = three_stops({}, {"FixedCost": 500}, last={"AnchorRule": None}).set_clock("08:08")
    assert "too late for A" in desk.move([0], 1).refusal
    assert "goods for B are on Van1" in desk.move([1], 1).refusal
    rows = desk.solved.prepared.order_rows
    assert rows[list(desk.move([2], 0, before=1).schedules[0].route.orders)].tolist() == [2, 1]
    assert desk.move([1, 2], None).schedules[0].route.orders == ()
    desk.rush(**at(3), DeliveryQuantity_1=1)
    assert "left without the goods for Rush" in desk.move([3], 0).refusal


def test_no_pin_moves_goods():
    desk = with_a_spare().set_clock("08:08").rush(**at(3), DeliveryQuantity_1=1)
    plan_view = PlanView(desk.project, desk.plan)
    with pytest.raises(lmd_gis.InputError, match="goods for B are on Van1"):
        pins.pinned_to_route(plan_view, [1], 1)
    with pytest.raises(lmd_gis.InputError, match="Van1 has left"):
        pins.with_route_rule(plan_view, [0], RouteRule.EXCLUDED)
    changes = pins.unpinned(plan_view, [0, 1]) | pins.pinned_to_route(plan_view, [3], 0)
    desk.replan(set_cells(desk.project, ORDERS, changes))
    assert desk.plan.orders["Assigned"].tolist() == [1, 1, 1, 0]
    assert desk.solved.prepared.day[ORDERS]["carrier"].tolist() == [-1, 0, 0, -1]


def test_a_failed_stop_keeps_its_time_and_its_goods():
    desk = three_stops().set_clock("08:15").report(A=FAILED)
    assert (outcomes(desk), desk.clocks()) == ([2, 1, None], {"A": "08:07:00", "B": "08:14:00", "C": "08:21:00"})
    assert desk.plan.depot_visits["UnloadedQuantity_1"].tolist() == [0, 1]
    assert desk.tell(reports.still_to_do, [0]).solved.prepared.day[ORDERS]["carrier"][0] == 0


def test_a_van_that_is_ahead_goes_on_from_the_stop_that_it_reports():
    desk = three_stops().set_clock("08:08").report(B=SERVED)
    assert desk.clocks() == {"A": "08:07:00", "B": "08:08:00", "C": "08:15:00"}


def test_a_late_report_takes_back_what_was_only_assumed():
    desk = three_stops().set_clock("08:25").report(A=(SERVED, "08:17"))
    assert (outcomes(desk), desk.clocks()) == ([1, 1, None], {"A": "08:17:00", "B": "08:24:00", "C": "08:31:00"})
    assert f"{desk.plan.routes['EndTime'][0]:%H:%M}" == "08:37"


def test_waiting_uses_up_a_delay():
    desk = three_stops(last={"TimeWindowStart": "08:40"}).set_clock("08:46").report(A=(SERVED, "08:17"))
    assert (outcomes(desk), desk.clocks()["C"]) == ([1, 1, 1], "08:45:00")


def test_an_early_report_keeps_the_stops_in_turn():
    desk = three_stops().set_clock("08:15").report(B=(SERVED, "08:05"))
    assert desk.plan.orders["Sequence"].tolist() == [1, 2, 3]


def test_a_report_from_a_van_that_should_not_have_left_yet():
    desk = three_stops().set_clock("07:50").report(A=SERVED)
    assert desk.clocks() == {"A": "07:50:00", "B": "07:57:00", "C": "08:04:00"}
    assert on_board(desk.solved, 0) == [1, 2]


@pytest.mark.parametrize(("clock", "done"), [("07:50", 0), ("08:01", 0), ("08:10", 0), ("08:19", 1), ("08:26", 2)])
def test_running_late_moves_all_that_is_to_come(clock, done):
    desk = three_stops(last={"TimeWindowEnd": "08:20"}).set_clock(clock).tell(reports.running_late, 0, 600)
    assert desk.clocks()["C"] == "08:31:00"
    assert desk.plan.orders["ViolationTime"][2] == pytest.approx(6, abs=0.05)
    assert desk.plan.orders["ArriveTime"].isna().sum() == done


def test_standing_somewhere():
    desk = three_stops().set_clock("08:10").tell(reports.standing_at, 0, tuple(at(9.5, 0).values()))
    assert desk.clocks("ArriveTime")["B"] == "08:15:00"


def test_a_van_that_has_not_left_frees_its_goods():
    desk = with_a_spare().set_clock("08:08").tell(reports.not_left_yet, 0, 900)
    assert (desk.clocks()["A"], desk.move([1], 1).refusal) == ("08:30:00", None)
    with pytest.raises(lmd_gis.InputError, match="it was at A"):
        desk.set_clock("08:31").report(A=SERVED).tell(reports.not_left_yet, 0, 900)


@pytest.mark.parametrize("clock", ["07:00", "08:03", "08:08", "08:22"])
def test_the_clock_can_be_set_back(clock):
    desk = three_stops()
    planned = desk.clocks()
    assert desk.set_clock("09:00").set_clock(clock).clocks()["C"] == planned["C"]
    assert desk.plan.orders["ArriveTime"].isna().sum() == sum(began < clock for began in ("08:02", "08:09", "08:16"))
    with pytest.raises(lmd_gis.InputError, match="Van1 left B at 08:14"):
        desk.set_clock("09:00").report(B=SERVED).set_clock("08:10")


def test_a_broken_down_vans_goods_go_to_the_others_from_the_depot():
    desk = with_a_spare().set_clock("08:10")
    assert on_board(desk.solved, 0) == [1, 2]
    assert could_fetch(desk.solved, 0) == ([1], [])
    desk.tell(broken_down, 0, desk.at("08:40"), [1]).replan()
    assert desk.plan.orders["RouteName"].tolist() == ["Van1", "Van2", "Van2"]
    assert f"{desk.plan.routes['StartTime'][1]:%H:%M}" == "08:40"
    tomorrow = lmd_gis.next_day(desk.plan, "2026-06-02")
    assert (len(tomorrow.route_renewals), tomorrow.routes["StartFlexibility"].isna().all()) == (0, True)


@pytest.mark.parametrize(("clock", "fetching"), [("08:03", ([1], [])), ("08:12", ([], [1]))])
def test_a_van_that_is_out_or_back_fetches_a_broken_down_vans_goods(clock, fetching):
    on = [{"RouteName": name, "AssignmentRule": 2, "DeliveryQuantity_1": 1} for name in ("Van1", "Van1", "Van2")]
    orders = [at(2.5) | {"ServiceTime": 20}, at(8.5), at(1.5) | {"ServiceTime": 3}]
    desk = Desk(small_day([order | more for order, more in zip(orders, on, strict=True)], [{}, {}])).set_clock(clock)
    assert could_fetch(desk.solved, 0) == fetching
    desk.tell(broken_down, 0, desk.at("08:40"), [1]).replan()
    assert desk.plan.orders[["RouteName", "Trip"]].to_numpy().tolist() == [["Van2", 2], ["Van2", 2], ["Van2", 1]]


def test_of_the_vans_that_are_back_only_those_that_get_work_go_out_again():
    on = [{"RouteName": f"Van{n}", "AssignmentRule": 2, "DeliveryQuantity_1": 1} for n in (1, 2, 3)]
    orders = [at(8.5) | {"ServiceTime": 20}, at(1.5), at(1.5)]
    routes = [{}, {"CostPerUnitDistance": 50}, {}]
    desk = Desk(small_day([order | more for order, more in zip(orders, on, strict=True)], routes)).set_clock("08:12")
    assert needed_to_fetch(desk.planner, desk.solved, 0, desk.at("08:40"), [1, 2], Progress()) == [2]


def test_a_van_that_has_yet_to_start_keeps_its_time_unless_it_fetches_the_goods():
    on = [{"RouteName": f"Van{n}", "AssignmentRule": 2, "DeliveryQuantity_1": 1} for n in (1, 2, 3)]
    orders = [at(8.5) | {"ServiceTime": 20}, at(1.5), at(1.5)]
    routes = [{}, {"CostPerUnitDistance": 50, "EarliestStartTime": "08:30"}, {"EarliestStartTime": "08:30"}]
    desk = Desk(small_day([order | more for order, more in zip(orders, on, strict=True)], routes)).set_clock("08:12")
    assert needed_to_fetch(desk.planner, desk.solved, 0, desk.at("08:40"), [1, 2], Progress()) == [2]


def test_the_sheet_of_a_broken_down_van_says_that_it_was_stopped():
    desk = with_a_spare().set_clock("08:10").tell(broken_down, 0, None)
    (route,) = itineraries(desk.plan, ["Van1"])
    assert "the route was stopped" in RouteWording(route, desk.project.settings).alerts()[0]


def test_goods_that_stay_on_a_broken_down_van_wait_for_tomorrow():
    desk = with_a_spare().set_clock("08:10").tell(broken_down, 0, None).replan().set_clock("12:00").replan()
    assert desk.plan.orders["Assigned"].tolist() == [1, 0, 0]
    assert lmd_gis.next_day(desk.plan, "2026-06-02").orders["Name"].tolist() == ["B", "C"]


def test_a_pair_that_has_begun_on_a_broken_down_van():
    orders = [at(2.5) | {"PickupQuantity_1": 2}, at(8.5) | {"DeliveryQuantity_1": 2}]
    pairs = [{"FirstOrderName": "A", "SecondOrderName": "B"}]
    desk = Desk(small_day(orders, [{}, {"FixedCost": 9}], order_pairs=pairs)).set_clock("08:04")
    assert desk.tell(broken_down, 0, desk.now).replan().plan.orders["RouteName"].tolist() == ["Van1", "Van2"]


def test_the_longest_ride_outlasts_a_breakdown():
    orders = [at(2.5) | {"PickupQuantity_1": 2}, at(8.5) | {"DeliveryQuantity_1": 2, "TimeWindows": "8-12"}]
    pairs = [{"FirstOrderName": "A", "SecondOrderName": "B", "MaxTransitTime": 10}]
    desk = Desk(small_day(orders, [{}, {"FixedCost": 9}], order_pairs=pairs)).set_clock("08:04")
    late = desk.tell(broken_down, 0, desk.now + 600, [1]).replan().plan.orders.iloc[1]
    assert (f"{late['TimeWindowEnd']:%H:%M}", round(late["ViolationTime"])) == ("08:12", 10)


@pytest.mark.parametrize(("fixed_cost", "is_kept"), [(1000, True), (0, False)])
def test_a_driver_who_is_out_gets_a_new_turn_only_for_a_gain_worth_a_call(fixed_cost, is_kept):
    pinned = [
        at(km) | {"RouteName": "Van1", "AssignmentRule": 1, "Sequence": n} for n, km in enumerate((2, 5, 3, 4), 1)
    ]
    desk = Desk(small_day(pinned, [{"FixedCost": fixed_cost}]))
    before = desk.plan.orders["Sequence"].tolist()
    desk.set_clock("08:01")
    freed = set_cells(desk.project, ORDERS, {(row, "AssignmentRule"): None for row in range(4)})
    after = lmd_gis.solve(freed, previous=desk.plan, iterations=2000, threads=1).orders["Sequence"].tolist()
    assert (after == before) == is_kept


def test_the_users_own_outcomes_are_kept_and_the_clock_comes_off_again():
    desk = three_stops(last={"outcome": "quoted"})
    before = content(desk.project.routes)
    off = without_now(desk.set_clock("08:15").project)
    assert (content(off.routes), off.orders["outcome (as given)"][2], off.settings.now) == (before, "quoted", None)
    assert off.orders["RouteName"].isna().all()


def test_a_day_under_way_is_saved_whole(tmp_path):
    desk = three_stops({"Capacity_1": 2}, route_renewals=RELOADING).set_clock("08:13").report(A=FAILED)
    for name in ("day.gpkg", "folder"):
        lmd_gis.save(desk.plan, tmp_path / name)
        again = Desk(lmd_gis.load(tmp_path / name).replace(streets=desk.project.streets))
        assert (again.clocks(), outcomes(again)) == (desk.clocks(), outcomes(desk))


def test_a_sheet_says_what_is_on_board_for_a_later_trip():
    rush = at(1) | {"Name": "Rush", "DeliveryQuantity_1": 1, "TimeWindowEnd": "08:20", "MaxViolationTime": 0}
    orders = [at(1.5) | {"DeliveryQuantity_1": 1, "ServiceTime": 5}, at(8.5) | {"DeliveryQuantity_1": 1}]
    orders[1]["TimeWindowStart"] = "09:00"
    day = small_day(orders, route_renewals=[{"RouteName": "Van1", "DepotName": "Depot", "ServiceTime": 2}])
    desk = Desk(day).set_clock("08:04")
    (route,) = itineraries(desk.replan(add_rows(desk.project, ORDERS, [rush])).plan)
    wording = RouteWording(route, day.settings)
    lists = [(each.is_on_board, {order.name for _, order in each.rows}) for each in wording.loading_lists()]
    assert lists == [(True, {"B"}), (False, {"Rush"})]
    assert wording.depot(route.stops[0])[1:] == ["Keep the 1 order on board for this trip"]


def test_the_clock_can_be_set_back_after_a_breakdown_but_not_before_it():
    desk = with_a_spare().set_clock("08:08")
    desk = desk.replan(broken_down(desk.solved, 0, None)).set_clock("08:30")
    assert f"{desk.set_clock('08:20').project.settings.now:%H:%M}" == "08:20"
    with pytest.raises(lmd_gis.InputError, match="Van1 ended at 08:08"):
        desk.set_clock("08:05")


def test_a_sheet_says_what_comes_off_at_a_reload_and_shows_dated_windows_by_the_clock():
    orders = [at(km) | {"DeliveryQuantity_1": 2, "PickupQuantity_1": 1} for km in (2, 3)]
    orders[0]["TimeWindows"] = "2026-06-01T08:00/2026-06-01T14:00"
    day = small_day(orders, [{"Capacity_1": 2}], route_renewals=RELOADING, settings={"quantity_names": ["baskets"]})
    (route,) = itineraries(Desk(day).plan)
    wording = RouteWording(route, day.settings)
    assert wording.depot(next(stop for stop in route.stops if stop.is_reload))[-1].startswith(
        "Unload what you bring back: 1 basket"
    )
    assert wording.window(next(stop for stop in route.stops if stop.name == "A")) == "08:00–14:00"


def test_a_van_that_waits_for_its_goods_is_not_told_to_leave():
    day = small_day([at(2) | {"DeliveryQuantity_1": 1, "InboundArriveTime": "10:30"}], route_renewals=RELOADING)
    (route,) = itineraries(Desk(day).plan)
    start, loading = (RouteWording(route, day.settings).depot(stop) for stop in route.stops[:2])
    assert (start, loading[0][:13], loading[1]) == (
        ["Start at Depot, and stay there"],
        "Load at Depot",
        "Wait until 10:30",
    )


@pytest.mark.parametrize("ahead", ["09:10", "10:30"])
@pytest.mark.parametrize("back", ["08:04", "08:30"])
def test_a_clock_that_is_set_back_before_a_reload_has_it_still_to_come(ahead, back):
    orders = [at(2) | {"DeliveryQuantity_1": 1}, at(3) | {"DeliveryQuantity_1": 1, "InboundArriveTime": "09:00"}]
    orders[0] |= {"TimeWindowEnd": "08:10", "MaxViolationTime": 0}
    orders[1] |= {"TimeWindowStart": "10:00", "ServiceTime": 60}
    day = small_day(orders, route_renewals=RELOADING)
    straight, slipped = Desk(day).set_clock(back), Desk(day).set_clock(ahead).set_clock(back)
    (route,) = itineraries(slipped.plan)
    assert [stop.is_reload for stop in route.stops] == [True, False, False]
    assert slipped.clocks("ArriveTime")["B"] == straight.clocks("ArriveTime")["B"]


@pytest.mark.parametrize(("left", "arrives"), [("08:32", "10:00"), ("09:59", "10:02")])
def test_an_old_delay_is_used_up_by_the_wait_that_followed_it(left, arrives):
    desk = Desk(small_day([at(2) | {"AnchorRule": 1}, at(5) | {"TimeWindowStart": "13:00"}])).set_clock("10:00")
    assert desk.report(A=(Outcome.SERVED, left)).clocks("ArriveTime")["B"][:5] == arrives


def test_an_old_delay_is_used_up_by_a_wait_at_the_depot():
    orders = [at(2) | {"TimeWindowEnd": "08:10", "MaxViolationTime": 0}, at(3) | {"InboundArriveTime": "09:00"}]
    desk = Desk(small_day([order | {"DeliveryQuantity_1": 1} for order in orders], route_renewals=RELOADING))
    before = desk.set_clock("10:00").clocks()["B"]
    assert desk.report(A=(Outcome.SERVED, "08:09")).clocks()["B"] == before
