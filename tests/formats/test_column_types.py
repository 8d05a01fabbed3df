"""Columns that only pass through come back from a project file as they went in."""

import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime, time, timedelta, timezone
from decimal import Decimal
from uuid import UUID

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import lmd_gis
from tests.support.days import at, small_day, solved

MOMENTS = pd.to_datetime(["2026-01-30 10:00:00.125", None, "2026-05-31 11:00:00.000"])


def objects(*cells):
    return pd.Series(cells, dtype=object)


# Each with the type that other programs see.
COLUMNS = {
    "int8": (np.int8([1, -2, 3]), "INTEGER"),
    "int64": (np.int64([2**63 - 1, -(2**63), 0]), "INTEGER"),
    "uint64": (np.uint64([2**64 - 1, 1, 0]), "TEXT"),
    "long with a null": (pd.array([123456789012345679, None, 1], "Int64"), "INTEGER"),
    "long objects": (objects(123456789012345679, None, 1), "INTEGER"),
    "small with a null": (pd.array([1, None, 3], "Int16"), "INTEGER"),
    "huge": (objects(10**30, None, 1), "TEXT"),
    "float32": (np.float32([0.1, np.nan, 3]), "REAL"),
    "float": ([0.1, np.inf, 1e18], "REAL"),
    "nullable float": (pd.array([0.1, None, 3], "Float64"), "REAL"),
    "bool": ([True, False, True], "BOOLEAN"),
    "nullable bool": (pd.array([True, None, False], "boolean"), "BOOLEAN"),
    "bool objects": (objects(True, None, False), "BOOLEAN"),
    "text": (["007", "", "2026-05-30T10:00:00"], "TEXT"),
    "string": (pd.array(["<Null>", None, " a "], "string"), "TEXT"),
    "nothing": (objects(None, None, None), "TEXT"),
    "no numbers": (pd.array([None] * 3, "Int64"), "INTEGER"),
    "moments": (MOMENTS, "DATETIME"),
    "no moments": (pd.Series([pd.NaT] * 3, dtype="datetime64[s]"), "DATETIME"),
    "in a zone": (MOMENTS.tz_localize("Europe/Berlin"), "DATETIME"),
    "in UTC": (MOMENTS.tz_localize("UTC"), "DATETIME"),
    "at an offset": (MOMENTS.tz_localize(timezone(timedelta(hours=-3.5))), "DATETIME"),
    "nanoseconds": (MOMENTS.as_unit("ns") + pd.Timedelta(1), "TEXT"),
    "some with offsets": (objects(datetime(2026, 5, 30, 10), None, datetime(1950, 1, 1, tzinfo=UTC)), "DATETIME"),
    "dates": (objects(date(2026, 5, 30), None, date(1899, 12, 30)), "DATE"),
    "times": (objects(time(9, 30), None, time.max), "TEXT"),
    "spans": (pd.to_timedelta(["5min", None, "-1 days"]), "TEXT"),
    "months": (pd.period_range("2026-01", periods=3, freq="M"), "TEXT"),
    "sizes": (pd.Categorical(["s", None, "l"], ["s", "m", "l"], ordered=True), "TEXT"),
    "numbered kinds": (pd.Categorical([2, None, 1]), "INTEGER"),
    "prices": (objects(Decimal("1.10"), None, Decimal("12345678901234567.89")), "TEXT"),
    "keys": (objects(UUID(int=5), None, UUID(int=6)), "TEXT"),
    "blobs": (objects(b"\0\xff", None, b"1"), "TEXT"),
    "lists": (objects([1, "a"], None, {"a": [2]}), "TEXT"),
    "doors": (gpd.GeoSeries([shapely.Point(8.123456789012, 50), None, shapely.Point(1, 2)]), "TEXT"),
    "mixed": (objects(12, "12", date(2026, 5, 30)), "TEXT"),
    "mixed numbers": (objects(123456789012345679, 0.5, None), "TEXT"),
    "whole or not": (objects(1, 0.5, None), "REAL"),
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    day, path = small_day([at(2), at(3), at(4)]), tmp_path_factory.mktemp("types") / "day.gpkg"
    plan = solved(day.replace(orders=day.orders.assign(**{name: cells for name, (cells, _) in COLUMNS.items()})))
    lmd_gis.save(plan, path)
    lmd_gis.save(lmd_gis.load_plan(path), path)
    return plan, lmd_gis.load_plan(path), path


@pytest.mark.parametrize("name", COLUMNS)
def test_a_column_keeps_its_type_and_its_values(saved, name):
    plan, opened, path = saved
    given = plan.project.orders[name]
    for found in (opened.project.orders[name], opened.orders[name]):
        assert found.dtype == given.dtype
        assert list(map(repr, found.tolist())) == list(map(repr, given.tolist()))
    with closing(sqlite3.connect(path)) as database:
        types = dict(database.execute("SELECT name, type FROM pragma_table_info('Orders')"))
    assert types[name] == COLUMNS[name][1]


def test_what_another_program_wrote_into_a_column_is_not_forced_into_its_type(tmp_path):
    day, path = small_day([at(2), at(3), at(4)]), tmp_path / "day.gpkg"
    lmd_gis.save(day.replace(orders=day.orders.assign(**{n: COLUMNS[n][0] for n in ("int8", "sizes", "spans")})), path)
    gpd.read_file(path, layer="Orders").assign(int8=300, sizes="xl", spans="soon").to_file(path, layer="Orders")
    assert lmd_gis.load(path).orders.loc[0, ["int8", "sizes", "spans"]].tolist() == [300, "xl", "soon"]
