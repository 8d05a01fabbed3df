"""Every kind of output, on a full disk and under kills."""

import json
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import lmd_gis
from lmd_gis.formats import DRIVER_FORMATS, TABLE_FORMATS
from tests.support.days import at, small_day, solved
from tests.support.outputs import WRITERS, files_in, without_room

ROOT = Path(__file__).parents[2]
needs_file_size_limits = pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot limit a file's size")


@pytest.fixture(scope="module")
def saved_plan(tmp_path_factory):
    path = tmp_path_factory.mktemp("plan") / "day.gpkg"
    lmd_gis.save(solved(small_day([at(1 + row / 9) | {"Name": row} for row in range(40)])), path)
    return path


def child(*words):
    command = [sys.executable, "-m", "tests.support.outputs", *map(str, words)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


@pytest.fixture(scope="module")
def attempts_without_room(saved_plan, tmp_path_factory):
    printed, complaints = child("without room", saved_plan, tmp_path_factory.mktemp("full")).communicate()
    assert "Traceback" not in complaints, complaints
    return json.loads(printed)


def test_every_format_is_tried():
    assert {*DRIVER_FORMATS, *TABLE_FORMATS} < set(WRITERS)


@needs_file_size_limits
@pytest.mark.parametrize("kind", WRITERS)
def test_a_write_without_room_names_the_file_and_the_remedy_and_changes_nothing(attempts_without_room, kind):
    assert len(attempts_without_room[kind]) > 3
    for message, is_unchanged in attempts_without_room[kind]:
        assert message.startswith("Cannot write ") and kind in message and "choose another place" in message
        assert is_unchanged


@needs_file_size_limits
def test_a_command_without_room_exits_with_1_and_replaces_neither_output(saved_plan, tmp_path, command):
    words = ["solve", saved_plan, "--iterations", 10, "--out", tmp_path, "--map", tmp_path / "map.png"]
    assert command(*words)[0] == 0
    before = files_in(tmp_path)
    with without_room(len(before["map.png"]) // 2):
        code, said = command(*words)
    assert (code, files_in(tmp_path)) == (1, before)
    assert "map.png: the disk takes no file this large. Free some space" in said


@needs_file_size_limits
@pytest.mark.parametrize("name", ["day", "day.zip"])
def test_a_file_that_needs_room_to_be_read_is_not_called_damaged(saved_plan, tmp_path, name):
    lmd_gis.export(lmd_gis.load_plan(saved_plan), tmp_path / "day", "shp")
    shutil.make_archive(tmp_path / "day", "zip", tmp_path / "day")
    with pytest.raises(OSError, match=r"needs room in the temporary folder .* Free some space"), without_room(100):
        lmd_gis.load(tmp_path / name)


@pytest.mark.parametrize("kind", ["shp", "output folder", "xlsx"])
def test_kills_leave_the_earlier_files_whole_and_the_next_run_clears_up(saved_plan, tmp_path, kind):
    plan, draw = lmd_gis.load_plan(saved_plan), random.Random(1)
    WRITERS[kind](plan, tmp_path)
    sizes = {name: len(content) for name, content in files_in(tmp_path).items()}
    for _ in range(2):
        with child("for ever", saved_plan, tmp_path, kind) as writer:
            writer.stdout.readline()
            time.sleep(draw.uniform(0, 0.2))
            assert writer.poll() is None
            writer.kill()
        # A workbook holds the time of its writing, which packs to a few bytes more or less.
        assert {name: (tmp_path / name).stat().st_size for name in sizes} == pytest.approx(sizes, abs=8)
    WRITERS[kind](plan, tmp_path)
    assert files_in(tmp_path).keys() == sizes.keys()
