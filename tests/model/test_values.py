import random
from datetime import UTC, date, datetime, time, timedelta

import pytest

from lmd_gis.model.catalogue import ORDERS, ROUTES
from lmd_gis.model.cells import Notation, cell_text, read_cell
from lmd_gis.model.dates import detect_day_first, parse_when
from lmd_gis.model.numbers import detect_decimal_mark, parse_number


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


def test_spans_codes_and_names():
    assert read_cell(ORDERS.inputs["ServiceTime"], "1:30:00", Notation(3600)) == 1.5
    assert read_cell(ORDERS.inputs["ServiceTime"], timedelta(seconds=90), Notation(60)) == 1.5
    assert read_cell(ROUTES.inputs["IsHardZone"], "FALSE", Notation()) == 0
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
