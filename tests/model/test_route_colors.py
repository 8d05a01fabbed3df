from datetime import date

import lmd_gis
from lmd_gis.dispatch.plan_view import PlanView
from lmd_gis.drawing.theme import DARK, LIGHT
from lmd_gis.model.catalogue import ROUTES
from lmd_gis.model.editing import add_rows, delete_rows, set_cells
from tests.support.days import at, small_day, solved


def colors(project):
    return dict(zip(project.routes["Name"], PlanView(project, None).colors, strict=True))


def test_a_van_keeps_its_colour_through_deleting_renaming_saving_and_the_next_day(tmp_path):
    project = delete_rows(small_day([at(2)], [{}, {}, {}]), ROUTES, [0])
    project = add_rows(set_cells(project, ROUTES, {(1, "Name"): "Ada"}), ROUTES, [{"Name": "New"}])
    assert colors(project) == {"Van2": 1, "Ada": 2, "New": 0}
    lmd_gis.save(solved(project), tmp_path / "day.gpkg")
    tomorrow = lmd_gis.next_day(lmd_gis.load_plan(tmp_path / "day.gpkg"), date(2030, 1, 1))
    assert colors(tomorrow) == colors(project)


def test_thirty_routes_have_a_colour_each():
    for theme in (LIGHT, DARK):
        assert len({theme.route_color(number).name() for number in range(30)}) == 30
