"""The ways in which people write an address. None of this shares code or word lists with the matcher."""

import random
import re
import unicodedata
from dataclasses import dataclass, replace

ABBREVIATIONS = {
    "straße": "str. str strasse",
    "Straße": "Str. Str Strasse",
    "platz": "pl.",
    "Road": "Rd Rd.",
    "Street": "St St. Str",
    "Avenue": "Ave Ave. Av",
    "Close": "Cl",
    "Drive": "Dr Dr.",
    "Crescent": "Cres Cresc.",
    "Place": "Pl",
    "Lane": "Ln",
    "Court": "Ct",
    "Terrace": "Terr Ter",
    "Gardens": "Gdns",
    "Boulevard": "Blvd Blvd.",
    "Parkway": "Pkwy",
    "Saint ": "St.",
    "North ": "N N.",
    "Southwest": "SW S.W.",
    "Northwest": "NW",
    "Southeast": "SE",
    "Northeast": "NE",
    "Via ": "V.",
    "Viale": "V.le",
    "Piazza ": "P.za P.zza",
    "Corso": "C.so",
}
FIRMS = ("Okapi Joinery", "Tapir Cafe Ltd", "Bäckerei Ibis GmbH", "Gnu & Yak", "Studio 54", "c/o Dr. Marmot", "Q Lemur")
FLATS = {
    "en": ("Flat {n}", "Flat {n}B", "Apt {n}", "Apt. {n}F", "Unit {n}", "Suite {n}00", "#{n}", "2nd Floor", "Top Flat"),
    "de": ("Whg. {n}", "Wohnung {n}", "{n}. OG", "{n}. OG links", "EG", "Hinterhaus", "App. {n}", "{n}. Etage"),
    "it": ("int. {n}", "scala B", "piano {n}", "interno {n}"),
}
NOTES = {
    "en": ("leave at back door", "(ring twice)", "Tel 555 0101", "rear entrance"),
    "de": ("bitte klingeln", "(Eingang im Hof)", "Tel. 0241 555010", "bei Lemur"),
    "it": ("tel. 02 5550101", "citofono Lemur"),
}
COUNTRIES = {"DE": "Deutschland Germany", "GB": "UK United_Kingdom", "US": "USA United_States", "IT": "Italia Italy"}
KEYBOARD = ("qwertyuiop", "asdfghjkl", "zxcvbnm")


@dataclass(frozen=True)
class Address:
    street: str
    number: str
    postcode: str
    town: str
    country: str
    district: str = ""
    state: str = ""


def slip(word: str, draw: random.Random) -> str:
    """With one letter left out, doubled, swapped with the next, or replaced by the key beside it."""
    places = [found.start() for found in re.finditer(r"(?<!\d)(?<!\d[a-z])[^\W\d](?=[^\W\d])", word)]
    if not places:
        return word
    at = draw.choice(places)
    own, following = word[at : at + 2]
    row = next((row for row in KEYBOARD if own.lower() in row), own.lower() + "e")
    beside = draw.choice([key for key in row if abs(row.index(key) - row.index(own.lower())) == 1] or ["a"])
    return (
        word[:at] + draw.choice([following, own * 2 + following, following + own, beside + following]) + word[at + 2 :]
    )


def _street(street: str, draw: random.Random, slips: bool) -> str:
    if slips and draw.random() < 0.15:
        street = slip(street, draw)
    if draw.random() < 0.5:
        for long, shorts in ABBREVIATIONS.items():
            short = draw.choice(shorts.split()) + " " * long.endswith(" ")
            street = re.sub(long + r"\b" * long[-1].isalpha(), short, street)
    if draw.random() < 0.25:
        street = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", street)
    if draw.random() < 0.2:
        street = street.translate(str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ß": "ss", "'": "", ".": ""}))
    elif draw.random() < 0.1:
        street = "".join(c for c in unicodedata.normalize("NFKD", street) if not unicodedata.combining(c))
    if draw.random() < 0.15:
        street = re.sub(r"(?<=[a-z])(str|weg|platz)", r" \1", street.replace("-", " "))
    return street


def _number(address: Address, draw: random.Random) -> str:
    number = address.number
    if address.country == "US" and draw.random() < 0.5:
        return number.replace("-", draw.choice(["", "", " ", " - ", "–"]))
    if draw.random() < 0.4:
        number = re.sub(r"(?<=\d)([a-zA-Z])$", lambda m: draw.choice([" ", "", "-"]) + m[1].swapcase(), number)
        number = re.sub(r"(?<=\d)-(?=\d)", draw.choice([" - ", "–", "-"]), number)
    return number


def _town(address: Address, draw: random.Random, in_full: bool) -> str:
    town, postcode = address.town, address.postcode
    if not in_full:
        town, postcode = town * (draw.random() < 0.7), postcode * (draw.random() < 0.6)
    if town and address.district and draw.random() < 0.2:
        town = f"{town}-{address.district}" if address.country == "DE" else f"{address.district}, {town}"
    elif len(town) > 5 and not in_full and draw.random() < 0.03:
        town = slip(town, draw)
    if draw.random() < 0.15:
        postcode = postcode.replace(" ", "")
        postcode = {"US": "{}-1234", "DE": "D-{}"}.get(address.country, "{}").format(postcode) if postcode else ""
    if address.country not in ("US", "GB", "MT"):
        text = f"{postcode} {town}"
    else:
        state = address.state if town and draw.random() < 0.8 else ""
        text = f"{town}, {state} {postcode}" if state else f"{town}{draw.choice([' ', ', '])}{postcode}"
    if address.country in COUNTRIES and draw.random() < 0.1:
        text += ", " + draw.choice(COUNTRIES[address.country].split()).replace("_", " ")
    return text.strip(" ,")


def written(address: Address, draw: random.Random, slips: bool = True, in_full: bool = False) -> str:
    """As somebody might type it, with several habits at once. `in_full` keeps the town and the postcode."""
    language = {"DE": "de", "IT": "it"}.get(address.country, "en")
    address = replace(address, street=_street(address.street, draw, slips), number=_number(address, draw))
    street, number, has_flat = address.street, address.number, draw.random() < 0.2
    is_first = (language == "en") != (draw.random() < 0.05)
    if number.isdigit() and not has_flat and address.country != "US" and draw.random() < 0.06:
        number = f"{draw.randint(1, 9)}/{number}" if is_first else f"{number}/{draw.randint(1, 9)}"
    elif number[:1].isdigit() and draw.random() < 0.04:
        number = f"{'Nr.' if language == 'de' else 'No.'} {number}"
    gap = ", " if draw.random() < 0.08 else " "
    parts = [(f"{number}{gap}{street}" if is_first else f"{street}{gap}{number}").strip(" ,")]
    if has_flat:
        flat = draw.choice(FLATS[language]).format(n=draw.randint(1, 9))
        parts = [flat, *parts] if language == "en" and draw.random() < 0.5 else [*parts, flat]
        parts = [" ".join(parts)] if draw.random() < 0.4 else parts
    if draw.random() < 0.15:
        parts.insert(0, draw.choice(FIRMS))
    parts.append(_town(address, draw, in_full))
    if draw.random() < 0.04:
        parts.append(draw.choice(NOTES[language]))
    text = draw.choice([", ", ", ", ", ", ",", "\n", " ", " - "]).join(filter(None, parts))
    return draw.choice([text, text, text, text.upper(), text.lower(), text.replace(" ", "  ")])
