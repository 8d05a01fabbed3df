import multiprocessing
from unittest import mock

import pandas as pd
import pytest
from qtpy.QtCore import QMimeData, QPointF, Qt, QUrl
from qtpy.QtGui import QDropEvent
from qtpy.QtWidgets import QFileDialog

import lmd_gis
from lmd_gis.gui.dialogs import learning
from tests.support.days import at, small_day
from tests.support.driving import LEFT, NONE


def write_traces(path, vans, days):
    """Each van drives the main street at 12 km/h, every morning and afternoon."""
    rows = [
        {"Vehicle": f"V{van}", "Time": pd.Timestamp(2026, 5, 4 + day, hour, van) + pd.Timedelta(seconds=30 * step)}
        | at(1 + step / 10, 0)
        for van in range(vans)
        for day in range(days)
        for hour in (9, 14)
        for step in range(60)
    ]
    pd.DataFrame(rows).to_csv(path, index=False)
    return path


def begin_learning(ui, *paths):
    if not ui.window.findChildren(learning.LearningDialog):
        ui.window.commands["learn"].trigger()
    dialog, data = ui.dialog(), QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    dialog.dropEvent(QDropEvent(QPointF(50, 50), Qt.DropAction.CopyAction, data, LEFT, NONE))
    ui.press("Learn", dialog)
    return dialog


def learn(ui, *paths):
    dialog = begin_learning(ui, *paths)
    ui.qtbot.waitUntil(lambda: not dialog.background.lane.is_busy, timeout=240_000)
    return dialog


def speed(ui):
    ui.settle()
    return ui.session.derived.located.edge_speeds.max()


def test_speeds_are_learned_judged_saved_used_and_removed(ui, tmp_path):
    ui.show(small_day([at(2), at(8)], settings={"traffic": {"08:00": 2}}))
    stages, file = [], tmp_path / "ours.json"
    dialog = begin_learning(ui, write_traces(tmp_path / "week.csv", vans=4, days=4))
    dialog.background.lane.reported.connect(lambda stage, _: stages.append(stage))
    assert (dialog.bar.isVisible(), dialog.confirm.isEnabled()) == (True, False)
    ui.qtbot.waitUntil(lambda: not dialog.background.lane.is_busy, timeout=240_000)
    assert "Reading the traces" in stages
    assert "The learned speeds plan better" in ui.shown_text(dialog)
    real, planned = dialog.after.minutes.T
    assert (len(real), planned) == (32, pytest.approx(real, rel=0.1))
    assert (dialog.before.minutes[:, 1] < 0.8 * real).all()
    for path in (tmp_path / "week.csv", file):
        with mock.patch.object(QFileDialog, "getSaveFileName", return_value=(str(path), "")):
            ui.press("Save as", dialog)
        assert ("not saved" in dialog.error.text()) == (path != file)
    ui.press("Use in this day", dialog)
    assert speed(ui) == pytest.approx(12, rel=0.15)
    assert ui.document.project.settings.traffic is None
    assert not [problem for problem in ui.session.derived.problems if problem.table == "Settings"]
    ui.keys("Ctrl+Z")
    assert speed(ui) == pytest.approx(60)

    ui.drop(file)
    assert "own traffic curve still holds" in ui.banner
    ui.tool("settings")
    settings = ui.dialog()
    settings.pages.setCurrentIndex(2)
    assert "ours.json" in ui.shown_text(settings)
    assert not settings.editors["speed_model"].isVisible()
    settings.traffic.clear.click()
    assert settings.traffic.curve.steps.traffic == lmd_gis.Settings(learned_speeds=file).learned.speeds.traffic
    ui.press("Remove them", settings)
    ui.press("OK", settings)
    assert (ui.document.project.settings.learned_speeds, ui.document.project.settings.traffic) == (None, None)


def test_bad_and_too_few_traces_are_said_to_be_so(ui, tmp_path, monkeypatch):
    monkeypatch.setattr(learning, "in_child", lambda stage, progress, work, *arguments: work(*arguments))
    ui.show(small_day([at(2)]))
    (tmp_path / "orders.csv").write_text("Name,Parcels\nA,3\n")
    dialog = learn(ui, tmp_path / "orders.csv")
    assert (dialog.error.text().startswith("orders.csv"), dialog.learned) == (True, None)
    dialog.files.selectAll()
    ui.press("Remove", dialog)
    learn(ui, write_traces(tmp_path / "day.csv", vans=1, days=1))
    assert "too few" in ui.shown_text(dialog)
    assert (dialog.confirm.text(), dialog.confirm.isDefault(), dialog.plots.isVisible()) == ("Use anyway", False, False)


def test_cancel_ends_the_learning_and_leaves_the_day(ui, tmp_path):
    ui.show(small_day([at(2)]))
    others = set(multiprocessing.active_children())
    dialog = begin_learning(ui, write_traces(tmp_path / "day.csv", vans=1, days=1))
    ui.qtbot.waitUntil(lambda: bool(set(multiprocessing.active_children()) - others))
    ui.press("Cancel", dialog)
    ui.qtbot.waitUntil(lambda: set(multiprocessing.active_children()) <= others)
    assert not ui.document.is_modified
