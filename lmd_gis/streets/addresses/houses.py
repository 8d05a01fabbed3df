"""A place that an address can mean, how sure that is, and how it is written."""

import math
from functools import lru_cache
from typing import NamedTuple

from lmd_gis.streets.country import country_at

# A score is 100 less penalties. A sure match can bear one guess and a slight doubt, but not two guesses.
SURE = 80
# A slight doubt puts a rival clearly behind. A guess is used, with a warning. A contradiction alone makes it unsure.
SLIGHT_DOUBT, GUESS, CONTRADICTION = 4, 11, 25
# A building and its entrances often carry one address each, and are one place.
SAME_PLACE_METERS = 100.0

_TOWN_BEFORE_POSTCODE = frozenset({"US", "CA", "GB", "IE", "AU", "NZ", "ZA", "IN", "MT", "SG", "GG", "JE", "IM", "PR"})
_NUMBER_FIRST = _TOWN_BEFORE_POSTCODE | {"FR", "LU", "MC", "MA", "DZ", "TN", "PH", "MY", "TH", "VN", "HK", "PK", "LK"}
_NUMBER_FIRST |= {"NG", "KE", "GH", "JM", "SA"}
# Asked for each 100 m square, which is finer than the borders are drawn.
_country_at = lru_cache(maxsize=2**14)(country_at)


class House(NamedTuple):
    """With no number it is a street, or the corner of two."""

    street: str
    number: str
    postcode: str
    city: str
    x: float
    y: float

    @property
    def country(self) -> str:
        return _country_at(round(self.x, 3), round(self.y, 3))

    @property
    def label(self) -> str:
        """The address in its country's order."""
        country = self.country
        door = (self.number, self.street) if country in _NUMBER_FIRST else (self.street, self.number)
        town = (self.city, self.postcode) if country in _TOWN_BEFORE_POSTCODE else (self.postcode, self.city)
        return ", ".join(filter(None, (" ".join(door).strip(), " ".join(town).strip())))


class Doubt(NamedTuple):
    """A penalty, and for a guess or a contradiction the clause that explains it."""

    penalty: float = 0
    reason: str = ""


NO_DOUBT = Doubt()


def meters_apart(one: House, other: House) -> float:
    return 111_200 * math.hypot((one.x - other.x) * math.cos(math.radians(one.y)), one.y - other.y)
