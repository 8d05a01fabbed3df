import geopandas as gpd
import numpy as np
import pytest
import shapely

import lmd_gis
from lmd_gis.drawing.map.viewport import to_degrees
from lmd_gis.gui.files import recovery
from lmd_gis.model.catalogue import ORDERS
from tests.support.days import content

PONDS = gpd.GeoDataFrame(
    {"depth": [3, 1, 2], "owner": ["=Müller", None, "007"]},
    geometry=[shapely.box(430_000, 5_539_000, 430_400, 5_539_300), shapely.Point(430_900, 5_539_200), None],
    crs=25832,
)


def listed(ui):
    tree = ui.workspace.layers
    items = {tree.topLevelItem(n).text(0): tree.topLevelItem(n) for n in range(tree.topLevelItemCount())}
    assert ("Ponds" in items) == ("Ponds" in [each.name for each in ui.canvas.layers.references])
    return items


@pytest.fixture
def ponds(block):
    block.document.add_reference("Ponds", PONDS)
    block.settle()
    return block


def test_adding_and_removing_can_be_undone_and_leave_the_plan_current(ponds):
    assert (ponds.document.is_modified, ponds.document.is_out_of_date) == (True, False)
    assert to_degrees(ponds.canvas.layers.references[0].points) == pytest.approx(np.array([[8.036, 50.001]]), abs=0.002)
    ponds.tab(ponds.workspace.layers)
    for name in ("Orders", "Ponds"):
        ponds.workspace.layers.setCurrentItem(listed(ponds)[name])
        ponds.keys("Del", ponds.workspace.layers)
    assert ("Ponds" in listed(ponds), ponds.document.history.count()) == (False, 2)
    for is_shown in (True, False):
        ponds.keys("Ctrl+Z")
        assert ("Ponds" in listed(ponds), ponds.document.is_out_of_date) == (is_shown, False)
    assert not ponds.document.is_modified


def test_it_outlasts_a_move_and_a_solve_and_comes_back_on_opening(ponds, tmp_path):
    ponds.session.hand_edits.move([0], None)
    ponds.settle()
    assert (ponds.document.plan.summary["assigned"], "Ponds" in listed(ponds)) == (3, True)
    ponds.document.set_cells(ORDERS, {(0, "AssignmentRule"): None})
    ponds.solve()
    ponds.document.add_reference("Masts", PONDS.iloc[1:2])
    ponds.save_as(tmp_path / "day.gpkg")
    ponds.keys("Ctrl+N")
    assert "Ponds" not in listed(ponds)
    ponds.window.files.adding.open(tmp_path / "day.gpkg")
    ponds.settle()
    assert {"Ponds", "Masts"} <= listed(ponds).keys()
    assert (ponds.document.plan.summary["assigned"], ponds.document.is_out_of_date) == (4, False)
    assert content(ponds.document.project._extras.reference_layers["Ponds"]) == content(PONDS)


def test_it_is_recovered_after_a_crash(ponds):
    autosave = ponds.window.files.autosave
    autosave.now()
    ponds.settle()
    autosave._lock.unlock()
    autosave.file = autosave.file.with_stem("next")
    ponds.show(lmd_gis.Project())
    ponds.window.files.opening.recover(*recovery.orphans())
    ponds.settle()
    assert ("Ponds" in listed(ponds), ponds.document.is_out_of_date) == (True, False)
