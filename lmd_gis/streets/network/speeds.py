"""How fast a travel mode goes along a way."""

import math
import re
from dataclasses import dataclass

from lmd_gis.streets.network.conditions import Situation, with_conditions
from lmd_gis.streets.osm.measures import duration_seconds, kilometers_per_hour
from lmd_gis.streets.osm.tags import Tags, street_class

# km/h at an everyday pace, whatever the street's limit.
_OWN_SPEEDS = {"bike": 15.0, "walk": 5.0}
# km/h. A lorry's speed limiter allows no more.
_TRUCK_TOP_SPEED = 90.0
# Metres a second. It closes any street, yet a length divided by it is still a finite number.
_SLOWEST = 1e-30

_MILE = 1.609344
# The legal limits in km/h of most countries, and those that differ, after OSRM's table.
_ZONES: dict[str, float] = {"walk": 7, "living_street": 10, "bicycle_road": 30}
_ZONES |= {"urban": 50, "rural": 90, "trunk": 110, "motorway": 130}
_ZONES |= {"nsl_restricted": 30 * _MILE, "nsl_single": 60 * _MILE, "nsl_dual": 70 * _MILE}
_COUNTRY_ZONES: dict[str, dict[str, float]] = {
    "ar": {"urban": 40, "rural": 110},
    "at": {"rural": 100, "trunk": 100},
    "be": {"motorway": 120},
    "be-bru": {"urban": 30, "rural": 70},
    "be-vlg": {"rural": 70},
    "bg": {"motorway": 140},
    "by": {"urban": 60, "motorway": 110},
    "ca-on": {"rural": 80},
    "ch": {"rural": 80, "trunk": 100, "motorway": 120},
    "de": {"living_street": 7, "rural": 100},
    "dk": {"rural": 80},
    "es": {"trunk": 90, "motorway": 120},
    "fr": {"rural": 80},
    "gb": {"urban": 30 * _MILE, "rural": 60 * _MILE, "motorway": 70 * _MILE},
    "nl": {"rural": 80, "trunk": 100},
    "no": {"rural": 80, "motorway": 110},
    "ph": {"urban": 40, "rural": 80, "motorway": 100},
    "pl": {"rural": 100, "trunk": 120, "expressway": 120, "motorway": 140},
    "pt": {"trunk": 100, "motorway": 120},
    "ro": {"trunk": 100},
    "ru": {"living_street": 20, "urban": 60, "motorway": 110},
    "za": {"urban": 60, "rural": 100},
}


def speed_limit(value: str) -> float | None:
    """In km/h, the lowest of a list. None for "none", "signals" and the like."""
    limits = (kilometers_per_hour(part) or _zone_limit(part.strip().lower()) for part in value.split(";"))
    return min(filter(None, limits), default=None)


def _zone_limit(code: str) -> float | None:
    region, _, zone = re.sub("^uk:", "gb:", code).partition(":") if ":" in code else ("", "", code)
    country = region.partition("-")[0]
    if match := re.fullmatch(r"(?:zone)?:?(\d+)", zone):
        return int(match[1]) * (_MILE if country in ("gb", "us") else 1)
    return (_ZONES | _COUNTRY_ZONES.get(country, {}) | _COUNTRY_ZONES.get(region, {})).get(zone)


@dataclass(frozen=True)
class Speeds:
    mode: str
    maxspeed_factor: float
    by_class: tuple[tuple[str, float], ...]  # km/h
    are_measured: bool = False

    def along(self, tags: Tags, side: str, situation: Situation) -> float:
        """In metres a second. `crossing_seconds` overrules it. With measured speeds a street's is only its limit."""
        kind = street_class(tags)
        speed = dict(self.by_class)[kind]
        if self.mode in _OWN_SPEEDS and kind != "ferry":
            return _OWN_SPEEDS[self.mode] / 3.6
        factor = self.maxspeed_factor
        if self.are_measured and kind != "ferry":
            speed, factor = math.inf, 1.0

        def driven(_: str, value: str) -> float | None:
            limit = speed_limit(value)
            return limit and limit * factor

        classes = ("maxspeed:hgv", "maxspeed") if self.mode == "truck" else ("maxspeed",)
        keys = [key + way for key in classes for way in (f":{side}", "")]
        usual = situation.decide(tags, keys, driven, speed)
        # A limit for some hours that lies above the speed of its street's class must not raise it.
        speed = min(usual, situation.decide(tags, with_conditions(keys), driven, speed))
        return max(min(speed, _TRUCK_TOP_SPEED) if self.mode == "truck" else speed, _SLOWEST * 3.6) / 3.6


def crossing_seconds(tags: Tags) -> float | None:
    """How long a ferry takes from one end of its way to the other, if that is known."""
    return duration_seconds(tags["duration"]) if "duration" in tags and street_class(tags) == "ferry" else None
