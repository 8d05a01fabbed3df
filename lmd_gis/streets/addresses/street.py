"""The houses and ways that share one street name, and the door that a number means among them."""

import math
import re
from collections import defaultdict
from functools import cached_property

import numpy as np
import shapely

from lmd_gis.streets.addresses.house_numbers import (
    are_block_numbers,
    block_number,
    members,
    number_key,
    plain_number,
    range_members,
    without_hyphen,
)
from lmd_gis.streets.addresses.houses import (
    CONTRADICTION,
    GUESS,
    NO_DOUBT,
    SAME_PLACE_METERS,
    SLIGHT_DOUBT,
    Doubt,
    House,
    meters_apart,
)
from lmd_gis.streets.addresses.read_addresses import Line
from lmd_gis.streets.addresses.spelling import Words

Doors = list[tuple[House, Doubt]]

# Two known houses place one between them if they are close in number or on the ground. Else it could be anywhere.
_WIDEST_GAP, _NEAR_METERS, _FARTHEST_METERS = 30, 300.0, 2500.0
# Where each block starts a new hundred, the numbers of near houses are still no farther apart than this.
_TWO_BLOCKS = 200
# A street goes on across a square or a roundabout. Ways of one name that are farther apart are two streets.
_BREAK_METERS = 250.0
# A house that is this far from a way does not stand on it, and one this near its middle has no side.
_FRONTAGE_METERS, _ROADWAY_METERS = 100.0, 2.0
# Numbers that a shop spans, when only one of them is mapped. "3-12" is more likely a flat and a house.
_MOST_IN_A_SHOP = 6
_METERS_PER_DEGREE = 111_200


class Street:
    def __init__(self) -> None:
        self.houses: list[House] = []
        self.interpolated: list[House] = []
        self.lines: list[Line] = []
        # Set where the whole file has block numbers, since a street with one house cannot show it.
        self.is_among_blocks = False

    @cached_property
    def has_block_numbers(self) -> bool:
        return self.is_among_blocks or are_block_numbers(number_key(house.number) for house in self.houses)

    @cached_property
    def _doors(self) -> dict[str, Doors]:
        doors: dict[str, Doors] = defaultdict(list)
        for house in self.houses:
            key = number_key(house.number)
            if self.has_block_numbers:
                items = key.split("+")
                for item in {*map(without_hyphen, items), *(item.replace("-", "") for item in items)}:
                    doors[item].append((house, NO_DOUBT))
                continue
            doors[key].append((house, NO_DOUBT))
            for member in members(key):
                doors[member].append((house, Doubt(SLIGHT_DOUBT)))
        mapped = set(doors)
        for house in self.interpolated:
            if house.number not in mapped:
                doors[house.number].append((house, Doubt(GUESS, "the street file has only the ends of its row")))
        return dict(doors)

    @cached_property
    def _by_figure(self) -> dict[int, list[House]]:
        found = defaultdict(list)
        for key, doors in sorted(self._doors.items()):
            for house, _ in doors:
                if figure := self._figure(number_key(house.number) if self.has_block_numbers else key):
                    found[figure[0]].append(house)
        return dict(found)

    def _figure(self, number: str) -> tuple[int, str] | None:
        return block_number(number) if self.has_block_numbers else plain_number(number)

    @cached_property
    def itself(self) -> House:
        """A point that stands for the whole street."""
        if not self.lines:
            return (self.houses or self.interpolated)[0]._replace(number="", postcode="", city="")
        line = max(self.lines, key=lambda line: len(line.points))
        return House(line.names[0], "", "", "", *line.points[len(line.points) // 2])

    def name_on_ways(self, house: House) -> str:
        """The name that the ways have, which a house's own tag may spell in another way."""
        names = [line.names[0] for line in self.lines]
        return house.street if house.street in names or not names else names[0]

    def unit(self, flat: str) -> Doors:
        """The places that are mapped as "Unit 3", with no house number."""
        return self._doors.get(f"#{number_key(flat)}", [])

    def has_number(self, numbers: Words) -> bool:
        return any(without_hyphen(number) in self._doors or number in self._doors for number in numbers)

    def doors(self, numbers: Words, number_is_last: bool) -> Doors:
        """Where a number is, or else what comes nearest. The longer ways to read it come first."""
        for typed in numbers:
            key = without_hyphen(typed) if self.has_block_numbers else typed
            if found := self._doors.get(key.lstrip("0") or key):
                return found
            if self.has_block_numbers and key != typed:
                return self._missing(typed)
        number = numbers[-1]
        if "/" in number:
            beside_the_name = number.split("/")[0 if number_is_last else -1]
            return self.doors((beside_the_name,), number_is_last)
        if self.has_block_numbers or plain_number(number):
            return self._missing(number)
        if spanned := number.split("+") if "+" in number else range_members(number):
            return self._spanned(spanned, number)
        return self._doors.get(without_hyphen(number)) or self._nearest(number)

    def _spanned(self, spanned: list[str], number: str) -> Doors:
        """A typed range is the first of its houses, if they stand together."""
        found = [door for key in spanned for door in self._doors.get(key, ())]
        has_both_ends = spanned[0] in self._doors and spanned[-1] in self._doors
        if not found:
            return self._missing(spanned[0]) if len(spanned) <= _MOST_IN_A_SHOP else self._nearest(number)
        if len(spanned) > _MOST_IN_A_SHOP and not has_both_ends:
            return [(found[0][0], Doubt(CONTRADICTION, f"{number} may not be a range"))]
        return [(house, Doubt(max(SLIGHT_DOUBT, doubt.penalty), doubt.reason)) for house, doubt in found]

    def _missing(self, number: str) -> Doors:
        plain = self._figure(number)
        if not plain:
            return self._nearest(number)
        if plain[0] in self._by_figure:
            # 12b is at 12 or beside 12a.
            reason = "the street file has that number only with another letter, or none"
            has_letter = {house: number_key(house.number)[-1].isalpha() for house in self._by_figure[plain[0]]}
            return [(house, Doubt(GUESS + SLIGHT_DOUBT * letter, reason)) for house, letter in has_letter.items()]
        return self._between(*plain) or self._nearest(number)

    def _nearest(self, number: str) -> Doors:
        """Only a hint for the dispatcher."""
        house, figure = self.itself, self._figure(number) or plain_number(re.split(r"\D", number)[0])
        if self._by_figure and figure:
            house = self._by_figure[min(self._by_figure, key=lambda known: abs(known - figure[0]))][0]
        return [(house, Doubt(CONTRADICTION + SLIGHT_DOUBT, "the street file lacks that number"))]

    def _between(self, figure: int, letter: str) -> Doors:
        """A place between the next lower and higher numbers on its side, in each street of this name."""
        sides: dict[tuple[int, str], list[tuple[int, House]]] = defaultdict(list)
        same_side = [(n, house) for n, houses in self._by_figure.items() if n % 2 == figure % 2 for house in houses]
        has_towns = all(house.city for _, house in same_side)
        for known, house in same_side:
            sides[self.stretch_of(house) if self.lines else 0, house.city if has_towns else ""].append((known, house))
        doors = []
        for side in sides.values():
            low = max((known for known, _ in side if known < figure), default=None)
            high = min((known for known, _ in side if known > figure), default=None)
            if low is None or high is None:
                continue
            pairs = [(one, other) for n, one in side if n == low for m, other in side if m == high]
            one, other = min(pairs, key=lambda pair: meters_apart(*pair))
            meters = meters_apart(one, other)
            is_in_step = high - low <= _TWO_BLOCKS * (10 if self.has_block_numbers else 1)
            is_close = meters <= (_FARTHEST_METERS if high - low <= _WIDEST_GAP else _NEAR_METERS * is_in_step)
            if is_close and (point := self._along(one, other, (figure - low) / (high - low))):
                written = f"{figure // 1000}-{figure % 1000:02}" if self.has_block_numbers else figure
                postcode = one.postcode if one.postcode == other.postcode else ""
                house = House(one.street, f"{written}{letter}", postcode, one.city or other.city, *point)
                reason = (
                    f"the street file lacks that number, so it is put between {one.number} and {other.number}, "
                    f"which are {meters:,.0f} m apart"
                )
                doors.append((house, Doubt(GUESS + SLIGHT_DOUBT, reason)))
        return doors

    @cached_property
    def _scale(self) -> np.ndarray:
        """From degrees to metres."""
        return _METERS_PER_DEGREE * np.array([math.cos(math.radians(self.itself.y)), 1])

    @cached_property
    def _shapes(self) -> np.ndarray:
        lines = [shapely.LineString(line.points * self._scale) for line in self.lines if len(line.points) > 1]
        return shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines)))

    def _along(self, one: House, other: House, share: float) -> tuple[float, float] | None:
        """Part of the way between two houses, round the street's bends. None if they face each other."""
        ends = np.array([one[4:], other[4:]]) * self._scale
        place, points = ends[0] + share * (ends[1] - ends[0]), shapely.points(ends)
        reach = shapely.distance(self._shapes[:, None], points).max(axis=1, initial=0)
        if len(reach) and reach.min() < _FRONTAGE_METERS:
            line = self._shapes[reach.argmin()]
            start, end = shapely.line_locate_point(line, points)
            stations = np.array([start, end, start + share * (end - start)])
            feet, behind, ahead = (
                shapely.get_coordinates(shapely.line_interpolate_point(line, np.maximum(stations + step, 0)))
                for step in (0, -1, 1)
            )
            normals = (ahead - behind)[:, ::-1] * (-1, 1)
            normals /= np.maximum(np.hypot(*normals.T), 1e-9)[:, None]
            offsets = ((ends - feet[:2]) * normals[:2]).sum(axis=1)
            if offsets.min() < -_ROADWAY_METERS and offsets.max() > _ROADWAY_METERS:
                return None
            # Past a way's end, or across the seam of a ring, the straight line is the better guess.
            is_beside = min(start, end) > 0 and max(start, end) < line.length
            if is_beside and not (line.is_closed and abs(end - start) > line.length / 2):
                place = feet[2] + normals[2] * (offsets[0] + share * (offsets[1] - offsets[0]))
        x, y = (place / self._scale).round(7).tolist()
        return x, y

    @cached_property
    def _stretches(self) -> np.ndarray:
        """An area round each street of this name."""
        houses = shapely.points(np.array([house[4:] for house in self.houses]).reshape(-1, 2) * self._scale)
        if len(self._shapes):
            houses = houses[~shapely.dwithin(shapely.multilinestrings(self._shapes), houses, _FRONTAGE_METERS)]
        areas = shapely.buffer(np.concatenate([self._shapes, houses]), _BREAK_METERS / 2, quad_segs=2)
        return shapely.get_parts(shapely.union_all(areas))

    def stretch_of(self, place: House) -> int:
        """Which of the streets of this name is nearest."""
        if len(self._stretches) < 2:
            return 0
        return int(shapely.distance(self._stretches, shapely.Point(place[4:] * self._scale)).argmin())

    def corners(self, other: "Street") -> list[House]:
        """Where the two share a node. The corners of a dual carriageway count as one."""
        names = {(x, y): line.names[0] for line in self.lines for x, y in line.points}
        found: list[House] = []
        for line in other.lines:
            for x, y in line.points:
                if (x, y) in names:
                    corner = House(f"{names[x, y]} & {line.names[0]}", "", "", "", x, y)
                    if all(meters_apart(corner, known) > SAME_PLACE_METERS for known in found):
                        found.append(corner)
        return found
