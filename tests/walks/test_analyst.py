"""An analyst's shapefiles, in the window and from Python: mend them, price a flood, and export the result."""

import shutil

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from qtpy.QtTest import QTest

import lmd_gis
from tests.support.days import HELSINKI
from tests.support.driving import LEFT

FINNISH_GRID = 3067
MENDED = {"ServiceTime": "5", "TimeWindowEnd": "12:00", "Name": "H-900"}
pytestmark = pytest.mark.filterwarnings("ignore:.*(laundered|truncated)")


def zipped(folder, name, **layers):
    (folder / name).mkdir()
    for layer, frame in layers.items():
        if "geometry" in frame:
            frame.to_crs(FINNISH_GRID).to_file(folder / name / f"{layer}.shp")
        else:
            pyogrio.write_dataframe(frame, folder / name / f"{layer}.dbf", driver="ESRI Shapefile")
    return folder / shutil.make_archive(folder / name, "zip", folder / name)


@pytest.fixture
def files(demo, tmp_path):
    """The day, with three bad rows, and the flood."""
    orders = demo.orders[["Name", "ServiceTime", "DeliveryQuantity_1", "geometry"]].head(60).copy()
    orders["DeliveryQuantity_1"] = 5
    orders = orders.assign(TimeWindowStart="08:00", TimeWindowEnd="13:00")
    orders.loc[7, "ServiceTime"], orders.loc[20, "TimeWindowEnd"], orders.loc[33, "Name"] = -5, "07:00", "H-101"
    vans = {"Name": ["A", "B"], "StartDepotName": "Hub", "EndDepotName": "Hub", "Capacity_1": 160}
    flood = gpd.GeoDataFrame({"Name": ["Flood"]}, geometry=[shapely.box(24.943, 60.1665, 24.951, 60.1685)], crs=4326)
    day = zipped(tmp_path, "day", Orders=orders, Depots=demo.depots, Routes=pd.DataFrame(vans))
    return day, zipped(tmp_path, "flood", flood=flood)


def crosses(plan, flood):
    return plan.routes.geometry.dropna().intersects(flood.buffer(-1e-5)).any()


def test_in_the_window(ui, files, tmp_path):
    ui.press("Start a new day")
    ui.drop(HELSINKI, files[0])
    assert any("DeliveryQu as DeliveryQuantity_1" in problem.message for problem in ui.session.derived.problems)
    for left in (3, 2, 1):
        assert ui.banner.startswith(f"{left} error")
        field = next(problem.field for problem in ui.session.derived.problems if problem.is_error)
        ui.press("Show", ui.workspace.banner)
        ui.type_into(ui.workspace.tables.grid, MENDED[field])
    ui.solve()
    dry = ui.document.plan
    assert dry.summary["assigned"] == 60

    ui.drop(files[1])
    assert ui.dialog().table_box.currentText() == "Polygon barriers"
    QTest.mouseClick(ui.dialog().confirm, LEFT)
    ui.settle()
    ui.solve()
    wet, flood = ui.document.plan, ui.document.project.polygon_barriers.geometry[0]
    assert f"Cost {dry.summary['total_cost']:,.2f} → {wet.summary['total_cost']:,.2f}" in ui.banner
    assert (crosses(dry, flood), crosses(wet, flood)) == (True, False)

    ui.keys("Ctrl+E")
    ui.pick(ui.dialog().kind, "GeoPackage")
    ui.dialog().folder.setText(str(tmp_path / "qgis"))
    QTest.mouseClick(ui.dialog().confirm, LEFT)
    ui.settle()
    routes = gpd.read_file(tmp_path / "qgis" / "Plan.gpkg", layer="Routes")
    assert routes["TotalCost"].sum() == pytest.approx(wet.summary["total_cost"])
    assert (routes.crs, routes.geom_type.tolist()) == ("EPSG:4326", ["LineString"] * 2)


def test_from_python(demo, files, tmp_path):
    import osmnx

    osmnx.save_graphml(lmd_gis.to_graph(lmd_gis.Project(streets=demo.streets)), tmp_path / "streets.graphml")
    graph = osmnx.project_graph(osmnx.load_graphml(tmp_path / "streets.graphml"))
    tables = {
        name: gpd.read_file(f"zip://{files[0]}!{name.title()}.{kind}")
        for name, kind in (("orders", "shp"), ("depots", "shp"), ("routes", "dbf"))
    }
    project = lmd_gis.Project(**tables, settings=demo.settings, streets=lmd_gis.Streets.from_graph(graph))
    with pytest.raises(lmd_gis.InputError) as raised:
        lmd_gis.solve(project)
    errors = [(problem.row, problem.field) for problem in raised.value.problems if problem.is_error]
    assert errors == [(8, "ServiceTime"), (21, "TimeWindowEnd"), (34, "Name")]

    orders = project.orders.astype(dict.fromkeys(MENDED, object))
    for row, field in errors:
        orders.loc[row - 1, field] = MENDED[field]
    project = project.replace(orders=orders)
    dry = lmd_gis.solve(project, iterations=20_000)
    wet = lmd_gis.solve(project.replace(polygon_barriers=gpd.read_file(files[1])), iterations=20_000)
    flood = wet.polygon_barriers.geometry[0]
    assert (dry.summary["assigned"], dry.summary["routes_used"]) == (60, 2), "one van cannot carry it all"
    assert (crosses(dry, flood), crosses(wet, flood)) == (True, False)

    (file,) = lmd_gis.export(wet, tmp_path / "qgis", "gpkg")
    assert gpd.read_file(file, layer="Orders")["Status"].tolist() == wet.orders["Status"].tolist()
