"""The files in `workbooks` are `awkward_workbook` as LibreOffice 7.4 saves it, and a formula as xlwt 1.3 writes it."""

import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import lmd_gis
from lmd_gis.formats.readers.any_file import read_layers

SAVED = Path(__file__).with_name("workbooks")


def workbook(path=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if path:
        book.save(path)
    return book


def awkward_workbook():
    book = workbook(
        Orders=[
            ["Deliveries on Monday"],
            [],
            ["Name", "Time window", None, "ServiceTime", "Postcode", "DeliveryQuantity_1", "Note"],
            [None, "Start", "End"],
            ["Morning"],
            ["Åberg", time(9), 1, 1.25, 1067, 2, "#N/A"],
            [7, None, date(2026, 6, 1), 2, "AB1", "=F6+1", '=IF(F6>9,"heavy","")'],
            ["Weiß", 9.3, datetime(2026, 6, 2), timedelta(hours=30), 52062, 4.5, True],
            ["Total", None, None, None, None, "=SUM(F6:F8)"],
        ]
    )
    book.epoch, sheet = CALENDAR_MAC_1904, book["Orders"]
    for cells in ("A1:G1", "A3:A4", "B3:C3", "D3:D4", "E3:E4", "F3:F4", "G3:G4", "A5:G5", "B6:B7"):
        sheet.merge_cells(cells)
    for cell, number_format in {"C6": "h:mm", "D6": "h:mm", "D7": '0 "h"', "E6": "00000"}.items():
        sheet[cell].number_format = number_format
    sheet.row_dimensions[8].hidden = True
    book.create_sheet("Lists").sheet_state = "hidden"
    return book


def rewritten(source, target, member, old, new):
    with zipfile.ZipFile(source) as given, zipfile.ZipFile(target, "w") as copy:
        for name in given.namelist():
            text = given.read(name)
            assert name != member or old in text
            copy.writestr(name, text.replace(old, new) if name == member else text)
    return target


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_each_kind_of_workbook_reads_alike(suffix):
    (layer,) = read_layers(SAVED / f"awkward{suffix}")
    assert layer.frame.to_dict("list") == {
        "Name": ["Åberg", 7, "Weiß"],
        "Time window Start": [time(9), time(9), 9.3],
        "Time window End": [timedelta(days=1), date(2026, 6, 1), datetime(2026, 6, 2)],
        "ServiceTime": [timedelta(hours=30), "2 h", timedelta(hours=30)],
        "Postcode": ["01067", "AB1", 52062],
        "DeliveryQuantity_1": [2, 3, 4.5],
        "Note": ["#N/A", None, True],
    }
    assert not any(note.is_error for note in layer.notes)
    said = " ".join(note.message for note in layer.notes)
    for words in ("Rows 3 and 4", 'remark: row 5 ("Morning")', 'sums: row 9 ("Total")', "1 hidden row", '8 ("Weiß")'):
        assert words in said


def formula_errors(path):
    return [
        (note.row, note.field) for note in read_layers(path)[0].notes if note.is_error and "formula" in note.message
    ]


def test_a_formula_with_no_saved_value_is_an_error(tmp_path):
    awkward_workbook().save(tmp_path / "a.xlsx")
    expected = [(2, "DeliveryQuantity_1"), (2, "Note")]
    assert formula_errors(tmp_path / "a.xlsx") == expected
    zeros = rewritten(tmp_path / "a.xlsx", tmp_path / "b.xlsx", "xl/worksheets/sheet1.xml", b"<v />", b"<v>0</v>")
    assert formula_errors(zeros) == expected
    saved = b' office:value-type="float" office:value="3" calcext:value-type="float"><text:p>3</text:p>'
    assert (
        formula_errors(rewritten(SAVED / "awkward.ods", tmp_path / "a.ods", "content.xml", saved, b">")) == expected[:1]
    )
    assert formula_errors(SAVED / "uncalculated.xls") == [(1, "DeliveryQuantity_1")]


def test_a_cell_far_from_the_table_is_refused_before_it_fills_the_memory(tmp_path):
    book = workbook(Orders=[["Name"], ["A"]])
    book["Orders"]["XFD1048576"].number_format = "0.00"
    book.save(tmp_path / "a.xlsx")
    assert len(read_layers(tmp_path / "a.xlsx")[0].frame) == 1
    book["Orders"]["XFD1048576"] = "x"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(lmd_gis.InputError, match="row 1,048,576"):
        read_layers(tmp_path / "a.xlsx")


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
@pytest.mark.parametrize("share", [0.01, 0.3, 0.8])
def test_a_workbook_that_is_cut_short_says_so(tmp_path, suffix, share):
    data = (SAVED / f"awkward{suffix}").read_bytes()
    (tmp_path / f"a{suffix}").write_bytes(data[: int(len(data) * share)])
    with pytest.raises(lmd_gis.InputError, match="cut short"):
        read_layers(tmp_path / f"a{suffix}")


def test_the_content_decides_and_not_the_ending(tmp_path):
    (tmp_path / "a.xls").write_text("Name\tX\nA\t1\n", "utf-16")
    workbook(tmp_path / "b.csv", Sheet=[["Name"], ["A"]])
    assert [read_layers(tmp_path / name)[0].frame["Name"][0] for name in ("a.xls", "b.csv")] == ["A", "A"]
    (tmp_path / "a.xls").write_text("<html><table><tr><td>Name</td></tr></table></html>", "utf-8")
    with pytest.raises(lmd_gis.InputError, match="web page"):
        read_layers(tmp_path / "a.xls")


def test_the_one_sheet_with_fields_is_the_table(tmp_path):
    workbook(tmp_path / "Routes.xlsx", Notes=[["Ask at the gate"]], Vans=[["Name", "Capacity_1"], ["A", 5]])
    project = lmd_gis.load(tmp_path)
    assert project.routes["Name"].tolist() == ["A"]
    assert "only Vans was read" in project._notes[0].message


@pytest.mark.parametrize(
    "rows",
    [
        [["Our settings"], ["SETTING", "value"], ["time_units", "hours"], [], ["max_route_total_time", "90 min"]],
        [["Key", "Meaning", "Value"], ["time_units", "Spans", "hours"], ["max_route_total_time", "Shift", 1.5]],
        [["time_units", "hours"], ["max_route_total_time", time(1, 30)]],
        [["max_route_total_time", 1.5], ["time_units", "hours"]],
        [["time_units", "max_route_total_time"], ["hours", "1,5"]],
    ],
)
def test_a_sheet_of_settings_in_any_layout(tmp_path, rows):
    workbook(tmp_path / "day.xlsx", Routes=[["Name"], ["A"]], settings=rows)
    project = lmd_gis.load(tmp_path / "day.xlsx")
    assert (project.settings.time_units, project.settings.max_route_total_time, project._notes) == ("hours", 1.5, ())


def test_lists_and_repeats_on_a_sheet_of_settings_and_a_sheet_nearly_named(tmp_path):
    rows = [["Setting", "Value"], ["quantity_names", "[“parcels”, “kg”]"], ["strict", True], ["strict", False]]
    workbook(tmp_path / "day.xlsx", Routes=[["Name"], ["A"]], Settings=rows, Zone=[], Notes=[])
    project = lmd_gis.load(tmp_path / "day.xlsx")
    assert list(project.settings.quantity_names) == ["parcels", "kg"]
    assert [(note.place, note.is_error) for note in project._notes] == [("Settings, strict", True), ("Zone", False)]
