"""The common settings as parameters. Each is named after its setting, and one that is left empty changes nothing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import (
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QDate, Qt, QTime

TEXTS = {
    "earliest_route_start_date": "Date, as in 2026-06-02",
    "earliest_route_start_time": "Earliest start, as in 08:00",
}
NUMBERS = {
    "max_route_total_time": "Longest day, in time units",
    "default_service_time": "Time at each stop that gives none, in time units",
    "tidiness": "Tidiness, from 0 to 1",
}
CHOICES = {
    "travel_mode": ("Travel mode, else van", ["van", "truck", "bike", "walk"]),
    "time_units": ("Time units, else minutes", ["seconds", "minutes", "hours", "days"]),
    "distance_units": (
        "Distance units, else kilometers",
        ["meters", "kilometers", "feet", "yards", "miles", "nautical_miles"],
    ),
}
_MORE = "MORE_SETTINGS"


def _parameter_of(setting: str) -> str:
    """qgis_process takes --DISTANCE_UNITS for an option of its own, and never passes it on."""
    return {"distance_units": "UNIT_OF_DISTANCE", "time_units": "UNIT_OF_TIME"}.get(setting, setting.upper())


def advanced(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def number(name: str, label: str, is_whole: bool = False) -> Any:
    kind = QgsProcessingParameterNumber.Type.Integer if is_whole else QgsProcessingParameterNumber.Type.Double
    return QgsProcessingParameterNumber(name, label, kind, optional=True, minValue=0)


def setting_parameters() -> Iterator[Any]:
    for name, label in TEXTS.items():
        yield QgsProcessingParameterString(name.upper(), label, optional=True)
    for name, label in NUMBERS.items():
        yield number(name.upper(), label)
    for name, (label, choices) in CHOICES.items():
        yield QgsProcessingParameterEnum(_parameter_of(name), label, choices, optional=True, usesStaticStrings=True)
    yield advanced(QgsProcessingParameterString(_MORE, "Other settings, a key = value on each line", None, True, True))


def text_of(algorithm: Any, parameters: dict[str, Any], name: str, context: Any) -> str:
    """Empty if it is not given. The command reads and checks it, and so its errors are the same everywhere."""
    if isinstance(value := parameters.get(name), (QDate, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return algorithm.parameterAsString(parameters, name, context).strip()


def setting_arguments(algorithm: Any, parameters: dict[str, Any], context: Any) -> list[str]:
    given = {
        name: text_of(algorithm, parameters, _parameter_of(name), context) for name in (*TEXTS, *NUMBERS, *CHOICES)
    }
    lines = [line.partition("=") for line in text_of(algorithm, parameters, _MORE, context).splitlines()]
    pairs = [key.strip() + equals + value.strip() for key, equals, value in lines]
    pairs += [f"{name}={text}" for name, text in given.items() if text]
    return [f"--set={pair}" for pair in pairs if pair]
