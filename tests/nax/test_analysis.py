"""The analysis in the shape of arcpy.nax."""

import json
from datetime import date, datetime, time

import geopandas as gpd
import pandas as pd
import pytest
import shapely

import lmd_gis
from lmd_gis import nax
from tests.support.days import STREETS, at

Input, Output = nax.LastMileDeliveryInputDataType, nax.LastMileDeliveryOutputDataType


def xy(*km):
    return tuple(at(*km).values())


def insert(analysis, table, fields, *rows, append=True):
    with analysis.insertCursor(table, fields, append) as cursor:
        for row in rows:
            cursor.insertRow(row)


def rows_of(result, table, *fields, where=None):
    return list(result.searchCursor(table, fields, where))


@pytest.fixture
def analysis():
    """A at km 2.5 and B at km 4.5, from a depot at km 0.5, at a kilometre a minute."""
    made = nax.LastMileDelivery(STREETS / "line.osm")
    made.earliestRouteStartDate, made.earliestRouteStartTime = date(2026, 6, 1), time(8)
    made.maxRouteTotalTime = 480
    made.overrides = json.dumps({"maxspeed_factor": 1, "turn_delays": False, "iterations": 500})
    insert(made, Input.Orders, ["Name", "AnchorRule", "SHAPE@XY"], ["A", 1, xy(2.5)], ["B", None, xy(4.5)])
    insert(made, Input.Depots, ["name", "shape@"], ["Depot", shapely.Point(xy(0.5))])
    insert(made, Input.Routes, ["Name", "StartDepotName", "EndDepotName"], ["Van", "Depot", "Depot"])
    return made


def test_results_come_as_arcgis_gives_them(analysis):
    analysis.distanceUnits, analysis.timeUnits = nax.DistanceUnits.Miles, nax.TimeUnits.Seconds
    analysis.maxRouteTotalTime, analysis.sequenceGap = 3600, 10
    result = analysis.solve()
    assert (result.solveSucceeded, result.isPartialSolution, result.count(Output.DepotVisits)) == (True, False, 2)
    first, _ = rows_of(result, Output.Orders, "OID@", "Sequence", "ArriveTime", "ArriveTimeUTC", "SHAPE@XY", "Reason")
    assert first == (1, 10, datetime(2026, 6, 1, 8, 2), datetime(2026, 6, 1, 6, 2), pytest.approx(xy(2.5)), None)
    assert type(first[1]) is int
    assert rows_of(result, Output.Routes, "TotalDistance", "TotalTime") == [pytest.approx((4.971, 480), rel=1e-3)]
    assert rows_of(result, Output.Orders, "Name", where="Sequence > 10 AND RouteName = 'Van'") == [("B",)]
    assert result.extent(Output.Orders).XMax == pytest.approx(xy(4.5)[0])
    assert len(next(result.searchCursor(Output.Routes, "*"))) == len(result.fieldNames(Output.Routes))


def test_fields_are_mapped_filled_and_appended_from_a_geodatabase(analysis, tmp_path):
    shops = {
        "Shop": ["C", None],
        "Name": ["x", "y"],
        "Mins": [7, None],
        "SourceID": 1.0,
        "SourceOID": 5.0,
        "PosAlong": 0.5,
    }
    frame = gpd.GeoDataFrame(shops, geometry=shapely.points([xy(6.5), xy(7.5)]), crs=4326).to_crs(25832)
    frame.to_file(tmp_path / "in.gdb", layer="Shops", driver="OpenFileGDB")
    mappings = analysis.fieldMappings(Input.Orders)
    mappings["Name"].mappedFieldName = "Shop"
    mappings["ServiceTime"].mappedFieldName, mappings["ServiceTime"].defaultValue = "Mins", 3
    analysis.load(Input.Orders, f"{tmp_path}/in.gdb/Sales/Shops", mappings)
    result = analysis.solve()
    assert rows_of(result, Output.Orders, "Name", "ServiceTime") == [("A", None), ("B", None), ("C", 7), ("Order 1", 3)]
    assert rows_of(result, Output.Routes, "TotalDistance") == [pytest.approx((14,), rel=1e-3)]
    analysis.load(Input.Orders, pd.DataFrame([{"Name": "D"} | at(3)]), append=False)
    assert analysis.count(Input.Orders) == 1
    with pytest.raises(lmd_gis.InputError, match=r"no layer Stores\. It holds Shops"):
        analysis.load(Input.Orders, tmp_path / "in.gdb" / "Stores")
    mappings["Name"].mappedFieldName = "Store"
    with pytest.raises(ValueError, match="mapped to Store"):
        analysis.load(Input.Orders, frame, mappings)
    with pytest.raises(ValueError, match="max_features"):
        analysis.load(Input.Orders, frame, max_features=1)


AREA = shapely.box(*xy(3, -0.5), *xy(3.5, 0.5))
RING = shapely.get_coordinates(gpd.GeoSeries([AREA], crs=4326).to_crs(3857)).tolist()


@pytest.mark.parametrize(
    ("token", "shape"),
    [
        ("SHAPE@WKT", AREA.wkt),
        ("SHAPE@WKB", bytearray(AREA.wkb)),
        ("SHAPE@JSON", json.dumps({"rings": [RING], "spatialReference": {"wkid": 102100}})),
    ],
)
def test_a_barrier_in_any_notation_cuts_an_order_off(analysis, token, shape):
    insert(analysis, Input.PolygonBarriers, [token], [shape])
    result = analysis.solve()
    assert result.isPartialSolution
    assert any("B is unassigned" in text for _, text in result.solverMessages(nax.MessageSeverity.Warning))


def test_an_order_that_is_not_located_fails_the_solve_unless_it_is_ignored(analysis):
    insert(analysis, Input.Orders, ["Name", "SHAPE@X", "SHAPE@Y"], ["Far", *xy(3, 1)])
    failed = analysis.solve()
    ((severity, text),) = failed.solverMessages(nax.MessageSeverity.Error)
    assert (failed.solveSucceeded, severity, "Far" in text) == (False, 2, True)
    with pytest.raises(RuntimeError, match="The solve failed"):
        failed.count(Output.Routes)
    analysis.ignoreInvalidLocations = True
    assert analysis.solve().isPartialSolution
    analysis.searchTolerance, analysis.searchToleranceUnits = 1, nax.DistanceUnits.Miles
    assert not analysis.solve().isPartialSolution


def test_a_distance_limit_with_no_unit_is_warned_of(analysis):
    insert(analysis, Input.Routes, ["Name", "MaxTotalDistance"], ["Van", 6], append=False)
    assert "usually in miles" in str(analysis.solve().solverMessages())
    analysis.distanceUnits = nax.DistanceUnits.Kilometers
    assert "usually in miles" not in str(analysis.solve().solverMessages())


def test_lines_directions_and_modes(analysis):
    with pytest.raises(ValueError, match="returnDirections"):
        analysis.solve().count(Output.DirectionPoints)
    analysis.returnDirections, analysis.routeShapeType, analysis.travelMode = (
        True,
        nax.RouteShapeType.StraightLine,
        "bike",
    )
    result = analysis.solve()
    ((line, minutes),) = rows_of(result, Output.Routes, "SHAPE@", "TotalTime")
    assert (list(line.coords), minutes > 20) == ([xy(0.5), xy(2.5), xy(4.5), xy(0.5)], True)
    assert result.count(Output.DirectionPoints) > 3
    analysis.routeShapeType = nax.RouteShapeType.NoLine
    assert rows_of(analysis.solve(), Output.Routes, "SHAPE@") == [(None,)]


@pytest.mark.parametrize("container", ["out.gdb", "out.gpkg"])
def test_every_output_is_exported_beside_the_others(analysis, tmp_path, container):
    analysis.returnDirections = True
    result = analysis.solve()
    for table in (*Output, Output.Orders):
        result.export(table, tmp_path / container / table.name)
    for table in Output:
        assert len(gpd.read_file(tmp_path / container, layer=table.name)) == result.count(table)
    arrival = gpd.read_file(tmp_path / container, layer="Orders")["ArriveTime"][0]
    assert f"{arrival:%H:%M}" == "08:02"


@pytest.mark.parametrize("name", ["a.shp", "a.geojson", "a.csv"])
def test_single_files(analysis, tmp_path, name):
    analysis.solve().export(Output.Orders, tmp_path / name)
    assert gpd.read_file(tmp_path / name)["Name"].tolist() == ["A", "B"]


@pytest.mark.parametrize(
    ("name", "value", "error", "words"),
    [
        ("travelmode", "van", AttributeError, "Did you mean travelMode"),
        ("travelMode", "Rural Driving Time", ValueError, "van, truck"),
        ("timeUnits", nax.DistanceUnits.Miles, ValueError, "Seconds"),
        ("sequenceGap", 0, ValueError, "sequenceGap"),
        ("overrides", '{"Speed": 1}', ValueError, "no such setting"),
        ("networkDataSource", "other", AttributeError, "networkDataSource"),
        ("allowSaveLayerFile", True, NotImplementedError, "allowSaveLayerFile"),
        ("directionsLanguage", "fi", NotImplementedError, "English"),
        ("routeShapeType", 3, NotImplementedError, "Use TrueShape"),
        ("searchQuery", [], NotImplementedError, "searchQuery"),
    ],
)
def test_what_cannot_be_honoured_raises(analysis, name, value, error, words):
    with pytest.raises(error, match=words):
        setattr(analysis, name, value)


def test_other_refusals(analysis):
    with pytest.raises(NotImplementedError, match="street file"):
        nax.LastMileDelivery("C:/data/America.gdb/Routing/Routing_ND")
    with pytest.raises(NotImplementedError, match="saveAsLayerFile"):
        analysis.solve().saveAsLayerFile("a.lyrx")
    with pytest.raises(ValueError, match="no field Colour"):
        analysis.insertCursor(Input.Orders, ["Colour"])
    with pytest.raises(ValueError, match="row 1: POINT"):
        insert(analysis, Input.Orders, ["SHAPE@WKT"], ["POINT"])
    with pytest.raises(lmd_gis.InputError, match=r"out\.gdb/Name"):
        analysis.solve().export(Output.Routes, "memory/Routes")
