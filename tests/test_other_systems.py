"""What Windows does differently, as far as it can be imitated here."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest

import lmd_gis
from lmd_gis.formats.geopackage import sqlite_uri
from lmd_gis.planning.planner import Planner
from lmd_gis.progress import Progress
from lmd_gis.safe_writing import replacing


def test_sqlite_gets_drives_and_shares_in_the_form_that_it_takes(tmp_path):
    assert sqlite_uri(PureWindowsPath(r"C:\My days\a#1.gpkg")) == "file:///C:/My%20days/a%231.gpkg"
    assert sqlite_uri(PureWindowsPath(r"\\office\plans\ä.gpkg")) == "file:////office/plans/%C3%A4.gpkg"
    with closing(sqlite3.connect(sqlite_uri(tmp_path / "50% ä#.db"), uri=True)) as database:
        database.execute("CREATE TABLE t (x)")
    assert (tmp_path / "50% ä#.db").exists()


@pytest.mark.parametrize(("refusals", "content"), [(2, "new"), (99, "old")])
def test_a_file_that_another_program_holds_is_waited_for_and_never_lost(tmp_path, monkeypatch, refusals, content):
    target, replace, tries = tmp_path / "day.gpkg", Path.replace, iter(range(100))
    target.write_text("old", "utf-8")

    def held(self, other):
        if next(tries) < refusals:
            raise PermissionError(13, "Access is denied")
        return replace(self, other)

    monkeypatch.setattr(Path, "replace", held)
    try:
        with replacing(target) as draft:
            draft.write_text("new", "utf-8")
    except PermissionError as error:
        assert "Close it in other programs" in str(error)
    assert [file.read_text("utf-8") for file in tmp_path.iterdir()] == [content]


def test_a_folder_may_have_any_name(demo_plan, tmp_path):
    path = tmp_path / "Jürgen's 配送 #1 (50%)" / "día.gpkg"
    lmd_gis.save(demo_plan, path)
    assert lmd_gis.load_plan(path).summary == demo_plan.summary
    assert all(file.exists() for file in lmd_gis.export(demo_plan, path.parent, "shp"))


def test_without_metis_the_legs_are_the_same_and_the_hierarchy_as_small(demo, tmp_path, monkeypatch):
    usual = Planner().prepare(demo, Progress())
    monkeypatch.setitem(sys.modules, "pymetis", None)
    monkeypatch.setattr("lmd_gis.streets.cache.cache_folder", lambda kind: tmp_path / kind)
    other = Planner().prepare(demo, Progress())
    assert any(tmp_path.iterdir()), "the network was built again"
    assert np.array_equal(other.instance.profiles.legs.table, usual.instance.profiles.legs.table)
    arcs, usual_arcs = (len(prepared.paths[0].router.hierarchy.forward.upper) for prepared in (other, usual))
    assert arcs < 1.3 * usual_arcs
