"""Reducing the many ways to write a name to a few."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

Words = tuple[str, ...]

_LETTERS = str.maketrans(
    {"ß": "ss", "ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "þ": "th", "ħ": "h", "ı": "i", "½": " ½"}
    | dict.fromkeys("'’‘`´", "")
    | dict.fromkeys("‐‑‒–—−", "-")
)
# Long forms become the short ones, since a short one can stand for several: St is both Street and Saint.
_FORMS = {
    "st": "street saint sankt sint strt",
    "rd": "road",
    "av": "avenue ave aven avenida avda",
    "dr": "drive doktor doctor drv",
    "ln": "lane",
    "cl": "close",
    "ct": "court crt",
    "cr": "crescent cres cresc",
    "pl": "place platz plaza plein plz",
    "sq": "square",
    "ter": "terrace terr tce",
    "gdn": "gardens garden gdns",
    "gr": "grove grv gro",
    "grn": "green",
    "pk": "park",
    "wy": "way",
    "wk": "walk wlk",
    "hl": "hill",
    "hts": "heights",
    "vw": "view",
    "bd": "boulevard blvd boul",
    "hwy": "highway",
    "pkwy": "parkway pky",
    "expy": "expressway expwy",
    "tpke": "turnpike tpk",
    "trl": "trail",
    "pde": "parade",
    "cir": "circle",
    "est": "estate",
    "ind": "industrial",
    "vlg": "village",
    "mt": "mount",
    "ft": "fort",
    "upr": "upper",
    "lwr": "lower",
    "n": "north",
    "s": "south san",
    "e": "east",
    "w": "west",
    "ne": "northeast",
    "nw": "northwest",
    "se": "southeast",
    "sw": "southwest",
    "str": "strasse straat strase",
    "prof": "professor",
    "r": "rua rue",
    "v": "via",
    "vle": "viale",
    "pza": "piazza",
    "ple": "piazzale",
    "cso": "corso",
    "c": "calle",
    "trav": "travessa tv",
}
_SHORT = {form: short for short, forms in _FORMS.items() for form in forms.split()}


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# In short form, the words that say what kind of street it is. The house number stands before an English name.
ENGLISH_KINDS = word_set(
    "st rd av dr ln cl ct cr pl sq ter gdn gr grn pk wy wk hl hts vw bd hwy pkwy expy tpke trl pde cir est row mews "
    "rise loop alley path mead chase gate vale yard quay wharf arcade circus approach crossing extension"
)
_GERMAN_KINDS = word_set("str weg allee gasse ring damm ufer graben steig pfad laan gracht kade")
KINDS = ENGLISH_KINDS | _GERMAN_KINDS
_LEADING_KINDS = word_set("r v vle pza ple cso c trav av bd pl largo vicolo chemin impasse triq")
COMPASS = word_set("n s e w ne nw se sw nord sud ost")
# Before a name these make another name: Alte Poststraße is not Poststraße.
QUALIFIERS = COMPASS | word_set(
    "old new upr lwr great little high low back middle st mt port bad alt alte alter altes neu neue neuer neues ober "
    "obere oberer unter untere unterer nieder klein kleine kleiner gross grosse grosser hintere hinterer vordere "
    "vorderer mittlere mittlerer innere aussere lange kurze am an im in auf zum zur der den dem von van de di del"
)
# The same kinds in full, where they are long enough for a slip in them to be told.
LONG_KINDS = sorted(word for word in (*_SHORT, *KINDS) if _SHORT.get(word, word) in KINDS and len(word) > 3)
# Endings of names written as one word.
_ENDINGS = re.compile(r"(?<=..)(?:(str)(?:asse|aat|ase)|(pl)(?:atz|ein))$")
_JOINED_KIND = re.compile(rf"(?<=..)(?:strasse|straat|strase|platz|plein|pl|{'|'.join(sorted(_GERMAN_KINDS))})$")
ORDINAL = re.compile(r"(\d+)(st|nd|rd|th)")
_FIRST_TO_NINETEENTH = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth "
    "fifteenth sixteenth seventeenth eighteenth nineteenth"
)
_TENS = {
    f"{stem}y": 10 * at
    for at, stem in enumerate(("twent", "thirt", "fort", "fift", "sixt", "sevent", "eight", "ninet"), 2)
}
_ORDINAL_WORDS = {word: at for at, word in enumerate(_FIRST_TO_NINETEENTH.split(), 1)} | {
    f"{word[:-1]}ieth": value for word, value in _TENS.items()
}
_WORD = re.compile(r"\d+[^\W\d_]*|[^\W\d_]+")


def folded(text: str) -> str:
    """In lower case, without accents, and with one kind of dash."""
    text = text.casefold().translate(_LETTERS)
    if text.isascii():
        return text
    pieces = (unicodedata.normalize("NFKD", piece) for piece in text.split("½"))
    return "".join(c for c in "½".join(pieces) if not unicodedata.combining(c))


def words_of(text: str) -> Words:
    return tuple(_WORD.findall(folded(text).replace("&", " and ")))


def short_form(word: str) -> str:
    return _SHORT.get(word, word)


def spelled_key(words: Words) -> str:
    """A name as written, for weighing slips of the hand. Ae, oe and ue count as umlauts."""
    return "".join(words).replace("ae", "a").replace("oe", "o").replace("ue", "u")


@lru_cache(maxsize=2**16)
def short_key(words: Words) -> str:
    """A name with every word that can be abbreviated in its short form, and with ordinals as figures."""
    short: list[str] = []
    for at, word in enumerate(words):
        after_figure = bool(short) and short[-1].isdigit()
        if word in _ORDINAL_WORDS:
            short.append(str(_ORDINAL_WORDS[word] + (_TENS[short.pop()] if short and short[-1] in _TENS else 0)))
        elif word[0].isdigit():
            # "2 12 St" is not 212th Street, but "212St" is.
            is_street = at == len(words) - 1 and word.endswith("st") and not word.endswith("1st")
            ordinal = None if is_street else ORDINAL.fullmatch(word)
            short += [" " * after_figure, ordinal[1] if ordinal else word]
        elif not (after_figure and word in ("st", "nd", "rd", "th") and _kind_follows(words, at)):
            short.append(_SHORT.get(word) or _ENDINGS.sub(r"\1\2", word))
    return spelled_key(tuple(short))


def _kind_follows(words: Words, at: int) -> bool:
    return at + 1 < len(words) and short_form(words[at + 1]) in KINDS


class StreetName(NamedTuple):
    """West Park Avenue has the compass point "w", the kind "av" and the core ("park",)."""

    compass: str
    kind: str
    core: Words


@lru_cache(maxsize=2**14)
def street_name(words: Words) -> StreetName:
    core, compass, kind = list(words), "", ""
    while len(core) > 2 and short_form(core[-1]) in COMPASS:
        compass = short_form(core.pop()) + compass
    if len(core) > 1 and short_form(core[-1]) in KINDS:
        kind = short_form(core.pop())
    elif len(core) > 1 and short_form(core[0]) in _LEADING_KINDS:
        kind = short_form(core.pop(0))
    elif core and (ending := _JOINED_KIND.search(core[-1])):
        kind, core[-1] = short_form(ending[0]), core[-1][: ending.start()]
    while len(core) > 1 and core[0] != "san" and short_form(core[0]) in COMPASS:
        compass += short_form(core.pop(0))
    return StreetName(compass, kind, tuple(core))
