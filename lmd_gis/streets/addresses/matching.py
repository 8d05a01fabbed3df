"""Finding an address among those of the street file, offline."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lmd_gis.model.problems import listed
from lmd_gis.progress import Progress
from lmd_gis.streets.addresses.house_numbers import are_block_numbers
from lmd_gis.streets.addresses.houses import (
    CONTRADICTION,
    GUESS,
    NO_DOUBT,
    SAME_PLACE_METERS,
    SLIGHT_DOUBT,
    SURE,
    Doubt,
    House,
    meters_apart,
)
from lmd_gis.streets.addresses.locality import LocalityCheck
from lmd_gis.streets.addresses.parsing import Reading, changes_a_name, readings
from lmd_gis.streets.addresses.places import Places
from lmd_gis.streets.addresses.postcodes import Postcode
from lmd_gis.streets.addresses.read_addresses import Addresses, read_addresses
from lmd_gis.streets.addresses.spelling import Words, street_name
from lmd_gis.streets.addresses.street import Street
from lmd_gis.streets.addresses.street_names import StreetNames, key_of
from lmd_gis.streets.cache import cached_bytes, code_version
from lmd_gis.streets.osm.errors import reading
from lmd_gis.streets.source import Streets

# A candidate is worth naming with two contradictions, such as town and postcode, but not beside a far better one.
_WORTH_NAMING, _FAR_BEHIND = 45, 20
# As many as a search box shows, and as a sentence can hold.
_MOST_SUGGESTED, _MOST_NAMED = 7, 3
# A postcode this short in the street file is a house number in the wrong tag.
_LONGEST_STRAY_CODE = 3


class Candidate(NamedTuple):
    score: float
    house: House
    # The name on the ways of its street. Empty for a corner.
    street: str = ""
    # What was guessed, or what contradicts it.
    reasons: tuple[str, ...] = ()


class Match(NamedTuple):
    """`point` is None unless the match is sure. The candidates come best first."""

    text: str
    point: tuple[float, float] | None
    candidates: tuple[Candidate, ...]

    @property
    def address(self) -> str:
        return self.candidates[0].house.label

    @property
    def score(self) -> int:
        return round(self.candidates[0].score)

    @property
    def street(self) -> str:
        """The matched street's name as mapped. It is empty for a doubt or a corner."""
        return self.candidates[0].street if self.point else ""

    @property
    def caution(self) -> str:
        """A warning for a match that is used but was guessed at."""
        if not self.point or not self.candidates[0].reasons:
            return ""
        reasons = "; ".join(self.candidates[0].reasons)
        return f'The address "{self.text}" is taken for {self.address}: {reasons}. Check it on the map.'

    @property
    def complaint(self) -> str:
        if not self.candidates:
            return f'The address "{self.text}" is not in the street file. Correct it, or place it on the map.'
        best = self.candidates[0]
        why = "; ".join(best.reasons) if best.score < SURE else "it fits more than one place"
        options = [f"{one.house.label} ({one.house.x:.5f}, {one.house.y:.5f})" for one in self.candidates]
        return (
            f'The address "{self.text}" is doubtful{why and ": "}{why}. It could be {listed(options, "or")}. '
            "Settle it on the map."
        )


class AddressIndex:
    def __init__(self, addresses: Addresses) -> None:
        houses, lines, _, interpolated = addresses
        names = {house.street for house in (*houses, *interpolated)} | {line.names[0] for line in lines}
        keys = {name: key_of(name) for name in names}
        self._streets: dict[str, Street] = defaultdict(Street)
        for house in houses:
            self._streets[keys[house.street]].houses.append(house)
        for house in interpolated:
            self._streets[keys[house.street]].interpolated.append(house)
        for line in lines:
            self._streets[keys[line.names[0]]].lines.append(line)
        if are_block_numbers(house.number for house in houses):
            for street in self._streets.values():
                street.is_among_blocks = any("-" in house.number for house in street.houses)
        self._names = StreetNames(names, {(name, line.names[0]) for line in lines for name in line.names[1:]})
        self._places = Places(addresses)
        self._locality = LocalityCheck(self._places, self._names)
        self._matches: dict[str, Match] = {}

    @classmethod
    def of(cls, streets: Streets, progress: Progress) -> "AddressIndex":
        with reading(streets.name):
            key = f"{streets.fingerprint}-{code_version()}"
            stored = cached_bytes("addresses", key, lambda: json.dumps(read_addresses(streets, progress)).encode())
        return cls(Addresses.from_lists(json.loads(stored)))

    def match(self, text: str) -> Match:
        if text not in self._matches:
            found = self.search(text)
            leads = len(found) == 1 or (len(found) > 1 and found[0].score - found[1].score >= SLIGHT_DOUBT)
            point = (found[0].house.x, found[0].house.y) if leads and found[0].score >= SURE else None
            self._matches[text] = Match(text, point, tuple(found[:_MOST_NAMED]))
        return self._matches[text]

    def search(self, text: str) -> list[Candidate]:
        """The different places that the text could mean, best first."""
        ways_to_read = readings(text)
        found = [candidate for one in ways_to_read for candidate in self._candidates(one, exact=True)]
        if not any(candidate.score > 100 - GUESS for candidate in found):
            # Beside an address, a word alone is its town, and not a street cut short.
            whole = [one for one in ways_to_read if one.numbers or one.crossing] or ways_to_read
            found += [candidate for one in whole for candidate in self._candidates(one, exact=False)]
        found.sort(key=lambda candidate: -candidate.score)
        distinct: list[Candidate] = []
        for candidate in found:
            if candidate.score < max(_WORTH_NAMING, found[0].score - _FAR_BEHIND) or len(distinct) > _MOST_SUGGESTED:
                break
            if not any(_is_same(candidate, known) for known in distinct):
                distinct.append(candidate)
        return distinct

    def suggest(self, text: str) -> list[House]:
        """For a search box: what the text could mean, then streets whose name holds it."""
        houses = [candidate.house for candidate in self.search(text)]
        houses += [self._streets[key].itself for key in self._names.holding(text)[:_MOST_SUGGESTED]]
        return list({house.label: house for house in reversed(houses)}.values())[::-1][:_MOST_SUGGESTED]

    def _streets_called(self, words: Words, exact: bool) -> list[tuple[Street, Doubt]]:
        keys = [(key, NO_DOUBT) for key in self._names.named(words)] if exact else self._names.similar(words)
        return [(self._streets[key], doubt) for key, doubt in keys]

    def _candidates(self, one: Reading, exact: bool) -> Iterator[Candidate]:
        if one.crossing:
            yield from self._corners(one, exact)
            return
        for street, name_doubt in self._streets_called(one.street, exact):
            if name_doubt.penalty >= CONTRADICTION and one.numbers and not street.has_number(one.numbers):
                continue  # too unlikely to name
            if one.numbers and not self._is_postcode(one):
                doors = street.doors(one.numbers, one.number_is_last)
            else:
                no_number = Doubt(CONTRADICTION + 2 * SLIGHT_DOUBT, "it has no house number")
                doors = (street.unit(one.flat) if one.flat else []) or [(street.itself, no_number)]
            for house, number_doubt in doors:
                yield self._scored(one, house, street, street.name_on_ways(house), (name_doubt, number_doubt))

    def _is_postcode(self, one: Reading) -> bool:
        """In "Jamaica Avenue 11428" the figure is not house 114-28."""
        figure = one.numbers[-1]
        return (
            one.number_is_last and len(figure) > _LONGEST_STRAY_CODE and self._places.has_postcode(Postcode(figure, ""))
        )

    def _corners(self, one: Reading, exact: bool) -> Iterator[Candidate]:
        firsts, seconds = (
            self._streets_called(words, True) or ([] if exact else self._streets_called(words, False))
            for words in (one.street, one.crossing)
        )
        for street, doubt in firsts:
            for other, other_doubt in seconds:
                for corner in street.corners(other) if street is not other else ():
                    yield self._scored(one, corner, street, "", (max(doubt, other_doubt),))

    def _scored(self, one: Reading, house: House, street: Street, name: str, doubts: Iterable[Doubt]) -> Candidate:
        doubts = [*doubts, *self._locality.doubts(one, house, street)]
        if one.word_before:
            # A firm's name runs into the street's, or the street's name is longer than the one that was found.
            is_bare = len(one.street) == 1 == len(one.before[-1]) and not street_name(one.street).kind
            is_longer = is_bare or changes_a_name(one.word_before)
            penalty = CONTRADICTION if is_longer else SLIGHT_DOUBT
            doubts.append(Doubt(penalty, f'"{one.word_before.title()}" may be part of the street\'s name'))
        reasons = tuple(doubt.reason for doubt in doubts if doubt.reason)
        return Candidate(100 - sum(doubt.penalty for doubt in doubts), house, name, reasons)


def _is_same(one: Candidate, better: Candidate) -> bool:
    """Whether a candidate adds nothing to a better one: it is the same door or next to it, or just its street."""
    if one.street != better.street:
        return False
    return (bool(one.street) and not one.house.number) or meters_apart(one.house, better.house) < SAME_PLACE_METERS
