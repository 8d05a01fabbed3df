"""Replacing files when the process dies or a file is held, at every step."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import pytest

from lmd_gis.safe_writing import WriteError, clear_abandoned, replacing, replacing_several

ROOT = Path(__file__).parents[1]
EARLIER = {"a.shp": "old", "a.dbf": "old", "gone.csv": "old", "mine.txt": "mine"}
LATER = {"a.shp": "newer", "a.dbf": "newer", "added.csv": "newer", "mine.txt": "mine"}

WAITING = """
import pathlib, sys
from lmd_gis.safe_writing import replacing
with replacing(pathlib.Path(sys.argv[1])) as draft:
    draft.write_text("theirs")
    print(flush=True)
    input()
"""
DYING = """
import itertools, os, pathlib, sys
from lmd_gis.safe_writing import replacing_several
steps = itertools.count()
def die(event, _):
    if event in ("os.rename", "os.link", "os.remove", "os.rmdir") and next(steps) == int(sys.argv[2]):
        os._exit(9)
def refuse(*_):
    raise PermissionError
if sys.argv[3] == "False":
    pathlib.Path.hardlink_to = refuse
sys.addaudithook(die)
with replacing_several(pathlib.Path(sys.argv[1]), ["gone.csv", "a.shp"]) as drafts:
    for name in ("a.shp", "a.dbf", "added.csv"):
        (drafts / name).write_text("newer")
"""


def writer_of(path):
    child = subprocess.Popen([sys.executable, "-c", WAITING, path], stdin=-1, stdout=-1, cwd=ROOT)
    child.stdout.readline()
    return child


def filled(folder):
    folder.mkdir(exist_ok=True)
    for name, text in EARLIER.items():
        (folder / name).write_text(text)
    return folder


def texts_in(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


def dies_at(step, folder, has_links=True):
    return subprocess.run([sys.executable, "-c", DYING, folder, str(step), str(has_links)], cwd=ROOT).returncode == 9


def test_the_next_write_clears_a_dead_process_s_drafts_and_spares_a_live_one_s(tmp_path):
    with writer_of(tmp_path / "live.txt") as live, writer_of(tmp_path / "dead.txt") as dead:
        dead.kill()
        dead.wait()
        assert len(texts_in(tmp_path)) == 2
        with replacing(tmp_path / "other.txt") as draft:
            draft.write_text("ours")
        assert len(list(tmp_path.glob(".*"))) == 1
        live.communicate(b"\n")
    assert texts_in(tmp_path) == {"live.txt": "theirs", "other.txt": "ours"}


@pytest.mark.parametrize("name", [".lmd-gis-00000000-999999999-0123abcd.part", ".day.gpkg.0123abcd.part"])
def test_drafts_whose_owner_cannot_be_asked_go_only_when_old(tmp_path, name):
    for each in (name, ".mine.part"):
        (tmp_path / each).mkdir()
    clear_abandoned(tmp_path)
    assert (tmp_path / name).exists()
    for path in tmp_path.iterdir():
        os.utime(path, (1e9, 1e9))
    clear_abandoned(tmp_path)
    assert list(texts_in(tmp_path)) == [".mine.part"]


@pytest.mark.parametrize("has_links", [True, False])
def test_death_at_any_step_ends_with_all_the_earlier_files_or_all_the_new(tmp_path, has_links):
    outcomes = []
    for step in itertools.count():
        folder = filled(tmp_path / str(step))
        if not dies_at(step, folder, has_links):
            break
        if has_links:
            assert {(folder / name).read_text() for name in ("a.shp", "a.dbf")} <= {"old", "newer"}
        clear_abandoned(folder)
        outcomes.append(texts_in(folder))
    assert [outcome for outcome, _ in itertools.groupby(outcomes)] == [EARLIER, LATER]
    assert texts_in(folder) == LATER


def test_undoing_a_dead_process_s_work_spares_a_file_edited_since(tmp_path):
    assert dies_at(5, filled(tmp_path))
    assert (tmp_path / "a.dbf").read_text() == "newer"
    (tmp_path / "a.dbf").write_text("edited by hand")
    clear_abandoned(tmp_path)
    assert texts_in(tmp_path) == EARLIER | {"a.dbf": "edited by hand"}


def test_one_file_held_by_another_program_keeps_all_the_earlier_ones(tmp_path, monkeypatch):
    replace = Path.replace

    def held(self, target):
        if target.name == "a.shp":
            raise PermissionError(13, "Access is denied", str(self))
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)
    refused = pytest.raises(PermissionError, match=r"a\.shp: access is denied\. Close it")
    with refused, replacing_several(filled(tmp_path), ["gone.csv"]) as drafts:
        for name in ("a.dbf", "a.shp", "added.csv"):
            (drafts / name).write_text("newer")
    assert texts_in(tmp_path) == EARLIER


def test_a_failed_write_leaves_no_new_folder(tmp_path):
    with pytest.raises(ZeroDivisionError), replacing(tmp_path / "new" / "deeper" / "a.txt") as draft:
        draft.write_text(str(1 / 0))
    assert texts_in(tmp_path) == {}


@pytest.mark.parametrize(
    ("name", "words"),
    [("mine.txt/a", "is a file, not a folder"), ("folder", "a folder has that name"), ("x" * 300, "too long")],
)
def test_an_impossible_target_is_explained(tmp_path, name, words):
    (filled(tmp_path) / "folder").mkdir()
    with pytest.raises(WriteError, match=f"^Cannot write .*{words}.* Choose"), replacing(tmp_path / name) as draft:
        draft.write_text("new")
