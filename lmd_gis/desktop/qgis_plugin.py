"""Installing the QGIS plugin, or packing it for QGIS's own installer."""

import json
import os
import re
import sys
import zipfile
from pathlib import Path

from lmd_gis import __version__
from lmd_gis.desktop import data_folder, own_command
from lmd_gis.folders import bundled
from lmd_gis.safe_writing import replacing, replacing_several, write_draft

NAME = "lmd_gis_qgis"
_VERSIONS = ("QGIS3", "QGIS4")
_SECTION = "[PythonPlugins]"


def _files() -> dict[str, bytes]:
    folder = bundled("resources", NAME)
    files = {path.name: path.read_bytes() for path in (*sorted(folder.glob("*.py")), bundled("resources", "icon.svg"))}
    metadata = re.sub(r"(?m)^version=.*", f"version={__version__}", (folder / "metadata.txt").read_text("utf-8"))
    return files | {"metadata.txt": metadata.encode(), "command.json": json.dumps(own_command()).encode()}


def write_zip(path: Path) -> None:
    with replacing(path) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in _files().items():
            archive.writestr(f"{NAME}/{name}", content)


def _default_profile(root: Path) -> Path:
    listing = root / "profiles" / "profiles.ini"
    text = listing.read_text("utf-8", "replace") if listing.is_file() else ""
    named = re.search(r'(?m)^defaultProfile="?([^"\r\n]+)', text)
    # Qt 5 writes other letters than ASCII's by their numbers.
    name = re.sub(r"\\x([0-9a-f]{1,4})", lambda code: chr(int(code[1], 16)), named[1]) if named else "default"
    return listing.parent / name


def _enable(settings: Path) -> None:
    """Only one line changes, since the rest is in Qt's own dialect."""
    text = settings.read_bytes().decode("latin-1") if settings.is_file() else ""
    line_end = "\r\n" if "\r\n" in text else "\n"
    section = re.search(rf"(?ms)^{re.escape(_SECTION)}\s*?$\n?(.*?)(?=^\[|\Z)", text)
    others = re.sub(rf"(?m)^{NAME}=.*\n?", "", section[1]) if section else ""
    before, after = (text[: section.start()], text[section.end() :]) if section else (text and text + line_end, "")
    with replacing(settings) as draft:
        write_draft(draft, f"{before}{_SECTION}{line_end}{NAME}=true{line_end}{others}{after}".encode("latin-1"))


def install() -> list[Path]:
    """Into the default profile of each QGIS that has run, or else of QGIS 3. Returns the folders."""
    custom = os.environ.get("QGIS_CUSTOM_CONFIG_PATH")
    roots = {version: Path(custom) if custom else data_folder() / "QGIS" / version for version in _VERSIONS}
    used = [version for version, root in roots.items() if root.is_dir()] or _VERSIONS[:1]
    folders = []
    for version in used:
        profile = _default_profile(roots[version])
        folder, files = profile / "python" / "plugins" / NAME, _files()
        with replacing_several(folder, [path.name for path in folder.glob("*.py") if path.name not in files]) as drafts:
            for name, content in files.items():
                write_draft(drafts / name, content)
        _enable(profile / ("qgis.org" if sys.platform == "darwin" else "QGIS") / f"{version}.ini")
        folders.append(folder)
    return list(dict.fromkeys(folders))
