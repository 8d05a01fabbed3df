"""Links that lead a phone along a route."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from lmd_gis.formats.writers.itinerary import Itinerary, Stop

# A phone's browser takes three waypoints and a destination, and drops any more without a word.
PLACES_PER_LINK = 4


class Link(NamedTuple):
    label: str
    url: str


def navigation_url(places: Iterable[tuple[float, float]], travel_mode: str) -> str:
    """From wherever the phone is, through the places in turn."""
    mode = {"bike": "bicycling", "walk": "walking"}.get(travel_mode, "driving")
    *waypoints, destination = (f"{y:.6f}%2C{x:.6f}" for x, y in places)
    url = f"https://www.google.com/maps/dir/?api=1&travelmode={mode}&destination={destination}"
    return url + (f"&waypoints={'%7C'.join(waypoints)}" if waypoints else "")


def navigation_links(itinerary: Itinerary) -> list[Link]:
    """Each leads through the next few places."""
    ahead = [stop for stop in itinerary.stops if not stop.is_start]
    # A link ends at a reload, so that each trip has links of its own.
    parts: list[list[list[Stop]]] = []
    for _, stops in groupby(ahead, lambda stop: stop.place):
        if not parts or len(parts[-1]) == PLACES_PER_LINK or any(stop.is_reload for stop in parts[-1][-1]):
            parts.append([])
        parts[-1].append(list(stops))
    return [
        Link(_label(part[0][0], part[-1][-1]), navigation_url((at[0].place for at in part), itinerary.travel_mode))
        for part in parts
    ]


def _label(first: Stop, last: Stop) -> str:
    end = last.number or ("reload" if last.is_reload else "depot")
    if first is last:
        return f"To stop {end}" if last.number else f"To the {end}"
    return f"Stops {first.number or 'reload'} to {end}"
