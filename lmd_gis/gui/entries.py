"""Reading what was typed for a field."""

from datetime import datetime, time
from typing import Any

from lmd_gis.dispatch.live.clock import instant_in
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.day import Day
from lmd_gis.model.fields import Field
from lmd_gis.model.normalising import notation_of
from lmd_gis.model.problems import InputError
from lmd_gis.model.settings import Settings
from lmd_gis.model.values.cells import read_cell


def read_entry(title: str, field: Field, text: str, settings: Settings) -> Any:
    """What was typed for a field, or None. Raises `InputError`, naming the entry."""
    try:
        value = read_cell(field, text, notation_of(settings))
        if value is not None and field.kind.is_numeric and not field.allows(value):
            raise ValueError(f"is not allowed. Use {field.legal_values}.")
    except ValueError as error:
        raise InputError(f'{title}: "{text}" {error}') from None
    return value


def read_moment(title: str, text: str, day: Day) -> float:
    """Seconds since 1970 of what was typed for a time of the day. Raises `InputError`, naming the entry."""
    when = read_entry(title, ORDERS.inputs["TimeWindowStart"], text, day.settings)
    if not isinstance(when, datetime | time):
        raise InputError(f"{title}: enter a time of the planned day, such as 10:00.")
    try:
        return instant_in(day, when)
    except ValueError as error:
        raise InputError(f'{title}: "{text}" {error}') from None
