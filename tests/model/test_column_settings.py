import json
import tomllib

import pytest
import tomli_w

from lmd_gis import InputError, Settings
from lmd_gis.model.settings import plain_settings, quantity_name, read_settings, setting_text

CHOSEN = Settings(
    guess_columns=True,
    default_service_time=4,
    quantity_names=["crates, large", "", "kg"],
    columns={"orders": {'Nr. "alt"': "name", "Größe": "delivery quantity 1", "Memo": ""}},
)


def test_tables_and_fields_get_their_proper_names():
    assert CHOSEN.columns == {"Orders": {'Nr. "alt"': "Name", "Größe": "DeliveryQuantity_1", "Memo": ""}}


@pytest.mark.parametrize(
    "carried",
    [
        lambda values: json.loads(json.dumps(values)),
        lambda values: tomllib.loads(tomli_w.dumps(values)),
        lambda values: {name: setting_text(value) for name, value in values.items()},
        lambda values: {name: str(value) for name, value in values.items()},
    ],
)
def test_the_settings_survive_being_written(carried):
    assert read_settings(carried(plain_settings(CHOSEN))) == (CHOSEN, [])


def test_a_quantity_without_a_name_goes_by_its_number():
    assert [quantity_name(CHOSEN, n) for n in (1, 2, 3, 4)] == ["crates, large", "load 2", "kg", "load 4"]
    assert quantity_name(Settings(), 1) == "load"
    assert Settings(quantity_names="parcels, kg").quantity_names == ("parcels", "kg")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"columns": {"Order #": "Name"}}, "Write it as { Orders ="),
        ({"columns": {"Stops": {"A": "Name"}}}, "unknown table Stops"),
        ({"columns": {"Routes": {"Payload": "Capacity"}}}, "Did you mean Capacity_1?"),
        ({"columns": {"Orders": {"Name": "Order #"}}}, "header first"),
        ({"columns": {"Orders": {"A": "Name", "B": "Name"}}}, 'both "A" and "B" as Name'),
        ({"columns": {"Orders": {"A": 3}}}, "no field of Orders"),
        ({"quantity_names": [1, 2]}, "not a list of names"),
        ({"quantity_names": list("abcdefghij")}, "10 names"),
        ({"default_service_time": -1}, "0 or more"),
    ],
)
def test_a_wrong_value_says_what_to_write(given, words):
    with pytest.raises(InputError) as refusal:
        Settings(**given)
    assert words in str(refusal.value)
