import math
from datetime import date

import pytest

from lmd_gis.model.catalogue import BREAKS, ORDERS
from lmd_gis.model.problems import Alarm
from lmd_gis.model.validation.whole_project import validate
from lmd_gis.model.values.time_zones import local_time
from tests.support.days import at, small_day, solved


def checked(starts, *orders, settings=(), **tables):
    settings = {"earliest_route_start_time": starts} | dict(settings)
    return validate(small_day([at(2.5) | {"ServiceTime": 1} | row for row in orders], settings=settings, **tables))


def shown(*seconds):
    return " to ".join(f"{local_time(s, 'Europe/Berlin'):%d %H:%M}" if math.isfinite(s) else "" for s in seconds)


def windows(day):
    assert not [problem for problem in day.problems if problem.is_error]
    return "; ".join(shown(*window[:2]) for window in day[ORDERS]["windows"][0])


@pytest.mark.parametrize(
    ("starts", "opens", "closes", "expected"),
    [
        ("22:00", "23:00", "01:00", "01 23:00 to 02 01:00"),
        ("22:00", "01:00", "02:00", "02 01:00 to 02 02:00"),
        ("22:00", "05:00", "23:00", "01 05:00 to 01 23:00"),
        ("22:00", None, "01:00", " to 02 01:00"),
        ("22:00", "01:00", None, "02 01:00 to "),
        ("22:00", "20:00", None, "01 20:00 to "),
        ("22:00", "2026-06-01 23:00", "01:00", "01 23:00 to 02 01:00"),
        ("22:00", "01:00", "2026-06-02 02:00", "02 01:00 to 02 02:00"),
        ("22:00", "2026-06-01 06:00", "2026-06-01 07:00", "01 06:00 to 01 07:00"),
        ("14:00", "09:00", "10:00", "01 09:00 to 01 10:00"),
        ("16:00", "09:00", "10:00", "01 09:00 to 01 10:00"),
        ("08:00", "15:00", "00:00", "01 15:00 to 02 00:00"),
        ("08:00", "15:00", "24:00", "01 15:00 to 02 00:00"),
    ],
)
def test_times_with_no_date_follow_a_night_shift(starts, opens, closes, expected):
    assert windows(checked(starts, {"TimeWindowStart": opens, "TimeWindowEnd": closes})) == expected


def test_a_day_later_is_the_same_time_on_the_clock_when_the_clocks_change():
    for evening, expected in ((date(2026, 3, 28), "29 04:00 to 29 05:00"), (date(2026, 3, 29), "30 02:30 to 30 05:00")):
        order = {"TimeWindowStart": expected[3:8], "TimeWindowEnd": "05:00"}
        assert windows(checked("22:00", order, settings={"earliest_route_start_date": evening})) == expected


def test_breaks_and_goods_follow_it_too():
    rest = {"RouteName": "Van1", "TimeWindowStart": "01:00", "TimeWindowEnd": "02:30"}
    day = checked("22:00", {"InboundArriveTime": "21:00", "OutboundDepartTime": "05:00"}, breaks=[rest])
    assert shown(*day[ORDERS].loc[0, ["InboundArriveTime", "OutboundDepartTime"]]) == "01 21:00 to 02 05:00"
    assert shown(*day[BREAKS].loc[0, ["TimeWindowStart", "TimeWindowEnd"]]) == "02 01:00 to 02 02:30"
    assert shown(*day.working_day) == "01 22:00 to 02 06:00"


def test_by_day_an_end_before_its_start_is_an_error():
    (problem,) = checked("08:00", {"TimeWindowStart": "12:00", "TimeWindowEnd": "09:00"}).problems
    assert (problem.field, problem.is_error) == ("TimeWindowEnd", True)


@pytest.mark.parametrize(
    ("starts", "text", "expected", "is_guess"),
    [
        ("08:00", "1-3", "01 13:00 to 01 15:00", True),
        ("08:00", "before 3", " to 01 15:00", True),
        ("08:00", "after 2", "01 14:00 to ", True),
        ("08:00", "after 7", "01 07:00 to ", False),
        ("08:00", "7-9", "01 07:00 to 01 09:00", False),
        ("08:00", "01:00-03:00", "01 01:00 to 01 03:00", False),
        ("08:00", "22-2", "01 22:00 to 02 02:00", False),
        ("08:00", "14-16; 9-11; 10-12", "01 09:00 to 01 12:00; 01 14:00 to 01 16:00", False),
        ("22:00", "1-3", "02 01:00 to 02 03:00", False),
        ("22:00", "after 2", "02 02:00 to ", False),
    ],
)
def test_bare_hours_fit_the_working_day_and_say_so(starts, text, expected, is_guess):
    day = checked(starts, {"TimeWindows": text})
    assert (windows(day), "after noon" in str(day.problems)) == (expected, is_guess)


def test_a_column_with_no_window_passes_through_but_one_bad_cell_is_an_error():
    (problem,) = checked("08:00", {"TimeWindows": "see contract"}).problems
    assert not problem.is_error
    (problem,) = checked("08:00", {"TimeWindows": "9-12"}, {"TimeWindows": "see contract"}).problems
    assert (problem.is_error, problem.row, problem.field) == (True, 2, "TimeWindows")


def test_the_two_fields_win_with_a_warning():
    day = checked("08:00", {"TimeWindows": "9-12", "TimeWindowEnd": "11:00"})
    assert (windows(day), day.problems[0].field) == (" to 01 11:00", "TimeWindows")


def test_strict_refuses_it():
    assert checked("08:00", {"TimeWindows": "9-12"}, settings={"strict": True}).problems[0].is_error


@pytest.mark.parametrize(("day", "words"), [("01", "has closed by then"), ("03", "another day")])
def test_a_window_that_the_routes_miss_gets_a_warning(day, words):
    order = {"TimeWindowStart": f"2026-06-{day} 06:00", "TimeWindowEnd": f"2026-06-{day} 07:00"}
    assert words in checked("22:00", order).problems[0].message


def test_an_order_is_served_in_the_better_of_its_windows():
    plan = solved(small_day([at(6.5) | {"TimeWindows": "07:00-08:03; 9-10", "MaxViolationTime": 0}, at(1.5)]))
    assert f"{plan.orders['DepartTime'][0]:%H:%M}" == "09:00"


@pytest.mark.parametrize(
    ("given", "usual", "seconds", "warns"),
    [([None, None], 0, [0, 0], True), ([None, 0], 0, [0, 0], False), ([None, 0], 4, [240, 0], False)],
)
def test_an_empty_service_time_takes_the_default_and_a_day_with_none_is_warned_of(given, usual, seconds, warns):
    day = checked("08:00", *({"ServiceTime": each} for each in given), settings={"default_service_time": usual})
    assert (day[ORDERS]["ServiceTime"].tolist(), "default_service_time" in str(day.problems)) == (seconds, warns)


@pytest.mark.parametrize(
    ("starts", "written", "expected"),
    [
        ("22:00", "11.30-1", "01 23:30 to 02 01:00"),
        ("22:00", "12-2", "02 00:00 to 02 02:00"),
        ("00:15", "23:30-01:00", "31 23:30 to 01 01:00"),
        ("00:15", "11-2", "31 23:00 to 01 02:00"),
    ],
)
def test_a_window_that_fits_the_working_day_only_at_night_is_read_so_with_a_warning(starts, written, expected):
    day = checked(starts, {"TimeWindows": written})
    assert windows(day) == expected and "in this night" in str(day.problems)


@pytest.mark.parametrize(
    ("starts", "written", "expected"),
    [("22:00", "9-5", "02 09:00 to 02 17:00"), ("08:00", "11-2", "01 11:00 to 01 14:00")],
)
def test_a_shops_day_is_not_taken_for_the_night(starts, written, expected):
    assert windows(checked(starts, {"TimeWindows": written})) == expected


@pytest.mark.parametrize(
    ("starts", "written", "route", "alarm"),
    [
        ("00:15", "before midnight", {}, "ends in the evening after these routes"),
        ("22:00", "before 6", {"EarliestStartDate": "2026-05-30"}, "but windows with no date fall on 2026-06-01"),
        ("22:00", "before 6", {"EarliestStartTime": "2026-06-02 03:00"}, "has no start"),
        ("22:00", "3-6", {"EarliestStartTime": "2026-06-02 03:00"}, None),
        ("22:00", "23-24", {"EarliestStartTime": "06:00"}, None),
    ],
)
def test_times_that_were_likely_meant_for_another_date_raise_an_alarm(starts, written, route, alarm):
    alarms = [
        p.message
        for p in checked(starts, {"TimeWindows": written}, routes=[{}, route]).problems
        if isinstance(p, Alarm)
    ]
    assert alarm in " ".join(alarms) if alarm else not alarms


@pytest.mark.parametrize("written", ["4-6", "23:30-01:00", "bis 24:00", "22:30-23:00", "before 6"])
def test_a_nights_windows_mean_the_same_when_its_evening_van_stays_at_home(written):
    early = {"EarliestStartTime": "2026-06-02 02:30"}
    with_it, without = (
        checked("22:00", {"TimeWindows": written}, routes=[evening, early]) for evening in ({}, {"AssignmentRule": 2})
    )
    assert windows(with_it) == windows(without)


@pytest.mark.parametrize(("starts", "others"), [("22:00", []), ("00:15", [{"EarliestStartTime": "2026-06-02 02:30"}])])
def test_a_van_that_is_put_off_past_midnight_raises_the_alarm_though_no_other_leaves_that_evening(starts, others):
    day = checked(starts, {}, routes=[{"EarliestStartTime": "00:15"}, *others])
    assert [problem.cure.value for problem in day.problems if isinstance(problem, Alarm)] == [date(2026, 6, 2)]
