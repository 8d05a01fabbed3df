"""The properties of an analysis, and the settings that they come to."""

import json
from collections.abc import Callable, Mapping
from datetime import date, datetime, time
from functools import partial
from typing import Any, ClassVar

from lmd_gis.api import search_limits
from lmd_gis.model.problems import listed
from lmd_gis.model.settings import METERS_IN, Settings
from lmd_gis.nax.enums import DistanceUnits, RouteShapeType, TimeUnits, TimeZoneUsage, member_of, unit_word
from lmd_gis.nax.networks import MODES
from lmd_gis.nax.refusing import Strict, Unsupported

_SEARCH: dict[str, Any] = {"time_limit": None, "iterations": None, "seed": 0, "threads": None}
_SAVE = "Export the tables, or give the result's plan to lmd_gis.save."
_ALL_STREETS = "Stops are located on all the streets that the travel mode may use."


class _Property:
    """`read` checks what is set. It is kept in the instance's `_given`, so that one left alone can be told."""

    def __init__(self, default: Any, read: Callable[[Any], Any]) -> None:
        self.default, self.read = default, read

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, instance: Any, owner: type) -> Any:
        return self if instance is None else instance._given.get(self.name, self.default)

    def __set__(self, instance: Any, value: Any) -> None:
        try:
            instance._given[self.name] = self.read(value)
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None


def _setting(name: str, value: Any) -> Any:
    return getattr(Settings().replace(**{name: value}), name)


def _part(name: str, of_moment: Callable[[datetime], date | time], value: Any) -> Any:
    return _setting(name, of_moment(value) if isinstance(value, datetime) else value)


def _switch(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError(f"{value!r} is not allowed. Use True or False.")
    return bool(value)


def _only(name: str, allowed: tuple[Any, ...], remedy: str) -> _Property:
    def read(value: Any) -> Any:
        if value not in allowed:
            raise Unsupported(f"{name} = {value!r}", remedy)
        return value

    return _Property(allowed[0], read)


def _mode(value: Any) -> str:
    name = getattr(value, "name", value)
    if not isinstance(name, str) or name not in MODES:
        raise ValueError(f"{name!r} is no travel mode here. Use {listed(MODES, 'or', 99)}.")
    return name


def _shape_type(value: Any) -> RouteShapeType:
    if (kind := member_of(RouteShapeType, value)) is RouteShapeType.TrueShapeWithMeasures:
        raise Unsupported("TrueShapeWithMeasures", "Use TrueShape; each order has CumulTime and CumulDistance.")
    return kind


def _parsed(overrides: Any) -> dict[str, Any]:
    found = json.loads(overrides) if overrides and isinstance(overrides, str) else overrides or {}
    if not isinstance(found, Mapping):
        raise ValueError('Give lmd-gis\'s settings as a dict or as JSON, as in {"tidiness": 0.3, "time_limit": 10}.')
    return dict(found)


def _overrides(value: Any) -> Any:
    found = _parsed(value)
    search_limits(*(found.pop(name, usual) for name, usual in _SEARCH.items()))
    Settings().replace(**found)
    return value


class Properties(Strict):
    _UNSUPPORTED: ClassVar = {
        "accumulateAttributeNames": "Time and distance are always reported.",
        "directionsDistanceUnits": "DirectionLines has Meters and Minutes.",
        "directionsStyle": "There is one style.",
        "searchQuery": _ALL_STREETS,
        "setLocateSettingsOverrides": "searchTolerance and allowAutoRelocate hold for all inputs.",
        "ignoreInvalidOrderLocations": "Use ignoreInvalidLocations, which concerns only orders.",
    }

    travelMode = _Property("van", _mode)
    earliestRouteStartDate = _Property(None, partial(_part, "earliest_route_start_date", datetime.date))
    earliestRouteStartTime = _Property(None, partial(_part, "earliest_route_start_time", datetime.time))
    maxRouteTotalTime = _Property(None, partial(_setting, "max_route_total_time"))
    sequenceGap = _Property(1, partial(_setting, "sequence_gap"))
    timeUnits = _Property(TimeUnits.Minutes, partial(member_of, TimeUnits))
    distanceUnits = _Property(DistanceUnits.Kilometers, partial(member_of, DistanceUnits))
    timeZoneForTimeFields = _Property(TimeZoneUsage.LocalTimeAtLocations, partial(member_of, TimeZoneUsage))
    routeShapeType = _Property(RouteShapeType.TrueShape, _shape_type)
    returnDirections = _Property(False, _switch)
    ignoreInvalidLocations = _Property(False, _switch)
    allowAutoRelocate = _Property(True, _switch)
    searchTolerance = _Property(Settings().search_tolerance, partial(_setting, "search_tolerance"))
    searchToleranceUnits = _Property(DistanceUnits.Meters, partial(member_of, DistanceUnits))
    overrides = _Property("", _overrides)
    directionsLanguage = _only("directionsLanguage", ("en", "en-US", "en-GB"), "Directions are in English.")
    searchSources = _only("searchSources", (None, [], ()), _ALL_STREETS)
    allowSaveLayerFile = _only("allowSaveLayerFile", (False,), _SAVE)
    allowSaveRouteData = _only("allowSaveRouteData", (False,), _SAVE)

    def __init__(self) -> None:
        self._given: dict[str, Any] = {}

    def _states_distance_units(self) -> bool:
        return "distanceUnits" in self._given or "distance_units" in _parsed(self.overrides)

    def _search(self) -> dict[str, Any]:
        return {name: value for name, value in _parsed(self.overrides).items() if name in _SEARCH}

    def _settings(self) -> Settings:
        values = {
            **MODES[self.travelMode],
            "earliest_route_start_date": self.earliestRouteStartDate,
            "earliest_route_start_time": self.earliestRouteStartTime,
            "max_route_total_time": self.maxRouteTotalTime,
            "sequence_gap": self.sequenceGap,
            "time_units": unit_word(self.timeUnits),
            "distance_units": unit_word(self.distanceUnits),
            "time_zone_for_time_fields": "utc" if self.timeZoneForTimeFields is TimeZoneUsage.UTC else "local",
            "auto_relocate": self.allowAutoRelocate,
            "search_tolerance": self.searchTolerance * METERS_IN[unit_word(self.searchToleranceUnits)],
        }
        return Settings().replace(**values | {k: v for k, v in _parsed(self.overrides).items() if k not in _SEARCH})
