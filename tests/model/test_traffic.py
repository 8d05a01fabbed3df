from datetime import datetime, time

import pytest

from lmd_gis import InputError, Settings
from lmd_gis.model.traffic import periods_of


def test_times_are_written_one_way_and_sorted():
    given = {"17:00": 1.2, time(7, 30): 1, "9:15 am": 2, "24:00": 0.7}
    assert list(Settings(traffic=given).traffic.items()) == [("00:00", 0.7), ("07:30", 1), ("09:15", 2), ("17:00", 1.2)]


@pytest.mark.parametrize(
    "traffic", [1.2, {"08:00": 0}, {"08:00": "slow"}, {"rush": 2}, {"8:00": 1, "08:00": 2}, {"08:00:00+01:00": 1}]
)
def test_a_bad_curve_is_refused(traffic):
    with pytest.raises(InputError, match="traffic"):
        Settings(traffic=traffic)


@pytest.mark.parametrize(
    ("evening", "expected"),
    [
        ("2026-06-01T22:00+02:00", [(0, 2), (1, 0.5), (4.5, 0.7), (9, 2)]),
        ("2026-03-28T22:00+01:00", [(0, 2), (1, 0.5), (4, 0.7), (8, 2)]),
        ("2026-10-24T22:00+02:00", [(0, 2), (1, 0.5), (4.5, 0.7), (5, 0.5), (5.5, 0.7), (10, 2)]),
    ],
)
def test_periods_follow_the_local_clock_through_its_changes(evening, expected):
    begin = datetime.fromisoformat(evening).timestamp()
    found = periods_of({"02:30": 0.7, "07:00": 2, "23:00": 0.5}, begin, begin + 12 * 3600, "Europe/Berlin")
    assert [((first - begin) / 3600, factor) for first, _, factor in found] == expected
    assert found[-1][1] == begin + 12 * 3600
