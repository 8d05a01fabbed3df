"""lmd-gis in QGIS. This runs in QGIS's own Python, so it imports nothing of lmd_gis, and only starts its command."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
