"""The ways to read a typed address. Nothing here knows the street file, which decides between them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lmd_gis.streets.addresses.spelling import (
    COMPASS,
    ENGLISH_KINDS,
    KINDS,
    ORDINAL,
    QUALIFIERS,
    Words,
    folded,
    short_form,
    word_set,
)

# Limits on the work that one cell can cause, well above any real address.
_MOST_LETTERS, _MOST_WORDS_IN_A_NAME = 300, 12

_FLAT_WORDS = word_set(
    "unit units apt apartment apartement appartement appt app flat flats suite ste room rm floor fl flr level lvl bldg "
    "building block lot dept whg wohnung we top stiege tur zimmer zi raum etage stock og gebaude geb halle int interno "
    "scala piano piso bus box postfach"
)
_LEVELS = "ground|first|second|third|fourth|fifth|top|upper|lower|basement|garden|rear|front"
_FLOOR = re.compile(
    rf"\b(?:(?:\d+(?:st|nd|rd|th)|{_LEVELS}) ?(?:floor|flr|fl)\b(?: flat\b(?! \w{{1,3}}[, ]+\d))?"
    rf"|(?:{_LEVELS}) flat\b(?! \w{{1,3}}[, ]+\d)"
    r"|(?:\d\d?\. ?|(?:(?<=\d )|(?<=, ))\d\d? ?)(?:og|ug|obergeschoss|etage|stock|stockwerk)\b(?! \d\d?\b)"
    r"|\d\d?(?:og|ug)\b)\.?"
)
# In "Unit 3/12 Mill Road" the 12 is the house. In "Flat 3/1, 12 Mill Road" the 1 is not.
_FLAT = re.compile(
    rf"(?:\b(?:{'|'.join(sorted(_FLAT_WORDS))})(?![a-z])[.: -]*(?:(?:no|nr|number)\b\.? ?)?#?|#|\bu(?=\d+/)"
    # These are flats only with nothing before them: "Coffee Shop 12 Mill Road" is at 12.
    r"|(?:^|(?<=,)) ?(?:shop|office|studio|bay|gate|door|plot|kiosk|stall|dock|penthouse|ph|buro|laden|tor)(?= \d)) ?"
    r"((?:[a-z]-?)?\d+[a-z]{0,2}(?:[-.]\w{1,3}\b)?(?:/\d+\b(?![a-z]? [a-z]))?|[a-z](?![\w.]))\b/?"
)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\b(?:tel|telefon|phone|mob|mobile|mobil|handy)\b[.: ]*\+?[\d ()/-]{6,}|\+\d[\d ()/-]{7,}", ","),
        (r"\bc/o\b", ", attn "),
        (r"\b(?:no|nr|n°|number|nummer|hausnummer|hausnr|hnr)\.? ?(?=\d)|\bn\. ?(?=\d+[a-z]?(?:,|$))", ""),
        (r"\b([pcv])\.(zza|za|so|le)\b", r"\1\2"),
        (r"\bpzza\b", "pza"),
        (r"(?<=\d) 1/2\b| ½", "½"),
        (r"(?<=\d) (bis|ter)\b(?! \d{1,3}\b)", r"\1"),
        (r"(?<=\d) (?:to|bis) (?=\d)", "-"),
        # The dash in "Via Roma 12 - 20100 Milano" or "12 - 5th Avenue" joins nothing.
        (r"\b(\d{1,3}[a-z]?) ?([-/]) ?(?=\d{1,3}[a-z]?\b(?!-))", r"\1\2"),
        (r"\b(\d{4}) - (?=\d{4}\b)", r"\1-"),
        (r"\b(\d+[a-z]?) ?(?:[&+]|and|und|u\.) ?(?=\d+[a-z]?\b)", r"\1+"),
        (r"(?<=\d)[-/]([a-z])\b(?!-)", r"\1"),
        (r"(?<=\d)-(?=\d+(?:st|nd|rd|th)\b)", " "),
        (r"[,/ ]*\b(?:(?:at|on) )?(?:the )?(?:corner|cnr|junction|intersection|jct)\b\.? (?:of|with)\b", " & "),
        (r"[,/ ]*\b(?:cnr|ecke|kreuzung|angolo|esquina|hoek)\b(?!\.? \d+[a-z]?(?:,|$))|^corner\b", " & "),
        (r"\s-\s?|-\s|[;|()\[\]:]", ","),
    )
]
_TOKEN = re.compile(
    r"\d+(?:st|nd|rd|th|bis|ter)\b"
    r"|\d+(?:½|[a-z]{1,2}\b)?(?:[-/+]\d+(?:[a-z]{1,2}\b)?)*(?:(?<=[a-z])-[a-z]\b)?"
    r"|\b[a-z]{1,2}\d[a-z\d]*|[^\W\d_]+|[-&/@+]"
)
_JOINERS = word_set("and at und x y con et corner")
_FIRM_ENDINGS = word_set("gmbh ag kg ohg gbr ug ltd limited llc inc plc llp co corp bv srl spa")


class Reading(NamedTuple):
    """A street with a house number or a crossing street, and the parts of the text before and after them."""

    street: Words
    # What may be the house number, the longest first: "89 32" and then "32".
    numbers: Words = ()
    crossing: Words = ()
    flat: str = ""
    before: tuple[Words, ...] = ()
    after: tuple[Words, ...] = ()
    # Words that touch the street's name and were left out of it, so that it may be a longer name cut short.
    word_before: str = ""
    word_after: str = ""
    number_is_last: bool = False


def is_number(word: str) -> bool:
    return word[0].isdigit() and not ORDINAL.fullmatch(word)


def _without_floors(text: str) -> str:
    return _FLOOR.sub(",", " ".join(re.sub(r"[\r\n\t]+", ", ", folded(text[:_MOST_LETTERS])).split()))


def flats_in(text: str) -> list[str]:
    return _FLAT.findall(_without_floors(text))


def readings(text: str) -> list[Reading]:
    floorless = _without_floors(text)
    flats = _FLAT.findall(floorless)
    parts = _parts(_FLAT.sub(",", floorless))
    found = [*_houses(parts), *_corners(parts), *_bare_streets(parts, flats[0] if flats else "")]
    if flats:
        # Am Stock 4 is a house.
        found += [one for one in _houses(_parts(floorless)) if one.number_is_last and one.street[-1] in _FLAT_WORDS]
    return [reading for reading in found if reading.street]


def _parts(text: str) -> list[Words]:
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    parts = (tuple("&" if word in "/@+" else word for word in _TOKEN.findall(part)) for part in text.split(","))
    return [part for part in parts if part]


def _name(words: Words) -> Words:
    return tuple("and" if word == "&" else word for word in words if word != "-")


def _rest(parts: list[Words], at: int, start: int, end: int) -> tuple[tuple[Words, ...], tuple[Words, ...]]:
    """What stands before and after some words of one part."""
    before, after = (*parts[:at], parts[at][:start]), (parts[at][end:], *parts[at + 1 :])
    return tuple(filter(None, before)), tuple(filter(None, after))


def _starts(words: Words, end: int) -> Iterator[tuple[int, str]]:
    """Where a name that ends here can start, and the word that would be cut off it."""
    for start in range(end - 1, max(end - _MOST_WORDS_IN_A_NAME, 0) - 1, -1):
        cut = words[start - 1] if start else ""
        if cut != "-" and words[start] not in "-&":
            is_apart = not cut or cut == "&" or cut in _FIRM_ENDINGS or is_number(cut)
            yield start, "" if is_apart else cut


def _ends(words: Words, start: int) -> Iterator[tuple[int, str]]:
    for end in range(start + 1, min(start + _MOST_WORDS_IN_A_NAME, len(words)) + 1):
        cut = words[end] if end < len(words) else ""
        if cut != "-" and words[end - 1] not in "-&":
            yield end, cut if cut.isalpha() and cut not in _JOINERS else ""


def _is_english(street: Words) -> bool:
    if len(street) < 2 or street[-1] == "platz":
        return False
    kind = short_form(street[-1])
    return kind in ENGLISH_KINDS or kind in COMPASS or bool(ORDINAL.fullmatch(street[-2])) or street[-2].isdigit()


def _is_lone_number(part: Words) -> bool:
    return is_number(part[0]) and all(is_number(word) or len(word) == 1 for word in part)


def _numbers_before(parts: list[Words], at: int, start: int) -> Words:
    """The house number that ends where a street's name starts."""
    words = parts[at][:start]
    if not words and at and _is_lone_number(parts[at - 1]):
        at, words = at - 1, parts[at - 1]
    if len(words) > 1 and len(words[-1]) == 1 and words[-1].isalpha() and is_number(words[-2]):
        # The E of "12 E Main Street" belongs to the street.
        return () if words[-1] in COMPASS else (words[-2] + words[-1],)
    if not words or not is_number(words[-1]):
        return ()
    if len(words) > 1:
        return (f"{words[-2]} {words[-1]}", words[-1]) if is_number(words[-2]) else words[-1:]
    listed = [words[-1]]
    while at and len(parts[at - 1]) == 1 and is_number(parts[at - 1][0]):
        at -= 1
        listed.insert(0, parts[at][0])
    return tuple(dict.fromkeys(("+".join(listed), words[-1])))


def _numbers_after(parts: list[Words], at: int, end: int) -> tuple[Words, int, int]:
    """The house number that follows a street's name, and the part and word at which it ends."""
    if end == len(parts[at]) and at + 1 < len(parts):
        at, end = at + 1, 0
        if len(parts[at]) > 1 and len(parts[at][0]) > 3 and not _is_lone_number(parts[at]):
            return (), at, end  # a postcode and its town
    words = parts[at][end:]
    if not words or not is_number(words[0]):
        return (), at, end
    if len(words) > 1 and len(words[1]) == 1 and words[1].isalpha() and words[2:3] != ("-",):
        return (words[0] + words[1],), at, end + 2
    if len(words) > 1:
        return (f"{words[0]} {words[1]}", words[0]) if is_number(words[1]) else words[:1], at, end + 1
    listed = [words[0]]
    for part in parts[at + 1 :]:
        if not is_number(part[0]) or len(part[0]) > 3:
            break
        listed.append(part[0])
    return tuple(dict.fromkeys(("+".join(listed), words[0]))), at, end + 1


def _houses(parts: list[Words]) -> Iterator[Reading]:
    """Of numbers on both sides, one is a flat's or a firm's: the name's language and the commas say which."""
    for at, words in enumerate(parts):
        for start in range(len(words)):
            if words[start] in "-&" or not (numbers := _numbers_before(parts, at, start)):
                continue
            for end, cut in _ends(words, start):
                street = _name(words[start:end])
                following = _numbers_after(parts, at, end)[0]
                is_rival = bool(following) and len(following[-1]) < 4 and (end < len(words) or not start)
                if not is_rival or (_is_english(street) and (start or end == len(words))):
                    before, after = _rest(parts, at, start, end)
                    before = before[:-1]
                    yield Reading(street, numbers, before=before, after=after, word_after=cut)
        for end in range(1, len(words) + 1):
            numbers, last_part, last_word = _numbers_after(parts, at, end)
            for start, cut in _starts(words, end) if numbers else ():
                street = _name(words[start:end])
                is_rival = bool(_numbers_before(parts, at, start) and (start or end == len(words)))
                if not is_rival or (not _is_english(street) and (end < len(words) or not start)):
                    before, after = _rest(parts, at, start, end)[0], _rest(parts, last_part, 0, last_word)[1]
                    yield Reading(street, numbers, before=before, after=after, word_before=cut, number_is_last=True)


def _corners(parts: list[Words]) -> Iterator[Reading]:
    for at, words in enumerate(parts):
        for middle in (index for index, word in enumerate(words) if word == "&" or word in _JOINERS):
            for start, cut_before in _starts(words, middle):
                if start and is_number(words[start - 1]):
                    continue  # a house, with the next street as a hint
                for end, cut_after in _ends(words, middle + 1):
                    if end < len(words) and is_number(words[end]) and len(words[end]) < 4:
                        continue
                    one, other = _name(words[start:middle]), _name(words[middle + 1 : end])
                    yield Reading(one, (), other, "", *_rest(parts, at, start, end), cut_before, cut_after)


def _bare_streets(parts: list[Words], flat: str) -> Iterator[Reading]:
    for at, words in enumerate(parts):
        for end, cut in _ends(words, 0):
            if end == len(words) or flat or short_form(words[end - 1]) in KINDS:
                yield Reading(_name(words[:end]), (), (), flat, *_rest(parts, at, 0, end), word_after=cut)


def changes_a_name(word: str) -> bool:
    """Whether a word beside a street's name makes it another street's, as in Park Road North."""
    return short_form(word) in QUALIFIERS or short_form(word) in KINDS
