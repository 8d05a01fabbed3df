import geopandas as gpd
import pandas as pd
import pytest
import shapely

import lmd_gis
from lmd_gis.formats.gdal_layers import write_shapefile
from lmd_gis.model.problems import Alarm


@pytest.mark.parametrize(
    ("loads", "words"),
    [({2: 5}, ["may mean DeliveryQuantity_2"]), ({2: 5, 1: 100}, ["in another order"]), ({1: 100, 2: 5}, [])],
)
def test_the_capacities_speak_against_a_cut_quantity(tmp_path, loads, words):
    orders = {"Name": ["A"]} | {f"DeliveryQuantity_{number}": [load] for number, load in loads.items()}
    write_shapefile(gpd.GeoDataFrame(orders, geometry=[shapely.Point(8, 50)], crs=4326), tmp_path / "Orders.shp", None)
    pd.DataFrame([{"Name": "Van", "Capacity_1": 1400, "Capacity_2": 60}]).to_csv(tmp_path / "Routes.csv", index=False)
    alarms = [note.message for note in lmd_gis.load(tmp_path)._notes if isinstance(note, Alarm)]
    assert len(alarms) == len(words) and all(map(str.__contains__, alarms, words))
