"""The settings of a project: their defaults, their legal values and their help."""

import dataclasses
import difflib
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from pathlib import Path
from typing import Any, cast

import numpy as np

from lmd_gis.model.column_settings import read_columns, read_quantity_names
from lmd_gis.model.fields import Field, Kind
from lmd_gis.model.learned_speeds import SpeedsFile, read_speeds_file
from lmd_gis.model.problems import InputError, Problem, listed
from lmd_gis.model.traffic import read_traffic
from lmd_gis.model.values.cells import Notation, cell_text, is_null, is_quantity, read_cell
from lmd_gis.model.vehicle_kinds import TRAVEL_MODES, USUAL_SIZES, VehicleKind, is_motor

SECONDS_IN = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "days": 86_400.0}
METERS_IN = {
    "meters": 1.0,
    "kilometers": 1000.0,
    "feet": 0.3048,
    "yards": 0.9144,
    "miles": 1609.344,
    "nautical_miles": 1852.0,
}
IMPERIAL_UNITS = ("feet", "yards", "miles")
_SYMBOLS = {"seconds": "s", "minutes": "min", "hours": "h", "days": "d", "meters": "m", "kilometers": "km"}
_SYMBOLS |= {"feet": "ft", "yards": "yd", "miles": "mi", "nautical_miles": "nmi"}

# km/h of a van or truck on a street with no speed limit tagged.
DEFAULT_SPEEDS = {
    "motorway": 90,
    "motorway_link": 45,
    "trunk": 85,
    "trunk_link": 40,
    "primary": 65,
    "primary_link": 30,
    "secondary": 55,
    "secondary_link": 25,
    "tertiary": 40,
    "tertiary_link": 20,
    "unclassified": 25,
    "residential": 25,
    "road": 25,
    "busway": 25,
    "living_street": 10,
    "service": 15,
    "track": 10,
    "pedestrian": 10,
    "cycleway": 10,
    "path": 10,
    "footway": 10,
    "bridleway": 10,
    "steps": 5,
    "ferry": 15,
}


class _Unstated:
    """Marks a value that nobody gave, where giving the very same would mean more. It is never written out."""


class _UnstatedNumber(float, _Unstated):
    pass


class _UnstatedWord(str, _Unstated):
    pass


@dataclass(frozen=True)
class Option:
    """How one setting is read and presented. `cell` is set where it reads like a table's cell."""

    label: str
    help: str
    read: Callable[[Any], Any]
    choices: tuple[str, ...] = ()
    cell: Field | None = None


def _setting(default: Any, label: str, text: str, read: Callable[[Any], Any], **more: Any) -> Any:
    return field(default=default, metadata={"option": Option(label, text, read, **more)})


def _choice(label: str, text: str, default: str, *others: str) -> Any:
    choices = tuple(dict.fromkeys(others if default in others else [str(default), *others]))

    def read(value: Any) -> str:
        word = str(value).strip().lower().replace(" ", "_")
        if word not in choices:
            raise ValueError(f"is not allowed. Use {listed(choices, 'or')}.")
        return word

    return _setting(default, label, text, read, choices=choices)


def _like_a_cell(label: str, text: str, kind: Kind, default: float | None = None, **limits: Any) -> Any:
    cell = Field(label, kind, text, default, **limits)

    def read(value: Any) -> Any:
        if kind.is_numeric and (isinstance(value, bool | time | np.timedelta64) or ":" in str(value)):
            raise ValueError(f"is not allowed. Use {cell.legal_values}.")
        parsed = read_cell(cell, value, Notation())
        if kind.is_numeric and not cell.allows(parsed):
            raise ValueError(f"is not allowed. Use {cell.legal_values}.")
        if kind is Kind.MOMENT and type(parsed) is date:
            raise ValueError("has no time of day. Write it as 10:15, or as 2026-06-01 10:15.")
        if isinstance(parsed, datetime) and kind is not Kind.MOMENT:
            raise ValueError("has a date. Give the time of day alone, and the date in earliest_route_start_date.")
        return int(parsed) if kind is Kind.WHOLE else float(parsed) if kind.is_numeric else parsed

    return _setting(default, label, text, read, cell=cell)


def _size(size: str, unit: str) -> Any:
    label, van, truck = f"Vehicle {size} ({unit[0]})", USUAL_SIZES["van"][size], USUAL_SIZES["truck"][size]
    text = f"In {unit}. Empty is {van:g} for a van and {truck:g} for a truck."
    return _like_a_cell(label, text, Kind.NUMBER, exclusive=True)


def _read_switch(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "false", "yes", "no", "1", "0"):
        raise ValueError("is not allowed. Use true or false.")
    return word in ("true", "yes", "1")


def _read_crs(value: Any) -> str:
    import pyproj

    try:
        crs = pyproj.CRS.from_user_input(value)
    except pyproj.exceptions.CRSError:
        raise ValueError("is not a known coordinate system. Give a code such as EPSG:25832.") from None
    if not (crs.is_geographic or crs.is_projected):
        raise ValueError("is not a system of map coordinates. Give a code such as EPSG:25832.")
    return value if isinstance(value, str) else crs.to_string()


def _read_speeds(value: Any) -> dict[str, float]:
    if not isinstance(value, Mapping):
        raise ValueError("is not a table of speeds. Write it as { residential = 20 }.")
    for street_class, speed in value.items():
        if street_class not in DEFAULT_SPEEDS:
            raise ValueError(f"names the unknown class {street_class}. Use {listed(DEFAULT_SPEEDS, 'or', 99)}.")
        if (
            isinstance(speed, bool)
            or not isinstance(speed, int | float | np.integer | np.floating)
            or not 0 < speed < math.inf
        ):
            raise ValueError(f"gives {street_class} no speed. Use a number of km/h above 0.")
    return {street_class: float(speed) for street_class, speed in value.items()}


def _read_path(value: Any) -> str:
    if not isinstance(value, str | Path):
        raise ValueError("is not the name of a file. Put the name in quotes.")
    return str(value)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything about a project that is not in its tables. An illegal value raises `InputError`."""

    streets: str | None = _setting(None, "Street file", "The street file, relative to the settings file.", _read_path)
    time_units: str = _choice("Time units", "The unit of every time span.", "minutes", *SECONDS_IN)
    distance_units: str = _choice("Distance units", "The unit of every distance.", "kilometers", *METERS_IN)
    earliest_route_start_date: date | None = _like_a_cell("Date", "For routes that give none.", Kind.DATE)
    earliest_route_start_time: time | None = _like_a_cell("Start time", "For routes that give none.", Kind.CLOCK)
    max_route_total_time: float | None = _like_a_cell("Longest day", "For routes that give none.", Kind.DURATION)
    time_zone_for_time_fields: str = _choice(
        "Times are in", "The clock of times that have no UTC offset.", "local", "utc"
    )
    crs: str | None = _setting(
        None, "Coordinate system", "The CRS of files that state none. Empty is longitude and latitude.", _read_crs
    )
    sequence_gap: int = _like_a_cell("Sequence step", "The step between output sequence numbers.", Kind.WHOLE, 1, low=1)
    search_tolerance: float = _like_a_cell(
        "Search tolerance (m)", "The most metres from a point to its street.", Kind.NUMBER, 500.0
    )
    auto_relocate: bool = _setting(
        True, "Move stops off closed streets", "Move a stop off a stretch that a barrier closes.", _read_switch
    )
    skip_invalid_orders: bool = _setting(
        False, "Skip orders with bad values", "Leave them out with Status 4, instead of failing.", _read_switch
    )
    strict: bool = _setting(False, "Keep ArcGIS's limits", "Refuse what ArcGIS would refuse.", _read_switch)
    travel_mode: str = _choice("Travel mode", "Decides which streets are open.", *TRAVEL_MODES)
    vehicle_height: float | None = _size("height", "metres")
    vehicle_width: float | None = _size("width", "metres")
    vehicle_length: float | None = _size("length", "metres")
    vehicle_weight: float | None = _size("weight", "tonnes")
    impedance: str = _choice("Paths minimise", "What the path between two stops minimises.", "time", "distance")
    u_turns: str = _choice(
        "U-turns at",
        "Where a vehicle may turn round between stops. `junctions` includes dead ends.",
        "junctions",
        "dead_ends",
        "nowhere",
    )
    driving_side: str = _choice("Traffic keeps", "`auto` goes by the country.", "auto", "right", "left")
    speed_model: str = _choice(
        "Speeds are",
        "Whether vans and trucks drive as they were measured to in the daytime, or by speed limits. "
        "Left out, it is `limits` where `maxspeed_factor` or `speeds` is given.",
        _UnstatedWord("measured"),
        "limits",
    )
    maxspeed_factor: float = _like_a_cell(
        "Share of the speed limit",
        "With `limits`, vans and trucks drive at a tagged limit times this.",
        Kind.NUMBER,
        _UnstatedNumber(0.8),
        exclusive=True,
    )
    speeds: Mapping[str, float] | None = _setting(
        None,
        "Speeds",
        "With `limits`, km/h by `highway` value where no limit is tagged, as in `{ tertiary = 20 }`.",
        _read_speeds,
    )
    turn_delays: bool = _setting(
        True,
        "Turn delays",
        "Add seconds for turns, U-turns, signals, stop signs and gates. Measured speeds hold all but U-turns and "
        "gates, so there the others only steer the path.",
        _read_switch,
    )
    traffic: Mapping[str, float] | None = _setting(
        None,
        "Traffic",
        "From each local time until the next, driving a van or truck takes that many times as long, as in "
        '`{ "07:30" = 1.2, "09:00" = 1 }`.',
        read_traffic,
    )
    learned_speeds: str | None = _setting(
        None,
        "Learned speeds",
        "A file from `lmd-gis learn`, relative to the settings file. It replaces `speed_model`, and `traffic` unless "
        "that is given.",
        read_speeds_file,
    )
    turn_round_time: float = _like_a_cell(
        "Time to turn round", "What it takes a van or truck to turn round at an order.", Kind.DURATION, 0.0
    )
    window_margin: float = _like_a_cell(
        "Margin before a window ends", "Try to arrive this much earlier. It drops no order.", Kind.DURATION, 0.0
    )
    lateness_cost: float | None = _like_a_cell(
        "Cost of lateness", "Empty is ten times the cost of driving that long.", Kind.TIME_RATE
    )
    soft_zone_cost: float | None = _like_a_cell(
        "Cost of leaving a soft zone", "Empty is four times the cost of driving that far.", Kind.DISTANCE_RATE
    )
    tidiness: float = _like_a_cell("Tidiness", "Prefer compact routes that do not overlap.", Kind.NUMBER, 0.0, high=1)
    balance: float = _like_a_cell(
        "Balance", "Prefer even working times. It puts no further vehicle to work.", Kind.NUMBER, 0.0, high=1
    )
    default_service_time: float = _like_a_cell(
        "Time at each stop", "For orders that give no ServiceTime.", Kind.DURATION, 0.0
    )
    quantity_names: Sequence[str] | None = _setting(
        None,
        "Loads are counted in",
        'What quantities 1, 2 and so on are called, as in `["parcels", "kg"]`. Empty is as their columns are named.',
        read_quantity_names,
    )
    guess_columns: bool = _setting(
        False, "Guess what columns mean", "Apply the guesses at other systems' columns, not only warn.", _read_switch
    )
    columns: Mapping[str, Mapping[str, str]] | None = _setting(
        None,
        "Columns",
        'The field that a column holds, as in `{ Orders = { "Order #" = "Name" } }`. With `""` it is left unused.',
        read_columns,
    )

    now: datetime | time | None = _like_a_cell(
        "Now", "The time of a day that is under way. What has happened stays, and nothing else is earlier.", Kind.MOMENT
    )

    def __post_init__(self) -> None:
        values, problems = _read_all({name: getattr(self, name) for name in OPTIONS})
        if problems:
            raise InputError(problems)
        for name, value in values.items():
            object.__setattr__(self, name, value)
        if not self.states("speed_model"):
            by_limits = self.states("maxspeed_factor") or self.states("speeds")
            object.__setattr__(self, "speed_model", _UnstatedWord("limits" if by_limits else "measured"))

    def states(self, name: str) -> bool:
        """Whether a setting has a value that is written out: one that is not empty, and not merely implied."""
        return not isinstance(getattr(self, name), _Unstated | None)

    @property
    def uses_limits(self) -> bool:
        return self.speed_model == "limits" and self.learned_speeds is None

    @property
    def learned(self) -> SpeedsFile | None:
        """`learned_speeds` with its content, if the travel mode drives by it."""
        return cast(SpeedsFile | None, self.learned_speeds) if is_motor(self.travel_mode) else None

    def size_of(self, mode: str) -> dict[str, float]:
        """Of a vehicle that states none. The settings speak only of their own travel mode."""
        return {
            size: (mode == self.travel_mode and getattr(self, f"vehicle_{size}")) or usual
            for size, usual in USUAL_SIZES.get(mode, {}).items()
        }

    @property
    def vehicle_kind(self) -> VehicleKind:
        """Of a route that states no mode or size."""
        return VehicleKind(self.travel_mode, tuple(self.size_of(self.travel_mode).items()))

    def for_kind(self, kind: VehicleKind) -> "Settings":
        """With the kind's mode and size."""
        if kind == self.vehicle_kind:
            return self
        sizes: dict[str, Any] = {f"vehicle_{size}": dict(kind.sizes).get(size) for size in USUAL_SIZES["van"]}
        return dataclasses.replace(self, travel_mode=kind.mode, **sizes)

    def replace(self, **changes: Any) -> "Settings":
        """A copy with some settings changed."""
        settings, problems = read_settings(dataclasses.asdict(self) | changes)
        if problems:
            raise InputError(problems)
        return settings


OPTIONS: dict[str, Option] = {item.name: item.metadata["option"] for item in dataclasses.fields(Settings)}
DEFAULTS: dict[str, Any] = {item.name: item.default for item in dataclasses.fields(Settings)}


def _read_all(given: Mapping[str, Any]) -> tuple[dict[str, Any], list[Problem]]:
    values, problems = {}, []
    for name, value in given.items():
        if name not in OPTIONS:
            close = difflib.get_close_matches(name, OPTIONS, n=1)
            remedy = f"Did you mean {close[0]}?" if close else "Remove it."
            problems.append(Problem(f"There is no such setting. {remedy}", "Settings", field=name))
            continue
        try:
            is_left_out = is_null(value) or (isinstance(value, _Unstated) and isinstance(DEFAULTS[name], _Unstated))
            values[name] = DEFAULTS[name] if is_left_out else OPTIONS[name].read(value)
        except ValueError as error:
            problems.append(Problem(f'"{setting_text(value)}" {error}', "Settings", field=name))
    return values, problems


def read_settings(given: Mapping[str, Any]) -> tuple[Settings, list[Problem]]:
    """Settings from the legal values given, with a problem for each of the others."""
    values, problems = _read_all(given)
    return Settings(**values), problems


def plain_settings(settings: Settings) -> dict[str, Any]:
    """The settings that have a value, as types that JSON and TOML both hold."""
    values = {name: value for name, value in dataclasses.asdict(settings).items() if settings.states(name)}
    values = {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}
    return {name: cell_text(value) if isinstance(value, date | time) else value for name, value in values.items()}


def setting_text(value: Any) -> str:
    """A setting's value on one line, as it would be typed."""
    return _inline(value) if isinstance(value, Mapping | list | tuple) else cell_text(value)


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        keys = (key if str(key).isidentifier() and str(key).isascii() else _inline(str(key)) for key in value)
        pairs = (f"{key} = {_inline(item)}" for key, item in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else cell_text(value)


def quantity_name(settings: Settings, number: int) -> str:
    """What a person calls the quantity of that number, which counts from 1."""
    names = settings.quantity_names or ()
    return (names[number - 1] if number <= len(names) else "") or _unnamed(number)


def _unnamed(number: int) -> str:
    return "load" if number == 1 else f"load {number}"


_COUNTED_GOODS = ("parcels", "packages", "pallets", "pieces", "items", "crates", "bags", "trays", "cases", "units")


def amount_text(amount: str, settings: Settings, number: int) -> str:
    """Such as "900 kg", or with no name "900 units"."""
    name = quantity_name(settings, number)
    if name == _unnamed(1):
        name = "units"
    elif name.casefold() in (_unnamed(number), "weight", "volume", "demand", "size"):
        return f"{amount} of {name}"
    return f"{amount} {name.removesuffix('s') if amount == '1' and name in _COUNTED_GOODS else name}"


def si_factor(kind: Kind, settings: Settings) -> float:
    """What turns a value of this kind into seconds, metres, or money per second or metre."""
    seconds, meters = SECONDS_IN[settings.time_units], METERS_IN[settings.distance_units]
    factors = {
        Kind.DURATION: seconds,
        Kind.DISTANCE: meters,
        Kind.TIME_RATE: 1 / seconds,
        Kind.DISTANCE_RATE: 1 / meters,
    }
    return factors.get(kind, 1.0)


def with_unit(title: str, kind: Kind, settings: Settings) -> str:
    unit = unit_symbol(kind, settings)
    return f"{title} ({unit})" if unit else title


def title_with_unit(title: str, field: Field, settings: Settings) -> str:
    """The unit of a quantity or a capacity is its name, if it has one."""
    if not is_quantity(field):
        return with_unit(title, field.kind, settings)
    name = quantity_name(settings, int(field.name[-1]))
    return title if name == _unnamed(int(field.name[-1])) else f"{title} ({name})"


def unit_symbol(kind: Kind, settings: Settings) -> str:
    span, length = _SYMBOLS[settings.time_units], _SYMBOLS[settings.distance_units]
    symbols = {Kind.DURATION: span, Kind.DISTANCE: length, Kind.TIME_RATE: f"per {span}"}
    return (symbols | {Kind.DISTANCE_RATE: f"per {length}"}).get(kind, "")
