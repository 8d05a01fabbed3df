"""Which country a place is in, and on which side its traffic keeps."""

from contextlib import suppress
from functools import cache
from importlib import resources
from pathlib import Path

import numpy as np

from lmd_gis.model.values.time_zones import zone_names

# ISO 3166 codes of the places where traffic keeps left.
_KEEPS_LEFT = (
    "AG AI AU BB BD BM BN BS BT BW CC CK CX CY DM FJ FK GB GD GG GS GY HK ID IE IM IN JE JM JP KE KI KN KY LC LK LS MO"
    " MS MT MU MV MW MY MZ NA NF NP NR NU NZ PG PK PN SB SC SG SH SR SZ TC TH TK TL TO TT TV TZ UG VC VG VI WS ZA ZM ZW"
)
# And of those whose road signs are in miles.
SIGNS_MILES = ("AS", "GB", "GG", "GU", "IM", "JE", "LR", "MP", "PR", "US", "VI")
# The borders of time zones follow those of countries, but Bangkok's zone also holds the north of Vietnam. Laos lies
# between the two, and so does each of these corners: what is north-east of either is Vietnam.
_SHARED_ZONE, _CORNERS_OF_VIETNAM = "Asia/Bangkok", ((102.0, 18.55), (105.0, 16.3))
# About 2 km. A point in a harbour or on a causeway takes the country beside it.
_OFFSHORE_DEGREES = 0.02


@cache
def _countries_by_zone() -> dict[str, str]:
    lines = (resources.files("tzdata") / "zoneinfo" / "zone.tab").read_text("utf-8").splitlines()
    return {row[2]: row[0] for row in (line.split("\t") for line in lines if not line.startswith("#"))}


def country_at(longitude: float, latitude: float) -> str:
    """Its two-letter ISO 3166 code, or "" at sea."""
    east, north = _OFFSHORE_DEGREES * np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])
    for zone in zone_names(longitude + east, latitude + north):
        if zone == _SHARED_ZONE and any(longitude > x and latitude > y for x, y in _CORNERS_OF_VIETNAM):
            return "VN"
        if zone in _countries_by_zone():
            return _countries_by_zone()[zone]
    return ""


def country_of_file(path: Path) -> str:
    """By the first node of an OpenStreetMap file. Empty if it has none: reading it in earnest will say why."""
    import osmium

    with suppress(RuntimeError, OSError, ValueError, osmium.InvalidLocationError):
        for node in osmium.FileProcessor(path, osmium.osm.NODE):
            assert isinstance(node, osmium.osm.Node)
            return country_at(node.lon, node.lat)
    return ""


@cache
def continent_of(country: str) -> str:
    """As the name of its first time zone has it, such as "America" or "Pacific"."""
    return next((zone.partition("/")[0] for zone, code in _countries_by_zone().items() if code == country), "")


def keeps_left(country: str) -> bool:
    return country in _KEEPS_LEFT.split()
