import gzip

import geopandas as gpd
import pandas as pd
import pytest

from lmd_gis import InputError
from lmd_gis.formats.readers.traces import fixes, gpx
from lmd_gis.progress import Progress

NOON = pd.Timestamp("2026-06-13 12:00", tz="Europe/Berlin")
POINT = '<trkpt lat="50.25" lon="8.5"><name>p</name><time>2026-06-13T10:0{}:00Z</time></trkpt>'
TRACK = f"<trk><name>Van</name><trkseg>{POINT.format(0)}{POINT.format(1)}</trkseg></trk>"
GPX = f'<?xml version="1.0"?><gpx xmlns="http://www.topografix.com/GPX/1/1">{TRACK}</gpx>'


def read(*traces):
    return fixes.read_traces(traces, "Europe/Berlin", Progress())


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "text",
    [
        GPX,
        "Vehicle,Time,Longitude,Latitude\na,2026-06-13T12:00:00+02:00,8.5,50.25\n",
        "Report,,\nVehicle:,a\n\nVehicle,Time,Lon,Lat\na,2026-06-13 12:00,8.5°,50.25°\n",
        "sep=;\r\nVehicle;Time;Lon;Lat\r\na;2026-06-13 12:00;\uff18,5;50,25\r\n",
        "van_id,GPS time,lat,lng,speed\na,2026-06-13 12:00,50.25,8.5,3,\n",
        "unit\tTime (UTC)\tX\tY\na\t2026-06-13 10:00:00.000\t8.5\t50.25\n",
        "\ufeffKennzeichen;Datum;Uhrzeit;Breite;Länge\nAC-X 1;13.06.2026;12:00:00;50,25;8,5\n",
        f"device,timestamp,lon,lat\n7,{NOON.timestamp():.0f},8.5,50.25\n",
        f"device,timestamp,lon,lat\n7,{NOON.timestamp():.0f}000,8.5,50.25\n",
        'Driver,Date/Time,WKT\n"Lee, A",6/13/2026 12:00 PM,POINT (8.5 50.25)\n',
    ],
)
def test_one_fix_however_it_is_written(text, pack, tmp_path):
    (tmp_path / "trace.gz").write_bytes(pack(text.encode()))
    assert read(tmp_path / "trace.gz").fixes[0].tolist() == (0, NOON.timestamp(), 8.5, 50.25)


def test_frames_layers_and_workbooks(tmp_path):
    frame = pd.DataFrame({"Vehicle": [1], "Time": [NOON.tz_localize(None)], "Longitude": 8.5, "Latitude": 50.25})
    layer = gpd.GeoDataFrame(frame[["Vehicle", "Time"]], geometry=gpd.points_from_xy([8.5], [50.25]), crs=4326)
    frame.to_excel(tmp_path / "trace.xlsx", index=False)
    layer.to_file(tmp_path / "trace.geojson")
    for source in (frame.set_index("Time"), layer.to_crs(25832), tmp_path / "trace.xlsx", tmp_path / "trace.geojson"):
        found = read(source)
        assert found.fixes[0].tolist() == pytest.approx((0, NOON.timestamp(), 8.5, 50.25), abs=1e-6)
        assert "taken to be those of Europe/Berlin" in str(found.warnings)


def test_a_folder_s_tracks_are_told_apart_and_read_in_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(gpx, "PART_ROWS", 1)
    for name in ("a.gpx", "b.gpx"):
        (tmp_path / name).write_text(GPX)
    assert read(tmp_path).fixes["vehicle"].tolist() == [0, 0, 1, 1]


def test_rows_are_sorted_thinned_and_counted_where_they_are_bad(tmp_path):
    rows = [f"a,2026-06-13T10:00:{second:02}Z,8.5,50.25" for second in range(29, -1, -1)]
    rows += ["a,soon,8.5,50.25", "a,2026-06-13T11:00Z,0,0", "a,2026-06-13T11:00Z,,", "a,2026-03-29 02:30,8.5,50", ",,,"]
    (tmp_path / "trace.csv").write_text("\n".join(["Vehicle,Time,Lon,Lat", *rows]))
    found = read(tmp_path / "trace.csv")
    assert (found.fixes["time"] - NOON.timestamp()).tolist() == [0, 10, 20]
    assert "5 of its 35 points lack" in str(found.warnings)


def test_spaces_make_no_other_vehicle_and_a_typeset_minus_is_one():
    times = [NOON, NOON + pd.Timedelta(minutes=1)]
    frame = pd.DataFrame({"Vehicle": ["Van 1", "Van\xa01 "], "Time": times, "Lon": "\N{MINUS SIGN}8.5", "Lat": 41})
    assert read(frame).fixes[["vehicle", "x"]].tolist() == [(0, -8.5)] * 2


def test_every_bad_file_is_named_at_once(tmp_path):
    files = {
        "cut.gpx": GPX[:-30].encode(),
        "cut.csv.gz": gzip.compress(b"Vehicle,Time,Lon,Lat\n" * 99)[:-12],
        "orders.csv": b"Name,Lon,Lat\nA,8,50\n",
        "picture.csv": b"\x89PNG\0\0",
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match="needs the columns Time") as caught:
        read(*(tmp_path / name for name in [*files, "missing.csv"]))
    assert [problem.table for problem in caught.value.problems] == [*files, "missing.csv"]


@pytest.mark.parametrize("text", ["", "Vehicle,Time,Lon,Lat\n", "<gpx><wpt lat='1' lon='2'/></gpx>"])
def test_a_file_with_no_fix_is_refused(text, tmp_path):
    (tmp_path / "trace.csv").write_text(text)
    with pytest.raises(InputError, match="no point with a time"):
        read(tmp_path / "trace.csv")
