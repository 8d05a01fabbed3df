"""Making lmd-gis known to the desktop's menu and to QGIS."""

import os
import sys
from pathlib import Path


def own_command(python: Path | None = None) -> list[str]:
    """Starts this very installation. -P keeps a folder's own scripts from standing in for libraries."""
    return [str(python or sys.executable), "-P", "-m", "lmd_gis"]


def data_folder() -> Path:
    """Where programs keep the user's data."""
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
