import pytest

from lmd_gis.streets.addresses.sameness import AddressList

LAYOUTS = [
    "{0} {1}, 52064 Aachen",
    "{0} {1} 52064 Aachen",
    "52064 Aachen, {0} {1}",
    "{0} {1}, Aachen 52064",
    "{0} {1}, D-52064 Aachen, Deutschland",
    "{0} {1}, Haus 2, Aachen",
    "{0}, 52064 Aachen",
    "{0}, {1} - 20123 Milano (MI)",
    "{1} {0} Road, Newport NP20 4AQ",
    "{1} {0} Street, Queens Village, NY 11428",
    "{1} {0} Street Floral Park 11001",
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_postcode_a_town_or_a_building_in_common_makes_no_two_addresses_one(layout):
    book = AddressList([(layout.format("Boxgraben", 9), None)])
    assert book.same_as(layout.format("Boxgraben", 9)) == [0]
    assert not book.same_as(layout.format("Karlsgraben", 9))
    assert "{1}" not in layout or not book.same_as(layout.format("Boxgraben", 99))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Boxgraben 9, 52064 Aachen", "52064 Aachen, Boxgraben 9"),
        ("Boxgraben 9, 52064 Aachen", "Okapi GmbH, Boxgraben 9"),
        ("1234 Broadway", "1234 Broadway, New York, NY 10001"),
        ("12345 Main Street", "Okapi Inc, 12345 Main St"),
    ],
)
def test_one_address_is_known_in_another_layout(one, other):
    assert AddressList([(one, None)]).same_as(other) == [0]
