import geopandas as gpd
import pytest

import lmd_gis
from lmd_gis.cli import main
from lmd_gis.formats.geopackage import connect
from tests.support.days import at, small_day, solved


def test_a_solve_keeps_an_edited_project_that_it_replaces(tmp_path, capsys):
    lmd_gis.save(small_day([at(2) | {"ServiceTime": 5}]), source := tmp_path / "in.gpkg")
    out = tmp_path / "day.gpkg"

    def solve(path):
        assert main(["solve", str(path), "--out", str(out), "--iterations", "10"]) == 0
        return sorted(each.stem for each in tmp_path.glob("day*.gpkg"))

    assert solve(source) == solve(source) == ["day"]
    with connect(out, writable=True) as database:
        database.execute("UPDATE Routes SET Name = Name || 'x'")
    assert solve(out) == ["day"]
    assert solve(source) == solve(source) == ["day", "day (edited)"]
    assert "kept as day (edited).gpkg" in capsys.readouterr().err
    assert lmd_gis.load(tmp_path / "day (edited).gpkg").routes["Name"][0] == "Van1x"


def test_the_sheets_of_an_edited_project_say_that_they_are_out_of_date(tmp_path):
    lmd_gis.save(solved(small_day([at(2)])), path := tmp_path / "day.gpkg")

    def page():
        assert main(["export", str(path), "--out", str(tmp_path / "pages"), "--format", "html"]) == 0
        return (tmp_path / "pages" / "Van1.html").read_text("utf-8")

    assert "Out of date" not in page()
    with connect(path, writable=True) as database:
        database.execute("UPDATE Routes SET Name = 'Another'")
    assert "Out of date" in page()
    with connect(path, writable=True) as database:
        database.execute("DELETE FROM Routes")
    assert "Out of date" in page()


def test_a_project_that_is_given_as_streets_is_not_called_damaged(tmp_path, capsys):
    lmd_gis.save(small_day([at(2)]), path := tmp_path / "day.gpkg")
    assert main(["check", str(path), "--streets", str(path)]) == 2
    assert "is a project. --settings takes" in capsys.readouterr().err


@pytest.mark.parametrize("column", ["ServiceTime", "Checked"])
def test_a_solve_in_place_keeps_what_was_typed_into_the_plans_own_layers(tmp_path, column):
    lmd_gis.save(solved(small_day([at(2) | {"ServiceTime": 5}])), out := tmp_path / "day.gpkg")
    orders = gpd.read_file(out, layer="Plan_Orders")
    orders.assign(**{column: 30.0}).to_file(out, layer="Plan_Orders")
    assert main(["solve", str(out), "--out", str(out), "--iterations", "10"]) == 0
    assert gpd.read_file(tmp_path / "day (edited).gpkg", layer="Plan_Orders")[column].tolist() == [30]
