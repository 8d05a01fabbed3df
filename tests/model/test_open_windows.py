import pytest

import lmd_gis
from lmd_gis.model.problems import Alarm
from lmd_gis.model.values.time_ranges import parse_ranges
from tests.support.days import at, small_day, solved

NIGHT = {"earliest_route_start_time": "21:30"}


@pytest.mark.parametrize(
    ("window", "settings", "hint"),
    [
        ({"TimeWindows": "ab 8 Uhr"}, NIGHT, "the morning after"),
        ({"TimeWindows": "ab 5 Uhr"}, NIGHT, None),
        ({"TimeWindowStart": "20:00"}, NIGHT, None),
        ({"TimeWindowStart": "2:30"}, {}, "write 14:30"),
        ({"TimeWindowStart": "6:00"}, {}, None),
    ],
)
def test_an_opening_that_limits_nothing_and_was_likely_meant_to(window, settings, hint):
    alarms = [each for each in lmd_gis.check(small_day([at(2) | window], settings=settings)) if isinstance(each, Alarm)]
    assert [hint in alarm.message for alarm in alarms] == ([True] if hint else [])


def test_the_mornings_windows_stay_when_the_evenings_route_is_excluded():
    routes = [
        {"EarliestStartTime": "21:30", "AssignmentRule": 2},
        {"EarliestStartTime": "02:30", "EarliestStartDate": "2026-06-02"},
    ]
    order = solved(small_day([at(2) | {"TimeWindows": "4:00-5:30"}], routes)).orders.iloc[0]
    assert (f"{order['DepartTime']:%d %H}", order["ViolationTime"]) == ("02 04", 0)


@pytest.mark.parametrize(
    ("text", "settings", "served"),
    [("before 7am or after 2pm", {}, "14:00"), ("before 9:31pm or after 5am", NIGHT, "05:00")],
)
def test_a_gap_between_two_open_windows_is_kept(text, settings, served):
    order = solved(small_day([at(8) | {"TimeWindows": text, "MaxViolationTime": 0}], settings=settings)).orders.iloc[0]
    assert f"{order['DepartTime']:%H:%M}" == served


@pytest.mark.parametrize(
    ("text", "served"),
    [
        ("after 11", "23:00"),
        ("11-5", "23:00"),
        ("12-3", "00:00"),
        ("12.30-2am", "00:30"),
        ("10-2am", "22:00"),
        ("9-9.31, 2-5", "02:00"),
    ],
)
def test_bare_hours_mean_the_night_however_long_the_routes_may_be_out(text, served):
    day = small_day([at(8) | {"TimeWindows": text, "MaxViolationTime": 0}], [{"MaxTotalTime": 1000}], settings=NIGHT)
    assert f"{solved(day).orders['DepartTime'][0]:%H:%M}" == served


def test_a_bare_deadline_that_is_over_before_the_night_raises_an_alarm():
    day = small_day([at(2) | {"TimeWindows": "before 11"}], settings={"earliest_route_start_time": "23:00"})
    assert any(isinstance(each, Alarm) and "write pm" in each.message for each in lmd_gis.check(day))


def test_the_dawns_hours_stay_in_the_morning_when_a_van_starts_at_six():
    routes, settings = [{"MaxTotalTime": 800}], {"earliest_route_start_time": "18:00"}
    plan = solved(small_day([at(2) | {"TimeWindows": "5.30-6.30"}], routes, settings=settings))
    assert f"{plan.orders['DepartTime'][0]:%H:%M}" == "05:30"
    problems = lmd_gis.check(small_day([at(2) | {"TimeWindows": "6-7"}], routes, settings=settings))
    assert any(isinstance(each, Alarm) and "fit the morning too" in each.message for each in problems)


@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("22-23 oder 5-6", "05:00-06:00"),
        ("10-11 abends", "22:00-23:00"),
        ("5 bis halb 7", "05:00-06:30"),
        ("11-12 Uhr nachts", "23:00-00:00"),
        ("nachts 10-11:30", "22:00-23:30"),
        ("12-2 at night", "00:00-02:00"),
        ("11 bis 3 Uhr nachts", "23:00-03:00"),
        ("abends 7-8 Uhr", "19:00-20:00"),
        ("11-12 Uhr abends", "23:00-00:00"),
        ("10-1 in the evening", "22:00-01:00"),
        ("11-12 Uhr morgens", "11:00-12:00"),
        ("vormittags 9-12", "09:00-12:00"),
        ("11-1 mittags", "11:00-13:00"),
        ("12-2 nachmittags", "12:00-14:00"),
        ("22-23 Uhr abends", "22:00-23:00"),
        ("4-5 Uhr früh", "04:00-05:00"),
    ],
)
def test_hours_in_words_and_after_an_evening(text, last):
    assert "{:%H:%M}-{:%H:%M}".format(*parse_ranges(text)[-1][:2]) == last


def test_a_van_at_six_beside_one_of_the_small_hours_is_offered_that_night():
    routes = [{}, {"EarliestStartTime": "02:30", "EarliestStartDate": "2026-06-02"}, {"EarliestStartTime": "06:00"}]
    problems = lmd_gis.check(small_day([at(2)], routes, settings=NIGHT))
    assert [each.cure[:2] for each in problems if isinstance(each, Alarm)] == [("Start that night", (2,))]


@pytest.mark.parametrize(
    ("text", "count"), [("before 7:45", 1), ("before 8:00", 1), ("before 4:30", 0), ("1-3", 0), ("9-11", 0)]
)
def test_a_deadline_just_before_the_day_starts_is_not_moved_to_the_evening_in_silence(text, count):
    problems = lmd_gis.check(small_day([at(2) | {"TimeWindows": text}]))
    assert sum(isinstance(each, Alarm) and "the morning too" in each.message for each in problems) == count


def test_a_van_that_starts_a_night_early_gets_no_window_blamed():
    day = small_day([at(2) | {"TimeWindows": "0:30-2:00"}], [{}, {"EarliestStartTime": "02:30"}], settings=NIGHT)
    assert [each.table for each in lmd_gis.check(day) if isinstance(each, Alarm)] == ["Routes"]


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("nicht vor 4, bis 6", "4-6"),
        ("after 4:00, before 6:00", "4:00-6:00"),
        ("ab 23 Uhr, spätestens 2 Uhr", "23:00-02:00"),
        ("after 11, but by 2", "11-2"),
        ("bis 6, nicht vor 4", "4-6"),
        ("before 12 and after 9", "9-12"),
        ("before 10, after 2", "before 10; after 2"),
        ("after 14:00, before 10:00", "after 14:00; before 10:00"),
        ("ab 4 oder bis 6", "ab 4; bis 6"),
    ],
)
def test_two_open_ends_are_one_window_unless_they_leave_a_gap(text, same):
    assert parse_ranges(text) == parse_ranges(same)
