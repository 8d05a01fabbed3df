import pytest

import lmd_gis
from tests.support.days import at, small_day


@pytest.mark.parametrize(
    ("window", "is_named"),
    [
        ({"TimeWindows": "before 12"}, True),
        ({"TimeWindowStart": "11:00", "TimeWindowEnd": "13:00"}, True),
        ({"TimeWindows": "10-11"}, False),
        ({}, False),
    ],
)
def test_a_window_that_goes_beyond_the_remembered_hours_is_named(window, is_named):
    day = small_day(
        [at(2) | {"Address": "1 Mill Road"} | window], address_book=[{"Address": "1 Mill Road", "TimeWindows": "9-12"}]
    )
    assert any("beyond the hours in the address book" in each.message for each in lmd_gis.check(day)) == is_named
