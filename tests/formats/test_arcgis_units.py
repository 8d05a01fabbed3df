import pandas as pd
import pyogrio
import pytest

import lmd_gis


def warns(path, **settings):
    return any("usually in miles" in problem.message for problem in lmd_gis.check(lmd_gis.load(path, **settings)))


@pytest.mark.parametrize(
    ("routes", "is_doubtful"),
    [
        ("OID_,Name,MaxTotalDistance\n1,Van,50", True),
        ("Name,CostPerUnitDistance,FixedCost\nVan,0.5,<Null>", True),
        ("Name,Capacities,MaxTotalDistance\nVan,5,50", True),
        ("OBJECTID,Name,CostPerUnitDistance\n1,Van,0", False),
        ("Name,MaxTotalDistance\nVan,50", False),
    ],
)
def test_arcgis_s_distances_with_no_unit(tmp_path, routes, is_doubtful):
    (tmp_path / "Routes.csv").write_text(routes, "utf-8")
    assert warns(tmp_path) == is_doubtful
    assert not warns(tmp_path, distance_units="kilometers")


def test_a_geodatabase_is_arcgis_s(tmp_path):
    routes = pd.DataFrame({"Name": ["Van"], "MaxTotalDistance": [50.0]})
    pyogrio.write_dataframe(routes, tmp_path / "day.gdb", layer="Routes", driver="OpenFileGDB")
    assert warns(tmp_path / "day.gdb")
