"""Each route's own travel mode, size and speed."""

import numpy as np
import pandas as pd

from lmd_gis.model.catalogue import ROUTES, RouteRule
from lmd_gis.model.problems import Problem, listed, warning
from lmd_gis.model.project import Project
from lmd_gis.model.settings import DEFAULTS, Settings
from lmd_gis.model.validation.one_table import TableCheck
from lmd_gis.model.vehicle_kinds import (
    KIND_FIELDS,
    SIZE_FIELDS,
    TRAVEL_MODES,
    USUAL_SIZES,
    VehicleKind,
    is_motor,
    mode_named,
)

# More than any lorry on a public street, so the figure is likely in centimetres, feet or kilograms.
_LARGEST = {"height": (5, "metres"), "width": (4, "metres"), "length": (35, "metres"), "weight": (100, "tonnes")}
_MOTOR_SETTINGS = ("speeds", "learned_speeds", "traffic", "turn_round_time")


def resolve_vehicles(routes: TableCheck, settings: Settings) -> list[Problem]:
    """Fill in each route's mode and size. Returns the problems that are in no one row."""
    modes = routes.columns["TravelMode"] = _modes(routes, settings)
    has_size = np.array([is_motor(mode) for mode in modes], bool)
    for size, field in SIZE_FIELDS.items():
        own, (largest, unit) = routes[field], _LARGEST[size]
        routes.report(~np.isnan(own) & ~has_size, field, "is not used: only a van or a truck has a size.", False)
        routes.report((own > largest) & has_size, field, f"is read as {unit}, which is very large. Check it.", False)
        usual = [settings.size_of(mode).get(size, np.nan) for mode in modes]
        routes.columns[field] = np.where(np.isnan(own) | ~has_size, usual, own)
    problems = _unused_settings(settings, set(modes[~routes["excluded"]]) or {settings.travel_mode})
    if settings.strict:
        message = "ArcGIS has no such field. Empty it and use the settings, or drop strict."
        fields = (*KIND_FIELDS, "SpeedFactor")
        problems += [Problem(message, ROUTES.name, field=field) for field in fields if routes.given[field].any()]
    return problems


def kinds_of(routes: TableCheck | pd.DataFrame) -> list[VehicleKind]:
    """For each route, once its mode and size are filled in."""
    sizes = zip(*(routes[field].tolist() for field in SIZE_FIELDS.values()), strict=True)
    return [
        VehicleKind(mode, tuple(zip(SIZE_FIELDS, own, strict=True)) if is_motor(mode) else ())
        for mode, own in zip(routes["TravelMode"], sizes, strict=True)
    ]


def kinds_in_use(project: Project) -> list[VehicleKind]:
    """One or more. Vans and trucks come first, and among equals the kind of the settings."""
    frame, usual = project._for_planning(ROUTES), project.settings.vehicle_kind
    if not any(field in frame for field in KIND_FIELDS):
        return [usual]
    routes = TableCheck(ROUTES, frame, project.settings)
    excluded = routes.columns["excluded"] = routes["AssignmentRule"] == RouteRule.EXCLUDED
    resolve_vehicles(routes, project.settings)
    kinds = dict.fromkeys(kind for kind, is_out in zip(kinds_of(routes), excluded, strict=True) if not is_out)
    return sorted(kinds, key=lambda kind: (not is_motor(kind.mode), kind != usual)) or [usual]


def _modes(routes: TableCheck, settings: Settings) -> np.ndarray:
    modes = np.array([mode_named(word or settings.travel_mode) for word in routes["TravelMode"]], object)
    unknown = np.array([mode not in TRAVEL_MODES for mode in modes], bool)
    routes.report(unknown, "TravelMode", f"is not allowed. Use {listed(TRAVEL_MODES, 'or')}, or leave it empty.")
    modes[unknown] = settings.travel_mode
    return modes


def _unused_settings(settings: Settings, modes: set[str]) -> list[Problem]:
    sizes = [f"vehicle_{size}" for size in SIZE_FIELDS]
    drives = bool(modes & USUAL_SIZES.keys())
    names = [*(() if is_motor(settings.travel_mode) else sizes), *(() if drives else _MOTOR_SETTINGS)]
    if unused := [name for name in names if getattr(settings, name) != DEFAULTS[name]]:
        mode = settings.travel_mode if drives else listed(sorted(modes), "or")
        return [warning(f"Travel mode {mode} does not use {listed(unused)}.", "Settings")]
    unused = [name for name in ("maxspeed_factor", "speeds") if settings.states(name)]
    if unused and not settings.uses_limits:
        is_learned = drives and settings.learned_speeds
        kind, remedy = ("Learned", "learned_speeds") if is_learned else ("Measured", "set speed_model to limits")
        return [warning(f"{kind} speeds do not use {listed(unused)}. Remove that, or {remedy}.", "Settings")]
    return []
