import csv
from datetime import date, datetime, time

import geopandas as gpd
import openpyxl
import pytest

import lmd_gis
from lmd_gis.formats.writers.exports import export_plan, export_warnings
from lmd_gis.formats.writers.templates import write_template
from lmd_gis.model.catalogue import ORDERS
from lmd_gis.model.validation.whole_project import validate
from tests.support.days import at, small_day, solved

PHONES = ["+441633123456", "0241123456", "+49 241 12-34", "'0241123456"]
NIGHT_OF_THE_CHANGE = {"earliest_route_start_date": "2026-10-24", "earliest_route_start_time": "23:00"}


@pytest.fixture(scope="module")
def phoned_plan():
    orders = [at(n) | {"Phone": phone, "Mobile": phone, "Customer": "Müller"} for n, phone in enumerate(PHONES, 1)]
    return solved(small_day(orders))


def exported_sheet(plan, folder, name="Orders"):
    """Each column's cells by its header, after checking that the workbook loads again with the same windows."""
    export_plan(plan, "xlsx", folder)
    again = lmd_gis.load(folder / "Plan.xlsx")
    assert again.settings == plan.project.settings
    before, after = (validate(project)[ORDERS] for project in (plan.project, again))
    for field in ("TimeWindowStart", "TimeWindowEnd"):
        assert after[field].equals(before[field])
    return {header.value: cells for header, *cells in openpyxl.load_workbook(folder / "Plan.xlsx")[name].columns}


def values(cells):
    return [cell.value for cell in cells]


def test_a_workbook_has_real_times_in_columns_that_show_them(tmp_path):
    starts = ["2026-06-01T07:00:00Z", "09:30", "2026-06-01 10:00:30"]
    orders = [at(n) | {"TimeWindowStart": start, "Parcel": 123456789012} for n, start in enumerate(starts, 1)]
    settings = {"quantity_names": ["parcels", "kg"], "speeds": {"service": 12.5}}
    plan = solved(small_day(orders, [{"EarliestStartDate": date(2026, 6, 1)}], settings=settings))
    sheet = exported_sheet(plan, tmp_path)
    assert values(sheet["TimeWindowStart"]) == [datetime(2026, 6, 1, 9), time(9, 30), datetime(2026, 6, 1, 10, 0, 30)]
    assert values(sheet["ArriveTime"]) == [moment.replace(tzinfo=None) for moment in plan.orders["ArriveTime"]]
    formats = [sheet[name][0].number_format for name in ("TimeWindowStart", "ArriveTime", "WaitTime", "Parcel")]
    assert formats == ["yyyy-mm-dd hh:mm:ss", "yyyy-mm-dd hh:mm", "0.00", "0"]
    book = openpyxl.load_workbook(tmp_path / "Plan.xlsx")
    timed = [cell for each in book for cell in each[2] if cell.is_date and cell.value]
    assert {cell.parent.title for cell in timed} == {"Orders", "Routes", "DepotVisits", "DirectionPoints"}
    assert all(cell.parent.column_dimensions[cell.column_letter].width > len(cell.number_format) for cell in timed)


def test_a_time_that_a_spreadsheet_would_change_stays_text(tmp_path):
    bounds = ["2026-10-25T02:30:00+02:00", "2026-10-25T02:30:00+01:00", "2026-10-25T03:30:00+01:00"]
    orders = [at(n) | {"TimeWindowStart": bound, "TimeWindowEnd": bound} for n, bound in enumerate(bounds, 1)]
    orders += [
        at(4) | {"TimeWindowEnd": end} for end in ("2026-10-25 00:00", "2026-10-24T22:00Z", "2026-10-25", "24:00")
    ]
    sheet = exported_sheet(solved(small_day(orders, settings=NIGHT_OF_THE_CHANGE)), tmp_path)
    assert values(sheet["TimeWindowStart"])[:3] == [
        datetime(2026, 10, 25, 2, 30),
        bounds[1],
        datetime(2026, 10, 25, 3, 30),
    ]
    assert [type(value) for value in values(sheet["DepartTime"])[:3]] == [datetime, str, datetime]


def test_with_times_in_utc_the_workbook_keeps_to_utc_and_says_so(tmp_path):
    day = small_day(
        [at(2) | {"TimeWindowStart": "2026-06-01T11:00+02:00"}], settings={"time_zone_for_time_fields": "utc"}
    )
    sheet = exported_sheet(solved(day), tmp_path)
    for (cell,) in (sheet["TimeWindowStart"], sheet["DepartTime"]):
        assert (cell.value, cell.number_format) == (datetime(2026, 6, 1, 9), 'yyyy-mm-dd hh:mm "UTC"')


def test_each_order_is_on_the_clock_of_its_own_zone(tmp_path):
    window = {"TimeWindowStart": "2026-06-01T08:00:00Z"}
    orders = [at(2) | window, {"Longitude": -3.0, "Latitude": 51.6} | window, window]
    sheet = exported_sheet(solved(small_day(orders)), tmp_path)
    assert values(sheet["TimeWindowStart"]) == [
        datetime(2026, 6, 1, 10),
        datetime(2026, 6, 1, 9),
        "2026-06-01T08:00:00+00:00",
    ]


def test_only_an_exported_csv_has_the_mark_and_guards_its_phone_numbers(phoned_plan, tmp_path):
    export_plan(phoned_plan, "csv", tmp_path / "people")
    lmd_gis.save(phoned_plan, tmp_path / "programs")
    for folder, is_marked in (("people", True), ("programs", False)):
        assert {file.read_bytes()[:3] == b"\xef\xbb\xbf" for file in (tmp_path / folder).glob("*.csv")} == {is_marked}
        with (tmp_path / folder / "Orders.csv").open(encoding="utf-8-sig", newline="") as stream:
            row = list(csv.DictReader(stream))[1]
        assert [row["Customer"], row["Phone"], row["Mobile"]] == ["Müller", *["'" * is_marked + PHONES[1]] * 2]
    assert lmd_gis.load(tmp_path / "programs").orders["Phone"].tolist() == PHONES


@pytest.mark.parametrize("kind", ["csv", "geojson", "shp", "gpkg", "xlsx"])
def test_phone_numbers_stay_text(phoned_plan, tmp_path, kind):
    export_plan(phoned_plan, kind, tmp_path)
    orders = lmd_gis.load(tmp_path / f"Plan.{kind}" if kind in ("xlsx", "gpkg") else tmp_path).orders
    assert orders["Phone"].tolist() == orders["Mobile"].tolist() == PHONES


def test_a_phone_number_typed_into_the_template_is_text(tmp_path):
    write_template(tmp_path / "day.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "day.xlsx")["Orders"]
    formats = {cell.value: sheet.column_dimensions[cell.column_letter].number_format for cell in sheet[1]}
    assert [formats[name] for name in ("Phone", "Postcode", "TimeWindows", "ServiceTime")] == ["@", "@", "@", "General"]


def test_a_shapefile_cuts_text_between_characters_and_says_where(tmp_path, command):
    notes = {"x" * 254: 254, "x" + "ü" * 200: 127, "x" * 253 + "e\u0301": 253, "📦" * 70: 63}
    plan = solved(small_day([at(n) | {"Note": note, "Mine": "y" * 85 * n} for n, note in enumerate(notes, 1)]))
    lmd_gis.save(plan, tmp_path / "day.gpkg")
    code, said = command("export", tmp_path / "day.gpkg", "--format", "shp", "--out", tmp_path)
    assert (code, len(said.splitlines())) == (0, 2)
    assert (
        "warning: Orders, Note: A shapefile holds 254 bytes of text, so it is cut in rows 2 (B), 3 (C) and 4 (D)."
        in said
    )
    assert "Orders, Mine:" in said
    assert gpd.read_file(tmp_path / "Orders.shp")["Note"].tolist() == [note[:kept] for note, kept in notes.items()]
    assert export_warnings(plan, "gpkg") == []
