"""Reducing the many ways to write an address to a few."""

import re
import unicodedata

_LETTERS = str.maketrans({"ß": "ss", "ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "þ": "th", "'": "", "’": ""})
# Long forms become the short ones, since a short one can stand for several: St is both Street and Saint.
_FORMS = {
    "st": "street saint sankt sint strt",
    "rd": "road",
    "av": "avenue ave avenida avda",
    "dr": "drive doktor doctor drv",
    "ln": "lane",
    "cl": "close",
    "ct": "court crt",
    "cr": "crescent cres",
    "pl": "place platz plaza plein",
    "sq": "square",
    "ter": "terrace terr tce",
    "gdn": "gardens garden gdns",
    "gr": "grove grv gro",
    "pk": "park",
    "wy": "way",
    "wk": "walk wlk",
    "hl": "hill",
    "vw": "view",
    "bd": "boulevard blvd",
    "hwy": "highway",
    "pkwy": "parkway",
    "cir": "circle",
    "mt": "mount",
    "n": "north",
    "s": "south san",
    "e": "east",
    "w": "west",
    "str": "strasse straat strase",
    "prof": "professor",
    "r": "rua rue",
    "v": "via",
    "vle": "viale",
    "pza": "piazza",
    "cso": "corso",
    "c": "calle",
    "trav": "travessa tv",
}
_SHORT = {form: short for short, forms in _FORMS.items() for form in forms.split()}
# Endings of names written as one word.
_ENDINGS = re.compile(r"(?<=...)(?:(str)(?:asse|aat|ase)|(pl)(?:atz|ein))$")
_ORDINAL = re.compile(r"^(\d+)(st|nd|rd|th)$")
_WORD = re.compile(r"\d+(?:[-/–]\d+)*[^\W\d_]*|[^\W\d_]+")


def words_of(text: str) -> list[str]:
    """In lower case, without accents or punctuation."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return _WORD.findall(plain.translate(_LETTERS))


def spelled_key(words: list[str]) -> str:
    """A street's name as written, for weighing slips of the hand. Ae, oe and ue count as umlauts."""
    return re.sub(r"([aou])e", r"\1", "".join(words))


def short_key(words: list[str]) -> str:
    """A street's name with every word that can be abbreviated in its short form."""
    short = (_SHORT.get(word) or _ENDINGS.sub(r"\1\2", _ORDINAL.sub(r"\1", word)) for word in words)
    return spelled_key(list(short))


def is_number(word: str) -> bool:
    return word[0].isdigit() and not _ORDINAL.match(word)


def number_keys(text: str) -> list[str]:
    """The house numbers that a tag stands for: itself first, then the members of a list or a short range."""
    keys = ["".join(words_of(text))]
    for part in re.split(r"[;,]", text):
        keys.append("".join(words_of(part)))
        if (ends := re.fullmatch(r"\s*(\d+)\s*[-–/]\s*(\d+)\s*", part)) and 0 < int(ends[2]) - int(ends[1]) <= 20:
            step = 2 - (int(ends[2]) - int(ends[1])) % 2
            keys += map(str, range(int(ends[1]), int(ends[2]) + 1, step))
    return list(dict.fromkeys(keys))
