"""One window that is spread over several columns, some of which hold words."""

import pytest

from tests.support.sheets import cells, day_of, said


def day_with(headers, *rows):
    lines = (f"{name};Lindenweg 4;{row}" for name, row in zip("ABCD", rows, strict=False))
    return day_of("\n".join([f"Name;Address;{headers}", *lines]))


@pytest.mark.parametrize(
    ("headers", "row", "window"),
    [
        ("frühestens;spätestens", "ab 14;15.30", "14 - 15.30"),
        ("frühestens;spätestens", "14:00;bis 15 Uhr", "14:00 - 15 uhr"),
        ("Earliest;Latest", "after 2pm;by 3pm", "2pm - 3pm"),
        ("Earliest;Latest", "2pm or later;", "2pm or later"),
        ("From;To", "14-15;", "14-15"),
        ("From;To", ";14-15", "14-15"),
        ("From;To", "before 15;", "before 15"),
    ],
)
def test_words_in_one_cell_cost_no_row_its_start_or_end(headers, row, window):
    day = day_with(headers, "09:00;10:00", ";11:00", "12:00;", row)
    assert cells(day.orders, "TimeWindows") == ["09:00 - 10:00", "before 11:00", "after 12:00", window]
    assert "no one window" not in said(day)


def test_both_ends_may_hold_whole_ranges():
    day = day_with("From;To", "09:00;10:00", "11:00;12:00", "13-14;", ";14-15")
    assert cells(day.orders, "TimeWindows") == ["09:00 - 10:00", "11:00 - 12:00", "13-14", "14-15"]


def test_a_range_gives_the_end_that_is_missing():
    day = day_with("Time window;Deadline", "after 13;15:00", "9-10;", ";11:00")
    assert cells(day.orders, "TimeWindows") == ["13 - 15:00", "9-10", "before 11:00"]


@pytest.mark.parametrize("other", ["13-14;", ";3"])
def test_a_time_that_is_left_out_raises_an_alarm_whether_or_not_the_ends_are_joined(other):
    words = said(day_with("Time window;Deadline", "9-12;11:00", other, ";15:00"))
    assert "not used where" in words or '"11:00" and "9-12" make no one window' in words


def test_a_pickup_window_is_joined_likewise():
    day = day_of(
        "Job;Pickup address;Pickup from;Pickup until;Delivery address\n"
        "1;Lindenweg 4;ab 9;bis 10;Mühlgasse 12\n"
        "2;Lindenweg 5;11:00;12:00;Mühlgasse 12\n"
        "3;Lindenweg 6;;13:00;Mühlgasse 12\n"
        "4;Lindenweg 7;sofort;14:00;Mühlgasse 12\n"
        "5;Lindenweg 8;asap;;Mühlgasse 12\n"
        "6;Lindenweg 9;8:00;;Mühlgasse 12"
    )
    assert set(cells(day.orders, "TimeWindows")) == {
        "9 - 10",
        "11:00 - 12:00",
        "before 13:00",
        "before 14:00",
        "after 8:00",
        "",
    }
    assert "No time can be told" not in said(day)
