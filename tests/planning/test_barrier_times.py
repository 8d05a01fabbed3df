"""ActiveFrom and ActiveUntil. The working day is 08:00 to 16:00, or 20:00 to 04:00 at night, from 1 June."""

from datetime import date

import geopandas as gpd
import pytest
import shapely

import lmd_gis
from lmd_gis.model.catalogue import BARRIERS, POINT_BARRIERS
from lmd_gis.model.validation.whole_project import validate
from lmd_gis.planning.planner import Planner
from tests.support.days import at, content, small_day, solved

NIGHT = {"earliest_route_start_time": "20:00"}
IGNORED, ALL_DAY = "It is ignored", "It is taken to hold all day"


def point(*place):
    return shapely.Point(*at(*place).values())


SHAPES = {
    "point_barriers": point(2),
    "line_barriers": shapely.LineString([point(2, -0.1), point(2, 0.1)]),
    "polygon_barriers": point(2).buffer(0.001),
}


def day(begin=None, end=None, settings=(), tables=("point_barriers",)):
    row = {"Name": "Works", "ActiveFrom": begin, "ActiveUntil": end}
    barriers = {table: [row | {"WKT": SHAPES[table].wkt}] for table in tables}
    return small_day([at(2.5) | {"ServiceTime": 1}], settings=settings, **barriers)


@pytest.mark.parametrize(
    ("begin", "end", "settings", "said"),
    [
        (None, None, {}, None),
        ("08:00", "16:00", {}, None),
        (None, "2026-06-01", {}, None),
        ("2026-06-01", "00:00", {}, None),
        (None, "2026-05-31", {}, IGNORED),
        (None, "08:00", {}, IGNORED),
        ("16:00", None, {}, IGNORED),
        ("15:59", None, {}, ALL_DAY),
        ("10:00", "11:00", {}, ALL_DAY),
        (None, "2026-06-01T07:00Z", {}, ALL_DAY),
        (None, "09:00", {"time_zone_for_time_fields": "utc"}, ALL_DAY),
        ("19:00", "06:00", NIGHT, None),
        ("01:00", "02:00", NIGHT, ALL_DAY),
        ("03:00", "10:00", NIGHT, ALL_DAY),
        (None, "02:00", NIGHT, ALL_DAY),
        (None, "18:00", NIGHT, IGNORED),
        ("09:00", "17:00", NIGHT, IGNORED),
        ("01:00", "2026-06-01 23:00", NIGHT, ALL_DAY),
    ],
)
def test_a_barrier_holds_if_it_meets_the_working_day(begin, end, settings, said):
    found = validate(day(begin, end, settings))
    assert found[POINT_BARRIERS]["active"][0] == (said != IGNORED)
    assert [(each.message.split(":")[0], each.is_error) for each in found.problems] == [(said, False)] * bool(said)


def test_the_warning_gives_both_spans():
    (problem,) = validate(day("10:00", "11:00")).problems
    assert "from 2026-06-01 10:00 until 11:00, but routes may be out from 2026-06-01 08:00 until 16:00" in str(problem)


def test_an_end_before_the_start_is_an_error():
    (problem,) = validate(day("22:00", "05:00")).problems
    assert (problem.is_error, problem.field, problem.row) == (True, "ActiveUntil", 1)


def test_ignored_barriers_close_nothing_until_the_day_changes():
    planner, project = Planner(), day("2026-06-02", tables=SHAPES)
    today = planner.locate(project)
    assert [today.roadway.covered[table] for table in BARRIERS] == [[[]]] * 3
    assert [problem.message.startswith(IGNORED) for problem in today.problems] == [True] * 3
    later = project.settings.replace(earliest_route_start_date=date(2026, 6, 2))
    tomorrow = planner.locate(project.replace(settings=later))
    assert all(tomorrow.roadway.covered[table][0] for table in BARRIERS)


def test_a_column_of_other_things_passes_through():
    plan = solved(day("spring", "the mayor says", tables=["line_barriers"]))
    assert plan.summary["assigned"] == 0
    assert plan.line_barriers["ActiveUntil"][0] == "the mayor says"
    assert sum("only passed through" in text for text in plan.summary["warnings"]) == 2


def test_one_bad_value_among_times_is_an_error():
    rows = [at(2) | {"ActiveUntil": "10:00"}, at(3) | {"ActiveUntil": "soon"}]
    problems = validate(small_day([at(2.5)], point_barriers=rows)).problems
    assert [(each.row, each.field) for each in problems if each.is_error] == [(2, "ActiveUntil")]


@pytest.mark.parametrize("name", ["day.gpkg", "folder"])
def test_the_times_come_back_from_the_outputs(tmp_path, name):
    project = day("06:00", "2026-06-01", tables=SHAPES)
    lmd_gis.save(solved(project), tmp_path / name)
    again = lmd_gis.load(tmp_path / name)
    for table in BARRIERS:
        assert content(again[table][["ActiveFrom", "ActiveUntil"]]) == content(
            project[table][["ActiveFrom", "ActiveUntil"]]
        )


@pytest.mark.filterwarnings("ignore:.*(Column names|Normalized/laundered)")
def test_a_shapefile_gets_its_cut_name_back(tmp_path):
    row = {"Name": "Works", "ActiveFrom": "2026-05-01", "ActiveUntil": "2026-05-31 18:00"}
    gpd.GeoDataFrame([row], geometry=[point(2)], crs=4326).to_file(tmp_path / "PointBarriers.shp")
    (tmp_path / "Orders.csv").write_text("Name,Longitude,Latitude\nA,8.03,50\n")
    (tmp_path / "Routes.csv").write_text("Name\nVan\n")
    project = day().replace(point_barriers=lmd_gis.load(tmp_path).point_barriers)
    assert not validate(project)[POINT_BARRIERS]["active"][0]
