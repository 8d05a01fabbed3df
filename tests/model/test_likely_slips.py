import geopandas as gpd
import pytest
import shapely

import lmd_gis
from lmd_gis.model.catalogue import ROUTES
from lmd_gis.model.problems import Alarm
from lmd_gis.model.shapefile_names import restored_warnings
from lmd_gis.model.validation.whole_project import validate
from tests.support.days import at, small_day


def alarms_of(day):
    return [each for each in lmd_gis.check(day) if isinstance(each, Alarm)]


def area(east, **cells):
    box = shapely.box(*at(east - 0.2, -0.2).values(), *at(east + 0.2, 0.2).values())
    return gpd.GeoDataFrame([{"Name": "Area"} | cells], geometry=[box], crs=4326)


@pytest.mark.parametrize(
    ("route", "east", "words"),
    [({}, 2, ["No route keeps"]), ({"ZoneName": "Area"}, 6, ["No order lies"]), ({"ZoneName": "Area"}, 2, [])],
)
def test_a_zone_that_does_nothing(route, east, words):
    found = alarms_of(small_day([at(2)], [route]).replace(zones=area(east)))
    assert [" ".join(alarm.message.split()[:3]) for alarm in found] == words


@pytest.mark.parametrize(
    ("cells", "count"),
    [({"ScaledTimeFactor": 2}, 1), ({"ScaledTimeFactor": 1}, 0), ({"ScaledTimeFactor": 2, "BarrierType": 0}, 0)],
)
def test_a_slow_area_with_no_type(cells, count):
    found = alarms_of(small_day([at(2)]).replace(polygon_barriers=area(6, **cells)))
    assert [alarm.cure.value for alarm in found] == [1] * count


def test_a_cut_rate_beside_an_overtime_start_may_be_that_of_overtime():
    names = {"CostPerUni": "CostPerUnitTime", "CostPerU_1": "CostPerUnitDistance", "OvertimeSt": "OvertimeStartTime"}
    *_, of_both, of_overtime = (each.message for each in restored_warnings(ROUTES, names))
    assert 'CostPerUnitTime by "CostPerUni"' in of_both and "may mean CostPerUnitOvertime" in of_overtime


@pytest.mark.parametrize(
    ("route", "field"),
    [
        ({"MaxOrderCount": 0}, "MaxOrderCount"),
        ({"MaxTotalDistance": 0}, "MaxTotalDistance"),
        ({"OvertimeStartTime": 60, "CostPerUnitOvertime": 0}, "CostPerUnitOvertime"),
        ({"CostPerUnitOvertime": 0}, None),
    ],
)
def test_a_zero_that_idles_a_route_or_frees_its_overtime_is_an_alarm(route, field):
    alarms = [each for each in lmd_gis.check(small_day([at(2)], [{}, route])) if isinstance(each, Alarm)]
    assert [(alarm.cure.rows, *alarm.cure.fields) for alarm in alarms] == ([((1,), field)] if field else [])


def test_a_load_with_no_capacity_beside_one_with_a_capacity_gets_a_warning():
    day = small_day([at(2) | {"DeliveryQuantity_1": 1, "DeliveryQuantity_2": 1}], [{"Capacity_1": 5}])
    assert any("No route has a Capacity_2" in each.message for each in lmd_gis.check(day))


@pytest.mark.parametrize(("loads", "rows"), [([3, 3, 0, 3, 3, 3], [(2,)]), ([3, 0, 0], []), ([3] * 5 + [None], [])])
def test_a_lone_order_of_nothing_raises_an_alarm(loads, rows):
    problems = lmd_gis.check(small_day([at(2) | {"DeliveryQuantity_1": load} for load in loads]))
    assert [each.cure.rows for each in problems if isinstance(each, Alarm)] == rows


@pytest.mark.parametrize(
    ("known", "own", "count"),
    [
        ("03:00-06:00", "22:00-05:00", 1),
        ("22:00-06:00", "23:00-01:00", 0),
        ("0:00-6:00", "before 06:00", 1),
        ("22:00-06:00", "03:00-04:00", 0),
    ],
)
def test_a_window_beyond_the_books_hours_at_night(known, own, count):
    book = [{"Address": "Main Street 1", "TimeWindows": known}]
    day = small_day(
        [at(2) | {"Address": "Main Street 1", "TimeWindows": own}],
        settings={"earliest_route_start_time": "22:00"},
        address_book=book,
    )
    assert sum("goes beyond the hours" in alarm.message for alarm in alarms_of(day)) == count


@pytest.mark.parametrize(("cells", "remedy"), [({}, "Fill it in."), ({"Attr_Minutes": 5}, "Attr_Minutes is not read")])
def test_a_slow_area_with_no_factor(cells, remedy):
    (alarm,) = alarms_of(small_day([at(2)]).replace(polygon_barriers=area(6, BarrierType=1, **cells)))
    assert "ScaledTimeFactor is empty" in alarm.message and remedy in alarm.message


def test_two_cut_rates_are_told_apart_by_their_order_alone_unless_we_wrote_them():
    names = {"CostPerUni": "CostPerUnitTime", "CostPerU_1": "CostPerUnitDistance"}
    (alarm,) = restored_warnings(ROUTES, names)[1:]
    assert isinstance(alarm, Alarm) and 'CostPerUnitDistance by "CostPerU_1"' in alarm.message
    results = {field.name[:10]: field.name for field in ROUTES.results if len(field.name) > 10}
    (routine,) = restored_warnings(ROUTES, names | results)
    assert routine.message.endswith(f"CostPerU_1 as CostPerUnitDistance, {len(results)} results.")


@pytest.mark.parametrize(("second", "count"), [(1, 1), (None, 0)])
def test_no_room_for_what_nearly_all_orders_have(second, count):
    day = small_day(
        [at(2) | {"DeliveryQuantity_1": 1}, at(3) | {"DeliveryQuantity_1": second}], [{"Capacity_1": 0}, {}]
    )
    assert [alarm.cure.fields for alarm in alarms_of(day)] == [("Capacity_1",)] * count


@pytest.mark.parametrize(("second", "is_alarming"), [("roll crates", True), ("kg", False)])
def test_a_second_load_of_the_same_goods_with_no_limit_raises_an_alarm(second, is_alarming):
    order = at(2) | {"DeliveryQuantity_1": 1, "DeliveryQuantity_2": 1}
    day = small_day([order], [{"Capacity_1": 5}], settings={"quantity_names": ["crates", second]})
    (found,) = (each for each in validate(day).problems if "has no limit" in each.message)
    assert isinstance(found, Alarm) == is_alarming
