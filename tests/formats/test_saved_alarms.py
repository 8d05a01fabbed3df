import lmd_gis
from lmd_gis.formats.geopackage import connect
from lmd_gis.formats.project_file import write_project
from lmd_gis.model.problems import Alarm, warning
from tests.support.days import at, small_day

LOST = Alarm("It was not read.", "Flood.shp")


def test_an_alarm_of_reading_lasts_until_the_tables_are_edited(tmp_path):
    day = small_day([at(2) | {"ServiceTime": 5}]).replace(_notes=(LOST, warning("Routine.", "Orders")))
    lmd_gis.save(day, path := tmp_path / "day.gpkg")
    assert lmd_gis.check(lmd_gis.load(path)) == [LOST]
    write_project(shown := tmp_path / "shown.gpkg", day, None, by_hand=True)
    with connect(path, writable=True) as database:
        database.execute("UPDATE Routes SET Name = 'Another'")
    assert not lmd_gis.load(path)._notes + lmd_gis.load(shown)._notes
