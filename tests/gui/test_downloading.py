import pytest
from qtpy.QtCore import Qt
from qtpy.QtTest import QTest

from lmd_gis.streets.osm import download
from lmd_gis.streets.osm.download_process import answer_to
from tests.support.servers import overpass_of, serving


@pytest.fixture
def dialog(block, tmp_path, monkeypatch):
    for module in ("lmd_gis.streets.cache", "lmd_gis.streets.osm.download"):
        monkeypatch.setattr(f"{module}.cache_folder", lambda kind: tmp_path / kind)
    monkeypatch.setattr(download, "_ask_child", answer_to)
    monkeypatch.setattr("lmd_gis.streets.osm.services.nominatim._SECONDS_BETWEEN", 0)
    block.streets = block.document.project.streets
    block.show(block.document.project.replace(streets=None))
    block.press("Download", block.workspace.banner)
    return block.dialog()


def test_a_place_is_shown_and_chosen_before_its_streets_are_fetched(block, dialog, qtbot):
    with serving(overpass_of(block.streets)) as (url, seen):
        dialog.overpass.setText(f"{url}/interpreter")
        dialog.nominatim.setText(url)
        QTest.keyClicks(dialog.place, "Testville")
        block.press("Find the place", dialog)
        qtbot.waitUntil(dialog.matches.isVisible)
        assert (len(seen), dialog.matches.item(0).text()) == (1, "Testville, Hesse\n11 × 4 km, 48 km²")
        QTest.keyClicks(dialog.place, ", USA\r")
        QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
        qtbot.waitUntil(dialog.matches.isVisible)
        for key in (Qt.Key.Key_Down, Qt.Key.Key_Return):
            QTest.keyClick(dialog.focusWidget(), key)
        qtbot.waitUntil(lambda: block.document.project.streets is not None)
    assert block.document.project.streets.name == "Testville, Ohio"
    assert ",-83.0" in seen[-1]


def test_a_block_is_explained_and_a_wait_can_be_cancelled(block, dialog, qtbot):
    codes = iter([406, 429, 404])
    with serving(lambda request: (next(codes), {"Retry-After": "600"}, b"")) as (url, _):
        dialog.overpass.setText(url)
        block.press("Download", dialog)
        qtbot.waitUntil(lambda: "has blocked" in dialog.error.text())
        block.press("Download", dialog)
        qtbot.waitUntil(lambda: dialog.stage.text().startswith("Trying again in"))
        with qtbot.waitSignal(dialog.finished):
            block.press("Cancel", dialog)
    assert block.document.project.streets is None
