"""The speeds that vans and trucks really drive in the daytime, junctions included.

The figures are medians, over each region's countries, of those that OpenStreetMapSpeeds measured from GPS traces
(github.com/OpenStreetMapSpeeds, 2022, MIT licence).
"""

from collections import Counter
from functools import cache

import numpy as np

from lmd_gis.model.settings import DEFAULT_SPEEDS
from lmd_gis.streets.country import continent_of, country_at
from lmd_gis.streets.network.built_up import places_at
from lmd_gis.streets.osm.read_roads import Roads

STREET_CLASSES = tuple(DEFAULT_SPEEDS)

_COLUMNS = ("motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential", "service", "ramp")
# km/h in urban, suburban and rural places.
_TABLES = {
    "Europe": (
        (72, 44, 23, 22, 21, 17, 15, 8, 48),
        (91, 56, 32, 30, 27, 21, 16, 7, 51),
        (106, 79, 53, 44, 34, 24, 15, 6, 46),
    ),
    "US and Canada": (
        (87, 51, 38, 35, 32, 22, 18, 10, 66),
        (96, 56, 44, 44, 37, 25, 20, 11, 73),
        (106, 92, 73, 60, 48, 42, 23, 10, 62),
    ),
    "Australia and New Zealand": (
        (68, 42, 26, 24, 20, 15, 16, 9, 56),
        (86, 44, 38, 36, 33, 23, 22, 9, 67),
        (98, 76, 65, 52, 45, 38, 24, 9, 46),
    ),
    "Latin America": (
        (54, 35, 25, 23, 21, 18, 16, 9, 31),
        (67, 45, 28, 27, 23, 21, 16, 9, 36),
        (79, 58, 43, 33, 27, 21, 16, 8, 34),
    ),
    "Asia": (
        (64, 36, 23, 23, 21, 18, 15, 10, 41),
        (80, 43, 32, 29, 25, 21, 15, 9, 48),
        (94, 60, 46, 36, 28, 22, 15, 8, 58),
    ),
    "Africa": (
        (54, 36, 29, 24, 23, 22, 14, 9, 41),
        (61, 43, 34, 28, 26, 22, 14, 9, 40),
        (80, 56, 41, 31, 27, 22, 13, 9, 42),
    ),
}
# The classes that were not measured take the speed of the one most like them, or else keep their walking pace.
_ALIKE = dict.fromkeys(("road", "busway"), "unclassified")
_ALIKE |= dict.fromkeys(("pedestrian", "cycleway", "path", "footway", "bridleway"), "service")

_REGION_OF_CONTINENT = {"Europe": "Europe", "Asia": "Asia", "Africa": "Africa", "Indian": "Africa"}
_REGION_OF_CONTINENT |= {"America": "Latin America"}
# Those whose time zones are named after an ocean, or after another continent.
_COUNTRIES = {
    "Europe": "CY ES FO IS PT RU SJ",
    "US and Canada": "CA US",
    "Australia and New Zealand": "AU NZ",
    "Latin America": "CL EC",
    "Asia": "MV",
    "Africa": "CV",
}
# The country is looked up once in each square of about 2 km.
_COUNTRY_DEGREES = 0.02


def region_of(country: str) -> str:
    """Empty where nothing was measured, as on the islands of the Pacific."""
    named = (region for region, countries in _COUNTRIES.items() if country in countries.split())
    return next(named, _REGION_OF_CONTINENT.get(continent_of(country), ""))


@cache
def speed_table(region: str) -> np.ndarray:
    """[place, street class], in km/h. With no region it is the median of all."""
    rows = np.array(_TABLES[region], float) if region else np.median(list(_TABLES.values()), axis=0)
    measured = dict(zip(_COLUMNS, rows.T, strict=True))

    def column(kind: str) -> np.ndarray:
        if kind.endswith("_link"):
            return np.minimum(measured["ramp"], measured[kind.removesuffix("_link")])
        return measured.get(_ALIKE.get(kind, kind), np.full(len(rows), DEFAULT_SPEEDS[kind]))

    return np.column_stack([column(kind) for kind in STREET_CLASSES])


def measured_speeds(roads: Roads, points: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Metres a second at each longitude and latitude, on a street of that index in `STREET_CLASSES`."""
    squares = np.floor(points / _COUNTRY_DEGREES)
    _, firsts, square_of = np.unique(squares[:, 0] * 100_000 + squares[:, 1], return_index=True, return_inverse=True)
    countries = [country_at(*point) for point in points[firsts].tolist()]
    # A bridge far from the shore lies in the country of the other streets.
    usual = next((country for country, _ in Counter(countries).most_common() if country), "")
    regions, region_of_square = np.unique([region_of(country or usual) for country in countries], return_inverse=True)
    tables = np.array([speed_table(region) for region in regions.tolist()])
    return tables[region_of_square[square_of], places_at(roads, points), classes] / 3.6
