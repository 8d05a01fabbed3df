"""An entry in the desktop's menu."""

import os
import plistlib
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from lmd_gis.desktop import data_folder, own_command
from lmd_gis.folders import bundled
from lmd_gis.safe_writing import replacing, write_draft

_NAME, _PURPOSE = "lmd-gis", "Plan delivery routes"
# The paths come through the environment, so that no quoting can go wrong.
_MAKE_LINK = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:LMD_GIS_LINK); "
    "$link.TargetPath = $env:LMD_GIS_PYTHON; $link.Arguments = $env:LMD_GIS_ARGUMENTS; "
    f"$link.WorkingDirectory = $env:USERPROFILE; $link.Description = '{_PURPOSE}'; $link.Save()"
)


def shortcut_path() -> Path:
    if sys.platform == "win32":
        return data_folder() / "Microsoft" / "Windows" / "Start Menu" / "Programs" / f"{_NAME}.lnk"
    if sys.platform == "darwin":
        return Path.home() / "Applications" / f"{_NAME}.app"
    return data_folder() / "applications" / f"{_NAME}.desktop"


def add_shortcut() -> None:
    path = shortcut_path()
    {".lnk": _write_link, ".app": _write_bundle, ".desktop": _write_entry}[path.suffix](path)


def remove_shortcut() -> bool:
    """False if there was none."""
    if not (path := shortcut_path()).exists():
        return False
    (shutil.rmtree if path.is_dir() else Path.unlink)(path)
    return True


def _write(path: Path, content: str | bytes) -> None:
    with replacing(path) as draft:
        write_draft(draft, content)


def _write_entry(path: Path) -> None:
    """By the Desktop Entry Specification: a word is quoted, and then the whole value is escaped once more."""
    words = ['"' + re.sub(r'(["`$\\])', r"\\\1", word).replace("%", "%%") + '"' for word in own_command()]
    values = {
        "Type": "Application",
        "Name": _NAME,
        "Comment": _PURPOSE,
        "Exec": " ".join([*words, "%f"]),
        "Icon": str(bundled("resources", "icon.svg")),
        "Terminal": "false",
        "Categories": "Office;",
        "StartupWMClass": _NAME,
    }
    lines = (f"{key}={value}".replace("\\", "\\\\") for key, value in values.items())
    _write(path, "\n".join(["[Desktop Entry]", *lines, ""]))


def _write_bundle(path: Path) -> None:
    about = {"CFBundleName": _NAME, "CFBundleIdentifier": _NAME, "CFBundleExecutable": _NAME}
    _write(path / "Contents" / "Info.plist", plistlib.dumps(about | {"CFBundlePackageType": "APPL"}))
    _write(starter := path / "Contents" / "MacOS" / _NAME, f"#!/bin/sh\nexec {shlex.join(own_command())}\n")
    starter.chmod(0o755)


def _write_link(path: Path) -> None:
    """pythonw opens no console."""
    python, *arguments = own_command(Path(sys.executable).with_name("pythonw.exe"))
    paths = {"LMD_GIS_LINK": str(path), "LMD_GIS_PYTHON": python, "LMD_GIS_ARGUMENTS": " ".join(arguments)}
    path.parent.mkdir(parents=True, exist_ok=True)
    words = ["powershell", "-NoProfile", "-NonInteractive", "-Command", _MAKE_LINK]
    done = subprocess.run(words, env=os.environ | paths, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise OSError(f"Windows did not make {path}: {done.stderr.strip()} Make a shortcut to lmd-gis-window by hand.")
