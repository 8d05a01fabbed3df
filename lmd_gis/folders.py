"""Where bundled files and the user's own files live."""

import os
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent


def bundled(*parts: str) -> Path:
    """A path to resources, data or the manual: inside the package once installed, beside it in a checkout."""
    installed = _PACKAGE.joinpath(*parts)
    return installed if installed.exists() else _PACKAGE.parent.joinpath(*parts)


def cache_folder(name: str) -> Path:
    """A folder for what can be made again. It may not exist yet."""
    return Path(os.environ.get("LMD_GIS_CACHE") or platformdirs.user_cache_dir("lmd-gis", appauthor=False)) / name


def state_folder() -> Path:
    """The folder for preferences and autosaves. It may not exist yet."""
    return Path(os.environ.get("LMD_GIS_STATE") or platformdirs.user_data_dir("lmd-gis", appauthor=False))
