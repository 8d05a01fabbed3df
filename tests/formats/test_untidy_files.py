"""Files with more in them than a clean table: nothing may be lost or misread without a word."""

import re

import geopandas as gpd
import pytest
import shapely

import lmd_gis
from lmd_gis.formats.readers.any_file import read_layers


def read(tmp_path, content):
    """The table in a CSV file, and all that reading it says."""
    (tmp_path / "a.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    (layer,) = read_layers(tmp_path / "a.csv")
    return layer.frame, " ".join(f"{'error' if note.is_error else 'warning'}: {note.message}" for note in layer.notes)


@pytest.mark.parametrize(
    ("text", "headers"),
    [
        ("Name,Time window,\n,Start,End\nA,9:00,12:00\n", ["Name", "Time window Start", "Time window End"]),
        (",Lieferzeit,\nKunde,von,bis\nA,9:00,12:00\n", ["Kunde", "Lieferzeit von", "Lieferzeit bis"]),
        ("Name,Place,,ServiceTime\n,Lon,Lat,\nA,8,50,5\n", ["Name", "Lon", "Lat", "ServiceTime"]),
        ("Name,Service,Delivery\n,Time,Quantity_1\nA,5,2\n", ["Name", "Service Time", "Delivery Quantity_1"]),
        (
            ",Ship,,Bill,\nName,Road,Town,Road,Town\nA,B,C,D,E\n",
            ["Name", "Ship Road", "Ship Town", "Bill Road", "Bill Town"],
        ),
        ("Name,Weight,X,Y\n,kg,deg,deg\nA,5,8,50\n", ["Name", "Weight (kg)", "X", "Y"]),
    ],
)
def test_two_header_rows_are_joined(tmp_path, text, headers):
    frame, said = read(tmp_path, text)
    assert (list(frame.columns), frame.iloc[:, 0].tolist()) == (headers, ["A"])
    assert "one header" in said


def test_a_row_of_units_goes_with_its_time_spans(tmp_path):
    assert read(tmp_path, "Name,MaxTotalTime\n,[h]\nA,8\n")[0]["MaxTotalTime"].tolist() == ["8 h"]


@pytest.mark.parametrize(
    "text",
    [
        "Kunde,Ort,Kühl,Eilig\nA,Ulm,,\nB,Hof,x,x\n",
        "Date:,1.6.2026\nKunde,Ort\nA,Ulm\nB,Hof\n",
        "Name,Address,\nA,,gate\nB,Hof,\n",
        "Kunde,Versand\nA,Priority\nB,Standard\n",
        "Name,Versand\nA,Priority\nB,Standard\n",
        "Name,ServiceTime\nA,tbd\nB,5\n",
        "Name,X\nA,1\nName,X\nB,2\n",
        "| Name | X |\n|---|---|\n| A | 1 |\n| B | 2 |\n",
        "Name,X,Y\nA,8,50\n\nB,,\n",
        'Name,Address\nA,"Okapi Ltd\nLindenweg 4, Ostheim"\nB,Hof\n',
        'Name,Note,X\nA,"12,5 kg\n3,5 kg",1\nB,55" screen,2\n',
        'Name,WKT\nA,"LINESTRING(0 0,1 1,\n2 2,3 3)"\nB,\n',
    ],
)
def test_every_row_of_data_is_kept_without_a_fuss(tmp_path, text):
    frame, said = read(tmp_path, text)
    assert (frame.iloc[:, 0].str.strip().tolist(), said) == (["A", "B"], "")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A;Ulm;1,5\nB;Hof;2\n;Summe;3,5\n", 'sums: row 4 ("Summe")'),
        ("A;Ulm;1,5\nB;Hof;2\n;;3,5\n", "sums: row 4"),
        ("A;Ulm;1 kg\nUlm Total;;1 kg\nB;Hof;2 kg\nHof Total;;2 kg\nGrand total;;3 kg\n", "sums: rows 3"),
        ("A;Ulm;1\nB;Hof;2\n\nPrinted on Monday;;\n", "remark: row 5"),
        ("A;Ulm;1\nB;Hof;2\n(2 rows)\n", "remark: row 4"),
    ],
)
def test_sums_and_remarks_are_skipped_and_named(tmp_path, rows, cause):
    frame, said = read(tmp_path, f"Kunde;Ort;Gewicht\n{rows}")
    assert frame["Kunde"].tolist() == ["A", "B"]
    assert cause in said


@pytest.mark.parametrize(
    ("text", "value", "is_in_doubt"),
    [
        ("Name;Capacity_1\nA;1.250\n", 1250, True),
        ("Name\tCapacity_1\nA\t1.250\n", 1.25, True),
        ('Name,Capacity_1\nA,"1,250"\n', 1250, True),
        ("Name,Capacity_1\nA,1.250\n", 1.25, False),
        ("Name;Capacity_1\nA;1,250\n", 1.25, False),
        ("Name;Capacity_1;FixedCost\nA;1.250;9,5\n", 1250, False),
        ("Name;Capacity_1\nA;1.250\nB;7.5\n", 1.25, False),
    ],
)
def test_a_decimal_mark_that_nothing_shows_is_named(tmp_path, text, value, is_in_doubt):
    (tmp_path / "Routes.csv").write_text(text, "utf-8")
    project = lmd_gis.load(tmp_path)
    assert project.routes["Capacity_1"][0] == value
    assert [f"read as {value} " in note.message for note in project._notes] == [True] * is_in_doubt


def test_a_firm_called_total_is_an_order(tmp_path):
    assert len(read(tmp_path, "Name,X,Y,Load\nA,8.1,50,1\nB,8.2,50,2\nTotal,8.3,50,3\n")[0]) == 3


@pytest.mark.parametrize("text", ["A,8,50\nName,X,Y\nB,8,50\n", "A,8,50\nB,8,50\n"])
def test_data_in_or_above_the_header_is_reported(tmp_path, text):
    assert '1 ("A")' in read(tmp_path, text)[1]


@pytest.mark.parametrize(
    "text",
    [
        'Name,X,Note\nA,1,"ring\nB,2,55"\nC,3,\n',
        'Name,X,Note\nA,1,"ring\nB,2,"gate"\n',
        'Name;Note;X\r\nA;"ring;1\r\nB;;2\r\nC;55";3\r\n',
        'Name,Note,X,Y\nA,"ring,8,50\nB,,8,50"\n',
        'Name,X,Y,Note,More\nA,8,50,"ring\nB,8,50,55"\nC,8,50\n',
        'Name, X, Y, Note\nA, 8, 50, "ring\nB, 8, 50, 55"\n',
    ],
)
def test_rows_swallowed_by_a_quote_are_an_error(tmp_path, text):
    assert re.match(r"error: A quote (opens )?in line 2", read(tmp_path, text)[1])


@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
@pytest.mark.parametrize(("name", "encoding"), [("Weiß €", "cp1252"), ("Аптека номер пять на углу улицы", "cp1251")])
def test_a_stray_line_spoils_no_other(tmp_path, mark, name, encoding):
    frame, said = read(tmp_path, mark + "Name\nCafé Müller\n".encode() + f"{name}\n".encode(encoding) + "Łódź".encode())
    assert frame["Name"].tolist() == ["Café Müller", name, "Łódź"]
    assert name in said


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Dvořák", "cp1250"), ("Wałęsa", "cp1250"), ("Müller", "mac_roman"), ("Jäger", "cp850"), ("Yıldız", "cp1254")],
)
def test_an_encoding_in_doubt_is_named(tmp_path, name, encoding):
    said = read(tmp_path, f"Name\n{name}\n".encode(encoding))[1]
    assert "Windows-1252" in said
    assert "UTF-8" in said


def test_western_text_raises_no_doubt_and_spoilt_text_does(tmp_path):
    assert read(tmp_path, "Name\n„Café Müller“ – 5 €\nÅberg’s 2 m³\nSão João nº 4\nSøren\n".encode("cp1252"))[1] == ""
    assert "spoilt" in read(tmp_path, "Name\nMÃ¼ller\n")[1]


def test_a_stray_record_in_a_dbf_spoils_no_other(tmp_path):
    frame = gpd.GeoDataFrame({"Name": ["Müller", "Wei?"]}, geometry=[shapely.Point(8, 50)] * 2, crs=4326)
    frame.to_file(tmp_path / "a.shp")
    (tmp_path / "a.cpg").unlink()
    (tmp_path / "a.dbf").write_bytes((tmp_path / "a.dbf").read_bytes().replace(b"Wei?", b"Wei\xdf"))
    assert read_layers(tmp_path / "a.shp")[0].frame["Name"].tolist() == ["Müller", "Weiß"]


def test_places_in_subfolders_belong_to_their_folder(tmp_path):
    def folder(name, *inside):
        return f"<Folder><name>{name}</name>{''.join(inside)}</Folder>"

    def place(name):
        data = f'<ExtendedData><Data name="ServiceTime"><value>{ord(name)}</value></Data></ExtendedData>'
        return f"<Placemark><name>{name}</name>{data}<Point><coordinates>8,50</coordinates></Point></Placemark>"

    orders = folder("Orders", folder("Early", place("A")), folder("Late", folder("Rush", place("B"))))
    places = folder("Monday", orders, folder("Depots", place("D")), folder("Extra", place("C")))
    (tmp_path / "Orders.kml").write_text(
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{places}</Document></kml>', "utf-8"
    )
    layers = {layer.name: layer.frame["Name"].tolist() for layer in read_layers(tmp_path / "Orders.kml")}
    assert layers == {"Orders": ["A", "B"], "Depots": ["D"], "Extra": ["C"]}
    assert lmd_gis.load(tmp_path).orders["ServiceTime"].tolist() == [65, 66, 67]


def test_files_that_are_nearly_a_table_are_named(tmp_path):
    near = ["Copy of Orders.csv", "Depot.csv", "Orders (1).csv", "Zones.numbers", "breaks.csv.txt", "settings.toml.txt"]
    for name in (*near, "Routes.csv", "Routes.pdf", "DepotVisits.csv", "Notes.txt", "~$Orders.xlsx", "Route 1.gpx"):
        (tmp_path / name).write_text("Name\nA\n", "utf-8")
    assert sorted(note.table for note in lmd_gis.load(tmp_path)._notes) == near


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"speeds = {'[' * 2000}{']' * 2000}", "too deeply"),
        (f"speeds{'.a' * 900} = 1", "too deeply"),
        ('streets = "C:\\Users\\town.osm"', "with /"),
        ("time_units = “hours”", "straight quotes"),
    ],
    ids=["brackets", "dots", "path", "quotes"],
)
def test_settings_that_cannot_be_read(tmp_path, text, cause):
    (tmp_path / "Routes.csv").write_text("Name\nA\n", "utf-8")
    (tmp_path / "settings.toml").write_text(text, "utf-8")
    with pytest.raises(lmd_gis.InputError, match=f"settings.toml.*{cause}"):
        lmd_gis.load(tmp_path)


def test_loads_and_capacities_need_the_same_unit(tmp_path):
    (tmp_path / "Orders.csv").write_text("Name,DeliveryQuantity_1,DeliveryQuantity_2\nA,800 kg,1 box\n", "utf-8")
    (tmp_path / "Routes.csv").write_text("Name,Capacity_1,Capacity_2\nVan,3.5 t,9 boxes\n", "utf-8")
    (note,) = lmd_gis.load(tmp_path)._notes
    assert note.is_error
    assert "DeliveryQuantity_1 is in kg and Capacity_1 is in t" in note.message
