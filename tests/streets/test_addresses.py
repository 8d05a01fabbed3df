"""Addresses against a small street file of their own, and through a whole solve."""

import pandas as pd
import pytest

import lmd_gis
from lmd_gis.model.addresses import address_texts
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.editing import set_cells
from lmd_gis.progress import Progress
from lmd_gis.streets.addresses.houses import House, meters_apart
from lmd_gis.streets.addresses.matching import AddressIndex
from lmd_gis.streets.addresses.read_addresses import Addresses, Line, Mark
from tests.support.days import solved


def row(street, numbers, x, y, postcode="", city=""):
    """Houses about 140 m apart, from west to east."""
    return [House(street, number, postcode, city, round(x + 0.002 * at, 6), y) for at, number in enumerate(numbers)]


def book(houses, lines=(), marks=()):
    return AddressIndex(Addresses(list(houses), list(lines), list(marks), []))


GERMAN = [
    *row("Jülicher Straße", ["12", "12a", "20-24", "30/32", "47,49", "3"], 6.10, 50.78, "52070", "Aachen"),
    *row("Jülicher Straße", ["60"], 6.112, 50.78),
    *row("Poststraße", ["20"], 6.10, 50.781, "52070", "Aachen"),
    *row("Pontstraße", ["21"], 6.10, 50.782, "52070", "Aachen"),
    *row("Am Stock", ["4"], 6.10, 50.783, "52070", "Aachen"),
    *row("Straße des 17. Juni", ["5", "17"], 6.10, 50.784, "52070", "Aachen"),
    *row("Hauptstraße", ["5", "7"], 6.20, 50.70, "55111", "Altdorf"),
    *row("Hauptstraße", ["5"], 6.28, 50.70, "55222", "Neudorf"),
]
BRITISH = [
    *row("Saint Mary's Road", ["3"], -3.0, 51.58, "NP20 1AB", "Newport"),
    *row("Mill Road", ["3", "12", "Unit 7", "40"], -3.0, 51.581, "NP20 1AD", "Newport"),
    House("Mill Road", "14", "NP20 1AD", "Newport", -2.9979, 51.581),
    *row("West Park Avenue", ["8"], -3.0, 51.582, "", "Newport"),
    *row("Hilton Close", ["1"], -3.0, 51.583, "", "Newport"),
    *row("Milton Road", ["2"], -3.0, 51.584, "", "Newport"),
    *row("North Street", ["60"], -3.0, 51.586, "", "Newport"),
    *row("Hillview Road", ["9"], -3.0, 51.587, "", "Newport"),
    *row("York Place", ["60"], -3.0, 51.585, "", "Newport"),
    *row("Church Road", ["5"], -2.97, 51.59, "NP19 7AA", "Newport"),
    *row("Church Road", ["5"], -2.95, 51.61, "NP18 3BB", "Caerleon"),
]
AMERICAN = [
    *row("212th Street", ["89-15", "89-32", "89-02", "115-101"], -73.75, 40.72, "11427"),
    *row("213th Street", ["89-17"], -73.75, 40.721, "11427"),
    *row("Jamaica Avenue", ["215-21", "114-27"], -73.75, 40.722, "11428"),
    *row("Eldert Street", ["66"], -73.73, 40.73, "11207", "Brooklyn"),
    *row("East 21st Street", ["10"], -73.75, 40.723, "11428"),
]
LINES = [
    Line(["212th Street"], [(-73.751, 40.7201), (-73.74, 40.7201)]),
    Line(["89th Avenue"], [(-73.74, 40.71), (-73.74, 40.7201)]),
    Line(["Jülicher Straße"], [(6.09, 50.7801), (6.12, 50.7801)]),
    Line(["Lindenweg"], [(6.12, 50.7801), (6.12, 50.79)]),
    Line(["St Marys Road", "Heol y Santes Fair"], [(-3.001, 51.5801), (-2.99, 51.5801)]),
]
MARKS = [
    Mark("city", ["Aachen", "Aix-la-Chapelle"], 6.08, 50.77),
    Mark("district", ["Burtscheid"], 6.10, 50.765),
    Mark("district", ["Maindee"], -2.99, 51.585),
    Mark("district", ["Queens Village"], -73.745, 40.72),
    Mark("district", ["Hollis"], -73.77, 40.71),
    Mark("area", ["Queens", "NY"], -73.745, 40.72),
    Mark("post office", ["Hollis Station Jamaica Post Office"], -73.77, 40.71),
]
BOOK = book(GERMAN + BRITISH + AMERICAN, LINES, MARKS)

SURE = {
    ("Jülicher Straße", "12"): (
        "JUELICHER STR. 12|12 Julicherstrasse, 52070 Aachen|Jülicher Str.12/3|Jülicher Straße 12, Whg. 3|"
        "Jülicher Straße 12 3. OG links|Jülicher Straße Nr. 12, D-52070 Aachen-Burtscheid, Deutschland|"
        "Okapi GmbH Jülicher Straße 12|Okapi & Co\nJülicher Straße 12\n52070 Aachen|52070 Aachen, Jülicher Straße 12|"
        "Jülicher Straße, 12 - 52070 Aix-la-Chapelle|Jülicher Straße 12 (Hinterhaus), Aachen, NRW, Tel. 0241 55501|"
        "Jülicher Straße 12 / Ecke Lindenweg|Jülicher Straße 12 3|3. Etage, Jülicher Straße 12, Aachne"
    ),
    ("Jülicher Straße", "12a"): "Jülicher Straße 12 A|Jülicher Straße 12-a|Jülicher Straße 12/A",
    ("Jülicher Straße", "20-24"): "Jülicher Strase 22 52070 Aachen|Jülicher Straße 20 – 24|Jülicher Straße 20 bis 22",
    ("Jülicher Straße", "30/32"): "Jülicher Straße 30/32|Jülicher Straße 32|Jülicher Straße 30-32",
    ("Jülicher Straße", "47,49"): "Jülicher Straße 47, 49|Jülicher Straße 49|Jülicher Straße 47+49",
    ("Jülicher Straße", "60"): "Jülicher Straße 60, 52070 Aachen",
    ("Am Stock", "4"): "Am Stock 4|Am Stock 4, 2. Stock",
    ("Straße des 17. Juni", "5"): "Straße des 17. Juni 5",
    ("Hauptstraße", "7"): "Hauptstraße 7|Hauptstraße 7 Altdorf",
    ("Saint Mary's Road", "3"): "Flat 2, 3 St Marys Rd|3 Heol y Santes Fair|3 St. Mary’s Road, np201ab",
    ("Mill Road", "12"): (
        "3/12 Mill Road|Unit 3/12 Mill Road|Flat 3 12 Mill Road|12 Mill Road Apt 3|12 Mill Road #3|12 Mill Road 3|"
        "Flat 3/1, 12 Mill Road|2nd Floor 12 Mill Road|Ground Floor Flat, 12 Mill Road|12-14 Mill Road|12 & 14 Mill Rd|"
        "Coffee Shop 12 Mill Road|12, Mill Road, Maindee, Newport, South Wales, NP20 1AD, UK|12 Mill Road NP20|"
        "Suite 40, 12 Mill Road|3 Rose Court, 12 Mill Road|12 Mill Road, leave at the back door|Apt 3 - 12 Mill Road"
    ),
    ("Mill Road", "Unit 7"): "Unit 7 Mill Road|Unit 7, Mill Road, Newport",
    ("Hillview Road", "9"): "9 Hill View Rd|9 Hillview Road, Newprot",
    ("West Park Avenue", "8"): "8 W Park Ave|8 W. Park Av, Newport NP20 9ZZ",
    ("212th Street", "89-32"): (
        "8932 212th Street|89 32 212 St|89 - 32 212th St.|89-32 212St|212th Street 8932|89-32 212 th Str|"
        "89-32 212th St, Queens, NY 11427-1234|89-32 212th St, Jamaica, N.Y.|89-32 212th St, New York, NY, USA|"
        "89-32 212th St Apt 2F Queens Village NY 11427|89-32 212th St, Hollis"
    ),
    ("212th Street", "89-02"): "89-2 212th Street|8902 212th Street",
    ("212th Street", "115-101"): "115101 212th Street",
    ("East 21st Street", "10"): "10 E 21 St|10 East Twenty-First Street",
}


@pytest.mark.parametrize(("door", "text"), [(door, text) for door, texts in SURE.items() for text in texts.split("|")])
def test_an_address_is_placed_without_a_warning_however_it_is_written(door, text):
    match = BOOK.match(text)
    assert match.point, match.complaint
    assert (match.candidates[0].house[:2], match.caution) == (door, "")


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("Jülihcer Straße 12", "Jülicher Straße 12, 52070 Aachen"),
        ("Jülicher Strßae 3", "Jülicher Straße 3, 52070 Aachen"),
        ("Jülicher Straße 3b", "Jülicher Straße 3, 52070 Aachen"),
        ("Tischlerei Okapi Poststraße 20", "Poststraße 20, 52070 Aachen"),
        ("Poststraße 20, Aachen-Nirgendheim", "Poststraße 20, 52070 Aachen"),
        ("12 Mill Raod", "12 Mill Road, Newport NP20 1AD"),
        ("215-21 Jamaica", "215-21 Jamaica Avenue, 11428"),
        ("8932 212 Stret", "89-32 212th Street, 11427"),
    ],
)
def test_a_guess_is_used_with_a_warning_and_written_in_its_countrys_order(text, address):
    match = BOOK.match(text)
    assert match.point, match.complaint
    assert match.address == address
    assert address in match.caution
    assert 80 <= match.score < 100


DOUBTFUL = {
    "town does not fit": (
        "Hauptstraße 7, Neudorf|Hauptstraße 7 Alsdorf|Poststraße 20, Westerbach|Poststraße 20, 52070 Westerbach|"
        "Jülicher Straße 60, Köln|Neudorf, Hauptstraße 7|Poststraße 20, Bad Aachen|12 Mill Road, Newport Pagnell|"
        "12 Mill Road, Maindee, Cardiff|89-32 212th St, Brooklyn, New York|12 Mill Road, Caerleon"
    ),
    "postcode does not fit": (
        "Hauptstraße 7, 55222|Jülicher Straße 60, 20999|Jülicher Straße 60, 55111|12 Mill Road, Newport NP20 1AB|"
        "12 Mill Road CF10|8 West Park Avenue, CF10 1EP|89-32 212th St, Queens, NY 11428|20999 Aachen, Poststraße 20"
    ),
    "state or country": "89-32 212th St, Queens Village, NJ|12 Mill Road, Newport, RI|Poststraße 20, Österreich",
    "no street of that name": "12 Hill Road|1 Milton Close|1 Wilton Close",
    "compass point": "8 East Park Avenue|8 Park Avenue|12 E Mill Road|12 Mill Road North|10 W 21st St",
    "name goes on": "12 Mill Road Terrace, Newport",
    "part of the street's name": "Alte Poststraße 20",
    "no house number": "Unit 3 Mill Road|Flat 3, Mill Road|Mill Road #3|Shop 3 Mill Road|Jülicher Straße 3. OG|"
    "Jülicher Straße, Whg. 3|Jülicher Straße|Jamaica Avenue 11427",
    "lacks that number": "Jülicher Straße 99|Pontstraße 20|89-90 213th Street|1214 Mill Road|7 Mill Road",
    "more than one place": "5 Church Road|Hauptstraße 5",
    "may not be a range": "12-38 Mill Road",
}


@pytest.mark.parametrize(("why", "text"), [(why, text) for why, texts in DOUBTFUL.items() for text in texts.split("|")])
def test_a_contradiction_places_nothing_and_is_explained(why, text):
    match = BOOK.match(text)
    assert (match.point, match.street, match.caution) == (None, "", "")
    assert why in match.complaint
    assert match.address in match.complaint


@pytest.mark.parametrize(
    "text",
    [
        "60 York Court",
        "60 N Mill Rd",
        "60 York Hilton Close",
        "89-32 212th Str 11501",
        "60 York Way, Newport",
        "2 12 St",
        "3-12 Mill Road",
        "",
        "- & /",
        "½",
        "#",
        "9" * 999,
        "²",
    ],
)
def test_nothing_is_made_of_what_is_no_address_here(text):
    assert BOOK.match(text).point is None


@pytest.mark.parametrize(("text", "x"), [("5 Church Road, Caerleon", -2.95), ("5 Church Rd NP19 7AA", -2.97)])
def test_the_town_or_postcode_tells_namesakes_apart(text, x):
    assert BOOK.match(text).point[0] == x


def test_place_nodes_give_houses_their_town():
    houses = row("Hauptstraße", ["5", "7"], 8.0, 50.0) + row("Hauptstraße", ["5"], 8.03, 50.0)
    villages = book(houses, marks=[Mark("village", ["Altdorf"], 8.0, 50.001), Mark("village", ["Neudorf"], 8.03, 50.0)])
    assert villages.match("Hauptstraße 5, Neudorf").point == (8.03, 50.0)
    assert villages.match("Hauptstraße 7, Altdorf").score == 100
    assert villages.match("Hauptstraße 7, Neudorf").point is None
    assert villages.match("Hauptstraße 7, Westerbach").point is None


def test_a_town_that_cannot_be_checked_gives_a_warning():
    assert 'no "Westerbach"' in book(row("Lindenweg", ["4"], 8.0, 50.0)).match("Lindenweg 4, Westerbach").caution


@pytest.mark.parametrize(
    "text",
    [
        "212th Street & 89th Avenue",
        "89 Ave and 212 St, Queens, NY",
        "Corner of 212th St and 89th Ave",
        "212th St/89th Ave",
        "Okapi Deli, 212th St at 89th Avenue 11427",
    ],
)
def test_the_corner_of_two_streets(text):
    match = BOOK.match(text)
    assert (match.point, match.street, match.caution) == ((-73.74, 40.7201), "", "")


def test_a_corner_must_be_there_once_and_in_the_town_named():
    for text in ("Jülicher Str. Ecke Lindenweg", "Ecke Lindenweg / Jülicher Straße, Aachen"):
        assert BOOK.match(text).point == (6.12, 50.7801)
    assert BOOK.match("Lindenweg / Jülicher Straße, Köln").point is None
    assert BOOK.match("Lindenweg & 89th Avenue").point is None
    ends = [(8.0, 50.0), (8.01, 50.0)]
    crescent = book([], [Line(["Mill Road"], ends), Line(["Oak Crescent"], [ends[0], (8.005, 50.002), ends[1]])])
    assert "more than one place" in crescent.match("Mill Road & Oak Crescent").complaint


def test_a_missing_number_goes_round_the_bend_between_its_neighbours():
    bend = Line(["Lindenweg"], [(7.999, 50.0), (8.002, 50.0), (8.002, 50.003)])
    even = [House("Lindenweg", "2", "", "", 8.0, 50.0001), House("Lindenweg", "10", "", "", 8.00185, 50.00128)]
    street = book([*even, House("Lindenweg", "5", "", "", 8.001, 49.9999)], [bend])
    match = street.match("Lindenweg 8")
    assert meters_apart(match.candidates[0].house, House("", "", "", "", 8.00185, 50.00066)) < 8
    assert (match.address, match.street, match.score) == ("Lindenweg 8", "Lindenweg", 85)
    assert "between 2 and 10" in match.caution
    assert [street.match(f"Lindenweg {number}").point for number in (7, 12)] == [None, None]


def test_a_missing_block_number_keeps_its_hyphen():
    assert BOOK.match("8920 212th St").address == "89-20 212th Street, 11427"


def test_no_number_is_put_between_two_streets_of_one_name_or_across_the_road():
    lines = [Line(["Lindenweg"], [(x - 0.001, 50.0), (x + 0.002, 50.0)]) for x in (8.0, 8.02)]
    for x, y in ((8.02, 50.0001), (8.001, 49.9999)):
        houses = [House("Lindenweg", "2", "", "", 8.0, 50.0001), House("Lindenweg", "6", "", "", x, y)]
        assert book(houses, lines).match("Lindenweg 4").point is None


def test_a_match_names_its_street_as_the_ways_do():
    assert BOOK.match("3 Saint Mary's Road").street == "St Marys Road"


def test_the_search_box_is_offered_streets_from_a_few_letters():
    assert [house.label for house in BOOK.suggest("linde")] == ["Lindenweg"]


def test_interpolation_ways_relations_and_place_nodes_are_read(tmp_path):
    def tags(**pairs):
        return "".join(f'<tag k="{key.replace("__", ":")}" v="{value}"/>' for key, value in pairs.items())

    nodes = [
        (8.0, 50.0, tags(addr__street="Lindenweg", addr__housenumber=1)),
        (8.001, 50.0, ""),
        (8.001, 50.001, tags(addr__street="Lindenweg", addr__housenumber=9)),
        (8.004, 50.0, tags(addr__housenumber=30)),
        (8.006, 50.0, ""),
        (8.006, 50.0002, ""),
        (8.0, 50.002, tags(place="village", name="Ostheim")),
    ]
    body = [f'<node id="{n}" lon="{x}" lat="{y}">{inner}</node>' for n, (x, y, inner) in enumerate(nodes, 1)]
    body += [
        f'<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/>{tags(addr__interpolation="odd")}</way>',
        '<way id="2"><nd ref="5"/><nd ref="6"/></way>',
        f'<way id="3"><nd ref="2"/><nd ref="5"/>{tags(highway="residential")}</way>',
        f'<relation id="1"><member type="node" ref="4" role="house"/>{tags(type="associatedStreet", name="Lindenweg")}',
        '</relation><relation id="2"><member type="way" ref="2" role="outer"/>',
        f"{tags(type='multipolygon', addr__street='Lindenweg', addr__housenumber=40)}</relation>",
    ]
    (tmp_path / "a.osm").write_text(f'<osm version="0.6">{"".join(body)}</osm>')
    found = AddressIndex.of(lmd_gis.Streets.from_file(tmp_path / "a.osm"), Progress())
    assert found.match("Lindenweg 5").point == (8.001, 50.0)
    assert found.match("Lindenweg 5").caution
    assert found.match("Lindenweg 30, Ostheim").point == (8.004, 50.0)
    assert found.match("Lindenweg 40").point == (8.006, 50.0001)
    assert found.match("Lindenweg 40, Westerbach").point is None


@pytest.mark.parametrize(
    ("cells", "text"),
    [
        (("", "Lindenweg", 4, 55100, "Ostheim"), "Lindenweg 4, 55100 Ostheim"),
        (("", "Mill Road", "3/12", "NP20 1AD", "Newport"), "3/12 Mill Road, Newport NP20 1AD"),
        (("212th Street", "", "89-32", "", ""), "89-32 212th Street"),
        (("", "212 St", "8932", "", ""), "8932 212 St"),
        (("Flat 3", "Mill Road", 12, "", ""), "Flat 3, 12 Mill Road"),
        (("12", "Mill Road", "", "", ""), "12, Mill Road"),
        (("", "Lindenweg 4", 4, "", ""), "Lindenweg 4"),
        (("Lindenweg 4, 55100 Ostheim", "", 7001, 55100, "Ostheim"), "Lindenweg 4, 55100 Ostheim"),
        (("Aachener Straße 4", "", "", "", "Aachen"), "Aachener Straße 4, Aachen"),
        (("4 Newport Road", "", "", "", "Newport"), "4 Newport Road, Newport"),
        (("Okapi\r\nLindenweg 4", "", "", "", ""), "Okapi, Lindenweg 4"),
        (("", "", 4, 55100, "Ostheim"), ""),
    ],
)
def test_columns_are_joined_with_nothing_lost_or_doubled(cells, text):
    frame = pd.DataFrame([cells], columns=["Address", "Street", "HouseNumber", "Postcode", "City"])
    assert address_texts(frame) == [text]


def test_orders_are_placed_from_one_column_or_several(demo):
    orders = demo.orders.head(40).drop(columns="geometry")
    split = orders["Address"].str.rsplit(" ", n=1, expand=True)
    for table in (orders, orders.drop(columns="Address").assign(Street=split[0], Number=split[1])):
        plan = solved(demo.replace(orders=table, order_specialties=None, order_pairs=None))
        placed = plan.orders["MatchScore"] >= 80
        assert placed.sum() >= 34
        assert plan.orders.to_crs(3067).distance(demo.orders.head(40).to_crs(3067))[placed].max() < 100
        assert plan.orders["Reason"][~placed].str.contains("doubtful").all()
    lost = solved(set_cells(demo, ORDERS, {(0, "geometry"): None, (0, "Address"): "Qwertzweg 1"})).orders.iloc[0]
    assert (lost["Status"], lost["ViolatedConstraint_1"]) == (1, 10)
    assert "not in the street file" in lost["Reason"]


def test_a_house_number_in_another_houses_postcode_tag_is_still_a_house_number():
    houses = row("Bulevardi", ["14"], 24.94, 60.16, "00120") + row("Annankatu", ["3"], 24.94, 60.161, "14")
    assert book(houses).match("Bulevardi 14").point == (24.94, 60.16)
