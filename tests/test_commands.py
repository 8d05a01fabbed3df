import inspect
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import lmd_gis
from lmd_gis.cli.terminal import report
from lmd_gis.folders import bundled
from lmd_gis.model.problems import Alarm, warning
from lmd_gis.planning import planner
from tests.support.days import at, small_day

DEMO = bundled("data", "demo")


def test_the_public_names_and_their_arguments():
    """A program written against these must keep working: add to this list, and never change it."""
    found = {
        name: list(inspect.signature(getattr(lmd_gis, name)).parameters)
        for name in lmd_gis.__all__
        if name.islower() and name != "nax"
    }
    assert found == {
        "check": ["project"],
        "draw_zones": ["plan"],
        "explain": ["plan", "order"],
        "export": ["plan", "folder", "format", "routes", "paper", "directions", "one_file"],
        "learn": ["traces", "streets"],
        "load": ["path", "settings"],
        "load_plan": ["path"],
        "next_day": ["plan", "date", "orders"],
        "save": ["subject", "path"],
        "solve": ["project", "time_limit", "iterations", "seed", "threads", "previous"],
        "to_graph": ["project"],
    }
    assert [name for name in lmd_gis.__all__ if not name.islower()] == [
        "InputError",
        "Plan",
        "Project",
        "Settings",
        "Streets",
    ]


def test_the_demo_uses_every_table_and_leaves_out_the_piano(demo, tmp_path, command):
    from lmd_gis.model.catalogue import TABLES

    assert all(len(demo[table]) for table in TABLES)
    assert command("check", DEMO) == (0, "")
    assert command("demo", "--out", tmp_path / "out", "--iterations", 2000, "--map", tmp_path / "plan.png")[0] == 0
    summary = json.loads((tmp_path / "out" / "summary.json").read_text("utf-8"))
    assert (summary["assigned"], summary["unassigned"], summary["warnings"]) == (149, 1, [])
    assert list(summary["seconds"]) == ["streets", "locate", "matrix", "search", "total"]
    assert (tmp_path / "plan.png").stat().st_size > 100_000


def test_ctrl_c_during_the_search_writes_the_best_plan(tmp_path, command, monkeypatch):
    search = planner.find_routes

    def interrupted(instance, limits, start=None, progress=None, watcher=None):
        return search(
            instance,
            limits,
            start,
            progress,
            progress and (lambda found: progress.stopped or signal.raise_signal(signal.SIGINT)),
        )

    monkeypatch.setattr(planner, "find_routes", interrupted)
    assert command("solve", DEMO, "--out", tmp_path / "day.gpkg", "--time-limit", 3600)[0] == 0
    assert lmd_gis.load_plan(tmp_path / "day.gpkg").summary["assigned"] > 140


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["nowhere"], "no file or folder nowhere"),
        ([DEMO, "--set", "tidiness"], "KEY=VALUE"),
        ([DEMO, "--set", "speeds={ lane = 3 }"], "unknown class lane"),
        ([DEMO, "--streets", "lost.osm.pbf"], "no file"),
        ([DEMO, "--time-limit", "-1"], "0 or more"),
        ([DEMO, "--map", "plan.jpg"], ".png"),
    ],
)
def test_bad_arguments_exit_with_2_and_write_nothing(tmp_path, command, words, cause):
    code, said = command("solve", *words, "--out", tmp_path / "out")
    assert (code, cause in said, list(tmp_path.iterdir())) == (2, True, [])


def test_the_input_folder_is_not_overwritten(command):
    code, said = command("solve", DEMO, "--out", DEMO)
    assert (code, "did not write" in said) == (2, True)


def test_export_writes_sheets_and_tracks(demo_plan, tmp_path, command):
    import pypdf

    lmd_gis.save(demo_plan, tmp_path / "day.gpkg")
    words = ["export", tmp_path / "day.gpkg", "--out", tmp_path / "out", "--route", "Van 1"]
    assert command(*words, "--format", "pdf", "--format", "gpx", "--paper", "letter", "--directions") == (0, "")
    assert sorted(path.name for path in (tmp_path / "out").glob("V*")) == ["Van 1.gpx", "Van 1.pdf"]
    pages = pypdf.PdfReader(tmp_path / "out" / "Van 1.pdf").pages
    assert (pages[0].mediabox.width, pages[0].mediabox.height) == (612, 792)
    text = "".join("".join(page.extract_text().split()) for page in pages)
    stops, loading = text.split("Navigation")[0].split("Loadinglist")
    names = demo_plan.orders[demo_plan.orders["RouteName"] == "Van 1"].sort_values("Sequence")["Name"].tolist()
    assert sorted(names, key=stops.rindex)[:3] == names[:3]
    assert sorted(names, key=loading.index) == names[::-1]
    assert "Turnleft" in text
    assert "no used route Van 9" in command(*words[:-1], "Van 9")[1]


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="other systems always have a display")
def test_no_display_gives_a_clear_message():
    bare = {
        name: value
        for name, value in os.environ.items()
        if name not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    result = subprocess.run(
        [sys.executable, "-m", "lmd_gis", "demo"],
        env=bare,
        capture_output=True,
        text=True,
        cwd=Path(__file__).parents[1],
    )
    assert (result.returncode, "no display" in result.stderr, "--out" in result.stderr) == (1, True, True)


def test_zones_written_over_their_project_keep_its_plan(demo_plan, tmp_path, command):
    path = tmp_path / "day.gpkg"
    lmd_gis.save(demo_plan, path)
    assert command("zones", path, "--out", path)[0] == 0
    assert len(lmd_gis.load(path).zones) == len(demo_plan.project.zones) + demo_plan.summary["routes_used"]
    assert lmd_gis.load_plan(path).summary == demo_plan.summary


def test_a_program_exports_chosen_routes_and_is_told_what_cannot_be(demo_plan, tmp_path):
    used = demo_plan.routes["Name"][demo_plan.routes["OrderCount"] > 0].head(2)
    assert [file.stem for file in lmd_gis.export(demo_plan, tmp_path, routes=used, paper="letter")] == used.tolist()
    for options, remedy in (
        ({"format": "doc"}, "Use pdf"),
        ({"paper": "a3"}, "Use a4 or letter"),
        ({"format": "xlsx", "routes": used}, "Name no route"),
    ):
        with pytest.raises(lmd_gis.InputError, match=remedy):
            lmd_gis.export(demo_plan, tmp_path, **options)


def test_the_headline_accounts_for_every_order(tmp_path, capsys):
    from lmd_gis.cli import main

    day = small_day([at(2), at(4) | {"RouteName": "Van2"}], [{}, {"AssignmentRule": 2}])
    lmd_gis.save(day, tmp_path / "day.gpkg")
    assert main(["solve", str(tmp_path / "day.gpkg"), "--out", str(tmp_path / "out"), "--iterations", "10"]) == 0
    said = capsys.readouterr().out
    assert "1 of 2 orders" in said
    assert "1 on excluded routes" in said


def test_alarms_are_printed_after_the_routine_warnings(capsys):
    report([Alarm("Grave."), warning("Routine.")])
    assert capsys.readouterr().err.split() == ["warning:", "Routine.", "warning:", "Grave."]
