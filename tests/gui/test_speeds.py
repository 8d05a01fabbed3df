import shutil
from pathlib import Path

import pytest
from qtpy.QtCore import Qt
from qtpy.QtGui import QColor
from qtpy.QtWidgets import QToolTip

import lmd_gis
from lmd_gis.dispatch.texts import span_text
from lmd_gis.drawing.map.street_speeds import STREET_SPEEDS
from lmd_gis.gui.session.speed_switch import has_unchosen_limits, with_limits_chosen
from tests.support.days import at, small_day, solved

FORMAT_1 = Path(__file__).parents[1] / "formats" / "stored" / "version-1.gpkg"


def offer(ui):
    ui.settle()
    return ui.shown_text(ui.workspace.banner.offer)


@pytest.mark.parametrize(
    ("settings", "is_offered"),
    [
        ({}, True),
        ({"maxspeed_factor": None, "speeds": {"service": 9}}, True),
        ({"maxspeed_factor": None}, False),
        ({"speed_model": "limits"}, False),
        ({"travel_mode": "bike"}, False),
    ],
)
def test_only_limits_that_nobody_chose_are_questioned(settings, is_offered):
    assert has_unchosen_limits(small_day([at(2)], settings=settings)) == is_offered


def test_a_project_of_format_1_is_asked_until_it_has_answered(tmp_path):
    project = lmd_gis.load(shutil.copy(FORMAT_1, tmp_path))
    for saved, is_offered in ((project, True), (with_limits_chosen(project), False)):
        lmd_gis.save(saved, tmp_path / "again.gpkg")
        again = lmd_gis.load(tmp_path / "again.gpkg")
        assert (has_unchosen_limits(again), again.settings.speed_model) == (is_offered, "limits")


def test_the_offer_gives_the_figures_of_the_switch_and_remembers_a_no(ui):
    plan = solved(small_day([at(8.5) | {"TimeWindowEnd": "08:09", "MaxViolationTime": 0, "ServiceTime": 1}]))
    ui.show(plan.project, plan, "Monday")
    promised = offer(ui)
    ui.press("Use measured speeds")
    assert (offer(ui), ui.document.project.settings.speed_model, ui.session.derived.problems) == ("", "measured", ())
    driving = span_text(ui.session.derived.plan_view.plan.routes["TotalTravelTime"].sum(), plan.project.settings)
    assert f"drive {driving} instead of 16 min, with 1 late stop instead of 0. Until you re-plan, 1 route" in promised
    ui.keys("Ctrl+Z")
    assert (offer(ui), ui.document.project) == (promised, plan.project)
    ui.press("Keep these")
    assert (offer(ui), ui.document.is_out_of_date) == ("", False)
    ui.show(plan.project, plan, "Monday")
    assert offer(ui) == ""
    ui.show(plan.project, None, "Tuesday")
    assert "Once it has routes" in offer(ui)


def test_the_settings_show_only_the_speeds_that_apply_and_keep_the_model(ui):
    ui.show(small_day([at(2)], settings={"maxspeed_factor": None}), title="Monday")

    def change(**entries):
        ui.tool("settings")
        dialog = ui.dialog()
        dialog.pages.setCurrentIndex(2)
        for name, text in entries.items():
            editor = dialog.editors[name]
            ui.pick(editor, text) if name in ("speed_model", "travel_mode") else editor.setText(text)
        shown = [dialog.editors[name].isVisible() for name in ("speed_model", "maxspeed_factor")]
        ui.press("OK", dialog)
        settings = ui.document.project.settings
        return shown, settings.speed_model, settings.states("maxspeed_factor"), offer(ui)

    assert change(search_tolerance="400") == ([True, False], "measured", False, "")
    assert change(speed_model="limits", maxspeed_factor="0.7") == ([True, True], "limits", True, "")
    assert change(maxspeed_factor="") == ([True, True], "limits", False, "")
    assert change(maxspeed_factor="0.5", speed_model="measured") == ([True, False], "measured", False, "")
    assert change(travel_mode="bike")[0] == [False, False]


def test_streets_are_coloured_by_speed_and_tell_it_in_the_days_units(ui):
    ui.show(small_day([at(2), at(8)]))

    def seen():
        ui.settle()
        ui.hover(at(5, 0))
        image, place = ui.canvas.grab().toImage(), ui.pixel(at(5, 0))
        colors = {image.pixel(place.x(), place.y() + step) for step in range(-2, 3)}
        return [band for band, color in enumerate(ui.session.theme.speeds) if QColor(color).rgb() in colors]

    assert seen() == []
    ui.window.commands["speeds"].trigger()
    assert (seen(), ": 60 km/h" in QToolTip.text()) == ([5], True)
    project = ui.document.project
    slower = project.settings.replace(distance_units="miles", maxspeed_factor=0.9)
    ui.document.apply("Slow down", project.replace(settings=slower))
    assert (seen(), ": 34 mph" in QToolTip.text()) == ([5], True)
    assert ui.canvas.layers.speeds.band_names[5] == "30–49"
    ui.workspace.layers.findItems(STREET_SPEEDS, Qt.MatchFlag.MatchExactly)[0].setCheckState(0, Qt.CheckState.Unchecked)
    assert (seen(), ui.window.commands["speeds"].isChecked()) == ([], False)
