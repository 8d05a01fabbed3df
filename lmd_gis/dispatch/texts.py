"""Spans, lengths and clock times as a dispatcher or a driver would say them."""

from datetime import date
from typing import Any

from lmd_gis.model.fields import Kind
from lmd_gis.model.settings import IMPERIAL_UNITS, METERS_IN, Settings, si_factor, unit_symbol
from lmd_gis.model.values.cells import is_null

# By travel mode.
VEHICLE_KINDS = {"van": "Van", "truck": "Truck", "bike": "Cargo bike", "walk": "On foot"}


def span_text(value: float, settings: Settings) -> str:
    seconds = value * si_factor(Kind.DURATION, settings)
    if 0 < seconds < 60:
        return f"{max(1, seconds):.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours} h {minutes:02d}" if hours else f"{minutes} min"


def length_text(value: float, settings: Settings) -> str:
    decimals = 0 if value >= 1000 else 1 if value >= 1 else 2
    return f"{value:,.{decimals}f} {unit_symbol(Kind.DISTANCE, settings)}"


def step_length(meters: float, settings: Settings) -> str:
    """Rounded, and in the small unit when short."""
    if settings.distance_units in IMPERIAL_UNITS:
        feet = meters / METERS_IN["feet"]
        return f"{max(10, round(feet / 10) * 10)} ft" if meters < 300 else f"{meters / METERS_IN['miles']:.1f} mi"
    return f"{max(5, round(meters / 5) * 5)} m" if meters < 995 else f"{meters / 1000:.1f} km"


def clock_text(value: Any) -> str:
    if is_null(value):
        return ""
    return value.strftime("%H:%M") if hasattr(value, "strftime") else str(value)


def window_text(start: Any, end: Any) -> str:
    first, last = clock_text(start), clock_text(end)
    if first and last:
        return f"{first}–{last}" if start != end else f"at {first}"
    return f"from {first}" if first else f"by {last}" if last else ""


def date_text(value: date) -> str:
    return f"{value:%A} {value.day} {value:%B %Y}"
