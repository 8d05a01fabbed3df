import random
from datetime import datetime
from types import SimpleNamespace

import pytest
from qtpy.QtCore import QPoint, Qt
from qtpy.QtGui import QHelpEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication, QToolTip

from lmd_gis.dispatch.explain.descriptions import describe
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.gui.dialogs.traffic import WEEKDAY, working_minutes
from lmd_gis.gui.panels.traffic_steps import DAY_MINUTES, Steps
from lmd_gis.model.catalogue import ORDERS
from tests.support.days import at, planned, small_day


def test_an_edit_changes_its_span_and_no_other_minute():
    draw, steps = random.Random(1), Steps()
    expected = [1.0] * DAY_MINUTES
    for _ in range(60):
        first, end = sorted(draw.sample([0, 1, 427, 450, 600, 1439, DAY_MINUTES], 2))
        factor = draw.choice([0.7, 1.0, 1.5])
        steps = Steps.of(steps.with_span(first, end, factor).traffic)
        expected[first:end] = [factor] * (end - first)
        assert [steps.at(minute) for minute in range(DAY_MINUTES)] == expected


def test_the_working_day_follows_the_local_clock():
    begin = datetime.fromisoformat("2026-03-28T22:00+01:00").timestamp()
    night = SimpleNamespace(working_day=(begin, begin + 3 * 3600), time_zone="Europe/Berlin")
    assert working_minutes(night) == [(22 * 60, DAY_MINUTES), (0, 60)]


def test_traffic_is_drawn_with_mouse_and_keys_and_keeps_a_files_steps(ui):
    given = {"07:07": 1.33, "07:52": 1.0}
    ui.show(small_day([at(2)], settings={"traffic": given}))

    def opened():
        ui.tool("settings")
        dialog = ui.dialog()
        ui.tab(dialog.traffic)
        return dialog, dialog.traffic.curve

    dialog, curve = opened()
    assert curve.working_day == [(8 * 60, 16 * 60)]
    ui.drag(curve, *(curve.place_of(minute, 1.5).toPoint() for minute in (16 * 60 + 15, 17 * 60 + 45)))
    for key in (Qt.Key.Key_Right, Qt.Key.Key_Up, Qt.Key.Key_Up):
        QTest.keyClick(curve, key)
    QTest.keyClick(curve, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert curve.reading == "18:30–19:00: driving takes 10% longer"
    ui.press("OK", dialog)
    assert ui.document.project.settings.traffic == given | {"16:00": 1.5, "18:00": 1.1, "19:00": 1.0}
    for text, traffic in (("Use a weekday", WEEKDAY), ("Clear", None)):
        dialog, _ = opened()
        assert "Porto" in ui.shown_text(dialog)
        ui.press(text, dialog)
        ui.press("OK", dialog)
        assert ui.document.project.settings.traffic == traffic
    for _ in range(3):
        ui.keys("Ctrl+Z")
    assert ui.document.project.settings.traffic == given


def tight_day(**settings):
    """The van reaches A at 08:01:30, B at 08:03:30, C at 08:05:30 and D at 08:07:30."""
    windows = ["08:00-08:04; 12:00-13:00", "08:00-08:02", "07:00-07:30; 08:00-08:13", None]
    orders = [
        at(2 * turn) | {"TimeWindows": window, "RouteName": "Van1", "Sequence": turn, "AssignmentRule": 1}
        for turn, window in enumerate(windows, 1)
    ]
    return planned(small_day(orders, settings=settings))[1]


@pytest.mark.parametrize(("margin", "rows"), [(0, [0]), (2, []), (10, [0, 2])])
def test_an_arrival_is_barely_on_time_by_the_window_that_it_keeps(margin, rows):
    solved = tight_day(window_margin=margin)
    plan_view = PlanView(solved.plan.project, solved.plan, solved.prepared.day)
    assert (list(plan_view.barely_on_time), plan_view.late) == (rows, [1])
    assert ("Only just on time: 2 min to spare" in describe(plan_view, ORDERS, 0)) == (0 in rows)


def test_the_timeline_marks_tight_arrivals_and_tells_of_traffic(ui):
    plan = tight_day(traffic={"08:00": 1, "08:10": 1.25}).plan
    ui.show(plan.project, plan)
    timeline = ui.workspace.timeline
    image = timeline.viewport().grab().toImage()
    marked = [image.pixelColor(timeline.place_of(row) + QPoint(7, -12)).name() for row in range(4)]
    assert [color == ui.session.theme.warning for color in marked] == [True, False, False, False]
    place = QPoint(timeline.viewport().width() - 40, 8)
    QApplication.sendEvent(timeline.viewport(), QHelpEvent(QHelpEvent.Type.ToolTip, place, place))
    assert "25% longer" in QToolTip.text()
    assert "Triangle: only just on time" in QToolTip.text()


def test_a_new_day_turns_round_in_half_a_minute_in_any_units(ui):
    ui.press("Start a new day")
    assert ui.document.project.settings.turn_round_time == 0.5
    for units, converts, expected in (("seconds", True, (30, 120)), ("hours", False, (30 / 3600, 120))):
        ui.tool("settings")
        dialog = ui.dialog()
        if converts:
            dialog.editors["window_margin"].setText("2")
        ui.pick(dialog.editors["time_units"], units)
        dialog.convert.setChecked(converts)
        ui.press("OK", dialog)
        settings = ui.document.project.settings
        assert (settings.turn_round_time, settings.window_margin) == pytest.approx(expected)
