import random
from datetime import UTC, date, datetime, time, timedelta

import pandas as pd
import pytest

import lmd_gis
from lmd_gis.formats.delimited import write_csv
from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.values.cells import Notation, cell_text, read_cell
from lmd_gis.model.values.dates import detect_day_first, parse_when
from lmd_gis.model.values.numbers import detect_decimal_mark, parse_number


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234.5", None, 1234.5),
        ("1.234,5", None, 1234.5),
        ("1\u202f234,5", None, 1234.5),
        ("1'234.5", None, 1234.5),
        ("12,34,567", ".", 1234567),
        ("1,234", ".", 1234),
        ("1,234", ",", 1.234),
        ("1.234", ",", 1234),
        ("0,125", ".", 0.125),
        (" € 12,50 ", None, 12.5),
        ("−3", None, -3),
        ("1E3", None, 1000),
    ],
)
def test_numbers(text, mark, value):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize("text", ["1,234", "nan", "inf", "1e999", "1_000", "1 2", "1.2.3", "5 kg", "--1"])
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(ValueError, match=r"Write"):
        parse_number(text)


def test_the_telling_values_decide_the_notation():
    assert detect_decimal_mark(["1.234", "8,03487"]) == ","
    assert detect_decimal_mark(["1,234", "7"]) is None
    assert detect_day_first(["03/04/2026", "13/04/2026"], date(2026, 3, 4)) is True
    assert detect_day_first(["03/04/2026"], date(2026, 3, 4)) is False
    assert detect_day_first(["03/04/2026"], date(2026, 9, 9)) is None


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2026/6/1 2:05 pm", datetime(2026, 6, 1, 14, 5)),
        ("1.6.26 14:05", datetime(2026, 6, 1, 14, 5)),
        ("Monday, June 1, 2026 12:05 AM", datetime(2026, 6, 1, 0, 5)),
        ("01-Jun-2026", date(2026, 6, 1)),
        ("2026-06-01T12:05:00Z", datetime(2026, 6, 1, 12, 5, tzinfo=UTC)),
        ("46174.5", datetime(2026, 6, 1, 12)),
        ("1780315200000", datetime(2026, 6, 1, 12)),
        ("0.375", time(9)),
        ("1899-12-30 09:00", time(9)),
        ("9 am", time(9)),
    ],
)
def test_dates(text, value):
    assert parse_when(text) == value


def checked(table=ORDERS, settings=None, **columns):
    """A table as a project holds it, and the errors that checking it finds."""
    names = [f"Row {row}" for row in range(len(next(iter(columns.values()))))]
    frame = pd.DataFrame({"Name": names, **columns}, dtype=object)
    project = lmd_gis.Project(**{table.attribute: frame}, settings=lmd_gis.Settings(**settings or {}))
    problems = TableCheck(table, project[table], project.settings).problems
    return project[table], [problem.message for problem in problems if problem.is_error]


@pytest.mark.parametrize(
    ("value", "cells"),
    [
        (
            time(9, 30),
            ["9.30", "9,30", 9.3, "9.3", "0930", 930, "930", "9h30", "9 h 30", "9.30 Uhr", "9.30am", "9:30a"],
        ),
        (time(9), [9, "9", "09", 900, "0900", "9h", "9 Uhr", 0.375, "0,375", "0900 hrs", "'09:00", "\u200e9:00"]),
        (time(12), ["noon", "12:00 Uhr", "12.00", 12.0, 0.5, "12 p.m."]),
        (time(0, 30), ["00.30", "0030", "12:30 am"]),
        (time.max, ["24:00", "24.00", 2400, 24, timedelta(days=1)]),
        (datetime(2026, 3, 2, 9, 30), ["Mo, 2. März 2026 um 9.30 Uhr", "2026-03-02 0930", "20260302T093000"]),
    ],
)
def test_times_as_typed(value, cells):
    field = ORDERS.inputs["TimeWindowStart"]
    assert [read_cell(field, cell, Notation()) for cell in cells] == [value] * len(cells)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (9.5, "09:50 or 09:30"),
        ("9.25", "09:25 or 09:15"),
        (540, "05:40 or 09:00"),
        (2, "02:00 or 14:00"),
        (0.3, "00:30 or 07:12"),
        (9.75, "not a time of day"),
        (480, "not a time of day"),
        (timedelta(hours=26), "another day"),
        ("Tue 9:00", "not a date or a time"),
        ("2026-06-01 08:00-17:00", "TimeWindows"),
        ("1.6.2026 9.00-12", "TimeWindows"),
        ("073000", "not a date or a time"),
        ("#N/A", "spreadsheet's error"),
        *((text, "TimeWindows") for text in ("09:00-12:00", "9-12", "9:00-12", "0900-1200", "9am – 1pm", "before 10")),
    ],
)
def test_a_doubtful_time_is_an_error(cell, cause):
    (error,) = checked(TimeWindowStart=["08:00", cell])[1]
    assert cause in error


def test_a_date_with_no_time_stays_a_date(tmp_path):
    cells = ["2026-06-01", "1.6.2026", date(2026, 6, 1), 46174, "2026-06-01 00:00"]
    expected = [date(2026, 6, 1)] * 4 + [datetime(2026, 6, 1)]
    orders = checked(TimeWindowEnd=cells)[0]
    lmd_gis.save(lmd_gis.Project(orders=orders), tmp_path / "day.gpkg")
    write_csv(orders[["Name", "TimeWindowEnd"]], tmp_path / "Orders.csv")
    for path in (tmp_path / "day.gpkg", tmp_path):
        assert lmd_gis.load(path).orders["TimeWindowEnd"].tolist() == expected


def test_other_times_settle_a_doubtful_number():
    assert checked(TimeWindowStart=[9.5], TimeWindowEnd=[12.3])[0]["TimeWindowStart"][0] == time(9, 50)
    assert checked(TimeWindowStart=[1020, 800])[0]["TimeWindowStart"][0] == time(10, 20)
    assert len(checked(TimeWindowStart=[9.5, 9.75, 9.3])[1]) == 2


@pytest.mark.parametrize(("text", "hours"), [("09:00:00-05:00", -5), ("2026-06-01 09:00-05:00", -5), ("9:00+02:00", 2)])
def test_an_offset_that_can_be_no_range(text, hours):
    assert parse_when(text).utcoffset() == timedelta(hours=hours)


def test_spans_and_distances_take_the_unit_of_the_settings():
    cells = ["90 min", "1h 30", "1h30m", "1,5 Std.", "1 hour and 30 minutes", "1:30 h", "90:00 min", "PT1H30M", "1.5"]
    assert set(checked(settings={"time_units": "hours"}, ServiceTime=cells)[0]["ServiceTime"]) == {1.5}
    assert len(checked(ServiceTime=["1.30 h", "5 kg", "10-15 min", "5 min 2 h", "5 10"])[1]) == 5
    assert checked(ROUTES, MaxTotalDistance=["10 mi", "500 m"])[0]["MaxTotalDistance"].tolist() == [16.09344, 0.5]


def test_a_column_of_quantities_may_have_one_unit():
    orders, errors = checked(DeliveryQuantity_1=["12,5 kg", "1,250KG", "3 kilos", 4])
    assert (orders["DeliveryQuantity_1"].tolist(), errors) == ([12.5, 1.25, 3, 4], [])
    assert checked(DeliveryQuantity_1=["1 box", "2 boxes"])[1] == []
    assert ["mixes g and kg" in error for error in checked(DeliveryQuantity_1=["12 kg", "500 g", 4])[1]] == [True] * 2
    assert len(checked(DeliveryQuantity_1=["2k"], Priority=["1 kg"])[1]) == 2


def test_loads_are_converted_to_the_unit_in_their_quantitys_name():
    settings, cells = {"quantity_names": ["Weight (kg)"]}, ["500 g", "1.200 g", "0,2 t", "3 x 20 kg", "2×1,5kg", 4]
    orders, errors = checked(settings=settings, DeliveryQuantity_1=cells)
    assert (orders["DeliveryQuantity_1"].tolist(), errors) == ([0.5, 1.2, 200, 60, 3, 4], [])
    assert "is in litres, but this quantity is in kg" in checked(settings=settings, DeliveryQuantity_1=["3 l"])[1][0]
    assert len(checked(settings=settings, DeliveryQuantity_1=["2 x 10", "20 x 30 cm"])[1]) == 2


def test_a_column_settles_its_own_decimal_mark():
    orders, _ = checked(DeliveryQuantity_1=["1,250", "12,5"], DeliveryQuantity_2=["1,250", "7.5"])
    assert (orders["DeliveryQuantity_1"][0], orders["DeliveryQuantity_2"][0]) == (1.25, 1250)
    assert "could be 1.25 or 1250" in checked(DeliveryQuantity_1=["1,250", "12,5", "3,5", "7.5"])[1][0]


def test_dates_in_both_orders_settle_nothing():
    assert "ambiguous" in checked(TimeWindowEnd=["13/04/2026", "14/04/2026", "04/15/2026", "03/04/2026"])[1][0]


def test_degrees_as_typed():
    north, east = ["50°30'S", "S 50 30.0", "-50,5", "-50.5, 8.25"], ["8°15′00″E", "8.25° E", "8,250", None]
    assert checked(Latitude=north, Longitude=east)[0].geometry.to_wkt().tolist() == ["POINT (8.25 -50.5)"] * 4
    assert "Swap" in checked(Latitude=["8.25 E"], Longitude=["50.5 N"])[1][0]
    assert "E or W" in checked(Latitude=["50.5 N"], Longitude=["8.25 O"])[1][0]


def test_spans_codes_and_names():
    assert read_cell(ORDERS.inputs["ServiceTime"], "1:30:00", Notation(3600)) == 1.5
    assert read_cell(ORDERS.inputs["ServiceTime"], timedelta(seconds=90), Notation(60)) == 1.5
    assert read_cell(ROUTES.inputs["IsHardZone"], "FALSE", Notation()) == 0
    assert [read_cell(ROUTES.inputs["IsHardZone"], text, Notation()) for text in ('"True"', "'no'", "WAHR")] == [
        1,
        0,
        1,
    ]
    assert read_cell(ORDERS.inputs["Name"], 7.0, Notation()) == "7"
    assert read_cell(ORDERS.inputs["Name"], "NULL", Notation()) == "NULL"


@pytest.mark.parametrize("seed", range(5))
def test_fuzzed_text_is_refused_or_reads_back_the_same(seed):
    draw = random.Random(seed)
    pieces = [
        *"0123456789",
        *"0012",
        *".,:/-+ 'eTZ",
        "2026",
        "pm",
        "Jun",
        "24:00",
        "99",
        "٣",
        "²",
        "\0",
        "1899-12-30",
        "2026-06-01 ",
    ]
    fields = [ORDERS.inputs[name] for name in ("ServiceTime", "TimeWindowEnd", "CurbApproach", "Priority")]
    fields += [ROUTES.inputs[name] for name in ("EarliestStartDate", "EarliestStartTime")]
    accepted = 0
    for _ in range(12_000):
        text, field = "".join(draw.choices(pieces, k=draw.randint(1, 9))), draw.choice(fields)
        try:
            value = read_cell(
                field, text, Notation(60, draw.choice([None, ".", ","]), draw.choice([None, True, False]))
            )
        except ValueError as error:
            assert str(error).startswith(("is ", "has ", "could ")), text
        else:
            accepted += 1
            assert read_cell(field, cell_text(value), Notation()) == value, text
    assert accepted > 500


@pytest.mark.parametrize("seed", range(3))
def test_fuzzed_values_survive_every_notation(seed):
    draw = random.Random(seed)
    for _ in range(2000):
        number = round(draw.uniform(0, 10 ** draw.randrange(8)), 3)
        assert parse_number(f"{number:,.3f}", ".") == number
        assert parse_number(f"{number:,.3f}".translate(str.maketrans(",.", ".,")), ",") == number
        moment = datetime(2001, 1, 1) + timedelta(minutes=draw.randrange(25_000_000))
        for pattern, day_first in (("%d.%m.%Y %H:%M", None), ("%m/%d/%Y %I:%M %p", False), ("%d/%m/%y %H:%M:%S", True)):
            assert parse_when(moment.strftime(pattern), day_first) == moment
