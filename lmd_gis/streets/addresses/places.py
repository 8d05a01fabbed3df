"""Where the street file's towns, districts and postcodes are, and how each stands to a house."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import TypeVar

import numpy as np
from scipy.spatial import KDTree

from lmd_gis.streets.addresses.houses import House
from lmd_gis.streets.addresses.postcodes import Postcode, postcodes_in
from lmd_gis.streets.addresses.read_addresses import Addresses, Mark
from lmd_gis.streets.addresses.regions import REGIONS
from lmd_gis.streets.addresses.spelling import short_key, spelled_key, street_name, words_of
from lmd_gis.streets.country import country_at

# How far from its node, in metres, a settlement's houses lie.
_REACH = {"city": 15_000.0, "town": 6000.0, "village": 3000.0, "hamlet": 1500.0}
# A district has no sharp edge, and people name the next one: the metres within which it is home, and is near.
_OWN_DISTRICT, _NEAR_DISTRICT = 1000.0, 4000.0
# Houses this close share a street and may be tagged with either of two towns or postcodes.
_NEXT_DOOR = 200.0
# A house with no town takes its neighbours', if a fair share of the nearest dozen within this reach have one.
_NEIGHBOURS, _NEIGHBOURHOOD, _FAIR_SHARE = 12, 2000.0, 0.25
# Towns or postcodes that are farther off than this say nothing about a house.
_KNOWN_WITHIN = 10_000.0
_EARTH_METERS = 6_371_000
# Frankfurt am Main is also Frankfurt, Ħaż-Żabbar is Zabbar, and Queens County is Queens.
_TRIMMINGS = re.compile(
    r" (?:am|an der|im|in|bei|ob der|vor der|upon|on|sur|sul) .*| ?\(.*| (?:city|county)$"
    r"|^(?:I[lnrstxzż]|Ħa[lż]|Tas|L)[- ]",
    re.IGNORECASE,
)
_POST_OFFICE_WORDS = re.compile(
    r"\b(?:post office|station|branch|annex|united states|postal service|usps)\b|[-,(]", re.I
)
_Key = TypeVar("_Key", bound=Hashable)


class Standing(IntEnum):
    """How a name or postcode stands to a house, from best to worst."""

    OWN = 0
    DISTRICT = 1
    REGION = 2
    NEAR = 3
    UNKNOWN = 4
    FAR = 5
    OTHER = 6
    ABROAD = 7


class _Points:
    def __init__(self, points: list[tuple[float, float]]) -> None:
        self.points = points

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(_in_space(*np.array(self.points).T).T)

    def nearest(self, house: House) -> tuple[float, int]:
        """The metres to the nearest point, and its index."""
        return self.tree.query(_in_space(house.x, house.y)) if self.points else (np.inf, 0)


def _in_space(x: np.ndarray | float, y: np.ndarray | float) -> np.ndarray:
    x, y = np.radians(x), np.radians(y)
    return _EARTH_METERS * np.array([np.cos(y) * np.cos(x), np.cos(y) * np.sin(x), np.sin(y)])


def _grouped(rows: Iterable[tuple[_Key, float, float]]) -> dict[_Key, _Points]:
    points = defaultdict(list)
    for key, x, y in rows:
        points[key].append((x, y))
    return {key: _Points(found) for key, found in points.items()}


@lru_cache(maxsize=2**14)
def place_keys(name: str) -> frozenset[str]:
    spellings = (name, *name.split("/"), _TRIMMINGS.sub("", name))
    return frozenset(short_key(words_of(spelling)) for spelling in spellings) - {""}


def _postal_towns(office: Mark) -> Iterator[str]:
    """In the US an address names its post office, which can be miles off: Jamaica, of "Hollis Station Jamaica"."""
    if country_at(office.x, office.y) == "US":
        names = _POST_OFFICE_WORDS.split(office.names[0])
        yield from (name for name in names if len(name) > 3 and not street_name(words_of(name)).kind)


class Places:
    def __init__(self, addresses: Addresses) -> None:
        self._houses = houses = addresses.houses
        marks = [mark for mark in addresses.marks if mark.kind != "postcode"]
        named = [((key, "tagged"), house.x, house.y) for house in houses for key in place_keys(house.city)]
        self._synonyms: dict[str, set[str]] = defaultdict(set)
        for mark in marks:
            names = _postal_towns(mark) if mark.kind == "post office" else mark.names
            keys = {key for name in names for key in place_keys(name)}
            named += [((key, mark.kind), mark.x, mark.y) for key in keys]
            for key in keys if mark.kind in _REACH else ():
                self._synonyms[key] |= keys
        spelt = {house.city for house in houses} | {name for mark in marks for name in mark.names}
        # The key of each name as it is spelt in full.
        self.spellings = {spelled_key(words): short_key(words) for words in sorted(map(words_of, spelt)) if words}
        self._named: dict[str, dict[str, _Points]] = defaultdict(dict)
        for (key, kind), points in _grouped(named).items():
            self._named[key][kind] = points
            self.spellings.setdefault(key, key)
        self._settlements = _grouped((mark.kind, mark.x, mark.y) for mark in marks if mark.kind in _REACH)
        self._towns = _Points([(x, y) for (_, kind), x, y in named if kind in (*_REACH, "tagged", "district")])
        self._states = _grouped(
            (state, x, y) for (key, kind), x, y in named if kind == "area" for state in REGIONS.get(key, {}).items()
        )
        self._postcodes_of_town: dict[str, set[str]] = defaultdict(set)
        for city, postcode in {(house.city, house.postcode) for house in houses if house.postcode}:
            for key in place_keys(city):
                self._postcodes_of_town[key].add(postcode)
        self._all = _Points([(house.x, house.y) for house in houses])
        coded = [(code, house.x, house.y) for house in houses for code in postcodes_in(house.postcode)]
        for mark in (mark for mark in addresses.marks if mark.kind == "postcode"):
            coded += [(code, mark.x, mark.y) for name in mark.names for code in postcodes_in(name)]
        self._codes, self._coded = [code for code, _, _ in coded], _Points([(x, y) for _, x, y in coded])
        self._postcodes = _grouped([*coded, *((Postcode(code.area, ""), x, y) for code, x, y in coded if code.detail)])

    def has_name(self, key: str) -> bool:
        return key in self._named or key in REGIONS

    def has_postcode(self, code: Postcode) -> bool:
        return code in self._postcodes

    def knows_towns_at(self, house: House) -> bool:
        return bool(house.city) or self._towns.nearest(house)[0] < _KNOWN_WITHIN

    def centre(self, key: str, house: House) -> House | None:
        """The nearest node of a district or settlement of this name."""
        kinds = [points for kind, points in self._named.get(key, {}).items() if kind in (*_REACH, "district")]
        nearest = [(*points.nearest(house), points.points) for points in kinds]
        return House("", "", "", "", *min((meters, at[index]) for meters, index, at in nearest)[1]) if kinds else None

    def town_of(self, house: House) -> str:
        if house.city or not self._houses:
            return house.city
        meters, rows = self._all.tree.query(_in_space(house.x, house.y), _NEIGHBOURS)
        towns = [self._houses[row].city for row in rows[meters < _NEIGHBOURHOOD]]
        tagged = [town for town in towns if town]
        return tagged[0] if tagged and len(tagged) >= _FAIR_SHARE * len(towns) else ""

    def standing(self, key: str, house: House) -> Standing:
        town = self.town_of(house)
        if key in place_keys(town) or place_keys(town) & self._synonyms.get(key, set()):
            return Standing.OWN
        kinds = self._named.get(key, {})
        found = [self._standing(key, kind, house, town) for kind in kinds]
        if key in REGIONS:
            as_region = self._as_region(REGIONS[key], house)
            # A cut file has the borders of the states next door too.
            found = [as_region, *(one for one, kind in zip(found, kinds, strict=True) if kind != "region")]
        return min(found, default=Standing.UNKNOWN)

    def _standing(self, key: str, kind: str, house: House, town: str) -> Standing:
        kinds = self._named[key]
        meters = kinds[kind].nearest(house)[0]
        if kind == "region":
            return Standing.REGION
        if kind == "post office":
            return Standing.REGION if meters < _KNOWN_WITHIN else Standing.OTHER
        if kind == "area":
            return Standing.REGION if meters < _NEIGHBOURHOOD and not (town and "tagged" in kinds) else Standing.OTHER
        if kind == "district":
            if meters < _OWN_DISTRICT:
                return Standing.DISTRICT
            return Standing.NEAR if meters < _NEAR_DISTRICT else Standing.FAR
        if kind in ("tagged", "border"):
            # One house with a wrong tag must not bring its town here, so its postcode has to be the local one.
            postcodes = self._postcodes_of_town.get(key) if kind == "tagged" and house.postcode else None
            is_local = not postcodes or house.postcode in postcodes
            reach = _NEXT_DOOR if town or kinds.keys() & _REACH.keys() else _NEAR_DISTRICT
            return Standing.NEAR if is_local and meters < reach else Standing.OTHER
        share = meters / _REACH[kind]
        if town:
            # A village inside the house's postal town. One whose own houses name it is a town apart.
            if "tagged" in kinds:
                return Standing.OTHER
            return Standing.DISTRICT if share < 1 / 3 else Standing.FAR
        rivals = (points.nearest(house)[0] / _REACH[other] for other, points in self._settlements.items())
        best = min(rivals)
        if share < 1 and share <= best:
            return Standing.OWN
        # A city is the postal town of the villages round it.
        return Standing.NEAR if share < 1 and (share < 1.5 * best or kind == "city") else Standing.FAR

    def _as_region(self, states: dict[str, str], house: House) -> Standing:
        country = house.country
        if country not in states:
            return Standing.ABROAD if country else Standing.REGION
        near = [
            state
            for (nation, state), points in self._states.items()
            if nation == country and state and states[country] and points.nearest(house)[0] < _KNOWN_WITHIN
        ]
        return Standing.ABROAD if near and states[country] not in near else Standing.REGION

    def postcode_standing(self, typed: Postcode, house: House) -> Standing:
        own = postcodes_in(house.postcode)
        if any(typed.fits(code) for code in own):
            return Standing.OWN
        meters, row = (0.0, 0) if own else self._coded.nearest(house)
        if meters > _KNOWN_WITHIN:
            return Standing.UNKNOWN
        local = own[0] if own else self._codes[row]
        if typed.area[:1].isalpha() and not typed.detail and not local.area[:1].isalpha():
            return Standing.UNKNOWN  # B2 is a door
        if own:
            return Standing.OTHER
        if typed.fits(local):
            return Standing.NEAR
        if typed in self._postcodes:
            is_near = self._postcodes[typed].nearest(house)[0] < 2 * meters + _NEXT_DOOR
            return Standing.NEAR if is_near else Standing.OTHER
        if typed.detail:
            # Such a postcode is for a few houses, so the file may well lack it.
            is_in_area = self.postcode_standing(Postcode(typed.area, ""), house) != Standing.OTHER
            return Standing.UNKNOWN if is_in_area else Standing.OTHER
        is_alike = len(typed.area) == len(local.area) and typed.area[:-2] == local.area[:-2]
        return Standing.UNKNOWN if is_alike and meters > _OWN_DISTRICT else Standing.OTHER
