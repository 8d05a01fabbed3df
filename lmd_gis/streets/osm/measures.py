"""The figures in tags, however they are spelt. Each function gives None for what it cannot read."""

import re
from collections.abc import Callable

_FOOT, _INCH, _POUND = 0.3048, 0.0254, 0.00045359237


def _units(spellings: dict[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in spellings.items() for name in names.split("|")}


_METERS = _units({"|m|meter|meters|metre|metres|mt|mts|м": 1, "cm": 0.01, "mm": 0.001, 'in|inch|inches|"': _INCH})
_TONNES = _units({"|t|to|ton|tons|tonne|tonnes|mt|т": 1, "kg|kgs": 0.001, "lb|lbs|pounds": _POUND})
_TONNES |= _units({"st|shortton|shorttons": 2000 * _POUND, "lt|longton|longtons": 2240 * _POUND})
_KMH = _units({"|km/h|kmh|kph|kmph": 1, "mph": 1.609344, "knots|kn": 1.852})

_NUMBER = r"\d+(?:[.,]\d+)?|\.\d+"
_MARKS = str.maketrans(dict.fromkeys("′’‘´`ʹʼ", "'") | dict.fromkeys("″”“ʺ", '"'))
# Mappers swap the two marks, but feet always come first.
_FEET = re.compile(rf"""({_NUMBER})(?:'|ft\.?|feet|foot|"(?=\d))[-,]?(?:({_NUMBER})(?:"|'|in\.?|inch|inches)?)?""")
_GROUPED = re.compile(r"[1-9]\d{0,2}([,.']\d{3})+(?=kg|lb|pound|mm)")
# No sign allows more, so a larger figure has lost its unit. A weight may then be in kilograms or pounds.
_MOST_METERS, _MOST_TONNES = 100, 500


def _figure(text: str, units: dict[str, float]) -> float | None:
    text = _GROUPED.sub(lambda match: re.sub(r"\D", "", match[0]), text)
    match = re.fullmatch(rf"({_NUMBER})(\D*?)\.?", text)
    return _number(match[1]) * units[match[2]] if match and match[2] in units else None


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _lowest(text: str, read: Callable[[str], float | None]) -> float | None:
    plain = "".join(text.lower().translate(_MARKS).split()).replace("''", '"')
    figures = [read(part) for part in re.split("[;|]", plain) if part]
    return None if None in figures else min((figure for figure in figures if figure is not None), default=None)


def meters(text: str) -> float | None:
    def read(part: str) -> float | None:
        if match := _FEET.fullmatch(part):
            return _number(match[1]) * _FOOT + _number(match[2] or "0") * _INCH
        figure = _figure(re.sub(r"^(\d+)m(\d\d?)$", r"\1.\2", part), _METERS)
        if figure is None or figure <= _MOST_METERS:
            return figure
        return figure / 100 if re.fullmatch(r"\d{3}", part) else None

    return _lowest(text, read)


def tonnes(text: str) -> float | None:
    def read(part: str) -> float | None:
        figure = _figure(re.sub(r"^(\d+)t(\d)$", r"\1.\2", part), _TONNES)
        return None if figure is None or figure > _MOST_TONNES else figure

    return _lowest(text, read)


def size(text: str, dimension: str) -> float | None:
    """Tonnes of weight, or metres of height, width or length."""
    return tonnes(text) if dimension == "weight" else meters(text)


def kilometers_per_hour(text: str) -> float | None:
    return _lowest(text, lambda part: _figure(part, _KMH))


def duration_seconds(text: str) -> float | None:
    """From 25, 00:25, 0:25:00, PT25M, "25 min" or "1 h 30"."""
    plain = "".join(text.lower().split())
    spelt = ("d(?:ays?)?", "h(?:ours?|rs?)?", "(?:m|mins?|minutes?|$)", "s(?:ec)?")
    patterns = (r"()(\d+):(\d\d?)(?::(\d\d?))?", "p?" + "t?".join(f"(?:({_NUMBER}){unit})?" for unit in spelt))
    for pattern in patterns:
        if match := re.fullmatch(pattern, plain):
            parts = zip(match.groups(), (86400, 3600, 60, 1), strict=True)
            return sum(_number(part) * seconds for part, seconds in parts if part) or None
    return None
