import lmd_gis
from lmd_gis.cli import main
from lmd_gis.formats.geopackage import connect
from tests.support.days import at, small_day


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
