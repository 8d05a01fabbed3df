"""The menu's entry, installing the plugin, and what is declared to an installer."""

import ast
import configparser
import json
import plistlib
import re
import shlex
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

from lmd_gis import __version__
from lmd_gis.desktop import shortcut

ROOT = Path(__file__).parents[1]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="The folders are Linux's")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.delenv("QGIS_CUSTOM_CONFIG_PATH", raising=False)


@on_linux
def test_the_menu_s_entry_starts_this_installation_and_can_be_removed(command, tmp_path):
    assert command("shortcut") == (0, "")
    entry = configparser.ConfigParser(interpolation=None)
    entry.read(tmp_path / "applications" / "lmd-gis.desktop")
    *words, file = shlex.split(entry["Desktop Entry"]["Exec"])
    assert (subprocess.check_output([*words, "--version"], text=True), file) == (f"lmd-gis {__version__}\n", "%f")
    assert Path(entry["Desktop Entry"]["Icon"]).is_file()
    assert command("shortcut", "--remove") == (0, "")
    assert not list((tmp_path / "applications").iterdir())


@on_linux
def test_a_mac_s_bundle_names_a_program_that_runs(tmp_path, monkeypatch):
    monkeypatch.setattr(shortcut, "shortcut_path", lambda: tmp_path / "lmd-gis.app")
    monkeypatch.setattr(shortcut, "own_command", lambda: ["echo", "it's $open"])
    shortcut.add_shortcut()
    contents = tmp_path / "lmd-gis.app" / "Contents"
    name = plistlib.loads((contents / "Info.plist").read_bytes())["CFBundleExecutable"]
    assert subprocess.check_output([contents / "MacOS" / name], text=True) == "it's $open\n"


@on_linux
def test_the_plugin_goes_into_the_default_profile_and_other_settings_stay(command, tmp_path):
    profiles = tmp_path / "QGIS" / "QGIS3" / "profiles"
    (settings := profiles / "Büro" / "QGIS" / "QGIS3.ini").parent.mkdir(parents=True)
    (profiles / "profiles.ini").write_text("[core]\ndefaultProfile=B\\xfcro\n")
    before = b"[UI]\nstate=@ByteArray(\xff)\n\n[PythonPlugins]\nother=true\nlmd_gis_qgis=false\n\n[qgis]\na=1\n"
    settings.write_bytes(before)
    for _ in range(2):
        assert command("qgis", "--install") == (0, "")
    assert settings.read_bytes() == before.replace(b"other=true\nlmd_gis_qgis=false", b"lmd_gis_qgis=true\nother=true")
    noted = profiles / "Büro" / "python" / "plugins" / "lmd_gis_qgis" / "command.json"
    assert json.loads(noted.read_text())[0] == sys.executable


def test_the_plugin_as_a_zip(command, tmp_path):
    assert command("qgis", "--out", tmp_path / "plugin.zip") == (0, "")
    with zipfile.ZipFile(tmp_path / "plugin.zip") as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"lmd_gis_qgis"}
        assert f"version={__version__}" in archive.read("lmd_gis_qgis/metadata.txt").decode()
    assert command("qgis", "--out", tmp_path / "plugin")[0] == 2


def test_all_that_is_imported_is_declared():
    def plain(name):
        return re.match(r"[\w.-]+", name)[0].lower().replace("_", "-")

    declared = set(map(plain, tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]))
    nodes = [node for file in (ROOT / "lmd_gis").rglob("*.py") for node in ast.walk(ast.parse(file.read_bytes()))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    outside = {name.split(".")[0] for name in modules} - sys.stdlib_module_names - {"lmd_gis"}
    providers = packages_distributions()
    assert [name for name in outside if not declared & set(map(plain, providers.get(name, [name])))] == []
