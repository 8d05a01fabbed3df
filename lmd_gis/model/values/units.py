"""Values that are typed with their unit: time spans, distances and quantities."""

import re

from lmd_gis.model.values.numbers import parse_number


def _by_spelling(*units: tuple[float, str]) -> dict[str, float]:
    return {spelling: size for size, spellings in units for spelling in spellings.split()}


SECONDS_BY_WORD = _by_spelling(
    (1, "s sec secs sek second seconds sekunde sekunden"),
    (60, "m min mins mn minute minutes minuten minutos minuti '"),
    (3600, "h hr hrs hour hours std stunde stunden"),
    (86_400, "d day days tag tage"),
)
METERS_BY_WORD = _by_spelling(
    (1, "m meter meters metre metres"),
    (1000, "km kms kilometer kilometers kilometre kilometres"),
    (0.3048, "ft foot feet"),
    (0.9144, "yd yds yard yards"),
    (1609.344, "mi mile miles meile meilen"),
    (1852, "nmi"),
)
_SAME_UNIT = {
    spelling: spellings.split()[0]
    for spellings in (
        "kg kgs kilo kilos kilogram kilograms kilogramm",
        "g gr gram grams gramm",
        "t to tonne tonnes tonnen",
        "lb lbs pound pounds",
        "l ltr liter liters litre litres",
        "m³ m3 cbm",
        "pcs pc piece pieces stk st stück x",
        "pallets pallet pal plt palette paletten",
        "parcels parcel paket pakete",
    )
    for spelling in spellings.split()
}
# These multiply a number, or make it a share, and so are no unit.
_MULTIPLIERS = ("k", "e", "mio", "tsd", "thousand", "dozen", "dz", "dutzend")

_WITH_UNIT = re.compile(r"(?P<number>[+−-]?[\d.,][\d.,\s'’]*?) ?(?P<unit>[^\W\d_²³]+[²³]?|m[23]|ft3)\.?")
_CLOCK_SPAN = re.compile(
    r"(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?(?P<unit>[a-z]+)\.?)?", re.ASCII
)
_ISO_SPAN = re.compile(r"p(?:(\d{1,5})d)?t(?=\d)(?:(\d{1,6})h)?(?:(\d{1,6})m)?(?:(\d{1,9}(?:\.\d+)?)s)?", re.ASCII)
_SPAN_PART = re.compile(r"(\d{1,9}(?:[.,]\d+)?) ?([a-z]+|')?\.?,? ?(?:and |und )?", re.ASCII)
# 1.30 h is an hour and a half to some, and 78 minutes to others.
_DOUBTFUL_HOURS = re.compile(r"\d+[.,](15|30|45)")


def parse_span(text: str) -> float | None:
    """The seconds in 1:30, 1:30:00, 15 min, 1h 30 or PT15M. None for any other text, and for a bare number."""
    text = " ".join(text.lower().split())
    if match := _CLOCK_SPAN.fullmatch(text) or _ISO_SPAN.fullmatch(text):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[:4])
        first_unit = SECONDS_BY_WORD.get(match.groupdict().get("unit") or "h")
        if first_unit == 60 and not match[4] and not match[1]:
            return hours * 60 + minutes
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds if first_unit == 3600 else None
    parts = list(_SPAN_PART.finditer(text))
    if not parts or sum(len(part[0]) for part in parts) != len(text):
        return None
    total, former = 0.0, None
    for number, word in (part.groups() for part in parts):
        follows_hours = former == 3600 and not word and number.isdigit() and int(number) < 60
        unit = 60 if follows_hours else SECONDS_BY_WORD.get(word)
        if unit is None or (former and unit >= former) or (unit == 3600 and _DOUBTFUL_HOURS.fullmatch(number)):
            return None
        try:
            total, former = total + parse_number(number) * unit, unit
        except ValueError:
            return None
    return total


def split_unit(text: str) -> tuple[str, str | None]:
    """The number in text such as "12 kg", and its unit in one spelling. Other text comes back whole."""
    match = _WITH_UNIT.fullmatch(" ".join(text.lower().split()))
    if not match or match["unit"] in _MULTIPLIERS:
        return text, None
    return match["number"], _SAME_UNIT.get(match["unit"], match["unit"])


def distinct_units(units: set[str]) -> list[str]:
    """Without those that are another's plural."""
    return sorted(units - {unit + ending for unit in units if len(unit) > 2 for ending in ("s", "es", "n", "en", "e")})
