"""Whether the words round a street and number, such as town and postcode, bear a house out or contradict it."""

from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from lmd_gis.streets.addresses.houses import CONTRADICTION, SLIGHT_DOUBT, Doubt, House
from lmd_gis.streets.addresses.parsing import Reading, changes_a_name
from lmd_gis.streets.addresses.places import Places, Standing
from lmd_gis.streets.addresses.postcodes import Postcode, split_postcodes
from lmd_gis.streets.addresses.spelling import (
    KINDS,
    QUALIFIERS,
    Words,
    short_form,
    short_key,
    spelled_key,
    street_name,
    word_set,
    words_of,
)
from lmd_gis.streets.addresses.street import Street
from lmd_gis.streets.addresses.street_names import StreetNames, is_next_key, is_slip_of

# From one of these on, the rest of a part is a note for the driver.
_NOTE_WORDS = word_set(
    "attn fao please leave ring call knock bell buzzer door entrance reception rear front back side upstairs "
    "downstairs basement ground floor behind opposite opp near next between code deliver bitte klingel klingeln bei "
    "hinterhaus vorderhaus hinterhof seiteneingang eingang einfahrt hh vh eg og dg ug erdgeschoss dachgeschoss "
    "parterre souterrain links rechts mitte li re gegenuber neben hinten"
)
# A part that holds one of these is a firm or a person.
_NAME_WORDS = word_set("gmbh ltd limited llc inc plc mr mrs ms herr frau firma familie")
_FILLERS = word_set("& and at ot ortsteil stadt city county of borough")
_MOST_WORDS_IN_A_PLACE = 6
_OTHER_TOWN = Doubt(CONTRADICTION, "the town does not fit")


class _Phrase(NamedTuple):
    words: Words
    key: str  # of a place that the file or the list of regions has, else empty
    follows_directly: bool  # with no comma or hyphen before it
    misspelling: Doubt | None = None


class _Locality(NamedTuple):
    postcodes: list[Postcode]
    phrases: list[_Phrase]


class LocalityCheck:
    def __init__(self, places: Places, streets: StreetNames) -> None:
        self._places, self._streets = places, streets
        self._spellings = list(places.spellings)
        self._read: dict[tuple[Words, ...], _Locality] = {}

    def doubts(self, reading: Reading, house: House, street: Street) -> list[Doubt]:
        postcodes, phrases = self._locality(reading.after)
        if not postcodes and not phrases:
            postcodes, phrases = self._locality(tuple(filter(self._is_locality, reading.before)))
        by_postcode = min((self._places.postcode_standing(code, house) for code in postcodes), default=None)
        found = self._name_doubts(phrases, house, street, by_postcode in (Standing.OWN, Standing.NEAR))
        if by_postcode == Standing.OTHER:
            found.append(Doubt(CONTRADICTION, "the postcode does not fit"))
        elif by_postcode in (Standing.NEAR, Standing.UNKNOWN):
            found.append(Doubt(SLIGHT_DOUBT))
        if reading.word_after and _goes_on(reading, house, phrases):
            found.append(Doubt(CONTRADICTION, "the street's name goes on"))
        return found

    def _is_locality(self, part: Words) -> bool:
        """Before the street stand names of any kind. Only a postcode, or a known town on its own, counts."""
        postcodes, phrases = self._locality((part,))
        is_all_known = all(phrase.key and not phrase.misspelling for phrase in phrases)
        return is_all_known or (bool(postcodes) and part[0].isdigit())

    def _locality(self, parts: tuple[Words, ...]) -> _Locality:
        if parts not in self._read:
            found = _Locality([], [])
            for part in parts:
                postcodes, rest = split_postcodes(" ".join(part))
                if postcodes or not _NAME_WORDS.intersection(part):
                    found.postcodes.extend(postcodes)
                    for piece in rest.split(","):
                        words = tuple(word for word in piece.split() if not word[0].isdigit() or word[-2:].isalpha())
                        found.phrases.extend(self._phrases(words))
            self._read[parts] = found
        return self._read[parts]

    def _phrases(self, words: Words) -> list[_Phrase]:
        """The longest known names in some words, and the runs of unknown words between them."""
        phrases: list[_Phrase] = []
        at, is_joined = 0, False
        while at < len(words):
            word = words[at]
            if word != "-" and (known := self._known(words, at)):
                at, phrase = known
                phrases += [phrase._replace(follows_directly=is_joined)] if phrase.key else []
                is_joined = True
                continue
            at += 1
            if word in _NOTE_WORDS:
                # What is known among a note's words still counts.
                return phrases + [phrase for phrase in self._phrases(words[at:]) if len(phrase.key) > 3]
            if word == "-" or word in _FILLERS or (len(word) == 1 and word not in QUALIFIERS):
                is_joined = False
            elif is_joined and phrases and not phrases[-1].key:
                phrases[-1] = phrases[-1]._replace(words=(*phrases[-1].words, word))
            else:
                phrases.append(_Phrase((word,), "", is_joined))
                is_joined = True
        return phrases

    def _known(self, words: Words, at: int) -> tuple[int, _Phrase] | None:
        """The place that starts at a word, and where it ends. A street that is named as a hint has no key."""
        ends = range(min(len(words), at + _MOST_WORDS_IN_A_PLACE), at, -1)
        spans = [(end, tuple(word for word in words[at:end] if word != "-")) for end in ends if words[end - 1] != "-"]
        for end, span in spans:
            key = short_key(span)
            if self._places.has_name(key) and (len(key) > 2 or self._is_state(words, at, end)):
                return end, _Phrase(span, key, False)
            if street_name(span).kind in KINDS and self._streets.named(span):
                return end, _Phrase(span, "", False)
        for end, span in spans:
            typed = spelled_key(span)
            near = process.extractOne(typed, self._spellings, scorer=OSA.distance, score_cutoff=1)
            if near and is_slip_of(typed, right := near[0]):
                # One letter replaced makes another town, as Alsdorf is to Altdorf.
                is_replaced = len(typed) == len(right) and sorted(typed) != sorted(right)
                doubt = _OTHER_TOWN if is_replaced and not is_next_key(typed, right) else Doubt(SLIGHT_DOUBT)
                return end, _Phrase(span, self._places.spellings[right], False, doubt)
        return None

    def _is_state(self, words: Words, at: int, end: int) -> bool:
        """Two letters are a state only at the end, since "in" and "or" are words too. And Way is not WY."""
        is_last = end == len(words) or words[end] in _NOTE_WORDS or self._known(words, end) is not None
        return is_last and len("".join(words[at:end])) == 2

    def _name_doubts(self, phrases: list[_Phrase], house: House, street: Street, has_postcode: bool) -> list[Doubt]:
        standings = [self._places.standing(one.key, house) if one.key else Standing.UNKNOWN for one in phrases]
        town_at = standings.index(Standing.OWN) if Standing.OWN in standings else None
        found = []
        for at, (phrase, standing) in enumerate(zip(phrases, standings, strict=True)):
            if phrase.misspelling and not has_postcode:
                found.append(phrase.misspelling)
            if standing == Standing.ABROAD:
                found += [] if has_postcode else [Doubt(CONTRADICTION, "the state or country does not fit")]
            elif standing == Standing.UNKNOWN:
                found.append(self._unknown(phrases, standings, at, house, has_postcode))
            elif standing == Standing.OTHER:
                # After the house's own town comes the larger one that it belongs to.
                found += [_OTHER_TOWN] if town_at is None or at < town_at else []
            elif standing in (Standing.NEAR, Standing.FAR):
                # Block numbers run on through every piece of a street, so its pieces are no namesakes.
                centre = None if street.has_block_numbers else self._places.centre(phrase.key, house)
                if centre and not has_postcode and street.stretch_of(centre) != street.stretch_of(house):
                    found.append(Doubt(CONTRADICTION, "another street of that name is nearer to the place named"))
                elif standing == Standing.NEAR:
                    found.append(Doubt(SLIGHT_DOUBT))
                elif town_at is not None or (has_postcode and house.country == "US"):
                    # There a postcode is named for its post office, wherever that is.
                    found.append(Doubt(2 * SLIGHT_DOUBT, "it is far from the district named"))
                else:
                    found.append(_OTHER_TOWN)
        # One odd name or three, the house is no more or less likely.
        return [max(found)] if found else []

    def _unknown(
        self, phrases: list[_Phrase], standings: list[Standing], at: int, house: House, has_postcode: bool
    ) -> Doubt:
        """A name that the file lacks is another town, unless something else shows it to be a district or county."""
        words = phrases[at].words
        lacking = f'the street file has no "{" ".join(words).title()}"'
        unchecked = Doubt(SLIGHT_DOUBT, "" if has_postcode else lacking)
        if Standing.OWN in standings:
            town_at = standings.index(Standing.OWN)
            # Newport Pagnell is not Newport, nor Bad Ostheim Ostheim.
            is_suffix = at == town_at + 1 and phrases[at].follows_directly
            is_prefix = at == town_at - 1 and short_form(words[-1]) in QUALIFIERS
            if is_suffix or is_prefix:
                return Doubt(SLIGHT_DOUBT, lacking) if has_postcode else _OTHER_TOWN
            return unchecked
        if not self._places.knows_towns_at(house) or (has_postcode and Standing.DISTRICT in standings):
            return unchecked
        return _OTHER_TOWN


def _goes_on(reading: Reading, house: House, phrases: list[_Phrase]) -> bool:
    """Whether the words after the street's name belong to it, as in Park Road North or York Court."""
    name, mapped = reading.crossing or reading.street, words_of(house.street)
    is_complete = bool(street_name(name).kind or (street_name(mapped).kind and len(name) >= len(mapped)))
    if not phrases or (following := phrases[0]).words[0] != reading.word_after:
        return not is_complete and (reading.word_after not in _NOTE_WORDS or changes_a_name(reading.word_after))
    if following.key:
        return not is_complete and len(following.words) == 1 and changes_a_name(reading.word_after)
    return not is_complete or changes_a_name(reading.word_after) or short_form(following.words[-1]) in KINDS
