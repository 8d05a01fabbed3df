"""The routes' colours on a light ground. The window, QGIS and plots share them.

Routes take them in turn. Once one is deleted the project notes the others' by name, so that each keeps its own.
"""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

# The name of that note.
COLOR_NUMBERS = "route_colors"
# After the first ten, each is the colour that is least like all before it, and like the red of trouble.
ROUTE_COLORS = (
    "#0072b2",
    "#e08e00",
    "#009e73",
    "#aa4499",
    "#332288",
    "#3aa5dc",
    "#8c6d1f",
    "#cc79a7",
    "#117733",
    "#882255",
    "#78b40f",
    "#6978ff",
    "#692d0f",
    "#e18769",
    "#004b3c",
    "#ff3c87",
    "#ff69e1",
    "#a5a578",
    "#3c3c69",
    "#3c4b00",
    "#a55a5a",
    "#b496f0",
    "#c35a0f",
    "#b4a52d",
    "#4bb4b4",
    "#00b44b",
    "#69870f",
    "#695ab4",
    "#0096ff",
    "#69784b",
)
UNASSIGNED_COLOR = "#d11a2a"


def color_numbers(names: Sequence[Any], notes: Mapping[str, Any]) -> list[int]:
    """For each route's name. A route that has none yet takes the first that is free."""
    noted = notes.get(COLOR_NUMBERS)
    noted = noted if isinstance(noted, dict) else {}
    known = {name: noted[name] for name in names if isinstance(noted.get(name), int)}
    taken = set(known.values())
    free = (number for number in count() if number not in taken)
    return [known[name] if name in known else next(free) for name in names]


def route_colors(names: Sequence[Any], notes: Mapping[str, Any]) -> list[str]:
    return [ROUTE_COLORS[number % len(ROUTE_COLORS)] for number in color_numbers(names, notes)]
