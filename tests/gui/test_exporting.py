from tests.support.days import at, small_day, solved


def test_text_that_a_shapefile_cuts_is_reported_until_it_is_dismissed(ui, tmp_path):
    plan = solved(small_day([at(2), at(3) | {"Note": "Ring twice. " * 30}]))
    ui.show(plan.project, plan)
    ui.window.files.exporting.export("shp")
    ui.dialog().folder.setText(str(tmp_path))
    ui.press("Export", ui.dialog())
    ui.settle()
    assert ui.banner.startswith("Wrote")
    assert "Orders, Note: A shapefile holds 254 bytes of text, so it is cut in row 2 (B)." in ui.losses
