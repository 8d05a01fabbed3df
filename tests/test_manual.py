"""The manual's examples run, and what it says of the code is current."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import geopandas as gpd
import pytest

import lmd_gis
from lmd_gis.drawing.qt_application import DEBIAN_PACKAGES

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert found
    return found


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)


def test_the_python_examples(in_a_clone):
    exec("\n".join(blocks("docs/python.md", "python")), {})
    assert lmd_gis.load_plan("flood.gpkg").polygon_barriers["Name"].iloc[-1] == "Flood"


def test_the_arcgis_script(in_a_clone, capsys):
    exec(blocks("docs/arcgis.md", "python")[0], {})
    assert "H-141 is unassigned" in capsys.readouterr().out
    orders, routes = (gpd.read_file("results.gdb", layer=name) for name in ("Orders", "Routes"))
    assert orders["Assigned"].sum() == routes["OrderCount"].sum() == 149
    assert orders.set_index("Name")["Remark"][["H-101", "H-141"]].tolist() == ["None", "A piano"]
    assert routes.to_crs(3067).length.sum() == pytest.approx(1609.344 * routes["TotalDistance"].sum(), rel=0.01)


def test_the_command_examples(in_a_clone, command):
    for line in blocks("docs/command-line.md", "console")[0].splitlines():
        code, said = command(*shlex.split(line)[1:])
        assert code == 0, said
    assert Path("handover/Sheets.pdf").exists()


def test_the_reference_is_current():
    page = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["page"]()
    assert (ROOT / "docs" / "reference.md").read_text("utf-8") == page


def test_links_and_named_source_files_exist():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        text = page.read_text("utf-8")
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", text):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
        for name in re.findall(r"`(\w+/[\w/]+\.py)`", text):
            assert (ROOT / name).exists() or (ROOT / "lmd_gis" / name).exists(), f"{page.name} names {name}"


def test_the_readme_runs_what_ci_runs_and_lists_what_qt_needs():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert blocks("README.md", "sh")[0].splitlines()[1].split("#")[0].strip() in (ROOT / ".ci" / "run").read_text(
        "utf-8"
    )
    assert set(DEBIAN_PACKAGES.split()) <= set(readme.split())
