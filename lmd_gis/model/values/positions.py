"""Degrees and positions as people copy them from a map or a GPS receiver."""

import re
from urllib.parse import unquote_plus

_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[nsewo])? ?(?P<sign>[+-])?(?P<degrees>{_PART})"
    rf"(?:(?: ?° ?|[ :])(?P<minutes>{_PART})(?:(?: ?' ?|[ :])(?P<seconds>{_PART}) ?\"?| ?')?| ?°)?"
    r" ?(?P<after>[nsewo])?",
    re.ASCII,
)
_SIGNS = str.maketrans("º˚′’‘´`″”“−–", "°°'''''\"\"\"--")
# O is east in German and west in French, Spanish and Italian, so it is no hemisphere.
_AXES = {"n": "Latitude", "s": "Latitude", "e": "Longitude", "w": "Longitude"}
_LABEL = re.compile(r"\b(?:(lat)(?:itude)?|(lon|lng)(?:g|gitude)?)\b ?[:=]? ?")
_DIVIDE = re.compile(r" ?[,;/|] ?| |(?<=[ns])(?=\d)")
# Longer text is no pair of angles, and trying each place to divide it would take long.
_LONGEST_PAIR = 90

_LAT, _LON = r"(?P<lat>-?\d{1,2}(?:\.\d+)?)", r"(?P<lon>-?\d{1,3}(?:\.\d+)?)"
_PAIR = rf"{_LAT}, ?{_LON}(?![\d.]| \w)"
_LINK = re.compile(r"geo:|https?://|www\.|maps\.\w+\.|(google|openstreetmap|osm)\.[a-z.]+/")
# A link's marker comes before the middle of its view, which may lie streets away.
_IN_LINKS = [
    re.compile(pattern, re.ASCII)
    for pattern in (
        rf".*!3d{_LAT}!4d{_LON}",
        rf"(?=.*[?&]mlat={_LAT})(?=.*[?&]mlon={_LON})",
        rf".*[?&](?:q|query|destination|daddr|coordinate)=(?:loc: ?)?{_PAIR}",
        rf".*/maps/(?:place|search)/{_PAIR}",
        rf".*/maps/dir/(?:[^@]*/)?{_PAIR}/?(?:@|\?|$)",
        rf"geo:{_PAIR}(?!.*[?&]q=)",
        rf"geo:(?!0(?:\.0+)?,0(?:\.0+)?\?){_PAIR}",
        rf"(?=.*[?&]lat={_LAT})(?=.*[?&](?:lon|lng)={_LON})",
        rf".*[?&]ll={_PAIR}",
        rf"(?!.*/maps/(?:dir|search)/).*/@{_PAIR}",
        rf"(?!.*/directions).*#map=[\d.]+/{_LAT}/{_LON}",
    )
]


def _folded(text: str) -> str:
    return " ".join(text.lower().translate(_SIGNS).replace("''", '"').split())


def parse_degrees(text: str) -> tuple[float, str | None] | None:
    """An angle in degrees, with "Latitude" or "Longitude" if a hemisphere tells which. None for any other text."""
    match = _ANGLE.fullmatch(_folded(text))
    if not match or (match["before"] and match["after"]):
        return None
    letter = match["before"] or match["after"]
    given = [part.replace(",", ".") for part in match.group("degrees", "minutes", "seconds") if part]
    parts = list(map(float, given))
    if "." in "".join(given[:-1]) or max(parts[1:], default=0) > 60:
        return None
    if letter and (letter not in _AXES or (match["sign"] == "-" and letter in "ne")):
        return None
    if len(parts) > 1 and not letter and "°" not in match[0]:
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if match["sign"] == "-" or letter in ("s", "w") else size, _AXES.get(letter)


def parse_position(text: str) -> tuple[float, float] | None:
    """Longitude and latitude from "latitude, longitude" or from a map link. None for any other text."""
    text = _folded(text)
    if _LINK.match(text):
        link = unquote_plus(text)
        match = next(filter(None, (pattern.match(link) for pattern in _IN_LINKS)), None)
        return _on_earth(float(match["lon"]), float(match["lat"])) if match else None
    if len(text) > _LONGEST_PAIR:
        return None
    labels = [bool(match[1]) for match in _LABEL.finditer(text)]
    text = _LABEL.sub("", text).strip("()[] ")
    halves = ((text[: match.start()], text[match.end() :]) for match in _DIVIDE.finditer(text))
    readings = {_pair(*(half[::-1] if labels == [False, True] else half)) for half in halves} - {None}
    return readings.pop() if len(readings) == 1 else None


def _pair(first: str, second: str) -> tuple[float, float] | None:
    north, east = parse_degrees(first), parse_degrees(second)
    # Whole numbers alone are more likely a decimal comma, a range or a date than a place.
    if not north or not east or first.lstrip("+-").isdigit() or second.lstrip("+-").isdigit():
        return None
    if north[1] == "Longitude" or east[1] == "Latitude":
        north, east = east, north
    if bool(north[1]) != bool(east[1]) or north[1] == "Longitude" or east[1] == "Latitude":
        return None
    return _on_earth(east[0], north[0])


def _on_earth(longitude: float, latitude: float) -> tuple[float, float] | None:
    return (longitude, latitude) if abs(longitude) <= 180 and abs(latitude) <= 90 else None
