"""Tables from drivers' apps."""

from datetime import date

import pytest

from lmd_gis import InputError
from lmd_gis.formats.readers.any_file import read_layers
from lmd_gis.formats.readers.outcomes import read_outcomes


def read(tmp_path, text):
    (tmp_path / "app.csv").write_text(text, "utf-8")
    found = read_outcomes(read_layers(tmp_path / "app.csv")[0], {"1", "2", "1003"}, date(2026, 6, 1))
    return [(name, int(outcome), when and f"{when:%H:%M}") for name, (outcome, when, _) in found.rows], found.sentences


@pytest.mark.parametrize(
    "text",
    [
        "Name,Outcome,ActualDepartTime\n1,1,09:15\n1003,2,09:40\n",
        "Stop,Order ID,ETA,Status,Completed at\n7,1,09:00,Delivered,2026-06-01T09:15:00\n"
        "8,1003,09:30,NOT_DELIVERED,2026-06-01T09:40:00\n9,2,10:00,en route,\n",
        "Auftrag;Ergebnis;Uhrzeit\n1;zugestellt;9.15\n1003;nicht angetroffen;9.40\n",
        "Reference,What,When,Service time\n1,Left with neighbour,6/1/2026 9:15 AM,5\n"
        "1003,Nobody home,6/1/2026 9:40 AM,5\n",
    ],
)
def test_columns_are_told_by_their_values(tmp_path, text):
    assert read(tmp_path, text)[0] == [("1", 1, "09:15"), ("1003", 2, "09:40")]


def test_what_is_not_understood_is_named(tmp_path):
    rows, sentences = read(tmp_path, "Order,Status,Time\n1,done,\n2,Partially delivered,9:00\n77,failed,9:10\n")
    assert rows == [("1", 1, None)]
    assert all(words in " ".join(sentences) for words in ("no order 77", '"Partially delivered" for 2', "read for 1"))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("Order,Status,Time\n5,done,9:00\n", "today's file"),
        ("Order,Parcels,Time\n1,2,9:00\n", "No column tells outcomes"),
        ("Order,Status,Planned\n1,done,9:00\n", "No column tells the time"),
    ],
)
def test_other_tables_are_refused(tmp_path, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(tmp_path, text)


def test_a_name_is_found_however_its_accents_are_written(tmp_path):
    (tmp_path / "app.csv").write_text("Order,Status,Time\nA\u0308 4,failed,09:15\n", "utf-8")
    found = read_outcomes(read_layers(tmp_path / "app.csv")[0], {"Ä 4"}, date(2026, 6, 1))
    assert [name for name, _ in found.rows] == ["Ä 4"]


@pytest.mark.parametrize(("word", "outcome"), [("geschlossen", 2), ("niemand da", 2), ("abgeschlossen", 1)])
def test_a_closed_door_in_german(tmp_path, word, outcome):
    assert read(tmp_path, f"Auftrag;Status;Zeit\n1;{word};09:15\n")[0] == [("1", outcome, "09:15")]


def test_a_customer_with_one_order_stands_for_it_unless_the_sheet_has_addresses(tmp_path):
    def by_customer(text):
        (tmp_path / "app.csv").write_text(text, "utf-8")
        customers = {"1": "Okapi", "2": "Ibis", "3": "Ibis", "4": None}
        return read_outcomes(read_layers(tmp_path / "app.csv")[0], customers, date(2026, 6, 1), customers)

    found = by_customer("Kunde;Status;Uhrzeit\nOkapi;geliefert;9:15\nIbis;geliefert;9:40\n")
    assert [name for name, _ in found.rows] == ["1"]
    assert "No single order is for Ibis, so mark by hand." in found.sentences
    with pytest.raises(InputError, match="No column holds the name"):
        by_customer("Kunde;Straße;Status;Uhrzeit\nOkapi;Lindenweg 4;geliefert;9:15\n")
