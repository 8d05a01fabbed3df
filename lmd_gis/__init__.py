"""Plan last-mile delivery routes on OpenStreetMap streets."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lmd_gis import nax
    from lmd_gis.api import check, draw_zones, explain, export, learn, load, load_plan, next_day, save, solve, to_graph
    from lmd_gis.model.plan import Plan
    from lmd_gis.model.problems import InputError
    from lmd_gis.model.project import Project
    from lmd_gis.model.settings import Settings
    from lmd_gis.streets.source import Streets

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Plan",
    "Project",
    "Settings",
    "Streets",
    "check",
    "draw_zones",
    "explain",
    "export",
    "learn",
    "load",
    "load_plan",
    "nax",
    "next_day",
    "save",
    "solve",
    "to_graph",
]

_HOMES = {
    "InputError": "model.problems",
    "Plan": "model.plan",
    "Project": "model.project",
    "Settings": "model.settings",
    "Streets": "streets.source",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `--help` and child processes do not wait for pandas and Numba.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name == "nax":
        return import_module(f"{__name__}.nax")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
