"""Which streets a typed name can mean: as written, cut short, or with a slip of the hand."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from lmd_gis.streets.addresses.houses import CONTRADICTION, GUESS, SLIGHT_DOUBT, Doubt
from lmd_gis.streets.addresses.spelling import (
    KINDS,
    LONG_KINDS,
    QUALIFIERS,
    Words,
    short_form,
    short_key,
    spelled_key,
    street_name,
    words_of,
)

# The letters that a word needs before a slip in it is likelier than another name, as Hill is for Mill: for letters
# swapped or doubled; for one left out, added or a key off; for any other one, or one of those slips at the start; for
# any other first letter; and for two slips.
_FOR_A_SWAP, _FOR_A_GAP, _FOR_A_REPLACEMENT, _FOR_THE_INITIAL, _FOR_TWO = 4, 5, 6, 8, 12
# With more slips than this a name is hardly worth naming.
_MOST_SLIPS = 2
_COMPASS_IN_A_WORD = re.compile("north|south|east|west|nord|sud|ost|ober|unter")
# An ß is two letters here, so one slip at it looks like two.
_MISSPELT_STRASSE = re.compile("str(?:a.?e|ssae|assss?e|aess)$")
_KEYBOARD = "qwertyuiop asdfghjkl zxcvbnm tzu yx"
_ANOTHER_NAME = Doubt(CONTRADICTION + SLIGHT_DOUBT, "the street file has no street of that name")
_SLIP = Doubt(GUESS, "the street's name is spelt differently")


class StreetNames:
    def __init__(self, names: set[str], other_names: set[tuple[str, str]]) -> None:
        """`other_names` pairs a street's name in another language, say, with its usual one."""
        self._keys: dict[str, set[str]] = defaultdict(set)
        self._spellings: dict[str, Words] = {}
        self._cut_short: dict[str, set[str]] = defaultdict(set)
        self._compassless: dict[str, set[str]] = defaultdict(set)
        usual = {key_of(name) for name in names}
        pairs = [(name, name) for name in names] + [pair for pair in other_names if key_of(pair[0]) not in usual]
        for name, usual_name in sorted(pairs):
            if words := words_of(name):
                self._keys[short_key(words)].add(key_of(usual_name))
                if street_name(words).kind == "st" == short_form(words[-1]):
                    self._keys[short_key((*words[:-1], "str"))].add(key_of(usual_name))
                self._spellings |= dict.fromkeys(_spellings(words), words)
                self._compassless[_without_compass(words)].add(key_of(usual_name))
                for short in _shortenings(words):
                    self._cut_short[short].add(key_of(usual_name))
        self._choices = list(self._spellings)
        self._vocabulary = {word for words in self._spellings.values() for word in street_name(words).core}
        self._similar: dict[Words, list[tuple[str, Doubt]]] = {}

    def named(self, words: Words) -> list[str]:
        """The keys of the streets that have just this name."""
        keys = self._keys.get(short_key(words))
        if not keys and not _figures(words):
            # West Straße and Hill View Road, for names that are mapped without that space.
            same = (self._spellings[spelling] for spelling in _spellings(words) if spelling in self._spellings)
            keys = self._keys.get(short_key(next(same, ())))
        return sorted(keys or ())

    def holding(self, text: str) -> list[str]:
        typed = spelled_key(words_of(text))
        spellings = (words for spelling, words in self._spellings.items() if typed and typed in spelling)
        return list(dict.fromkeys(key for words in spellings for key in self.named(words)))

    def similar(self, words: Words) -> list[tuple[str, Doubt]]:
        """The keys of other streets that could be meant. Only one that has no rival is a guess to go by."""
        if words not in self._similar:
            found = dict.fromkeys(self._with_kind_mended(words), _SLIP) or self._misspelt(words)
            for key in sorted(self._compassless.get(_without_compass(words), ())):
                found[key] = Doubt(CONTRADICTION, "the compass point in the street's name differs")
            for key in sorted(self._cut_short.get(short_key(words), ())):
                found[key] = Doubt(GUESS, "the street's name is not written in full")
            exact = self.named(words)
            guesses = [key for key, doubt in found.items() if doubt.penalty < CONTRADICTION]
            # A street that exists as written is seldom a slip for another, even if it lacks the number.
            if exact or len(guesses) > 1:
                found |= dict.fromkeys(guesses, Doubt(CONTRADICTION, "several streets have a name like that"))
            self._similar[words] = [(key, doubt) for key, doubt in found.items() if key not in exact]
        return self._similar[words]

    def _with_kind_mended(self, words: Words) -> list[str]:
        """The streets that it names if its last word, or that word's end, is a slip for Street or -straße."""
        last, mended = words[-1], []
        if short_form(last) in KINDS or last in self._vocabulary:
            return []
        if len(words) > 1:
            near = process.extract(last, LONG_KINDS, scorer=OSA.distance, score_cutoff=1)
            mended = [(*words[:-1], kind) for kind, _, _ in near] + [(*words[:-1], _undoubled(last))]
        if ending := _MISSPELT_STRASSE.search(last):
            mended.append((*words[:-1], f"{last[: ending.start()]}str"))
        return [key for name in mended for key in self.named(name)]

    def _misspelt(self, words: Words) -> dict[str, Doubt]:
        found: dict[str, Doubt] = {}
        fewest = _MOST_SLIPS
        near = [
            (slips, spelling)
            for typed in _spellings(words)
            if len(typed) > _FOR_A_SWAP
            for spelling, slips, _ in process.extract(
                typed, self._choices, scorer=OSA.distance, score_cutoff=_MOST_SLIPS, limit=8
            )
        ]
        for slips, spelling in sorted(near):
            mapped = self._spellings[spelling]
            if _figures(words) != _figures(mapped):
                continue  # 213th Street is no slip for 212th
            is_slip = slips <= fewest and self._is_slip(words, mapped)
            fewest = slips if is_slip else fewest
            for key in self.named(mapped):
                found.setdefault(key, _SLIP if is_slip else _ANOTHER_NAME._replace(penalty=_ANOTHER_NAME[0] + slips))
        return found

    def _is_slip(self, typed_words: Words, mapped_words: Words) -> bool:
        typed, mapped = street_name(typed_words), street_name(mapped_words)
        whole, mapped_whole = spelled_key(typed_words), spelled_key(mapped_words)
        if typed.compass not in ("", mapped.compass):
            return False
        if (typed.compass, typed.kind) != (mapped.compass, mapped.kind):
            # The slip is in the word for the kind or the compass point, or in the space beside it.
            is_another_kind = typed.kind not in ("", mapped.kind) and typed.kind in KINDS
            is_another_word = typed_words[-1] in self._vocabulary and typed_words[-1] != mapped_words[-1]
            is_intact = spelled_key(mapped.core) in whole and not (is_another_kind or is_another_word)
            return is_intact and OSA.distance(whole, mapped_whole) == 1
        own = [word for word in typed.core if short_key((word,)) not in {short_key((w,)) for w in mapped.core}]
        other = [word for word in mapped.core if short_key((word,)) not in {short_key((w,)) for w in typed.core}]
        if len(own) == len(other) == 1 and own[0] in self._vocabulary and own[0].rstrip("s") != other[0].rstrip("s"):
            return False  # Milton Close is not Hilton Close in a town that has a Milton Road
        if len(own) == len(other) == 1 and len(typed.core) == len(mapped.core):
            # The rest of a long name vouches for a short word, as in Robert-Kch-Straße.
            is_vouched = len("".join(mapped.core)) >= _FOR_THE_INITIAL and own[0][0] == other[0][0]
            if is_vouched and len(other[0]) >= _FOR_A_SWAP and OSA.distance(own[0], other[0]) == 1:
                return True
            return is_slip_of(own[0], other[0])
        return is_slip_of("".join(typed.core), "".join(mapped.core))


def key_of(name: str) -> str:
    return short_key(words_of(name))


def is_slip_of(typed: str, right: str) -> bool:
    """Whether a word is likelier a slip of the hand for the right one than another name."""
    if OSA.distance(typed, right) > 1:
        typed, right = spelled_key((typed,)), spelled_key((right,))
    slips = OSA.distance(typed, right)
    if slips > 1:
        has_same_compass = _COMPASS_IN_A_WORD.findall(typed) == _COMPASS_IN_A_WORD.findall(right)
        return slips == _MOST_SLIPS and len(right) >= _FOR_TWO and has_same_compass
    if sorted(typed) == sorted(right) or _undoubled(typed) == _undoubled(right):
        return len(right) >= _FOR_A_SWAP
    is_replaced = len(typed) == len(right) and not is_next_key(typed, right)
    if typed[:1] != right[:1]:
        return len(right) >= (_FOR_THE_INITIAL if is_replaced else _FOR_A_REPLACEMENT)
    return len(right) >= (_FOR_A_REPLACEMENT if is_replaced else _FOR_A_GAP)


def is_next_key(typed: str, right: str) -> bool:
    """Whether each letter that differs lies beside the right one on a keyboard."""
    return all(a == b or a + b in _KEYBOARD or b + a in _KEYBOARD for a, b in zip(typed, right, strict=True))


def _figures(words: Words) -> list[str]:
    return re.findall(r"\d+", short_key(words))


@lru_cache(maxsize=2**14)
def _spellings(words: Words) -> list[str]:
    """In full, with only its last word abbreviated, and with all."""
    return list(dict.fromkeys((spelled_key(words), spelled_key(words[:-1]) + short_key(words[-1:]), short_key(words))))


def _undoubled(word: str) -> str:
    return re.sub(r"(.)\1", r"\1", word)


def _without_compass(words: Words) -> str:
    name = street_name(words)
    return f"{short_key(name.core)} {name.kind}"


def _shortenings(words: Words) -> Iterator[str]:
    """The keys of a name without a word that people leave out."""
    name = street_name(words)
    if name.kind and name.core[-1] in words and short_form(name.core[-1]) not in QUALIFIERS:
        yield short_key((name.compass, *name.core) if name.compass else name.core)
    if name.kind and len(name.core) > 1 and words[1:] == name.core:
        yield short_key((words[0], words[-1]))  # Via Garibaldi, for Via Giuseppe Garibaldi
    if words[0] == "the" and len(words) > 1:
        yield short_key(words[1:])
