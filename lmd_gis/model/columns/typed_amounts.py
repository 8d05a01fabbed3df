"""A load or a capacity that is typed in another unit than its quantity's."""

import re

from lmd_gis.model.columns.measures import UNITS, measure_named, unit_named
from lmd_gis.model.settings import Settings
from lmd_gis.model.values.numbers import parse_number

_OF_A_QUANTITY = re.compile(r"(?:DeliveryQuantity|PickupQuantity|Capacity)_(\d)")
_WITH_A_UNIT = re.compile(r"\s*([\d.,]+) ?([^\W\d]\w*)\.?\s*")
_THOUSANDS_OF_GRAMS = re.compile(r"^([1-9]\d{0,2})[.,](\d{3} ?(?:g|gr|grams?|gramm))$", re.IGNORECASE)


def with_whole_grams(text: str) -> str:
    """Nobody weighs a load to the milligram, so "1.200 g" is 1200 g."""
    return _THOUSANDS_OF_GRAMS.sub(r"\1\2", text)


def in_its_own_unit(field: str, text: str, settings: Settings) -> str:
    """Such as "0.3" for "300 g" of a quantity in kg. Any other text is left as it is."""
    number, typed = _OF_A_QUANTITY.fullmatch(field), _WITH_A_UNIT.fullmatch(with_whole_grams(text))
    if not number or not typed or int(number[1]) > len(names := settings.quantity_names or ()):
        return text
    own, wanted = unit_named(typed[2].casefold()), measure_named(names[int(number[1]) - 1]).unit
    if not own or not wanted or own == wanted or UNITS[own][0] != UNITS[wanted][0]:
        return text
    try:
        value = parse_number(typed[1])
    except ValueError:
        return text
    return f"{value * UNITS[own][1] / UNITS[wanted][1]:f}".rstrip("0").rstrip(".")
