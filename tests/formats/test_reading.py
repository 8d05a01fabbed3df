import json
import zipfile

import geopandas as gpd
import pytest
import shapely

import lmd_gis
from lmd_gis.formats.readers.any_file import read_layers
from lmd_gis.formats.readers.column_guessing import Reading, apply_reading, guess_reading, remember_reading
from lmd_gis.model.catalogue import ORDERS
from tests.support.days import STREETS, at, small_day
from tests.support.servers import serving


def points(*names):
    return gpd.GeoDataFrame({"Name": names}, geometry=[shapely.Point(8.03, 50)] * len(names), crs=4326)


def refusal(path):
    with pytest.raises(lmd_gis.InputError) as caught:
        read_layers(path)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("separator", ",;\t|")
def test_delimited_text(tmp_path, encoding, separator):
    lines = [["Deliveries on Monday"], [], ["Name", "Note"], ["Åberg", '"a, b; c"'], ["", ""], ["Weiß", "007"]]
    (tmp_path / "a.csv").write_bytes("\r\n".join(map(separator.join, lines)).encode(encoding))
    assert read_layers(tmp_path / "a.csv")[0].frame.to_numpy().tolist() == [["Åberg", "a, b; c"], ["Weiß", "007"]]


def test_another_script_is_recognised_and_named(tmp_path):
    names = ["Магазин на углу улицы", "Аптека номер пять", "Пекарня Ивановой"]
    (tmp_path / "a.csv").write_bytes("\n".join(["Name", *names]).encode("cp1251"))
    (layer,) = read_layers(tmp_path / "a.csv")
    assert layer.frame["Name"].tolist() == names
    assert "cp1251" in layer.notes[0].message


@pytest.mark.parametrize(
    ("text", "cause"),
    [("Name,X,Y\nA,8,5,50,1\n", "5 cells under 3 headers"), ('Name,X\n"A,8\nB,9\nC,1\n', "never closed")],
)
def test_a_broken_row_is_an_error_not_a_shifted_value(tmp_path, text, cause):
    (tmp_path / "a.csv").write_text(text, "utf-8")
    assert any(note.is_error and cause in note.message for note in read_layers(tmp_path / "a.csv")[0].notes)


@pytest.mark.parametrize("name", ["a.shp", "a.dbf", "a.gpkg", "a.geojson", "a.kml", "a.xlsx", "a.zip"])
def test_a_truncated_file_says_so(tmp_path, name):
    from lmd_gis.formats.writers.templates import write_template

    path = tmp_path / name
    if name in ("a.xlsx", "a.zip"):
        write_template(tmp_path / "a.xlsx")
        (tmp_path / "a.xlsx").rename(path)
    else:
        points(*"ABCDEFGH").to_file(
            path.with_suffix(".shp") if name == "a.dbf" else path, driver="KML" if name == "a.kml" else None
        )
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 6 // 10])
    assert name in refusal(path)
    assert "cut short" in refusal(path)


def test_missing_sidecars(tmp_path):
    points("A").to_file(tmp_path / "a.shp")
    (tmp_path / "a.shx").unlink()
    assert read_layers(tmp_path / "a.shp")[0].frame.geometry[0].x == 8.03
    assert not (tmp_path / "a.shx").exists()
    (tmp_path / "a.dbf").unlink()
    assert "no a.dbf" in refusal(tmp_path / "a.shp")


def test_streets_of_another_city_and_an_empty_table():
    project = small_day([at(2)], streets="britain.osm")
    assert any("another city" in problem.message for problem in lmd_gis.check(project))
    assert "no rows" in str(lmd_gis.check(small_day([at(2)], routes=()))[0])


def test_a_damaged_street_file(tmp_path):
    (tmp_path / "a.osm").write_bytes((STREETS / "line.osm").read_bytes()[:500])
    problems = lmd_gis.check(small_day([at(2)], streets=lmd_gis.Streets.from_file(tmp_path / "a.osm")))
    assert ["a.osm is damaged" in problem.message for problem in problems if problem.is_error] == [True]


def test_an_archive_past_the_limit_is_refused_by_its_listing(tmp_path, monkeypatch):
    monkeypatch.setattr("lmd_gis.formats.zip_archives.MOST_UNPACKED_BYTES", 2**20)
    monkeypatch.setattr(zipfile.ZipFile, "extractall", lambda *_: pytest.fail("It was unpacked."))
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Orders.csv", "0" * 2**22)
    assert "unpacks to 4 MB in 1 files; the limit is 1 MB" in refusal(tmp_path / "a.zip")


def test_an_archive_writes_nowhere_that_it_names(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr(f"../../../../..{tmp_path.as_posix()}/escaped.csv", "Name\nA\n")
    assert read_layers(tmp_path / "a.zip")[0].frame["Name"].tolist() == ["A"]
    assert not (tmp_path / "escaped.csv").exists()


def test_nothing_that_a_file_points_to_is_fetched(tmp_path):
    with serving(lambda request: (404, {}, b"")) as (url, seen):
        source = f"<SrcDataSource>/vsicurl/{url}/a.geojson</SrcDataSource>"
        virtual = f'<OGRVRTDataSource><OGRVRTLayer name="a">{source}</OGRVRTLayer></OGRVRTDataSource>'
        linked = {"type": "FeatureCollection", "crs": {"type": "link", "properties": {"href": url}}, "features": []}
        for name, text in (
            ("a.kml", virtual),
            ("a.gpkg", virtual),
            ("a.gml", virtual),
            ("a.geojson", json.dumps(linked)),
        ):
            (tmp_path / name).write_text(text, "utf-8")
            assert "points at other files" in refusal(tmp_path / name) or "link" in refusal(tmp_path / name)
        point = "<Point><coordinates>8,50</coordinates></Point>"
        mark = f"<Placemark><name>A</name><styleUrl>{url}/s.kml#a</styleUrl>{point}</Placemark>"
        link = f"<NetworkLink><Link><href>{url}/b.kml</href></Link></NetworkLink>"
        (tmp_path / "b.kml").write_text(
            f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{link}{mark}</Document></kml>'
        )
        assert read_layers(tmp_path / "b.kml")[0].frame["Name"].tolist() == ["A"]
    assert seen == []


def test_gpx_waypoints_are_orders(tmp_path):
    (tmp_path / "a.gpx").write_text(
        '<gpx version="1.1" creator="x"><wpt lat="50" lon="8.03"><name>A</name></wpt></gpx>'
    )
    (layer,) = read_layers(tmp_path / "a.gpx")
    orders = apply_reading(layer, guess_reading(layer, lmd_gis.Project()), lmd_gis.Project())[0][ORDERS]
    assert (orders["Name"][0], orders.geometry[0].x) == ("A", 8.03)


def test_columns_are_guessed_and_a_correction_is_remembered(tmp_path):
    (tmp_path / "export.csv").write_text("Order No;Easting;Northing;kg;Due\n1;430000,5;5539000;2,5;03/04/2026 09:00\n")
    (layer,) = read_layers(tmp_path / "export.csv")
    guess = guess_reading(layer, lmd_gis.Project())
    assert (guess.table, guess.columns["Order No"], guess.columns["kg"]) == ("Orders", "Name", "DeliveryQuantity_1")
    remember_reading(layer, Reading("Orders", guess.columns | {"Due": "TimeWindowEnd"}, "EPSG:25832", day_first=True))
    orders = apply_reading(layer, guess_reading(layer, lmd_gis.Project()), lmd_gis.Project())[0][ORDERS]
    assert (orders["TimeWindowEnd"][0].month, orders["DeliveryQuantity_1"][0], round(orders.geometry[0].y)) == (
        4,
        2.5,
        50,
    )


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Name,Capacity_1\nA,2\nB,3\nTotal,5\n", ["A", "B"]),
        ("Name,Capacity_1\nA,2\nB,3\nTotal,4\n", ["A", "B", "Total"]),
        ("```csv\nName,Capacity_1\nA,2\n```\n", ["A"]),
        ("Monday,our,vans\nnotes\nName,Plate,Colour\nA,1,red\n", ["A"]),
    ],
)
def test_what_surrounds_a_table_is_no_row_of_it(tmp_path, text, names):
    (tmp_path / "Routes.csv").write_text(text, "utf-8")
    assert lmd_gis.load(tmp_path).routes["Name"].tolist() == names


@pytest.mark.parametrize(
    ("stated", "encoding", "name"), [("Big-5", "big5", "國語"), ("ANSI 1250", "cp1250", "Hněvošice")]
)
def test_a_stated_code_page_is_used(tmp_path, stated, encoding, name):
    points(name).to_file(tmp_path / "a.shp", encoding=encoding)
    (tmp_path / "a.cpg").write_text(stated, "utf-8")
    assert read_layers(tmp_path / "a.shp")[0].frame["Name"].tolist() == [name]
