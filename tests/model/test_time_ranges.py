import pytest

from lmd_gis.model.values.time_ranges import parse_ranges


def shown(text):
    def bound(value):
        return "" if value is None else value.isoformat().replace("23:59:59.999999", "24:00:00").replace(":00", "", 1)

    return "; ".join(f"{bound(each.start)}>{bound(each.end)}" for each in parse_ranges(text))


@pytest.mark.parametrize(
    ("expected", "texts"),
    [
        ("09:00>12:00", "9-12|09:00-12:00|9 – 12|9.00 - 12.00 Uhr|0900-1200|9am to noon|9h-12h|9-12pm|von 9 bis 12"),
        ("09:00>12:00", "between 9 and 12|zwischen 9 und 12 Uhr|9:00 AM - 12:00 PM|09:00:00-12:00:00|9a-12p|9-12 noon"),
        ("09:00>13:00", "9-1|9am - 1pm|9:00-1:00|9 a.m. until 1 p.m.|after 9 before 1|9am-1"),
        ("14:30>16:00", "2:30-4pm|14h30-16h|2.30pm-4"),
        ("11:00>13:00", "11-1pm"),
        ("22:00>02:00", "22-2|10pm-2|22:00-02:00"),
        ("18:00>24:00", "18-24"),
        (">10:00", "before 10|by 10am|bis 10 Uhr|<10:00|vor 10|10:00 latest|no later than 10|Pre 10am"),
        ("14:00>", "after 2pm|ab 14 Uhr|from 14:00|2pm onwards|not before 14:00|14:00+"),
        (">12:00", "AM|Morning|vormittags|before noon"),
        ("10:00>10:00", "at 10|10:00 sharp"),
        (
            "08:00>12:00; 14:00>18:00",
            "8-12; 14-18|8-12,14-18|8-12 / 14-18|8-12 und 14-18|8-12 & 2-6|8-12\n2-6|8-12 14-18",
        ),
        (">10:00; 15:00>", "before 10 or after 3pm|bis 10, ab 15"),
        (
            "2026-06-01T09:00>2026-06-01T12:00",
            "2026-06-01T09:00/2026-06-01T12:00|2026-06-01 09:00-12:00|01.06.2026 9-12",
        ),
        ("2026-06-01T22:00>2026-06-02T02:00", "2026-06-01 22:00 - 2026-06-02 02:00|2026-06-01T22:00/02:00"),
        ("2026-06-01T09:00-05:00>2026-06-01T12:00-05:00", "2026-06-01T09:00-05:00/2026-06-01T12:00-05:00"),
        ("2026-06-01>2026-06-01", "2026-06-01"),
        ("", "any time|All day|-|n/a|ganztägig"),
    ],
)
def test_windows_as_people_write_them(expected, texts):
    assert {text: shown(text) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), expected)


@pytest.mark.parametrize(
    "text", ["see contract", "10:00", "9-25", "Mo-Fr 9-12", "not 12-14", "9-12-14", "9-12; ring first", "9:75-12", "3"]
)
def test_what_is_no_window_is_refused(text):
    with pytest.raises(ValueError, match="Write"):
        parse_ranges(text)
