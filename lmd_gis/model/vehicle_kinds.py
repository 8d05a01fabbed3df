"""Kinds of vehicle: a travel mode with a size."""

from typing import NamedTuple

TRAVEL_MODES = ("van", "truck", "bike", "walk")
# Metres and tonnes of a panel van and of a two-axle lorry. No limit binds the other modes.
USUAL_SIZES = {
    "van": {"height": 2.5, "width": 2.0, "length": 6.0, "weight": 3.5},
    "truck": {"height": 3.8, "width": 2.55, "length": 12.0, "weight": 18.0},
}
SIZE_FIELDS = {size: f"Vehicle{size.capitalize()}" for size in USUAL_SIZES["van"]}
KIND_FIELDS = ("TravelMode", *SIZE_FIELDS.values())
_OTHER_NAMES = {
    name: mode
    for mode, names in {
        "van": "panel van, transporter, lieferwagen, kastenwagen, sprinter",
        "truck": "lorry, lkw",
        "bike": "bicycle, cargo bike, cargobike, e-bike, ebike, rad, fahrrad, lastenrad, e-lastenrad, cargorad",
        "walk": "walking, foot, on foot, zu fuss",
    }.items()
    for name in names.split(", ")
}


def mode_named(word: str) -> str:
    return _OTHER_NAMES.get(word.casefold(), word.casefold())


def names_a_mode(word: str) -> bool:
    return mode_named(word) in TRAVEL_MODES


def travel_mode_of(cell: object, usual: str) -> str:
    """Of a route, for showing it. A cell that names no mode is for validation to object to."""
    mode = mode_named(str(cell).strip())
    return mode if mode in TRAVEL_MODES else usual


def is_motor(travel_mode: str) -> bool:
    return travel_mode in USUAL_SIZES


class VehicleKind(NamedTuple):
    mode: str
    sizes: tuple[tuple[str, float], ...]  # as in USUAL_SIZES
