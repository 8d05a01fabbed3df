"""The units of loads and capacities, and the ways in which people type a weight."""

import re
from decimal import Decimal

WEIGHT, VOLUME, COUNT = "weight", "volume", "count"
# Each unit's kind, its size in kilograms or cubic metres, and its spellings.
UNITS = {
    "kg": (WEIGHT, 1.0, "kg kgs kilo kilos kilogram kilograms kilogramm"),
    "g": (WEIGHT, 0.001, "g gr gram grams gramm"),
    "t": (WEIGHT, 1000.0, "t ton tons tonne tonnes tonnen tonnage"),
    "lb": (WEIGHT, 0.45359237, "lb lbs pounds"),
    "oz": (WEIGHT, 0.028349523125, "oz ounces"),
    "m³": (VOLUME, 1.0, "m3 cbm cubicmetres cubicmeters kubikmeter"),
    "litres": (VOLUME, 0.001, "l ltr litre litres liter liters"),
    "ft³": (VOLUME, 0.028316846592, "ft3 cuft cbf cubicfeet cubicft cubeft"),
    "gallons": (VOLUME, 0.003785411784, "gal gallons"),
}
UNIT_OF = {word: unit for unit, (_, _, words) in UNITS.items() for word in (unit, *words.split())}

_THOUSANDS_OF_GRAMS = re.compile(r"^([1-9]\d{0,2})[.,](\d{3} ?(?:g|gr|grams?|gramm))$", re.IGNORECASE)
_SEVERAL_ALIKE = re.compile(r"(\d{1,3}) ?[x×*] ?(\d{1,6})(?:([.,])(\d\d?))? ?(\w+)\.?", re.IGNORECASE)


def plain_load(text: str) -> str:
    """60 kg for "3 x 20 kg". Nobody weighs a load to the milligram, so "1.200 g" is 1200 g."""
    if (match := _SEVERAL_ALIKE.fullmatch(text)) and match[5].casefold() in UNIT_OF:
        count, whole, mark, decimals, unit = match.groups()
        total = int(count) * Decimal(f"{whole}.{decimals or ''}")
        return f"{str(total).replace('.', mark or '')} {unit}"
    return _THOUSANDS_OF_GRAMS.sub(r"\1\2", text)


def unit_in_name(name: str) -> str:
    """That with which a quantity's name ends, as "kg" or "Weight (kg)" do. Else empty."""
    return UNIT_OF.get(re.split(r"[\s(\[_]", name.casefold().rstrip(" )]"))[-1], "")


def are_alike(unit: str, other: str) -> bool:
    """Whether both are weights, or both volumes."""
    return unit in UNITS and other in UNITS and UNITS[unit][0] == UNITS[other][0]


def without_noise(value: float) -> float:
    """That of binary fractions, since quantities count exactly."""
    return float(f"{value:.9g}")


def converted(value: float, unit: str, wanted: str) -> float:
    return value if unit == wanted else without_noise(value * UNITS[unit][1] / UNITS[wanted][1])
