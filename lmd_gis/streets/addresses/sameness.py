"""Whether two texts are one address, with no street file to ask."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from lmd_gis.streets.addresses.parsing import Reading, changes_a_name, flats_in, is_number, readings
from lmd_gis.streets.addresses.spelling import KINDS, Words, short_form, short_key, spelled_key, words_of

_POSTCODE = re.compile(r"\d{4}|\d{3} \d\d|\d\d-\d{3}|^\d[a-z]{2}$")


class _Form(NamedTuple):
    """One way to read an address."""

    key: tuple[str, ...]
    codes: str  # the words after the street that have a figure, which make a postcode
    towns: frozenset[str]
    # Words beside the street's name that were left out of it, though they may belong to it.
    cut_before: Words
    cut_after: str


def _is_a_town(reading: Reading, first_word: str) -> bool:
    """Parts such as "52064 Aachen" and "NY 11428" read as houses too, and a whole district shares them."""
    if any(word.isdigit() and _POSTCODE.search(word) for word in reading.street):
        return True
    if not (reading.numbers and _POSTCODE.search(reading.numbers[0])):
        return False
    if reading.number_is_last:
        return first_word != reading.street[0]
    has_kind = any(short_form(word) in KINDS for word in reading.street[1:])
    begins_the_text = reading.numbers[0].startswith(first_word)
    return not has_kind and not (
        begins_the_text and not any(is_number(part[-1]) and len(part[-1]) < 4 for part in reading.after)
    )


def _form(reading: Reading) -> _Form:
    towns = [part for part in reading.before if _POSTCODE.search(part[0])]
    before = tuple(word for part in reading.before if part not in towns for word in part)
    after = [word for part in (*towns, *reading.after) for word in part if word not in "-&"]
    street = short_key(reading.street)
    key = (street, reading.numbers[0].replace(" ", "-")) if reading.numbers else (street, short_key(reading.crossing))
    is_open_ended = short_form(reading.street[-1]) not in KINDS
    return _Form(
        tuple(sorted(key)),
        "".join(word for word in after if not word.isalpha()),
        frozenset(spelled_key((word,)) for word in after if word.isalpha()),
        # With a number, what stands before may be the true address, and this only a building or a door there.
        before if any(map(is_number, before)) else reading.before[-1] if reading.word_before else (),
        spelled_key((reading.word_after,)) * is_open_ended,
    )


@lru_cache(2**16)
def _forms(text: str) -> tuple[_Form, ...]:
    """The whole text is one of them, for a place that has a name and no number."""
    found = (
        _form(reading)
        for reading in readings(text)
        if (reading.numbers or reading.crossing)
        and not _is_a_town(reading, next(iter(words_of(text)), ""))
        and not any(map(changes_a_name, filter(None, (reading.word_before, reading.word_after))))
    )
    return (_Form(("".join(f"{short_key((word,))} " for word in words_of(text)),), "", frozenset(), (), ""), *found)


def _agree(one: _Form, other: _Form, customers: set[str]) -> bool:
    if not (one.codes.startswith(other.codes) or other.codes.startswith(one.codes)):
        return False
    if one.towns and other.towns and not (one.towns <= other.towns or other.towns <= one.towns):
        return False
    return all(
        customers.issuperset(own.cut_before) and own.cut_after in {"", *(() if its.cut_after else its.towns)}
        for own, its in ((one, other), (other, one))
    )


class AddressList:
    """Spelling, abbreviations, the order of street and number, and a missing town or flat make no difference."""

    def __init__(self, entries: Iterable[tuple[str | None, str | None]]) -> None:
        """Each is an address and a customer, whose name may stand in front of an address."""
        self._entries = list(entries)
        self._by_key: dict[tuple[str, ...], list[tuple[int, _Form]]] = defaultdict(list)
        for index, (text, _) in enumerate(self._entries):
            for form in _forms(text) if text and words_of(text) else ():
                self._by_key[form.key].append((index, form))

    def same_as(self, text: str, customer: str = "", as_mapped: str = "") -> list[int]:
        """`as_mapped` is the address for which the street file surely takes a misspelt one."""
        found = {
            index
            for form in (*_forms(text), *(_forms(as_mapped) if as_mapped else ()))
            for index, other in self._by_key.get(form.key, ())
            if _agree(form, other, {*words_of(customer), *words_of(self._entries[index][1] or "")})
        }
        own, flats = flats_in(text), {index: flats_in(self._entries[index][0] or "") for index in sorted(found)}
        exact = [index for index, flat in flats.items() if flat == own]
        return exact or [index for index, flat in flats.items() if not (flat and own)]
